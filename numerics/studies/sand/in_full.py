"""The results that are derived for two markets or one sector, tried on the study's own model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import sympy

from ....theory import ricardo
from ....theory.studies.sand import derivations as theory
from ....theory.symbols import evaluated
from ...analysis.checks import Row, identity, reported
from ...data.world.table import share
from ...equilibrium.model import Solution
from .model import ENERGY, USERS
from .published import IMPORTER

FAILS = "fails"
NEAR = 0.25
_FLAT = 1e9
_DEARER_TRADE = 1.05


class Slope(NamedTuple):
    """The percent change in tonnes for the first dollar a tonne."""

    formula: float
    simulated: float


def _demand_elasticity(untaxed: Solution) -> np.ndarray:
    """Each region's, for sand, from the nests alone: its buyers' output is held fixed."""
    x, j = untaxed.array, untaxed.model.sets["j"]
    sand, goods = j.positions["SAND"], ~np.isin(j.labels, ENERGY)
    bought = x("inputs")[:, sand]
    of_goods, of_all = share(bought, x("inputs")[:, goods].sum(axis=1)), share(bought, x("made"))
    within = np.where(np.isin(j.labels, USERS), untaxed["sigma_sand"], untaxed["sigma_Z"])
    by_firms = within * (1 - of_goods) + untaxed["sigma_KLEM"] * (of_goods - of_all)
    by_all = (by_firms * bought).sum(axis=1) + untaxed["sigma_CN"] * x("wanted")[:, sand]
    return share(by_all, bought.sum(axis=1) + x("final")[:, sand])


def first_dollar(untaxed: Solution) -> Slope:
    """Singapore is the formula's export market, and all others are its home. Supply is flat."""
    x, sets = untaxed.array, untaxed.model.sets
    sand, buyer = sets["j"].positions["SAND"], sets["r"].positions[IMPORTER]
    tonnes = (x("trade")[..., sand] / x("tonne_price")[:, None]).sum(axis=0)
    # A dollar on each tonne raises a buyer's price by its tonnes over its spending.
    fall = _demand_elasticity(untaxed) * share(tonnes, x("used")[:, sand])
    numbers = {
        theory.EXPORTED: tonnes[buyer] / tonnes.sum(),
        theory.HOME_DEMAND: np.average(np.delete(fall, buyer), weights=np.delete(tonnes, buyer)),
        theory.EXPORT_DEMAND: fall[buyer],
        theory.SUPPLY: _FLAT,
    }
    cut = theory.CUTS["output" if untaxed.settings["policy"] == "output" else "trade"]
    formula = 100 * evaluated(theory.derivations()[0].results[cut], numbers)
    return Slope(formula, untaxed.derivative("tax")["extraction_pct"])


def _verdict(holds: bool, evidence: str) -> str:
    return f"{'holds' if holds else FAILS} in the full model: {evidence}"


def _compared(formula: float, simulated: float) -> str:
    is_near = abs(formula - simulated) <= NEAR * abs(simulated)
    return _verdict(is_near, f"{formula:z.3g}%, against a simulated {simulated:z.3g}%")


def levy_rows(
    slopes: Mapping[str, Slope], taxed: Mapping[str, Solution], untaxed: Solution
) -> list[Row]:
    """Both mappings are by policy, and `taxed` has one tax for all."""
    levied, tax = theory.derivations()[0], taxed["output"]["tax"]
    output, exports, imports = (
        taxed[policy]["extraction_pct"] - untaxed["extraction_pct"]
        for policy in ("output", "export", "import")
    )
    ranked = _verdict(
        output < min(exports, imports) and max(exports, imports) < 0,
        f"{exports:z.3g}% on exports and {imports:z.3g}% on imports, against {output:z.3g}%",
    )
    return [
        *(
            reported(f"The formula's cut for 1 $/t of {policy} tax", levied, _compared(*slope))
            for policy, slope in slopes.items()
        ),
        reported(f"At {tax:g} $/t a tax on trade cuts, but less than one on output", None, ranked),
    ]


def gains_rows(untaxed: Solution) -> list[Row]:
    """As every trade cost rises: the formula for each sector, and for Singapore as one sector."""
    dearer = untaxed.changed({"trade_cost": _DEARER_TRADE * untaxed.array("trade_cost")})
    derivation, old, new = ricardo.gains_from_trade(), untaxed.array, dearer.array
    symbols = ricardo.SHARE_HAT, ricardo.THETA, ricardo.LABOUR_SHARE
    formula, theta = sympy.lambdify(symbols, derivation.result), old("trade_elasticity")
    regions = np.arange(untaxed.model.sets["r"].size)
    home = regions, regions
    before, after = (x("shipped") * x("paid") for x in (old, new))

    # A sector's own unit cost takes the place of the wage, so labour's share is 1.
    moved = share(share(after[home], after.sum(axis=0)), share(before[home], before.sum(axis=0)))
    sold = moved > 0
    real_cost = share(new("paid")[home] * old("price"), old("paid")[home] * new("price"))
    gaps = formula(np.where(sold, moved, 1), theta, 1)[sold] / real_cost[sold] - 1

    buyer = untaxed.model.sets["r"].positions[IMPORTER]
    home_share = [each[buyer, buyer].sum() / each[:, buyer].sum() for each in (before, after)]
    imports = np.delete(before[:, buyer], buyer, axis=0).sum(axis=0)
    added = old("added")[buyer].sum() / old("made")[buyer].sum()
    predicted = formula(home_share[1] / home_share[0], imports.sum() / sum(imports / theta), added)
    real = [
        (x("wage") * x("hired").sum(axis=1) + x("rent") * x("rented").sum(axis=1)) / x("living")
        for x in (old, new)
    ]
    simulated = real[1][buyer] / real[0][buyer]
    return [
        identity(
            "Gains from trade, in each sector of the full model",
            derivation,
            [np.abs(gaps).max()],
            1e-7,
        ),
        reported(
            f"Singapore as one sector: real earnings if trade costs rise {_DEARER_TRADE - 1:.0%}",
            derivation,
            _compared(100 * (predicted - 1), 100 * (simulated - 1)),
        ),
    ]
