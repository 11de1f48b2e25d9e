"""Excel's workbooks up to 2003, through xlrd."""

from __future__ import annotations

import io
from typing import Any

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from .books import Rows, as_date, check_extent, locked
from .files import File
from .kinds import unreadable


class Xls:
    part = "sheet"

    def __init__(self, file: File, encoding: str | None) -> None:
        content = file.read()
        if content.startswith(SIGNATURE):
            content = _workbook_stream(content, file)
        try:
            self._book = xlrd.open_workbook(
                file_contents=content,
                logfile=io.StringIO(),
                encoding_override=encoding,
                on_demand=True,
                ragged_rows=True,
            )
        except xlrd.XLRDError as error:
            raise locked(file) if "encrypted" in str(error) else error from None
        self.sheets: list[str] = self._book.sheet_names()

    def rows(self, sheet: str, name: str) -> Rows:
        cells = self._book.sheet_by_name(sheet)
        if self._book.on_demand:
            self._book.unload_sheet(sheet)
        check_extent(cells.nrows, cells.ncols, name)
        return (
            list(map(self._value, cells.row_types(n), cells.row_values(n)))
            for n in range(cells.nrows)
        )

    def _value(self, kind: int, value: Any) -> Any:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#ERROR")
        if kind == xlrd.XL_CELL_DATE:
            return as_date(value, self._book.datemode == 1)
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value


def _workbook_stream(content: bytes, file: File) -> bytes:
    """Microsoft's container also holds Word's documents, and any workbook with a password."""
    container = _Container(content, logfile=io.StringIO())
    names = {entry.name for entry in container.dirlist}
    if "EncryptedPackage" in names:
        raise locked(file)
    for name in ("Workbook", "Book"):
        if stream := container.get_named_stream(name):
            return stream
    kind = "a Word document" if "WordDocument" in names else "an Office file with no workbook in it"
    raise unreadable(file, kind)


class _Container(CompDoc):
    def _get_stream(
        self, mem: Any, base: int, chain: Any, size: int, start: int, *rest: Any, **named: Any
    ) -> bytes:
        # xlrd would follow a ring of short sectors until memory ran out.
        sector, count = start, 0
        while 0 <= sector < len(chain):
            sector, count = chain[sector], count + 1
            if count > len(chain):
                raise ValueError("its sectors form a ring")
        return super()._get_stream(mem, base, chain, size, start, *rest, **named)
