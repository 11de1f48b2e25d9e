"""The producers of a model that is written by hand, from its unit cost functions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sympy

from ...common.errors import InputError
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.expressions import Quantity, as_expression, free_indices, reindex
from ...numerics.language.nests import Ces
from ...numerics.language.shephard import differentiate
from .agents import Agent, Cast, Choice, Misfit, Probe, Trade, elements, key, places

# Beyond these, the algebra that finds the producers can take minutes.
MOST_UNKNOWNS, MOST_DEFINITIONS = 100, 25
_REMEDY = "Name each producer's output and its unit cost, as in costs={'output': 'cost'}"
Sides = tuple[sympy.Expr, sympy.Expr]


def cast_of_equations(solution: Solution, costs: Mapping[Any, Any] | None) -> Cast:
    if solution.unknowns > MOST_UNKNOWNS:
        raise Misfit(f"it is written by hand, and has over {MOST_UNKNOWNS} unknowns")
    model = solution.model
    if sum(not each.is_result for each in model.definitions.values()) > MOST_DEFINITIONS:
        raise Misfit(f"it is written by hand, and has over {MOST_DEFINITIONS} definitions")
    paired = {
        reindex(each.complements, at): (each.name, tuple(reindex(x, at) for x in each.sides))
        for each in model.equations.values()
        if each.complements is not None
        for at in places(each.indices)
    }
    markets: dict[Quantity, Any] = {price: sides for price, (_, sides) in paired.items()}
    # A zero-profit condition and a market can have the same form. A nest or a name tells which.
    found = {
        level: sides[0]
        for level, (name, sides) in paired.items()
        if re.search("profit|cost|pric", name, re.I) or _opened(model, sides[0]).has(Ces)
    }
    cast = Cast(solution, {}, {}, {}, set())
    for level, cost in _named(model, costs) if costs else found.items():
        if agent := _producer(cast, level, cost, markets, is_named=bool(costs)):
            cast.agents[agent.name] = agent
        elif costs:
            raise InputError(
                f"{cost} is not a unit cost: it must rise with its inputs' prices, which are "
                "variables, and double when they all do. Correct costs=."
            )
    if not cast.agents:
        raise Misfit(f"it finds no zero-profit condition with a unit cost. {_REMEDY}")
    return cast


def _named(model: Model, costs: Mapping[Any, Any]) -> Iterator[tuple[Quantity, sympy.Expr]]:
    for pair in costs.items():
        level, cost = (
            model[each] if isinstance(each, str) else as_expression(each) for each in pair
        )
        if not isinstance(level, Quantity) or set(free_indices(cost)) - set(free_indices(level)):
            raise InputError(f"costs= needs an output with the indices of {cost}, not {level}.")
        for at in places(free_indices(level)):
            yield reindex(level, at), reindex(cost, at)


def _opened(model: Model, expression: sympy.Expr) -> sympy.Tuple:
    """An expression, and the bodies of all the definitions that it draws on."""
    bodies: dict[str, sympy.Expr] = {}
    definitions, waiting = model.definitions, [expression]
    while waiting:
        for name in {each.family for each in waiting.pop().atoms(Quantity)} - bodies.keys():
            if name in definitions:
                bodies[name] = definitions[name].expression
                waiting.append(bodies[name])
    return sympy.Tuple(expression, *bodies.values())


def _variables(model: Model, expression: sympy.Expr) -> list[Quantity]:
    used = {each.family for each in _opened(model, expression).atoms(Quantity)}
    return [x for name in model.variables if name in used for x in elements(model[name])]


def _taken(
    solution: Solution,
    level: Quantity,
    demand: sympy.Expr,
    prices: list[Quantity],
    bodies: Mapping[str, sympy.Expr],
) -> float:
    """An input's use for a unit of output, by a market that is paired with no price; or else 0.

    That market's slope in the output keeps in proportion to the demand, whatever the prices.
    """
    slopes = [
        slope
        for each in solution.model.equations.values()
        for at in places(each.indices)
        for side in each.sides
        if (slope := differentiate(reindex(side, at), level, bodies)) != 0
    ]
    probe, now = Probe(solution, [demand, *slopes], prices), np.array([solution[x] for x in prices])
    here, there = probe(now), probe(now * np.linspace(1, 2, len(now)))
    alike = here[1:][(here[1:] > 0) & np.isclose(here[1:] * there[0], there[1:] * here[0], 1e-9, 0)]
    return float(min(alike, key=lambda each: abs(np.log(each / here[0])), default=0))


def _producer(
    cast: Cast, level: Quantity, cost: sympy.Expr, markets: Mapping[Quantity, Sides], is_named: bool
) -> Agent | None:
    solution, model = cast.solution, cast.solution.model
    bodies = {name: each.expression for name, each in model.definitions.items()}
    demands = {p: differentiate(cost, p, bodies) for p in _variables(model, cost)}
    if not demands:
        return None
    inputs = list(demands)
    prices = np.array([solution[each] for each in inputs])
    probe = Probe(solution, list(demands.values()), inputs)
    slopes, worth = probe(prices), solution[cost]
    if not (worth > 0 and np.all(slopes >= 0) and np.isclose(prices @ slopes, worth, 1e-8, 0)):
        return None
    used = np.flatnonzero(slopes)
    # A tax inside the cost, or an output that is an index, puts a slope in other units than the
    # input's. The input's own market says how much of it one more unit of output takes.
    units = np.ones(len(inputs))
    for n in used:
        taken = 0.0
        if inputs[n] in markets:
            supply, demand = markets[inputs[n]]
            taken = solution[differentiate(demand, level, bodies)]
            if (spare := solution[supply - demand]) > 1e-7 * abs(solution[supply]):
                cast.idle[key(inputs[n])] = spare
        elif is_named:
            taken = _taken(solution, level, demands[inputs[n]], inputs, bodies)
        if taken > 0:
            units[n] = taken / slopes[n]
        elif not is_named:
            return None
    for n in used:
        cast.prices[key(inputs[n])] = prices[n]
        if inputs[n] not in markets or not _variables(model, markets[inputs[n]][0]):
            cast.primary.add(key(inputs[n]))
    name, amount, scale = key(level), solution[level], units[used].max()
    sale = scale * (solution[markets[level][1]] if level in markets else worth)
    cast.prices[name] = sale

    def compile() -> Choice:
        def choice(paid: Mapping[str, float]) -> np.ndarray:
            faced = prices.copy()
            faced[used] = [paid[key(inputs[n])] * units[n] / scale for n in used]
            return np.append((probe(faced) * units)[used], 1)

        return choice

    agent = Agent(name, amount, False, compile)
    for n in used:
        good, quantity = key(inputs[n]), amount * slopes[n] * units[n]
        paid = prices[n] * scale / units[n]
        agent.trades.append(Trade(good, 1, quantity, paid, {good: prices[n] * quantity}))
    agent.trades.append(Trade(name, -1, amount, sale, {}))
    return agent
