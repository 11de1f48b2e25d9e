"""CSV files, sheets and the tables of other formats as grids of cells, however they were saved."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ...common.errors import InputError, WalrasWarning, unknown_name
from ...common.files import plain_lines
from .code_pages import check_encoding, table_text
from .formats.books import MOST_CELLS, TALLEST, WIDEST, Book, check_extent
from .formats.files import LARGEST_FILE, File, Source
from .formats.gams import Gams, gams_book, refuse_program, where_numbers_are
from .formats.gdx import gdx_book
from .formats.har.sheets import Har
from .formats.kinds import kind_of, only_file
from .formats.ods import Ods
from .formats.xlsb import Xlsb
from .formats.xlsx import Xlsx
from .formulas import unguarded

# Labels and headings are looked for among this many lines that are not blank.
FIRST_LINES = 40
# Only a line for each cell makes a table as tall as this.
_TALL = 100_000
_LONGEST_LINE = 100_000
_WORD = re.compile(r'"[^"\n]*+"|\S++')

Cell = str | float


@dataclass(frozen=True)
class Grid:
    """Text is trimmed, an empty cell is "", and all rows are as long as the longest.

    `descriptions` are those that the file keeps apart from its cells, by label in lower case.
    """

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    is_sheet: bool = True
    descriptions: Mapping[str, str] = field(default_factory=dict)

    def place(self, row: int, column: int) -> str:
        """Only a CSV file or a sheet has cells that a user can find."""
        return self.name + f", cell {column_letters(column)}{row + 1}" * self.is_sheet

    def first_rows(self) -> list[int]:
        filled = (n for n, row in enumerate(self.rows) if row.count("") < len(row))
        return list(islice(filled, FIRST_LINES))


def column_letters(column: int) -> str:
    more, last = divmod(column, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + last)


def label(cell: Cell) -> str:
    """A cell as a name. Excel stores the code 7 as the number 7.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(source: Source) -> bool:
    return kind_of(only_file(source)) != "text"


def read_csv(source: Source, most_bytes: int = LARGEST_FILE) -> Grid:
    file = only_file(source)
    return _csv_grid(table_text(file, most_bytes), file.name)


def grid_or_book(source: Source, encoding: str | None) -> Grid | Workbook:
    """A file of any format: its one grid, or its sheets."""
    file = only_file(source)
    if kind_of(file) != "text":
        return Workbook(file, encoding)
    try:
        text = table_text(file, LARGEST_FILE, encoding, has_option=True)
    except InputError:
        # The comments of a program may be in any code page, since they are not read.
        text = "" if encoding else plain_lines(file.read().decode("ascii", "replace"))
        if not gams_book(text):
            raise
    if program := gams_book(text):
        return Workbook(file, book=program)
    refuse_program(text, file.name)
    return _csv_grid(text, file.name)


def _csv_grid(text: str, name: str) -> Grid:
    separator, rows = csv_rows(text, name)
    if (height := text.count("\n")) > _TALL:
        _check_tall(text, height, name)
    if "'" in text:
        rows = (list(map(unguarded, row)) for row in rows)
    cells = _padded(rows, name)
    # R writes no cell above the rows' names.
    if cells[0][-1] == "" and all(cells[0][:2]) and cells[0][:2] == [x[0] for x in cells[1:3]]:
        cells[0] = ["", *cells[0][:-1]]
    return Grid(name, cells, separator)


def _check_tall(text: str, height: int, name: str) -> None:
    """Refuse it from its first lines, since reading them all takes seconds and gigabytes."""
    check_extent(height, 1, name)
    first = list(islice(filter(any, csv_rows(text, name)[1]), FIRST_LINES))
    words = [sum(any(map(str.isalpha, cell)) for cell in row) for row in first]
    if len(first) == FIRST_LINES and max(words) < 3:
        raise InputError(
            f"{name} has {height:,} rows, over the limit of {_TALL:,} for a table with no "
            "headings. If each is a cell, head three columns with row, column and value."
        )


def csv_rows(text: str, path: object) -> tuple[str, Iterator[list[str]]]:
    """The separator that a text uses, and its rows."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        # Blank, not gone, so that line numbers stay true.
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = list(islice(filter(str.strip, io.StringIO(text[:2_000_000])), FIRST_LINES))
        separator = max("\t;|,", key=lambda mark: _evenness(lines, mark))
        if not _evenness(lines, separator)[0] and (width := _words_in_each(lines)):
            return " ", _parted_by_blanks(text, width, path)

    def checked(line: str) -> str:
        if len(line) > _LONGEST_LINE and (count := line.count(separator)) > _LONGEST_LINE:
            raise InputError(
                f"{path} has a line of {count:,} cells, over the limit. Is it a table?"
            )
        return line

    def rows() -> Iterator[list[str]]:
        reader = csv.reader(
            (checked(line[0]) for line in re.finditer(".+\n?|\n", text)),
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


def _words_in_each(lines: Sequence[str]) -> int:
    """Of a table that blanks part, as R writes one. It is 0 unless its rows all have as many."""
    counts = [len(_WORD.findall(line[:_LONGEST_LINE])) for line in lines]
    is_even = len(counts) > 2 and set(counts[1:]) == {counts[1]} and counts[1] - counts[0] in (0, 1)
    return counts[1] if is_even and counts[1] > 2 else 0


def _parted_by_blanks(text: str, width: int, path: object) -> Iterator[list[str]]:
    has_begun = False
    for number, line in enumerate(re.finditer(".+\n?|\n", text), 1):
        row = [each[0].strip('"') for each in islice(_WORD.finditer(line[0]), width + 1)]
        if row and has_begun and len(row) != width:
            raise InputError(
                f"{path}, line {number}, does not have {width} cells as the lines above do. Blanks "
                "part them, so write 0 in an empty cell, and quote a name of several words."
            )
        has_begun = has_begun or bool(row)
        yield row


def _evenness(lines: Sequence[str], mark: str) -> tuple[bool, float]:
    """Whether most lines split into as many cells. Decimal commas may too, so commas come last."""
    counts = sorted(re.sub(r'"[^"]*"', "", line).count(mark) for line in lines)
    usual = counts[len(counts) // 2] if counts else 0
    return usual > 0, (mark != ",") * (2 * counts.count(usual) > len(counts)) + 0.5 * (mark == ",")


class Workbook:
    """A file of several tables, whatever its format. A sheet is read only when it is asked for."""

    def __init__(
        self, source: Source, encoding: str | None = None, book: Book | None = None
    ) -> None:
        self.path = only_file(source)
        self._kind, self._cells = kind_of(self.path), dict[str, int]()
        with self._failures():
            self._book = book or _book(self.path, self._kind, encoding)
        self.part, self.sheets = self._book.part, self._book.sheets
        if not self.sheets:
            raise InputError(f"{self.path} has no sheet of cells. Is it the right file?")

    def grid(self, sheet: str) -> Grid:
        if sheet not in self.sheets:
            raise unknown_name(self.part, sheet, self.sheets, f"in {self.path}")
        name = f"{self.path}, {self.part} '{sheet}'"
        if sum(self._cells.values()) > 2 * MOST_CELLS:
            raise InputError(
                f"{name} is not read, since the file is over the limit of {2 * MOST_CELLS:,} "
                "cells. Choose one sheet."
            )
        with self._failures():
            rows = _padded(self._book.rows(sheet, name), name)
        self._cells[sheet] = len(rows) * len(rows[0])
        described = self._book.descriptions if isinstance(self._book, Gams) else {}
        return Grid(name, rows, is_sheet=self.part == "sheet", descriptions=described)

    @property
    def elsewhere(self) -> str:
        """Where a program keeps its numbers, if none of its tables is a matrix."""
        return where_numbers_are(self._book.source) if isinstance(self._book, Gams) else ""

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except (InputError, WalrasWarning):
            raise
        except Exception as error:  # Damage shows as whatever a library's parsers raise.
            raise InputError(
                f"{self.path} is no readable .{self._kind} file ({error!s:.200}). Save it again."
            ) from error


def _book(file: File, kind: str, encoding: str | None) -> Book:
    if encoding is not None:
        check_encoding(encoding)
        if kind != "xls":  # Excel 95 and older kept text in a code page.
            raise InputError(f"{file} is a .{kind} file, which needs no encoding. Name none.")
    if kind == "xls":
        from .formats.xls import Xls

        return Xls(file, encoding)
    readers: dict[str, Callable[[File], Book]] = {
        "xlsx": Xlsx,
        "xlsb": Xlsb,
        "ods": Ods,
        "gdx": gdx_book,
        "har": Har,
    }
    return readers[kind](file)


def _padded(rows: Iterable[Sequence[Any]], name: str) -> list[list[Cell]]:
    kept: list[list[Cell]] = []
    blank: list[Cell] = []
    width = height = seen = 0
    for row in rows:
        cells = [_cell(each) for each in row]
        while cells and cells[-1] == "":
            cells.pop()
        kept.append(cells or blank)
        if cells:
            width, height = max(width, len(cells)), len(kept)
        # Blank cells take no memory, but they do take time.
        seen += len(row) + 4
        if width > WIDEST or width * height > MOST_CELLS or seen > 4 * MOST_CELLS:
            check_extent(len(kept), max(width, seen // len(kept) - 4), name)
        if len(kept) > TALLEST:
            check_extent(len(kept), width, name)
    if width == 0:
        raise InputError(f"{name} is empty. Is it the right file?")
    del kept[height:]
    for cells in kept:
        cells += [""] * (width - len(cells))
    return kept


def _cell(value: Any) -> Cell:
    if type(value) in (int, float) and math.isfinite(value):
        return float(value)
    return "" if value is None else str(value).strip().strip("\ufeff\u200b")


def heading(cell: Cell) -> str:
    """As headings are compared: "Row account" is row_account."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", label(cell)).lower())


def records(grid: Grid, columns: dict[str, str], needed: int) -> tuple[int, dict[str, int]] | None:
    """The header row and each column's place, where the first `needed` columns are all there.

    `columns` maps each column's name to a pattern of its spellings.
    """
    for number in grid.first_rows():
        names = list(map(heading, grid.rows[number]))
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
