"""Any matrix with roles, rearranged into separate activities and commodities."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ....common.errors import InputError
from .accounts import Accounts
from .structure import FACTORS, PRIVATE, PRODUCERS, SELLERS

Matrix = TypeVar("Matrix", bound=Accounts)
_MAKERS_PAY = (*FACTORS, "labour_tax", "capital_tax", "factor_tax", "indirect_tax", "government")
_ROUNDING = 1e-6


class _Ledger:
    """A matrix that can grow. Every change keeps each account's balance."""

    def __init__(self, sam: Accounts) -> None:
        self.names, self.roles = list(sam.accounts), np.array(sam.roles, dtype=object)
        self.flows = sam.flows.copy()

    def having(self, *roles: str) -> np.ndarray:
        return np.flatnonzero(np.isin(self.roles, roles))

    def add(self, names: list[str], role: str) -> np.ndarray:
        self.names += names
        self.roles = np.append(self.roles, [role] * len(names))
        self.flows = np.pad(self.flows, (0, len(names)))
        return np.arange(len(self.names) - len(names), len(self.names))

    def move(self, payers: np.ndarray, old: np.ndarray, new: int) -> None:
        """These payers pay `new` instead of the `old` accounts, and it passes the money on."""
        block = self.flows[np.ix_(old, payers)]
        self.flows[np.ix_(old, payers)] = 0
        self.flows[new, payers] += block.sum(axis=0)
        self.flows[old, new] += block.sum(axis=1)

    def join(self, old: int, new: int) -> None:
        self.flows[new] += self.flows[old]
        self.flows[:, new] += self.flows[:, old]
        self.flows[old], self.flows[:, old] = 0, 0


def standardised(sam: Matrix) -> Matrix:
    """With no account that is a `sector` or `through`, and all trade in the commodities.

    An activity and a commodity may then have the same name.
    """
    ledger = _Ledger(sam)
    _separate_tariffs(ledger)
    _pass_through(ledger)
    _join_stages(ledger)
    _settle_with_saving(ledger)
    _gross_trade(ledger)
    _buy_margins(ledger)
    _split_sectors(ledger)
    _trade_through_commodities(ledger)
    _gross_margins(ledger)
    for place in ledger.having("world"):
        _tax_sellers(ledger, place, ledger.having("indirect_tax", "export_tax"))
        _tax_importers(ledger, place)
    kept = np.flatnonzero(ledger.flows.any(axis=0) | ledger.flows.any(axis=1))
    names, roles = tuple(ledger.names[n] for n in kept), tuple(ledger.roles[kept])
    return replace(sam, accounts=names, roles=roles, flows=ledger.flows[np.ix_(kept, kept)])


def _separate_tariffs(ledger: _Ledger) -> None:
    """What an account that only carries imports, or exports, pays in tax is a duty."""
    through, world = ledger.having("through"), ledger.having("world")
    through = through[~ledger.flows[np.ix_(ledger.having(*PRIVATE), through)].any(axis=0)]
    inward = through[ledger.flows[np.ix_(world, through)].any(axis=0)]
    receipts = ledger.flows[through] != 0
    outward = through[receipts[:, world].any(axis=1) & (receipts.sum(axis=1) == 1)]
    collectors = ledger.having("indirect_tax", "government")
    for role, payers in (("tariff", inward), ("export_tax", outward)):
        ledger.move(payers, collectors, ledger.add([role], role)[0])
    for place in outward:
        _tax_sellers(ledger, place, ledger.having("export_tax"))


def _tax_sellers(ledger: _Ledger, buyer: int, taxes: np.ndarray) -> None:
    """What a buyer of exports pays in these taxes goes to its sellers, who pay it as a duty."""
    sellers = ledger.having(*SELLERS)
    bought, paid = np.maximum(ledger.flows[sellers, buyer], 0), ledger.flows[taxes, buyer]
    if not (bought.any() and paid.any()):
        return
    duty = ledger.add(["export_tax"], "export_tax")[0]
    ledger.move(np.array([buyer]), taxes, duty)
    shares = paid.sum() * bought / bought.sum()
    ledger.flows[duty, buyer] = 0
    ledger.flows[sellers, buyer] += shares
    ledger.flows[duty, sellers] += shares


def _tax_importers(ledger: _Ledger, world: int) -> None:
    """Tariffs that the world pays are a part of what it is paid for imports."""
    flows, goods, tariffs = ledger.flows, ledger.having("commodity"), ledger.having("tariff")
    if (imports := np.maximum(flows[world, goods], 0)).any():
        duties = np.outer(flows[tariffs, world], imports / imports.sum())
        flows[np.ix_(tariffs, goods)] += duties
        flows[world, goods] -= duties.sum(axis=0)
        flows[tariffs, world] = 0


def _pass_through(ledger: _Ledger) -> None:
    """Each payer takes over its share of the account's payments (Pyatt's apportionment)."""
    flows, world = ledger.flows, ledger.having("world")
    for place in ledger.having("through"):
        flows[place, place] = 0
        payers = np.setdiff1d(np.flatnonzero(flows[place]), world)
        if len(payers) == 1 and ledger.roles[payers[0]] == "commodity":
            # The home supply of one good: its exports are that good's too.
            flows[place, payers[0]] = 0
            ledger.join(place, payers[0])
        elif whole := flows[place].sum():
            flows += np.outer(flows[:, place], flows[place] / whole)
        elif flows[:, place].any():
            raise InputError(
                f"'{ledger.names[place]}' has the role through, but its receipts add up to 0, so "
                "its payments cannot be shared among its payers. Give it another role."
            )
        flows[place], flows[:, place] = 0, 0


def _join_stages(ledger: _Ledger) -> None:
    """A household that buys nothing, and mainly pays another, is an earlier stage of that one."""
    flows, homes = ledger.flows, ledger.having("household")
    for stage in homes[~flows[np.ix_(ledger.having(*SELLERS), homes)].any(axis=0)]:
        later = int(np.argmax(flows[:, stage] * (np.arange(len(flows)) != stage)))
        if later in homes and flows[later, stage] > 0:
            ledger.join(stage, later)
            flows[later, later] = 0


def _settle_with_saving(ledger: _Ledger) -> None:
    """What producers pay to saving is capital's, and what a good pays to stocks is drawn down."""
    goods, stocks = ledger.having("commodity"), ledger.having("stocks")
    ledger.flows[np.ix_(goods, stocks)] -= ledger.flows[np.ix_(stocks, goods)].T
    ledger.flows[np.ix_(stocks, goods)] = 0
    worn = ledger.add(["producers' depreciation"], "capital")[0]
    ledger.move(ledger.having(*PRODUCERS), ledger.having("saving"), worn)


def _gross_trade(ledger: _Ledger) -> None:
    """A world that is paid nothing has net exports, and those that are negative are imports."""
    flows, goods, worlds = (
        ledger.flows,
        ledger.having("commodity", "sector"),
        ledger.having("world"),
    )
    for world in worlds[~flows[worlds].any(axis=1)]:
        flows[world, goods] = np.maximum(-flows[goods, world], 0)
        flows[goods, world] += flows[world, goods]


def _buy_margins(ledger: _Ledger) -> None:
    """Margins that an activity pays are inputs of the goods that provide them."""
    flows, makers = ledger.flows, ledger.having("activity")
    for margin in ledger.having("margin"):
        if whole := flows[:, margin].sum():
            bought = np.outer(flows[:, margin] / whole, flows[margin, makers])
            flows[:, makers] += bought
            flows[:, margin] -= bought.sum(axis=1)
            flows[margin, makers] = 0


def _gross_margins(ledger: _Ledger) -> None:
    """Supply tables take the margins that a good provides off its own total, which may leave 0."""
    goods = ledger.having("commodity")
    own, whole = ledger.flows[goods, goods], ledger.flows[:, goods].sum(axis=0)
    emptied = goods[(own < 0) & (whole <= -_ROUNDING * own)]
    ledger.flows[emptied, emptied] = 0


def _split_sectors(ledger: _Ledger) -> None:
    goods = ledger.having("sector")
    makers = ledger.add([ledger.names[n] for n in goods], "activity")
    costs = np.concatenate([goods, ledger.having("commodity", *_MAKERS_PAY)])
    ledger.roles[goods] = "commodity"
    for good, maker in zip(goods, makers, strict=True):
        ledger.move(np.array([good]), costs, maker)


def _trade_through_commodities(ledger: _Ledger) -> None:
    """An activity's exports go through the goods that it makes, and so do any sales but those to
    households. One that makes no good gets its own, and imported inputs become one more good.
    Its duties go with the trade that they are paid on."""
    makers, world = ledger.having("activity"), ledger.having("world")
    for maker in makers[~ledger.flows[np.ix_(makers, ledger.having("commodity"))].any(axis=1)]:
        name = ledger.names[maker]
        taken = name in (ledger.names[n] for n in ledger.having("commodity"))
        good = ledger.add([f"{name} output" if taken else name], "commodity")[0]
        ledger.move(np.arange(good), np.array([maker]), good)
    flows, goods = ledger.flows, ledger.having("commodity")
    buyers = np.setdiff1d(np.arange(len(flows)), ledger.having("commodity", "household"))
    for maker in makers[flows[np.ix_(makers, buyers)].any(axis=1)]:
        if made := flows[maker, goods].sum():
            sales = np.outer(flows[maker, goods] / made, flows[maker, buyers])
            flows[np.ix_(goods, buyers)] += sales
            flows[maker, goods] += sales.sum(axis=1)
            flows[maker, buyers] = 0
    duties = ledger.having("export_tax")
    for maker in makers[flows[np.ix_(duties, makers)].any(axis=0)]:
        if (exported := flows[maker, goods] * flows[np.ix_(goods, world)].any(axis=1)).any():
            paid = np.outer(flows[duties, maker], exported / exported.sum())
            flows[np.ix_(duties, goods)] += paid
            flows[maker, goods] -= paid.sum(axis=0)
            flows[duties, maker] = 0
    importers = makers[flows[np.ix_(world, makers)].any(axis=0)]
    landed = ledger.having("world", "tariff")
    ledger.move(importers, landed, ledger.add(["imported inputs"], "commodity")[0])
