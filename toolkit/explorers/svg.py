"""Charts painted as SVG, for the explorers.

matplotlib needs most of a slider's 200 ms to draw one figure, and an image flickers as it loads.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np

from ..axes import padded, tick_label, ticks, upright
from ..charts import GREY as GREY
from ..charts import INK, PALETTE, TOTAL, Bar, Bars, Lines
from ..wording import number
from . import clicks
from .scales import held

WIDTH, LEFT, TOP, _BOTTOM = 450, 66, 44, 44
HALO = 'stroke="white" stroke-width="3" paint-order="stroke"'
_PINNED = f'fill="none" stroke="{INK}" stroke-dasharray="4 3"'
# More rows of bars than this go by their short names.
_MOST_NAMED = 5
# A curve's name: the height of a line, and its most letters.
_ROW, _WIDEST = 13, 20


class Chart:
    """A titled frame, and the SVG that has been drawn in it."""

    def __init__(
        self, title: str, across: str, up: str, height: int = 290, right: int = 14
    ) -> None:
        self.height, self.right, self.floor = height, WIDTH - right, height - _BOTTOM
        self.parts: list[str] = []
        self.title = title
        lines = textwrap.wrap(title, 54, max_lines=3, placeholder="…")
        self.under_title = min(14 + 16 * len(lines), TOP - 2)
        for row, line in enumerate(lines):
            self.text(WIDTH / 2, 15 + 16 * row, line, 'font-weight="bold" font-size="14"')
        across, up = cut(across, 68), cut(up, (height - 10) // 5)
        self.text(max((LEFT + self.right) / 2, 3.3 * len(across)), height - 6, across)
        middle = (TOP + self.floor) / 2
        self.text(12, middle, up, f'transform="rotate(-90 12 {middle})" {_fitted(up, height - 20)}')

    def text(self, x: float, y: float, words: str, style: str = "", anchor: str = "middle") -> None:
        self.parts.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {style}>{escape(words)}</text>'
        )

    def line(self, xs: Iterable[float], ys: Iterable[float], colour: str, style: str = "") -> None:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        self.parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" {style}/>')

    def box(self, x: float, y: float, width: float, height: float, style: str) -> None:
        self.parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" {style}/>'
        )

    @contextmanager
    def group(self, hint: str, tag: str = "") -> Iterator[None]:
        """What is drawn inside shows the `hint` on hover. `tag` has any attributes."""
        self.parts.append(f"<g {tag}><title>{escape(hint)}</title>")
        yield
        self.parts.append("</g>")

    def vertical_axis(self, values: Sequence[float]) -> Callable[[Any], Any]:
        """Draws the axis, and gives the map from values to the page."""
        low, high = upright(held(min(values), max(values)))
        place = linear(low, high, self.floor, TOP)
        for tick in ticks(low, high):
            self.line((LEFT, self.right), [place(tick)] * 2, "#dddddd" if tick else INK)
            self.text(LEFT - 5, place(tick) + 4, tick_label(tick), anchor="end")
        return place


def cut(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1]}…"


def linear(low: float, high: float, start: float, end: float) -> Callable[[Any], Any]:
    stretch = np.float64(end - start) / (high - low)
    return lambda value: start + (value - low) * stretch


def term_tag(key: str) -> str:
    """The attributes by which all that shows one term is lit together, and explained."""
    return f'data-term="{key.encode().hex()}" ' * (key != TOTAL) + clicks.tag(key)


def paint(described: Bars | Lines, height: int = 290) -> Chart:
    if isinstance(described, Lines):
        return _lines(described, height)
    return (_lying_bars if _lies_down(described, height) else _bars)(described, height)


def _lines(shown: Lines, height: int) -> Chart:
    names = _end_labels(shown.curves, (height - TOP - _BOTTOM) // _ROW)
    right = 14 + round(6.5 * max((len(x) for each in names.values() for x in each), default=0))
    chart = Chart(shown.title, shown.across, shown.up, height, right)
    y, span = chart.vertical_axis(shown.values), padded(shown.xs, 0.02)
    x = linear(*span, LEFT, chart.right)
    for tick, words in (shown.ticks or {at: tick_label(at) for at in ticks(*span)}).items():
        chart.text(x(tick), chart.floor + 16, words)
    if shown.shaded:
        points = " ".join(f"{x(across):.1f},{y(up):.1f}" for across, up in shown.outline)
        colour = shown.curves[shown.shaded[0]].colour
        chart.parts.append(f'<polygon points="{points}" fill="{colour}" opacity="0.25"/>')
    for name, level in shown.rules.items():
        chart.line([x(level)] * 2, (TOP + 7, chart.floor), INK, 'stroke-dasharray="2 3"')
        chart.text(max(x(level), LEFT + 3.2 * len(name)), TOP + 4, name, HALO)
    free, left = 0.0, sum(len(names[name]) for name in shown.ends)
    for name, end in shown.ends.items():
        curve = shown.curves[name]
        style = 'stroke-width="3"' + ' stroke-dasharray="6 4"' * curve.dashed
        with chart.group(name, curve.tag):
            for run in curve.runs:
                xs, ys = x(np.array(run)[:, 0]), y(np.array(run)[:, 1])
                chart.line(xs, ys, curve.colour, style)
                for n in range(len(run) if curve.shows_points or len(run) == 1 else 0):
                    chart.box(xs[n] - 3, ys[n] - 3, 6, 6, f'fill="{curve.colour}"')
                for n in range(0, len(run), 1 + len(run) // 21):
                    with chart.group(f"{name} {number(run[n][1])} at {run[n][0]:.4g}"):
                        chart.box(xs[n] - 8, ys[n] - 8, 16, 16, 'fill-opacity="0"')
            free = max(min(y(end) + 4, chart.floor - _ROW * (left - 1)), free)
            for line in names[name]:
                chart.text(chart.right + 4, free, line, f'fill="{curve.colour}"', "start")
                free, left = free + _ROW, left - 1
    for mark in shown.marks:
        look = f'rx="5" fill="{"white" if mark.is_hollow else mark.colour}" stroke="{mark.colour}"'
        with chart.group(mark.reading, clicks.tag(mark.name)):
            chart.box(x(mark.x) - 5, y(mark.y) - 5, 10, 10, look)
        half = 3.2 * len(mark.name)
        inside = min(max(x(mark.x), LEFT + half), chart.right - half)
        chart.text(inside, y(mark.y) + (19 if mark.is_hollow else -10), mark.name, HALO)
    return chart


def _end_labels(names: Collection[str], rows: int) -> dict[str, list[str]]:
    """The lines of each curve's name: two, if there are enough `rows` for that."""
    wrapped = {name: textwrap.wrap(name, _WIDEST, max_lines=2, placeholder="…") for name in names}
    has_room = sum(map(len, wrapped.values())) <= rows
    return wrapped if has_room else {name: [cut(name, _WIDEST)] for name in names}


def _bars(shown: Bars, height: int) -> Chart:
    chart, rows = Chart(shown.title, "", shown.unit, height), shown.rows
    y, step = chart.vertical_axis(shown.values), (chart.right - LEFT) / max(len(rows), 1)
    count = max(len(shown.series), 1)
    room = step if count == 1 else min(0.85 * step / count, 48)
    half = min(0.3 * step, 28) if count == 1 else room / 2 - 1

    def draw(bar: Bar, centre: float, style: str) -> float:
        top, bottom = sorted((y(bar.base), y(bar.tip)))
        if not math.isnan(bar.value):
            chart.box(centre - half, top, 2 * half, max(bottom - top, 1), style)
        return float(top)

    for place, row in enumerate(rows):
        middle = LEFT + (place + 0.5) * step
        for rank, bar in enumerate(row):
            centre, old = middle + (rank + 0.5 - count / 2) * room, shown.earlier(bar)
            with chart.group(*_hint_and_tag(shown, bar)):
                chart.box(centre - room / 2, TOP, room, height - TOP - 10, 'fill-opacity="0"')
                top = draw(bar, centre, f'fill="{bar.colour}"')
                if old:
                    draw(old, centre, _PINNED)
                chart.text(centre, top - 4, bar.written(), _fitted(bar.written(), room))
                if not rank:
                    is_crowded = len(rows) > _MOST_NAMED
                    _name(chart, bar.short * is_crowded or bar.name, middle, step)
        if shown.is_waterfall and place < len(rows) - 1:
            chart.line((middle + half, middle + step - half), [y(row[0].tip)] * 2, GREY)
    end = float(chart.right)
    for name, colour in reversed(shown.series.items()):
        chart.text(
            end, chart.under_title, f"■ {name}", f'fill="{colour}" font-weight="bold"', "end"
        )
        end -= 7.5 * len(name) + 22
    return chart


def _hint_and_tag(shown: Bars, bar: Bar) -> tuple[str, str]:
    whose, old = ", ".join(filter(None, [bar.name or shown.title, bar.series])), shown.earlier(bar)
    pinned = f" (pinned: {old.written(6)})" if old else ""
    return f"{whose}: {bar.written(6)}{pinned}", term_tag(bar.term) if bar.term else bar.tag


def _lies_down(shown: Bars, height: int) -> bool:
    """Whether names that would be cut short under their bars fit beside them."""
    room = (WIDTH - 14 - LEFT) / max(len(shown.bars), 1)
    is_cut = any("…" in line for bar in shown.bars for line in _wrapped(bar.name, room))
    has_rows = len(shown.bars) * 2 * (_ROW - 1) <= height - TOP - 20
    return is_cut and has_rows and not (shown.series or shown.is_waterfall)


def _lying_bars(shown: Bars, height: int) -> Chart:
    chart = Chart(shown.title, "", "", height)
    low, high = upright(held(min(shown.values), max(shown.values)))
    x, step = linear(low, high, WIDTH / 2, WIDTH - 50), (height - TOP - 20) / len(shown.bars)
    chart.line([x(0)] * 2, (TOP, height - 20), INK)
    chart.text(3 * WIDTH / 4 - 25, height - 6, cut(shown.unit, 40))

    def draw(bar: Bar, middle: float, style: str) -> float:
        left, right = sorted((x(bar.base), x(bar.tip)))
        chart.box(left, middle - 0.35 * step, max(right - left, 1), 0.7 * step, style)
        return float(right)

    for place, bar in enumerate(shown.bars):
        middle = TOP + (place + 0.5) * step
        with chart.group(*_hint_and_tag(shown, bar)):
            chart.box(0, middle - step / 2, WIDTH, step, 'fill-opacity="0"')
            end = draw(bar, middle, f'fill="{bar.colour}"')
            if old := shown.earlier(bar):
                draw(old, middle, _PINNED)
            chart.text(end + 4, middle + 4, bar.written(), HALO, "start")
            lines = _wrapped(bar.name, WIDTH / 2)
            for row, line in enumerate(lines):
                y = middle + 4 + (_ROW - 1) * (row - (len(lines) - 1) / 2)
                chart.text(WIDTH / 2 - 6, y, line, anchor="end")
    return chart


def _wrapped(name: str, room: float, lines: int = 2) -> list[str]:
    width = max(int(room / 7), 6, *(min(len(word), 14) for word in name.split()))
    return textwrap.wrap(name, width, max_lines=lines, placeholder="…")


def _name(chart: Chart, name: str, centre: float, room: float) -> None:
    for row, line in enumerate(_wrapped(name, room, 3)):
        chart.text(centre, chart.floor + 15 + _ROW * row, line, _fitted(line, room))


def _fitted(text: str, room: float) -> str:
    """A style that narrows the text, where it would run into its neighbour's."""
    return f'textLength="{room - 3:.0f}" lengthAdjust="spacingAndGlyphs"' * (len(text) * 6.2 > room)


def cells(
    title: str,
    across: str,
    up: str,
    xs: Sequence[float],
    ys: Sequence[float],
    holds: Sequence[Sequence[bool | None]],
    tags: Sequence[Sequence[str]] = (),
) -> Chart:
    """`holds[row][column]`; None where there is no answer. Marks repeat what the colours say."""
    chart = Chart(title, across, up, 400)
    width, height = (chart.right - LEFT) / len(xs), (chart.floor - TOP) / len(ys)
    looks = {True: (PALETTE[0], "holds"), False: (PALETTE[4], "fails"), None: (GREY, "?")}
    for row, level in enumerate(ys):
        top = chart.floor - (row + 1) * height
        chart.text(LEFT - 5, top + height / 2 + 4, f"{level:.3g}", anchor="end")
        for column, answer in enumerate(holds[row]):
            left, (colour, word) = LEFT + column * width, looks[answer]
            with chart.group(word, tags[row][column] if tags else ""):
                chart.box(left, top, width - 2, height - 2, f'fill="{colour}"')
                chart.text(left + width / 2, top + height / 2 + 4, word, 'fill="white"')
    for column, level in enumerate(xs):
        chart.text(LEFT + (column + 0.5) * width, chart.floor + 16, f"{level:.3g}")
    return chart


def figure(charts: Sequence[Chart]) -> str:
    """One image, with the charts two abreast."""
    rows = (charts[place : place + 2] for place in range(0, len(charts), 2))
    tops = [0, *accumulate(8 + max(chart.height for chart in row) for row in rows)]
    groups = "".join(
        f'<g transform="translate({WIDTH * (place % 2)} {tops[place // 2]})">'
        f"{''.join(chart.parts)}</g>"
        for place, chart in enumerate(charts)
    )
    size = WIDTH * min(len(charts), 2), tops[-1]
    label = escape(". ".join(chart.title for chart in charts))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{label}" '
        f'width="{size[0]}" '
        f'viewBox="0 0 {size[0]} {size[1]}" font-family="sans-serif" font-size="12" fill="{INK}" '
        f'style="max-width:100%;background:white">{groups}</svg>'
    )
