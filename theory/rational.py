"""Conditions on ratios of polynomials, where one answer of z3's settles many questions.

They are translated exactly, so an answer is true whoever asks. A part of what can hold can hold,
more than what cannot hold cannot, and conditions with no symbol in common are independent.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy

from .algebra import symbols_in
from .premises import Signs
from .translation import HIGHEST_POWER

Condition = tuple[sympy.Expr, Signs]
_MOST_KEPT = 2048


@lru_cache(maxsize=4 * _MOST_KEPT)
def is_rational(expression: sympy.Expr) -> bool:
    if expression.is_Pow:
        base, power = expression.args
        return bool(power.is_Integer and abs(power.p) <= HIGHEST_POWER) and is_rational(base)
    if expression.is_Add or expression.is_Mul:
        return all(map(is_rational, expression.args))
    return bool(expression.is_Symbol or expression.is_Rational)


@lru_cache(maxsize=_MOST_KEPT)
def denominators(expression: sympy.Expr) -> tuple[sympy.Expr, ...]:
    """Those inside another come before it."""
    found = [each for part in expression.args for each in denominators(part)]
    if expression.is_Pow and expression.exp.is_negative:
        found.append(expression.base)
    return tuple(dict.fromkeys(found))


class Answers:
    """The latest that z3 has given."""

    def __init__(self) -> None:
        self._possible: deque[frozenset[Condition]] = deque(maxlen=_MOST_KEPT)
        self._impossible: deque[frozenset[Condition]] = deque(maxlen=_MOST_KEPT)

    def can_hold(
        self, conditions: Sequence[Condition], ask: Callable[[list[Condition]], bool | None]
    ) -> bool | None:
        """Only what is still unknown is asked, and first what bears on the last condition."""
        if any(map(frozenset(conditions).issuperset, self._impossible)):
            return False
        unknown = [x for x in _independent(conditions) if not any(map(x.issubset, self._possible))]
        found: bool | None = True
        for group in filter(None, (*unknown[:1], frozenset().union(*unknown[1:]))):
            if (answer := ask([each for each in conditions if each in group])) is False:
                self._impossible.appendleft(group)
                return False
            if answer:
                self._possible.appendleft(group)
            found = found and answer
        return found


def _independent(conditions: Sequence[Condition]) -> list[frozenset[Condition]]:
    """Groups that share no symbol. That of the last condition comes first."""
    groups: dict[frozenset[sympy.Basic], list[Condition]] = {}
    for condition in conditions:
        symbols, members = symbols_in(condition[0]), [condition]
        for linked in [x for x in groups if x == symbols or not x.isdisjoint(symbols)]:
            symbols, members = symbols | linked, members + groups.pop(linked)
        groups[symbols] = members
    return list(map(frozenset, reversed(groups.values())))
