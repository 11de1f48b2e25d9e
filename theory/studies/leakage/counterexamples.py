"""Economies in which a sign fails, with few slopes other than 1, so that a reader can check."""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterator
from typing import Any

import sympy

from ...examples import exact_sign
from ...premises import Signs
from ...symbols import Change, in_floats
from . import slopes as k
from .primitives import INDEPENDENT
from .propositions import premises

Numbers = dict[sympy.Symbol, sympy.Rational]
PLAIN = "In the examples, each C and omega is 0 and each other symbol is 1, unless it is listed."
_SIZES = tuple(map(sympy.Rational, ("2", "1/2", "10", "1/10", "100", "1/100")))
_DRAWS = 10_000


def plain(symbol: sympy.Symbol) -> sympy.Rational:
    return sympy.Integer(symbol not in (*k.CROSS.values(), k.FREE_PERMITS))


def example(expression: sympy.Expr, sign: int, without: Collection[str]) -> Numbers | None:
    """The numbers that are not plain, where all other premises hold and it has this sign.

    They are sought in floats, and verified in exact numbers.
    """
    zero = frozenset(() if INDEPENDENT in without else (k.LINK[1], k.LINK[2]))
    above, below = (k.in_slopes(each, zero) for each in expression.as_numer_denom())
    wanted = {above / below: frozenset({sign})}
    for each in premises(without):
        wanted[k.in_slopes(each.gap, zero) if each.gap.has(Change) else each.gap] = each.allowed
    net = k.net_slopes()
    symbols = sorted(sympy.Tuple(*wanted, *net.values()).free_symbols - net.keys(), key=str)
    usual = {symbol: plain(symbol) for symbol in symbols}
    floats = {symbol: float(value) for symbol, value in usual.items()}
    floats |= {name: in_floats(formula)(floats) for name, formula in net.items()}
    steps = [(name, in_floats(x), x.free_symbols) for name, x in net.items()]
    behind = {name: used for name, _, used in steps}
    tests = [
        (in_floats(x), allowed, set().union(*(behind.get(s, {s}) for s in x.free_symbols)))
        for x, allowed in wanted.items()
    ]
    # The premises are shorter than the formula, and most draws break one.
    tests.reverse()

    def passes(formula: Callable[[Any], float], allowed: Signs, values: Any) -> bool:
        try:
            return ((x := formula(values)) > 1e-12) - (x < -1e-12) in allowed
        except (ZeroDivisionError, ValueError):
            return False

    failing = [used for formula, allowed, used in tests if not passes(formula, allowed, floats)]

    def fits(changed: Numbers) -> bool:
        """Only what holds a changed symbol is worked out again."""
        keys = set(changed)
        if any(map(keys.isdisjoint, failing)):
            return False
        values = floats | {symbol: value.p / value.q for symbol, value in changed.items()}
        try:
            values |= {name: step(values) for name, step, used in steps if used & keys}
        except (ZeroDivisionError, ValueError):
            return False
        return all(passes(x, allowed, values) for x, allowed, used in tests if used & keys)

    free = [each for each in symbols if wanted.get(each) != {0}]
    loosened = sympy.Tuple(*(each.gap for each in premises() if each.name in without)).free_symbols
    near = sympy.Tuple(*(each.gap for each in premises() if each.gap.free_symbols & loosened))
    for changed in filter(fits, _draws(free, [each for each in free if near.has(each)])):
        for symbol in [*changed, *changed]:
            fewer = {key: value for key, value in changed.items() if key != symbol}
            changed = fewer if fits(fewer) else changed
        numbers = usual | changed
        numbers |= {name: formula.xreplace(numbers) for name, formula in net.items()}
        if all(exact_sign(formula, numbers) in allowed for formula, allowed in wanted.items()):
            return {symbol: changed[symbol] for symbol in symbols if symbol in changed}
    return None


def _draws(symbols: list[sympy.Symbol], likely: list[sympy.Symbol]) -> Iterator[Numbers]:
    """None changed, then each alone, then a few: every other time, of the likely."""
    signed = (*_SIZES, *(-size for size in _SIZES))
    options = {each: signed if each in k.CROSS.values() else _SIZES for each in symbols}
    yield {}
    yield from ({symbol: size} for size in _SIZES for symbol in symbols)
    draw = random.Random(0)
    for among in [likely or symbols, symbols] * (_DRAWS // 2):
        chosen = draw.sample(among, min(len(among), draw.randint(2, 4)))
        yield {symbol: draw.choice(options[symbol]) for symbol in chosen}
