"""Warnings about a world table that can be solved, but is unlikely to be what was meant."""

from __future__ import annotations

import numpy as np

from ....common.errors import warn
from ..labels import check_spellings, listed
from .table import WorldTable, share

# Rates above this were more likely typed in percent.
HIGHEST_RATE = 1
# Kilograms of CO2 for a dollar of value added. The world's is about 0.4.
_INTENSITIES = (0.004, 40)
# World value added in million dollars, which was 3 million in 1970 and 100 million in 2022.
_WORLD_INCOMES = (2e6, 1e9)


def check_plausible(table: WorldTable, name: str) -> None:
    check_spellings(table.regions, "region", name)
    check_spellings(table.sectors, "sector", name)
    regions, trade = np.array(table.regions), table.trade
    sells, buys = trade.any(axis=(1, 2)), trade.any(axis=(0, 2))
    at_home = (trade * (1 - table.abroad)).any(axis=(0, 2))
    if (sells & ~buys).any():
        warn(
            f"In {name}, the region {listed(regions[sells & ~buys])} sells but buys nothing. Is a "
            "name misspelt, or are its purchases missing?"
        )
    if (buys & ~at_home).any():
        who = (
            f"the region {listed(regions[buys & ~at_home])} buys nothing from itself"
            if at_home.any()
            else "no region buys from itself"
        )
        warn(
            f"In {name}, {who}. A table of trade alone overstates the effects of tariffs and trade "
            "costs. Add the domestic flows."
        )
    # Published tables have specks of each of these, from rounding.
    speck = 1e-6 * np.abs(table.output).sum(axis=1, keepdims=True)
    if (negative := trade < -speck[:, None]).any():
        warn(
            f"In {name}, {_flow(table, trade.argmin())} sum to {trade.min():g}. Negative flows, "
            f"{negative.sum()} in all, are set to 0."
        )
    if (losses := np.where(table.value_added < -speck, table.value_added, 0)).any():
        r, j = np.unravel_index(losses.argmin(), losses.shape)
        warn(
            f"In {name}, the sector {table.sectors[j]} of {table.regions[r]} sells "
            f"{table.output[r, j]:g} but buys inputs of {table.inputs[r, :, j].sum():g}. Losses, "
            f"{np.count_nonzero(losses)} in all, are moved to final demand."
        )
    unsupplied = (table.inputs.sum(axis=2) > speck) & ~trade.any(axis=0)
    for r, j in np.argwhere(unsupplied)[:1]:
        warn(
            f"In {name}, {table.regions[r]} uses {table.sectors[j]} as an input, but nobody sells "
            "it there, so that input is left out. Are the arrays [origin, destination, product]?"
        )


def check_rates(table: WorldTable, name: str) -> None:
    """For a table given as arrays, in which tariffs and margins are amounts."""
    bases = {"tariffs": table.trade + table.or_zero("margins"), "margins": table.trade}
    for kind, base in bases.items():
        amounts = table.or_zero(kind)
        if (stray := (amounts != 0) & (base == 0)).any():
            warn(
                f"In {name}, {_flow(table, stray.argmax())} are 0, but have {kind}. Give {kind} as "
                "amounts, not rates, by [origin, destination, product]."
            )
        elif (rates := np.abs(share(amounts, base))).max() > HIGHEST_RATE:
            warn(
                f"In {name}, the {kind} on {_flow(table, rates.argmax())} are {rates.max():,.0%} "
                f"of their value. Check that {kind} are amounts, in the unit of the flows."
            )


def check_dollars(table: WorldTable, reason: str) -> None:
    """For a study that sets figures in million dollars beside the table's."""
    if not _WORLD_INCOMES[0] < (income := table.value_added.sum()) < _WORLD_INCOMES[1]:
        warn(
            f"The table's value added is {income:.3g}, and the world's is about 1e+08 million "
            f"dollars. It must be in that unit, since {reason}."
        )


def check_co2(table: WorldTable) -> None:
    """For a study that prices the table's own emissions."""
    emitted, income = table.or_zero("co2").sum(), table.value_added.sum()
    if not _INTENSITIES[0] * income < 1000 * emitted < _INTENSITIES[1] * income:
        warn(
            f"The table has CO2 of {emitted:.3g} and value added of {income:.3g}, which is far "
            "from the world's 0.4 kg a dollar. Give them in million tonnes and million dollars."
        )


def _flow(table: WorldTable, place: int | np.integer) -> str:
    s, r, j = np.unravel_index(place, table.intermediate.shape)
    return f"the sales of {table.sectors[j]} from {table.regions[s]} to {table.regions[r]}"
