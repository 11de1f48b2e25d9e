"""What a hold on a price or an activity leaves over, and whose that is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from ..binding import bound_to
from ..expressions import Quantity, agreement, free_indices, ratio, total_over
from ..sets import all_members
from .conditions import amend, market_equation, profit_equation, taken
from .ledger import Ledger, Rent
from .prices import wealth

# A shortage this small is rounding. Within it, a floor that only just binds has a derivative.
_ROUNDING = 1e-8


def has_rule(economy: Ledger, kind: str, name: str) -> bool:
    """Whether this kind of hold can leave something that is not yet in a budget, but could be."""
    if not economy.consumers:
        return False
    if name in economy.markets:
        owned = (good.family for x in economy.consumers.values() for good, _ in x.endowment)
        return kind != "upper" and name not in economy.unsold and name in owned
    if name in economy.industries:
        return not economy.industries[name].owners
    return economy.is_sector(name) and name not in economy.rents


def account_for(economy: Ledger, names: Iterable[str], spared: Mapping[str, Sequence[str]]) -> None:
    """Put the gaps of these variables' conditions into the budgets of a complete economy.

    Each gap is worth 0 unless a hold binds, so no other equilibrium changes. The element that is
    `spared` is the one whose condition the numeraire leaves out, which only Walras' law enforces.
    """
    for name in names:
        symbol, counts = economy[name], sympy.S.One
        if name in spared:
            counts -= sympy.Mul(*map(agreement, symbol.domain, spared[name]))
        if counts == 0:
            continue
        if name in economy.markets:
            economy.unsold = {**economy.unsold, name: _unsold(economy, symbol, counts)}
        elif name in economy.industries:
            firms = economy.industries[name]
            economy.industries[name] = replace(firms, owners=_owners(economy, symbol))
            amend(economy, firms.profit.family, is_result=True)
        else:
            economy.rents = {**economy.rents, name: _rent(economy, symbol, counts)}


def _unsold(economy: Ledger, good: Quantity, counts: sympy.Expr) -> Quantity:
    """It is 0 for a shortage, and for what is also made: those have no rule."""
    name, owned, net = good.family, sympy.S.Zero, sympy.S.Zero
    for consumer in economy.consumers.values():
        for price, amount in (x for x in consumer.endowment if x[0].family == name):
            over = free_indices(sympy.Tuple(price, amount, consumer.income))
            owned += taken(good, price, sympy.Max(amount, 0), over)
            net += taken(good, price, amount, over)
    supply, demand = economy.equations[market_equation(name)].sides
    share, rounding = ratio(supply - demand, owned), _ROUNDING * owned
    is_rationed = sympy.And(demand - supply < rounding, supply - net < rounding)
    return economy.define(
        economy.unused(f"{name}_unsold"),
        *good.domain,
        value=counts * sympy.Piecewise((share, is_rationed), (0, True)),
        description=f"Share of {name.replace('_', ' ')} unsold",
        result=True,
    )


def _rent(economy: Ledger, activity: Quantity, counts: sympy.Expr) -> Rent:
    name, over = activity.family, activity.domain
    cost, revenue = economy.equations[profit_equation(name)].sides
    words = f"Rent of {name.replace('_', ' ')}"
    each = economy.define(
        economy.unused(f"{name}_unit_rent"),
        *over,
        value=counts * (revenue - cost),
        description=f"{words} for a unit of activity",
    )
    whole = economy.define(
        economy.unused(f"{name}_rent"), *over, value=activity * each, description=words, result=True
    )
    return Rent(whole, each, _owners(economy, activity))


def _owners(economy: Ledger, producer: Quantity) -> Mapping[Any, Any]:
    """Unless they are stated: by wealth, among the consumers with the producer's own labels."""
    if producer.family in economy.rentiers:
        return economy.rentiers[producer.family]
    weights, whole = {}, sympy.S.Zero
    for each in economy.consumers.values():
        worth = sympy.Max(wealth(economy, each.endowment, each.income.domain), 0)
        income, weight = bound_to(sympy.Tuple(each.income, worth), producer.domain)
        others = [index for index in free_indices(income) if index not in producer.domain]
        if len(economy.consumers) == 1 and not others:
            return {each.income: 1}
        weights[each.income] = weight
        whole += total_over(weight, others)
    return {income: ratio(weight, whole) for income, weight in weights.items() if weight != 0}


def assumptions(economy: Ledger) -> dict[str, str]:
    """In words, each held variable's rule, unless the user stated it."""
    found = {
        name: f"The hold on '{name}' leaves some of it unsold: read '{share.family}'. Its owners "
        "are taken to be paid only for what they sell, and each to sell the same share of what it "
        "owns. The price is held in units of the numeraire."
        for name, share in economy.unsold.items()
    }
    profits = {name: each.whole for name, each in economy.rents.items()}
    profits |= {k: v.profit for k, v in economy.industries.items() if v.owners}
    first = next(iter(economy.consumers))
    domains = [each.income.domain for each in economy.consumers.values()]
    for name, profit in profits.items():
        if name in economy.rentiers or name not in economy.variables:
            continue
        own = all_members(profit.domain)
        labels = [x.description for x in own if any(x in each for each in domains)]
        among = f" of the same {' and '.join(labels)}" if labels else ""
        whose = f"the consumers{among}, in proportion to the benchmark value of what each owns"
        found[name] = (
            f"The hold on '{name}' leaves a profit or a loss: read '{profit.family}'. It is taken "
            f"to go to {repr(first) if domains == [()] else whose}. To say whose it is, write "
            f'model.rent("{name}", to="{first}").'
        )
    return found


def question(economy: Ledger, name: str, is_floor: bool, level: float) -> str:
    """What the user must say about a held price that has no rule, and the lines that say it."""
    if is_floor:
        asked = (
            "Sectors make this good, so say what becomes of the surplus. If they cut their output "
            "to what is bought, and somebody keeps the margin over cost"
        )
        wedge, trade, limit = "margin", f"sell it at {name} * (1 - margin)", f"{name} >= {level:g}"
    else:
        asked = (
            "No rule says which buyers go without, so say how they are rationed. If it is by "
            "coupons that can be resold, and somebody is given those"
        )
        wedge, trade, limit = "coupon", f"buy it at {name} * (1 + coupon)", f"{name} <= {level:g}"
    sets = "".join(f", {index.name}" for index in economy[name].domain)
    return (
        f"{asked}, write this in place of the hold:\n"
        f'  {wedge} = model.tax("{wedge}"{sets}, to="{next(iter(economy.consumers))}", '
        f"adjusts=True)  # and let the blocks {trade}\n"
        f'  model.equation("{"Floor" if is_floor else "Ceiling"}", {limit}, complements={wedge})'
    )
