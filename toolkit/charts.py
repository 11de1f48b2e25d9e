"""The look of every figure, and the charts that any study can use."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..theory.derivation import Term
from .wording import number

# Okabe and Ito's colours, which survive colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#B8A900", "#777777")
INK = "#222222"
# Wherever our numbers stand beside a paper's.
WHOSE = {"Paper": "#999999", "Ours": PALETTE[0]}
# Every figure is this wide, in inches.
_WIDTH = 9


def term_colour(key: str) -> str:
    """A lettered term has the same colour everywhere; its primed twin shares it."""
    return PALETTE[(ord(key[0]) - ord("a")) % len(PALETTE)]


def plain(text: str) -> str:
    """Text that matplotlib will not take for mathematics."""
    return text.replace("$", r"\$")


def _titled(finding: str, height: float, *, is_placed: bool = False) -> Figure:
    figure = Figure(figsize=(_WIDTH, height), layout=None if is_placed else "constrained")
    place = {"y": 1 - 0.08 / height} if is_placed else {}
    figure.suptitle(plain(_wrapped(finding)), fontsize=13, fontweight="bold", **place)
    return figure


def _wrapped(finding: str) -> str:
    """In lines of about equal length."""
    lines = max(len(textwrap.wrap(finding, 72)), 1)
    return textwrap.fill(finding, min(72, len(finding) // lines + 9))


def inches(texts: Iterable[str]) -> float:
    """The width of the widest line."""
    lines = (line for text in texts for line in text.splitlines() if line)
    measure, font = text_to_path.get_text_width_height_descent, FontProperties(size=10)
    return float(max((measure(line, font, False)[0] for line in lines), default=0)) / 72


def panels(finding: str, labels: Sequence[tuple[str, str]]) -> tuple[Figure, list[Axes]]:
    """A figure titled with its finding, with a panel for each pair of axis labels."""
    figure = _titled(finding, 4)
    made = list(figure.subplots(1, len(labels), squeeze=False)[0])
    for axes, (across, up) in zip(made, labels, strict=True):
        _dress(axes, across, up)
    return figure, made


def _dress(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=plain(across), ylabel=plain(up))
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)


def placed_panels(
    finding: str,
    labels: Sequence[tuple[str, str]],
    titles: Sequence[str] = (),
    *,
    left: float = 1.1,
    right: float = 0.25,
    below: float = 0.6,
    height: float = 2.8,
) -> tuple[Figure, list[Axes]]:
    """As `panels`, with the room around each given in inches.

    A layout engine measures every tick several times, which takes longer than all the drawing.
    """
    width = _WIDTH / len(labels) - left - right
    titles = [textwrap.fill(each, int(12 * (width + 0.4))) for each in titles]
    above = 0.45 + 0.22 * _wrapped(finding).count("\n")
    above += max((0.25 + 0.17 * each.count("\n") for each in titles), default=0)
    whole, made = above + height + below, []
    figure = _titled(finding, whole, is_placed=True)
    for place, (across, up) in enumerate(labels):
        start = place / len(labels) + left / _WIDTH
        axes = figure.add_axes((start, below / whole, width / _WIDTH, height / whole))
        _dress(axes, across, up)
        axes.xaxis.set_label_coords(0.5, -0.32 / height)
        axes.yaxis.set_label_coords((0.22 - left) / width, 0.5)
        axes.set_title(plain(titles[place]) if titles else "", fontsize=10, y=1)
        axes.locator_params(nbins=5)
        axes.ticklabel_format(scilimits=(-6, 7))
        made.append(axes)
    return figure, made


def label_ends(axes: Axes, curves: Mapping[str, Any], colours: Sequence[str]) -> None:
    """Name each pandas curve at its right end, moving names apart where they would collide."""
    bottom, top = axes.get_ylim()
    ends = sorted(
        (c.iloc[-1], name, hue) for (name, c), hue in zip(curves.items(), colours, strict=False)
    )
    height = -1.0
    for end, name, colour in ends:
        height = max((end - bottom) / (top - bottom), height + 0.06)
        axes.text(0.97, height, plain(name), color=colour, va="center", transform=axes.transAxes)


def waterfall(axes: Axes, terms: Sequence[Term], values: Mapping[str, float], total: float) -> None:
    """Each term starts where the last one ended. The final bar is the simulated total."""
    names = [f"({term.key}) {term.name}" for term in terms] + ["Simulated total"]
    heights = [values[term.key] for term in terms]
    ends = [sum(heights[:count]) for count in range(len(heights) + 1)]
    colours = [term_colour(term.key) for term in terms] + [INK]
    bars = axes.bar(range(len(names)), [*heights, total], 0.6, [*ends[:-1], 0], color=colours)
    axes.bar_label(bars, [number(height, sign="+") for height in [*heights, total]], padding=3)
    for place, end in enumerate(ends[1:]):
        axes.plot([place + 0.3, place + 0.7], [end, end], color=INK, linewidth=0.7)
    labels = [textwrap.fill(name, 13, break_long_words=False) for name in names]
    axes.set_xticks(range(len(names)), labels, fontsize=9)
    axes.axhline(0, color=INK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.margins(y=0.12)


def grouped_bars(
    finding: str, across: str, rows: Mapping[str, Sequence[Any]], series: Sequence[str] = ()
) -> Figure:
    """Horizontal bars, a group for each row, with the values written beside them.

    A value that is None or blank is marked as missing, so that it is not taken for 0.
    """
    count, names = max(len(series), 1), [textwrap.fill(name, 36) for name in rows]
    lines = max((name.count("\n") + 1 for name in names), default=1)
    keys = [textwrap.fill(name, 22) for name in series]
    figure, (axes,) = placed_panels(
        finding,
        [(across, "")],
        left=inches(names) + 0.25,
        right=inches(keys) + 0.8 if series else 0.3,
        height=max(len(rows) * (0.12 + 0.17 * max(count, lines)), 0.45 * count, 0.8),
    )
    for place, (name, hue) in enumerate(zip(keys or [""], PALETTE, strict=False)):
        colour = WHOSE.get(name, hue)
        values = [None if each[place] == "" else each[place] for each in rows.values()]
        heights = [row + 0.8 * (place + 0.5) / count - 0.4 for row in range(len(rows))]
        lengths = [value or 0 for value in values]
        bars = axes.barh(heights, lengths, 0.8 / count, color=colour, label=plain(name))
        texts = ["no figure" if value is None else number(value, sign="+") for value in values]
        axes.bar_label(bars, texts, padding=3, fontsize=8)
    axes.set_yticks(range(len(rows)), list(map(plain, names)))
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.margins(x=0.18)
    axes.xaxis.set_major_formatter(lambda value, _: number(round(value, 12)))
    if series:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def line_panels(
    finding: str,
    across: str,
    up: str,
    groups: Mapping[str, Mapping[str, tuple[Sequence[float], Sequence[float]]]],
    order: Iterable[str] = (),
) -> Figure:
    """Panels three abreast, each with its own scales. Names take their colours in `order`."""
    names = list(dict.fromkeys([*order, *(name for lines in groups.values() for name in lines)]))
    rows, columns = -(-len(groups) // 3), min(len(groups), 3)
    figure = _titled(finding, 1.5 + 2.6 * rows)
    handles = {}
    for place, (title, lines) in enumerate(groups.items()):
        axes = figure.add_subplot(
            rows, columns, place + 1, title=plain(title), xlabel=plain(across)
        )
        axes.set_ylabel(plain(up) * (place % 3 == 0))
        axes.spines[["top", "right"]].set_visible(False)
        for name, (x, y) in lines.items():
            rank = names.index(name)
            dashes = ("-", "--", ":")[rank % 3]
            (handles[name],) = axes.plot(
                x, y, dashes, color=PALETTE[rank % len(PALETTE)], linewidth=2
            )
    figure.legend(
        list(handles.values()),
        list(map(plain, handles)),
        loc="outside lower center",
        ncols=3,
        frameon=False,
    )
    return figure
