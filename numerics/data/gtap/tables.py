"""A GTAP database as a world table, and one of its regions as a social accounting matrix."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..national.matrix import Sam
from ..world.emissions import with_co2
from ..world.table import WorldTable, share
from .accounts import imports_used, summed
from .codes import LABOUR
from .extract import Extract
from .layout import BUYERS, FLOWS

FINAL = "PGI"


def world_table(given: Extract) -> WorldTable:
    """From an extract with one activity for each good.

    A table's only tax is the tariff. The others count as value added, so that GDP is kept: those
    on production and inputs as the producer's, and those on exports and final use as the seller's.
    """
    x = given.data.arrays
    on_imports = sum((x[f"VM{b}P"] - x[f"VM{b}B"]).sum(axis=0) for b in FINAL)
    # The taxes on final users' imports have no seller at home, so all of them share those.
    markup = 1 + share(np.asarray(on_imports), summed(x, "r", (f"VD{b}P" for b in FINAL)))
    table = table_with(given, {b: x[f"VD{b}P"] * markup for b in FINAL})
    table = table.noted("Its taxes other than tariffs count as value added.")
    if given.co2 is None:
        return table
    return with_co2(table, given.co2.firms.T, given.co2.final.T, np.zeros(len(table.regions)))


def table_with(given: Extract, final: Mapping[str, np.ndarray]) -> WorldTable:
    """`final` has the home goods that each final buyer takes, by [good, region]."""
    data, x = given.data, given.data.arrays
    imported = {"F": x["VMFB"].sum(axis=1), **{b: x[f"VM{b}B"] for b in FINAL}}
    home = {"F": x["VDFB"].sum(axis=1), **final}
    arrived, within = imports_used(x), np.eye(len(data.regions))
    sales = {
        b: by_pair(x["VFOB"] * share(imported[b], arrived)[:, None] + home[b][:, None] * within)
        for b in BUYERS
    }
    return WorldTable(
        data.regions,
        data.commodities,
        intermediate=sales["F"],
        final=sales["P"] + sales["G"] + sales["I"],
        inputs=(x["VDFB"] + x["VMFB"]).transpose(2, 0, 1),
        source=data.source,
        tariffs=by_pair(x["VMSB"] - x["VCIF"]),
        margins=by_pair(x["VTWR"].sum(axis=0)),
        freight=freight_sold(given),
        public=sales["G"],
        invested=sales["I"],
        countries=data.countries,
    )


def by_pair(trade: np.ndarray) -> np.ndarray:
    """From GTAP's [good, seller, buyer] to [seller, buyer, good]."""
    return np.ascontiguousarray(trade.transpose(1, 2, 0))


def freight_sold(given: Extract) -> np.ndarray:
    """By [region, good]."""
    sold = np.zeros((len(given.data.regions), len(given.data.commodities)))
    sold[:, given.data.margin_places] = given.data["VST"].T
    return sold


def national_sam(given: Extract, region: str) -> Sam:
    """GTAP has no government budget, so a transfer to or from the one household balances it."""
    data, r = given.data, given.data.regions.index(region)
    x = {name: data[name][..., r] for name in FLOWS}
    fob, at_home = (data[name][:, r].sum(axis=1) for name in ("VFOB", "VXSB"))
    is_labour = np.isin(given.factor_kinds(), list(LABOUR))
    taxes = ("indirect_tax", "labour_tax", "capital_tax", "direct_tax", "tariff", "export_tax")
    others = (*taxes, "household", "government", "saving", "world")
    names = (*data.activities, *data.commodities, *data.factors, *others)
    roles = ["activity"] * len(data.activities) + ["commodity"] * len(data.commodities)
    roles += ["labour" if each else "capital" for each in is_labour] + list(others)
    at = {role: np.flatnonzero(np.array(roles) == role) for role in roles}
    at["factor"] = np.flatnonzero(np.isin(roles, ("labour", "capital")))
    flows = np.zeros((len(names),) * 2)

    def pay(receiver: str, payer: str, amounts: np.ndarray) -> None:
        cells = np.ix_(at[receiver], at[payer])
        flows[cells] += np.reshape(amounts, flows[cells].shape)

    for letter, buyer in zip(BUYERS, ("activity", *others[-4:-1]), strict=True):
        paid, basic = (x[f"VD{letter}{price}"] + x[f"VM{letter}{price}"] for price in "PB")
        pay("commodity", buyer, paid)
        pay("indirect_tax", "commodity", (paid - basic).reshape(len(paid), -1).sum(axis=1))
    pay("activity", "commodity", x["MAKB"].T)
    pay("indirect_tax", "activity", (x["MAKB"] - x["MAKS"]).sum(axis=0))
    pay("factor", "activity", x["EVFB"])
    pay("labour_tax", "activity", is_labour @ (x["EVFP"] - x["EVFB"]))
    pay("capital_tax", "activity", ~is_labour @ (x["EVFP"] - x["EVFB"]))
    pay("direct_tax", "factor", (x["EVFB"] - x["EVOS"]).sum(axis=1))
    pay("household", "factor", x["EVOS"].sum(axis=1))
    pay("world", "commodity", x["VCIF"].sum(axis=1))
    pay("tariff", "commodity", (x["VMSB"] - x["VCIF"]).sum(axis=1))
    pay("commodity", "world", fob + freight_sold(given)[r])
    pay("export_tax", "commodity", fob - at_home)

    def left(account: str) -> np.ndarray:
        return np.asarray(flows[at[account]].sum() - flows[:, at[account]].sum())

    for tax in taxes:
        pay("government", tax, left(tax))
    if left("government") >= 0:
        pay("household", "government", left("government"))
    else:
        pay("government", "household", -left("government"))
    for saver in ("household", "world"):
        pay("saving", saver, left(saver))
    emitted = given.co2.firms[:, r].tolist() if given.co2 else []
    co2 = dict(zip(data.activities, emitted, strict=False))
    return Sam(names, flows, tuple(roles), f"{region}. {data.source}", co2)
