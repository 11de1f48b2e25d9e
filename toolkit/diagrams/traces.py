"""A market's quantity and prices, at many levels of the setting that moves it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import sympy
from scipy.interpolate import make_interp_spline

from ...common.errors import WalrasError
from ...numerics.equilibrium.members import rows_over
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.together import changed_together, nudged_together
from ...numerics.language.expressions import free_indices, reindex
from .agents import Misfit
from .levies import households

_STEPS = 96
_TOLERANCE = 1e-10
# The solves of a trace: a small model affords more.
_FEWEST, _MOST, _UNKNOWNS_IN_ALL = 9, 25, 400
_FEW_UNKNOWNS = 60
# How far two splines may differ, as a share of a curve's rise: between the stops, and beyond.
_ERRORS = 5e-4, 1e-2


class Trace:
    """The economy as some settings move together: through the `stops`, and some way beyond them
    and `more` where there is an equilibrium. `reach` says how far, below them and above.

    It is solved at a few rates, and read off a spline between them. Where what is `watched` bends
    too sharply for that, it is solved at more, and at last at every rate.
    """

    def __init__(
        self,
        solution: Solution,
        keys: Sequence[str],
        stops: Sequence[float],
        watched: Sequence[sympy.Expr],
        more: Sequence[float] = (),
        reach: tuple[float, float] | None = None,
        has_kink: bool = False,
    ) -> None:
        marks = sorted({*stops, *more})
        family = keys[0].partition(".")[0]
        setting = solution.model.settings[family]
        if family in solution.model.variables:
            solution = solution.changed(dict.fromkeys(keys, stops[-1]))
        if reach is None:
            far = max(0.6 * (marks[-1] - marks[0]), np.ptp(setting.span or [0]) / 4) or 0.4
            reach = min(far, 0.5), far
        inner = [np.linspace(a, b, _STEPS + 1) for a, b in pairwise(marks)]
        below, above = (np.linspace(0, each, 13) for each in reach)
        rates = np.unique(np.concatenate([marks[0] - below, *inner, marks[-1] + above]))
        rates = rates[setting.allows(rates)]
        for tried in _counts(solution.unknowns, len(rates), has_kink):
            if tried >= len(rates):
                self._solve(solution, keys, stops, rates)
                break
            even, step = np.linspace(rates[0], rates[-1], tried, retstep=True)
            apart = np.abs(even[:, None] - marks).min(axis=1) > 0.4 * step
            self._solve(solution, keys, stops, np.union1d(even[apart], marks))
            if self._is_smooth(rates, stops, watched):
                break
        self.start = self.solutions[int(np.abs(self._solved - stops[0]).argmin())]

    def _solve(
        self, solution: Solution, keys: Sequence[str], stops: Sequence[float], rates: np.ndarray
    ) -> None:
        changes = [dict.fromkeys(keys, rate) for rate in rates.tolist()]
        found = nudged_together(solution, changes, _TOLERANCE)
        inside = np.flatnonzero((rates >= min(stops)) & (rates <= max(stops))).tolist()
        left = [n for n in inside if found[n] is None]
        for n, each in zip(
            left, changed_together(solution, [changes[n] for n in left]), strict=True
        ):
            if not isinstance(each, Solution):
                raise Misfit(f"there is no equilibrium on the way, at {keys[0]} = {rates[n]:.3g}")
            found[n] = each
        # Beyond the stops a curve may as well end: to prove that nothing is there takes long.
        kept = inside.copy()
        for step, n in ((-1, inside[0]), (1, inside[-1])):
            while 0 <= (n := n + step) < len(rates) and (last := found[n - step]) is not None:
                try:
                    found[n] = last.nudged(changes[n], _TOLERANCE) if found[n] is None else found[n]
                except WalrasError:
                    break
                kept.append(n)
        self.solutions = [x for x in map(found.__getitem__, sorted(kept)) if x is not None]
        self.rates = self._solved = rates[sorted(kept)]
        self._weights = np.eye(len(self.rates))

    def _is_smooth(
        self, rates: np.ndarray, stops: Sequence[float], watched: Sequence[sympy.Expr]
    ) -> bool:
        """Lays a spline through the solves, and says whether one of lower degree agrees."""
        solved, alone = self._solved, self._weights
        if len(solved) < 6:
            return False
        self.rates = rates = rates[(rates >= solved[0]) & (rates <= solved[-1])]
        rough, self._weights = (make_interp_spline(solved, alone, k)(rates) for k in (3, 5))
        values = self.solved(watched)
        shares = np.where((rates >= min(stops)) & (rates <= max(stops)), *_ERRORS)[:, None]
        room = shares * np.ptp(values, axis=0) + 1e-8 * np.abs(values).max(axis=0)
        return bool((np.abs((rough - self._weights) @ values) <= room).all())

    def place(self, rate: float) -> int:
        return int(np.abs(self.rates - rate).argmin())

    def path(self, old: float, new: float) -> np.ndarray:
        """The places from one rate to another."""
        here, there = self.place(old), self.place(new)
        step = 1 if there >= here else -1
        return np.arange(here, there + step, step)

    def between(self, values: Iterable[Any]) -> np.ndarray:
        """From a number or a row for each solution, to one for each rate."""
        table = np.array(list(values))
        # What never moves is to stay exactly as it is.
        return np.asarray(table[0] + self._weights @ (table - table[0]))

    def read(self, key: sympy.Expr) -> np.ndarray:
        return self.between(self.solved([key])[:, 0])

    def solved(self, keys: Iterable[sympy.Expr]) -> np.ndarray:
        """A row for each solution, and a column for each key."""
        return np.hstack([rows_over(self.solutions, key, ()) for key in keys])

    def money(self, region: Sequence[str], start: Solution | None = None) -> np.ndarray:
        """What a unit of money is worth in that of the start, by the region's cost of living."""
        if not (people := households(self.start, region)):
            return np.ones(len(self.rates))
        utility, price = map(self.solved, zip(*people, strict=True))
        then = [(start or self.start)[pair[1]] for pair in people]
        return self.between(utility @ then / (utility * price).sum(axis=1))


def _counts(unknowns: int, rates: int, has_kink: bool) -> list[int]:
    """How many rates to solve at, in turn."""
    count = int(np.clip(_UNKNOWNS_IN_ALL // max(unknowns, 1), _FEWEST, _MOST))
    if unknowns > _FEW_UNKNOWNS:
        return [count, 3 * count, rates]
    # A small model's stack costs much the same, however many members it has.
    return [rates] if has_kink else [count, rates]


def running_total(weights: np.ndarray, moving: np.ndarray) -> np.ndarray:
    """The integral of weight × d(moving) up to each row, over all the columns."""
    steps = (weights[1:] + weights[:-1]) / 2 * np.diff(moving, axis=0)
    return np.append(0, np.cumsum(steps.reshape(len(steps), -1).sum(axis=1)))


def by_source(
    trace: Trace, money: np.ndarray, region: Sequence[str], here: int, there: int
) -> dict[str, float]:
    """Each term of a model's own welfare accounts, added up from one place to another."""
    accounts, terms = trace.start.model.accounts, dict[str, float]()
    if accounts is None:
        return terms
    own = () if accounts.together else free_indices(accounts.utility)
    at = dict(zip(own, region[0].split("."), strict=True)) if region else {}
    for source, pairs in accounts.sources.items():
        for pair in pairs:
            weight, moving = (reindex(each, at) for each in pair)
            over = [*dict.fromkeys([*own * (not at), *free_indices(sympy.Tuple(weight, moving))])]
            first, last = (trace.solutions[n].array(moving) for n in (0, -1))
            if not np.array_equal(first, last):
                weights, levels = (
                    trace.between(rows_over(trace.solutions, x, over)) for x in (weight, moving)
                )
                sums = running_total(money[:, None] * weights, levels)
                terms[source] = terms.get(source, 0) + sums[there] - sums[here]
    return terms
