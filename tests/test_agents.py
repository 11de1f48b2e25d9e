"""Agents with constraints, their own conditions, and several instruments at once."""

import pytest
import sympy
from scipy.optimize import minimize

import walras
from walras import (
    Agent,
    Channel,
    Constraint,
    InputError,
    comparative_statics,
    derive,
    equal,
    function,
    premises,
    sign,
)
from walras.theory.symbols import change

x, y, z, p, q = sympy.symbols("x y z p q", positive=True)
income, t, s, mu, harm, imports, a, b = sympy.symbols("I t s mu delta m a b")
PATIENT = {"time_limit": 60}


def same(first, second):
    return sympy.simplify(first - second) == 0


@pytest.mark.parametrize("inputs", [2, *(pytest.param(n, marks=pytest.mark.slow) for n in (3, 5))])
def test_a_firm_hires_less_of_a_dearer_input_and_sells_more_at_a_higher_price(inputs):
    used, wages = (sympy.Matrix(sympy.symbols(f"{each}:{inputs}")) for each in "xw")
    f = function("f", *used)
    firm = Agent(p * f - wages.dot(used), list(used))
    moves = comparative_statics([*firm.conditions().values(), y - f], [*used, y], [wages[0], p])
    for given in (firm.second_order(), premises.concave(f, strictly=True)):
        assert sign(moves.of(used[0], wages[0]), given, **PATIENT).verdict == "negative"
        assert sign(moves.of(y, p), given, **PATIENT).verdict == "non-negative"


@pytest.mark.slow
@pytest.mark.parametrize("goods", [2, 3, 4])
def test_the_law_of_demand_holds_for_a_normal_good(goods):
    bought, prices = (sympy.symbols(f"{each}:{goods}", positive=True) for each in "xp")
    u, spent = function("u", *bought), sympy.Matrix(prices).dot(bought)
    # The sign must not depend on which way round the budget is written.
    consumer = Agent(u, bought, constraint=equal(spent, income) if goods % 2 else income - spent)
    moves = comparative_statics(consumer.conditions(), bought[0], [prices[0], income])
    given = [consumer.first_order(), consumer.second_order(), premises.increasing(u)]
    normal = moves.of(bought[0], income) > 0
    assert sign(moves.result, [given, normal], **PATIENT).verdict == "negative"
    if goods == 2:
        assert sign(moves.result, given, **PATIENT).examples["positive"]


def test_cobb_douglas_demand_and_the_marginal_utility_of_income():
    budget = equal(p * x + q * y, income)
    consumer = Agent(a * sympy.log(x) + (1 - a) * sympy.log(y), [x, y], constraint=budget)
    known = {x: a * income / p, y: (1 - a) * income / q, consumer.multiplier: 1 / income}
    assert all(same(each.xreplace(known), 0) for each in consumer.conditions().values())
    moves = comparative_statics(consumer.conditions(), [x], [p, q, income])
    for unknown, formula in known.items():
        for moved in (p, q, income):
            assert same(moves.of(unknown, moved).xreplace(known), formula.diff(moved))


def test_two_constraints_leave_one_direction_to_curve_down_in():
    objective = a * x**2 + b * y**2 + z**2
    agent = Agent(objective, [x, y, z], constraint=[x - y, equal(x + z, 1)], multiplier=[s, t])
    assert list(agent.conditions()) == [x, y, z, s, t]
    assert sign(a + b + 1, agent.second_order()).verdict == "negative"


def test_a_constraint_need_not_hold_the_first_choices():
    agent = Agent(a * x**2 + b * y**2 + z, [x, y, z], constraint=z - 1)
    assert [sign(each, agent.second_order()).verdict for each in (a, b)] == ["negative"] * 2


@pytest.mark.parametrize("weight", [1, a, 1 + a])
@pytest.mark.parametrize("utility", [function("u", x, y), sympy.log(x) + sympy.log(y), x * y])
def test_roys_identity_is_the_envelope_step(utility, weight):
    consumer = Agent(utility, [x, y], constraint=equal((1 + t) * x + y, income), multiplier=b)
    found = derive(weight * utility + mu * t * x, t, agents=[consumer], constants=[a, mu, income])
    assert same(found.result, (weight * b - mu) * x / (mu * change(x, t)))


def ramsey(utility, **more):
    consumer = Agent(
        utility + z, [x, y, z], constraint=equal((1 + t) * x + (1 + s) * y + z, income)
    )
    welfare = utility + z + mu * (t * x + s * y)
    return derive(welfare, [t, s], agents=[consumer], constants=[mu, income], **more), consumer


@pytest.mark.slow
def test_ramsey_taxes_cut_both_demands_in_the_same_proportion():
    found, consumer = ramsey(function("u", x, y))
    for tax, good in ((t, x), (s, y)):
        cut = found.of(t) * change(x, tax) + found.of(s) * change(y, tax)
        assert same(cut / good, (consumer.multiplier - mu) / mu)
    assert found.title == "The optimal instruments, if the second-order condition holds"


@pytest.mark.slow
def test_ramsey_taxes_and_their_hessian_match_a_numerical_optimum():
    utility = 4 * x - x**2 + 3 * y - y**2 - x * y / 2
    found, consumer = ramsey(utility, premises=[mu > 1])
    assert found.title == "The optimal instruments" and "because mu > 1" in str(found)
    demand = sympy.solve([utility.diff(x) - 1 - t, utility.diff(y) - 1 - s], [x, y])
    welfare = (utility - (1 + t) * x - (1 + s) * y + 1.3 * (t * x + s * y)).xreplace(demand)
    loss = sympy.lambdify([(t, s)], -welfare)
    best = dict(zip((t, s), minimize(loss, [0, 0]).x, strict=True))
    numbers = {change(good, tax): demand[good].diff(tax) for good in demand for tax in best}
    numbers |= {k: v.subs(best) for k, v in demand.items()} | {mu: 1.3, consumer.multiplier: 1}
    assert {k: float(v.xreplace(numbers)) for k, v in found.results.items()} == pytest.approx(
        best, abs=1e-4
    )
    shown = [float(each.right.xreplace(numbers)) for each in found.steps[-1].formulas[-3:]]
    assert shown == pytest.approx([float(welfare.diff(*by)) for by in ((t, t), (t, s), (s, s))])


def markusen(utility, cost, supply, abroad, **more):
    """A tax t on home output y, and a tariff s. Pollution comes from y and from abroad."""
    return derive(
        utility - cost - p * imports - harm * (y + abroad),
        [t, s],
        agents=[Agent(utility - (p + s) * x, [x]), Agent((p + s - t) * y - cost, [y])],
        constraints=[
            Constraint("the home market", {x: x - y - imports}),
            Constraint("foreign supply", {imports: imports - supply}),
        ],
        constants=[harm],
        channels=[Channel("b", "Pollution", [harm]), Channel("c", "Terms of trade", [imports])],
        **more,
    )


@pytest.mark.slow
def test_markusens_tax_is_pigouvian_and_his_tariff_has_two_terms():
    supply, abroad = function("S", p), function("Z", p)
    found = markusen(function("u", x), function("C", y), supply, abroad)
    assert found.result == harm
    factor, *parts = (each for each in found.terms if each.instrument == s)
    assert {each.name: factor.expression * each.expression for each in parts} == {
        "Pollution": harm * abroad.marginal(p) / supply.marginal(p),
        "Terms of trade": imports / supply.marginal(p),
    }
    summary = "t = (a1) [ (b1) ]; s = (a2) [ (b2) + (c2) ]"
    assert found.summary() == summary and len(found.as_dict()["terms"]) == 5
    assert summary in str(found) and r"\frac{d^2 W}{d{t}\,d{s}}" in found.latex()
    assert "Terms of trade" in found._repr_markdown_()


@pytest.mark.slow
def test_markusens_instruments_match_the_planners_choice():
    utility, cost = 10 * x - x**2 / 2, y**2
    found = markusen(utility, cost, 2 * p, 3 * p)
    assert found.title == "The optimal instruments"
    planner = (utility - cost - 2 * p**2 - harm * (y + 3 * p)).subs(x, y + 2 * p)
    best = sympy.solve([planner.diff(y), planner.diff(p)], [y, p])
    at_home = (10 - y - 2 * p).xreplace(best)
    assert same(found.of(s).subs(imports, 2 * best[p]), at_home - best[p])
    assert same(found.of(t), at_home - 2 * best[y])


@pytest.mark.parametrize(
    ("objective", "kind"),
    [
        (t**2 + s**2 - t, "minimum"),
        (t * s - t, "saddle point"),
        (3 * t * s - t**2 - s**2 + t, "saddle point"),
    ],
)
def test_a_flat_point_that_is_no_maximum_is_not_called_optimal(objective, kind):
    with pytest.warns(UserWarning, match=f"is a {kind}"):
        assert derive(objective, [t, s]).title == f"A {kind} of the objective"


def test_a_hessian_is_signed_only_with_the_premise_that_it_needs():
    objective = t + a * t * s - t**2 - s**2
    assert derive(objective, [t, s], constants=[a]).title.endswith("condition holds")
    found = derive(objective, [t, s], constants=[a], premises=[a**2 < 4])
    assert found.title == "The optimal instruments" and same(found.of(s), a / (4 - a**2))


def test_a_list_of_one_instrument_is_that_instrument():
    assert derive(t - t**2, [t]) == derive(t - t**2, t)
    assert comparative_statics([p - t], [p], [t]) == walras.comparative_statics([p - t], [p], t)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Agent(x * y, [x, y], constraint=x + y <= 1), "no condition"),
        (lambda: Agent(x * y, [x, y], constraint=(x + y == 1)), "no condition"),
        (lambda: Agent(x * y, [x, y], constraint=p - 1), "none of the choices"),
        (lambda: Agent(x * y, [x, y], constraint=x - p, multiplier=p), "problem too"),
        (lambda: Agent(x * y, [x, y], multiplier=p), "0 constraints and 1 multipliers"),
        (lambda: Agent(x * y, [x, "y"]), "different sympy symbols"),
        (lambda: Agent(x * y * z, [x, y, z], constraint=[x - y, y - x]).second_order(), "follows"),
        (lambda: Agent(p * x, [x]).second_order(), "false whatever the numbers"),
        (lambda: derive(t - t**2, [t, t]), "each once"),
        (lambda: derive(t - t**2, []), "at least one"),
        (lambda: derive(t - t**2, [t, s]), "not linear in s"),
        (lambda: derive(t + s - (t + s) ** 2, [t, s]), "do not act independently"),
        (lambda: comparative_statics([p - t - s], [p], [t, s]).of(p), "Name the instrument"),
        (lambda: comparative_statics([p - t], [p], t).of(q), "Choose one"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
