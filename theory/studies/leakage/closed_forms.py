"""The market for y in elasticities and shares.

Utility is quasi-linear in x, so that neither x's price nor sector z responds. The permit price is
fixed at the value of emissions, and each region emits a fixed amount for each unit of y.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import sympy

from ...algebra import expand, factor
from ...derivation import Derivation, Formula, Step
from ...statics import comparative_statics
from ...symbols import Named, change, function
from . import notation as n
from .notation import REGIONS
from .premises import Setup, optimal_tax

WORLD_OUTPUT = Named("Y", "Y")
SUPPLY, DEMAND, OUTPUT_SHARE, CONSUMPTION_SHARE, INTENSITY = (
    {j: Named(f"{name}{j}", rf"\{name}^{{{j}}}") for j in REGIONS}
    for name in ("epsilon", "eta", "alpha", "beta", "kappa")
)
LEGEND = (
    "Utility is quasi-linear and the permit price is fixed at tau. epsilon and eta are the "
    "positive elasticities of supply and demand to the price of y; alpha and beta are shares of "
    "world output Y, made and consumed; kappa is emissions per unit of y."
)


@cache
def responses(joint: bool) -> Derivation:
    """How the price of y and its quantities move with the tax."""
    price, tax = n.price("y"), n.tax(1)
    made, used = ([each("y", j) for j in REGIONS] for each in (n.output, n.consumption))
    zeros, slopes = [sum(made) - sum(used)], {}
    for j, output, consumption in zip(REGIONS, made, used, strict=True):
        paid = (price, tax) if j == 1 or (joint and j == 2) else (price,)
        supply = function(Named(f"S{j}", f"S^{{{j}}}"), price)
        demand = function(Named(f"D{j}", f"D^{{{j}}}"), *paid)
        zeros += [output - supply, consumption - demand]
        slopes[supply.marginal(price)] = SUPPLY[j] * OUTPUT_SHARE[j] * WORLD_OUTPUT / price
        for part in paid:
            slopes[demand.marginal(part)] = -DEMAND[j] * CONSUMPTION_SHARE[j] * WORLD_OUTPUT / price
    title = "The market for y, in elasticities and shares"
    derived = comparative_statics(zeros, [price, *made, *used], tax, slopes=slopes, title=title)
    return replace(derived, notation=LEGEND)


@cache
def closed_form(setup: Setup) -> Derivation:
    """The optimal tax and its terms, with every derivative solved for."""
    general, tax = optimal_tax(replace(setup, capped=False)), n.tax(1)
    known = {**responses(setup.joint).results, change(n.price("x"), tax): sympy.S.Zero}
    known[n.permit_price] = n.valuation
    for j in REGIONS:
        known[change(n.emissions("y", j), tax)] = (
            INTENSITY[j] * known[change(n.output("y", j), tax)]
        )
        known[change(n.emissions("z", j), tax)] = sympy.S.Zero
        known[n.output("y", j)] = OUTPUT_SHARE[j] * WORLD_OUTPUT
        known[n.consumption("y", j)] = CONSUMPTION_SHARE[j] * WORLD_OUTPUT
    terms = tuple(
        replace(t, expression=factor(t.expression.xreplace(known))) for t in general.terms
    )
    # Each term shares the price's response with the first, so it cancels term by term.
    parts = (factor(terms[0].expression * term.expression) for term in terms[1:])
    above, below = sympy.fraction(sympy.together(sympy.Add(*parts)))
    optimum = sympy.collect(expand(above), [n.oba_rate, n.valuation, n.price("y")]) / below
    steps = (
        Step("Start from the formula without a cap.", (Formula(tax, general.result),)),
        Step("Substitute the market's responses.", (Formula(tax, optimum),)),
    )
    return Derivation("The best tax, in closed form", steps, {tax: optimum}, terms, LEGEND)
