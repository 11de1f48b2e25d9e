"""The areas that a wedge between two prices opens in a market."""

from __future__ import annotations

import numpy as np

from .scene import EFFICIENT, LOSS, Scene, area, number, rectangle


def add_revenue(made: Scene, quantity: float, low: float, high: float) -> float:
    if revenue := quantity * (high - low):
        label = f"{'revenue' if revenue >= 0 else 'cost of subsidy'} {number(abs(revenue))}"
        made.add("revenue", "area", rectangle(quantity, low, high), label, EFFICIENT, value=revenue)
    return revenue


def add_efficiency(
    made: Scene, name: str, lower: np.ndarray, upper: np.ndarray
) -> tuple[float, str]:
    """Between two curves that run from before to after. It gives the gain, and words for that."""
    outline, (old, new) = np.vstack([lower, upper[::-1]]), lower[[0, -1], 0]
    if abs(new - old) <= 1e-9 * abs(old) or not (gain := area(outline)):
        return 0.0, "no deadweight loss"
    article, effect = ("an", "efficiency gain") if gain > 0 else ("a", "deadweight loss")
    made.add(name, "area", outline, f"{effect} {number(abs(gain))}", LOSS, value=gain)
    return gain, f"{article} {effect} of {number(abs(gain))}"
