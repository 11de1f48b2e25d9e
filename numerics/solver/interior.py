"""A path through the interior, in logs, for prices that fall by many orders of magnitude."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .attempts import given_up
from .homotopy import continuation, proximal
from .linear import DENSE_LIMIT
from .matrices import DenseJacobian
from .newton import Attempt, newton
from .problem import Jacobian, Point, Problem

_FIRST, _SMALL, _LAST = np.log([0.1, 1e-8, 1e-290])
_ON_THE_WAY = 1e-8
_MOST_FOLDS = 2


def interior(
    problem: Problem,
    x: np.ndarray,
    tolerance: float,
    problem_at: Callable[[float], Problem] | None = None,
) -> Attempt:
    """Solve (x − lower) F(x) = μ as μ falls. No variable touches its bound until the end.

    F need have no value at x if there is a way from problem_at(0), where it has, to problem_at(1),
    which is `problem`. That way is taken at the first μ, which keeps it clear of every corner.
    """
    path = _Path(problem)
    if len(x) > DENSE_LIMIT or not path.bounded.any() or not path.begin(x, problem_at):
        return given_up(problem, x, path.work)
    return replace(path.follow(tolerance), iterations=path.work)


class _Path:
    """`point` solves the barrier problem in which each variable's μ is as in `log_mu`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.work = problem, 0
        self.bounded = np.isfinite(problem.lower) & np.isinf(problem.upper)
        self.log_mu = np.full(len(self.bounded), _FIRST)
        # How z moved in the last stride, for each unit by which log μ fell.
        self.slope = np.zeros(len(self.bounded))

    def begin(self, x: np.ndarray, problem_at: Callable[[float], Problem] | None) -> bool:
        """Whether a first point was found."""

        def barrier_at(share: float) -> _Barrier:
            problem = problem_at(share) if problem_at else self.problem
            return _Barrier(problem, self.bounded, self.log_mu)

        z = np.where(self.bounded, np.log(np.clip(x - self.problem.lower, 0.1, 1e300)), x)
        begun, reached = self._counted(proximal(barrier_at(0), z, _ON_THE_WAY)), 1.0
        if begun.converged and problem_at:
            legs = list(continuation(barrier_at, begun.point.x, _ON_THE_WAY))
            self.work += sum(attempt.iterations for attempt, _ in legs)
            begun, reached = legs[-1]
        self.point = begun.point
        return begun.converged and reached == 1

    def follow(self, tolerance: float) -> Attempt:
        tried: list[bytes] = []
        for _ in self._past_folds():
            if self.log_mu[self.bounded].max() > _SMALL:
                continue
            if not (stranded := self._stranded()).any():
                if (landed := self._landed(tolerance)).converged:
                    return landed
            elif (corner := self._is_slack().tobytes()) not in tried and len(tried) < 3:
                tried.append(corner)
                branch = copy.copy(self)
                near, self.work = branch._near_the_corner(stranded, tolerance), branch.work
                if near:
                    return near
        is_idle = self._is_slack() & ~self._stranded()
        return given_up(self.problem, np.where(is_idle, self.problem.lower, self.point.state.x), 0)

    def _near_the_corner(self, stranded: np.ndarray, tolerance: float) -> Attempt | None:
        """Clear the markets of the `stranded`, and then go on with the rest.

        When a resource and all that it makes become free, demands at the corner itself are 0/0.
        But there are equilibria as near to it as one likes, in which the rent is all but 0, the
        whole resource is used, and it is the product that is left over.
        """
        for _ in self._lowered(stranded):
            if self.point.state.f[stranded].max() < 1e-6:
                break
        else:
            return None
        self.log_mu = np.where(stranded, -np.inf, self.log_mu)
        for _ in self._lowered(self.bounded, longest=4):
            if (more := self._stranded() & ~stranded).any():
                return self._near_the_corner(stranded | more, tolerance)
            if (landed := self._landed(tolerance)).converged:
                return landed
        return None

    def _past_folds(self) -> Iterator[None]:
        """Where the path turns back, a proximal search at a lower μ finds another branch."""
        yield from self._lowered(self.bounded)
        for _ in range(_MOST_FOLDS):
            log_mu = self.log_mu - 2 * self.bounded
            if log_mu[self.bounded].max() < _SMALL:
                return
            jump = self._counted(proximal(self._barrier(log_mu), self.point.x, _ON_THE_WAY))
            if not jump.converged:
                return
            self.point, self.log_mu = jump.point, log_mu
            yield from self._lowered(self.bounded)

    def _lowered(self, which: np.ndarray, longest: float = np.inf) -> Iterator[None]:
        """Lower these variables' μ stride by stride, for as long as the path can be followed."""
        stride, slope = 1.0, np.zeros(len(which))
        for _ in range(150):
            if self.log_mu[which].max() > 2 * _SMALL:
                # A stride past the first chance to land may end where powers overflow.
                stride = min(stride, 4)
            if (stride := min(stride, self.log_mu[which].max() - _LAST)) < 1e-3:
                return
            z, log_mu = self.point.x, self.log_mu - stride * which
            step = newton(self._barrier(log_mu), z + stride * slope, _ON_THE_WAY, most_steps=12)
            if self._counted(step).converged:
                slope, self.point, self.log_mu = (step.point.x - z) / stride, step.point, log_mu
                stride = min(stride * (2 if step.iterations <= 4 else 1), longest)
                self.slope = slope
                yield
            else:
                stride /= 3

    def _is_slack(self) -> np.ndarray:
        """A variable that is small, but has stopped falling, is not heading for its bound."""
        return self.bounded & (self.point.state.f > 1e-6) & (self.slope < -0.3)

    def _stranded(self) -> np.ndarray:
        """The variables with slack conditions that leave F undefined if put on their bounds."""
        problem, x, is_slack = self.problem, self.point.state.x, self._is_slack()
        if problem.evaluate(np.where(is_slack, problem.lower, x)).is_finite:
            return np.zeros(len(x), dtype=bool)
        stranded = is_slack.copy()
        # Twice, since an input may become free only once its buyer has shut down.
        for place in np.tile(np.flatnonzero(is_slack), 2):
            if stranded[place]:
                trial = np.where(np.arange(len(x)) == place, problem.lower, x)
                if problem.evaluate(trial).is_finite:
                    x, stranded[place] = trial, False
        return stranded

    def _landed(self, tolerance: float) -> Attempt:
        """Put the variables with slack conditions on their bounds, and finish from there."""
        # On a copy, since rescaling F would move the path.
        problem = copy.copy(self.problem)
        problem.rescaled(self.point.state)
        is_slack = self._is_slack()
        if np.isfinite(self.log_mu).all():
            exact = _Barrier(problem, self.bounded, self.log_mu - np.inf, is_slack)
        else:
            # With the slack on their bounds, the stranded would be chased down until F overflows.
            exact = _Barrier(self.problem, self.bounded, np.where(is_slack, self.log_mu, -np.inf))
        near = self._counted(newton(exact, self.point.x, tolerance / 10, most_steps=6))
        x = np.where(is_slack, problem.lower, exact.levels(near.point.x))
        return self._counted(newton(problem, x, tolerance, most_steps=3))

    def _barrier(self, log_mu: np.ndarray) -> _Barrier:
        return _Barrier(self.problem, self.bounded, log_mu)

    def _counted(self, attempt: Attempt) -> Attempt:
        self.work += attempt.iterations
        return attempt


class _Barrier(Problem):
    """The unknowns are log(x − lower) where `bounded`. Those that are `idle` stay on the bound."""

    def __init__(
        self,
        problem: Problem,
        bounded: np.ndarray,
        log_mu: np.ndarray,
        idle: np.ndarray | None = None,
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
        return DenseJacobian(matrix + np.diag(self._push(point.x) + self.idle))

    def _room(self, z: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(z, -700, 700)) * ~self.idle

    def _push(self, z: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(self.log_mu - z, 700)) * self.bounded

    def _pushed(self, z: np.ndarray, inner: Point) -> Point:
        return Point(z, np.where(self.idle, 0, inner.f - self._push(z)), inner)
