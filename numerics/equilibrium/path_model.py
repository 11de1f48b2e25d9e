"""`PathModel`: a model with indices that depend on the path from its benchmark, as GEMPACK's do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError
from ..language.declarations import Declaration, Definition, Parameter
from ..language.expressions import Quantity, as_expression, equal, free_indices, total_over
from ..language.kinds import a_name
from ..language.sets import Index
from ..language.settings import Settings
from ..solver.linear import LinearSolver
from .divisia import PathSum, Term, Walk
from .instance import Instance
from .model import Model
from .search import Found, Start, equilibrium_of

Progress = Callable[[str], None]
# How the equation of a figure that a swap fixes is named.
DEFINITION = "Definition of "


def _silent(_: str) -> None:
    pass


class PathModel(Model):
    """Its variables are 1 in the benchmark, and so are its definitions, unless `flow` made them.

    Its settings are shocks from 0, unless they are `steady`. If it `follows_path`, each solve
    integrates the sums. Otherwise they are their Törnqvist estimates, as they are in a derivative.
    """

    follows_path = True
    progress: Progress = staticmethod(_silent)

    def __init__(self, name: str, *, source: str, notation: Mapping[str, Any]) -> None:
        super().__init__(name, source=source, notation=notation)
        self.sums: dict[str, PathSum] = {}
        self.steady: list[str] = []
        # Names that only a larger variant has, each with the setting that chooses it.
        self.left_out: dict[str, str] = {}
        self._flows: list[str] = []
        self._is_constant: dict[str, bool] = {}

    def declaration(self, key: str) -> Declaration:
        name = str(key).partition(".")[0]
        if name in self.left_out:
            raise InputError(f"'{name}' is left out of this solve. Set {self.left_out[name]}.")
        return super().declaration(key)

    def flow(self, name: str, *indices: Index, value: Any) -> Quantity:
        """Define an amount, and its twin for the benchmark, whose name ends in 0."""
        if (twin := f"{name}0") not in self.declarations:
            words = f"{self.notation[name][1]}, in the benchmark"
            self.define(twin, *indices, value=self.at_benchmark(value), description=words)
        self._flows.append(name)
        return self.define(name, *indices, value=value)

    def along(self, name: str, *indices: Index, pairs: Iterable[tuple[Any, Any]]) -> Quantity:
        """Define the integral of weight × d(moving), summed over the pairs and other indices."""
        terms, estimate = [], []
        for weight, moving in (map(as_expression, pair) for pair in pairs):
            term = Term(self.at_benchmark(weight), weight, moving - self.at_benchmark(moving))
            over = [each for each in free_indices(sympy.Tuple(*term)) if each not in indices]
            estimate.append(total_over((term.first + weight) * term.moving, over) / 2)
            terms.append(term)
        words = f"What the curve of the path adds to {name}"
        bend = self.data(f"{name}_bend", *indices, value=0, description=words)
        quantity = self.define(name, *indices, value=sympy.Add(*estimate, bend))
        self.sums[name] = PathSum(quantity, bend.family, tuple(terms))
        return quantity

    def between_ends(self, name: str) -> sympy.Expr:
        """A sum's Törnqvist estimate, which depends on no path."""
        return self[name] - self[self.sums[name].bend]

    def at_benchmark(self, expression: Any) -> sympy.Expr:
        expression = as_expression(expression)
        moving = (x for x in expression.atoms(Quantity) if not self._stays(x.family))
        return as_expression(expression.xreplace({each: self._first(each) for each in moving}))

    def _first(self, quantity: Quantity) -> sympy.Expr:
        declared = self.declarations[quantity.family]
        if quantity.family in self._flows:
            return self[f"{quantity.family}0"].with_subscripts(quantity.subscripts)
        if isinstance(declared, Parameter):
            return sympy.nsimplify(declared.benchmark.flat[0])
        return sympy.S.Zero if quantity.family in self.sums else sympy.S.One

    def _stays(self, name: str) -> bool:
        if name not in self._is_constant:
            declared = self.declarations[name]
            if isinstance(declared, Definition) and name not in self.sums:
                stays = all(self._stays(x.family) for x in declared.expression.atoms(Quantity))
            else:
                stays = isinstance(declared, Parameter) and (
                    declared.is_data or name in self.steady
                )
            self._is_constant[name] = stays
        return self._is_constant[name]

    def _has_unknowns(self, expression: sympy.Basic) -> bool:
        parts = (self.declarations[each.family] for each in expression.atoms(Quantity))
        return any(
            self._has_unknowns(x.expression)
            if isinstance(x, Definition)
            else self.is_variable(x.quantity)
            for x in parts
        )

    @checks_arguments(fix=a_name, free=a_name)
    def swap(self, *, fix: str, free: str) -> Self:
        """As `Model.swap`. What is fixed may be any figure in small letters: a change from 0."""
        model, declared = self, self.declaration(fix)
        if isinstance(declared, Definition) and declared.quantity.family.islower():
            model, quantity = self.copy(), declared.quantity
            del model.declarations[quantity.family]
            about: dict[str, Any] = {"description": declared.description, "unit": declared.unit}
            model.variable(quantity.family, *quantity.domain, start=0, result=True, **about)
            # A figure of settings alone is 0 as one number, which gives its gap no size to go by.
            size = 0 if self._has_unknowns(declared.expression) else 100
            relation = equal(size + quantity, size + declared.expression)
            model.equation(DEFINITION + quantity.family, relation, complements=quantity)
        return super(PathModel, model).swap(fix=fix, free=free)

    @property
    def is_stackable(self) -> bool:  # type: ignore[override]
        return not self.follows_path

    def _found(self, settings: Settings, start: Start, tolerance: float) -> Found:
        self.progress("Solving...")
        system, linear = self.system, LinearSolver()
        end = equilibrium_of(Instance(system, system.values(settings)), start, tolerance, linear)
        if self.follows_path:
            walk = Walk(list(self.sums.values()), self.steady, end, linear, self.progress)
            if walk.origin:
                del end  # A large model's arrays are freed before the next are made.
                return walk.corrected(tolerance)
        return end
