"""Reading a matrix that has a line for each cell: its row, its column and its value."""

from __future__ import annotations

import numpy as np

from ....common.errors import InputError
from ..grids import Grid, label, records
from ..numbers import numbers
from .frames import key
from .leftovers import counts, readings, tell_unused, tell_wrong_total
from .matrix import check_size
from .sums import is_total, rounding, true_accounts

_HEADINGS = {
    "row": r"rows?(_?account)?|to|receiver|recipient",
    "column": r"col(umn)?s?(_?account)?|from|payer",
    "value": r"val(ue)?s?|amount|flow",
}


def find_long(grid: Grid) -> tuple[int, dict[str, int]] | None:
    return records(grid, _HEADINGS, 3)


def read_long(
    grid: Grid, header: int, columns: dict[str, int], decimal: str | None
) -> tuple[list[str], np.ndarray]:
    names: dict[str, str] = {}
    lines: dict[tuple[str, str], int] = {}
    sums: list[int] = []
    for line, cells in enumerate(grid.rows[header + 1 :], header + 1):
        pair = [label(cells[columns[side]]) for side in ("row", "column")]
        is_note = sum(cell != "" for cell in cells) < 2 and not isinstance(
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
        receiver, payer = (names.setdefault(key(name), name) for name in pair)
        if lines.setdefault((receiver, payer), line) != line:
            raise InputError(
                f"{grid.place(line, columns['row'])}: the row '{receiver}' and column '{payer}' "
                f"are also on line {lines[receiver, payer] + 1}. Keep one, or add them together."
            )
    check_size(len(names), grid.name)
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
