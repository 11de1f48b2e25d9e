"""How a formula's terms are shown. Each has one letter and one colour, wherever it appears."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import sympy

from ...theory.derivation import Term
from ..charts import INK, PALETTE, term_colour
from ..mathml import breakable
from . import svg

# The key of what the terms leave unexplained.
GAP = "?"
_MOST_NAMED = 4


def colour(key: str) -> str:
    return svg.GREY if key == GAP else term_colour(key)


def coloured(term: Term, *, named: bool = False) -> str:
    """The term's formula over its colour; if `named`, with its letter and name beneath."""
    hue = colour(term.key)
    name = f"<small>{escape(f'({term.key}) {term.name}')}</small>" * named
    return (
        f'<span style="border-color:{hue};background:{hue}22">'
        f"{breakable(sympy.latex(term.expression))}{name}</span>"
    )


def formula(*pieces: str) -> str:
    return f'<div class="formula">{"".join(pieces)}</div>'


def meaning(term: Term, effect: str = "") -> str:
    lead = f"({term.key}) {term.name}" + f": {effect}" * bool(effect)
    return (
        f'<div class="term" style="border-color:{colour(term.key)}">'
        f"<b>{escape(lead)}.</b> {escape(term.meaning)}</div>"
    )


def labels(terms: Sequence[Term]) -> dict[str, str]:
    """For charts, by key. Names go with the letters while there is room."""
    is_roomy = len(terms) <= _MOST_NAMED
    return {each.key: f"({each.key})" + f" {each.name}" * is_roomy for each in terms}


def waterfall(
    effects: Mapping[str, float], total: float, names: Mapping[str, str] | None = None
) -> list[svg.Bar]:
    """Each term starts where the last one ended. The final bar is the simulated total."""
    steps, level = [], 0.0
    for key, effect in effects.items():
        steps.append(svg.Bar(names[key] if names else f"({key})", effect, colour(key), level))
        level += effect
    return [*steps, svg.Bar("Total", total, INK)]


def term_curves(
    levels: Sequence[float],
    values: Mapping[str, Sequence[float]],
    names: Mapping[str, str] | None = None,
) -> dict[str, svg.Curve]:
    """A term whose colour is already taken is dashed."""
    curves: dict[str, svg.Curve] = {}
    for key, each in values.items():
        name = textwrap.shorten(names[key], 18, placeholder="…") if names else f"({key})"
        is_taken = any(curve.colour == colour(key) for curve in curves.values())
        curves[name] = svg.Curve(levels, each, colour(key), is_taken)
    return curves


def welfare_curve(levels: Iterable[float], gains: Iterable[float]) -> svg.Curve:
    return svg.Curve(list(levels), list(gains), PALETTE[0])


def with_pinned(curves: Mapping[str, svg.Curve], pinned: Any) -> dict[str, svg.Curve]:
    """`pinned` is an earlier curve, or None."""
    earlier = {"pinned": pinned._replace(colour=svg.GREY, dashed=True)} if pinned else {}
    return {**curves, **earlier}
