"""Linear equations whose coefficients are formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from ..common.errors import InputError
from .algebra import diff, factor
from .polynomials import Polynomial, Ratio, Ring, generators

# The coefficient of each unknown, and under the key 1 the constant.
Form = Mapping[Hashable, Ratio]
_Row = dict[Hashable, Polynomial]
_DIVISOR = object()
# Up to this many terms sympy factors a result, so that it is written as sympy writes it.
_MOST_REFACTORED = 60


class Singular(InputError):
    """The equations do not fix the unknowns."""


def solve_linear(
    zeros: Sequence[sympy.Expr],
    unknowns: Sequence[sympy.Symbol],
    wanted: Sequence[sympy.Expr],
    names: Sequence[object] = (),
) -> list[sympy.Expr]:
    """The `wanted` linear forms, factored, where the linear `zeros` are all 0."""
    whole, size = _coefficients([*zeros, *wanted], unknowns), len(zeros)
    try:
        if all(each.is_Symbol for each in generators(whole)):
            return list(map(_factored, solve_ratios(zeros, unknowns, wanted)))
        # Roots and powers may depend on each other, which only sympy's own domains can see.
        matrix = DomainMatrix.from_Matrix(whole).to_field()
        solved = matrix[:size, :-1].lu_solve(-matrix[:size, -1:])
    except (Singular, DMNonInvertibleMatrixError, ZeroDivisionError):
        listed = ", ".join(map(str, names or unknowns))
        raise Singular(f"The conditions do not fix {listed}. Replace a dependent one.") from None
    return list(map(sympy.factor, (matrix[size:, :-1] * solved + matrix[size:, -1:]).to_Matrix()))


def solve_ratios(
    zeros: Sequence[sympy.Expr], unknowns: Sequence[sympy.Symbol], wanted: Sequence[sympy.Expr]
) -> list[Ratio]:
    """As `solve_linear`, with any root or power in a coefficient taken as a symbol of its own."""
    whole = _coefficients([*zeros, *wanted], unknowns)
    ring = Ring(generators(whole))
    forms = [dict(zip([*unknowns, 1], map(ring.ratio, row), strict=True)) for row in whole.tolist()]
    return eliminate(ring, forms[: len(zeros)], unknowns, forms[len(zeros) :])


def eliminate(
    ring: Ring, zeros: Sequence[Form], unknowns: Sequence[Hashable], wanted: Sequence[Form]
) -> list[Ratio]:
    """Gaussian elimination with no fractions. Each pivot is the one that adds the fewest terms
    (Markowitz's rule), and each row is freed of its common factor."""
    rows = [_cleared(ring, form) for form in zeros]
    results = [_cleared(ring, {**form, _DIVISOR: ring.ratio(sympy.S.One)}) for form in wanted]
    left = set(unknowns)
    while left:
        counts = Counter(key for row in rows for key in row if key in left)
        if len(counts) < len(left):
            raise Singular("The equations do not fix every unknown. Replace a dependent one.")
        place, key = min(
            ((place, key) for place, row in enumerate(rows) for key in row if key in left),
            key=lambda at: (counts[at[1]] - 1) * _size(rows[at[0]]) * len(rows[at[0]][at[1]]),
        )
        pivot = rows.pop(place)
        rows, results = ([_without(ring, x, key, pivot) for x in some] for some in (rows, results))
        left.remove(key)
    if any(rows):
        raise Singular("The equations contradict each other. Drop one.")
    return [Ratio(ring, row.get(1, ring.zero), row[_DIVISOR]) for row in results]


def _coefficients(forms: Sequence[sympy.Expr], unknowns: Sequence[sympy.Symbol]) -> sympy.Matrix:
    origin = dict.fromkeys(unknowns, sympy.S.Zero)
    return sympy.Matrix(
        [[*(diff(x, u) for u in unknowns), x.xreplace(origin)] for x in sympy.Tuple(*forms)]
    )


def _factored(result: Ratio) -> sympy.Expr:
    is_short = len(result.top) + len(result.bottom) <= _MOST_REFACTORED
    return factor(result.factored()) if is_short else result.factored()


def _size(row: _Row) -> int:
    return sum(map(len, row.values()))


def _cleared(ring: Ring, form: Form) -> _Row:
    entries, common = {key: each for key, each in form.items() if each}, ring.one
    for each in entries.values():
        common = ring.times(common, ring.over(each.bottom, ring.gcd(common, each.bottom)))
    row = {k: ring.times(each.top, ring.over(common, each.bottom)) for k, each in entries.items()}
    return _primitive(ring, row)


def _without(ring: Ring, row: _Row, key: Hashable, pivot: _Row) -> _Row:
    if key not in row:
        return row
    weight = Ratio.cancelled(ring, row[key], pivot[key])
    combined = {
        each: ring.times(weight.bottom, row.get(each, ring.zero))
        - ring.times(weight.top, pivot.get(each, ring.zero))
        for each in {**row, **pivot}
        if each != key
    }
    return _primitive(ring, {k: v for k, v in combined.items() if len(v)})


def _primitive(ring: Ring, row: _Row) -> _Row:
    common = reduce(ring.gcd, sorted(row.values(), key=len)) if row else ring.one
    return {key: ring.over(each, common) for key, each in row.items()}
