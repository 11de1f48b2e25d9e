"""Newton's method with the bounds kept in each step, which pivoting solves.

Source: Josephy (1979); the watchdog is from Dirkse and Ferris (1995).
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from .attempts import given_up
from .lemke import Pivoting
from .newton import Attempt, newton
from .problem import Point, Problem, merit

PIVOTING_LIMIT = 1000
_MOST_STEPS = 25
# Full steps that may be taken without a new best merit, before going back to the best point.
_WATCHED_STEPS = 3


def pivot_linear(
    problem: Problem, x: np.ndarray, tolerance: float, paths: range, most_pivots: int
) -> Attempt:
    """For a linear F, which any path that comes to an end solves but for rounding."""
    point = problem.evaluate(x)
    linear, steps = Pivoting(problem, point, problem.jacobian(point).dense()), 1
    for end in islice(linear.solutions(paths, most_pivots), 5):
        landed = newton(problem, end, tolerance, most_steps=4)
        steps += landed.iterations
        if landed.converged:
            return replace(landed, iterations=steps + linear.pivots)
    return given_up(problem, x, steps + linear.pivots)


def pivot(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt:
    """Full steps are taken even uphill, but after a few the search goes back to its best point."""
    point = best = problem.evaluate(problem.clip(x))
    work = unrewarded = 0
    for _ in range(_MOST_STEPS if point.is_finite and can_pivot(problem) else 0):
        linear = Pivoting(problem, point, problem.jacobian(point).dense())
        target = next(linear.solutions(range(4), 2000), None)
        work += 1 + linear.pivots
        if point is best:
            if target is None:
                break
            from_best, unrewarded = target, 0
        goal = 0.99 * merit(problem, best)
        trial = None if target is None else _towards(problem, point, target, np.inf)
        if trial is None or merit(problem, trial) >= goal:
            unrewarded += 1
            if trial and unrewarded <= _WATCHED_STEPS:
                point = trial
                continue
            if (trial := _towards(problem, best, from_best, goal)) is None:
                break
        point = best = trial
        if problem.residual(best) < 1e-6:
            landed = newton(problem, best.x, tolerance, most_steps=6)
            return replace(landed, iterations=work + landed.iterations)
    return given_up(problem, best.x, work)


def can_pivot(problem: Problem) -> bool:
    return len(problem.lower) <= PIVOTING_LIMIT and bool(problem.finite_bounds)


def _towards(problem: Problem, point: Point, target: np.ndarray, goal: float) -> Point | None:
    """The furthest point on the way to the target, by halving, whose merit is below the goal."""
    for length in 0.5 ** np.arange(10):
        trial = problem.evaluate(problem.clip(target + (1 - length) * (point.x - target)))
        if merit(problem, trial) < goal:
            return trial
    return None
