"""Telling a small result from what the solver leaves of a 0."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from ...common.errors import InputError
from .model import Solution
from .search import Found

# A larger number is never hidden, though it may jump at the slightest move.
_LARGEST = 1e-2
# What floating point alone leaves in a percentage, even one that no unknown moves.
_IN_PERCENT = 1e-11


class Denoised:
    """A solution's numbers for a reader: 0 where the solver's own error could explain them.

    No fixed threshold would suit both dollars and millionths. So the unknowns are moved by about
    that error, and a number that then moves by more than its own size is noise.
    """

    def __init__(self, solution: Solution) -> None:
        self.solution = solution

    def elements(self, name: str) -> dict[tuple[str, ...], float]:
        found = self.solution.elements(name)
        values = np.array(list(found.values()))
        is_small = (values != 0) & (np.abs(values) < _LARGEST)
        noise = _IN_PERCENT * ("%" in self.solution.model.declaration(name).unit)
        if is_small.any():
            with suppress(InputError):
                noise += np.abs(self._nearby.array(name).ravel() - values)
        values[is_small & (np.abs(values) <= noise)] = 0
        return dict(zip(found, values.tolist(), strict=True))

    @cached_property
    def _nearby(self) -> Solution:
        instance, x = self.solution.instance, self.solution.point.x
        error = np.clip(100 * self.solution.residual, 1e-13, 1e-9)
        # Unequal steps, since equal ones would leave relative prices as they are.
        steps = error * np.random.default_rng(0).uniform(0, 2, len(x))
        point = instance.evaluate(x + steps * ((x > instance.lower) & (x + steps < instance.upper)))
        return Solution(Found(instance, point, point.state.levels, 0), {})
