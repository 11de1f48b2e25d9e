"""Signs of polynomials, split into cases from which the equations have been eliminated.

z3's time grows steeply with the number of unknowns. Most equations in economics are linear in some
symbol, such as a second derivative, and so can take that symbol out of the question.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sympy

from ....theory.premises import ANY, Signs
from .products import Polynomial, Polynomials, Product, variables

ZERO, NONZERO = frozenset({0}), frozenset({-1, 1})


class Demand(NamedTuple):
    """That a product has one of these signs. A factor that is there twice is squared."""

    factors: tuple[Polynomial, ...]
    signs: Signs

    @classmethod
    def of(cls, product: Product, signs: Signs) -> Demand:
        """Where no denominator is 0, a quotient has the sign of the product."""
        side = int(sympy.sign(product.number))
        factors = (k for k, power in product.powers.items() for _ in range(2 - power % 2))
        return cls(tuple(factors), frozenset(each for each in ANY if each * side in signs))


class Solved(NamedTuple):
    """The variable in this place is −constant / slope, and the slope is not 0."""

    place: int
    constant: Polynomial
    slope: Polynomial


@dataclass(frozen=True)
class Case:
    """The `demands` are on the variables that were not `solved` for, in that order."""

    demands: list[Demand]
    solved: tuple[Solved, ...] = ()


def cases(
    algebra: Polynomials, demands: Iterable[Demand], solved: tuple[Solved, ...] = ()
) -> Iterator[Case]:
    """The demands can be met just if those of some case can. The least special comes first."""
    algebra.check_time()
    tidy = _tidied(algebra, list(demands))
    if tidy is None:
        return
    known = {each.factors[0]: each.signs for each in tidy if len(each.factors) == 1}
    equations = [each for each in tidy if each.signs == ZERO]
    options = [
        (_cost(algebra, option, known, tidy), option, each)
        for each in equations
        if len(each.factors) == 1
        for option in _solutions(algebra, each.factors[0])
    ]
    if options:
        _, option, equation = min(options, key=lambda each: each[0])
        rest, slope = [x for x in tidy if x is not equation], algebra.factored(option.slope)
        moved = [substituted(algebra, each, option) for each in rest]
        yield from cases(algebra, [*moved, Demand.of(slope, NONZERO)], (*solved, option))
        flat = [Demand.of(slope, ZERO), Demand.of(algebra.factored(option.constant), ZERO)]
        yield from cases(algebra, [*rest, *flat], solved)
    elif several := next((each for each in equations if len(each.factors) > 1), None):
        rest = [each for each in tidy if each is not several]
        for factor in sorted(several.factors, key=len, reverse=True):
            yield from cases(algebra, [*rest, Demand((factor,), ZERO)], solved)
            rest.append(Demand((factor,), NONZERO))
    else:
        yield Case(tidy, solved)


def _solutions(algebra: Polynomials, zero: Polynomial) -> Iterator[Solved]:
    for place, degree in enumerate(map(max, zip(*zero, strict=True))):
        if degree == 1:
            yield Solved(place, *algebra.coefficients(zero, place))


def _cost(
    algebra: Polynomials, option: Solved, known: dict[Polynomial, Signs], demands: list[Demand]
) -> tuple[bool, bool, int, int]:
    """Best is one that needs no second case, and that lengthens the other demands least.

    A whole number is better drawn than solved for.
    """
    size = len(option.constant) + len(option.slope)
    is_sure = len(option.slope) <= 8 and all(
        0 not in known.get(each, ANY) for each in algebra.factored(option.slope).powers
    )
    uses = sum(powers[option.place] for x in demands for each in x.factors for powers in each)
    return bool(algebra.atoms[option.place].is_integer), not is_sure, (size - 2) * uses, size


def substituted(algebra: Polynomials, demand: Demand, solved: Solved) -> Demand:
    whole, slope = Product(sympy.S.One, {}), algebra.factored(solved.slope)
    for factor in demand.factors:
        *lower, above = algebra.coefficients(factor, solved.place)
        below = algebra.ring.one
        for coefficient in reversed(lower):
            below = algebra.multiplied(below, solved.slope)
            above = algebra.multiplied(above, -solved.constant)
            above += algebra.multiplied(coefficient, below)
        whole = whole.times(algebra.factored(above)).times(slope, -len(lower))
    return Demand.of(whole, demand.signs)


def _tidied(algebra: Polynomials, demands: list[Demand]) -> list[Demand] | None:
    """The same demands, without the factors whose signs are known. None if they plainly clash."""
    known: dict[Polynomial, Signs] = {}
    while True:
        before, left = dict(known), list[Demand]()
        own = [known.get(each, ANY) for each in algebra.ring.gens]
        factors = dict.fromkeys([*known, *(x for each in demands for x in each.factors)])
        evident = {each: _evident(each, own) for each in factors}
        for each in demands:
            signs, doubtful = each.signs, []
            for factor in dict.fromkeys(each.factors):
                if 0 not in signs:
                    known[factor] = known.get(factor, ANY) & NONZERO
                can_be = known.get(factor, ANY) & evident[factor]
                power = 1 if signs == ZERO else each.factors.count(factor)
                if len(sides := {side**power for side in can_be}) == 1:
                    signs = frozenset(k for k in ANY if k * min(sides) in signs)
                elif 0 in can_be or signs not in (ZERO, NONZERO):
                    doubtful += [factor] * power
            if not signs or (not doubtful and 1 not in signs):
                return None
            if len(doubtful) == 1:
                known[doubtful[0]] = known.get(doubtful[0], ANY) & signs
            elif doubtful and signs != ANY:
                left.append(Demand(tuple(doubtful), signs))
        if not all(signs & evident[each] for each, signs in known.items()):
            return None
        demands = list(dict.fromkeys(left))
        if known == before:
            return [Demand((k,), signs) for k, signs in known.items() if signs != ANY] + demands


def _evident(polynomial: Polynomial, own: list[Signs]) -> Signs:
    """The signs that it can have, to judge by its variables' `own`."""
    found, can_vanish = set(), True
    for powers, number in polynomial.items():
        sides = {1 if number > 0 else -1}
        for place, power in enumerate(powers):
            if power:
                sides = {side * each**power for side in sides for each in own[place]}
        found |= sides - {0}
        can_vanish &= 0 in sides
        if len(found) == 2 and len(polynomial) > 1:
            return ANY
    return frozenset(found | {0} if can_vanish else found)


def binding(demands: list[Demand]) -> list[Demand]:
    """Without each demand that has a variable to itself, and so is seldom part of a clash."""
    places = {each: {k for x in each.factors for k in variables(x)} for each in demands}
    while True:
        wide = [each for each in places if math.prod(map(len, each.factors)) > 1]
        spare = (
            each
            for each in wide
            for place in places[each]
            if not any(place in places[x] for x in places if x is not each)
            and max(x.degree(place) for x in each.factors) == 1
        )
        if (found := next(spare, None)) is None:
            return list(places)
        del places[found]
