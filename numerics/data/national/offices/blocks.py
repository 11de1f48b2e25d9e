"""Finding the tables on a sheet: their headings and labels, among titles and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...grids import Cell, Grid, label
from ...numbers import is_number, numbers
from ..sums import last_digit
from .matching import Layers, code, codes_and_names, unpacked
from .vocabulary import coded, named, words

LABEL_COLUMNS, LONGEST_NAME = 8, 60
YEAR = re.compile(r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)")
BLANK, NUMBER, MARK, TEXT = range(4)
# What offices print for a cell that is nil, too small, unknown or confidential.
_MARK = re.compile(
    r"[-–—−.…·:*/_]+|: ?[a-z]{1,2}|[xc]|n\.? ?[/ ]?a\.?|nan|nil|[(\[]([a-z*-]|na|low)[)\]]", re.I
)
_PLAIN = re.compile(r"-?\d{1,200}(\.\d*)?")
_NUMBERING = re.compile(r"|(io )?codes?|(lfd )?(nr|no)|row|line|column|代码|コード")


class Spot(NamedTuple):
    grid: Grid
    row: int
    column: int

    @property
    def place(self) -> str:
        return self.grid.place(self.row, self.column)

    @property
    def cell(self) -> Cell:
        return self.grid.rows[self.row][self.column]


@dataclass(frozen=True, eq=False)
class Block:
    """One table. `layers` has the labels of its rows, then of its columns, such as a layer of
    codes and one of names. `spot` gives a cell's place in its grid, with -1 for a label.
    `loose` has the places of any numbers among its titles, and `pieces` the tables that it joins.
    `inside` names the lines that were taken out, since others include them.
    """

    grid: Grid
    title: str
    layers: tuple[Layers, Layers]
    cells: list[list[Cell]]
    spot: Callable[[int, int], Spot]
    decimal: str | None
    loose: Sequence[Spot] = ()
    pieces: Sequence[Block] = ()
    inside: Sequence[str] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.layers[0][0]), len(self.layers[1][0])

    @cached_property
    def labels(self) -> list[list[list[str]]]:
        """Each line's own labels. A heading over several lines counts only if it has no other."""
        return [_own_labels(layers) for layers in self.layers]

    @cached_property
    def headings(self) -> list[str]:
        """For each column, the nearest heading at or before it, such as "Exports" over "EU"."""
        found, last = [], ""
        sparse = [layer for layer in self.layers[1] if _is_sparse(layer)]
        for n in range(self.shape[1]):
            last = " ".join(layer[n] for layer in sparse if _has_letters(layer[n])) or last
            found.append(last)
        return found

    def full_name(self, axis: int, line: int) -> str:
        return max(self.labels[axis][line], key=len, default="")

    def name(self, axis: int, line: int) -> str:
        return shortened(self.full_name(axis, line))

    def place(self, axis: int, line: int) -> str:
        return (self.spot(line, -1) if axis == 0 else self.spot(-1, line)).place

    @cached_property
    def sorts(self) -> np.ndarray:
        return _sorts(self.cells)

    @cached_property
    def values(self) -> np.ndarray:
        """With 0 for whatever is no number."""
        values = np.zeros(self.shape)
        values[self.sorts == NUMBER] = self.read(np.argwhere(self.sorts == NUMBER))
        return values

    @cached_property
    def unit(self) -> float:
        """What its numbers are rounded to."""
        return last_digit(self.values)

    def read(self, spots: np.ndarray) -> np.ndarray:
        """These cells as numbers. One that is none is named."""

        def where(position: int) -> str:
            row, column = spots[position]
            names = f"row '{self.name(0, row)}', column '{self.name(1, column)}'"
            return f"{self.spot(row, column).place} ({names})"

        cells = np.array(self.cells, dtype=object)[spots[:, 0], spots[:, 1]].tolist()
        return numbers(cells, where, self.grid.separator, self.decimal)

    @cached_property
    def turned(self) -> Block:
        cells = [list(column) for column in zip(*self.cells, strict=True)]
        layers = self.layers[1], self.layers[0]
        return replace(self, layers=layers, cells=cells, spot=lambda i, j: self.spot(j, i))

    def part(self, rows: Sequence[int], title: str = "") -> Block:
        return replace(
            self,
            title=f"{self.title}\n{title}".strip(),
            layers=([[layer[n] for n in rows] for layer in self.layers[0]], self.layers[1]),
            cells=[self.cells[n] for n in rows],
            spot=lambda i, j: self.spot(rows[i] if i >= 0 else i, j),
        )


def shortened(text: str) -> str:
    """For a message: cut after a word, if it has spaces."""
    if len(text) <= LONGEST_NAME:
        return text
    return text[: LONGEST_NAME + 1].rsplit(" ", 1)[0].rstrip(" ,;") + "..."


def sort_of(cell: Cell) -> int:
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return NUMBER
    if not cell:
        return BLANK
    return MARK if _MARK.fullmatch(cell) else NUMBER if is_number(cell) else TEXT


def _sorts(rows: Sequence[Sequence[Cell]]) -> np.ndarray:
    sorts = np.full((len(rows), len(rows[0])), NUMBER, dtype=np.int8)
    for n, row in enumerate(rows):
        try:
            # Most rows are plain numbers after their labels, and this is five times as fast.
            is_plain = np.isfinite(np.array(row[LABEL_COLUMNS:], dtype=float)).all()
        except ValueError:
            is_plain = False
        cells = row[:LABEL_COLUMNS] if is_plain else row
        sorts[n, : len(cells)] = list(map(sort_of, cells))
    return sorts


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _is_sparse(layer: Sequence[str]) -> bool:
    return 2 * len(set(layer) - {""}) < len(layer)


def _own_labels(layers: Layers) -> list[list[str]]:
    dense = [layer for layer in layers if not _is_sparse(layer)]
    found = []
    for n in range(len(layers[0])):
        own = [layer[n] for layer in dense if layer[n]]
        found.append(own if any(map(_has_letters, own)) else [x[n] for x in layers if x[n]])
    return found


def find_blocks(grid: Grid, decimal: str | None) -> list[Block]:
    """The tables, which may stand one under another."""
    sorts = _sorts(grid.rows)
    side = _last_label_column(sorts)
    counts = [(sorts[:, side + 1 :] == sort).sum(axis=1) for sort in (NUMBER, TEXT)]
    is_heading = _headings(grid, side, *counts)
    # A title may have its year in a cell of its own.
    has_data = (counts[0] > 0) & ~is_heading
    for n in np.flatnonzero(has_data & (counts[0] == 1)):
        cell = grid.rows[n][side + 1 + int(np.argmax(sorts[n, side + 1 :] == NUMBER))]
        has_data[n] = not YEAR.fullmatch(label(cell))
    events = np.flatnonzero(is_heading | has_data)
    runs = np.split(events, np.flatnonzero(np.diff(is_heading[events])) + 1)
    blocks, start = [], 0
    for heading, body in pairwise(runs):
        if is_heading[heading[0]]:
            rows = [n for n in range(heading[-1] + 1, body[-1] + 1) if sorts[n].any()]
            above = {
                (n, column): label(grid.rows[n][column])
                for n in range(start, heading[-1] + 1)
                for column in np.flatnonzero(
                    sorts[n, : side + 1 if is_heading[n] else None]
                ).tolist()
            }
            loose = [
                Spot(grid, *at)
                for at, x in above.items()
                if sorts[at] == NUMBER and not YEAR.fullmatch(x)
            ]
            if block := _block(grid, sorts, heading.tolist(), rows, side, decimal):
                block = replace(block, title="\n".join(above.values()), loose=loose)
                blocks += [each for year in _by_year(block) for each in _by_origin(year)]
            start = body[-1] + 1
    return blocks


def _last_label_column(sorts: np.ndarray) -> int:
    """The last text before a row's numbers, in most rows. With labels on the right only, -1."""
    votes: Counter[int] = Counter()
    for row in sorts:
        if len(found := np.flatnonzero(row == NUMBER)):
            votes.update(np.flatnonzero(row[: min(found[-1], LABEL_COLUMNS)] == TEXT)[-1:].tolist())
    common = [side for side, count in votes.items() if count > 1 and 3 * count >= votes.total()]
    if common or not (sorts[:, -1] == TEXT).sum() > len(sorts) / 2:
        return max(common, default=0)
    return -1


def _headings(grid: Grid, side: int, numbered: np.ndarray, texts: np.ndarray) -> np.ndarray:
    """The rows of names, and those of numerical codes next to them."""
    found = (texts > 1) & (texts > numbered)
    for n in np.flatnonzero((texts > 1) & ~found).tolist():
        names = (cell for cell in grid.rows[n][side + 1 :] if sort_of(cell) == TEXT)
        found[n] = len({named(1, [str(x)]) or coded(1, [str(x)]) for x in names} - {""}) > 1
    if not found.any() and numbered.max() == 1:
        found = texts > 0  # A single column, as of imports.
    if not found.any():
        found[np.argmax(numbered + texts > 1)] = True
    beside = {code(label(cell)) for row in grid.rows for cell in row[: side + 1]}

    def has_codes(n: int, heading: int) -> bool:
        if not 0 <= n < len(found) or found[n]:
            return False
        cells = [label(cell) for cell in grid.rows[n][side + 1 :] if cell != ""]
        if len(cells) < 2 or len(set(cells)) < len(cells):
            return False
        own = {words(label(cell)) for cell in grid.rows[n][: side + 1]} - {""}
        if n < heading and (n == 0 or numbered[n - 1] < 2):
            return 2 * len(cells) > texts[heading]
        known = sum(code(cell) in beside for cell in cells)
        is_sector = own & {words(label(cell)) for cell in grid.rows[heading][side + 1 :]}
        is_corner = side >= 0 and all(map(_NUMBERING.fullmatch, own))
        return n > heading and (is_corner or (known > max(4, len(cells) / 2) and not is_sector))

    for heading in np.flatnonzero(found).tolist():
        for n in (heading - 1, heading + 1):
            if has_codes(n, heading):
                found[n] = True
    return found


def _block(
    grid: Grid,
    sorts: np.ndarray,
    heading: list[int],
    rows: list[int],
    side: int,
    decimal: str | None,
) -> Block | None:
    beside, columns, inner = list(range(side + 1)), list[int](), sorts[rows]
    is_text = (inner == TEXT).sum(axis=0) > np.maximum((inner == NUMBER).sum(axis=0), len(rows) / 2)
    for n in range(side + 1, sorts.shape[1]):
        names = {words(label(grid.rows[each][n])) for each in heading} - {""}
        is_formula = str(grid.rows[rows[0]][n]).startswith("=")
        is_beyond = side < 0 and bool(beside and columns)
        if (
            is_beyond
            or (is_text[n] and not is_formula)
            or (names and all(map(_NUMBERING.fullmatch, names)))
        ):
            beside.append(n)
        elif names or inner[:, n].any():
            columns.append(n)
    if not (beside and columns):
        return None
    layers = (
        [[_one_line(grid.rows[n][each]) for n in rows] for each in beside],
        [[_one_line(grid.rows[each][n]) for n in columns] for each in heading],
    )
    is_oecd_stat = any(name.startswith("VALU:") for layer in layers[0] for name in layer)
    split = codes_and_names if is_oecd_stat else unpacked
    down, across = ([x for layer in each for x in split(layer)] for each in layers)
    cells = [[row[n] for n in columns] for row in map(grid.rows.__getitem__, rows)]
    top, left = heading[-1], side if side >= 0 else beside[0]

    def spot(row: int, column: int) -> Spot:
        return Spot(grid, rows[row] if row >= 0 else top, columns[column] if column >= 0 else left)

    return Block(grid, "", (down, across), cells, spot, decimal)


def _one_line(cell: Cell) -> str:
    return " ".join(map(str.strip, label(cell).splitlines()))


def _by_year(block: Block) -> Iterator[Block]:
    """A column of years may tell apart several tables under one heading."""
    for layer in block.layers[0]:
        years = Counter(filter(None, layer))
        if len(years) > 1 and min(years.values()) > 2 and all(map(YEAR.fullmatch, years)):
            for year in years:
                yield block.part([n for n, each in enumerate(layer) if each == year], year)
            return
    yield block


def _by_origin(block: Block) -> list[Block]:
    """Where each product has two rows, the second is for its imports."""
    again = list(_repeated_rows(block))
    if not again or has_regions(block):
        return [block]
    rest = sorted(set(range(block.shape[0])) - set(again))
    return [block.part(rest), block.part(again, "imports")]


def has_regions(block: Block) -> bool:
    """Whether the products have several rows, and several columns too."""
    names = _repeated_rows(block).values()
    across = (Counter(map(code, layer)) for layer in block.layers[1])
    return bool(names) and any(all(counts[x] > 1 for x in names) for counts in across)


def _repeated_rows(block: Block) -> dict[int, str]:
    """Each product's later rows, with its code, if most products have them."""
    layer = max(block.layers[0], key=lambda each: len(set(each)))
    first: dict[str, int] = {}
    again = {
        n: code(name)
        for n, name in enumerate(layer)
        if name and not named(0, [name]) and first.setdefault(code(name), n) != n
    }
    unknown = [n for n in first.values() if not coded(0, [layer[n]])]
    # A group's name, as "industry" is, may stand beside many rows.
    return again if len(set(again.values())) >= max(2, len(unknown) / 2) else {}
