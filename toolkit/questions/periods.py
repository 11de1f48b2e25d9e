"""Which of a model's results run over time."""

from __future__ import annotations

import re

from ...numerics.equilibrium.model import Solution
from ...numerics.language.sets import Index, all_members

_OF_TIME = re.compile(r"\b(t+|time|period|date|decade|year|yr|quarter|month|week|day)s?\b", re.I)
_YEARS = range(1800, 2400)


def is_time(index: Index) -> bool:
    """Its labels are whole numbers, and either they are years or its name speaks of time."""
    if index.size < 3 or not all(label.isdecimal() for label in index.labels):
        return False
    are_years = all(int(label) in _YEARS for label in index.labels)
    return are_years or bool(_OF_TIME.search(f"{index.name} {index.description}"))


def has_paths(solution: Solution) -> bool:
    indices = (index for each in solution.model.results.values() for index in each.indices)
    return any(map(is_time, all_members(indices)))


def keys_by_period(solution: Solution) -> dict[str, dict[float, str]]:
    """Such as {"K.north": {2030: "K.north.2030", ...}}. A result with no time has one key, at 0."""
    found: dict[str, dict[float, str]] = {}
    for name, declared in solution.model.results.items():
        times = [n for n, index in enumerate(all_members(declared.indices)) if is_time(index)]
        for labels in solution.elements(name):
            rest = list(labels)
            period = int(rest.pop(times[0])) if times else 0
            found.setdefault(".".join([name, *rest]), {})[period] = ".".join([name, *labels])
    return {key: dict(sorted(own.items())) for key, own in found.items()}
