"""A Jacobian from differences of F. Where it is sparse, one difference gives many columns."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from .linearity import inwards, is_linear, uneven
from .matrices import Matrix
from .problem import Jacobian, Point, Problem
from .sparse_lu import SPARSE_FROM, is_sparse

_NUDGE = 1.5e-8
_BRANCHES = 8


class Structure:
    """What has been learnt of a problem's Jacobian, for use at later points."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_dense = len(problem.lower) < SPARSE_FROM
        self.pattern: sparse.coo_array | None = None
        self._colours = np.empty(0, dtype=int)
        self._points = 0
        # The slopes of a linear F, with the scale that F had then.
        self._constant: tuple[Matrix, np.ndarray] | None = None

    def look_at(self, x: np.ndarray) -> None:
        if self.pattern is None and not self.is_dense:
            self._learn(x)

    def slopes(self, at: Differences) -> Matrix:
        x = at.point.x
        if self._constant:
            matrix, scale = self._constant
            if scale is not at.scale:
                matrix = sparse.diags_array(scale / at.scale) @ matrix
            self._constant = (matrix, at.scale) if at.agrees_with(matrix) else None
            if self._constant:
                return matrix
        self._points += 1
        if self._points == (2 if self.is_dense else 1) and is_linear(self.problem, x):
            # Long steps are exact here, and the noise of short ones would hide ties.
            matrix = self._measured(at, np.maximum(np.abs(x), 1))
            if at.agrees_with(matrix):
                self._constant = matrix, at.scale
                return matrix
        matrix = self._measured(at, _nudges(x))
        if not self.is_dense and not at.agrees_with(matrix):
            self._learn(x)
            matrix = self._measured(at, _nudges(x))
        return matrix

    def _learn(self, x: np.ndarray) -> None:
        """Find which rows respond to each block of unknowns, and split the blocks until they are
        single unknowns. Blocks that share no row are tried together."""
        problem, size = self.problem, len(x)
        step = inwards(problem, x, 1e-3 * uneven(x) * np.maximum(np.abs(x), 1))
        # Off the point itself, where a product may vanish by chance.
        base, unknowns = problem.evaluate(x + step / 2), np.arange(size)
        found, width = sparse.coo_array(np.ones((size, 1))), size
        while width > 1:
            colours, blocks = _colours(found), unknowns // width
            narrow = _BRANCHES ** int(np.ceil(np.log(width) / np.log(_BRANCHES) - 1 - 1e-9))
            rows, columns = [], []
            for colour in range(colours.max() + 1):
                entries, chosen = colours[found.col] == colour, colours[blocks] == colour
                row, first = found.row[entries], found.col[entries] * (width // narrow)
                for part in np.unique(parts := unknowns[chosen] % width // narrow):
                    moved, which = base.x.copy(), unknowns[chosen][parts == part]
                    moved[which] += step[which] / 2
                    responds = (problem.evaluate(moved).f != base.f)[row]
                    responds &= (first + part) * narrow < size
                    rows.append(row[responds])
                    columns.append(first[responds] + part)
            places, width = (np.concatenate(rows), np.concatenate(columns)), narrow
            found = sparse.coo_array((np.ones(len(places[0])), places), (size, -(-size // width)))
            if not is_sparse(found.nnz, size) or found.nnz > size * max(found.shape[1] / 2, 8):
                self.is_dense, self.pattern = True, None
                return
        self.pattern = found if self.pattern is None else sparse.coo_array(found + self.pattern)
        self._colours = _colours(self.pattern)

    def _measured(self, at: Differences, lengths: np.ndarray) -> Matrix:
        x, problem = at.point.x, self.problem
        steps = (x + inwards(problem, x, lengths)) - x
        colours = np.arange(len(x)) if self.pattern is None else self._colours
        changes = (
            problem.evaluate(x + steps * (colours == colour)).f - at.point.f
            for colour in range(colours.max() + 1)
        )
        with np.errstate(all="ignore"):
            if self.pattern is None:
                return _finite(np.column_stack(list(changes)) / steps)
            rows, columns = self.pattern.row, self.pattern.col
            values, colour_of_entry = np.zeros(len(rows)), colours[columns]
            for colour, change in enumerate(changes):
                own = colour_of_entry == colour
                values[own] = change[rows[own]]
            values = _finite(values / steps[columns])
        return sparse.csr_array((values, (rows, columns)), self.pattern.shape)


class Differences(Jacobian):
    """At a point where F is measured in units of `scale`."""

    def __init__(self, structure: Structure, point: Point, scale: np.ndarray) -> None:
        self.structure, self.point, self.scale = structure, point, scale
        self.is_costly = structure.pattern is None

    def times(self, vector: np.ndarray) -> np.ndarray:
        moved = vector != 0
        if not moved.any():
            return np.zeros(len(vector))
        x, problem = self.point.x, self.structure.problem
        length = 1 / np.abs(vector / _nudges(x)).max()
        # f may be undefined beyond a bound, so whatever would cross one is moved the other way.
        crosses = problem.clip(x + length * vector) != x + length * vector
        change = np.zeros(len(vector))
        for sign, part in ((1, moved & ~crosses), (-1, crosses)):
            if part.any():
                there = problem.evaluate(x + sign * length * vector * part).f
                change += sign * (there - self.point.f) / length
        return _finite(change)

    def dense(self) -> np.ndarray:
        return self._matrix if isinstance(self._matrix, np.ndarray) else self._matrix.toarray()

    def worth(self) -> np.ndarray:
        return self.scale

    def bordered(self) -> sparse.csr_array | None:
        self.structure.look_at(self.point.x)
        return self.approximate(0)

    def approximate(self, drop: float) -> sparse.csr_array | None:
        return None if self.structure.pattern is None else sparse.csr_array(self._matrix)

    def agrees_with(self, matrix: Matrix) -> bool:
        """Whether these slopes foretell a short step in a random direction."""
        x, problem = self.point.x, self.structure.problem
        step = inwards(problem, x, 1e-6 * uneven(x) * np.maximum(np.abs(x), 1e-2))
        change = _finite(problem.evaluate(x + step).f - self.point.f)
        sizes = abs(matrix)
        rounding = 1e-14 * (np.abs(self.point.f) + sizes @ np.abs(x) + 1)
        return bool((np.abs(change - matrix @ step) <= sizes @ np.abs(step) / 1e3 + rounding).all())

    @cached_property
    def _matrix(self) -> Matrix:
        self.structure.look_at(self.point.x)
        return self.structure.slopes(self)


def _colours(pattern: sparse.coo_array) -> np.ndarray:
    """A number for each column, such that no two with the same number share a row."""
    by_column = pattern.tocsc()
    rows, starts = by_column.indices.tolist(), by_column.indptr.tolist()
    taken, colours = [0] * pattern.shape[0], []
    for start, end in pairwise(starts):
        used = 0
        for row in rows[start:end]:
            used |= taken[row]
        lowest_unused = ~used & (used + 1)
        for row in rows[start:end]:
            taken[row] |= lowest_unused
        colours.append(lowest_unused.bit_length() - 1)
    return np.array(colours)


def _nudges(x: np.ndarray) -> np.ndarray:
    return _NUDGE * np.maximum(np.abs(x), 1e-2)


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0)
