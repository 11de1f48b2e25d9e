"""An answer's pictures. Each title is written from the numbers that it shows."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...numerics.equilibrium.model import Solution
from ...theory.derivation import Term
from ..charts import INK, PALETTE, panels, plain, term_colour
from ..naming import Names
from . import words
from .answer import Answer, level
from .words import number


def terms(answer: Answer, key: str, points: Sequence[Solution]) -> Figure:
    """A waterfall at each of these equilibria, on one scale, without the terms that are 0."""
    first, best = points[0], answer.optimum.solution
    finding = (
        f"At {words.position(answer, first)}, the welfare of {answer.policy.whose} "
        + words.direction(answer, first, key)
    )
    if best in points[1:] and not words.cleaned(answer, points[-1], key)[1]:
        finding += "; at the best level the terms add up to 0"
    across = f"Welfare for a unit of {key}\n({answer.question.unit})"
    figure, made = panels(
        _unbroken(Names.of(answer.given).sentence(finding)), [(across, "")] * len(points)
    )
    values = [words.cleaned(answer, each, key)[0] for each in points]
    shown = [term for term in answer.derivation.terms if any(v.get(term.name) for v in values)]
    names = [f"({term.key}) {term.name}" for term in shown] + ["Simulated total"]
    figure.set_figheight(2 + 0.32 * len(names))
    for axes, solution in zip(made, points, strict=True):
        if axes is not made[0]:
            axes.sharex(made[0])
        _waterfall(axes, shown, *words.cleaned(answer, solution, key))
        labels = [plain(textwrap.fill(name, 36)) * (axes is made[0]) for name in names]
        axes.set_yticks(range(len(names)), labels)
        axes.set_ylim(len(names) - 0.5, -0.5)
        if len(points) > 1:
            where = "The best: " * (solution is best) + words.position(answer, solution)
            axes.set_title(plain(textwrap.fill(_unbroken(where), 40)), fontsize=10)
    return figure


def _unbroken(title: str) -> str:
    """So that no line ends between a name and its value."""
    return title.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")


def _waterfall(
    axes: Axes, shown: Sequence[Term], values: Mapping[str, float], total: float
) -> None:
    lengths = [*(values.get(term.name, 0) for term in shown), total]
    ends = np.cumsum(lengths[:-1])
    colours = [term_colour(term.key) for term in shown] + [INK]
    bars = axes.barh(range(len(lengths)), lengths, 0.65, [*[0, *ends][:-1], 0], color=colours)
    axes.bar_label(bars, [number(each, sign="+") for each in lengths], padding=3, fontsize=9)
    for place, end in enumerate(ends):
        axes.plot([end, end], [place + 0.33, place + 0.67], color=INK, linewidth=0.7)
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.use_sticky_edges = False
    axes.margins(x=0.35)
    axes.locator_params("x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: number(value))


def welfare(answer: Answer, curves: Mapping[str, Mapping[float, Solution]]) -> Figure:
    best, whose = answer.optimum.solution, answer.policy.whose
    gains = {key: list(map(answer.gain, curve.values())) for key, curve in curves.items()}
    if all(np.ptp(each) <= answer.rounding for each in gains.values()):
        finding, best = f"The welfare of {whose} is the same at every level tried", None
    elif best:
        finding = f"The welfare of {whose} is greatest at {words.position(answer, best)}"
    else:
        finding = f"No level was found at which the welfare of {whose} is greatest"
    up = textwrap.fill(f"Gain in welfare ({answer.question.unit})", 30)
    width = 90 // len(curves)
    labels = [(textwrap.fill(words.described(answer.given, key), width), "") for key in curves]
    figure, made = panels(_unbroken(Names.of(answer.given).sentence(finding)), labels)
    made[0].set_ylabel(plain(up))
    for axes, (key, curve) in zip(made, curves.items(), strict=True):
        heights = [each * (abs(each) > answer.rounding) for each in gains[key]]
        axes.plot(list(curve), heights, "o-" if answer.is_large else "-", color=PALETTE[0], lw=2.5)
        if best:
            top = (level(best, key), answer.gain(best))
            axes.plot(*top, "o", color=INK)
            axes.annotate("best", top, (0, 8), textcoords="offset points", ha="center")
        if len(answer.policy.instruments) > 1:
            held = "at their best" if best else "as given"
            axes.set_title(f"Other instruments {held}", fontsize=10)
        axes.yaxis.set_major_formatter(lambda value, _: number(round(value, 12)))
        axes.margins(y=0.15)
    return figure
