"""Signs by rules that a person would use: of parts, by factoring, and by substitution.

They are sound but not complete. They serve where z3 is missing or gives no answer.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import sympy

from .inequalities import Row, conflict, linear_terms, rows_for
from .premises import ALLOWED, ANY, Premise, Signs

# Multiplying out cannot be interrupted, so it is not begun on more terms than this.
_MOST_TERMS = 400
# Nor can factoring, whose time grows with the terms times the symbols.
_MOST_BULK = 2000
_SLACKS = {
    ALLOWED[">"]: sympy.Dummy(positive=True),
    ALLOWED[">="]: sympy.Dummy(nonnegative=True),
    ALLOWED["<"]: sympy.Dummy(negative=True),
    ALLOWED["<="]: sympy.Dummy(nonpositive=True),
}


def is_small(expression: sympy.Expr) -> bool:
    """Whether it is quick to multiply out and to factor."""
    terms = max(_terms(expression))
    return terms <= _MOST_TERMS and terms * len(expression.free_symbols) <= _MOST_BULK


def _terms(expression: sympy.Expr) -> tuple[float, float]:
    """At most how many terms its numerator and its denominator have, once multiplied out."""
    parts = [_terms(each) for each in expression.args if isinstance(each, sympy.Expr)]
    below = math.prod(count for _, count in parts)
    if expression.is_Add:
        return sum(above * below / own for above, own in parts), below
    if expression.is_Mul:
        return math.prod(count for count, _ in parts), below
    if expression.is_Pow and expression.exp.is_Rational:
        power = math.ceil(abs(expression.exp))
        raised = [_raised(count, power) for count in parts[0]]
        return (raised[0], raised[1]) if expression.exp > 0 else (raised[1], raised[0])
    return (1 if max(map(max, parts), default=1) <= _MOST_TERMS else 1e6), 1


def _raised(count: float, power: int) -> float:
    if count > 1 and max(count, power) > _MOST_TERMS:
        return 1e6
    return float(min(math.comb(int(count) + power - 1, power), 10**6))


def domain(part: sympy.Pow | sympy.log) -> Signs:
    """The signs of a power's base, or of what is in a log, at which it surely has a real value."""
    if isinstance(part, sympy.log):
        return ALLOWED[">"]
    signs = ANY if part.exp.is_integer else ALLOWED[">="]
    return signs if part.exp.is_positive else signs - {0}


def has_gaps(expression: sympy.Expr) -> bool:
    """Whether it has a choice among cases that may leave none."""
    return any(each.args[-1].cond is not sympy.true for each in expression.atoms(sympy.Piecewise))


class Found(NamedTuple):
    signs: Signs
    reasons: frozenset[Any] = frozenset()


class Prover:
    def __init__(self, premises: Sequence[Premise], deadline: float) -> None:
        self.premises = premises = [each for each in premises if is_small(each.gap)]
        self.deadline = deadline
        self.rows = [
            row
            for each in premises
            for row in rows_for(
                linear_terms(sympy.expand(each.gap)), each.allowed, frozenset([each])
            )
        ]
        self._known: dict[tuple[sympy.Expr, bool], Found] = {}

    def of(self, expression: sympy.Expr, substitute: bool = True) -> Found:
        key = (expression, substitute)
        if key not in self._known:
            # Knowing nothing while the search runs keeps it from arguing in a circle.
            best = self._known[key] = Found(ANY)
            for found in self._arguments(expression, substitute):
                if not found.signs >= best.signs:
                    kept = frozenset() if found.signs < best.signs else best.reasons
                    best = Found(best.signs & found.signs, kept | found.reasons)
                if len(best.signs) <= 1:
                    break
            self._known[key] = best
        return self._known[key]

    def has_value(self, expression: sympy.Expr) -> bool:
        """Whether each denominator, log and root in it is real. Those in a premise must be."""
        stated = sympy.Tuple(*(each.gap for each in self.premises)).atoms(sympy.Pow, sympy.log)
        return not has_gaps(expression) and all(
            self.of(part.args[0]).signs <= allowed
            for part in expression.atoms(sympy.Pow, sympy.log) - stated
            if (allowed := domain(part)) != ANY
        )

    def _arguments(self, expression: sympy.Expr, substitute: bool) -> Iterator[Found]:
        if expression.is_number or expression.is_Symbol:
            is_zero = expression.is_zero
            ruled_out = {
                1: expression.is_nonpositive,
                -1: expression.is_nonnegative,
                0: is_zero is False,
            }
            yield Found(frozenset(each for each in ANY if not ruled_out[each]))
        yield self._by_parts(expression, substitute)
        if time.monotonic() > self.deadline or not is_small(expression):
            return
        expanded = sympy.expand(expression)
        yield self._by_elimination(expanded)
        if expression.is_Add and (factored := sympy.factor(expression)) != expression:
            yield self._by_parts(factored, substitute) if factored.args else self.of(factored)
        if substitute and (expression.is_Add or expression.is_Symbol):
            yield from self._by_substitution(expression)
            yield from self._by_slack(expanded)

    def _by_parts(self, expression: sympy.Expr, substitute: bool) -> Found:
        if isinstance(expression, sympy.exp):
            return Found(ALLOWED[">"])
        if isinstance(expression, sympy.log):
            argument = expression.args[0]
            inside, found = self.of(argument, substitute), self.of(argument - 1, substitute)
            return Found(
                found.signs if inside.signs == {1} else ANY, inside.reasons | found.reasons
            )
        if expression.is_Pow:
            base, power = self.of(expression.base, substitute), expression.exp
            defined = 0 not in base.signs or power.is_positive
            if defined and power.is_integer and power.is_number:
                return Found(
                    frozenset(each ** abs(int(power)) for each in base.signs), base.reasons
                )
            return base if defined and -1 not in base.signs else Found(ANY)
        if not (expression.is_Add or expression.is_Mul):
            return Found(ANY)
        parts = [self.of(part, substitute) for part in expression.args]
        signs = parts[0].signs
        for part in parts[1:]:
            pairs = list(product(signs, part.signs))
            if expression.is_Mul:
                signs = frozenset(a * b for a, b in pairs)
            else:
                signs = (
                    ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)
                )
        return Found(signs, frozenset().union(*(part.reasons for part in parts)))

    def _by_elimination(self, expression: sympy.Expr) -> Found:
        """Rule out each sign that would contradict the premises."""
        terms = linear_terms(expression)
        rows = self._connected(set(terms))
        if not rows:
            return Found(ANY)
        for term in dict.fromkeys([*terms, *(term for row in rows for term in row.terms)]):
            if term.args and term != expression:
                rows += rows_for({term: linear_terms(term)[term]}, *self._by_parts(term, False))
        clashes = {s: conflict([*rows, *rows_for(terms, frozenset({s}), frozenset())]) for s in ANY}
        signs = frozenset(each for each, reasons in clashes.items() if reasons is None)
        return Found(signs, frozenset().union(*filter(None, clashes.values())))

    def _connected(self, terms: set[sympy.Expr]) -> list[Row]:
        terms = terms - {sympy.S.One}
        rows = [row for row in self.rows if terms & row.terms.keys()]
        reached = terms.union(*(row.terms for row in rows)) - {sympy.S.One}
        return rows if reached == terms else self._connected(reached)

    def _by_substitution(self, expression: sympy.Expr) -> Iterator[Found]:
        """Use an equation with products in it, which elimination cannot, to replace a symbol."""
        for premise in self.premises:
            if premise.allowed != {0}:
                continue
            gap = premise.gap
            if not any(term.args for term in linear_terms(sympy.expand(gap))):
                continue
            for symbol in sorted(gap.free_symbols & expression.free_symbols, key=str):
                slope = gap.diff(symbol)
                if not slope.has(symbol) and 0 not in (divisor := self.of(slope, False)).signs:
                    value = -gap.xreplace({symbol: 0}) / slope
                    found = self.of(sympy.factor(expression.xreplace({symbol: value})), False)
                    yield Found(found.signs, found.reasons | divisor.reasons | {premise})

    def _by_slack(self, expression: sympy.Expr) -> Iterator[Found]:
        """Where a ≤ b and a is in a product, write a as b less a slack that is at least 0."""
        multiplied = {
            x for term in linear_terms(expression) if term.args for x in term.free_symbols
        }
        for premise in self.premises:
            terms = linear_terms(sympy.expand(premise.gap))
            if premise.allowed not in _SLACKS or len(terms) < 2 or any(term.args for term in terms):
                continue
            slack = _SLACKS[premise.allowed]
            for symbol in sorted(multiplied & terms.keys(), key=str):
                value = (slack - premise.gap.xreplace({symbol: 0})) / premise.gap.diff(symbol)
                found = self.of(sympy.expand(expression.xreplace({symbol: value})), False)
                yield Found(found.signs, found.reasons | {premise})
