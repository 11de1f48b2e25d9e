"""OpenDocument's spreadsheets, as LibreOffice saves them.

A few bytes may repeat a row or a cell millions of times, so runs are measured before they are
written out.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from .books import Rows, check_extent, locked
from .files import File
from .kinds import unreadable

_CELLS = ("table-cell", "covered-table-cell")
_NUMBERS = ("float", "percentage", "currency")
_ASIDE = (" annotation", " dde-links", " tracked-changes")

# What is repeated, from where, and how many times.
Run = tuple[Any, int, int]


class Ods:
    part = "sheet"

    def __init__(self, file: File) -> None:
        archive = file.checked_archive()
        if (manifest := "META-INF/manifest.xml") in archive.namelist() and (
            b"encryption-data" in archive.read(manifest)
        ):
            raise locked(file)
        content, parser = _Content(), expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
        parser.CharacterDataHandler, parser.EntityDeclHandler = content.text, _refuse_entities
        with archive.open("content.xml") as xml:
            parser.ParseFile(xml)
        if not content.is_spreadsheet:
            kind = "an OpenDocument text, drawing or presentation"
            raise unreadable(file, kind, "Copy the table into a spreadsheet.")
        self._runs, self.sheets = content.sheets, list(content.sheets)

    def rows(self, sheet: str, name: str) -> Rows:
        runs = self._runs[sheet]
        check_extent(_end(runs), max((_end(cells) for cells, _, _ in runs), default=0), name)
        return (list(_written_out(cells, "")) for cells in _written_out(runs, []))


def _refuse_entities(*_: object) -> None:
    raise ValueError("it declares XML entities")


def _is_aside(tag: str) -> bool:
    """What it holds is not the sheet's: a comment, or a drawing that lies over it."""
    return tag.endswith(_ASIDE) or ":drawing:" in tag


def _end(runs: list[Run]) -> int:
    return runs[-1][1] + runs[-1][2] if runs else 0


def _written_out(runs: list[Run], blank: Any) -> Iterator[Any]:
    place = 0
    for value, start, count in runs:
        yield from [blank] * (start - place) + [value] * count
        place = start + count


class _Content:
    """Gathers each sheet's runs of rows, and each row's runs of cells, without the blank ones."""

    def __init__(self) -> None:
        self.sheets: dict[str, list[Run]] = {}
        self.is_spreadsheet = False
        self._rows: list[Run] = []
        self._cells: list[Run] = []
        self._cell: dict[str, str] = {}
        self._words: list[str] = []
        self._row = self._column = self._repeats = self._aside = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._aside += _is_aside(tag)
        if self._aside:
            return
        tag = tag.rpartition(" ")[2]
        given = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        if tag in _CELLS:
            self._cell, self._words = given, []
            # LibreOffice gives the type twice, and only its own may say that it is an error.
            if "error" in attributes.values():
                given["value-type"] = "error"
        elif tag in ("p", "s", "tab", "line-break"):
            self._words.append(" ")
        elif tag == "table-row":
            self._cells, self._column = [], 0
            self._repeats = _repeats(given, "rows")
        elif tag == "table":
            self._rows, self._row = [], 0
            self.sheets[given.get("name", f"Sheet{len(self.sheets) + 1}")] = self._rows
        self.is_spreadsheet |= tag == "spreadsheet"

    def text(self, words: str) -> None:
        if not self._aside:
            self._words.append(words)

    def end(self, tag: str) -> None:
        if self._aside:
            self._aside -= _is_aside(tag)
        elif (tag := tag.rpartition(" ")[2]) in _CELLS:
            count = _repeats(self._cell, "columns")
            if (value := self._value()) != "":
                self._cells.append((value, self._column, count))
            self._column += count
        elif tag == "table-row":
            if self._cells:
                self._rows.append((self._cells, self._row, self._repeats))
            self._row += self._repeats

    def _value(self) -> str | float:
        cell, kind = self._cell, self._cell.get("value-type")
        if kind in _NUMBERS and "value" in cell:
            return float(cell["value"])
        # As it is shown, the first of May could be 1.5.
        shown = cell.get("date-value") or cell.get("time-value") or cell.get("string-value")
        shown = shown or "".join(self._words).strip()
        if not (shown or kind or self._words) and "formula" in cell:  # It was never calculated.
            return "=" + cell["formula"].partition("=")[2]
        return shown


def _repeats(attributes: dict[str, str], kind: str) -> int:
    if (count := int(attributes.get(f"number-{kind}-repeated", 1))) < 1:
        raise ValueError(f"{kind} are repeated {count} times")
    return count
