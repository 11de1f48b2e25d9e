"""One small complementarity problem at each of many places, such as the rays of a frontier."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.solver.functions import solve_mcp
from ...numerics.solver.stacked import StackedProblem, applied, inverses, stacked_newton
from .agents import Misfit

_MOST_TRIES = 6000
_MOST_STEPS_INSIDE = 60
_TOLERANCE = 1e-7
# From a row of unknowns for each of some places, to the two sides of each one's conditions.
_Sides = Callable[[np.ndarray, np.ndarray], np.ndarray]
# The unknowns at each place.
_Answers = dict[float, np.ndarray]


@dataclass
class _Problems(StackedProblem):
    """One for each of some places. Its unknowns count in `units`."""

    formula: _Sides
    places: np.ndarray
    units: np.ndarray
    lower, upper = np.zeros(1), np.full(1, np.inf)

    def part(self, members: np.ndarray) -> _Problems:
        return replace(self, places=self.places[members], units=self.units[members])

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        return np.subtract(*self.formula(self.unknowns(x), self.places))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return x * self.units

    def jacobians(self, x: np.ndarray) -> np.ndarray:
        return self.linearised(x)[1]

    def linearised(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gaps, and their slopes by differences."""
        count, size = x.shape
        steps = 1e-7 * (np.abs(x) + 1e-3)
        moved = x[:, None] + np.eye(size + 1, size) * steps[:, None]
        every = self.part(np.repeat(np.arange(count), size + 1))
        gaps = every.evaluate(moved.reshape(-1, size)).reshape(count, size + 1, size)
        return gaps[:, -1], np.swapaxes((gaps[:, :-1] - gaps[:, -1:]) / steps[..., None], 1, 2)


@dataclass
class _InLogs(_Problems):
    """Where every sector runs and no price is 0, the conditions are all but straight in logs."""

    lower = np.full(1, -np.inf)

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        return np.log(np.divide(*self.formula(self.unknowns(x), self.places)))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return np.exp(x) * self.units


def _in_logs(sides: _Sides, starts: _Answers) -> _Answers:
    """Those that Newton's method solves."""
    if not starts:
        return {}
    problems = _InLogs(sides, np.array(list(starts)), np.array(list(starts.values())))
    x = np.zeros_like(problems.units)
    inverse = inverses(problems.part(np.arange(1)).jacobians(x[:1]))[0]
    x, gaps, _ = stacked_newton(problems, x, inverse, _TOLERANCE)
    holds = np.abs(gaps).max(axis=1) <= _TOLERANCE
    return dict(zip(problems.places[holds].tolist(), problems.unknowns(x)[holds], strict=True))


def _from_inside(sides: _Sides, starts: _Answers) -> _Answers:
    """A primal-dual interior method: each unknown times its condition's slack falls towards 0.

    It reaches the answers at which a cap leaves every factor free, so that its use would be 0/0.
    """
    found: _Answers = {}
    places, x = np.array(list(starts)), np.maximum(list(starts.values()), 0.3)
    slack = 0.1 / x
    for _ in range(_MOST_STEPS_INSIDE):
        if not len(places):
            break
        # In these units every unknown is 1, so that a tiny price is differenced by a tiny step.
        gaps, slopes = _Problems(sides, places, x).linearised(np.ones_like(x))
        products = x * slack
        mean = products.mean(axis=1, keepdims=True)
        error = np.abs(x * gaps - products).max(axis=1, keepdims=True)
        aim = np.clip(error, 0.1 * mean, mean)
        matrices = x[..., None] * slopes + products[..., None] * np.eye(x.shape[1])
        step = applied(inverses(matrices), aim - x * gaps)
        changes = np.array([step, aim / products - 1 - step])
        length = 1 / np.maximum(np.max(-changes / 0.95, axis=(0, 2)), 1)[:, None]
        holds = (np.maximum(np.abs(x * gaps), -gaps) <= _TOLERANCE).all(axis=1)
        found.update(zip(places[holds].tolist(), x[holds], strict=True))
        goes_on = ~holds & np.isfinite(step).all(axis=1)
        x, slack = (np.array([x, slack]) * (1 + length * changes))[:, goes_on]
        places = places[goes_on]
    return found


def _alone(sides: _Sides, place: float, start: np.ndarray, levels: int) -> np.ndarray:
    """A search that fails would go on for a minute, so it is cut short."""
    # Prices, which follow the levels, count in units of their starts: they can become tiny.
    units = np.where(start > 1e-25, start, 1)
    units[:levels] = 1
    problem, tries = _Problems(sides, np.array([place]), units[None]), iter(range(_MOST_TRIES))
    reason = "the most that its sectors can make was not found at some prices"

    def gaps(x: np.ndarray) -> np.ndarray:
        if next(tries, None) is None:
            raise Misfit(reason)
        return problem.evaluate(x[None])[0]

    try:
        return solve_mcp(gaps, start / units, lower=0).x * units
    except NoEquilibrium as error:
        raise Misfit(reason) from error


def solved(sides: _Sides, places: list[float], guesses: _Answers, levels: int) -> _Answers:
    """Each search starts from the nearest answer or guess. The quickest ways are tried first."""
    found: _Answers = {}

    def left() -> _Answers:
        """The starts of those still to be solved, with the best first."""
        asked, known = [x for x in places if x not in found], guesses | found
        distances, rows = np.abs(np.subtract.outer(asked, list(known))), list(known.values())
        return {asked[n]: rows[distances[n].argmin()] for n in distances.min(axis=1).argsort()}

    with np.errstate(all="ignore"):
        found |= _from_inside(sides, left())
        if all(each.min() > 0 for each in guesses.values()):
            found |= _in_logs(sides, left())
    while starts := left():
        place, start = next(iter(starts.items()))
        found[place] = _alone(sides, place, start, levels)
    return found
