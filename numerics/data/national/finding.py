"""Searching a file, a folder or an archive, and their sheets, for a country's table."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from ....common.errors import InputError, as_typed, warn
from ..formats.books import WIDEST, NoMatrix
from ..formats.files import LARGEST_FILE, LARGEST_UNPACKED, File, Source, opened
from ..formats.gams import Gams
from ..formats.kinds import data_files, kind_of, name_one
from ..grids import Grid, Workbook, grid_or_book
from ..labels import listed
from ..marks import NEARLY_BALANCED, by_balance, point_of_thousands
from ..numbers import check_decimal, is_number
from .frames import descriptions, find, with_row_names
from .instead import a_program, several_regions, signed_flows
from .long import direction, find_long, read_long
from .matrices import holds_shares, one_matrix
from .matrix import Sam, check_size
from .offices.choosing import Sheet, read_by_structure, read_tables
from .ordered import with_the_rows_names
from .slices import one_slice
from .square import IF_AN_OFFICES, read_square
from .structure import UNKNOWN

# The word, as in "Micro SAM", "sam2015" and "MicroSAM", and not the start of "Sample".
_SAM_SHEET = re.compile(r"(?<![A-Za-z])[Ss]am(?![a-z])|SAM(?![A-Z])")
_SHEETS_SHOWN = 6
# In a folder, the later kinds are opened only if the earlier hold no matrix.
_ENDINGS = (".csv .tsv .xlsx .xlsm", ".xls .xlsb .ods .gms .inc .gdx .har .zip .gz")
_MOST_SEARCHED = 100


class Found(NamedTuple):
    """A matrix, which may have no roles yet, with its file and what that says of its accounts."""

    path: Path
    sam: Sam
    descriptions: Mapping[str, str] = {}


def find_sam(
    path: Path, sheet: str | None, select: str | None, decimal: str | None, encoding: str | None
) -> Found:
    check_decimal(decimal)
    try:
        return _search(path, sheet, select, decimal, encoding)
    except InputError:
        if path.is_file() and (words := a_program(path)):
            raise NoMatrix(words) from None
        raise


def _search(
    path: Path, sheet: str | None, select: str | None, decimal: str | None, encoding: str | None
) -> Found:
    """An office's tables, which may span sheets and files, or else one matrix."""
    is_one = not path.is_dir() and kind_of(opened(path)) != "zip"
    books = {opened(path): grid_or_book(path, encoding)} if is_one else _books(path, encoding)
    sheets = [x for file, book in books.items() for x in _sheets(file, book, len(books) > 1)]
    lone = sheets[0].grid if len(sheets) == 1 else None
    if lone and (words := signed_flows(lone)):
        raise NoMatrix(words)
    suspect = point_of_thousands(lone) if lone else ""
    read = partial(read_tables, sheets, sheet, select)
    if sam := by_balance(read, lambda each: _gap(each) if each else 1, decimal, suspect):
        if lone and (words := several_regions(lone)):
            warn(f"{words} Here they are one economy.")
        only = next(iter(books)).path if path.is_dir() and len(books) == 1 else None
        return Found(only or path, sam)
    if path.is_dir():
        path, grid = _only_table(path, books, sheet, encoding)
    else:
        grid = _of_book(*books.popitem(), sheet) if is_one else _grid(path, sheet, encoding)
    suspect = suspect if is_one and len(sheets) == 1 else point_of_thousands(grid)
    try:
        sam = by_balance(lambda mark: _from_grid(grid, mark, select), _gap, decimal, suspect)
    except InputError:
        if select is None and (sam := _turned_table(grid, decimal)):
            return Found(path, sam)
        if words := several_regions(grid):
            raise NoMatrix(words) from None
        if select is None and (sam := read_by_structure(grid, decimal)):
            return Found(path, sam)
        if not (renamed := with_the_rows_names(grid, decimal)):
            raise
        grid = renamed
        sam = by_balance(lambda mark: _from_grid(grid, mark, select), _gap, decimal, suspect)
    return Found(path, sam, descriptions(grid, sam.accounts))


def _turned_table(grid: Grid, decimal: str | None) -> Sam | None:
    """An input-output table whose rows are the buyers, if it then balances."""
    if len(grid.rows) > WIDEST:
        return None
    turned = replace(grid, rows=[*map(list, zip(*grid.rows, strict=True))], is_sheet=False)
    read = partial(read_tables, [Sheet(grid.name, "", lambda: turned)], None, None, decimal)
    trial = None
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        trial = read()
    if not (trial and _gap(trial) < NEARLY_BALANCED and (sam := read())):
        return None
    note = "Its rows are the buyers, since its sums agree far better that way, so it is transposed."
    warn(f"{grid.name}. {note}")
    return sam.noted(note)


def _books(path: Path, encoding: str | None) -> dict[File, Grid | Workbook]:
    """The files of a folder or an archive that open. The search for one matrix names the others."""
    if path.is_dir():
        files = [opened(each) for each in next(filter(None, _by_ending(path)), [])]
    else:
        files = list(data_files(opened(path)).values())
    if _are_too_many(files, LARGEST_UNPACKED if path.is_dir() else LARGEST_FILE):
        return {}
    books = {}
    for file in files:
        with contextlib.suppress(InputError):
            books[file] = grid_or_book(file, encoding)
    return books


def _are_too_many(files: Collection[File], most_bytes: int) -> bool:
    """Whether the user must name one, since opening them all would take too much memory."""
    sizes = accumulate(each.size(LARGEST_UNPACKED) for each in files)
    return len(files) > _MOST_SEARCHED or any(total > most_bytes for total in sizes)


def _sheets(file: File, book: Grid | Workbook, is_one_of_many: bool) -> list[Sheet]:
    stem = Path(file.name).stem
    if isinstance(book, Grid):
        return [Sheet(file.name, stem, lambda: book)]
    # Both searches look at the same sheets, and reading one may take seconds.
    book.grid = cache(book.grid)  # type: ignore[method-assign]
    prefix = f"{stem}: " * is_one_of_many
    return [
        Sheet(file.name, prefix + name, partial(book.grid, name), bool(_SAM_SHEET.search(name)))
        for name in book.sheets
    ]


def _by_ending(folder: Path) -> list[list[Path]]:
    paths = sorted(folder.iterdir())
    return [[x for x in paths if x.suffix.lower() in endings.split()] for endings in _ENDINGS]


def _only_table(
    folder: Path, books: Mapping[File, Grid | Workbook], sheet: str | None, encoding: str | None
) -> tuple[Path, Grid]:
    """The `books` are open already, which may have taken seconds."""
    known = {file.path: (file, book) for file, book in books.items() if kind_of(file) != "zip"}
    for paths in _by_ending(folder):
        found = {}
        for path in paths:
            with contextlib.suppress(NoMatrix):
                grid = (
                    _of_book(*known[path], sheet) if path in known else _grid(path, sheet, encoding)
                )
                if _size(grid):
                    found[path] = grid
        if found:
            break
    if len(found) != 1:
        names = f": {listed(each.name for each in found)}" * bool(found)
        advice = "Name one file." + IF_AN_OFFICES * (not found)
        raise InputError(f"The folder {folder} holds {len(found)} matrices{names}. {advice}")
    return found.popitem()


def _in_archive(archive: File, sheet: str | None, encoding: str | None) -> Grid:
    files = data_files(archive)
    if len(files) == 1:
        return _sheet(*files.values(), sheet=sheet, encoding=encoding)
    if _are_too_many(files.values(), LARGEST_FILE):
        raise name_one(archive, files)
    found, failures = {}, []
    for name, file in files.items():
        try:
            if _size(grid := _sheet(file, sheet=sheet, encoding=encoding)):
                found[name] = grid
        except NoMatrix:
            continue
        except InputError as error:
            failures.append(error)
    if len(found) > 1:
        raise name_one(archive, {name: files[name] for name in found})
    if not found:
        raise failures[0] if failures else _no_matrix(archive.name)
    ((name, grid),) = found.items()
    others = listed(each for each in files if each != name)
    warn(" ".join([f"{files[name]} is read, and not {others}.", *map(str, failures[:1])]))
    return grid


def _grid(source: Source, sheet: str | None, encoding: str | None) -> Grid:
    if kind_of(file := opened(source)) == "zip":
        return _in_archive(file, sheet, encoding)
    return _sheet(file, sheet=sheet, encoding=encoding)


def _sheet(file: File, *, sheet: str | None, encoding: str | None) -> Grid:
    return _of_book(file, grid_or_book(file, encoding), sheet)


def _of_book(file: File, book: Grid | Workbook, sheet: str | None) -> Grid:
    if isinstance(book, Grid):
        if sheet is not None:
            option = as_typed("the argument sheet", "--sheet")
            raise InputError(f"{file} is no Excel file, so it has no sheets. Drop {option}.")
        return book
    if sheet is None and (len(book.sheets) != 1 or book.part == Gams.part):
        return _largest_sheet(book)
    return book.grid(book.sheets[0] if sheet is None else sheet)


def _largest_sheet(book: Workbook) -> Grid:
    """First among the sheets that are called SAM. Those passed over are told."""
    likely = [name for name in book.sheets if _SAM_SHEET.search(name)]
    option, blank, failures = as_typed("the argument sheet", "--sheet"), set(), []
    shares = []
    for sheets in (likely, [name for name in book.sheets if name not in likely]):
        sized = []
        for name in sheets:
            try:
                grid = book.grid(name)
                if words := signed_flows(grid):
                    raise NoMatrix(words)
                if not any(is_number(cell) for row in grid.rows for cell in row):
                    blank.add(name)
                if name not in likely and holds_shares(grid):
                    shares.append(f"'{name}'")
                else:
                    sized.append((_size(grid), name, grid))
            except InputError as error:
                if " is empty." in str(error):
                    blank.add(name)
                else:
                    failures.append(error)
        if chosen := _largest(book, sized):
            name, grid = chosen
            if others := [f"'{each}'" for each in book.sheets if each not in {name, *blank}]:
                shown = ", ".join(others[:_SHEETS_SHOWN]) + ", ..." * (len(others) > _SHEETS_SHOWN)
                told = f"{grid.name} is read, and not {shown}. Choose a {book.part} with {option}."
                warn(" ".join([told, *map(str, failures[:1])]))
            return grid
    flaw = f"The cells of {listed(shares)} are shares, and not payments. " * bool(shares)
    raise failures[0] if failures else _no_matrix(str(book.path), book.elsewhere, flaw)


def _largest(book: Workbook, sized: list[tuple[int, str, Grid]]) -> tuple[str, Grid] | None:
    sized.sort(key=lambda each: -each[0])
    if len(sized) > 1 and sized[0][0] == sized[1][0] > 0:
        in_python = f" in a command, or here with sheet={sized[0][1]!r}"
        raise InputError(
            f"{book.path} has matrices of one size, in the {book.part}s '{sized[0][1]}' and "
            f"'{sized[1][1]}'. Choose one with --sheet{as_typed(in_python, '')}."
        )
    return sized[0][1:] if sized and sized[0][0] else None


def _size(grid: Grid) -> int:
    if long := find_long(grid):
        return len({row[long[1]["row"]] for row in grid.rows})
    frame = find(grid)
    return frame.size if frame else 0


def _no_matrix(name: str, remedy: str = "", flaw: str = "") -> NoMatrix:
    remedy = remedy or (
        "Give the rows and the columns the same account names, or head three columns with row, "
        "column and value, where the column pays the row. An input-output table needs names on "
        "both sides, with its final uses and its value added."
    )
    return NoMatrix(f"{name} holds no matrix. {flaw}{remedy}")


def _gap(sam: Sam) -> float:
    return sum(abs(got - paid) for _, got, paid in sam.imbalances()) / (abs(sam.flows).sum() or 1)


def _from_grid(grid: Grid, decimal: str | None, select: str | None) -> Sam:
    note = ""
    if long := find_long(grid):
        note = direction(grid, *long)
        grid = one_slice(grid, *long, select)
        accounts, flows = read_long(grid, *long, decimal)
    elif frame := find(grid) or with_row_names(grid):
        frame = one_matrix(frame, select, decimal)
        grid = frame.grid
        check_size(frame.size, grid.name)
        accounts, flows = read_square(frame, decimal)
    else:
        raise _no_matrix(grid.name)
    if not flows.any():
        raise InputError(f"{grid.name} has labels but no numbers. Is it the right file?")
    return Sam(tuple(accounts), flows, (UNKNOWN,) * len(accounts), f"{grid.name}.{note}")
