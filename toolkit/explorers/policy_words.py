"""What a policy's pages say, and their formulas. Settings come to it in words, not as keys."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy

from ...common.latex import words
from ...numerics.analysis.policy.formula import DAMAGE, UNEXPLAINED, PolicyDerivation
from ...numerics.language.expressions import Quantity, Same, Total
from ...theory.derivation import Term
from ...theory.symbols import Named
from ..charts import GAP
from ..mathml import breakable, mathml
from ..naming import Names
from ..questions.question import Question
from ..questions.words import number
from ..spelling import spelled
from ..wording import by_sign, listed
from . import terms
from .points import Best, Point

BALANCE = (
    "At a best level that is not at a bound, the terms cancel: what a little more would gain is "
    "just what it would lose."
)
ON_REQUEST = "To look for the best level too, choose it under “Take the terms at”. That is slower."
_LESS_DAMAGE = "Less damage is a gain, and more is a loss."
_GAP = Term(
    GAP,
    UNEXPLAINED,
    "The simulated total less the other terms. Either the model's welfare accounts leave out a "
    "source, or the instrument changes tastes or data, for which there is no term.",
    Named("gap", words("gap")),
)


def split(points: Sequence[Point], noise: float) -> tuple[list[Term], list[Term]]:
    """The terms that count at some of these points, and those that are 0 at all."""
    named = [
        replace(each, meaning=_LESS_DAMAGE) if each.name == DAMAGE else each
        for each in points[0].derivation.terms
    ]
    counts = {name for each in points for name, value in each.terms.items() if abs(value) > noise}
    shown = [each for each in (*named, _GAP) if each.name in counts]
    return shown, [each for each in named if each.name not in counts]


def _symbol(instrument: Quantity) -> str:
    """Without its open indices, as it has one level for all their labels."""
    given = [each for each in instrument.renames.items() if isinstance(each[1], str)]
    domain, labels = tuple(x for x, _ in given), tuple(x for _, x in given)
    return spelled(Quantity(instrument.family, instrument.symbol, domain, labels))


def equation(instrument: Quantity, shown: Sequence[Term]) -> str:
    slope = mathml(rf"\frac{{\mathrm{{d}}W}}{{\mathrm{{d}}\,{_symbol(instrument)}}} =")
    parts = " + ".join(map(terms.coloured, shown))
    return terms.formula(slope, parts or "0")


def symbols(
    derivation: PolicyDerivation,
    shown: Sequence[Term],
    instrument: tuple[Quantity, str],
    names: Names,
    *,
    is_solved: bool = False,
) -> str:
    """The formula for the best level, if one `is_solved` for; and the legend.

    The `instrument` comes with its meaning.
    """
    unknown, meaning = instrument
    formulas, solved = [each.expression for each in shown], ""
    if is_solved and unknown in derivation.results:
        formulas += [unknown, derivation.results[unknown]]
        solved = "<h4>At the best level the terms add up to 0, so that</h4>" + terms.formula(
            breakable(" = ".join(map(spelled, formulas[-2:])))
        )
    used = sympy.Tuple(*formulas)
    present = {each.family for each in used.atoms(Quantity)}
    present |= {index for each in used.atoms(Total) for index in each.bound}
    rows = [
        ("W", "Welfare"),
        (_symbol(unknown), f"The instrument: {meaning}"),
        (r"\mathrm{d}\,x", "The change in any x, per unit of rise in the instrument"),
        *[terms.SAME] * used.has(Same),
        *(
            (spelled(symbol), names.title(text))
            for symbol, text in derivation.legend.items()
            if (symbol.family if isinstance(symbol, Quantity) else symbol) in present
            and spelled(symbol) != _symbol(unknown)
        ),
    ]
    return solved + terms.legend(rows)


def reading(name: str, question: Question) -> str:
    return (
        "Welfare is what consumers' well-being is worth at the prices of the benchmark, the year "
        f"that the data describe{', less the damage' * (question.policy.damage != 0)}. It is in "
        f"{question.unit}. A term is the gain or loss from a small rise in {name}, scaled up to a "
        "rise of 1. The total is simulated apart from the formula, so it checks the terms. Click "
        "on a term, or tab to it and press Enter, to see the numbers behind it."
    )


def verdict(key: str, best: Best, is_rough: bool) -> str:
    if key not in best.levels:
        return "No best level is found"
    which = "One" if any("not unique" in each for each in best.remarks) else "The"
    return f"{which} best level is {'about ' * is_rough}{number(best.levels[key])}"


def journey(start: float, end: float, gain: float) -> str:
    size = number(abs(gain))
    does = by_sign(gain, f"raises welfare by {size}", f"lowers welfare by {size}", "", 0)
    if not does:
        return f"Welfare as the level moves from {number(start)}"
    return f"Going from {number(start)} to {number(end)} {does}"


def beyond(key: str, best: Best, span: tuple[float, float]) -> list[str]:
    level = best.levels.get(key, span[0])
    end = min(max(level, span[0]), span[1])
    said = (
        f"The best level lies beyond the slider, which stops at {number(end)}. The curve is drawn "
        "on to reach it."
    )
    return [said] * (abs(level - end) > 1e-6 * (span[1] - span[0]))


def most_moved(varied: str, shown: Sequence[Term], values: Mapping[str, Sequence[float]]) -> str:
    """`values` are by key. Where two terms cancel, they move alike and are both named."""
    moves = {key: float(np.nanmax(each) - np.nanmin(each)) for key, each in values.items()}
    size = max((float(np.nanmax(np.abs(each))) for each in values.values()), default=0)
    most = max(moves.values(), default=0)
    if most <= 1e-6 * size:
        return f"no term changes with {varied}"
    movers = [each for each in shown if moves[each.key] >= (1 - 1e-4) * most]
    verb = "change" if movers[1:] else "changes"
    names = listed(f"({each.key})" for each in movers)
    return f"{names} {verb}{' most' * (len(shown) > len(movers))} with {varied}"


def course(levels: Sequence[float], width: float) -> str:
    known = [each for each in levels if not np.isnan(each)]
    first, last, low, high = map(number, (known[0], known[-1], min(known), max(known)))
    if np.ptp(known) <= 1e-6 * width or low == high:
        return f"The best level stays at {first}"
    if {first, last} == {low, high}:
        return f"The best level goes from {first} to {last}"
    return f"The best level lies between {low} and {high}"


def reworded(remarks: Sequence[str], names: Mapping[str, str]) -> list[str]:
    """A search speaks of its instruments by their keys. `names` has the words for each."""
    keys = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return [re.sub(rf"(?<![\w.])({keys})(?!\.?\w)", lambda x: names[x[0]], y) for y in remarks]


def along(varied: str, remarks: Mapping[float, Sequence[str]]) -> list[str]:
    """One sentence for each kind of remark, since they differ only in their numbers."""
    kinds: dict[str, tuple[str, list[str]]] = {}
    for level, said in remarks.items():
        for remark in said:
            kind = "".join(filter(str.isalpha, remark))[:40]
            kinds.setdefault(kind, (remark, []))[1].append(number(level))
    return [
        f"Where {varied} is {first}: {remark}"
        + f" The like holds where it is {listed(rest)}." * bool(rest)
        for remark, (first, *rest) in kinds.values()
    ]


def unsolved(name: str, levels: Sequence[float]) -> list[str]:
    where = listed(map(number, levels))
    return [f"No equilibrium is found where {name} is {where}, so no line is drawn there."] * bool(
        levels
    )


def left_out(idle: Sequence[Term], name: str) -> list[str]:
    names = listed(map(terms.name, idle), 20)
    return [f"Left out, as 0 at every level of {name} tried: {names}."] * bool(idle)


def limits(uneven: Sequence[str], is_large: bool, has_best: bool) -> list[str]:
    alike = (
        f"The elements of {listed(uneven)} differ in the model. Here they have one common level, "
        "which opens at their mean."
    )
    rough = "This model is large, so the curves pass through few solves." + has_best * (
        " The best level is read from them. In Python, Policy.optimum finds it exactly."
    )
    return [*[alike] * bool(uneven), *[rough] * is_large]
