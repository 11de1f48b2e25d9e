"""The sign of a long polynomial, from the signs of its coefficients.

z3 decides any sign in principle, but in a dozen symbols it seldom does so in time. Formulas in
flows and elasticities mostly have coefficients of one sign, once the premises are put in: for
a > b, write a as b plus something positive.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import sympy

from ....theory.polynomials import Polynomial, Ratio, Ring
from ....theory.premises import ALLOWED, ANY, Signs

POSITIVE, NEGATIVE, ZERO = ALLOWED[">"], ALLOWED["<"], ALLOWED["=="]
# What stands for the room in an inequality that is strict, and in one that is not.
_STRICT = sympy.symbols("s:6", positive=True)
_WEAK = sympy.symbols("w:6", nonnegative=True)
SLACKS = (*_STRICT, *_WEAK)
_MOST_REWRITES = 40
_MOST_SPLITS = 300

Ranges = Mapping[sympy.Symbol, tuple[sympy.Rational, sympy.Rational]]


class Known(NamedTuple):
    polynomial: Polynomial
    signs: Signs


class Region:
    """Where each symbol has its declared sign and its range, and all that is `known` holds.

    `doubtful` collects the factors that were met and could not be signed.
    """

    def __init__(self, ring: Ring, ranges: Ranges, known: Sequence[Known] = ()) -> None:
        self.ring, self.ranges, self.known = ring, ranges, list(known)
        self.doubtful: list[Polynomial] = []
        self._signs: dict[str, Signs] = {}
        self._splits = 0
        for each, signs in known:
            for key, own in ((str(each), signs), (str(-each), _times(signs, NEGATIVE))):
                self._signs[key] = self._signs.get(key, ANY) & own
        self._stated, self._signs = self._signs, {}

    def given(self, ratio: Ratio, signs: Signs) -> Region:
        """The part of it where a ratio has one of these signs."""
        if self.signs_of(ratio) <= signs:
            return self
        side, core = self.parted(ratio, is_zero_out=0 not in signs)
        return Region(self.ring, self.ranges, [*self.known, Known(core, _times(signs, side))])

    def without(self, symbol: sympy.Symbol, value: Ratio) -> Region:
        """In the other symbols, where this one has a value whose bottom is positive."""
        ring = self.ring
        region = Region(ring, {k: v for k, v in self.ranges.items() if k != symbol})
        for each, signs in self.known:
            region = region.given(Ratio(ring, ring.replaced(each, symbol, value), ring.one), signs)
        for end, side in zip(self.ranges.get(symbol, ()), (">=", "<="), strict=False):
            region = region.given(value + ring.ratio(-end), ALLOWED[side])
        return region.given(value, self._declared(symbol))

    def core(self, polynomial: Polynomial) -> Polynomial:
        """Without the factors that cannot be 0."""
        found = self.ring.one
        for factor, _ in self.ring.factors(polynomial)[1]:
            found = self.ring.times(found, factor) if 0 in self._signs_of_factor(factor) else found
        return found

    def parted(self, ratio: Ratio, *, is_zero_out: bool = False) -> tuple[Signs, Polynomial]:
        """A sign and a polynomial, whose product has the sign of the ratio."""
        ring, side, core = self.ring, POSITIVE, self.ring.one
        for polynomial, may_be_zero in ((ratio.top, not is_zero_out), (ratio.bottom, False)):
            number, factors = ring.factors(polynomial)
            side = _times(side, NEGATIVE if number < 0 else POSITIVE)
            core = core if number else ring.zero
            for factor, power in factors:
                own = self._signs_of_factor(factor)
                signs = _raised(own if may_be_zero else own - ZERO, power)
                if signs in (POSITIVE, NEGATIVE):
                    side = _times(side, signs)
                else:
                    core = ring.times(core, factor if power % 2 else ring.times(factor, factor))
        return side, core

    def solved(self, polynomial: Polynomial, symbol: sympy.Symbol) -> Ratio | None:
        """The one value of a symbol at which it is 0, over a bottom that is surely positive."""
        if self.ring.degrees(polynomial).get(symbol) != 1:
            return None
        parts = {(0,): self.ring.zero, **self.ring.gathered(polynomial, [symbol])}
        slope, rest = parts[1,], parts[0,]
        if (signs := self.signs(slope)) not in (POSITIVE, NEGATIVE):
            return None
        return Ratio(self.ring, -min(signs) * rest, min(signs) * slope)

    def shows(self, ratio: Ratio, signs: Signs) -> bool:
        """Whether a ratio has one of these signs wherever its bottom is not 0."""
        variants = islice(self._rewritten(ratio.top, ratio.bottom, 0), _MOST_REWRITES)
        return any(region.signs_of(each) <= signs for region, each in variants)

    def signs_of(self, ratio: Ratio) -> Signs:
        top = self.signs(ratio.top)
        return top if top == ZERO else _times(top, self.signs(ratio.bottom) - ZERO or ANY)

    def signs(self, polynomial: Polynomial) -> Signs:
        self._splits = 0
        return self._product(polynomial)

    def _product(self, polynomial: Polynomial) -> Signs:
        if all(each.is_positive for each in self.ring.degrees(polynomial)):
            seen = {1 if each > 0 else -1 for each in polynomial.coeffs()}
            if len(seen) == 1:  # Which saves factoring it.
                return frozenset(seen)
        number, factors = self.ring.factors(polynomial)
        found = frozenset({(number > 0) - (number < 0)})
        for factor, power in factors:
            found = _times(found, _raised(self._signs_of_factor(factor), power))
        return found

    def _declared(self, symbol: sympy.Symbol) -> Signs:
        if symbol.is_positive or symbol.is_nonnegative:
            return POSITIVE if symbol.is_positive else ALLOWED[">="]
        low, high = self.ranges.get(symbol, (-1, 1))
        cases = {-1: low < 0, 0: low <= 0 <= high, 1: high > 0}
        return frozenset(k for k in ANY if cases[k])

    def _signs_of_factor(self, factor: Polynomial) -> Signs:
        if (key := str(factor)) not in self._signs:
            found = self._stated.get(key, ANY)
            for signs in self._estimates(factor):
                if len(found := found & signs or found) == 1:
                    break
            self._signs[key] = found
            self.doubtful += [factor] * (len(found) > 1)
        return self._signs[key]

    def _estimates(self, factor: Polynomial) -> Iterator[Signs]:
        ring, degrees = self.ring, self.ring.degrees(factor)
        if len(factor) == 1 and list(degrees.values()) == [1]:
            yield _times(
                self._declared(*degrees),
                frozenset({int(sympy.sign(*dict(ring.terms(factor)).values()))}),
            )
            return
        own = {ring.places[x]: self._signs_of_factor(ring.generator(x)) for x in degrees}
        unsure = [(place, signs) for place, signs in own.items() if signs != POSITIVE]
        kinds = {(tuple(powers[at] for at, _ in unsure), n > 0) for powers, n in ring.terms(factor)}
        yield _sum(
            _times(
                POSITIVE if is_added else NEGATIVE,
                *(_raised(s, k) for (_, s), k in zip(unsure, powers, strict=True)),
            )
            for powers, is_added in kinds
        )
        self._splits += 1
        settings = [each for each in degrees if each in self.ranges]
        if not settings or self._splits > _MOST_SPLITS:
            return
        symbol = min(settings, key=degrees.__getitem__)
        parts = {power: part for (power,), part in ring.gathered(factor, [symbol]).items()}
        # Each part is signed, even after one has failed, for the sake of `doubtful`.
        yield _sum(
            [
                _times(_raised(own[ring.places[symbol]], k), self._product(x))
                for k, x in parts.items()
            ]
        )
        yield self._between(parts, *self.ranges[symbol])

    def _between(
        self, parts: Mapping[int, Polynomial], low: sympy.Rational, high: sympy.Rational
    ) -> Signs:
        """Over a range it is a weighted mean of its Bernstein coefficients, and at each end it
        is one of them."""
        degree, found = max(parts), []
        for place in range(degree + 1):
            weights = {
                k: sum(
                    math.comb(k, j) * math.comb(degree - k, place - j) * high**j * low ** (k - j)
                    for j in range(min(k, place) + 1)
                )
                for k in parts
            }
            unit = math.lcm(*(sympy.Rational(each).q for each in weights.values()))
            weighted = (int(weights[k] * unit) * part for k, part in parts.items())
            found.append(self._product(sum(weighted, self.ring.zero)))
            if found[-1] == ANY:
                return ANY
        inside = _sum(found)
        return inside | found[0] | found[-1]

    def _rewritten(
        self, top: Polynomial, bottom: Polynomial, depth: int
    ) -> Iterator[tuple[Region, Ratio]]:
        """As it is, and then with what is known put in, one statement after another."""
        ring = self.ring
        yield self, Ratio(ring, top, bottom)
        present = ring.degrees(top).keys() | ring.degrees(bottom).keys()
        for each in reversed(self.known if depth < len(_STRICT) else []):
            rest = Region(ring, self.ranges, [x for x in self.known if x is not each])
            for symbol in ring.degrees(each.polynomial):
                if symbol in present and (value := rest._within(each, symbol, depth)):
                    above, below = (ring.replaced(side, symbol, value) for side in (top, bottom))
                    yield from rest.without(symbol, value)._rewritten(above, below, depth + 1)

    def _within(self, known: Known, symbol: sympy.Symbol, depth: int) -> Ratio | None:
        """Every value of a symbol at which the statement holds, by way of a new positive one."""
        ring, edge = self.ring, self.solved(known.polynomial, symbol)
        if edge is None or known.signs == ZERO:
            return edge
        if known.signs >= {-1, 1} or not self.signs(edge.top) <= {0, 1}:
            return None
        room = ring.generator((_WEAK if 0 in known.signs else _STRICT)[depth])
        slope = self.signs(ring.gathered(known.polynomial, [symbol])[1,])
        if 1 in _times(slope, known.signs):
            return Ratio(ring, edge.top + room, edge.bottom)
        if symbol.is_positive:
            return Ratio(ring, edge.top, ring.times(edge.bottom, ring.one + room))
        return None


def _times(*factors: Signs) -> Signs:
    found = POSITIVE
    for signs in factors:
        found = frozenset(a * b for a in found for b in signs)
    return found


def _raised(signs: Signs, power: int) -> Signs:
    return frozenset(each**power for each in signs)


def _sum(parts: Iterable[Signs]) -> Signs:
    parts = list(parts)
    possible = ZERO.union(*parts)
    if possible == ANY or all(0 in each for each in parts):
        return possible
    return possible - ZERO
