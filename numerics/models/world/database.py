"""The world model's table, taxes, factors and trade elasticities, from a GTAP database."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...data.gtap.database import Database
from ...data.gtap.extract import extract, origins
from ...data.gtap.taxes import ASSUMED, TAKEN, tax_share, taxed_table
from ...data.labels import listed
from ...data.options import Reading
from ...data.world.table import WorldTable, share
from .hiring import Factors
from .taxes import Taxes

USUAL_THETA = 4


def from_database(
    path: Any, reading: Reading, theta: Any
) -> tuple[WorldTable, Any, Taxes, Factors]:
    """The user's `theta` stands. Otherwise it is the elasticity among sources of imports less 1."""
    given = extract(path, reading).by_product().summed()
    taken = ["trade, inputs, tariffs and freight", TAKEN, "factors and their mobility"]
    assumed = ["fixed shares in costs and spending", "fixed trade deficits", ASSUMED]
    assumed += ["one price for all modes of freight"] * (len(given.data.margins) > 1)
    if theta is None:
        theta = np.average(given.data["ESBM"], axis=1, weights=given.data["VMSB"].sum(1) + 1e-30)
        taken.append("theta, as ESBM less 1")
        if rigid := np.array(given.data.commodities)[theta <= 1].tolist():
            assumed.append(f"a theta of {USUAL_THETA} for {listed(rigid)}, as ESBM is 1 or less")
        theta = np.where(theta > 1, theta - 1, USUAL_THETA)
    table, taxes = taxed_table(given)
    return table.noted(origins(taken, assumed)), theta, taxes, _factors(given.data)


def _factors(data: Database) -> Factors:
    costs, mobility = data["EVFP"].T, np.array(list(data.factors.values()))
    return Factors(
        tuple(data.factors),
        share(costs, costs.sum(axis=2, keepdims=True)),
        tax_share(data["EVOS"].T, costs),
        1.0 * (mobility == "mobile"),
        np.abs(data["ETRE"].T) * (mobility == "sluggish"),
    )
