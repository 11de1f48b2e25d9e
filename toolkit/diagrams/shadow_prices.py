"""One small complementarity problem at each of many places, such as the rays of a frontier."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.solver.functions import solve_mcp
from ...numerics.solver.stacked import StackedProblem, inverses, stacked_newton
from .agents import Misfit

_MOST_TRIES = 6000
# These lead to answers at which a cap leaves every factor free, so that its use would be 0/0.
_SLACKS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10)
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
        count, size = x.shape
        steps = 1e-7 * (np.abs(x) + 1e-3)
        moved = x[:, None] + np.eye(size + 1, size) * steps[:, None]
        every = self.part(np.repeat(np.arange(count), size + 1))
        gaps = every.evaluate(moved.reshape(-1, size)).reshape(count, size + 1, size)
        return np.swapaxes((gaps[:, :-1] - gaps[:, -1:]) / steps[..., None], 1, 2)

    def together(self, x: np.ndarray) -> _Answers:
        """Those that Newton's method solves."""
        with np.errstate(all="ignore"):
            inverse = inverses(self.part(np.arange(1)).jacobians(x[:1]))[0]
            x, f, _ = stacked_newton(self, x, inverse, _TOLERANCE)
            holds = np.abs(self.gaps(x, f)).max(axis=1) <= _TOLERANCE
        return dict(zip(self.places[holds].tolist(), self.unknowns(x)[holds], strict=True))

    def first_alone(self, x: np.ndarray) -> _Answers:
        """A search that fails would go on for a minute, so it is cut short."""
        first, tries = self.part(np.arange(1)), iter(range(_MOST_TRIES))
        reason = "the most that its sectors can make was not found at some prices"

        def gaps(x: np.ndarray) -> np.ndarray:
            if next(tries, None) is None:
                raise Misfit(reason)
            return first.evaluate(x[None])[0]

        try:
            found = solve_mcp(gaps, x[0], lower=0)
        except NoEquilibrium as error:
            raise Misfit(reason) from error
        return {float(self.places[0]): found.x * self.units[0]}


@dataclass
class _InLogs(_Problems):
    """Where every sector runs and no price is 0, the conditions are all but straight in logs.

    Each condition's gap times its unknown is to be `slack`, which keeps both above 0.
    """

    slack: float = 0
    lower = np.full(1, -np.inf)

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        unknowns = self.unknowns(x)
        more, less = self.formula(unknowns, self.places)
        return np.log(more / (less + self.slack / unknowns))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return np.exp(x) * self.units


def _in_logs(sides: _Sides, starts: _Answers, slack: float = 0) -> _Answers:
    if not starts:
        return {}
    units = np.array(list(starts.values()))
    return _InLogs(sides, np.array(list(starts)), units, slack).together(np.zeros_like(units))


def _from_inside(sides: _Sides, starts: _Answers) -> _Answers:
    """The slack falls in steps. Near a kink, a step is halved."""

    def step(known: _Answers, old: float, new: float, halvings: int) -> _Answers:
        found = _in_logs(sides, known, new)
        if halvings and (lost := {x: known[x] for x in known if x not in found}):
            middle = (old * new) ** 0.5
            found |= step(step(lost, old, middle, halvings - 1), middle, new, halvings - 1)
        return found

    found = _in_logs(sides, {x: np.maximum(start, 0.3) for x, start in starts.items()}, _SLACKS[0])
    for old, new in pairwise(_SLACKS):
        found = step(found, old, new, 5)
    return found


def _bounded(sides: _Sides, starts: _Answers, levels: int) -> tuple[_Problems, np.ndarray]:
    x = np.array(list(starts.values()))
    # Prices, which follow the levels, count in units of their starts: they can become tiny.
    units = np.where(x > 1e-25, x, 1)
    units[:, :levels] = 1
    return _Problems(sides, np.array(list(starts)), units), x / units


def solved(sides: _Sides, places: list[float], guesses: _Answers, levels: int) -> _Answers:
    """Each search starts from the nearest answer or guess. The quickest ways are tried first."""
    found: _Answers = {}

    def left() -> _Answers:
        """The starts of those still to be solved, with the best first."""
        asked, known = [x for x in places if x not in found], guesses | found
        distances, rows = np.abs(np.subtract.outer(asked, list(known))), list(known.values())
        return {asked[n]: rows[distances[n].argmin()] for n in distances.min(axis=1).argsort()}

    if all(each.min() > 0 for each in guesses.values()):
        found |= _in_logs(sides, left())
    while (starts := left()) and (more := _Problems.together(*_bounded(sides, starts, levels))):
        found |= more
    found |= _from_inside(sides, left())
    while starts := left():
        found |= _Problems.first_alone(*_bounded(sides, starts, levels))
    return found
