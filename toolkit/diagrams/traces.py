"""A market's quantity and prices, at many levels of the setting that moves it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy
from scipy.integrate import cumulative_trapezoid

from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.together import changed_together
from .agents import Misfit
from .from_blocks import cast_of_blocks
from .levies import Levy, households

_STEPS = 96


class Trace(NamedTuple):
    """A market at each of some rates. Money is that of `start`, by the region's cost of living."""

    rates: np.ndarray
    quantity: np.ndarray
    price: np.ndarray
    wedge: np.ndarray
    money: np.ndarray
    solutions: list[Solution]

    def place(self, rate: float) -> int:
        return int(np.abs(self.rates - rate).argmin())


def traced(
    solution: Solution,
    found: Sequence[Levy],
    stops: Sequence[float],
    start: Solution,
    region: list[str],
) -> Trace:
    """Through the stops, and some way beyond them where there is an equilibrium."""
    marks = sorted({0.0, *stops})
    reach = 0.6 * (marks[-1] - marks[0]) or 0.4
    inner = [np.linspace(a, b, _STEPS + 1) for a, b in pairwise(marks)]
    beyond = np.linspace(0, reach, 13)
    below = marks[0] - beyond * min(1, 0.5 / reach)
    rates = np.unique(np.concatenate([below, *inner, marks[-1] + beyond]))
    outcomes = changed_together(solution, [{x.tax: float(rate) for x in found} for rate in rates])
    solved = np.array([isinstance(each, Solution) for each in outcomes])
    if (missing := ~solved & (rates >= min(stops)) & (rates <= max(stops))).any():
        raise Misfit(
            f"there is no equilibrium on the way, at {found[0].tax} = {rates[missing][0]:.3g}"
        )
    kept = [each for each in outcomes if isinstance(each, Solution)]
    people = households(solution, region)
    spent_then = sympy.Add(*(u * float(start[price]) for u, price in people))
    spent_now = sympy.Add(*(u * price for u, price in people))
    keys = (
        sympy.Add(*(x.quantity for x in found)),
        found[0].price,
        found[0].wedge,
        spent_then / spent_now,
    )
    quantity, price, wedge, money = (np.array([each[k] for each in kept]) for k in keys)
    return Trace(rates[solved], quantity, price, wedge, money, kept)


def foreign_price(trace: Trace, good: str, region: list[str]) -> np.ndarray | None:
    """Where the taxed flow is all of a region's imports: their price, against what it exports.

    Each small step is valued in the first money, so that the area beside it is the terms of trade.
    """
    prices, sales = [], []
    for solution in trace.solutions:
        cast = cast_of_blocks(solution)
        goods, inside = list(cast.prices), [cast.agents[name] for name in region]
        net = sum(x.owned(goods) + x.bundle(goods, -1) - x.bundle(goods) for x in inside)
        prices.append(cast.priced(goods))
        sales.append(net)
    imports = -np.array(sales)[:, goods.index(good)]
    if not np.allclose(imports, trace.quantity, 1e-6, 0) or imports.min() <= 0:
        return None
    weights = np.array(sales) * (trace.money / imports)[:, None]
    return -cumulative_trapezoid(weights, np.array(prices), axis=0, initial=0).sum(axis=1)
