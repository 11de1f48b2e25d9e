"""A model's conditions: the unknowns that each determines, and what enters it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy
from scipy.optimize import linear_sum_assignment

from ...numerics.equilibrium.instance import Instance
from ...numerics.equilibrium.layout import Layout
from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.declarations import Equation
from ...numerics.language.expressions import Quantity, reindex
from ...numerics.language.sets import flat_positions


class Condition(NamedTuple):
    """It `determines` families, or the one element that it takes from a family of another's.

    `fed_by` names conditions, and so do `members` where it stands for several. It `is_matched` if
    the model does not say what it determines.
    """

    name: str
    determines: tuple[str, ...]
    fed_by: frozenset[str]
    settings: tuple[str, ...]
    is_matched: bool = False
    members: tuple[str, ...] = ()

    def feeds(self, other: Condition) -> bool:
        return self is not other and not other.fed_by.isdisjoint(self.members or [self.name])


def conditions_of(solution: Solution) -> list[Condition]:
    """Those that were solved, so not one that Walras' law or a fixed variable takes out."""
    model, instance, within = solution.model, solution.instance, _reader(solution.model)
    layout = instance.system.columns
    unknowns = _families(layout, instance.columns)
    solved = _families(instance.system.rows, instance.rows)
    uses = {name: within(x.relation) for name, x in model.equations.items() if name in solved}
    paired = {name: taken for name in uses if len(taken := _partners(instance, name))}
    columns = _with_the_unpaired(solution, paired, uses)
    families = {name: _families(layout, own) for name, own in columns.items()}
    owners = Counter(family for own in families.values() for family in own)
    fed = {name: {x for x in uses if uses[x].intersection(own)} for name, own in families.items()}
    found = {}
    for name in uses:
        own = families.get(name, [])
        variables = [model.variables[x] for x in own if x in model.variables]
        bounds = [x for each in variables for x in (each.lower, each.upper)]
        used = uses[name].union(*(within(x) for x in bounds if isinstance(x, sympy.Basic)))
        if any(owners[family] > 1 for family in own):
            fed[name] &= _moved_by(solution, columns[name])
            own = [layout.key(columns[name][0])] if len(columns[name]) == 1 else own
        settings = tuple(x for x in model.settings if x in used and x not in unknowns)
        found[name] = tuple(own), settings, bool(own) and name not in paired
    return [
        Condition(name, own, frozenset(x for x in fed if name in fed[x]), settings, is_matched)
        for name, (own, settings, is_matched) in found.items()
    ]


def _partners(instance: Instance, name: str) -> np.ndarray:
    """The columns of the unknowns that an equation complements."""
    rows = instance.system.rows.slices[name]
    partners = instance.system.closure.partner[rows][instance.row_exists[rows]]
    return np.intersect1d(partners, instance.columns)


def _with_the_unpaired(
    solution: Solution, paired: Mapping[str, np.ndarray], uses: Mapping[str, frozenset[str]]
) -> dict[str, np.ndarray]:
    """Each equation's columns. K[t.first] = 1 takes that element, and others share the rest."""
    layout, equations = solution.instance.system.columns, solution.model.equations
    found, every = dict(paired), np.arange(layout.size)
    spare = np.setdiff1d(solution.instance.columns, np.concatenate([every[:0], *paired.values()]))
    for name in (x for x in uses if x not in paired and not equations[x].indices):
        side = equations[name].sides[0]
        if isinstance(side, Quantity) and side.subscripts and side.family in layout.slices:
            own = layout.part(every, side.family).flat[
                flat_positions(side.domain, side.subscripts, ())
            ]
            if own in spare:
                found[name], spare = np.array([own]), spare[spare != own]
    rest = [equations[name] for name in uses if name not in found]
    for name, families in _matched(rest, _families(layout, spare), uses).items():
        found[name] = np.intersect1d(
            spare, np.concatenate([every[layout.slices[x]] for x in families])
        )
    return found


def _moved_by(solution: Solution, columns: np.ndarray) -> set[str]:
    """The equations that these unknowns enter, tried off the solution, where no slope is just 0."""
    instance = solution.instance
    first, second = np.random.default_rng(0).uniform(0.005, 0.01, (2, solution.unknowns))
    steps = first, first + second * np.isin(instance.columns, columns)
    before, after = (instance.evaluate(solution.point.x + x).state.gaps for x in steps)
    return set(_families(instance.system.rows, instance.rows[(before != after)[instance.rows]]))


def _families(layout: Layout, places: np.ndarray) -> list[str]:
    return [
        name
        for name, part in layout.slices.items()
        if np.any((part.start <= places) & (places < part.stop))
    ]


def _reader(model: Model) -> Callable[[sympy.Basic], frozenset[str]]:
    """It finds the families in an expression, and in the definitions that it names."""
    definitions = model.definitions

    def body(defined: Quantity) -> sympy.Basic:
        """At one label, a part that is only for other labels drops out."""
        labels = {k: v for k, v in defined.renames.items() if isinstance(v, str)}
        return reindex(definitions[defined.family].expression, labels)

    @cache
    def within(expression: sympy.Basic) -> frozenset[str]:
        named = expression.atoms(Quantity)
        inner = (within(body(each)) for each in named if each.family in definitions)
        return frozenset(each.family for each in named).union(*inner)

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
