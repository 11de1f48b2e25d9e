"""Who pays whom among the agents of one equilibrium."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from ...numerics.equilibrium.economy import Economy
from .agents import Cast
from .from_blocks import handed_back

# By (payer, receiver).
Payments = Mapping[tuple[str, str], float]
EVERYONE_ELSE = "everyone else"


def payments_of(cast: Cast) -> Payments:
    """A good that has one maker and no owner is that sector's account."""
    sources = defaultdict(list)
    for name, agent in cast.agents.items():
        # In a model that is written by hand, a product has its maker's name, and its price another.
        prices = [good for trade in agent.trades if trade.sign < 0 for good in trade.payments]
        alias = prices if agent.goods(-1) == [name] and len(prices) == 1 else []
        for good in [*agent.goods(-1), *agent.owns, *alias]:
            sources[good].append(name)
    account = {
        good: found[0]
        for good, found in sources.items()
        if len(found) == 1 and not cast.agents[found[0]].is_consumer
    }
    taxes = getattr(cast.solution.model, "recipients", ())
    paid: dict[tuple[str, str], float] = defaultdict(float)
    for name, agent in cast.agents.items():
        for trade in agent.trades:
            for to, amount in trade.payments.items():
                if trade.sign > 0 or to.partition(".")[0] in taxes:
                    paid[name, account.get(to, to)] += trade.sign * amount
                elif to in cast.prices and to not in account:
                    paid[to, name] += amount
        for good, amount in agent.owns.items():
            paid[good, name] += amount * cast.prices[good]
    if isinstance(model := cast.solution.model, Economy):
        for (source, taker), share in handed_back(cast.solution).items():
            family, dot, labels = source.partition(".")
            if family in model.industries:
                whole = cast.solution[f"{family}_profit{dot}{labels}"]
            else:
                whole = sum(x for (_, to), x in paid.items() if to == source)
            paid[source, taker] += share * whole
    return paid


def can_be_closed(cast: Cast) -> bool:
    """Whether it is known, of all that producers buy, which of them sell it or that none does."""
    sales = (trade for agent in cast.agents.values() for trade in agent.trades if trade.sign < 0)
    sold = {good for trade in sales for good in trade.payments}
    return cast.prices.keys() <= {*sold, *cast.primary, *cast.agents}


def closed(paid: Payments) -> Payments:
    """With one more account, which pays or receives whatever makes each of the others balance."""
    short: dict[str, float] = defaultdict(float)
    for (payer, receiver), amount in paid.items():
        short[payer] += amount
        short[receiver] -= amount
    return {**paid, **{(EVERYONE_ELSE, name): amount for name, amount in short.items()}}
