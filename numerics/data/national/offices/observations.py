"""Tables in long form, a line for each cell, as databases and SDMX services give them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .....common.errors import InputError, as_typed, warn
from ...grids import FIRST_LINES, Cell, Grid, label
from ...labels import listed
from .blocks import NUMBER, YEAR, Block, Spot, sort_of
from .matching import codes_and_names
from .transactions import Fields, folded
from .vocabulary import coded, is_value_added, named, words

_VALUE = re.compile(r"(obs ?|data ?)?values?")
_SIDES = (
    re.compile(r"prod na|(prd|ind) (ava|amo)|cpa.*|row.*|products?|commodit(y|ies).*|t rows2"),
    re.compile(r"induse|(prd|ind) (use|impv)|col.*|industr(y|ies).*|activity|t cols2"),
)
_ABOUT_A_CELL = re.compile(
    r"index|.*(flag|status|symbol|vector|coordinate|decimals|terminated|note).*"
)
# A table has one of each. Without a choice, the place is asked for.
_PLACE = re.compile(r"geo.*|cou(ntry)?|ref(erence)? area|location|region")
_TIME = re.compile(r"(obs)?time.*|year|ref date|period")
_UNIT = re.compile(r"unit.*|uom|currency|price base|measure")
_CURRENT = re.compile(r"v|c|current.*")
WIDEST_LONG, _MOST_CELLS = 40, 4_000_000


@dataclass(frozen=True, eq=False)
class Observations:
    """`fields` has each column but the values, by name. `spots` has each value's place."""

    grid: Grid
    fields: Fields
    values: list[Cell]
    spots: list[tuple[int, int]]

    @cached_property
    def distinct(self) -> dict[str, list[str]]:
        return {name: list(dict.fromkeys(each)) for name, each in self.fields.items()}

    def follows(self, field: str, other: str) -> bool:
        """Whether the other field settles it, as a code does a name."""
        both = zip(self.fields[field], self.fields[other], strict=True)
        return len(set(both)) == len(self.distinct[other])

    @cached_property
    def sides(self) -> tuple[str, str] | None:
        """The fields for the rows and the columns, by what they hold or else by their names."""
        sizes = {name: len(each) for name, each in self.distinct.items() if len(each) > 1}
        fields = sorted(sizes, key=lambda name: -sizes[name])
        added = {x: sum(map(is_value_added, self.distinct[x])) for x in fields}
        rows = sorted(filter(added.get, fields), key=lambda name: -added[name])
        rows += filter(_SIDES[0].fullmatch, fields)
        if not rows:
            return None
        rest = [x for x in fields if not self.follows(x, rows[0])]
        columns = [x for x in rest if len(column_kinds(self.distinct[x])) > 1]
        columns += filter(_SIDES[1].fullmatch, rest)
        return (rows[0], columns[0]) if columns else None

    def years(self, wanted: str) -> set[str]:
        lines = self._wanted(self._single(self.fields), wanted)
        return {self.fields[x][n] for x in self.fields if _TIME.fullmatch(x) for n in lines}

    def blocks(self, wanted: str, decimal: str | None, years: Collection[str]) -> list[Block]:
        """A table for each flow, such as domestic and imported, of one place, year and unit.

        The year is the latest of `years`, which the other files have too.
        """
        if not self.sides:
            return []
        labels = [[x for x in self.fields if self.follows(x, side)] for side in self.sides]
        others = [x for x in self.fields if x not in {*labels[0], *labels[1]}]
        titled = [x for x in self.fields if x in others or len(self.distinct[x]) == 1]
        groups = defaultdict(list)
        for n in self._chosen(self._single(others), wanted, years):
            groups["\n".join(self.fields[x][n] for x in titled)].append(n)
        layers = [[x for x in each if x not in titled] for each in labels]
        return [self._block(title, lines, layers, decimal) for title, lines in groups.items()]

    @staticmethod
    def _single(fields: Collection[str]) -> list[str]:
        return [x for kind in (_PLACE, _TIME, _UNIT) for x in fields if kind.fullmatch(x)]

    def _wanted(self, fields: Sequence[str], wanted: str) -> list[int]:
        lines = [n for n, value in enumerate(self.values) if sort_of(value) == NUMBER]
        needed = set(words(wanted).split())
        for field in fields:
            shared = {x: len(needed & set(words(x).split())) for x in self.distinct[field]}
            best = max(shared.values())
            lines = [n for n in lines if shared[self.fields[field][n]] == best]
        return lines

    def _chosen(self, fields: Sequence[str], wanted: str, years: Collection[str]) -> list[int]:
        lines = self._wanted(fields, wanted)
        for field in fields:
            if len(found := list(dict.fromkeys(self.fields[field][n] for n in lines))) > 1:
                if _TIME.fullmatch(field):
                    chosen = max(found, key=lambda x: (x in years, x))
                else:
                    chosen = min(found, key=lambda x: (not _CURRENT.fullmatch(words(x)), x))
                others = [each for each in found if each != chosen]
                example = chosen if _PLACE.fullmatch(field) else others[0]
                option = as_typed(f"select={example!r}", f'--select "{example}"')
                if _PLACE.fullmatch(field):
                    raise InputError(
                        f"{self.grid.name} has tables for {listed(found)}. "
                        f"Choose one, as in {option}."
                    )
                warn(
                    f"In {self.grid.name}, {chosen} is read, and not {listed(others)}. "
                    f"Choose another as in {option}."
                )
                lines = [n for n in lines if self.fields[field][n] == chosen]
        return lines

    def _block(
        self, title: str, lines: list[int], layers: list[list[str]], decimal: str | None
    ) -> Block:
        keys = [self.fields[side] for side in self.sides or ()]
        firsts = [list({key[n]: n for n in lines}.values()) for key in keys]
        if len(firsts[0]) * len(firsts[1]) > _MOST_CELLS:
            raise InputError(f"{self.grid.name} is over the limit of {_MOST_CELLS:,} cells.")
        if "row name" in self.fields:  # The OECD's come in no order.
            for key, each in zip(keys, firsts, strict=True):
                each.sort(key=key.__getitem__)
        # A database sorts by code, and a table has its products first.
        firsts[0].sort(key=lambda n: bool(named(0, [keys[0][n]]) or coded(0, [keys[0][n]])))
        at = [
            {key[n]: k for k, n in enumerate(each)} for key, each in zip(keys, firsts, strict=True)
        ]
        cells: list[list[Cell]] = [[""] * len(at[1]) for _ in at[0]]
        origins: dict[tuple[int, int], int] = {}
        for n in lines:
            row, column = at[0][keys[0][n]], at[1][keys[1][n]]
            if origins.setdefault((row, column), n) != n:
                raise InputError(
                    f"{self.grid.place(*self.spots[n])} is a second value for the row "
                    f"'{keys[0][n]}' and the column '{keys[1][n]}'. Keep one."
                )
            cells[row][column] = self.values[n]

        def spot(row: int, column: int) -> Spot:
            first = firsts[0][row] if row >= 0 else firsts[1][column]
            return Spot(self.grid, *self.spots[origins.get((row, column), first)])

        rows, columns = (
            [[self.fields[x][n] for n in each] for x in fields]
            for fields, each in zip(layers, firsts, strict=True)
        )
        return Block(self.grid, title, (rows, columns), cells, spot, decimal)


def column_kinds(names: Iterable[str]) -> set[str]:
    """A single letter may be a section of industry, as E and I are, and is passed over."""
    return {named(1, [x]) or coded(1, [x]) for x in names if len(x) > 1} - {"", "total"}


def find_observations(grid: Grid) -> Observations | None:
    for header, row in enumerate(grid.rows[:FIRST_LINES]):
        if "\\" in label(row[0]) and "," in label(row[0]) and YEAR.fullmatch(label(row[-1])):
            return _with_a_column_a_year(grid, header)
        names = [words(label(cell).partition(":")[0]) for cell in row[: WIDEST_LONG + 1]]
        values = [n for n, name in enumerate(names) if _VALUE.fullmatch(name)]
        if len(values) == 1 and 3 <= len(names) <= WIDEST_LONG and sum(map(bool, names)) > 2:
            lines = [n for n in range(header + 1, len(grid.rows)) if grid.rows[n][values[0]] != ""]
            fields = {
                # SDMX may head a code and its name alike.
                name + " name" * (name in names[:n]): [label(grid.rows[k][n]) for k in lines]
                for n, name in enumerate(names)
                if name and n != values[0] and not _ABOUT_A_CELL.fullmatch(name)
            }
            spots = [(n, values[0]) for n in lines]
            return Observations(
                grid, folded(_codes_apart(fields)), [grid.rows[i][j] for i, j in spots], spots
            )
    return None


def _codes_apart(fields: Fields) -> Fields:
    found: Fields = {}
    for name, cells in fields.items():
        layers = [cells] if f"{name} name" in fields else codes_and_names(cells)
        found.update(zip((name, f"{name} name"), layers, strict=False))
    return found


def _with_a_column_a_year(grid: Grid, header: int) -> Observations:
    """Eurostat's TSV has all the fields in its first column, and flags after the numbers."""
    top = grid.rows[header]
    names = [*map(words, label(top[0]).partition("\\")[0].split(",")), "time"]
    records, values, spots = [], list[Cell](), []
    for n in range(header + 1, len(grid.rows)):
        keys = label(grid.rows[n][0]).split(",")
        for column, cell in list(enumerate(grid.rows[n]))[1:]:
            if len(keys) == len(names) - 1 and cell != "":
                records.append((*keys, label(top[column])))
                values.append(re.sub(r" [a-z]{1,3}$", "", label(cell)))
                spots.append((n, column))
    fields = {name: [each[n] for each in records] for n, name in enumerate(names)}
    return Observations(grid, fields, values, spots)
