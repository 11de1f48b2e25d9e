"""How a formula's terms are shown. Each has one letter and one colour, wherever it appears."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape

import sympy

from ...theory.derivation import Term
from ..charts import GREY, Curve, Lines, term_colour
from ..mathml import breakable, mathml
from ..questions.words import number
from ..spelling import spelled
from ..wording import by_sign
from . import svg

# The name under which a view explains the level at which its terms add up to 0.
BEST = "best"
SAME = ("1_{a=b}", "1 where a and b are the same label, and otherwise 0")


def name(term: Term) -> str:
    return f"({term.key}) {term.name}"


def coloured(
    term: Term, latex: Callable[[sympy.Expr], str] = spelled, *, named: bool = True
) -> str:
    """The term's formula over its colour, with its letter and, if `named`, its name beneath."""
    hue = term_colour(term.key)
    return (
        f'<span {svg.term_tag(term.key)} style="border-color:{hue};background:{hue}22">'
        f"{breakable(latex(term.expression))}"
        f"<small>{escape(f'({term.key})' + f' {term.name}' * named)}</small></span>"
    )


def heading(question: str) -> str:
    return f"<h3>{escape(question)}</h3>"


def story(told: str) -> str:
    return f'<p class="story">{escape(told)}</p>' if told else ""


def legend(symbols: Iterable[tuple[str, str]]) -> str:
    """From each symbol's LaTeX, and its meaning."""
    rows = "".join(f"<div>{mathml(latex)} {escape(text)}</div>" for latex, text in symbols)
    return f'<h4>Symbols</h4><div class="legend">{rows}</div>'


def formula(*pieces: str) -> str:
    return f'<div class="formula">{"".join(pieces)}</div>'


def meanings(terms: Sequence[Term], effects: Mapping[str, float] | None = None) -> str:
    """A line for each term, which says whether its bar is a gain or a loss."""
    rows, first = [], {each.meaning: each.key for each in reversed(terms)}
    for each in terms:
        lead = name(each) + (f": {_effect(effects[each.key])}" if effects else "")
        said = (
            each.meaning
            if first[each.meaning] == each.key
            else f"Measured like ({first[each.meaning]})."
        )
        rows.append(
            f'<div class="term" {svg.term_tag(each.key)} '
            f'style="border-color:{term_colour(each.key)}">'
            f"<b>{escape(lead)}.</b> {escape(said)}</div>"
        )
    return "".join(rows)


def _effect(value: float) -> str:
    size = number(abs(value))
    return by_sign(value, f"a gain of {size}", f"a loss of {size}", "no effect at this level", 0)


def term_curves(
    levels: Sequence[float], values: Mapping[str, Sequence[float]], terms: Sequence[Term]
) -> dict[str, Curve]:
    """`values` are by the terms' keys. One whose colour is already taken is dashed."""
    curves: dict[str, Curve] = {}
    labels = {each.key: name(each) for each in terms}
    for key, each in values.items():
        is_taken = any(curve.colour == term_colour(key) for curve in curves.values())
        curves[labels[key]] = Curve(levels, each, term_colour(key), is_taken, svg.term_tag(key))
    return curves


def with_pinned(chart: Lines, pinned: Curve | None) -> Lines:
    earlier = {"pinned": pinned._replace(colour=GREY, dashed=True, tag="")} if pinned else {}
    return replace(chart, curves={**chart.curves, **earlier})
