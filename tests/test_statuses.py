"""Nothing is called proved, derived or optimal unless that very statement was."""

import random
import sys

import pytest
import sympy

import walras
from walras import Agent, Channel, Claim, Constraint, InputError, Premise, equal, function, sign
from walras.numerics.analysis.checks import Statement, identity
from walras.theory.inquiry import contradiction
from walras.theory.premises import as_premises

q, p, t, a, b, x, y = sympy.symbols("q p t a b x y")
utility, cost = function("u", q), function("C", q)
MARKET = [Agent(utility - (p + t) * q, [q]), Agent(p * q - cost, [q])]


def revenue(demand):
    return walras.derive(t * q, t, constraints=[Constraint("demand", {q: q - demand})])


@pytest.mark.parametrize(
    "derive",
    [
        lambda: walras.derive(t - t**2, t),
        lambda: walras.derive(utility - cost - a * q, t, agents=MARKET, constants=[a]),
        lambda: revenue(1 - t),
    ],
)
def test_a_maximum_is_shown_to_be_one(derive):
    found = derive()
    assert found.title == "The optimal instrument" and "this is a maximum" in str(found)


@pytest.mark.parametrize(
    "derive",
    [
        lambda: walras.derive(t**2 - t, t),
        lambda: walras.derive(cost + a * q - utility, t, agents=MARKET, constants=[a]),
        lambda: revenue(1 + t),
    ],
)
def test_a_minimum_is_not_called_optimal(derive):
    with pytest.warns(UserWarning, match="is a minimum"):
        found = derive()
    assert "optimal" not in str(found) and "second-order condition" in str(found)


def test_a_curvature_that_cannot_be_signed_is_stated_as_assumed():
    for found in (walras.derive(a * t**2 - t, t, constants=[a]), revenue(function("D", t))):
        assert found.title.endswith("if the second-order condition holds")
        assert "a maximum is assumed" in str(found)


def test_a_channels_key_does_not_change_the_result():
    named = walras.derive(
        (a + b) * t - t**2 / 2, t, constants=[a, b], channels=[Channel("r", "A", [a])]
    )
    assert named.result == a + b
    with pytest.raises(InputError, match="key of its own"):
        walras.derive(a * t - t**2, t, channels=[Channel("k", "A", [a]), Channel("k", "B", [b])])
    with pytest.raises(InputError, match="among the constants"):
        walras.derive(t - t**2, t, constants=[t])


def test_a_premise_cannot_declare_itself_proved():
    with pytest.warns(UserWarning, match="counts as assumed"):
        premise = Premise(x > 0, "anything", proved=True)
    assert not premise.proved and sign(x, [premise]).explanation() == ["assumed: anything: x > 0"]


@pytest.mark.parametrize(
    "premises",
    [
        [equal(q, 1 - t), t * q > 0.4],
        [x**2 + y**2 < 1, x * y > 1],
        [x > 0, x + 1 / x < 2],
        [sympy.sqrt(x) > x + 1],
        [sympy.log(x) > x],
        [sympy.Max(x, y) < sympy.Min(x, y)],
        [x**b < 1, x > 1, b > 0],
    ],
)
def test_nothing_is_signed_from_premises_that_cannot_hold(premises):
    with pytest.raises(InputError, match="cannot hold") as caught:
        sign(x, [a > 0, *premises])
    assert "a > 0" not in str(caught.value)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_premises_that_numbers_meet_are_never_called_impossible(seed):
    draw = random.Random(seed)
    forms = [x / y, x**y, sympy.log(x), sympy.exp(-y), sympy.cbrt(x), abs(x - y), x * y, sympy.pi]
    for _ in range(8):
        point = {each: sympy.Rational(draw.randint(1, 40), 10) for each in (x, y)}
        gaps = [first - second for first, second in (draw.sample(forms, 2) for _ in range(3))]
        relations = [(sympy.Eq, sympy.Gt, sympy.Lt)[sympy.sign(x.subs(point))](x, 0) for x in gaps]
        assert not contradiction(tuple(as_premises(relations))), relations


def test_signs_work_without_z3(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    assert "z3 is missing" in repr(sign(x**2 + y**2 - x * y))
    assert sign(x * y * b, [x * y > 0, b > 0, x > 0, y > 0]).verdict == "positive"


def laffer(indexed):
    m = walras.Model()
    over = [m.set("g", ["one"])] if indexed else []
    rate, sold = m.parameter("t", value=0.5), m.variable("q", *over)
    m.equation("Demand", equal(sold, 1 - rate), complements=sold)
    return m, rate * (sold["one"] if indexed else sold)


def test_a_claim_is_not_proved_from_premises_that_nothing_meets():
    m, raised = laffer(indexed=False)
    with pytest.raises(InputError, match="cannot hold"):
        Claim(m, raised > 0.3, premises=[raised > 0.4], ranges={"t": (0, 1)})
    # With a set, the prover cannot see the equations, so only the economies can tell.
    m, raised = laffer(indexed=True)
    claim = Claim(m, raised > 0.3, premises=[raised > 0.4], ranges={"t": (0, 1)})
    found = claim.check(10, progress=False)
    assert (found.status, found.proof) == ("untested", None) and "cannot hold" in repr(found)


@pytest.mark.slow
def test_premises_that_no_random_draw_meets_still_get_an_economy():
    m, raised = laffer(indexed=False)
    claim = Claim(m, raised > 0.2, premises=[equal(raised, 0.21)], ranges={"t": (0, 1)})
    found = claim.check(5, progress=False)
    assert (found.status, found.held, found.excluded) == ("proved", 1, 5)
    assert "from the model: Demand" in repr(
        Claim(m, m["q"] > 0, ranges={"t": (0, 0.9)}).check(2, progress=False)
    )


def test_the_order_of_ranges_changes_no_range():
    m = walras.textbook.production()
    for ranges in ({"sigma.x": (2, 3), "sigma": (0.1, 1)}, {"sigma": (0.1, 1), "sigma.x": (2, 3)}):
        assert (
            Claim(m, m["sigma.x"] > 1.5, ranges=ranges).check(4, progress=False).status == "proved"
        )


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        (Statement([x - x], "=="), "proved"),
        (Statement([x * y], ">", [x > 0, y > 0]), "proved, given premises"),
        (Statement([x * y], ">", [x > 0]), "unproved"),
        (Statement([x, -x], ">", [x > 0]), "unproved"),
        (Statement([x], ">", [x > 0]), "assumed"),
    ],
)
def test_a_rows_status_is_computed(statement, status):
    assert identity("A row", statement, [0], 1e-9).symbolic == status


def test_a_row_passes_only_if_it_could_have_failed():
    outcomes = [identity("", None, gaps, 1e-9).passed for gaps in ([0, None], [1], [None], [])]
    assert outcomes == [True, False, False, None]


@pytest.mark.slow
def test_identities_are_only_reported_when_nothing_moves(command):
    found = command("check", "ports", "--set", "price_cut=0", "--set", "labour=fixed", "--json")
    assert [row["passed"] for row in found["checks"]][:5] == [None] * 5


@pytest.mark.slow
def test_proposition_1_is_proved_only_with_symmetry(command):
    status = {
        row["result"]: row["symbolic"] for row in command("check", "leakage", "--json")["checks"]
    }
    assert status["Proposition 1"] == "proved, given premises"
    assert status["Proposition 1, without symmetry"] == "unproved"
    assert status["Two regions: v* = s"] == "proved"
