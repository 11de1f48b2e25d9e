"""What the leakage pages say to someone who has not read the paper."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import sympy

from ....numerics.studies.leakage.decomposition import COUNTED
from ....theory.derivation import Derivation, Term
from ....theory.studies.leakage.notation import tax
from ....theory.studies.leakage.premises import Setup, optimal_tax
from ...explorers import terms
from ...explorers.page import paragraphs
from ...mathml import breakable, mathml
from ...naming import region
from ...wording import listed

READING = (
    "Point at a term, or tab to it, to light it in the formula, the chart and the captions. Click "
    "on it, or press Enter, to see the numbers behind it. The best tax is the one at which the "
    "gains and losses of a little more add up to 0. The bloc is the two regions under the cap. "
    "An elasticity says how readily one thing replaces another when their prices move apart."
)
VALUATION = (
    "The value of emissions opens at the permit price with no OBA, as in the report. Here it then "
    "stays on its slider, so that one thing changes at a time. The report finds it anew."
)
_SYMBOLS = (
    ("W", "Welfare, less the value of the world's emissions"),
    ("v, v^*", "The tax on consuming y, and its best level"),
    ("y", "Output of the good that pollutes and is traded"),
    ("x", "Output of the clean good"),
    ("z", "Output of the good that pollutes and is not traded"),
    (r"\bar{x}, \bar{y}", "Consumption"),
    ("p^{y1}", "The price of y made in region 1; with no number, the world price"),
    ("e^{y1}", "Emissions from y in region 1"),
    ("s", "The OBA rate: the free permits' value per unit of y"),
    ("t", "The permit price"),
    (r"\tau", "The value of a tonne of emissions"),
    (r"\frac{dy}{dv}", "How much y changes for a small rise in the tax"),
)
# Those that only some economies have, by a pattern in their names.
_OCCASIONAL = {
    r"[xy]\d\d": ("y^{12}", "What region 1 buys of y made in region 2"),
    r"lambda\d": (r"\lambda", "The utility of one more dollar"),
    r"B\d": ("B", "A region's trade deficit"),
    "b": ("b", "The border adjustment's rate"),
    r"E\d": (r"\bar{E}", "The permits that a region owns"),
}


def story(regions: Sequence[str], ending: str = "") -> str:
    """The `ending` is what a reader must know before this page's charts."""
    first, second, third = map(region, regions)
    told = (
        f"A cap on emissions in {first} (region 1) and {second} (2) drives the making of a dirty, "
        f"traded good y, such as steel, to {third} (3): that is carbon leakage. To hold it at "
        "home, its makers get free permits for each unit, called output-based allocation (OBA), "
        "and worth the OBA rate. But that subsidy makes y too cheap, so a tax on consuming y, "
        f"wherever it was made, may raise welfare. {ending}"
    ).strip()
    return terms.story(told)


def with_names(text: str, regions: Sequence[str]) -> str:
    """The theory numbers its regions."""

    def name(found: re.Match[str]) -> str:
        words = region(regions[int(found[2]) - 1])
        return words[0].upper() + words[1:] if found[1] == "R" else words

    return re.sub(r"([Rr])egion ([123])", name, text)


def named_terms(derivation: Derivation, regions: Sequence[str]) -> list[Term]:
    return [replace(each, meaning=with_names(each.meaning, regions)) for each in derivation.terms]


def legend(regions: Sequence[str], derivation: Derivation | None = None) -> str:
    formulas = sympy.Tuple(*(each.expression for each in derivation.terms) if derivation else ())
    used = " ".join(map(str, formulas.free_symbols))
    more = [row for name, row in _OCCASIONAL.items() if re.search(rf"\bd?{name}\b", used)]
    places = ("1, 2, 3", "Raised, they mark " + listed(map(region, regions)))
    return terms.legend((x, with_names(y, regions)) for x, y in (*_SYMBOLS, *more, places))


def _sum(shown: Sequence[Term]) -> str:
    return " + ".join(terms.coloured(each, sympy.latex, named=False) for each in shown)


def _gains(inside: Sequence[Term]) -> list[Term]:
    return [replace(each, expression=-each.expression) for each in inside]


def gains(derived: Sequence[Term]) -> list[Term]:
    """Each term as its part in the slope of welfare."""
    factor, *inside = derived
    return [replace(factor, expression=tax(1) / factor.expression), *_gains(inside)]


@cache
def slope(derived: tuple[Term, ...]) -> str:
    """What a little more tax does to welfare. Each term's value is the height of its bar."""
    return terms.formula(mathml(r"\frac{dW}{dv^{1}} ="), _sum(gains(derived)))


@cache
def best_tax(derived: tuple[Term, ...]) -> str:
    """The same gains, over the fall in consumption. So each has the sign of its curve."""
    factor, *inside = derived
    lead = breakable(f"v^* = {sympy.latex(-factor.expression)}")
    return terms.formula(lead, f"× [{_sum(_gains(inside))}]")


@cache
def _printed(scope: str) -> Derivation:
    """The paper's (6), (8) or (10)."""
    return optimal_tax(Setup(counted=COUNTED[scope], joint=scope == "joint"))


@cache
def as_printed(scope: str) -> str:
    factor, *inside = _printed(scope).terms
    return terms.formula(mathml("v^* ="), f"{_sum([factor])} × [{_sum(inside)}]")


def in_the_paper(scope: str, derivation: Derivation) -> str:
    printed = {term.key for term in _printed(scope).terms}
    added = listed(f"({each.key})" for each in derivation.terms if each.key not in printed)
    said = (
        "The paper solves for the best tax in a simpler economy. That moves the terms across the "
        "equals sign, so each in the brackets has the opposite sign to its gain above."
    ) + f" The economy on this page adds {added}." * bool(added)
    return f"<h4>As the paper prints it</h4>{paragraphs([said])}{as_printed(scope)}"
