"""The Lerner diagram: two sectors' isoquants of equal value, and their common cost line."""

from __future__ import annotations

import numpy as np

from .agents import Misfit
from .contours import Contours, pair
from .regions import Subject
from .request import Request
from .scene import EFFICIENT, PAIR, Scene, moves, number, price_line
from .words import possessive


def choose(request: Request) -> tuple[list[str], list[str]]:
    return pair(request, (False,))


def _value_added(side: Contours) -> float:
    """What a unit of activity leaves for the two factors, after its other inputs."""
    sector = side.agent
    amounts = sector.choice({each.good: each.paid for each in sector.trades})
    return -sum(
        trade.sign * trade.paid * amount
        for trade, amount in zip(sector.trades, amounts, strict=True)
        if trade.sign < 0 or trade.good not in side.goods
    )


def scene(request: Request) -> Scene:
    agents, goods = choose(request)
    start, now = request.casts[0], request.casts[-1]
    subject = Subject(now, agents)
    across, up = map(subject.word, goods)
    made = Scene("", f"Quantity of {across}", f"Quantity of {up}")
    # Any value would do. Half of what the factors earn puts the endowment in the same picture.
    worth = float(start.priced(goods) @ sum(start.agents[x].bundle(goods) for x in agents)) / 2
    seen = []
    for cast in request.casts:
        past = cast is not now
        sides = [Contours(cast.agents[name], goods, cast) for name in agents]
        total = sides[0].point + sides[1].point + cast.unused(goods)
        is_shared = np.allclose(sides[0].paid, sides[1].paid)
        for (name, colour), side in zip(PAIR, sides, strict=True):
            word, added = subject.word(side.agent.name), _value_added(side)
            if not added > 0:
                raise Misfit(f"'{side.agent.name}' earns nothing for its factors at these prices")
            level = worth / added
            chosen = level * side.unit(np.array(side.tilt))
            label = f"{word} worth {number(worth)}" * (not past)
            made.add(
                f"{name} isoquant", "curve", side.curve(level, total), label, colour, is_past=past
            )
            made.add(f"{name} choice", "point", chosen, "", colour, is_past=past)
            seen += [chosen, total]
            if not is_shared and not past and side.agent.level > 0:
                line = price_line(chosen, side.paid, total / 3)
                made.add(f"{name} cost line", "guide", line, f"{possessive(word)} costs", colour)
            if not past:
                made.add(f"{name} ray", "guide", [[0, 0], 20 * chosen], "", colour)
                if side.agent.level < 1e-9 * level:
                    made.notes.append(
                        f"Sector {word} is shut: its isoquant lies above the cost line."
                    )
        if is_shared:
            paid = sides[0].paid
            line = price_line(total * worth / (paid @ total), paid, 20 * total)
            label = f"factors that cost {number(worth)}" * (not past)
            made.add("cost line", "line", line, label, is_past=past)
        if not past:
            made.add("endowment", "point", total, "factors available", EFFICIENT)
    reach = np.full(2, 1.35) * np.max(seen, axis=0)
    made.window = (0, reach[0], 0, reach[1])
    old, new = start.priced(goods), now.priced(goods)
    made.title = subject.title(
        f"The price of {across} {moves(old[0], new[0])}, and that of {up} {moves(old[1], new[1])}"
        if request.shocks
        else f"With no profit to be made, {across} earns {number(new[0])} and {up} {number(new[1])}"
    )
    made.notes[:0] = [
        f"Each curve shows the factors that add {number(worth)} of value. A sector breaks even "
        "where its curve touches the cost line. Both produce if the factors available lie between "
        "the two rays."
    ]
    return made
