"""What the solver needs of a problem, and how far a point is from solving it.

A mixed complementarity problem asks for lower ≤ x ≤ upper such that each F(x) is 0, or is
positive with x at its lower bound, or negative with x at its upper bound. The solver assumes
that x and F are both scaled to be of order 1.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse


@dataclass
class Point:
    """x and F(x). `state` is whatever the problem wants to keep of the evaluation."""

    x: np.ndarray
    f: np.ndarray
    state: Any = None

    @property
    def is_finite(self) -> bool:
        return np.count_nonzero(np.isfinite(self.f)) == len(self.f)


class Jacobian(ABC):
    # Whether its entries cost far more to find than its product with a vector.
    is_costly = False

    @abstractmethod
    def times(self, vector: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def dense(self) -> np.ndarray: ...

    def approximate(self, drop: float) -> sparse.csr_array | None:
        """Its main entries, for a preconditioner: those above `drop` of their row's largest."""
        return None

    def worth(self) -> np.ndarray | float:
        """What one unit of each x times one of its F is, in the units of the problem's author."""
        return 1.0

    def bordered(self) -> sparse.csr_array | None:
        """[[A, B], [C, D]] with J = A − B D⁻¹ C, if that is sparse enough to be worth factorising.

        The border, which may be empty, holds sums that many conditions share.
        """
        return None


class Problem(ABC):
    lower: np.ndarray
    upper: np.ndarray

    @abstractmethod
    def evaluate(self, x: np.ndarray) -> Point: ...

    @abstractmethod
    def jacobian(self, point: Point) -> Jacobian: ...

    def rescaled(self, point: Point) -> Point:
        """The same point, after scaling F afresh to the size that its terms have there."""
        return point

    @cached_property
    def finite_bounds(self) -> list[tuple[int, np.ndarray, np.ndarray]]:
        """The upper bounds (-1) and the lower (1), if there are any: whose they are, and where."""
        sides = ((-1, self.upper), (1, self.lower))
        found = ((sign, np.flatnonzero(np.isfinite(bound)), bound) for sign, bound in sides)
        return [(sign, places, bound[places]) for sign, places, bound in found if len(places)]

    def clip(self, x: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def gaps(self, point: Point) -> np.ndarray:
        """Zero where a condition holds: F, or the distance to the bound that F points to."""
        return np.minimum(np.maximum(point.f, point.x - self.upper), point.x - self.lower)

    def residual(self, point: Point) -> float:
        return float(np.abs(self.gaps(point)).max(initial=0)) if point.is_finite else np.inf


def fischer_burmeister(problem: Problem, point: Point) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A function with the zeros of `gaps` and a smooth square, and its slopes in x and in F."""
    value, by_x, by_f = point.f.copy(), np.zeros(len(point.x)), np.ones(len(point.x))
    with np.errstate(all="ignore"):
        for sign, bounded, room in _rooms(problem, point):
            push = sign * value[bounded]
            radius = np.hypot(room, push)
            by_room = np.where(radius > 0, 1 - room / radius, _AT_THE_KINK)
            by_push = np.where(radius > 0, 1 - push / radius, _AT_THE_KINK)
            value[bounded] = sign * _joined(room, push)
            by_x[bounded] = by_room + by_push * by_x[bounded]
            by_f[bounded] *= by_push
    return value, by_x, by_f


def merit(problem: Problem, point: Point) -> float:
    """The length of the Fischer-Burmeister function, which every step must shorten."""
    if not point.is_finite:
        return np.inf
    value = point.f.copy()
    with np.errstate(all="ignore"):
        for sign, bounded, room in _rooms(problem, point):
            value[bounded] = sign * _joined(room, sign * value[bounded])
        return math.sqrt(value.dot(value))


def _rooms(problem: Problem, point: Point) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For the upper bounds and then the lower: which unknowns have one, and how far it is."""
    for sign, bounded, bound in problem.finite_bounds:
        yield sign, bounded, sign * (point.x[bounded] - bound)


def _joined(room: np.ndarray, push: np.ndarray) -> np.ndarray:
    radius, both = np.hypot(room, push), room + push
    # The first form avoids cancellation when one argument is far the larger.
    return np.where(both > 0, 2 * room * (push / (both + radius)), both - radius)


_AT_THE_KINK = 1 - 0.5**0.5
