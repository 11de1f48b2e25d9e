"""Finding the regions and the sectors among the labels of a multi-region table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, islice, pairwise, zip_longest
from typing import NamedTuple

from ....common.errors import InputError

Pair = tuple[str, str]
# Labels are looked for in this many of the first rows, and of the first columns.
_TOP, _SIDE = 10, 6
_MARKS = "_.-:/ "
MOST_LABELS = 20_000


class Layout(NamedTuple):
    """Two labels for each row and each column. The `nodes`, (region, sector), are on both sides."""

    rows: list[Pair]
    columns: list[Pair]
    nodes: set[Pair]

    @property
    def regions(self) -> set[str]:
        return {region for region, _ in self.nodes}

    def of_regions(self, pairs: list[Pair]) -> list[Pair]:
        """Those whose second label is there for several regions."""
        regions = self.regions
        found = [pair for pair in pairs if pair[0] in regions]
        counts = Counter(use for _, use in set(found))
        return [pair for pair in found if counts[pair[1]] > 1]

    def final_uses(self) -> dict[int, Pair]:
        """The columns that several regions have, and that no row has."""
        regions = self.regions
        sectors = {sector for region, sector in self.rows if region in regions and sector}
        pairs = [(b, a) if b in regions and a not in regions else (a, b) for a, b in self.columns]
        found = set(self.of_regions([pair for pair in pairs if pair[1] not in sectors]))
        return {n: (pair[0], pair[1] or "final") for n, pair in enumerate(pairs) if pair in found}


def find_layout(rows: Iterable[list[str]], name: str) -> Layout | None:
    """The labels on which the two sides agree most, on two lines or as in USA.steel."""
    top: dict[int, list[str]] = {}
    side: list[tuple[str, ...]] = []
    for n, row in enumerate(islice(rows, MOST_LABELS + 1)):
        side.append(tuple(row[:_SIDE]))
        if len(top) < _TOP and any(row):
            top[n] = row[: MOST_LABELS + 1]
    sides = [
        (n, x, set(x)) for n, x in _pairings(dict(enumerate(zip_longest(*side, fillvalue=""))))
    ]
    best, most = None, (0, 0)
    for header, columns in _pairings(top):
        known = set(columns)
        for last, labels, own in sides:
            corner = {*labels[: header + 1], *columns[: last + 1]}
            nodes = _of_several((own & known) - corner)
            # Codes are better names than descriptions are.
            if (score := (len(nodes), -sum(len(a + b) for a, b in nodes))) > most:
                best, most = Layout(labels, columns, nodes), score
    if best and max(len(best.rows), len(best.columns)) > MOST_LABELS:
        raise InputError(
            f"{name} is over the limit of {MOST_LABELS:,} rows or columns. Aggregate it first."
        )
    return best and _region_first(best)


def _pairings(cells: Mapping[int, Sequence[str]]) -> Iterator[tuple[int, list[Pair]]]:
    """Each way to take two labels from these lines, with the last line that it uses."""
    lines = {n: [cell.strip() for cell in line] for n, line in cells.items()}
    for n, line in lines.items():
        if sum(any(map(str.isalpha, cell[:4])) for cell in line) < 2:
            continue
        # A name may stand once, over all that belongs to it.
        filled = list(accumulate(line, _latest))
        for other in (each for each in lines if each != n):
            yield max(n, other), list(zip_longest(filled, lines[other], fillvalue=""))
        for mark in _MARKS:
            yield n, [(a.strip(), b.strip()) for a, _, b in (x.partition(mark) for x in line)]


def _latest(before: str, cell: str) -> str:
    return cell or before


def _of_several(pairs: set[Pair]) -> set[Pair]:
    """A sector is in several regions, and a heading or a total is not."""
    counts = Counter(b for a, b in pairs if a and b)
    return {(a, b) for a, b in pairs if a and counts[b] > 1}


def _region_first(layout: Layout) -> Layout:
    """Regions head the final uses too. Failing that, they are the label that changes less."""
    others = {label for pair in layout.columns if pair not in layout.nodes for label in pair}
    nodes = [pair for pair in layout.columns if pair in layout.nodes]
    first, second = (
        (len(others & set(labels)), -sum(a != b for a, b in pairwise(labels)))
        for labels in zip(*nodes, strict=True)
    )
    if first >= second or len({b for _, b in nodes}) < 2:
        return layout
    rows, columns, nodes = ([(b, a) for a, b in each] for each in layout)
    return Layout(rows, columns, set(nodes))
