"""Simple numbers that meet a case's demands, bred from random draws."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .cases import Case
from .products import Polynomial, Polynomials

_SIZES = [1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 8, 10, 20, 1 / 2, 1 / 2, 1 / 4, 3 / 4, 3 / 2, 1 / 8]
_DRAWS, _KEPT = 300, 30
_ROUNDING = 1e-11


class Search:
    """The same case always gives the same numbers. They are floats, and prove nothing yet."""

    def __init__(self, case: Case, algebra: Polynomials) -> None:
        self._case, self._random = case, np.random.default_rng(0)
        self._terms: dict[Polynomial, tuple[np.ndarray, np.ndarray]] = {}
        known = {each.factors: each.signs for each in case.demands}
        numbers = np.array([0, *_SIZES, *(-each for each in _SIZES)])
        suitable = (
            np.isin(np.sign(numbers), list(known.get((variable,), (-1, 0, 1))))
            & ((numbers % 1 == 0) | (not symbol.is_integer))
            for variable, symbol in zip(algebra.ring.gens, algebra.atoms, strict=True)
        )
        self._pools = np.array([np.resize(numbers[each], 5 * len(numbers)) for each in suitable])
        self._best, self._misses = self._drawn(), np.ones(1)

    def finds(self, rounds: int) -> bool:
        """Whether some numbers meet every demand, after at most so many more rounds."""
        for _ in range(rounds):
            if self._misses[0]:
                self._breed(simply=False)
        return not self._misses[0]

    def simplest(self, rounds: int) -> Iterator[list[Fraction]]:
        """Those found, as fractions. A variable that was solved for has no meaningful one yet."""
        for _ in range(rounds):
            self._breed(simply=True)
        for column in self._best.T[self._misses == 0]:
            yield list(map(Fraction, column.tolist()))

    def _drawn(self) -> np.ndarray:
        picks = self._random.integers(self._pools.shape[1], size=(len(self._pools), _DRAWS))
        return np.take_along_axis(self._pools, picks, axis=1)

    def _breed(self, *, simply: bool) -> None:
        parents = self._best[:, self._random.integers(self._best.shape[1], size=_DRAWS)]
        changes = self._random.random(parents.shape) < self._random.uniform(0.03, 0.5, _DRAWS)
        points = np.hstack([self._best, np.where(changes, self._drawn(), parents)])
        misses = np.zeros(points.shape[1])
        for factors, signs in self._case.demands:
            shares = [np.divide(*self._value(each, points)) for each in factors]
            side = np.prod([np.sign(each) * (abs(each) > _ROUNDING) for each in shares], axis=0)
            # A sum whose terms nearly cancel is nearly of the other sign.
            misses += ~np.isin(side, list(signs)) * (0.2 + np.abs(shares).min(axis=0))
        ties = self._awkwardness(points) if simply else self._random.random(len(misses))
        order = np.lexsort((ties, misses))[:_KEPT]
        self._best, self._misses = points[:, order], misses[order]

    def _awkwardness(self, points: np.ndarray) -> np.ndarray:
        """About how many digits the numbers take. A 0 is a special case, and counts for more."""
        points = points.copy()
        with np.errstate(all="ignore"):
            for place, *parts in reversed(self._case.solved):
                constant, slope = (self._value(each, points)[0] for each in parts)
                points[place] = -constant / slope
            below = np.full(points.shape, 500)
            for each in (20, 16, 12, 10, 8, 6, 5, 4, 3, 2, 1):
                below[abs(each * points - np.round(each * points)) < 1e-9] = each
            return np.log(below**2 * (1 + abs(points)) + 3 * (points == 0)).sum(axis=0)

    def _value(self, polynomial: Polynomial, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At each point, and the size of its terms there."""
        if polynomial not in self._terms:
            rows = [[k for k, power in enumerate(x) for _ in range(power)] for x in polynomial]
            places = np.full((max(map(len, rows), default=0), len(rows)), -1)
            for column, row in enumerate(rows):
                places[: len(row), column] = row
            self._terms[polynomial] = places, np.array(list(map(float, polynomial.values())))
        places, numbers = self._terms[polynomial]
        padded = np.vstack([points, np.ones(points.shape[1])])
        terms = np.repeat(numbers[:, None], points.shape[1], axis=1)
        for row in places:
            terms *= padded[row]
        return terms.sum(axis=0), abs(terms).sum(axis=0) + 1e-300
