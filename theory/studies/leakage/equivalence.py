"""OBA with a consumption tax at the same rate is a border adjustment."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import sympy

from ....common.errors import WalrasError
from ...algebra import expand, factor
from ...derivation import Derivation, Formula, Step
from ...symbols import Named
from . import notation as n
from .notation import REGIONS
from .premises import Setup


@cache
def equivalence(armington: bool, own_customs: bool) -> Derivation:
    """The transfer to each region that makes OBA with the tax equal to the border adjustment.

    Both regimes have the same markets and cap, which hold no prices. So it is enough to find
    prices at which all first-order conditions agree, and then to compare the budgets.
    """
    taxed = Setup(counted=REGIONS, joint=True, armington=armington)
    adjusted = replace(taxed, border=True, own_customs=own_customs)
    prices = list(dict.fromkeys(taxed.market_price("y", j) for j in REGIONS))
    shifted = {price: Named(f"{price}'", f"{{{price.tex}}}'") for price in prices}
    first = {n.tax(1): n.oba_rate}
    second = {n.tax(1): 0, n.oba_rate: 0, n.border_rate: n.oba_rate, **shifted}

    with_tax, at_border = _conditions(taxed, first), _conditions(adjusted, second)
    differing = [(a, b) for a, b in zip(with_tax, at_border, strict=True) if a != b]
    mapping = sympy.solve([a - b for a, b in differing], list(shifted.values()), dict=True)
    if not mapping:
        raise WalrasError("No prices make the two regimes' first-order conditions agree.")

    flows = {n.output("y", j): sum(n.purchase("y", i, j) for i in REGIONS) for j in REGIONS}
    flows |= {n.consumption("y", j): sum(n.purchase("y", j, i) for i in REGIONS) for j in REGIONS}
    budgets = [adjusted.payments(j).xreplace(second).xreplace(mapping[0]) for j in REGIONS]
    transfers = {
        Named(f"T{j}", f"T^{{{j}}}"): factor((budget - taxed.payments(j)).xreplace(flows))
        for j, budget in zip(REGIONS, budgets, strict=True)
    }
    steps = (
        Step("With OBA and the tax v = s:", tuple(Formula.balancing(a) for a, _ in differing)),
        Step("With the border rate s instead:", tuple(Formula.balancing(b) for _, b in differing)),
        Step(
            "Every condition agrees at these prices.",
            tuple(Formula(*m) for m in mapping[0].items()),
        ),
        Step("Balances of payments at the border rate:", tuple(map(Formula.balancing, budgets))),
    )
    trade = "Armington trade" if armington else "homogeneous goods"
    customs = "each keeps its customs revenue" if own_customs else "revenue shared"
    legend = (
        "A prime marks a price under the border adjustment. y12 is what region 1 buys of region "
        "2's y. T is a region's gain in income from the border adjustment: 0 means equivalence."
    )
    return Derivation(
        f"OBA and a border adjustment: {trade}, {customs}", steps, transfers, (), legend
    )


def _conditions(setup: Setup, policy: dict[Named, sympy.Expr]) -> list[sympy.Expr]:
    return [
        expand(condition.xreplace(policy))
        for j in REGIONS
        for agent in setup.agents(j)
        for condition in agent.conditions().values()
    ]
