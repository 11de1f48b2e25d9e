"""The look of every figure, and the charts that any study can use."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..theory.derivation import Term

# Okabe and Ito's colours, which survive colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#B8A900", "#777777")
INK = "#222222"


def term_colour(key: str) -> str:
    """A lettered term has the same colour everywhere; its primed twin shares it."""
    return PALETTE[(ord(key[0]) - ord("a")) % len(PALETTE)]


def plain(text: str) -> str:
    """Text that matplotlib will not take for mathematics."""
    return text.replace("$", r"\$")


def _titled(finding: str, height: float) -> Figure:
    figure = Figure(figsize=(9, height), layout="constrained")
    figure.suptitle(plain(textwrap.fill(finding, 74)), fontsize=13, fontweight="bold")
    return figure


def panels(finding: str, labels: Sequence[tuple[str, str]]) -> tuple[Figure, list[Axes]]:
    """A figure titled with its finding, with a panel for each pair of axis labels."""
    figure = _titled(finding, 4)
    made = list(figure.subplots(1, len(labels), squeeze=False)[0])
    for axes, (across, up) in zip(made, labels, strict=True):
        axes.set(xlabel=plain(across), ylabel=plain(up))
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False)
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
    axes.bar_label(bars, [f"{height + 0.0:+.3g}" for height in [*heights, total]], padding=3)
    for place, end in enumerate(ends[1:]):
        axes.plot([place + 0.3, place + 0.7], [end, end], color=INK, linewidth=0.7)
    labels = [textwrap.fill(name, 16, break_long_words=False) for name in names]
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
    figure, (axes,) = panels(finding, [(across, "")])
    count = max(len(series), 1)
    figure.set_figheight(1.3 + len(rows) * (0.14 + 0.17 * count))
    for place, (name, colour) in enumerate(zip(series or [""], PALETTE, strict=False)):
        values = [None if each[place] == "" else each[place] for each in rows.values()]
        heights = [row + 0.8 * (place + 0.5) / count - 0.4 for row in range(len(rows))]
        lengths = [value or 0 for value in values]
        bars = axes.barh(heights, lengths, 0.8 / count, color=colour, label=plain(name))
        texts = ["no figure" if value is None else f"{value + 0.0:+.3g}" for value in values]
        axes.bar_label(bars, texts, padding=3, fontsize=8)
    axes.set_yticks(range(len(rows)), list(map(plain, rows)))
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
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
            number = names.index(name)
            dashes = ("-", "--", ":")[number % 3]
            (handles[name],) = axes.plot(
                x, y, dashes, color=PALETTE[number % len(PALETTE)], linewidth=2
            )
    figure.legend(
        list(handles.values()),
        list(map(plain, handles)),
        loc="outside lower center",
        ncols=3,
        frameon=False,
    )
    return figure
