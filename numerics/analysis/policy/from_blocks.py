"""The gain of an economy of blocks, by the envelope theorem, budgets, zero profit and markets."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import sympy

from ....common.errors import InputError
from ....common.latex import symbol_for
from ....theory.derivation import Formula, Step
from ...equilibrium.economy import Economy
from ...language.blocks.accounts import FIXED_COSTS, PROFIT, TECHNOLOGY, savings, unsold_term
from ...language.blocks.conditions import recipient_of
from ...language.blocks.flows import as_nest
from ...language.blocks.ledger import Flow
from ...language.expressions import Quantity, Total, free_indices, reindex
from ...language.nests import Ces
from ...language.sets import Index
from ...language.shephard import differentiate
from .differentials import Part, added, credited, summed
from .gain import (
    ENDOWMENTS,
    GAIN,
    MEANINGS,
    TERMS_OF_TRADE,
    TRANSFERS,
    WEDGE,
    Gain,
    Households,
    Source,
)
from .notation import Notation
from .region import Region

_PERMIT = (
    "The price of a permit times the change in the permits used. Like a tax, it makes their use "
    "worth more than it costs."
)
_PERMIT_TRADE = "The change in what is earned by selling permits to others, less what is paid."
_FIXED = "What fixed purchases take from the income that is left for other things."
_ADJUSTS = "The inputs that are saved as this productivity adjusts, at their prices."
_FROM_OTHERS = "Profit from others"
_FOREIGN_PROFIT = (
    "The change in the margin on each unit, where payer and owner are not both inside."
)
_CONSTRAINT = "What this condition adds to what is owned or employed, at its price."
_UNSOLD = "The change in what finds a buyer at the price that is held, valued at that price."
_RENT = "The profit on a unit of an activity that is held, times the change in that activity."
_Shares = Mapping[Any, Any]


class _Taker(NamedTuple):
    """A recipient of some money, its share, and how far it is inside the region."""

    symbol: Quantity
    share: sympy.Expr
    inside: sympy.Expr


class _Holding(NamedTuple):
    """An endowment. `inside` is 1 where its owner is in the region.

    What cannot be sold under a hold is a negative one.
    """

    inside: sympy.Expr
    good: Quantity
    amount: sympy.Expr
    over: tuple[Index, ...]
    is_unsold: bool


def from_blocks(economy: Economy, of: object, notation: Notation) -> Gain:
    return _Derivation(economy, of, notation).run()


class _Derivation:
    def __init__(self, economy: Economy, of: object, notation: Notation) -> None:
        self.economy, self.notation = economy, notation
        self.region = Region(economy, of, {name: economy[name] for name in economy.nests})
        self.inside = {name: self.region.share(economy[name]) for name in economy.nests}
        for name, firms in economy.industries.items():
            if firms.owners:  # They are inside as far as their owners are.
                self.inside[name] = self._share(firms.owners, firms.number)
        self.consumers = {k: v for k, v in economy.consumers.items() if self.inside[k] != 0}
        if not self.consumers:
            raise InputError(
                f"of= holds no consumer, so it has no welfare. Add one of: "
                f"{', '.join(economy.consumers)}."
            )
        self.flows = [each for each in economy.flows if self.inside[each.block] != 0]
        self.holdings = [
            _Holding(self.inside[name], good, amount, each.income.domain, is_unsold)
            for name, each in economy.consumers.items()
            for is_unsold, pairs in ((False, each.endowment), (True, economy.unpaid(each)))
            for good, amount in pairs
        ]
        self.gain = Gain([self._households(name) for name in self.consumers])
        self.found: dict[str, Source] = {}

    def run(self) -> Gain:
        self._budgets_and_profits()
        self._taxes()
        self._rents()
        earlier = len(self.notation.short_names)
        cleared = self._prices()
        gathered = list(self.notation.short_names.values())[earlier:]
        self._amounts()
        self.gain.sources = list(self.found.values())
        whole = added(part for source in self.gain.sources for part in source.parts)
        self._show(
            "Each price paid is a market price plus taxes. A change in a tax is paid by one side "
            "and received by another, so it cancels unless one of them is outside. Gather what "
            "multiplies each market price: the region's net sales.",
            *(Formula(each.symbol, each.body) for each in gathered),
            Formula(GAIN, whole + added(cleared)),
        )
        if cleared:
            self._show(
                "Markets clear, so the net sales of what is not traded with others are 0. The "
                "numeraire's price does not move.",
                Formula(GAIN, whole),
            )
        return self.gain

    def _inside(self, flow: Flow) -> sympy.Expr:
        return flow.own(self.inside[flow.block])

    def _households(self, name: str) -> Households:
        consumer, inside = self.consumers[name], self.inside[name]
        worth, over = consumer.worth, consumer.income.domain
        if not worth.is_Symbol:
            meaning = f"What {name} spends in the benchmark, beyond any fixed purchases"
            latex = f"M^{{0,{symbol_for(name)}}}"
            worth = self.notation.shorten(f"{name}_spending", latex, meaning, worth, over)
        price = worth * self.economy[f"{name}_prices"]
        return Households(consumer.utility, price, worth, over, inside, inside)

    def _budgets_and_profits(self) -> None:
        incomes = [Part.of(self.inside[k], each.income) for k, each in self.consumers.items()]
        bought = [part for name in self.consumers for part in self._outlays(name)]
        self._show(
            "G is the gain in today's money. Consumers choose what is best, so by the envelope "
            "theorem it is the change in income less the extra cost of what they already buy.",
            Formula(GAIN, added(self.gain.parts)),
            Formula(GAIN, added(incomes) + added(bought)),
        )
        earned = [
            Part.of(each.inside * weight, moving, each.over)
            for each in self.holdings
            for weight, moving in ((each.amount, each.good), (each.good, each.amount))
            if self.notation.moves(moving)
        ]
        economy = self.economy
        owned = [(x.owners, x.profit) for x in economy.industries.values() if x.owners]
        owned += [(x.owners, x.whole) for x in economy.rents.values()]
        dividends = [part for each in owned for part in self._taken(*each, economy.consumers)]
        taken = "taxes and profits" if economy.markups or economy.industries or owned else "taxes"
        self._show(
            f"By their budgets, income is the value of what they own and the {taken} they receive.",
            Formula(
                GAIN, added([*earned, *self._receipts(economy.consumers), *dividends, *bought])
            ),
        )
        others = {*self.consumers, *economy.industries}
        sectors = [k for k, inside in self.inside.items() if inside != 0 and k not in others]
        profits = [added(self._outlays(name)) for name in sectors if name not in economy.rents]
        self._show(
            "A sector's profit stays at 0, or it is idle and has no flows. By Shephard's lemma, "
            "its changes in prices cancel at today's quantities. Add each of these to G.",
            *(Formula(each, sympy.S.Zero) for each in profits),
        )
        self._show(
            "Where an activity is held, they change its rent on each unit. Add the gap to G.",
            *(
                Formula(
                    added(self._outlays(k)), Part.of(self.inside[k] * economy[k], x.each).expression
                )
                for k, x in economy.rents.items()
                if k in sectors
            ),
        )
        self._show(
            "A markup counts there as a cost. The firms that get it pay their fixed costs from it. "
            "Put the change in what is left into G: with free entry it is 0.",
            *(self._profit(name) for name in economy.industries if self.inside[name] != 0),
        )

    def _profit(self, name: str) -> Formula:
        firms = self.economy.industries[name]
        change = added([*self._receipts([name]), *self._entry(name), *self._outlays(name)])
        if firms.owners:
            return Formula(Part.of(self.inside[name], firms.profit).expression, change)
        return Formula(change, sympy.S.Zero)

    def _entry(self, name: str) -> list[Part]:
        firms = self.economy.industries[name]
        part = Part.of(-self.inside[name] * firms.cost, firms.number)
        return [part] if self.notation.moves(firms.number) else []

    def _outlays(self, block: str) -> Iterator[Part]:
        """What a block loses as the prices that it faces move, and as its own needs do."""
        for flow in (each for each in self.flows if each.block == block):
            weight = -flow.sign * self._inside(flow) * flow.quantity
            yield Part.of(weight, flow.price.paid)
        yield from self._needs(block)

    def _needs(self, block: str) -> list[Part]:
        """The envelope theorem leaves these, where the instrument is in a block's quantities."""
        economy, is_consumer = self.economy, block in self.consumers
        nests = [
            nest
            for key, given in economy.nests[block].items()
            if key != "demand"
            for nest in as_nest(given, economy[block].domain, block).atoms(Ces)
        ]
        shape = [x for n in nests for x in (n.elasticity, *(each.flow for each in n.branches))]
        if not self.notation.moves(sympy.Tuple(*shape)):
            return []
        level = 1 if is_consumer else economy.level_of(block)
        return [
            Part.of(
                -f.sign * f.own(self.inside[block] * level) * f.price.paid, need, f.quantity.domain
            )
            for f in self.flows
            if f.block == block and self.notation.moves(need := f.fixed if is_consumer else f.each)
        ]

    def _receipts(self, among: Collection[str]) -> Iterator[Part]:
        """The change in what some consumers or firms get of each tax and markup."""
        for name, recipients in self.economy.recipients.items():
            revenue = self.economy[f"{name}_revenue"]
            yield from self._taken(recipients, revenue, among)

    def _taken(self, recipients: _Shares, money: Quantity, among: Collection[str]) -> list[Part]:
        share = self._share(recipients, money, among)
        return [Part.of(share, money), *self._redivided(recipients, money, among)]

    def _redivided(
        self, recipients: _Shares, money: Quantity, among: Collection[str] | None = None
    ) -> list[Part]:
        """What the region gains where the instrument moves the shares themselves."""
        if not self.notation.moves(self._share(recipients, money, among)):
            return []
        return [
            Part.of(inside * money, given, free_indices(taker))
            for taker, given, inside in self._takers(recipients, money, among)
            if self.notation.moves(given)
        ]

    def _takers(
        self, recipients: _Shares, money: Quantity, among: Collection[str] | None
    ) -> Iterator[_Taker]:
        for key, given in recipients.items():
            taker, share = recipient_of(self.economy, money, key, given)
            if among is None or taker.family in among:
                inside = reindex(self.inside[taker.family], taker.renames)
                yield _Taker(taker, share, inside)

    def _share(
        self, recipients: _Shares, money: Quantity, among: Collection[str] | None = None
    ) -> sympy.Expr:
        """The region's share of a revenue or a profit, over that money's own indices."""
        takers = list(self._takers(recipients, money, among))
        if self.region.is_everyone and len(takers) == len(recipients):
            return sympy.S.One
        shares = []
        for taker, given, inside in takers:
            share = given * inside
            others = [i for i in free_indices(given * taker) if i not in money.domain]
            shares.append(Total(share, *others) if others and share != 0 else share)
        whole = sympy.Add(*shares)
        # Shares such as a and 1 - a may both be inside.
        return plain if not (plain := sympy.expand_mul(whole)).has(Quantity) else whole

    def _taxes(self) -> None:
        """d(revenue) is wedge × d(base) + base × d(wedge), and the region pays its own wedges."""
        for name, recipients in self.economy.recipients.items():
            revenue = self.economy[f"{name}_revenue"]
            share = self._share(recipients, revenue)
            wedges, transfers = [], self._redivided(recipients, revenue)
            for flow in self.economy.flows:
                for tax, wedge in flow.wedges.items():
                    if tax.family == name:
                        received = reindex(share, tax.renames)
                        wedges.append(Part.of(flow.sign * received * wedge, flow.goods))
                        net = received - self._inside(flow)
                        if self.notation.is_ever_nonzero(net) and self.notation.moves(wedge):
                            transfers.append(Part.of(flow.sign * net * flow.goods, wedge))
            if is_markup := name in self.economy.markups:
                self._add(PROFIT, MEANINGS[PROFIT], wedges, is_wedge=True)
                self._add(_FROM_OTHERS, _FOREIGN_PROFIT, transfers)
            else:
                self._add(self._title(name), WEDGE, wedges, is_wedge=True)
                self._add(TRANSFERS, MEANINGS[TRANSFERS], transfers)
            if transfers:
                kind = "markup" if is_markup else "tax"
                self.gain.remarks.append(
                    f"The region is not closed under the {kind} '{name}': it does not receive just "
                    "what its own consumers and sectors pay. The difference is a transfer to or "
                    f"from others. If those who pay{' or get' * is_markup} it belong to the "
                    "region, add them to of=."
                )

    def _rents(self) -> None:
        """The rent of a held activity is like a tax on it, which its owners collect."""
        for name, rent in self.economy.rents.items():
            activity, share = self.economy[name], self._share(rent.owners, rent.whole)
            self._add(self._title(rent.whole.family), _RENT, [Part.of(share * rent.each, activity)])
            if self.notation.is_ever_nonzero(net := share - self.inside[name]):
                part = Part.of(net * activity, rent.each)
                self._add(_FROM_OTHERS, _FOREIGN_PROFIT, [part])
            self._add(TRANSFERS, MEANINGS[TRANSFERS], self._redivided(rent.owners, rent.whole))

    def _prices(self) -> list[Part]:
        """Gather each good's d(price). Returns the parts that market clearing makes 0."""
        cleared, numeraire = [], self.economy.unit_of_account
        for name, good in self.economy.markets.items():
            owned, used = self._owned(name), self._net_use(name)
            if owned == used == 0:
                continue
            latex, spoken = good.symbol or symbol_for(name), name.replace("_", " ")
            if self._is_permit(name):
                meaning = f"The region's use of {spoken}"
                used = self.notation.shorten(
                    f"{name}_used", f"E^{{{latex}}}", meaning, used, good.domain
                )
                wedge = [Part.of(good, used)] if used != 0 else []
                self._add(self._title(name), _PERMIT, wedge, is_wedge=True)
                if self._is_traded(name):
                    earned = Part.of(1, good * (owned - used))
                    self._add("Permit trade", _PERMIT_TRADE, [earned])
                continue
            meaning = f"The region's net sales of {spoken} to others"
            net = self.notation.shorten(
                f"net_{name}", f"N^{{{latex}}}", meaning, owned - used, good.domain
            )
            level = numeraire.value if numeraire and numeraire.price == good else good
            is_fixed = level is None or not self.notation.moves(level)
            if self._is_traded(name) and not is_fixed:
                self._add(TERMS_OF_TRADE, MEANINGS[TERMS_OF_TRADE], [Part.of(net, good)])
            else:
                cleared.append(Part.of(net, good))
        return cleared

    def _amounts(self) -> None:
        """What moves besides prices and taxes: endowments, entry, productivity and fixed needs."""
        for each in self.holdings:
            if self.notation.moves(each.amount) and not self._is_permit(each.good.family):
                part = Part.of(each.inside * each.good, each.amount, each.over)
                if each.is_unsold:
                    self._add(unsold_term(each.good), _UNSOLD, [part])
                    continue
                unknowns = sorted(self.notation.sources(each.amount) & self.notation.unknowns)
                condition = next(filter(None, map(self.economy.condition_of, unknowns)), "")
                meaning = _CONSTRAINT if condition else MEANINGS[ENDOWMENTS]
                self._add(condition or ENDOWMENTS, meaning, [part])
        for name, firms in self.economy.industries.items():
            self._add(FIXED_COSTS, MEANINGS[FIXED_COSTS], self._entry(name))
            redivided = self._redivided(firms.owners, firms.profit)
            self._add(TRANSFERS, MEANINGS[TRANSFERS], redivided)
        for flow in self.flows:
            symbols = (x for x in flow.price.untaxed.atoms(Quantity) if self.notation.moves(x))
            moving = {each.family for each in symbols} - self.economy.markets.keys()
            for title, saved, shifter in savings(self.economy, flow, moving):
                part = Part.of(self._inside(flow) * saved, shifter)
                self._add(title, MEANINGS.get(title, _ADJUSTS), [part])
        for block in dict.fromkeys(each.block for each in self.flows):
            if block in self.consumers:
                self._add("Fixed purchases", _FIXED, self._needs(block))
            else:
                self._add(TECHNOLOGY, MEANINGS[TECHNOLOGY], self._needs(block))

    def _owned(self, name: str) -> sympy.Expr:
        own = (each for each in self.holdings if each.good.family == name and each.inside != 0)
        return sympy.Add(*(credited(x.inside * x.amount, x.good, x.over) for x in own))

    def _net_use(self, name: str) -> sympy.Expr:
        """A flow at the price a × p takes a units of the good p."""
        values = (
            summed(f.sign * self._inside(f) * f.quantity * f.price.untaxed)
            for f in self.flows
            if _goods(f, name)
        )
        return sympy.Add(*(differentiate(each, self.economy[name], {}) for each in values))

    def _is_traded(self, name: str) -> bool:
        """Whether some element of a good is in blocks on both sides of the region's border."""
        if self.region.is_everyone:
            return False
        dealings = [(x.inside, x.good, x.over) for x in self.holdings if x.good.family == name]
        dealings += [
            (self._inside(flow), good, flow.quantity.domain)
            for flow in self.economy.flows
            for good in _goods(flow, name)
        ]
        ours = sympy.Add(*(credited(inside, good, over) for inside, good, over in dealings))
        theirs = sympy.Add(*(credited(1 - inside, good, over) for inside, good, over in dealings))
        return self.notation.is_ever_nonzero(ours * theirs)

    def _is_permit(self, name: str) -> bool:
        """A permit is owned and never made, and is paid for on top of some other good."""
        flows = [each for each in self.economy.flows if _goods(each, name)]
        return any(each.price.good.family != name for each in flows) and not any(
            each.sign < 0 and each.price.good.family == name for each in flows
        )

    def _title(self, name: str) -> str:
        words = self.economy.declarations[name].description
        condition = self.economy.condition_of(name)
        if words in self.found or words in MEANINGS:
            words = f"{words} '{name}'"
        return f"{words} ({condition})" if condition else words

    def _add(self, name: str, meaning: str, parts: list[Part], is_wedge: bool = False) -> None:
        if parts := [each for each in parts if each.weight != 0]:
            self.found.setdefault(name, Source(name, meaning, [], is_wedge)).parts.extend(parts)

    def _show(self, title: str, *formulas: Formula) -> None:
        if formulas:
            self.gain.steps.append(Step(title, formulas))


def _goods(flow: Flow, name: str) -> list[Quantity]:
    return sorted((x for x in flow.price.untaxed.atoms(Quantity) if x.family == name), key=str)
