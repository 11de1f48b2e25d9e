"""One market's supply and demand, when every other market clears too (Harberger, 1971)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from .agents import Cast, Misfit, key
from .from_blocks import handed_back
from .levies import Levy, households, levies, probed
from .request import Request, Unclear, listing, names, picked
from .scene import EFFICIENT, FIRST, LOSS, SECOND, TRADE, Scene, area, moves, number
from .traces import foreign_price, traced

MOST_UNKNOWNS = 400


def choose(request: Request) -> list[Levy] | str:
    """The taxed flows of one market, or else the name of a good."""
    before, after = request.before, request.after
    if before.unknowns > MOST_UNKNOWNS:
        raise Misfit(
            f"it solves the model at many rates, so it takes up to {MOST_UNKNOWNS} unknowns"
        )
    every, is_economy = levies(after), isinstance(after.model, Economy)
    if not every and not is_economy:
        raise Misfit(
            "a model that is written by hand needs a tax in its accounts, as in "
            "model.welfare(utility, price, wedges={'Tax': (rate * price, quantity)})"
        )
    goods = request.casts[-1].prices if is_economy else {each.good: 0 for each in every}
    asked = picked(request.of, [*goods, *(each.tax for each in every)], "good or tax")
    meant = [each for each in every if not asked or {each.tax, each.good} & {*asked}]
    found = [each for each in meant if before[each.tax] != after[each.tax]]
    if not found and not (is_economy and request.shocks and set(asked) <= set(goods)):
        found = [each for each in meant if after[each.tax]]
    if not found and not (is_economy and set(asked) <= set(goods)):
        found = meant
    markets = list(dict.fromkeys(each.good for each in found)) or asked
    if not markets and len(goods) == 2:
        markets = [good for good in goods if good != _numeraire(after)][:1]
    if len(markets) != 1:
        options = markets or list(goods)
        raise Unclear(f"it shows one market of {listing(options)}. Choose, as in of='{options[0]}'")
    for solution in (before, after):
        prices = [
            [solution[each.price], solution[each.wedge], solution[each.tax]] for each in found
        ]
        if not np.allclose(prices, prices[:1]):
            taxes = dict.fromkeys(each.tax for each in found)
            raise Unclear(
                f"{markets[0]} trades at several prices, under {listing(taxes)}. Choose one tax "
                "with of=, or give each buyer a tax of its own"
            )
    return list({each.quantity: each for each in found}.values()) if found else markets[0]


def _numeraire(solution: Solution) -> str:
    unit = solution.model.unit_of_account
    return key(unit.price) if unit and solution.model.is_variable(unit.price) else ""


def scene(request: Request) -> Scene:
    found = choose(request)
    return _untaxed(request, found) if isinstance(found, str) else _taxed(request, found)


def _untaxed(request: Request, good: str) -> Scene:
    now = request.casts[-1]
    word, is_fixed, is_real = now.word(good), good in now.primary, good == _numeraire(request.after)
    up = f"Real price of {word}" if is_real else f"Price of {word}"
    made, points = Scene("", f"{word}: quantity", up), []
    for cast in request.casts:
        past = cast is not now
        twin, levy = probed(cast.solution, good, is_fixed=is_fixed)
        trace = traced(twin, [levy], [0], request.before, [])
        money = trace.money if is_real else 1
        demand = np.c_[trace.quantity, money * (trace.price + trace.wedge)]
        supply = np.c_[trace.quantity, money * trace.price]
        points.append(demand[trace.place(0)])
        if is_fixed:
            stock = points[-1][0] + cast.idle.get(good, 0)
            supply = np.array([[stock, 0], [stock, 10 * demand[:, 1].max() or 1]])
        made.add("demand", "curve", demand, "demand" * (not past), FIRST, is_past=past)
        made.add("supply", "curve", supply, "supply" * (not past), SECOND, is_past=past)
        made.add("equilibrium", "point", points[-1], request.moment(past), is_past=past)
    (q0, p0), (q1, p1) = points[0], points[-1]
    made.window = _window(np.vstack([*points, demand]), 1.8 * max(p0, p1))
    made.title = (
        f"The price of {word} {moves(p0, p1)}, and the quantity {moves(q0, q1)}"
        if request.shocks
        else f"The market for {word} clears at a price of {number(p1)} "
        f"and a quantity of {number(q1)}"
    )
    how = "giving consumers more or less of it" if is_fixed else "a tax that is handed back"
    made.notes.append(f"Every other market clears at each point. The curves are traced by {how}.")
    return made


def _window(points: np.ndarray, ceiling: float = np.inf) -> tuple[float, float, float, float]:
    low, high = points.min(axis=0), np.minimum(points.max(axis=0), [np.inf, ceiling or np.inf])
    margin = np.where(high - low > 1e-6 * np.abs(high), 0.12 * (high - low), 0.2 * np.abs(high))
    margin = np.where(margin > 0, margin, 1)
    low, high = np.where(low < 0, low - margin, np.maximum(low - margin, 0)), high + margin
    return low[0], high[0], low[1], high[1]


def _region(request: Request, found: Sequence[Levy]) -> list[str]:
    """Those asked for; else a consumer who pays the tax and gets it all back; else everyone."""
    if not isinstance(request.after.model, Economy):
        if request.between is not None:
            raise Misfit("between= needs an Economy")
        return []
    cast = request.casts[-1]
    consumers, takers = cast.named(consumers=True), _recipients(cast, found[0].tax)
    asked = picked(request.between, cast.agents, "sector or consumer")
    if not takers <= set(asked or takers):
        raise Misfit(f"between= must name all who receive the tax: {listing(sorted(takers))}")
    is_own = len(takers) == 1 and {each.payer for each in found} == takers
    region = asked or list(takers) * (is_own and len(consumers) > 1)
    theirs = [sector for name in region if name in consumers for sector in cast.makers(name)]
    return list(dict.fromkeys(region + theirs * (set(region) <= set(consumers))))


def _recipients(cast: Cast, tax: str) -> set[str]:
    return {
        to
        for (source, to), amount in handed_back(cast.solution).items()
        if source == tax and amount
    }


def _taxed(request: Request, found: list[Levy]) -> Scene:
    before, after, tax, good = request.before, request.after, found[0].tax, found[0].good
    region, old, new = _region(request, found), before[tax], after[tax]
    # With no change in the tax, the comparison is with having none.
    first = old if old != new else 0.0
    start = after.changed({each.tax: first for each in found})
    trace = traced(after, found, [first, new], start, region)
    here, there = trace.place(first), trace.place(new)
    seller, up = trace.money * trace.price, "Real price of {}"
    foreign = foreign_price(trace, good, region) if region else None
    if foreign is not None:
        seller, up = foreign - foreign[here] + trace.price[here], "Price of {}, against exports"
    supply = np.c_[trace.quantity, seller]
    demand = np.c_[trace.quantity, seller + trace.money * trace.wedge]

    is_economy = isinstance(after.model, Economy)
    word = request.casts[-1].word(good) if is_economy else good.replace(".", " ")
    payers = listing(dict.fromkeys(request.casts[-1].word(x.payer) for x in found if x.payer), 3)
    across = f"{word}: quantity taxed" + f" ({payers})" * bool(payers)
    made = Scene("", across, up.format(word), _window(np.vstack([supply, demand])))
    made.add("demand", "curve", demand, "demand", FIRST)
    made.add("supply", "curve", supply, "supply", SECOND)
    path = slice(min(here, there), max(here, there) + 1)
    forward = 1 if there >= here else -1
    lower, upper = supply[path][::forward], demand[path][::forward]
    (q0, s0), (q1, s1), d1 = supply[here], supply[there], demand[there, 1]
    revenue = q1 * (d1 - s1)
    if new:
        outline = np.array([[0, s1], [q1, s1], [q1, d1], [0, d1]])
        label = f"{'revenue' if revenue >= 0 else 'cost of subsidy'} {number(abs(revenue))}"
        made.add("revenue", "area", outline, label, EFFICIENT, value=revenue)
    outline = np.vstack([lower, upper[::-1]])
    gain = area(outline) if abs(q1 - q0) > 1e-9 * abs(q0) else 0.0
    label = f"{'efficiency gain' if gain > 0 else 'deadweight loss'} {number(abs(gain))}"
    if gain:
        made.add("tax term", "area", outline, label, LOSS, value=gain)
    effect = "an efficiency gain" if gain > 0 else "a deadweight loss"
    shaded, findings = gain, [f"{effect} of {number(abs(gain))}" if gain else "no deadweight loss"]
    if foreign is not None:
        outline = np.vstack([[0, s0], lower, [0, s1]])
        terms = -area(outline)
        label = f"terms of trade {number(terms, '+')}"
        made.add("terms of trade", "area", outline, label, TRADE, value=terms)
        shaded += terms
        findings.append(
            f"a terms-of-trade {'gain' if terms > 0 else 'loss'} of {number(abs(terms))}"
        )
    if first != new:
        made.add(
            "buyers", "point", demand[here], "before" if old != new else "no tax", is_past=True
        )
        made.add("sellers", "point", supply[here], is_past=True)
    pay = f"{'buyers pay' if d1 != s1 else 'price'} {number(d1)}"
    made.add("buyers", "point", demand[there], pay, FIRST)
    made.add(
        "sellers", "point", supply[there], f"sellers get {number(s1)}" * bool(d1 != s1), SECOND
    )
    change = f'Moving "{tax}" from {number(first)} to {number(new)}'
    made.title = f"{change} brings {' and '.join(findings)}"
    if first == new:
        made.title = f"With {tax} at 0, the market for {word} clears at a quantity of {number(q1)}"

    total = sum(start[price] * (after[u] - start[u]) for u, price in households(after, region))
    noise = 1e-8 * abs(q1 * d1)
    made.notes.append("The curves are traced by varying the tax, while every other market clears.")
    if np.ptp(trace.quantity) <= 1e-9 * abs(q1):
        made.notes.append("The quantity cannot respond, so the two curves coincide.")
    if foreign is None:
        made.notes.append("Real prices are divided by the rise in the cost of living.")
    if first != new:
        whose = f"for {listing(x for x in region if request.casts[-1].agents[x].is_consumer)}"
        change = f"changes by {number(total, '+')}" if abs(total) > noise else "does not change"
        made.notes.append(f"Welfare {change} {whose if region else 'in all'}.")
    if abs(total - shaded) > 1e-3 * abs(total) + noise:
        made.notes.append(f"Of that, {number(total - shaded, '+')} is not shaded here.")
    if any(
        name.partition(".")[0] != tax.partition(".")[0] or old == new
        for name in names([*request.shocks])
    ):
        made.notes.append("The other shocks are in force throughout.")
    if new or foreign is not None:
        # Areas compare truly on an axis from 0, unless that leaves the triangle too thin to see.
        if abs(q1 - q0) > 0.1 * max(q0, q1) or not gain:
            made.window = (0, *made.window[1:])
        elif made.window[0] > 0:
            made.notes.append("The band runs on to a quantity of 0, beyond the left edge.")
    return made
