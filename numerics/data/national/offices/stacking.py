"""Putting value added under the table of inputs, where an office gives the two apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...grids import Cell
from .blocks import Block, Spot
from .matching import Layers, matched, with_those_between
from .vocabulary import TOTAL, coded, named


def under_each(added: Block, others: Sequence[Block]) -> Iterator[Block]:
    """Under each table with its industries and other rows, unless that is the make table."""
    for top in others:
        rows, columns = (
            matched(top.layers[x], added.layers[x], range(top.shape[x]), range(added.shape[x]))
            for x in (0, 1)
        )
        same = with_those_between(columns.lines)
        is_beside = 2 * len(same) > added.shape[1] and 2 * len(rows.lines) < top.shape[0]
        if is_beside and not _is_make(top, added, same):
            yield _stacked(top, added, same)


def _is_make(top: Block, added: Block, same: dict[int, int]) -> bool:
    """Whether its columns add up to the output that is given with value added."""
    products = [n for n, x in enumerate(top.labels[0]) if x and named(0, x) != TOTAL]
    made = top.values[np.ix_(products, list(same))].sum(axis=0)
    outputs = (n for n, x in enumerate(added.labels[0]) if (named(0, x) or coded(0, x)) == "output")
    return any(
        np.abs(added.values[n, list(same.values())] - made).sum() < made.sum() / 50 for n in outputs
    )


def _stacked(top: Block, bottom: Block, same: dict[int, int]) -> Block:
    height, width = top.shape
    more = sorted(set(range(bottom.shape[1])) - set(same.values()))
    below = same | dict(enumerate(more, width))
    blanks: list[Cell] = [""] * len(more)
    cells = [row + blanks for row in top.cells]
    columns = range(width + len(more))
    cells += [[row[below[n]] if n in below else "" for n in columns] for row in bottom.cells]
    layers = (
        _joined(top.layers[0], bottom.layers[0]),
        _joined(top.layers[1], [[layer[n] for n in more] for layer in bottom.layers[1]]),
    )

    def spot(row: int, column: int) -> Spot:
        if row < height and column < width:
            return top.spot(row, column)
        return bottom.spot(max(row - height, -1), below.get(column, -1))

    return replace(
        top,
        grid=replace(top.grid, name=" and ".join(dict.fromkeys([top.grid.name, bottom.grid.name]))),
        layers=layers,
        cells=cells,
        spot=spot,
        loose=[*top.loose, *bottom.loose],
        inside=[*top.inside, *bottom.inside],
        pieces=(top, bottom),
    )


def _joined(first: Layers, second: Layers) -> Layers:
    """One of them may have names alone, and the other codes before them."""
    depth = max(len(first), len(second))
    padded = ([[""] * len(x[0])] * (depth - len(x)) + x for x in (first, second))
    return [ours + theirs for ours, theirs in zip(*padded, strict=True)]
