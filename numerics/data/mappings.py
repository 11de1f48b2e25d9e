"""Two-column files: the group of each label, or its known total."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...common.errors import InputError, as_typed, unknown_name, warn
from ...common.kinds import a_dict, a_number, a_path, either, text
from .grids import Grid, Workbook, is_workbook, label, read_csv
from .numbers import is_number, numbers

Pairs = str | Path | Mapping[str, str]
some_pairs = either(a_path, a_dict('{"wheat": "food", "rice": "food"}, or name a file'))
some_shares = a_dict('{"wheat": 0.4, "rice": 0.6}', text, a_number)


def mapping_option() -> str:
    return as_typed("the argument mapping", "--mapping")


def read_pairs(given: Pairs, known: Collection[str], kind: str) -> dict[str, str]:
    """What a dict or a file gives for some of the `known` labels. A header line is optional."""
    return _pairs(given if isinstance(given, Mapping) else only_grid(given), known, kind)


def only_grid(path: str | Path) -> Grid:
    if not is_workbook(path):
        return read_csv(path)
    book = Workbook(path)
    if len(book.sheets) > 1:
        warn(f"Only the first sheet of {path}, '{book.sheets[0]}', is read. Put every line there.")
    return book.grid(book.sheets[0])


def _pairs(given: Grid | Mapping[str, str], known: Collection[str], kind: str) -> dict[str, str]:
    by_case = {name.casefold(): name for name in known} | {name: name for name in known}
    if isinstance(given, Mapping):
        name, lines = "the mapping", [(0, [str(k), str(v)]) for k, v in given.items()]
    else:
        cells = ([label(cell) for cell in row if cell != ""] for row in given.rows)
        name, lines = given.name, [(n, row) for n, row in enumerate(cells, 1) if row]
        lines = [line for line in lines if line[1][0] in known or not line[1][0].startswith("#")]
        while len(lines) > 1 and len(lines[0][1]) == 1 and lines[0][1][0] not in known:
            lines.pop(0)
        first, last = (sum(row[n].casefold() in by_case for _, row in lines) for n in (0, -1))
        if not first and last:
            lines = [(n, row[::-1]) for n, row in lines]
        if lines and _is_header([row for _, row in lines], by_case):
            lines.pop(0)
        for line, row in [each for each in lines if len(each[1]) > 2][:1]:
            warn(
                f"{name}, line {line}: '{row[0]}' gets '{row[1]}', and '{row[2]}' is not used. "
                "Keep two columns."
            )
    pairs: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for line, row in lines:
        where = f"{name}, line {line}" if line else name
        if (key := by_case.get(row[0], by_case.get(row[0].casefold()))) is None:
            raise unknown_name(kind, row[0], known, f"in {where}")
        if len(row) > 1 and row[1] not in known:
            row[1] = spellings.setdefault(unicodedata.normalize("NFKC", row[1]).casefold(), row[1])
        if len(row) < 2 or pairs.setdefault(key, row[1]) != row[1]:
            raise InputError(f"{where}: '{key}' needs exactly one entry beside it. Correct that.")
    if not pairs:
        raise InputError(f"{name} names no {kind}. Write a line for each: its label, then a value.")
    return pairs


def _is_header(rows: list[list[str]], known: Mapping[str, str]) -> bool:
    """Whether the first row is a heading, rather than a label that is misspelt."""
    (name, *beside), rest = rows[0], rows[1:]
    if name in known or name.casefold() in known:
        return False
    unlisted = {each.casefold() for each in known} - {row[0].casefold() for row in rest}
    # A column of totals may be headed by its year.
    is_value = any(
        not (len(cell) == 4 and cell[:2] in ("19", "20"))
        if is_number(cell)
        else any(cell in row[1:2] for row in rest)
        for cell in beside[:1]
    )
    return not (is_value or difflib.get_close_matches(name.casefold(), unlisted, 1, 0.8))


def read_totals(path: str | Path, known: Collection[str], decimal: str | None) -> dict[str, float]:
    grid = only_grid(path)
    pairs = _pairs(grid, known, "account")
    names, separator = list(pairs), grid.separator or ","
    values = numbers(list(pairs.values()), lambda n: f"{path}: '{names[n]}'", separator, decimal)
    return dict(zip(names, values.tolist(), strict=True))


def grouping(labels: Collection[str], groups: Mapping[str, str]) -> tuple[list[str], np.ndarray]:
    """The groups, and the matrix that sums labels into them. A label with no group stays."""
    chosen = [groups.get(each, each) for each in labels]
    names = list(dict.fromkeys([*(g for each, g in groups.items() if each in labels), *chosen]))
    return names, (np.array(names)[:, None] == np.array(chosen)) * 1.0


def members(
    groups: Mapping[str, str], earlier: Mapping[str, tuple[str, ...]]
) -> dict[str, tuple[str, ...]]:
    """What each group holds. A label that was a group `earlier` brings its own members."""
    found: dict[str, tuple[str, ...]] = {}
    for each, group in groups.items():
        found[group] = (*found.get(group, ()), *earlier.get(each, [each]))
    return found


def splitting(
    labels: Sequence[str], place: int, shares: Mapping[str, float]
) -> tuple[list[str], np.ndarray]:
    """The labels with one replaced by several, and the matrix that shares it among them."""
    weights = np.array(list(shares.values()), dtype=float)
    if not ((weights >= 0).all() and abs(weights.sum() - 1) < 1e-9):
        raise InputError(f"The shares of '{labels[place]}' must be at least 0 and sum to 1.")
    if taken := [name for name in shares if name != labels[place] and name in labels]:
        raise InputError(f"The table already has '{taken[0]}'. Choose another name.")
    counts = np.where(np.arange(len(labels)) == place, len(weights), 1)
    matrix = np.repeat(np.eye(len(labels)), counts, axis=0)
    matrix[place : place + len(weights), place] = weights
    return [*labels[:place], *shares, *labels[place + 1 :]], matrix
