"""A model at given settings, scaled for the solver."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ...common.errors import InputError, warn
from ..compiler.evaluation import Evaluation, Program
from ..compiler.jacobian import Pattern
from ..compiler.packing import Packed
from ..solver.problem import Point, Problem
from .holds import Holds, is_hold
from .scaled_jacobian import ScaledJacobian
from .scales import VANISHED, further_out, scales, side_sizes
from .system import System, Values

# The dropped market collects the rounding of all the others, which may be far larger than it.
WALRAS_ALLOWANCE = 1e4


class Instance(Problem):
    """x is each unknown over its benchmark size, or the log of that for a positive variable.

    F is each equation's gap over the size of its terms. `levels` holds every column in the
    model's own units, with the fixed ones at their values and the unknowns at their starts.
    `holds` is None unless some variable is fixed or bounded for this solve.
    """

    def __init__(self, system: System, values: Values) -> None:
        self.system, self.values = system, values
        self.constants = system.constants(values)
        if unmet := system.unmet(system.requirements, self.constants):
            raise InputError(unmet)
        setup = self.constants.vector(system.setup).reshape(4, -1)
        self.levels, self.floor, self.ceiling, exists = setup
        self.holds = Holds(system.columns, values) if any(map(is_hold, values)) else None
        self._apply_settings(exists != 0)
        self._scale_columns()
        self._base = self.constants.without(system.live) if system.model.swaps else self.constants
        self.equations = system.equations.given(self._base)
        self._loaded: dict[Program, tuple[Packed, np.ndarray]] = {}
        for program in (self.equations.residuals, self.equations.sizes):
            self.prepare(program)
        self._first_sizes = self._sizes(State(system, self._base, self.levels))
        self._first_sizes[self._first_sizes == 0] = 1
        self._scale_rows(self._first_sizes)
        if self.holds:
            self._bound(self.holds)

    def _apply_settings(self, exists: np.ndarray) -> None:
        system, columns = self.system, self.system.columns
        for name in system.parameters.keys() & columns.slices.keys():
            columns.part(self.levels, name)[...] = self.values[name]
        self.size = np.where(self.levels == 0, 1, np.abs(self.levels))
        for name in {key.partition(".")[0] for swap in system.model.swaps for key in swap}:
            if system.model.declarations[name].unit == "% change":  # Of a level whose size is 1.
                columns.part(self.size, name)[...] = 100
        if system.level and system.closure.numeraire is not None:
            level = self.constants.vector(system.program([system.level]))
            self.levels[system.closure.numeraire] = level[0]
            if not level[0] > 0:
                raise InputError(f"The numeraire's value is {level[0]:g}. Give it one above 0.")
        self.is_set = np.zeros(columns.size, dtype=bool)
        for name in (self.values.keys() & columns.slices.keys()) - system.parameters.keys():
            given = ~np.isnan(self.values[name])
            if name in system.gappy:
                given = self._without_gaps(name, given, columns.part(exists, name))
            columns.part(self.is_set, name)[...] = given
            np.copyto(columns.part(self.levels, name), self.values[name], where=given)
        if (held := system.closure.numeraire) is not None and not exists[held]:
            raise InputError(
                f"The numeraire {columns.describe(held)} is left out of the model, so it fixes no "
                "other price. Choose one that has a market."
            )
        row_exists = np.ones(system.rows.size, dtype=bool)
        masks = self.constants.vector(system.row_masks)
        row_exists[: len(masks)] = masks != 0
        # Which columns, and then which equations, the data leave in.
        self.present = np.concatenate([exists, masks != 0])
        self.row_exists = row_exists
        if self.holds:
            self._fix(self.holds, exists)
        absent = ~exists | (self.is_set & ~system.closure.held)
        self.columns, self.rows, self.is_bounded = system.closure.pair(absent, row_exists)
        self._check_levels()

    def _fix(self, holds: Holds, exists: np.ndarray) -> None:
        holds.fit(self.system.closure, self.system.gappy, exists, self.row_exists, self.is_set)
        self._declared = self.floor, self.ceiling
        self.floor = np.where(np.isnan(holds.lower), self.floor, holds.lower)
        self.ceiling = np.where(np.isnan(holds.upper), self.ceiling, holds.upper)
        is_given = ~exists | self.system.closure.held
        holds.check(self.levels, self.floor, self.ceiling, is_given, self.is_set)
        np.copyto(self.levels, holds.fix, where=holds.is_fixed)
        self.is_set |= holds.is_fixed

    def _bound(self, holds: Holds) -> None:
        """A new bound leaves a condition the direction in which it was declared."""
        columns, held = self.columns, holds.is_bounded[self.columns]
        floor, ceiling = (each[columns] for each in self._declared)
        self.sign = np.where(self.is_bounded & np.isinf(floor) & np.isfinite(ceiling), -1.0, 1.0)
        self._scale_rows(self.row_sizes)
        if (is_equality := held & ~self.system.closure.is_inequality[self.rows]).any():
            # An equality has none, and takes that in which its gap rises with its variable.
            slopes = self.jacobian(self.evaluate(self.scaled(self.levels))).approximate(0)
            self.sign[is_equality & (slopes.diagonal() < -1e-9)] = -1
            self._scale_rows(self.row_sizes)
        for bounds, given in ((self.lower, holds.lower), (self.upper, holds.upper)):
            scaled = given[columns] / self.unit
            with np.errstate(divide="ignore"):
                scaled[self.in_logs] = np.log(np.maximum(scaled[self.in_logs], 0))
            np.copyto(bounds, scaled, where=~np.isnan(scaled))
        self.is_bounded = self.is_bounded | held
        if (crossed := self.lower > self.upper).any():
            name = self.system.columns.describe(columns[np.argmax(crossed)])
            raise InputError(f"{name} cannot go below 0. Give it a lower bound too.")

    def _without_gaps(self, name: str, given: np.ndarray, exists: np.ndarray) -> np.ndarray:
        if (ignored := given & ~exists & (self.values[name] != 0)).any():
            columns = self.system.columns
            element = columns.describe(columns.slices[name].start + int(np.argmax(ignored)))
            warn(f"{element} is set, but where= leaves it out, so it stays 0.")
        return given & exists

    def _check_levels(self) -> None:
        closure = self.system.closure
        unsound = ~np.isfinite(self.levels) | (self.floor > self.ceiling)
        unsound[self.columns] |= (closure.positive & (self.levels <= 0))[self.columns]
        outside = self.is_set & ((self.levels < self.floor) | (self.levels > self.ceiling))
        outside |= self.is_set & closure.positive & (self.levels <= 0)
        for wrong, remedy in (
            (unsound, "starts at {:g}. Give it a finite start that its bounds allow."),
            (outside, "is set to {:g}, outside its bounds. Choose a value within them."),
        ):
            if wrong.any():
                place = int(np.argmax(wrong))
                name = self.system.columns.describe(place)
                raise InputError(f"{name} {remedy.format(self.levels[place])}")

    def _scale_columns(self) -> None:
        columns = self.columns
        self.in_logs = np.flatnonzero(self.system.closure.positive[columns])
        self.unit = self.size[columns]
        floor = np.where(np.isnan(self.floor[columns]), 0, self.floor[columns])
        self.lower = np.where(self.is_bounded, floor / self.unit, -np.inf)
        self.upper = np.where(self.is_bounded, self.ceiling[columns] / self.unit, np.inf)
        # a >= b is slack at the variable's bound, whichever side that bound is on.
        self.sign = np.where(np.isinf(self.lower) & np.isfinite(self.upper), -1.0, 1.0)

    def scaled(self, levels: np.ndarray) -> np.ndarray:
        """The solver's x for these levels of the columns."""
        x = levels[self.columns] / self.unit
        x[self.in_logs] = np.log(np.where(x[self.in_logs] > 0, x[self.in_logs], 1))
        return x

    def unscaled(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return self._levels_at(x)

    def _levels_at(self, x: np.ndarray) -> np.ndarray:
        levels, ratios = self.levels.copy(), x.copy()
        ratios[self.in_logs] = np.exp(x[self.in_logs])
        levels[self.columns] = ratios * self.unit
        return levels

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """∂level/∂x for each unknown."""
        slopes = self.unit.copy()
        slopes[self.in_logs] *= np.exp(x[self.in_logs])
        return slopes

    def _scale_rows(self, sizes: np.ndarray) -> None:
        self.row_sizes = sizes
        # What turns each paired row's gap into F.
        self.weights = self.sign / sizes[self.rows]

    def state_at(self, x: np.ndarray) -> State:
        return State(self.system, self._base, self.unscaled(x))

    def evaluate(self, x: np.ndarray) -> Point:
        with np.errstate(all="ignore"):
            state = State(self.system, self._base, self._levels_at(x))
            state.gaps = self._run_unguarded(self.equations.residuals, state)
            return Point(x, state.gaps[self.rows] * self.weights, state)

    def rescaled(self, point: Point) -> Point:
        def further() -> tuple[np.ndarray, np.ndarray]:
            levels = further_out(point.state.levels, self.columns, self.unit)
            return self._first_gaps, self._sizes(State(self.system, self._base, levels))

        self._scale_rows(scales(self._sizes(point.state), self._first_sizes, further))
        return Point(point.x, point.state.gaps[self.rows] * self.weights, point.state)

    def jacobian(self, point: Point) -> ScaledJacobian:
        pattern, state = self._pattern, point.state
        if pattern.program in self._loaded:
            values = self._run(pattern.program, state)
        else:
            # On a copy, so that the point does not keep the many arrays of slopes.
            values = state.evaluation.joined(self._base, pattern.program.given).flat(
                pattern.program
            )
        linear = pattern.at(values)
        return ScaledJacobian(linear, self.rows, self.columns, self.weights, self.slopes(point.x))

    def has_collapsed(self, point: Point) -> bool:
        """Whether some positive variable's equation passes only since both sides have vanished."""
        if not len(gone := self.in_logs[point.x[self.in_logs] < VANISHED]):
            return False
        rows = self.rows[gone[point.x[gone] > self.lower[gone]]]
        return bool((np.abs(point.state.gaps[rows]) > 1e-3 * self._sizes(point.state)[rows]).any())

    def walras_gap(self, point: Point) -> float:
        """The dropped market's relative gap."""
        row = self.system.closure.dropped
        return 0.0 if row is None else float(abs(point.state.gaps[row]) / self.row_sizes[row])

    def by_family(self, levels: np.ndarray) -> Mapping[str, np.ndarray]:
        return {name: self.system.columns.part(levels, name) for name in self.system.columns.slices}

    @cached_property
    def _first_gaps(self) -> np.ndarray:
        return self._run(self.equations.residuals, State(self.system, self._base, self.levels))

    @cached_property
    def _pattern(self) -> Pattern:
        self.prepare(self.equations.pattern.program)
        self.system.remember(self._base, self.values, self.equations)
        return self.equations.pattern

    def prepare(self, program: Program) -> None:
        """What depends on the settings alone is computed once, and lent to each point."""
        self._base.prepare(program)
        if packed := self.equations.packed(program):
            self._loaded[program] = packed, packed.loaded(self._base)

    def _run(self, program: Program, state: State) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._run_unguarded(program, state)

    def _run_unguarded(self, program: Program, state: State) -> np.ndarray:
        if program in self._loaded:
            packed, loaded = self._loaded[program]
            return packed.flat(loaded, state.levels)
        return state.evaluation.flat(program)

    def _sizes(self, state: State) -> np.ndarray:
        if state.sizes is None:
            state.sizes = side_sizes(self._run(self.equations.sizes, state))
        return state.sizes


class State:
    """The model at one point: the levels of its columns, and its rows' gaps and sizes."""

    gaps: np.ndarray
    sizes: np.ndarray | None = None

    def __init__(self, system: System, constants: Evaluation, levels: np.ndarray) -> None:
        self._system, self._constants, self.levels = system, constants, levels

    @cached_property
    def evaluation(self) -> Evaluation:
        parts = self._system.families
        return self._constants.extended(
            {k: self.levels[at].reshape(shape) for k, at, shape in parts}
        )
