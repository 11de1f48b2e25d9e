"""The symbols of a formula: which of them move, the short names that it adds, and its legend."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from ...compiler.evaluation import Evaluation
from ...equilibrium.model import Model
from ...language.declarations import Definition
from ...language.expressions import Quantity, Total, free_indices, reindex
from ...language.sets import Index

_MOST_LISTED = 8


class ShortName(NamedTuple):
    symbol: Quantity
    body: sympy.Expr
    meaning: str


class Notation:
    def __init__(self, model: Model, instruments: Sequence[str]) -> None:
        self.model = model
        self.instruments = {model[key].family for key in instruments}
        self.unknowns = set(model.system.columns.indices)
        self.short_names: dict[str, ShortName] = {}
        self._sources: dict[str, frozenset[str]] = {}

    def sources(self, expression: sympy.Basic) -> frozenset[str]:
        """The variables and settings in an expression, through its definitions too."""
        families = {each.family for each in expression.atoms(Quantity)}
        for name in families - self._sources.keys():
            body = self.body(name)
            self._sources[name] = frozenset([name]) if body is None else self.sources(body)
        return frozenset().union(*(self._sources[name] for name in families))

    def moves(self, expression: sympy.Basic) -> bool:
        return not self.sources(expression).isdisjoint(self.instruments | self.unknowns)

    def body(self, name: str) -> sympy.Expr | None:
        if name in self.short_names:
            return self.short_names[name].body
        declared = self.model.declarations[name]
        return declared.expression if isinstance(declared, Definition) else None

    def shorten(
        self, name: str, latex: str, meaning: str, body: sympy.Expr, over: Iterable[Index] = ()
    ) -> sympy.Expr:
        """A new symbol for an expression, unless that is a number."""
        if body.is_number:
            return body
        while name in self.model.declarations or name in self.short_names:
            name, latex = f"{name}_", rf"\tilde{{{latex}}}"
        indices = tuple(over) or free_indices(body)
        symbol = Quantity(name, latex, indices, indices)
        self.short_names[name] = ShortName(symbol, body, meaning)
        return symbol

    def written_out(self, expression: sympy.Expr, names: Iterable[str] | None = None) -> sympy.Expr:
        """With these definitions opened; by default, the short names."""
        opened = set(self.short_names if names is None else names)
        bodies = {
            each: self.written_out(reindex(self.body(each.family), each.renames), opened)
            for each in expression.atoms(Quantity)
            if each.family in opened
        }
        return expression.xreplace(bodies)

    def legend(self, expression: sympy.Basic) -> dict[sympy.Symbol, str]:
        """What each family in an expression means, in the model's own words."""
        present = {each.family for each in expression.atoms(Quantity)}
        own: dict[sympy.Symbol, str] = {
            each.quantity: each.description + f" ({each.unit})" * bool(each.unit)
            for name, each in self.model.declarations.items()
            if name in present
        }
        short = (each for name, each in self.short_names.items() if name in present)
        legend: dict[sympy.Symbol, str] = {each.symbol: each.meaning for each in short}
        sums = (index for each in expression.atoms(Total) for index in each.bound)
        whole = {index.labels for index in self.model.sets.values()}
        for index in sorted(set(sums), key=str):
            some = ", ".join(index.labels[:_MOST_LISTED]) + ", ..." * (index.size > _MOST_LISTED)
            legend[index] = f"Each {index.description}" + f" of {some}" * (
                index.labels not in whole
            )
        return own | legend

    def is_ever_nonzero(self, indicators: sympy.Expr) -> bool:
        """For an expression in indicators alone. One that holds data may be nonzero."""
        if indicators.has(Quantity):
            return True
        system = self.model.system
        values = Evaluation(system.tape).value(system.lowering.node(indicators), system.program)
        return bool(np.abs(values).max() > 1e-12)
