"""Recognising a long sum as a principal minor of a matrix, or as a quadratic form in it.

Which one it might be is guessed from its symbols. The guess is then verified as an identity.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, islice
from typing import Any, NamedTuple

import sympy

from .arithmetic import Polynomial, Polynomials, TooLong, leaves_of
from .definite import Definite, Stable

_MOST_GUESSES = 64
Places = tuple[int, ...]
Weights = dict[tuple[int, int], Polynomial]


class Identity(NamedTuple):
    """`scale` × the sum = `weight` × a size + `multiple` × `rest`.

    The size is above 0, or at least 0 if the premise is weak. It is the same for the same `key`.
    """

    key: Any
    weight: sympy.Expr
    scale: sympy.Expr = sympy.S.One
    multiple: sympy.Expr = sympy.S.One
    rest: sympy.Expr = sympy.S.Zero


def recognised(
    total: sympy.Expr, whole: Definite | Stable, others: Sequence[sympy.Expr], deadline: float
) -> Identity | None:
    """The sum may also hold a multiple of one of the `others`, as in the Slutsky equation."""
    whole = whole.without_quotients
    given = [total, *others, *whole.block(range(whole.matrix.rows), whole.matrix)]
    try:
        algebra = Polynomials(given, deadline)
        search, polynomial = _Search(whole, algebra), algebra.of(total)
        if found := search.as_form(polynomial, total) or search.as_minor(polynomial):
            return found
        for other in filter(algebra.of, others):
            multiple, remainder = algebra.divided(polynomial, algebra.of(other))
            if multiple and (found := search.as_minor(remainder)):
                return found._replace(
                    multiple=found.scale * algebra.expression(multiple), rest=other
                )
    except TooLong:
        pass
    return None


class _Search:
    def __init__(self, whole: Definite | Stable, algebra: Polynomials) -> None:
        self.whole, self.algebra = whole, algebra
        pairs = list(combinations_with_replacement(range(whole.matrix.rows), 2))
        leaves = {pair: leaves_of([whole.symmetric[pair]]) for pair in pairs}
        counts = Counter(leaf for each in leaves.values() for leaf in each)
        # For each entry, the places in the ring of the symbols that no other entry has.
        self.own = {
            pair: sorted(algebra.leaves.index(x) for x in each if counts[x] == 1)
            for pair, each in leaves.items()
        }

    def as_minor(self, polynomial: Polynomial) -> Identity | None:
        """It may be a multiple of the minor, or one of its factors."""
        whole, algebra = self.whole, self.algebra
        for places in self._guesses(polynomial) if polynomial else ():
            for matrix in whole.with_signed_minors:
                block = whole.block(places, matrix)
                if not (minor := algebra.determinant(block, *[range(block.rows)] * 2)):
                    continue
                sign, key = whole.sign_of_minor(places), (matrix, places)
                if len(polynomial) >= len(minor):
                    multiple, remainder = algebra.divided(polynomial, minor)
                    if not remainder:
                        return Identity(key, sign * algebra.expression(multiple))
                multiple, remainder = algebra.divided(minor, polynomial)
                if not remainder:
                    return Identity(key, sign, algebra.expression(multiple))
        return None

    def as_form(self, polynomial: Polynomial, key: Any) -> Identity | None:
        """Σ Bᵢⱼ Mᵢⱼ, where M is the matrix or its adjugate, and B has rank 1.

        Then B = ±vv′, so the sum is ±v′Mv, and B's trace tells which.
        """
        whole, algebra = self.whole, self.algebra
        places, depth = self._touched(polynomial)
        if isinstance(whole, Stable) or len(places) < 2 or not (common := self._slope(places)):
            return None
        pairs = list(combinations_with_replacement(places, 2))
        if depth == 1:
            weights = {pair: self._by(polynomial, [pair], common) for pair in pairs}
            entries = {pair: algebra.of(whole.symmetric[pair]) for pair in pairs}
            scale, sign = common, -1
        elif depth == len(places) - 1 and not whole.constraints:
            weights, entries = {}, {}
            for i, j in pairs:
                path = [(k, k) for k in places if k not in (i, j)] + [(i, j)] * (i != j)
                weights[i, j] = self._by(polynomial, path, common) * (1 if i == j else -1)
                rows, columns = ([k for k in places if k != x] for x in (i, j))
                minor = algebra.determinant(whole.symmetric, rows, columns)
                entries[i, j] = minor * (-1) ** (places.index(i) + places.index(j))
            scale, sign = algebra.product(*[common] * depth), (-1) ** depth
        else:
            return None
        if not self._is_direction(weights, places):
            return None
        form = algebra.total(
            algebra.product(weights[i, j], entries[i, j]) * (1 + (i != j)) for i, j in pairs
        )
        rest = algebra.product(scale, polynomial) - form
        trace = algebra.total(weights[i, i] for i in places)
        scale, rest, weight = map(algebra.expression, (scale, rest, sign * trace))
        return Identity(key, weight, scale, rest=rest)

    def _is_direction(self, weights: Weights, places: Places) -> bool:
        """Whether the weights are ±vv′, for a v that keeps to the constraints."""
        algebra, border = self.algebra, self.whole.border
        both = weights | {(j, i): each for (i, j), each in weights.items()}
        pivot = next((k for k in places if both[k, k]), None)
        if pivot is None or any(
            algebra.product(both[pivot, pivot], each)
            != algebra.product(both[pivot, i], both[pivot, j])
            for (i, j), each in weights.items()
        ):
            return False
        return not any(
            algebra.total(algebra.product(algebra.of(row[j]), both[pivot, j]) for j in places)
            for row in ([] if border is None else border.tolist())
        )

    def _slope(self, places: Places) -> Polynomial | None:
        """What multiplies each entry's own symbol, up to a number: p, in the Hessian of p f(x)."""
        pairs = list(combinations_with_replacement(places, 2))
        if not all(self.own[pair] for pair in pairs):
            return None
        slopes = {self._own_slope(pair).monic() for pair in pairs}
        return slopes.pop() if len(slopes) == 1 else None

    def _own_slope(self, pair: tuple[int, int]) -> Polynomial:
        return self.algebra.of(self.whole.symmetric[pair]).diff(self.own[pair][0])

    def _by(
        self, polynomial: Polynomial, pairs: list[tuple[int, int]], common: Polynomial
    ) -> Polynomial:
        """The derivative by these entries, times `common` for each. One off the diagonal is two."""
        for i, j in pairs:
            multiple = self._own_slope((i, j)).LC / common.LC * (1 + (i != j))
            polynomial = polynomial.diff(self.own[i, j][0]).quo_ground(multiple)
        return polynomial

    def _touched(self, polynomial: Polynomial) -> tuple[Places, int]:
        """The places of the diagonal entries in it, and the most that any one term holds."""
        diagonal = [(i, own) for (i, j), own in self.own.items() if i == j]
        held = [{i for i, own in diagonal if any(term[x] for x in own)} for term in polynomial]
        return tuple(sorted(set().union(*held))), max(map(len, held), default=0)

    def _guesses(self, polynomial: Polynomial) -> Iterator[Places]:
        whole, size = self.whole, self.whole.matrix.rows
        places, depth = self._touched(polynomial)
        unmarked = [i for i in range(size) if not self.own[i, i]]
        if depth < len(places) - whole.constraints:
            return
        if isinstance(whole, Stable):
            yield from [tuple(range(size))] * (len(places) + len(unmarked) == size)
            return
        counts = dict.fromkeys([0, len(unmarked), *range(len(unmarked) - 1, 0, -1)])
        extras = (some for count in counts for some in combinations(unmarked, count))
        for extra in islice(extras, _MOST_GUESSES):
            if len(places) + len(extra) > whole.constraints:
                yield tuple(sorted((*places, *extra)))
