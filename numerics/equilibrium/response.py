"""Exact derivatives of an equilibrium, by the implicit function theorem."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ..compiler.derivatives import Tangents
from ..compiler.evaluation import Evaluation, Program
from ..compiler.tape import Node
from ..language.sets import shape_of
from ..language.settings import Settings, assign, general_first
from ..solver.linear import LinearSolver, LinearSystem
from ..solver.problem import Point
from .instance import Instance
from .readings import Readings
from .system import System, Values

_SLACK = 1e-9
_MOST_PIVOTS = 50


class Response(Readings):
    """The derivative of every quantity of a solution in one direction. It is read like one."""

    tangents: Tangents
    # The largest change in an unknown, relative to its size.
    speed: float

    def __init__(
        self, system: System, evaluation: Evaluation, tangents: Tangents, speed: float
    ) -> None:
        vars(self).update(_system=system, _evaluation=evaluation, tangents=tangents, speed=speed)

    def run(self, program: Program) -> np.ndarray:
        """For a program that mixes levels with their `tangents`."""
        return self._evaluation.vector(program)

    def __repr__(self) -> str:
        return f"Derivatives\n{self.table().to_string(max_rows=60)}"

    def _measure(self, node: Node) -> Node:
        return self.tangents.of(node)


class Sensitivity:
    """Linearises one equilibrium once, for any number of directions."""

    def __init__(self, instance: Instance, point: Point) -> None:
        self.instance, self.point = instance, point
        self.jacobian = instance.jacobian(point)
        self.side = (point.x == instance.lower) * 1.0 - (point.x == instance.upper)
        self.binds = (self.side != 0) & (np.abs(point.f) > _SLACK)
        self._systems: dict[bytes, tuple[LinearSystem, LinearSolver]] = {}

    def response(self, direction: Settings) -> Response:
        instance, system = self.instance, self.instance.system
        moves = self._moves(direction)
        bits = sum(system.inputs[name].sources for name in moves.keys() & system.parameters.keys())
        tangents = system.tangents(system.live | bits)
        direct, bounds = self._direct_changes(moves, tangents)
        rows = system.program(
            system.tape.spread(tangents.of(node), node.axes) for node in system.row_nodes
        )
        push = instance.weights * self._along(tangents, moves, direct).vector(rows)[instance.rows]

        slopes = instance.slopes(self.point.x)
        change, binds = self._solve(push, bounds[instance.columns] / slopes)
        direct[instance.columns] = change * slopes
        evaluation = self._along(tangents, moves, direct)
        left = (instance.weights * evaluation.vector(rows)[instance.rows])[~binds]
        size = max(np.abs(push).max(initial=0), np.abs(change).max(initial=0) * 1e-3)
        if not (np.abs(left) <= 1e-6 * size).all():
            raise NoEquilibrium(
                f"The equilibrium has no derivative in {', '.join(direction)} here: it jumps or "
                "turns. Move the setting a little, and differentiate there."
            )
        return Response(system, evaluation, tangents, float(np.abs(change).max(initial=0)))

    def _moves(self, direction: Settings) -> Values:
        instance, system = self.instance, self.instance.system
        moves: Values = {}
        for key in general_first(direction):
            setting = system.settable[system.settable_family(key)]
            system.closure.check_settable(key)
            move = moves.setdefault(setting.name, np.zeros(shape_of(setting.indices)))
            assign(move, key, setting.indices, direction[key])
        for name in moves.keys() - system.parameters.keys():
            fixed = system.columns.part(instance.is_set | system.closure.held, name)
            if moves[name][~fixed].any():
                raise InputError(f"'{name}' is not fixed here. Set it first, then differentiate.")
        return moves

    def _direct_changes(self, moves: Values, tangents: Tangents) -> tuple[np.ndarray, np.ndarray]:
        """How the fixed columns move, and how the bounds that the unknowns sit on move."""
        instance, system = self.instance, self.instance.system
        still = self._along(tangents, moves, np.zeros(system.columns.size))
        amounts = (node for kind in ("start", "lower", "upper") for node in system.amounts[kind])
        direct, floor, ceiling = np.split(
            still.vector(system.column_program(map(tangents.of, amounts))), 3
        )
        if system.level and system.closure.numeraire is not None:
            level = still.vector(system.program([tangents.of(system.level)]))
            direct[system.closure.numeraire] = level[0]
        direct[instance.is_set] = 0
        for name in moves.keys() & system.columns.slices.keys():
            system.columns.part(direct, name)[...] += moves[name]
        direct[instance.columns] = 0
        ceiling[instance.columns[self.side >= 0]] = floor[instance.columns[self.side >= 0]]
        return direct, ceiling

    def _along(self, tangents: Tangents, moves: Values, columns: np.ndarray) -> Evaluation:
        inputs = self.instance.system.inputs
        changes = {**moves, **self.instance.by_family(columns.copy())}
        return self.point.state[0].extended({tangents.of(inputs[k]): v for k, v in changes.items()})

    def _solve(self, push: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The change in x. A bound that only just binds is let go if the direction says so."""
        binds, undecided = self.binds.copy(), (self.side != 0) & ~self.binds
        for _ in range(_MOST_PIVOTS):
            fresh = (LinearSystem(self.jacobian, binds * 1.0, ~binds * 1.0), LinearSolver())
            linear, solver = self._systems.setdefault(binds.tobytes(), fresh)
            change = solver.solve(linear, np.where(binds, bounds, -push), 1e-11)
            if not undecided.any():
                return change, binds
            room = np.where(binds, self.jacobian.times(change) + push, change - bounds)
            wrong = undecided & (self.side * room < -_SLACK * np.abs(push).max())
            if not wrong.any():
                return change, binds
            binds[np.argmax(wrong)] ^= True
        raise NoEquilibrium(
            "The equilibrium has no derivative here, since too many bounds only just bind. "
            "Move the setting a little, and differentiate there."
        )
