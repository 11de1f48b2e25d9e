"""Whether some relations can hold together: no, yes at these exact numbers, or not known."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import sympy

from ....theory.decisions import Decider
from ....theory.examples import Example, meets, unknowns_of
from ....theory.inquiry import Inquiry
from ....theory.premises import ALLOWED, ANY, Premise, Signs
from .cases import NONZERO, Case, Demand, binding, cases, substituted
from .products import Polynomial, Polynomials, TooLong
from .search import Search

# The search's rounds: before z3 is asked, after that, and to make the numbers simple.
_FIRST, _FURTHER, _SIMPLER = 4, 60, 12
_BRIEFLY = 0.2
# A longer condition explains nothing.
_MOST_TERMS = 6


class Answer(NamedTuple):
    """`can_hold` is None where it is not known."""

    can_hold: bool | None
    example: Example | None = None


class Questions:
    """About quotients of polynomials in the symbols of these expressions."""

    def __init__(self, expressions: Iterable[sympy.Expr]) -> None:
        self._algebra = Polynomials(expressions)
        self.apply = all(each.is_Symbol for each in self._algebra.atoms)

    def ask(
        self, relations: Sequence[Premise], deadline: float, *, example: bool = False
    ) -> Answer:
        """A "no" is a proof. A "yes" is checked exactly only if an `example` is wanted."""
        algebra, is_open = self._algebra, False
        algebra.deadline = deadline
        with contextlib.suppress(TooLong):
            for case in cases(algebra, self._demands(relations)):
                for point in self._points(case, deadline, simply=example):
                    if point and not example:
                        return Answer(True)
                    if point and (found := self._checked(case, point, relations)):
                        return Answer(True, found)
                    is_open = True
            return Answer(None if is_open else False)
        return Answer(None)

    def deciding_factor(
        self, expression: sympy.Expr, given: Sequence[Premise], deadline: float
    ) -> sympy.Expr | None:
        """A short polynomial with the expression's sign, if one is found and can be positive."""
        algebra = self._algebra
        algebra.deadline = deadline
        with contextlib.suppress(TooLong):
            forms = [Demand.of(algebra.product(expression), ALLOWED[">"])]
            first, *others = islice(cases(algebra, self._demands(given)), 2)
            for solved in () if others else first.solved:
                forms.append(substituted(algebra, forms[-1], solved))
            found = (self._doubtful(x, given, deadline) for x in {forms[0]: 0, forms[-1]: 0})
            return min((x for x in found if x is not None), key=sympy.count_ops, default=None)
        return None

    def _doubtful(
        self, positive: Demand, given: Sequence[Premise], deadline: float
    ) -> sympy.Expr | None:
        """Its one factor of unknown sign, turned to be positive where the demand is met."""

        def cannot(part: sympy.Expr, operator: str) -> bool:
            return self.ask([*given, having(part, ALLOWED[operator])], deadline).can_hold is False

        side, doubtful = min(positive.signs, default=0), list[sympy.Expr]()
        for factor, count in Counter(positive.factors).items():
            whole = _written([factor] * count)
            if whole.is_positive or cannot(whole, "<="):
                continue
            if cannot(whole, ">="):
                side = -side
            elif doubtful or len(factor) > _MOST_TERMS or count > 1:
                return None
            else:
                doubtful.append(whole)
        if not (doubtful and side) or cannot(doubtful[0], ">" if side > 0 else "<"):
            return None
        return side * doubtful[0]

    def _demands(self, relations: Sequence[Premise]) -> Iterator[Demand]:
        product = self._algebra.product
        for symbol in unknowns_of([each.gap for each in relations]):
            yield Demand.of(product(symbol), _declared(symbol))
        for each in relations:
            yield from (Demand.of(product(x), NONZERO) for x in denominators(each.gap))
            yield Demand.of(product(each.gap), each.allowed)

    def _points(
        self, case: Case, deadline: float, *, simply: bool
    ) -> Iterator[list[sympy.Expr] | None]:
        """Numbers that may suit the case, and None if in doubt. Nothing at all if none can."""
        search = Search(case, self._algebra)
        if not search.finds(_FIRST):
            soon = min(deadline, time.monotonic() + _BRIEFLY)
            if self._by_z3(binding(case.demands), soon)[0] is False:
                return
        if any(time.monotonic() < deadline and search.finds(1) for _ in range(_FURTHER)):
            for each in search.simplest(_SIMPLER * simply):
                yield list(map(sympy.Rational, each))
        can_hold, values = self._by_z3(case.demands, (time.monotonic() + deadline) / 2)
        if can_hold is not False:
            yield [values.get(x, sympy.S.One) for x in self._algebra.atoms] if can_hold else None

    def _by_z3(self, demands: list[Demand], deadline: float) -> tuple[bool | None, Example]:
        """Or by the rules, where z3 is not installed."""
        if not (decider := Decider.until(deadline)):
            given = [having(_written(factors), signs) for factors, signs in demands]
            clash = Inquiry(given, deadline - time.monotonic()).contradiction()
            return False if clash else None, {}
        worded = [
            decider.translation.has_sign(_written(factors), signs) for factors, signs in demands
        ]
        return decider.ask(worded, 1, values=True)

    def _checked(
        self, case: Case, point: list[sympy.Expr], relations: Sequence[Premise]
    ) -> Example | None:
        """Against the relations as they were given, so that no step since can be at fault."""
        values = dict(zip(self._algebra.atoms, point, strict=True))
        for place, *parts in reversed(case.solved):
            constant, slope = (sympy.S(each.as_expr().xreplace(values)) for each in parts)
            values[self._algebra.atoms[place]] = -constant / slope
        found = {each: values[each] for each in unknowns_of([x.gap for x in relations])}
        return found if meets(relations, found) else None


def having(expression: sympy.Expr, signs: Signs) -> Premise:
    operator = next(each for each, allowed in ALLOWED.items() if allowed == signs)
    return Premise(sympy.Rel(expression, 0, operator, evaluate=False))


def _written(factors: Iterable[Polynomial]) -> sympy.Expr:
    return sympy.Mul(*(each.as_expr() for each in factors))


def denominators(expression: sympy.Expr) -> list[sympy.Expr]:
    powers = (each for each in expression.atoms(sympy.Pow) if each.exp.is_negative)
    return sorted({each.base for each in powers}, key=sympy.default_sort_key)


def _declared(symbol: sympy.Expr) -> Signs:
    can_be = {1: symbol.is_positive, 0: symbol.is_zero, -1: symbol.is_negative}
    return frozenset(side for side in ANY if can_be[side] is not False)
