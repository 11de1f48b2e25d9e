"""Many equilibria near a known one, solved and differentiated together."""

from __future__ import annotations

import pickle
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..compiler.evaluation import Program
from ..compiler.stacked import StackedEvaluation
from ..compiler.tape import Node
from ..language.sets import Index
from ..language.settings import Settings, frozen, general_first, select
from ..solver.stacked import applied, inverses, newton_matrices, stacked_newton
from .direction import Direction
from .model import Solution
from .readings import Key, compiled
from .response import SLACK
from .stacked_instance import StackedInstance
from .system import System

FEWEST_MEMBERS, MOST_MEMBERS = 4, 256
_MOST_COLUMNS = 1600
# The numbers that a stack may hold at once. Far more would only wait for memory.
_MOST_NUMBERS = 12_000_000
_WORST_CONDITION = 1e11


def room_for(system: System) -> int:
    """How many members a stack of this model may have: 0 if it is too large to gain."""
    if system.columns.size > _MOST_COLUMNS:
        return 0
    return min(_MOST_NUMBERS // _numbers(system, stacks_slopes(system)), MOST_MEMBERS)


def stacks_slopes(system: System) -> bool:
    """Whether a few members' Jacobians fit. If not, members share their anchor's alone."""
    return FEWEST_MEMBERS * _numbers(system, True) <= _MOST_NUMBERS


def _numbers(system: System, with_slopes: bool) -> int:
    """What one member holds."""
    equations, pattern = system.equations, system.equations.pattern
    slopes = pattern.program.numbers + 2 * pattern.width * system.columns.size
    return equations.residuals.numbers + equations.sizes.numbers + with_slopes * slopes


def shared_inverse(anchor: Solution) -> np.ndarray | None:
    """That of Newton's matrix. None where the solution is not unique, which a stack cannot see."""
    if not anchor.unknowns:
        return None
    instance, point = anchor.instance, anchor.point
    binds = instance.gaps(point) != point.f
    matrix = newton_matrices(instance.jacobian(point).dense()[None].copy(), binds[None])
    inverse = inverses(matrix)[0]
    condition = (np.abs(inverse) @ np.abs(matrix[0]).sum(axis=1)).max()
    return inverse if condition < _WORST_CONDITION else None


class StackedReadings(ABC):
    """Arrays have a row for each member. It holds NaN where only an ordinary solve can tell."""

    def __init__(self, system: System, evaluation: StackedEvaluation, holds: np.ndarray) -> None:
        self.system, self.evaluation, self.holds = system, evaluation, holds
        self._read: dict[Key, tuple[np.ndarray, tuple[Index, ...]]] = {}
        self._run: dict[Program, np.ndarray] = {}

    @abstractmethod
    def _measured(self, node: Node) -> tuple[Node, StackedEvaluation]: ...

    def read(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        if key not in self._read:
            node, indices = compiled(self.system, key)
            node, evaluation = self._measured(node)
            values = evaluation.value(self.system.tape.laid_out(node, indices), self.system.program)
            self._read[key] = self._by_member(values), indices
        return self._read[key]

    def run(self, program: Program) -> np.ndarray:
        if program not in self._run:
            self._run[program] = self._by_member(self.evaluation.vector(program))
        return self._run[program]

    def _by_member(self, values: np.ndarray) -> np.ndarray:
        return frozen(np.moveaxis(np.where(self.holds, values, np.nan), -1, 0))


class Stack(StackedReadings):
    """`columns` has each varied setting's values, with a row for each member."""

    def __init__(
        self,
        anchor: Solution,
        inverse: np.ndarray,
        columns: Mapping[str, np.ndarray],
        tolerance: float,
    ) -> None:
        self.tolerance = tolerance
        instance, count = anchor.instance, len(next(iter(columns.values())))
        system, varied = instance.system, dict[str, np.ndarray]()
        for key in general_first(columns):
            name = system.settable_family(key)
            if name not in varied:
                varied[name] = np.repeat(np.asarray(instance.values[name])[..., None], count, -1)
            selection = select(key, system.settable[name].indices)
            varied[name][selection] = np.moveaxis(columns[key], 0, -1)
        with np.errstate(all="ignore"):
            self.problem = problem = StackedInstance(instance, varied, count, stacks_slopes(system))
            x = np.where(problem.is_sound[:, None], problem.resized(anchor.point.x), np.nan)
            x, f, self.steps = stacked_newton(problem, x, inverse, tolerance)
            self.found = problem.verified(problem.onto_bounds(x, f), tolerance)
        super().__init__(system, self.found.evaluation, self.found.holds)
        self._responses: dict[bytes, StackedResponse] = {}

    def derivative(self, settings: Settings) -> StackedResponse:
        name = pickle.dumps(dict(settings))
        if name not in self._responses:
            with np.errstate(all="ignore"):
                self._responses[name] = self._response(Direction(self.problem.anchor, settings))
        return self._responses[name]

    def _response(self, direction: Direction) -> StackedResponse:
        problem, anchor, (side, inverse, is_regular) = (
            self.problem,
            self.problem.anchor,
            self._linear,
        )
        direct, bounds = direction.direct_changes(self.evaluation, side.T)

        def pushes(point: StackedEvaluation) -> np.ndarray:
            return point.vector(direction.rows)[anchor.rows].T * problem.weights

        push, slopes = (
            pushes(direction.along(self.evaluation, direct)),
            problem.slopes(self.found.x),
        )
        change = applied(inverse, np.where(side != 0, bounds.T / slopes, -push))
        direct[anchor.columns] = (change * slopes).T
        evaluation, speed = direction.along(self.evaluation, direct), np.abs(change).max(axis=1)
        left = np.abs(np.where(side != 0, 0, pushes(evaluation))).max(axis=1)
        is_exact = left <= 1e-9 * np.maximum(np.abs(push).max(axis=1), 1e-3 * speed)
        holds = is_regular & is_exact & (not direction.unfixed)
        return StackedResponse(self.system, evaluation, holds, direction, speed)

    @cached_property
    def _linear(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The bound that each unknown is on, the inverses, and which members have no kink."""
        problem, x = self.problem, self.found.x
        side = (x == problem.lower) * 1.0 - (x == problem.upper)
        matrices = newton_matrices(problem.jacobians(x), side != 0)
        inverse = inverses(matrices)
        condition = applied(np.abs(inverse), np.abs(matrices).sum(axis=2)).max(axis=1)
        has_kink = ((side != 0) & (np.abs(self.found.f) <= SLACK)).any(axis=1)
        return side, inverse, self.holds & ~has_kink & (condition < _WORST_CONDITION)

    def _measured(self, node: Node) -> tuple[Node, StackedEvaluation]:
        if not self.problem.has_jacobians and node.sources & self.system.lowering.slope_bits:
            return self.system.tape.number(np.nan), self.evaluation
        values = {}
        for source, slope in self.system.lowering.slopes_in(node).items():
            response = self.derivative({slope.setting: 1})
            values[source] = np.moveaxis(response.read(slope.of)[0], 0, -1)
        if not values:
            return node, self.evaluation
        # A comparison or a zero weight would hide that a slope is missing.
        tape = self.system.tape
        for source in values:
            whole = tape.sum(source, source.axes)
            node = tape.apply("add", node, tape.apply("subtract", whole, whole))
        return node, self.evaluation.extended(values)


class StackedResponse(StackedReadings):
    def __init__(
        self,
        system: System,
        evaluation: StackedEvaluation,
        holds: np.ndarray,
        direction: Direction,
        speed: np.ndarray,
    ) -> None:
        super().__init__(system, evaluation, holds)
        self.direction, self.speed = direction, speed

    def _measured(self, node: Node) -> tuple[Node, StackedEvaluation]:
        if node.sources & self.system.lowering.slope_bits:  # A second derivative is not stacked.
            return self.system.tape.number(np.nan), self.evaluation
        return self.direction.tangents.of(node), self.evaluation
