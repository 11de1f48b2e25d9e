"""Solving a linearised problem by pivoting: its scaling, and the starts that are tried."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .problem import Point, Problem
from .tableau import Tableau


class Pivoting:
    """Solves a problem linearised at a point, and counts its `pivots`."""

    def __init__(self, problem: Problem, point: Point, matrix: np.ndarray) -> None:
        self.pivots = 0
        rows, columns = _balance(matrix)
        self._matrix = np.asfortranarray(matrix * rows[:, None] * columns)
        self._f = point.f * rows
        # One unit for all, so that the perturbation is small beside the values that it moves.
        unit = max(np.abs(self._f).max(), np.abs(point.x / columns).max() * 1e-3) or 1.0
        self._f, self._units, self._origin = self._f / unit, columns * unit, point.x
        self._lower = (problem.lower - point.x) / self._units
        self._upper = (problem.upper - point.x) / self._units
        self._problem = problem

    def solutions(self, paths: range, most_pivots: int) -> Iterator[np.ndarray]:
        """The end of each path that leads to a solution. The first starts where the point is, the
        next from a ray, and the rest from random places, by each kind of start in turn."""
        size = len(self._f)
        inside = (self._lower < 0) & (self._upper > 0)
        for path in paths:
            if self.pivots >= most_pivots:
                return
            random = np.random.default_rng(path)
            if path == 0:
                basic = inside & (np.minimum(-self._lower, self._upper) > np.abs(self._f) / 10)
            else:
                basic = random.random(size) < (random.random() if path % 3 == 0 else 0)
            tableau = Tableau(self._matrix, self._f, self._lower, self._upper, random)
            tableau.crash(basic)
            # Lengths vary widely among paths, so several short tries beat one long one.
            longest = (50 + 5 * size) * (1 + path // 3)
            if path % 3 == 2:
                is_solved = tableau.without_a_label(longest)
            else:
                is_solved = tableau.with_a_cover(longest, everywhere=path % 2 == 1)
            self.pivots += tableau.pivots
            if is_solved:
                yield self._unscaled(tableau.x())

    def _unscaled(self, x: np.ndarray) -> np.ndarray:
        levels = np.where(x <= self._lower, self._problem.lower, self._origin + x * self._units)
        return np.where(x >= self._upper, self._problem.upper, levels)


def _balance(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scales for the rows and the columns that bring the largest entry of each near 1."""
    sizes, rows, columns = np.abs(matrix), np.ones(len(matrix)), np.ones(len(matrix))
    for _ in range(3):
        scaled = sizes * rows[:, None] * columns
        for scales, largest in ((rows, scaled.max(axis=1)), (columns, scaled.max(axis=0))):
            scales /= np.sqrt(np.where(largest > 0, largest, 1))
    return rows, columns
