"""What a policy's pages say, and their formulas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np
import sympy

from ...common.latex import words
from ...numerics.analysis.policy.formula import UNEXPLAINED, PolicyDerivation
from ...numerics.language.expressions import Quantity, Total
from ...theory.derivation import Term
from ...theory.symbols import Named
from ..mathml import breakable, mathml
from ..wording import by_sign, listed
from . import terms
from .trials import Best, Point

PER_UNIT = "Change in welfare, per unit of rise"
BALANCE = "what a little more would gain is just what it would lose."
_GAP = Term(
    terms.GAP,
    UNEXPLAINED,
    "The simulated total less the other terms. Either the model's welfare accounts leave out a "
    "source, or the instrument changes tastes or data, for which there is no term.",
    Named("gap", words("gap")),
)


def split(points: Sequence[Point], noise: float) -> tuple[list[Term], list[Term]]:
    """The terms that count at some of these points, and those that are 0 at all."""
    named = points[0].derivation.terms
    counts = {name for each in points for name, value in each.terms.items() if abs(value) > noise}
    shown = [each for each in (*named, _GAP) if each.name in counts]
    return shown, [each for each in named if each.name not in counts]


def equation(key: str, shown: Sequence[Term]) -> str:
    slope = mathml(rf"\frac{{\mathrm{{d}}W}}{{\mathrm{{d}}\,{words(key)}}} =")
    parts = " + ".join(terms.coloured(each, named=True) for each in shown)
    return terms.formula(slope, parts or "0")


def symbols(
    derivation: PolicyDerivation, shown: Sequence[Term], instrument: Quantity | None = None
) -> str:
    """The formula for the instrument's best level, if it has one; and the legend."""
    formulas, solved = [each.expression for each in shown], ""
    if instrument is not None and instrument in derivation.results:
        formulas += [instrument, derivation.results[instrument]]
        solved = (
            "<h4>The terms set to add up to 0, and solved for the best level</h4>"
            + terms.formula(breakable(" = ".join(map(sympy.latex, formulas[-2:]))))
        )
    used = sympy.Tuple(*formulas)
    present = {each.family for each in used.atoms(Quantity)}
    present |= {index for each in used.atoms(Total) for index in each.bound}
    rows = [
        (mathml("W"), "Welfare"),
        (mathml(r"\mathrm{d}\,x"), "The change in any x, per unit of rise in the instrument"),
        *(
            (mathml(sympy.latex(symbol)), text)
            for symbol, text in derivation.legend.items()
            if (symbol.family if isinstance(symbol, Quantity) else symbol) in present
        ),
    ]
    legend = "".join(f"<div>{symbol} {escape(text)}</div>" for symbol, text in rows)
    return f'<h4>Symbols</h4><div class="legend">{legend}</div>{solved}'


def number(level: float) -> str:
    return f"{level + 0.0:{',.0f' if 1e9 > abs(level) >= 999.5 else '.3g'}}"


def effect(value: float) -> str:
    size = number(abs(value))
    return by_sign(value, f"a gain of {size}", f"a loss of {size}", "no effect at this level", 0)


def reading(key: str) -> str:
    return (
        "Welfare is what consumers' well-being is worth, less any damage, in the money of the "
        f"model's data. A term is the gain or loss from a small rise in {key}, scaled up to a rise "
        "of 1. The total is simulated apart from the formula, so it checks the terms."
    )


def verdict(key: str, best: Best, is_rough: bool) -> str:
    if key not in best.levels:
        return f"No best level of {key} is found"
    return f"The best level of {key} is {'about ' * is_rough}{number(best.levels[key])}"


def course(key: str, levels: Sequence[float], width: float) -> str:
    known = [each for each in levels if not np.isnan(each)]
    first, last, low, high = map(number, (known[0], known[-1], min(known), max(known)))
    if np.ptp(known) <= 1e-6 * width or low == high:
        return f"The best {key} stays at {first}"
    if {first, last} == {low, high}:
        return f"The best {key} goes from {first} to {last}"
    return f"The best {key} lies between {low} and {high}"


def along(varied: str, tops: Mapping[float, Best]) -> list[str]:
    """One sentence for each kind of remark, since they differ only in their numbers."""
    kinds: dict[str, tuple[str, list[str]]] = {}
    for level, best in tops.items():
        for remark in best.remarks:
            kind = "".join(filter(str.isalpha, remark))[:40]
            kinds.setdefault(kind, (remark, []))[1].append(number(level))
    return [
        f"Where {varied} is {first}: {remark}"
        + f" The like holds where it is {listed(rest)}." * bool(rest)
        for remark, (first, *rest) in kinds.values()
    ]


def unsolved(key: str, levels: Sequence[float]) -> list[str]:
    where = listed(map(number, levels))
    return [f"No equilibrium is found where {key} is {where}, so no line is drawn there."] * bool(
        levels
    )


def left_out(idle: Sequence[Term], key: str) -> list[str]:
    names = listed((f"({each.key}) {each.name}" for each in idle), 20)
    return [f"Left out, as 0 at every level of {key} tried: {names}."] * bool(idle)


def limits(uneven: Sequence[str], is_large: bool) -> list[str]:
    alike = (
        f"The elements of {listed(uneven)} differ in the model. Here they have one common level, "
        "which opens at their mean."
    )
    rough = (
        "This model is large, so the curves pass through few solves, and the best level is read "
        "from them. In Python, Policy.optimum finds it exactly."
    )
    return [*[alike] * bool(uneven), *[rough] * is_large]
