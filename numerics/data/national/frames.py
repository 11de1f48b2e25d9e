"""Finding a table's labels in a grid, among titles, descriptions and notes."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....common.errors import InputError, warn
from ..grids import Cell, Grid, label
from ..numbers import is_number, numbers

# A matrix has at most a few thousand rows. Sides of labels are tried from the left, and the last.
_MOST_ROWS, _MOST_SIDES = 100_000, 40
_LABEL_COLUMNS, _MOST_PARTS = 4, 3


@dataclass(frozen=True)
class Frame:
    """Where a matrix's labels are: a name for each row and column, or "" for none."""

    grid: Grid
    header: int
    side: int
    row_names: list[str]
    column_names: list[str]

    @property
    def size(self) -> int:
        return len({key(n) for n in self.row_names} & {key(n) for n in self.column_names} - {""})

    def names(self, kind: str) -> list[str]:
        return self.row_names if kind == "row" else self.column_names

    def line(self, kind: str, place: int, across: Sequence[int]) -> list[Cell]:
        """Some cells of a "row" or a "column"."""
        rows = self.grid.rows
        return [rows[place][n] if kind == "row" else rows[n][place] for n in across]

    def place(self, kind: str, line: int) -> str:
        """The cell that has the name of a "row" or a "column"."""
        return self.grid.place(*((line, self.side) if kind == "row" else (self.header, line)))

    def cells(self, rows: Sequence[int], columns: Sequence[int], decimal: str | None) -> np.ndarray:
        def where(position: int) -> str:
            row, column = rows[position // len(columns)], columns[position % len(columns)]
            names = f"row '{self.row_names[row]}', column '{self.column_names[column]}'"
            return f"{self.grid.place(row, column)} ({names})"

        flat = [self.grid.rows[row][column] for row in rows for column in columns]
        return numbers(flat, where, self.grid.separator, decimal).reshape(len(rows), len(columns))


def key(name: str) -> str:
    """Letter case, Unicode's forms, spacing and leading zeros do not tell accounts apart."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("0") or name


def find(grid: Grid) -> Frame | None:
    """The row and the column of labels that share the most names. Words beat numbers."""
    if not (first := grid.first_rows()) or len(grid.rows) - first[0] > _MOST_ROWS:
        return None
    down = list(zip(*grid.rows[first[0] :], strict=True))
    across = grid.rows[first[0] : first[-1] + 1]
    start = next(n for n, column in enumerate(down) if column.count("") < len(column))
    sides = list(_labels(down, [*range(start, start + _LABEL_COLUMNS), len(down) - 1]))
    del sides[_MOST_SIDES:-_MOST_PARTS]
    keys = [list(map(key, left)) for _, _, left in sides]
    best, most = None, (1.0, 0)
    for header, depth, top in _labels(across, range(len(across))):
        above = list(map(key, top))
        for (side, width, left), own in zip(sides, keys, strict=True):
            if depth == width:
                shared = {*above[: max(side - width + 1, 0)], *above[side + 1 :]} - {""}
                shared.intersection_update(own[header + 1 :])
                score = sum(0.6 if is_number(name) else 1 for name in shared), -depth
                if score > most:
                    rows = [""] * (first[0] + header + 1) + left[header + 1 :]
                    columns = ["" if 0 <= side - n < width else name for n, name in enumerate(top)]
                    best, most = Frame(grid, first[0] + header, side, rows, columns), score
    return best


def with_row_names(grid: Grid) -> Frame | None:
    """Numbers with no names beside them, in as many rows as there are names above."""
    header = len(grid.rows) - len(grid.rows[0]) - 1
    names, *rows = grid.rows[max(header, 0) :]
    if header < 0 or not all(names) or any(map(is_number, names)):
        return None
    if not all(cell == "" or is_number(cell) for row in rows for cell in row):
        return None
    warn(f"{grid.name} has no names for its rows, so they are taken in the order of its columns.")
    named = [[*row, name] for row, name in zip(grid.rows, [""] * (header + 1) + names, strict=True)]
    return find(replace(grid, rows=named))


def _labels(
    lines: Sequence[Sequence[Cell]], numbered: Sequence[int]
) -> Iterator[tuple[int, int, list[str]]]:
    """Each line that could hold names, alone and joined to the lines before it."""
    previous: list[list[str]] = []
    for place, line in enumerate(lines):
        filled = [cell for cell in line if cell != ""]
        sample = filled[:: len(filled) // 9 + 1]
        is_text = 2 * sum(map(is_number, sample)) <= len(sample)
        is_code = (
            not is_text
            and place in numbered
            and len(set(filled)) == len(filled)
            and 2 * sum(label(cell).isdigit() for cell in filled) > len(filled)
        )
        names = [label(cell) for cell in line] if filled and (is_text or is_code) else []
        if names:
            yield place, 1, names
        ending = [names] if names and is_text else []
        for depth, groups in enumerate(previous[: _MOST_PARTS - 1] if ending else [], 2):
            ending.append(_joined(groups, names, depth))
            yield place, depth, ending[-1]
        previous = ending


def _joined(groups: Sequence[str], names: Sequence[str], depth: int) -> list[str]:
    """A group's name may stand once, over all its members. A third part may repeat the second."""
    group, joined = "", []
    for above, name in zip(groups, names, strict=True):
        group = above or group
        is_new = depth == 2 or not f".{above}".endswith(f".{name}")
        joined.append(f"{group}.{name}" if group and name and is_new else above or name)
    return joined


def descriptions(grid: Grid, accounts: Sequence[str]) -> dict[str, str]:
    """What the file says of each account: in a list of its own, or beside the account's row."""
    found = {
        x: grid.descriptions[x.casefold()] for x in accounts if x.casefold() in grid.descriptions
    }
    known = {key(name): name for name in accounts}
    for row in grid.rows[:_MOST_ROWS] if len(grid.rows[0]) > len(accounts) + 1 else []:
        texts = [label(cell) for cell in row[:_LABEL_COLUMNS] if cell != ""]
        names = [known[key(text)] for text in texts if key(text) in known]
        words = [
            x
            for x in texts
            if key(x) not in known and any(map(str.isalpha, x)) and not is_number(x)
        ]
        if len(names) == 1 and words and any(map(is_number, row)):
            found.setdefault(names[0], words[-1])
    return found


def check_unique(frame: Frame, rows: Sequence[int], columns: Sequence[int]) -> None:
    for kind, names, places in (
        ("row", frame.row_names, rows),
        ("column", frame.column_names, columns),
    ):
        counts = Counter(key(names[n]) for n in places)
        repeated, count = counts.most_common(1)[0]
        if count > 1:
            _, second, *_ = (n for n in places if key(names[n]) == repeated)
            remedy = "Rename one, or add them together."
            if 1 < len(counts) < 2 * sum(each > 1 for each in counts.values()):
                remedy = (
                    "So have most, as if there were two matrices. Give each its own sheet. A table "
                    "of several regions is for the world model."
                )
            raise InputError(
                f"{frame.place(kind, second)}: the account '{names[second]}' has a second {kind}. "
                + remedy
            )
