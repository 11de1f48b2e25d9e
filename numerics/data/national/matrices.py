"""Several matrices on one sheet, one under another or side by side, and the choice among them."""

from __future__ import annotations

import itertools
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ....common.errors import InputError, WalrasWarning, as_typed, warn
from ..formats.books import WIDEST
from ..grids import Cell, Grid, column_letters, label
from ..labels import listed
from ..marks import NEARLY_BALANCED
from ..numbers import AmbiguousMark, is_number
from .frames import Frame, find, key
from .leftovers import readings
from .square import read_square
from .sums import imbalance, is_total

_MOST_MATRICES = 60
# A panel of a printed table has far fewer of its lines on both sides.
_WHOLE = 0.8
# The share of a table's value by which rounding may leave it out of balance.
_ROUNDED = 0.005


def select_option(value: str) -> str:
    quoted = f'"{value}"' if " " in value else value
    return as_typed(f'select="{value}"', f"--select {quoted}")


def nothing_to_select(name: object) -> InputError:
    option = as_typed("the argument select", "--select")
    return InputError(f"{name} holds one table, so {option} has no meaning. Leave it out.")


def one_matrix(frame: Frame, select: str | None, decimal: str | None) -> Frame:
    """The one that is named. Or else the largest, the one of values, or the one that balances."""
    name, found = frame.grid.name, _matrices(frame)
    if len(found) < 2:
        if select is not None:
            raise nothing_to_select(name)
        return frame
    titles = list(map(_title, found))
    shown = [
        f"{n} ({f'{title[:40]!r}, ' * bool(title)}from {column_letters(x.side)}{x.header + 1})"
        for n, (title, x) in enumerate(zip(titles, found, strict=True), 1)
    ]
    holds = f"{name} holds {len(found)} matrices: {listed(shown)}."
    if select is None:
        chosen, reason = _likeliest(found, decimal)
    else:
        numbered = [n for n in range(len(found)) if select.strip() == str(n + 1)]
        named = [n for n, title in enumerate(titles) if key(select) == key(title)]
        chosen = (
            numbered or named or [n for n, each in enumerate(titles) if key(select) in key(each)]
        )
    if len(chosen) != 1:
        raise InputError(f"{holds} Choose one by its number or title, as in {select_option('1')}.")
    if select is None:
        other = select_option("1" if chosen[0] else "2")
        warn(
            f"{holds} Only number {chosen[0] + 1} is read, as {reason}. Choose another, as in "
            f"{other}."
        )
    picked = found[chosen[0]]
    return replace(picked, grid=replace(picked.grid, name=f"{name}, matrix {chosen[0] + 1}"))


def _matrices(frame: Frame) -> list[Frame]:
    grid, width = frame.grid, len(frame.column_names)
    top, side = grid.rows[frame.header], [row[frame.side] for row in grid.rows]
    bands = _bands(grid.rows, side, top)
    strips = [(0, width)]
    if Counter(filter(None, map(key, frame.column_names))).most_common(1)[0][1] > 1:
        strips = _bands(list(zip(*grid.rows, strict=True)), top, side)
    if not 1 < len(bands) * len(strips) <= _MOST_MATRICES:
        return []
    frames = (find(_only(grid, *each)) for each in itertools.product(bands, strips))
    return [each for each in frames if each and _is_whole(each)]


def _bands(
    lines: Sequence[Sequence[Cell]], labels: Collection[Cell], known: Sequence[Cell]
) -> list[tuple[int, int]]:
    """Where lines of numbers give way to a new line of labels, which may be the `known` again."""
    names, starts, end = {key(label(each)) for each in labels} - {""}, [0], 0
    codes = [each for each in known if each != ""][1:]
    for place, line in enumerate(lines):
        filled = [each for each in line if each != ""]
        is_known = len(codes) > 1 and filled[-len(codes) :] == codes
        if not is_known and len(filled) > 1 and any(map(is_number, filled)):
            end = place + 1
        elif end > starts[-1] and (is_known or len(names & {key(label(x)) for x in filled}) > 2):
            starts.append(end)
    return list(itertools.pairwise([*starts, len(lines)]))


def _only(grid: Grid, band: tuple[int, int], strip: tuple[int, int]) -> Grid:
    """With all else blank, so that cells keep their places."""
    blank: list[Cell] = [""] * strip[1]
    rows = [blank[: strip[0]] + row[slice(*strip)] for row in grid.rows[slice(*band)]]
    return replace(grid, rows=[blank] * band[0] + rows)


def _accounts(frame: Frame) -> set[str]:
    shared = set(map(key, frame.row_names)) & set(map(key, frame.column_names))
    return {name for name in shared if name and not is_total(name)}


def _is_whole(frame: Frame) -> bool:
    rows, columns = (
        [n for n, name in enumerate(frame.names(kind)) if name and not is_total(name)]
        for kind in ("row", "column")
    )
    used = [
        sum(any(map(is_number, frame.line(kind, n, across))) for n in own)
        for kind, own, across in (("row", rows, columns), ("column", columns, rows))
    ]
    return 0 < _WHOLE * max(used) <= len(_accounts(frame))


def _title(frame: Frame) -> str:
    """The nearest line above it that has a single cell, or else its corner."""
    for row in frame.grid.rows[max(frame.header - 4, 0) : frame.header][::-1]:
        if len(filled := [each for each in row if each != ""]) == 1:
            return label(filled[0])
    return label(frame.grid.rows[frame.header][frame.side])


def _likeliest(frames: list[Frame], decimal: str | None) -> tuple[list[int], str]:
    flows = [_flows(each, decimal) for each in frames]
    sizes = [len(_accounts(each)) for each in frames]
    chosen = [n for n, each in enumerate(flows) if not _is_shares(each)]
    if len(chosen) < 2:
        return chosen, "the others are shares" if len(frames) > 2 else "the other is of shares"
    # Two years of one economy may differ by an account or two.
    largest = max(sizes[n] for n in chosen)
    if len(chosen := [n for n in chosen if sizes[n] >= _WHOLE * largest]) < 2:
        return chosen, "it is the largest"
    return [n for n in chosen if _balances(flows[n])], "it alone balances"


def _flows(frame: Frame, decimal: str | None) -> np.ndarray:
    """With no cells, if it cannot be read."""
    try:
        with warnings.catch_warnings(action="ignore", category=WalrasWarning):
            return read_square(frame, decimal)[1]
    except AmbiguousMark:
        raise
    except InputError:
        return np.zeros((0, 0))


def holds_shares(grid: Grid) -> bool:
    """Whether it is a square of coefficients: none is over 1, and they do not balance."""
    lines = (readings(row, None)[0] for row in grid.rows[:WIDEST])
    if any((np.abs(line) > 1).any() for line in lines) or not (frame := find(grid)):
        return False
    flows = _flows(frame, None)
    return imbalance(flows, range(len(flows))) >= NEARLY_BALANCED * np.abs(flows).sum()


def _is_shares(flows: np.ndarray) -> bool:
    sums = (each[each != 0] for each in (flows.sum(axis=0), flows.sum(axis=1)))
    return any(x.size and np.allclose(x, whole, rtol=0.03) for x in sums for whole in (1, 100))


def _balances(flows: np.ndarray) -> bool:
    return imbalance(flows, range(len(flows))) < _ROUNDED * np.abs(flows).sum()
