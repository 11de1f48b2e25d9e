"""Newton's method, and surer ones if a problem on which it lingers is linear or sparse."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from .central_path import central_path
from .linear import LinearSolver
from .linearity import is_infeasible, is_linear
from .newton import Attempt, newton
from .pivoting import can_pivot, pivot_linear
from .problem import Problem

_FIRST_STEPS, _ALL_STEPS = 6, 40
_FIRST_PATHS = 6


def first_attempts(
    problem: Problem, x: np.ndarray, tolerance: float, linear: LinearSolver | None = None
) -> Generator[Attempt, None, bool]:
    """Returns whether the problem has been shown to have no solution."""
    linear, x = linear or LinearSolver(), problem.clip(x)
    yield (begun := newton(problem, x, tolerance, linear, _FIRST_STEPS))
    if begun.converged:
        return False
    is_straight = is_linear(problem, x)
    if is_straight and (yield from _linear_attempts(problem, x, tolerance)):
        return True
    if begun.iterations == _FIRST_STEPS:
        yield newton(problem, begun.point.x, tolerance, linear, _ALL_STEPS - _FIRST_STEPS)
    if not is_straight and linear.is_sparse and problem.finite_bounds:
        yield central_path(problem, x, tolerance)
    return False


def _linear_attempts(
    problem: Problem, x: np.ndarray, tolerance: float
) -> Generator[Attempt, None, bool]:
    is_sparse = problem.jacobian(problem.evaluate(x)).bordered() is not None
    pivots_first = can_pivot(problem) and not is_sparse
    if pivots_first:
        yield pivot_linear(problem, x, tolerance, range(_FIRST_PATHS), 20_000)
    elif problem.finite_bounds:
        yield central_path(problem, x, tolerance)
    if is_infeasible(problem, problem.evaluate(x)):
        return True
    if pivots_first:
        yield central_path(problem, x, tolerance)
    if can_pivot(problem):
        paths = range(_FIRST_PATHS * pivots_first, 30 + 10 * len(x))
        yield pivot_linear(problem, x, tolerance, paths, min(10_000_000 // len(x), 100_000))
    return False
