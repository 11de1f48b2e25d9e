"""Numbers as people write them: decimal commas, thousands marks, brackets and dashes."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from ...common.errors import InputError, as_typed
from .grids import Cell

_NOTHING = {"", "-", "–", "—", "−", "－"}
# East Asian tables have digits of full width, and Japanese ones a triangle for a minus.
_PLAIN = str.maketrans("０１２３４５６７８９．，＋－−–△▲", "0123456789.,+-----")
_DIGITS = r"(\d+|[1-9]\d{0,2}([ \xa0\u202f\u2009'’GROUP]\d{3})+|[1-9]\d?(GROUP\d\d)+GROUP\d{3})"
_FORMS = {
    point: re.compile(
        rf"[+-]?({_DIGITS}(POINT\d*)?|POINT\d+)([eE][+-]?\d+)?".replace("GROUP", group).replace(
            "POINT", re.escape(point)
        ),
        re.ASCII,
    )
    for point, group in ((".", ","), (",", r"\."))
}


class AmbiguousMark(InputError):
    """Every number can be read with either decimal mark. `sample` names one that differs."""

    sample = ""


def number(text: str, point: str) -> float | None:
    """The text's value with this decimal mark, or None if it is no number."""
    if text in _NOTHING:
        return 0.0
    if text.isascii() and text.replace(point, "", 1).isdigit() and len(text) < 300:
        return float(text.replace(",", "."))
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text.translate(_PLAIN))
    text = text.replace("- ", "-", text.startswith("- "))
    if not _FORMS[point].fullmatch(text):
        return None
    value = float(re.sub(rf"[^\deE+{point}-]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float):
        return True
    return cell not in _NOTHING and any(number(cell, point) is not None for point in ".,")


Where = Callable[[int], str]
Tag = TypeVar("Tag")
_SAMPLED = 200_000


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark cannot be '{decimal}'. Choose . or ,")


def numbers(cells: Sequence[Cell], where: Where, separator: str, decimal: str | None) -> np.ndarray:
    """All the cells by one convention. `where` names a cell by its position."""
    if decimal == "." or (decimal is None and separator == ","):
        with contextlib.suppress(ValueError):
            # Most tables are plain, and this is ten times as fast.
            plain = np.array([cell or 0 for cell in cells], dtype=float)
            if np.isfinite(plain).all():
                return plain
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    values = _reading(cells, where, separator, decimal)[1]
    return np.array([values[cell] if isinstance(cell, str) else cell for cell in cells], float)


def row_by_row(
    rows: Iterator[tuple[Tag, list[str]]],
    where: Callable[[Tag, int], str],
    separator: str,
    decimal: str | None,
) -> Iterator[tuple[Tag, np.ndarray]]:
    """A table too large to hold as text, by the convention of its first rows."""
    first = list(islice(rows, 1))
    size = len(first[0][1]) if first else 1
    first += islice(rows, _SAMPLED // size)
    sample = [cell.strip() for _, cells in first for cell in cells]
    mark = _reading(sample, lambda n: where(first[n // size][0], n % size), separator, decimal)[0]
    # Whole numbers say nothing of the marks further down.
    if any("." in cell or "," in cell for cell in sample):
        decimal = mark
    for tag, cells in chain(first, rows):
        yield tag, numbers(cells, partial(where, tag), separator, decimal)


def _reading(
    cells: Sequence[Cell], where: Where, separator: str, decimal: str | None
) -> tuple[str, dict[str, float | None]]:
    check_decimal(decimal)
    texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
    readings = {point: [number(text, point) for text in texts] for point in decimal or ".,"}
    point = min(readings, key=lambda each: readings[each].count(None))
    if None in readings[point]:
        text = texts[readings[point].index(None)]
        remedy = "Correct it, or empty it if it means 0."
        if text.startswith("="):
            remedy = "Open the workbook and save it, so that its formulas are calculated."
        elif is_number(text):
            remedy = f"The other cells use '{point}' as the decimal mark, so write it so too."
        raise InputError(f"{where(cells.index(text))} is '{text:.40}', not a number. {remedy}")
    other = readings.get(",", [None]) if point == "." else [None]
    if None not in other and other != readings[point]:
        text = next(t for t, a, b in zip(texts, readings[point], other, strict=True) if a != b)
        # Where commas separate the cells, a point is the decimal mark.
        if separator != "," or "," in text:
            choices = as_typed(
                'decimal="." or decimal="," (--decimal, in a command)', "--decimal . or --decimal ,"
            )
            sample = f"{where(cells.index(text))} is '{text}'"
            question = AmbiguousMark(
                f"{sample}, whose mark may be a decimal or a thousands mark. Give the decimal "
                f"mark, with {choices}"
            )
            question.sample = sample
            raise question
    return point, dict(zip(texts, readings[point], strict=True))
