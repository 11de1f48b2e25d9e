"""A square matrix whose columns are headed otherwise than its rows, as by short names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....common.errors import warn
from ..grids import Grid, label
from ..labels import listed
from ..numbers import is_number
from .frames import key
from .leftovers import readings

_SIDES, _FEWEST = 4, 4
# This is a last try, which must not keep a refusal waiting.
_MOST_CELLS = 300_000
# Each account's gap, as a share of its total and of the mean total.
_OWN_GAP, _ANY_GAP = 0.02, 0.01


def with_the_rows_names(grid: Grid, decimal: str | None) -> Grid | None:
    """Each column named after the row in its place, if the two then add up to the same."""
    if len(rows := grid.rows) * len(rows[0]) > _MOST_CELLS:
        return None
    values = np.array([readings(row, decimal)[0] for row in rows])
    for header in grid.first_rows():
        for side in range(min(_SIDES, len(rows[0]))):
            heads, cells = rows[header][side + 1 :], values[:, side + 1 :]
            lines = [n for n in range(header + 1, len(rows)) if not np.isnan(cells[n]).all()]
            names = [rows[n][side] for n in lines]
            count = min([*each, ""].index("") for each in (heads, names))
            # Either side may end in a line of totals that the other lacks.
            for size in (n for n in (count, count - 1) if n >= _FEWEST):
                own = list(map(label, names[:size]))
                is_named = len({*map(key, own)}) == len({*heads[:size]}) == size
                is_named = is_named and not any(map(is_number, own))
                if is_named and _balances(np.nan_to_num(cells[lines[:size], :size])):
                    return _renamed(grid, header, side, own)
    return None


def _balances(flows: np.ndarray) -> bool:
    """A symmetric table, such as one of distances, would whatever its columns are."""
    sizes, gaps = np.abs(flows).sum(axis=0), np.abs(flows.sum(axis=0) - flows.sum(axis=1))
    is_close = (gaps <= _OWN_GAP * sizes + _ANY_GAP * sizes.mean()).all()
    return bool(is_close and np.count_nonzero(sizes) >= _FEWEST and (flows != flows.T).any())


def _renamed(grid: Grid, header: int, side: int, names: list[str]) -> Grid | None:
    top, places = list(grid.rows[header]), slice(side + 1, side + 1 + len(names))
    pairs = zip(map(label, top[places]), names, strict=True)
    if not (changed := [f"'{old}' as '{new}'" for old, new in pairs if key(old) != key(new)]):
        return None
    warn(
        f"In {grid.name} the columns are headed otherwise than the rows. Each adds up to the row "
        f"in its place, and is taken for that account: {listed(changed)}."
    )
    top[places] = names
    return replace(grid, rows=[*grid.rows[:header], top, *grid.rows[header + 1 :]])
