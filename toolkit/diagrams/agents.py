"""Who buys and sells what in one equilibrium, and what each would choose at other prices."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import sympy

from ...numerics.compiler.stacked import StackedEvaluation
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.readings import compiled
from ...numerics.language.expressions import Quantity, reindex
from ...numerics.language.sets import Index
from .words import Words, uncapitalised

# From the price of each of an agent's goods, to each of its trades for a unit of its level.
# Prices may be rows of numbers, and each trade is then a row too.
Choice = Callable[[Mapping[str, Any]], np.ndarray]
MOST_UNKNOWNS = 1000
_MEASURE_OF = re.compile(r"^(\S+ )?(price|supply) of (the |an? )?")


class Misfit(Exception):
    """Why a model does not fit a diagram, as the end of a sentence."""


def check_size(solution: Solution) -> None:
    if solution.unknowns > MOST_UNKNOWNS:
        raise Misfit(f"it has over {MOST_UNKNOWNS:,} unknowns. Aggregate it first")


@dataclass(frozen=True)
class Trade:
    """A purchase (`sign` 1) or a sale (-1). `paid` is the price with taxes, for a unit of the good.

    The `fixed` part of the quantity does not grow with the agent's level. `payments` is the money
    that goes to each good and each tax.
    """

    good: str
    sign: int
    quantity: float
    paid: float
    payments: Mapping[str, float]
    fixed: float = 0


@dataclass
class Agent:
    """A sector or a consumer. Its `level` is its activity or its utility."""

    name: str
    level: float
    is_consumer: bool
    compile: Callable[[], Choice]
    trades: list[Trade] = field(default_factory=list)
    owns: dict[str, float] = field(default_factory=dict)

    @cached_property
    def choice(self) -> Choice:
        return self.compile()

    def goods(self, sign: int = 1) -> list[str]:
        return list(dict.fromkeys(each.good for each in self.trades if each.sign == sign))

    def tally(self, amounts: Any, goods: Sequence[str], sign: int = 1) -> np.ndarray:
        """From a number or a row for each trade to a sum for each good."""
        place = {good: n for n, good in enumerate(goods)}
        sums = np.zeros((len(goods), *np.shape(amounts)[1:]))
        for trade, amount in zip(self.trades, amounts, strict=True):
            if trade.sign == sign and trade.good in place:
                sums[place[trade.good]] += amount
        return sums

    def bundle(self, goods: Sequence[str], sign: int = 1) -> np.ndarray:
        return self.tally([each.quantity for each in self.trades], goods, sign)

    def owned(self, goods: Sequence[str]) -> np.ndarray:
        return np.array([self.owns.get(good, 0.0) for good in goods])


@dataclass
class Cast:
    """`idle` is what nobody uses of each good. Only `primary` goods are owned and never made."""

    solution: Solution
    agents: dict[str, Agent]
    prices: dict[str, float]
    idle: dict[str, float]
    primary: set[str]

    def named(self, *, consumers: bool) -> list[str]:
        return [name for name, each in self.agents.items() if each.is_consumer == consumers]

    def makers(self, *owners: str) -> list[str]:
        """The sectors that use factors: all of them, or those whose factors only these own."""
        others = [self.agents[name] for name in self.named(consumers=True) if name not in owners]
        foreign = {good for each in others for good in each.owns} if owners else set()
        used = {x: self.primary & {*self.agents[x].goods()} for x in self.named(consumers=False)}
        return [name for name, factors in used.items() if factors and not factors & foreign]

    def priced(self, goods: Sequence[str]) -> np.ndarray:
        return np.array([self.prices[good] for good in goods])

    def faced(self, agents: Iterable[str]) -> dict[str, float]:
        """The price with taxes of each good that they trade, if it is the same for them all."""
        paid: dict[str, list[float]] = {}
        for trade in (trade for name in agents for trade in self.agents[name].trades):
            paid.setdefault(trade.good, []).append(trade.paid)
        return {good: x[0] for good, x in paid.items() if max(x) - min(x) <= 1e-6 * abs(x[0])}

    def unused(self, goods: Sequence[str]) -> np.ndarray:
        return np.array([self.idle.get(good, 0.0) for good in goods])

    @cached_property
    def words(self) -> Words:
        return Words(self.solution)

    def word(self, name: str, without: Collection[str] = ()) -> str:
        """A name for a label: "wine" for p.wine, unless another of its kind is called so too."""
        labels = name.partition(".")[2]
        if labels and (name in self.agents or name in self.prices):
            agent = self.agents.get(name)
            goods = self.prices.keys() - self.agents.keys()
            kind = self.named(consumers=agent.is_consumer) if agent else goods
            # A pair, such as "Oslo, Rome", names no good.
            is_name = agent is not None or "." not in labels or len(self.family(name)) < 3
            if is_name and sum(each.partition(".")[2] == labels for each in kind) == 1:
                return self.words.labels(name, without) or self.family(name)
        return self.in_full(name, without)

    def in_full(self, name: str, without: Collection[str] = ()) -> str:
        return ", ".join(filter(None, [self.family(name), self.words.labels(name, without)]))

    def family(self, name: str) -> str:
        """A block or a good has a name of its own. A wage goes by the labour that it prices."""
        family, model = name.partition(".")[0], self.solution.model
        if hasattr(model, "markets"):
            if name in self.prices and (said := self.words.meaning(family)).startswith("Price of "):
                return said.removeprefix("Price of ")
            if name in self.agents or name in self.prices:
                return family.replace("_", " ")
        elif name in self.primary:
            for equation in model.equations.values():
                supply = equation.sides[0]
                is_its = getattr(equation.complements, "family", None) == family
                if is_its and isinstance(supply, Quantity):
                    family = supply.family
                    break
        meaning = uncapitalised(self.words.meaning(family))
        return _MEASURE_OF.sub("", meaning) if name in self.prices else meaning


def key(quantity: Quantity, at: Mapping[Index, str] | None = None) -> str:
    """The name of one element, such as p.wine."""
    labels = map(str, reindex(quantity, at or {}).subscripts)
    return ".".join([quantity.family, *labels])


def places(indices: Sequence[Index]) -> list[dict[Index, str]]:
    every = product(*(index.labels for index in indices))
    return [dict(zip(indices, labels, strict=True)) for labels in every]


def elements(quantity: Quantity) -> list[Quantity]:
    free = [each for each in quantity.subscripts if isinstance(each, Index)]
    return [reindex(quantity, at) for at in places(list(dict.fromkeys(free)))]


class Probe:
    """The model's compiled expressions, away from the equilibrium.

    The families of the `moved` elements take new values, those in `zeroed` are otherwise 0, and
    everything else stays as in the solution.
    """

    def __init__(
        self,
        solution: Solution,
        expressions: Sequence[sympy.Expr],
        moved: Sequence[Quantity],
        zeroed: Iterable[str] = (),
    ) -> None:
        system = solution.instance.system
        self.program = system.program([compiled(system, each)[0] for each in expressions])
        values = {each.family: solution.array(each.family) for each in moved}
        values |= {name: np.zeros_like(solution.array(name)) for name in zeroed}
        self.values = {system.inputs[name]: value for name, value in values.items()}
        self.slots = [
            (system.inputs[each.family], tuple(i.labels.index(s) for i, s in each.renames.items()))
            for each in moved
        ]
        known = solution.point.state.evaluation.without(sum(node.sources for node in self.values))
        self.tape = system.tape
        self.rest = [None if x is None else np.asarray(x)[..., None] for x in known.registers]

    def __call__(self, levels: Iterable[Any]) -> np.ndarray:
        """A level may be a row of numbers. All are then worked out at once."""
        rows = np.broadcast_arrays(*levels)
        count = rows[0].size
        values = {
            node: np.repeat(np.asarray(value, dtype=float)[..., None], count, -1)
            for node, value in self.values.items()
        }
        for (node, place), row in zip(self.slots, rows, strict=True):
            values[node][place] = row
        point = StackedEvaluation(self.tape, self.rest, count).extended(values)
        return point.vector(self.program).reshape(-1, *rows[0].shape)
