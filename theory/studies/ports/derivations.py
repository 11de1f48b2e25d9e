"""What `walras derive ports` shows."""

from __future__ import annotations

from functools import cache

import sympy

from ...derivation import Derivation, Formula, Step
from ...growth import hulten
from ...tangency import tangency

WORK, TIME, TASTE, WAGE, SPARE = sympy.symbols("L L0 lambda w V", positive=True)


def labour_supply() -> Derivation:
    goods, need, price, other = sympy.symbols("C Gamma P R", positive=True)
    utility = (1 - TASTE) * sympy.log(goods - need) + TASTE * sympy.log(TIME - WORK)
    budget = (WAGE * WORK + other) / price
    optimal = sympy.diff(utility.subs(goods, budget), WORK)
    spare = price * (budget - need)
    (unearned,) = sympy.solve(spare - SPARE, other)
    (supply,) = sympy.solve(optimal.subs(other, unearned), WORK)
    steps = (
        Step(
            "Utility is Stone-Geary in goods and leisure.", (Formula(sympy.Symbol("U"), utility),)
        ),
        Step("Income is spent.", (Formula(goods, budget),)),
        Step("Choose the hours of work.", (Formula(optimal, sympy.S.Zero),)),
        Step("Name the spending above subsistence.", (Formula(SPARE, sympy.expand(spare)),)),
    )
    result = TIME + sympy.factor(supply - TIME)
    notation = "L0 is the time available, Gamma subsistence, and R income other than wages."
    return Derivation("Labour supply, equation (8)", steps, {WORK: result}, notation=notation)


@cache
def derivations() -> list[Derivation]:
    return [
        hulten(),
        labour_supply(),
        tangency("Import demand, equation (11)", is_frontier=False),
        tangency("Export supply, equation (13)", is_frontier=True),
    ]
