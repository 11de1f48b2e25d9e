"""Hulten's theorem, with the terms that taxes and a variable labour supply add to it."""

from __future__ import annotations

from functools import cache

import sympy

from .derivation import Derivation, Formula, Step
from .symbols import change, function, partial

A, WAGE, TAX, LABOUR, GDP = sympy.symbols("A w t L Y")
P1, P2, L1, L2, X1, X2 = sympy.symbols("p1 p2 L1 L2 x1 x2")
F1, F2 = function("f", L1, X2), function("g", L2, X1)


@cache
def hulten() -> Derivation:
    """Sector 1 becomes more productive. Each sector uses labour and the other's good."""
    made = A * F1, F2
    gdp = P1 * (made[0] - X1) + P2 * (made[1] - X2)
    moved = sympy.Add(*(partial(gdp, each) * change(each, A) for each in (A, L1, L2, X1, X2)))
    profits = P1 * made[0] - WAGE * L1 - P2 * X2, P2 * made[1] - WAGE * L2 - (1 + TAX) * P1 * X1
    choices = [
        (profits[0], F1, L1),
        (profits[0], F1, X2),
        (profits[1], F2, L2),
        (profits[1], F2, X1),
    ]
    optimal = [partial(profit, choice) for profit, _, choice in choices]
    (products,) = sympy.solve(optimal, [f.marginal(choice) for _, f, choice in choices], dict=True)
    market = {change(L2, A): change(LABOUR, A) - change(L1, A)}
    result = sympy.expand(moved.xreplace(products).xreplace(market))
    plain = A * result.xreplace({TAX: 0, change(LABOUR, A): 0}) / GDP
    steps = (
        Step("Real GDP is net output at today's prices.", (Formula(GDP, gdp),)),
        Step("Differentiate it totally.", (Formula(change(GDP, A), sympy.expand(moved)),)),
        Step("Each sector maximises its profit.", tuple(map(Formula.balancing, optimal))),
        Step("The labour market clears.", tuple(Formula(*each) for each in market.items())),
        Step(
            "Substitute. With no tax and fixed labour, the elasticity is sales over GDP.",
            (Formula(A * change(GDP, A) / GDP, plain),),
        ),
    )
    notation = (
        "Sector 1 makes A f(L1, x2), and sector 2 makes g(L2, x1). t is a tax on the input x1, "
        "which stands for every taxed flow, and L is labour supply."
    )
    return Derivation("Hulten's theorem", steps, {change(GDP, A): result}, notation=notation)
