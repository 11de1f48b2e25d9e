"""Charts painted with matplotlib, for reports and saved files.

The room around each panel is worked out here, in inches. A layout engine measures every tick
several times, which takes longer than all the drawing.
"""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedFormatter, FixedLocator

from .axes import padded, tick_label, ticks, upright
from .charts import INK, Bars, Curve, Lines, plain
from .figures import NotebookFigure

_WIDTH, _ABREAST = 9, 3
# The height of a line of text, and the width of a digit.
_LINE, _DIGIT = 0.17, 0.088
# Behind text that a line may cross.
_BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}


class _Room(NamedTuple):
    """What a panel needs to either side, and its own height."""

    left: float
    right: float
    height: float


def titled(finding: str, height: float) -> Figure:
    figure = NotebookFigure(figsize=(_WIDTH, height))
    figure.suptitle(plain(_wrapped(finding)), fontsize=13, fontweight="bold", y=1 - 0.08 / height)
    return figure


def _wrapped(finding: str) -> str:
    """In lines of about equal length, none of which ends between a name and its value."""
    lines = max(len(textwrap.wrap(finding, 72)), 1)
    return _filled(finding, min(72, len(finding) // lines + 9))


def _filled(text: str, width: float) -> str:
    unbroken = text.replace(" = ", "\0=\0")
    return textwrap.fill(unbroken, max(int(width), 8)).replace("\0", " ")


@contextmanager
def any_script() -> Iterator[None]:
    """For text that is only measured, or that a browser draws, in fonts that matplotlib lacks."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@lru_cache(maxsize=1024)
def _measured(line: str) -> float:
    with any_script():
        size = text_to_path.get_text_width_height_descent(line, FontProperties(size=10), False)
    return float(size[0]) / 72


def _wide(texts: Iterable[str]) -> float:
    return max((_measured(x) for text in texts for x in text.splitlines() if x), default=0)


def _tall(texts: Iterable[str]) -> float:
    return _LINE * max((len(text.splitlines()) for text in texts), default=0)


def paint(*charts: Bars | Lines, finding: str = "", on_one_scale: bool = False) -> Figure:
    """One chart under its own title or, under a `finding`, several up to three abreast.

    Charts `on_one_scale` are of one kind and, if they are bars, have the same rows.
    """
    columns = 2 if len(charts) == 4 else min(len(charts), _ABREAST)
    rows = -(-len(charts) // columns)
    # Three abreast leave no room to name each curve at its end.
    key = _named_curves(charts) if columns == _ABREAST else {}
    scales = [charts if on_one_scale else [each] for each in charts]
    rooms = [
        _room(each, scale, is_named=not (place and on_one_scale), has_key=bool(key))
        for place, (each, scale) in enumerate(zip(charts, scales, strict=True))
    ]
    lefts = [max(room.left for room in rooms[n::columns]) for n in range(columns)]
    rights = [max(room.right for room in rooms[n::columns]) for n in range(columns)]
    width, height = (_WIDTH - sum(lefts + rights)) / columns, max(x.height for x in rooms)
    titles = [_filled(each.title, 12 * width + 3) * bool(finding) for each in charts]
    labels = [_filled(x.unit if isinstance(x, Bars) else x.across, 12 * width + 3) for x in charts]
    over, under = _tall(titles) + 0.15, _tall(labels) + 0.42
    top = 0.12 + 1.3 * _tall([_wrapped(finding or charts[0].title)])
    key_columns = max(min(int(_WIDTH / (_wide(key) + 0.8)), len(key)), 1)
    whole = top + rows * (over + height + under) + (0.22 * -(-len(key) // key_columns) + 0.1)
    figure = titled(finding or charts[0].title, whole)
    for place, (chart, scale) in enumerate(zip(charts, scales, strict=True)):
        row, column = divmod(place, columns)
        left = sum(lefts[: column + 1] + rights[:column]) + column * width
        bottom = whole - top - (row + 1) * (over + height) - row * under
        axes = figure.add_axes((left / _WIDTH, bottom / whole, width / _WIDTH, height / whole))
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(plain(titles[place]), fontsize=10, y=1)
        axes.set_xlabel(plain(labels[place]))
        axes.xaxis.set_label_coords(0.5, -0.32 / height)
        if isinstance(chart, Bars):
            _bars(axes, chart, scale, width, height, is_named=not (place and on_one_scale))
        else:
            _lines(axes, chart, scale, width)
            axes.yaxis.set_label_coords((0.08 + _tall([_up(chart)]) - lefts[column]) / width, 0.5)
            if not key:
                _name_ends(axes, chart, height)
    if key:
        handles = [Line2D([], [], color=x.colour, ls=_dashes(x), lw=2) for x in key.values()]
        figure.legend(
            handles, list(map(plain, key)), loc="lower center", ncols=key_columns, frameon=False
        )
    return figure


def _named_curves(charts: Iterable[Bars | Lines]) -> dict[str, Curve]:
    curves = {k: v for each in charts if isinstance(each, Lines) for k, v in each.curves.items()}
    return curves if len(curves) > 1 else {}


def _values(scale: Iterable[Bars | Lines]) -> list[float]:
    return [value for each in scale for value in each.values]


def _room(
    chart: Bars | Lines, scale: Sequence[Bars | Lines], *, is_named: bool, has_key: bool
) -> _Room:
    if isinstance(chart, Lines):
        numbers = max(map(len, _ticks(upright(_values(scale))).values()))
        right = max(_wide(() if has_key else _end_names(chart).values()) + 0.15, 0.25)
        return _Room(_tall([_up(chart)]) + 0.3 + _DIGIT * numbers, right, 2.2 if has_key else 2.7)
    names, keys = _row_names(chart), [_filled(name, 22) for name in chart.series]
    row = 0.12 + max(_LINE * len(keys), _tall(names), 0.2)
    return _Room(
        _wide(names) * is_named + 0.25,
        _wide(keys) + 0.8 if keys else 0.3,
        max(len(names) * row, len(keys) * (_tall(keys) + 0.1), 0.8),
    )


def _row_names(chart: Bars) -> list[str]:
    return [_filled(row[0].name, 36) for row in chart.rows]


def _up(chart: Lines) -> str:
    return _filled(chart.up, 35)


def _end_names(chart: Lines) -> dict[str, str]:
    """A lone curve is named by its axis."""
    return {name: _filled(name, 32) for name in chart.ends if len(chart.curves) > 1}


def _dashes(curve: Curve) -> str:
    return "--" if curve.dashed else "-"


def _ticks(span: tuple[float, float], most: int = 6) -> dict[float, str]:
    """There is room to write millionths and millions in full."""

    def label(at: float) -> str:
        if abs(at) >= 1e5 and max(map(abs, span)) < 1e8:
            return f"{at:,.0f}"
        return f"{at:.9f}".rstrip("0") if 1e-6 <= abs(at) < 1e-4 else tick_label(at)

    return {at: label(at) for at in ticks(*span, most)}


def _mark_off(axis: Axis, labels: Mapping[float, str]) -> None:
    """`set_ticks` would make and restyle every tick at once, which is slower."""
    axis.set_major_locator(FixedLocator(list(labels)))
    axis.set_major_formatter(FixedFormatter(list(map(plain, labels.values()))))


def _across(
    axes: Axes, span: tuple[float, float], width: float, own: Mapping[float, str] | None = None
) -> None:
    """As many ticks as there is room to write."""
    for most in (5, 4, 3, 2):
        found = own or _ticks(span, most)
        needed = _DIGIT * (max(map(len, found.values()), default=0) + 1) * (span[1] - span[0])
        if own or (np.diff(list(found)) * width > needed).all():
            break
    _mark_off(axes.xaxis, found)
    axes.set_xlim(span)


def _bars(
    axes: Axes,
    chart: Bars,
    scale: Sequence[Bars | Lines],
    width: float,
    height: float,
    *,
    is_named: bool,
) -> None:
    """They lie on their sides, which leaves room for long names."""
    rows, count = chart.rows, max(len(chart.series), 1)
    thickness = 0.8 / count if count > 1 else 0.65
    for place, bars in enumerate(zip(*rows, strict=True)):
        middles = np.arange(len(bars)) + thickness * (place + 0.5 - count / 2)
        lengths, bases, colours = zip(*((x.length, x.base, x.colour) for x in bars), strict=True)
        axes.barh(middles, lengths, thickness, bases, color=colours, label=_key(bars[0].series))
        for middle, bar in zip(middles, bars, strict=True):
            if old := chart.earlier(bar):
                axes.barh(middle, old.length, thickness, old.base, fill=False, ec=INK, ls="--")
            side = -1 if bar.length < 0 else 1
            axes.annotate(
                plain(bar.written(sign="+")),
                (bar.tip, middle),
                (3 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                fontsize=9,
                bbox=_BACKING if chart.is_waterfall else None,
            )
    for place, bar in enumerate(chart.bars[:-1] if chart.is_waterfall else ()):
        axes.plot([bar.tip] * 2, [place + 0.33, place + 0.67], color=INK, linewidth=0.7)
    axes.axvline(chart.origin, color=INK, linewidth=0.7)
    _across(axes, _with_room_to_write(scale, width), width)
    _mark_off(axes.yaxis, {n: name * is_named for n, name in enumerate(_row_names(chart))})
    # A few bars beside a tall panel do not grow fat to fill it.
    spare = max(height / (0.5 + _LINE * count) - len(rows), 0) / 2
    axes.set_ylim(len(rows) - 0.5 + spare, -0.5 - spare)
    if chart.series:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _key(series: str) -> str:
    """matplotlib leaves out of its legend a name that starts with an underscore."""
    return plain(" " * series.startswith("_") + _filled(series, 22))


def _with_room_to_write(scale: Sequence[Bars | Lines], width: float) -> tuple[float, float]:
    """A range that holds every bar, and what is written at its tip."""
    low, high = padded(_values(scale), 0.02)
    bars = [bar for each in scale if isinstance(each, Bars) for bar in each.bars]
    left, right = (
        min(max((len(x.written(sign="+")) + 1 for x in side), default=0) * _DIGIT / width, 0.35)
        for side in ([x for x in bars if x.length < 0], [x for x in bars if x.length >= 0])
    )
    whole = (high - low) / (1 - left - right)
    return low - left * whole, high + right * whole


def _lines(axes: Axes, chart: Lines, scale: Sequence[Bars | Lines], width: float) -> None:
    xs = [x for each in scale if isinstance(each, Lines) for x in each.xs]
    (start, end), (low, high) = padded(xs, 0.04), upright(_values(scale))

    def write(text: str, x: float, y: float, rise: float) -> None:
        """Centred on its point, unless it would then stick out of the panel."""
        at, half = (x - start) / (end - start) * width, 0.45 * _wide([text]) + 0.05
        shift = 72 * (min(max(at, half), width - half) - at)
        axes.annotate(
            plain(text),
            (x, y),
            (shift, rise),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=9,
            bbox=_BACKING,
        )

    if chart.shaded:
        colour = chart.curves[chart.shaded[0]].colour
        axes.fill(*zip(*chart.outline, strict=True), color=colour, alpha=0.25, linewidth=0)
    if low < 0 < high:
        axes.axhline(0, color=INK, linewidth=0.7)
    for curve in chart.curves.values():
        has_points = curve.shows_points or any(len(run) == 1 for run in curve.runs)
        look = "o" * has_points + _dashes(curve)
        axes.plot(curve.x, curve.y, look, color=curve.colour, linewidth=2, markersize=3.5)
    for name, level in chart.rules.items():
        axes.axvline(level, color=INK, linewidth=0.7, linestyle=":")
        write(name, level, high, -6)
    for mark in chart.marks:
        fill, size = ("none", 9) if mark.is_hollow else (mark.colour, 6)
        axes.plot(mark.x, mark.y, "o", color=mark.colour, mfc=fill, markersize=size)
        if mark.name:
            # A still picture has no hover, by which to read a point off a curve.
            text = mark.reading if chart.curves else mark.name
            is_lowest = not chart.curves and mark.y == min(chart.values)
            write(text, mark.x, mark.y, -12 if mark.is_hollow or is_lowest else 10)
    _across(axes, (start, end), width, chart.ticks)
    _mark_off(axes.yaxis, _ticks((low, high)))
    axes.set(ylim=(low, high), ylabel=plain(_up(chart)))


def _name_ends(axes: Axes, chart: Lines, height: float) -> None:
    """Each curve's name, at its right end or as near as the other names allow."""
    (low, high), ends, names = axes.get_ylim(), chart.ends, _end_names(chart)
    needs = [_tall([text]) / height for text in names.values()]
    ceiling = 1.0
    for place, (name, text) in enumerate(names.items()):
        wanted = (ends[name] - low) / (high - low) + needs[place] / 2
        top = min(max(wanted, sum(needs[place:])), ceiling)
        colour, ceiling = chart.curves[name].colour, top - needs[place]
        axes.text(1, top, plain(text), color=colour, va="top", transform=axes.transAxes)
