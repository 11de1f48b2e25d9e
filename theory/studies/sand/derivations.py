"""What `walras derive sand` shows."""

from __future__ import annotations

from functools import cache

import sympy

from ... import ricardo
from ...derivation import Derivation, Formula, Step
from ...elimination import solve_linear
from ...symbols import Named, function, partial

TAX, PERMIT, CAP = sympy.symbols("t q Sbar")
EXPORTED, HOME_DEMAND, EXPORT_DEMAND, SUPPLY = sympy.symbols(
    "s epsilon_h epsilon_x eta", positive=True
)
CUTS = {
    policy: Named(f"S_hat({policy})", rf"\hat S_{{\text{{{policy}}}}}")
    for policy in ("trade", "output")
}


def tax_equals_cap() -> Derivation:
    """Two miners, each with a cost function of its own."""
    price, dug = sympy.Symbol("p"), sympy.symbols("S1 S2")
    given = sympy.symbols("A1 A2")
    costs = [function(f"C{n}", amount) for n, amount in enumerate(dug, 1)]
    taxed = [(price - TAX) * amount - cost for amount, cost in zip(dug, costs, strict=True)]
    capped = [
        price * amount - cost - PERMIT * (amount - free)
        for amount, cost, free in zip(dug, costs, given, strict=True)
    ]
    first, second = (
        [partial(p, amount) for p, amount in zip(each, dug, strict=True)]
        for each in (taxed, capped)
    )
    (solved,) = sympy.solve([a - b for a, b in zip(first, second, strict=True)], PERMIT, dict=True)
    incomes = sum(taxed) + TAX * sum(dug), sum(capped) + PERMIT * (CAP - sum(given))
    gap = sympy.expand((incomes[1] - incomes[0]).subs(solved).subs(CAP, sum(dug)))
    steps = (
        Step("Under a tax, each miner maximises its profit.", tuple(map(Formula.balancing, first))),
        Step(
            "Under a cap it buys allowances, whatever it was given free.",
            tuple(map(Formula.balancing, second)),
        ),
        Step("Set the cap at what the tax would leave.", (Formula(CAP, sum(dug)),)),
        Step(
            "Count profits and public revenue under the tax, and under the cap.",
            tuple(
                Formula(sympy.Symbol(k), v) for k, v in zip(("Y_t", "Y_q"), incomes, strict=True)
            ),
        ),
    )
    notation = "S is extraction, C its cost, A free allowances, and q the price of an allowance."
    return Derivation(
        "A tax equals a cap",
        steps,
        {PERMIT: solved[PERMIT], sympy.Symbol("Y_q - Y_t"): gap},
        notation=notation,
    )


def _tidied(formula: sympy.Expr) -> sympy.Expr:
    """With the share sold at home kept whole, so that each term shows its sign."""
    home = sympy.Dummy(positive=True)
    return sympy.factor(formula.subs(HOME_DEMAND, home / (1 - EXPORTED))).subs(
        home, (1 - EXPORTED) * HOME_DEMAND
    )


def where_to_levy() -> Derivation:
    dug, price, home, abroad = unknowns = [Named(f"{x}_hat", rf"\hat {x}") for x in "SpHX"]
    on_home = sympy.Symbol("d")
    conditions = {
        "Extraction is sold at home and abroad.": Formula(
            dug, (1 - EXPORTED) * home + EXPORTED * abroad
        ),
        "Foreign buyers pay the tax.": Formula(abroad, -EXPORT_DEMAND * (price + 1)),
        "Home buyers pay it only if it is on output (d = 1).": Formula(
            home, -HOME_DEMAND * (price + on_home)
        ),
        "Miners follow their own price.": Formula(dug, SUPPLY * price),
    }
    (cut,) = solve_linear([each.left - each.right for each in conditions.values()], unknowns, [dug])
    cuts = {symbol: _tidied(cut.subs(on_home, d)) for d, symbol in enumerate(CUTS.values())}
    steps = (
        *(Step(title, (formula,)) for title, formula in conditions.items()),
        Step(
            "With constant costs supply is flat, and a tax on trade cuts only the exported share.",
            (Formula(CUTS["trade"], sympy.limit(cuts[CUTS["trade"]], SUPPLY, sympy.oo)),),
        ),
    )
    notation = (
        "A hat is the percent change for a tax of 1% of the price. s is the share exported, "
        "epsilon the elasticities of home and export demand, and eta that of supply."
    )
    return Derivation("Why a tax on trade barely cuts extraction", steps, cuts, notation=notation)


@cache
def derivations() -> list[Derivation]:
    return [
        where_to_levy(),
        tax_equals_cap(),
        ricardo.frechet(),
        ricardo.in_changes(),
        ricardo.gains_from_trade(),
    ]
