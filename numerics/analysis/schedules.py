"""Periods, and values that vary with them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...common.errors import InputError, warn
from ...common.kinds import is_function

MOST_PERIODS = 5000
# What a schedule gives before its first period.
NOT_YET = object()


def periods_of(given: Any) -> list[float]:
    """A whole number stays an int, which reads better in a table."""
    if isinstance(given, Integral):
        given = range(int(given))
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        raise InputError(
            f"The periods are {given!r:.40}. Give their number, or a list such as "
            "range(2025, 2041)."
        )
    periods = list(map(_period, islice(given, MOST_PERIODS + 1)))
    if not 0 < len(periods) <= MOST_PERIODS:
        raise InputError(f"A path has from 1 to {MOST_PERIODS:,} periods. Change their number.")
    for earlier, later in pairwise(periods):
        if later <= earlier:
            raise InputError(f"The period {later} follows {earlier}. List them in order, once.")
    return periods


def _period(given: Any) -> float:
    try:
        if np.isfinite(number := float(given)):
            return int(number) if number.is_integer() else number
    except (TypeError, ValueError):
        pass
    raise InputError(f"A period is a number, such as 2030, and not {given!r:.40}.")


def is_by_period(given: Any) -> bool:
    """Periods are numbers, and an element's label is text."""
    if hasattr(given, "keys") and not hasattr(given, "columns"):
        return len(given) > 0 and all(isinstance(each, Real) for each in given.keys())  # noqa: SIM118
    if hasattr(given, "columns"):
        is_long = any(isinstance(each, str) for each in given.head(1).to_numpy().flat)
        return not is_long and all(isinstance(each, Real) for each in given.index)
    return is_function(given)


class Schedule:
    """A value for each period: from {period: value}, a table, a list or a function.

    Between the periods that it names, numbers move in a straight line and words stay as they are.
    """

    def __init__(self, key: str, given: Any, periods: Sequence[float]) -> None:
        self._function = given if is_function(given) else None
        if self._function:
            pairs: Iterable[tuple[Any, Any]] = ()
        elif hasattr(given, "items"):
            pairs = given.iterrows() if hasattr(given, "iterrows") else given.items()
        elif isinstance(given, list | tuple | np.ndarray) and np.iterable(given):
            if len(given) != len(periods):
                raise InputError(
                    f"The schedule of '{key}' lists {len(given)} values for {len(periods)} "
                    "periods. Give one for each, or write {period: value}."
                )
            pairs = zip(periods, given, strict=True)
        else:
            raise InputError(
                f"The schedule of '{key}' is {given!r:.40}. Write {{period: value}}. A value for "
                "all periods goes among the settings."
            )
        named = sorted(((_period(k), value) for k, value in pairs), key=lambda pair: pair[0])
        self._periods, self._values = [k for k, _ in named], [value for _, value in named]
        if len(set(self._periods)) < len(named):
            raise InputError(f"The schedule of '{key}' names a period twice. Keep one.")
        if not self._function and not (named and self._periods[0] <= periods[-1]):
            warn(f"The schedule of '{key}' names no period up to {periods[-1]}, so it is not used.")

    def at(self, period: float, as_numbers: Callable[[Any], np.ndarray] | None) -> Any:
        """`as_numbers` reads a value, and is None for a switch."""
        if self._function:
            return self._function(period)
        if not (place := bisect_right(self._periods, period)):
            return NOT_YET
        ends, (begin, *later) = self._values[place - 1 : place + 1], self._periods[place - 1 :]
        is_unset = any(each is None or str(each).lower() == "none" for each in ends)
        if begin == period or not later or is_unset or as_numbers is None:
            return ends[0]
        low, high = map(as_numbers, ends)
        return low + (high - low) * (period - begin) / (later[0] - begin)
