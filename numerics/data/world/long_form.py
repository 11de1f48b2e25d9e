"""A multi-region table with one line for each flow."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from itertools import chain, compress
from typing import Any

import numpy as np

from ....common.errors import InputError, unknown_name, warn
from ..grids import column_letters
from ..labels import check_typos, listed
from ..numbers import is_number, numbers
from .doubts import HIGHEST_RATE
from .emissions import with_co2
from .ledger import final_use
from .table import WorldTable, check_size
from .totals import long_totals

# The first five are needed.
COLUMNS = {
    "origin": "origin|exporter",
    "product": "product|sector",
    "destination": "destination|importer",
    "user": "user|use",
    "value": "value",
    "tariff": "tariffs?",
    "margin": "margins?",
    "co2": "co2",
}
_FREIGHT = "freight"
_RATES = ("tariff", "margin")
# Totals and final uses, which are not in the table as regions or sectors.
_SPARE = 30
_OTHER_USERS = ("final", "household", "government", "investment", "stocks", _FREIGHT)


def read_long(
    lines: Iterable[tuple[int, list[str]]],
    header: list[str],
    columns: dict[str, int],
    name: str,
    separator: str,
    decimal: str | None,
) -> WorldTable:
    numbered, kept = _cells(lines, header, columns, name)

    def where(key: str, n: int) -> str:
        return f"{name}, cell {column_letters(columns[key])}{numbered[n]} (column '{key}')"

    _check_labels(kept, name)
    given = _figures(kept, where, separator, decimal)
    labels = {key: kept[key] for key in list(COLUMNS)[:4]}
    if (is_total := long_totals(labels, given["value"], name)).any():
        numbered = list(compress(numbered, ~is_total))
        kept = {key: list(compress(cells, ~is_total)) for key, cells in kept.items()}
        given = {key: values[~is_total] for key, values in given.items()}

    def positions(key: str, known: list[str], needed: np.ndarray) -> np.ndarray:
        places = {label.casefold(): n for n, label in enumerate(known) if label}
        found = np.array([places.get(label.casefold(), -1) for label in kept[key]])
        for n in np.flatnonzero((found < 0) & needed)[:1]:
            choices = [*known, *_OTHER_USERS] if key == "user" else known
            raise unknown_name(key, kept[key][n], choices, f"in {where(key, n)}")
        return found

    regions, sectors = (
        list({label.casefold(): label for label in reversed(kept[key]) if label}.values())
        for key in ("origin", "product")
    )
    regions.sort(key=kept["origin"].index)
    sectors.sort(key=kept["product"].index)
    check_size(len(regions), len(sectors), name)
    kind_of = {
        user: final_use(user) or _FREIGHT * (user.lower() == _FREIGHT) for user in set(kept["user"])
    }
    for sector in (each for each in sectors if kind_of.get(each)):
        warn(
            f"In {name}, the user '{sector}' is read as the sector of that name, and not as a "
            "final use. If it is the final use, rename the product."
        )
    kind_of |= dict.fromkeys(sectors, "")
    kinds, everywhere = (
        np.array([kind_of[user] for user in kept["user"]]),
        np.ones(len(numbered), bool),
    )
    s, k = positions("origin", regions, everywhere), positions("product", sectors, everywhere)
    r, j = (
        positions("destination", regions, kinds != _FREIGHT),
        positions("user", sectors, kinds == ""),
    )
    is_input, is_sale = kinds == "", kinds != _FREIGHT
    _check_figures(given, kept["value"], is_sale, s == r, where)
    if idle := sorted(set(s[is_sale]) - set(r[is_sale])):
        n = kept["origin"].index(regions[idle[0]])
        raise InputError(
            f"{where('origin', n)}: the region '{regions[idle[0]]}' buys nothing. Correct its "
            "name, or add the lines that have it as their destination."
        )
    value, margin = given["value"], given["value"] * given.get("margin", 0)
    duty = (value + margin) * given.get("tariff", 0)

    flows = list(zip(s, k, r, (user.casefold() for user in kept["user"]), strict=True))
    if len(set(flows)) < len(flows):
        first: dict[tuple[object, ...], int] = {}
        n = next(n for n, flow in enumerate(flows) if first.setdefault(flow, n) != n)
        raise InputError(
            f"{name}, line {numbered[n]}, repeats the flow of line {numbered[first[flows[n]]]}. "
            "Keep one."
        )

    def summed(amounts: np.ndarray, chosen: np.ndarray, *axes: np.ndarray) -> np.ndarray:
        array = np.zeros([len(regions if axis is s or axis is r else sectors) for axis in axes])
        np.add.at(array, tuple(axis[chosen] for axis in axes), amounts[chosen])
        return array

    extras: dict[str, Any] = {
        "tariffs": summed(duty, is_sale, s, r, k),
        "margins": summed(margin, is_sale, s, r, k),
        "freight": summed(value, ~is_sale, s, k),
        **{kind: summed(value, kinds == kind, s, r, k) for kind in ("public", "invested")},
    }
    bought, sold = extras["margins"].sum(), extras["freight"].sum()
    if abs(bought - sold) > 5e-3 * max(bought, sold):
        raise InputError(
            f"{name} has margins of {bought:g}, but its lines with the user '{_FREIGHT}' sum to "
            f"{sold:g}. Add or correct those lines, which say who carries the goods."
        )
    extras["freight"] *= bought / (sold or 1)
    table = WorldTable(
        tuple(regions),
        tuple(sectors),
        summed(value, is_input, s, r, k),
        summed(value, is_sale & ~is_input, s, r, k),
        summed(value + margin + duty, is_input, r, k, j),
        f"{name}.",
        **{key: array for key, array in extras.items() if array.any()},
    )
    if not (co2 := given.get("co2", 0 * value)).any():
        return table
    by_sector = summed(co2, is_input, r, j) + summed(co2, ~is_sale, s, k)
    by_fuel = summed(co2, is_sale & ~is_input, r, k)
    return with_co2(table, by_sector, by_fuel, np.zeros(len(regions)))


def _cells(
    lines: Iterable[tuple[int, list[str]]], header: list[str], columns: dict[str, int], name: str
) -> tuple[list[int], dict[str, list[str]]]:
    """The number of each line that is a flow, and each known column's cells."""
    kept: dict[str, list[str]] = {key: [] for key in columns}
    numbered, width = [], max(n for n, title in enumerate(header) if title) + 1
    others, unused = set(range(width)) - set(columns.values()), set()
    for line, row in lines:
        if sum(map(bool, row)) <= 1:
            # A line of one cell is a note, unless it looks like a flow that was not split.
            if re.fullmatch(r"[^#,;\t|]+([,;\t|][^,;\t|]*){3,}[,;\t|]-?[\d.]*", "".join(row)):
                warn(f"{name}, line {line}, is one cell, and is left out. Check its separators.")
            continue
        if any(is_number(cell.strip()) for cell in row[width:]):
            raise InputError(
                f"{name}, line {line}, has more cells than the header. Quote any number or name "
                "that holds the separator, or give the column a heading."
            )
        numbered.append(line)
        row += [""] * (width - len(row))
        unused |= {n for n in others if row[n].strip()}
        for key, place in columns.items():
            kept[key].append(row[place].strip())
    if not numbered:
        raise InputError(f"{name} has a header but no flows. Is it the right file?")
    # pandas and R write row numbers first, under no heading.
    if titles := [f"{column_letters(n)} ('{header[n]}')" for n in sorted(unused) if n or header[0]]:
        warn(
            f"{name}: the column {listed(titles)} is left out. Those read are {', '.join(COLUMNS)}."
        )
    return numbered, kept


def _check_labels(kept: dict[str, list[str]], name: str) -> None:
    """Their number comes first, since the search for totals takes memory for each."""
    sides = {"region": ("origin", "destination"), "product": ("product", "user")}
    regions, products = (max(len(set(kept[key])) for key in keys) for keys in sides.values())
    check_size(max(regions - _SPARE, 1), max(products - _SPARE, 1), name)
    for kind, (one, other) in sides.items():
        again = (b for a, b in zip(kept[one], kept[other], strict=True) if a != b)
        check_typos(chain(kept[one], again), kind, name)


def _figures(
    kept: dict[str, list[str]],
    where: Callable[[str, int], str],
    separator: str,
    decimal: str | None,
) -> dict[str, np.ndarray]:
    """The columns of numbers. A rate may be written as 5%."""
    keys, count = [key for key in list(COLUMNS)[4:] if key in kept], len(kept["value"])
    cells = [cell for key in keys for cell in kept[key]]
    percents = [n for n, cell in enumerate(cells) if "%" in cell and keys[n // count] in _RATES]
    for n in percents:
        cells[n] = cells[n].removesuffix("%").strip() or cells[n]
    read = numbers(cells, lambda n: where(keys[n // count], n % count), separator, decimal)
    read[percents] /= 100
    return dict(zip(keys, read.reshape(-1, count), strict=True))


def _check_figures(
    given: dict[str, np.ndarray],
    values: list[str],
    is_sale: np.ndarray,
    is_home: np.ndarray,
    where: Callable[[str, int], str],
) -> None:
    def doubt(key: str, is_doubtful: np.ndarray, words: str) -> None:
        if len(found := np.flatnonzero(is_doubtful)):
            more = f" Likewise {len(found) - 1} more." * (len(found) > 1)
            warn(f"{where(key, found[0])} {words.format(given[key][found[0]])}{more}")

    doubt("value", np.array(values) == "", "is empty, and is taken as 0.")
    for key in (each for each in _RATES if each in given):
        rates = given[key]
        for n in np.flatnonzero(rates <= -1)[:1]:
            raise InputError(f"{where(key, n)} is {rates[n]:g}. Give a share above -1.")
        doubt(key, rates > HIGHEST_RATE, "is a rate of {:,.0%}. Rates are shares: 0.25 for 25%.")
        doubt(key, (rates != 0) & ~is_sale, "is left out, since the line is a sale of freight.")
        doubt(key, (rates != 0) & (given["value"] == 0), "is left out, since the value is 0.")
    if "tariff" in given:
        doubt("tariff", (given["tariff"] != 0) & is_home & is_sale, "taxes a sale within a region.")
    for amount in (each for each in ("margin", "co2") if each in given):
        doubt(amount, given[amount] < 0, "is {:g}. Check its sign.")
