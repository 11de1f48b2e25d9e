"""That a quadratic form is negative, as conditions on its minors."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

import sympy

from ...common.errors import InputError
from ..premises import Premise, exact
from .minors import LARGEST_WRITTEN, minors

_REVERSED = {sympy.Gt: sympy.Lt, sympy.Lt: sympy.Gt, sympy.Ge: sympy.Le, sympy.Le: sympy.Ge}


@dataclass(frozen=True)
class Definite:
    """v′ `matrix` v is below 0, or at most 0, for each v other than 0 with `border` v = 0."""

    matrix: sympy.ImmutableMatrix
    name: str
    strictly: bool = True
    border: sympy.ImmutableMatrix | None = None

    @cached_property
    def symmetric(self) -> sympy.ImmutableMatrix:
        return (self.matrix + self.matrix.T) / 2

    @property
    def constraints(self) -> int:
        return 0 if self.border is None else self.border.rows

    def block(self, places: Iterable[int], matrix: Any = None) -> sympy.Matrix:
        """A principal submatrix with its border. Its determinant has the sign of (−1)^places."""
        places = list(places)
        inner = (self.symmetric if matrix is None else matrix).extract(places, places)
        if self.border is None:
            return inner
        edge, corner = self.border[:, places], sympy.zeros(self.constraints)
        return sympy.Matrix.vstack(corner.row_join(edge), edge.T.row_join(inner))

    @cached_property
    def parts(self) -> list[Premise]:
        """Sylvester's criterion. For a weak inequality the leading minors are not enough."""
        size = self.matrix.rows
        orders = range(self.constraints + 1, size + 1)
        if self.strictly:
            signed = [(k, minors(self.block(range(k)))) for k in orders]
        elif size > LARGEST_WRITTEN:
            signed = [(k, minors(self.symmetric, k)) for k in orders]
        else:
            subsets = (some for k in orders for some in combinations(range(size), k))
            signed = [(len(some), minors(self.block(some))) for some in subsets]
        kinds = (sympy.Gt, sympy.Lt) if self.strictly else (sympy.Ge, sympy.Le)
        relations = [compared(minor, kinds[k % 2]) for k, minor in signed]
        return [Part(each, self.name, whole=self) for each in in_doubt(relations, self.name)]


@dataclass(frozen=True)
class Part(Premise):
    """One of the conditions that together make a form definite."""

    whole: Definite = field(kw_only=True, repr=False)


def compared(expression: sympy.Expr, kind: type[sympy.Rel]) -> sympy.Rel:
    """An expression against 0, as x > 0 in place of −x < 0."""
    terms = sympy.Add.make_args(expression)
    if not expression.is_number and all(each.could_extract_minus_sign() for each in terms):
        return _REVERSED[kind](-expression, 0, evaluate=False)
    return kind(expression, 0, evaluate=False)


def in_doubt(relations: Iterable[sympy.Rel], name: str) -> list[sympy.Rel]:
    """Those that numbers alone do not settle. One that they break is refused."""
    found = []
    for each in dict.fromkeys(relations):
        if not (gap := each.lhs - each.rhs).is_number:
            found.append(each)
        elif each.func(gap, 0) is sympy.false:
            raise InputError(
                f"The premise '{name}' is false whatever the numbers, since it needs "
                f"{each.lhs} {each.rel_op.replace('==', '=')} {each.rhs}. Drop it."
            )
    return found


def as_square(matrix: Any) -> sympy.ImmutableMatrix:
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    is_nested = isinstance(rows, list | tuple) and all(isinstance(x, list | tuple) for x in rows)
    if not (is_nested and rows and all(len(row) == len(rows) for row in rows)):
        raise InputError(
            f"{matrix!r} is no square matrix. Give a sympy Matrix, or a list of rows such as "
            "[[a, b], [b, c]]."
        )
    return sympy.ImmutableMatrix([list(map(as_term, row)) for row in rows])


def as_term(value: Any) -> sympy.Expr:
    try:
        term = exact(value)
    except (sympy.SympifyError, AttributeError):
        term = None
    if not isinstance(term, sympy.Expr) or term.is_Matrix or term.has(sympy.nan, sympy.I):
        raise InputError(f"{value!r} is no real number or sympy expression. Give one.")
    return term
