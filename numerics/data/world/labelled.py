"""A multi-region table in any words, whose parts are known by its labels' pattern and its sums."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
import pandas as pd

from ....common.errors import InputError, warn
from ..formats.files import File
from ..grids import csv_rows
from ..labels import listed
from ..numbers import is_number, row_by_row
from .layouts import Layout, Pair, find_layout
from .ledger import gaps
from .mrio import from_pymrio
from .saved import Saved
from .table import WorldTable, check_size

# A line is a total if it is this near to a sum, and agrees with it if it is that near.
_NEAR, _AGREES = 0.1, 0.005
_MOST_CHECKED = 200


def read_labelled(text: str, name: str, decimal: str | None) -> WorldTable:
    layout = _layout(text, name)
    return _read(layout, *csv_rows(text, name), name, decimal)


def two_files(files: Mapping[str, File], name: object) -> tuple[File, File]:
    """Z and Y, as MARIO saves them. Its z is of coefficients."""
    stems = {posixpath.splitext(path)[0]: file for path, file in files.items()}
    folders = [x[:-1] for x in stems if posixpath.basename(x) == "Z" and f"{x[:-1]}Y" in stems]
    if len(folders) != 1:
        raise InputError(
            f"{name} holds {len(folders)} systems: files Z and Y of flows and final uses, or what "
            "pymrio saved. Name one, or a CSV file instead."
        )
    flows, final = (stems.pop(folders[0] + each) for each in "ZY")
    if others := [posixpath.basename(x.name) for k, x in stems.items() if k.startswith(folders[0])]:
        warn(f"In {name}, only Z and Y are read, and not {listed(others)}.")
    return flows, final


def read_two(flows: str, final: str, name: str, decimal: str | None) -> WorldTable:
    """The texts of Z and of Y, side by side."""
    own = _layout(flows, name)
    start = next(n for n, pair in enumerate(own.columns) if pair in own.nodes)

    def rows() -> Iterator[list[str]]:
        beside = csv_rows(final, name)[1]
        for pair, a in zip(own.rows, csv_rows(flows, name)[1], strict=True):
            b = next(beside, [])
            if pair in own.nodes and (a[:start] != b[:start] or len(a) != len(own.columns)):
                raise InputError(
                    f"In {name}, Z and Y differ in the row {_shown(pair)}. Align them."
                )
            yield a + b[start:]
        if any(map(any, beside)):
            raise InputError(f"In {name}, Y has more rows than Z. Is Z whole?")

    layout = find_layout(rows(), name) or own
    return _read(layout, csv_rows(flows, name)[0], rows(), name, decimal)


def _layout(text: str, name: str) -> Layout:
    if layout := find_layout(csv_rows(text, name)[1], name):
        return layout
    raise InputError(
        f"{name} is no multi-region table in a layout that walras reads. Label its rows and its "
        "columns alike with a region and a sector, as in USA_steel. If it has a line for each "
        "flow, head five columns origin, product, destination, user and value."
    )


def _shown(pair: Pair) -> str:
    return f"'{' '.join(dict.fromkeys(filter(None, pair))):.60}'"


def _no_column(pair: Pair, name: str) -> InputError:
    return InputError(
        f"{name}: the row {_shown(pair)} has no column, or is in one region only. Give each region "
        "the same sectors, labelled alike on both sides."
    )


def _read(
    layout: Layout, separator: str, rows: Iterator[list[str]], name: str, decimal: str | None
) -> WorldTable:
    check_size(len(layout.regions), len({sector for _, sector in layout.nodes}), name)
    nodes = [n for n, pair in enumerate(layout.columns) if pair in layout.nodes]
    uses = layout.final_uses()
    sold, paid = _cells(layout, separator, rows, min([*nodes, *uses]), name, decimal)
    labels = [pair for pair in layout.rows if pair in layout.nodes]
    flows, final = sold[:, nodes], sold[:, list(uses)]
    for n in sorted(set(np.flatnonzero(sold.any(axis=0))) - {*nodes, *uses}):
        _check_total(layout.columns[n], sold[:, n], flows, final, labels, name)
    if not uses:
        raise InputError(
            f"{name} has no final uses. Add each region's, with labels such as USA_HFCE. If they "
            "are in a file Y beside it, name the folder."
        )
    for pair in layout.of_regions([pair for pair, row in paid if row[list(uses)].any()]):
        raise _no_column(pair, name)
    index = pd.MultiIndex.from_tuples(labels)
    system = Saved(
        pd.DataFrame(flows, index, pd.MultiIndex.from_tuples([layout.columns[n] for n in nodes])),
        pd.DataFrame(final, index, pd.MultiIndex.from_tuples(list(uses.values()))),
        None,
    )
    table = from_pymrio(system, f"{name}.")
    outputs = dict(zip(labels, flows.sum(axis=1) + final.sum(axis=1), strict=True))
    output = np.array([outputs[layout.columns[n]] for n in nodes])
    rest = [(pair, row[nodes]) for pair, row in paid if row.any()]
    return table.noted(_of_payments(rest, flows.sum(axis=0), output, name)) if rest else table


def _cells(
    layout: Layout,
    separator: str,
    rows: Iterator[list[str]],
    start: int,
    name: str,
    decimal: str | None,
) -> tuple[np.ndarray, list[tuple[Pair, np.ndarray]]]:
    """The sectors' rows, and the rows of numbers below them."""
    width = len(layout.columns)
    places = [n for n, pair in enumerate(layout.rows) if pair in layout.nodes]

    def filled() -> Iterator[tuple[Pair, list[str]]]:
        numbered = enumerate(zip(layout.rows, rows, strict=False))
        for n, (pair, row) in islice(numbered, places[0], places[-1] + _MOST_CHECKED):
            if pair not in layout.nodes:
                if not any(map(is_number, row[start:])):
                    continue
                if n < places[-1]:
                    raise _no_column(pair, name)
            elif len(row) < width or any(row[width:]):
                raise InputError(
                    f"{name}: the row {_shown(pair)} has {len(row)} cells, but the header has "
                    f"{width}. Is the file whole?"
                )
            yield pair, [""] * start + row[start:width] + [""] * (width - max(len(row), start))

    def where(pair: Pair, n: int) -> str:
        return f"In {name}, the cell in row {_shown(pair)} and column {_shown(layout.columns[n])}"

    found = list(row_by_row(filled(), where, separator, decimal))
    sold = np.array([row for pair, row in found if pair in layout.nodes])
    return sold, [(pair, row) for pair, row in found if pair not in layout.nodes]


def _is_near(given: np.ndarray, summed: np.ndarray, share: float) -> bool:
    return bool(np.abs(given - summed).sum() <= share * np.abs(summed).sum())


def _check_total(
    column: Pair,
    given: np.ndarray,
    flows: np.ndarray,
    final: np.ndarray,
    rows: list[Pair],
    name: str,
) -> None:
    """A column that is neither a sector nor a final use must be a sum of those."""
    sums = [flows.sum(axis=1), final.sum(axis=1)]
    summed = min([sums[0] + sums[1], *sums], key=lambda each: np.abs(given - each).sum())
    if not _is_near(given, summed, _NEAR):
        raise InputError(
            f"{name}: the column {_shown(column)} has no row, and is neither a total nor a final "
            "use that several regions have. Divide it among the regions that buy, or correct its "
            "label. Every buyer must be a region with rows of its own."
        )
    names = list(map(" ".join, rows))
    if off := gaps("row", *(dict(zip(names, x, strict=True)) for x in (summed, given))):
        warn(f"In {name}, {off[0].strip()} in {_shown(column)}. The cells are used.")


def _of_payments(
    rows: list[tuple[Pair, np.ndarray]], inputs: np.ndarray, output: np.ndarray, name: str
) -> str:
    """Value added is what is left of output. The rows that state it are only a check."""
    left, names = output - inputs, listed(_shown(pair) for pair, _ in rows)
    parts = [x for _, x in rows if not any(_is_near(x, y, _AGREES) for y in (inputs, output))]
    if parts and not any(_is_near(each, left, _AGREES) for each in (np.sum(parts, axis=0), *parts)):
        warn(
            f"In {name}, value added is taken as output less inputs, {left.sum():.7g} in all. The "
            f"rows {names} do not add up to that, and are not used."
        )
    return f"Value added is output less inputs, so the rows {names} are only a check."
