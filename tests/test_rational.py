"""Answers that are inferred from earlier ones, against z3's own to each whole question."""

import random
import time

import pytest
import sympy

from walras.theory.decisions import Decider
from walras.theory.premises import ALLOWED
from walras.theory.rational import Answers, denominators, is_rational
from walras.theory.symbols import evaluated

a, b, c, d = sympy.symbols("a b c d")


def test_inferred_answers_are_those_of_z3():
    decider, draw, seen = Decider.until(time.monotonic() + 60), random.Random(0), set()
    gaps = [a, b, c, d, a - b, a * b + 1, c / d, c**2 + d, 1 / (a - b), b - c, sympy.S.One]
    pool = [(gap, draw.choice(list(ALLOWED.values()))) for gap in gaps * 2]
    for _ in range(60):
        some = draw.sample(pool, draw.randint(1, 5))
        whole = decider.ask([decider.translation.has_sign(*each) for each in some], 0.5).can_hold
        assert decider.can_hold(some, 0.5) is whole
        seen.add(whole)
    assert seen == {True, False}


def test_a_question_left_open_is_asked_again():
    answers, conditions = Answers(), [(a, ALLOWED[">"]), (b, ALLOWED[">"])]
    assert answers.can_hold(conditions, lambda _: None) is None
    assert answers.can_hold(conditions, lambda _: True) is True
    assert answers.can_hold(conditions[:1], lambda _: None) is True


def test_only_ratios_of_polynomials_count():
    assert is_rational(a / (b + 1 / c))
    assert denominators(a / (b + 1 / c)) == (c, b + 1 / c)
    assert not any(map(is_rational, (sympy.sqrt(a), a**b, sympy.log(a), a**100, sympy.pi * a)))


@pytest.mark.parametrize("formula", [a, sympy.S.Half, (a + b) ** a / (a + b + 1), sympy.log(a) * b])
def test_a_value_in_floats_is_sympys(formula):
    numbers = {a: 1.5, b: 0.25}
    assert evaluated(formula, numbers) == pytest.approx(float(formula.subs(numbers)), rel=1e-14)
