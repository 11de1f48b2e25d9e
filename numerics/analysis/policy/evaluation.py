"""A formula's value in one equilibrium, with exact derivatives for its changes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np
import sympy

from ....common.errors import InputError
from ...compiler.derivatives import Tangents
from ...compiler.evaluation import Program
from ...compiler.tape import Node
from ...equilibrium.response import Response
from ...language.expressions import Total
from .differentials import Moved
from .notation import Notation


class Compiled:
    """Some formulas with no open index, as one program for each kind of direction."""

    def __init__(self, notation: Notation, formulas: Sequence[sympy.Expr]) -> None:
        self.system = notation.model.system
        self.formulas = [notation.written_out(each) for each in formulas]
        self._programs: dict[Tangents, Program] = {}

    def values(self, response: Response) -> np.ndarray:
        tangents = response.tangents
        if tangents not in self._programs:
            nodes = [self._node(each, tangents) for each in self.formulas]
            self._programs[tangents] = self.system.program(nodes)
        values = response.run(self._programs[tangents])
        if not np.isfinite(values).all():
            raise InputError(
                f"{self.formulas[int(np.argmin(np.isfinite(values)))]} has no finite value here: "
                "it divides by zero or takes the log of it. Guard that case with sympy.Piecewise."
            )
        return values + 0.0

    def _node(self, expression: sympy.Expr, tangents: Tangents) -> Node:
        tape, lowered = self.system.tape, self.system.lowering.node
        if isinstance(expression, Moved):
            return tangents.of(lowered(expression.args[0]))
        if not expression.has(Moved):
            return lowered(expression)
        if isinstance(expression, Total):
            return tape.sum(self._node(expression.body, tangents), tape.axes(expression.bound))
        if expression.is_Mul:
            # A weight of 0 cancels a change that has no value, as in an empty cell.
            weight = sympy.Mul(*(each for each in expression.args if not each.has(Moved)))
            changes = (self._node(each, tangents) for each in expression.args if each.has(Moved))
            return reduce(lambda a, b: tape.apply("weigh", a, b), changes, lowered(weight))
        parts = [self._node(each, tangents) for each in expression.args]
        return reduce(lambda a, b: tape.apply("add" if expression.is_Add else "power", a, b), parts)
