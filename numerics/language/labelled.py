"""Numbers that come with labels, put in their places: dicts, and pandas or xarray tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...common.errors import InputError, warn
from .sets import Index, element_labels, shape_of


def to_array(value: Any, indices: Sequence[Index], name: str, rest: Any = None) -> np.ndarray:
    """A number, nested list, dict or pandas table as finite floats over the indices.

    Labelled input is matched by label, and a table's axes by their names. Elements that it
    leaves out take `rest`, if given.
    """
    shape = shape_of(indices)
    if indices and is_labelled(value):
        array = np.full(shape, np.nan if rest is None else rest, dtype=float)
        _fill(array, value, indices, name)
    else:
        array = _numbers(value, name)
        if array.ndim and array.shape != shape:
            sets = " × ".join(index.description for index in indices) or "one number"
            raise InputError(f"'{name}' has shape {array.shape}, but needs {shape}: {sets}.")
        array = np.full(shape, array)
    finite = np.isfinite(array)
    if not finite.all():
        element = ".".join([name, *element_labels(indices, int(np.argmin(finite)))])
        raise InputError(f"'{element}' is missing or not finite. Give it a finite number.")
    return array


def is_labelled(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(is_labelled(each) for each in value if not isinstance(each, int | float))
    return hasattr(value, "items") or bool(getattr(value, "coords", None))


def _numbers(value: Any, name: str) -> np.ndarray:
    try:
        if isinstance(value, np.ma.MaskedArray):
            return np.ma.filled(value.astype(float), np.nan)
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"'{name}' needs a number, but got {value!r:.60}. "
            "Write it with a decimal point and no unit, such as 0.25."
        ) from None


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
            array[place] = to_array(part, others, inner)


def _fill_from_table(array: np.ndarray, table: Any, indices: Sequence[Index], name: str) -> None:
    levels = [axis.get_level_values(n) for axis in table.axes for n in range(axis.nlevels)]
    if len(levels) > len(indices):
        raise InputError(
            f"'{name}' has {len(indices)} indices, but its table has {len(levels)} levels of "
            "labels. Pass one column of it, or drop a level."
        )
    order = _order_of(levels, indices, name)
    array, indices = array.transpose(order), [indices[place] for place in order]
    for axis in table.axes:
        seen = set()
        for key in axis:
            labels = tuple(map(str, key if isinstance(key, tuple) else (key,)))
            if labels in seen:
                raise _repeated(name, labels)
            seen.add(labels)
    if table.ndim == 1:
        _fill_from_entries(array, list(_flattened(table)), indices, name)
        return
    places = [
        index.locate(level, f"in '{name}'") for index, level in zip(indices, levels, strict=False)
    ]
    down = table.index.nlevels
    cells = _numbers(table.to_numpy(), name)
    array[(*(each[:, None] for each in places[:down]), *places[down:])] = cells.reshape(
        *cells.shape, *[1] * (len(indices) - len(levels))
    )


def _repeated(name: str, labels: Sequence[Any]) -> InputError:
    return InputError(
        f"'{name}' is given the label '{'.'.join(map(str, labels))}' twice. "
        "Keep one of them, or add them up first."
    )


def _order_of(levels: Sequence[Any], indices: Sequence[Index], name: str) -> list[int]:
    """The place of each level's index, and then those of the indices that no level has."""
    if len(indices) == 1:
        return [0]
    meant = [_named(level.name, indices) for level in levels]
    certain = [places[0] for places in meant if len(places) == 1]
    spare = [place for place in range(len(indices)) if place not in certain]
    order = []
    for places in meant:
        if len(places) == 1:
            order.append(places[0])
        else:
            order.append(next((place for place in spare if place in places), spare[0]))
            spare.remove(order[-1])
    if len(set(order)) < len(order):
        return _named_twice(levels, indices, name)
    doubted = [
        (level, indices[place])
        for level, places, place in zip(levels, meant, order, strict=True)
        if level.name is not None and not places
    ]
    unsettled = [index for place, index in enumerate(indices) if place not in certain]
    if any(other != index and other.covers(index) for _, index in doubted for other in unsettled):
        taken = ", ".join(f"'{level.name}' as {index.name}" for level, index in doubted)
        warn(
            f"The table for '{name}' names its axes unlike the sets, and its labels fit either "
            f"way round. It is read in order: {taken}. To be sure, name each axis as its set."
        )
    return order + spare


def _named_twice(levels: Sequence[Any], indices: Sequence[Index], name: str) -> list[int]:
    """Levels with one name, such as region and region, can only be meant in order."""
    if len({str(level.name).casefold() for level in levels}) == len(levels):
        raise InputError(
            f"Two axes of the table for '{name}' are named after one set. "
            f"Name them {', '.join(index.name for index in indices)}."
        )
    return list(range(len(indices)))


def _named(title: object, indices: Sequence[Index]) -> list[int]:
    """The indices that an axis's name may mean: by a set's name, its description, or both."""
    if title is None:
        return []
    names = [(index.name, f"{index.description} {index.name}") for index in indices]
    descriptions = [(index.description,) for index in indices]
    for spelling in (str, lambda words: str(words).casefold().replace("_", " ").strip()):
        for titles in (names, descriptions):
            places = [n for n, each in enumerate(titles) if spelling(title) in map(spelling, each)]
            if places:
                return places
    return []
