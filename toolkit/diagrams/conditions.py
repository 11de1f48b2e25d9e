"""A model's conditions: the unknowns that each determines, and what enters it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy
from scipy.optimize import linear_sum_assignment

from ...numerics.equilibrium.layout import Layout
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.declarations import Equation
from ...numerics.language.expressions import Quantity


class Condition(NamedTuple):
    """All names are of families. It `is_matched` if the model does not say what it determines."""

    name: str
    determines: tuple[str, ...]
    uses: frozenset[str]
    settings: tuple[str, ...]
    is_matched: bool = False

    def feeds(self, other: Condition) -> bool:
        return self is not other and not other.uses.isdisjoint(self.determines)


def conditions_of(solution: Solution) -> list[Condition]:
    """Those that were solved, so not one that Walras' law or a fixed variable takes out."""
    model, instance, within = solution.model, solution.instance, _reader(solution.model)
    unknowns = _families(instance.system.columns, instance.columns)
    solved = _families(instance.system.rows, instance.rows)
    equations = [each for name, each in model.equations.items() if name in solved]
    uses = {each.name: within(each.relation) for each in equations}
    paired = {
        each.name: [each.complements.family]
        for each in equations
        if each.complements is not None and each.complements.family in unknowns
    }
    matched = _matched(
        [each for each in equations if each.name not in paired],
        [name for name in unknowns if [name] not in paired.values()],
        uses,
    )
    found = []
    for name, used in uses.items():
        own = (paired | matched).get(name, [])
        variables = [model.variables[x] for x in own if x in model.variables]
        bounds = [x for each in variables for x in (each.lower, each.upper)]
        used = used.union(*(within(x) for x in bounds if isinstance(x, sympy.Basic)))
        settings = tuple(x for x in model.settings if x in used and x not in unknowns)
        found.append(Condition(name, tuple(own), used, settings, name in matched))
    return found


def _families(layout: Layout, places: np.ndarray) -> list[str]:
    return [
        name
        for name, part in layout.slices.items()
        if np.any((part.start <= places) & (places < part.stop))
    ]


def _reader(model: Model) -> Callable[[sympy.Basic], frozenset[str]]:
    """It finds the families in an expression, and in the definitions that it names."""
    definitions = model.definitions

    @cache
    def within(expression: sympy.Basic) -> frozenset[str]:
        named = frozenset(each.family for each in expression.atoms(Quantity))
        return named.union(*(within(definitions[x].expression) for x in named & definitions.keys()))

    return within


def _matched(
    equations: Sequence[Equation], unknowns: Sequence[str], uses: Mapping[str, frozenset[str]]
) -> dict[str, list[str]]:
    """Each unknown goes to an equation that has it, and best to one that has it alone on a side."""

    def fit(equation: Equation, name: str) -> float:
        alone = [isinstance(x, Quantity) and x.family == name for x in equation.sides]
        return (name in uses[equation.name]) * (1 + 0.02 * alone[0] + 0.01 * alone[1])

    if not (equations and unknowns):
        return {}
    fits = np.array([[fit(each, name) for each in equations] for name in unknowns])
    # One family of equations may determine several of unknowns.
    owners = fits.argmax(axis=1)
    for unknown, equation in zip(*linear_sum_assignment(fits, maximize=True), strict=True):
        if fits[unknown, equation]:
            owners[unknown] = equation
    found: dict[str, list[str]] = {}
    for name, owner in zip(unknowns, owners, strict=True):
        found.setdefault(equations[owner].name, []).append(name)
    return found
