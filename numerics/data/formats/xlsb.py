"""Excel's binary workbooks: zipped lists of records, which Microsoft's [MS-XLSB] describes."""

from __future__ import annotations

import posixpath
import re
import struct
from collections.abc import Iterator
from typing import Any

from .books import Rows, as_date, check_extent
from .files import File

_ROW, _STRING, _SHEET, _FIRST_ROW_NEXT, _NO_MORE_ROWS = 0, 19, 156, 145, 146
_SETTINGS, _FORMAT, _STYLE, _CELL_STYLES_NEXT = 153, 44, 47, 617
# A cell's record, by what it holds. Formulas keep their last result in the same way.
_PACKED, _SHARED = (2,), (7,)
_ERRORS, _TRUTHS, _REALS, _TEXTS, _RICH_TEXT = (3, 11), (4, 10), (5, 9), (6, 8), 62
# These are records 1 to 7 without a column, which is then the next one.
_SHORT = range(12, 19)
_LONGEST_FORMAT = 255
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}


class Xlsb:
    part = "sheet"

    def __init__(self, file: File) -> None:
        self._archive = file.checked_archive()
        self._parts = {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}
        links = self._read("xl/_rels/workbook.bin.rels").decode()
        targets = {
            each["Id"]: posixpath.join("/xl", each["Target"])[1:]
            for link in re.findall(r"<Relationship\s[^<>]*", links)
            if (each := dict(re.findall(r'\s(\w+)="([^"]*)"', link)))["Type"].endswith("/worksheet")
        }
        self._paths, self._is_from_1904 = {}, False
        for kind, record in _records(self._read("xl/workbook.bin")):
            if kind == _SETTINGS:
                self._is_from_1904 = bool(record[0] & 1)
            elif kind == _SHEET and (link := _text(record, 8)) in targets:
                self._paths[_text(record, 12 + 2 * len(link))] = targets[link]
        self.sheets = list(self._paths)
        shared, styles = (
            self._read(part) if part in self._parts else b""
            for part in ("xl/sharedstrings.bin", "xl/styles.bin")
        )
        self._dates = _date_styles(styles)
        self._strings = [_text(record, 1) for kind, record in _records(shared) if kind == _STRING]

    def rows(self, sheet: str, name: str) -> Rows:
        rows: list[Any] = []
        row, column, width, is_inside = 0, -1, 0, False
        for kind, record in _records(self._read(self._paths[sheet])):
            if kind == _NO_MORE_ROWS:
                return rows
            if not is_inside:
                is_inside = kind == _FIRST_ROW_NEXT
            elif kind == _ROW:
                row, column = struct.unpack_from("<I", record)[0], -1
            elif kind <= _SHORT[-1] or kind == _RICH_TEXT:
                if kind in _SHORT:
                    column, value = column + 1, self._value(kind - _SHORT[0] + 1, record, 4)
                else:
                    column, value = (
                        struct.unpack_from("<I", record)[0],
                        self._value(kind, record, 8),
                    )
                if value == "":
                    continue
                if row >= len(rows) or column >= width:
                    width = max(width, column + 1)
                    check_extent(max(len(rows), row + 1), width, name)
                    rows += [()] * (row + 1 - len(rows))
                rows[row] = cells = rows[row] or []
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
        raise ValueError("a sheet is cut short")

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._parts[part.lower()])

    def _value(self, kind: int, record: bytes, start: int) -> Any:
        if kind in _REALS or kind in _PACKED:
            number = _real(record, start, kind in _PACKED)
            style = int.from_bytes(record[start - 4 : start - 1], "little")
            return as_date(number, self._is_from_1904) if style in self._dates else number
        if kind in _SHARED:
            return self._strings[struct.unpack_from("<I", record, start)[0]]
        if kind in _TEXTS or kind == _RICH_TEXT:
            return _text(record, start + (kind == _RICH_TEXT))
        if kind in _ERRORS:
            return _ERROR_NAMES.get(record[start], "#NUM!")
        return bool(record[start]) if kind in _TRUTHS else ""


def _real(record: bytes, start: int, is_packed: bool) -> float:
    if not is_packed:
        return struct.unpack_from("<d", record, start)[0]
    # Two flags, and then an integer or the first 30 bits of a real.
    (bits,) = struct.unpack_from("<i", record, start)
    real = struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    return (bits >> 2 if bits & 2 else real) / (100 if bits & 1 else 1)


def _date_styles(raw: bytes) -> set[int]:
    """The styles that show a number as a date or a time."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    codes, styles = dict(BUILTIN_FORMATS), list[int]()
    for kind, record in _records(raw):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", record)[0]] = _text(record, 2)[:_LONGEST_FORMAT]
        elif kind == _CELL_STYLES_NEXT:
            styles.clear()
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", record, 2)[0])
    dates = {n for n, code in codes.items() if is_date_format(code)}
    return {style for style, n in enumerate(styles) if n in dates}


def _records(raw: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(raw):
        kind, place = _number(raw, place)
        length, place = _number(raw, place)
        yield kind, raw[place : place + length]
        place += length


def _number(raw: bytes, place: int) -> tuple[int, int]:
    """Seven bits a byte, with the eighth set while more follow. Gives the place after it too."""
    value = 0
    for n in range(4):
        value |= (raw[place + n] & 0x7F) << 7 * n
        if raw[place + n] < 0x80:
            break
    return value, place + n + 1


def _text(record: bytes, start: int) -> str:
    (length,) = struct.unpack_from("<i", record, start)
    return record[start + 4 : start + 4 + 2 * max(length, 0)].decode("utf-16-le")
