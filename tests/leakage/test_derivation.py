from dataclasses import replace

import pytest
import sympy

from walras.theory.leakage import notation as n
from walras.theory.leakage.derivations import optimal_tax
from walras.theory.leakage.premises import Setup
from walras.theory.optimum import derive_optimum
from walras.theory.symbols import change

s, t, tau = n.oba_rate, n.permit_price, n.valuation


def d(variable):
    return change(variable, n.tax(1))


def de(j):
    return d(n.emissions("y", j)) + d(n.emissions("z", j))


SIX = {
    "a": 1 / d(n.consumption("y", 1)),
    "b": s * d(n.output("y", 1)),
    "c": -sum(d(n.price(g)) * (n.output(g, 1) - n.consumption(g, 1)) for g in "xy"),
    "d": -t * de(1),
    "e": tau * de(3),
}
OWNED = n.permits_owned(1) - n.emissions("y", 1) - n.emissions("z", 1)
ARMINGTON = {
    "c": -sum(d(n.price(g, 1)) * (n.output(g, 1) - n.purchase(g, 1, 1)) for g in "xy"),
    "c'": sum(d(n.price(g, i)) * n.purchase(g, 1, i) for g in "xy" for i in (2, 3)),
}
TEN = {"a": SIX["a"], "b": s * (d(n.output("y", 1)) + d(n.output("y", 2))), "e": SIX["e"]}


@pytest.mark.parametrize(
    ("setup", "typed"),
    [
        (Setup(), SIX),
        (Setup(armington=True), SIX | ARMINGTON),
        (Setup(traded_permits=True), SIX | {"d": -OWNED * d(t)}),
        (Setup(capped=False), SIX | {"g": tau * (de(1) + de(2))}),
        (Setup(counted=(1, 2, 3)), TEN),
    ],
)
def test_derived_terms_equal_the_typed_ones(setup, typed):
    derived = {term.key: sympy.expand(term.expression) for term in optimal_tax(setup).terms}
    assert derived == {key: sympy.expand(term) for key, term in typed.items()}


@pytest.mark.parametrize("dropped", ["the cap", "the balance of payments", "market clearing for z"])
def test_removing_a_premise_changes_the_result(dropped):
    premises = Setup().premises()
    kept = [each for each in premises.constraints if each.name != dropped]
    without = derive_optimum(replace(premises, constraints=kept), "")
    assert sympy.expand(without.optimum - optimal_tax(Setup()).optimum) != 0
