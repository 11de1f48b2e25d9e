"""The producers of a model that is written by hand, from its zero-profit conditions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache, partial
from itertools import combinations, islice
from typing import Any

import numpy as np
import sympy

from ...common.errors import InputError
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.expressions import Quantity, as_expression, free_indices, reindex
from ...numerics.language.nests import Ces
from ...numerics.language.shephard import differentiate
from .agents import Agent, Cast, Choice, Misfit, Probe, Trade, check_size, key
from .sides import Row, Sides

ZERO_PROFIT = re.compile("profit|cost", re.I)
_MARKET = re.compile("market|demand|supply", re.I)
_REMEDY = "Name each producer's output and its unit cost, as in costs={'output': 'cost'}"
_MOST_CHOICES = 256

# A page draws one model again and again.
_sides = lru_cache(4)(Sides)


def cast_of_equations(solution: Solution, costs: Mapping[Any, Any] | None) -> Cast:
    check_size(solution)
    model = solution.model
    sides = _sides(model.system, tuple(_named(model, costs or {})))
    found = _Producers(solution, sides)
    for level, cost in sides.costs.items():
        if not found.by_unit_cost(level, cost, is_named=True):
            raise InputError(
                f"{reindex(cost.family, cost.at)} is not a unit cost: it must rise with its "
                "inputs' prices, which are variables, and double when they all do. Correct costs=."
            )
    # A zero-profit condition and a market can have the same form. A name or a nest tells which.
    paired = sorted(sides.paired.items(), key=lambda each: not ZERO_PROFIT.search(each[1].name))
    for level, (name, cost, revenue) in () if costs else paired:
        if ZERO_PROFIT.search(name):
            if not found.by_unit_cost(level, cost):
                found.by_total_cost(level, cost, revenue)
        elif "pric" in name.lower() or (
            not _MARKET.search(name) and _has_a_nest(model, cost.family)
        ):
            found.by_unit_cost(level, cost)
    if not found.cast.agents:
        raise Misfit(f"it finds no zero-profit condition with a unit cost. {_REMEDY}")
    return found.cast


def _named(model: Model, costs: Mapping[Any, Any]) -> Iterator[tuple[Quantity, sympy.Expr]]:
    for pair in costs.items():
        level, cost = (
            model[each] if isinstance(each, str) else as_expression(each) for each in pair
        )
        is_output = isinstance(level, Quantity) and level.family in model.variables
        if not is_output or set(free_indices(cost)) - set(free_indices(level)):
            raise InputError(f"costs= needs a variable with the indices of {cost}, not {level}.")
        yield level, cost


def opened(model: Model, expression: sympy.Expr) -> sympy.Tuple:
    """An expression, and the bodies of all the definitions that it draws on."""
    bodies: dict[str, sympy.Expr] = {}
    definitions, waiting = model.definitions, [expression]
    while waiting:
        for name in {each.family for each in waiting.pop().atoms(Quantity)} - bodies.keys():
            if name in definitions:
                bodies[name] = definitions[name].expression
                waiting.append(bodies[name])
    return sympy.Tuple(expression, *bodies.values())


@lru_cache(64)
def _has_a_nest(model: Model, expression: sympy.Expr) -> bool:
    return bool(opened(model, expression).has(Ces))


@lru_cache(64)
def _demand(model: Model, cost: sympy.Expr, price: Quantity) -> sympy.Expr:
    return differentiate(cost, price, {k: v.expression for k, v in model.definitions.items()})


class _Producers:
    """Each `by_` method adds a producer to the cast, if that is what its condition describes."""

    def __init__(self, solution: Solution, sides: Sides) -> None:
        self.cast, self.sides = Cast(solution, {}, {}, {}, set()), sides
        self.levels = sides.levels(solution)
        self.values, self.slopes = sides.at(solution, self.levels)
        self.families = np.array([each.family for each in sides.variables])

    def by_unit_cost(self, level: Quantity, cost: Row, *, is_named: bool = False) -> bool:
        sides, own = self.sides, self.sides.column.get(level)
        slopes, worth = self.slopes[cost.place], self.values[cost.place]
        used = np.flatnonzero(np.abs(slopes) > 1e-14 * np.abs(slopes).max())
        is_cost = (slopes[used] > 0).all() and np.isclose(self.levels @ slopes, worth, 1e-8, 0)
        if own is None or own in used or not (worth > 0 and is_cost):
            return False
        if any(sides.names[n] in self.cast.agents for n in used):
            return False
        # A tax inside the cost, or an output that is an index, puts a slope in other units than
        # the input's. The input's own market says how much of it one more unit of output takes.
        taken = np.array([self._taken(own, cost, used, n, is_named) for n in used.tolist()])
        if not (is_named or (taken > 0).all()):
            return False
        units = self._without_income(own, cost, used, np.where(taken > 0, taken / slopes[used], 1))
        scale, amount, condition = units.max(), self.levels[own], sides.paired.get(level)
        agent = Agent(key(level), amount, False, partial(self._choice, cost, used, units))
        for n, unit in zip(used.tolist(), units, strict=True):
            self._buy(agent, n, amount * slopes[n] * unit, scale / unit)
        price = scale * (self.values[condition.lesser.place] if condition else worth)
        self._sell(agent, price, self._shares(condition.lesser, own) if condition else {})
        return True

    @cached_property
    def _moved_slopes(self) -> np.ndarray:
        moved = self.levels * np.linspace(1, 1.01, len(self.levels))
        return self.sides.at(self.cast.solution, moved)[1]

    def _without_income(
        self, own: int, cost: Row, used: np.ndarray, units: np.ndarray
    ) -> np.ndarray:
        """Output also adds to demand through the taxes that it pays. That part does not keep in
        proportion to the input as prices move, and such an input counts in the others' units."""
        markets = [self.sides.paired.get(self.sides.variables[n]) for n in used]
        if np.allclose(units, units[0]) or not all(markets):
            return units
        slopes, rows = self._moved_slopes, [each.lesser.place for each in markets if each]
        is_pure = np.isclose(slopes[rows, own], units * slopes[cost.place, used], 1e-8, 0)
        return np.minimum(units, units[is_pure].max()) if is_pure.any() else units

    def _shares(self, revenue: Row, own: int) -> dict[str, float]:
        """Each price's part in a unit revenue, if by Euler those add up to it."""
        parts, whole = self.slopes[revenue.place] * self.levels, self.values[revenue.place]
        if parts[own] or not (whole > 0 and np.isclose(parts.sum(), whole, 1e-8, 0)):
            return {}
        return {self.sides.names[n]: parts[n] / whole for n in np.flatnonzero(parts).tolist()}

    def by_total_cost(self, level: Quantity, cost: Row, revenue: Row) -> None:
        """Its inputs are the families of variables whose parts in it, by Euler, add up to it."""
        own, worth = self.sides.column.get(level), self.values[cost.place]
        if own is None or not (worth > 0 and self.slopes[cost.place, own] > 0):
            return
        # Where prices move output itself, they move revenue alike. That drops out of the gap.
        for slopes in (
            self.slopes[cost.place],
            self.slopes[cost.place] - self.slopes[revenue.place],
        ):
            paid = slopes * self.levels * (self.families != level.family)
            matters = np.abs(paid) > 1e-12 * worth
            sums = {x: paid[self.families == x].sum() for x in np.unique(self.families[matters])}
            choices = (each for n in range(len(sums)) for each in combinations(sums, n + 1))
            for chosen in islice(choices, _MOST_CHOICES):
                if abs(sum(sums[x] for x in chosen) - worth) < 1e-8 * worth:
                    agent = Agent(key(level), self.levels[own], False, _no_unit_cost)
                    for n in np.flatnonzero(matters & np.isin(self.families, chosen)).tolist():
                        self._buy(agent, n, slopes[n], 1)
                    self._sell(agent, worth / agent.level, {})
                    return

    def _taken(self, own: int, cost: Row, used: np.ndarray, n: int, is_named: bool) -> float:
        """An input's use for a unit of output, or 0 if no market tells.

        A market that is paired with no price is known by its slope in the output, which keeps in
        proportion to the demand whatever the prices.
        """
        if market := self.sides.paired.get(self.sides.variables[n]):
            return float(self.slopes[market.lesser.place, own])
        if not is_named:
            return 0
        moved = self.levels.copy()
        moved[used] *= np.linspace(1, 2, len(used))
        both = self.slopes, self.sides.at(self.cast.solution, moved)[1]
        here, there = (x[self.sides.of_equations, own] / x[cost.place, n] for x in both)
        alike = here[(here > 0) & np.isclose(here, there, 1e-9, 0)]
        unit = min(alike, key=lambda each: abs(np.log(each)), default=0)
        return float(unit * self.slopes[cost.place, n])

    def _buy(self, agent: Agent, n: int, quantity: float, markup: float) -> None:
        good, price, cast = self.sides.names[n], float(self.levels[n]), self.cast
        agent.trades.append(Trade(good, 1, quantity, price * markup, {good: price * quantity}))
        if good in cast.prices:
            return
        cast.prices[good] = price
        market = self.sides.paired.get(self.sides.variables[n])
        if not market or not self.slopes[market.greater.place].any():
            cast.primary.add(good)
        if market:
            supply, demand = self.values[[market.greater.place, market.lesser.place]]
            if supply - demand > 1e-7 * abs(supply):
                cast.idle[good] = supply - demand

    def _sell(self, agent: Agent, price: float, shares: Mapping[str, float]) -> None:
        earned = {good: share * price * agent.level for good, share in shares.items()}
        agent.trades.append(Trade(agent.name, -1, agent.level, price, earned))
        self.cast.agents[agent.name], self.cast.prices[agent.name] = agent, price

    def _choice(self, cost: Row, used: np.ndarray, units: np.ndarray) -> Choice:
        solution, inputs = self.cast.solution, [self.sides.variables[n] for n in used]
        demands = [_demand(solution.model, reindex(cost.family, cost.at), x) for x in inputs]
        probe, shares = Probe(solution, demands, inputs), units / units.max()

        def choice(paid: Mapping[str, Any]) -> np.ndarray:
            slopes = probe([paid[key(x)] * share for x, share in zip(inputs, shares, strict=True)])
            return np.concatenate([(slopes.T * units).T, np.ones_like(slopes[:1])])

        return choice


def _no_unit_cost() -> Choice:
    raise Misfit(f"its zero-profit conditions are in totals. {_REMEDY}")
