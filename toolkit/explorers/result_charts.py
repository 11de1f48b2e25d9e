"""Any model's results as charts and a table, beside what they were before the shock."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import NamedTuple

from ...common.errors import WalrasError
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.readings import Key
from ..axes import period_ticks
from ..charts import GREY, PALETTE, Bar, Bars, Curve, Lines
from ..series import LEAST_LEVEL
from ..wording import number
from . import clicks, svg, terms
from .lenses import Result, results_of

_MOST_BARS, _MOST_TOGETHER = 8, 5
_HEIGHT = 190


class Reading(NamedTuple):
    """`before` is NaN where there is nothing to compare with."""

    result: Result
    value: float
    before: float

    @property
    def change(self) -> float:
        """In percent of its size before. NaN for what was 0, or is itself a percentage."""
        if "%" in self.result.unit or not abs(self.before) > LEAST_LEVEL:
            return math.nan
        return round(100 * (self.value - self.before) / abs(self.before), 7) + 0.0

    @property
    def has_moved(self) -> bool:
        return abs(self.value - self.before) > LEAST_LEVEL * (1 + abs(self.before))


Families = Mapping[str, Sequence[Reading]]


def read(shown: Mapping[str, Key], now: Solution, before: Solution | None) -> Families:
    families = {}
    for name, key in shown.items():
        old: Mapping[tuple[str, ...], float] = {}
        with suppress(WalrasError):  # A ratio of two changes is 0/0 with no shock.
            old = {} if before is None else before.elements(key)
        families[name] = [
            Reading(each, value, old.get(each.labels, math.nan))
            for each, value in zip(
                results_of(now, name, key), now.elements(key).values(), strict=True
            )
        ]
    return families


class ResultCharts:
    """What moves at the `opening` comes first, and keeps its place from then on."""

    def __init__(self, opening: Families) -> None:
        self._still = {x for x, own in opening.items() if not any(y.has_moved for y in own)}
        most = [
            max(moved, key=lambda each: abs(each.change))
            for own in opening.values()
            if not _is_path(own) and (moved := [x for x in own if abs(x.change) > 0])
        ]
        most.sort(key=lambda each: -abs(each.change))
        self._changing = [each.result.name for each in most[:_MOST_TOGETHER]]

    def around(
        self, looks: Sequence[svg.Chart], families: Families, pinned: Families
    ) -> list[svg.Chart]:
        """With the page's other charts in their place. Paths through time say most, so two lead."""
        ordered = dict(sorted(families.items(), key=lambda each: each[0] in self._still))
        paths = [_path(own, pinned.get(name, ())) for name, own in ordered.items() if _is_path(own)]
        leading = 2 * (len(paths) >= 2)
        levels = _levels({name: x for name, x in ordered.items() if not _is_path(x)}, pinned)
        rest: list[Bars | Lines] = [*paths[leading:], *self._changes(families, pinned), *levels]
        first, last = ([svg.paint(x, _HEIGHT) for x in each] for each in (paths[:leading], rest))
        return [*first, *looks, *last]

    def _changes(self, families: Families, pinned: Families) -> list[Bars]:
        def bars(source: Families) -> list[Bar]:
            named = {x.result.name: x for own in source.values() for x in own}
            return [
                Bar(each.result.words, each.change, tag=clicks.tag(name))
                for name in self._changing
                if (each := named.get(name))
            ]

        if not self._changing[1:]:
            return []
        return [Bars("What the shock changes", "% change", bars(families), bars(pinned))]


def _levels(families: Families, pinned: Families) -> Iterator[Bars]:
    """Single numbers share a scale if they have one unit, or are all "Price of" something."""
    groups: dict[tuple[str, str, str], list[str]] = {}
    for name, (first, *rest) in families.items():
        unit = first.result.unit
        kind = unit or first.result.meaning.partition(" of ")[0]
        groups.setdefault((name * bool(rest), kind, unit), []).append(name)
    for (_, kind, unit), every in groups.items():
        for names in (every[n : n + _MOST_TOGETHER] for n in range(0, len(every), _MOST_TOGETHER)):
            now, old = ([x for n in names for x in each.get(n, ())] for each in (families, pinned))
            title = now[0].result.meaning + f", the first {_MOST_BARS}" * (len(now) > _MOST_BARS)
            if names[1:]:
                title = f"Results in {unit}" if unit else kind
            # A percentage change is 0 before, which needs no bar.
            is_paired = any(abs(x.before) >= (LEAST_LEVEL if "%" in unit else 0) for x in now)
            now_bars, old_bars = (_bars(x, kind * bool(names[1:]), is_paired) for x in (now, old))
            yield Bars(title, unit, now_bars, [x for x in old_bars if x.series != "before"])


def _bars(readings: Sequence[Reading], kind: str, is_paired: bool) -> list[Bar]:
    """Results of one `kind` go by the rest of their names, and one result's elements by theirs."""
    bars = []
    for result, value, before in readings[:_MOST_BARS]:
        name = result.words.removeprefix(f"{kind} of ") if kind else result.element
        bars += [Bar(name, round(before, 12), GREY, series="before")] * is_paired
        bars.append(Bar(name, value, tag=clicks.tag(result.name), series="now" * is_paired))
    return bars


def _is_path(readings: Sequence[Reading]) -> bool:
    """Whether it is a long result over a set whose labels are numbers, such as years."""
    labels = [each.result.labels for each in readings]
    return len(labels) > _MOST_BARS and all(len(x) == 1 and x[0].isdecimal() for x in labels)


def _path(readings: Sequence[Reading], pinned: Sequence[Reading]) -> Lines:
    first, places = readings[0].result, [float(each.result.labels[0]) for each in readings]
    across = first.element.removesuffix(first.labels[0]).strip().capitalize()
    now = Curve(places, [each.value for each in readings], PALETTE[0])
    lines = Lines(first.meaning, across, first.unit, {"": now}, ticks=period_ticks(places))
    if not math.isnan(readings[0].before):
        before = Curve(places, [each.before for each in readings], GREY)
        lines = replace(lines, curves={"before": before, "now": now})
    old = Curve(places, [each.value for each in pinned]) if len(pinned) == len(places) else None
    return terms.with_pinned(lines, old)


def table(families: Families, pinned: Families) -> str:
    readings = [each for own in families.values() for each in own]
    earlier = {each.result.name: each.value for own in pinned.values() for each in own}
    columns = {
        "Before": [_written(each.before) for each in readings],
        "Value": [_written(each.value) for each in readings],
        "Pinned": [_written(earlier.get(each.result.name, math.nan)) for each in readings],
        "Change, %": ["" if math.isnan(x.change) else number(x.change, 3, "+") for x in readings],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    rows = []
    for place, (result, *_) in enumerate(readings):
        tags = {"Value": clicks.tag(result.name)}
        numbers = "".join(
            f'<td class="number" {tags.get(title, "")}>{cells[place]}</td>'
            for title, cells in columns.items()
        )
        rows.append(
            f"<tr><td>{escape(result.words)}</td>{numbers}<td>{escape(result.unit)}</td></tr>"
        )
    titles = "".join(f'<th class="number">{title}</th>' for title in columns)
    head = f"<th>Result</th>{titles}<th>Unit</th>"
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def _written(value: float) -> str:
    return "" if math.isnan(value) else f"{round(value, 12) + 0.0:.6g}"
