"""Checking a reading against the GDP and the value added that its table states."""

from __future__ import annotations

import numpy as np

from .....common.errors import warn
from ..closing import FINAL_USES
from .readings import Reading
from .vocabulary import TOTAL, is_gdp

_ROUNDING = 1e-5


def gdp_rows(reading: Reading) -> list[int]:
    use = reading.tables[0]
    return [n for n in use.having(0, TOTAL) if any(map(is_gdp, use.block.labels[0][n]))]


def tell_other_totals(reading: Reading) -> None:
    """A reading may balance and still have lost or doubled a line, which only these would show."""
    block, flows = reading.tables[0].block, reading.flows
    ours = {"GDP": flows.gdp, "value added": float(flows.added.sum())}
    slack = 2 * block.unit * len(reading.sectors(1)) + _ROUNDING * abs(flows.gdp)
    for (n, name), stated in _statements(reading).items():
        if wrong := [x for x in stated if x and abs(x - ours[name]) > slack]:
            warn(
                f"{block.place(0, n)}: the row '{block.name(0, n)}' gives {wrong[0]:,.9g} in all, "
                f"but {name} is {ours[name]:,.9g} as the table is read. Check that no line is "
                "missing, left out or counted twice."
            )


def _statements(reading: Reading) -> dict[tuple[int, str], list[float]]:
    """For each such row, the sum of its cells and its own total, which may stand on either side."""
    use, industries = reading.tables[0], reading.sectors(1)
    if not industries:
        return {}
    values = use.block.values
    beside = np.delete(values, slice(industries[0], industries[-1] + 1), axis=1)
    users = industries + [n for n in reading.used(0, 1) if use.kinds[1][n] in FINAL_USES]
    sums, totals = values[:, users].sum(axis=1), beside.max(axis=1, initial=0)
    # A small number there is only a subtotal, or a tax on a final use.
    totals = np.where(totals > sums / 2, totals, sums)
    found = {(n, "GDP"): [totals[n]] for n in gdp_rows(reading)}
    added = [n for n in reading.used(0, 0) if use.kinds[0][n] == "added" and values[n].any()]
    # Several such rows are its parts.
    for n in added if len(added) == 1 else ():
        is_gdp_too = np.isclose(totals[n], reading.flows.gdp, rtol=_ROUNDING)
        found[n, "value added"] = [values[n, industries].sum(), totals[n] * (not is_gdp_too)]
    return found
