import numpy as np
import pytest
import sympy

from walras.numerics.studies.leakage.capped import random_economy, response_gap, simulated
from walras.theory.studies.leakage import closed_forms as forms
from walras.theory.studies.leakage import derivations as setups
from walras.theory.studies.leakage import notation as n
from walras.theory.studies.leakage import primitives as p
from walras.theory.studies.leakage import slopes as k
from walras.theory.studies.leakage.ambiguities import ambiguous_terms, from_slopes
from walras.theory.studies.leakage.counterexamples import example, plain
from walras.theory.studies.leakage.equivalence import equivalence
from walras.theory.studies.leakage.premises import Setup, optimal_tax
from walras.theory.studies.leakage.propositions import premises, signs
from walras.theory.symbols import change, evaluated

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


def names(found):
    return {each.name for each in found}


def settings_for(changed):
    """Second derivatives that have these slopes, and plain ones elsewhere."""

    def table(symbols):
        rows = [[symbols[g, j] for j in n.REGIONS] for g in n.DIRTY]
        return np.array([[changed.get(x, plain(x)) for x in row] for row in rows], float)

    supply, mu, abating, demand = map(table, (k.SUPPLY, k.INTENSITY, k.ABATEMENT, k.DEMAND))
    cross = np.array([changed.get(k.CROSS[j], 0) for j in n.REGIONS], float)
    slopes = np.array([[-demand[0], cross], [cross, -demand[1]]]).transpose(2, 0, 1)
    costs = {"c_ee": 1 / abating, "c_qe": -mu / abating, "c_qq": 1 / supply + mu**2 / abating}
    free = float(changed.get(k.FREE_PERMITS, 0))
    return {**costs, "hessian": np.linalg.inv(slopes).transpose(1, 2, 0), "free": free}


@pytest.mark.slow
def test_both_propositions_are_proved_from_primitives_alone():
    first, second = (signs(f"Proposition {each}")["The optimal tax"] for each in "12")
    assert first.verdict == second.verdict == "positive"
    assert {*first.because, *second.because} <= set(premises())
    assert names(second.because) >= {p.CAP, "supply slopes up", p.INDEPENDENT, p.NOT_COMPLEMENTS}
    extra = names(first.because) - names(second.because)
    assert extra == {p.SYMMETRY, "not a net exporter"}
    assert not names(premises()) & p.falling().keys()
    verdicts = [each.verdict for each in signs("Proposition 1").values()]
    assert verdicts[:5] == ["negative", "negative", "non-positive", "zero", "negative"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dropped", "terms"),
    [("not a net exporter", "c"), (p.SYMMETRY, "bd"), (p.NOT_COMPLEMENTS, "e"), (p.LINEAR, "abce")],
)
def test_what_proposition_1_loses_with_each_premise(dropped, terms):
    *found, (_, tax) = signs("Proposition 1", without=[dropped]).items()
    assert "".join(name[1] for name, each in found if each.verdict == "ambiguous") == terms
    assert tax.verdict == "ambiguous" and names(tax.settled_by) == {dropped}


@pytest.mark.slow
def test_responses_are_the_solvers_and_have_the_proved_signs():
    random, proved = np.random.default_rng(1), p.Argument(premises([p.SYMMETRY])).steps
    claims = [each for each in proved if each.name in p.falling()]
    assert names(claims) == p.falling().keys() - {p.OUTPUT_FALLS}
    assert max(response_gap(random_economy(random)) for _ in range(5)) < 1e-9
    for _ in range(40):
        families = (k.SUPPLY, k.INTENSITY, k.ABATEMENT, k.DEMAND)
        drawn = {x: np.exp(1.5 * random.normal()) for each in families for x in each.values()}
        drawn[k.CROSS[3]] = (
            random.random() * (drawn[k.DEMAND["y", 3]] * drawn[k.DEMAND["z", 3]]) ** 0.5
        )
        drawn[k.FREE_PERMITS] = random.random() * min(drawn[k.INTENSITY["y", j]] for j in n.BLOC)
        changes = simulated(settings_for(drawn))
        assert all(evaluated(each.gap, changes) < 0 for each in claims)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("missing", "claim"),
    [
        (p.INDEPENDENT, p.PRICE_FALLS),
        (p.CAPPED_OBA, p.PRICE_FALLS),
        (p.SYMMETRY, p.OUTPUT_FALLS),
        (p.NOT_COMPLEMENTS, p.SEVEN),
    ],
)
def test_the_solver_confirms_each_counterexample(missing, claim):
    change = k.moved(p.falling()[claim])
    assert evaluated(change, simulated(settings_for(example(change, 1, {missing, p.SYMMETRY})))) > 0


@pytest.mark.slow
def test_no_counterexample_is_found_to_what_is_proved():
    assert example(k.PRICE, 1, {p.SYMMETRY}) is None


@pytest.mark.slow
def test_derive_gives_each_ambiguous_term_its_condition():
    shown = " ".join(str(ambiguous_terms()).split())
    assert shown.count("is ambiguous. it is positive just where") == 3
    assert "just where y1 > ybar1" in shown and "Left open" not in shown + str(from_slopes())
    assert "just where Sy2*muy1*muy2 > Ay1 + Ay2 + H1 + H2 + Sy2*muy2**2" in shown


@pytest.mark.parametrize("armington", [False, True])
def test_equivalence_and_the_transfer(armington):
    inside = s * (n.purchase("y", 2, 1) - n.purchase("y", 1, 2))
    assert list(equivalence(armington, False).results.values()) == [0, 0, 0]
    transfers = equivalence(armington, True).results.values()
    assert list(map(sympy.expand, transfers)) == [inside.expand(), -inside.expand(), 0]
