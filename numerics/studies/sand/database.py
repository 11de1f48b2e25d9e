"""A GTAP database in the regions of Table A1 and the sectors of Table A2."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...data.gtap import codes
from ...data.gtap.extract import Extract, extract, origins
from ...data.gtap.needs import in_study
from ...data.gtap.taxes import ASSUMED, TAKEN, final_tax, tax_share, taxed_table
from ...data.options import Reading
from .published import TRADERS
from .table import SECTORS, Economy, in_regions, split

_BLOCS = dict.fromkeys(codes.REGIONS, "ROW") | codes.by_code({"ROA": codes.ASIA, "EUR": "XEF"})


def from_database(path: Any, reading: Reading) -> Callable[[float], Economy]:
    """The economy, at any multiple of Singapore's demand for sand.

    Table A2 gives no codes, so GTAP's sectors go where their industries in the embedded table do.
    """
    given = extract(path, reading).by_product()
    regions, notes = dict(given.groups["r"]), []
    if "MMR" not in regions.values() and "XSE" in regions.values():
        regions = {label: "MMR" if code == "XSE" else code for label, code in regions.items()}
        notes.append("Myanmar is GTAP's rest of Southeast Asia, xse, which holds Timor-Leste too.")
    sectors = list(SECTORS)
    sectors.insert(sectors.index("CRUD") + 1, "NGAS")
    sector_of = codes.by_industry(SECTORS) | {"gas": "NGAS", "gdt": "NGAS"}
    absent = [x + " (or xse)" * (x == "MMR") for x in TRADERS if x not in regions.values()]
    goods = in_study(given, sector_of, sectors, SECTORS, absent)
    blocs = in_regions(list(dict.fromkeys(regions.values())), _BLOCS)
    ordered = {k: bloc for code, bloc in blocs.items() for k, v in regions.items() if v == code}
    table, labour, taxes = unsplit(given.summed(ordered, goods))
    taken = ["trade, inputs, investment, tariffs and freight", TAKEN]
    taken.append("labour's shares of factor costs, with land and resources as capital")
    assumed = ["the price of sand", "the elasticities, which are those of Tables A3 and A4"]
    assumed += [ASSUMED, "that sand pays other mining's taxes, but for those on exports"]
    table = table.noted(" ".join([origins(taken, assumed), *notes]))
    return partial(split, table, dict(zip(table.sectors, labour.T, strict=True)), taxes=taxes)


def unsplit(given: Extract) -> Economy:
    """In the extract's own sectors, with the taxes that `split` takes."""
    (table, taxes), data = taxed_table(given), given.data
    taxes |= {"final": final_tax(data, "PG"), "investment": final_tax(data, "I")}
    is_labour = np.isin(given.factor_kinds(), list(codes.LABOUR))
    for kind, members in (("labour", is_labour), ("capital", ~is_labour)):
        taxes[kind] = tax_share(*(data[name][members].sum(axis=0).T for name in ("EVOS", "EVFP")))
    # A sector that a region lacks may still come to dig sand, and gets the world's share.
    wages, costs = (
        x + 1e-12 * x.sum(axis=1, keepdims=True)
        for x in (given.factor_costs(codes.LABOUR), given.factor_costs())
    )
    return Economy(table, (wages / np.maximum(costs, 1e-300)).T, taxes)
