"""Writing a long formula in shares and elasticities so that a person can read it."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import sympy

from ...theory.polynomials import Polynomial, Ratio, Ring

# A longer factor is gathered by elasticity only.
_MOST_REGROUPED = 300


def readable(
    formula: Ratio, numbers: Mapping[sympy.Expr, float], shares: Collection[sympy.Expr]
) -> sympy.Expr:
    """Gathered by elasticity and then by share, with each bracket positive at these `numbers`."""
    writer = _Writer(formula.ring, numbers, shares)
    if formula.ring.value(formula.bottom, numbers) < 0:
        formula = Ratio(formula.ring, -formula.top, -formula.bottom)
    above, below = writer.product(formula.top), writer.product(formula.bottom)
    return sympy.Mul(*above, *(1 / each for each in below))


class _Writer:
    def __init__(
        self, ring: Ring, numbers: Mapping[sympy.Expr, float], shares: Collection[sympy.Expr]
    ) -> None:
        self.ring, self.numbers, self.shares = ring, numbers, shares

    def product(self, polynomial: Polynomial) -> list[sympy.Expr]:
        number, factors = self.ring.factors(polynomial)
        parts = []
        for factor, power in factors:
            if len(factor) > 1 and self.ring.value(factor, self.numbers) < 0:
                factor, number = -factor, number * (-1) ** power
            parts.append(self._sum(factor) ** power)
        return [sympy.Integer(number), *parts]

    def _sum(self, polynomial: Polynomial) -> sympy.Expr:
        ring, degrees = self.ring, self.ring.degrees(polynomial)
        others = [each for each in degrees if each not in self.shares]
        if others and len(others) < len(degrees) and len(polynomial) > 2:
            groups = [
                (sympy.Mul(*(x**k for x, k in zip(others, powers, strict=True))), part)
                for powers, part in ring.gathered(polynomial, others).items()
            ]
        elif 2 < len(polynomial) <= _MOST_REGROUPED and len(degrees) > 1:
            options = (each for symbol in degrees for each in self._groupings(polynomial, symbol))
            groups = min(options, key=lambda each: sum(self._length(part) for _, part in each))
        else:
            return ring.expression(polynomial)
        return sympy.Add(*(sympy.Mul(head, *self.product(part)) for head, part in groups))

    def _groupings(
        self, polynomial: Polynomial, symbol: sympy.Expr
    ) -> list[list[tuple[sympy.Expr, Polynomial]]]:
        """By the powers of one symbol; and for a share θ, by θ and 1 - θ."""
        parts = {power: part for (power,), part in self.ring.gathered(polynomial, [symbol]).items()}
        found = [[(symbol**power, part) for power, part in parts.items()]]
        if symbol in self.shares and parts.keys() == {0, 1}:
            found.append([(1 - symbol, parts[0]), (symbol, parts[0] + parts[1])])
        return found

    def _length(self, polynomial: Polynomial) -> int:
        if not self.ring.is_fast:
            return len(polynomial)
        factors = (factor for factor, _ in self.ring.factors(polynomial)[1])
        return sum(1 + sum(powers) for each in factors for powers, _ in self.ring.terms(each))
