"""One market's supply and demand, when every other market clears too (Harberger, 1971)."""

from __future__ import annotations

import numpy as np

from ...numerics.equilibrium.economy import Economy
from . import capped, marked_up, taxed
from .agents import Cast, Misfit, check_size, key
from .caps import Cap, caps, is_free_at_first
from .competition import check_competitive, check_unrationed
from .findings import move, other_shocks, outcome, welfare_notes
from .from_accounts import Advance, market_of
from .from_blocks import recipients
from .levies import Levy, as_one_market, is_numeraire, levies, probed
from .markups import Markup, marked_market
from .regions import Subject
from .request import Request, Unclear, listing, picked
from .scene import EFFICIENT, FIRST, LOSS, SECOND, Scene, area, number, rectangle, window_around
from .traces import Trace, by_source, running_total
from .words import Words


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
    if found and request.between is not None:
        region = {*picked(request.between, request.casts[-1].agents, "sector or consumer")}
        theirs = {tax for tax in {x.tax for x in found} if recipients(after, tax) <= region}
        found = [each for each in found if each.tax in theirs] or found
    markets = list(dict.fromkeys(each.good for each in found)) or asked
    if not markets and len(goods) == 2:
        markets = [good for good in goods if not is_numeraire(after, good)][:1]
    if len(markets) != 1:
        options = markets or list(goods)
        raise Unclear(f"it shows one market of {listing(options)}", "of", options)
    return as_one_market(found, (before, after)) if found else markets[0]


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
    return _untaxed(request, found) if isinstance(found, str) else taxed.scene(request, found)


def _untaxed(request: Request, good: str) -> Scene:
    now = request.casts[-1]
    subject, is_fixed = Subject(now, [good]), good in now.primary
    word, is_real = subject.word(good), is_numeraire(request.after, good)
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
    made.window = window_around(np.vstack([*points, *stocks, demand]), 1.8 * max(p0, p1))
    if is_fixed and (rent := q1 * p1):
        label = f"its owners earn {number(rent)}"
        made.add("rent", "area", rectangle(q1, 0, p1), label, EFFICIENT, value=rent)
        made.window = (0, made.window[1], 0, made.window[3])
    made.title = subject.title(outcome(made, word, points))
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
    (q0, c0), (q1, c1), window = demand[here], demand[there], window_around(demand)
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
        made.notes += welfare_notes(request, trace.start, region, terms, "Technology", [gain], q1)
    made.notes += other_shocks(request, trace.start)
    return made
