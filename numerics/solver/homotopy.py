"""Ways to reach a solution that Newton's method cannot reach in one go."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from .linear import DENSE_LIMIT, LinearSolver
from .newton import Attempt, newton
from .problem import Jacobian, Point, Problem

_ON_THE_WAY = 1e-6


def continuation(
    problem_at: Callable[[float], Problem], x: np.ndarray, tolerance: float
) -> tuple[Attempt, float]:
    """Follow the solution from problem_at(0), which x solves, to problem_at(1).

    Returns the last attempt and the share of the way that was covered.
    """
    linear = LinearSolver()
    smallest = 1e-4 if len(x) <= DENSE_LIMIT else 1e-2
    reached, stride, slope = 0.0, 0.25, np.zeros(len(x))
    for _ in range(300):
        target = min(reached + stride, 1.0)
        problem = problem_at(target)
        guess = x + (target - reached) * slope
        # Carrying a falling price on in a straight line would push it through its bound.
        guess = np.where(problem.clip(guess) == guess, guess, x)
        attempt = newton(problem, guess, tolerance if target == 1 else _ON_THE_WAY, linear, 12)
        if attempt.converged:
            slope = (attempt.point.x - x) / (target - reached)
            x, reached = attempt.point.x, target
            stride *= 2 if attempt.iterations <= 4 else 1
        else:
            stride = (target - reached) / 3
        if reached == 1 or stride < smallest:
            break
    return attempt, reached


def proximal(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt:
    """Solve F(y) + pull · (y − x) again and again, moving x to the answer as the pull fades.

    Economically it is a tâtonnement with ever longer steps. It needs no benchmark.
    """
    linear, pull = LinearSolver(), 1.0
    x = problem.clip(x)
    for _ in range(200 if len(x) <= DENSE_LIMIT else 20):
        step = newton(_Anchored(problem, x, pull), x, _ON_THE_WAY, linear, 12)
        if step.converged:
            x, pull = step.point.x, pull / 3
            problem.rescaled(problem.evaluate(x))
        else:
            pull *= 5
        if pull > 1e6:
            break
        if pull < 1e-3:
            attempt = newton(problem, x, tolerance, linear)
            if attempt.converged or pull < 1e-12:
                return attempt
    return newton(problem, x, tolerance, linear)


class _Anchored(Problem):
    def __init__(self, problem: Problem, anchor: np.ndarray, pull: float) -> None:
        self.problem, self.anchor = problem, anchor
        self.pull = pull / np.maximum(np.abs(anchor), 1)
        self.lower, self.upper = problem.lower, problem.upper

    def evaluate(self, x: np.ndarray) -> Point:
        inner = self.problem.evaluate(x)
        return Point(x, inner.f + self.pull * (x - self.anchor), inner)

    def jacobian(self, point: Point) -> Jacobian:
        return _Shifted(self.problem.jacobian(point.state), self.pull)


class _Shifted(Jacobian):
    def __init__(self, inner: Jacobian, diagonal: np.ndarray) -> None:
        self.inner, self.diagonal = inner, diagonal

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.inner.times(vector) + self.diagonal * vector

    def dense(self) -> np.ndarray:
        return self.inner.dense() + np.diag(self.diagonal)

    def approximate(self, drop: float) -> sparse.csr_array | None:
        main = self.inner.approximate(drop)
        return None if main is None else main + sparse.diags_array(self.diagonal)
