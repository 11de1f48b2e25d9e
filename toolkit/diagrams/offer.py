"""Offer curves: what each of two traders would swap at every relative price."""

from __future__ import annotations

import numpy as np

from .agents import Cast, Misfit
from .contours import Contours, pair, prices_at
from .request import Request
from .scene import PAIR, Scene, moves, number
from .shipping import Joined, joined
from .technology import Technology
from .words import possessive


def choose(request: Request) -> tuple[list[str], list[str]]:
    """The first good is the one that the first trader sells."""
    request = joined(request)
    agents, goods = pair(request, (True,))
    for cast in request.casts:
        first, second = (_sales(cast, name, goods) for name in agents)
        size = np.sum([cast.agents[name].bundle(goods) for name in agents], axis=0)
        prices = cast.priced(goods)
        buys_more = any({*cast.agents[name].goods()} - {*goods} for name in agents)
        if buys_more or np.any(np.abs(first + second - cast.unused(goods)) > 1e-6 * size):
            raise Misfit(
                "it shows two consumers who buy just two goods, which each owns or makes with "
                "factors of its own"
            )
        if abs(prices @ first) > 1e-6 * prices @ size:
            raise Misfit("one trader receives a transfer or the other's taxes, so trade is unequal")
        if prices.min() <= 1e-9:
            raise Misfit("one of the two goods is free, so there are no terms of trade")
        for name in agents:
            _check_efficient(cast, name)
        # Where taxes have stopped trade, each trader's imports are the good that it protects.
        protected = (_water(cast, agents[0], goods) - _water(cast, agents[1], goods)) @ [-1, 1]
        sold = first[0] if abs(first[0]) > 1e-6 * size[0] else protected
    return agents, goods if sold >= 0 else goods[::-1]


def _check_efficient(cast: Cast, name: str) -> None:
    """Only then does a trader make what is worth most at its producers' prices."""
    sectors = cast.makers(name)
    traded = {trade.good for each in sectors for trade in cast.agents[each].trades}
    if unequal := traded - cast.faced(sectors).keys():
        raise Misfit(f"taxes give the sectors of '{name}' different prices for {min(unequal)}")


def _water(cast: Cast, name: str, goods: list[str]) -> np.ndarray:
    """The part of a trader's tariffs that is more than it takes to stop trade."""
    water = cast.water if isinstance(cast, Joined) else {}
    return np.array([water.get((name, good), 0) for good in goods])


def _sales(cast: Cast, name: str, goods: list[str]) -> np.ndarray:
    own = [cast.agents[each] for each in [name, *cast.makers(name)]]
    return np.sum([x.owned(goods) + x.bundle(goods, -1) - x.bundle(goods) for x in own], axis=0)


def _offers(cast: Cast, name: str, goods: list[str]) -> np.ndarray:
    """Net sales at each world price. Taxes keep their proportion, and are handed back."""
    trader = Contours(cast.agents[name], goods, cast)
    world, held = cast.priced(goods), trader.agent.owned(goods)
    wedge = trader.tilt - np.log(world[0] / world[1]) + _water(cast, name, goods) @ [1, -1]
    steps = trader.tilts - trader.tilt
    if sectors := cast.makers(name):
        steps = 0.05 * np.sinh(np.linspace(-4.5, 4.5, 61))
        technology = Technology(cast, sectors, goods)
        # Where costs are constant, output at today's prices could be anything. Today's is taken.
        held = held + np.where(
            np.abs(steps[:, None]) < 1e-12, technology.point, technology.supply(steps)
        )
    prices, unit = prices_at(trader.tilt + steps - wedge), trader.unit(trader.tilt + steps)
    level = (prices * (held - trader.fixed)).sum(axis=1) / (prices * unit).sum(axis=1)
    return (held - trader.fixed - level[:, None] * unit)[level >= 0]


def scene(request: Request) -> Scene:
    agents, goods = choose(request)
    casts = joined(request).casts
    now = casts[-1]
    first, second, across, up = map(now.word, [*agents, *goods])
    made = Scene(
        "", f"{across} that {first} sells to {second}", f"{up} that {second} sells to {first}"
    )
    points = []
    for cast in casts:
        past = cast is not now
        points.append(_sales(cast, agents[0], goods) * [1, -1])
        for (name, colour), agent, turn in zip(PAIR, agents, (1, -1), strict=True):
            label = f"{possessive(now.word(agent))} offer curve" * (not past)
            curve = _offers(cast, agent, goods) * [turn, -turn]
            made.add(f"{name} offer", "curve", curve, label, colour, is_past=past)
        made.add("equilibrium", "point", points[-1], request.moment(past), is_past=past)
    whole = np.sum([now.agents[name].bundle(goods) for name in agents], axis=0)
    reach = 1.8 * np.maximum(np.abs(points).max(axis=0), 0.02 * whole)
    is_shut = [sum(_water(cast, x, goods).sum() for x in agents) > 1e-6 for cast in casts]
    is_forward = (np.array(points) > 1e-6 * whole) | np.c_[is_shut]
    low = np.where(is_forward.all(axis=0), 0, -reach)
    made.window = (low[0], reach[0], low[1], reach[1])
    made.notes.append(
        "Each curve shows the swaps that a trader would choose as the relative price varies, with "
        "its taxes at their rates."
    )
    if is_shut[-1]:
        made.title = f"Trade between {first} and {second} has stopped"
        return made
    old, new = (np.divide(*each.priced(goods)) for each in (casts[0], now))
    made.add("terms of trade", "guide", [[0, 0], [reach[0], reach[0] * new]], "terms of trade")
    sold, bought = (number(each) for each in np.where(points[-1] > 1e-9 * whole, points[-1], 0))
    made.title = (
        f"The price of {across} in {up}, {possessive(first)} terms of trade, {moves(old, new)}"
        if request.shocks and not is_shut[0]
        else f"The offers meet where {first} swaps {sold} of {across} for {bought} of {up}"
    )
    made.notes.append("The slope of the line from the origin is that price.")
    return made
