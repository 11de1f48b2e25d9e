import random

import pytest
import sympy

import walras
from walras import Agent, Channel, Constraint, InputError, Premise, equal, function, sign

q, p, t, c, a, b, mu, epsilon, delta = sympy.symbols("q p t c a b mu epsilon delta")
u = function("u", q)


@pytest.mark.parametrize(
    ("utility", "cost"), [(u, function("C", q)), (a * sympy.log(q), b * q**2), (u, b * q**3)]
)
def test_the_pigouvian_tax_with_abstract_or_concrete_functions(utility, cost):
    derived = walras.derive(
        utility - cost - delta * q,
        t,
        agents=[Agent(utility - (p + t) * q, [q]), Agent(p * q - cost, [q])],
        constants=[a, b, delta],
        channels=[Channel("b", "Damage", [delta])],
    )
    assert derived.result == delta
    assert [term.key for term in derived.terms] == ["a", "b"]
    for shown in (str(derived), derived.latex(), derived._repr_markdown_()):
        assert "envelope" in shown and "Damage" in shown


def test_the_optimal_tariff():
    supply = function("S", p)
    slope = supply.marginal(p)
    constraints = [
        Constraint("supply", {q: q - supply}),
        Constraint("elasticity", {slope: slope - epsilon * q / p}, in_levels=True),
    ]
    importer = Agent(u - (1 + t) * p * q, [q])
    assert (
        walras.derive(u - p * q, t, agents=[importer], constraints=constraints).result
        == 1 / epsilon
    )


def test_the_ramsey_rule():
    demand = function("D", p)
    slope = demand.marginal(p)
    constraints = [
        Constraint("demand", {q: q - demand}),
        Constraint("price", {p: p - c - t}),
        Constraint("elasticity", {slope: slope + epsilon * q / p}, in_levels=True),
    ]
    agents, welfare = [Agent(u - (c + t) * q, [q])], u - c * q + mu * t * q
    derived = walras.derive(welfare, t, agents=agents, constraints=constraints, constants=[c, mu])
    assert sympy.simplify(derived.result / p - mu / ((1 + mu) * epsilon)) == 0


def test_incidence_falls_on_the_inelastic_side():
    demand, supply = function("D", p), function("S", c)
    slopes = {demand.marginal(p): -a * q / p, supply.marginal(c): b * q / p}
    derived = walras.comparative_statics([demand - supply, p - c - t], [p, c], t, slopes=slopes)
    assert derived.result == b / (a + b)
    with pytest.raises(InputError, match="do not fix"):
        walras.comparative_statics([p - c, 2 * p - 2 * c], [p, c], t)


@pytest.mark.parametrize(
    ("expression", "premises", "verdict"),
    [
        (a * b, [a > 0, b < 0], "negative"),
        (a - c, [a > b, b >= c], "positive"),
        (a - b, [equal(a, b)], "zero"),
        (a**2 - 2 * a * b + b**2, [], "non-negative"),
        (a * c - b * c, [a <= b, c > 0], "non-positive"),
        (sympy.log(a), [a > 1], "positive"),
        (1 / a, [a >= 0], "ambiguous"),
        (sympy.sqrt(a), [], "ambiguous"),
        (a + b, [a > 0, b < 0], "ambiguous"),
    ],
)
def test_signs(expression, premises, verdict):
    assert sign(expression, premises).verdict == verdict


def test_a_sign_gives_only_the_premises_that_it_needs_or_one_that_it_lacks():
    needed = Premise(a > 0, "needed")
    assert sign(2 * a, [b > 0, needed]).because == (needed,)
    assert Premise(b > 0) in sign(a * b, [needed]).settled_by


@pytest.mark.parametrize("premises", [[a > b, b > c, c >= a], [a > 0, b > 0, a * b < 0]])
def test_contradictory_premises_are_named(premises):
    with pytest.raises(InputError, match="contradict") as caught:
        sign(a, [t > 0, *premises])
    assert all(str(each) in str(caught.value) for each in premises)
    assert "t > 0" not in str(caught.value)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_sign_is_contradicted_by_numbers_that_satisfy_its_premises(seed):
    draw, decided = random.Random(seed), 0

    def expression(depth):
        if depth == 0:
            return draw.choice([a, b, c, a, b, c, sympy.Integer(draw.randint(1, 2))])
        x, y = expression(depth - 1), expression(draw.randrange(depth))
        return draw.choice([x + y, x - y, x * y, x * y, x**2])

    for _ in range(40):
        point = {each: sympy.Integer(draw.randint(-2, 2)) for each in (a, b, c)}
        premises = []
        for gap in (a, b, expression(1), expression(2), expression(2)):
            value = gap.xreplace(point)
            true = (
                [sympy.Gt, sympy.Ge]
                if value > 0
                else [sympy.Lt, sympy.Le]
                if value
                else [sympy.Eq, sympy.Ge]
            )
            premises.append(draw.choice(true)(gap, 0, evaluate=False))
        target = expression(2)
        found = sign(target, premises)
        assert sympy.sign(target.xreplace(point)) in found.possible, (target, premises)
        decided += found.verdict != "ambiguous"
    assert decided > 15


def test_an_inequality_signs_a_product():
    b, d, e, s = sympy.symbols("b d e s", positive=True)
    assert walras.sign(b * e - b * s - d * s, [e <= s]).verdict == "negative"
    assert walras.sign(b * e - b * s - d * s, [e >= s]).verdict == "ambiguous"
    assert walras.sign(b * e - b * s + d * s, [e <= s]).verdict == "ambiguous"
