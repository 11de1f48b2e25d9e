"""A market under a tax: its two curves, the revenue, the deadweight loss and the terms of trade."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from . import capped
from .areas import add_efficiency, add_revenue
from .caps import caps, is_free_at_first
from .findings import move, other_shocks, starting_point, welfare_notes
from .from_blocks import recipients
from .levies import Levy, probed
from .regions import Subject, regions
from .request import Request, listing
from .scene import FIRST, SECOND, TRADE, Scene, area, number, window_around
from .tax_curves import TaxCurves
from .terms_of_trade import IMPORTS
from .traces import Trace
from .words import Words, possessive

_MOST_CAPS = 3
_NOT_THE_SHOCK = (
    "This is not the effect of the shock, which is no tax rate that can be traced in one market. "
    "It shows what another tax does. Choose a market with of=."
)


def scene(request: Request, found: list[Levy]) -> Scene:
    market, words, tax = TaxCurves(request, found), Words(request.after), found[0].tax
    first, last, here, there = market.first, market.last, market.here, market.there
    supply, demand, start = market.supply, market.demand, market.trace.start
    made, word = _framed(request, found, market.side)
    _add_curves(made, request, market, found[0].good)
    (q0, _), (q1, s1), d1 = supply[here], supply[there], demand[there, 1]
    revenue = add_revenue(made, q1, s1, d1)
    gain, finding = add_efficiency(made, "tax term", supply[market.path], demand[market.path])
    terms = _add_terms_of_trade(made, market)
    is_moved = request.before[tax] != last
    if first != last:
        label = "without it" if demand[here, 1] != supply[here, 1] else "no tax"
        label = starting_point(request, start, "tax", first) if is_moved else label
        made.add("buyers", "point", demand[here], label, is_past=True)
        made.add("sellers", "point", supply[here], is_past=True)
    _add_prices(made, market)
    if not market.side and request.after.model.all_accounts:
        made.notes.append("Real prices are divided by the rise in the cost of living.")
    made.title = (
        f"With “{words.described(tax)}” at 0, the market for {word} clears at a quantity of "
        f"{number(q1)}"
    )
    if first != last:
        size, source = np.abs(supply[:, 0]).max() * d1, found[0].source
        rest = welfare_notes(
            request, start, market.region, market.terms, source, [gain, terms], size
        )
        verb = "brings" if q0 * q1 > 0 or not q0 else "stops" if not q1 else "reverses"
        verb += " trade, and brings" * (verb != "brings")
        made.title = f"{move(words, tax, first, last)} {verb} {finding}"
        effect = f"{'gain' if terms > 0 else 'loss'} of {number(abs(terms))}"
        made.title += f" and a terms-of-trade {effect}" * bool(terms)
        made.title += " in this market" * bool(rest[1:])
        made.notes += rest
    made.notes += other_shocks(request, start)
    if request.shocks and not is_moved and request.of is None:
        made.notes.insert(0, _NOT_THE_SHOCK)
    if revenue or terms:
        _show_the_band(made, is_thin=bool(gain) and abs(q1 - q0) <= 0.1 * max(q0, q1))
    return made


def _framed(request: Request, found: Sequence[Levy], side: int) -> tuple[Scene, str]:
    """With the titles of its axes, and a word for the good."""
    good = found[0].good
    if not isinstance(request.after.model, Economy):
        words = Words(request.after)
        return Scene("", words.with_unit(good), f"Real price of {words.noun(good)}"), words.noun(
            good
        )
    cast = request.casts[-1]
    if side:
        # Between two regions, it goes without saying where imports come from.
        both = [x for each in regions(cast) for x in each.labels] if len(regions(cast)) == 2 else []
        word = cast.word(good, without=both if good.count(".") > 1 else ())
        whose = listing(map(cast.word, sorted(recipients(request.after, found[0].tax))), 3)
        own, other = ("imports", "exports")[:: 1 if side == IMPORTS else -1]
        across = f"{possessive(whose)} {own} of {word}"
        return Scene("", across, f"Price of {word}, against {other}"), word
    subject = Subject(cast, [each.payer for each in found])
    word, payers = subject.word(good), dict.fromkeys(subject.word(each.payer) for each in found)
    what = "Quantity"
    if len({each.sign for each in found}) > 1:
        what = "Net purchases" if found[0].sign > 0 else "Net sales"
    across = subject.title(f"{what} of {word} that is taxed ({listing(payers, 3)})")
    return Scene("", across, f"Real price of {word}"), cast.word(good)


def _add_curves(made: Scene, request: Request, market: TaxCurves, good: str) -> None:
    supply, demand, here, there = market.supply, market.demand, market.here, market.there
    made.notes.append("The curves are traced by varying the tax, while every other market clears.")
    # A small tax would be lost among all the rates that it might have.
    middle, step = (market.first + market.last) / 2, abs(market.last - market.first)
    near = np.abs(market.trace.rates - middle) <= (2.5 * step or np.inf)
    curves, seen = (demand, supply), np.vstack([supply[near], demand[near]])
    if np.ptp(supply[:, 0]) <= 1e-9 * abs(supply[there, 0]):
        curves = _when_fixed(made, request, market.parts, good, demand[there], supply[there])
        seen = np.vstack([supply[[here, there]], demand[here], curves[0]])
    made.window = window_around(seen)
    made.add("demand", "curve", curves[0], "demand", FIRST)
    made.add("supply", "curve", curves[1], "supply", SECOND)


def _add_terms_of_trade(made: Scene, market: TaxCurves) -> float:
    path = (market.supply if market.side == IMPORTS else market.demand)[market.path]
    outline = np.vstack([[0, path[0, 1]], path, [0, path[-1, 1]]])
    if terms := market.side * area(outline):
        label = f"terms of trade {number(terms, '+')}"
        made.add("terms of trade", "area", outline, label, TRADE, value=terms)
    return terms


def _add_prices(made: Scene, market: TaxCurves) -> None:
    buyers, sellers = market.demand[market.there], market.supply[market.there]
    pay, get = "buyers pay", "sellers get"
    if buyers[0] <= 0 and market.side:
        pay, get = ("price at home", "price abroad")[:: 1 if market.side == IMPORTS else -1]
    elif not buyers[0] and market.demand[:, 0].any():
        pay, get = "buyers would pay", "sellers would take"
    if not buyers[0]:
        made.notes.append("This trade has stopped, so nobody pays the tax.")
    is_apart = buyers[1] != sellers[1]
    made.add(
        "buyers", "point", buyers, f"{pay if is_apart else 'price'} {number(buyers[1])}", FIRST
    )
    made.add("sellers", "point", sellers, f"{get} {number(sellers[1])}" * bool(is_apart), SECOND)


def _show_the_band(made: Scene, *, is_thin: bool) -> None:
    """Areas compare truly on an axis from 0, unless that leaves the triangle too thin to see."""
    if not is_thin:
        made.window = (min(made.window[0], 0), *made.window[1:])
    elif made.window[0] > 0:
        made.notes.append("The band runs on to a quantity of 0, beyond the left edge.")
        if band := made.shapes.get("revenue"):
            made.shapes["revenue"] = replace(band, label=f"← {band.label}")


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
