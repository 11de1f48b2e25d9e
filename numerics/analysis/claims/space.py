"""The economies that a claim ranges over, as points of a unit cube."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....common.errors import InputError, NoEquilibrium
from ...equilibrium.model import Solvable
from ...equilibrium.stack import FEWEST_MEMBERS, room_for
from ...equilibrium.together import Outcome, around, solved_together
from ...language.sets import element_labels, shape_of
from ...language.settings import Settings, by_name, general_first, select, to_array

MOST_DIMENSIONS = 1000


@dataclass(frozen=True)
class Interval:
    """One number's range. Multiples are drawn evenly in logs."""

    low: float
    high: float
    in_logs: bool = False

    def at(self, share: float) -> float:
        if self.in_logs:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + share * (self.high - self.low))

    def share(self, value: float) -> float:
        if self.low == self.high:
            return 0.0
        if self.in_logs:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class Space:
    """`ranges` gives settings a (low, high), and switches a list of choices. `scales` gives
    settings or data a range of multiples. Each element of a family varies on its own."""

    def __init__(
        self,
        model: Solvable,
        settings: Settings,
        ranges: Mapping[str, Sequence[Any]],
        scales: Mapping[str, Sequence[float]],
    ) -> None:
        switches, (settings, ranges, scales) = (
            model.switches,
            map(by_name, (settings, ranges, scales)),
        )
        self.settings = dict(settings)
        self.model, numerical = model.resolved(settings)
        self.values = self.model.system.values(numerical)
        self.choices = {
            k: [switches[k].choose(c) for c in v] for k, v in ranges.items() if k in switches
        }
        for key in ranges.keys() & scales.keys():
            raise InputError(f"'{key}' is in both ranges and scales. Keep one.")
        self.intervals: dict[str, Interval] = {}
        numerical_ranges = {key: pair for key, pair in ranges.items() if key not in switches}
        for given, multiples in ((scales, True), (numerical_ranges, False)):
            # The order given sets the order of the draws, but tax.NOR overrides tax.
            for key in (*given, *general_first(given)):
                self._add(key, given[key], multiples)
        self.size = len(self.intervals) + len(self.choices)
        self._solvable, self._first = model, dict[bytes, list[Outcome]]()

    def solved(self, points: Sequence[np.ndarray]) -> list[Outcome]:
        """The first batch is kept, since each claim with the same seed begins with it."""
        if (key := np.array(points).tobytes()) in self._first:
            return self._first[key]
        found = self._outcomes(list(map(self.at, points)))
        if not self._first and len(points) > 1:
            self._first[key] = found
        return found

    def _outcomes(self, draws: Sequence[Settings]) -> list[Outcome]:
        if len(draws) >= FEWEST_MEMBERS and not self.choices and room_for(self.model.system):
            with suppress(InputError, NoEquilibrium):
                return around(self._solvable.solve(self.at(self.nearest({}))), draws)
        return solved_together(self._solvable, {}, draws)

    def at(self, point: np.ndarray) -> dict[str, Any]:
        shares = iter(point.tolist())
        drawn: dict[str, Any] = {key: each.at(next(shares)) for key, each in self.intervals.items()}
        for key, choices in self.choices.items():
            drawn[key] = choices[min(int(next(shares) * len(choices)), len(choices) - 1)]
        return {**self.settings, **drawn}

    def nearest(self, values: Mapping[str, float]) -> np.ndarray:
        """The point with these values, and the middle of every other range."""
        shares = [i.share(values[k]) if k in values else 0.5 for k, i in self.intervals.items()]
        return np.array([*shares, *[0] * len(self.choices)])

    def _add(self, key: str, pair: Sequence[float], multiples: bool) -> None:
        setting = self.model.system.settable[self.model.system.settable_family(key)]
        if np.shape(pair) != (2,):
            raise InputError(f"The range of '{key}' is {pair!r}. Write it as (low, high).")
        low, high = (float(to_array(end, (), key)) for end in pair)
        if low > high or (multiples and (low <= 0 or setting.name not in self.values)):
            raise InputError(
                f"The range of '{key}' is {pair!r}. Put the low end first; multiples must be "
                "positive, and of something that has a value."
            )
        shape = shape_of(setting.indices)
        places = np.ravel(
            np.arange(int(np.prod(shape))).reshape(shape)[select(key, setting.indices)]
        )
        names = [
            ".".join([setting.name, *element_labels(setting.indices, place)])
            for place in places[: MOST_DIMENSIONS + 1].tolist()
        ]
        if len({*self.intervals, *names}) > MOST_DIMENSIONS:
            raise InputError(f"'{key}' takes the claim past {MOST_DIMENSIONS} numbers. Vary fewer.")
        if not multiples:
            for end in (low, high):
                setting.check(np.full(shape, end))
        for place, name in zip(places.tolist(), names, strict=True):
            unit = self.values[setting.name].flat[place] if multiples else 1.0
            if unit:
                self.intervals[name] = Interval(low * unit, high * unit, multiples)
