"""Numbers that meet some premises, checked exactly."""

from __future__ import annotations

import random
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import sympy
from sympy.core.function import AppliedUndef

from .premises import Premise
from .symbols import Smooth

Example = dict[sympy.Expr, sympy.Expr]
_DRAWS = 300
_SIZES = [
    sympy.Rational(*each)
    for above, below in [(2, 1), (3, 1), (3, 2), (5, 1), (10, 9), (10, 1), (100, 1)]
    for each in ((above, below), (below, above))
]
_SIZES.insert(0, sympy.S.One)
# A power beyond this takes too long to write out exactly.
_HIGHEST_POWER = 1000


def exact_sign(expression: sympy.Expr, values: Mapping[sympy.Expr, sympy.Expr]) -> int | None:
    """None unless it has a real value, whose sign is certain."""
    inner = sorted(expression.atoms(sympy.Pow, sympy.log, sympy.exp), key=sympy.count_ops)
    try:
        for part in inner:
            power = part.exp.xreplace(values) if part.is_Pow else part.args[0].xreplace(values)
            is_huge = not isinstance(part, sympy.log) and not abs(power) <= _HIGHEST_POWER
            # sympy would let 0 times something with no value pass for 0.
            if is_huge or not part.xreplace(values).is_real:
                return None
        number = sympy.sympify(expression.xreplace(values), strict=True)
    except (TypeError, ValueError):  # Something in it is no number, or cannot be compared.
        return None
    if not (number.is_number and number.is_real):
        return None
    if number.is_positive or number.is_negative:
        return 1 if number.is_positive else -1
    return 0 if sympy.expand(number).is_zero else None


def meets(premises: Sequence[Premise], values: Example) -> bool:
    """Whether the numbers meet the premises, and what each symbol is declared to be."""
    return (
        all(_suits(symbol, value) for symbol, value in values.items())
        and all(exact_sign(each.gap, values) in each.allowed for each in premises)
        and _are_functions(values)
    )


def unknowns_of(expressions: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    whole = sympy.Tuple(*expressions)
    return sorted(whole.free_symbols | whole.atoms(AppliedUndef), key=sympy.default_sort_key)


def drawn(unknowns: Sequence[sympy.Expr], deadline: float) -> Iterator[Example]:
    """Simple numbers, the same each time."""
    draw = random.Random(0)
    pools = [
        [value for size in _SIZES for value in (size, -size) if _suits(symbol, value)]
        or [sympy.S.Zero]
        for symbol in unknowns
    ]
    for count in range(_DRAWS):
        if time.monotonic() > deadline:
            return
        # The first are the simplest, and most quantities in economics are positive.
        options = ([x for x in pool[: 6 + count] if x > 0 or count % 2] or pool for pool in pools)
        yield dict(zip(unknowns, map(draw.choice, options), strict=True))


def _suits(symbol: sympy.Expr, value: sympy.Expr) -> bool:
    return all(getattr(value, f"is_{k}") == holds for k, holds in symbol.assumptions0.items())


def _are_functions(values: Example) -> bool:
    """One function cannot have two values at one point."""
    smooth = [each for each in values if isinstance(each, Smooth)]
    for first, second in combinations(smooth, 2):
        is_same = (first.head, sorted(first.slots)) == (second.head, sorted(second.slots))
        if is_same and values[first] != values[second]:
            gaps = (a - b for a, b in zip(first.arguments, second.arguments, strict=False))
            if all(exact_sign(sympy.expand(gap), values) == 0 for gap in gaps):
                return False
    return True
