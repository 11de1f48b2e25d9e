"""Determinants: written out where they are short, and kept whole where they are not."""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

# A determinant of order 8 has 40,320 terms. One in few symbols stays short at any order.
LARGEST_WRITTEN, _FEW_SYMBOLS = 3, 2


class Minors(sympy.Function):
    """`Minors(k, *entries)` is the sum of a square matrix's principal minors of order k.

    It becomes a number once its entries are numbers, and `doit` writes it out.
    """

    is_real = True

    @classmethod
    def eval(cls, order: sympy.Integer, *entries: sympy.Expr) -> sympy.Expr | None:
        return _written(int(order), _square(entries)) if all(x.is_number for x in entries) else None

    @property
    def order(self) -> int:
        return int(self.args[0])

    @property
    def matrix(self) -> sympy.Matrix:
        return _square(self.args[1:])

    def doit(self, **hints: Any) -> sympy.Expr:
        return _written(self.order, self.matrix.doit(**hints))

    def _sympystr(self, printer: Any) -> str:
        matrix = self.matrix
        kind = "det" if self.order == matrix.rows else f"minors_{self.order}"
        return f"{kind}[{printer._print(matrix[0])} … {printer._print(matrix[-1])}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        matrix = self.matrix
        kind = r"\det" if self.order == matrix.rows else rf"\mathrm{{minors}}_{{{self.order}}}"
        text = rf"{kind}\left[{printer._print(matrix[0])} \dots {printer._print(matrix[-1])}\right]"
        return f"{{{text}}}^{{{exp}}}" if exp else text


def minors(matrix: sympy.MatrixBase, order: int | None = None) -> sympy.Expr:
    """The sum of the principal minors of an order. By default that is the determinant."""
    order = matrix.rows if order is None else order
    is_thin = len(matrix.free_symbols) <= _FEW_SYMBOLS and all(x.is_polynomial() for x in matrix)
    if order == 1 or matrix.rows <= LARGEST_WRITTEN or is_thin:
        return _written(order, matrix)
    return Minors(order, *matrix)


def _square(entries: tuple[sympy.Basic, ...]) -> sympy.Matrix:
    return sympy.Matrix(size := math.isqrt(len(entries)), size, entries)


def _written(order: int, matrix: sympy.MatrixBase) -> sympy.Expr:
    if order == 1:
        return matrix.trace()
    if matrix.rows <= LARGEST_WRITTEN:
        subsets = map(list, combinations(range(matrix.rows), order))
        return sympy.Add(*(_by_cofactors(matrix.extract(each, each)) for each in subsets))
    exact = DomainMatrix.from_Matrix(matrix)
    return (-1) ** order * exact.domain.to_sympy(exact.charpoly()[order])


def _by_cofactors(matrix: sympy.MatrixBase) -> sympy.Expr:
    """Each entry stays whole, so that the result reads as it does in a textbook."""
    if matrix.rows == 1:
        return matrix[0]
    return sympy.Add(
        *(
            (-1) ** column * matrix[0, column] * term
            for column in range(matrix.cols)
            for term in _terms(matrix.minor_submatrix(0, column))
        )
    )


def _terms(matrix: sympy.MatrixBase) -> tuple[sympy.Expr, ...]:
    return (matrix[0],) if matrix.rows == 1 else sympy.Add.make_args(_by_cofactors(matrix))
