"""Numbers that come with labels, put in their places: dicts, and pandas or xarray tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.kinds import is_function
from .axes import order_of
from .binding import tied
from .long_tables import distinct, keyed, levels_of, located
from .sets import Index, all_members, element_labels, places_in, shape_of
from .tuples import Tuples

_ADD_UP = "Keep one of them, or add them up first."


def to_array(value: Any, indices: Sequence[Index], name: str, rest: Any = None) -> np.ndarray:
    """A number, nested list, dict or pandas table as finite floats over the indices.

    Labelled input is matched by label, and a table's axes by their names. Elements that it
    leaves out take `rest`, if given.
    """
    array = with_gaps(value, indices, name, rest)
    if element := first_gap(array, indices, name):
        raise InputError(f"'{element}' is missing or not finite. Give it a finite number.")
    return array


def with_gaps(value: Any, indices: Sequence[Index], name: str, rest: Any = None) -> np.ndarray:
    """As `to_array`, with NaN for what is missing."""
    shape = shape_of(indices)
    if indices and is_labelled(value):
        array = np.full(shape, np.nan if rest is None else rest, dtype=float)
        _fill(array, value, indices, name)
        return array
    array = _numbers(value, name)
    if array.ndim and array.shape != shape:
        sets = " × ".join(index.description for index in indices) or "one number"
        raise InputError(f"'{name}' has shape {array.shape}, but needs {shape}: {sets}.")
    return np.full(shape, array)


def first_gap(array: np.ndarray, indices: Sequence[Index], name: str) -> str:
    """The name of an element that is not finite, if there is one."""
    finite = np.isfinite(array)
    return "" if finite.all() else ".".join([name, *element_labels(indices, int(finite.argmin()))])


def is_labelled(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(is_labelled(each) for each in value if not isinstance(each, int | float))
    return hasattr(value, "items") or bool(getattr(value, "coords", None))


def _numbers(value: Any, name: str) -> np.ndarray:
    try:
        if isinstance(value, np.ma.MaskedArray):
            return np.ma.filled(value.astype(float), np.nan)
        if hasattr(value, "axes"):
            return value.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        cells = value.to_numpy().flat if hasattr(value, "axes") else ()
        value = next((x for x in cells if isinstance(x, str) and not _is_number(x)), value)
        remedy = "Write it with a decimal point and no unit, such as 0.25."
        if isinstance(value, list) and all(isinstance(row, tuple | list) for row in value):
            remedy = "Give rows of equal length. If they hold labels, pass pandas.DataFrame(rows)."
        elif is_function(value):
            remedy = "Give a list or a dict, or a formula in other data and in t.position."
        raise InputError(f"'{name}' needs a number, but got {value!r:.60}. {remedy}") from None


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _fill(array: np.ndarray, value: Any, indices: Sequence[Index], name: str) -> None:
    """Write labelled input over the elements that it names. The rest stay as they are."""
    if isinstance(value, list | tuple):
        if len(value) != indices[0].size:
            raise InputError(
                f"'{name}' lists {len(value)} entries, but needs {indices[0].size}: "
                f"one for each {indices[0].description}."
            )
        value = dict(zip(indices[0].labels, value, strict=True))
    if hasattr(value, "axes"):
        _fill_from_table(array, value, indices, name)
    elif hasattr(value, "items"):
        _fill_from_entries(array, list(_flattened(value)), indices, name)
    else:
        _fill_from_table(array, value.to_series(), indices, name)


def _flattened(entries: Any) -> Iterator[tuple[tuple[Any, ...], Any]]:
    for key, part in entries.items():
        labels = key if isinstance(key, tuple) else (key,)
        if isinstance(part, Mapping) and part:
            yield from (((*labels, *inner), value) for inner, value in _flattened(part))
        else:
            yield labels, part


def _fill_from_entries(
    array: np.ndarray, entries: list[Any], indices: Sequence[Index], name: str
) -> None:
    seen = set()
    if len(members := all_members(indices)) > 1:
        entries = [(_split(labels, indices[0], members), part) for labels, part in entries]
    if any(isinstance(index, Tuples) for index in indices):
        entries = [(_dotted(labels, indices, name), part) for labels, part in entries]
    # A whole row comes first, so that a single cell of it prevails whatever their order.
    for labels, part in sorted(entries, key=lambda entry: len(entry[0])):
        if len(labels) > len(indices):
            raise InputError(f"'{name}' has {len(indices)} indices, but the key {labels} has more.")
        pairs = zip(indices, labels, strict=False)
        place = tuple(index.locate([label], f"in '{name}'")[0] for index, label in pairs)
        if place in seen:
            raise _repeated(name, labels)
        seen.add(place)
        inner, others = ".".join([name, *map(str, labels)]), indices[len(labels) :]
        if others and is_labelled(part):
            _fill(array[place], part, others, inner)
        else:
            array[place] = with_gaps(part, others, inner)


def _split(labels: tuple[Any, ...], first: Index, members: Sequence[Index]) -> tuple[Any, ...]:
    """A key may join its labels by dots, as a setting's does."""
    key = labels[0]
    if not isinstance(key, str) or key in first.positions or key in members[0].positions:
        return labels
    parts = key.split(".")
    is_joined = len(parts) <= len(members) and parts[0] in members[0].positions
    return (*parts, *labels[1:]) if is_joined else labels


def _dotted(labels: tuple[Any, ...], indices: Sequence[Index], name: str) -> tuple[Any, ...]:
    """With one label for each index. That of a pair may be given whole, or by its members."""
    found, rest = [], [x for each in labels for x in (each if isinstance(each, tuple) else [each])]
    for index in indices:
        count = 1 if rest and str(rest[0]) in index.positions else len(index.members)
        if 0 < len(rest) < count:
            raise InputError(
                f"'{name}' has the key {'.'.join(map(str, labels))!r}, which is no {index}. Give "
                f"a label for each of {', '.join(map(str, index.members))}."
            )
        found += [".".join(map(str, rest[:count]))] if rest else []
        rest = rest[count:]
    return (*found, *rest)


def _fill_from_table(array: np.ndarray, table: Any, indices: Sequence[Index], name: str) -> None:
    members = all_members(indices)
    table = keyed(table, members, name) if table.ndim == 2 else table
    levels = [level for axis in table.axes for level in levels_of(axis)]
    if len(levels) > len(members):
        raise InputError(
            f"'{name}' has {len(members)} indices, but its table has {len(levels)} levels of "
            "labels. Pass one column of it, or drop a level."
        )
    pairs = [index for index in indices if isinstance(index, Tuples)]
    if pairs and not any(str(x) in i.positions for i in pairs for each in levels for x in each[:1]):
        _fill_pairs(array, table, levels, indices, name)
        return
    order = order_of(levels[: len(indices)], indices, name)
    array, indices = array.transpose(order), [indices[place] for place in order]
    for axis in table.axes:
        seen = set()
        for key in axis:
            labels = tuple(map(str, key if isinstance(key, tuple) else (key,)))
            if labels in seen:
                raise _repeated(name, labels)
            seen.add(labels)
    if table.ndim == 1 and (table.dtype == object or levels[0].dtype == object or pairs):
        _fill_from_entries(array, list(_flattened(table)), indices, name)
        return
    places = [located(index, level, name) for index, level in zip(indices, levels, strict=False)]
    down, cells = table.index.nlevels, _numbers(table, name)
    rows = (each.reshape(-1, *[1] * (table.ndim - 1)) for each in places[:down])
    array[(*rows, *places[down:])] = cells.reshape(*cells.shape, *[1] * (array.ndim - len(levels)))


def _fill_pairs(
    array: np.ndarray, table: Any, levels: Sequence[Any], indices: Sequence[Index], name: str
) -> None:
    """A square table may have 0 or nothing for a pair that the set lacks."""
    members = all_members(indices)
    given = [members[place] for place in order_of(levels, members, name)[: len(levels)]]
    cells, down = _numbers(table, name).ravel(), table.index.nlevels
    if not cells.size:
        return
    spots = np.indices(table.shape).reshape(table.ndim, -1)
    columns = [
        located(member, level, name)[spots[int(place >= down)]]
        for place, (member, level) in enumerate(zip(given, levels, strict=True))
    ]
    entries = Tuples(name, given, distinct(name, given, np.array(columns), _ADD_UP))
    found = entries.find([places_in(each, tied(each, indices), indices) for each in given])
    found = np.broadcast_to(found, array.shape)
    is_spare = np.ones(len(cells), dtype=bool) if table.ndim == 1 else np.nan_to_num(cells) != 0
    is_spare[found[found >= 0]] = False
    for place in np.flatnonzero(is_spare)[:1]:
        sets = " or ".join(index.name for index in indices if isinstance(index, Tuples))
        raise InputError(
            f"'{name}' is given a number for '{entries.labels[place]}', which is not in the set "
            f"{sets}. Drop that entry, or add the pair to the set."
        )
    np.copyto(array, cells[found], where=found >= 0)


def _repeated(name: str, labels: Sequence[Any]) -> InputError:
    return InputError(
        f"'{name}' is given the label '{'.'.join(map(str, labels))}' twice. {_ADD_UP}"
    )
