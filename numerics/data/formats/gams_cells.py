"""The labels and numbers of one GAMS table, or of one list."""

from __future__ import annotations

import math
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from ....common.errors import InputError
from .books import TALLEST, WIDEST
from .symbols import Symbol, too_many

QUOTED = r"""'[^'\n]*+'|"[^"\n]*+\""""
PART = rf"(?:{QUOTED}|\w[\w+-]*+)"
_WORD = re.compile(rf"(?:{QUOTED}|[^\s;])++|;")
_LABEL = re.compile(rf"{PART}(?:\.{PART})*+")
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?", re.ASCII)


class Cells:
    """The numbers read so far. GAMS takes labels in any letter case, and keeps the first."""

    def __init__(self, name: str, rank: int) -> None:
        self.name, self.rank, self.line = name, rank, 0
        self._places: dict[str, int] = {}
        self._labels: list[str] = []
        self._keys, self._values, self._lines = array("i"), array("d"), array("i")

    def error(self, flaw: str, remedy: str = "Correct it") -> InputError:
        return InputError(f"{self.name}, line {self.line}, {flaw}. {remedy}.")

    def check_is_here(self, line: str) -> None:
        if included := re.match(r"(?i)\s*+\$+(?:bat)?include\s++(.*)", line):
            raise self.error(f"takes its numbers from {included[1].strip():.80}", "Open that file")

    def key(self, label: str) -> list[int]:
        if "\ufffd" in label:
            raise self.error("has a label that is not UTF-8", "Name the file's encoding")
        parts = [each.strip("'\"").strip() for each in re.findall(PART, label)]
        for part in parts:
            if self._places.setdefault(part.casefold(), len(self._labels)) == len(self._labels):
                self._labels.append(part)
        return [self._places[part.casefold()] for part in parts]

    def add(self, key: list[int], word: str) -> None:
        self.rank = self.rank or len(key)
        if len(key) != self.rank:
            raise self.error(f"has a number with {len(key)} labels, and not {self.rank}")
        value = 0.0 if word.lower() == "eps" else float(word) if _NUMBER.fullmatch(word) else None
        if value is None or not math.isfinite(value):
            raise self.error(f"has '{word:.40}', which is not a number")
        if len(self._values) == TALLEST:
            raise too_many(TALLEST + 1, self.name)
        self._keys.extend(key)
        self._values.append(value)
        self._lines.append(self.line)

    def symbol(self, sets: list[str]) -> Symbol:
        if not self._values:
            raise InputError(f"{self.name} is empty. Is it the right file?")
        keys = np.array(self._keys).reshape(-1, self.rank).T
        order = np.lexsort(keys)
        for n in order[1:][~np.diff(keys[:, order]).any(axis=0)][:1]:
            self.line = self._lines[n]
            cell = ".".join(self._labels[each] for each in keys[:, n])
            raise self.error(f"gives {cell} a second time", "Keep one")
        used, places = zip(*(np.unique(each, return_inverse=True) for each in keys), strict=True)
        labels = [[self._labels[n] for n in each] for each in used]
        return Symbol(sets or ["*"] * self.rank, labels, np.array(places), np.array(self._values))


def _label(word: str, cells: Cells) -> list[int]:
    if not _LABEL.fullmatch(word) and "\ufffd" not in word:
        raise cells.error(f"has '{word:.40}' for a label", "Write each label out, or quote it")
    return cells.key(word)


def read_table(lines: Iterator[tuple[str, bool]], cells: Cells) -> None:
    """A plus sign opens further columns."""
    spans: list[tuple[int, int]] = []
    columns: list[list[int]] = []
    for line, has_commas in lines:
        if not columns or line.lstrip().startswith("+"):
            line = re.sub(r"^(\s*+)\+", r"\1 ", line)
            if len(words := _words(line, has_commas, cells)) and has_commas:
                # Above the rows' labels stand blanks, or words that mean nothing.
                depth = len(re.findall(PART, words[-1][0]))
                words = words[max(cells.rank - depth, 1) :]
            columns = [_label(word, cells) for word, _ in words]
            spans = [span for _, span in words]
        elif has_commas:
            words, depth = _words(line, True, cells), max(cells.rank - len(columns[0]), 1)
            row = [n for word, _ in words[:depth] for n in _label(word, cells)]
            if any(word for word, _ in words[depth + len(columns) :]):
                raise cells.error("has more numbers than there are columns")
            for column, (word, _) in zip(columns, words[depth:], strict=False):
                if word:
                    cells.add(row + column, word)
        else:
            _read_aligned(line, columns, spans, cells)


def _words(line: str, has_commas: bool, cells: Cells) -> list[tuple[str, tuple[int, int]]]:
    """Each word, and where on the line it starts and ends."""
    pattern = rf"(?:^|,)((?:{QUOTED}|[^,])*+)" if has_commas else f"({_WORD.pattern})"
    words = []
    for found in re.finditer(pattern, " " * has_commas + line):
        words.append((found[1].strip(), found.span()))
        if len(words) > WIDEST:
            raise cells.error(f"is over the limit of {WIDEST:,} columns", "Aggregate the table")
    return words


def _read_aligned(
    line: str, columns: list[list[int]], spans: list[tuple[int, int]], cells: Cells
) -> None:
    """A number belongs to the heading that it stands under, at least in part."""
    # Blanks may pad the dots of a label, but then only its length tells it from a number like .5
    depth = cells.rank - len(columns[0])
    padded = depth > 1 and re.match(rf"\s*+{PART}(?:\s*+\.\s*+{PART}){{{depth - 1}}}", line)
    end = padded.end() if padded else len(line) - len(line.lstrip()) + len(_WORD.findall(line)[0])
    row = cells.key(line[:end]) if padded else _label(line[:end].strip(), cells)
    words = _words(" " * end + line[end:], False, cells)
    for n, (word, (first, last)) in enumerate(words):
        if len(words) != len(columns):
            n = bisect_right(spans, first, key=lambda span: span[1])
            if (under := sum(start < last for start, _ in spans[n : n + 2])) != 1:
                where = "two headings" if under else "no heading"
                raise cells.error(f"has '{word:.40}' under {where}", "Line it up with its column")
        cells.add(row + columns[n], word)


_VALUE = r"[ \t]*+(?P<value>[^\s,/]++)(?=[ \t]*+(?:[,/\n]|$))"
_ENTRY = re.compile(rf"(?P<label>{PART}(?:[ \t]*+\.[ \t]*+{PART})*?)(?:[ \t]++=?|=){_VALUE}")


def read_list(text: str, place: int, cells: Cells) -> None:
    """Entries such as `farm.labour 40` or `farm,labour,40`, up to a slash."""
    gaps = re.compile(r"(?:\n\$(?i:on|off).*+|[\s,])*+")
    delimited = re.compile(rf"(?P<label>(?:[ \t]*+{PART}[ \t]*+,){{{cells.rank}}}){_VALUE}")
    while gap := gaps.match(text, place):
        cells.line += gap[0].count("\n")
        if text.startswith("/", gap.end()):
            return
        if not (entry := _ENTRY.match(text, gap.end()) or delimited.match(text, gap.end())):
            rest = text[gap.end() : gap.end() + 100].partition("\n")[0]
            cells.check_is_here(rest)
            flaw = f"has '{rest}', which is not labels and a number" if rest else "lacks its last /"
            raise cells.error(flaw)
        cells.add(cells.key(entry["label"]), entry["value"])
        place = entry.end()
