"""What to say of lines with unknown names: what was assumed, a question, or a refusal."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import product

import numpy as np

from .....common.errors import InputError, warn
from ...labels import counted, listed
from .readings import Line, Reading
from .tables import UseTable

SIDES = ("row", "column")
_SPELLINGS = (
    "wages, surplus, value added, taxes, taxes paid abroad, taxes on production and imports",
    "households, government, investment, stocks, exports and imports",
    "imports, duties, taxes, subsidies and margins",
)
_WORDS = {
    "labour": "wages",
    "capital": "surplus",
    "added": "value added",
    "other_taxes": "taxes on production",
    "other_subsidies": "subsidies on production",
    "foreign_taxes": "taxes paid abroad",
    "supplied": "imports",
    "household": "households",
    "saving": "investment",
}
# The sums cannot tell these apart, and only some are in GDP.
_DECIDING_GDP = {"taxes", "subsidies", "foreign_taxes", "imports", "supplied"}


def _called(reading: Reading, line: Line) -> str:
    t, axis, n = line
    return f"the {SIDES[axis]} '{reading.tables[t].block.name(axis, n)}'"


def _place(reading: Reading, line: Line) -> str:
    return reading.tables[line[0]].block.place(*line[1:])


def _spellings(reading: Reading, line: Line) -> str:
    return _SPELLINGS[line[1] * (1 + (reading.tables[line[0]].part == "supply"))]


def tell_assumed(reading: Reading) -> str:
    """Warns, and gives the note for the record."""
    if not (kinds := reading.assumed):
        return ""
    each = (f"{_called(reading, x)} as {_WORDS.get(kind, kind)}" for x, kind in kinds.items())
    stake = " GDP depends on this: it includes taxes, but not imports or taxes paid abroad."
    names = {f"for {SIDES[x[1]]}s are {_spellings(reading, x)}": None for x in kinds}
    warn(
        f"{_place(reading, min(kinds))}: Lines with vague or unknown names are read by their place "
        f"and their sums: {', '.join(dict.fromkeys(each))}."
        + stake * bool(_DECIDING_GDP.intersection(kinds.values()))
        + f" Rename any that is something else. The names {'; '.join(names)}."
    )
    return f"{counted(len(kinds), 'line is', 'lines are')} read by place and sums, not by name."


def ask_about_undecided(reading: Reading) -> None:
    if not (lines := sorted(reading.undecided)):
        return
    remedies = {
        f"each such {SIDES[x[1]]} one of " + _SPELLINGS[2 * x[1]].replace(" and ", " or "): None
        for x in lines
    }
    raise InputError(
        f"{_place(reading, lines[0])}: the table balances with "
        f"{', '.join(_called(reading, x) for x in lines)}, but "
        f"{'their names are' if lines[1:] else 'its name is'} not known. Imports are outside GDP, "
        f"while value added and taxes are inside it. Rename {', and '.join(remedies)}."
    )


def _refuse_unlike_labels(reading: Reading, more: str) -> None:
    use = UseTable(reading.tables[0].block)
    if use.products and use.industries and not use.pairs:
        row, column = (0, 0, min(use.products)), (0, 1, min(use.industries))
        raise InputError(
            f"{_place(reading, row)}: the products and the industries share no label, from "
            f"{_called(reading, row)} and {_called(reading, column)} on, and their sums do not "
            f"pair them. Use the same labels on both sides.{more}"
        )


def refuse_strays(reading: Reading, sums: Sequence[Sequence[Container[int]]], more: str) -> None:
    """Any line with an unknown name, unless it is a sum, may be what the tables lack to balance."""
    strays = []
    for (t, table), axis in product(enumerate(reading.tables), (0, 1)):
        across = reading.sectors(1 - axis, t) or range(table.block.shape[1 - axis])
        lines = np.abs(np.take(table.block.values, across, 1 - axis)).sum(axis=1 - axis)
        unknown = (n for n in table.having(axis, "") if lines[n] and n not in sums[t][axis])
        strays += [(t, axis, n) for n in unknown if table.block.name(axis, n)]
    if not strays:
        return
    if not reading.has("supply"):
        _refuse_unlike_labels(reading, more)
    first, *others = strays
    sector, remedy = "industry with both a row and a column", f"a {SIDES[1 - first[1]]} too"
    if reading.has("supply"):
        sector = f"{('product', 'industry')[first[1]]} of both the supply and the use table"
        remedy = "the same label in both"
    raise InputError(
        f"{_place(reading, first)}: {_called(reading, first)} is no {sector}, and none of "
        f"{_spellings(reading, first)}. Rename it as one of those. If it is a sector, give it "
        f"{remedy}. If it is a total or no payment, delete it."
        + f" Also unknown: {listed(_called(reading, x) for x in others)}." * bool(others)
        + more
    )
