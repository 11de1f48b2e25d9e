"""Choosing how to read a use table: alone, or with a supply table or a table of imports."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from ..closing import FINAL_USES
from .blocks import Block
from .readings import Reading, by_names_and_sums, nearest_to_balance
from .tables import SUPPLY, Table, UseTable
from .unknown import with_unknown_lines
from .vocabulary import words

_USE_TITLE = re.compile(
    r"\b(uses?|iouse|commodit\w+|verwendung\w*|emplois|utilizacion|usos"
    r"|cp16\d*|use[pb]p|table4[03])\b"  # Eurostat's and the OECD's codes for it.
)
_IN_ORDER = "Rows and columns with different labels are paired in their order."
# Tables this near to balance belong together.
_NEAR = 0.05
_MOST_OF_A_PART, _MOST_SEARCHED = 6, 6
BALANCED, NEAR, ASSUMED, UNBALANCED = range(4)


def standing(reading: Reading) -> int:
    if reading.form == "use":
        return ASSUMED if reading.is_balanced else UNBALANCED
    if reading.is_balanced:
        return BALANCED
    return NEAR if reading.form == "supply" and reading.miss < _NEAR else UNBALANCED


def rank(reading: Reading) -> tuple[float, ...]:
    """Lower is better: what balances, then what says most of imports, makers and margins."""
    if (fit := standing(reading)) == UNBALANCED:
        is_closed = not (
            reading.flows.columns["imports"].any() or reading.flows.rows["imports"].any()
        )
        is_use = reading.form == "use" or is_called_use(reading.tables[0].block)
        return fit, is_closed, is_use and len(reading.tables) == 1, reading.miss
    return (
        fit,
        bool(reading.lines(0, "imports") - reading.off)
        and not reading.flows.columns["imports"].any(),
        reading.form != "supply",
        not reading.flows.columns["taxes"].any(),
        -len(reading.sectors(0)),
        reading.miss * (fit == NEAR),
    )


def is_called_use(block: Block) -> bool:
    name = re.split(r"[/\\]", block.grid.name)[-1]
    return bool(_USE_TITLE.search(words(f"{name} {block.title}")))


def best_reading(use: UseTable, others: Sequence[Block]) -> Reading | None:
    """None if it has no final uses, as a table of coefficients does not."""
    readings = sorted(map(by_names_and_sums, _readings(use, others)), key=rank)
    if readings and standing(readings[0]) != BALANCED:
        hopeful = sorted((x for x in readings if not x.is_balanced), key=lambda x: x.miss)
        for found in map(nearest_to_balance, hopeful[:_MOST_SEARCHED]):
            readings.insert(0, found)
            if standing(found) == BALANCED and found.flows.columns["imports"].any():
                break
    whole = sorted(filter(_has_final_uses, readings), key=rank)
    return _best_guess(readings, whole[0] if whole else None) or next(iter(whole), None)


def _best_guess(readings: Sequence[Reading], best: Reading | None) -> Reading | None:
    """With lines of unknown names. Without a make table, only one sum would test them."""
    tried = [best] if best and standing(best) == BALANCED else sorted(readings, key=rank)
    tried = [x for x in tried if x.form != "use" and x.sectors(0)][:_MOST_SEARCHED]
    # A row that balances as a product with no industry is one.
    products = {(0, 0, n) for n in best.sectors(0)} if best and best.is_balanced else set()
    guesses = filter(None, map(with_unknown_lines, tried))
    fitting = (x for x in guesses if products.isdisjoint({*x.assumed, *x.undecided}))
    return min(fitting, key=lambda each: (bool(each.undecided), rank(each)), default=None)


def _has_final_uses(reading: Reading) -> bool:
    return bool(reading.lines(1, *FINAL_USES, parts=["use", "final"]))


def _readings(use: UseTable, others: Sequence[Block]) -> Iterator[Reading]:
    found = [use.companion(each) for each in others]
    # A make table may have its industries in the rows.
    turned = (use.companion(each.turned) for each in others)
    found += [each for each in turned if each and each.part == "supply"]
    parts = {
        part: [each for each in found if each and each.part == part][:_MOST_OF_A_PART]
        for part in ("final", "imports", "supply")
    }
    finals: list[tuple[Table, ...]] = [(each,) for each in parts["final"]]
    if use.has_final_uses or (use.pairs and not finals):
        finals = [()]
    makes = [each for each in parts["supply"] if each.links[1]]
    bare = [each for each in makes if not each.having(1, *SUPPLY)]
    supplies: list[tuple[Table, ...]] = [(each,) for each in parts["supply"]]
    # Imports may be on one sheet, and margins and taxes on another.
    rest = [each for each in parts["supply"] if each not in makes]
    sets = [(x,) for x in rest] + [x for x in combinations(rest, 2) if _are_unlike(*x)]
    supplies += [(make, *each) for make, each in product(bare, sets)]
    for final, imports in product(finals, [(), *((each,) for each in parts["imports"])]):
        yield from _alone(use, (*final, *imports))
        for supply in supplies:
            products = supply[0].links[0].values()
            industries = supply[0].links[1].values() or use.industries
            tables = (use.table(products, industries), *final, *imports, *supply)
            if supply[0].links[1]:
                yield Reading(tables, "supply", use.pairs)
            elif pairs := use.pairs or _in_order(use, {}):
                yield Reading(tables, "use", pairs)


def _are_unlike(first: Table, second: Table) -> bool:
    return not any(first.having(1, kind) and second.having(1, kind) for kind in SUPPLY)


def _alone(use: UseTable, rest: tuple[Table, ...]) -> Iterator[Reading]:
    def symmetric(pairs: dict[int, int], note: str = "") -> Reading:
        return Reading((use.table(pairs, pairs.values()), *rest), "symmetric", pairs, note)

    pairs, note = use.pairs, ""
    yield symmetric(pairs)
    whole = Reading((use.table(use.products, use.industries), *rest), "use", pairs)
    if (ordered := _in_order(use, pairs)) != pairs:
        note = _IN_ORDER
        yield symmetric(ordered, note)
        flows, new = by_names_and_sums(whole).flows, ordered.keys() - pairs.keys()
        rows = sorted(new, key=flows.sold.__getitem__)
        columns = sorted((ordered[n] for n in new), key=flows.costs.__getitem__)
        sized = dict(sorted((pairs | dict(zip(rows, columns, strict=True))).items()))
        reading = symmetric(
            sized, "Rows and columns with different labels are paired by their totals."
        )
        if by_names_and_sums(reading).is_balanced:
            yield reading
        pairs = ordered
    elif not pairs and len((lines := _unpaired(use, pairs))[0]) > len(lines[1]) > 1:
        # The last rows may be taxes or imports, with unknown names.
        yield symmetric(dict(zip(*lines, strict=False)), _IN_ORDER)
    is_use = any(_unpaired(use, pairs)) or is_called_use(use.block) or whole.lines(1, "margins")
    if is_use and 2 * len(pairs) >= len(use.industries - use.doubts[1]):
        yield replace(whole, pairs=pairs, note=note)


def _unpaired(use: UseTable, pairs: dict[int, int]) -> list[list[int]]:
    """The rows, and the columns, that have numbers but no partner."""
    sides = use.products - pairs.keys(), use.industries - set(pairs.values())
    return [
        [n for n in sorted(lines - use.doubts[axis]) if np.take(use.block.values, n, axis).any()]
        for axis, lines in enumerate(sides)
    ]


def _in_order(use: UseTable, pairs: dict[int, int]) -> dict[int, int]:
    """With the rest paired too, if there are as many rows as columns."""
    lines = _unpaired(use, pairs)
    if len(lines[0]) != len(lines[1]):
        lines = [[n for n in each if n not in use.sums[axis]] for axis, each in enumerate(lines)]
    if len(lines[0]) != len(lines[1]):
        return pairs
    return dict(sorted((pairs | dict(zip(*lines, strict=True))).items()))
