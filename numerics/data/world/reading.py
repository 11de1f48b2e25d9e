"""Opening a multi-region table: the OECD's ICIO files, a long CSV file, or a pymrio system."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ....common.errors import InputError, as_typed, warn
from ..code_pages import table_text
from ..grids import Grid, column_letters, csv_rows, is_workbook, records
from ..labels import listed
from ..numbers import decimal_mark, is_number, numbers
from ..options import Reading
from .doubts import check_plausible, check_rates
from .embedded import world_table
from .ledger import Ledger, final_use, gaps
from .long_form import COLUMNS, read_long
from .mrio import from_pymrio, saved_system
from .table import WorldTable
from .totals import check_final_uses, check_no_totals

LARGEST_FILE = 500_000_000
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


def read_world(
    source: Any = None, *, balance: bool = False, decimal: str | None = None
) -> WorldTable:
    """Read a world input-output table: what each region's sectors sell to each other's.

    Args:
        source: A CSV file in the OECD's ICIO layout or in long form, a pymrio system, or a folder
            that pymrio saved. By default, the embedded table.
        balance: Whether the sum of each row stands as its output. Otherwise a row or column that
            misses its stated output is refused.
        decimal: "." or ",", where 1.234 could mean two things.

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
    elif isinstance(source, str | Path):
        table = _read_path(Path(source), balance, decimal)
    else:
        table = from_pymrio(source, "A pymrio system.")
    check_plausible(table, name)
    return table


def _read_path(path: Path, balance: bool, decimal: str | None) -> WorldTable:
    if path.is_dir():
        return from_pymrio(saved_system(path), f"{path}, read by pymrio.")
    if is_workbook(path):
        raise InputError(f"{path} is a zip archive or a workbook. Unpack it, or save it as CSV.")
    text = table_text(path, LARGEST_FILE)
    separator, rows = csv_rows(text, path)
    head = [[cell.strip() for cell in row] for row in islice(rows, 40)]
    lines: Iterable[tuple[int, list[str]]] = enumerate(chain(head, rows), 1)
    if len(text) > _SHOWS_PROGRESS:
        from tqdm import tqdm

        lines = tqdm(
            lines,
            f"Reading {path.name}",
            text.count("\n"),
            unit=" rows",
            leave=False,
            file=sys.stderr,
            mininterval=0.5,
        )
    if found := records(Grid(str(path), [list(row) for row in head]), COLUMNS, 5):
        flows = islice(lines, found[0] + 1, None)
        return read_long(flows, head[found[0]], found[1], str(path), separator, decimal)
    return _Icio(str(path), separator, decimal).read(iter(lines), balance)


def prepared(data: Any, reading: Reading) -> WorldTable:
    table = read_world(data, balance=reading.balance, decimal=reading.decimal)
    return table.aggregate(reading.mapping) if reading.mapping else table


def _node(label: str) -> tuple[str, str] | None:
    region, _, sector = label.partition("_")
    if final_use(region) and not final_use(sector):  # The 2016 edition writes HFCE_AUS.
        region, sector = sector, region
    return (_PARTS.get(region, region), sector) if region and sector else None


def _is_margin(label: str) -> bool:
    """Whether a row is of payments or of totals, which may stop short of the final uses."""
    return any(each.fullmatch(label.strip().upper()) for each in (_PAYMENTS, _OUTPUT))


class _Icio:
    def __init__(self, name: str, separator: str, decimal: str | None) -> None:
        self.name, self.separator, self.decimal = name, separator, decimal
        self.unused: dict[int, str] = {}

    def read(self, lines: Iterator[tuple[int, list[str]]], balance: bool) -> WorldTable:
        header = self._header(lines)
        side = next(
            (n for n, name in enumerate(header) if not (_node(name) or _OUTPUT.fullmatch(name))),
            None,
        )
        if side is None:
            raise InputError(f"{self.name} has no column of row labels. Add it.")
        places = [n for n, name in enumerate(header) if _node(name)]
        users = [_node(header[n]) or ("", "") for n in places]
        totals = [n for n, name in enumerate(header) if _OUTPUT.fullmatch(name)][:1]
        ledger = Ledger.for_users(users, self.name)
        columns = {header[n]: k for k, n in enumerate(places) if not final_use(users[k][1])}
        stated, paid, costs = {}, None, np.zeros(len(places))
        finals, bought = [k for k, (_, use) in enumerate(users) if final_use(use)], []
        sums: dict[str, float] = {}
        outputs: dict[str, float] = {}
        for line, label, values in self._values(lines, header, side, places + totals):
            if _PAYMENTS.fullmatch(label):
                paid = values[: len(places)] + (0 if paid is None else paid)
            elif label in columns and label not in sums:
                ledger.add(*users[columns[label]], values[: len(places)])
                costs += values[: len(places)]
                bought.append(values[finals])
                sums[label] = values[: len(places)].sum()
                stated[label] = values[-1] if totals else sums[label]
            elif _OUTPUT.fullmatch(label):
                outputs = {k: values[n] for k, n in columns.items() if values[n]}
            else:
                flaw = "is there twice" if label in sums else "has no column"
                raise InputError(
                    f"{self.name}, line {line}: the row '{label}' {flaw}. Correct that."
                )
        if missing := [label for label in columns if label not in sums]:
            raise InputError(
                f"{self.name}: the column '{missing[0]}' has no row. Is the file whole?"
            )
        check_final_uses([users[k] for k in finals], np.array(bought), self.name)
        check_no_totals(table := ledger.table(f"{self.name}."), self.name)
        spent = {k: costs[n] + paid[n] for k, n in columns.items()} if paid is not None else stated
        # The row of outputs must agree too, and may be the only statement of them.
        off = gaps("row", sums, stated) or gaps("row", sums, stated | outputs)
        off += gaps("column", spent, stated)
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

    def _header(self, lines: Iterator[tuple[int, list[str]]]) -> list[str]:
        for line, row in islice(lines, 40):
            header = [cell.strip().upper() for cell in row]
            if sum(bool(_node(name)) for name in header) > 1:
                named = [name for name in header if _node(name)]
                if len(set(named)) < len(named):
                    twice = next(name for name in named if named.count(name) > 1)
                    raise InputError(
                        f"{self.name}, line {line}: the column '{twice}' is there twice. Delete "
                        "one."
                    )
                return header
        raise InputError(
            f"{self.name} is no multi-region table. Head its columns REGION_SECTOR as the OECD "
            "does, or origin, product, destination, user and value."
        )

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
        first = list(islice(filled, 200_000 // len(header) + 1))

        def where(line: int, row: list[str], n: int) -> str:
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

        sample = [cell.strip() for line, row in first for cell in cells(line, list(row))]
        size = len(places)
        mark: str | None = decimal_mark(
            sample, lambda n: where(*first[n // size], n % size), self.separator, self.decimal
        )
        if not any("." in cell or "," in cell for cell in sample):
            mark = self.decimal  # Whole numbers say nothing of the marks further down.
        for line, row in chain(first, filled):
            values = numbers(cells(line, row), lambda n: where(line, row, n), self.separator, mark)  # noqa: B023
            yield line, row[side].strip().upper(), values
