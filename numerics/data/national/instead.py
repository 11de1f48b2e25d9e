"""Saying what a file is, where it might pass for a matrix and is none."""

from __future__ import annotations

from itertools import compress
from pathlib import Path

import numpy as np

from ..formats.books import WIDEST
from ..grids import Grid, label
from ..labels import listed
from ..numbers import is_number
from ..world.layouts import find_layout
from .frames import key
from .leftovers import readings

_LANGUAGES = {".py": "Python", ".jl": "Julia", ".r": "R", ".m": "MATLAB", ".do": "Stata"}
# Of a row's cells without their signs, and of the table's.
_CANCELS = 0.01


def a_program(path: Path) -> str:
    """By its name alone, so this is for a file that has failed to open."""
    language = _LANGUAGES.get(path.suffix.lower())
    return (
        f"{path} is a program in {language}, which walras does not run. Have it write its matrix "
        "as CSV, with the accounts' names on the rows and on the columns."
    ) * bool(language)


def several_regions(grid: Grid) -> str:
    """Only a world table has sectors in each region, and final uses in each too."""
    layout = find_layout((list(map(label, row)) for row in grid.rows[: 2 * WIDEST]), grid.name)
    if not layout or not layout.final_uses():
        return ""
    return (
        f"{grid.name} is a table of several regions ({listed(sorted(layout.regions))}). To keep "
        "them apart, give it to the world model, as in walras solve world --data FILE."
    )


def signed_flows(grid: Grid) -> str:
    """A table for MPSGE has a row for each market, whose sales and purchases cancel."""
    rows, cells = [], []
    for row in grid.rows[:WIDEST]:
        if isinstance(row[0], str) and not is_number(row[0]) and any(map(is_number, row)):
            values = np.nan_to_num(readings(row, None)[0])
            if abs(values.sum()) > _CANCELS * np.abs(values).sum():
                return ""
            rows += [key(row[0])] * int(values.any())
            cells.append(values)
    if len(rows) < 2:
        return ""
    head = next((row for row in grid.rows if row.count("") < len(row) / 2), grid.rows[0])
    net, gross = np.abs(np.sum(cells, axis=0)), np.abs(cells).sum(axis=0)
    # A square matrix may have minus each account's total on its diagonal.
    if {*rows} <= {key(label(name)) for name in compress(head, gross)}:
        return ""
    off = list(map(label, compress(head, net > _CANCELS * gross)))
    return (
        f"{grid.name} is a table of signed flows, as for MPSGE: each row is a market, and adds up "
        "to 0. Write it as a square matrix in which the column pays the row, with an account for "
        "each sector, factor, tax and consumer. A negative cell is what its column pays to the "
        "sector, the factor or the tax of its row. A factor or a tax pays the consumers whose "
        "cells are positive. Leave out a column of welfare, and let the consumers buy its inputs."
        + f" The columns {listed(off)} do not add up to 0, so add their saving and transfers."
        * bool(off)
    )
