"""Aimed searches: for the economy that z3 describes, and for one that is not interior."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, product
from typing import Any

import numpy as np
import sympy

from ....common.errors import InputError, NoEquilibrium
from ...equilibrium.model import Solution
from ...language.settings import key_of
from .positivity import Region
from .search import Search, Visit
from .theorem import Theorem

_MOST_CORNERS = 16
_MOST_PINNED, _MOST_MATCHED = 6, 15
_MOST_STEPS = 40
_HALVINGS = 6

Values = Mapping[sympy.Expr, Any]


class _Over(Exception):
    """There is no call to search on."""


class Probes:
    """Past the `deadline`, in processor time, a search raises `TimeoutError`."""

    def __init__(self, search: Search, deadline: float) -> None:
        self.search, self.deadline, self.space = search, deadline, search.space

    def explore(self) -> None:
        """Look for a failure at the ranges' corners, and downhill from the smallest margin."""
        with contextlib.suppress(_Over):
            self._descend(lambda each: each.margin)

    def calibrate(self, theorem: Theorem, region: Region, example: Values) -> None:
        """Look for settings and data whose equilibrium fails as z3's `example` does."""
        start = min(self.search.kept, key=lambda each: each.margin)
        with contextlib.suppress(_Over):
            self._tried(self._point(theorem, start, example))
            self._at_known_shares(theorem, region, start)
            self._match(theorem, start, example)

    def corner(self, assumed: Sequence[sympy.Expr]) -> sympy.Expr | None:
        """One of these that is not above 0 in some economy, if such a one is found."""
        broken: list[sympy.Expr] = []
        sizes: dict[sympy.Expr, float] = {}

        def room(visit: Visit) -> float:
            levels = {each: _level(visit.solution, each) for each in assumed}
            broken.extend(each for each, level in levels.items() if level <= 0)
            if broken:
                raise _Over
            return min(level / sizes.setdefault(each, level) for each, level in levels.items())

        with contextlib.suppress(_Over):
            if assumed:
                self._descend(room)
        return broken[0] if broken else None

    def _tried(self, point: np.ndarray) -> Visit | None:
        if self.search.counterexample:
            raise _Over
        if time.process_time() > self.deadline:
            raise TimeoutError
        visit = self.search.probe(np.clip(point, 0, 1))
        if self.search.counterexample:
            raise _Over
        return visit

    def _descend(self, loss: Callable[[Visit], float]) -> None:
        """From the best of the economies so far and the ranges' corners, one setting at a time."""
        size, best = self.space.size, min(self.search.kept, key=loss)
        random = np.random.default_rng(0)
        corners = (
            np.array(list(product((0.0, 1.0), repeat=size)))
            if 2**size <= _MOST_CORNERS
            else random.integers(0, 2, (_MOST_CORNERS, size)) * 1.0
        )
        best = min(chain([best], filter(None, map(self._tried, corners))), key=loss)
        steps = product((2.0**-k for k in range(_HALVINGS)), range(size), (1, -1))
        for _, (stride, place, side) in zip(range(_MOST_STEPS + 2 * size), steps, strict=False):
            point = np.clip(best.point + side * stride * (np.arange(size) == place), 0, 1)
            if (point != best.point).any() and (visit := self._tried(point)):
                best = min(best, visit, key=loss)

    def _point(self, theorem: Theorem, start: Visit, values: Values) -> np.ndarray:
        """The settings that these values name, and otherwise those of `start`."""
        point, keys, flows = start.point.copy(), list(self.space.intervals), theorem.flows
        for atom in theorem.family.ranges if values else ():
            key = key_of(theorem.family.meanings[atom])
            if key in keys and flows.ring.degrees(flows.values[atom].top):
                numbers = {each: float(values.get(each, 1)) for each in flows.meanings}
                if flows.ring.value(flows.values[atom].bottom, numbers):
                    interval, value = self.space.intervals[key], flows.values[atom].value(numbers)
                    low, high = sorted((interval.low, interval.high))
                    point[keys.index(key)] = interval.share(min(max(value, low), high))
        return point

    def _at_known_shares(self, theorem: Theorem, region: Region, start: Visit) -> None:
        """z3 chooses the settings while the flows stay those of a solved economy. Elasticities
        leave a benchmark's flows alone, and where flows do move, the next round follows them."""
        visit: Visit | None = start
        for _ in range(_MOST_PINNED):
            if visit is None:
                return
            numbers = theorem.numbers(visit.solution)
            pinned = {k: v for k, v in numbers.items() if k not in region.ranges}
            answer = theorem.failure(region, 0.1, pinned)
            if not answer.can_hold:
                return
            visit = self._tried(self._point(theorem, visit, {**numbers, **answer.values, **pinned}))

    def _match(self, theorem: Theorem, start: Visit, example: Values) -> None:
        """Calibrate: the settings and data that come nearest to the example's shares."""
        from scipy.optimize import least_squares

        flows = theorem.flows
        used = {
            symbol
            for statements in theorem.stated.values()
            for ratio, _ in statements
            for symbol in flows.ring.degrees(flows.region.parted(ratio)[1])
        }
        symbols = sorted(used & example.keys(), key=str)
        is_flow = np.array([each not in theorem.family.meanings for each in symbols], dtype=bool)

        def placed(values: Values) -> np.ndarray:
            found = np.array([float(values[each]) for each in symbols])
            if is_flow.any():  # Only their proportions count.
                logs = np.log(np.maximum(found[is_flow], 1e-12))
                found[is_flow] = logs - logs.mean()
            return found

        def gaps(point: np.ndarray) -> np.ndarray:
            self._tried(point)
            try:
                return placed(theorem.numbers(self.search.model.solve(self.space.at(point)))) - goal
            except (InputError, NoEquilibrium):
                return np.full(len(goal), 100.0)

        goal = placed(example)
        if symbols and self.space.size:
            first = np.clip(self._point(theorem, start, example), 0.01, 0.99)
            least_squares(gaps, first, bounds=(0, 1), diff_step=1e-4, max_nfev=_MOST_MATCHED)


def _level(solution: Solution, expression: sympy.Expr) -> float:
    try:
        return float(solution.array(expression))
    except InputError:  # It divides by a level that has reached 0.
        return 0.0
