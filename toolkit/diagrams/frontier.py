"""The production frontier, with the price line and the trade triangle."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..wording import listed
from .agents import Agent, Cast, Misfit
from .competition import check_competitive
from .contours import Contours
from .regions import WORLD, Subject, regions, sectors_of, whole
from .request import Request, listing, picked, two
from .scene import EFFICIENT, FIRST, INK, LOSS, SECOND, TRADE, Scene, moves, number, price_line
from .shipping import world_prices
from .technology import Technology

MOST_SECTORS = 12


def choose(request: Request) -> tuple[list[str], list[str], list[str]]:
    """Sectors that use no factor only trade or repackage, so they are left out unless named."""
    check_competitive(request.after.model)
    cast = request.casts[-1]
    asked = picked(request.between, cast.agents, "sector or consumer")
    consumers = [name for name in asked if cast.agents[name].is_consumer]
    sectors = sectors_of(cast, asked) or cast.makers()
    if not consumers and set(cast.makers()) <= set(sectors):
        consumers = cast.named(consumers=True)
    made = list(dict.fromkeys(good for name in sectors for good in cast.agents[name].goods(-1)))
    used = {good for name in sectors for good in cast.agents[name].goods()}
    final = [
        x for x in made if x not in used or any(x in cast.agents[c].goods() for c in consumers)
    ]
    wanted = picked(request.of, made, "product") if made else []
    goods = two(wanted or (final if len(made) > 2 else made), "products", "of")
    if bought := sorted(used - cast.primary - set(made)):
        raise Misfit(
            f"its sectors use {listing(bought)}, which they do not make and which is not in "
            "fixed supply. In an Economy, add the sectors that make it to between="
        )
    if len(sectors) > MOST_SECTORS:
        raise Misfit(f"it takes at most {MOST_SECTORS} sectors. Name fewer with between=")
    return sectors, consumers, goods


def scene(request: Request) -> Scene:
    sectors, consumers, goods = choose(request)
    now = request.casts[-1]
    subject = Subject(now, sectors)
    if regions(now) and {*now.makers()} <= {*sectors}:
        subject.region = whole(now)
    across, up = map(subject.word, goods)
    made = Scene("", f"Quantity of {across}", f"Quantity of {up}")
    points, seen = [], []
    for cast in request.casts:
        past, buyers = cast is not now, [cast.agents[name] for name in consumers]
        technology = Technology(cast, sectors, goods)
        eaten = sum((each.bundle(goods) for each in buyers), np.zeros(2))
        owned = sum((each.owned(goods) for each in buyers), np.zeros(2)) * eaten.all()
        frontier = technology.frontier() + owned
        point, size = technology.point + owned, frontier.max(axis=0)
        points.append(point)
        seen += [size, eaten]
        made.add("frontier", "curve", frontier, "frontier" * (not past), EFFICIENT, is_past=past)
        net = (point - eaten) * eaten.all()
        is_open = net.prod() < 0 and np.abs(net).min() > 1e-6 * eaten.min()
        outer = world_prices(cast, goods, sectors, consumers) if is_open else cast.priced(goods)
        lines = {
            "price line": (point, outer, 0.4 * size + 1.2 * np.abs(net)),
            "producers' price line": (point, _faced(cast, sectors, goods), 0.45 * size),
            "buyers' price line": (eaten, _faced(cast, consumers, goods), 0.15 * size),
        }
        note = _add_prices(
            made, lines, is_open=is_open, is_world=subject.region == WORLD, is_past=past
        )
        label = "before" if past else "production"
        made.add("production", "point", point, label, is_past=past)
    if eaten.all():
        _consumption(made, now, buyers, goods, point, eaten)
    reach = 1.2 * np.max(seen, axis=0)
    made.window = (min(0, 1.2 * point[0]), reach[0], min(0, 1.2 * point[1]), reach[1])
    (x0, y0), (x, y) = points[0], point
    made.title = subject.title(
        f"Output of {across} {moves(x0, x)}, and that of {up} {moves(y0, y)}"
        if request.shocks
        else f"The economy makes {number(x)} of {across} and {number(y)} of {up}"
    )
    made.notes[:0] = [
        "The frontier is the most that the sectors could make, net of inputs, with the factors "
        f"that they have. {note}"
    ]
    if owned.any():
        made.notes.append("Output includes what consumers own of the two goods.")
    bearings = np.arctan2(*(frontier / size).T)
    edge = np.interp(np.arctan2(*(point / size)), bearings, np.hypot(*(frontier / size).T))
    if (lost := 1 - np.hypot(*(point / size)) / edge) > 1e-4:
        made.notes.append(f"Production lies {number(100 * lost)}% inside the frontier.")
    return made


def _faced(cast: Cast, agents: list[str], goods: list[str]) -> np.ndarray | None:
    faced = cast.faced(agents)
    return np.array([faced[good] for good in goods]) if {*goods} <= faced.keys() else None


def _add_prices(
    made: Scene,
    lines: Mapping[str, tuple[np.ndarray, Any, np.ndarray]],
    *,
    is_open: bool,
    is_world: bool,
    is_past: bool,
) -> str:
    """The market's line, and the producers' and the buyers' if taxes turn them. It gives a note.

    Each is a point, the two prices or None, and its reach.
    """
    market, producers, buyers = (prices for _, prices, _ in lines.values())
    is_turned = [True, _differ(producers, market), _differ(buyers, market)]
    outer = "world prices" if is_open or is_world else "market prices"
    labels = [outer, "producers' prices", "buyers' prices"]
    note = f"Taxes set {listed([x for x, y in zip(labels, is_turned, strict=True) if y])} apart."
    if not any(is_turned[1:]):
        labels[0] = outer if is_world else "price line"
        note = "Bundles on the price line have equal market value."
    elif is_open and all(is_turned) and not _differ(producers, buyers):
        labels[1:] = "home prices", ""
        note = "Producers and buyers choose by home prices, and trade runs along world prices."
    for (name, line), label, is_shown in zip(lines.items(), labels, is_turned, strict=True):
        colour = INK if name == "price line" else LOSS
        if is_shown and (colour == INK or not is_past):
            made.add(
                name, "guide", price_line(*line), label * (not is_past), colour, is_past=is_past
            )
    return note


def _differ(prices: np.ndarray | None, others: np.ndarray) -> bool:
    if prices is None:
        return False
    return not np.isclose(prices[0] * others[1], prices[1] * others[0], 1e-6, 0)


def _consumption(
    made: Scene,
    cast: Cast,
    buyers: list[Agent],
    goods: list[str],
    point: np.ndarray,
    eaten: np.ndarray,
) -> None:
    if len(buyers) == 1:
        # A consumer with no contours in these two goods alone still has its point.
        with suppress(Misfit):
            curve = Contours(buyers[0], goods, cast).curve(buyers[0].level, eaten)
            made.add("indifference curve", "curve", curve, "indifference curve", FIRST)
    net = point - eaten
    if np.all(np.abs(net) < 1e-6 * eaten):
        return
    made.add("consumption", "point", eaten, "consumption", FIRST)
    if net.prod() < 0:
        corner = np.minimum(point, eaten)
        made.add("trade triangle", "area", [point, corner, eaten], "", TRADE)
        for name, end, n in ("exports", point, net.argmax()), ("imports", eaten, net.argmin()):
            label = f"{name} {number(abs(net[n]))}"
            made.add(name, "line", [corner, end], label, SECOND if name == "exports" else TRADE)
        made.notes.append("The triangle shows the trade that takes production to consumption.")
