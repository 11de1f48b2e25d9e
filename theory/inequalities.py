"""Whether linear inequalities can hold together, by exact Fourier-Motzkin elimination."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import NamedTuple

import sympy

# Elimination can square the number of rows. Giving up only leaves a sign ambiguous.
_MOST_ROWS = 2000


class Row(NamedTuple):
    """Σ coefficient × term ≥ 0, or > 0 if strict, because of `reasons`. The constant term is 1."""

    terms: dict[sympy.Expr, Fraction]
    strict: bool
    reasons: frozenset[Hashable]


def linear_terms(expression: sympy.Expr) -> dict[sympy.Expr, Fraction]:
    """A sum's coefficients. Each product or power in it counts as a variable of its own."""
    pairs = (part.as_coeff_Mul(rational=True) for part in sympy.Add.make_args(expression))
    return {term: Fraction(number.p, number.q) for number, term in pairs if number != 0}


def rows_for(
    terms: dict[sympy.Expr, Fraction], signs: frozenset[int], reasons: frozenset[Hashable]
) -> list[Row]:
    """The rows that say that a sum has one of these signs."""
    return [
        Row({term: side * number for term, number in terms.items()}, 0 not in signs, reasons)
        for side in (1, -1)
        if -side not in signs
    ]


def conflict(rows: Iterable[Row]) -> frozenset[Hashable] | None:
    """The reasons behind a contradiction among the rows, if there is one."""
    pending = list(rows)
    while True:
        sides: dict[sympy.Expr, tuple[list[Row], list[Row]]] = {}
        for row in sorted(pending, key=lambda row: len(row.reasons)):
            variables = [term for term in row.terms if term is not sympy.S.One]
            constant = row.terms.get(sympy.S.One, 0)
            if not variables and (constant < 0 or (constant == 0 and row.strict)):
                return row.reasons
            for term in variables:
                sides.setdefault(term, ([], []))[row.terms[term] < 0].append(row)
        if not sides:
            return None
        term = min(sides, key=lambda each: len(sides[each][0]) * len(sides[each][1]))
        above, below = sides[term]
        if len(above) * len(below) > _MOST_ROWS:
            return None
        pending = [row for row in pending if term not in row.terms]
        pending += [_eliminated(term, first, second) for first in above for second in below]


def _eliminated(term: sympy.Expr, above: Row, below: Row) -> Row:
    weight = -above.terms[term] / below.terms[term]
    summed = {
        each: above.terms.get(each, 0) + weight * below.terms.get(each, 0)
        for each in {**above.terms, **below.terms}
    }
    terms = {each: number for each, number in summed.items() if number}
    return Row(terms, above.strict or below.strict, above.reasons | below.reasons)
