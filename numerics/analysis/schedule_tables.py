"""Schedules that are given element by element: as a long table, or as a dict for each label."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..language.axes import named
from ..language.labelled import with_gaps
from ..language.sets import Index, all_members
from .schedules import is_by_period, periods_of

_TITLES = ("period", "year", "time", "t")


def by_period(
    key: str,
    given: Any,
    indices: Sequence[Index],
    periods: Sequence[float],
    usual: Callable[[], Any],
) -> Any:
    """Such a schedule as {period: values}. Any other stays as it is.

    Each element moves between the periods named for it, and before those it is as `usual`.
    """
    members = all_members(indices)
    title, labels = _period_column(given, members) or ("period", _inner_periods(given, members))
    if not labels:
        return given
    time = Index(title, sorted(labels, key=lambda each: periods_of([each])))
    known, table = np.array(periods_of(time)), with_gaps(given, [*indices, time], key)

    def followed(values: np.ndarray) -> np.ndarray:
        if not (has := ~np.isnan(values)).any():
            return np.full(len(periods), np.nan)
        return np.interp(periods, known[has], values[has], left=np.nan)

    values = np.moveaxis(np.apply_along_axis(followed, -1, table), -1, 0)
    filled = np.where(np.isnan(values), usual(), values)
    return {
        k: x for k, x, own in zip(periods, filled, values, strict=True) if not np.isnan(own).all()
    }


def _period_column(table: Any, members: Sequence[Index]) -> tuple[str, set[Any]] | None:
    """Its title and its entries. It may be one of several levels of the index."""
    if not hasattr(table, "axes"):
        return None
    levels = table.index.names if table.index.nlevels > 1 else []
    for title in (*getattr(table, "columns", ()), *levels):
        if str(title).casefold() in _TITLES and not named(title, members):
            return title, {*(table.index.unique(title) if title in levels else table[title])}
    return None


def _inner_periods(given: Any, members: Sequence[Index]) -> set[Any]:
    """Those of {label: {period: value}}, where the labels leave no index open."""
    if not members or not isinstance(given, Mapping):
        return set()
    found: set[Any] = set()
    for key, inner in given.items():
        labels = key if isinstance(key, tuple) else (key,)
        if not (isinstance(labels[0], str) and labels[0] in members[0].positions):
            return set()
        if rest := members[len(labels) :]:
            found |= _inner_periods(inner, rest)
        elif hasattr(inner, "items") and is_by_period(inner):
            found.update(period for period, _ in inner.items())
    return found
