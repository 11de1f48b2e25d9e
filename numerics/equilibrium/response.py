"""Exact derivatives of an equilibrium, by the implicit function theorem."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ...common.lookups import explains_attributes
from ..compiler.derivatives import Tangents
from ..compiler.evaluation import Evaluation, Program
from ..compiler.tape import Node
from ..language.settings import Settings
from ..solver.linear import LinearSolver, LinearSystem
from ..solver.newton import newton
from ..solver.problem import Point
from .direction import Direction
from .holds import is_hold
from .instance import Instance
from .readings import Readings
from .system import Values

SLACK = 1e-9
_MOST_PIVOTS = 50
_DIFFERENCE = 1e-5
# The weight at each multiple of a step: on both sides, or else on whichever has an equilibrium.
_STENCILS = ({1: 0.5, -1: -0.5}, {1: 2, 2: -0.5}, {-1: -2, -2: 0.5})


@explains_attributes(
    "derivative", 'Read one name, as in derivative["output"], or all with .table().'
)
class Response(Readings):
    """The derivative of every quantity of a solution in one direction. It is read like one."""

    tangents: Tangents
    # The largest change in an unknown, relative to its size.
    speed: float

    _origin: Sensitivity
    _moves: Values

    def __init__(
        self,
        origin: Sensitivity,
        moves: Values,
        evaluation: Evaluation,
        tangents: Tangents,
        speed: float,
    ) -> None:
        vars(self).update(_system=origin.instance.system, _evaluation=evaluation, _origin=origin)
        vars(self).update(_moves=moves, tangents=tangents, speed=speed)

    def run(self, program: Program) -> np.ndarray:
        """For a program that mixes levels with their `tangents`."""
        return self._evaluation.vector(program)

    def __repr__(self) -> str:
        return f"Derivatives\n{self.table().to_string(max_rows=60)}"

    def _measure(self, node: Node) -> Node:
        return self.tangents.of(node)

    def _measure_slopes(self, node: Node) -> tuple[Node, Evaluation]:
        """The change in a slope is a second derivative, and comes from differences of slopes."""
        system, here = self._system, self._origin.slopes_in(node)
        tangents = system.tangents(self.tangents.moving | system.lowering.slope_bits)
        largest = max(float(np.abs(move).max()) for move in self._moves.values())
        step = _DIFFERENCE / (max(self.speed, _DIFFERENCE * largest) or 1)
        for stencil in _STENCILS:
            aside = [self._origin.shifted(self._moves, times * step) for times in stencil]
            found = [each.slopes_in(node) for each in aside if each]
            if len(found) == len(stencil):
                weighted = list(zip(stencil.values(), found, strict=True))
                changes = {
                    tangents.of(k): sum(w * (each[k] - level) for w, each in weighted) / step
                    for k, level in here.items()
                }
                return tangents.of(node), self._evaluation.extended(here | changes)
        raise NoEquilibrium("A slope has no derivative here: no equilibrium is found nearby.")


class Sensitivity:
    """Linearises one equilibrium once, for any number of directions."""

    def __init__(self, instance: Instance, point: Point) -> None:
        self.instance, self.point = instance, point
        self.jacobian = instance.jacobian(point)
        self.side = (point.x == instance.lower) * 1.0 - (point.x == instance.upper)
        self.binds = (self.side != 0) & (np.abs(point.f) > SLACK)
        self._systems: dict[bytes, tuple[LinearSystem, LinearSolver]] = {}
        self._responses: dict[str, Response] = {}

    def response(self, settings: Settings) -> Response:
        instance, point = self.instance, self.point.state.evaluation
        direction = Direction(instance, settings)
        for name in direction.unfixed:
            raise InputError(f"'{name}' is not fixed here. Set it first, then differentiate.")
        direct, bounds = direction.direct_changes(point, self.side)
        rows, slopes = direction.rows, instance.slopes(self.point.x)
        push = instance.weights * direction.along(point, direct).vector(rows)[instance.rows]
        change, binds = self._solve(push, bounds / slopes)
        direct[instance.columns] = change * slopes
        evaluation = direction.along(point, direct)
        gaps = evaluation.vector(rows)
        left = (instance.weights * gaps[instance.rows])[~binds]
        size = max(np.abs(push).max(initial=0), np.abs(change).max(initial=0) * 1e-3)
        if not (np.abs(left) <= 1e-6 * size).all():
            raise NoEquilibrium(
                f"The equilibrium has no derivative in {', '.join(settings)} here: it jumps or "
                "turns. Move the setting a little, and differentiate there."
            )
        if instance.holds and (row := instance.system.closure.dropped) is not None:
            self._check_no_leak(gaps[row] / instance.row_sizes[row], size, settings)
        speed = float(np.abs(change).max(initial=0))
        return Response(self, direction.moves, evaluation, direction.tangents, speed)

    @staticmethod
    def _check_no_leak(gap: float, size: float, settings: Settings) -> None:
        """A hold that only just binds passes Walras' law, which the least change may then break."""
        if abs(gap) > 1e-5 * size + 1e-12:
            raise NoEquilibrium(
                f"The equilibrium has no derivative in {', '.join(settings)} here: a hold would "
                "open a gap that no budget accounts for. Solve with a small change, to see which."
            )

    def slopes_in(self, node: Node) -> dict[Node, np.ndarray]:
        """The value of each slope that a node holds."""
        slopes = self.instance.system.lowering.slopes_in(node)
        return {k: self._by(slope.setting).array(slope.of) for k, slope in slopes.items()}

    def shifted(self, moves: Values, step: float) -> Sensitivity | None:
        """The equilibrium a short step away, with every variable that `moves` fixed there."""
        instance, values = self.instance, dict(self.instance.values)
        levels = instance.unscaled(self.point.x)
        for name, move in moves.items():
            now = values[name] if name in instance.system.parameters or is_hold(name) else None
            now = instance.by_family(levels)[name] if now is None else now
            values[name] = np.where(move != 0, now + step * move, values.get(name, np.nan))
        try:
            moved = Instance(instance.system, values)
        except InputError:
            return None
        attempt = newton(moved, moved.scaled(levels), 1e-12)
        return Sensitivity(moved, attempt.point) if attempt.residual <= 1e-10 else None

    def _by(self, key: str) -> Response:
        """A variable that could be set, but is not, is first fixed where it is."""
        if key not in self._responses:
            direction, held = Direction(self.instance, {key: 1}), self
            if direction.unfixed:
                held = self.shifted(direction.moves, 0) or self
            self._responses[key] = held.response({key: 1})
        return self._responses[key]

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
            wrong = undecided & (self.side * room < -SLACK * np.abs(push).max())
            if not wrong.any():
                return change, binds
            binds[np.argmax(wrong)] ^= True
        raise NoEquilibrium(
            "The equilibrium has no derivative here, since too many bounds only just bind. "
            "Move the setting a little, and differentiate there."
        )
