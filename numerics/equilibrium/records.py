"""What produced a result, in the form in which it is stored with it."""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any, Self

import numpy as np

from ...common.version import __version__
from ..language.settings import Settings, select
from .system import System

FORMAT_VERSION = 1
# The characters that a spreadsheet's cell takes, less some for its quotes.
LONGEST_CELL = 32_000
# A larger setting, such as every tariff in the world, is stored only as far as it was set.
_MOST_LISTED = 5000

Record = dict[str, Any]


class Shared(dict[str, Any]):
    """pandas copies a table's `attrs` at every step, which would be slow for a large record."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def record(system: System, numbers: Settings, switches: Mapping[str, str]) -> Record:
    """The settings include the defaults, which a later release may change.

    If they are too long for a spreadsheet's cell, "cells" has them again in parts that fit.
    """
    model, (kept, listed) = system.model, stated(system, numbers, switches)
    found = {"format": FORMAT_VERSION, "version": __version__, "model": model.name}
    found |= {"data": model.source, "settings": kept}
    if _length(kept) > LONGEST_CELL:
        found["cells"] = _in_cells(kept, listed, set(by_family(numbers)))
    return found


def stated(
    system: System, numbers: Settings, switches: Mapping[str, str]
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Each setting by its key, and the families among them that are listed whole."""
    named = by_family(numbers)
    kept: dict[str, Any] = dict(switches)
    listed: dict[str, np.ndarray] = {}
    for name, array in system.values(numbers).items():
        if name not in system.settings and name not in named:
            continue
        indices, is_whole = system.settable[name].indices, not np.isnan(array).any()
        if array.size > _MOST_LISTED and is_whole:
            given = [key for key in numbers if key.partition(".")[0] == name]
            kept |= {key: _plain(array[select(key, indices)]) for key in given}
            continue
        chosen = array.astype(float)
        for _, free in (each for each in system.model.swaps if each[1].partition(".")[0] == name):
            chosen[select(free, indices)] = np.nan  # The model finds it, so it is no setting.
        for labels, value in zip(product(*(i.labels for i in indices)), chosen.flat, strict=True):
            if not math.isnan(value):
                kept[".".join([name, *labels])] = float(value)
        if is_whole:
            listed[name] = array
    return kept, listed


def side_by_side(records: Mapping[str, Record]) -> Record:
    """The record of several solutions. "settings" are the first's, and "scenarios" each one's."""
    both = dict(next(iter(records.values())))
    for fact in ("model", "data"):
        if len({each[fact] for each in records.values()}) > 1:
            both[fact] = " ".join(f"[{name}] {each[fact]}" for name, each in records.items())
    return both | {"scenarios": Shared({name: each["settings"] for name, each in records.items()})}


def by_family(settings: Settings) -> dict[str, dict[str, Any]]:
    families = defaultdict[str, dict[str, Any]](dict)
    for key, value in settings.items():
        families[key.partition(".")[0]][key] = value
    return dict(families)


def departures(settings: Settings, usual: Settings) -> dict[str, Any]:
    """Each family that differs, whole. One that only the `usual` settings have is None."""
    ours, theirs, found = by_family(settings), by_family(usual), dict[str, Any]()
    for name in theirs | ours:
        if ours.get(name) != theirs.get(name):
            found |= ours.get(name, {name: None})
    return found


def with_departures(usual: Settings, changes: Settings) -> dict[str, Any]:
    families = (by_family(usual) | by_family(changes)).values()
    return {key: value for each in families for key, value in each.items() if value is not None}


def in_parts(entries: Iterable[tuple[Any, Any]]) -> Iterator[dict[Any, Any]]:
    """As few dicts as each fit a cell. An entry that is too long by itself stays whole."""
    part, length = dict[Any, Any](), 0
    for key, value in entries:
        if part and length + _length([key, value]) > LONGEST_CELL:
            yield part
            part, length = {}, 0
        part[key] = value
        length += _length([key, value])
    if part:
        yield part


def _in_cells(
    settings: Settings, listed: Mapping[str, np.ndarray], named: set[str]
) -> list[dict[str, Any]]:
    """The first cell alone gives the same solution again, for a reader who knows of no others.

    The longest families are written more briefly. Only if that is not enough do defaults move on.
    """
    families, moved = by_family(settings), dict[str, Any]()

    def longest_first(names: Iterable[str]) -> Iterator[str]:
        for name in sorted(names, key=lambda each: -_length(families[each])):
            if sum(map(_length, families.values())) > LONGEST_CELL:
                yield name

    for name in longest_first(listed):
        usual = Counter(families[name].values()).most_common(1)[0][0]
        exceptions = {key: value for key, value in families[name].items() if value != usual}
        families[name] = {name: usual, **exceptions}
    for name in longest_first(listed):
        families[name] = min(families[name], {name: listed[name].tolist()}, key=_length)
    for name in longest_first([each for each in listed if each not in named]):
        moved |= by_family(settings)[name]
        families[name] = {}
    first = {key: value for each in families.values() for key, value in each.items()}
    return [first, *in_parts(moved.items())]


def _length(content: Any) -> int:
    return len(json.dumps(content))


def _plain(values: Any) -> Any:
    return float(values.min()) if values.min() == values.max() else values.tolist()
