"""Reading a square matrix, without its totals."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....common.errors import InputError
from ..numbers import is_number
from .frames import Frame, check_unique, key
from .leftovers import Side, readings, tell_leftovers
from .sums import adds_up, imbalance, is_total, true_accounts

# A table this far from balance has lost a part, if both rows and columns were left out of it.
_FAR_OFF = 0.05
IF_AN_OFFICES = (
    " If this is an input-output or a use table, name its row of wages 'wages', or that of value "
    "added 'value added'. Add such a row if it has none."
)


def read_square(frame: Frame, decimal: str | None) -> tuple[list[str], np.ndarray]:
    rows, columns = (
        [n for n, name in enumerate(names) if name and not is_total(name)]
        for names in (frame.row_names, frame.column_names)
    )
    shared = {key(frame.row_names[n]) for n in rows} & {key(frame.column_names[n]) for n in columns}
    if len(shared) < 2:
        raise InputError(f"{frame.grid.name} has fewer than two accounts. Is it the right file?")
    rows = [n for n in rows if key(frame.row_names[n]) in shared]
    columns = [n for n in columns if key(frame.column_names[n]) in shared]
    check_unique(frame, rows, columns)
    column_of = {key(name): n for n, name in enumerate(frame.column_names)}
    columns = [column_of[key(frame.row_names[n])] for n in rows]
    inside, beyond = _strays(frame, rows, columns, decimal)
    if inside:
        raise InputError(inside[0][1])
    flows = frame.cells(rows, columns, decimal)

    lines = sorted({*rows, *_named_like_totals(frame)})
    paired = [column_of[key(frame.row_names[n])] for n in lines]
    wider = _widened(frame, flows, np.isin(lines, rows), lines, paired, decimal)
    kept = true_accounts([frame.row_names[n] for n in lines], wider)
    if [lines[n] for n in kept] != rows:
        rows, columns = [lines[n] for n in kept], [paired[n] for n in kept]
        flows = frame.cells(rows, columns, decimal)
    is_far_off = imbalance(flows, range(len(flows))) > _FAR_OFF * np.abs(flows).sum()
    if is_far_off and len({kind for kind, _ in beyond}) == 2:
        raise InputError(
            f"{beyond[0][1]} If this is an input-output table, call its rows and columns wages, "
            "surplus, taxes, imports, households, government, investment, stocks and exports."
        )

    paid, received = flows.sum(axis=0), flows.sum(axis=1)
    gaps = [received - paid, paid - received]
    tell_leftovers(
        frame,
        Side(rows, flows, [received, *gaps], totals=set(lines)),
        Side(columns, flows.T, [paid, *gaps], totals=set(paired)),
        decimal,
    )
    return [frame.row_names[n] for n in rows], flows


def _named_like_totals(frame: Frame) -> list[int]:
    """The rows with such a name that have one column too, and so might be accounts."""
    rows, columns = (Counter(map(key, names)) for names in (frame.row_names, frame.column_names))
    return [
        n
        for n, name in enumerate(frame.row_names)
        if is_total(name) and rows[key(name)] == columns[key(name)] == 1
    ]


def _widened(
    frame: Frame,
    flows: np.ndarray,
    is_read: np.ndarray,
    rows: list[int],
    columns: list[int],
    decimal: str | None,
) -> np.ndarray:
    """With the lines not yet read, in which text such as a check mark counts as 0."""
    wider = np.zeros((len(rows), len(rows)))
    wider[np.ix_(is_read, is_read)] = flows
    for n in np.flatnonzero(~is_read):
        wider[n] = readings(frame.line("row", rows[n], columns), decimal)[0]
        wider[:, n] = readings(frame.line("column", columns[n], rows), decimal)[0]
    return np.nan_to_num(wider)


Stray = tuple[str, str]


def _strays(
    frame: Frame, rows: list[int], columns: list[int], decimal: str | None
) -> tuple[list[Stray], list[Stray]]:
    """The lines of numbers that belong to no account, each as its kind and what to do about it:
    those in the table, and those with names beyond its totals or a gap."""
    inside, beyond = list[Stray](), list[Stray]()
    for kind, other, names, own, first in (
        ("row", "column", frame.row_names, rows, frame.header),
        ("column", "row", frame.column_names, columns, min(frame.side, min(columns) - 1)),
    ):
        kept, last, found = set(own), max(own), inside
        across = columns if kind == "row" else rows
        for place in range(first + 1, len(names)):
            name = names[place]
            if place > last and (not name or is_total(name)):
                found = beyond
                continue
            is_known = place in kept or is_total(name) or (kind, place) == ("column", frame.side)
            if not is_known and any(map(is_number, frame.line(kind, place, across))):
                if place > last and not (found is beyond or inside):
                    lines = (frame.line(kind, n, across) for n in (place, *own))
                    values = np.nan_to_num([readings(line, decimal)[0] for line in lines])
                    if adds_up(values[0], values[1:]):
                        found = beyond
                        continue
                subject = f"the account '{name}' has a {kind} but no {other}. Add that {other}"
                subject = subject if name else f"this {kind} has numbers but no name. Name it"
                message = f"{frame.place(kind, place)}: {subject}, or correct the labels."
                message += IF_AN_OFFICES * bool(name)
                found.append((kind, message))
    return inside, beyond
