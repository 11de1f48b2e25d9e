"""The conditions that join blocks: markets, revenue, entry and incomes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy

from ....common.errors import InputError
from ..binding import bound_to
from ..declarations import Equation, Requirement
from ..expressions import (
    Quantity,
    as_expression,
    equal,
    free_indices,
    total_over,
)
from ..settings import addressed, family_of
from ..shephard import differentiate
from ..validation import variables_in
from .accounts import PROFIT, TAX_REVENUE, Receipts, accounts
from .ledger import Ledger, Pairs
from .prices import at_benchmark


def income_equation(consumer: str) -> str:
    return f"Income of {consumer}"


def market_equation(good: str) -> str:
    return f"Market for {good}"


def profit_equation(sector: str) -> str:
    return f"Zero profit of {sector}"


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
    _entry(economy, received)
    for rent in economy.rents.values():
        _pay_out(economy, rent.whole, rent.owners, received)
    for name, consumer in economy.consumers.items():
        indices = consumer.income.domain
        sold = [*consumer.endowment, *economy.unpaid(consumer)]
        earned = sympy.Add(*(_summed(p * q, indices) for p, q in sold))
        relation = equal(consumer.income, earned + sympy.Add(*(x for _, x in received[name])))
        words = f"consumer '{name}'{{where}} spends {{left}} but receives {{right}}"
        title = income_equation(name)
        generate(economy, Equation(title, relation, indices, consumer.income, None, words))
    economy.consumer_accounts = dict(accounts(economy, received))


def amend(economy: Ledger, name: str, **changes: Any) -> None:
    economy.declarations[name] = replace(economy.declarations[name], **changes)


def _summed(amount: sympy.Expr, kept: Iterable[sympy.Symbol] = ()) -> sympy.Expr:
    return total_over(amount, (each for each in free_indices(amount) if each not in kept))


def _credited(amount: sympy.Expr, account: Quantity) -> sympy.Expr:
    """The amount, summed into each element of the account's family."""
    marker = Quantity(" ", "", account.domain, account.subscripts)
    return differentiate(_summed(marker * amount), marker.with_subscripts(account.domain), {})


def taken(good: Quantity, price: sympy.Expr, quantity: Any, over: Iterable[Any]) -> sympy.Expr:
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
    found = {name for name, each in economy.shifters.items() if variables_in(economy, each)}

    def enter(sign: int, price: sympy.Expr, quantity: Any, size: Any, *owner: Quantity) -> None:
        over = free_indices(sympy.Tuple(price, quantity, *owner))
        # Whether a market is there must be known before any unknown is.
        plain = price.xreplace({x: sympy.S.One for x in price.atoms(Quantity) if x.family in found})
        for name in sorted(
            {each.family for each in price.atoms(Quantity)} & economy.markets.keys()
        ):
            amount = taken(economy[name], price, quantity, over)
            entries[name, sign].append((amount, taken(economy[name], plain, size, over)))

    for flow in economy.flows:
        price, deducted = flow.price.untaxed, dict.fromkeys(flow.price.deducted, sympy.S.Zero)
        enter(flow.sign, price.xreplace(deducted), flow.quantity, flow.size)
        if deducted:
            taken_off = sympy.expand_mul(price.xreplace(deducted) - price)
            enter(-flow.sign, taken_off, flow.quantity, flow.size)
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
        title = market_equation(name)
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


def _revenues(economy: Ledger) -> Receipts:
    """Define the revenue of each tax and markup, and say who receives what."""
    raised = defaultdict(list)
    received: Receipts = defaultdict(list)
    for flow in economy.flows:
        for tax, wedge in flow.price.wedges.items():
            raised[tax.family].append(_credited(flow.sign * wedge * flow.quantity, tax))
    for name, recipients in economy.recipients.items():
        is_markup = name in economy.markups
        subject = f"{'markup' if is_markup else 'tax'} '{name}'"
        if not raised[name]:
            example = f"bread * (1 - {name})" if is_markup else f"capital * (1 + {name})"
            raise InputError(
                f"The {subject} is levied on nothing. Put it in a price in a sector or a "
                f"consumer, as in {example}."
            )
        revenue = economy[f"{name}_revenue"]
        amend(economy, revenue.family, expression=sympy.Add(*raised[name]))
        for taker, amount in _shared(economy, revenue, recipients, f"the {subject}"):
            received[taker].append((PROFIT if is_markup else TAX_REVENUE, amount))
    return received


def _entry(economy: Ledger, received: Receipts) -> None:
    """What markups leave after fixed costs goes to the owners, or else entry takes it to 0."""
    for name, firms in economy.industries.items():
        number, earned = firms.number, sympy.Add(*(amount for _, amount in received[name]))
        amend(economy, firms.profit.family, expression=earned - firms.cost * number)
        if firms.owners:
            _pay_out(economy, firms.profit, firms.owners, received)
        if name not in economy.variables:
            continue
        if earned == 0:
            raise InputError(
                f"The firms '{name}' earn nothing with which to pay their fixed costs. Give them "
                f"a markup, as in markup('markup', to='{name}', value=0.2)."
            )
        message = (
            f"The firms '{name}'{{where}} earn {{value}} but have no fixed costs, so entry would "
            "never stop. Give them fixed costs, or an owner=."
        )
        size = economy.variables[name].where
        holds = sympy.Or(sympy.Gt(size, 0), sympy.Eq(earned, 0))
        if holds is not sympy.true:
            economy.generated_requirements.append(Requirement(holds, earned, message))
        relation = sympy.Ge(firms.cost, earned / number, evaluate=False)
        words = (
            f"each of the firms '{name}'{{where}} earns {{right}} but has fixed costs of {{left}}"
        )
        title = f"Free entry of {name}"
        generate(economy, Equation(title, relation, number.domain, number, None, words))


def _pay_out(
    economy: Ledger, profit: Quantity, owners: Mapping[Any, Any], received: Receipts
) -> None:
    for owner, amount in _shared(economy, profit, owners, f"'{profit.family}'"):
        if owner not in economy.consumers:
            raise InputError(f"'{owner}' cannot own '{profit.family}'. Name a consumer.")
        received[owner].append((PROFIT, amount))


def _shared(
    economy: Ledger, money: Quantity, recipients: Mapping[Any, Any], subject: str
) -> list[tuple[str, sympy.Expr]]:
    """What each recipient gets of a sum of money."""
    shares, amounts = [], []
    for key, given in recipients.items():
        taker, share = recipient_of(economy, money, key, given)
        amounts.append((taker.family, _credited(share * money, taker)))
        over = [each for each in free_indices(share * taker) if each not in money.domain]
        shares.append(total_over(share, over))
    whole = sympy.Add(*shares)
    message = (
        f"The recipients of {subject}{{where}} get {{value}} times its revenue. "
        "Give shares that sum to 1, as to={consumer: share}."
    )
    economy.generated_requirements.append(Requirement(abs(whole - 1) <= 1e-9, whole, message))
    return amounts


def recipient_of(
    economy: Ledger, money: Quantity, key: str | Quantity, share: Any
) -> tuple[Quantity, sympy.Expr]:
    """With its share. Money over a set of pairs goes to each pair's own member."""
    taker, share = bound_to(
        sympy.Tuple(recipient(economy, key), as_expression(share)), money.domain
    )
    return taker, share


def recipient(economy: Ledger, key: str | Quantity) -> Quantity:
    """A consumer's income, or the number of some firms."""
    known = [*economy.consumers, *economy.industries]
    kind = "consumer or group of firms" if economy.industries else "consumer"
    name = family_of(getattr(key, "family", key), known, kind)
    return key if isinstance(key, Quantity) else addressed(economy[name], key)
