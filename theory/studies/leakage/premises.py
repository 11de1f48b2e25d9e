"""The premises of Section 2, and the variations on them that the numerical model needs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import sympy

from ...agents import Agent
from ...algebra import expand
from ...derivation import Derivation
from ...optimum import Channel, Constraint, derive
from ...symbols import Named, Smooth, change, function
from . import notation as n
from .notation import BLOC, DIRTY, GOODS, REGIONS, TRADED


@dataclass(frozen=True)
class Setup:
    """The defaults give the paper's equation (6).

    With `endowments`, as in the numerical model, costs are not subtracted from welfare but
    limited by fixed factors; a dollar is worth λ in utility; and trade deficits are fixed in
    region 3's good x. A `joint` tax is levied in regions 1 and 2 alike. An `isolated` region 3
    does not respond. With `own_customs`, a region keeps what its own border collects.
    """

    counted: tuple[int, ...] = (1,)
    taxing: tuple[int, ...] = (1,)
    armington: bool = False
    capped: bool = True
    traded_permits: bool = False
    border: bool = False
    endowments: bool = False
    joint: bool = False
    isolated: bool = False
    own_customs: bool = False

    def derive(self) -> Derivation:
        welfare = -n.valuation * emitted(*REGIONS)
        for j in self.counted:
            welfare += self._utility(j) - (0 if self.endowments else _costs(j))
        agents = [agent for j in self.counted for agent in self.agents(j)]
        constants = [n.valuation, n.cap, *map(n.deficit, REGIONS), *map(n.endowment, REGIONS)]
        if self.capped:
            constants += map(n.permits_owned, BLOC)
        if self.isolated:
            constants += (q(g, 3) for g in GOODS for q in (n.output, n.consumption, n.emissions))
        return derive(
            welfare,
            n.tax(1),
            agents=agents,
            constraints=self._constraints(),
            constants=constants,
            channels=self._channels(),
            title="The best consumption tax",
            notation=n.LEGEND + n.BILATERAL * self.armington + n.NUMERICAL * self.endowments,
        )

    def _tax(self, j: int) -> sympy.Expr:
        return n.tax(1) if self.joint and j in BLOC else n.tax(j) * int(j in self.taxing)

    def market_price(self, good: str, j: int) -> Named:
        return n.price(good, j if self.armington or good == "z" else None)

    def _border(self, good: str, j: int) -> sympy.Expr:
        return n.border_rate * int(self.border and good == "y" and j in BLOC)

    def _producer_price(self, good: str, j: int) -> sympy.Expr:
        return self.market_price(good, j) + (0 if self.armington else self._border(good, j))

    def _basket(self, good: str, j: int) -> dict[Named, sympy.Expr]:
        """What region j buys of a good, and at what price before its consumption tax."""
        if not self.armington or good == "z":
            return {n.consumption(good, j): self._producer_price(good, j)}
        return {
            n.purchase(good, j, i): n.price(good, i) + self._border(good, j) - self._border(good, i)
            for i in REGIONS
        }

    def _utility(self, j: int) -> Smooth:
        bought = (quantity for good in GOODS for quantity in self._basket(good, j))
        return function(Named(f"u{j}", f"u^{{{j}}}"), *bought)

    def agents(self, j: int) -> list[Agent]:
        spending = sum(
            (price + self._tax(j) * int(good == "y")) * quantity
            for good in GOODS
            for quantity, price in self._basket(good, j).items()
        )
        weight = n.utility_of_income(j) if self.endowments else 1
        utility, budget = self._utility(j), Named(f"M{j}", f"M^{{{j}}}")
        lagrangian = utility - weight * (spending - budget)
        agents = [Agent(lagrangian, utility.arguments, name=Named(f"L{j}", f"L^{{{j}}}"))]
        for good in GOODS:
            subsidy = n.oba_rate * int(good == "y" and j in BLOC)
            permits = n.permit_price * n.emissions(good, j) * int(good in DIRTY and j in BLOC)
            revenue = (self._producer_price(good, j) + subsidy) * n.output(good, j)
            name, cost = Named(f"profit_{good}{j}", rf"\pi^{{{good}{j}}}"), _cost(good, j)
            agents.append(Agent(revenue - cost - permits, cost.arguments, name=name))
        return agents

    def payments(self, j: int) -> sympy.Expr:
        """Equation (4): what a region receives from abroad less what it pays, which is 0."""
        balance = sympy.S.Zero
        for good in TRADED:
            made, basket = n.output(good, j), self._basket(good, j)
            balance += self._producer_price(good, j) * made
            balance -= sum(price * quantity for quantity, price in basket.items())
            at_the_border = n.purchase(good, j, 3) - n.purchase(good, 3, j)
            dutiable = at_the_border if self.own_customs else sum(basket) - made
            balance += self._border(good, j) * dutiable
        if self.traded_permits and j in BLOC:
            balance += n.permit_price * (n.permits_owned(j) - emitted(j))
        if self.endowments:
            balance += self.market_price("x", 3) * n.deficit(j)
        return expand(balance)

    def _constraints(self) -> list[Constraint]:
        regions, bar = self.counted, n.consumption
        local = {bar("z", j): bar("z", j) - n.output("z", j) for j in regions}
        payments = {next(iter(self._basket("x", j))): self.payments(j) for j in regions}
        constraints = [
            Constraint("market clearing for z", local),
            Constraint("the balance of payments", payments),
        ]
        if self.armington:
            sums = {n.purchase("y", j, j): bar("y", j) - sum(self._basket("y", j)) for j in regions}
            constraints.append(Constraint("the sum of y from all origins", sums))
        else:
            world = {bar(g, 2): sum(bar(g, j) - n.output(g, j) for j in REGIONS) for g in TRADED}
            if self.isolated and self.joint:
                constraints.append(Constraint("market clearing between two regions", world))
            constraints.append(Constraint("world market clearing", world, in_levels=True))
            if self.isolated:
                prices = {n.price("x"): self.payments(3)}
                constraints.append(Constraint("region 3's balance of payments", prices))
        if self.endowments:
            factors = {n.output("x", j): _costs(j) - n.endowment(j) for j in regions}
            constraints.append(Constraint("full employment, at given factor prices", factors))
        if self.capped:
            constraints.append(Constraint("the cap", {n.emissions("y", 2): emitted(*BLOC) - n.cap}))
        return constraints

    def _channels(self) -> list[Channel]:
        def moves(*variables: Named) -> list[Named]:
            return [change(variable, n.tax(1)) for variable in variables]

        home = [self.market_price(good, 1) for good in TRADED]
        abroad = [self.market_price(good, j) for good in TRADED for j in (2, 3)]
        outside = [n.emissions(good, 3) for good in DIRTY]
        marks = {
            "a": [],
            "b": [n.oba_rate],
            "d": [n.permit_price, *moves(n.permit_price)],
            "e": moves(*outside),
            "f": [n.deficit(j) for j in REGIONS],
            "g": [n.valuation],
            "h": [n.tax(2), n.tax(3)],
            "i": [n.border_rate, *moves(n.border_rate)],
            "c": moves(*home),
            "c'": moves(*abroad),
        }
        return [Channel(k, _MEANINGS[k][0], each, _MEANINGS[k][1]) for k, each in marks.items()]


@cache
def optimal_tax(setup: Setup) -> Derivation:
    return setup.derive()


_MEANINGS = {
    "a": ("Consumption of y", "The tax turns away purchases that are worth more than their price."),
    "b": ("OBA distortion", "Free permits subsidise y, so making less of it saves that subsidy."),
    "c": ("Terms of trade", "The prices of the goods that region 1 makes move its trade balance."),
    "c'": ("Terms of trade, foreign goods", "Goods from each other origin have their own price."),
    "d": ("Permit market", "Emissions, and permit revenue with them, shift inside the bloc."),
    "e": ("Emissions abroad", "Region 3 has no cap, so its emissions follow its output."),
    "f": ("Fixed trade deficit", "The deficit is fixed in region 3's x, whose price moves."),
    "g": ("Emissions in the bloc", "With no cap, the bloc's own emissions change too."),
    "h": ("Other regions' taxes", "Purchases that other regions tax also change."),
    "i": ("Border adjustment", "Trade that pays the border rate changes, and so does the rate."),
}


def _cost(good: str, j: int) -> Smooth:
    emissions = [n.emissions(good, j)] if good in DIRTY else []
    return function(Named(f"c{good}{j}", f"c^{{{good}{j}}}"), n.output(good, j), *emissions)


def _costs(j: int) -> sympy.Expr:
    return sum(_cost(good, j) for good in GOODS)


def emitted(*regions: int) -> sympy.Expr:
    return sum(n.emissions(good, j) for good in DIRTY for j in regions)
