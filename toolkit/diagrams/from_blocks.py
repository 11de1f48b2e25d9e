"""The agents of an `Economy`, from the flows that its blocks declared."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import cast

import numpy as np
import sympy

from ...numerics.equilibrium.model import Solution
from ...numerics.language.blocks.conditions import recipient_of
from ...numerics.language.blocks.ledger import Flow, Ledger
from ...numerics.language.expressions import Quantity, free_indices, reindex
from ...numerics.language.sets import Derived, Index
from ...numerics.language.shephard import differentiate
from .agents import Agent, Cast, Choice, Misfit, Probe, Trade, elements, key, places

MOST_FLOWS = 20_000
Placed = list[tuple[Flow, dict[Index, str]]]


def cast_of_blocks(solution: Solution) -> Cast:
    economy = cast(Ledger, solution.model)
    if sum(solution.array(flow.goods).size for flow in economy.flows) > MOST_FLOWS:
        raise Misfit(f"it has over {MOST_FLOWS:,} flows. Aggregate it first")
    traded = [flow.price.paid for flow in economy.flows]
    traded += [good for each in economy.consumers.values() for good, _ in each.endowment]
    subscripts = (x for each in sympy.Tuple(*traded).atoms(Quantity) for x in each.subscripts)
    if any(isinstance(each, Derived) for each in subscripts):
        raise Misfit("its blocks trade over leads, lags or a set of pairs, which it cannot draw")
    prices = {
        ".".join([name, *labels]): price
        for name in economy.markets
        for labels, price in solution.elements(name).items()
    }
    agents: dict[str, Agent] = {}
    placed: dict[str, Placed] = defaultdict(list)
    for flow in economy.flows:
        consumer = economy.consumers.get(flow.block)
        level = consumer.utility if consumer else economy[flow.block]
        for at, trade in _trades(solution, economy, flow):
            if (name := key(economy[flow.block], at)) not in agents:
                choice = partial(_choice, solution, economy, placed[name])
                agents[name] = Agent(name, solution[reindex(level, at)], bool(consumer), choice)
            agents[name].trades.append(trade)
            placed[name].append((flow, at))
    for consumer in economy.consumers.values():
        for good, amount in consumer.endowment:
            over = free_indices(sympy.Tuple(consumer.income, good, amount))
            for at, held in zip(places(over), solution.over(amount, over).ravel(), strict=True):
                if held and (owner := agents.get(key(consumer.income, at))):
                    owner.owns[key(good, at)] = owner.owns.get(key(good, at), 0) + float(held)
    made = {good for agent in agents.values() for good in agent.goods(-1)}
    owned = {good for agent in agents.values() for good in agent.owns}
    return Cast(solution, agents, prices, _idle(solution, economy), owned - made)


def handed_back(solution: Solution) -> dict[tuple[str, str], float]:
    """The share of each tax or markup that goes to each recipient, and then that of each profit."""
    economy, shares = cast(Ledger, solution.model), {}
    owners = {name: firms.owners for name, firms in economy.industries.items()}
    for tax, takers in (economy.recipients | owners).items():
        for taker, given in takers.items():
            income, share = recipient_of(economy, economy[tax], taker, given)
            over = free_indices(sympy.Tuple(economy[tax], income, share))
            for at, part in zip(places(over), solution.over(share, over).ravel(), strict=True):
                shares[key(economy[tax], at), key(income, at)] = float(part)
    return shares


def recipients(solution: Solution, *taxes: str) -> set[str]:
    return {to for (tax, to), share in handed_back(solution).items() if tax in taxes and share}


def _trades(
    solution: Solution, economy: Ledger, flow: Flow
) -> list[tuple[dict[Index, str], Trade]]:
    over, price = flow.goods.domain, flow.price

    def read(expression: sympy.Expr) -> np.ndarray:
        return solution.over(expression, over).ravel()

    goods = [each for each in price.untaxed.atoms(Quantity) if each.family in economy.markets]
    if not all(set(free_indices(each)) <= set(over) for each in goods):
        raise Misfit(f"'{flow.block}' pays a price that sums over goods. List them in its nest")
    parts = {good: good * differentiate(price.untaxed, good, {}) for good in sorted(goods, key=str)}
    money = {k: read(v * flow.quantity) for k, v in (parts | price.wedges).items()}
    size, quantity = read(flow.size), read(flow.goods)
    paid, fixed = read(price.paid / flow.units), read(flow.fixed * flow.units)
    found = []
    for n, at in enumerate(places(over)):
        if size[n]:
            payments = {key(to, at): amounts[n] for to, amounts in money.items()}
            good = key(price.good, at)
            found.append((at, Trade(good, flow.sign, quantity[n], paid[n], payments, fixed[n])))
    return found


def _choice(solution: Solution, economy: Ledger, placed: Placed) -> Choice:
    """With no taxes and free permits, so that the prices given are those that the block pays."""
    goods = {key(flow.price.good, at): reindex(flow.price.good, at) for flow, at in placed}
    each = [reindex(flow.each * flow.units, at) for flow, at in placed]
    probe = Probe(solution, each, list(goods.values()), [*economy.recipients, *economy.markets])
    return lambda prices: probe(prices[good] for good in goods)


def _idle(solution: Solution, economy: Ledger) -> dict[str, float]:
    idle = {}
    for name, good in economy.markets.items():
        sides = economy.equations[f"Market for {name}"].sides
        supply, demand = (solution.over(side, good.domain).ravel() for side in sides)
        for element, have, use in zip(elements(good), supply, demand, strict=True):
            if have - use > 1e-7 * abs(have):
                idle[key(element)] = have - use
    return idle
