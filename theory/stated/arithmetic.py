"""Exact arithmetic on long polynomials, which gives up when they grow too long."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, TypeAlias

import sympy
from sympy.polys.rings import PolyElement, PolyRing

Polynomial: TypeAlias = PolyElement
# About a tenth of a second's work, for one product.
_MOST_PAIRS = 50_000


class TooLong(Exception):
    """There is no time to multiply this out."""


class Polynomials:
    """Whatever is no sum, product or whole power, such as 1/x, counts as a symbol of its own."""

    def __init__(self, expressions: Iterable[sympy.Expr], deadline: float) -> None:
        leaves = sorted(leaves_of(expressions), key=sympy.default_sort_key)
        self.ring = PolyRing([sympy.Symbol(f"x{n}") for n in range(len(leaves) + 1)], sympy.QQ)
        self.leaves, self.deadline = [*leaves, sympy.S.One], deadline
        self._known: dict[Any, Polynomial] = dict(zip(leaves, self.ring.gens, strict=False))

    def of(self, expression: sympy.Expr) -> Polynomial:
        if expression not in self._known:
            if expression.is_Rational:
                found = self.ring(expression)
            elif expression.is_Add:
                found = self.total(map(self.of, expression.args))
            elif expression.is_Mul:
                found = self.product(*map(self.of, expression.args))
            elif expression.exp > _MOST_PAIRS:
                raise TooLong
            else:
                found = self.product(*[self.of(expression.base)] * int(expression.exp))
            self._known[expression] = found
        return self._known[expression]

    def expression(self, polynomial: Polynomial) -> sympy.Expr:
        return polynomial.as_expr(*self.leaves)

    def total(self, terms: Iterable[Polynomial]) -> Polynomial:
        found: dict[Any, Any] = {}
        for each in terms:
            for powers, coefficient in each.items():
                found[powers] = found.get(powers, 0) + coefficient
        return self.ring.zero.new({k: v for k, v in found.items() if v})

    def product(self, *factors: Polynomial) -> Polynomial:
        return reduce(self._times, factors, self.ring.one)

    def divided(self, above: Polynomial, below: Polynomial) -> tuple[Polynomial, Polynomial]:
        """A quotient and a remainder: each term that `below`'s leading term divides is removed."""
        quotient, (lead, size) = self.ring.zero, below.LT
        while divisible := {
            powers: coefficient / size
            for each, coefficient in above.items()
            if (powers := self.ring.monomial_div(each, lead)) is not None
        }:
            step = self.ring.zero.new(divisible)
            quotient, above = quotient + step, above - self._times(step, below)
        return quotient, above

    def determinant(
        self, matrix: sympy.MatrixBase, rows: Sequence[int], columns: Sequence[int]
    ) -> Polynomial:
        """Of some rows and columns, by cofactors. Each minor is found once, and nothing divides."""
        key = (matrix, tuple(rows), tuple(columns))
        if rows and key not in self._known:
            self._known[key] = self.total(
                self._times(
                    (-1) ** place * entry,
                    self.determinant(matrix, rows[1:], [x for x in columns if x != column]),
                )
                for place, column in enumerate(columns)
                if (entry := self.of(matrix[rows[0], column]))
            )
        return self._known.get(key, self.ring.one)

    def _times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if len(first) * len(second) > _MOST_PAIRS or time.monotonic() > self.deadline:
            raise TooLong
        return first * second


def leaves_of(expressions: Iterable[sympy.Expr]) -> set[sympy.Expr]:
    found, seen, pending = set(), set(), list(expressions)
    while pending:
        if (each := pending.pop()) in seen or each.is_Rational:
            continue
        seen.add(each)
        if each.is_Add or each.is_Mul or (each.is_Pow and each.exp.is_Integer and each.exp > 0):
            pending += each.args
        else:
            found.add(each)
    return found
