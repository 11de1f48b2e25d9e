"""Settings in a report's sentences: by their descriptions, with a key only beside its words."""

from __future__ import annotations

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..numerics.equilibrium.model import Solution
from .diagrams.words import Words
from .wording import listed, number, percent


def meaning(solution: Solution, key: str) -> str:
    """Such as "Tariff: steel". It serves for a result too."""
    family, model = key.partition(".")[0], solution.model
    if switch := solution.solvable.switches.get(family):
        return switch.description.partition(": ")[0]
    words = Words(solution)
    short = words.meaning(family)
    if key.count(".") == 1 and re.search("the first.*the second", short):
        key += ".all others"
    said = words.described(key.replace("*", "all"))
    # Words stop at the first comma, and what follows may be all that tells two apart.
    if any(words.meaning(x) == short for x in {*model.settings, *model.results} - {family}):
        return said.replace(short, model.declaration(family).description, 1)
    return said


def named(solution: Solution, key: str) -> str:
    return f"“{meaning(solution, key)}”"


def shown(value: Any, digits: int = 3) -> str:
    if isinstance(value, Real):
        return number(float(value), digits)
    return "several values" if np.size(value) > 1 else str(value)


def at_levels(solution: Solution, values: Mapping[str, Any]) -> str:
    """Such as "“Tax on coal” at 0.5 $/t"."""
    return listed(f"{named(solution, k)} {_level(solution, k, v)}" for k, v in values.items())


def _level(solution: Solution, key: str, value: Any) -> str:
    declared = solution.model.declarations.get(key.partition(".")[0])
    if not (declared and declared.unit and isinstance(value, Real) and value):
        return f"{'set to' if isinstance(value, str) else 'at'} {shown(value)}"
    if declared.unit == "share":
        return f"at {shown(value)} ({percent(float(value))})"
    # A unit such as "multiple" or "share of GDP" cannot follow a number.
    is_kind = declared.unit.startswith(("share", "multiple", "%"))
    return f"at {shown(value)} " + (f"({declared.unit})" if is_kind else declared.unit)


def with_keys(solution: Solution, values: Mapping[str, Any]) -> str:
    """Such as "“Tax on coal” (tax = 0.5)", for a reader who would set it."""
    return listed(f"{named(solution, k)} ({k} = {shown(v, 6)})" for k, v in values.items())
