"""Reading a national input-output table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....common.errors import InputError, warn
from ..grids import Cell, Grid, label
from ..numbers import is_number
from .closing import FINAL_USES, InputOutput, closed
from .frames import Frame, check_unique, find, key
from .leftovers import Side, tell_leftovers, tell_unused
from .matrix import Sam
from .sums import is_total, rounding, starts_like_total, subtotals

# The OECD's codes, and plain English, with any mark between words as a space.
_FINAL = r"(final )?(consumption )?(expenditures? )?(by |of )?"
_SPENDING = r"( final)?( consumption)?( expenditures?| spending)?"
_GOODS = r"( fob| cif| (of )?goods (and )?services)?"
_USES = {
    "household": rf"hfce|npish|cons abr|dpabr|{_FINAL}(households?|private|npish){_SPENDING}"
    r"|consumption",
    "government": rf"ggfc|{_FINAL}(general )?(government|govt?){_SPENDING}"
    r"|public (consumption|spending)",
    "saving": r"gfcf|(private |public |government )?(fixed )?investment"
    r"|(gross )?(fixed )?capital formation",
    "stocks": r"invnt|(stocks?|inventory)( changes?)?|(changes? in )?(inventories|stocks)",
    "exports": rf"expo|cons nonres|exports?{_GOODS}",
    "imports": rf"impo|imports?{_GOODS}",
}
_COSTS = {
    "added": r"valu|g?va|(gross )?value added( bp| at basic prices)?",
    "labour": r"labr|labou?r|wages( and salaries)?|compensation (of )?employees|employee pay",
    "capital": r"gops|capital|profits?|(gross )?(operating )?surplus( and mixed income)?",
    "taxes": r"txs int fnl|tls|(net )?tax(es)?( less subsidies)?( on products)?",
    "other_taxes": r"otxs|(other )?(net )?taxes( less subsidies)? on production",
    "foreign_taxes": r"txs imp fnl",
    "imports": rf"imports?{_GOODS}|imported (inputs|goods|products)",
}
_SKILLS = r"((un|semi ?|low |medium |high )?skilled|(fe)?male)"
# Rows that are only a part of their kind.
_PARTS = {
    "labour": rf"{_SKILLS} (labou?r|wages)|(labou?r|wages) {_SKILLS}"
    r"|(employers )?social (security )?contributions",
    "capital": r"depreciation|consumption of fixed capital|(gross |net )?mixed income"
    r"|net operating surplus",
    "taxes": r"(less )?subsidies on products",
    "other_taxes": r"(less )?(other )?subsidies( on production)?",
}
_KINDS = {"row": _COSTS, "column": _USES}
_SPELLINGS = {
    "row": "wages, surplus, value added, taxes, taxes on production and imports",
    "column": "households, government, investment, stocks, exports and imports",
}
_SUMS = r"ttl int fnl|(gross )?out(put)?( bp| at basic prices)?"
# The rows that final users pay too.
_BY_USER = ("taxes", "foreign_taxes", "imports")
_IN_VALUE_ADDED = ("labour", "capital", "other_taxes")
# The 45 industries of the OECD's 2021 edition, for files that number them.
_OECD_45 = (
    "D01T02 D03 D05T06 D07T08 D09 D10T12 D13T15 D16 D17T18 D19 D20 D21 D22 D23 D24 D25 D26 D27 D28 "
    "D29 D30 D31T33 D35 D36T39 D41T43 D45T47 D49 D50 D51 D52 D53 D55T56 D58T60 D61 D62T63 D64T66 "
    "D68 D69T75 D77T82 D84 D85 D86T88 D90T93 D94T96 D97T98"
)
_MOST_TRIED = 3


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", key(name)).strip()


def _kind(name: str, kinds: Mapping[str, str]) -> str:
    return next((kind for kind, names in kinds.items() if re.fullmatch(names, _words(name))), "")


def _is_sum(name: str) -> bool:
    return is_total(name) or bool(re.fullmatch(_SUMS, _words(name)))


def with_industry_codes(grid: Grid) -> Grid:
    """The OECD calls the column D01T02's row TTL_01T02."""

    def renamed(cell: Cell) -> Cell:
        return re.sub(r"^TTL_(?=\d)", "D", cell) if isinstance(cell, str) else cell

    if not any(label(cell).startswith("TTL_") for row in grid.rows for cell in row[:2]):
        return grid
    return replace(grid, rows=[[*map(renamed, row[:2]), *row[2:]] for row in grid.rows])


def find_table(grid: Grid) -> Frame | None:
    """A table has final uses only as columns, and value added only as rows."""
    frame = find(with_industry_codes(grid))
    if frame is None:
        return None
    rows, columns = ({key(n) for n in names} for names in (frame.row_names, frame.column_names))
    costs = {_kind(name, _COSTS) or _kind(name, _PARTS) for name in rows - columns}
    has_uses = len({_kind(name, _USES) for name in columns - rows} - {""}) > 1
    return frame if costs & {"added", "labour"} and has_uses else None


@dataclass(frozen=True)
class _Reading:
    """The kind of each row and column that is read, with the industries first and in one order."""

    frame: Frame
    rows: dict[int, str]
    columns: dict[int, str]
    values: np.ndarray

    @property
    def size(self) -> int:
        return int(self.is_row("sector").sum())

    def is_row(self, *kinds: str) -> np.ndarray:
        return np.isin(list(self.rows.values()), kinds)

    def is_column(self, *kinds: str) -> np.ndarray:
        return np.isin(list(self.columns.values()), kinds)

    def lines(self, side: str) -> dict[int, str]:
        return self.rows if side == "row" else self.columns

    def without(self, side: str, place: int) -> _Reading:
        lines, is_row = self.lines(side), side == "row"
        rest = {n: kind for n, kind in lines.items() if n != place}
        values = np.delete(self.values, list(lines).index(place), 0 if is_row else 1)
        rows, columns = (rest, self.columns) if is_row else (self.rows, rest)
        return _Reading(self.frame, rows, columns, values)

    @cached_property
    def sam(self) -> Sam:
        values, size = self.values, self.size
        final = [values[:, self.is_column(kind)].sum(axis=1) for kind in FINAL_USES]
        uses = np.column_stack([values[:, :size], *final])
        imports = values[:size, self.is_column("imports")].sum(axis=1)
        given = {
            kind: uses[self.is_row(kind), : None if kind in _BY_USER else size].sum(axis=0)
            for kind in _COSTS
            if uses[self.is_row(kind)].any()
        }
        names = _codes(self.frame, list(self.rows)[:size])
        table = InputOutput(names, uses[:size], -imports if imports.sum() < 0 else imports, given)
        return closed(table, f"{self.frame.grid.name}, an input-output table.")

    def gap(self) -> float:
        return sum(abs(received - paid) for _, received, paid in self.sam.imbalances())


def read_table(frame: Frame, decimal: str | None) -> Sam:
    readings = (_read(frame, each, decimal) for each in _industries(frame, decimal))
    reading = _without_overlaps(min(readings, key=_Reading.gap))
    if reading.gap():
        _refuse_strays(reading)
    _tell_misplaced(reading)
    tell_leftovers(frame, *_sides(reading), decimal)
    return reading.sam


def _industries(frame: Frame, decimal: str | None) -> list[list[tuple[int, int]]]:
    """Each reading of which names on both sides are industries, as their rows and columns. A line
    may only be named like a total, or be a subtotal under another name."""
    column_of = {key(name): n for n, name in enumerate(frame.column_names)}
    shared = [
        (n, column_of[key(name)])
        for n, name in enumerate(frame.row_names)
        if name and key(name) in column_of and _kind(name, _COSTS) != "imports"
    ]
    pairs = [pair for pair in shared if not _is_sum(frame.row_names[pair[0]])]
    if not pairs:
        raise InputError(f"{frame.grid.name} has no industry with both a row and a column.")
    names = {key(frame.row_names[row]) for row, _ in pairs}
    check_unique(
        frame,
        [row for row, _ in pairs],
        [n for n, name in enumerate(frame.column_names) if key(name) in names],
    )
    rows, columns = zip(*pairs, strict=True)
    inner = frame.cells(rows, columns, decimal)
    sums = subtotals(inner)
    fewer = [pair for n, pair in enumerate(pairs) if n not in sums]
    named = [pair for pair in shared if starts_like_total(frame.row_names[pair[0]])]
    return [pairs, *[fewer] * bool(sums), *(sorted([*pairs, pair]) for pair in named[:_MOST_TRIED])]


def _read(frame: Frame, industries: list[tuple[int, int]], decimal: str | None) -> _Reading:
    found = []
    for axis, (side, kinds) in enumerate(_KINDS.items()):
        lines = {pair[axis]: "sector" for pair in industries}
        others = {n: _kind(name, kinds) for n, name in enumerate(frame.names(side))}
        found.append(lines | {n: kind for n, kind in others.items() if kind and n not in lines})
    rows, columns = found
    named = {n: _kind(name, _PARTS) for n, name in enumerate(frame.row_names) if n not in rows}
    parts = {n: kind for n, kind in named.items() if kind}
    # Where a factor is the rest of value added, no balance would show that a part is missing.
    held = {*rows.values(), *parts.values()}
    if "added" in held and not held >= {"labour", "capital"}:
        parts = {}
    rows |= parts
    check_unique(frame, list(rows), list(columns))
    values = frame.cells(list(rows), list(columns), decimal)
    # Subsidies lower costs, with whichever sign they are written.
    is_subsidy = np.array(["taxes" in parts.get(n, "") for n in rows])
    values[is_subsidy & (values.sum(axis=1) > 0)] *= -1
    return _Reading(frame, rows, columns, values)


def _codes(frame: Frame, rows: list[int]) -> list[str]:
    """The OECD's codes, if the industries are numbered as its 45 are, with shipping the 28th."""
    names = [frame.row_names[n] for n in rows]
    numbered = {key(name): frame.grid.rows[n] for name, n in zip(names, rows, strict=True)}
    if numbered.keys() != {str(n) for n in range(1, 46)}:
        return names
    if "water" not in " ".join(map(label, numbered["28"][:3] + numbered["28"][-2:])).lower():
        return names
    return [_OECD_45.split()[int(key(name)) - 1] for name in names]


def _without_overlaps(reading: _Reading) -> _Reading:
    """Of two lines of a kind, one may be a part of the other, as households are of "private".
    It is, if the industries balance only without it."""
    for side in _KINDS:
        kinds = Counter(reading.lines(side).values())
        twins = [n for n, k in reading.lines(side).items() if k != "sector" and kinds[k] > 1]
        if twins and reading.gap():
            gap, place = min((reading.without(side, n).gap(), n) for n in twins)
            if gap < reading.gap() / 100:
                reading = reading.without(side, place)
                warn(
                    f"{reading.frame.place(side, place)}: the {side} "
                    f"'{reading.frame.names(side)[place]}' is left out, since the table balances "
                    "only without it. Another one seems to include it."
                )
    return reading


def _refuse_strays(reading: _Reading) -> None:
    """A line with an unknown name may be what the table lacks to balance."""
    frame = reading.frame
    shared = set(map(key, frame.row_names)) & set(map(key, frame.column_names))
    for side, across in (("row", reading.columns), ("column", reading.rows)):
        for place, name in enumerate(frame.names(side)):
            is_known = key(name) in shared or _is_sum(name) or _kind(name, _KINDS[side])
            cells = frame.line(side, place, list(across)[: reading.size])
            is_read = place in reading.lines(side)
            if name and not (is_known or is_read) and any(map(is_number, cells)):
                other = "column" if side == "row" else "row"
                raise InputError(
                    f"{frame.place(side, place)}: the {side} '{name}' is no industry with both a "
                    f"row and a column, and none of {_SPELLINGS[side]}. Rename it as one of "
                    f"those, or add it to one. If it is an industry, give it a {other} too."
                )


def _tell_misplaced(reading: _Reading) -> None:
    """Value added under a final use has no place, and nor has a tax under imports."""
    values, is_imports = reading.values, reading.is_column("imports")
    is_used = np.outer(reading.is_row(*_BY_USER), ~is_imports)
    is_used[: reading.size], is_used[:, : reading.size] = True, True
    # Under imports, the OECD's row of foreign taxes holds its own total, with the sign changed.
    is_used[np.abs(values.sum(axis=1)) <= rounding(values.T)] |= is_imports
    rows, columns = list(reading.rows), list(reading.columns)
    cells = [(rows[i], columns[j]) for i, j in np.argwhere(values * ~is_used)]
    tell_unused(reading.frame.grid, cells, reading.frame)


def _sides(reading: _Reading) -> tuple[Side, Side]:
    """The rows and columns that were read, with what the table's totals may hold."""
    frame, values, places = reading.frame, reading.values, np.array(list(reading.rows))
    is_added, is_within = reading.is_row("added"), reading.is_row(*_IN_VALUE_ADDED)
    # Value added is only a total if both labour and capital are there.
    is_sum = is_added & all(values[reading.is_row(each)].any() for each in ("labour", "capital"))
    is_part = ~is_within if values[is_added & ~is_sum].any() else ~is_added
    added, taxes = (values[each].sum(axis=0) for each in (is_within, reading.is_row("taxes")))
    output = values[is_part].sum(axis=0) * reading.is_column("sector")
    is_imports = reading.is_column("imports")
    net = values[:, ~is_imports].sum(axis=1) - np.abs(values[:, is_imports].sum(axis=1))
    sums = [{n for n, name in enumerate(frame.names(side)) if _is_sum(name)} for side in _KINDS]
    told = [{n for n, x in enumerate(frame.names(s)) if _kind(x, _KINDS[s])} for s in _KINDS]
    rows = Side(
        places[~is_sum].tolist(),
        values[~is_sum],
        [output, added, added + taxes],
        totals={*sums[0], *places[is_sum]},
        parts=set(places[is_part]),
        told=told[0] - set(places),
    )
    others = [net[~is_sum], (net * reading.is_row("sector"))[~is_sum]]
    return rows, Side(list(reading.columns), values[~is_sum].T, others, sums[1], told=told[1])
