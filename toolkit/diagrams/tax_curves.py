"""Supply and demand in a taxed market, at the prices by which their areas measure welfare."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from .agents import Misfit
from .from_blocks import recipients
from .levies import Levy
from .regions import with_traders
from .request import Request, listing, picked
from .terms_of_trade import EXPORTS, Border
from .traces import Trace, by_source


def _region(request: Request, found: Sequence[Levy]) -> list[str]:
    """Those asked for; else a consumer who gets all of a tax on its own purchases or trade; else
    nobody, which stands for everyone."""
    if not isinstance(request.after.model, Economy):
        return [found[0].payer] * bool(found[0].payer)
    cast, payers = request.casts[-1], {each.payer for each in found}
    consumers, takers = cast.named(consumers=True), recipients(request.after, found[0].tax)
    asked = picked(request.between, cast.agents, "sector or consumer")
    if not takers <= set(asked or takers):
        raise Misfit(f"between= must name all who receive the tax: {listing(sorted(takers))}")
    if not asked and (len(takers) != 1 or len(consumers) < 2):
        return []
    named = asked or list(takers)
    theirs = cast.makers(*named) * ({*named} <= {*consumers})
    members = with_traders(cast, named + theirs, payers)
    is_own = payers <= {*members} and not payers <= {*theirs}
    return members if asked or is_own else []


class TaxCurves:
    """The curves, as the tax moves from its `first` rate, at the place `here`, to `there`.

    Its `side` is that of the region's trade that it is, if it is all of that.
    """

    def __init__(self, request: Request, found: Sequence[Levy]) -> None:
        self.region, tax = _region(request, found), found[0].tax
        old, self.last = request.before[tax], request.after[tax]
        # With no change in the tax, the comparison is with having none.
        self.first = old if old != self.last else 0.0
        self.parts = sympy.Add(*(x.quantity for x in found)), found[0].price, found[0].wedge
        taxes, stops = list(dict.fromkeys(x.tax for x in found)), [self.first, self.last]
        self.trace = trace = Trace(request.after, taxes, stops, self.parts, [0.0])
        self.here, self.there = map(trace.place, stops)
        self.money, self.path = trace.money(self.region), trace.path(*stops)
        quantity, price, wedge = map(trace.read, self.parts)
        # A flow that has stopped is 0 only to within the solver's tolerance.
        quantity = np.where(np.abs(quantity) > 1e-7 * np.abs(quantity).max(), quantity, 0)
        seller, wedge = self.money * price, self.money * wedge
        self.side, self.terms = 0, dict[str, float]()
        if found[0].source:
            self.terms = by_source(trace, self.money, self.region, self.here, self.there)
        elif self.region and isinstance(request.after.model, Economy):
            border, agents = Border(trace, self.region), request.casts[-1].agents
            traded = (x.good for each in found for x in agents[each.payer].trades)
            is_consumer = any(agents[each.payer].is_consumer for each in found)
            self.side = border.side(self.parts, {found[0].good} if is_consumer else {*traded})
            if self.side:
                seller = self._against_other_trade(border, quantity, seller, wedge)
            else:
                gains = border.gains(self.money)
                self.terms = {"Terms of trade": gains[self.there] - gains[self.here]}
        self.supply, self.demand = (_choked(quantity, x) for x in (seller, seller + wedge))

    def _against_other_trade(
        self, border: Border, quantity: np.ndarray, seller: np.ndarray, wedge: np.ndarray
    ) -> np.ndarray:
        """The sellers' price, such that the area beside the price abroad is the terms of trade."""
        abroad = self.side * border.on_each_unit(self.parts[0], self.money)
        moved = abroad - wedge * (self.side == EXPORTS)
        flowing = np.flatnonzero(quantity)
        anchor = flowing[np.abs(flowing - self.here).argmin()]
        return np.asarray(moved - moved[anchor] + seller[anchor])


def _choked(quantity: np.ndarray, price: np.ndarray) -> np.ndarray:
    """A curve that ends where its flow stops. A higher tax is paid by nobody, and moves nothing."""
    flowing, price = np.flatnonzero(quantity), price.copy()
    for way in (1, -1) if len(flowing) > 1 else ():
        inner, last = flowing[::way][-2:]
        if 0 <= last + way < len(price):
            fall, choke = quantity[inner] - quantity[last], price[last + way]
            if fall:
                straight = price[last] + (price[last] - price[inner]) * quantity[last] / fall
                choke = np.clip(straight, *sorted([price[last], choke]))
            price[last + way :: way] = choke
    return np.c_[quantity, price]
