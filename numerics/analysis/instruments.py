"""The level of an instrument that maximises a result, or that hits a target."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ...common.errors import InputError, NoEquilibrium, warn
from ..equilibrium.model import Solution
from ..equilibrium.readings import Key
from .outputs import single

_SCAN = 13
Span = tuple[float, float] | None


class _Line:
    """Equilibria along one setting's range, scanned coarsely."""

    def __init__(self, solution: Solution, setting: str, between: Span) -> None:
        system = solution.model.system
        span = between or system.settable[system.settable_family(setting)].span
        if span is None or len(span) != 2 or not span[0] < span[1]:
            raise InputError(f"Say where to look for '{setting}', with between=(low, high).")
        self.setting, self.last = setting, solution
        self.scan = {level: self.at(level) for level in np.linspace(*span, _SCAN).tolist()}

    def at(self, level: float) -> Solution:
        self.last = self.last.changed({self.setting: level}, tolerance=1e-12)
        return self.last

    def zeros(self, gap: Callable[[Solution], float]) -> list[Solution]:
        gaps = {level: gap(each) for level, each in self.scan.items()}
        return [
            self.at(brentq(lambda level: gap(self.at(level)), low, high, xtol=1e-12 * (high - low)))
            for low, high in pairwise(gaps)
            if gaps[low] * gaps[high] <= 0
        ]


def maximise(solution: Solution, of: Key, by: str, *, between: Span = None) -> Solution:
    """Find the level of a setting, such as a tax, that makes a result greatest.

    It scans the range and then refines, so it can miss a narrow peak. A best level at either end
    gets a warning, unless the setting's limits allow no more.

    Args:
        solution: The equilibrium to start from. Its other settings stay.
        of: The name or expression to maximise.
        by: The setting to move.
        between: The (low, high) range to search; by default the setting's own span.

    Returns: The equilibrium at the best level.

    >>> import walras
    >>> m = walras.Model("A Laffer curve")
    >>> tax, sales = m.parameter("tax", value=0), m.variable("sales")
    >>> m.equation("Demand", 2 + tax >= 10 - sales, complements=sales)
    >>> round(walras.maximise(m.solve(), tax * sales, by="tax", between=(0, 7))["tax"], 6)
    4.0
    """
    objective, line = single(solution.model, of), _Line(solution, by, between)
    stationary = line.zeros(lambda each: each.derivative(by)[objective])
    best = max([*stationary, *line.scan.values()], key=lambda each: each[objective])
    setting = solution.model.system.settable[solution.model.system.settable_family(by)]
    for edge, limit in ((min(line.scan), setting.at_least), (max(line.scan), setting.at_most)):
        if best is line.scan[edge] and edge != limit:
            warn(
                f"The greatest {of} found is at {by} = {edge:g}, the edge of the search, and a "
                "greater one may lie beyond. Widen between= to look there."
            )
    return best


def target(solution: Solution, of: Key, value: float, by: str, *, between: Span = None) -> Solution:
    """Find the lowest level of a setting at which a result reaches a given value.

    Args:
        solution: The equilibrium to start from. Its other settings stay.
        of: The name or expression to steer.
        value: What it should equal.
        by: The setting to move.
        between: The (low, high) range to search; by default the setting's own span.

    Returns: The equilibrium at that level. It raises `NoEquilibrium` if the range holds none.

    >>> import walras
    >>> before = walras.textbook.harberger().solve()
    >>> round(walras.target(before, "tax_revenue", 10, by="tax")["tax"], 3)
    0.196
    """
    result, line = single(solution.model, of), _Line(solution, by, between)
    reached = [each[result] for each in line.scan.values()]
    for found in line.zeros(lambda each: each[result] - value):
        # A jump changes sign too, without passing through the target.
        if abs(found[result] - value) <= 1e-8 * max(map(abs, reached)):
            return found
    raise NoEquilibrium(
        f"No {by} from {min(line.scan):g} to {max(line.scan):g} brings {of} to {value:g}: it runs "
        f"from {min(reached):g} to {max(reached):g} there. Widen between=, or change the target."
    )
