"""Lines with unknown names, read by their place and by what makes the tables balance.

A row that the costs need is a primary input, and a column that the sales need is a final use.
Where a line might be imports or a part of GDP, it stays undecided.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..closing import FINAL_USES
from .readings import (
    MOST_COMBINED,
    Line,
    Reading,
    best_mix,
    best_moves,
    by_names_and_sums,
    is_better,
    nearest_to_balance,
)
from .tables import SUPPLY
from .vague import consumers
from .vocabulary import hinted

Kinds = dict[Line, str]
# Shares of a line that are negative in stocks, of value added in wages, and of output that has no
# value added. Beyond the last, the "industries" are the accounts of a matrix with a slip in it.
_NEGATIVE, _WAGES, _WITHOUT_FACTORS = 0.02, 0.15, 0.1
# Any negative cell shows stocks, in a column under this share of all uses.
_SMALL = 0.02
_ALIKE = {"labour_part": "labour", "capital_part": "capital", "supplied": "imports"}
_FACTORS = {"added", "labour", "capital"}


def with_unknown_lines(given: Reading) -> Reading | None:
    """None unless they bring the tables far nearer to balance."""
    start = given
    if not given.is_balanced:
        start = replace(given, off=given.off.union(*given.sums) - given.small_doubts)
    if not (needed := _needed(start)):
        return None
    trial = _settled(start, needed)
    # Among enough other changes, any line might half fit.
    if not (is_better(trial, start) and _is_table(trial)) or (
        trial.overlaps and not trial.is_balanced
    ):
        return None
    kinds = _decided(start, trial, needed)
    if undecided := frozenset(line for line, kind in kinds.items() if not kind):
        return replace(start, undecided=undecided)
    found = _settled(start, kinds)
    return found if is_better(found, start) else None


def _settled(reading: Reading, kinds: Mapping[Line, str]) -> Reading:
    found = by_names_and_sums(reading.assuming(kinds))
    return found if found.is_balanced else nearest_to_balance(found)


def _needed(reading: Reading) -> Kinds:
    """Those that close the gaps best, each with a kind that only gives its side and its sign."""
    rows, columns = (
        [x for x in sorted(lines - reading.off) if reading.cells(x).any()]
        for lines in (reading.lines(0, ""), reading.lines(1, "", parts=["use", "final", "supply"]))
    )
    # A row among the products is one, and so may any be if the supply table has a spare row too.
    products, use = reading.sectors(0), reading.tables[0].block
    spare = (x for x in reading.lines(0, "", parts=["supply"]) if reading.cells(x).any())
    rows = [x for x in rows if not products[0] < x[2] < products[-1]] * (not any(spare))
    options = [
        (x, "subsidies" if hinted(use.labels[0][x[2]]) == "subsidies" else "taxes") for x in rows
    ]
    for line in columns:
        cells, is_supply = reading.cells(line), reading.tables[line[0]].part == "supply"
        if is_supply or _negative_share(cells) > 0.9:
            options.append((line, "imports"))
        else:
            options += [(line, "stocks"), *[(line, "imports")] * (_negative_share(cells) < 0.1)]
    if not 0 < len({line for line, _ in options}) <= MOST_COMBINED:
        return {}
    # Few columns can be imports, so those are the first to go.
    options = sorted(options, key=lambda x: x[1] == "imports")[: MOST_COMBINED + 3]
    effects = [reading.assuming(dict([each])).gaps - reading.gaps for each in options]
    # Known lines may be counted twice as well.
    effects += best_moves(reading, reading, max(MOST_COMBINED - len(options), 0)).values()
    return dict(compress(options, best_mix(reading.gaps, effects)))


def _negative_share(cells: np.ndarray) -> float:
    return float(np.maximum(-cells, 0).sum() / np.abs(cells).sum())


def _is_table(trial: Reading) -> bool:
    """Whether nearly all industries have primary inputs, and no new final use has value added."""
    use, flows, industries = trial.tables[0], trial.flows, trial.sectors(1)
    primary = (flows.added + flows.rows["taxes"])[industries]
    costs = np.abs(flows.costs[industries])
    added = use.block.values[use.having(0, *_FACTORS)]
    return costs[primary == 0].sum() < _WITHOUT_FACTORS * costs.sum() and not any(
        added[:, n].any() for axis, n in use.assumed if axis
    )


def _decided(start: Reading, trial: Reading, needed: Kinds) -> Kinds:
    """Each line's kind, or "" where GDP would depend on the choice."""
    use = start.tables[0].block
    rows = [x for x in needed if x[1] == 0]
    supply = [x for x in needed if needed[x] == "imports"]
    kinds = {x: hinted(use.labels[0][x[2]]) for x in rows}
    is_imported = trial.is_all_imported(0)
    kinds |= {x: "foreign_taxes" for x in rows if is_imported[x[2]] and kinds[x] != "imports"}
    for line in (*rows, *supply):
        # Margins add to some products what they take from others.
        if not kinds.get(line) and abs(_negative_share(start.cells(line)) - 0.5) < 1e-3:
            kinds[line] = "margins"
    known = _known(start) | {*kinds.values(), *consumers(trial).values()}
    if supply := [x for x in supply if x not in kinds]:
        kinds |= dict.fromkeys(supply, "imports" * (len(supply) == 1 and "imports" not in known))
        known.add("imports")
    kinds |= _primary_inputs(start, trial, {x: kinds[x] for x in rows}, known)
    finals = sorted(x for x in needed if x not in kinds)
    return kinds | _final_uses(start, finals, known | set(kinds.values()))


def _known(reading: Reading) -> set[str]:
    """The kinds of line that have numbers."""
    found = {
        _ALIKE.get(table.kinds[axis][n], table.kinds[axis][n])
        for t, table in enumerate(reading.tables)
        for axis in (0, 1)
        for n in reading.used(t, axis)
        if np.take(table.block.values, n, axis).any()
    }
    return found | ({"imports"} if reading.has("imports") else set())


def _primary_inputs(start: Reading, trial: Reading, hints: Kinds, known: set[str]) -> Kinds:
    use, industries = trial.tables[0], start.sectors(1)
    open_rows = [x for x in hints if not hints[x]]
    if len(open_rows) == 1 and not known & {*_FACTORS, "other_taxes"}:
        return {open_rows[0]: "added"}

    def reaches(row: Line, *kinds: str) -> bool:
        return bool(use.block.values[row[2], use.having(1, *kinds)].any())

    # Final users pay imports and taxes, but no value added. Its total may show what it lacks.
    within = [x for x in hints if not reaches(x, *FINAL_USES, *SUPPLY) and hints[x] != "imports"]
    is_sure = "imports" in known
    kinds: Kinds = {}
    if "added" in known:
        lack = (start.flows.rows["added"] - start.flows.added)[industries]
        parts = use.values[np.ix_([n for *_, n in within], industries)]
        is_sure = np.allclose(parts.sum(axis=0), lack, 1e-3, 2 * use.block.unit)
        within *= is_sure
        kinds = {x: f"other_{hints[x]}" for x in within if hints[x] in ("taxes", "subsidies")}
    factors = [x for x in open_rows if x in within]
    others = [x for x in open_rows if x not in within]
    lacks = sorted({"imports", "taxes"} - known)
    if len(others) == len(lacks) == 1 and not reaches(others[0], *SUPPLY):
        kinds[others[0]], is_sure = lacks[0], True
    is_only_factor = len(factors) == 1 and len(known & _FACTORS) == 1 and "exports" not in known
    if factors and (is_sure or is_only_factor):
        kinds |= dict.fromkeys(factors, "capital")
        sizes = {x: start.cells(x).sum() for x in factors}
        wages = [x for x in factors if sizes[x] > _WAGES * sum(sizes.values())]
        kinds |= dict.fromkeys(wages[: "labour" not in known], "labour")
    return kinds


def _final_uses(reading: Reading, columns: Sequence[Line], known: set[str]) -> Kinds:
    """Those that the table lacks, by their size and usual order. Others join their neighbour."""
    kinds = {x: "stocks" for x in columns if _is_stocks(reading, x)}
    rest = [x for x in columns if x not in kinds]
    if "imports" in known and "exports" not in known and len(rest) > ("household" not in known):
        kinds[rest.pop()] = "exports"
    rest.sort(key=lambda line: -reading.cells(line).sum())
    if rest and "household" not in known:
        kinds[rest.pop(0)] = "household"
    lacks = [kind for kind in ("saving", "government") if kind not in known]
    kinds |= zip(sorted(rest[: len(lacks)], reverse=True), lacks, strict=False)
    for t, axis, n in columns:
        across = [kinds.get((t, 1, m), x) for m, x in enumerate(reading.tables[t].kinds[1])]
        kinds.setdefault((t, axis, n), _by_neighbours(across, n, "foreign_taxes" in known))
    return kinds


def _is_stocks(reading: Reading, column: Line) -> bool:
    cells = reading.cells(column)
    is_small = np.abs(cells).sum() < _SMALL * np.abs(reading.flows.uses).sum()
    return _negative_share(cells) > (0 if is_small else _NEGATIVE)


def _by_neighbours(kinds: Sequence[str], column: int, is_oecd: bool) -> str:
    """The OECD has residents' purchases abroad, and then visitors' purchases, before exports."""
    if is_oecd:
        return "exports" if "exports" in kinds[column + 1 : column + 2] else "household"
    return next((x for x in reversed(kinds[:column]) if x in FINAL_USES), "household")
