"""A market with a markup: demand, marginal cost, and what the gap between them pays for."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from ..wording import listed
from .agents import Cast
from .areas import add_efficiency, add_revenue
from .findings import move, other_shocks, outcome, starting_point, welfare_notes
from .levies import is_numeraire, probed
from .markups import Markup, family, spent_on_fixed_costs, takers
from .request import Request, listing
from .scene import FIRST, INK, SECOND, TRADE, Form, Scene, moves, number, rectangle
from .traces import Trace

# How far the curves are followed: to this subsidy, and to this tax.
_REACH = 0.3, 0.6
_Parts = tuple[sympy.Expr, ...]


class _Curves(NamedTuple):
    """Each has a row (quantity, price) for each rate of a trace."""

    cost: np.ndarray
    asked: np.ndarray
    paid: np.ndarray

    def at(self, place: int | np.ndarray) -> _Curves:
        return _Curves(*(each[place] for each in self))

    @property
    def is_upright(self) -> bool:
        return bool(np.ptp(self.paid[:, 0]) <= 1e-7 * np.abs(self.paid[:, 0]).max())


def scene(request: Request, market: Markup) -> Scene:
    now, after = request.casts[-1], request.after
    word, buyers = _word(now, market), listing(map(now.word, market.buyers), 3)
    made = Scene("", f"Quantity of {word}, bought by {buyers}", f"Price of {word}")
    lever = market.moved or ("" if request.shocks else _pure_profit(after, market))
    if lever or is_numeraire(after, market.good):
        made.up = f"Real price of {word}"
    points = _along(made, request, market, lever) if lever else _shifted(made, request, market)
    new = points[-1]
    _add_rectangles(made, after, market, new)
    pay = "a unit is worth" if market.is_buyers_power else "buyers pay"
    made.add("buyers", "point", new.paid, f"{pay} {number(new.paid[1])}", FIRST)
    made.add("cost", "point", new.cost, f"cost {number(new.cost[1])}", SECOND)
    made.title = made.title or outcome(made, word, [each.paid for each in points])
    if len(market.sellers) > 1:
        made.notes.append(f"Costs and markups are means over {len(market.sellers)} sellers.")
    quantities, prices = np.vstack([point for each in points for point in each]).T
    room = max(0.7 * np.ptp(prices), 0.15 * prices.max())
    made.window = 0, 1.5 * quantities.max(), max(prices.min() - room, 0), prices.max() + 1.3 * room
    return made


def _word(now: Cast, market: Markup) -> str:
    """A good that is told apart only by places is known by the one whose factors make it."""
    people = now.named(consumers=True)
    if market.sellers and people[1:] and now.words.is_by_place(market.good):
        for name in (each for each in people if {*market.sellers} <= {*now.makers(each)}):
            return f"{now.family(market.good)} from {now.word(name)}"
    return now.word(market.good)


def _pure_profit(solution: Solution, market: Markup) -> str:
    """A markup that is a setting and pays for no firms, so that it can be compared with none."""
    economy = cast(Economy, solution.model)
    if any(family(each) in economy.industries for each in takers(solution, market)):
        return ""
    given = (name for name in market.markups if family(name) in economy.parameters)
    free = (name for name in given if economy.settings[family(name)].allows(np.zeros(1)).all())
    return next((name for name in free if solution[name]), "")


def _along(made: Scene, request: Request, market: Markup, lever: str) -> list[_Curves]:
    """A tax or a markup moves the economy along one set of curves, so areas measure welfare."""
    after = request.after
    old, new = request.before[lever] if request.shocks else 0.0, after[lever]
    reach = _REACH[0] * max(abs(new - old), 1)
    trace = Trace(after, [lever], [old, new], market.parts, reach=(_REACH[0], reach))
    quantity, *prices = map(trace.read, market.parts)
    money = trace.money([])
    curves = _Curves(*(np.c_[quantity, money * each] for each in prices))
    path = curves.at(trace.path(old, new))
    is_markup = lever in market.markups
    _add_curves(made, after, market, curves, path.at(-1), has_asked=not is_markup)
    made.notes.append(
        f"The curves are traced by varying the {'markup' if is_markup else 'tax'}, while every "
        "other market clears. Real prices are divided by the rise in the cost of living."
    )
    # The curves show this one move, whatever else the shock does.
    made.notes.insert(0, _on_the_markup(request, market, trace.start if request.shocks else after))
    gain, finding = 0.0, ""
    if market.shared <= market.markups.keys() and not (market.shared and is_markup):
        floor = path.asked if market.shared else path.cost
        gain, finding = add_efficiency(made, "welfare term", floor, path.paid)
    rest = welfare_notes(request, trace.start, [], {}, "", [gain], path.paid[-1].prod())
    if finding:
        change = move(request.casts[-1].words, lever, old, new)
        made.title = f"{change} brings {finding}" + " in this market" * bool(rest[1:])
    made.notes += (
        rest
        + _left_out(after, market) * bool(gain and rest[1:])
        + other_shocks(request, trace.start)
    )
    label = starting_point(request, trace.start, "markup" if is_markup else "tax", old)
    label = label if request.shocks else "with no markup"
    made.add("buyers", "point", path.paid[0], label, is_past=True)
    return [path.at(0), path.at(-1)]


def _shifted(made: Scene, request: Request, market: Markup) -> list[_Curves]:
    """Any other shock moves the curves themselves."""
    points = []
    for solution in request.solutions:
        trace, parts = _probed(solution, market.good, market.buyers, market.parts)
        quantity, *prices = map(trace.read, parts)
        money = trace.money([], request.before) if is_numeraire(solution, market.good) else 1
        curves = _Curves(*(np.c_[quantity, money * each] for each in prices))
        points.append(curves.at(trace.place(0)))
        is_past = len(points) < len(request.solutions)
        _add_curves(made, solution, market, curves, points[-1], is_past=is_past)
    made.notes.insert(0, _on_the_markup(request, market, request.before))
    has_variety = bool(cast(Economy, request.after.model).varieties)
    made.notes.append(
        "The curves are traced by a tax that is handed back, while every other market clears. So "
        f"input prices{' and variety' * has_variety} can move along them."
    )
    if request.shocks:
        made.add("buyers", "point", points[0].paid, "before", is_past=True)
        made.notes += welfare_notes(request, request.before, [], {}, "", [], points[-1].paid.prod())
    return points


# A page draws the economy before its shock again and again.
@lru_cache(4)
def _probed(
    solution: Solution, good: str, buyers: tuple[str, ...], parts: _Parts
) -> tuple[Trace, _Parts]:
    """Under a tax on the buyers, which the last of the parts, the price paid, then includes."""
    twin, levy = probed(solution, good, is_fixed=False, payers=buyers)
    parts = *parts[:-1], parts[-1].xreplace({levy.price: levy.price + levy.wedge})
    return Trace(twin, [levy.tax], [0], parts, reach=_REACH), parts


def _add_curves(
    made: Scene,
    solution: Solution,
    market: Markup,
    curves: _Curves,
    point: _Curves,
    *,
    has_asked: bool = True,
    is_past: bool = False,
) -> None:
    if curves.is_upright:
        quantity, price = point.paid
        cost, asked = (np.array([[0, x[1]], [10 * quantity, x[1]]]) for x in point[:2])
        curves = _Curves(cost, asked, np.array([[quantity, 0], [quantity, 10 * price]]))
        said = "The quantity cannot respond, so demand is upright, and costs are at today's prices."
        made.notes += [said] * (not is_past)
    is_free = all(_enter_freely(solution, each) for each in takers(solution, market))
    lines = [
        ("demand", curves.paid, "demand", FIRST),
        ("marginal cost", curves.cost, "marginal cost" if market.sellers else "supply", SECOND),
        ("asked", curves.asked, "price that covers fixed costs" if is_free else "with markup", INK),
    ]
    for name, curve, label, colour in lines[: 2 + has_asked]:
        form: Form = "line" if colour == INK else "curve"
        made.add(name, form, curve, label * (not is_past), colour, is_past=is_past, whole=label)


def _enter_freely(solution: Solution, taker: str) -> bool:
    firms = cast(Economy, solution.model).industries.get(family(taker))
    return firms is not None and not firms.owners


def _add_rectangles(made: Scene, solution: Solution, market: Markup, point: _Curves) -> None:
    (quantity, cost), (_, asked), (_, paid) = point
    shares = takers(solution, market)
    fixed = sum(amount * spent_on_fixed_costs(solution, name) for name, amount in shares.items())
    # The takers' amounts are in the solution's own money, and the point may be in real terms.
    even = cost + (asked - cost) * fixed / (sum(shares.values()) or 1)
    for name, low, high, colour in (
        ("fixed costs", cost, even, SECOND),
        ("profit" if asked > even else "loss", even, asked, TRADE),
    ):
        if abs(high - low) > 1e-9 * paid:
            value = quantity * (high - low)
            label = f"{name} {number(abs(value))}"
            made.add(name, "area", rectangle(quantity, low, high), label, colour, value=value)
    if abs(paid - asked) > 1e-9 * paid:
        add_revenue(made, quantity, asked, paid)


def _on_the_markup(request: Request, market: Markup, before: Solution) -> str:
    """With the number of the firms that it pays for, where that moves."""
    after, words = request.after, request.casts[-1].words
    old, new = (100 - 100 * x[market.cost] / (x[market.asked] or 1) for x in (before, after))
    whole = "what a unit is worth" if market.is_buyers_power else "the price"
    said = f"The markup is {number(new)}% of {whole}"
    said += f", and was {number(old)}%." if number(old) != number(new) else "."
    for name in takers(after, market):
        is_firms = family(name) in cast(Economy, after.model).industries
        if is_firms and not np.isclose(before[name], after[name]):
            return f"{said} “{words.described(name)}” {moves(before[name], after[name])}."
    return said


def _left_out(solution: Solution, market: Markup) -> list[str]:
    economy = cast(Economy, solution.model)
    has_more = sum(solution.array(name).size for name in economy.markups) > len(market.markups)
    has = {
        "markups": bool(market.shared),
        "other markups": has_more and not market.shared,
        "fixed costs": any(not x.owners for x in economy.industries.values()),
        "variety": bool(economy.varieties),
    }
    left_out = [words for words, is_there in has.items() if is_there]
    return [f"The area leaves out {listed(left_out)}."] * bool(left_out)
