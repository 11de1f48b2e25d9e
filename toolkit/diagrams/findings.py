"""What a market's title and notes say of a shock and of its effect on welfare."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from .levies import households
from .request import Request, listing, names
from .scene import Scene, moves, number
from .words import Words

_MOST_TERMS = 3


def move(words: Words, setting: str, old: float, new: float) -> str:
    return f"Moving “{words.described(setting)}” from {number(old)} to {number(new)}"


def outcome(made: Scene, good: str, points: Sequence[np.ndarray]) -> str:
    """From the quantity and the price before a shock, if there is one, and now."""
    (q0, p0), (q1, p1) = points[0], points[-1]
    price = "real price" if made.up.startswith("Real") else "price"
    if len(points) > 1:
        return f"The {price} of {good} {moves(p0, p1)}, and the quantity {moves(q0, q1)}"
    return f"The market for {good} clears at a price of {number(p1)} and a quantity of {number(q1)}"


def welfare_notes(
    request: Request,
    start: Solution,
    region: Sequence[str],
    terms: dict[str, float],
    source: str,
    areas: Sequence[float],
    size: float,
) -> list[str]:
    """A sentence on the whole change, and one on any part of it that the `areas` leave out."""
    after, noise = request.after, 1e-8 * abs(size)
    if not (people := households(after, region)):
        return []
    total = sum(start[price] * (after[u] - start[u]) for u, price in people)
    if isinstance(after.model, Economy):
        whose = [
            request.casts[-1].word(x) for x in region if request.casts[-1].agents[x].is_consumer
        ]
    else:
        whose = [Words(after).label(x, in_sentence=True) for x in region]
    change = f"changes by {number(total, '+')}" if abs(total) > noise else "does not change"
    cause = " from this move" * _has_other_shocks(request, start)
    said = f"Welfare {change} {'for ' + listing(whose) if region else 'in all'}{cause}."
    shaded, room = sum(areas), 1e-3 * max(map(abs, [total, *areas])) + noise
    if abs(total - shaded) <= room:
        return [said]
    others = {name: amount for name, amount in terms.items() if name != source}
    others |= {f"{source} elsewhere": terms[source] - shaded} if source in terms else {}
    largest = sorted(others, key=lambda name: -abs(others[name]))[:_MOST_TERMS]
    parts = "; ".join(f"{x} {number(others[x], '+')}" for x in largest if abs(others[x]) > room)
    rest = f"Of that, {number(total - shaded, '+')} is" if shaded or parts else "That is"
    return [said, f"{rest} not shaded here" + f", above all: {parts}" * bool(parts) + "."]


def other_shocks(request: Request, start: Solution) -> list[str]:
    return ["The other shocks are in force throughout."] * _has_other_shocks(request, start)


def starting_point(request: Request, start: Solution, what: str, old: float) -> str:
    """Its label. It is "before" only if it is the economy before every shock."""
    if not _has_other_shocks(request, start):
        return "before"
    return f"at the old {what}" if old else f"without the {what}"


def _has_other_shocks(request: Request, start: Solution) -> bool:
    return not all(
        name.partition(".")[0] in start
        and np.array_equal(start.array(name), request.before.array(name))
        for name in names([*request.shocks])
    )
