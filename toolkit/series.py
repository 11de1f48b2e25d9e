"""One result over time in several scenarios, and its gaps from a baseline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..numerics.equilibrium.listing import Row
from .wording import NEGLIGIBLE, by_sign, number

# One result's value in each period.
Course = dict[float, float]
# A level nearer to 0 than this is the solver's rounding, and has no percentage change.
LEAST_LEVEL = 1e-9


def when(period: float) -> str:
    return f"{'period ' * (period < 1000)}{period}"


@dataclass(frozen=True)
class Series:
    """`courses` are by scenario. Gaps are from the one that `baseline` names."""

    words: str
    unit: str
    courses: Mapping[str, Course]
    baseline: str

    @classmethod
    def of(cls, key: str, row: Row, courses: Mapping[str, Course], baseline: str) -> Series:
        words = ", ".join([row.meaning, *key.split(".")[1:]]) if row.meaning else key
        return cls(words, row.unit, courses, baseline)

    @property
    def usual(self) -> Course:
        return self.courses[self.baseline]

    @cached_property
    def measure(self) -> str:
        """What follows the number of a gap. There is no percentage of a baseline that reaches 0."""
        if self.unit.startswith("%"):
            return " points"
        levels = self.usual.values()
        is_positive = min(levels) > max(NEGLIGIBLE * max(levels), LEAST_LEVEL)
        return "%" if is_positive else f" {self.unit}".rstrip()

    @cached_property
    def gaps(self) -> dict[str, Course]:
        def gap(level: float, usual: float) -> float:
            found = (level - usual) * (100 / usual if self.measure == "%" else 1)
            return found if abs(found) > NEGLIGIBLE else 0.0

        return {
            name: {period: gap(course[period], usual) for period, usual in self.usual.items()}
            for name, course in self.courses.items()
            if name != self.baseline
        }

    def widest(self, name: str) -> float:
        """The first period in which a scenario is furthest from the baseline, to 6 digits."""
        gap = self.gaps[name]
        return max(gap, key=lambda period: float(f"{abs(gap[period]):.6g}"))

    def distance(self, name: str, period: float) -> str:
        """Such as "2.5% below"."""
        gap = self.gaps[name][period]
        size = f"{number(abs(gap))}{self.measure}"
        return by_sign(gap, f"{size} above", f"{size} below", "on")
