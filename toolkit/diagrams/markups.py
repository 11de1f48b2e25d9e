"""Finding a market whose price holds a markup, and who gets that."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import sympy

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from ...numerics.language.blocks.conditions import market_equation
from ...numerics.language.blocks.ledger import Flow
from ...numerics.language.expressions import ratio, reindex
from .agents import Misfit, key, places
from .caps import caps
from .from_blocks import handed_back
from .request import Request, listing, picked

# What each tax and markup adds to the price of a unit, by its name.
_Wedges = dict[str, sympy.Expr]


@dataclass(frozen=True)
class Markup:
    """The `buyers` who pay one price for a good. The `markups` lift its marginal `cost` to what is
    `asked`, and taxes lift that to what is `paid`. Each is a mean over the `sellers`.

    `moved` is a tax or a markup in that price which the shock sets anew. A wedge that is `shared`
    is one on sales to others too, or a mean, so that no area here is its term of welfare.
    """

    good: str
    buyers: tuple[str, ...]
    sellers: tuple[str, ...]
    quantity: sympy.Expr
    cost: sympy.Expr
    paid: sympy.Expr
    markups: _Wedges
    moved: str
    shared: frozenset[str]
    is_buyers_power: bool

    @property
    def asked(self) -> sympy.Expr:
        return self.cost + sympy.Add(*self.markups.values())

    @property
    def parts(self) -> tuple[sympy.Expr, ...]:
        return self.quantity, self.cost, self.asked, self.paid


class _Deal(NamedTuple):
    """One element of a flow, at its `place` among them all."""

    flow: Flow
    place: int
    who: str
    good: str
    quantity: sympy.Expr
    wedges: _Wedges

    def read(self, solution: Solution, amount: sympy.Expr) -> float:
        return float(solution.over(amount, self.flow.goods.domain).flat[self.place])


def family(name: str) -> str:
    return name.partition(".")[0]


@lru_cache(4)
def _deals(economy: Economy) -> list[_Deal]:
    """All trade in the families of goods that bear a markup, but for what fixed costs take."""
    marked = {
        flow.price.good.family
        for flow in economy.flows
        if any(each.family in economy.markups for each in flow.wedges)
    }
    found = []
    for flow in economy.flows:
        if flow.price.good.family in marked and flow.block not in economy.industries:
            for place, at in enumerate(places(flow.goods.domain)):
                wedges = {key(k, at): flow.sign * reindex(v, at) for k, v in flow.wedges.items()}
                who, good = key(economy[flow.block], at), key(flow.price.good, at)
                levied = {name: wedge for name, wedge in wedges.items() if wedge != 0}
                found.append(_Deal(flow, place, who, good, reindex(flow.goods, at), levied))
    return found


def marked_market(request: Request) -> Markup | None:
    """Of those that answer to `of`, the one that the shock moves most, or else the largest.

    There is none if `of` names a market with no markup.
    """
    after, now = request.after, request.casts[-1]
    economy = cast(Economy, after.model)
    deals = [each for each in _deals(economy) if each.read(after, each.flow.size)]
    sales = defaultdict(list)
    for deal in (each for each in deals if each.flow.sign < 0):
        sales[deal.good].append(deal)

    def charges(deal: _Deal) -> list[str]:
        return [name for each in (deal, *sales[deal.good]) for name in each.wedges]

    def moved(deal: _Deal) -> str:
        settings = (name for name in charges(deal) if family(name) in economy.parameters)
        return next((name for name in settings if request.before[name] != after[name]), "")

    def rank(deal: _Deal) -> tuple[float, ...]:
        old, new = (deal.read(each, deal.flow.goods) for each in (request.before, after))
        worth = (old + new) * now.prices[deal.good]
        # A change counts by its size and by its proportion. Rounding makes a tie go to the first.
        change = round((new - old) / (new + old or 1), 6) ** 2 * worth
        return bool(moved(deal)), *(float(f"{each:.4g}") for each in (change, worth))

    known = [to for x in now.agents.values() for trade in x.trades for to in trade.payments]
    asked = {*picked(request.of, {*known, *(x.price_name for x in caps(economy))}, "good or tax")}
    purchases = [
        deal
        for deal in deals
        if deal.flow.sign > 0 and any(family(name) in economy.markups for name in charges(deal))
        if not asked or asked & {deal.good, *charges(deal)}
    ]
    if not purchases:
        return None
    between = picked(request.between, now.agents, "sector or consumer")
    if not (theirs := [each for each in purchases if not between or each.who in between]):
        buyers = listing(dict.fromkeys(each.who for each in purchases))
        raise Misfit(f"between= must name some who pay the markup: {buyers}")
    best = max(theirs, key=rank)
    alike = [each for each in theirs if (each.good, each.wedges) == (best.good, best.wedges)]
    return _market(request, alike, sales[best.good], moved(best))


def _market(request: Request, purchases: list[_Deal], sales: list[_Deal], moved: str) -> Markup:
    economy, agents = cast(Economy, request.after.model), request.casts[-1].agents
    good, on_buyers = purchases[0].good, purchases[0].wedges
    price = economy[good]
    is_alone = len(sales) == 1 and not any(good in each.owns for each in agents.values())
    supply = reindex(economy.equations[market_equation(price.family)].sides[0], price.renames)
    on_sellers = _added(
        (name, wedge if is_alone else ratio(wedge * sale.quantity, supply))
        for sale in sales
        for name, wedge in sale.wedges.items()
    )
    uses = sum(t.sign > 0 and t.good == good for each in agents.values() for t in each.trades)
    every = _added([*on_sellers.items(), *on_buyers.items()])
    return Markup(
        good,
        buyers=tuple(dict.fromkeys(each.who for each in purchases)),
        sellers=tuple(dict.fromkeys(each.who for each in sales)),
        quantity=sympy.Add(*(each.quantity for each in purchases)),
        cost=price - sympy.Add(*on_sellers.values()),
        paid=price + sympy.Add(*on_buyers.values()),
        markups={name: wedge for name, wedge in every.items() if family(name) in economy.markups},
        moved=moved,
        shared=frozenset(() if is_alone and uses == len(purchases) else on_sellers),
        is_buyers_power=any(family(name) in economy.markups for name in on_buyers),
    )


def _added(wedges: Iterable[tuple[str, sympy.Expr]]) -> _Wedges:
    sums: _Wedges = {}
    for name, wedge in wedges:
        sums[name] = sums.get(name, 0) + wedge
    return sums


def takers(solution: Solution, market: Markup) -> dict[str, float]:
    """What each consumer or group of firms gets of the markups on a unit."""
    found: dict[str, float] = defaultdict(float)
    for (source, taker), share in handed_back(solution).items():
        if source in market.markups and share:
            found[taker] += share * solution[market.markups[source]]
    return found


def spent_on_fixed_costs(solution: Solution, taker: str) -> float:
    """The share of its markups. It is above 1 for firms that make a loss."""
    economy = cast(Economy, solution.model)
    if (firms := economy.industries.get(family(taker))) is None or not firms.owners:
        return float(firms is not None)
    fixed = firms.cost * firms.number
    share = ratio(fixed, fixed + firms.profit)
    return float(solution[reindex(share, economy[taker].renames)])
