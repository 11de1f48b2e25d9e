"""CSV files and Excel sheets as grids of cells, however they were saved."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ...common.errors import InputError, unknown_name
from ...common.files import read_bytes
from .code_pages import table_text
from .formulas import unguarded

LARGEST_FILE = 50_000_000
LARGEST_UNPACKED = 200_000_000
WIDEST = 2100
_UNCALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")

Cell = str | float


@dataclass(frozen=True)
class Grid:
    """Text is trimmed, an empty cell is "", and all rows are as long as the longest."""

    name: str
    rows: list[list[Cell]]
    separator: str = ""

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, cell {column_letters(column)}{row + 1}"


def column_letters(column: int) -> str:
    more, last = divmod(column, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + last)


def label(cell: Cell) -> str:
    """A cell as a name. Excel stores the code 7 as the number 7.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(path: str | Path) -> bool:
    start = read_bytes(path, 8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked Excel file. Save it as plain .xlsx.")
    return start.startswith(b"PK\x03\x04")


def read_csv(path: str | Path, most_bytes: int = LARGEST_FILE) -> Grid:
    text = table_text(path, most_bytes)
    separator, rows = csv_rows(text, path)
    if "'" in text:
        rows = (list(map(unguarded, row)) for row in rows)
    return Grid(str(path), _padded(rows, str(path)), separator)


def csv_rows(text: str, path: str | Path) -> tuple[str, Iterator[list[str]]]:
    """The separator that a text uses, and its rows."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        # Blank, not gone, so that line numbers stay true.
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = list(islice(filter(str.strip, io.StringIO(text[:2_000_000])), 40))
        separator = max("\t;|,", key=lambda mark: _evenness(lines, mark))

    def rows() -> Iterator[list[str]]:
        reader = csv.reader(
            (line[0] for line in re.finditer(".+\n?|\n", text)),
            delimiter=separator,
            skipinitialspace=True,
        )
        try:
            yield from reader
        except csv.Error as error:
            raise InputError(
                f"{path}, line {reader.line_num}, is not CSV: {error}. Look for a stray quote."
            ) from None

    return separator, rows()


def _evenness(lines: Sequence[str], mark: str) -> tuple[bool, float]:
    """Whether most lines split into as many cells. Decimal commas may too, so commas come last."""
    counts = sorted(re.sub(r'"[^"]*"', "", line).count(mark) for line in lines)
    usual = counts[len(counts) // 2] if counts else 0
    return usual > 0, (mark != ",") * (2 * counts.count(usual) > len(counts)) + 0.5 * (mark == ",")


class Workbook:
    """Reads a sheet only when it is asked for."""

    def __init__(self, path: str | Path) -> None:
        self.path = path
        self._content = read_bytes(path, LARGEST_FILE + 1)
        if len(self._content) > LARGEST_FILE:
            raise InputError(f"{path} is over the limit of {LARGEST_FILE:,} bytes. Keep one sheet.")
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(self._content))
            if (
                size := sum(part.file_size for part in self._archive.infolist())
            ) > LARGEST_UNPACKED:
                raise InputError(
                    f"{path} unpacks to {size:,} bytes, over the limit of {LARGEST_UNPACKED:,}. "
                    "Copy the table into a workbook of its own, or save it as CSV."
                )
            self._book = self._opened(data_only=True)
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise.
            raise self._damaged(error) from None
        self.sheets: list[str] = [sheet.title for sheet in self._book.worksheets]

    def grid(self, sheet: str) -> Grid:
        if sheet not in self.sheets:
            raise unknown_name("sheet", sheet, self.sheets, f"in {self.path}")
        name = f"{self.path}, sheet '{sheet}'"
        try:
            xml = self._archive.read(self._book[sheet]._worksheet_path)
            last = _last_row(xml)
            rows = _padded(self._rows(self._book[sheet], last), name)
            if _UNCALCULATED.search(xml):
                # A formula that was never calculated must not pass for an empty cell.
                written = _padded(self._rows(self._opened(data_only=False)[sheet], last), name)
                rows = [
                    [_either(rows, r, c, x) for c, x in enumerate(w)] for r, w in enumerate(written)
                ]
        except InputError:
            raise
        except Exception as error:
            raise self._damaged(error) from None
        return Grid(name, rows)

    def _opened(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            content = io.BytesIO(self._content)
            return openpyxl.load_workbook(content, read_only=True, data_only=data_only)

    def _rows(self, sheet: Any, last: int | None) -> Iterator[Sequence[Any]]:
        sheet.reset_dimensions()
        with warnings.catch_warnings(action="ignore"):
            yield from sheet.iter_rows(max_row=last, values_only=True)

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.path} is no readable .xlsx file ({error}). Save it again.")


def _last_row(xml: bytes) -> int | None:
    """The last row that holds anything, if it is numbered. Formats may run far beyond it."""
    end = max(xml.rfind(closing) for closing in (b"</v>", b"</is>", b"</f>"))
    start = xml.rfind(b"<row", 0, max(end, 0))
    found = re.match(rb'<row[^>]*\sr="(\d+)"', xml[start : start + 400]) if start >= 0 else None
    return int(found[1]) if found else None


def _either(rows: list[list[Cell]], row: int, column: int, written: Cell) -> Cell:
    value = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
    return written if value == "" else value


def _padded(rows: Iterable[Sequence[Any]], name: str) -> list[list[Cell]]:
    kept = []
    for row in rows:
        cells = [_cell(each) for each in row]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > WIDEST:
            raise InputError(
                f"{name} has {len(cells):,} columns, over the limit of {WIDEST:,}. Aggregate it."
            )
        kept.append(cells)
    width = max(map(len, kept), default=0)
    if width == 0:
        raise InputError(f"{name} is empty. Is it the right file?")
    if width * len(kept) > 3 * WIDEST**2:
        raise InputError(f"{name} is over the limit of {3 * WIDEST**2:,} cells. Aggregate it.")
    return [cells + [""] * (width - len(cells)) for cells in kept]


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    return "" if value is None else str(value).strip().strip("\ufeff\u200b")


def records(grid: Grid, columns: dict[str, str], needed: int) -> tuple[int, dict[str, int]] | None:
    """The header row and each column's place, where the first `needed` columns are all there.

    `columns` maps each column's name to a pattern of its spellings.
    """
    for number, row in enumerate(grid.rows[:40]):
        names = [re.sub(r"[\s_-]+", "_", label(cell).lower()) for cell in row]
        found = {
            key: [place for place, name in enumerate(names) if re.fullmatch(pattern, name)]
            for key, pattern in columns.items()
        }
        if all(found[key] for key in list(columns)[:needed]):
            for key, places in found.items():
                if len(places) > 1:
                    raise InputError(
                        f"{grid.place(number, places[1])}: the column '{key}' is there twice. "
                        "Delete one."
                    )
            return number, {key: places[0] for key, places in found.items() if places}
    return None
