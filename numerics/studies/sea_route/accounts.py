"""A world table in the paper's 17 sectors, with its four agents, six factors and its taxes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ....common.errors import InputError
from ...data.mappings import Pairs, grouping, mapping_option, read_pairs
from ...data.world.detail import FACTORS, Arrays, in_detail
from ...data.world.embedded import assumptions, industries
from ...data.world.gaps import completed, grouped_mean, in_sectors, with_co2_by_country
from ...data.world.table import WorldTable, share
from .geography import Geography, geography
from .published import GRAVITY

# Table C1, in ISIC Rev. 4.
SECTORS = {
    "PRA": "A",
    "PRE": "B",
    "PRF": "C10T12",
    "B_T": "C10T12",
    "P_C": "C19",
    "CRP": "C20T22",
    "MTL": "C24T25",
    "MVH": "C29",
    "ELE": "C26",
    "OMC": "C27T28 C30",
    "OGD": "C13T18 C23 C31T33",
    "ATP": "H51",
    "STP": "H49T50 H52",
    "CNS": "F",
    "BUS": "G H53 J K M N",
    "ROS": "I R S T",
    "OSV": "D E L O P Q",
}
MODES = {"surface": "STP", "air": "ATP"}
_PRIMARY = {"PRA": "farming", "PRE": "mining"}
_DRINKS, _LEAST_SAVED = 0.2, 0.02


@dataclass(frozen=True)
class Accounts:
    """Each flow and tax rate under its name, with its indices.

    Those are s and r (regions), j and k (sectors), g (agents) and f (factors). Flows are before
    the taxes on them, but for `inputs` and the output tax in `trade` and `made`. `own` has the
    parameters that the data give, in place of the assumed ones, and `year` is the data's if known.
    """

    regions: tuple[str, ...]
    sectors: tuple[str, ...]
    flows: dict[str, tuple[str, np.ndarray]]
    taxes: dict[str, tuple[str, np.ndarray]]
    geography: Geography
    source: str
    year: int | None = None
    own: dict[str, np.ndarray] = field(default_factory=dict)
    # The members of each region that is a group.
    countries: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


def accounts(world: WorldTable, mapping: Pairs | None = None) -> Accounts:
    places, whole = geography(world.regions), world
    if mapping:
        world = world.aggregate(mapping)
        if world.regions != whole.regions:
            pairs = read_pairs(mapping, [*whole.regions, *whole.sectors], "region or sector")
            trade, sizes = np.abs(whole.trade).sum(axis=2), np.abs(whole.output).sum(axis=1)
            places = places.grouped(grouping(whole.regions, pairs)[1], trade, sizes)
    # Countries are still apart before the mapping, but its sectors may be the first with codes.
    if mapping and all(j in SECTORS or industries(j) for j in whole.sectors):
        national = with_co2_by_country(whole, SECTORS).aggregate(mapping)
    else:
        national = with_co2_by_country(world, SECTORS)
    world = completed(world, SECTORS)
    labour = grouped_mean(world, SECTORS, "labour", world.value_added)
    air = grouped_mean(world, SECTORS, "air", (world.trade * world.abroad).sum(axis=(0, 1)))
    group_of = in_sectors(world, SECTORS)
    table, national = world.aggregate(group_of), national.aggregate(group_of)
    if "B_T" not in table.sectors and "PRF" in table.sectors:
        table, national = (
            each.split("PRF", {"PRF": 1 - _DRINKS, "B_T": _DRINKS}) for each in (table, national)
        )
        table = table.noted(f"Drinks and tobacco are assumed to be {_DRINKS:.0%} of food.")
        labour["B_T"], air["B_T"] = labour["PRF"], air["PRF"]
    if missing := [sector for sector in MODES.values() if sector not in table.sectors]:
        raise InputError(
            f"No sector of the table belongs to {missing[0]}. Name one with {mapping_option()}."
        )
    if idle := [r for r, made in zip(table.regions, table.output, strict=True) if not made.any()]:
        raise InputError(
            f"The region {idle[0]} produces nothing. Join it to another with {mapping_option()}."
        )
    by_air = np.array([air[sector] for sector in table.sectors])
    table = _with_modes(table, by_air)
    kinds = kinds_of(table.sectors)
    flows, taxes = in_detail(table, kinds, np.array([labour[j] for j in table.sectors]).T)
    flows["transfer"] = ("r", _transfers(flows, taxes))
    flows |= {"air": ("j", by_air), "national_co2": ("rj", national.or_zero("co2"))}
    note = "Skills, land, resources, other taxes and the parameters of demand are assumed."
    return Accounts(
        table.regions,
        table.sectors,
        flows,
        taxes,
        places,
        f"{table.source} {note} {places.note}".strip(),
        countries=table.countries,
    )


def kinds_of(sectors: tuple[str, ...]) -> list[str]:
    return [_PRIMARY.get(j, "industry" if j in GRAVITY else "services") for j in sectors]


def _with_modes(table: WorldTable, by_air: np.ndarray) -> WorldTable:
    """Each mode's freight is sold by that mode's sector alone."""
    margins, freight = table.or_zero("margins").sum(axis=(0, 1)), np.zeros(table.output.shape)
    for sector, needed in zip(
        MODES.values(), (margins @ (1 - by_air), margins @ by_air), strict=True
    ):
        j = table.sector(sector)
        weights = table.or_zero("freight")[:, j] + 1e-9 * table.output[:, j]
        freight[:, j] = needed * share(weights, weights.sum())
    return replace(table, freight=freight).cleaned()


def _transfers(flows: Arrays, taxes: Arrays) -> np.ndarray:
    assumed = assumptions()["factors"]
    rents = flows["hired"][1][..., FACTORS.index("capital")].sum(axis=1)
    worn = rents * assumed["depreciation"] / (assumed["depreciation"] + assumed["return"])
    duties = (
        taxes["tariff"][1].transpose(1, 0, 2) * flows["trade"][1] * (1 + flows["margin"][1])
    ).sum(axis=(0, 2))
    income = (flows["made"][1] - flows["inputs"][1].sum(axis=1)).sum(axis=1) + duties - worn
    return transfers(income, (flows["home"][1] + flows["imported"][1])[1:3].sum(axis=(0, 2)))


def transfers(income: np.ndarray, consumed: np.ndarray) -> np.ndarray:
    """Saving has a share in utility, so it must be positive. Where it is not, the rest pay."""
    spare = (1 - _LEAST_SAVED) * income - consumed
    short, over = np.maximum(-spare, 0), np.maximum(spare, 0)
    if short.sum() >= over.sum():
        raise InputError(
            "The table's investment does not cover depreciation. Check its final uses."
        )
    return short - over * short.sum() / over.sum()
