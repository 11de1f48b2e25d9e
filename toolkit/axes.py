"""The range and the ticks of a chart's axis, whoever paints it."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.ticker import MaxNLocator


def padded(values: Sequence[float], margin: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    room = (
        margin * (high - low) if high - low > 1e-9 * max(abs(high), 1e-3) else abs(high) / 10 or 1
    )
    return low - room, high + room


def upright(values: Sequence[float]) -> tuple[float, float]:
    """With room to write over a peak. A change beyond the third digit is not to fill the chart."""
    low, high = padded(values, 0.12)
    more = max(abs(low + high) / 100 - (high - low), 0) / 2
    return low - more, high + more


def ticks(low: float, high: float, most: int = 5) -> list[float]:
    found = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [tick * (abs(tick) > 1e-9 * (high - low)) + 0.0 for tick in found if low <= tick <= high]


def period_ticks(periods: Sequence[float], most: int = 5) -> dict[float, str]:
    """A year has no comma, and no half."""
    low, high = min(periods), max(periods)
    marks = ticks(low, high + 1e-9, most) if high - low >= 1 else []
    return {x: f"{x:.0f}" for x in marks if x == round(x)}


def tick_label(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if 1e12 > abs(value) >= max(size, 1e5):
            return f"{value / size:.5g}{suffix}"
    return f"{value:,.5g}"
