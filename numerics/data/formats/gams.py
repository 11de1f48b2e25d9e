"""The tables and lists of numbers in a GAMS program. Nothing in it is run."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice

from ....common.errors import InputError, warn
from ..labels import listed
from .books import NoMatrix, Rows
from .gams_cells import PART, QUOTED, Cells, read_list, read_table
from .gams_comments import without_comments
from .symbols import laid_out

_NAME = r"[A-Za-z]\w*+"
_SET = rf"[ \t]*+(?:{_NAME}<?|\*)[ \t]*+"
_DOMAIN = rf"[(\[](?P<sets>{_SET}(?:,{_SET}){{1,19}})[)\]]"
_START = r"(?im)(?:^|;)[ \t]*+"
_TABLE = re.compile(
    rf"{_START}(?:parameter[ \t]++)?table\s++(?P<name>{_NAME})[ \t]*+(?:{_DOMAIN})?.*"
)
# GAMS lets the next statement stand in for a semicolon.
_STATEMENT = (
    r"(?im:[ \t]*+(?:(?:set|parameter|scalar|equation|option|model)s?|table|alias|display|loop"
    r"|(?:[a-z]++[ \t]++)?variables?)(?:[ \t]++[a-z]|[ \t]*+(?:\(|$)))"
)
_PARAMETERS = re.compile(
    rf"""{_START}parameters?\s++(?:{QUOTED}|[^;\n'"]++|['"]|\n(?!{_STATEMENT}))*+"""
)
_LIST = re.compile(
    rf"{QUOTED}|\b(?P<name>{_NAME})[ \t]*+{_DOMAIN}(?:{QUOTED}|[ \t]++|[^/;\n]){{0,255}}+\s*+/"
)
_SETS = re.compile(rf"(?im)^[ \t]*+sets?\s(?:{QUOTED}|[^;])*+")
_ELEMENTS = re.compile(rf"{QUOTED}|/((?:{QUOTED}|[^/])*+)/?")
_ELEMENT = re.compile(rf"({PART})[ \t]*+((?:{QUOTED}|[^,\n])*+)")
_LOADED = re.compile(
    r"""(?im)^[ \t]*+(?:\$+(?:(?:bat|lib)?include|gdxin|call)|file:|execute\w*+)[^\n]{0,200}?"""
    r"""([\w.-]{1,80}\.(?:xls[xmb]?|csv|gdx|inc|dat))\b"""
)
_CODE = re.compile(
    r"(?im)^[ \t]*+(?:alias[ \t]*+\(|solve\s.{0,200}\susing\s|\$+(?:call|gdxin|\w*include|model:))"
)
# A program often fills in a table's totals, which are not read anyway.
_OF_TOTALS = r"""[^;=\n]{0,200}?['"]tot(?:al)?['"]"""
# After a comma, as in a loop, a symbol may as well be part of a sum or of a test.
_ASSIGNED = r"(?im)(?:^|;|,(?=[ \t]*+\w++\([^()\n]{0,200}\)[ \t]*+[$=]))[ \t]*+"
_MOST_SYMBOLS, _LOOKED_AT = 1000, 100_000


def gams_book(text: str) -> Gams | None:
    """The program that this text is, or None for any other text."""
    is_named = any(map(text.lower().__contains__, ("table", "parameter")))  # Faster than a search.
    if is_named and re.search(rf"{_START}(table|parameters?)\s", text):
        book = Gams(text)
    elif declaration := _declaration(without_comments(text[:_LOOKED_AT])):
        end = "\n/" * declaration.endswith("/")
        book = Gams(f"{declaration}\n{text}{end}", first_line=0)
    else:
        return None
    return book if book.sheets else None


def _declaration(text: str) -> str:
    """What a program would say before it included this text, if it is a bare table or list."""
    lines = [x for x in text.split("\n") if x.strip() and not x.lstrip().startswith("$")]
    if len(lines) < 2:
        return ""
    entry = rf"\s*+{PART}[ \t]*+\.[ \t]*+{PART}[ \t]++[-+.\d][-+.\deE]*+,?\s*+"
    if all(re.fullmatch(entry, line) for line in lines[:2]):
        return "Parameter data(*,*) /"
    if not lines[0].startswith(" ") or re.search(r"[,;|\t]", lines[0]):
        return ""
    rows = {line.lower().split()[0] for line in lines[1:] if line.rstrip()[-1].isdigit()}
    shared = rows.intersection(lines[0].lower().split())
    return "Table data(*,*)" * (len(shared) > 1)


def refuse_program(text: str, name: str) -> None:
    """Of a text with no table, which would otherwise be taken for CSV."""
    text = text[:_LOOKED_AT]
    if _CODE.search(text) or _commented_table(text):
        raise NoMatrix(f"{name} is a GAMS program with no table. {where_numbers_are(text)}")


def _commented_table(text: str) -> str:
    live = {each["name"] for each in _TABLE.finditer(without_comments(text))}
    return next(
        (x["name"] for x in _TABLE.finditer(text) if x["sets"] and x["name"] not in live), ""
    )


def where_numbers_are(text: str) -> str:
    """For a program with no matrix, where it keeps its numbers, as far as it shows."""
    if files := dict.fromkeys(_LOADED.findall(without_comments(text))):
        return f"It loads data from {listed(files)}, so open the file with the matrix."
    if table := _commented_table(text):
        return (
            f"Its table '{table}' is in a comment. To read it, delete the $onText and $offText "
            "around it."
        )
    where = "its MPSGE blocks" if re.search(r"(?im)^\$model:", text) else "its code"
    return (
        f"Its numbers are spread over {where}, which walras does not run. Put the year's payments "
        "in one square table, in which the column pays the row."
    )


class Gams:
    part = "table"

    def __init__(self, source: str, first_line: int = 1) -> None:
        self.source, self._first_line = source, first_line
        self._text = text = without_comments(source)
        self._switches = list(re.finditer(r"(?im)^[ \t]*+\$+(on|off)delim", text))
        statements = islice(_PARAMETERS.finditer(text), _MOST_SYMBOLS)
        lists = (x for each in statements for x in _LIST.finditer(text, *each.span()) if x["name"])
        self._found: dict[str, list[re.Match[str]]] = {}
        for found in islice(chain(_TABLE.finditer(text), lists), _MOST_SYMBOLS):
            if found.re is _LIST or self._is_table(found):
                self._found.setdefault(found["name"].casefold(), []).append(found)
        self.sheets = [first["name"] for first, *_ in self._found.values()]

    def rows(self, sheet: str, name: str) -> Rows:
        found, *again = self._found[sheet.casefold()]
        if again:
            lines = " and ".join(str(self._line(each.start("name"))) for each in (found, again[0]))
            raise InputError(f"{name} is there twice, on lines {lines}. Keep one.")
        sets = [each.strip(" \t<") for each in (found["sets"] or "").split(",") if each]
        cells = Cells(name, len(sets))
        cells.line = self._line(found.end())
        if found.re is _LIST:
            read_list(self._text, found.end(), cells)
        else:
            read_table(self._lines(found, cells), cells)
        changes = rf"{_ASSIGNED}{sheet}[ \t]*+[(\[](?!{_OF_TOTALS})[^;=\n]{{0,500}}+=(?![egl]=)"
        if change := re.compile(changes).search(self._text, found.end()):
            line = self._line(change.start())
            warn(f"{name} is read as it is written. Line {line} changes it, and is not run.")
        return laid_out(cells.symbol(sets), name)

    @cached_property
    def descriptions(self) -> dict[str, str]:
        """The text beside each element of a set, by its label in lower case."""
        found: dict[str, str] = {}
        for statement in _SETS.findall(self._text):
            for name, text in _ELEMENT.findall("\n".join(_ELEMENTS.findall(statement))):
                # A dot or a star goes on with the label.
                if text.strip() and text[0] not in ".*":
                    found.setdefault(name.strip("'\"").casefold(), text.strip("'\" \t"))
        return found

    def _line(self, place: int) -> int:
        return self._text.count("\n", 0, place) + self._first_line

    def _is_table(self, found: re.Match[str]) -> bool:
        """A CSV file's title may begin with the word Table too."""
        after = self._text[found.end() : found.end() + _LOOKED_AT]
        first = re.sub(QUOTED, "", after.lstrip().partition("\n")[0])
        if first.startswith("$") or self._has_commas(found.end()):
            return True
        is_plain = bool(first) and not re.search("[,;|]", first)
        return is_plain and bool(found["sets"] or re.search(r"(?m)^[^;\n]*+;[ \t]*+$", after))

    def _has_commas(self, place: int) -> bool:
        before = bisect_right(self._switches, place, key=re.Match.start)
        return before > 0 and self._switches[before - 1][1].lower() == "on"

    def _lines(self, found: re.Match[str], cells: Cells) -> Iterator[tuple[str, bool]]:
        """Each line of a table up to its end, and whether commas part its cells."""
        for each in re.compile(r"\n(.*)").finditer(self._text, found.end()):
            cells.line += 1
            line = each[1].expandtabs()
            cells.check_is_here(line)
            if re.match(_STATEMENT, line):
                return
            if not line.lstrip().startswith("$"):
                kept = re.match(f"(?:{QUOTED}|[^;])*+", line)
                if kept and kept[0].strip():
                    yield kept[0], self._has_commas(each.end())
                if kept and kept[0] != line:
                    return
