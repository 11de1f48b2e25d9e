"""From the flows of an input-output table, or of one region of a world table, to a matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....common.errors import InputError
from ..world.embedded import sector_figures
from ..world.table import WorldTable
from .matrix import Sam

FINAL_USES = ("household", "government", "saving", "stocks", "exports")
IMPORTED = "imported goods"
_INSTITUTIONS = {
    "labour": "labour",
    "capital": "capital",
    "taxes": "indirect_tax",
    "tariffs": "tariff",
    "household": "household",
    "government": "government",
    "saving": "saving",
    "stocks": "stocks",
    "world": "world",
}
_ROUNDING = 1e-3


@dataclass(frozen=True)
class InputOutput:
    """`uses` has a row for each industry, and a column for each industry and then each final use.

    `imports` is by good. `rows` has whichever are known of "taxes" on products, "foreign_taxes"
    and "imports", by user, and of "added", "labour", "capital" and "other_taxes", by industry.
    """

    sectors: Sequence[str]
    uses: np.ndarray
    imports: np.ndarray
    rows: Mapping[str, np.ndarray] = field(default_factory=dict)


def national_sam(table: WorldTable, region: str) -> Sam:
    """One economy of a world table, with the split of its final demand from sector averages."""
    place, codes = table.region(region), table.sectors
    abroad = np.arange(len(table.regions)) != place
    final = table.final[:, place].sum(axis=0)
    public, built = (final * sector_figures(codes, name) for name in ("government", "investment"))
    exports, imports = table.trade[place, abroad].sum(0), table.trade[abroad, place].sum(0)
    uses = np.column_stack(
        [table.inputs[place], final - (public + built), public, built, 0 * final, exports]
    )
    sam = closed(
        InputOutput(codes, uses, imports, {"added": table.value_added[place]}),
        f"{region}. {table.source} Final demand is split by sector averages.",
    )
    if table.co2 is None:
        return sam
    return replace(sam, co2=dict(zip(codes, table.co2[place].tolist(), strict=True)))


def closed(table: InputOutput, source: str) -> Sam:
    """The table with institutions added, whose accounts balance if the industries' do."""
    if clash := set(table.sectors) & {*_INSTITUTIONS, IMPORTED}:
        raise InputError(f"An industry cannot be called '{min(clash)}'. Rename it.")
    count, rows = len(table.sectors), table.rows
    labour, capital = _factors(table)
    if "labour" not in rows and "capital" not in rows:
        source += " Labour's shares of value added are sector averages."
    uses, imports, duties, taxes, imported = _trade(table)
    if imported.any():
        source += " Imports that are listed by their users are one good, with no tariff."
    sectors = (*table.sectors, *[IMPORTED] * bool(imported.any()))
    size = len(sectors)
    flows = np.zeros((size + len(_INSTITUTIONS),) * 2)
    at = {name: size + place for place, name in enumerate(_INSTITUTIONS)}
    users = [*range(count), *(at.get(name, at["world"]) for name in FINAL_USES)]
    flows[np.ix_(range(count), users)], flows[at["taxes"], users] = uses, taxes
    paid = {"labour": labour, "capital": capital, "tariffs": duties, "world": imports}
    for name, amounts in (paid | {"taxes": rows.get("other_taxes", 0)}).items():
        flows[at[name], :count] += amounts
    if imported.any():
        flows[count, users], flows[at["world"], count] = imported, imported.sum()

    def gaps() -> np.ndarray:
        return flows.sum(axis=0) - flows.sum(axis=1)

    # A table with a real gap keeps all of its gaps, so that its totals are the file's own.
    if (np.abs(gaps()[:size]) <= _ROUNDING * np.abs(flows[:, :size]).sum(axis=0)).all():
        flows[:size, at["stocks"]] += gaps()[:size]
    for receiver, payer in (
        ("household", "labour"),
        ("household", "capital"),
        ("government", "taxes"),
        ("government", "tariffs"),
        ("household", "government"),
        ("saving", "stocks"),
        ("saving", "world"),
        ("saving", "household"),
    ):
        flows[at[receiver], at[payer]] = -gaps()[at[payer]]
    # A shortfall is paid for by the other side, which keeps every balance.
    for receiver, payer in (("household", "government"), ("saving", "stocks")):
        if (amount := flows[at[receiver], at[payer]]) < 0 or payer == "stocks":
            flows[at[receiver], at[payer]], flows[at[payer], at[receiver]] = 0, -amount
    source += " Tariff rates are assumed, one" if duties.any() else " One"
    source += " household owns all factors, and a direct tax balances the government's budget."
    roles = ("sector",) * size + tuple(_INSTITUTIONS.values())
    return Sam((*sectors, *_INSTITUTIONS), flows, roles, source)


def _factors(table: InputOutput) -> tuple[np.ndarray, np.ndarray]:
    """Labour and capital. One that is not given is the rest of value added."""
    rows, nothing = table.rows, np.zeros(len(table.sectors))
    labour, capital = rows.get("labour", nothing), rows.get("capital", nothing)
    if "added" not in rows or {"labour", "capital"} <= rows.keys():
        return labour, capital
    added = rows["added"] - rows.get("other_taxes", 0)
    if "capital" in rows:
        return added - capital, capital
    if "labour" not in rows:
        labour = added * sector_figures(table.sectors, "labour")
    return labour, added - labour


def _trade(table: InputOutput) -> tuple[np.ndarray, ...]:
    """Uses at buyers' prices, imports and duties by good, and other taxes and imports by user."""
    uses, imports, rows = table.uses, table.imports, table.rows
    nothing, rates = np.zeros(uses.shape[1]), sector_figures(table.sectors, "tariff")
    bought, imported = np.maximum(uses, 0), rows.get("imports", nothing)
    supply = bought.sum(axis=1)
    if "foreign_taxes" in rows:
        # They are part of what a user pays abroad, for the imports among its purchases.
        content = bought * _share(np.maximum(imports, 0), supply)[:, None]
        shares = _share(content, content.sum(axis=0))
        extra = shares * rows["foreign_taxes"]
        uses, imports = uses + extra, imports + extra.sum(axis=1)
        imported = imported + rows["foreign_taxes"] * ~shares.any(axis=0)
    if "taxes" not in rows:
        duties = np.maximum(imports, 0) * (1 - 1 / (1 + rates))
        return uses, imports - duties, duties, nothing, imported
    # The table's taxes include its duties, so the assumed ones come out of what home users pay.
    bought[:, -1] = 0
    extra = _share(bought, bought.sum(axis=1)[:, None]) * (np.maximum(imports, 0) * rates)[:, None]
    return uses + extra, imports, extra.sum(axis=1), rows["taxes"] - extra.sum(axis=0), imported


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole == 0, 1, whole)
