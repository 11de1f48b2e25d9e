"""Exponents such as σ/(1 − σ), in a form in which equal ones look alike.

sympy's own quotients seek a greatest common divisor at each step, which is a hundred times slower
than dividing by the few denominators that there are.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias

import sympy
from sympy.polys.rings import PolyElement, PolyRing

MOST_SYMBOLS = 100


@dataclass(frozen=True)
class Quotient:
    """A polynomial over a product of others, each with its power, none of which divides it."""

    above: PolyElement
    below: frozenset[tuple[PolyElement, int]] = frozenset()


Exponent: TypeAlias = int | Fraction | Quotient


@cache
def _ring() -> PolyRing:
    return PolyRing(f"e:{MOST_SYMBOLS}", sympy.QQ)


def symbol(number: int) -> Quotient:
    return Quotient(_ring().gens[number])


@lru_cache(maxsize=20_000)
def plus(first: Exponent, second: Exponent) -> Exponent:
    if not (isinstance(first, Quotient) or isinstance(second, Quotient)):
        return _whole(first + second)
    (a, under_a), (b, under_b) = _parts(first), _parts(second)
    common = under_a | under_b
    return _lowest(a * _product(common - under_a) + b * _product(common - under_b), common)


@lru_cache(maxsize=20_000)
def times(first: Exponent, second: Exponent) -> Exponent:
    if not (isinstance(first, Quotient) or isinstance(second, Quotient)):
        return _whole(first * second)
    (a, under_a), (b, under_b) = _parts(first), _parts(second)
    return _lowest(a * b, under_a + under_b)


def inverse(exponent: Exponent) -> Exponent:
    above, below = _parts(exponent)
    return _lowest(_product(below).quo_ground(above.LC), Counter([above.monic()]))


def level(exponent: Exponent, values: Sequence[Any]) -> Any:
    """Its value, given one for each symbol."""

    def of(polynomial: PolyElement) -> Any:
        return sum(
            float(coefficient) * math.prod(values[k] ** n for k, n in enumerate(powers) if n)
            for powers, coefficient in polynomial.items()
        )

    if not isinstance(exponent, Quotient):
        return float(exponent)
    return of(exponent.above) / math.prod(of(each) ** count for each, count in exponent.below)


def _parts(exponent: Exponent) -> tuple[PolyElement, Counter[PolyElement]]:
    if isinstance(exponent, Quotient):
        return exponent.above, Counter(dict(exponent.below))
    return _ring()(sympy.QQ(exponent.numerator, exponent.denominator)), Counter()


def _product(factors: Counter[PolyElement]) -> PolyElement:
    return math.prod(factors.elements(), start=_ring().one)


def _lowest(above: PolyElement, below: Counter[PolyElement]) -> Exponent:
    left: Counter[PolyElement] = Counter()
    for factor in below.elements():
        quotient, remainder = above.div(factor)
        if remainder:
            left[factor] += 1
        else:
            above = quotient
    if above.is_ground and not left:
        return _whole(Fraction(int(above.LC.numerator), int(above.LC.denominator)))
    # A division builds its result in place, after which a hash taken on the way is stale.
    return Quotient(_ring().from_dict(above), frozenset(left.items()))


def _whole(number: Fraction | int) -> Exponent:
    return int(number) if number.denominator == 1 else number
