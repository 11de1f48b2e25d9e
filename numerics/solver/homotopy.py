"""Ways to reach a solution that Newton's method cannot reach in one go."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from .linear import DENSE_LIMIT, LinearSolver
from .newton import Attempt, newton
from .problem import Jacobian, Point, Problem

_ON_THE_WAY = 1e-6
_STEPS_BEFORE_A_PAUSE = 80


def continuation(
    problem_at: Callable[[float], Problem], x: np.ndarray, tolerance: float
) -> Iterator[tuple[Attempt, float]]:
    """Follow the solution from problem_at(0), which x solves, to problem_at(1).

    Yields the last attempt, with the steps of all, and the share of the way that was covered.
    On a long way it also does so once before the end, so that another method can have a turn.
    """
    linear = LinearSolver()
    smallest = 1e-4 if len(x) <= DENSE_LIMIT else 1e-2
    reached, stride, slope = 0.0, 0.25, np.zeros(len(x))
    work, has_paused = 0, False
    for _ in range(300):
        target = min(reached + stride, 1.0)
        problem = problem_at(target)
        guess = x + (target - reached) * slope
        # Carrying a falling price on in a straight line would push it through its bound.
        guess = np.where(problem.clip(guess) == guess, guess, x)
        attempt = newton(problem, guess, tolerance if target == 1 else _ON_THE_WAY, linear, 12)
        work += attempt.iterations
        if attempt.converged:
            slope = (attempt.point.x - x) / (target - reached)
            x, reached = attempt.point.x, target
            stride *= 2 if attempt.iterations <= 4 else 1
        else:
            stride = (target - reached) / 3
        if reached == 1 or stride < smallest:
            break
        if work >= _STEPS_BEFORE_A_PAUSE and not has_paused:
            yield replace(attempt, iterations=work), reached
            work, has_paused = 0, True
    yield replace(attempt, iterations=work), reached


def proximal(problem: Problem, x: np.ndarray, tolerance: float, rounds: int = 200) -> Attempt:
    """Solve F(y) + pull · (y − x) again and again, moving x to the answer as the pull fades.

    Economically it is a tâtonnement with ever longer steps. It needs no benchmark.
    """
    linear, pull, work = LinearSolver(), 1.0, 0
    x = problem.clip(x)
    for _ in range(rounds if len(x) <= DENSE_LIMIT else 20):
        step = newton(_Anchored(problem, x, pull), x, _ON_THE_WAY, linear, 12)
        work += step.iterations
        if step.converged:
            x, pull = step.point.x, pull / 3
            problem.rescaled(problem.evaluate(x))
        else:
            pull *= 5
        if pull > 1e6:
            break
        if pull < 1e-3:
            attempt = newton(problem, x, tolerance, linear)
            work += attempt.iterations
            if attempt.converged or pull < 1e-12:
                return replace(attempt, iterations=work)
    attempt = newton(problem, x, tolerance, linear)
    return replace(attempt, iterations=work + attempt.iterations)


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
        self.inner, self.diagonal, self.is_costly = inner, diagonal, inner.is_costly

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.inner.times(vector) + self.diagonal * vector

    def dense(self) -> np.ndarray:
        return self.inner.dense() + np.diag(self.diagonal)

    def approximate(self, drop: float) -> sparse.csr_array | None:
        main = self.inner.approximate(drop)
        return None if main is None else main + sparse.diags_array(self.diagonal)

    def bordered(self) -> sparse.csr_array | None:
        if (matrix := self.inner.bordered()) is None:
            return None
        diagonal = np.pad(self.diagonal, (0, matrix.shape[0] - len(self.diagonal)))
        return matrix + sparse.diags_array(diagonal)
