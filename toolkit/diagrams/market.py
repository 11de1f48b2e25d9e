"""One market's supply and demand, when every other market clears too (Harberger, 1971)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from . import capped, marked_up
from .agents import Cast, Misfit, check_size, key
from .areas import add_efficiency, add_revenue
from .caps import Cap, caps, is_free_at_first
from .competition import check_competitive, check_unrationed
from .findings import move, other_shocks, outcome, welfare_notes
from .from_accounts import Advance, market_of
from .from_blocks import handed_back
from .levies import Levy, is_numeraire, levies, probed
from .markups import Markup, marked_market
from .request import Request, Unclear, listing, picked
from .scene import EFFICIENT, FIRST, LOSS, SECOND, TRADE, Scene, area, number, rectangle
from .traces import Trace, by_source, foreign_price, running_total
from .words import Words

_MOST_CAPS = 3
_NOT_THE_SHOCK = (
    "This is not the effect of the shock, which is no tax rate that can be traced in one market. "
    "It shows what another tax does. Choose a market with of=."
)


def choose(request: Request) -> list[Levy] | Markup | Advance | Cap | str:
    """One market: its taxed flows, its markup, a producer whose costs move, a cap, or its good."""
    after = request.after
    check_size(after)
    check_unrationed(*request.solutions)
    if isinstance(after.model, Economy) and after.model.markups:
        return marked_market(request) or _of_blocks(request)
    check_competitive(after.model)
    if not isinstance(after.model, Economy):
        if request.between is not None:
            raise Misfit("between= needs an Economy")
        market = market_of(request)
        return [market] if isinstance(market, Levy) else market
    return _of_blocks(request)


def _of_blocks(request: Request) -> list[Levy] | Cap | str:
    before, after = request.before, request.after
    goods, every = request.casts[-1].prices, list(levies(after))
    limits = {each.price_name: each for each in caps(after.model)}
    asked = picked(request.of, [*goods, *(each.tax for each in every), *limits], "good or tax")
    meant = [each for each in every if not asked or {each.tax, each.good} & {*asked}]
    found = [each for each in meant if before[each.tax] != after[each.tax]]
    if not found and (cap := _cap(request, limits, asked)):
        is_plain = cap.price_name in goods and not is_free_at_first(after.model, cap)
        return cap.price_name if is_plain else cap
    if not found and not (request.shocks and set(asked) <= set(goods)):
        found = [each for each in meant if after[each.tax]]
    if not found and not set(asked) <= set(goods):
        found = meant
    markets = list(dict.fromkeys(each.good for each in found)) or asked
    if not markets and len(goods) == 2:
        markets = [good for good in goods if not is_numeraire(after, good)][:1]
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


def _cap(request: Request, limits: dict[str, Cap], asked: list[str]) -> Cap | None:
    """The one asked for, or the only one that the shock moves, or else the only one that binds."""
    model, goods = request.after.model, request.casts[-1].prices
    special = [x for name, x in limits.items() if name not in goods or is_free_at_first(model, x)]
    if asked:
        found = [each for each in special if [each.price_name] == asked]
    else:
        found = [each for each in limits.values() if each.is_moved(request)]
        found = found or [each for each in special if request.after[each.price] > 0]
    return found[0] if len(found) == 1 else None


def scene(request: Request) -> Scene:
    found = choose(request)
    if isinstance(found, Advance):
        return _cheaper(request, found)
    if isinstance(found, Markup):
        return marked_up.scene(request, found)
    if isinstance(found, Cap):
        return capped.scene(request, found)
    return _untaxed(request, found) if isinstance(found, str) else _taxed(request, found)


def _untaxed(request: Request, good: str) -> Scene:
    now = request.casts[-1]
    word, is_fixed, is_real = now.word(good), good in now.primary, is_numeraire(request.after, good)
    up = f"Real price of {word}" if is_real else f"Price of {word}"
    made, points, stocks = Scene("", f"Quantity of {word}", up), [], []
    for cast in request.casts:
        past = cast is not now
        twin, levy = probed(cast.solution, good, is_fixed=is_fixed)
        trace = Trace(twin, [levy.tax], [0], [levy.quantity, levy.price])
        quantity, price, wedge = map(trace.read, (levy.quantity, levy.price, levy.wedge))
        money = trace.money([], request.before) if is_real else 1
        demand, supply = np.c_[quantity, money * (price + wedge)], np.c_[quantity, money * price]
        points.append(demand[trace.place(0)])
        if is_fixed:
            stock = _stock(cast, good)
            supply = np.array([[stock, 0], [stock, 10 * demand[:, 1].max() or 1]])
            stocks.append([stock, points[-1][1]])
        made.add("demand", "curve", demand, "demand" * (not past), FIRST, is_past=past)
        has_moved = is_fixed and past and not np.isclose(stock, _stock(now, good))
        label = "supply before" if has_moved else "supply" * (not past)
        made.add("supply", "curve", supply, label, SECOND, is_past=past)
        made.add("equilibrium", "point", points[-1], request.moment(past), is_past=past)
    (_, p0), (q1, p1) = points[0], points[-1]
    made.window = _window(np.vstack([*points, *stocks, demand]), 1.8 * max(p0, p1))
    if is_fixed and (rent := q1 * p1):
        label = f"its owners earn {number(rent)}"
        made.add("rent", "area", rectangle(q1, 0, p1), label, EFFICIENT, value=rent)
        made.window = (0, made.window[1], 0, made.window[3])
    made.title = outcome(made, word, points)
    how = "giving consumers more or less of it" if is_fixed else "a tax that is handed back"
    made.notes.append(f"Every other market clears at each point. The curves are traced by {how}.")
    if is_real:
        made.notes.append("Real prices are divided by the rise in the cost of living.")
    elif np.prod(supply[-1] - supply[0]) < -1e-6 * q1 * p1:
        made.notes.append(
            "Supply slopes down because prices are counted in the numeraire, against which the "
            "costs of making this good fall as more of it is made."
        )
    return made


def _stock(cast: Cast, good: str) -> float:
    return sum(each.owns.get(good, 0) for each in cast.agents.values())


def _window(points: np.ndarray, ceiling: float = np.inf) -> tuple[float, float, float, float]:
    low, high = points.min(axis=0), np.minimum(points.max(axis=0), [np.inf, ceiling or np.inf])
    margin = np.where(high - low > 1e-6 * np.abs(high), 0.12 * (high - low), 0.2 * np.abs(high))
    margin = np.where(margin > 0, margin, 1)
    low, high = np.where(low < 0, low - margin, np.maximum(low - margin, 0)), high + margin
    return low[0], high[0], low[1], high[1]


def _region(request: Request, found: Sequence[Levy]) -> list[str]:
    """Those asked for; else a consumer who pays the tax and gets it all back; else everyone."""
    if not isinstance(request.after.model, Economy):
        return [found[0].payer] * bool(found[0].payer)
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
    parts = sympy.Add(*(x.quantity for x in found)), found[0].price, found[0].wedge
    trace = Trace(after, list(dict.fromkeys(x.tax for x in found)), [first, new], parts, [0.0])
    (quantity, price, wedge), money = map(trace.read, parts), trace.money(region)
    # A flow that has stopped is 0 only to within the solver's tolerance.
    quantity = np.where(np.abs(quantity) > 1e-7 * np.abs(quantity).max(), quantity, 0)
    here, there = trace.place(first), trace.place(new)
    is_economy, words = isinstance(after.model, Economy), Words(after)
    seller, up = money * price, "Real price of {}"
    foreign = foreign_price(trace, quantity, money, good, region) if region and is_economy else None
    if foreign is not None:
        seller, up = foreign - foreign[here] + price[here], "Price of {}, against exports"
    supply, demand = np.c_[quantity, seller], np.c_[quantity, seller + money * wedge]

    word, across = words.noun(good), words.with_unit(good)
    if is_economy:
        word = request.casts[-1].word(good)
        payers = listing(dict.fromkeys(request.casts[-1].word(x.payer) for x in found), 3)
        across = f"Quantity of {word} that is taxed ({payers})"
    made = Scene("", across, up.format(word))
    made.notes.append("The curves are traced by varying the tax, while every other market clears.")
    # A small tax would be lost among all the rates that it might have.
    near = np.abs(trace.rates - (first + new) / 2) <= (2.5 * abs(new - first) or np.inf)
    curves, seen = (demand, supply), np.vstack([supply[near], demand[near]])
    if np.ptp(quantity) <= 1e-9 * abs(quantity[there]):
        curves = _when_fixed(made, request, parts, good, demand[there], supply[there])
        seen = np.vstack([supply[[here, there]], demand[here], curves[0]])
    made.window = _window(seen)
    made.add("demand", "curve", curves[0], "demand", FIRST)
    made.add("supply", "curve", curves[1], "supply", SECOND)
    path = trace.path(first, new)
    (q0, s0), (q1, s1), d1 = supply[here], supply[there], demand[there, 1]
    revenue = add_revenue(made, q1, s1, d1)
    gain, finding = add_efficiency(made, "tax term", supply[path], demand[path])
    shaded, findings = gain, [finding]
    if foreign is not None:
        outline = np.vstack([[0, s0], supply[path], [0, s1]])
        terms = -area(outline)
        label = f"terms of trade {number(terms, '+')}"
        made.add("terms of trade", "area", outline, label, TRADE, value=terms)
        shaded += terms
        findings.append(
            f"a terms-of-trade {'gain' if terms > 0 else 'loss'} of {number(abs(terms))}"
        )
    if first != new:
        label = "before" if old != new else "without it" if wedge[here] else "no tax"
        made.add("buyers", "point", demand[here], label, is_past=True)
        made.add("sellers", "point", supply[here], is_past=True)
    pay = f"{'buyers pay' if d1 != s1 else 'price'} {number(d1)}"
    made.add("buyers", "point", demand[there], pay, FIRST)
    made.add(
        "sellers", "point", supply[there], f"sellers get {number(s1)}" * bool(d1 != s1), SECOND
    )
    if foreign is None and after.model.all_accounts:
        made.notes.append("Real prices are divided by the rise in the cost of living.")
    made.title = (
        f"With “{words.described(tax)}” at 0, the market for {word} clears at a quantity of "
        f"{number(q1)}"
    )
    if first != new:
        terms_by_source = by_source(trace, money, region, here, there) if found[0].source else {}
        size = np.abs(quantity).max() * d1
        rest = welfare_notes(
            request, trace.start, region, terms_by_source, found[0].source, shaded, size
        )
        made.title = f"{move(words, tax, first, new)} brings {' and '.join(findings)}"
        made.title += " in this market" * bool(rest[1:])
        made.notes += rest
    made.notes += other_shocks(request, trace.start)
    if request.shocks and old == new and request.of is None:
        made.notes.insert(0, _NOT_THE_SHOCK)
    if revenue or foreign is not None:
        # Areas compare truly on an axis from 0, unless that leaves the triangle too thin to see.
        if abs(q1 - q0) > 0.1 * max(q0, q1) or not gain:
            made.window = (0, *made.window[1:])
        elif made.window[0] > 0:
            made.notes.append("The band runs on to a quantity of 0, beyond the left edge.")
            if band := made.shapes.get("revenue"):
                made.shapes["revenue"] = replace(band, label=f"← {band.label}")
    return made


def _when_fixed(
    made: Scene,
    request: Request,
    parts: Sequence[sympy.Expr],
    good: str,
    buyers: np.ndarray,
    sellers: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """No tax moves the quantity, so demand shows only as the stock or the cap behind it moves."""
    supply = np.array([[sellers[0], 0], [sellers[0], 10 * max(buyers[1], sellers[1])]])
    made.notes[-1] = "The quantity cannot respond to the tax, so supply is upright."
    for trace, rate in _loosenings(request, good, parts):
        quantity, price, wedge = map(trace.read, parts)
        if np.ptp(quantity) > 1e-6 * abs(buyers[0]):
            paid = trace.money([]) * (price + wedge)
            made.notes.append("Demand is traced by moving it, while every other market clears.")
            return np.c_[quantity, paid * buyers[1] / paid[trace.place(rate)]], supply
    made.notes.append("No setting moves it, so only one point of demand is known.")
    return buyers[None], supply


def _loosenings(
    request: Request, good: str, parts: Sequence[sympy.Expr]
) -> Iterator[tuple[Trace, float]]:
    """Each way to move a quantity that may be fixed, with the rate at which it is as now."""
    after = request.after
    if isinstance(after.model, Economy) and good in request.casts[-1].primary:
        twin, levy = probed(after, good, is_fixed=True)
        yield Trace(twin, [levy.tax], [0], parts), 0
    binding = [x for x in caps(after.model) if x.settings and after[x.price] > 0]
    for cap in sorted(binding, key=lambda x: not is_free_at_first(after.model, x))[:_MOST_CAPS]:
        rate = after[cap.lever(request)]
        yield capped.loosened(request, cap, after, [rate], *parts), rate


def _cheaper(request: Request, found: Advance) -> Scene:
    """Cost counts against the prices of inputs, so that the band is the term of technology."""
    after, words, name = request.after, Words(request.after), key(found.activity)
    old, new = (float(each.array(found.setting).flat[0]) for each in (request.before, after))
    parts, region = (
        (found.activity, found.value, found.productivity),
        [found.payer] * bool(found.payer),
    )
    trace = Trace(after, [found.setting], [old, new], parts)
    (activity, value, productivity), money = map(trace.read, parts), trace.money(region)
    here, there = trace.place(old), trace.place(new)
    word = words.noun(name)
    if activity.min() <= 0:
        raise Misfit(f"'{name}' shuts down near {found.setting} = {new:.3g}, so it has no curve")
    quantity = activity * value[here] / activity[here]
    saved = running_total(money * value / quantity, productivity)
    demand = np.c_[quantity, 1 + saved[here] - saved]
    (q0, c0), (q1, c1), window = demand[here], demand[there], _window(demand)
    made = Scene("", f"Output of {word}, at its old cost", f"Cost of {word}, against its inputs")
    made.window = (0, 1.2 * window[1], *window[2:])
    made.add("demand", "curve", demand, "demand", FIRST)
    for cost, is_past in [(c0, True)] * (old != new) + [(c1, False)]:
        line, label = [[0, cost], [3 * window[1], cost]], "supply" + " before" * is_past
        made.add("supply", "curve", line, label, SECOND, is_past=is_past)
    made.add("equilibrium", "point", [q1, c1], f"cost {number(c1)}")
    made.notes.append(
        "Supply is the cost of a unit, which was 1. Demand is traced by moving that cost, while "
        "every other market clears."
    )
    made.title = f"The market for {word} clears at a quantity of {number(q1)}"
    if old != new:
        path = demand[trace.path(new, old)]
        gain = area(outline := np.vstack([[0, c1], path, [0, c0]]))
        finding = f"{'gain' if gain > 0 else 'loss'} from technology"
        label = f"{finding} {number(abs(gain))}"
        made.add("technology", "area", outline, label, EFFICIENT if gain > 0 else LOSS, value=gain)
        made.add("equilibrium", "point", [q0, c0], is_past=True)
        change = move(words, found.setting, old, new)
        made.title = f"{change} brings a {finding} of {number(abs(gain))}"
        terms = by_source(trace, money, region, here, there)
        made.notes += welfare_notes(request, trace.start, region, terms, "Technology", gain, q1)
    made.notes += other_shocks(request, trace.start)
    return made
