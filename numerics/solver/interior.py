"""A path through the interior, in logs, for prices that fall by many orders of magnitude."""

from __future__ import annotations

import copy

import numpy as np

from .homotopy import proximal
from .linear import DENSE_LIMIT
from .newton import Attempt, newton
from .problem import Jacobian, Point, Problem

_FIRST, _LAST = np.log(0.1), np.log(1e-200)
_ON_THE_WAY = 1e-8


def interior(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt | None:
    """Solve (x − lower) F(x) = μ as μ falls. No variable touches its bound until the end."""
    bounded = np.isfinite(problem.lower) & np.isinf(problem.upper)
    if len(x) > DENSE_LIMIT or not bounded.any():
        return None
    z = np.where(bounded, np.log(np.clip(x - problem.lower, 0.1, 1e300)), x)
    reached, stride, slope = _FIRST, 1.0, np.zeros(len(x))
    attempt = proximal(_Barrier(problem, bounded, reached), z, _ON_THE_WAY)
    if not attempt.converged:
        return None
    z = attempt.point.x
    for _ in range(150):
        barrier = _Barrier(problem, bounded, reached - stride)
        attempt = newton(barrier, z + stride * slope, _ON_THE_WAY, most_steps=12)
        if not attempt.converged:
            if (stride := stride / 3) < 1e-3:
                break
            continue
        slope, z, reached = (attempt.point.x - z) / stride, attempt.point.x, reached - stride
        stride *= 2 if attempt.iterations <= 4 else 1
        if reached < np.log(1e-8):
            landed = _landed(problem, barrier, attempt.point, tolerance)
            if landed.converged or reached < _LAST:
                return landed
    return None


def _landed(problem: Problem, barrier: _Barrier, point: Point, tolerance: float) -> Attempt:
    """Put the variables with slack conditions on their bounds, and finish from there."""
    is_slack = barrier.bounded & (point.state.f > 1e-6)
    exact = _Barrier(problem, barrier.bounded, -np.inf, is_slack)
    x = exact.levels(newton(exact, point.x, tolerance / 10, most_steps=6).point.x)
    # On a copy, since rescaling F would move the path.
    return newton(copy.copy(problem), x, tolerance, most_steps=3)


class _Barrier(Problem):
    """The unknowns are log(x − lower) where `bounded`. Those that are `idle` stay on the bound."""

    def __init__(
        self, problem: Problem, bounded: np.ndarray, log_mu: float, idle: np.ndarray | None = None
    ) -> None:
        self.problem, self.bounded, self.log_mu = problem, bounded, log_mu
        self.idle = np.zeros(len(bounded), dtype=bool) if idle is None else idle
        self.lower, self.upper = np.where(bounded, -np.inf, problem.lower), problem.upper

    def levels(self, z: np.ndarray) -> np.ndarray:
        return np.where(self.bounded, self.problem.lower + self._room(z), z)

    def evaluate(self, x: np.ndarray) -> Point:
        return self._pushed(x, self.problem.evaluate(self.levels(x)))

    def jacobian(self, point: Point) -> Jacobian:
        slopes = np.where(self.bounded, self._room(point.x), 1)
        matrix = self.problem.jacobian(point.state).dense() * slopes * ~self.idle[:, None]
        return _Dense(matrix + np.diag(self._push(point.x) + self.idle))

    def _room(self, z: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(z, -700, 700)) * ~self.idle

    def _push(self, z: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(self.log_mu - z, 700)) * self.bounded

    def _pushed(self, z: np.ndarray, inner: Point) -> Point:
        return Point(z, np.where(self.idle, 0, inner.f - self._push(z)), inner)


class _Dense(Jacobian):
    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = np.nan_to_num(matrix, posinf=0, neginf=0)

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.matrix @ vector

    def dense(self) -> np.ndarray:
        return self.matrix
