"""The conditions that join blocks: markets, tax revenue, incomes and welfare accounts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import sympy

from ....common.errors import InputError
from ..declarations import WELFARE_PARTS, Accounts, Equation, Requirement
from ..expressions import (
    Quantity,
    as_expression,
    equal,
    free_indices,
    total_over,
)
from ..settings import addressed, family_of
from ..shephard import differentiate
from .ledger import Flow, Ledger, Pairs
from .prices import at_benchmark


def income_equation(consumer: str) -> str:
    return f"Income of {consumer}"


def generate(economy: Ledger, equation: Equation) -> None:
    """Write a block's condition, but never over one of the user's, which has no `imbalance`."""
    if equation.name in economy.equations and not economy.equations[equation.name].imbalance:
        raise InputError(
            f"The blocks generate an equation '{equation.name}', and you declared one too. "
            "Rename yours, or leave it out."
        )
    economy.equations[equation.name] = equation


def join(economy: Ledger) -> None:
    """Write the joining conditions into the economy, in place of any written before."""
    economy.generated_requirements = []
    _markets(economy)
    received = _revenues(economy)
    for name, consumer in economy.consumers.items():
        indices = consumer.income.domain
        earned = sympy.Add(*(_summed(p * q, indices) for p, q in consumer.endowment))
        relation = equal(consumer.income, earned + sympy.Add(*received[name]))
        words = f"consumer '{name}'{{where}} spends {{left}} but receives {{right}}"
        title = income_equation(name)
        generate(economy, Equation(title, relation, indices, consumer.income, None, words))
    economy.consumer_accounts = dict(_accounts(economy, received))


def amend(economy: Ledger, name: str, **changes: Any) -> None:
    economy.declarations[name] = replace(economy.declarations[name], **changes)


def _summed(amount: sympy.Expr, kept: Iterable[sympy.Symbol] = ()) -> sympy.Expr:
    return total_over(amount, (each for each in free_indices(amount) if each not in kept))


def _credited(amount: sympy.Expr, account: Quantity) -> sympy.Expr:
    """The amount, summed into each element of the account's family."""
    marker = Quantity(" ", "", account.domain, account.subscripts)
    return differentiate(_summed(marker * amount), marker.with_subscripts(account.domain), {})


def _taken(good: Quantity, price: sympy.Expr, quantity: Any, over: Iterable[Any]) -> sympy.Expr:
    """How much of a good a flow takes. Its quantity is held still, though it may hold prices."""
    quantity = sympy.sympify(quantity, strict=True)
    held = {
        each: Quantity(" ", "", each.domain, each.subscripts)
        for each in quantity.atoms(Quantity)
        if each.family == good.family
    }
    found = differentiate(total_over(price * quantity.xreplace(held), over), good, {})
    marks = (each for each in found.atoms(Quantity) if each.family == " ") if held else ()
    return found.xreplace({each: good.with_subscripts(each.subscripts) for each in marks})


def _markets(economy: Ledger) -> None:
    """A flow at the price a × p takes a units of the good p: Shephard's lemma once more."""
    entries: dict[tuple[str, int], Pairs] = defaultdict(list)

    def enter(sign: int, price: sympy.Expr, quantity: Any, size: Any, *owner: Quantity) -> None:
        over = free_indices(sympy.Tuple(price, quantity, *owner))
        for name in sorted(
            {each.family for each in price.atoms(Quantity)} & economy.markets.keys()
        ):
            amount, extent = (_taken(economy[name], price, each, over) for each in (quantity, size))
            entries[name, sign].append((amount, extent))

    for flow in economy.flows:
        enter(flow.sign, flow.price.untaxed, flow.quantity, flow.size)
    for consumer in economy.consumers.values():
        for price, amount in consumer.endowment:
            is_set = not any(map(economy.is_variable, amount.atoms(Quantity)))
            size = abs(amount if is_set else at_benchmark(economy, amount))
            enter(-1, price, amount, size, consumer.income)

    for name, good in economy.markets.items():
        (supply, offered), (demand, wanted) = (
            [sympy.Add(*(pair[place] for pair in entries[name, sign])) for place in (0, 1)]
            for sign in (-1, 1)
        )
        used = wanted + _debts(economy, name)
        for present, needed, words in (
            (offered, used, "is owned or made, but used nowhere. Use it in a block, or drop it."),
            (wanted, offered, "is used, but nobody owns or makes it. Give it an owner or a maker."),
        ):
            holds = sympy.Or(sympy.Eq(present, 0), needed > 0)
            message = f"'{name}'{{where}} {words}"
            economy.generated_requirements.append(Requirement(holds, present, message))
        amend(economy, name, where=offered + wanted, is_generated=True)
        title = f"Market for {name}"
        words = f"'{name}'{{where}} has a supply of {{left}} but a demand of {{right}}"
        relation = sympy.Ge(supply, demand, evaluate=False)
        generate(economy, Equation(title, relation, good.domain, good, None, words))


def _debts(economy: Ledger, name: str) -> sympy.Expr:
    debts = [
        _credited(sympy.Max(0, -at_benchmark(economy, amount)), price)
        for consumer in economy.consumers.values()
        for price, amount in consumer.endowment
        if price.family == name
    ]
    return sympy.Add(*debts)


def _revenues(economy: Ledger) -> dict[str, list[sympy.Expr]]:
    """Define each tax's revenue, and say what each consumer receives."""
    raised, received = defaultdict(list), defaultdict(list)
    for flow in economy.flows:
        for tax, wedge in flow.price.wedges.items():
            raised[tax.family].append(_credited(flow.sign * wedge * flow.quantity, tax))
    for name, recipients in economy.recipients.items():
        if not raised[name]:
            raise InputError(
                f"The tax '{name}' is levied on nothing. Put it in a price in a sector or a "
                f"consumer, as in capital * (1 + {name})."
            )
        revenue, shares = economy[f"{name}_revenue"], []
        amend(economy, revenue.family, expression=sympy.Add(*raised[name]))
        for key, given in recipients.items():
            consumer, share = recipient(economy, key), as_expression(given)
            received[consumer.family].append(_credited(share * revenue, consumer))
            over = [each for each in free_indices(share * consumer) if each not in revenue.domain]
            shares.append(total_over(share, over))
        whole = sympy.Add(*shares)
        message = (
            f"The recipients of the tax '{name}'{{where}} get {{value}} times its revenue. "
            "Give shares that sum to 1, as to={consumer: share}."
        )
        economy.generated_requirements.append(Requirement(abs(whole - 1) <= 1e-9, whole, message))
    return received


def recipient(economy: Ledger, key: str | Quantity) -> Quantity:
    name = family_of(getattr(key, "family", key), economy.consumers, "consumer")
    return key if isinstance(key, Quantity) else addressed(economy.consumers[name].income, key)


def _accounts(
    economy: Ledger, received: dict[str, list[sympy.Expr]]
) -> Iterator[tuple[str, Accounts]]:
    """A lone consumer gains from wedges alone. Among several, prices redistribute too."""
    purchases = defaultdict(list)
    for flow in economy.flows:
        purchases[flow.block].append(flow)
    for name, consumer in economy.consumers.items():
        if len(economy.consumers) == 1 and not consumer.income.domain:
            sources = _efficiency(economy, economy.flows)
        else:
            sources = {
                "Prices of what it owns": [(q, p) for p, q in consumer.endowment],
                "Prices of what it buys": [(-f.quantity, f.price.paid) for f in purchases[name]],
                "Tax revenue": [(sympy.S.One, each) for each in received[name]],
            }
        sources["Endowments"] = consumer.endowment
        kept = {title: pairs for title, pairs in sources.items() if pairs}
        yield name, Accounts(consumer.utility, consumer.price, kept)


def _efficiency(economy: Ledger, flows: Iterable[Flow]) -> dict[str, Pairs]:
    sources = defaultdict(list)
    for flow in flows:
        for tax, wedge in flow.wedges.items():
            title = economy.declarations[tax.family].description
            if title in WELFARE_PARTS:
                title = f"{title} ({tax.family})"
            sources[title].append((flow.sign * wedge, flow.goods))
            if flow.units != 1:
                sources["Technology"].append((-flow.sign * wedge * flow.quantity, flow.units))
        for shifter in flow.price.untaxed.atoms(Quantity):
            if shifter.family in economy.shifters:
                saved = -flow.sign * flow.quantity * differentiate(flow.price.untaxed, shifter, {})
                sources["Technology"].append((saved, shifter))
    return dict(sources)
