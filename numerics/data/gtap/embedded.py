"""A database in GTAP's layout that needs no licence: the embedded world table, and assumptions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....common.errors import InputError, as_typed
from ..mappings import Pairs, read_pairs
from ..world.detail import FACTORS, SKILLS, in_detail
from ..world.embedded import SOURCE, assumptions, grouped, sector_figures, world_table
from ..world.gaps import completed
from ..world.table import WorldTable, share
from .accounts import balanced, consumption, income
from .aggregation import aggregated
from .database import Database
from .layout import BUYERS
from .schemes import is_scheme

NOT_GTAP = "These are not GTAP's data."
_ASSUMED = (
    "Tariffs, other taxes, freight and every elasticity are assumed. Labour's share and the split "
    "of final demand are averages over countries."
)
# The default groups. Any other economy is in ROW.
_REGIONS = {
    "USA": "USA",
    "CHN": "CHN",
    "EU": "AUT BEL BGR CYP CZE DEU DNK ESP EST FIN FRA GRC HRV HUN IRL ITA LTU LUX LVA MLT NLD POL "
    "PRT ROU SVK SVN SWE",
    **{code: code for code in ("JPN", "IND", "GBR", "CAN", "MEX")},
    "ROA": "BGD BRN HKG IDN KHM KOR LAO MMR MYS PAK PHL SGP THA TWN VNM",
}
_GOODS = {
    "Farming": "A",
    "Mining": "B",
    "Food": "C10T12",
    "Consumer": "C13T18 C31T33",
    "Materials": "C19T25",
    "Electronics": "C26T27",
    "Machinery": "C28T30",
    "Transport": "H49T51",
    "Services": "D E F G H52T53 I J K L M N O P Q R S T",
}
# By the letter of an industry's code. The rest are services.
_KINDS = {"A": "farming", "B": "mining", "C": "industry"}
_MOBILITY = {"labour": "mobile", "capital": "mobile", "land": "sluggish", "resources": "fixed"}


def is_assumed(data: Database) -> bool:
    """Whether it was made from the embedded table."""
    return data.source.startswith(NOT_GTAP)


def caveats(data: Database) -> list[str]:
    words = f"{NOT_GTAP} They are open data, with assumed taxes and elasticities."
    return [words] * is_assumed(data)


def embedded(mapping: Pairs | None = None) -> Database:
    """`mapping` moves economies, industries or default groups. What it leaves out stays put."""
    if mapping and is_scheme(mapping):
        raise InputError(
            f"{mapping} is a scheme of GTAPAgg, for GTAP's own labels. Name the database that it "
            f"was written for, as {as_typed('the data', '--data')}."
        )
    table = world_table()
    groups = {code: name for name, codes in _REGIONS.items() for code in codes.split()}
    groups |= {code: "ROW" for code in table.regions if code not in groups}
    groups |= grouped(table.sectors, _GOODS)
    if mapping:
        given = read_pairs(mapping, dict.fromkeys([*groups, *groups.values()]), "label")
        groups = {code: given.get(code, given.get(usual, usual)) for code, usual in groups.items()}
    data = aggregated(_whole(table), groups)
    return balanced(replace(data, source=f"{NOT_GTAP} {SOURCE} {_ASSUMED} It has {data}."))


def _whole(table: WorldTable) -> Database:
    table = completed(table, {})
    in_union = np.isin(table.regions, _REGIONS["EU"].split())
    is_taxed = ~np.outer(in_union, in_union)[..., None]
    table = replace(table, tariffs=table.or_zero("tariffs") * is_taxed)
    kinds = [_KINDS.get(code[0], "services") for code in table.sectors]
    carriers = table.or_zero("freight").sum(axis=0) > 0

    arrays = _flows(table, kinds, carriers)
    for header, value in assumptions()["elasticities"].items():
        if isinstance(value, dict):
            value = np.outer([value[kind] for kind in kinds], np.ones(len(table.regions)))
        arrays[header] = value
    return Database(
        regions=table.regions,
        commodities=table.sectors,
        activities=table.sectors,
        margins=tuple(np.array(table.sectors)[carriers].tolist()),
        factors=_MOBILITY,
        capital="capital",
        arrays=arrays,
    )


def _flows(table: WorldTable, kinds: list[str], carriers: np.ndarray) -> dict[str, Any]:
    flows, taxes = in_detail(table, kinds, sector_figures(table.sectors, "labour"))
    x = {name: values for name, (_, values) in (flows | taxes).items()}
    found = {}
    for origin, bought, rate in (("D", "home", "home_tax"), ("M", "imported", "import_tax")):
        for buyer, basic, tax in zip(BUYERS, x[bought], x[rate], strict=True):
            for price, value in (("B", basic.T), ("P", (basic * (1 + tax)).T)):
                found[f"V{origin}{buyer}{price}"] = value
        # Every industry buys a good from home and from abroad in the same proportions.
        for name in (f"V{origin}FB", f"V{origin}FP"):
            found[name] = found[name][:, None] * _shares(x["inputs"], 2).transpose(1, 2, 0)

    joined = np.array(
        [[f == k or (f in SKILLS and k == "labour") for f in FACTORS] for k in _MOBILITY]
    )
    powers = {"EVOS": 1 - x["income_tax"][:, None], "EVFB": 1, "EVFP": 1 + x["factor_tax"]}
    found |= {name: ((x["hired"] * power) @ joined.T).T for name, power in powers.items()}
    one_each = np.eye(len(kinds))[..., None]
    found["MAKB"] = one_each * x["made"].T
    found["MAKS"] = one_each * (x["made"] / (1 + x["output_tax"])).T

    found["VXSB"] = found["VFOB"] = x["trade"].transpose(2, 0, 1)
    freight = found["VFOB"] * x["margin"].transpose(2, 0, 1)
    found["VCIF"] = found["VFOB"] + freight
    found["VMSB"] = found["VCIF"] * (1 + x["tariff"].T)
    found["VST"] = x["freight"].T[carriers]
    # Every route has the world's mix of carriers.
    found["VTWR"] = np.multiply.outer(_shares(found["VST"].sum(axis=1), 0), freight)

    assumed, rents = assumptions()["factors"], x["hired"][..., FACTORS.index("capital")].sum(axis=1)
    found["VKB"] = rents / (assumed["depreciation"] + assumed["return"])
    found["VDEP"] = assumed["depreciation"] * found["VKB"]
    return found | {"SAVE": income(found) - consumption(found)}


def _shares(values: np.ndarray, axis: int) -> np.ndarray:
    return share(values, values.sum(axis, keepdims=True))
