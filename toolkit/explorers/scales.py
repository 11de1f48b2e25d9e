"""Axes that hold still while a slider moves, so that it is the bars which are seen to move."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Values that fill less of an axis than this can no longer be read from it.
_LEAST_FILL = 0.1


class Scales:
    """The ranges of a page's upright axes, in the order in which it draws them."""

    def __init__(self) -> None:
        self._ranges: dict[int, tuple[float, float]] = {}
        self._drawn = 0

    @contextmanager
    def holding(self) -> Iterator[None]:
        self._drawn, token = 0, _PAGE.set(self)
        try:
            yield
        finally:
            _PAGE.reset(token)

    def next(self, low: float, high: float) -> tuple[float, float]:
        """An axis that has to grow takes room to spare, so that it seldom has to."""
        self._drawn += 1
        bottom, top = self._ranges.get(self._drawn, (low, high))
        spare = (high - low) / 2
        bottom, top = bottom if low >= bottom else low - spare, top if high <= top else high + spare
        if 0 < high - low < _LEAST_FILL * (top - bottom):
            bottom, top = low, high
        self._ranges[self._drawn] = bottom, top
        return bottom, top


_PAGE: ContextVar[Scales] = ContextVar("scales")


def held(low: float, high: float) -> tuple[float, float]:
    """The range of an axis for these values, on whichever page is being drawn."""
    return _PAGE.get(Scales()).next(low, high)
