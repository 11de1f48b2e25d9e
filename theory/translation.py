"""sympy expressions as z3's polynomials over the real numbers.

Quotients, roots, Abs, Max and Min are translated exactly. Anything else becomes a new unknown, with
some true facts about it. So a contradiction is always real, while an example has to be checked.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import sympy

from .premises import Signs
from .rules import has_gaps
from .stated.arithmetic import leaves_of

HIGHEST_POWER = 24
# Each log, exponential or power is compared with at most this many others of its kind.
_MOST_COMPARED = 6


class Value(NamedTuple):
    """`top` over the product of the `bottom`'s own tops, each to its power.

    It has a value only if its `needs` hold, and surely has one if its `guarantees` hold. The
    `facts` about its unknowns are always true.
    """

    top: Any
    bottom: Counter[sympy.Expr]
    needs: tuple[Any, ...] = ()
    guarantees: tuple[Any, ...] = ()
    facts: tuple[Any, ...] = ()


class Translation:
    """`unknowns` has z3's variable for each symbol, and for each function that has no form.

    A sum among `hidden` is too long for z3, and becomes one unknown.
    """

    def __init__(self, z3: Any, context: Any) -> None:
        self.z3, self.context = z3, context
        self.hide(())

    def hide(self, sums: Iterable[sympy.Expr]) -> None:
        """Start afresh: what was translated before must not be mixed with what comes after."""
        self.hidden = frozenset(sums)
        self.unknowns: dict[sympy.Expr, Any] = {}
        self._values: dict[sympy.Expr, Value] = {}
        self._plain: dict[sympy.Expr, Value] = {}
        self._alike: dict[Any, list[tuple[Any, Any]]] = {}
        self._count = 0

    def has_sign(self, expression: sympy.Expr, signs: Signs) -> Any:
        """That the expression has a value, with one of these signs."""
        z3, whole = self.z3, self.value(expression)
        # Each factor keeps its own sign, since multiplying them out would raise the degree.
        zeros, negatives = [], []
        for factor in sympy.Mul.make_args(expression):
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            top, bottom, *_ = self.value(base)
            zeros.append(top == 0)
            odd = [top, *(self.value(each).top for each, count in bottom.items() if count % 2)]
            negatives += [each < 0 for each in odd] * (power % 2)
        is_zero = z3.Or(zeros)
        is_negative = reduce(z3.Xor, negatives) if negatives else self._all([False])
        cases = {0: is_zero, -1: self._all([z3.Not(is_zero), is_negative])}
        cases[1] = z3.Not(z3.Or(is_zero, is_negative))
        return self._all([*whole.facts, *whole.needs, z3.Or([cases[each] for each in signs])])

    def may_lack_value(self, expression: sympy.Expr) -> Any:
        whole = self.value(expression)
        return self._all([*whole.facts, self.z3.Not(self._all(whole.guarantees))])

    def value(self, expression: sympy.Expr) -> Value:
        if expression not in self._values:
            self._values[expression] = self._translated(expression)
        return self._values[expression]

    def _translated(self, expression: sympy.Expr) -> Value:
        if expression.is_Rational:
            return Value(self.z3.Q(expression.p, expression.q, self.context), Counter())
        if expression in self.hidden:
            parts = sorted(leaves_of([expression]), key=sympy.default_sort_key)
            return _with(list(map(self.value, parts)), self._fresh(), Counter())
        if expression.is_Add or expression.is_Mul:
            parts = list(map(self.value, expression.args))
            if expression.is_Mul:
                bottom: Counter[sympy.Expr] = sum((each.bottom for each in parts), Counter())
                return _with(parts, _product(each.top for each in parts), bottom)
            bottom = reduce(operator.or_, (each.bottom for each in parts))
            tops = (_product([each.top, *self._factors(bottom - each.bottom)]) for each in parts)
            return _with(parts, self.z3.Sum(*tops), bottom)
        if expression.is_Pow and expression.exp.is_Integer and abs(expression.exp) <= HIGHEST_POWER:
            base, power = expression.args
            inner, count = self.value(base), abs(int(power))
            raised = Counter({each: count * own for each, own in inner.bottom.items()})
            if power > 0:
                return _with([inner], _product([inner.top] * count), raised)
            top = _product([self.value(sympy.S.One).top, *self._factors(raised)])
            return _with([inner], top, Counter({base: count}), [inner.top != 0])
        return self._function(expression)

    def _function(self, expression: sympy.Expr) -> Value:
        z3, kind, value = self.z3, expression.func, self._fresh()
        if expression.is_number:
            if not expression.is_real:
                return _with([], value, Counter(), [self._all([False])])
            near = sympy.Rational(str(expression.evalf(20)))
            low, high = (self.value(near + side * abs(near) / 10**15).top for side in (-1, 1))
            return Value(value, Counter(), facts=(low <= value, value <= high))
        if kind not in (sympy.Pow, sympy.exp, sympy.log, sympy.Abs, sympy.Max, sympy.Min):
            self.unknowns[expression] = value
            known = (
                (expression.is_nonnegative, value >= 0),
                (expression.is_nonpositive, value <= 0),
                (expression.is_zero is False, value != 0),
                (kind in (sympy.sin, sympy.cos, sympy.sign), value * value <= 1),
            )
            facts = [fact for holds, fact in known if holds]
            lacking = (self._all([False]),) * has_gaps(expression)
            return Value(value, Counter(), guarantees=lacking, facts=tuple(facts))
        parts = list(map(self._as_one, expression.args))
        first, *others = [each.top for each in parts]
        if kind is sympy.Pow:
            return self._power(expression, parts, value)
        if kind is sympy.exp:
            facts = [value > 0, value >= 1 + first, value * (1 - first) <= 1]
            facts += [(value == 1 + first) == (first == 0)]
            facts += [_alike(value - v, first - x) for x, v in self._others(kind, first, value)]
            return _with(parts, value, Counter(), facts=facts)
        if kind is sympy.log:
            facts = [value <= first - 1, first * value >= first - 1]
            facts += [(value == first - 1) == (first == 1)]
            facts += [
                z3.Implies(x > 0, _alike(value - v, first - x))
                for x, v in self._others(kind, first, value)
            ]
            facts += self._as_sum_of_logs(expression.args[0], value)
            facts = [z3.Implies(first > 0, self._all(facts))]
            return _with(parts, value, Counter(), [first > 0], facts)
        options = [first, -first] if kind is sympy.Abs else [first, *others]
        bound = operator.le if kind is sympy.Min else operator.ge
        facts = [z3.Or([value == each for each in options]), *(bound(value, x) for x in options)]
        return _with(parts, value, Counter(), facts=facts)

    def _as_sum_of_logs(self, product: sympy.Expr, value: Any) -> list[Any]:
        """log(x y**a) is log x + a log y, where each of these has a value."""
        factors = [each.as_base_exp() for each in sympy.Mul.make_args(product)]
        if factors == [(product, 1)] or any(base.is_negative for base, _ in factors):
            return []
        whole = self._as_one(sympy.Add(*(power * sympy.log(base) for base, power in factors)))
        return [*whole.facts, self.z3.Implies(self._all(whole.guarantees), value == whole.top)]

    def _power(self, expression: sympy.Pow, parts: list[Value], value: Any) -> Value:
        z3, exponent, (base, power) = self.z3, expression.exp, (each.top for each in parts)
        if (
            exponent.is_Rational
            and exponent.q > 1
            and max(abs(exponent.p), exponent.q) <= HIGHEST_POWER
        ):
            left, right = _product([value] * exponent.q), _product([base] * abs(exponent.p))
            exists, equation = (
                (base >= 0, left == right) if exponent > 0 else (base > 0, left * right == 1)
            )
            return _with(
                parts,
                value,
                Counter(),
                [exists],
                [z3.Implies(exists, z3.And(value >= 0, equation))],
            )
        facts = [value > 0, _alike(value - 1, (base - 1) * power)]
        facts += [_alike(value - base, (base - 1) * (power - 1))]
        for other, result in self._others(("exponent", exponent), base, value):
            facts.append(z3.Implies(other > 0, _alike(value - result, (base - other) * power)))
        for other, result in self._others(("base", expression.base), power, value):
            facts.append(_alike(value - result, (base - 1) * (power - other)))
        pieces = _pieces(expression)
        if pieces is not None:
            whole = self._as_one(pieces)
            facts += [*whole.facts, value == whole.top]
        at_zero = z3.And(base == 0, power > 0)
        facts = [z3.Implies(base > 0, self._all(facts)), z3.Implies(at_zero, value == 0)]
        # A negative base may have a value too, where the exponent happens to be whole.
        found = _with(parts, value, Counter(), facts=facts)
        return found._replace(guarantees=(*found.guarantees, z3.Or(base > 0, at_zero)))

    def _as_one(self, expression: sympy.Expr) -> Value:
        """With no denominator: a quotient becomes an unknown of its own."""
        whole = self.value(expression)
        if whole.bottom and expression not in self._plain:
            value, below = self._fresh(), _product(self._factors(whole.bottom))
            fact = self.z3.Implies(below != 0, value * below == whole.top)
            self._plain[expression] = _with([whole], value, Counter(), facts=[fact])
        return self._plain.get(expression, whole)

    def _others(self, kind: Any, argument: Any, value: Any) -> list[tuple[Any, Any]]:
        """The arguments and values of the same function so far. This one joins them."""
        earlier = self._alike.setdefault(kind, [])
        earlier.append((argument, value))
        return earlier[:-1][:_MOST_COMPARED]

    def _factors(self, bottom: Counter[sympy.Expr]) -> list[Any]:
        return [self.value(each).top for each in bottom.elements()]

    def _fresh(self) -> Any:
        # Numbered here, so that the same question is always put in the same words.
        self._count += 1
        return self.z3.Real(f"x{self._count}", self.context)

    def _all(self, conditions: Iterable[Any]) -> Any:
        return self.z3.And(self.z3.BoolVal(True, self.context), *conditions)


def _with(
    parts: list[Value],
    top: Any,
    bottom: Counter[sympy.Expr],
    conditions: Iterable[Any] = (),
    facts: Iterable[Any] = (),
) -> Value:
    """A value with its parts' conditions and facts, and these besides."""
    inherited = ([item for each in parts for item in each[place]] for place in (2, 3, 4))
    own = (tuple(conditions), tuple(conditions), facts)
    return Value(
        top,
        bottom,
        *(
            tuple({x.get_id(): x for x in (*old, *new)}.values())
            for old, new in zip(inherited, own, strict=True)
        ),
    )


def _product(factors: Iterable[Any]) -> Any:
    return reduce(operator.mul, factors)


def _alike(first: Any, second: Any) -> Any:
    """That two numbers have the same sign."""
    return ((first > 0) == (second > 0)) & ((first < 0) == (second < 0))


def _pieces(power: sympy.Pow) -> sympy.Expr | None:
    """x**(2 a - 1) as (x**a)**2 / x, which it equals where x is positive."""
    terms = [each.as_coeff_Mul(rational=True) for each in sympy.Add.make_args(power.exp)]
    if (
        power.exp.is_Rational
        or terms == [(1, power.exp)]
        or not all(k.is_Integer for k, _ in terms)
    ):
        return None
    simple = (sympy.Pow(power.base, rest) for _, rest in terms)
    factors = (sympy.Pow(x, k, evaluate=False) for x, (k, _) in zip(simple, terms, strict=True))
    return sympy.Mul(*factors, evaluate=False)
