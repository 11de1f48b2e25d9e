"""What would settle an ambiguous sign, put as simply as can be found."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator

import sympy

from . import algebra
from .derivation import Formula
from .examples import Example, exact_sign
from .inquiry import Inquiry
from .premises import WORDS, Premise
from .rules import is_small

_MOST_TRIED, _MOST_REWRITES = 16, 12


def condition_for(expression: sympy.Expr, inquiry: Inquiry) -> Premise:
    """What holds just where the expression is positive, among the cases that meet the premises."""
    core, rewrites = _unsigned(expression, inquiry), 0
    best = _relation(core)
    while rewrites < _MOST_REWRITES:
        for rewritten in _by_equations(core, inquiry):
            rewrites += 1
            shorter = _unsigned(rewritten, inquiry)
            if _length(relation := _relation(shorter)) < _length(best) and not shorter.is_number:
                core, best = shorter, relation
                break
        else:
            break
    return Premise(best)


def _unsigned(expression: sympy.Expr, inquiry: Inquiry) -> sympy.Expr:
    """With the same sign, but without the factors whose signs are known."""
    product = algebra.factor(expression) if is_small(expression) else expression
    doubtful, side = [], 1
    for factor in sympy.Mul.make_args(product):
        signs = inquiry.signs(factor, quickly=True).signs
        if signs in ({1}, {-1}):
            side *= min(signs)
        else:
            # An odd power has the sign of its base, which is simpler to read.
            doubtful.append(factor.base if factor.is_Pow and factor.exp.is_odd else factor)
    return sympy.Mul(side, *doubtful) if doubtful else expression


def _relation(positive: sympy.Expr) -> sympy.Rel:
    if not positive.is_Add:
        is_negated = positive.could_extract_minus_sign()
        return (sympy.Lt if is_negated else sympy.Gt)(
            -positive if is_negated else positive, 0, evaluate=False
        )
    sides = Formula.balancing(positive)
    left, right = (
        min(side, algebra.factor(side), key=_length) if is_small(side) else side
        for side in (sides.left, sides.right)
    )
    if left.is_number:
        return sympy.Lt(right, left, evaluate=False)
    return sympy.Gt(left, right, evaluate=False)


def _by_equations(expression: sympy.Expr, inquiry: Inquiry) -> Iterator[sympy.Expr]:
    """With one symbol replaced by what an equation among the premises makes it."""
    equations = [each.gap for each in inquiry.premises if each.allowed == {0}]
    for gap in filter(is_small, equations if is_small(expression) else []):
        for symbol in sorted(gap.free_symbols & expression.free_symbols, key=str):
            if time.monotonic() > inquiry.deadline:
                return
            slope = algebra.diff(gap, symbol)
            is_linear = not slope.has(symbol) and gap.is_polynomial(symbol)
            if is_linear and 0 not in inquiry.signs(slope, quickly=True).signs:
                yield expression.xreplace({symbol: -gap.xreplace({symbol: 0}) / slope})


def _length(expression: sympy.Basic) -> int:
    return int(sympy.count_ops(expression)) + len(expression.free_symbols)


def guesses(expression: sympy.Expr) -> list[Premise]:
    """Each sign of the simplest parts."""
    parts = (expression.free_symbols | expression.atoms(sympy.Add)) - {expression}
    simplest = sorted(filter(is_small, parts), key=lambda part: (_length(part), str(part)))
    unsigned = [each for each in simplest if not (each.is_positive or each.is_negative)]
    return [Premise(op(x, 0, evaluate=False)) for x in unsigned for op in (sympy.Gt, sympy.Lt)]


def settling(
    expression: sympy.Expr, inquiry: Inquiry, options: list[Premise], examples: Iterable[Example]
) -> tuple[Premise, ...]:
    """Those that add something, can hold, and then give a sign."""
    found, tried, points = [], 0, list(examples)
    for each in options:
        if tried == _MOST_TRIED or time.monotonic() > inquiry.deadline:
            break
        # What holds in an example of each sign settles nothing.
        if len(points) == 2 and all(exact_sign(each.gap, x) in each.allowed for x in points):
            tried += 1
            continue
        signs = inquiry.signs(each.gap, quickly=True).signs
        if signs & each.allowed and not signs <= each.allowed:
            tried += 1
            found += [each] * (inquiry.signs(expression, [each], quickly=True).signs in WORDS)
    return tuple(found)
