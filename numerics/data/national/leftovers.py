"""The numbers around a table. Each agrees with a sum of its cells, or its omission is told."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....common.errors import warn
from ..grids import Cell, Grid, label
from ..numbers import number
from .frames import Frame, key
from .sums import is_total, rounding

_MOST_NAMED = 6
_NOISE = 1e-7
# Lines beyond these are told as unused, without a search for what they might sum.
_MOST_CHECKED = 60


@dataclass
class Side:
    """The rows that were read, or the columns.

    `values` has a line for each of the `places`, over the other side's. `totals` are lines known
    to be totals. One may sum a run of the `parts` (by default, all) or equal one of the `others`.
    The user knows already that the lines in `told` are left out.
    """

    places: list[int]
    values: np.ndarray
    others: list[np.ndarray] = field(default_factory=list)
    totals: Collection[int] = ()
    parts: Collection[int] | None = None
    told: Collection[int] = ()

    def __post_init__(self) -> None:
        order = [n for n in np.argsort(self.places) if self._is_part(self.places[n])]
        self._order = np.array(self.places)[order]
        self._running = np.cumsum(np.pad(self.values[order], ((1, 0), (0, 0))), axis=0)
        self.slack = rounding(self.values)

    def _is_part(self, place: int) -> bool:
        return self.parts is None or place in self.parts

    def nearest_sums(self, place: int, given: np.ndarray) -> tuple[np.ndarray, bool]:
        """What the line at `place` should hold if it is a total, and whether it holds that."""
        here, is_given = self._running[np.searchsorted(self._order, place)], ~np.isnan(given)
        whole = self._running[-1]
        runs = np.vstack([here - self._running, self._running - here, self._running])
        sums = np.vstack([whole, *self.others, runs[runs.any(axis=1)], 0 * whole])
        gaps = np.abs(sums - given)[:, is_given]
        agrees = (gaps <= self.slack[is_given]).all(axis=1)
        if agrees.any():
            return sums[np.argmax(agrees)], True
        # The last, a line of zeros, stands for a check that passed and explains nothing else.
        return sums[np.argmin(gaps[:-1].sum(axis=1))], False


def readings(cells: Sequence[Cell], decimal: str | None) -> list[np.ndarray]:
    """The cells by each decimal mark that they may have, with NaN for blanks and text."""

    def value(cell: Cell, point: str) -> float | None:
        return cell if isinstance(cell, float) else number(cell, point) if cell else None

    found = [np.array([value(cell, point) for cell in cells], float) for point in decimal or ".,"]
    fewest = min(np.isnan(each).sum() for each in found)
    return [each for each in found if np.isnan(each).sum() == fewest]


def tell_leftovers(frame: Frame, rows: Side, columns: Side, decimal: str | None) -> None:
    explained = (
        _explained(frame, "row", rows, columns.places, decimal),
        _explained(frame, "column", columns, rows.places, decimal),
    )
    tell_unused(frame.grid, list(_unused(frame, *explained)), frame)


def _explained(
    frame: Frame, kind: str, side: Side, across: list[int], decimal: str | None
) -> set[int]:
    """The rows, or columns, that are read or are totals. A total that is wrong is told."""
    names, done, checked = frame.names(kind), {*side.places, *side.told}, 0
    labels = frame.header if kind == "row" else frame.side
    for place in sorted(set(range(len(names))) - done - {labels}):
        cells = frame.line(kind, place, across)
        is_named, has_numbers = (
            is_total(names[place]) or place in side.totals,
            any(map(counts, cells)),
        )
        if _is_numbering(cells) or (is_named and not has_numbers):
            done.add(place)
        elif has_numbers and (checked := checked + 1) <= _MOST_CHECKED:
            tried = [(x, *side.nearest_sums(place, x)) for x in readings(cells, decimal)]
            given, sums, agrees = min(tried, key=lambda t: np.nansum(np.abs(t[0] - t[1])))
            if is_named and not agrees:
                excess = np.nan_to_num(np.abs(given - sums) - side.slack, nan=-1)
                worst, more = int(np.argmax(excess)), int((excess > 0).sum()) - 1
                row, column = (place, across[worst])[:: 1 if kind == "row" else -1]
                other = frame.column_names[column] if kind == "row" else frame.row_names[row]
                cell = frame.grid.place(row, column)
                tell_wrong_total(cell, kind, names[place], other, given[worst], sums[worst], more)
            # A few numbers that match may be a note, and match by chance.
            if is_named or (agrees and 2 * np.isnan(given).sum() <= len(given)):
                done.add(place)
    return done


def tell_wrong_total(
    where: str, kind: str, name: str, other: str, given: float, summed: float, more: int
) -> None:
    warn(
        f"{where}: the {kind} '{name}' has {given:.7g} for '{other}', but the cells add up to "
        f"{summed:.7g}.{f' {more} more differ.' * (more > 0)} The cells are used, and that {kind} "
        "is not."
    )


def counts(cell: Cell) -> bool:
    """Whether the cell is a number, other than 0 and the noise of a spreadsheet's check."""
    if isinstance(cell, float):
        return abs(cell) > _NOISE
    return cell != "" and any(abs(number(cell, point) or 0) > _NOISE for point in ".,")


def _is_numbering(cells: Sequence[Cell]) -> bool:
    texts = [label(cell) for cell in cells]
    if len(texts) < 3 or not all(text.isascii() and text.isdigit() for text in texts):
        return False
    return sorted(map(int, texts)) == list(range(1, len(texts) + 1))


def _unused(frame: Frame, rows: set[int], columns: set[int]) -> Iterator[tuple[int, int]]:
    beside = [n for n in range(len(frame.column_names)) if n not in columns]
    for row, cells in enumerate(frame.grid.rows):
        for column in beside if row in rows else range(len(cells)):
            is_label = (row == frame.header and column in columns) or (
                column == frame.side and row in rows
            )
            if not is_label and counts(cells[column]):
                yield row, column


def tell_unused(grid: Grid, cells: Sequence[tuple[int, int]], frame: Frame | None = None) -> None:
    if not cells:
        return
    row, column = cells[0]
    message = f"{grid.place(row, column)} ({label(grid.rows[row][column])}) is not used"
    if more := len(cells) - 1:
        message += f", nor are {more} more numbers" if more > 1 else ", nor is 1 more number"
    if frame:
        # A cell is put down to whichever of its row and its column is no account's.
        accounts = set(map(key, frame.row_names)) & set(map(key, frame.column_names)) - {""}
        lines = dict.fromkeys(
            ("column", frame.column_names[c])
            if key(frame.row_names[r]) in accounts
            else ("row", frame.row_names[r])
            for r, c in cells
        )
        if named := [f"the {kind} '{name:.40}'" for kind, name in lines if name]:
            message += f", in {', '.join(named[:_MOST_NAMED])}"
            message += " and others" * (len(named) > _MOST_NAMED)
    warn(f"{message}. A number that belongs to the table needs an account's row and column.")
