"""A world table in the paper's 16 regions and 16 sectors, with sand split from other mining."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....common.errors import InputError, warn
from ...data.gtap.codes import by_code
from ...data.labels import listed
from ...data.mappings import mapping_option
from ...data.world.doubts import check_dollars
from ...data.world.embedded import harbours
from ...data.world.gaps import completed, grouped_mean, in_sectors
from ...data.world.table import WorldTable, share
from ...models.world.taxes import NO_TAXES, Taxes
from .published import SAND_FLOWS, TRADERS

SECTORS = {
    "AGRI": "A",
    "COAL": "B05",
    "CRUD": "B06",
    "PETR": "C19",
    "FOOD": "C10T12",
    "OTMN": "B07T09",
    "MANU": "C13T16 C25T33",
    "NMMS": "C23",
    "EINS": "C17T18 C20T22 C24",
    "ELEC": "D",
    "TRNS": "H49T52",
    "CONS": "F",
    "SERV": "E G H53 I J K L M N O P Q R S T",
}
_OWN = (*TRADERS, "THA", "CHN", "KOR", "TWN", "IDN", "USA", "JPN")
_BLOCS = {
    "EUR": "AUT BEL BGR CHE CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ISL ITA LTU "
    "LUX LVA MLT NLD NOR POL PRT ROU SVK SVN SWE EUR",
    "ROA": "BGD BRN HKG IND KAZ LAO PAK ROA",
}
# The table has oil and gas as one industry.
_GAS_SHARE = 0.3


class Economy(NamedTuple):
    """`labour` is each sector's share of labour in value added, by region."""

    table: WorldTable
    labour: np.ndarray
    taxes: Taxes = NO_TAXES


def economy(world: WorldTable, singapore_demand: float) -> Economy:
    if missing := [region for region in TRADERS if region not in world.regions]:
        raise InputError(
            f"The table has no region {missing[0]}. The study needs {', '.join(TRADERS)}."
        )
    regions = in_regions(world.regions, {})
    check_dollars(world, "the paper's flows of sand are")
    world = completed(world.aggregate(regions), SECTORS)
    labour = grouped_mean(world, SECTORS, "labour", world.value_added)
    table = world.aggregate(in_sectors(world, SECTORS))
    if missing := [sector for sector in SECTORS if sector not in table.sectors]:
        raise InputError(
            f"No sector of the table belongs to {missing[0]}. Name one with {mapping_option()}."
        )
    return split(table, labour, singapore_demand)


def in_regions(codes: Sequence[str], others: Mapping[str, str]) -> dict[str, str]:
    """Each code's region in Table A1. `others` has the blocs of further codes."""
    bloc_of = {**others, **by_code(_BLOCS)}
    known = {*_OWN, *bloc_of, *harbours(), "ROW"}
    if strays := [code for code in codes if code not in known and code.upper() != "ROW"]:
        warn(
            f"The study does not know {listed(strays)}, which count as the rest of the world. With "
            f"{mapping_option()}, put those of Europe in EUR and those of Asia in ROA."
        )
    regions = {code: code for code in _OWN if code in codes}
    return regions | {code: bloc_of.get(code, "ROW") for code in codes if code not in _OWN}


def split(
    table: WorldTable,
    labour: Mapping[str, np.ndarray],
    singapore_demand: float,
    taxes: Taxes = NO_TAXES,
) -> Economy:
    """Sand and investment become sectors, and so does gas where the table has it with oil.

    Any `taxes` have the further kind "investment", which becomes that sector's tax on inputs.
    """
    before = table.sectors
    note = "Sand flows are those of Table A5 in Hübler and Pothen (2018), in dollars of 2011."
    parents = {"SAND": "OTMN", "INVS": "SERV"}
    if "NGAS" not in table.sectors:
        table = table.split("CRUD", {"CRUD": 1 - _GAS_SHARE, "NGAS": _GAS_SHARE})
        note += f" Gas is assumed to be {_GAS_SHARE:.0%} of oil and gas."
        parents["NGAS"] = "CRUD"
    table = table.split("OTMN", {"SAND": 0, "OTMN": 1}).split("SERV", {"SERV": 1, "INVS": 0})
    places = [before.index(parents.get(sector, sector)) for sector in table.sectors]
    shares = np.array([labour[before[place]] for place in places]).T
    table = _with_sand(table, singapore_demand).noted(note)
    if not taxes:
        return Economy(_with_investment(table).cleaned(), shares)
    taxes = _inherited(table, taxes, places)
    return Economy(
        _with_investment(table, taxes["input"][..., table.sector("INVS")]), shares, taxes
    )


def _inherited(table: WorldTable, taxes: Taxes, places: list[int]) -> Taxes:
    """Each sector pays the taxes of the one at its place. Section 4.2 exempts exports of sand."""
    new = {kind: rates[..., places] for kind, rates in taxes.items()}
    new["input"], investment = new["input"][:, places], table.sector("INVS")
    new["input"][..., investment] = new.pop("investment")
    new["export"][..., table.sector("SAND")] = 0
    for kind in ("export", "output", "final"):
        new[kind][..., investment] = 0
    return new


def _with_sand(table: WorldTable, singapore_demand: float) -> WorldTable:
    """Section 4.2. Where a sand flow exceeds all other mining's, output and value added grow."""
    sand, other, places = (
        table.sector("SAND"),
        table.sector("OTMN"),
        list(map(table.region, TRADERS)),
    )
    flows = np.zeros(table.trade.shape[:2])
    flows[np.ix_(places, places)] = SAND_FLOWS
    flows[:, places[0]] *= singapore_demand
    mined = table.trade[..., other]
    kept = share(np.maximum(mined - flows, 0), mined)
    arrays: dict[str, Any] = {
        k: table.or_zero(k).copy()
        for k in ("intermediate", "final", "invested", "margins", "tariffs")
    }
    for name in ("margins", "tariffs"):
        arrays[name][..., sand] = flows * share(arrays[name][..., other], mined)
    for array in arrays.values():
        array[..., other] *= kept
    arrays["intermediate"][..., sand] = flows
    freight = table.or_zero("freight") * share(
        arrays["margins"].sum(), table.or_zero("margins").sum()
    )
    split = replace(table, public=None, freight=freight, **arrays)

    inputs, supply = table.inputs.copy(), split.delivered.sum(axis=0)
    wanted = np.zeros(supply.shape)
    for sector, part in (("CONS", 1), ("NMMS", 0.5)):
        wanted[:, table.sector(sector)] = part * inputs[:, other, table.sector(sector)]
    first = wanted.sum(axis=1) + np.maximum(table.final_demand[:, other], 0)
    others = table.output * ~np.isin(table.sectors, ("CONS", "NMMS"))
    left = np.maximum(supply[:, sand] - first, 0)
    inputs[:, sand] = wanted * np.minimum(share(supply[:, sand], first), 1)[:, None]
    inputs[:, sand] += left[:, None] * share(others, others.sum(axis=1, keepdims=True))
    inputs[:, other] = np.maximum(inputs[:, other] - inputs[:, sand], 0)
    inputs[:, other] *= np.minimum(share(supply[:, other], inputs[:, other].sum(axis=1)), 1)[
        :, None
    ]

    output = split.output[:, [sand, other]]
    costs = inputs[:, :, other, None] * share(output, output.sum(axis=1, keepdims=True))[:, None]
    inputs[:, :, [sand, other]] = costs
    return replace(split, inputs=inputs)


def _with_investment(table: WorldTable, tax: np.ndarray | float = 0) -> WorldTable:
    """A good that is not traded, made from other goods alone, and bought by the consumer."""
    good, regions = table.sector("INVS"), np.arange(len(table.regions))
    part = np.clip(share(table.or_zero("invested").sum(axis=0), table.final.sum(axis=0)), 0, 1)
    inputs, final = table.inputs.copy(), table.final.copy()
    inputs[:, :, good] = part * np.maximum(table.final_demand, 0)
    final[regions, regions, good] = (inputs[:, :, good] / (1 - tax)).sum(axis=1)
    return replace(table, inputs=inputs, final=final, invested=None)
