"""Exponents such as σ/(1 − σ), in a form in which equal ones look alike.

sympy's own quotients seek a greatest common divisor at each step, which is a hundred times slower
than dividing by the few denominators that there are.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias

import sympy
from sympy.polys.rings import PolyElement, PolyRing

_SIZES = (16, 64, 256, 512)


@dataclass(frozen=True)
class Quotient:
    """A polynomial over a product of others, each with its power, none of which divides it."""

    above: PolyElement
    below: frozenset[tuple[PolyElement, int]] = frozenset()


Exponent: TypeAlias = int | Fraction | Quotient


def symbols(wanted: int) -> list[Quotient]:
    """Some more than are wanted, up to a limit. Arithmetic slows with their number."""
    size = next((each for each in _SIZES if each > wanted + 4), _SIZES[-1])
    return list(map(Quotient, _ring(size).gens))


@cache
def _ring(size: int) -> PolyRing:
    return PolyRing(f"e:{size}", sympy.QQ)


@lru_cache(maxsize=20_000)
def plus(first: Exponent, second: Exponent) -> Exponent:
    if not (isinstance(first, Quotient) or isinstance(second, Quotient)):
        return _whole(first + second)
    (a, under_a), (b, under_b) = _parts(first, second)
    common = under_a | under_b
    return _lowest(_product(a, common - under_a) + _product(b, common - under_b), common)


@lru_cache(maxsize=20_000)
def times(first: Exponent, second: Exponent) -> Exponent:
    if not (isinstance(first, Quotient) or isinstance(second, Quotient)):
        return _whole(first * second)
    (a, under_a), (b, under_b) = _parts(first, second)
    return _lowest(a * b, under_a + under_b)


def inverse(exponent: Exponent) -> Exponent:
    if not isinstance(exponent, Quotient):
        return _whole(1 / Fraction(exponent))
    ((above, below),) = _parts(exponent)
    return _lowest(_product(above.ring.one, below).quo_ground(above.LC), Counter([above.monic()]))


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


def _parts(*exponents: Exponent) -> Iterator[tuple[PolyElement, Counter[PolyElement]]]:
    ring = next(each.above.ring for each in exponents if isinstance(each, Quotient))
    for each in exponents:
        if isinstance(each, Quotient):
            yield each.above, Counter(dict(each.below))
        else:
            yield ring(sympy.QQ(each.numerator, each.denominator)), Counter()


def _product(first: PolyElement, factors: Counter[PolyElement]) -> PolyElement:
    return math.prod(factors.elements(), start=first)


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
    return Quotient(above.ring.from_dict(above), frozenset(left.items()))


def _whole(number: Fraction | int) -> Exponent:
    return int(number) if number.denominator == 1 else number
