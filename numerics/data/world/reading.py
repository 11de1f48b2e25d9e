"""Opening a multi-region table: the OECD's ICIO files, other CSV files, or a pymrio system."""

from __future__ import annotations

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any

import numpy as np

from ....common.calls import checks_arguments
from ....common.errors import InputError, as_typed, warn
from ..code_pages import table_text
from ..formats.files import File, opened
from ..formats.kinds import kind_of, only_file
from ..grids import FIRST_LINES, Cell, Grid, Workbook, column_letters, csv_rows, records
from ..gtap.extract import extract, is_database
from ..gtap.tables import world_table as table_of
from ..labels import listed
from ..marks import by_balance
from ..numbers import is_number, row_by_row
from ..options import Reading
from .doubts import check_plausible, check_rates
from .embedded import world_table
from .ledger import DISCREPANCY, Ledger, final_use, gaps
from .long_form import COLUMNS, read_long
from .mrio import from_pymrio
from .table import WorldTable
from .totals import check_final_uses, check_no_totals

LARGEST_FILE, MOST_LINES = 500_000_000, 10_000_000
_SHOWS_PROGRESS = 5_000_000
_OUTPUT = re.compile(r"OUT(PUT)?|TOTAL")
_PAYMENTS = re.compile(r"TLS|VA|VALU|VA\+TAXSUB|(\w+_)?TAX(SUB|ES)")
# The extended tables split these two economies by kind of firm.
_PARTS = {
    "CN1": "CHN",
    "CN2": "CHN",
    "CN3": "CHN",
    "CN4": "CHN",
    "MX1": "MEX",
    "MX2": "MEX",
    "MX3": "MEX",
}


@checks_arguments()
def read_world(
    source: Any = None,
    *,
    balance: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> WorldTable:
    """Read a world input-output table: what each region's sectors sell to each other's.

    Args:
        source: A CSV file with a region and a sector in each label, such as the OECD's ICIO, or in
            long form; a pymrio system; a folder that pymrio or MARIO saved; or a GTAP database. A
            file or a folder may be zipped. By default, the embedded table.
        balance: Whether the sum of each row stands as its output. Otherwise a row or column that
            misses its stated output is refused.
        decimal: "." or ",", where 1.234 could mean two things.
        encoding: The code page of text that is not UTF-8, such as "gbk", "cp932" or "cp1251".

    Returns: A `WorldTable`, for `walras.load("world", table)`.

    >>> import walras
    >>> table = walras.read_world()
    >>> len(table.regions), len(table.sectors)
    (80, 50)
    """
    if source is None:
        return world_table()
    name = str(source) if isinstance(source, str | Path) else "the table"
    if isinstance(source, WorldTable):
        check_rates(table := source, name)
        check_no_totals(table, name)
    elif is_database(source):
        reading = Reading(balance=balance, decimal=decimal, encoding=encoding)
        table = table_of(extract(source, reading, with_co2=True).by_product().summed())
    elif isinstance(source, str | Path):
        table = _read_path(Path(source), balance, decimal, encoding)
    else:
        table = from_pymrio(source, "A pymrio system.")
    check_plausible(table, name)
    return table


def _read_path(path: Path, balance: bool, decimal: str | None, encoding: str | None) -> WorldTable:
    files = _files(path)
    if any(name.endswith("file_parameters.json") for name in files):
        from .saved import saved_system

        return from_pymrio(saved_system(files, path), f"{path}, which pymrio saved.")
    if path.is_dir() or {"Z", "Y"} <= {Path(name).stem for name in files}:
        from .labelled import read_two, two_files

        flows, final = (_text(each, encoding) for each in two_files(files, path))
        return read_two(flows, final, str(path), decimal)
    text = _text(file := only_file(path), encoding)
    # Only a table that states its outputs is refused when it does not balance.
    return by_balance(lambda mark: _read_text(text, file.name, balance, mark), lambda _: 0, decimal)


def _files(path: Path) -> dict[str, File]:
    """Those of a folder or of a zip archive."""
    if path.is_dir():
        found = (each for depth in ("*", "*/*", "*/*/*") for each in path.glob(depth))
        return {each.relative_to(path).as_posix(): opened(each) for each in found if each.is_file()}
    return file.members() if kind_of(file := opened(path)) == "zip" else {}


def _text(file: File, encoding: str | None) -> str:
    text = (
        _sheet_text(file)
        if kind_of(file) != "text"
        else table_text(file, LARGEST_FILE, encoding, has_option=True)
    )
    if (height := text.count("\n")) > MOST_LINES:
        raise InputError(
            f"{file} has {height:,} rows, over the limit of {MOST_LINES:,}. Aggregate it first."
        )
    return text


def _sheet_text(file: File) -> str:
    if (kind := kind_of(file)) in ("har", "gdx"):
        raise InputError(f"{file} is a .{kind} file, from which no world table is read. Bring CSV.")
    book, text = Workbook(file), io.StringIO()
    if len(book.sheets) > 1:
        warn(f"Only the first sheet of {file}, '{book.sheets[0]}', is read.")
    csv.writer(text, lineterminator="\n").writerows(book.grid(book.sheets[0]).rows)
    return text.getvalue()


def _read_text(text: str, name: str, balance: bool, decimal: str | None) -> WorldTable:
    separator, rows = csv_rows(text, name)
    numbered = dropwhile(lambda each: not any(each[1]), enumerate(rows, 1))
    head = [(n, [cell.strip() for cell in row]) for n, row in islice(numbered, FIRST_LINES)]
    lines: Iterable[tuple[int, list[str]]] = chain(head, numbered)
    if len(text) > _SHOWS_PROGRESS:
        from tqdm import tqdm

        lines = tqdm(
            lines,
            f"Reading {Path(name).name}",
            text.count("\n"),
            unit=" rows",
            leave=False,
            file=sys.stderr,
            mininterval=0.5,
        )
    above: list[Cell] = []
    first = [above] * (head[0][0] - 1 if head else 0) + [list(row) for _, row in head]
    if found := records(Grid(name, first), COLUMNS, 5):
        place = found[0] + 1 - head[0][0]
        flows = islice(lines, place + 1, None)
        return read_long(flows, head[place][1], found[1], name, separator, decimal)
    from .labelled import read_labelled

    for place, (line, row) in enumerate(head):
        if header := _icio_header(row, f"{name}, line {line}"):
            rest = islice(lines, place + 1, None)
            try:
                return _Icio(name, separator, decimal).read(header, rest, balance)
            except _Unmatched as error:
                with suppress(InputError):
                    return read_labelled(text, name, decimal)
                raise error from None
    return read_labelled(text, name, decimal)


def prepared(data: Any, reading: Reading) -> WorldTable:
    table = read_world(
        data, balance=reading.balance, decimal=reading.decimal, encoding=reading.encoding
    )
    return table.aggregate(reading.mapping) if reading.mapping else table


def _node(label: str) -> tuple[str, str] | None:
    region, _, sector = label.partition("_")
    if final_use(region) and not final_use(sector):  # The 2016 edition writes HFCE_AUS.
        region, sector = sector, region
    return (_PARTS.get(region, region), sector) if region and sector else None


def _icio_header(row: list[str], place: str) -> list[str]:
    """The row in capitals, if it is the OECD's header with its final uses."""
    header = [cell.upper() for cell in row]
    nodes = [(name, node) for name in header if (node := _node(name))]
    buyers = {region for _, (region, use) in nodes if final_use(use)}
    if not any(region in buyers and not final_use(use) for _, (region, use) in nodes):
        return []
    name, count = Counter(name for name, _ in nodes).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: the column '{name}' is there twice. Delete one.")
    return _with_stocks(header)


def _with_stocks(header: list[str]) -> list[str]:
    """INV is the change in stocks. After its region it may be a sector, up to the final uses."""
    finals, renamed = set(), []
    for name in header:
        if (node := _node(name)) and final_use(node[1]):
            finals.add(node[0])
        if name.startswith("INV_"):
            name = f"{name[4:]}_INVNT"
        elif node and node[1] == "INV" and node[0] in finals:
            name += "NT"
        renamed.append(name)
    return renamed


def _is_margin(label: str) -> bool:
    """Whether a row is of payments or of totals, which may stop short of the final uses."""
    return any(each.fullmatch(label.strip().upper()) for each in (_PAYMENTS, _OUTPUT))


class _Unmatched(InputError):
    """A label is on one side only, as a final use or a payment in other words would be."""


class _Icio:
    def __init__(self, name: str, separator: str, decimal: str | None) -> None:
        self.name, self.separator, self.decimal = name, separator, decimal
        self.unused: dict[int, str] = {}

    def read(
        self, header: list[str], lines: Iterator[tuple[int, list[str]]], balance: bool
    ) -> WorldTable:
        unsold = [n for n, name in enumerate(header) if DISCREPANCY.fullmatch(name)]
        side = next(
            (
                n
                for n, name in enumerate(header)
                if not (_node(name) or _OUTPUT.fullmatch(name) or n in unsold)
            ),
            None,
        )
        if side is None:
            raise InputError(f"{self.name} has no column of row labels. Add it.")
        places = [n for n, name in enumerate(header) if _node(name) and n not in unsold]
        users = [_node(header[n]) or ("", "") for n in places]
        totals = [n for n, name in enumerate(header) if _OUTPUT.fullmatch(name)][:1]
        ledger = Ledger.for_users(users, self.name)
        columns = {header[n]: k for k, n in enumerate(places) if not final_use(users[k][1])}
        stated, paid, costs = {}, None, np.zeros(len(places))
        finals, bought = [k for k, (_, use) in enumerate(users) if final_use(use)], []
        sums: dict[str, float] = {}
        discrepancies = []
        outputs: dict[str, float] = {}
        for line, label, values in self._values(lines, header, side, places + unsold + totals):
            if _PAYMENTS.fullmatch(label):
                paid = values[: len(places)] + (0 if paid is None else paid)
            elif label in columns and label not in sums:
                ledger.add(*users[columns[label]], values[: len(places)])
                costs += values[: len(places)]
                bought.append(values[finals])
                sums[label] = values[: len(places) + len(unsold)].sum()
                discrepancies.append(values[len(places) : len(places) + len(unsold)].sum())
                stated[label] = values[-1] if totals else sums[label]
            elif _OUTPUT.fullmatch(label):
                outputs = {k: values[n] for k, n in columns.items() if values[n]}
            else:
                flaw = "is there twice" if label in sums else "has no column"
                raise _Unmatched(
                    f"{self.name}, line {line}: the row '{label}' {flaw}. Correct that."
                )
        if missing := [label for label in columns if label not in sums]:
            raise _Unmatched(
                f"{self.name}: the column '{missing[0]}' has no row. Is the file whole?"
            )
        check_final_uses([users[k] for k in finals], np.array(bought), self.name)
        check_no_totals(table := ledger.table(f"{self.name}."), self.name)
        spent = {k: costs[n] + paid[n] for k, n in columns.items()} if paid is not None else stated
        # The row of outputs must agree too, and may be the only statement of them.
        off = gaps("row", sums, stated) or gaps("row", sums, stated | outputs)
        off += gaps("column", spent, stated)
        if any(discrepancies):
            warn(
                f"{self.name}: the column '{header[unsold[0]]}' is left out: its discrepancies, "
                f"{sum(discrepancies):.7g} in all, are no region's purchases."
            )
        if self.unused:
            warn(
                f"{self.name}: the column {listed(self.unused.values())} is left out. To count "
                "one, head it REGION_SECTOR, or with a final use such as USA_HFCE."
            )
        if off and not balance:
            raise InputError(
                "\n".join([f"{self.name} does not balance in {len(off)} places:", *off[:5]])
                + "\nCorrect them, or take each row's sum as its output with "
                + as_typed("balance=True.", "--balance.")
            )
        notes = ["Each row's sum is taken as its output." * bool(off)]
        if parts := sorted({name.partition("_")[0] for name in columns} & set(_PARTS)):
            notes.append(f"These are joined to their countries: {', '.join(parts)}.")
        if paid is not None and (taxes := np.delete(paid, list(columns.values()))).any():
            notes.append(f"Net taxes of {taxes.sum():.7g} on final uses are left out.")
        return table.noted(" ".join(filter(None, notes)))

    def _values(
        self,
        lines: Iterator[tuple[int, list[str]]],
        header: list[str],
        side: int,
        places: Sequence[int],
    ) -> Iterator[tuple[int, str, np.ndarray]]:
        # A line of one cell is a note, unless it is the row of an empty sector.
        filled = (
            (n, row)
            for n, row in lines
            if len(row) - row.count("") > 1
            or (len(row) > side and row[side] in header and row[side])
        )
        others = sorted(set(range(len(header))) - {side, *places})

        def where(numbered: tuple[int, list[str]], n: int) -> str:
            line, row = numbered
            cell = f"{column_letters(places[n])}{line}"
            return f"{self.name}, cell {cell} (row '{row[side]}', column '{header[places[n]]}')"

        def cells(line: int, row: list[str]) -> list[str]:
            if len(row) < len(header) - 1 or any(row[len(header) :]):
                raise InputError(
                    f"{self.name}, line {line}, has {len(row)} cells, but the header has "
                    f"{len(header)}. Is the file whole?"
                )
            if len(row) < len(header) and _node(header[-1]) and not _is_margin(row[side]):
                warn(
                    f"{self.name}, line {line}, is a cell short, so its '{header[-1]}' is taken as "
                    "0. Check that no cell before it is missing."
                )
            row.append("")
            for n in others:
                if is_number(cell := row[n].strip()) and cell.strip("0.,"):
                    self.unused[n] = f"{column_letters(n)} ('{header[n]}')"
            return [row[n] for n in places]

        rows = ((each, cells(*each)) for each in filled)
        for (line, row), values in row_by_row(rows, where, self.separator, self.decimal):
            yield line, row[side].strip().upper(), values
