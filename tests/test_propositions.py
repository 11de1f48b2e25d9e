import ast
import inspect
import random
import time
from pathlib import Path

import pytest
import sympy

import walras
from walras import Proposition, equal, function, propositions, slope
from walras.common.errors import InputError
from walras.numerics.analysis.propositions import conditions
from walras.numerics.analysis.propositions.outcome import Outcome
from walras.numerics.analysis.propositions.products import Polynomials
from walras.numerics.analysis.propositions.questions import Questions, having
from walras.theory.examples import meets
from walras.theory.premises import ALLOWED, ANY

CLASSICS = """stolper_samuelson rybczynski specific_factors harberger fullerton_heutel corlett_hague
ramsey diamond_mirrlees sandmo bovenberg_de_mooij markusen_hoel negative_leakage lerner_symmetry
metzler_paradox marshall_lerner transfer_two_countries transfer_three_countries immiserizing_growth
harris_todaro brander_spencer le_chatelier law_of_demand hulten gains_from_trade"""

p, q, t, a = sympy.symbols("p q t a", positive=True)
x, y, z = sympy.symbols("x y z")
D, S = function("D", p + t), function("S", p)


def market(**changes):
    parts = {
        "conclusions": {"sellers get less": slope(p, t) < 0},
        "premises": {"demand falls": D.marginal(p) < 0, "supply rises": S.marginal(p) > 0},
        "equilibrium": {p: D - S},
        "forms": {D: lambda price: 4 / price, S: p**a},
    }
    return Proposition(**parts | changes)


def test_the_library_has_the_classics_each_with_its_words():
    assert len(propositions) >= 34 and set(CLASSICS.split()) <= set(propositions)
    for name in propositions:
        title, statement, source = propositions.words(name)
        assert title and len(statement) > 80 and "(1" in source.replace("(2", "(1"), name


def test_the_results_use_only_public_names():
    for path in {inspect.getfile(each) for each in propositions.recipes.values()}:
        for node in ast.walk(ast.parse(Path(path).read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.Import), path
            assert not (isinstance(node, ast.Attribute) and node.attr.startswith("_")), path
            if isinstance(node, ast.ImportFrom):
                assert not node.level and node.module in ("walras", "sympy"), path
                names = {each.name for each in node.names}
                assert node.module == "sympy" or names <= set(walras.__all__), path


@pytest.mark.slow
@pytest.mark.parametrize("name", propositions)
def test_each_result_is_proved_simulated_and_false_without_its_key_premise(name):
    result = propositions[name]
    found = result.check(draws=5)
    assert found.passed and found.trial.held == 5, found
    # The counterexample breaks the key premise and the conclusion, and meets all else.
    economy, numbers = result._conditions, dict(found.refutation.counterexample)
    others = [economy.written_out(each) for each in result.premises if each.name != result.key]
    assert meets([*others, *economy.facts], numbers)
    assert not meets([economy.written_out(found.refutation.conclusion)], numbers)


@pytest.mark.slow
@pytest.mark.parametrize("name", propositions)
def test_a_reversed_conclusion_is_never_proved(name):
    """Not with all the premises, nor with a random few of them."""
    result, draw = propositions[name], random.Random(name)
    for each in result.conclusions:
        reverse = having(each.gap, ANY - each.allowed)
        some = [premise for premise in result.premises if draw.random() < 0.6]
        assert Outcome(result._conditions, reverse, result.premises, 20).status == "false"
        assert Outcome(result._conditions, reverse, some, 20).status != "proved"


@pytest.mark.slow
@pytest.mark.parametrize("name", propositions)
def test_dropping_any_premise_leaves_each_conclusion_decided_or_without_a_value(name):
    result = propositions[name]
    for premise in set(result.premise_names) - {result.key}:
        for each in result.decide(without=premise, time_limit=20):
            assert each.status != "open" or "divides by" in each.explanation()[0], premise


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_relations_that_some_numbers_meet_are_never_said_to_clash(seed):
    """Small numbers make many factors 0, so the special cases of elimination are reached."""
    draw, letters = random.Random(seed), [x, y, z, p]

    def formula():
        terms = (sympy.Mul(draw.choice([-2, -1, 1]), *draw.choices(letters, k=k)) for k in (1, 2))
        return sum(terms) + draw.choice([0, 0, -1, 1, x, -y])

    for _ in range(25):
        point = {each: sympy.S(draw.choice([-1, 0, 0, 1, 2])) for each in letters} | {p: sympy.S(1)}
        relations = []
        for _ in range(draw.randint(3, 6)):
            gap = formula() * draw.choice([1, formula(), formula() ** 2])
            below = formula()
            gap = gap / below if below.xreplace(point) != 0 and draw.random() < 0.3 else gap
            gap -= gap.xreplace(point) * int(draw.random() < 0.4)
            side = int(sympy.sign(gap.xreplace(point)))
            relations.append(having(gap, draw.choice([k for k in ALLOWED.values() if side in k])))
        found = Questions(each.gap for each in relations).ask(relations, time.monotonic() + 2)
        assert found.can_hold is not False, (relations, point)


def test_factors_multiply_back_to_the_formula():
    draw, letters = random.Random(0), [x, y, z, p, q]
    for _ in range(15):
        factors = (sum(draw.sample(letters, 2)) * draw.choice(letters) - k for k in (0, 1, 1))
        formula = sympy.expand(-6 * sympy.Mul(*factors)) / (x - 2 * y) + draw.choice([0, z / 3])
        point = {each: sympy.Rational(draw.randrange(1, 999), 7) for each in letters}
        factored = Polynomials([formula]).product(formula).as_expression()
        assert factored.xreplace(point) == formula.xreplace(point)


def test_a_slope_is_the_textbooks():
    (formula,) = market().derivation().results.values()
    assert sympy.cancel(formula - D.marginal(p) / (S.marginal(p) - D.marginal(p))) == 0


def test_an_equation_is_not_divided_by_what_may_be_zero():
    (found,) = Proposition(equal(y, 1), equal(x * y, x)).decide()
    assert found.status == "false" and found.counterexample[x] == 0
    (found,) = Proposition(equal(y, 1), [equal(x * y, x), x > 0]).decide()
    assert found.status == "proved"


def test_a_conclusion_that_may_have_no_value_is_not_proved():
    (found,) = Proposition(1 / x**2 > 0).decide()
    assert found.status == "open" and "divides by x" in found.explanation()[0]


def test_a_function_has_one_value_at_one_point():
    same = equal(function("f", x), function("f", y))
    assert Proposition(same, equal(x, y)).decide()[0].status == "proved"
    assert Proposition(same, x <= y).decide()[0].status == "false"


def test_a_counterexample_may_be_irrational_and_keeps_to_whole_numbers():
    (found,) = Proposition(x > 0, equal(x**2, 2)).decide()
    assert found.counterexample == {x: -sympy.sqrt(2)}
    n = sympy.Symbol("n", integer=True)
    assert Proposition(n**2 >= n).decide()[0].status != "false"


def test_a_proof_names_only_the_premises_that_it_needs():
    premises = {"up": S.marginal(p) > 0, "spare": S > 0, "down": D.marginal(p) < 0}
    assert market(premises=premises).decide()[0].reasons[:3] == ["up", "down", "the equilibrium"]


def test_a_false_conclusion_comes_with_the_condition_under_which_it_holds():
    (found,) = market().decide(without="supply rises")
    assert found.condition.gap == S.marginal(p) - D.marginal(p)
    assert market(conclusions=slope(p, t) > 0).decide()[0].condition is None


def test_powers_and_economies_with_no_unknowns_are_checked_too():
    assert market(equilibrium={p: (p + t) ** -a - p}, premises=(), forms={}).check(2).passed
    assert Proposition(p**2 + 1 > p).check(2).passed


def test_a_form_that_breaks_a_premise_fails_the_check():
    found = market(forms={D: lambda price: 4 / price, S: 1 + 1 / (p + 9)}).check(1)
    assert found.status == "proved" and not found.passed
    assert "no solved economy met the premises" in str(found.trial)


def test_a_false_conclusion_fails_in_the_solved_economies():
    found = market(conclusions=slope(p, t) > 0).check(3)
    assert (found.status, found.trial.held, found.trial.failed) == ("false", 0, 3)


def test_a_wrong_formula_of_the_right_sign_fails_the_check():
    planted = market()
    planted._conditions.formulas[slope(p, t)] *= 2
    found = planted.check(3)
    assert found.status == "proved" and found.trial.held == 3 and not found.passed


def test_a_key_premise_that_is_not_needed_fails_the_check():
    premises = {"slopes": [D.marginal(p) < 0, S.marginal(p) > 0], "spare": S > 0}
    assert not market(premises=premises, key="spare").check(2).passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"equilibrium": [D - S]}, "one condition for each unknown"),
        ({"equilibrium": {p: D - S, q: D}}, "q is in none"),
        ({"equilibrium": {p: D - S + q, q: 2 * (D - S + q)}}, "do not fix p, q"),
        ({"equilibrium": {p: D > S}}, "is no condition"),
        ({"equilibrium": {p: slope(S, t)}}, "cannot be part of an equilibrium"),
        ({"conclusions": slope(t, p) < 0}, "p is an unknown"),
        ({"conclusions": slope(p, "tax") < 0}, "Unknown parameter 'tax'"),
        ({"conclusions": p > 0}, "needs a conclusion"),
        ({"premises": {"typed with ==": D == S}}, "walras.equal"),
        ({"premises": {"both": [D > 0, S < 0], "spare": t < 1}}, "these premises: both. Drop"),
        ({"optimal": {t: t}}, "No economy meets the conditions"),
        ({"key": "supply rise"}, "supply rises"),
        ({"forms": {S: p}}, "formula for the function D"),
        ({"forms": {S: p, D: 4 / p}}, "as a Python function"),
        ({"forms": {S: p, D: lambda: 1}}, "must take 1"),
        ({"forms": {S: D, D: lambda price: 1}}, "function with no form"),
        ({"numbers": {q: 1}}, "no symbol of the proposition"),
        ({"numbers": {t: (-1, 1)}}, "declared sign"),
        ({"numbers": {t: p}}, "others that are drawn"),
    ],
)
def test_a_mistake_is_refused_in_plain_words(changes, words):
    with pytest.raises(InputError, match=words):
        market(**changes).check(1)


def test_deriving_and_deciding_stop_at_their_limits(monkeypatch):
    assert market().decide(time_limit=1e-9)[0].status == "open"
    with pytest.raises(InputError, match="time_limit"):
        market().decide(time_limit=0)
    monkeypatch.setattr(conditions, "_SECONDS_TO_DERIVE", -1)
    with pytest.raises(InputError, match="too long to derive"):
        market()
