"""Where each consumer's welfare comes from, by named source."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import sympy

from ..declarations import WELFARE_PARTS, Accounts
from ..expressions import Quantity
from ..shephard import differentiate
from ..validation import variables_in
from .ledger import Flow, Ledger, Pairs
from .prices import written_out

PROFIT, FIXED_COSTS, VARIETY = "Profit", "Fixed costs", "Variety"
TAX_REVENUE, TECHNOLOGY = "Tax revenue", "Technology"
_RESERVED = WELFARE_PARTS | {PROFIT, FIXED_COSTS, VARIETY}
# For each consumer and each group of firms, what it receives, under the title of its source.
Receipts = dict[str, list[tuple[str, sympy.Expr]]]


def accounts(economy: Ledger, received: Receipts) -> Iterator[tuple[str, Accounts]]:
    """A lone consumer gains from wedges alone. Among several, prices redistribute too."""
    purchases = defaultdict(list)
    for flow in economy.flows:
        purchases[flow.block].append(flow)
    for name, consumer in economy.consumers.items():
        unpaid = economy.unpaid(consumer)
        if len(economy.consumers) == 1 and not consumer.income.domain:
            sources = _efficiency(economy, purchases)
        else:
            owned = [*consumer.endowment, *unpaid]
            sources = _incidence(economy, owned, purchases[name], received[name])
        sources["Endowments"] = consumer.endowment
        for good, amount in unpaid:
            sources.setdefault(unsold_term(good), []).append((good, amount))
        kept = {title: pairs for title, pairs in sources.items() if pairs}
        yield name, Accounts(consumer.utility, consumer.price, kept)


def unsold_term(good: Quantity) -> str:
    return f"Unsold {good.family.replace('_', ' ')}"


def savings(
    economy: Ledger, flow: Flow, names: Iterable[str]
) -> Iterator[tuple[str, sympy.Expr, Quantity]]:
    """For each of these shifters in a flow's price: its term, and what one more unit of it saves.

    What is saved is worth its price with tax.
    """
    wanted, taxes = set(names), sympy.Add(*flow.wedges.values())
    for shifter in sorted(flow.price.untaxed.atoms(Quantity), key=str):
        if shifter.family in wanted:
            slope = _by(flow.price.untaxed, shifter) + taxes * _by(flow.units, shifter)
            saved = -flow.sign * flow.goods * sympy.factor_terms(slope) / flow.units
            yield _term_of(economy, shifter), saved, shifter


def _by(expression: sympy.Expr, symbol: Quantity) -> sympy.Expr:
    """The derivative by a symbol as it is written, and not by the rest of its family."""
    marker = Quantity(" ", "", symbol.domain, symbol.subscripts)
    found = differentiate(expression.xreplace({symbol: marker}), marker, {})
    marks = (each for each in found.atoms(Quantity) if each.family == " ")
    return found.xreplace({each: symbol.with_subscripts(each.subscripts) for each in marks})


def _term_of(economy: Ledger, shifter: Quantity) -> str:
    """Productivity that adjusts goes by the name of its equation, or else by its own."""
    if shifter.family in economy.varieties:
        return VARIETY
    if not variables_in(economy, shifter):
        return TECHNOLOGY
    return _title(economy, shifter.family, economy.condition_of(shifter.family))


def _title(economy: Ledger, name: str, words: str = "") -> str:
    title = words or economy.declarations[name].description
    return f"{title} ({name})" if title in _RESERVED else title


def _efficiency(economy: Ledger, purchases: dict[str, list[Flow]]) -> dict[str, Pairs]:
    sources = defaultdict(list)
    for flow in economy.flows:
        for tax, wedge in flow.wedges.items():
            title = PROFIT if tax.family in economy.markups else _title(economy, tax.family)
            sources[title].append((flow.sign * wedge, flow.goods))
        for title, saved, shifter in savings(economy, flow, economy.shifters):
            sources[title].append((saved, shifter))
    for name, rent in economy.rents.items():
        sources[PROFIT].append((rent.each, economy[name]))
    for firms in economy.industries.values():
        sources[FIXED_COSTS].append((-firms.cost, firms.number))
    for block, flows in purchases.items():
        if block not in economy.consumers and _has_settings(economy, flows):
            level = economy.level_of(block)
            sources[TECHNOLOGY] += [(-f.sign * f.own(level) * f.price.paid, f.each) for f in flows]
    return dict(sources)


def _has_settings(economy: Ledger, flows: list[Flow]) -> bool:
    """Whether a setting can change what a block needs, such as the size of a fixed cost."""
    sizes = written_out(economy, sympy.Tuple(*(each.size for each in flows)))
    declared = (economy.declarations[each.family] for each in sizes.atoms(Quantity))
    return not all(getattr(each, "is_data", True) for each in declared)


def _incidence(
    economy: Ledger, owned: Pairs, bought: list[Flow], received: list[tuple[str, sympy.Expr]]
) -> dict[str, Pairs]:
    prices = [(-flow.quantity, flow.price.paid) for flow in bought]
    sources = {
        "Prices of what it owns": [(q, p) for p, q in owned],
        "Prices of what it buys": prices,
    }
    for title, amount in received:
        sources.setdefault(title, []).append((sympy.S.One, amount))
    for flow in bought:
        for title, saved, shifter in savings(economy, flow, economy.shifters):
            if title != TECHNOLOGY:
                sources.setdefault(title, []).append((saved, shifter))
                prices.append((-saved, shifter))
    return sources
