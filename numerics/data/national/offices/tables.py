"""What each row and column of one table is, by its name, its place and its numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..closing import FINAL_USES
from ..sums import last_digit, sums_of_neighbours
from .blocks import Block
from .matching import code, matched, with_those_between
from .vocabulary import MEMO, TOTAL, coded, is_named_total, named, words

# A product in a row, or an industry in a column.
SECTOR = "sector"
LABOUR, CAPITAL = ("labour", "labour_part"), ("capital", "capital_part")
VALUE_ADDED = ("added", *LABOUR, *CAPITAL)
# Columns that add to a product's supply.
SUPPLY = ("imports", "duties", "taxes", "subsidies", "margins")
# A sector may have such a name, as "Total quality services" or "Production" does.
_DOUBTFUL = (TOTAL, MEMO, "output")


@dataclass(frozen=True, eq=False)
class Table:
    """Each pair is for the rows, then the columns. `kinds` has "" for a line that is not known.

    `links` gives each sector's line in the use table. `doubts` are named like totals but might
    not be, and `sums` add up their neighbours. The kinds of those in `assumed`, each an axis and a
    place, do not come from their names.
    """

    block: Block
    part: str
    kinds: tuple[np.ndarray, np.ndarray]
    links: tuple[Mapping[int, int], Mapping[int, int]]
    doubts: tuple[set[int], set[int]]
    sums: tuple[set[int], set[int]]
    assumed: frozenset[tuple[int, int]] = frozenset()

    def assuming(self, given: Mapping[tuple[int, int], str]) -> Table:
        if not given:
            return self
        kinds = self.kinds[0].copy(), self.kinds[1].copy()
        for (axis, n), kind in given.items():
            kinds[axis][n] = kind
        table = replace(self, kinds=kinds, assumed=self.assumed.union(given))
        return _with_imports_by_product(table) if self.part == "use" else table

    def having(self, axis: int, *kinds: str) -> list[int]:
        return [n for n, kind in enumerate(self.kinds[axis]) if kind in kinds]

    @cached_property
    def values(self) -> np.ndarray:
        """With supply positive and subsidies negative, whichever way they are written."""
        products, industries = (self.having(axis, SECTOR) for axis in (0, 1))
        values = _less_subsidies(self.block.values, self.kinds[0], industries)
        if values[np.ix_(products, self.having(1, "imports"))].sum() < 0:
            values[:, self.having(1, *SUPPLY)] *= -1
        values = _less_subsidies(values.T, self.kinds[1], products).T
        # These move spending between final uses or against imports, and name no product.
        values[np.ix_(self.having(0, "adjustment"), self.having(1, *FINAL_USES))] = 0
        return values


class UseTable:
    """A table with rows of value added. Which lines are its sectors depends on the other tables,
    so this lists those that may be."""

    def __init__(self, block: Block) -> None:
        self.block, (self._row_labels, self._column_labels) = block, block.labels
        self._rows = [named(0, each) for each in self._row_labels]
        self._columns = _column_kinds(block)
        if "scrap" in self._columns:  # Otherwise such a row is a product.
            for n in np.flatnonzero(block.values.max(axis=1) <= 0).tolist():
                if named(1, self._row_labels[n]) == "scrap":
                    self._rows[n] = "scrap"
        free = [n for n, kind in enumerate(self._rows) if kind in ("", *_DOUBTFUL)]
        # Eurostat lists each industry's investment in a row, named as the final use is.
        memos = {n for n in free if (self._rows[n] or coded(0, self._row_labels[n])) == MEMO}
        found = matched(*block.layers, free, range(block.shape[1])).lines.items()
        self._same_label = {
            i: j for i, j in found if i not in memos or self._columns[j] != "saving"
        }
        self._by_words = {i for i, j in self._same_label.items() if self._share_words(i, j)}
        unpaired = set(range(block.shape[0])) - self._by_words
        codes = {n: coded(0, self._row_labels[n]) for n in unpaired}
        if {*codes.values()} & {"added", *LABOUR}:
            for n, kind in codes.items():
                self._rows[n] = self._rows[n] or kind

    def _share_words(self, row: int, column: int) -> bool:
        ours, theirs = (
            {code(layer[n]) for layer in layers if any(map(str.isalpha, layer[n]))}
            for layers, n in zip(self.block.layers, (row, column), strict=True)
        )
        return bool(ours & theirs)

    @property
    def is_one(self) -> bool:
        return bool({*self._rows} & {"added", *LABOUR})

    @property
    def is_only_value_added(self) -> bool:
        has_products = bool(self.pairs) or 3 * self._rows.count("") > len(self._rows)
        return not (has_products or self.has_final_uses)

    @property
    def is_matrix(self) -> bool:
        """Whether a factor has a column too, as in a social accounting matrix."""
        rows = (x for x, kind in zip(self._row_labels, self._rows, strict=True) if kind in LABOUR)
        own = {words(name) for labels in rows for name in labels if not name.isdigit()}
        return any(
            (named(0, labels) in ("added", *LABOUR) and kind != "household")
            or own & set(map(words, labels))
            for labels, kind in zip(self._column_labels, self._columns, strict=True)
        )

    @property
    def has_final_uses(self) -> bool:
        lines = zip(self._columns, self._added, strict=True)
        return any(kind in (*FINAL_USES, "final") and share < 0.1 for kind, share in lines)

    @cached_property
    def _added(self) -> np.ndarray:
        """The share of value added in each column."""
        sizes = np.abs(self.block.values)
        added = sizes[np.isin(self._rows, VALUE_ADDED)].sum(axis=0)
        rest = sizes[np.isin(self._rows, ("", "imports"))].sum(axis=0)
        return added / np.where(added, added + rest, 1)

    @cached_property
    def pairs(self) -> dict[int, int]:
        """Each product's own industry. Numbers that run on through the final uses pair nothing."""
        return {
            row: column
            for row, column in self._same_label.items()
            if row in self._by_words
            or (not self._rows[row] and (self._added[column] or not self._columns[column]))
        }

    @cached_property
    def products(self) -> set[int]:
        """The rows with no other meaning, on the products' side of value added."""
        stretch = np.cumsum(np.isin(self._rows, VALUE_ADDED))
        free = [n for n, kind in enumerate(self._rows) if not kind and self._row_labels[n]]
        paired = [n for n in self.pairs if not self._rows[n]]
        own = np.argmax(np.bincount(stretch[paired or free], minlength=1))
        return {*self.pairs, *(n for n in free if stretch[n] == own)}

    @cached_property
    def industries(self) -> set[int]:
        lines = enumerate(zip(self._columns, self._added, self._column_labels, strict=True))
        found = (n for n, (kind, share, named) in lines if named and share > 0.1 * bool(kind))
        return {*self.pairs.values(), *found}

    @cached_property
    def doubts(self) -> tuple[set[int], set[int]]:
        paired = set(self.pairs.values())
        finals = {n for n, kind in enumerate(self._columns) if kind == "final"}
        # Without households, such columns are the buyers, but for any that is their total.
        if all(n in self.industries for n, x in enumerate(self._columns) if x == "household"):
            totals = {n for n in finals if any(map(is_named_total, self._column_labels[n]))}
            finals = totals if totals != finals else set()
        columns = {
            n
            for n, labels in enumerate(self._column_labels)
            if (
                named(0, labels) in _DOUBTFUL
                or (n not in paired and self._columns[n] in (TOTAL, "final") and self._is_large(n))
                if n in self.industries
                else n in finals
            )
        }
        return {n for n in self.products if self._rows[n]}, columns

    def _is_large(self, column: int) -> bool:
        """Whether it may hold the total of value added. "Water supply" does not."""
        added = np.abs(self.block.values[np.isin(self._rows, VALUE_ADDED)]).sum(axis=0)
        return bool(added[column] > 0.9 * added.max())

    @cached_property
    def sums(self) -> tuple[set[int], set[int]]:
        rows = [n for n, kind in enumerate(self._rows) if kind not in _DOUBTFUL]
        columns = [
            n
            for n, kind in enumerate(self._columns)
            if n not in self.doubts[1] and (n in self.industries or kind not in _DOUBTFUL)
        ]
        products = sorted(self.products - self.doubts[0])
        in_columns = _sums(self.block.values.T, columns, products)
        across = [n for n in columns if n in self.industries - in_columns]
        signed = _less_subsidies(self.block.values, self._rows, across)
        return _sums(signed, rows, across), in_columns

    def table(self, products: Collection[int], industries: Collection[int]) -> Table:
        rows, columns = np.array(self._rows, object), np.array(self._columns, object)
        columns[columns == "final"], columns[columns == "output"] = "household", TOTAL
        columns[list(self.industries - self.doubts[1])] = ""
        columns[list(self.industries & self.doubts[1])] = TOTAL
        rows[list(products)], columns[list(industries)] = SECTOR, SECTOR
        links = {n: n for n in products}, {n: n for n in industries}
        table = Table(self.block, "use", (rows, columns), links, self.doubts, self.sums)
        return _with_imports_by_product(_with_one_value_added(table))

    def companion(self, block: Block) -> Table | None:
        """Another table on the same products: their "supply", "imports" or "final" uses."""
        free = {n for n, kind in enumerate(self._columns) if not kind}
        rows = self._same(block, 0, self.products)
        if len(rows) < max(1, len(self.products) / 2):
            return None
        columns, kinds = self._same(block, 1, self.industries | free), _column_kinds(block)
        if len(columns) < len(self.industries - self.doubts[1]) / 2:
            columns = {}
        if columns and "margins" in kinds:  # Residents' purchases abroad.
            kinds = ["imports" if x == "household" else x for x in kinds]
        found = {kind for n, kind in enumerate(kinds) if n not in columns}
        title = words(f"{block.grid.name[-40:]} {block.title}")
        is_imports = "import" in title and not re.search("supply|make", title)
        allowed: tuple[str, ...]
        if found & set(FINAL_USES) or (is_imports and columns and not found & set(SUPPLY)):
            part, allowed = "imports" if columns else "final", FINAL_USES
        elif columns or found & {*SUPPLY, "output"}:
            part, allowed = "supply", (*SUPPLY, *["output"] * (not columns))
        else:
            return None
        is_total = (TOTAL, "final", "output", "imports")
        kinds = [x if x in allowed else TOTAL * (x in is_total) for x in kinds]
        across = np.array(kinds, object)
        down = np.array([named(0, x) or coded(0, x) for x in block.labels[0]], object)
        down[list(rows)], across[list(columns)] = SECTOR, SECTOR
        lines = [n for n, kind in enumerate(across) if kind != TOTAL]
        leaves = [n for n, line in rows.items() if line not in self.doubts[0]]
        sums = {n for n in _sums(block.values.T, lines, leaves) if n not in columns}
        return Table(block, part, (down, across), (rows, columns), (set(), set()), (set(), sums))

    def _same(self, block: Block, axis: int, among: Collection[int]) -> dict[int, int]:
        theirs = range(block.shape[axis])
        found = matched(block.layers[axis], self.block.layers[axis], theirs, among).lines
        return {n: m for n, m in with_those_between(found).items() if m in among}


def _column_kinds(block: Block) -> list[str]:
    """Under the heading "Fixed capital formation", the column "Government" is investment."""
    found, ended = [], ""
    for labels, heading in zip(block.labels[1], block.headings, strict=True):
        own, above = named(1, labels), named(1, [heading] * (heading != ended))
        if own in ("", TOTAL, "final", "output"):
            own = coded(1, labels) or own
        if above in SUPPLY and own in (*FINAL_USES, *SUPPLY) and own != above:
            ended = heading  # "Imports" does not reach past a column of margins.
        is_vague = own in ("household", "government") and "consum" not in words(" ".join(labels))
        is_part = above in (*FINAL_USES, *SUPPLY) and (not own or (is_vague and above == "saving"))
        found.append(above if is_part and labels else own)
    return found


def _less_subsidies(lines: np.ndarray, kinds: Iterable[str], across: list[int]) -> np.ndarray:
    is_subsidy = np.array([kind.endswith("subsidies") for kind in kinds])
    return np.where((is_subsidy & (lines[:, across].sum(axis=1) > 0))[:, None], -lines, lines)


def _sums(lines: np.ndarray, among: list[int], across: list[int]) -> set[int]:
    part = lines[np.ix_(among, across)]
    return {among[n] for n in sums_of_neighbours(part, last_digit(part))}


def _with_one_value_added(table: Table) -> Table:
    """Where a factor is the rest of value added, no balance would show that a part is missing."""
    rows, values = table.kinds[0].copy(), table.block.values[:, table.having(1, SECTOR)]
    added = [n for n in table.having(0, "added") if values[n].any()]
    lacks = [kinds[0] for kinds in (LABOUR, CAPITAL) if not values[table.having(0, *kinds)].any()]
    if not lacks:
        rows[added[1:]] = TOTAL
    elif added:
        parts = table.having(0, *LABOUR, *CAPITAL, "other_taxes", "other_subsidies")
        signed = table.values[:, table.having(1, SECTOR)]
        rest = values[added[0]] - signed[parts].sum(axis=0)
        for n in table.having(0, "") if len(lacks) == 1 and rest.any() else ():
            if np.allclose(values[n], rest, 1e-3, 2 * table.block.unit) and values[n].any():
                return _with_one_value_added(table.assuming({(0, n): lacks[0]}))
        rows[table.having(0, "labour_part", "capital_part")] = MEMO
    return replace(table, kinds=(rows, table.kinds[1]))


def _with_imports_by_product(table: Table) -> Table:
    """A row of imports that is not within output has each column's own product, "supplied" from
    abroad, as has one beside rows of margins. Any other has each column's imported inputs."""
    rows, values = table.kinds[0].copy(), table.block.values
    industries = [n for n in table.having(1, SECTOR) if n not in table.doubts[1]]
    finals = np.abs(values[:, table.having(1, *FINAL_USES)]).sum(axis=1)
    inputs = [n for n in table.having(0, SECTOR) if n not in table.doubts[0] | table.sums[0]]
    added = table.having(0, "added")[:1] or table.having(0, *VALUE_ADDED, "other_taxes")
    by_user = [n for n in table.having(0, "imports") if finals[n]]
    others = table.having(0, "taxes", "abroad")
    lines = [n for n in inputs + by_user + others if n not in table.sums[0]] + added
    costs = values[lines].sum(axis=0)[industries]
    for output in table.having(0, "output")[:1]:
        rest = values[output, industries] - costs
        for n in set(table.having(0, "imports")) - set(by_user):
            if (
                n > output > min(inputs, default=0)
                or np.abs(rest).sum() < np.abs(values[n, industries]).sum() / 100
            ):
                rows[n] = "supplied"
    if table.having(0, "margins"):
        rows[list(set(table.having(0, "imports")) - set(by_user))] = "supplied"
    return replace(table, kinds=(rows, table.kinds[1]))
