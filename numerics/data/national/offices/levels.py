"""One level of detail, out of tables that give wholes beside their parts.

On a sheet, a subtotal stands next to its parts. A database has them in any order, so their codes
say what holds what, and their numbers confirm it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .....common.errors import warn
from ...labels import listed
from .blocks import NUMBER, Block
from .vocabulary import TOTAL, named, words

# Such as C, B-E, C10, C10T12 and L68A.
_SECTOR = re.compile(r"(?:CPA_)?([A-U])(?:(\d{2,4}[A-Z]??)(?:[-_T][A-U]?(\d{2,4}))?|[-_T]([A-U]))?")
# Their letters are those of two sections, whose only divisions are 35 and 85.
_TRANSACTION = re.compile(r"(D(?!35)|P(?!85))\d")
# By their codes or Eurostat's names, without spaces. First, for rows and for columns, the wholes
# that say all that a model needs, with their parts.
_NET = "b2a3n|b2nb3n|operatingsurplusandmixedincomenet"
_MIXED = "b3[gn]|mixedincomegross"
_ENOUGH = (
    {
        "d1|compensationofemployees": r"d1[12]\d?|wagesandsalaries",
        "b2a3g|b2gb3g|operatingsurplusandmixedincomegross": (
            f"{_NET}|{_MIXED}|p51c|k1|consumptionoffixedcapital"
        ),
        _NET: _MIXED,
    },
    {
        "p6|exportsofgoodsandservices": r"p6(a|[bdsu]\w+)|exportsofgoodsandservicesto.*",
        "p7|importsofgoodsandservices": r"p7[bdsu]\w+|importsofgoodsandservicesfrom.*",
        "p3s14dc": "p34",
    },
)
# Then the columns whose parts say more.
_STOCKS = "p5[23]|changesininventories|acquisitionslessdisposalsofvaluables"
_BOTH_STOCKS = "p5m|changesininventoriesand.*valuables"
_TOO_COARSE = {
    _BOTH_STOCKS: _STOCKS,
    "p5|grosscapitalformation": f"p51g?|grossfixedcapitalformation|{_STOCKS}|{_BOTH_STOCKS}",
    "p3|finalconsumptionexpenditure": "p3s1[345](dc)?|finalconsumptionexpenditureby.*",
}
Span = tuple[str, str]


@dataclass
class _Side:
    """A table's rows or its columns. `out` gathers those that are not read."""

    block: Block
    axis: int
    out: set[int] = field(default_factory=set)

    @cached_property
    def codes(self) -> list[str]:
        return self.block.layers[self.axis][0]

    @cached_property
    def spans(self) -> dict[Span, int]:
        return {span: n for n, code in enumerate(self.codes) if (span := _span(code))}

    @cached_property
    def _spellings(self) -> list[set[str]]:
        return [{words(x).replace(" ", "") for x in each} for each in self.block.labels[self.axis]]

    @cached_property
    def _across(self) -> list[int]:
        lines = enumerate(self.block.labels[1 - self.axis])
        return [n for n, labels in lines if named(0, labels) != TOTAL]

    def _cells(self, table: np.ndarray, lines: list[int]) -> np.ndarray:
        return (table.T if self.axis else table)[np.ix_(lines, self._across)]

    def like(self, pattern: str) -> list[int]:
        fits, lines = re.compile(pattern).fullmatch, enumerate(self._spellings)
        return [n for n, own in lines if n not in self.out and any(map(fits, own))]

    def within(self, whole: Span) -> list[int]:
        return [n for x, n in self.spans.items() if n not in self.out and _holds(whole, x)]

    def adds_up(self, whole: int, parts: list[int]) -> bool:
        own, lines = (self._cells(self.block.values, x) for x in ([whole], parts))
        slack = self.block.unit * (len(parts) + 1) / 2 + 1e-4 * np.abs(lines).sum(axis=0)
        is_given = self._cells(self.block.sorts, [whole]) == NUMBER
        return bool((np.abs(own - lines.sum(axis=0)) <= slack)[is_given].all())

    def covered(self, whole: str, part: str) -> list[int]:
        """The parts that have numbers only where the whole has, unless that is a sector."""
        wholes, others = self.like(whole), self.block.labels[1 - self.axis]
        if len(wholes) != 1 or self.block.labels[self.axis][wholes[0]] in others:
            return []
        is_empty = self._cells(self.block.sorts, wholes) != NUMBER
        return [
            n for n in self.like(part) if not self._cells(self.block.values, [n])[is_empty].any()
        ]


def without_parts(block: Block) -> Block:
    """Without wages beside compensation, say, or all consumption beside that of each buyer."""
    rows, columns = _Side(block, 0), _Side(block, 1)
    columns.out.update(columns.like("(ofwhich|dont|darunter).*"))
    for side in (rows, columns):
        for whole, part in _ENOUGH[side.axis].items():
            side.out.update(side.covered(whole, part))
    inside = [block.name(side.axis, n) for side in (rows, columns) for n in sorted(side.out)]
    for whole, part in _TOO_COARSE.items():
        if parts := columns.like(part):
            columns.out.update(n for n in columns.like(whole) if columns.adds_up(n, parts))
    return replace(_rest(rows, columns), inside=inside) if rows.out or columns.out else block


def _rest(*sides: _Side) -> Block:
    rows, columns = (sorted(set(range(len(x.codes))) - x.out) for x in sides)
    if not (rows and columns):
        return sides[0].block
    return sides[0].block.part(rows).turned.part(columns).turned


def _span(code: str) -> Span | None:
    """The first and the last code that a sector covers, in the order of the alphabet."""
    found = _SECTOR.fullmatch(code)
    if not found or _TRANSACTION.match(code):
        return None
    section, first, last, last_section = (each or "" for each in found.groups())
    return section + first, f"{last_section or section}{last or first}~"


def _holds(whole: Span, part: Span) -> bool:
    return whole != part and whole[0] <= part[0] and part[1] <= whole[1]


def at_one_level(blocks: Sequence[Block]) -> list[Block]:
    """A database's tables, with the finest sectors that all of them give in full."""
    if not any({"B1G", "D1"} & set(x.layers[0][0]) for x in blocks):
        return list(blocks)
    pairs = [(_Side(x, 0), _Side(x, 1)) for x in blocks]
    if coarse := list(_drop_sectors([side for pair in pairs for side in pair])):
        warn(
            f"In {blocks[0].grid.name}, the parts of {listed(coarse)} do not add up to them in "
            "every table. So each is read as one sector."
        )
    return [_rest(*pair) for pair in pairs]


def _drop_sectors(sides: Sequence[_Side]) -> Iterator[str]:
    """Each whole, or else its parts. Gives the codes of the wholes that stay."""
    spans = sorted({span for side in sides for span in side.spans}, reverse=True)
    # In this order, parts come before what holds them.
    for span in sorted(spans, key=lambda each: each[1]):
        found = [(x, x.spans[span], x.within(span)) for x in sides if span in x.spans]
        if not any(parts for *_, parts in found):
            continue
        is_sum = all(side.adds_up(whole, parts) for side, whole, parts in found)
        for side, whole, parts in found:
            side.out.update([whole] if is_sum else parts)
        if not is_sum:
            yield found[0][0].codes[found[0][1]].removeprefix("CPA_")
