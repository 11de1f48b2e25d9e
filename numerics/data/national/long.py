"""Reading a matrix that has a line for each cell: its row, its column and its value."""

from __future__ import annotations

import re
from functools import cache

import numpy as np

from ....common.errors import InputError
from ..grids import Grid, heading, label, records
from ..labels import check_typos
from ..numbers import is_number, numbers
from .frames import key
from .leftovers import counts, readings, tell_unused, tell_wrong_total
from .matrix import check_size
from .sums import is_total, rounding, true_accounts

_RECEIVER = r"rows?(_?account)?|to|receiver|payee|recipient|receiving_(agent|account)"
_PAYER = r"col(umn)?s?(_?account)?|from|payer|(spending|paying)_(agent|account)"
# A unit may follow, as in the JRC's "Value (MLN)".
_VALUE = r"(val(ue)?s?|amount|flow)(_?[(\[].*)?"
# Codes come first, since names may repeat. A heading such as value_EUR is the last resort.
_HEADINGS = [
    {"row": f"({_RECEIVER}){ending}", "column": f"({_PAYER}){ending}", "value": value}
    for value in (_VALUE, r"value_(?!added).+")
    for ending in (r"_?\(?code\)?", "", r"_?\(?(name|label)\)?")
]


def find_long(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The row of headings, and the place of each column that is read."""
    found = (records(grid, each, 3) for each in _HEADINGS)
    return next(filter(None, found), None) or _by_accounts(grid)


def _by_accounts(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """Under any headings, two columns of the same names and one of numbers.

    GAMS heads the first two with the names of its sets. R and pandas may number the lines first.
    """
    first = len(grid.rows[0]) - 3
    if first not in (0, 1):
        return None
    header = next((n for n in grid.first_rows() if all(grid.rows[n][first:])), None)
    if header is None or any(grid.rows[header][:first]) or is_number(grid.rows[header][-1]):
        return None
    lines = grid.rows[header + 1 :]
    rows, columns = ({key(label(row[first + n])) for row in lines} - {""} for n in (0, 1))
    # Accounts may be numbered, but only a heading tells those from the cells of a small square.
    is_worded = not any(map(is_number, rows)) or re.fullmatch(
        _VALUE, heading(grid.rows[header][-1])
    )
    if not is_worded or len(rows & columns) <= max(len(rows | columns) / 2, 1):
        return None
    return header, {"row": first, "column": first + 1, "value": first + 2}


def direction(grid: Grid, header: int, columns: dict[str, int]) -> str:
    """Who is taken to pay, where the headings do not say."""
    payer, receiver = (label(grid.rows[header][columns[side]]) for side in ("column", "row"))
    note = f" The accounts under '{payer:.40}' are taken to pay those under '{receiver:.40}'."
    return "" if re.match(_PAYER, heading(payer)) else note


def read_long(
    grid: Grid, header: int, columns: dict[str, int], decimal: str | None
) -> tuple[list[str], np.ndarray]:
    names: dict[str, str] = {}
    lines: dict[tuple[str, str], int] = {}
    sums: list[int] = []
    keyed = cache(key)
    for line, cells in enumerate(grid.rows[header + 1 :], header + 1):
        pair = [label(cells[columns[side]]) for side in ("row", "column")]
        is_note = len(cells) - cells.count("") < 2 and not isinstance(
            cells[columns["value"]], float
        )
        if is_note or cells == grid.rows[header]:
            continue
        if "" in pair and is_total("".join(pair)):
            sums.append(line)
            continue
        if "" in pair:
            place = grid.place(line, columns["column" if pair[0] else "row"])
            raise InputError(f"{place} is empty. Name the account.")
        receiver, payer = (names.setdefault(keyed(name), name) for name in pair)
        check_size(len(names), grid.name)
        if lines.setdefault((receiver, payer), line) != line:
            raise InputError(
                f"{grid.place(line, columns['row'])}: the row '{receiver}' and column '{payer}' "
                f"are also on line {lines[receiver, payer] + 1}. Keep one, or add them together."
            )
    check_typos((name for pair in lines for name in set(pair)), "account", grid.name)
    pairs, order = list(lines), {name: place for place, name in enumerate(names.values())}

    def where(n: int) -> str:
        place = grid.place(lines[pairs[n]], columns["value"])
        return f"{place} (row '{pairs[n][0]}', column '{pairs[n][1]}')"

    cells = [grid.rows[line][columns["value"]] for line in lines.values()]
    flows = np.zeros((len(order), len(order)))
    places = tuple([order[pair[side]] for pair in pairs] for side in (0, 1))
    flows[places] = numbers(cells, where, grid.separator, decimal)
    _tell_other_cells(grid, columns, list(lines.values()), sums, flows.sum())
    return _without_totals(grid, list(order), flows)


def _tell_other_cells(
    grid: Grid, columns: dict[str, int], read: list[int], sums: list[int], whole: float
) -> None:
    """A last line that has the sum of all the values is as good as used."""
    value, used = columns["value"], set(read)
    beside = [n for n in range(len(grid.rows[0])) if n not in columns.values()]
    for line in sums:
        if any(
            np.isclose(x[0], whole, rtol=1e-4) for x in readings([grid.rows[line][value]], None)
        ):
            used.add(line)
    cells = [
        (line, column)
        for line, row in enumerate(grid.rows)
        for column in (beside if line in used else range(len(row)))
        if counts(row[column])
    ]
    tell_unused(grid, cells)


def _without_totals(
    grid: Grid, names: list[str], flows: np.ndarray
) -> tuple[list[str], np.ndarray]:
    kept = true_accounts(names, flows)
    inner = flows[np.ix_(kept, kept)]
    for line in sorted(set(range(len(names))) - set(kept)):
        for side, given, parts in (
            ("row", flows[line, kept], inner),
            ("column", flows[kept, line], inner.T),
        ):
            excess = (np.abs(given - parts.sum(axis=0)) - rounding(parts)) * (given != 0)
            if excess.max(initial=0) > 0:
                worst, more = int(np.argmax(excess)), int((excess > 0).sum()) - 1
                figures = given[worst], parts[:, worst].sum(), more
                tell_wrong_total(grid.name, side, names[line], names[kept[worst]], *figures)
    return [names[n] for n in kept], inner
