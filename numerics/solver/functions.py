"""The solver for a plain numpy function."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ...common.calls import checks_arguments
from ...common.errors import InputError, InputTypeError, NoEquilibrium
from ...common.kinds import a_function, described
from ...common.lookups import explains_attributes
from .attempts import given_up
from .central_path import central_path
from .differences import Differences, Structure
from .first_attempts import first_attempts
from .homotopy import proximal
from .matrices import DenseJacobian, Matrix, SparseJacobian
from .newton import Attempt, levenberg_marquardt, newton
from .pivoting import pivot
from .problem import Jacobian, Point, Problem
from .sparse_lu import SPARSE_FROM

Function = Callable[[np.ndarray], Any]


@explains_attributes("result", "The solution is its .x.")
@dataclass(frozen=True)
class McpSolution:
    """The solution `x`, the function's values `f` there, and the largest remaining gap.

    `iterations` counts every step and pivot, those of attempts that failed included.
    """

    x: np.ndarray
    f: np.ndarray
    residual: float
    iterations: int


@checks_arguments(f=a_function, jacobian=a_function)
def solve_mcp(
    f: Function,
    x0: Any,
    lower: Any = 0.0,
    upper: Any = np.inf,
    *,
    jacobian: Function | None = None,
    tolerance: float = 1e-10,
) -> McpSolution:
    """Solve a mixed complementarity problem that is given as a plain function.

    Find lower ≤ x ≤ upper at which each f(x)[i] is 0, or positive with x[i] at its lower bound, or
    negative with x[i] at its upper bound.

    Args:
        f: Maps a vector of length n to another.
        x0: The first guess.
        lower, upper: Numbers or vectors. Equal bounds fix a variable.
        jacobian: Gives the n × n derivative, dense or sparse. By default differences stand in for
            it.
        tolerance: Absolute, but never finer than the rounding of f's own terms.

    Returns: The solution `x`, with `f` there, `residual` and `iterations`. It raises
    `NoEquilibrium` if none is found.

    >>> import walras
    >>> walras.solve_mcp(lambda x: [x[0] - 2, x[1] + 1], [1, 1]).x.round(6).tolist()
    [2.0, 0.0]
    """
    problem = _Function(f, jacobian, x0, lower, upper, tolerance)
    best, work = None, 0
    for attempt in _attempts(problem, tolerance):
        work += attempt.iterations
        if attempt.converged:
            x, values = problem.whole(attempt.point.x), attempt.point.state
            return McpSolution(x, values, attempt.residual, work)
        best = attempt if best is None or attempt.residual < best.residual else best
    assert best is not None
    gaps = np.nan_to_num(np.abs(problem.gaps(best.point)), nan=np.inf, posinf=np.inf)
    x, values = problem.whole(best.point.x), best.point.state
    worst = [problem.free[i] for i in np.argsort(-gaps)[:3] if gaps[i] > 0]
    listed = "; ".join(f"f[{i}] = {values[i]:.3g} at x[{i}] = {x[i]:.3g}" for i in worst)
    raise NoEquilibrium(
        f"No solution was found. The worst conditions: {listed}. "
        "Check the function and the bounds, or try another start."
    )


def _attempts(problem: _Function, tolerance: float) -> Iterator[Attempt]:
    for start in problem.starts():
        if (yield from first_attempts(problem, start, tolerance)):
            return
        for method in (_with_a_numeraire, _with_damping, pivot, central_path, _proximal):
            yield method(problem, start, tolerance)


def _proximal(problem: _Function, x: np.ndarray, tolerance: float) -> Attempt:
    """Briefly, since it is tried up to four times before a problem is refused."""
    return proximal(problem, x, tolerance, rounds=50)


def _with_damping(problem: _Function, x: np.ndarray, tolerance: float) -> Attempt:
    before = problem.steps
    return replace(levenberg_marquardt(problem, x, tolerance), iterations=problem.steps - before)


def _with_a_numeraire(problem: _Function, x: np.ndarray, tolerance: float) -> Attempt:
    """Where no price is fixed, all can slide towards zero together. So hold the first unknown
    and drop its condition, which Walras' law restores; then verify the whole problem."""
    if not (len(x) > 1 and x[0] > 0):
        return given_up(problem, x, 0)
    lower, upper = problem.template.copy(), problem.template.copy()
    lower[problem.free], upper[problem.free] = problem.lower, problem.upper
    lower[problem.free[0]] = upper[problem.free[0]] = x[0]
    held = _Function(problem.f, problem.slopes, problem.whole(x), lower, upper, tolerance)
    for method in (newton, _proximal):
        if (attempt := method(held, x[1:], tolerance / 100)).converged:
            whole = newton(problem, np.append(x[0], attempt.point.x), tolerance)
            return replace(whole, iterations=held.steps + whole.iterations)
    return given_up(problem, x, held.steps)


class _Function(Problem):
    def __init__(
        self,
        f: Function,
        slopes: Function | None,
        x0: Any,
        lower: Any,
        upper: Any,
        tolerance: float,
    ) -> None:
        self.f, self.slopes, self.tolerance = f, slopes, tolerance
        start, lower, upper = _checked(x0, lower, upper)
        self.template = np.clip(start, lower, upper)
        self.free = np.flatnonzero(lower < upper)
        self.lower, self.upper = lower[self.free], upper[self.free]
        self.scale = np.ones(len(self.free))
        self.steps = 0
        self._structure = Structure(self)
        self._last_slopes: tuple[np.ndarray, Matrix] | None = None

    def starts(self) -> list[np.ndarray]:
        """The user's start, and then a point of order 1 that is off every bound."""
        given = self.template[self.free]
        margin = np.minimum((self.upper - self.lower) / 2, 1)
        inside = np.clip(np.zeros(len(given)), self.lower + margin, self.upper - margin)
        return [given] if np.array_equal(given, inside) else [given, inside]

    def whole(self, x: np.ndarray) -> np.ndarray:
        whole = self.template.copy()
        whole[self.free] = x
        return whole

    def evaluate(self, x: np.ndarray) -> Point:
        try:
            with np.errstate(all="ignore"):
                values = _as_values(self.f(self.whole(x)))
        except ArithmeticError:
            values = np.full(len(self.template), np.nan)
        if values.shape != self.template.shape:
            raise InputError(
                f"f returned shape {values.shape} for {len(self.template)} unknowns. "
                "It must return one value for each."
            )
        return Point(x, values[self.free] / self.scale, values)

    def jacobian(self, point: Point) -> Jacobian:
        self.steps += 1
        return self._jacobian(point)

    def _jacobian(self, point: Point) -> Jacobian:
        if self.slopes is None:
            return Differences(self._structure, point, self.scale)
        if self._last_slopes is None or not np.array_equal(self._last_slopes[0], point.x):
            self._last_slopes = point.x, self._among_the_free(self.slopes(self.whole(point.x)))
        matrix = self._last_slopes[1]
        if isinstance(matrix, np.ndarray):
            return DenseJacobian(matrix / self.scale[:, None], self.scale)
        matrix = matrix.copy()
        matrix.data /= np.repeat(self.scale, np.diff(matrix.indptr))
        return SparseJacobian(matrix, self.scale)

    def _among_the_free(self, slopes: Any) -> Matrix:
        """Stored as its structure suits, whichever way the user gave it."""
        size, free = len(self.template), self.free
        matrix = slopes if sparse.issparse(slopes) else np.asarray(slopes, dtype=float)
        if matrix.shape != (size, size):
            raise InputError(f"jacobian returned shape {matrix.shape}. It must be n × n.")
        if not sparse.issparse(matrix):
            places = np.flatnonzero(matrix != 0)
            if len(places) > size**2 / 15 or size < SPARSE_FROM:
                return matrix[np.ix_(free, free)]
            matrix = sparse.coo_array((matrix.flat[places], divmod(places, size)), matrix.shape)
        matrix = sparse.csr_array(matrix, dtype=float, copy=True)
        return matrix if len(free) == size else matrix[free][:, free]

    def rescaled(self, point: Point) -> Point:
        """Allow for rounding: a balance of billions cannot be met to 1e-10."""
        signs = np.where(np.arange(len(point.x)) % 3, 1.0, -0.7)
        terms = np.abs(self._jacobian(point).times(signs * point.x)) * self.scale
        self.scale = np.maximum(1, np.nan_to_num(terms, posinf=0) * 1e-13 / self.tolerance)
        return Point(point.x, point.state[self.free] / self.scale, point.state)


def _as_values(returned: Any) -> np.ndarray:
    try:
        return np.array(returned, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        words = f"f returned {described(returned)}. It must return one number for each unknown."
        raise InputTypeError(words) from None


def _checked(x0: Any, lower: Any, upper: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if hasattr(x0, "axes"):
        lower, upper = (_in_order(each, x0) for each in (lower, upper))
    try:
        start = np.array(x0, dtype=float, ndmin=1)
        low, high = (np.full(start.shape, each, dtype=float) for each in (lower, upper))
    except (TypeError, ValueError):
        raise InputError(
            "x0 must be a vector of numbers, and each bound a number or a vector as long as x0."
        ) from None
    if start.ndim != 1 or not np.isfinite(start).all():
        raise InputError("x0 must be one vector of finite numbers.")
    sound = (low <= high) & (low < np.inf) & (high > -np.inf)
    if not sound.all():
        i = np.argmin(sound)
        raise InputError(f"No x[{i}] lies between {low[i]:g} and {high[i]:g}. Correct its bounds.")
    return start, low, high


def _in_order(values: Any, like: Any) -> Any:
    """A pandas Series, in the order of another's labels."""
    if not hasattr(values, "axes") or values.index.equals(like.index):
        return values
    if not values.index.is_unique or set(values.index) != set(like.index):
        raise InputError("A bound is labelled unlike x0. Give it each of x0's labels once.")
    return values.reindex(like.index)
