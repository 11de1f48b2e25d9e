"""Semismooth Newton with a line search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .linear import DENSE_LIMIT, LinearSolver, LinearSystem
from .problem import Point, Problem, fischer_burmeister, merit

_RESCALE_EVERY = 6
_SLOW_STEPS_ALLOWED = 6
_MOST_SECANT_STEPS = 15
_FEW = 100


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
    known: tuple[Point, float] | None = None
    while point.is_finite:
        if problem.residual(point) <= tolerance:
            point = problem.rescaled(_onto_bounds(problem, point))
            residual = problem.residual(point)
            if residual <= tolerance and _is_complementary(problem, point, tolerance):
                return Attempt(point, residual, True, step)
        elif step and step % _RESCALE_EVERY == 0:
            point = problem.rescaled(point)
        if step == most_steps or slow_steps == _SLOW_STEPS_ALLOWED:
            break
        before = known[1] if known and known[0] is point else merit(problem, point)
        if (known := _improve(problem, point, before, linear, tolerance)) is None:
            break
        point, reached = known
        slow_steps += reached > 0.95 * before
        step += 1
    return Attempt(point, problem.residual(point), False, step)


def _improve(
    problem: Problem, point: Point, before: float, linear: LinearSolver, tolerance: float
) -> tuple[Point, float] | None:
    for system, direction, halvings, gain in _directions(problem, point, linear, tolerance):
        if np.isfinite(direction).all():
            for length in (0.5**n for n in range(halvings + 1)):
                trial = problem.evaluate(problem.clip(point.x + length * direction))
                reached = merit(problem, trial)
                if reached < (1 - gain * length) * before:
                    if length == 1 and system and system.inverse:
                        further = _broyden(problem, trial, direction, system, tolerance)
                        if further is not trial and (lower := merit(problem, further)) < reached:
                            return further, lower
                    return trial, reached
    return None


def _broyden(
    problem: Problem, point: Point, step: np.ndarray, system: LinearSystem, tolerance: float
) -> Point:
    """More steps from the Jacobian of the last, for as long as they work.

    Each costs a fraction of a Newton step. The secant updates are kept as Kelley's product form.
    """
    steps, duals, gaps = [step], list[np.ndarray](), problem.gaps(point)
    size = gaps.dot(gaps)
    with np.errstate(all="ignore"):
        # Newton's last step lands far inside the tolerance, and callers may take differences.
        while size > (tolerance / 100) ** 2 and len(steps) < _MOST_SECANT_STEPS:
            duals.append(step / step.dot(step))
            step = system.solve_directly(-gaps)
            for dual, later in zip(duals, steps[1:], strict=False):
                step += later * dual.dot(step)
            step /= 1 - duals[-1].dot(step)
            trial = problem.evaluate(problem.clip(point.x + step))
            gaps = problem.gaps(trial)
            # Even a small gain is dropped: keeping it led ill-conditioned models astray.
            if not ((reached := gaps.dot(gaps)) < size / 4 and trial.is_finite):
                break
            point, size = trial, reached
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
    size = math.sqrt(gaps.dot(gaps))
    accuracy = min(max(min(size / 10, 0.01), tolerance / (10 * size)), 0.1) if size else 0.1

    # Guessing which bounds bind lands on them exactly, and is fastest near a solution.
    binds = gaps != point.f
    system = LinearSystem(jacobian, binds * 1.0, ~binds * 1.0)
    guess = system, linear.solve(system, -gaps, accuracy)
    is_square_system = not problem.finite_bounds
    yield (*guess, 10, 1e-4) if is_square_system else (*guess, 0 if binds.any() else 3, 0.2)

    value, by_x, by_f = fischer_burmeister(problem, point)
    system = LinearSystem(jacobian, by_x, by_f)
    if not is_square_system:
        yield None, linear.solve(system, -value, accuracy), 10, 1e-4

    if system.size <= DENSE_LIMIT and np.isfinite(matrix := system.dense()).all():
        # Levenberg-Marquardt goes downhill even where the Jacobian is singular.
        yield None, _damped_step(matrix, value, min(size, 1.0)), 10, 1e-4


def _damped_step(matrix: np.ndarray, value: np.ndarray, damping: float) -> np.ndarray:
    # Squaring the matrix is many times as fast, but loses a damping that is too faint beside it.
    # The first test also keeps out the entries whose squares would overflow.
    if len(value) > _FEW and np.abs(matrix).max() < 1e4 * np.sqrt(damping):
        normal = matrix.T @ matrix
        if damping > 1e-8 * normal.diagonal().max():
            return np.linalg.solve(normal + damping * np.eye(len(value)), -value @ matrix)
    stacked = np.vstack([matrix, np.sqrt(damping) * np.eye(len(value))])
    return np.linalg.lstsq(stacked, np.concatenate([-value, 0 * value]), rcond=None)[0]


def levenberg_marquardt(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt:
    """Short, damped steps throughout. They do not run off along a ray of solutions, as Newton's
    can where no price is fixed. Newton's method finishes from close by."""
    point, damping = problem.evaluate(problem.clip(x)), 1.0
    for _ in range(150 if point.is_finite and len(x) <= DENSE_LIMIT else 0):
        before = merit(problem, point)
        if before < tolerance / 10 or damping > 1e9:
            break
        value, by_x, by_f = fischer_burmeister(problem, point)
        size = np.maximum(np.abs(point.x), 0.1)
        matrix = LinearSystem(problem.jacobian(point), by_x, by_f).dense() * size
        while damping <= 1e9:
            step = size * _damped_step(matrix, value, damping * min(before, 1.0))
            trial = problem.evaluate(problem.clip(point.x + step))
            if merit(problem, trial) < before:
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
