"""Sectors that only carry a good: its price at the border, and the economy seen without them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .agents import Agent, Cast, Choice, Trade
from .competition import check_competitive
from .from_blocks import handed_back
from .request import Request, picked


class _Route(NamedTuple):
    """A sector with one input and one output. Taxes multiply the good's cost by `taxed`."""

    name: str
    bought: Trade
    sold: Trade
    taxed: float

    @property
    def ends(self) -> set[str]:
        return {self.bought.good, self.sold.good}


def _routes(cast: Cast) -> Iterator[_Route]:
    """The busiest come first. Without consumers, nobody is known to receive their taxes."""
    sectors = [cast.agents[x] for x in cast.named(consumers=False) if cast.named(consumers=True)]
    for sector in sorted(sectors, key=lambda each: -each.level):
        if sorted(each.sign for each in sector.trades) == [-1, 1]:
            sold, bought = sorted(sector.trades, key=lambda each: each.sign)
            source, target = cast.priced([bought.good, sold.good])
            if min(source, target, sold.paid, bought.paid) > 0:
                yield _Route(sector.name, bought, sold, bought.paid / source * target / sold.paid)


def _at_the_border(cast: Cast, route: _Route, good: str, consumers: Collection[str]) -> float:
    """The price of the good at one end, once it has passed the taxes that these receive."""
    taxes = Counter[str]()
    for trade in (route.bought, route.sold):
        taxes.update({k: trade.sign * v for k, v in trade.payments.items() if k not in cast.prices})
    # A route that is shut pays nothing, so its rates stand in.
    amounts = taxes if any(taxes.values()) else {name: cast.solution[name] for name in taxes}
    if not (whole := sum(amounts.values())):
        return cast.prices[good]
    shares = handed_back(cast.solution).items()
    theirs = sum(amounts.get(tax, 0) * share for (tax, to), share in shares if to in consumers)
    step = route.taxed if good == route.bought.good else 1 / route.taxed
    return cast.prices[good] * (1 + theirs / whole * (step - 1))


def world_prices(
    cast: Cast, goods: Sequence[str], sectors: Collection[str], consumers: Collection[str]
) -> np.ndarray:
    """Those at which some sectors and consumers trade with everyone else."""
    routes = [each for each in _routes(cast) if each.name not in sectors and each.sold.quantity]
    found = [next((each for each in routes if good in each.ends), None) for good in goods]
    return np.array(
        [
            _at_the_border(cast, route, good, consumers) if route else cast.prices[good]
            for good, route in zip(goods, found, strict=True)
        ]
    )


@dataclass
class Joined(Cast):
    """A good is one good at both ends of its route, and its price is that at the border.

    `places` has the labels that told the two ends apart. `water` is the log of how far the cost of
    an import exceeds its buyer's price at home, by consumer and good. It is 0 while trade flows.
    """

    places: dict[str, set[str]]
    water: dict[tuple[str, str], float]

    def word(self, name: str, without: Collection[str] = ()) -> str:
        return super().word(name, {*without, *self.places.get(name, ())})


def joined(request: Request) -> Request:
    """The same request, with no shipping, if consumers then buy just two goods."""
    check_competitive(request.after.model)
    casts = request.casts
    carriers = set.intersection(*({each.name for each in _carrying(cast)} for cast in casts))
    order, same = list(casts[-1].prices), dict[str, str]()
    for route in (each for each in _routes(casts[-1]) if each.name in carriers):
        same |= dict.fromkeys(route.ends, min(route.ends, key=order.index))
    bought = (x for each in casts[-1].agents.values() if each.is_consumer for x in each.goods())
    if not same or len({same.get(good, good) for good in bought}) != 2:
        return request
    wanted = [same.get(good, good) for good in picked(request.of, order, "good or factor")]
    found = request.choosing(of=wanted or None)
    found.casts = [_without(cast, carriers, same) for cast in casts]
    return found


def _carrying(cast: Cast) -> list[_Route]:
    """The routes that take a good whole from some consumers' market to that of others."""
    routes = {each.name: each for each in _routes(cast)}
    eaten = {good for each in cast.agents.values() if each.is_consumer for good in each.goods()}
    traded = [
        {x.good for x in each.trades} for name, each in cast.agents.items() if name not in routes
    ]
    return [
        route
        for route in routes.values()
        if np.isclose(route.bought.quantity, route.sold.quantity, 1e-9)
        if route.ends <= eaten and not any(route.ends <= goods for goods in traded)
    ]


def _without(cast: Cast, carriers: Collection[str], same: Mapping[str, str]) -> Joined:
    agents = {name: _renamed(x, same) for name, x in cast.agents.items() if name not in carriers}
    prices = {good: price for good, price in cast.prices.items() if same.get(good, good) == good}
    made = {good for each in agents.values() for good in each.goods(-1)}
    primary = {good for each in agents.values() for good in each.owns} - made
    found = Joined(cast.solution, agents, prices, _summed(cast.idle, same), primary, {}, {})
    people = [cast.agents[name] for name in cast.named(consumers=True)]
    for route in (each for each in _routes(cast) if each.name in carriers):
        source, target = route.bought.good, route.sold.good
        if (good := same[source]) not in found.places:
            found.places[good] = {*source.split(".")[1:]} ^ {*target.split(".")[1:]}
            exporters = [each.name for each in people if source in each.goods()]
            prices[good] = _at_the_border(cast, route, source, exporters)
            water = float(np.log(route.taxed * cast.prices[source] / cast.prices[target]))
            found.water |= {(x.name, good): water for x in people if target in x.goods()}
    return found


def _renamed(agent: Agent, same: Mapping[str, str]) -> Agent:
    names = {each.good: same.get(each.good, each.good) for each in agent.trades}

    def choice() -> Choice:
        return lambda prices: agent.choice({old: prices[new] for old, new in names.items()})

    trades = [replace(each, good=names[each.good]) for each in agent.trades]
    return replace(agent, compile=choice, trades=trades, owns=_summed(agent.owns, same))


def _summed(amounts: Mapping[str, float], same: Mapping[str, str]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for good, amount in amounts.items():
        name = same.get(good, good)
        sums[name] = sums.get(name, 0) + amount
    return sums
