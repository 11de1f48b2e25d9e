"""After a search has failed: problems close by that have an equilibrium, and show what is amiss."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from ...common.errors import InputError
from ..language.settings import Settings
from ..solver.problem import Point
from .instance import Instance

# From changes in the settings, and a guess, to the levels of an equilibrium if one is found.
Probe: TypeAlias = Callable[[Settings, np.ndarray], np.ndarray | None]

_MOST_TRIED = 3
_GONE = 1e-6
# So low that what is lost on a bounded activity stays within the allowance of Walras' law.
_FLOOR = 1e-9
_POWERS_OF_TEN = range(-2, 9)


class Corner(NamedTuple):
    """With these `columns` at 0 something is `undefined`. With the `floors` the model solves."""

    columns: np.ndarray
    undefined: str
    floors: dict[str, float]


class Scan(NamedTuple):
    """The unknown at `place` was fixed from `lowest` to `highest`. `point` has it at its `best`."""

    place: int
    lowest: float
    highest: float
    best: float
    point: Point


def undefined_corner(instance: Instance, point: Point, probe: Probe) -> Corner | None:
    """Such as an average over an industry that has closed. `point` is where the search ended."""
    system = instance.system
    is_gone = (instance.lower == 0) & (point.x < _GONE)
    if instance.evaluate(np.where(is_gone, 0, point.x)).is_finite:
        return None
    gone = instance.columns[is_gone]
    families = np.array([system.columns.family(each) for each in gone])
    for family in list(dict.fromkeys(families))[:_MOST_TRIED]:
        columns = gone[families == family]
        floor = 10 ** np.floor(np.log10(_FLOOR * instance.size[columns].min()))
        floors = {f"lower:{system.columns.key(each)}": float(floor) for each in columns}
        levels = probe(floors, instance.levels)
        if levels is not None:
            held = columns[levels[columns] < _GONE * instance.size[columns]]
            x = np.where(np.isin(instance.columns, held), 0, instance.scaled(levels))
            if undefined := _first_undefined(instance, instance.scaled(levels), x):
                return Corner(held, undefined, floors)
    return None


def _first_undefined(instance: Instance, before: np.ndarray, after: np.ndarray) -> str | None:
    """The definition, or else the equation, that loses its value between two points."""
    system, point = instance.system, instance.evaluate(after)
    if point.is_finite:
        return None
    evaluations = instance.state_at(before).evaluation, point.state.evaluation
    for name, definition in system.model.definitions.items():
        program = system.program([system.lowering.node(definition.quantity)])
        had_value, has_value = (np.isfinite(each.vector(program)) for each in evaluations)
        if (had_value & ~has_value).any():
            return f"'{name}'"
    return system.rows.describe(instance.rows[np.argmin(np.isfinite(point.f))])


def nearest_approach(instance: Instance, probe: Probe) -> Scan | None:
    """For a price that may also be set, such as that of a permit, and never clears its market."""
    system = instance.system
    for place in np.flatnonzero((instance.lower == 0) & np.isinf(instance.upper)):
        variable = system.model.variables.get(system.columns.family(instance.columns[place]))
        if variable and variable.setting:
            return _scanned(instance, int(place), probe)
    return None


def _scanned(instance: Instance, place: int, probe: Probe) -> Scan | None:
    from scipy.optimize import minimize_scalar

    key, unit = instance.system.columns.key(instance.columns[place]), instance.unit[place]
    solved: dict[float, Point] = {}

    def shortfall(power: float) -> float:
        """Where no equilibrium is found it is the worst so far, which turns the search back."""
        nearest = min(solved, key=lambda each: abs(each - power), default=None)
        guess = instance.levels if nearest is None else solved[nearest].state.levels
        levels = probe({key: unit * 10.0**power}, guess)
        if levels is None:
            return max((-each.f[place] for each in solved.values()), default=0)
        solved[power] = instance.evaluate(instance.scaled(levels))
        return -solved[power].f[place]

    def best() -> float:
        return max(solved, key=lambda power: solved[power].f[place])

    for power in _POWERS_OF_TEN:
        if not shortfall(power) > 0 or power not in solved:
            break
    if len(solved) < 3:
        return None
    if best() < _POWERS_OF_TEN[-1] and solved[best()].f[place] < 0:
        options = {"xatol": 0.05, "maxiter": 8}
        minimize_scalar(shortfall, bounds=(best() - 1, best() + 1), options=options)
    # If the condition was met, or the scan broke off while it was coming nearer, nothing is shown.
    if not solved[best()].f[place] < 0 or best() == max(solved) < _POWERS_OF_TEN[-1]:
        return None
    lowest, highest, nearest = (unit * 10.0**each for each in (min(solved), max(solved), best()))
    return Scan(place, lowest, highest, nearest, solved[best()])


def setting_that_fits(instance: Instance, point: Point) -> tuple[str, float] | None:
    """A single number among the settings, and a value of it at which `point` is an equilibrium."""
    system = instance.system

    def with_value(name: str, value: float | np.ndarray) -> tuple[Instance, Point]:
        other = Instance(system, system.values({name: value}, instance.values))
        return other, other.rescaled(other.evaluate(other.scaled(point.state.levels)))

    row = instance.rows[np.argmax(np.abs(instance.gaps(point)))]
    for name in sorted(system.settings.keys() & system.parameters.keys()):
        asked, usual = instance.values[name], system.at_benchmark[name]
        if np.ndim(asked) or asked == usual:
            continue
        with suppress(InputError):
            gap, usual_gap = point.state.gaps[row], with_value(name, usual)[1].state.gaps[row]
            if gap * usual_gap < 0:
                value = float(asked + (usual - asked) * gap / (gap - usual_gap))
                other, there = with_value(name, value)
                if other.residual(there) < 1e-8:
                    return name, value
    return None
