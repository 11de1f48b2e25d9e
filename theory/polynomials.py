"""Polynomials in many symbols, and their ratios, with a limit on the work that they may take.

python-flint does the arithmetic. Where it is missing, as in a browser, sympy does, more slowly.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy

from ..common.errors import InputError

Polynomial: TypeAlias = Any
Powers: TypeAlias = tuple[int, ...]

# The terms of one polynomial, and the products of two terms in all: with flint, and without.
_MOST_TERMS, _MOST_WORK = (20_000, 3000), (100_000_000, 3_000_000)
# sympy factors and cancels through a dense form, which has this many places at most.
_MOST_DENSE = 3_000_000
_MOST_FACTORED_BY_SYMPY = 60
# Cancelling and factoring cannot be interrupted, and their time grows fast with the degree.
_HIGHEST_DEGREE = 24


class TooLarge(InputError):
    """A formula has outgrown the limits."""


class Ring:
    """Polynomials with whole coefficients. A "symbol" may be any expression, taken as a whole.

    Past the `deadline`, in processor time, its arithmetic raises `TimeoutError`.
    """

    def __init__(self, symbols: Iterable[sympy.Expr], deadline: float = math.inf) -> None:
        self.symbols, self.deadline = list(symbols), deadline
        self.places = {symbol: place for place, symbol in enumerate(self.symbols)}
        names = tuple(f"x{place}" for place in range(max(len(self.symbols), 1)))
        self._context: Any
        try:
            import flint

            self._context, self.is_fast = flint.fmpz_mpoly_ctx.get(names, "lex"), True
        except (ImportError, AttributeError):
            self._context, self.is_fast = sympy.ring(names, sympy.ZZ)[0], False
        self._origin, self._work = (0,) * len(names), 0
        self.zero, self.one = self.of_terms({}), self.number(1)
        self._known: dict[sympy.Expr, Ratio] = {}

    def of_terms(self, terms: Mapping[Powers, int]) -> Polynomial:
        self._check_time()
        return self._context.from_dict({k: v for k, v in terms.items() if v})

    def terms(self, polynomial: Polynomial) -> Iterator[tuple[Powers, int]]:
        return ((tuple(map(int, k)), int(v)) for k, v in polynomial.terms() if v)

    def number(self, value: int) -> Polynomial:
        return self.of_terms({self._origin: value})

    def generator(self, symbol: sympy.Expr) -> Polynomial:
        place = self.places[symbol]
        return self.of_terms({(*self._origin[:place], 1, *self._origin[place + 1 :]): 1})

    def degrees(self, polynomial: Polynomial) -> dict[sympy.Expr, int]:
        """Of each symbol that it has."""
        pairs = zip(self.symbols, polynomial.degrees(), strict=False)
        return {symbol: int(degree) for symbol, degree in pairs if degree > 0}

    def gathered(
        self, polynomial: Polynomial, symbols: Sequence[sympy.Expr]
    ) -> dict[Powers, Polynomial]:
        """The coefficient of each product of these symbols' powers."""
        places = [self.places[each] for each in symbols]
        groups: dict[Powers, dict[Powers, int]] = defaultdict(dict)
        for powers, number in self.terms(polynomial):
            rest = list(powers)
            for place in places:
                rest[place] = 0
            groups[tuple(powers[place] for place in places)][tuple(rest)] = number
        return {key: self.of_terms(terms) for key, terms in groups.items()}

    def times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        work, slow = len(first) * len(second), not self.is_fast
        self._work += work
        self._check_time()
        if self._work > _MOST_WORK[slow] or work > _MOST_WORK[slow] / 10:
            raise self._too_large()
        size = len(product := first * second)
        if size > _MOST_TERMS[slow] or (size > 100 and max(product.degrees()) > _HIGHEST_DEGREE):
            raise self._too_large()
        return product

    def replaced(
        self, polynomial: Polynomial, symbol: sympy.Expr, by: Ratio, degree: int | None = None
    ) -> Polynomial:
        """With a ratio in the symbol's place, times that ratio's bottom to the power `degree`."""
        own = self.degrees(polynomial).get(symbol, 0)
        degree = own if degree is None else degree
        if not degree:
            return polynomial
        parts, found, below = self.gathered(polynomial, [symbol]), self.zero, self.one
        for power in range(degree, -1, -1):
            found = self.times(found, by.top) + self.times(parts.get((power,), self.zero), below)
            below = self.times(below, by.bottom) if power else below
        return found

    def over(self, first: Polynomial, divisor: Polynomial) -> Polynomial:
        return first / divisor if self.is_fast else first.exquo(divisor)

    def gcd(self, first: Polynomial, second: Polynomial) -> Polynomial:
        self._work += 50 * (len(first) + len(second))
        self._check_time()
        if not self.is_fast and min(len(first), len(second)) > 1:
            both = zip(first.degrees(), second.degrees(), strict=True)
            if math.prod(max(pair) + 1 for pair in both) > _MOST_DENSE:
                raise self._too_large()
        return first.gcd(second)

    def factors(self, polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
        """A number and the factors with their powers. sympy leaves a long factor whole."""
        self._check_time()
        if self.is_fast:
            try:
                number, found = polynomial.factor()
            except OverflowError:
                return self._factors_over_fractions(polynomial)
            return int(number), [(factor, int(power)) for factor, power in found]
        if len(polynomial) > _MOST_FACTORED_BY_SYMPY:
            return 1, [(polynomial, 1)]
        own = [self._context.symbols[self.places[each]] for each in self.degrees(polynomial)]
        if not own:
            return int(polynomial.LC), []
        number, found = polynomial.set_ring(sympy.ring(own, sympy.ZZ)[0]).factor_list()
        return int(number), [(factor.set_ring(self._context), power) for factor, power in found]

    def expression(self, polynomial: Polynomial) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(number, *(x**k for x, k in zip(self.symbols, powers, strict=False) if k))
                for powers, number in self.terms(polynomial)
            )
        )

    def value(self, polynomial: Polynomial, numbers: Mapping[Any, float]) -> float:
        return math.fsum(
            number
            * math.prod(numbers[x] ** k for x, k in zip(self.symbols, powers, strict=False) if k)
            for powers, number in self.terms(polynomial)
        )

    def ratio(self, expression: sympy.Expr, known: dict[sympy.Expr, Ratio] | None = None) -> Ratio:
        """`known` has what stands for some symbols, and keeps the parts that are worked out."""
        known = self._known if known is None else known
        if expression not in known:
            if expression in self.places:
                found = Ratio(self, self.generator(expression), self.one)
            elif expression.is_Rational:
                found = Ratio(self, self.number(expression.p), self.number(expression.q))
            elif expression.is_Pow:
                found = self.ratio(expression.base, known) ** int(expression.exp)
            else:
                found, *rest = (self.ratio(part, known) for part in expression.args)
                for part in rest:
                    found = found + part if expression.is_Add else found * part
            known[expression] = found
        return known[expression]

    def _factors_over_fractions(
        self, polynomial: Polynomial
    ) -> tuple[int, list[tuple[Polynomial, int]]]:
        """python-flint 0.9 cannot sort whole factors with large coefficients, but can these."""
        import flint

        fractions = flint.fmpq_mpoly_ctx.get(self._context.names(), "lex")
        number, found = fractions.from_dict(dict(self.terms(polynomial))).factor()
        return int(number), [(self.of_terms(dict(self.terms(x))), int(k)) for x, k in found]

    def _check_time(self) -> None:
        if time.process_time() > self.deadline:
            raise TimeoutError

    def _too_large(self) -> TooLarge:
        remedy = "" if self.is_fast else " With python-flint installed, the limit is far higher."
        return TooLarge(
            f"The formulas grow too long: the limit is {_MOST_TERMS[not self.is_fast]:,} terms, "
            f"and a few seconds of algebra. Simplify the model.{remedy}"
        )


@dataclass(frozen=True, eq=False)
class Ratio:
    """Two polynomials with no common factor."""

    ring: Ring
    top: Polynomial
    bottom: Polynomial

    @classmethod
    def cancelled(cls, ring: Ring, top: Polynomial, bottom: Polynomial) -> Ratio:
        common = ring.gcd(top, bottom)
        return cls(ring, ring.over(top, common), ring.over(bottom, common))

    def __bool__(self) -> bool:
        return len(self.top) > 0

    def __neg__(self) -> Ratio:
        return Ratio(self.ring, -self.top, self.bottom)

    def __add__(self, other: Ratio) -> Ratio:
        times, below = self.ring.times, Ratio.cancelled(self.ring, self.bottom, other.bottom)
        top = times(self.top, below.bottom) + times(other.top, below.top)
        return Ratio.cancelled(self.ring, top, times(self.bottom, below.bottom))

    def __mul__(self, other: Ratio) -> Ratio:
        ring = self.ring
        a = Ratio.cancelled(ring, self.top, other.bottom)
        b = Ratio.cancelled(ring, other.top, self.bottom)
        return Ratio(ring, ring.times(a.top, b.top), ring.times(a.bottom, b.bottom))

    def __pow__(self, power: int) -> Ratio:
        if power < 0 and not self:
            raise ZeroDivisionError
        ring, top, bottom = self.ring, self.ring.one, self.ring.one
        for _ in range(abs(power)):
            top, bottom = ring.times(top, self.top), ring.times(bottom, self.bottom)
        return Ratio(ring, bottom, top) if power < 0 else Ratio(ring, top, bottom)

    def replaced(self, symbol: sympy.Expr, by: Ratio) -> Ratio:
        ring, sides = self.ring, (self.top, self.bottom)
        if not (degree := max(ring.degrees(each).get(symbol, 0) for each in sides)):
            return self
        top, bottom = (ring.replaced(each, symbol, by, degree) for each in sides)
        return Ratio.cancelled(ring, top, bottom)

    def value(self, numbers: Mapping[Any, float]) -> float:
        return self.ring.value(self.top, numbers) / self.ring.value(self.bottom, numbers)

    def factored(self) -> sympy.Expr:
        ring = self.ring
        (above, tops), (below, bottoms) = ring.factors(self.top), ring.factors(self.bottom)
        powers = [*tops, *((factor, -power) for factor, power in bottoms)]
        parts = (ring.expression(factor) ** power for factor, power in powers)
        return sympy.Mul(sympy.Rational(above, below), *parts)


def generators(expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """The parts that they are ratios of polynomials in."""
    found, seen, pending = [], set(), list(expressions)
    while pending:
        if (each := pending.pop()) in seen or each.is_Rational:
            continue
        seen.add(each)
        if each.is_Add or each.is_Mul or (each.is_Pow and each.exp.is_Integer):
            pending += each.args
        else:
            found.append(each)
    return sorted(found, key=sympy.default_sort_key)
