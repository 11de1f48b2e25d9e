"""One table, for the terminal and for a page."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import zip_longest
from typing import TYPE_CHECKING

from .wording import number

if TYPE_CHECKING:
    from ..numerics.analysis.checks import Checks

Cell = str | float
# What a line must not end inside: a number such as 1e-08, and a unit such as (% change).
_WHOLE = re.compile(r"\de-\d+|\((?=[^()]* )[^()]{1,12}\)")


@dataclass(frozen=True)
class Table:
    """`name` is its CSV file's, without the ending. A page shows `page_digits` significant digits.

    A terminal shows `digits`, and wraps cells beyond `widest`.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    name: str = ""
    digits: int = 6
    widest: int | None = None
    page_digits: int = 3

    def __str__(self) -> str:
        cells = [self.columns, *([self._shown(cell) for cell in row] for row in self.rows)]
        if self.widest:
            cells = [line for row in cells for line in _wrapped(row, self.widest)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.rjust if is_number else str.ljust for is_number in self._numeric()]
        lines = [
            "  ".join(pad(cell, n) for pad, cell, n in zip(pads, row, widths, strict=True))
            for row in cells
        ]
        body = (f"  {line}".rstrip() for line in lines)
        return "\n".join([self.title, *body, *textwrap.wrap(self.note, 100)])

    def html(self) -> str:
        def row(tag: str, cells: Sequence[Cell]) -> str:
            kinds = (' class="number"' * is_number for is_number in self._numeric())
            texts = (
                cell if isinstance(cell, str) else number(cell, self.page_digits) for cell in cells
            )
            pairs = zip(kinds, texts, strict=True)
            inner = "".join(f"<{tag}{kind}>{_cell(text)}</{tag}>" for kind, text in pairs)
            return f"<tr>{inner}</tr>"

        body = "".join(row("td", each) for each in self.rows)
        return (
            f'<div class="wide"><table><caption>{escape(self.title)}</caption>'
            f"<thead>{row('th', self.columns)}</thead><tbody>{body}</tbody></table></div>"
            f'<p class="note">{escape(self.note)}</p>'
        )

    def _shown(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) else number(cell, self.digits).replace(",", "")

    def _numeric(self) -> list[bool]:
        columns = zip(self.columns, *self.rows, strict=True)
        return [not all(isinstance(cell, str) for cell in column) for column in columns]


def _cell(text: str) -> str:
    return _WHOLE.sub(r'<span class="whole">\g<0></span>', escape(text))


def _wrapped(row: Sequence[str], width: int) -> Iterator[Sequence[str]]:
    lines = (textwrap.wrap(cell, width, subsequent_indent="  ") or [""] for cell in row)
    return zip_longest(*lines, fillvalue="")


def percent_change(now: float, before: float) -> Cell:
    """Blank where there was nothing before. Rounding error shows as 0."""
    return (
        round(float(100 * (now / before - 1)), 7) if abs(before) > 1e-9 * max(abs(now), 1) else ""
    )


def checks_table(checks: Checks) -> Table:
    verdicts = {True: "passed", False: "FAILED", None: "reported"}
    rows = [
        (each.result, each.symbolic, each.numerical, each.economies, verdicts[each.passed])
        for each in checks.rows
    ]
    columns = ("Result", "Symbolic status", "Numerical check", "Economies", "Verdict")
    note = f"{checks.note} {checks.legend}".strip()
    return Table("The theory against the simulation", columns, rows, note, "checks", widest=52)
