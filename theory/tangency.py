"""The mix of two goods along a CES isoquant or a CET frontier."""

from __future__ import annotations

from functools import cache

import sympy

from .derivation import Derivation, Formula, Step

TRADED, HOME, TRADED_PRICE, HOME_PRICE, WEIGHT, ELASTICITY = sympy.symbols(
    "T D P_T P_D delta sigma", positive=True
)


@cache
def tangency(title: str, *, is_frontier: bool) -> Derivation:
    """log(T/D) where the marginal rate equals the price ratio. T is imports, or exports."""
    power, mix = sympy.Symbol("rho", real=True), sympy.Symbol("m", real=True)
    whole = (WEIGHT * TRADED**power + (1 - WEIGHT) * HOME**power) ** (1 / power)
    rate = sympy.powsimp(sympy.simplify(whole.diff(TRADED) / whole.diff(HOME)), force=True)
    odds = sympy.Dummy(positive=True)
    in_logs = rate.subs({TRADED: HOME * sympy.exp(mix), WEIGHT: odds / (1 + odds)})
    gap = sympy.expand_log(
        sympy.log(sympy.simplify(in_logs) * HOME_PRICE / TRADED_PRICE), force=True
    )
    exponent = 1 + (1 if is_frontier else -1) / ELASTICITY
    (solved,) = sympy.solve(gap.subs(power, exponent), mix)
    result = sympy.factor(solved).subs(odds, WEIGHT / (1 - WEIGHT))
    aim = "Revenue is greatest" if is_frontier else "Cost is least"
    steps = (
        Step(
            "Start from the aggregate.",
            (Formula(sympy.Symbol("Q"), whole), Formula(power, exponent)),
        ),
        Step(
            f"{aim} where the marginal rate is the price ratio.",
            (Formula(rate, TRADED_PRICE / HOME_PRICE),),
        ),
    )
    notation = f"T is {'exports' if is_frontier else 'imports'}, D home sales, and P their prices."
    return Derivation(title, steps, {sympy.log(TRADED / HOME): result}, notation=notation)
