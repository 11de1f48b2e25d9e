import pytest
import sympy

from walras.theory.studies.leakage import closed_forms as forms
from walras.theory.studies.leakage import derivations as setups
from walras.theory.studies.leakage import notation as n
from walras.theory.studies.leakage.equivalence import equivalence
from walras.theory.studies.leakage.premises import Setup, optimal_tax
from walras.theory.studies.leakage.propositions import signs, verbal_claims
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
EIGHT = {
    "a": 1 / (d(n.consumption("y", 1)) + d(n.consumption("y", 2))),
    "c": sum(d(n.price(g)) * (n.output(g, 3) - n.consumption(g, 3)) for g in "xy"),
}


@pytest.mark.parametrize(
    ("setup", "typed"),
    [
        (Setup(), SIX),
        (Setup(armington=True), SIX | ARMINGTON),
        (Setup(traded_permits=True), SIX | {"d": -OWNED * d(t)}),
        (Setup(capped=False), SIX | {"g": tau * (de(1) + de(2))}),
        (setups.GLOBAL, TEN),
        (setups.JOINT, TEN | EIGHT),
        (setups.THIRD_UNAFFECTED, {"a": TEN["a"], "b": TEN["b"]}),
    ],
)
def test_derived_terms_equal_the_typed_ones(setup, typed):
    derived = {term.key: sympy.expand(term.expression) for term in optimal_tax(setup).terms}
    assert derived == {key: sympy.expand(term) for key, term in typed.items()}


@pytest.mark.parametrize("dropped", ["the cap", "the balance of payments", "market clearing for z"])
def test_removing_a_premise_changes_the_result(monkeypatch, dropped):
    whole, constraints = optimal_tax(Setup()), Setup()._constraints()
    monkeypatch.setattr(
        Setup, "_constraints", lambda _: [c for c in constraints if c.name != dropped]
    )
    assert sympy.expand(Setup().derive().result - whole.result) != 0


def test_first_order_conditions_2_and_3():
    conditions = {str(each) for each in optimal_tax(setups.GLOBAL).steps[2].formulas}
    assert conditions >= {"cx2_x2 = px", "cy1_y1 = py + s", "cy3_y3 = py", "cz2_z2 = pz2"}
    assert conditions >= {"cy1_ey1 = -t", "cz3_ez3 = 0", "u1_ybar1 = py + v1", "u2_ybar2 = py"}


def test_with_two_regions_the_best_tax_is_the_oba_rate():
    assert optimal_tax(setups.TWO_REGIONS).result == s


def test_closed_forms():
    per_price = forms.WORLD_OUTPUT / n.price("y")
    supply = {j: forms.SUPPLY[j] * forms.OUTPUT_SHARE[j] * per_price for j in n.REGIONS}
    demand = {j: forms.DEMAND[j] * forms.CONSUMPTION_SHARE[j] * per_price for j in n.REGIONS}
    others = demand[2] + demand[3] + sum(supply.values())
    exports = (forms.OUTPUT_SHARE[1] - forms.CONSUMPTION_SHARE[1]) * forms.WORLD_OUTPUT
    abroad, partner = (tau * forms.INTENSITY[j] * supply[j] for j in (3, 2))
    for setup, typed in [
        (setups.REGIONAL, s * supply[1] - exports + abroad + partner),
        (setups.GLOBAL, s * (supply[1] + supply[2]) + abroad),
    ]:
        assert sympy.cancel(forms.closed_form(setup).result - typed / others) == 0
    assert {each.verdict for each in verbal_claims().values()} == {"negative"}


def test_both_propositions_are_proved_and_rest_on_assumption_7():
    for name in ("Proposition 1", "Proposition 2"):
        tax = signs(name)["The optimal tax"]
        assert tax.verdict == "positive"
        assert [each.proved for each in tax.because if "(7)" in each.name] == [False]
    verdicts = [each.verdict for each in signs("Proposition 1").values()]
    assert verdicts[:5] == ["negative", "negative", "non-positive", "zero", "negative"]


def test_proposition_1_is_ambiguous_for_a_net_exporter():
    tax = signs("Proposition 1", without=["not a net exporter"])["The optimal tax"]
    assert tax.verdict == "ambiguous"
    assert [each.name for each in tax.settled_by] == ["not a net exporter"]


@pytest.mark.parametrize("armington", [False, True])
def test_equivalence_and_the_transfer(armington):
    inside = s * (n.purchase("y", 2, 1) - n.purchase("y", 1, 2))
    assert list(equivalence(armington, False).results.values()) == [0, 0, 0]
    transfers = equivalence(armington, True).results.values()
    assert list(map(sympy.expand, transfers)) == [inside.expand(), -inside.expand(), 0]
