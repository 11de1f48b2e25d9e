"""The three-region economy of any country and bloc, from a GTAP database."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....common.errors import warn
from ...data.gtap import codes
from ...data.gtap.database import Database
from ...data.gtap.extract import Extract, extract, origins
from ...data.gtap.needs import in_study
from ...data.gtap.tables import world_table
from ...data.gtap.taxes import final_tax, revenues
from ...data.mappings import grouping
from ...data.options import Reading
from .countries import EEA, SECTORS, Costs, Countries, listed_bloc
from .economy import GOODS, Economy

_DUG = ("coa", "oil", "gas")
_FUELS = (*_DUG, "p_c", "gdt")


def from_database(path: Any, reading: Reading, country: str) -> Economy:
    given = extract(path, reading, with_co2=True).by_product()
    bloc = None if reading.bloc is None else listed_bloc(reading.bloc)
    absent = [each for each in (country, *(bloc or ())) if not given.region(each)]
    home, regions = given.region(country) or country, dict(given.groups["r"])
    if bloc is None:
        if home != "XEF":  # It is Iceland and Liechtenstein, which are both in the EEA.
            regions = {label: "ISL" if code == "XEF" else code for label, code in regions.items()}
        if not set(EEA.split()) & set(regions.values()) - {home}:
            absent.append("any partner in the EEA, which is the bloc unless you name another")
    goods = in_study(given, codes.by_industry(SECTORS), GOODS, GOODS, absent)
    partners = None if bloc is None else [given.region(each) or each for each in bloc]
    countries = _Countries(given, regions, goods)
    economy = countries.economy(home, partners)
    warn(note := _netted_out(countries.data, home))
    return replace(economy, armington=countries.armington, source=f"{economy.source} {note}")


def _netted_out(data: Database, home: str) -> str:
    """The paper's economy has no tax but its own, and no freight. Nor has its formula."""
    r = data.regions.index(home)

    def size(amounts: np.ndarray) -> str:
        return f"{amounts[r] / 1000:z,.1f} ({amounts.sum() / 1000:z,.1f})"

    taxes = {kind: size(amounts) for kind, amounts in revenues(data).items()}
    tariffs, freight = taxes.pop("imports"), size(data["VTWR"].sum(axis=(0, 1, 2)))
    on_x, on_y, _ = (f"{each / (1 - each):z.1%}" for each in final_tax(data)[r])
    return (
        "The paper's model has no other taxes and no freight, so the best tax takes no account of "
        f"the database's. In billion $ for {home} (and for the world), these taxes count as "
        f"factor income: {'; '.join(f'on {kind}, {x}' for kind, x in taxes.items())}. Imports are "
        f"valued without tariffs of {tariffs} and freight of {freight}, which counts as its "
        f"carriers' sales at home. Final buyers in {home} already pay {on_y} on y and {on_x} on x."
    )


class _Countries(Countries):
    """It keeps each share as a part and a whole by region, which a bloc then sums."""

    def __init__(self, fine: Extract, regions: dict[str, str], goods: dict[str, str]) -> None:
        emitting = fine if fine.co2 else fine.with_assumed_co2(goods, SECTORS)
        given = emitting.summed(regions, goods)
        super().__init__(world_table(given))
        self.data = given.data
        self._labour = given.factor_costs(codes.LABOUR).T, given.factor_costs().T
        merged = grouping(fine.data.regions, regions)[1]
        self._fuel = {name: pair @ merged.T for name, pair in _fuel(fine).items()}
        self._has_co2 = bool(fine.co2)
        imports = given.data["VMSB"][GOODS.index("y")].sum(axis=0) + 1e-30
        domestic, origin = (
            float(np.average(given.data[name][GOODS.index("y")], weights=imports))
            for name in ("ESBD", "ESBM")
        )
        self.armington = domestic, origin

    @property
    def _origins(self) -> str:
        taken = [
            "sales",
            "labour's shares of factor costs",
            "sigma_domestic (ESBD) and sigma_origin (ESBM), as those of y",
        ]
        assumed = ["the other elasticities, which are the paper's"]
        (taken if self._has_co2 else assumed).append(
            "CO2" if self._has_co2 else "CO2, from sector averages"
        )
        for name in ("the fuel cost", "the resource share", "labour's share in fuel"):
            (taken if name in self._fuel else assumed).append(name)
        return origins(taken, assumed)

    def _costs(self, groups: np.ndarray) -> Costs:
        def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
            """A bloc with none of the whole gets the world's."""
            weights = groups + 1e-12
            return np.asarray(weights @ part / np.maximum(weights @ whole, 1e-300))

        usual, own = super()._costs(groups), {k: ratio(*v) for k, v in self._fuel.items()}
        in_fuel = own.get("labour's share in fuel", usual.labour[:, -1])
        return Costs(
            np.column_stack([ratio(*self._labour), in_fuel]),
            own.get("the fuel cost", usual.fuel),
            own.get("the resource share", usual.resource),
        )


def _fuel(given: Extract) -> dict[str, np.ndarray]:
    """What the database tells of fuel, where it keeps fuels apart: a part and a whole by region."""
    x = given.data.arrays
    is_dug, is_fuel = (np.isin(given.sector_codes, each) for each in (_DUG, _FUELS))
    wages, rents = (given.factor_costs(each) for each in (codes.LABOUR, ["resources"]))
    pairs = {
        "the resource share": [is_dug @ rents, is_dug @ x["MAKS"].sum(axis=0)],
        "labour's share in fuel": [is_dug @ wages, is_dug @ (given.factor_costs() - rents)],
    }
    if given.co2:
        # What one fuel's makers buy of another is mostly refined, and not burnt.
        bills = (x["VDFP"] + x["VMFP"])[is_fuel].sum(axis=0)
        pairs["the fuel cost"] = [~is_fuel @ bills, ~is_fuel @ given.co2.firms]
    return {name: np.array(pair) for name, pair in pairs.items() if all(map(np.any, pair))}
