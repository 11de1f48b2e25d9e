"""A stack's members, as solutions like any other.

What one is asked is worked out for the whole stack, once. Whatever the stack cannot tell comes from
an ordinary solution, which is made only then.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy

from ..compiler.evaluation import Program
from ..language.binding import Verbatim, bound_to
from ..language.expressions import Quantity
from ..language.sets import Index
from ..language.settings import Settings, direction_of
from .model import Solution
from .readings import Key, laid_over
from .response import Response
from .stack import Stack, StackedResponse


class Member(Solution):
    stack: Stack
    place: int
    _asked: Callable[[], Settings]

    def __init__(
        self, stack: Stack, place: int, anchor: Solution, asked: Callable[[], Settings]
    ) -> None:
        vars(self).update(
            stack=stack,
            place=place,
            model=anchor.model,
            solvable=anchor.solvable,
            unknowns=anchor.unknowns,
            residual=float(stack.found.residual[place]),
            walras=float(stack.found.walras[place]),
            iterations=int(stack.steps[place]),
            _system=stack.system,
            _asked=asked,
        )

    @cached_property
    def settings(self) -> Settings:  # type: ignore[override]
        asked = copy.deepcopy(dict(self._asked()))
        return MappingProxyType({**asked, **self.solvable.choices(asked)})

    @cached_property
    def alone(self) -> Solution:
        levels = self.stack.problem.anchor.by_family(self.stack.found.levels[:, self.place])
        return self.solvable.solve(self.settings, start=levels, tolerance=self.stack.tolerance)

    def __getattr__(self, name: str) -> Any:
        if name not in ("instance", "point", "levels"):
            return super().__getattr__(name)  # type: ignore[misc]
        return getattr(self.alone, name)

    def derivative(self, setting: str | Quantity | Settings) -> Response:
        stacked = self.stack.problem.has_jacobians and self.stack.derivative(direction_of(setting))
        if not stacked or not stacked.holds[self.place]:
            return self.alone.derivative(setting)
        return _MemberResponse(stacked, self.place, lambda: self.alone.derivative(setting))

    def run(self, program: Program) -> np.ndarray:
        return self.stack.run(program)[self.place].copy()

    def _raw(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        return self.alone._raw(key)

    def _read(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        values, indices = self.stack.read(key)
        own = values[self.place, ...]
        return (own, indices) if np.isfinite(own).all() else self.alone._read(key)


def rows_over(
    solutions: Sequence[Solution], key: sympy.Expr, indices: Sequence[Index]
) -> np.ndarray:
    """Each solution's `over` as a row. The members of one stack are read in one go."""
    members = [each for each in solutions if isinstance(each, Member)]
    if len(members) == len(solutions) and len({each.stack for each in members}) == 1:
        values, own = members[0].stack.read(Verbatim(bound_to(key, indices)))
        places = laid_over(np.arange(values[0].size).reshape(values.shape[1:]), own, indices)
        rows = values.reshape(len(values), -1)[[each.place for each in members]][:, places.ravel()]
        if np.isfinite(rows).all():
            return rows
    return np.array([each.over(key, indices).ravel() for each in solutions])


class _MemberResponse(Response):
    _stacked: StackedResponse
    _place: int
    _alone: Callable[[], Response]

    def __init__(self, stacked: StackedResponse, place: int, alone: Callable[[], Response]) -> None:
        vars(self).update(_stacked=stacked, _place=place, _alone=alone, _system=stacked.system)
        vars(self).update(tangents=stacked.direction.tangents, speed=float(stacked.speed[place]))

    def run(self, program: Program) -> np.ndarray:
        return self._stacked.run(program)[self._place].copy()

    def _read(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        values, indices = self._stacked.read(key)
        own = values[self._place, ...]
        return (own, indices) if np.isfinite(own).all() else self._alone()._read(key)
