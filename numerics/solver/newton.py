"""Semismooth Newton with a line search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .linear import DENSE_LIMIT, LinearSolver, LinearSystem
from .problem import Point, Problem, fischer_burmeister

_RESCALE_EVERY = 6
_SLOW_STEPS_ALLOWED = 6
_MOST_SECANT_STEPS = 15


@dataclass
class Attempt:
    """Where a method ended."""

    point: Point
    residual: float
    converged: bool
    iterations: int


def newton(
    problem: Problem,
    x: np.ndarray,
    tolerance: float,
    linear: LinearSolver | None = None,
    most_steps: int = 40,
) -> Attempt:
    linear = linear or LinearSolver()
    point = problem.evaluate(problem.clip(x))
    slow_steps = step = 0
    while point.is_finite:
        if problem.residual(point) <= tolerance:
            point = problem.rescaled(_onto_bounds(problem, point))
            if problem.residual(point) <= tolerance and _is_complementary(
                problem, point, tolerance
            ):
                return Attempt(point, problem.residual(point), True, step)
        elif step and step % _RESCALE_EVERY == 0:
            point = problem.rescaled(point)
        if step == most_steps or slow_steps == _SLOW_STEPS_ALLOWED:
            break
        merit = _merit(problem, point)
        better = _improve(problem, point, merit, linear, tolerance)
        if better is None:
            break
        point, reached = better
        slow_steps += reached > 0.95 * merit
        step += 1
    return Attempt(point, problem.residual(point), False, step)


def _merit(problem: Problem, point: Point) -> float:
    if not point.is_finite:
        return np.inf
    with np.errstate(over="ignore"):
        return float(np.linalg.norm(fischer_burmeister(problem, point)[0]))


def _improve(
    problem: Problem, point: Point, merit: float, linear: LinearSolver, tolerance: float
) -> tuple[Point, float] | None:
    for system, direction, halvings, gain in _directions(problem, point, linear, tolerance):
        if np.isfinite(direction).all():
            for length in 0.5 ** np.arange(halvings + 1):
                trial = problem.evaluate(problem.clip(point.x + length * direction))
                reached = _merit(problem, trial)
                if reached < (1 - gain * length) * merit:
                    if length == 1 and system and system.inverse:
                        further = _broyden(problem, trial, direction, system, tolerance)
                        if further is not trial and (lower := _merit(problem, further)) < reached:
                            return further, lower
                    return trial, reached
    return None


def _broyden(
    problem: Problem, point: Point, step: np.ndarray, system: LinearSystem, tolerance: float
) -> Point:
    """More steps from the Jacobian of the last, for as long as they work.

    Each costs a fraction of a Newton step. The secant updates are kept as Kelley's product form.
    """
    steps, gaps = [step], problem.gaps(point)
    size = gaps @ gaps
    # Newton's last step lands far inside the tolerance, and callers may take differences.
    while size > (tolerance / 100) ** 2 and len(steps) < _MOST_SECANT_STEPS:
        step = system.solve_directly(-gaps)
        with np.errstate(all="ignore"):
            for old, new in pairwise(steps):
                step += new * (old @ step / (old @ old))
            step /= 1 - steps[-1] @ step / (steps[-1] @ steps[-1])
            trial = problem.evaluate(problem.clip(point.x + step))
            gaps = problem.gaps(trial)
            if not (trial.is_finite and gaps @ gaps < size / 4):
                break
        point, size = trial, gaps @ gaps
        steps.append(step)
    return point


def _directions(
    problem: Problem, point: Point, linear: LinearSolver, tolerance: float
) -> Iterator[tuple[LinearSystem | None, np.ndarray, int, float]]:
    """Steps to try, best first, each with how often it may be halved and the gain it must bring.

    The first comes with its system, from which further steps can be taken.
    """
    jacobian = problem.jacobian(point)
    gaps = problem.gaps(point)
    size = float(np.linalg.norm(gaps))
    accuracy = min(max(min(size / 10, 0.01), tolerance / (10 * size)), 0.1) if size else 0.1

    # Guessing which bounds bind lands on them exactly, and is fastest near a solution.
    binds = gaps != point.f
    system = LinearSystem(jacobian, binds * 1.0, ~binds * 1.0)
    guess = system, linear.solve(system, -gaps, accuracy)
    is_square_system = not (np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any())
    yield (*guess, 10, 1e-4) if is_square_system else (*guess, 0 if binds.any() else 3, 0.2)

    value, by_x, by_f = fischer_burmeister(problem, point)
    system = LinearSystem(jacobian, by_x, by_f)
    if not is_square_system:
        yield None, linear.solve(system, -value, accuracy), 10, 1e-4

    if system.size <= DENSE_LIMIT:
        # Levenberg-Marquardt goes downhill even where the Jacobian is singular.
        yield None, _damped_step(system.dense(), value, min(size, 1.0)), 10, 1e-4


def _damped_step(matrix: np.ndarray, value: np.ndarray, damping: float) -> np.ndarray:
    stacked = np.vstack([matrix, np.sqrt(damping) * np.eye(len(value))])
    return np.linalg.lstsq(stacked, np.concatenate([-value, 0 * value]), rcond=None)[0]


def levenberg_marquardt(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt:
    """Short, damped steps throughout. They do not run off along a ray of solutions, as Newton's
    can where no price is fixed. Newton's method finishes from close by."""
    point, damping = problem.evaluate(problem.clip(x)), 1.0
    for _ in range(150 if point.is_finite and len(x) <= DENSE_LIMIT else 0):
        merit = _merit(problem, point)
        if merit < tolerance / 10 or damping > 1e9:
            break
        value, by_x, by_f = fischer_burmeister(problem, point)
        size = np.maximum(np.abs(point.x), 0.1)
        matrix = LinearSystem(problem.jacobian(point), by_x, by_f).dense() * size
        while damping <= 1e9:
            step = size * _damped_step(matrix, value, damping * min(merit, 1.0))
            trial = problem.evaluate(problem.clip(point.x + step))
            if _merit(problem, trial) < merit:
                point, damping = trial, max(damping / 3, 1e-3)
                break
            damping *= 4
    return newton(problem, point.x, tolerance)


def _onto_bounds(problem: Problem, point: Point) -> Point:
    """An idle activity is exactly 0, not 1e-17."""
    binds = problem.gaps(point) != point.f
    x = np.where(binds, np.where(point.f > 0, problem.lower, problem.upper), point.x)
    x = np.where(np.isfinite(x), x, point.x)
    if np.array_equal(x, point.x):
        return point
    exact = problem.evaluate(x)
    return exact if exact.is_finite else point


def _is_complementary(problem: Problem, point: Point, tolerance: float) -> bool:
    """A slack condition needs its variable on the bound. A tiny price is not a free good."""
    too_high = (point.f > tolerance) & (point.x != problem.lower)
    too_low = (point.f < -tolerance) & (point.x != problem.upper)
    return not (too_high.any() or too_low.any())
