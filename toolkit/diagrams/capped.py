"""A market under a cap: the upright supply, the demand, the price and the rent."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import sympy

from ...numerics.equilibrium.model import Solution
from ...numerics.language.expressions import Quantity, Total, free_indices
from .agents import Misfit, key
from .caps import Cap, is_free_at_first
from .findings import move, other_shocks, starting_point, welfare_notes
from .levies import households
from .request import Request
from .scene import EFFICIENT, FIRST, LOSS, SECOND, Scene, area, moves, number, rectangle
from .traces import Trace, by_source
from .words import Words, uncapitalised

# How far demand is followed beyond the equilibria, as a share of the quantity.
_REACH = 0.25


class _Market(NamedTuple):
    """The `demand` along a trace, and the quantity that the cap `allowed` at each of its rates."""

    trace: Trace
    money: np.ndarray
    demand: np.ndarray
    allowed: np.ndarray


def scene(request: Request, cap: Cap) -> Scene:
    before, after, lever = request.before, request.after, cap.lever(request)
    is_moved, is_tax = cap.is_moved(request), cap.is_lifted(after)
    old, new = before[lever], after[lever]
    now = _traced(request, cap, after, [old, new])
    then = now if is_moved or not request.shocks else _traced(request, cap, before, [old])
    here, there = then.trace.place(old), now.trace.place(new)
    (q0, p0), (q1, p1) = then.demand[here], now.demand[there]

    made = Scene("", *_axes(after, cap))
    reached = np.concatenate([then.demand[:, 0], now.demand[:, 0], now.allowed[[there]]])
    # A cap that was far from binding may stay out of sight.
    right = 1.12 * max(reached.max(), min(then.allowed[here], 1.5 * reached.max()))
    top = 1.6 * max(p0, p1, 0) or np.abs(now.demand[:, 1]).max() or 1
    made.window = (0, right, 1.6 * min(p0, p1, 0), top)
    if request.shocks:
        if then is not now:
            made.add("demand", "curve", then.demand, "", FIRST, is_past=True)
        _add_supply(made, then, here, is_tax=cap.is_lifted(before), is_past=True, is_named=is_moved)
        what = ("tax", old) if is_tax else ("limit", then.allowed[here] or 1)
        label = starting_point(request, now.trace.start, *what) if is_moved else "before"
        made.add("equilibrium", "point", [q0, p0], label, is_past=True)
    made.add("demand", "curve", now.demand, "demand", FIRST)
    _add_supply(made, now, there, is_tax=is_tax, is_past=False)
    made.add("equilibrium", "point", [q1, p1], f"price {number(p1)}")
    proceeds = "revenue" if is_tax else "rent" if is_free_at_first(after.model, cap) else "income"
    if rent := q1 * p1:
        label = f"{proceeds} {number(rent)}"
        made.add(proceeds, "area", rectangle(q1, 0, p1), label, EFFICIENT, value=rent)

    words = Words(after)
    price = moves(p0, p1) if request.shocks else f"is {number(p1)}"
    quantity = f"the quantity {moves(q0, q1) if request.shocks else 'is ' + number(q1)}"
    finding = (
        f"{quantity if is_tax else 'the price ' + price}, and the {proceeds} is {number(rent)}"
    )
    if not p1 and now.allowed[there] > q1 * (1 + 1e-6) and not is_tax:
        named = f"“{words.described(cap.price_name)}”" if cap.price_name else "its price"
        limit = words.described(lever) if cap.settings else cap.name
        finding = f"“{limit}” does not bind: " * (not is_moved)
        finding += f"only {number(q1)} of {number(now.allowed[there])} is used, so {named} {price}"
    made.title = finding[0].upper() + finding[1:]
    how = "the tax" if lever == cap.price_name else "the supply"
    made.notes.append(f"Demand is traced by varying {how}, while every other market clears.")
    if number(own := p1 / now.money[there]) != number(p1):
        made.notes.append(
            f"Real prices are divided by the rise in the cost of living. The model's own is "
            f"{number(own)}."
        )
    if is_moved:
        made.title = f"{move(words, lever, old, new)}: {finding}"
        _shade_change(made, request, cap, now, old, new)
    return made


def _add_supply(
    made: Scene, market: _Market, place: int, *, is_tax: bool, is_past: bool, is_named: bool = True
) -> None:
    """At a fixed price there is as much to buy as anyone wants."""
    price, limit = market.demand[place, 1], market.allowed[place]
    _, right, bottom, top = made.window
    line = [[0, price], [10 * right, price]] if is_tax else [[limit, bottom], [limit, 10 * top]]
    label = ("tax" if is_tax else "supply") + " before" * is_past
    made.add("supply", "curve", line, label * is_named, SECOND, is_past=is_past)


def _shade_change(
    made: Scene, request: Request, cap: Cap, market: _Market, old: float, new: float
) -> None:
    trace = market.trace
    path = market.demand[trace.path(old, new)]
    (q0, _), (q1, p1) = path[0], path[-1]
    outline = np.vstack([[q0, 0], [q1, 0], path[::-1]])
    gain = area(outline)
    if abs(gain) <= 1e-9 * abs(q1 * path[:, 1].max()):
        return
    finding, units = ("gain", "extra units") if gain > 0 else ("loss", "units given up")
    made.add("change in use", "area", outline, f"{finding} {number(abs(gain))}", LOSS, value=gain)
    made.notes.append(f"The {finding} is what the {units} are worth to their users.")
    source = cap.charge.source if cap.charge else ""
    terms = by_source(trace, market.money, [], *map(trace.place, (old, new))) if source else {}
    made.notes += welfare_notes(request, trace.start, [], terms, source, [gain], q1 * p1)
    made.notes += other_shocks(request, trace.start)


def _measures(cap: Cap) -> tuple[sympy.Expr, sympy.Expr]:
    """A quantity and a price whose product is the rent, whatever the units of the condition."""
    if cap.charge is None:
        return cap.demand, cap.price
    if cap.charge.is_on_value:
        return cap.demand, cap.price * cap.charge.paid / cap.demand
    return cap.charge.paid, cap.price


def loosened(
    request: Request, cap: Cap, solution: Solution, stops: list[float], *watched: sympy.Expr
) -> Trace:
    """The economy as the cap moves through the stops, and some way beyond."""
    lever, low, high = cap.lever(request), min(stops), max(stops)
    if lever == cap.price_name:
        reach = 0.6 * abs(high) or 1
        return Trace(solution, [lever], stops, watched, reach=(max(low, 0), reach))
    if cap.supply == cap.demand:  # It was stated, and only a solve tells how it moves.
        return Trace(solution, [lever], stops, watched)
    if not (slope := cap.slope(solution, lever)):
        raise Misfit(f"'{lever}' does not move the limit in '{cap.name}'")
    used, spare = solution[cap.demand], solution[cap.supply - cap.demand]
    reach = 0.6 * (high - low) if solution[cap.price] else 0
    reach = reach or _REACH * abs(used / slope)
    # A cap with no price changes nothing as it loosens, and must first tighten until it binds.
    tighter = reach + abs(spare / slope)
    looser = reach * all(each[cap.price] > 0 for each in (request.before, solution))
    sides = (tighter, looser) if slope > 0 else (looser, tighter)
    return Trace(solution, [lever], stops, watched, reach=sides, has_kink=True)


def _traced(request: Request, cap: Cap, solution: Solution, stops: list[float]) -> _Market:
    parts = _measures(cap)
    trace = loosened(request, cap, solution, stops, *parts)
    quantity, price, supply, used = map(trace.read, (*parts, cap.supply, cap.demand))
    money = trace.money([], None if cap.is_moved(request) else request.before)
    price = np.where(np.abs(price) > 1e-9 * np.abs(price).max(), price, 0)
    if (quantity[-1] - quantity[0]) * (price[-1] - price[0]) > 1e-9 * abs(quantity @ price):
        raise Misfit(f"what '{cap.name}' limits rises with the price, as spending does, not demand")
    allowed = np.divide(quantity * supply, used, out=supply.copy(), where=used != 0)
    return _Market(trace, money, np.c_[quantity, money * price], allowed)


def _axes(solution: Solution, cap: Cap) -> tuple[str, str]:
    words, (quantity, _) = Words(solution), _measures(cap)
    across, up = "Quantity", words.with_unit(cap.price_name) if cap.price_name else "Price"
    if cap.price_name.partition(".")[0] in getattr(solution.model, "markets", ()):
        word = words.described(cap.price_name).lower().removeprefix("price of ")
        across, up = f"Quantity of {word}", f"Price of {word}"
    elif cap.charge and cap.charge.is_on_value:
        up = "Rent on each unit"
    # A part of the condition that has this very value lends its name and unit.
    for part in [*sorted(cap.demand.atoms(Total, Quantity), key=str), cap.supply]:
        body = part.body if isinstance(part, Total) else part
        is_one = across == "Quantity" and isinstance(body, Quantity) and not free_indices(part)
        if is_one and np.isclose(solution[part], solution[quantity]):
            across = words.with_unit(key(body) if part is body else body.family)
    across += " that pays it" * (across == "Quantity" and cap.charge is not None)
    return across, f"Real {uncapitalised(up)}" if households(solution) else up
