"""A diagram as plain data: curves, points and areas, in the model's quantities."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

Form = Literal["curve", "line", "guide", "point", "area", "text"]
# The colours' meanings, as places in the palette. The ink is for what belongs to nobody.
FIRST, SECOND, EFFICIENT, TRADE, LOSS, INK = 0, 1, 2, 3, 4, -1
# The names and colours of two agents.
PAIR = (("first", FIRST), ("second", SECOND))


@dataclass(frozen=True)
class Shape:
    """`points` has a row (x, y) for each. `value` is what an area stands for.

    A shape that `is_past` shows the economy before the shock. Text hangs from its point on the
    side that `align` gives. `whole` is its name in full words, where `name` and `label` are not.
    """

    name: str
    form: Form
    points: np.ndarray
    label: str = ""
    colour: int = INK
    value: float | None = None
    is_past: bool = False
    align: Literal["left", "center", "right"] = "center"
    whole: str = ""

    @property
    def is_hatched(self) -> bool:
        """It overlaps the other areas, which must show through."""
        return self.name == "terms of trade"


@dataclass
class Scene:
    """With no axis titles there are no axes. With a `scale`, areas are coloured by their values."""

    title: str = ""
    across: str = ""
    up: str = ""
    window: tuple[float, float, float, float] = (0, 1, 0, 1)
    notes: list[str] = field(default_factory=list)
    scale: str = ""
    shapes: dict[str, Shape] = field(default_factory=dict)

    def add(
        self, name: str, form: Form, points: Any, label: str = "", colour: int = INK, **more: Any
    ) -> None:
        name = f"before: {name}" if more.get("is_past") else name
        rows = np.array(points, dtype=float).reshape(-1, 2)
        self.shapes[name] = Shape(name, form, rows, label, colour, **more)


def number(value: float, sign: str = "") -> str:
    """Three significant digits, with no exponent at everyday sizes."""
    rounded = float(f"{value:.3g}") + 0.0
    form = ",.0f" if 1000 <= abs(rounded) < 1e12 else ".3g"
    return format(rounded, sign + form).replace("-", "−")


def moves(before: float, after: float) -> str:
    if abs(after - before) <= 1e-8 * (abs(after) + abs(before)) + 1e-9:
        return f"stays at {number(after if abs(after) > 1e-9 else 0)}"
    verb = "rises" if after > before else "falls"
    old, new = (number(each if abs(each) > 1e-9 else 0) for each in (before, after))
    if old == new:
        return f"{verb} by {number(abs(after - before))}"
    return f"{verb} from {old} to {new}"


def area(points: np.ndarray) -> float:
    """Positive where the outline runs anticlockwise."""
    x, y = points.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def rectangle(width: float, low: float, high: float) -> np.ndarray:
    """From the upright axis, between two prices."""
    return np.array([[0, low], [width, low], [width, high], [0, high]])


def price_line(through: np.ndarray, prices: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Bundles of equal value, up to `reach` away from a point along either axis."""
    along = np.array([prices[1], -prices[0]]) / reach
    along = along / np.abs(along).max() * reach
    return np.array([through - along, through + along])


def window_around(points: np.ndarray, ceiling: float = np.inf) -> tuple[float, float, float, float]:
    low, high = points.min(axis=0), np.minimum(points.max(axis=0), [np.inf, ceiling or np.inf])
    margin = np.where(high - low > 1e-6 * np.abs(high), 0.12 * (high - low), 0.2 * np.abs(high))
    margin = np.where(margin > 0, margin, 1)
    low, high = np.where(low < 0, low - margin, np.maximum(low - margin, 0)), high + margin
    return low[0], high[0], low[1], high[1]


def covered(ink: np.ndarray, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
    """How many points of `ink` a label would hide at each centre. `half` is half its size."""
    across, up = (np.abs(ink[:, n] - centres[:, n, None]) < half[n] for n in (0, 1))
    return np.asarray(np.count_nonzero(across & up, axis=1))
