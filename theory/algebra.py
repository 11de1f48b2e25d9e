"""sympy's `diff`, `expand`, `collect` and `factor`, with the same results, but faster.

sympy allows for any function at every node, and factors through a dense form. Whatever is not made
of symbols and fractions is still left to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy.polys.polyutils import _sort_gens

from .polynomials import Ratio, Ring, TooLarge, generators

_MOST_KEPT = 4096


@lru_cache(maxsize=4 * _MOST_KEPT, typed=True)
def symbols_in(expression: sympy.Expr) -> frozenset[sympy.Basic]:
    if expression.is_Add or expression.is_Mul:
        return frozenset().union(*map(symbols_in, expression.args))
    return frozenset(expression.free_symbols)


def diff(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    if not (symbol.is_Symbol and isinstance(expression, sympy.Expr)) or expression.is_Matrix:
        return expression.diff(symbol)
    if expression.is_Symbol or expression.is_Rational:
        return sympy.S.One if expression == symbol else sympy.S.Zero
    if symbol not in symbols_in(expression):
        return sympy.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sympy.Add(*(diff(each, symbol) for each in parts if symbol in symbols_in(each)))
    if expression.is_Mul:
        slopes = ((place, diff(each, symbol)) for place, each in enumerate(parts))
        return sympy.Add(
            *(sympy.Mul(*parts[:n], x, *parts[n + 1 :]) for n, x in slopes if x is not sympy.S.Zero)
        )
    return expression.diff(symbol)


def expand(expression: sympy.Expr) -> sympy.Expr:
    terms = _terms(expression) if isinstance(expression, sympy.Expr) else None
    return sympy.expand(expression) if terms is None else sympy.Add(*terms)


def _terms(expression: sympy.Expr) -> tuple[sympy.Expr, ...] | None:
    """None unless it is sums and products of symbols' whole powers."""
    if all(map(_is_power, sympy.Mul.make_args(expression))):
        return (expression,)
    if not (expression.is_Add or expression.is_Mul):
        return None
    found: list[sympy.Expr] = [sympy.S.One] if expression.is_Mul else []
    for part in expression.args:
        if (terms := _terms(part)) is None:
            return None
        if expression.is_Add:
            found += terms
        else:
            found = list(sympy.Add.make_args(sympy.Add(*(a * b for a in found for b in terms))))
    return tuple(found)


def _is_power(part: sympy.Expr) -> bool:
    is_whole = part.is_Pow and part.base.is_Symbol and part.exp.is_Integer
    return bool(part.is_Symbol or part.is_Rational or is_whole)


def collect(expression: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    """With the common factors taken out of each symbol's coefficient."""
    wanted, groups = set(symbols), defaultdict(list)
    for term in sympy.Add.make_args(expression):
        parts = sympy.Mul.make_args(term)
        own = [each for each in parts if each.as_base_exp()[0] in wanted]
        is_linear = len(own) < 2 and wanted.issuperset(own)
        if not (expression.is_Add and is_linear and all(map(_is_power, parts))):
            return sympy.collect(expression, symbols, func=sympy.factor_terms)
        groups[sympy.Mul(*own)].append(sympy.Mul(*(each for each in parts if each not in own)))
    return sympy.Add(*(key * _factor_terms(sympy.Add(*each)) for key, each in groups.items()))


@lru_cache(maxsize=_MOST_KEPT, typed=True)
def _factor_terms(expression: sympy.Expr) -> sympy.Expr:
    return sympy.factor_terms(expression) if expression.is_Add else expression


@lru_cache(maxsize=_MOST_KEPT, typed=True)
def factor(expression: sympy.Expr) -> sympy.Expr:
    symbols = generators([expression])
    is_plain = all(each.is_Symbol and each.is_commutative for each in symbols)
    # sympy orders symbols by name, and that order gives each factor its sign.
    if symbols and is_plain and len(set(map(str, symbols))) == len(symbols):
        ring = Ring(_sort_gens(symbols))
        try:
            if ring.is_fast:
                return _product(ring.ratio(expression))
        except (TooLarge, ZeroDivisionError):
            pass
    return sympy.factor(expression)


def _product(ratio: Ratio) -> sympy.Expr:
    ring = ratio.ring
    (above, tops), (below, bottoms) = ring.factors(ratio.top), ring.factors(ratio.bottom)
    powers = [*tops, *((each, -power) for each, power in bottoms)]
    number = sympy.Rational(above, below)
    rest = sympy.Mul(*(ring.expression(each) ** power for each, power in powers))
    # A number times one sum would be multiplied out again.
    if rest.is_Add and abs(number) != 1:
        return sympy.Mul(number, rest, evaluate=False)
    return number * rest
