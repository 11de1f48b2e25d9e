"""The quick algebra gives the very expressions that sympy gives."""

import random

import pytest
import sympy

from walras.theory import algebra

SYMBOLS = (*sympy.symbols("x a p2 p10 Z"), sympy.Symbol("t", positive=True))
X, A = SYMBOLS[:2]


def drawn(draw, depth):
    if depth == 0:
        number = sympy.Rational(draw.choice([-3, -1, 1, 2]), draw.choice([1, 1, 2]))
        return number * draw.choice(SYMBOLS) ** draw.choice([1, 1, 1, 2, 0, -1])
    a, b = drawn(draw, depth - 1), drawn(draw, draw.randrange(depth))
    return draw.choice([a + b, a - b, a + b, a * b, a * b, a / b if b != 0 else a])


ODD = [sympy.sqrt(X) * (X + A), sympy.log(X * A) + X, 0.5 * X + A, 2 * X + 2 * A, (X + A) ** 2]
CASES = [*ODD, sympy.S(3), *(drawn(random.Random(seed), 3) for seed in range(40))]


@pytest.mark.parametrize("given", CASES, ids=range(len(CASES)))
def test_each_result_is_sympys(given):
    assert algebra.diff(given, X) == given.diff(X)
    assert algebra.factor(given) == sympy.factor(given)
    expanded = sympy.expand(given)
    assert algebra.expand(given) == expanded
    for each in (given, expanded):
        assert algebra.collect(each, [A, X]) == sympy.collect(each, [A, X], sympy.factor_terms)
