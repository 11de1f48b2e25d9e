"""Whether relations among real numbers can hold together, decided by z3.

Polynomials, quotients, roots, Abs, Max and Min are translated exactly. Anything else becomes a new
unknown, with some true facts about it. So a contradiction is always real, while an example has to
be checked. Without z3, or beyond the time limit, nothing is found.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any, TypeAlias

import sympy

# An expression, and the signs that it may have.
Relation: TypeAlias = tuple[sympy.Expr, frozenset[int]]
_MILLISECONDS = 2000
_HIGHEST_POWER = 12
_COMPARED = {1: operator.gt, 0: operator.eq, -1: operator.lt}


def clash(relations: Sequence[Relation]) -> list[int]:
    """The places of some relations that cannot hold together, none of which can be spared."""
    if not _is_impossible(relations):
        return []
    needed = list(range(len(relations)))
    for place in reversed(range(len(relations))):
        if _is_impossible([relations[each] for each in needed if each != place]):
            needed.remove(place)
    return needed


def example(relations: Sequence[Relation]) -> dict[sympy.Symbol, float]:
    """Numbers for the symbols that may meet the relations; empty if none are found."""
    if not (problem := _Problem.of(relations)) or problem.solver.check() != problem.z3.sat:
        return {}
    found = problem.solver.model()
    return {
        symbol: float(found.eval(term, model_completion=True).as_decimal(17).rstrip("?"))
        for symbol, term in problem.terms.items()
        if symbol.is_Symbol
    }


def _is_impossible(relations: Sequence[Relation]) -> bool:
    problem = _Problem.of(relations)
    return problem is not None and problem.solver.check() == problem.z3.unsat


class _Problem:
    def __init__(self, z3: Any) -> None:
        # A context of its own, since explorers ask from several threads.
        self.z3, self.context = z3, z3.Context()
        self.solver = z3.Tactic("qfnra-nlsat", self.context).solver()
        self.solver.set(timeout=_MILLISECONDS)
        self.terms: dict[sympy.Expr, Any] = {}

    @classmethod
    def of(cls, relations: Sequence[Relation]) -> _Problem | None:
        try:
            import z3
        except ImportError:
            return None
        problem = cls(z3)
        for expression, signs in relations:
            term = problem.term(expression)
            problem.solver.add(z3.Or([_COMPARED[each](term, 0) for each in signs]))
        return problem

    def term(self, expression: sympy.Expr) -> Any:
        if expression not in self.terms:
            self.terms[expression] = self._translated(expression)
        return self.terms[expression]

    def _translated(self, expression: sympy.Expr) -> Any:
        if expression.is_Rational:
            return self.z3.Q(expression.p, expression.q, self.context)
        if expression.is_Add or expression.is_Mul:
            join = operator.add if expression.is_Add else operator.mul
            return reduce(join, map(self.term, expression.args))
        unknown = self.z3.FreshReal(ctx=self.context)
        self.solver.add(*self._facts(expression, unknown))
        return unknown

    def _facts(self, expression: sympy.Expr, value: Any) -> list[Any]:
        """What is true of an expression's `value`, wherever it has one."""
        z3, kind = self.z3, expression.func
        if expression.is_number and expression.is_real:
            near = sympy.Rational(str(expression.evalf(20)))
            return [
                value >= self.term(near - abs(near) / 10**15),
                value <= self.term(near + abs(near) / 10**15),
            ]
        if kind not in (sympy.Pow, sympy.exp, sympy.log, sympy.Abs, sympy.Max, sympy.Min):
            assumed = (
                (expression.is_nonnegative, value >= 0),
                (expression.is_nonpositive, value <= 0),
                (expression.is_zero is False, value != 0),
            )
            return [fact for is_known, fact in assumed if is_known]
        first, *others = parts = list(map(self.term, expression.args))
        if kind is sympy.Pow:
            return self._power_facts(value, first, others[0], expression.exp)
        if kind is sympy.exp:
            return [value > 0, value >= 1 + first, value * (1 - first) <= 1]
        if kind is sympy.log:
            return [first > 0, value <= first - 1, first * value >= first - 1]
        parts += [-first] * (kind is sympy.Abs)
        bound = operator.le if kind is sympy.Min else operator.ge
        return [z3.Or([value == each for each in parts]), *(bound(value, each) for each in parts)]

    def _power_facts(self, value: Any, base: Any, power: Any, exponent: sympy.Expr) -> list[Any]:
        if exponent.is_Rational and max(abs(exponent.p), exponent.q) <= _HIGHEST_POWER:
            left, right = (
                reduce(operator.mul, [term] * count)
                for term, count in ((value, exponent.q), (base, abs(exponent.p)))
            )
            is_root = [base >= 0, value >= 0] * (exponent.q > 1)
            return [left == right if exponent.p > 0 else left * right == 1, *is_root]
        rises = (base - 1) * power
        same_side = self.z3.And(value > 0, (value > 1) == (rises > 0), (value < 1) == (rises < 0))
        return [self.z3.Implies(base > 0, same_side)]
