"""A GTAP database's taxes, by the kinds that the models of a world table tell apart."""

from __future__ import annotations

import numpy as np

from ..world.table import WorldTable, share
from .accounts import summed
from .database import Database
from .extract import Extract
from .tables import FINAL, by_pair, table_with


def _purchases(buyers: str) -> tuple[list[str], list[str]]:
    untaxed, taxed = ([f"V{x}{buyer}{price}" for x in "DM" for buyer in buyers] for price in "BP")
    return untaxed, taxed


# Each tax's headers without it and with it, and the letter of the region that collects it.
_STEPS = {
    "output": (["MAKS"], ["MAKB"], "r"),
    "inputs": (*_purchases("F"), "r"),
    "factors": (["EVOS"], ["EVFP"], "r"),
    "final demand": (*_purchases(FINAL), "r"),
    "exports": (["VXSB"], ["VFOB"], "s"),
    "imports": (["VCIF"], ["VMSB"], "r"),
}
# What `taxed_table` gives a model, and what it cannot, in the words of `origins`.
TAKEN = "taxes on output, inputs, factors, final demand and exports"
ASSUMED = "that a buyer pays its mean rate of tax on home goods and imports alike"


def revenues(data: Database) -> dict[str, np.ndarray]:
    """What each region collects, by what is taxed."""
    return {
        kind: summed(data.arrays, region, taxed) - summed(data.arrays, region, untaxed)
        for kind, (untaxed, taxed, region) in _STEPS.items()
    }


def tax_share(untaxed: np.ndarray, taxed: np.ndarray) -> np.ndarray:
    return share(taxed - untaxed, taxed)


def final_tax(data: Database, buyers: str = FINAL) -> np.ndarray:
    """The share of tax in what these buyers pay, by [region, good]."""
    return tax_share(*(summed(data.arrays, "rc", names) for names in _purchases(buyers)))


def taxed_table(given: Extract) -> tuple[WorldTable, dict[str, np.ndarray]]:
    """A table without buyers' taxes, and each tax but those on factors as a share of the price.

    The extract has one activity for each good. The models give all buyers of a good one mix of
    origins, so investment is one share of the final sales from every origin.
    """
    x = given.data.arrays
    table = table_with(given, {buyer: x[f"VD{buyer}B"] for buyer in FINAL})
    invested = share(*(summed(x, "rc", _purchases(buyers)[0]) for buyers in ("I", FINAL)))
    taxes = {
        "export": share(by_pair(x["VFOB"] - x["VXSB"]), table.trade),
        "output": tax_share(*(summed(x, "rc", [name]) for name in ("MAKS", "MAKB"))),
        "input": tax_share(*(summed(x, "rca", names) for names in _purchases("F"))),
        "final": final_tax(given.data),
    }
    return table.noted("", invested=invested * table.final), taxes
