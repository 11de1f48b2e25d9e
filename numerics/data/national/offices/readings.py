"""One way to read a set of tables, the flows that it gives, and how far they are from balance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..closing import FINAL_USES
from ..sums import rounding
from .tables import SECTOR, SUPPLY, Table

# The table, the axis and the place of a row or a column.
Line = tuple[int, int, int]
# The flow that each kind of row adds to.
ROWS = {
    **{kind: kind for kind in ("added", "labour", "capital", "foreign_taxes")},
    **{kind: kind for kind in ("supplied", "margins", "scrap")},
    **{f"{kind}_part": kind for kind in ("labour", "capital")},
    **dict.fromkeys(("taxes", "subsidies"), "taxes"),
    **dict.fromkeys(("other_taxes", "other_subsidies"), "other_taxes"),
    **dict.fromkeys(("imports", "abroad", "adjustment"), "imports"),
}
BY_USER = ("taxes", "foreign_taxes", "imports")
PAID_BY_ALL = (*BY_USER, "scrap")
_COLUMNS = (*FINAL_USES, *SUPPLY, "output", "scrap")
_ROUNDING, _SPECK = 1e-3, 1e-8
# In a table of some size, rounded cells explain gaps up to this share of all output.
_ALL_ROUNDING, _SOME_SIZE = 2.5e-3, 5
_MOST_TRIED, MOST_COMBINED, _ROUNDS, _FAR_BETTER = 300, 13, 4, 20


@dataclass(frozen=True)
class Flows:
    """Indexed as the use table is, with 0 for lines that are not sectors.

    `uses` is by product and user: the industries, then the final uses. `rows` are by user too, and
    `columns` by product. `make` is each industry's output of each product, if a table gives it.
    """

    uses: np.ndarray
    rows: Mapping[str, np.ndarray]
    columns: Mapping[str, np.ndarray]
    make: np.ndarray | None

    @cached_property
    def sold(self) -> np.ndarray:
        """Each product's output, as its uses imply."""
        return self.uses.sum(axis=1) - sum(self.columns[kind] for kind in SUPPLY)

    @cached_property
    def parts(self) -> np.ndarray:
        return self.rows["labour"] + self.rows["capital"] + self.rows["other_taxes"]

    @property
    def has_factors(self) -> bool:
        return bool(self.rows["labour"].any() and self.rows["capital"].any())

    @cached_property
    def added(self) -> np.ndarray:
        return (
            self.parts if self.has_factors or not self.rows["added"].any() else self.rows["added"]
        )

    @cached_property
    def costs(self) -> np.ndarray:
        paid = self.uses.sum(axis=0) + sum(self.rows[kind] for kind in BY_USER) + self.added
        return paid[: -len(FINAL_USES)]

    @property
    def gdp(self) -> float:
        taxes = sum(self.columns[kind].sum() for kind in ("duties", "taxes", "subsidies"))
        return float(self.added.sum() + self.rows["taxes"].sum() + taxes)


@dataclass(frozen=True, eq=False)
class Reading:
    """The use table is first. In the form "symmetric" each product is made by its industry in
    `pairs`; in "supply" a table says who makes what; in "use" that has to be assumed.

    The lines in `off` are left out, and those in `overlaps` only because the table then balances.
    It would balance with those that are `undecided`, but their kinds are not known.
    """

    tables: tuple[Table, ...]
    form: str
    pairs: Mapping[int, int]
    note: str = ""
    off: frozenset[Line] = frozenset()
    overlaps: frozenset[Line] = frozenset()
    undecided: frozenset[Line] = frozenset()

    def lines(self, axis: int, *kinds: str, parts: Iterable[str] = ("use",)) -> frozenset[Line]:
        return frozenset(
            (t, axis, n)
            for t, table in enumerate(self.tables)
            if table.part in parts
            for n in table.having(axis, *kinds)
        )

    def used(self, t: int, axis: int) -> list[int]:
        """A table's lines that go into the flows."""
        table = self.tables[t]
        kinds = _COLUMNS if axis else ROWS if table.part in ("use", "final") else ()
        return [
            n
            for n, kind in enumerate(table.kinds[axis])
            if (
                table.links[axis][n] in self.tables[0].links[axis]
                and (0, axis, table.links[axis][n]) not in self.off
                if kind == SECTOR
                else kind in kinds and (t, axis, n) not in self.off
            )
        ]

    def sectors(self, axis: int, t: int = 0) -> list[int]:
        return [n for n in self.used(t, axis) if self.tables[t].kinds[axis][n] == SECTOR]

    @property
    def assumed(self) -> dict[Line, str]:
        """The lines in use whose kinds do not come from their names."""
        return {
            (t, axis, n): table.kinds[axis][n]
            for t, table in enumerate(self.tables)
            for axis, n in sorted(table.assumed)
            if (t, axis, n) not in self.off
        }

    def assuming(self, kinds: Mapping[Line, str]) -> Reading:
        tables = (
            table.assuming({(axis, n): kind for (u, axis, n), kind in kinds.items() if u == t})
            for t, table in enumerate(self.tables)
        )
        return replace(self, tables=tuple(tables))

    def cells(self, line: Line) -> np.ndarray:
        """What it has for each sector."""
        t, axis, n = line
        return np.take(self.tables[t].block.values, n, axis)[self.sectors(1 - axis, t)]

    def is_all_imported(self, t: int) -> np.ndarray:
        """Whether each row holds its own total under imports, with either sign, as the OECD's row
        of taxes paid abroad does."""
        table, used = self.tables[t], self.used(t, 1)
        values, is_imports = table.block.values[:, used], table.kinds[1][used] == "imports"
        imported = np.abs(values[:, is_imports]).sum(axis=1)
        rest = np.abs(values[:, ~is_imports].sum(axis=1)) - imported
        return (imported > 0) & (np.abs(rest) <= 2 * rounding(values.T))

    def has(self, part: str) -> bool:
        return any(table.part == part for table in self.tables)

    def _summed(self, t: int) -> np.ndarray:
        """A table with the use table's sectors, and one line for each other kind."""
        table, summing = self.tables[t], []
        for axis, names in enumerate((list(ROWS), _COLUMNS)):
            size, used = self.tables[0].block.shape[axis], self.used(t, axis)
            kinds, links = table.kinds[axis], table.links[axis]
            to = [links[n] if kinds[n] == SECTOR else size + names.index(kinds[n]) for n in used]
            shape = size + len(names), table.block.shape[axis]
            summing.append(sparse.csr_array((np.ones(len(used)), (to, used)), shape))
        return (summing[1] @ (summing[0] @ table.values).T).T

    @cached_property
    def flows(self) -> Flows:
        products, industries = self.tables[0].block.shape
        users, final = industries + len(FINAL_USES), len(FINAL_USES)
        uses, make, imported = np.zeros((products, users)), None, np.zeros(products)
        rows = {kind: np.zeros(users) for kind in ROWS.values()}
        columns = {kind: np.zeros(products) for kind in _COLUMNS[final:]}
        for t, table in enumerate(self.tables):
            summed = self._summed(t)
            for kind, column in zip(columns, summed[:products, users:].T, strict=True):
                columns[kind] += column
            if table.part == "supply":
                make = summed[:products, :industries] if table.links[1] else make
                continue
            uses += summed[:products, :users]
            imported += summed[:products, :users].sum(axis=1) * (table.part == "imports")
            for kind, row in zip(ROWS.values(), summed[products:, :users], strict=True):
                reach = users if kind in PAID_BY_ALL else industries
                rows[kind][:reach] += row[:reach]
        for row_kind, kind in (("supplied", "imports"), ("margins", "margins")):
            columns[kind][list(self.pairs)] += rows.pop(row_kind)[list(self.pairs.values())]
        _net_out_scrap(uses, rows.pop("scrap"), np.abs(columns.pop("scrap")))
        if not columns["imports"].any():
            columns["imports"] = imported
        # Where the parts miss the stated value added by rounding, surplus is the rest of it.
        rest = rows["added"] - rows["labour"] - rows["capital"] - rows["other_taxes"]
        if (
            self.form != "symmetric"
            and rows["capital"].any()
            and np.abs(rest).max() <= 2 * self.tables[0].block.unit
        ):
            rows["capital"] += rest
        return Flows(uses, rows, columns, make)

    @cached_property
    def sides(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Two amounts that agree if the tables balance, and the size of their account."""
        flows = self.flows
        sold, costs, imports = flows.sold, flows.costs, np.abs(flows.columns["imports"])
        if self.form == "symmetric":
            rows, columns = list(self.pairs), list(self.pairs.values())
            return sold[rows], costs[columns], np.abs(costs[columns]) + imports[rows]
        supply = np.abs(flows.uses).sum(axis=1) + np.abs(sold)
        found: list[tuple[ArrayLike, ArrayLike, ArrayLike]]
        if flows.make is not None:
            found = [(sold, flows.make.sum(axis=1), supply), (costs, flows.make.sum(axis=0), costs)]
        else:
            found = [([sold.sum()], [costs.sum()], [flows.gdp])]
            if flows.columns["output"].any():
                found.append((sold, flows.columns["output"], supply))
            if flows.has_factors and self.lines(0, "added") and flows.rows["added"].any():
                found.append((flows.parts, flows.rows["added"], np.abs(flows.parts)))
        first, second, sizes = map(np.concatenate, zip(*found, strict=True))
        return first, second, np.abs(sizes)

    @property
    def gaps(self) -> np.ndarray:
        return self.sides[0] - self.sides[1]

    @cached_property
    def miss(self) -> float:
        """All the gaps, as a share of output."""
        return float(np.abs(self.gaps).sum() / (np.abs(self.flows.costs).sum() or 1))

    @property
    def is_close(self) -> bool:
        return bool((np.abs(self.gaps) <= _ROUNDING * self.sides[2]).all())

    @cached_property
    def is_balanced(self) -> bool:
        """Whether rounding explains every gap."""
        counts = [len(self.sectors(axis)) for axis in (0, 1)]
        slack = _SPECK * np.abs(self.flows.costs).sum()
        if min(counts) >= _SOME_SIZE and self.miss <= _ALL_ROUNDING:
            slack += self.tables[0].block.unit * np.sqrt(sum(counts) + 10)
        is_near = np.abs(self.gaps) <= np.maximum(_ROUNDING * self.sides[2], slack)
        return bool(is_near.all() and self.flows.costs.any())

    def toggled(self, lines: Iterable[Line]) -> Reading:
        return replace(self, off=self.off ^ frozenset(lines))

    def together(self, axis: int, lines: Iterable[int], t: int = 0) -> list[frozenset[Line]]:
        """The lines, each with its partner if a sector has both a row and a column."""
        pairs = self.pairs if self.form == "symmetric" and t == 0 else {}
        partner = {j: i for i, j in pairs.items()} if axis else pairs
        return [
            frozenset({(t, axis, n), *([(t, 1 - axis, partner[n])] if n in partner else [])})
            for n in sorted(lines)
        ]

    @property
    def doubts(self) -> set[frozenset[Line]]:
        return {x for axis in (0, 1) for x in self.together(axis, self.tables[0].doubts[axis])}

    @cached_property
    def small_doubts(self) -> frozenset[Line]:
        """No total is smaller than a sector, so these are likely to be sectors."""
        use = self.tables[0]
        sizes = np.abs(use.values[:, self.sectors(1)]).sum(axis=1)
        largest = sizes[self.sectors(0)].max(initial=0)
        small = [n for n in use.doubts[0] if use.values[n].any() and sizes[n] <= largest]
        return frozenset[Line]().union(*self.together(0, small))

    @property
    def sums(self) -> set[frozenset[Line]]:
        """A sector is a subtotal only if both its row and its column are."""
        found = Counter(
            each
            for t, table in enumerate(self.tables)
            for axis in (0, 1)
            for each in self.together(axis, table.sums[axis], t)
        )
        # With no make table, stated value added is the only check on each industry's rows.
        kept = self.lines(0, "added") if self.form == "use" else frozenset()
        return {each for each, count in found.items() if count == len(each) and not each & kept}


def _net_out_scrap(uses: np.ndarray, by_user: np.ndarray, by_product: np.ndarray) -> None:
    """Those who give it off buy less of the products that it replaces. Stocks give any rest."""
    if by_product.any():
        returned = np.outer(by_product / by_product.sum(), by_user)
        uses += returned
        uses[:, FINAL_USES.index("stocks") - len(FINAL_USES)] -= by_product + returned.sum(axis=1)


def by_names_and_sums(reading: Reading) -> Reading:
    """Without the lines that are named like totals and, if that is better, those that are sums."""
    taxes, margins = _valuation(reading)
    off = frozenset[Line]().union(*reading.doubts)
    if reading.has("imports"):
        off |= reading.lines(0, "imports", "supplied")
    if taxes:
        # If final users pay a row of taxes, the use table is at basic prices.
        use, rows = reading.tables[0], reading.lines(0, "taxes", "subsidies")
        is_basic = use.values[np.ix_([n for *_, n in rows], use.having(1, *FINAL_USES))].any()
        off |= (taxes | margins) - rows if is_basic else rows
    plain = replace(reading, off=off)
    if plain.is_balanced:
        more = plain.toggled(plain.small_doubts)
        return more if plain.small_doubts and more.is_balanced else plain
    fewer = replace(reading, off=off.union(*reading.sums))
    return fewer if fewer.is_balanced or fewer.miss < plain.miss else plain


def without_specks(reading: Reading) -> Reading:
    """Some offices fill an idle sector with tiny numbers. Left in, they could not balance."""
    if reading.is_close or not reading.is_balanced:
        return reading
    sizes, least = np.abs(reading.tables[0].values), _SPECK * np.abs(reading.flows.costs).sum()
    specks = {
        (0, axis, n)
        for axis in (0, 1)
        for n in reading.sectors(axis)
        if 0 < np.take(sizes, n, axis)[reading.used(0, 1 - axis)].sum() < least
    }
    whole = (x for _, axis, n in specks for x in reading.together(axis, [n]) if x <= specks)
    return reading.toggled(frozenset[Line]().union(*whole))


def _valuation(reading: Reading) -> tuple[frozenset[Line], frozenset[Line]]:
    """The lines that depend on the use table's prices: taxes on products, and margins."""
    taxes = reading.lines(1, "duties", "taxes", "subsidies", parts=["supply"])
    rows = reading.lines(0, "taxes", "subsidies") if taxes else frozenset()
    return taxes | rows, reading.lines(1, "margins", parts=["supply"])


def _moves(reading: Reading) -> Iterator[frozenset[Line]]:
    """The lines that might belong on the other side: in, if they are out, and out if in."""
    yield from sorted(reading.doubts | reading.sums, key=sorted)
    subtotals = frozenset[Line]().union(*reading.sums)
    yield from (each - subtotals for each in _valuation(reading))
    families: dict[tuple[int, str], list[Line]] = {}
    # With no output by product only one sum tests the columns, and any might fit it by chance.
    is_untested = reading.form == "use" and not reading.flows.columns["output"].any()
    for t, table in enumerate(reading.tables):
        for axis in (0,) if is_untested else (0, 1):
            for n in reading.used(t, axis):
                kind = ROWS.get(table.kinds[axis][n], table.kinds[axis][n])
                family = (0, "imports") if kind in ("imports", "supplied") else (axis, kind)
                families.setdefault(family, []).append((t, axis, n))
    for (_, kind), lines in families.items():
        if kind != SECTOR and len(lines) > 1:
            yield from (frozenset([line]) for line in lines)


def best_moves(start: Reading, reading: Reading, count: int) -> dict[frozenset[Line], np.ndarray]:
    """Of the moves open at the start, those that now do most, each with its effect on the gaps."""
    moves, gaps = [x for x in dict.fromkeys(_moves(start)) if x][:_MOST_TRIED], reading.gaps
    trials = [(each, reading.toggled(each).gaps) for each in moves]
    trials = [(x, new) for x, new in trials if len(new) == len(gaps) and (new != gaps).any()]
    return {x: new - gaps for x, new in sorted(trials, key=lambda x: np.abs(x[1]).sum())[:count]}


def is_better(reading: Reading, start: Reading) -> bool:
    """Whether it balances where the other does not, or else its gaps are far smaller."""
    return reading.is_balanced > start.is_balanced or reading.miss < start.miss / _FAR_BETTER


def best_mix(gaps: np.ndarray, effects: Sequence[np.ndarray]) -> np.ndarray:
    """Which of these changes to make, so that the gaps are smallest."""
    mixes = np.arange(2 ** len(effects))[:, None] >> np.arange(len(effects)) & 1
    misses = np.abs(gaps + mixes @ np.reshape(effects, (len(effects), len(gaps)))).sum(axis=1)
    # Each must earn its place, or some would only fit the table's real gaps.
    return mixes[np.argmin((misses + 1e-9 * misses[0]) * 1.2 ** mixes.sum(axis=1))]


def nearest_to_balance(start: Reading) -> Reading:
    """One line may be a part of another, as households are of "private", or only be named like a
    total. It is, if the tables come far nearer to balance that way."""
    reading = replace(start, off=start.off.union(*start.sums))
    for _ in range(_ROUNDS):
        if reading.miss < _SPECK:
            break
        # The gaps are nearly linear in the lines, so all mixes of the best moves are tried at once.
        moves = best_moves(start, reading, MOST_COMBINED)
        chosen = compress(moves, best_mix(reading.gaps, list(moves.values())))
        better = reading.toggled(frozenset[Line]().union(*chosen))
        # A small line that is counted twice may pass for rounding, until a far better mix shows.
        if not (is_better(better, reading) if reading.is_balanced else better.miss < reading.miss):
            break
        reading = better
    if not is_better(reading, start):
        return start
    expected = frozenset[Line]().union(*start.sums, *_valuation(start))
    return replace(reading, overlaps=reading.off - start.off - expected)
