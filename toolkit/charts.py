"""A chart as plain data, and the colours of every figure.

`plotting.py` paints one with matplotlib, and `explorers/svg.py` as SVG.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle, groupby
from typing import Any, NamedTuple

from .wording import number

# Okabe and Ito's colours, which survive colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#B8A900", "#777777")
INK, GREY = "#222222", "#888888"
# Wherever our numbers stand beside a paper's.
WHOSE = {"Paper": "#999999", "Ours": PALETTE[0]}
# The keys of what a formula's terms leave unexplained, and of their total.
GAP, TOTAL = "?", "total"


def term_colour(key: str) -> str:
    """A lettered term has the same colour everywhere; its primed twin shares it."""
    colours = PALETTE[:-1]  # The last is grey, which is kept for a paper's numbers.
    return GREY if key == GAP else colours[(ord(key[0]) - ord("a")) % len(colours)]


def plain(text: str) -> str:
    """Text that matplotlib will not take for mathematics."""
    return text.replace("$", r"\$")


class Bar(NamedTuple):
    """It runs from `base` to `base + value`. A value of NaN is missing, and not 0.

    A live page gives it the attributes in `tag`, or links it to the `term` with that key. `short`
    replaces the name where there is no room for it, and `label` the value written at its tip.
    """

    name: str
    value: float
    colour: str = PALETTE[0]
    base: float = 0.0
    tag: str = ""
    term: str = ""
    series: str = ""
    short: str = ""
    label: str = ""

    @property
    def length(self) -> float:
        return 0.0 if math.isnan(self.value) else self.value

    @property
    def tip(self) -> float:
        return self.base + self.length

    def written(self, digits: int = 3, sign: str = "") -> str:
        if math.isnan(self.value):
            return "no figure"
        return self.label or number(self.value, digits, sign)


@dataclass(frozen=True)
class Bars:
    """Bars on one scale, which is ruled at `origin`. `pinned` are earlier ones, drawn in dashes.

    Where bars belong to series, each row has one of every series, in the same order.
    """

    title: str
    unit: str
    bars: Sequence[Bar]
    pinned: Sequence[Bar] = ()
    origin: float = 0.0
    is_waterfall: bool = False

    @property
    def series(self) -> dict[str, str]:
        """Each one's colour."""
        return {bar.series: bar.colour for bar in self.bars if bar.series}

    @property
    def rows(self) -> list[Sequence[Bar]]:
        count = max(len(self.series), 1)
        return [self.bars[start : start + count] for start in range(0, len(self.bars), count)]

    @property
    def values(self) -> list[float]:
        return [self.origin, *(bar.tip for bar in (*self.bars, *self.pinned))]

    def earlier(self, bar: Bar) -> Bar | None:
        return next((x for x in self.pinned if (x.name, x.series) == (bar.name, bar.series)), None)


class Curve(NamedTuple):
    """It breaks where y is NaN. One that `shows_points` has too few of them to pass for smooth."""

    x: Sequence[float]
    y: Sequence[float]
    colour: str = PALETTE[0]
    dashed: bool = False
    tag: str = ""
    shows_points: bool = False

    @property
    def runs(self) -> list[list[tuple[float, float]]]:
        """The points of each unbroken stretch."""
        stretches = groupby(zip(self.x, self.y, strict=True), lambda point: math.isnan(point[1]))
        return [list(run) for is_gap, run in stretches if not is_gap]


class Mark(NamedTuple):
    """A point. Its name goes above it, or below if it is hollow, so that two can coincide."""

    name: str
    x: float
    y: float
    colour: str = INK
    is_hollow: bool = False

    @property
    def reading(self) -> str:
        return f"{self.name}: " * bool(self.name) + f"{number(self.y)} at {number(self.x)}"


@dataclass(frozen=True)
class Lines:
    """Curves by name, and marked points. `rules` are upright lines, by name.

    `ticks` replace the usual ones across. `shaded` names two curves, to shade what lies between.
    """

    title: str
    across: str
    up: str
    curves: Mapping[str, Curve]
    marks: Sequence[Mark] = ()
    rules: Mapping[str, float] = field(default_factory=dict)
    ticks: Mapping[float, str] = field(default_factory=dict)
    shaded: tuple[str, str] | None = None

    @property
    def xs(self) -> list[float]:
        """With those at which a curve breaks, so that the break is seen."""
        along = (x for curve in self.curves.values() for x in curve.x)
        return _known([*along, *(mark.x for mark in self.marks), *self.rules.values()])

    @property
    def values(self) -> list[float]:
        along = (y for curve in self.curves.values() for y in curve.y)
        return _known([*along, *(mark.y for mark in self.marks)])

    @property
    def ends(self) -> dict[str, float]:
        """The height at which each curve ends, from the highest."""
        found = {name: runs[-1][-1][1] for name, x in self.curves.items() if (runs := x.runs)}
        return dict(sorted(found.items(), key=lambda end: -end[1]))

    @property
    def outline(self) -> Iterator[tuple[float, float]]:
        """Around what is shaded."""
        for name, way in zip(self.shaded or (), (1, -1), strict=False):
            yield from [point for run in self.curves[name].runs for point in run][::way]


def _known(values: Iterable[float]) -> list[float]:
    return [each for each in values if not math.isnan(each)] or [0.0]


def grouped_bars(
    title: str, unit: str, rows: Mapping[str, Sequence[Any]], series: Sequence[str] = ()
) -> Bars:
    """A row's values are in the order of the series. One that is None or blank is missing.

    The series "Paper" and "Ours" have their own colours.
    """
    colours = {name: WHOSE.get(name, hue) for name, hue in zip(series, cycle(PALETTE))}
    bars = [
        Bar(row, math.nan if value is None or value == "" else value, colour, series=name)
        for row, values in rows.items()
        for (name, colour), value in zip((colours or {"": PALETTE[0]}).items(), values, strict=True)
    ]
    return Bars(title, unit, bars)


def waterfall(
    title: str, unit: str, steps: Iterable[Bar], end: Bar, start: Bar | None = None
) -> Bars:
    """Each step begins where the last bar ended. The `start` and the `end` stand on 0.

    The end is drawn as given, so steps that do not add up to it are seen to miss it.
    """
    bars = [start] if start else []
    for step in steps:
        bars.append(step._replace(base=bars[-1].tip if bars else 0.0))
    return Bars(title, unit, [*bars, end], is_waterfall=True)
