"""A model at many settings, as one problem for the solver."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..compiler.stacked import StackedEvaluation, jacobians
from ..compiler.tape import Node
from ..solver.stacked import StackedProblem
from .instance import WALRAS_ALLOWANCE, Instance
from .scales import VANISHED, further_out, scales, side_sizes
from .system import Values


class StackedInstance(StackedProblem):
    """Members differ from the `anchor` in the `varied` values, which have an axis for them.

    They take its units, and its unknowns and equations. `is_sound` marks those that rightly can,
    and whose settings are allowed. `levels` has a column for each member.
    """

    def __init__(self, anchor: Instance, varied: Values, count: int, has_jacobians: bool) -> None:
        self.has_jacobians = has_jacobians
        system, self.anchor, self.weights = anchor.system, anchor, anchor.weights
        values = {
            name: np.asarray(each)[..., None] for name, each in anchor.values.items()
        } | varied
        given = {system.inputs[name]: values[name] for name in system.parameters}
        constants = StackedEvaluation(system.tape, count=count).extended(given)
        self.levels, self.floor, self.ceiling, exists = np.split(constants.vector(system.setup), 4)
        present = np.vstack([exists, constants.vector(system.row_masks)]) != 0
        self.is_sound = _all(
            [
                self._meets(system.requirements, constants),
                present == anchor.present[:, None],
                *(system.settable[name].allows(each) for name, each in varied.items()),
            ]
        )
        self._fix_levels(values, constants)
        self._bound()
        self._base = constants.without(system.live) if system.model.swaps else constants
        self.equations = equations = system.equations
        programs = [equations.residuals, *[equations.pattern.program] * has_jacobians]
        for program in (*programs, equations.sizes):
            self._base.prepare(program)
        self._needed = frozenset().union(*(each.given for each in programs))

    def _fix_levels(self, values: Values, constants: StackedEvaluation) -> None:
        system, is_set = self.anchor.system, self.anchor.is_set
        for name in system.parameters.keys() & system.columns.slices.keys():
            system.columns.part(self.levels, name)[...] = values[name]
        if system.level and (held := system.closure.numeraire) is not None:
            self.levels[held] = constants.vector(system.program([system.level]))[0]
            self.is_sound &= self.levels[held] > 0
        for name in values.keys() - system.parameters.keys():
            chosen = system.columns.part(is_set, name)[..., None]
            np.copyto(system.columns.part(self.levels, name), values[name], where=chosen)
        is_checked = is_set.copy()
        is_checked[self.anchor.columns] = True
        wrong = [
            ~np.isfinite(self.levels) | (self.floor > self.ceiling),
            self.levels[is_checked & system.closure.positive] <= 0,
            ((self.levels < self.floor) | (self.levels > self.ceiling))[is_set],
        ]
        self.is_sound &= _all(~each for each in wrong)

    def _bound(self) -> None:
        anchor = self.anchor
        floor, ceiling = (each[anchor.columns].T for each in (self.floor, self.ceiling))
        floor = np.where(np.isnan(floor), 0, floor)
        self.lower = np.where(anchor.is_bounded, floor / anchor.unit, -np.inf)
        self.upper = np.where(anchor.is_bounded, ceiling / anchor.unit, np.inf)
        sign = np.where(np.isinf(self.lower) & np.isfinite(self.upper), -1.0, 1.0)
        self.is_sound &= (sign == anchor.sign).all(axis=1)

    def part(self, members: np.ndarray) -> StackedInstance:
        """It can be evaluated and differentiated, and no more."""
        if len(members) == self._base.count:
            return self
        part = copy.copy(self)
        part.lower, part.upper = self.lower[members], self.upper[members]
        part.levels, part._base = self.levels[:, members], self._base.part(members, self._needed)
        return part

    def resized(self, x: np.ndarray) -> np.ndarray:
        """The anchor's x for each member, in proportion to the member's own benchmark."""
        anchor = self.anchor
        own, usual = self.levels[anchor.columns].T, anchor.levels[anchor.columns]
        ratios = np.where(own * usual > 0, own / usual, 1)
        moved = x * ratios
        moved[:, anchor.in_logs] = x[anchor.in_logs] + np.log(ratios[:, anchor.in_logs])
        return moved

    def unscaled(self, x: np.ndarray) -> np.ndarray:
        anchor, levels, ratios = self.anchor, self.levels.copy(), x.T.copy()
        ratios[anchor.in_logs] = np.exp(ratios[anchor.in_logs])
        levels[anchor.columns] = ratios * anchor.unit[:, None]
        return levels

    def slopes(self, x: np.ndarray) -> np.ndarray:
        slopes = np.tile(self.anchor.unit, (len(x), 1))
        slopes[:, self.anchor.in_logs] *= np.exp(x[:, self.anchor.in_logs])
        return slopes

    def at(self, levels: np.ndarray) -> StackedEvaluation:
        inputs = self.anchor.system.inputs
        return self._base.extended({inputs[k]: v for k, v in self.anchor.by_family(levels).items()})

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        gaps = self.at(self.unscaled(x)).flat(self.equations.residuals)
        return gaps[self.anchor.rows].T * self.weights

    def jacobians(self, x: np.ndarray) -> np.ndarray:
        anchor = self.anchor
        found = jacobians(self.equations.pattern, self.at(self.unscaled(x)), anchor.columns)
        found = found.take(anchor.rows, 1)
        found *= self.weights[:, None]
        found *= self.slopes(x)[:, None]
        return found

    def onto_bounds(self, x: np.ndarray, f: np.ndarray) -> np.ndarray:
        """An idle activity is exactly 0, not 1e-17."""
        moved = np.where(self.gaps(x, f) != f, np.where(f > 0, self.lower, self.upper), x)
        return np.where(np.isfinite(moved), moved, x)

    def verified(self, x: np.ndarray, tolerance: float) -> Verified:
        """Every test that a single solution must pass, each in the member's own scale."""
        anchor, system, levels = self.anchor, self.anchor.system, self.unscaled(x)
        point = self.at(levels)
        relative = point.flat(self.equations.residuals) / self._scales(point, levels)
        f = relative[anchor.rows].T * anchor.sign
        is_slack = np.where(f > 0, x == self.lower, x == self.upper)
        residual = np.abs(np.where(is_slack & np.isfinite(f), 0, f)).max(axis=1, initial=0)
        dropped = system.closure.dropped
        walras = np.zeros(len(x)) if dropped is None else np.abs(relative[dropped])
        margin = 1e-9 * anchor.size[:, None]
        outside = (levels < self.floor - margin) | (levels > self.ceiling + margin)
        freed = system.parameters.keys() & system.columns.slices.keys()
        holds = _all(
            [
                self.is_sound & (residual <= tolerance) & (walras <= WALRAS_ALLOWANCE * tolerance),
                ~outside[anchor.columns] & np.isfinite(levels[anchor.columns]),
                x[:, anchor.in_logs].T >= VANISHED,
                self._meets(system.guarantees, point),
                *(
                    system.parameters[name].setting.allows(system.columns.part(levels, name))
                    for name in freed
                ),
            ]
        )
        return Verified(holds, x, f, levels, point, residual, walras)

    def _scales(self, point: StackedEvaluation, levels: np.ndarray) -> np.ndarray:
        def further() -> tuple[np.ndarray, np.ndarray]:
            there = self.at(further_out(levels, self.anchor.columns, self.anchor.unit[:, None]))
            return start.flat(self.equations.residuals), self._sizes(there)

        first = self._sizes(start := self.at(self.levels))
        return scales(self._sizes(point), np.where(first == 0, 1, first), further)

    def _sizes(self, point: StackedEvaluation) -> np.ndarray:
        return side_sizes(point.flat(self.equations.sizes))

    def _meets(self, requirements: Iterable[Node], point: StackedEvaluation) -> np.ndarray:
        system = self.anchor.system
        return point.vector(system.program([*requirements, system.tape.one])) != 0


class Verified(NamedTuple):
    """`holds` marks the members that are equilibria."""

    holds: np.ndarray
    x: np.ndarray
    f: np.ndarray
    levels: np.ndarray
    evaluation: StackedEvaluation
    residual: np.ndarray
    walras: np.ndarray


def _all(tests: Iterable[np.ndarray]) -> np.ndarray:
    """For each member, whether it passes everywhere. The members are on the last axis."""
    return np.all([each.all(axis=tuple(range(each.ndim - 1))) for each in tests], axis=0)
