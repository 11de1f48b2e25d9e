"""Why no equilibrium was found, in the model's own words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from walras.numerics.equilibrium.instance import Instance
from walras.numerics.solver.linear import DENSE_LIMIT
from walras.numerics.solver.newton import Attempt
from walras.numerics.solver.problem import Point
from walras.theory.errors import InputError, NoEquilibrium

_WORST_SHOWN = 3


def explain_failure(instance: Instance, attempts: Sequence[Attempt]) -> NoEquilibrium:
    system = instance.system
    point = instance.rescaled(min(attempts, key=lambda attempt: attempt.residual).point)
    gaps = np.where(np.isfinite(point.f), np.abs(instance.gaps(point)), np.inf)
    lines = [f"No equilibrium was found for '{system.model.name}'. The worst conditions:"]
    for place in np.argsort(-gaps, kind="stable")[:_WORST_SHOWN]:
        if gaps[place] >= gaps.max() / 1000:
            lines.append(f"  {_condition(instance, point, instance.rows[place])}")
    lines.append(
        "These settings may have no equilibrium. Try a smaller shock or milder elasticities."
    )
    return NoEquilibrium("\n".join(lines))


def walras_failure(instance: Instance, point: Point) -> NoEquilibrium:
    dropped = instance.system.closure.dropped
    assert dropped is not None
    return NoEquilibrium(
        "Walras' law fails. Every other condition holds, but the market that the numeraire "
        f"leaves out does not clear:\n  {_condition(instance, point, dropped)}\n"
        "Check that every tax and rent is somebody's income, and that all income is spent. "
        "If they are, the numeraire may be a free good: choose another."
    )


def check_price_level(instance: Instance, point: Point) -> None:
    """Refuse a small model in which some unknowns can all be scaled up with no gap opening."""
    system = instance.system
    if system.model.unit_of_account or not 1 < len(point.x) <= DENSE_LIMIT:
        return
    levels = instance.unscaled(point.x)[instance.columns]
    moving = np.flatnonzero((levels != 0) & (np.abs(point.f) < 1e-8))
    # In relative changes, scaling is a direction whose entries are all 0 or all one number.
    relative = instance.jacobian(point).dense() * (levels / instance.slopes(point.x))
    free = (
        linalg.null_space(relative[np.ix_(moving, moving)], 1e-9) if moving.size else relative[:0]
    )
    if free.shape[1:] != (1,):
        return
    direction = free[:, 0] / free[np.argmax(np.abs(free)), 0]
    scaled = direction > 0.5
    if scaled.sum() > 1 and np.allclose(direction, scaled, atol=1e-6):
        names = dict.fromkeys(
            system.columns.element(c)[0] for c in instance.columns[moving[scaled]]
        )
        raise InputError(
            f"The model has no numeraire: {', '.join(names)} could all be doubled together. "
            "Fix one price with model.numeraire(...)."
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
    return None


def _condition(instance: Instance, point: Point, row: int) -> str:
    system, (evaluation, gaps) = instance.system, point.state
    title = system.rows.describe(row)
    if not np.isfinite(gaps[row]):
        return f"{title} cannot be evaluated: it divides by zero or takes a root of a negative."
    name = system.rows.element(row)[0]
    over = system.rows.indices[name]
    sides = (system.tape.laid_out(system.lowering.node(side), over) for side in system.sides[name])
    place = row - system.rows.slices[name].start
    left, right = (np.ravel(side)[place] for side in evaluation.outputs(system.program(sides)))
    percent = 100 * abs(gaps[row]) / instance.row_sizes[row]
    return f"{title}: {left:.6g} against {right:.6g}, a gap of {percent:.2g}%"
