"""Settings in a report's sentences: by their descriptions, with a key only beside its words."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..numerics.equilibrium.model import Solution
from .diagrams.words import Words
from .wording import listed, number


def meaning(solution: Solution, key: str) -> str:
    """Such as "Tariff: steel". It serves for a result too."""
    family, model = key.partition(".")[0], solution.model
    if switch := solution.solvable.switches.get(family):
        return switch.description.partition(": ")[0]
    words = Words(solution)
    said, short = words.described(key.replace("*", "all")), words.meaning(family)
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
    """Such as "“Tax on coal” at 0.5"."""
    return listed(
        f"{named(solution, key)} {'set to' if isinstance(value, str) else 'at'} {shown(value)}"
        for key, value in values.items()
    )


def with_keys(solution: Solution, values: Mapping[str, Any]) -> str:
    """Such as "“Tax on coal” (tax = 0.5)", for a reader who would set it."""
    return listed(f"{named(solution, k)} ({k} = {shown(v, 6)})" for k, v in values.items())
