"""What the blocks of an economy have declared, from which its conditions follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import sympy

from ....common.calls import checks_arguments
from ..binding import bound_to
from ..declarations import Accounts, Requirement
from ..expressions import Quantity
from ..kinds import a_notation
from ..specification import Specification


@dataclass(frozen=True)
class Price:
    """`paid` is `untaxed` plus the `wedges`, one for each tax. `good` is the main one bought.

    Goods that are `deducted` go the other way: a seller at `ore - permit` uses permits.
    """

    paid: sympy.Expr
    untaxed: sympy.Expr
    wedges: dict[Quantity, sympy.Expr] = field(compare=False)
    good: Quantity
    deducted: tuple[Quantity, ...] = ()


@dataclass(frozen=True)
class Flow:
    """What one block buys (`sign` 1) or sells (-1) at one price.

    The quantity is `each` for a unit of the block's level, and a `fixed` amount besides. It is in
    efficiency units, of which one takes `units` of the good. `goods` is their product.
    """

    block: str
    sign: int
    price: Price
    quantity: Quantity
    size: sympy.Expr
    each: sympy.Expr
    fixed: sympy.Expr
    units: sympy.Expr
    goods: Quantity

    def own(self, amount: sympy.Expr) -> sympy.Expr:
        """An amount of its block, for each element of the flow. That may be over a set of pairs."""
        return bound_to(amount, self.quantity.domain)

    @property
    def wedges(self) -> dict[Quantity, sympy.Expr]:
        """Each tax, for a unit of the good itself."""
        return {tax: wedge / self.units for tax, wedge in self.price.wedges.items()}


Pairs = list[tuple[sympy.Expr, sympy.Expr]]


@dataclass(frozen=True)
class Consumer:
    """`price` is the cost of one more unit of `utility`, and `worth` that in the benchmark."""

    income: Quantity
    endowment: Pairs
    utility: Quantity
    price: sympy.Expr
    worth: sympy.Expr


@dataclass(frozen=True)
class Firms:
    """`level` is their `number` over the benchmark's, and `cost` is the fixed cost of one firm.

    Where the number is a variable, entry is free, and they have no `owners` unless it is held.
    """

    number: Quantity
    level: sympy.Expr
    cost: sympy.Expr
    profit: Quantity
    owners: Mapping[Any, Any]


@dataclass(frozen=True)
class Rent:
    """The profit of a sector whose activity is held: the `whole`, and that on `each` unit."""

    whole: Quantity
    each: Quantity
    owners: Mapping[Any, Any]


class Ledger(Specification):
    # Who would get a producer's profit under a hold, where the user has said.
    rentiers: Mapping[str, Mapping[Any, Any]] = {}
    # Only in the variant that a solve with holds uses: each good's unsold share, and each rent.
    unsold: Mapping[str, Quantity] = {}
    rents: Mapping[str, Rent] = {}

    @checks_arguments(notation=a_notation)
    def __init__(
        self,
        name: str = "Economy",
        *,
        balanced: bool = True,
        source: str = "",
        notation: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        super().__init__(name, source=source, notation=notation)
        self.is_balanced = balanced
        self.markets: dict[str, Quantity] = {}
        self.recipients: dict[str, Mapping[Any, Any]] = {}
        # Markups are among the taxes, and gains from variety among the shifters.
        self.markups: dict[str, Quantity] = {}
        self.shifters: dict[str, Quantity] = {}
        self.varieties: dict[str, Quantity] = {}
        self.industries: dict[str, Firms] = {}
        self.consumers: dict[str, Consumer] = {}
        self.flows: list[Flow] = []
        self.nests: dict[str, dict[str, sympy.Expr]] = {}
        self.generated_requirements: list[Requirement] = []
        self.consumer_accounts: dict[str, Accounts] = {}

    def unused(self, stem: str) -> str:
        names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        return next(name for name in names if name not in self.declarations)

    def is_sector(self, name: str) -> bool:
        return name in self.nests and name not in self.consumers and name not in self.industries

    @property
    def leftovers(self) -> list[Quantity]:
        """The names that only a variant for holds has. With no hold they would be 0."""
        return [*self.unsold.values(), *(each.whole for each in self.rents.values())]

    def unpaid(self, consumer: Consumer) -> Pairs:
        """What a consumer owns but cannot sell, as negative endowments. Its debts stay whole."""
        return [
            (good, -self.unsold[good.family].with_subscripts(good.subscripts) * sympy.Max(owned, 0))
            for good, owned in consumer.endowment
            if good.family in self.unsold
        ]

    def level_of(self, producer: str) -> sympy.Expr:
        """What multiplies the flows of a sector, or of some firms."""
        return self.industries[producer].level if producer in self.industries else self[producer]

    def condition_of(self, variable: str) -> str:
        """The side constraint that a variable adjusts to meet, if there is one."""
        for each in self.equations.values():
            is_paired = each.complements is not None and each.complements.family == variable
            if is_paired and not each.imbalance:
                return each.name
        return ""
