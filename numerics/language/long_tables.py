"""Long tables, which have a row for each entry and a column of labels for each index."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...common.errors import InputError
from .axes import named, order_of
from .sets import Index
from .tuples import Tuples


def keyed(frame: Any, indices: Sequence[Index], name: str) -> Any:
    """A DataFrame with any columns of labels moved to its index. A long one becomes a Series."""
    if frame.columns.nlevels > 1 or not frame.columns.is_unique:
        return frame
    across = [each for each in frame.columns if any(str(each) in i.positions for i in indices)]
    keys = [each for each in frame.columns.difference(across, sort=False) if named(each, indices)]
    others = list(frame.columns.difference(keys, sort=False))
    has_index = len(keys) < len(indices) and not _is_numbered(frame)
    lacking = len(indices) - len(keys) - has_index * frame.index.nlevels
    if across and (lacking > 0 or not keys) and not (lacking == 0 and len(others) == 1):
        return frame.set_index(keys, append=has_index) if keys else frame
    titles = (name.partition(".")[0].casefold(), "value")
    titled = [each for title in titles for each in others if str(each).casefold() == title]
    numeric = [each for each in others if frame[each].dtype.kind in "biuf"]
    if lacking > 0 and len(others) == lacking + 1:
        values = (titled or [each for each in numeric if frame[each].dtype.kind == "f"] or others)[
            -1
        ]
        further = [each for each in others if each != values]
        if has_index and not keys and {*further} & {*numeric}:
            return frame
        keys = [each for each in frame.columns if each in (*keys, *further)]
    elif not keys and lacking and (has_index or len(numeric) == len(others)):
        return frame
    elif len(others) == 1 or (lacking <= 0 and (titled or len(numeric) == 1)):
        values = (titled or numeric or others)[0]
    else:
        raise InputError(
            f"The table for '{name}' has the columns {_listed(frame.columns)}. Give it one for "
            f"each of {_listed(indices)}, named so, and one of numbers, named '{titles[0]}' or "
            "'value' if there are several."
        )
    return (frame.set_index(keys, append=has_index) if keys else frame)[values]


def levels_of(axis: Any) -> list[Any]:
    return [axis.get_level_values(place) for place in range(axis.nlevels)]


def located(index: Index, level: Any, name: str) -> np.ndarray:
    """As `index.locate`, with one look-up for each distinct label."""
    codes, labels = level.factorize(use_na_sentinel=False)
    return index.locate(labels, f"in '{name}'")[codes]


def distinct(name: str, members: Sequence[Index], columns: np.ndarray, remedy: str) -> np.ndarray:
    """The same columns of places, once no tuple proves to be there twice."""
    ordered = columns[:, np.lexsort(columns[::-1])]
    for place in np.flatnonzero((ordered[:, 1:] == ordered[:, :-1]).all(axis=0))[:1]:
        labels = (x.labels[n] for x, n in zip(members, ordered[:, place], strict=True))
        raise InputError(f"'{name}' is given the label '{'.'.join(labels)}' twice. {remedy}")
    return columns


def tuples_from(name: str, given: Any, members: Sequence[Index]) -> np.ndarray:
    """The `columns` of a set of tuples, from a list of them, a map or the labels of a table."""
    if isinstance(given, Mapping) and len(members) > 1:
        given = [row for key, value in given.items() for row in _mapped(key, value, len(members))]
    if hasattr(given, "axes") or hasattr(given, "nlevels"):
        levels = _label_columns(name, _marked(given, members), members)
        by_place = dict(zip(order_of(levels, members, name), levels, strict=True))
        columns = [located(member, by_place[n], name) for n, member in enumerate(members)]
    else:
        rows = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        for row in rows if len(members) > 1 else ():
            if not isinstance(row, tuple | list | np.ndarray) or len(row) != len(members):
                raise InputError(
                    f"Set '{name}' lists {row!r:.40}. Each element needs a label for each of "
                    f"{_listed(members)}, as in {tuple(str(each.first) for each in members)}."
                )
        parts = zip(*rows, strict=True) if rows and len(members) > 1 else [rows] * len(members)
        columns = [x.locate(part, f"in '{name}'") for x, part in zip(members, parts, strict=True)]
    return distinct(name, members, np.array(columns), "Keep one of them.")


def set_within(name: str, within: Sequence[Index], columns: np.ndarray, description: str) -> Index:
    """A subset of one set, or a set of tuples. `columns` has a row for each member."""
    members = [member for index in within for member in index.members]
    if len(members) == 1:
        return within[0].subset(name, [within[0].labels[n] for n in columns[0]], description)
    tuples = Tuples(name, members, columns, description)
    for wider in (each for each in within if isinstance(each, Tuples)):
        own = [columns[members.index(member)] for member in wider.members]
        for place in np.flatnonzero(wider.find(own) < 0)[:1]:
            raise InputError(
                f"Set '{name}' lists '{tuples.labels[place]}', which is not within {wider}. "
                "Drop it, or add it there."
            )
    return tuples


def _mapped(key: Any, value: Any, count: int) -> list[tuple[Any, ...]]:
    """The tuples in one entry of {"wheat": "farm"}, or of {"Oslo": ["Kiel", "Malmo"]}."""
    labels = key if isinstance(key, tuple) else (key,)
    if len(labels) >= count:
        return [] if value is False else [labels]
    if value is None:
        return [labels]
    rest = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    inner = rest if isinstance(rest, Mapping) else dict.fromkeys(rest)
    return [
        (*labels, *row) for each in inner.items() for row in _mapped(*each, count - len(labels))
    ]


def _marked(table: Any, members: Sequence[Index]) -> Any:
    """The labels that a Series marks True, or for which a wide table has neither 0 nor a blank."""
    if table.ndim == 1:
        is_mask = hasattr(table, "axes") and table.dtype.kind == "b"
        return table.index[table.to_numpy(dtype=bool, na_value=False)] if is_mask else table
    has_rows = table.index.nlevels == len(members) - 1 and not _is_numbered(table)
    if not has_rows or not all(
        dtype.kind in "biuf" and any(str(title) in each.positions for each in members)
        for title, dtype in table.dtypes.items()
    ):
        return table
    cells = table.stack()
    return cells.index[cells.to_numpy(dtype=float, na_value=0) != 0]


def _label_columns(name: str, table: Any, members: Sequence[Index]) -> list[Any]:
    import pandas as pd

    axis = getattr(table, "index", table)
    if table.ndim == 1 and len(members) == 1 and axis is not table:
        return [pd.Index(table)]
    if table.ndim == 2:
        columns = [pd.Index(column) for _, column in table.items()]
        titled = [each for each in columns if named(each.name, members)]
        words = [each for each in columns if each.dtype.kind not in "fb"]
        own = [] if _is_numbered(table) else levels_of(axis)
        for levels in (titled, [*own, *titled], columns, words, words[:-1]):
            if len(levels) == len(members):
                return levels
    elif axis.nlevels == len(members):
        return levels_of(axis)
    elif axis.nlevels == len(members) - 1 and axis is not table and table.dtype.kind != "f":
        return [*levels_of(axis), pd.Index(table)]
    raise InputError(
        f"The table for set '{name}' needs a column of labels for each of {_listed(members)}. "
        "Name the columns so."
    )


def _is_numbered(frame: Any) -> bool:
    """Whether its index only counts the rows, as after reading a file or dropping some."""
    return frame.index.names == [None] and frame.index.dtype.kind in "iu"


def _listed(names: Iterable[object]) -> str:
    return ", ".join(map(str, names))
