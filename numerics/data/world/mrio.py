"""A pymrio system as a `WorldTable`."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from ....common.errors import InputError, unknown_name, warn
from ..labels import check_distinct, listed
from .emissions import gas, million_tonnes, with_co2
from .ledger import DISCREPANCY, Ledger, final_use, gaps
from .table import WorldTable
from .totals import check_final_uses, check_no_totals

_TOTAL = re.compile(r"(?<![a-z])(total|sum|all)(?![a-z])", re.IGNORECASE)
# A fall in stocks may leave an idle sector with a speck of negative output.
_NEGLIGIBLE = 1e-4


def from_pymrio(system: Any, source: str) -> WorldTable:
    name = "A" if getattr(system, "Z", None) is None else "Z"
    flows: Any = getattr(system, name, None)
    final: Any = getattr(system, "Y", None)
    if not (hasattr(flows, "columns") and hasattr(final, "columns")):
        raise InputError("A pymrio system needs its tables Z and Y. Run its calc_all() first.")
    nodes, users = _pairs(flows.columns, "column", name), _pairs(final.columns, "column", "Y")
    bought = _numbers(final, "Y")[_order(final.index, nodes, "row", "Y")]
    regions = {region for region, _ in nodes}
    is_use = np.array([r in regions or not DISCREPANCY.fullmatch(use) for r, use in users], bool)
    if (discrepancy := bought[:, ~is_use].sum(axis=1)).any():
        warn(
            f"The column {', '.join(users[is_use.argmin()])} of Y is left out: its discrepancies, "
            f"{discrepancy.sum():.7g} in all, are no region's purchases."
        )
    users = list(compress(users, is_use))
    ledger = Ledger(nodes, [(r, final_use(use, is_final=True)) for r, use in users], "The system")
    inputs = _numbers(flows, name)[_order(flows.index, nodes, "row", name)]
    if name == "A":
        inputs *= _output(inputs, bought.sum(axis=1))
        source += " Its flows are its coefficients A times the output that meets Y."
    values = np.hstack([inputs, bought[:, is_use]])
    for (region, sector), row in zip(nodes, values, strict=True):
        if not np.isfinite(row).all():
            raise InputError(f"The row {region}, {sector} has a missing number. Fill it in.")
        ledger.add(region, sector, row)
    check_final_uses(users, values[:, len(nodes) :], "the system")
    check_no_totals(table := ledger.table(source), "the system")
    for (region, use), column in zip(users, values[:, len(nodes) :].T, strict=True):
        if (_TOTAL.search(use) or "export" in use.lower()) and column.any():
            warn(
                f"The column {region}, {use} of Y is counted as final demand in {region}. If it "
                "sums other columns, or is sold elsewhere, drop it."
            )
            break
    if (output := getattr(system, "x", None)) is not None:
        names = list(map(", ".join, nodes))
        stated = _numbers(output, "x").reshape(len(output), -1)[:, 0]
        stated = stated[_order(output.index, nodes, "row", "x")]
        sums = dict(zip(names, values.sum(axis=1) + discrepancy, strict=True))
        if off := gaps("row", sums, dict(zip(names, stated, strict=True))):
            warn(f"In Z and Y, {off[0].strip()} in x. Each row's sum is taken as its output.")
    return _with_emissions(table, system, ledger, nodes)


def _output(coefficients: np.ndarray, final: np.ndarray) -> np.ndarray:
    """Leontief's: what each sector must make for its final users and for the other sectors."""
    with suppress(np.linalg.LinAlgError):
        output = np.linalg.solve(np.eye(len(final)) - coefficients, final)
        if output.sum() > 0 and output.min() > -_NEGLIGIBLE * output.sum():
            return output
    raise InputError(
        "No positive outputs meet the final uses Y with the coefficients A. Each cell of A must be "
        "a number: an input for one unit of the output of its column."
    )


def _numbers(frame: Any, name: str) -> np.ndarray:
    try:
        values = frame.to_numpy(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} has a cell that is no number ({error}). Correct it.") from None
    if not values.size:
        raise InputError(f"{name} is empty. Is it the right system?")
    return values


def _pairs(labels: Any, side: str, name: str) -> list[tuple[str, str]]:
    """Each label as (region, sector or use), whichever level comes first."""
    if labels.nlevels != 2:
        raise InputError(f"Each {side} of {name} needs two labels: a region, and a sector or use.")
    step = -1 if str(labels.names[1]).lower() == "region" else 1
    # pandas reads Namibia's code as a gap, which is the one thing unequal to itself.
    pairs = [(str(a) if a == a else "NA", str(b)) for a, b in (each[::step] for each in labels)]
    check_distinct(map(", ".join, pairs), side, name)
    return pairs


def _order(labels: Any, nodes: list[tuple[str, str]], side: str, name: str) -> list[int]:
    """Where each of Z's columns is among these labels, which must be the same ones."""
    # And it reads the code 01 as 1, on one side of a table only.
    pairs, known = _pairs(labels, side, name), set(nodes)
    padded = {_unpadded(node): node for node in nodes}
    pairs = [each if each in known else padded.get(_unpadded(each), each) for each in pairs]
    check_distinct(map(", ".join, pairs), side, name)
    places = {pair: n for n, pair in enumerate(pairs)}
    strays, missing = sorted(set(places) - set(nodes)), [n for n in nodes if n not in places]
    if strays or missing:
        flaws = [f"has the {side} {', '.join(pair)}, which Z has no column for" for pair in strays]
        flaws = flaws[:1] + [f"has no {side} {', '.join(pair)}" for pair in missing[:1]]
        raise InputError(f"{name} {', and '.join(flaws)}. Label its {side}s as Z's columns are.")
    return [places[node] for node in nodes]


def _unpadded(pair: tuple[str, str]) -> tuple[str, ...]:
    return tuple(each.lstrip("0") if each.isdigit() else each for each in pair)


def _stressor(label: Any) -> str:
    return " ".join(map(str, np.atleast_1d(label)))


def _stressors(extension: Any) -> list[str]:
    """Those that are CO2, fossil or not."""
    tables = (getattr(extension, name, None) for name in ("F", "F_Y", "S"))
    names = (_stressor(label) for table in tables if table is not None for label in table.index)
    return sorted({name for name in names if gas(name)})


def _with_emissions(
    table: WorldTable, system: Any, ledger: Ledger, nodes: list[tuple[str, str]]
) -> WorldTable:
    found = [each for each in system.get_extensions(data=True) if _stressors(each)]
    # A name that begins with CO2 is a raw account. Others are often sums of those.
    found.sort(key=lambda e: (not any(n.lower().startswith("co2") for n in _stressors(e)), e.name))
    for extension in found:
        rows = _emitted(extension, nodes, table.regions)
        if not (fossil := _counted(rows, extension.name)):
            continue
        if others := [each.name for each in found if each is not extension]:
            warn(
                f"CO2 is read from the extension '{extension.name}', and not from {listed(others)}"
                ", which may repeat it. To count both, join them in one extension."
            )
        note = f"CO2 is that of {listed(fossil)}."
        if left := [name for name in rows if name not in fossil]:
            note += f" Left out, as biogenic or counted already: {listed(left)}."
        co2 = np.sum([rows[name] for name in fossil], axis=0)
        by_sector = ledger.by_sector(co2)
        return with_co2(table.noted(note), by_sector, 0 * by_sector, co2[len(nodes) :])
    return table


def _units(extension: Any) -> dict[str, str]:
    if extension.unit is None or extension.unit.empty:
        return {}
    given = list(map(str, extension.unit.iloc[:, 0]))
    labelled, names = (list(map(_stressor, each.index)) for each in (extension.unit, extension.F))
    # Where F alone was relabelled, only the order is left to go by.
    if len(given) == len(names) and all(
        old == new or (old not in names and new not in labelled)
        for old, new in zip(labelled, names, strict=True)
    ):
        if labelled != names and len(set(given)) > 1:
            warn(f"The units of '{extension.name}' are labelled unlike F, and are taken in order.")
        labelled = names
    return dict(zip(labelled, given, strict=True))


def _emitted(
    extension: Any, nodes: list[tuple[str, str]], regions: tuple[str, ...]
) -> dict[str, np.ndarray]:
    """Million tonnes of each kind of CO2: of each node, and then of each region's final users."""
    where = f"the extension '{extension.name}'"
    if extension.F is None:
        warn(f"CO2 is left out, since {where} has no table F. Run the system's calc_all() first.")
        return {}
    units = _units(extension)
    rows = {name: np.zeros(len(nodes) + len(regions)) for name in _stressors(extension)}
    for key in ("F", "F_Y"):
        if (frame := getattr(extension, key, None)) is None:
            continue
        name = f"{key} of {where}"
        if key == "F":
            places = np.argsort(_order(frame.columns, nodes, "column", name))
        else:
            owners = [region for region, _ in _pairs(frame.columns, "column", name)]
            for region in sorted(set(owners) - set(regions)):
                raise unknown_name("region", region, regions, f"in {name}")
            places = len(nodes) + np.array([regions.index(each) for each in owners], int)
        chosen = [(n, each) for n, each in enumerate(map(_stressor, frame.index)) if each in rows]
        check_distinct((each for _, each in chosen), "stressor", name)
        if not chosen and frame.to_numpy().any():
            warn(f"{name} has no row of CO2, so none of it is counted. Check its labels.")
        for n, stressor in chosen:
            values = _numbers(frame.iloc[n], name)
            if not np.isfinite(values).all():
                raise InputError(
                    f"The row '{stressor}' in {name} has a missing number. Fill it in."
                )
            np.add.at(rows[stressor], places, values)
    scales = {name: million_tonnes(units.get(name, "")) for name in rows}
    for name in (name for name, scale in scales.items() if scale is None):
        unit = f"the unknown unit '{units[name]}'" if name in units else "no unit"
        warn(f"'{name}' is left out of CO2: in {where} it has {unit}. Write kg, t, kt, Mt or Gt.")
    return {name: rows[name] * scale for name, scale in scales.items() if scale}


def _counted(rows: dict[str, np.ndarray], extension: str) -> list[str]:
    """The fossil rows, less any that the numbers show to be the sum of others."""
    fossil = [name for name in rows if gas(name) == "fossil"]
    for name in sorted(fossil, key=lambda each: (not _TOTAL.search(each), len(each))):
        rest = [each for each in fossil if each != name]
        for parts in (rest, [each for each in rows if each != name]):
            is_sum = rest and np.allclose(sum(rows[each] for each in parts), rows[name], 1e-3, 0)
            if is_sum and (len(parts) > 1 or _TOTAL.search(name)):
                return rest
    # A plain "CO2" beside "CO2 from cement" may or may not hold it.
    wholes = [
        name
        for name in fossil
        if _TOTAL.search(name) or sum(each.startswith(name) for each in fossil) > 1
    ]
    if wholes and len(fossil) > 1:
        warn(
            f"In the extension '{extension}', CO2 is the sum of {listed(fossil)}. If '{wholes[0]}' "
            "holds some of the others, drop those."
        )
    if rows and not fossil:
        warn(f"The extension '{extension}' has only biogenic CO2, which is left out.")
    return fossil
