"""What every format of several tables offers, and how large one table may be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from ....common.errors import InputError

WIDEST = 2100
TALLEST = WIDEST**2
MOST_CELLS = 3 * TALLEST

Rows = Iterable[Sequence[Any]]


class NoMatrix(InputError):
    """The file or sheet holds something else."""


class Book(Protocol):
    """`part` is the format's own word for one of its `sheets`."""

    part: str
    sheets: list[str]

    def rows(self, sheet: str, name: str) -> Rows:
        """Its cells from A1 on. `name` is what messages call it."""


def check_extent(height: int, width: int, name: str) -> None:
    for count, most, kind in (
        (width, WIDEST, "columns"),
        (height, TALLEST, "rows"),
        (height * width, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{name} has at least {count:,} {kind}, over the limit of {most:,}. Aggregate it, "
                "or delete what lies beyond the table."
            )


def as_date(days: float, is_from_1904: bool) -> str:
    """Excel keeps a date as a count of days, which must not pass for a flow."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return str(from_excel(days, MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH))
    except (OverflowError, ValueError):
        return "#VALUE!"


def locked(file: object) -> InputError:
    return InputError(
        f"{file} is a workbook that is encrypted with a password. Open it, and save it without one."
    )
