"""What a reading leaves out: each line is a total that agrees, or is told, or is refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from .....common.errors import InputError, warn
from ...grids import label
from ...labels import listed
from ..closing import FINAL_USES
from ..frames import key
from ..leftovers import counts, tell_wrong_total
from ..sums import rounding
from .blocks import MARK, NUMBER, TEXT, has_regions
from .combining import is_called_use
from .matching import code
from .readings import PAID_BY_ALL, ROWS, Reading
from .stated import gdp_rows, tell_other_totals
from .strays import SIDES, ask_about_undecided, refuse_strays, tell_assumed
from .tables import SECTOR, SUPPLY
from .vocabulary import MEMO, TOTAL

BESIDE = "on another sheet or as a second file in one folder, and name that workbook or folder."
BRING_SUPPLY = f"Bring the supply or make table, {BESIDE}"
_MOST_CHECKED, _MOST_KINDS, _LONGEST_RUN = 80, 11, 30
# A row of these in a supply table repeats what the use table says.
_REPEATED = ("abroad", "adjustment")


def check(reading: Reading) -> list[str]:
    """Refuses what cannot be read, warns of what is not, and gives notes for the record."""
    for t, table in enumerate(reading.tables):
        block, cells = table.block, np.ix_(reading.used(t, 0), reading.used(t, 1))
        is_read = np.zeros(block.shape, bool)
        is_read[cells] = True
        block.read(np.argwhere(is_read & (block.sorts == TEXT))[:1])
        _refuse_repeats(reading, t)
    ask_about_undecided(reading)
    sums = [[_sums(reading, t, axis) for axis in (0, 1)] for t in range(len(reading.tables))]
    if not reading.is_balanced:
        _refuse_unbalanced(reading, sums)
        _tell_likely_cause(reading)
    elif reading.form == "use" and reading.has("supply"):
        # With no make table only one sum must agree, and it might by chance without some products.
        refuse_strays(reading, sums, "")
    tell_other_totals(reading)
    sums[0][0] |= dict.fromkeys(gdp_rows(reading))
    for t, found in enumerate(sums):
        for axis in (0, 1):
            for told in found[axis].values():
                if told:
                    tell_wrong_total(*told)
        _tell_unused(reading, t, [set(each) for each in found])
    _tell_overlaps(reading, sums)
    return [tell_assumed(reading), *_notes(reading)]


WrongTotal = tuple[str, str, str, str, float, float, int]
Sums = dict[int, WrongTotal | None]


def _refuse_repeats(reading: Reading, t: int) -> None:
    table = reading.tables[t]
    if has_regions(table.block):
        raise InputError(
            f"{table.block.grid.name} has several rows and columns for each product, as a table of "
            "several regions does. Add them together, or give it to the world model."
        )
    for axis, side in enumerate(SIDES):
        labels = [tuple(map(key, each)) for each in table.block.labels[axis]]
        sectors, seen = {labels[n] for n in reading.sectors(axis, t)}, set()
        for n in table.having(axis, SECTOR, ""):
            if labels[n] in seen and labels[n] in sectors and n not in table.sums[axis]:
                raise InputError(
                    f"{table.block.place(axis, n)}: the account '{table.block.name(axis, n)}' has "
                    f"a second {side}. Rename one, or add them together."
                )
            seen.add(labels[n])


def _sums(reading: Reading, t: int, axis: int) -> Sums:
    """The lines that are totals, each with what is wrong with it, if anything."""
    table, across = reading.tables[t], reading.sectors(1 - axis, t)
    block, kinds, used = table.block, table.kinds[axis], reading.used(t, axis)
    named = {*table.having(axis, TOTAL, "output"), *table.doubts[axis]} - set(used)
    if axis == 0 and reading.flows.has_factors:
        named |= set(table.having(0, "added"))
    parts = [n for n in used if n not in named]
    if not across or not reading.sectors(axis, t):
        return dict.fromkeys(named | table.sums[axis])
    signed, written, sorts = (
        (each.T if axis else each)[:, across] for each in (table.values, block.values, block.sorts)
    )
    mixes = _mixes(reading, t, axis, signed, parts)
    running, slack = (
        np.cumsum(np.pad(written[parts], ((1, 0), (0, 0))), axis=0),
        2 * rounding(written[parts]) * (1 + reading.has("imports")),
    )
    slack += 1e-9 * np.abs(running).max()
    found: Sums = dict.fromkeys(named)
    rest = [n for n in range(len(kinds)) if n not in parts and written[n].any()]
    for n in sorted(rest, key=lambda n: n not in named)[:_MOST_CHECKED]:
        here, is_given = running[np.searchsorted(parts, n)], sorts[n] == NUMBER
        own = [k for k, part in enumerate(parts) if kinds[part] == kinds[n]][:_LONGEST_RUN]
        runs = [running[last + 1] - running[first] for first, last in combinations(own, 2)]
        sums = np.vstack([mixes, -mixes, here - running, running - here, *runs])
        excess = (np.abs(sums - written[n]) - slack) * is_given
        best = int(np.argmin(np.maximum(excess, 0).sum(axis=1)))
        if (wrong := int((excess[best] > 0).sum())) and n in named:
            worst = int(np.argmax(excess[best]))
            where = block.spot(*(n, across[worst])[:: -1 if axis else 1]).place
            names = block.name(axis, n), block.name(1 - axis, across[worst])
            found[n] = where, SIDES[axis], *names, written[n, worst], sums[best, worst], wrong - 1
        # A few small numbers may match by chance.
        elif not wrong and np.abs(sums[best] - written[n]).sum() < np.abs(written[n]).sum() / 50:
            found[n] = None
    return found


def _mixes(reading: Reading, t: int, axis: int, lines: np.ndarray, parts: list[int]) -> np.ndarray:
    """The sum of every set of kinds, such as inputs and taxes, or uses less imports."""
    table, kinds = reading.tables[t], reading.tables[t].kinds[axis]
    aside = [n for u, side, n in reading.off - reading.overlaps if (u, side) == (t, axis)]
    known = [n for n in aside if kinds[n] in (*ROWS, *SUPPLY) and n not in table.sums[axis]]
    sums: dict[str, np.ndarray] = {}
    for n in parts + known:
        kind = kinds[n] if axis else ROWS.get(kinds[n], kinds[n])
        sums[kind] = sums.get(kind, 0) + lines[n]
    found = [each for each in sums.values() if each.any()]
    if axis and table.part != "supply":
        supply = [sums[kind] for kind in sums.keys() & {*SUPPLY, "scrap"}]
        groups = supply, list(lines[table.having(1, MEMO)])
        found += [-np.sum(each, axis=0) for each in groups if each]
    if (t, axis) == (0, 0) and reading.has("imports"):
        inputs = reading.flows.uses[:, reading.sectors(1)].sum(axis=0)
        found.append(inputs - sums[SECTOR])
    found = found[:_MOST_KINDS]
    chosen = np.arange(2 ** len(found))[:, None] >> np.arange(len(found)) & 1
    return chosen @ np.reshape(found, (len(found), lines.shape[1]))


def _refuse_unbalanced(reading: Reading, sums: list[list[Sums]]) -> None:
    """Unless the gaps are the table's own, which balancing can mend."""
    name = reading.tables[0].block.grid.name
    trade = (reading.lines(x, "imports", "supplied", parts=["use", "final"]) for x in (0, 1))
    if _is_lone_use(reading) and not any(trade):
        raise InputError(
            f"{name} is a use table, with no imports, margins or output by product. {BRING_SUPPLY}"
        )
    refuse_strays(reading, sums, f" {BRING_SUPPLY}" * _is_lone_use(reading))
    if not reading.flows.costs.any():
        raise InputError(f"{name} has no industry with both a row and a column.")
    if reading.form == "use":
        raise InputError(
            f"{name}: the products' uses imply an output of "
            f"{reading.flows.sold.sum():.7g}, and the industries' costs one of "
            f"{reading.flows.costs.sum():.7g}. These, and any totals that are given, must agree. "
            "Look for a missing line." + f" {BRING_SUPPLY}" * (not reading.has("supply"))
        )


def _tell_likely_cause(reading: Reading) -> None:
    """Balancing would only hide these."""
    name = reading.tables[0].block.grid.name
    usual = {"household": "households", "saving": "investment", "exports": "exports"}
    if lacks := [x for k, x in usual.items() if not reading.lines(1, k, parts=["use", "final"])]:
        warn(f"{name} does not balance, and has no column of {listed(lacks)}. Is it whole?")
    elif reading.form == "supply":
        warn(
            f"{name} does not balance with its supply or make table. Before balancing them, check "
            "that they are of one year, one edition and one definition of the industries."
        )


def _is_lone_use(reading: Reading) -> bool:
    is_alone = not (reading.has("supply") or reading.has("imports"))
    return is_alone and is_called_use(reading.tables[0].block)


def _tell_unused(reading: Reading, t: int, totals: list[set[int]]) -> None:
    """Among them value added under a final use, and a tax under imports."""
    table, used = reading.tables[t], [reading.used(t, axis) for axis in (0, 1)]
    block, (rows, columns) = table.block, table.kinds
    is_used = np.zeros(block.shape, bool)
    is_used[np.ix_(*used)] = True
    is_cost = np.array([ROWS.get(kind) in PAID_BY_ALL for kind in rows])
    is_used &= (
        (rows == SECTOR)[:, None]
        | (columns == SECTOR)
        | np.outer(is_cost, np.isin(columns, FINAL_USES))
    )
    is_used[reading.is_all_imported(t)] |= columns == "imports"
    for axis, flags in enumerate((is_used, is_used.T)):
        off = {n for u, side, n in reading.off if (u, side) == (t, axis)}
        off |= {n for n, line in table.links[axis].items() if (0, axis, line) in reading.off}
        flags[list(totals[axis] | off | set(table.having(axis, *_REPEATED)))] = True
    cells = [
        (i, j) for i, j in np.argwhere(~is_used & (block.values != 0)) if counts(block.cells[i][j])
    ]
    spots = [*block.loose, *(block.spot(*each) for each in cells)]
    if spots := [each for each in spots if counts(each.cell)]:
        lines = dict.fromkeys((1, j) if rows[i] == SECTOR else (0, i) for i, j in cells)
        names = [f"the {SIDES[axis]} '{x}'" for axis, n in lines if (x := block.name(axis, n))]
        more = len(spots) - 1
        kinds = {(axis, table.kinds[axis][n]) for axis, n in lines}
        warn(
            f"{spots[0].place} ({label(spots[0].cell)}) is not used"
            + (f", nor are {more} more numbers" if more > 1 else ", nor is 1 more number" * more)
            + f", in {listed(names)}" * bool(names)
            + f". {_advice_on_unused(reading, kinds, bool(block.loose))}"
        )


def _advice_on_unused(reading: Reading, kinds: set[tuple[int, str]], has_loose: bool) -> str:
    if all(kind == MEMO for _, kind in kinds) and not has_loose:
        return "Such lines are not payments, or are already counted in other lines."
    if (0, "") in kinds and not any(reading.flows.rows[x].any() for x in ("labour", "capital")):
        return (
            "No row is known as wages, so labour's shares of value added are assumed. "
            "If a row is wages or surplus, rename it so."
        )
    return "Check that none is a payment."


def _tell_overlaps(reading: Reading, sums: list[list[Sums]]) -> None:
    for t, axis, n in sorted(reading.overlaps):
        if n not in sums[t][axis]:
            block = reading.tables[t].block
            warn(
                f"{block.place(axis, n)}: the {SIDES[axis]} '{block.name(axis, n)}' is left out, "
                "since the table balances only without it. Another one seems to include it."
            )


def _respelled(reading: Reading) -> Iterator[str]:
    use = reading.tables[0].block
    for table, axis in product(reading.tables[1:], (0, 1)):
        for n, m in table.links[axis].items():
            ours = {code(layer[n]) for layer in table.block.layers[axis]}
            if ours.isdisjoint(code(layer[m]) for layer in use.layers[axis]):
                yield f"'{table.block.name(axis, n)}' is taken for '{use.name(axis, m)}'."


def _notes(reading: Reading) -> Iterator[str]:
    marks: Counter[str] = Counter()
    for t, table in enumerate(reading.tables):
        block, rows, columns = table.block, reading.used(t, 0), reading.used(t, 1)
        spots = np.argwhere(block.sorts[np.ix_(rows, columns)] == MARK).tolist()
        marks.update(str(block.cells[rows[i]][columns[j]]) for i, j in spots)
    if found := {mark: count for mark, count in marks.items() if mark not in "-–—−"}:
        note = (
            f"Cells marked {listed(map(repr, found))} count as 0 ({sum(found.values()):,} in all)."
        )
        if not reading.is_balanced:
            warn(f"{note} They may hide what the table lacks to balance.")
        yield note
    if reading.lines(1, "scrap") - reading.off:
        yield "Scrap counts as a negative purchase, by those who give it off."
    if inside := dict.fromkeys(x for table in reading.tables for x in table.block.inside):
        yield f"Left out, as parts of other lines: {listed(map(repr, inside))}."
    yield from _respelled(reading)
    use = reading.tables[0]
    if moved := [
        use.block.name(0, n) for n in use.having(0, "adjustment") if use.block.values[n].any()
    ]:
        yield (
            f"Final uses are by product, without {listed(map(repr, moved))}, "
            "which leave GDP as it is."
        )
    if reading.lines(1, "taxes", "margins", parts=["supply"]) - reading.off == frozenset() and (
        reading.lines(1, "taxes", "margins", parts=["supply"])
    ):
        yield "Uses are at basic prices, so the supply table's margins and taxes are not needed."
