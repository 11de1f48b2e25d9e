"""The Eaton-Kortum formulas against any world model's solution."""

from __future__ import annotations

import numpy as np
import sympy

from ....theory import ricardo
from ....theory.symbols import evaluated
from ...analysis.checks import NO_CHANGE, Row, identity
from ...data.world.table import WorldTable
from ...equilibrium.model import Solution
from .model import build

_VARIETIES = 400_000
_SAMPLING_ERROR = 4e-3


def _market(
    solution: Solution, paid: np.ndarray, region: int, sector: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Each seller's old share, new share and change in price, and the trade elasticity."""
    x, place = solution.array, (slice(None), region, sector)
    first = ((1 + x("duty")) * (1 + (x("margin") if "margin" in solution else 0)))[place]
    before, after = x("trade")[place] * first, (x("shipped") * paid)[place]
    return (
        before / before.sum(),
        after / after.sum(),
        paid[place] / first,
        float(x("trade_elasticity")[sector]),
    )


def market_rows(solution: Solution, paid: np.ndarray, region: int, sector: int) -> list[Row]:
    """One market, where `paid` is each seller's price to its buyer."""
    before, after, dearer, theta = _market(solution, paid, region, sector)
    derivation, predicted, gaps = ricardo.in_changes(), before.copy(), []
    formulas = derivation.results
    for seller in np.flatnonzero((before > 0) & (before < 1)):
        rest = np.arange(len(before)) != seller
        rivals = (before[rest] @ dearer[rest] ** -theta / before[rest].sum()) ** (-1 / theta)
        numbers = {
            ricardo.SHARE: before[seller],
            ricardo.C1_HAT: dearer[seller],
            ricardo.C2_HAT: rivals,
            ricardo.THETA: theta,
        }
        predicted[seller] = evaluated(formulas[ricardo.NEW_SHARE], numbers)
        gaps.append(abs(predicted[seller] - after[seller]))
        gaps.append(
            abs(
                evaluated(formulas[ricardo.INDEX_HAT], numbers)
                / solution.array("price")[region, sector]
                - 1
            )
        )

    # Draw Fréchet efficiencies that give the old shares, and let the cheapest seller win.
    draws = np.random.default_rng(0).exponential(size=(_VARIETIES, np.count_nonzero(before)))
    winners = (dearer[before > 0] * (draws / before[before > 0]) ** (1 / theta)).argmin(axis=1)
    won = np.bincount(winners, minlength=draws.shape[1]) / _VARIETIES
    moved = np.abs(after - before).max()
    return [
        identity(
            "Shares and prices in changes",
            derivation,
            [max(gaps)] if gaps and moved > NO_CHANGE else [],
            1e-8,
        ),
        identity(
            f"Shares, against {_VARIETIES:,} drawn varieties",
            derivation,
            [float(np.abs(won - predicted[before > 0]).max())] if moved > _SAMPLING_ERROR else [],
            _SAMPLING_ERROR,
        ),
    ]


def gains_row(table: WorldTable) -> Row:
    """In the table summed into one sector, with no tariffs or freight, as trade costs rise."""
    plain = WorldTable(table.regions, table.sectors, table.intermediate, table.final, table.inputs)
    one = plain.aggregate(dict.fromkeys(table.sectors, "all")).cleaned()
    model, gaps = build(one, 4), []
    formula = sympy.lambdify(
        (ricardo.SHARE_HAT, ricardo.THETA, ricardo.LABOUR_SHARE), ricardo.gains_from_trade().result
    )
    for theta, cost in ((2, 1.5), (4, 0.9), (8, 1.1)):
        x = model.solve({"theta": theta, "trade_cost": cost}).array
        home = (
            np.diag(x("shipped")[..., 0])
            * (x("cost") / x("price") / x("use") * x("used"))[:, 0]
            / np.diag(x("trade")[..., 0])
        )
        predicted = formula(home, theta, (x("added") / x("made"))[:, 0])
        gaps.append(float(np.abs(predicted - 1 - x("real_wage_pct") / 100).max()))
    return identity("Gains from trade, from the home share", ricardo.gains_from_trade(), gaps, 1e-8)
