"""A primal-dual interior method, for linear programs and their like.

Ties and spare routes make such problems singular at every corner, where Newton's method and
pivoting work. Inside the bounds they are regular, and the number of steps hardly grows with size.

Source: Mehrotra (1992).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .attempts import given_up
from .linear import LinearSolver, LinearSystem
from .newton import Attempt, newton
from .problem import Point, Problem

_MOST_STEPS = 80
_MOST_LANDINGS = 5
_SHORT_STEPS_ALLOWED = 5


def central_path(problem: Problem, x: np.ndarray, tolerance: float) -> Attempt:
    """Solve room × push = μ at every bound as μ falls, and finish by Newton's method."""
    linear, work = LinearSolver(), 0
    # Steps jam if the start is near the bounds beside the solution, whose size is not known.
    # From far beyond it, a price that nothing pins stays so high that rounding hides the costs.
    for reach in (1, 1e3, 1e6, 1e-4):
        attempt = _followed(_Path(problem, x), linear, reach, tolerance)
        work += attempt.iterations
        if attempt.converged:
            break
    return replace(attempt, iterations=work)


def _followed(path: _Path, linear: LinearSolver, reach: float, tolerance: float) -> Attempt:
    problem = path.problem
    near, steps, landings, short_steps = 1e-6, 0, 0, 0
    while path.point.is_finite and len(path.push) and steps < _MOST_STEPS:
        with np.errstate(all="ignore"):
            length = path.advance(linear) if steps else path.spread(linear, reach)
        steps += 1
        short_steps += length < 0.04
        is_stuck = not length or short_steps == _SHORT_STEPS_ALLOWED
        if (residual := problem.residual(path.point)) < (1e-2 if is_stuck else near):
            landed = newton(problem, path.point.x, tolerance, linear, 4)
            steps, landings, near = steps + landed.iterations, landings + 1, residual / 30
            if landed.converged or landings == _MOST_LANDINGS:
                return replace(landed, iterations=steps)
            path.reweigh()
        if is_stuck:
            break
    return given_up(problem, path.point.x, steps)


class _Path:
    """Each finite bound has an `index` and a `sign`, the `room` to it, and the `push` from it.

    F is multiplied by its `worth`, since scaling a program's rows hides that it is monotone.
    """

    point: Point
    room: np.ndarray

    def __init__(self, problem: Problem, x: np.ndarray) -> None:
        self.problem = problem
        below, above = (np.flatnonzero(np.isfinite(b)) for b in (problem.lower, problem.upper))
        self.index = np.append(below, above)
        self.sign = np.append(np.ones(len(below)), -np.ones(len(above)))
        self.bound = np.append(problem.lower[below], problem.upper[above])
        self._start(x, np.ones(len(x)))
        self.worth, self.push = np.ones(len(x)), np.ones(len(self.index))

    def spread(self, linear: LinearSolver, reach: float) -> float:
        """Start `reach` times as far from the bounds as a full step would move."""
        worth = self.worth * self.problem.jacobian(self.point).worth()
        self.worth = worth / np.median(worth)
        self.push = np.maximum(self.sign * (self.worth * self.point.f)[self.index], 1)
        step, pushes = self._direction(linear, self._system(), 0 * self.push)
        before = self.point.x
        if np.isfinite(step).all():
            self._start(before + step, reach * _at_least_the_mean(step))
            self.push = reach * _at_least_the_mean(self.push + pushes)
            self.push = np.maximum(self.push, np.mean(self.room * self.push) / self.room)
        if not self.point.is_finite:
            self._start(before, np.ones(len(before)))
        return 1.0

    def advance(self, linear: LinearSolver) -> float:
        """One step of predictor and corrector. Returns the share of it that was taken."""
        system, mu = self._system(), float(np.mean(self.room * self.push))
        step, pushes = self._direction(linear, system, 0 * self.push)
        rooms = self.sign * step[self.index]
        length = self._longest(rooms, pushes)
        predicted = float(np.mean((self.room + length * rooms) * (self.push + length * pushes)))
        kept = min(predicted / mu, 1) ** 3
        # If the gap closed faster than μ, the path would run off along any ray of solutions, such
        # as the prices of a transport problem with no spare supply, until rounding swamped it.
        left = kept * self._gap(self.point, self.push)
        step, pushes = self._direction(linear, system, kept * mu - length * rooms * pushes, left)
        rooms = self.sign * step[self.index]
        length = 0.995 * self._longest(rooms, pushes)
        allowed = max(self._imbalance(self.point, self.push), mu)
        while length > 1e-6 and np.isfinite(step).all():
            point = self.problem.evaluate(self.problem.clip(self.point.x + length * step))
            push = self.push + length * pushes
            # Only the curvature of F, or rounding, can make this gap grow.
            if self._imbalance(point, push) <= 2 * allowed + 1e-6:
                self.point, self.room, self.push = point, self.room + length * rooms, push
                return length
            length /= 2
        return 0.0

    def reweigh(self) -> None:
        """Follow a change in the scale of F."""
        before, self.point = self.point, self.problem.evaluate(self.point.x)
        np.divide(self.worth * before.f, self.point.f, out=self.worth, where=self.point.f != 0)

    def _imbalance(self, point: Point, push: np.ndarray) -> float:
        return float(np.linalg.norm(self._gap(point, push)))

    def _gap(self, point: Point, push: np.ndarray) -> np.ndarray:
        """How far F is from the pushes of the bounds."""
        return self.worth * point.f - self._gathered(self.sign * push)

    def _start(self, x: np.ndarray, margin: np.ndarray) -> None:
        lower, upper = self.problem.lower, self.problem.upper
        margin = np.minimum(margin, (upper - lower) / 2)
        self.point = self.problem.evaluate(np.clip(x, lower + margin, upper - margin))
        self.room = np.maximum(self.sign * (self.point.x[self.index] - self.bound), 1e-12)

    def _system(self) -> LinearSystem:
        stiffness = self._gathered(self.push / self.room)
        jacobian = self.problem.jacobian(self.point)
        least = 1e-10 / np.maximum(np.abs(self.point.x), 1)
        return LinearSystem(jacobian, stiffness + least, self.worth)

    def _direction(
        self,
        linear: LinearSolver,
        system: LinearSystem,
        target: np.ndarray,
        gap: np.ndarray | float = 0,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The changes in x and in the pushes that would reach this room × push, and this gap."""
        right = self._gathered(self.sign * target / self.room) - self.worth * self.point.f + gap
        step = linear.solve(system, right, 1e-8)
        return step, (target - self.push * self.sign * step[self.index]) / self.room - self.push

    def _longest(self, rooms: np.ndarray, pushes: np.ndarray) -> float:
        return 1 / max(1, np.max(-rooms / self.room), np.max(-pushes / self.push))

    def _gathered(self, by_bound: np.ndarray) -> np.ndarray:
        return np.bincount(self.index, by_bound, len(self.point.x))


def _at_least_the_mean(values: np.ndarray) -> np.ndarray:
    return np.maximum(np.abs(values), max(np.abs(values).mean(), 1))
