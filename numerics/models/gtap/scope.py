"""Which of GEMPACK's variables a model has. The rarer ones cost nothing until they are named."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import sympy

from ...equilibrium.model import Solution
from ...equilibrium.readings import Key, Readings
from ...equilibrium.variants import switch
from ...language.expressions import Quantity
from ...language.sets import Index
from .notation import MORE_CHANGES, MORE_VALUES
from .shocks import SLACKS

VARIABLES = switch(
    "variables",
    ("usual", "slacks", "all"),
    "Add the slacks of a partial equilibrium, or all the detail too. Naming one adds it",
)
EVERY_VARIABLE = {VARIABLES.name: "all"}
# The first choice that has each name.
RARE = {
    **{x: "slacks" for name in SLACKS for x in (name, name.lower())},
    **{x: "all" for name in MORE_CHANGES for x in (name, name.lower())},
    **dict.fromkeys(MORE_VALUES, "all"),
}


def scope_of(*keys: Any, at_least: str = "usual") -> str:
    """The first choice of `variables` that has every name in these keys or expressions."""
    needed = (RARE.get(name, at_least) for key in keys for name in _families(key))
    return max((at_least, *needed), key=VARIABLES.choices.index)


def _families(key: Any) -> list[str]:
    if isinstance(key, sympy.Basic):
        return [each.family for each in key.atoms(Quantity)]
    return [str(key).partition(".")[0]]


def with_every_variable(solution: Solution) -> Solution:
    is_whole = solution.settings[VARIABLES.name] == "all"
    return solution if is_whole else solution.changed(EVERY_VARIABLE)


class GtapSolution(Solution):
    """The first rare variable that is read is found, with all the others, by solving once more."""

    @cached_property
    def _whole(self) -> Solution:
        return with_every_variable(self)

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or str(getattr(name, "family", name)) in RARE

    def _holding(self, key: Key) -> Readings:
        own = self.settings[VARIABLES.name]
        return self if scope_of(key, at_least=own) == own else self._whole

    def _raw(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        return Readings._raw(self._holding(key), key)
