"""A model under one policy, written out element by element in exact algebra."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy

from ...equilibrium.model import Solution
from ...language.declarations import Definition
from ...language.expressions import Quantity, Same, Total, free_indices, reindex
from ...language.nests import Ces, Share
from ...language.restrictions import as_truth
from ...language.sets import Index, Tabulated
from .algebra import (
    NON_NEGATIVE,
    ONE,
    POSITIVE,
    UNKNOWN,
    Algebra,
    NoProof,
    Poly,
    added,
    as_number,
    constant,
    minus,
)
from .policies import is_moving, meant

Labels = Mapping[Index, str]
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
}
_OPAQUE: dict[Any, Callable[..., Any]] = {
    sympy.exp: np.exp,
    sympy.Abs: np.abs,
    sympy.sign: np.sign,
    sympy.floor: np.floor,
    sympy.ceiling: np.ceil,
    sympy.Mod: np.mod,
    sympy.Heaviside: np.heaviside,
    sympy.Max: lambda *each: np.max(each, axis=0),
    sympy.Min: lambda *each: np.min(each, axis=0),
}


class Condition(NamedTuple):
    """`gap` is 0, unless the `unknown` is at a bound. `room` is its distance from each one."""

    name: str
    gap: Poly
    unknown: Quantity | None
    room: dict[str, Poly]


def element_at(solution: Solution, column: int) -> Quantity:
    name, labels = solution.instance.system.columns.element(column)
    return solution.model[name].with_subscripts(labels)


def elements_of(indices: Iterable[Index]) -> Iterator[dict[Index, str]]:
    indices = tuple(indices)
    for labels in product(*(index.labels for index in indices)):
        yield dict(zip(indices, labels, strict=True))


class Unrolled:
    """The `solution` says which elements are unknown. `unknown` gives the value of each of those,
    and `given` that of a setting or of a symbol of the user's. A definition that has the same
    value in a `twin` takes the twin's form, so that whatever is built on it is alike too."""

    def __init__(
        self,
        algebra: Algebra,
        solution: Solution,
        unknown: Callable[[Quantity, int], Poly],
        given: Callable[[sympy.Symbol], Poly],
        twin: Unrolled | None = None,
    ) -> None:
        self.algebra, self.solution, self.model = algebra, solution, solution.model
        self._unknown, self._given, self._instance = unknown, given, solution.instance
        self._twin = twin if twin and twin.model is self.model else None
        self._unknowns = set(solution.instance.columns.tolist())
        self._known: dict[tuple[sympy.Basic, tuple[str, ...]], Poly] = {}

    def conditions(self) -> dict[str, Condition]:
        """Those that the solver meets, and the market that the numeraire leaves out."""
        instance, system = self._instance, self._instance.system
        rows = zip(instance.rows, instance.columns, instance.is_bounded, strict=True)
        paired = [(row, column, is_bounded) for row, column, is_bounded in rows]
        if (dropped := system.closure.dropped) is not None:
            paired.append((dropped, system.closure.partner[dropped], False))
        found = {}
        for row, column, is_bounded in sorted(paired):
            name, labels = system.rows.element(row)
            at = dict(zip(system.rows.indices[name], labels, strict=True))
            gap = minus(*(self.value(side, at) for side in system.sides[name]))
            is_paired = system.closure.partner[row] == column >= 0
            unknown = element_at(self.solution, column) if is_paired else None
            room = self._room(unknown, column) if unknown is not None and is_bounded else {}
            found[system.rows.describe(row)] = Condition(name, gap, unknown, room)
        return found

    def value(self, expression: sympy.Basic, at: Labels | None = None) -> Poly:
        at = at or {}
        key = (expression, tuple(at[index] for index in free_indices(expression)))
        if key not in self._known:
            self.algebra.keep_time()
            self._known[key] = self._value(expression, at)
        return self._known[key]

    def _room(self, unknown: Quantity, column: int) -> dict[str, Poly]:
        level, declared = self.value(unknown), self.model.variables[unknown.family]
        floor, ceiling = self._instance.floor[column], self._instance.ceiling[column]
        room = {}
        if not np.isinf(floor):
            room["lower"] = minus(
                level, self._amount(declared.lower, unknown, np.nan_to_num(floor))
            )
        if not np.isinf(ceiling):
            room["upper"] = minus(self._amount(declared.upper, unknown, ceiling), level)
        return room

    def _amount(self, amount: Any, element: Quantity, number: float) -> Poly:
        if isinstance(amount, sympy.Basic):
            return self.value(amount, {i: str(label) for i, label in element.renames.items()})
        return constant(meant(float(number)))

    def _value(self, expression: Any, at: Labels) -> Poly:
        algebra = self.algebra
        if isinstance(expression, Quantity | Same | Tabulated):
            if free_indices(expression):
                return self.value(reindex(expression, at))
            return self._element(expression)
        if type(expression) in (sympy.Symbol, sympy.Dummy):
            return self._given(expression)
        if expression.is_Rational or expression.is_Float:
            return constant(meant(float(expression)) if expression.is_Float else expression)
        if expression.is_Add:
            return added(self.value(each, at) for each in expression.args)
        if expression.is_Mul:
            return self._product(expression, at)
        if isinstance(expression, Total):
            places = elements_of(expression.bound)
            return added(self.value(expression.body, {**at, **each}) for each in places)
        if isinstance(expression, Ces):
            return self._nest(expression, at)
        if isinstance(expression, sympy.Piecewise):
            return self._pieces(expression.args, at)
        if isinstance(expression, sympy.And | sympy.Or | sympy.Not):
            return self._truth(expression, [self.value(as_truth(x), at) for x in expression.args])
        parts = [self.value(each, at) for each in expression.args]
        if expression.is_Pow:
            return algebra.power(*parts)
        if isinstance(expression, Share):
            return algebra.over(*parts)
        if isinstance(expression, sympy.log):
            return algebra.log(*parts)
        if isinstance(expression, sympy.Rel | sympy.logic.boolalg.Boolean):
            return self._truth(expression, parts)
        return self._function(expression, parts)

    def _element(self, element: Quantity) -> Poly:
        name, instance = element.family, self._instance
        declared, columns = self.model.declarations[name], instance.system.columns
        if isinstance(declared, Definition):
            ours = self._amount(declared.expression, element, 0)
            theirs = self._twin.value(element) if self._twin else ours
            return theirs if self.algebra.is_zero(minus(ours, theirs)) else ours
        if name not in columns.slices:
            return self._given(element)
        place = [index.positions[str(label)] for index, label in element.renames.items()]
        offset = np.ravel_multi_index(place, columns.shapes[name]) if place else 0
        column = columns.slices[name].start + int(offset)
        if column in self._unknowns:
            return self._unknown(element, column)
        if instance.is_set[column] or name not in self.model.variables:
            return self._given(element)
        variable, numeraire = self.model.variables[name], self.model.unit_of_account
        level = None if variable.has_gaps else variable.start
        if numeraire and column == instance.system.closure.numeraire and numeraire.value:
            level = numeraire.value
        return self._amount(level, element, instance.levels[column])

    def _product(self, expression: sympy.Basic, at: Labels) -> Poly:
        """Data comes first, since a zero in it cancels a factor that may have no value."""
        whole = ONE
        for factor in sorted(expression.args, key=lambda each: is_moving(self.model, each)):
            if not (whole := self.algebra.times(whole, self.value(factor, at))):
                break
        return whole

    def _nest(self, nest: Ces, at: Labels) -> Poly:
        """A symbolic elasticity may be 1, where an identity holds as the limit of the others."""
        algebra, inputs = self.algebra, []
        for branch in nest.branches:
            for labels in elements_of(branch.bound):
                if share := self.value(nest.share(branch), {**at, **labels}):
                    inputs.append((share, self.value(branch.price, {**at, **labels})))
        exponent = minus(ONE, self.value(nest.substitution, at))
        if not inputs or not exponent:
            return reduce(algebra.times, (algebra.power(p, share) for share, p in inputs), ONE)
        mean = added(algebra.times(share, algebra.power(p, exponent)) for share, p in inputs)
        return algebra.power(mean, algebra.over(ONE, exponent))

    def _pieces(self, pieces: tuple[Any, ...], at: Labels) -> Poly:
        if not pieces:
            return {}
        algebra, taken = self.algebra, self.value(as_truth(pieces[0].cond), at)
        if as_number(taken) is not None:
            return self.value(pieces[0].expr, at) if taken else self._pieces(pieces[1:], at)
        with algebra.perhaps():
            first, rest = self.value(pieces[0].expr, at), self._pieces(pieces[1:], at)
        return added([algebra.times(taken, first), algebra.times(minus(ONE, taken), rest)])

    def _truth(self, statement: Any, parts: list[Poly]) -> Poly:
        """1 where it holds, and 0 where not."""
        algebra = self.algebra
        if isinstance(statement, sympy.Rel):
            gap, compare = minus(*parts), _COMPARISONS[statement.rel_op]
            if (number := 1 if algebra.sign(gap) == POSITIVE else as_number(gap)) is not None:
                return constant(compare(number, 0))
            values = compare(algebra.values(gap), 0)
            return algebra.function(statement.rel_op, [gap], values, NON_NEGATIVE)
        if isinstance(statement, sympy.Or | sympy.Not):
            none = reduce(algebra.times, (minus(ONE, each) for each in parts))
            return none if isinstance(statement, sympy.Not) else minus(ONE, none)
        if isinstance(statement, sympy.And):
            return reduce(algebra.times, parts)
        if parts:
            raise NoProof(f"{statement} is beyond the algebra")
        return constant(bool(statement))

    def _function(self, call: Any, parts: list[Poly]) -> Poly:
        algebra = self.algebra
        if isinstance(call, sympy.NumberSymbol):
            return algebra.atom(call, float(call), POSITIVE)
        if call.func not in _OPAQUE:
            raise NoProof(f"{call} is beyond the algebra")
        numbers = list(map(as_number, parts))
        if None not in numbers and (found := call.func(*map(sympy.Rational, numbers))).is_Rational:
            return constant(found)
        if call.func is sympy.Abs and algebra.sign(parts[0]):
            return parts[0]
        values = _OPAQUE[call.func](*map(algebra.values, parts))
        sign = {sympy.exp: POSITIVE, sympy.Abs: NON_NEGATIVE}.get(call.func, UNKNOWN)
        return algebra.function(call.func.__name__, parts, values, sign)
