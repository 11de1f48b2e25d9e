"""Finding an office's tables among sheets and files, and choosing which of them to read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import chain, dropwhile, islice
from operator import and_, not_
from typing import TypeVar

from .....common.errors import InputError, as_typed, unknown_name, warn
from ...grids import FIRST_LINES, Cell, Grid
from ...labels import listed
from ..long import find_long
from ..matrices import nothing_to_select
from ..matrix import Sam
from .assembly import matrix
from .blocks import LABEL_COLUMNS, TEXT, YEAR, Block, find_blocks, shortened, sort_of
from .combining import UNBALANCED, best_reading, rank, standing
from .levels import at_one_level, without_parts
from .observations import WIDEST_LONG, Observations, column_kinds, find_observations
from .omissions import BESIDE
from .readings import Reading
from .stacking import under_each
from .tables import UseTable
from .vocabulary import is_value_added, named, words

_SUPPLY_TITLE = r"^(\w+ ){0,6}(supply table|(make|supply) of commodities|recursos de bens)"
_MOST_STACKED = 6
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A workbook's sheet, or a whole file of text, which is read only if it is needed."""

    file: str
    name: str
    load: Callable[[], Grid]
    is_called_sam: bool = False

    @cached_property
    def grid(self) -> Grid | None:
        with suppress(InputError):  # The reader of matrices says what is wrong.
            return self.load()
        return None

    @cached_property
    def observations(self) -> Observations | None:
        found = self.grid and find_observations(self.grid)
        return found if found and found.sides else None

    @cached_property
    def labels(self) -> tuple[set[str], set[str]]:
        """What may be the names of its rows and of its columns, found without reading the rest."""
        if self.observations and self.observations.sides:
            rows, columns = (set(self.observations.distinct[x]) for x in self.observations.sides)
            return rows, columns
        lines = self.grid.rows if self.grid else []
        if self.grid and len(lines[0]) <= WIDEST_LONG and find_long(self.grid):
            return set(), set()
        first = islice(filter(any, lines), FIRST_LINES)
        # A row of names has few numbers, which a sample shows.
        top = [row for row in first if sum(sort_of(cell) == TEXT for cell in row[1:][-12:]) > 3]
        filled = (dropwhile(not_, row) for row in lines if row not in top)
        left = (x for row in filled for x in islice(row, LABEL_COLUMNS))
        beside = chain(left, (row[-1] for row in lines if row not in top))
        return _texts(beside), _texts(cell for row in top for cell in row[1:])

    @property
    def has_value_added(self) -> bool:
        return any(map(is_value_added, self.labels[0]))

    @property
    def is_matrix(self) -> bool:
        """Whether a factor has both a row and a column."""
        return any(named(0, [name]) == "labour" for name in self.labels[0] & self.labels[1])

    @property
    def is_table(self) -> bool:
        return self.has_value_added and not self.is_matrix

    @property
    def is_supply(self) -> bool:
        """Whether it is plainly a supply or make table, by its title or its columns."""
        lines = self.grid.rows if self.grid else []
        title = words(" ".join(str(cell) for row in lines[:6] for cell in row[:2]))
        beside = self.labels[0] if self.observations else {x for row in lines for x in row[:2]}
        kinds = column_kinds(self.labels[1] - beside)
        if self.has_value_added or "exports" in kinds or re.search(r"\bsam\b|accounting", title):
            return False
        return {"imports", "margins"} <= kinds or bool(re.search(_SUPPLY_TITLE, title))


def _texts(cells: Iterable[Cell]) -> set[str]:
    return {str(cell) for cell in cells if sort_of(cell) == TEXT}


def read_tables(
    sheets: Sequence[Sheet], sheet: str | None, select: str | None, decimal: str | None
) -> Sam | None:
    """None if these are not an office's tables. Both options take words of a name or a title."""
    wanted = " ".join(filter(None, [sheet, select])) or None
    chosen = [x for x in sheets if x.name == sheet] or _with_words(sheets, wanted, lambda x: x.name)
    if chosen and not any(x.is_table or x.is_supply for x in chosen):
        return None
    if not chosen and any(x.is_called_sam and not x.is_table for x in sheets):
        return None
    kept, years = _of_one_year(sheets, chosen, lambda each: each.name)
    if not chosen and any(x.is_matrix for x in kept):
        return None
    if not any(x.has_value_added for x in kept):
        _refuse_half(chosen or kept)
        return None
    homes = _homes(kept, wanted or "", decimal)
    title = partial(_title, homes)
    picked = [x for x in homes if homes[x] in chosen]
    if select or not picked:
        picked = _with_words(picked or list(homes), wanted, lambda x: f"{homes[x].name} {x.title}")
    blocks, more = _of_one_year(list(homes), picked, title)
    found = {block: UseTable(block) for block in blocks}
    uses = [each for each in found.values() if each.is_one]
    if any(x.is_matrix for x in uses if not picked or x.block in picked) or not uses:
        return None
    if wanted is not None and not picked and any(x.has_final_uses for x in uses):
        if select and len(homes) == 1:
            raise nothing_to_select(sheets[0].file)
        raise unknown_name("sheet or table", wanted, map(title, homes), f"in {sheets[0].file}")
    others = [block for block, each in found.items() if not each.is_one]
    lone = all(x.is_only_value_added and homes[x.block].observations for x in uses) and uses[0]
    uses = [whole for each in uses for whole in _with_inputs(each, others)]
    homes |= {x.block: homes[x.block.pieces[0]] for x in uses if x.block.pieces}
    among = [x for x in uses if {x.block, *x.block.pieces} & set(picked)]
    uses = among or uses * bool(picked or wanted is None)
    tried = (best_reading(x, [y for y in others if y not in x.block.pieces]) for x in uses)
    if not (readings := list(filter(None, tried))):
        if lone:
            raise InputError(
                f"{lone.block.grid.name} has value added, but not the uses of products. Put "
                f"the use and the supply table beside it, {BESIDE}"
            )
        return None
    best = min(readings, key=rank)
    _refuse_rivals(best, readings, homes, title)
    read = _blocks_of(best, blocks)
    left = [*years, *more, *(title(x) for x in blocks if x not in read and x.sorts.any())]
    if wanted is None and left:
        _tell_unread(homes[read[0]].file, list(map(title, read)), left)
    return matrix(best)


def read_by_structure(grid: Grid, decimal: str | None) -> Sam | None:
    """An input-output table in which no row has a known name for value added."""
    reading, blocks = None, []
    with suppress(InputError):  # The reader of matrices has said what is wrong.
        blocks = [without_parts(each) for each in find_blocks(grid, decimal)]
        if blocks and not (use := UseTable(blocks[0])).is_one:
            reading = best_reading(use, blocks[1:])
    if not reading or len(reading.tables) < len(blocks):
        return None
    return matrix(reading) if reading.undecided or reading.assumed else None


def _homes(sheets: Sequence[Sheet], wanted: str, decimal: str | None) -> dict[Block, Sheet]:
    """Each table, with its sheet."""
    long = {x: x.observations for x in sheets if x.observations}
    years = set.intersection(*(x.years(wanted) for x in long.values())) if long else set()
    own = {block: x for x, each in long.items() for block in each.blocks(wanted, decimal, years)}
    homes = dict(zip(at_one_level(list(own)), own.values(), strict=True))
    for sheet in sheets:
        if sheet.grid and sheet not in long:
            homes |= dict.fromkeys(find_blocks(sheet.grid, decimal), sheet)
    return {without_parts(block): sheet for block, sheet in homes.items()}


def _with_inputs(use: UseTable, others: Sequence[Block]) -> list[UseTable]:
    stacked = under_each(use.block, others) if use.is_only_value_added else ()
    return [UseTable(each) for each in islice(stacked, _MOST_STACKED)] or [use]


def _refuse_half(sheets: Sequence[Sheet]) -> None:
    """These have no value added. They are refused if they are plainly an office's."""
    if sheets and all(x.is_supply for x in sheets):
        raise InputError(
            f"{sheets[0].file} has a supply table, which says who makes each product, but not "
            f"who uses it. Bring the use table, {BESIDE}"
        )
    for sheet in sheets:
        if sheet.observations and {"saving", "exports"} <= column_kinds(sheet.labels[1]):
            raise InputError(
                f"{sheet.file} has the uses of products, but no wages or value added. Bring the "
                f"table of value added by industry, {BESIDE}"
            )


def _tell_unread(file: str, read: Sequence[str], left: Sequence[str]) -> None:
    names = " and ".join(dict.fromkeys(f"'{x}'" for x in read))
    warn(
        f"In {file}, {names} {'is' if len(read) == 1 else 'are'} read, and not "
        f"{listed(map(repr, dict.fromkeys(left)))}. Choose by a year, or by words of a "
        f"sheet's name or a table's title, with {as_typed('the argument select', '--select')}."
    )


def _title(homes: Mapping[Block, Sheet], block: Block) -> str:
    """What tells a table from the others: its sheet's name, or a line of its title."""
    block = block.pieces[0] if block.pieces else block
    others = [x for x in homes if homes[x] is homes[block] and x is not block and not x.pieces]
    if not others:
        return homes[block].name
    lines = [
        x for x in block.title.split("\n") if any(x not in o.title.split("\n") for o in others)
    ]
    years = [x for x in lines if YEAR.fullmatch(x)]
    longest = max((x for x in lines if x not in years), key=len, default="")
    return " ".join([*years, shortened(longest)]).strip() or homes[block].name


def _blocks_of(reading: Reading, blocks: Sequence[Block]) -> list[Block]:
    read = [x for table in reading.tables for x in table.block.pieces or [table.block]]
    return [x for x in blocks if x in read or vars(x).get("turned") in read]


def _with_words(
    items: Sequence[Item], wanted: str | None, name: Callable[[Item], str]
) -> list[Item]:
    needed = set(words(wanted or "").split())
    return [each for each in items if needed and needed <= set(words(name(each)).split())]


def _of_one_year(
    items: Sequence[Item], chosen: Sequence[Item], name: Callable[[Item], str]
) -> tuple[list[Item], list[str]]:
    """Those of the chosen year, or the latest, with those of no year; and the other years."""
    dated = [Counter(YEAR.findall(name(each))) for each in items]
    common = reduce(and_, filter(None, dated)) if any(dated) else Counter()
    years = {each: set(own - common) for each, own in zip(items, dated, strict=True)}
    among = [year for each in chosen for year in years[each]]
    year = max(among or set().union(*years.values()), default="")
    kinds = {YEAR.sub("", name(each)) for each in items if year in years[each]}
    others = [
        each
        for each, own in years.items()
        if own and year not in own and each not in chosen and YEAR.sub("", name(each)) in kinds
    ]
    return [x for x in items if x not in others], sorted({min(years[x]) for x in others})


def _refuse_rivals(
    best: Reading,
    readings: Sequence[Reading],
    homes: dict[Block, Sheet],
    title: Callable[[Block], str],
) -> None:
    """Tables of one economy have one GDP. Between two economies, only the user can choose."""
    first = best.tables[0].block
    for reading in readings:
        block = reading.tables[0].block
        if set(block.pieces) & set(first.pieces):
            continue
        is_peer = rank(reading) == rank(best) or homes[block].file != homes[first].file
        is_peer = is_peer and (standing(reading) != UNBALANCED or standing(best) == UNBALANCED)
        if is_peer and abs(reading.flows.gdp - best.flows.gdp) > abs(best.flows.gdp) / 1000:
            files = homes[first].file, homes[block].file
            names = (title(first), title(block)) if files[0] == files[1] else files
            option = as_typed("the argument select", "--select")
            raise InputError(
                f"'{names[0]}' and '{names[1]}' hold tables with different GDPs. "
                + (f"Choose one with {option}." if files[0] == files[1] else "Name one file.")
            )
