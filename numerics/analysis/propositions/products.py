"""Formulas as products of polynomials, which is how their signs are easiest to see."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sympy
from sympy.polys.rings import PolyRing

from ....common.errors import InputError
from ....theory.polynomials import Polynomial, generators

_MOST_WORK = 500_000
_MOST_TERMS_FOR_SYMPY = 12


class TooLong(Exception):
    """The algebra has outgrown its time."""


class Product(NamedTuple):
    """A number times each factor to its power, which may be negative."""

    number: sympy.Rational
    powers: dict[Polynomial, int]

    def times(self, other: Product, power: int = 1) -> Product:
        powers = dict(self.powers)
        for factor, own in other.powers.items():
            powers[factor] = powers.get(factor, 0) + power * own
        number = self.number * other.number**power
        return Product(number, {k: v for k, v in powers.items() if v and number})

    def as_expression(self) -> sympy.Expr:
        return sympy.Mul(self.number, *(k.as_expr() ** v for k, v in self.powers.items()))


class Polynomials:
    """Those in the atoms of some expressions. Work on them stops at the `deadline`.

    They are sympy's, since flint's cannot be keys. But sympy factors in a dense form, which is slow
    in many symbols, so most are factored here.
    """

    def __init__(self, expressions: Iterable[sympy.Expr], deadline: float = math.inf) -> None:
        self.atoms = generators(expressions) or [sympy.Dummy()]
        self.ring, self.deadline = PolyRing(self.atoms, sympy.ZZ), deadline
        self._products = {
            atom: Product(sympy.S.One, {variable: 1})
            for atom, variable in zip(self.atoms, self.ring.gens, strict=True)
        }
        self._factored: dict[Polynomial, Product] = {}
        draw = random.Random(0)
        self._point = [draw.randrange(10**3, 10**6) for _ in self.atoms]

    def product(self, expression: sympy.Expr) -> Product:
        if expression not in self._products:
            found = Product(expression if expression.is_Rational else sympy.S.One, {})
            if expression.is_Add:
                terms, common = self.over_common(list(map(self.product, expression.args)))
                found = self.factored(sum(terms)).times(common)
            elif expression.is_Pow:
                if not (base := self.product(expression.base)).number and expression.exp < 0:
                    raise InputError(f"{expression} has no value, since it divides by 0.")
                found = found.times(base, int(expression.exp))
            elif expression.is_Mul:
                for each in expression.args:
                    found = found.times(self.product(each))
            self._products[expression] = found
        return self._products[expression]

    def over_common(self, products: Sequence[Product]) -> tuple[list[Polynomial], Product]:
        """Polynomials, and the one factor by which they fall short of the products."""
        live = [each for each in products if each.number]
        factors = dict.fromkeys(factor for each in live for factor in each.powers)
        least = {factor: min(each.powers.get(factor, 0) for each in live) for factor in factors}
        common = Product(sympy.Rational(1, math.lcm(*(each.number.q for each in live))), least)
        found = []
        for each in products:
            number, powers = each.times(common, -1)
            found.append(self.ring(int(number)))
            for factor, power in powers.items():
                for _ in range(power):
                    found[-1] = self.multiplied(found[-1], factor)
        return found, common

    def multiplied(self, first: Polynomial, second: Polynomial) -> Polynomial:
        self.check_time(len(first) * len(second))
        return first * second

    def check_time(self, work: int = 0) -> None:
        """Before a step that cannot be interrupted, of so many operations on terms."""
        if work > _MOST_WORK or time.monotonic() > self.deadline:
            raise TooLong

    def coefficients(self, polynomial: Polynomial, place: int) -> list[Polynomial]:
        """Of each power of one variable, from the power 0 up."""
        parts: list[dict[Any, Any]] = [{} for _ in range(polynomial.degree(place) + 1)]
        for powers, number in polynomial.items():
            parts[powers[place]][(*powers[:place], 0, *powers[place + 1 :])] = number
        return list(map(polynomial.new, parts))

    def factored(self, polynomial: Polynomial) -> Product:
        """Always equal to it, though a long factor with no linear variable may factor further."""
        if polynomial.is_ground:
            return Product(sympy.Integer(int(polynomial.LC)), {})
        if polynomial not in self._factored:
            self._factored[polynomial] = self._split(polynomial)
        return self._factored[polynomial]

    def _split(self, polynomial: Polynomial) -> Product:
        shared = tuple(map(min, zip(*polynomial, strict=True)))
        number = math.gcd(*map(int, polynomial.values())) * (1 if polynomial.LC > 0 else -1)
        powers = {x: power for x, power in zip(self.ring.gens, shared, strict=True) if power}
        found = Product(sympy.Integer(number), powers)
        if powers or number != 1:
            rest = polynomial.quo_term((shared, self.ring.domain(number)))
            return found.times(self.factored(rest))
        # A factor that lacks some variable divides that variable's every coefficient.
        columns = enumerate(zip(*polynomial, strict=True))
        degree, _, place = min((max(x), x.count(max(x)), k) for k, x in columns if any(x))
        shortest = min(filter(None, self.coefficients(polynomial, place)), key=len)
        for factor in self.factored(shortest).powers:
            if len(factor) > 1 and (rest := self._divided(polynomial, factor)):
                return self.factored(factor).times(self.factored(rest))
        if degree > 1 and len(polynomial) <= _MOST_TERMS_FOR_SYMPY:
            small = polynomial.set_ring(
                PolyRing([self.atoms[k] for k in variables(polynomial)], sympy.ZZ)
            )
            unit, parts = small.factor_list()
            return Product(sympy.Integer(int(unit)), {k.set_ring(self.ring): v for k, v in parts})
        return Product(sympy.S.One, {polynomial: 1})

    def _divided(self, whole: Polynomial, factor: Polynomial) -> Polynomial | None:
        """Division is slow, so it is first tried on the values at one point."""
        above, below = (
            sum(
                int(number) * math.prod(x**k for x, k in zip(self._point, powers, strict=True) if k)
                for powers, number in each.items()
            )
            for each in (whole, factor)
        )
        if below and above % below:
            return None
        self.check_time(len(whole) ** 2 // 10)
        quotient, remainder = whole.div(factor)
        return None if remainder else quotient

    def determinants(
        self, rows: Sequence[Sequence[Polynomial]], lasts: Sequence[Sequence[Polynomial]]
    ) -> list[Polynomial]:
        """Of n rows of n + 1 entries, with each of the last rows beneath them.

        Expanding by minors needs no division, and most entries are 0.
        """

        def extended(minors: dict[int, Polynomial], row: Sequence[Polynomial]) -> dict[int, Any]:
            found: dict[int, Polynomial] = {}
            for used, minor in minors.items():
                for place, entry in enumerate(row):
                    if entry and minor and not used >> place & 1:
                        term = self.multiplied(minor, entry) * (-1) ** (used >> place).bit_count()
                        found[used | 1 << place] = term + found.get(used | 1 << place, 0)
            return found

        minors = {0: self.ring.one}
        for row in rows:
            minors = extended(minors, row)
        return [sum(extended(minors, last).values(), self.ring.zero) for last in lasts]


def variables(polynomial: Polynomial) -> list[int]:
    """The places of those that occur in it."""
    return [place for place, powers in enumerate(zip(*polynomial, strict=True)) if any(powers)]
