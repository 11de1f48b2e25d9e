"""Why no equilibrium was found, in the model's own words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ..solver.linear import DENSE_LIMIT
from ..solver.newton import Attempt
from ..solver.problem import Point
from .instance import Instance
from .layout import place_of
from .near_misses import Probe, nearest_approach, setting_that_fits, undefined_corner

_WORST_SHOWN = 3
_VANISHING, _ALL_BUT_ZERO = 1e-250, 1e-4


def explain_failure(
    instance: Instance, attempts: Sequence[Attempt], probe: Probe | None
) -> NoEquilibrium:
    """With a `probe`, a small model is also solved at settings nearby, to find the cause."""
    reasons = (_too_small(instance, attempt.point) for attempt in attempts)
    best = min(attempts, key=lambda attempt: attempt.residual).point
    reason = next(filter(None, reasons), None) or _foreseen(instance, best)
    if probe and len(best.x) <= DENSE_LIMIT:
        reason = reason or _undefined(instance, best, probe) or _out_of_reach(instance, probe)
    return NoEquilibrium(
        f"No equilibrium was found for '{instance.system.model.name}'. "
        + (reason or _worst_conditions(instance, best))
    )


def _worst_conditions(instance: Instance, point: Point) -> str:
    point = instance.rescaled(point)
    gaps = _gaps(instance, point)
    lines = ["The worst conditions:"]
    for place in np.argsort(-gaps, kind="stable")[:_WORST_SHOWN]:
        if gaps[place] >= gaps.max() / 1000:
            lines.append(f"  {condition(instance, point, instance.rows[place])}")
    lines.append(
        "These settings may have no equilibrium. Try a smaller shock or milder elasticities."
    )
    return "\n".join(lines)


def _foreseen(instance: Instance, point: Point) -> str | None:
    """The model's own advice on an unknown that has all but vanished where the search ended."""
    columns, variables = instance.system.columns, instance.system.model.variables
    is_gone = np.abs(instance.unscaled(point.x)) < _ALL_BUT_ZERO * instance.size
    for column in instance.columns[is_gone[instance.columns]]:
        if advice := getattr(variables.get(columns.family(column)), "if_zero", ""):
            return f"These settings drive {columns.describe(column)} toward 0. {advice}"
    return None


def _undefined(instance: Instance, point: Point, probe: Probe) -> str | None:
    if not (corner := undefined_corner(instance, point, probe)):
        return None
    names = " and ".join(instance.system.columns.describe(each) for each in corner.columns)
    floors = " and ".join(f'"{key}" to {floor:g}' for key, floor in corner.floors.items())
    return (
        f"These settings drive {names} to 0, where {corner.undefined} has no value: it divides by "
        f"zero. Try a smaller shock. Or set {floors}, with which there is an equilibrium, though "
        "it may depend on the ratio of such bounds."
    )


def _out_of_reach(instance: Instance, probe: Probe) -> str | None:
    if not (scan := nearest_approach(instance, probe)):
        return None
    name = instance.system.columns.describe(instance.columns[scan.place])
    remedy = f"Ask for less, or set {name} itself."
    if limit := setting_that_fits(instance, scan.point):
        key, value = limit
        asked = float(instance.values[key])
        remedy = f"So '{key}' can go to about {value:.3g}, but not to {asked:.3g}. {remedy}"
    return (
        f"No {name} on a scan from {_rounded(scan.lowest)} to {_rounded(scan.highest)} "
        f"meets its condition. It comes nearest at about {_rounded(scan.best)}:\n"
        f"  {condition(instance, instance.rescaled(scan.point), instance.rows[scan.place])}\n"
        + remedy
    )


def _gaps(instance: Instance, point: Point) -> np.ndarray:
    is_slack = np.where(point.f > 0, point.x == instance.lower, point.x == instance.upper)
    return np.where(np.isfinite(point.f), np.abs(point.f) * ~is_slack, np.inf)


def _too_small(instance: Instance, point: Point) -> str | None:
    """With an elasticity of 0.001, a price must fall to 1e-1000 to raise a demand tenfold."""
    unmet = np.flatnonzero(_gaps(instance, point) > 1e-6)
    vanishes = (point.f > 0) & (point.x - instance.lower < _VANISHING)
    if not len(unmet) or not vanishes[unmet].all():
        return None
    if instance.evaluate(np.where(vanishes, instance.lower, point.x)).is_finite:
        return None
    name = instance.system.columns.describe(instance.columns[unmet[0]])
    return (
        f"It needs {name} too small "
        f"for a computer's numbers. Below {_VANISHING:g} the other conditions hold, but still\n"
        f"  {condition(instance, point, instance.rows[unmet[0]])}\n"
        "and at 0 the model cannot be evaluated. Set any elasticity that is all but 0 to exactly 0."
    )


def walras_failure(instance: Instance, point: Point) -> NoEquilibrium:
    dropped = instance.system.closure.dropped
    assert dropped is not None
    return NoEquilibrium(
        "Walras' law fails. Every other condition holds, but the market that the numeraire "
        f"leaves out does not clear:\n  {condition(instance, point, dropped)}\n"
        "Check that every tax and rent is somebody's income, and that all income is spent. "
        "If they are, the numeraire may be a free good: choose another."
    )


def out_of_bounds(instance: Instance, point: Point) -> NoEquilibrium | None:
    """Unknowns that an equality determines must still respect their bounds and limits."""
    system, levels = instance.system, instance.unscaled(point.x)
    margin = 1e-9 * instance.size
    outside = (levels < instance.floor - margin) | (levels > instance.ceiling + margin)
    if outside[instance.columns].any():
        place = instance.columns[np.argmax(outside[instance.columns])]
        return NoEquilibrium(
            f"The equations hold only with {system.columns.describe(place)} at "
            f"{levels[place]:g}, outside its bounds. Try a smaller shock or another closure."
        )
    for name in system.parameters.keys() & system.columns.slices.keys():
        try:
            system.parameters[name].setting.check(system.columns.part(levels, name))
        except InputError as error:
            return NoEquilibrium(f"This closure needs a value beyond the model's limits: {error}")
    unmet = system.unmet(system.guarantees, point.state.evaluation)
    return NoEquilibrium(unmet) if unmet else None


def condition(instance: Instance, point: Point, row: int) -> str:
    """One row's two sides, in words."""
    system, evaluation, gaps = instance.system, point.state.evaluation, point.state.gaps
    title = system.rows.describe(row)
    if not np.isfinite(gaps[row]):
        return f"{title} cannot be evaluated: it divides by zero or takes a root of a negative."
    name, labels = system.rows.element(row)
    over = system.rows.indices[name]
    sides = (system.tape.laid_out(system.lowering.node(side), over) for side in system.sides[name])
    place = row - system.rows.slices[name].start
    left, right = (np.ravel(side)[place] for side in evaluation.outputs(system.program(sides)))
    if words := getattr(system.model.equations.get(name), "imbalance", ""):
        said = words.format(where=place_of(over, labels), left=f"{left:.7g}", right=f"{right:.7g}")
        return f"{said} (gap {abs(left - right):.4g})"
    percent = 100 * abs(gaps[row]) / instance.row_sizes[row]
    return f"{title}: {left:.6g} against {right:.6g}, a gap of {_rounded(percent)}%"


def _rounded(number: float) -> str:
    """To two digits: 100, and not 1e+02."""
    return f"{float(f'{number:.2g}'):g}"
