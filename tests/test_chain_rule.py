"""Abstract functions are differentiated through every argument."""

import copy
import random

import pytest
import sympy

import walras
from walras import Agent, InputError, comparative_statics, function, sign
from walras.theory.derivation import Formula
from walras.theory.symbols import Smooth, partial

p, t, x, y, c = sympy.symbols("p t x y c")
supply = function("S", p)
PLACES = sympy.symbols("z:3", cls=sympy.Dummy)


def form(head, count):
    """A concrete function to stand for an abstract one, in which every argument matters."""
    draw = random.Random(f"{head}{count}")
    mixed = sum(draw.randint(1, 4) * z for z in PLACES[:count])
    return sympy.sin(mixed) + sympy.Mul(*PLACES[:count]) + PLACES[0] ** 2


def concrete(expression):
    """Each abstract value and derivative written out, by sympy's own differentiation."""
    written = {}
    for each in expression.atoms(Smooth):
        body = form(each.head, len(each.arguments))
        for slot in each.slots:
            body = body.diff(PLACES[slot])
        written[each] = body.xreplace(dict(zip(PLACES, map(concrete, each.arguments))))  # noqa: B905
    return expression.xreplace(written)


def random_expression(draw, depth):
    if depth == 0:
        return draw.choice([p, t, x])
    a, b = random_expression(draw, depth - 1), random_expression(draw, draw.randrange(depth))
    nested = [function("f", a), function("g", a, b), function("g", a, a), function("h", b, 2, a)]
    return draw.choice([a + b, a * (1 + b), sympy.exp(a / 9), *nested])


@pytest.mark.parametrize("seed", range(12))
def test_derivatives_agree_with_plain_sympy(seed):
    draw = random.Random(seed)
    expression = function("F", random_expression(draw, 2), random_expression(draw, 1))
    point = {each: sympy.Float(draw.uniform(0.1, 0.9)) for each in (p, t, x)}
    ours, theirs = expression, concrete(expression)
    for variable in draw.choices(sorted(theirs.free_symbols, key=str), k=2):
        ours, theirs = partial(ours, variable), theirs.diff(variable)
        assert float(concrete(ours).xreplace(point)) == pytest.approx(float(theirs.xreplace(point)))


@pytest.mark.parametrize(
    "demand",
    [function("D", p + t), function("D", p * (1 + t)), function("D", p, function("I", t))],
)
def test_comparative_statics_agree_with_the_implicit_function_theorem(demand):
    ours = concrete(comparative_statics([demand - supply], [p], t).result)
    gap, point = concrete(demand - supply), {p: 0.7, t: 0.2}
    assert float(ours.subs(point)) == pytest.approx(float((-gap.diff(t) / gap.diff(p)).subs(point)))
    assert copy.deepcopy(demand.marginal(t)) == demand.marginal(t) != 0


def test_a_tax_inside_demand_lowers_the_producers_price():
    demand = function("D", p + t)
    slope = demand.marginal(p + t)
    moved = comparative_statics([walras.equal(demand, supply)], [p], t).result
    assert sympy.cancel(moved - slope / (supply.marginal(p) - slope)) == 0
    assert sign(moved, [demand.marginal(p) < 0, supply.marginal(p) > 0]).verdict == "negative"
    with pytest.raises(InputError, match=r"no argument of D.*p \+ t"):
        demand.marginal(p + 2 * t)


def test_a_slope_is_rewritten_through_the_chain_rule_or_its_waste_is_told():
    demand = function("D", p * (1 + t))
    slopes = {demand.marginal(p): -x, supply.marginal(p): y}
    moved = comparative_statics([demand - supply], [p], t, slopes=slopes).result
    assert sympy.cancel(moved + x * p / (1 + t) / (x + y)) == 0
    with pytest.warns(UserWarning, match="unused"):
        comparative_statics([demand - supply], [p], t, slopes={supply.marginal(t): y})


def test_an_agent_may_choose_inside_an_argument():
    """A Cournot firm sells x at the price P(x + y). The best subsidy removes its markup."""
    price = function("P", x + y)
    firm = Agent((price + t - c) * x, [x])
    (condition,) = firm.conditions().values()
    assert sympy.expand(condition - (price + t - c + x * price.marginal(x + y))) == 0
    utility = function("u", x + y)
    buyer = walras.Constraint(
        "demand", {utility.marginal(x): utility.marginal(x) - price}, in_levels=True
    )
    pricing = walras.Constraint("pricing", {price: condition}, in_levels=True)
    best = walras.derive(utility - c * x, t, constraints=[buyer, pricing], constants=[c, y]).result
    assert sympy.expand(best + x * price.marginal(x)) == 0


def test_a_symbol_that_only_looks_like_another_is_refused():
    twin = sympy.Symbol("t", positive=True)
    for call in (
        lambda: comparative_statics([p - t], [p], twin),
        lambda: walras.derive(t - t**2, twin),
        lambda: function("D", t).marginal(twin),
    ):
        with pytest.raises(InputError, match="two different symbols named 't'"):
            call()
    with pytest.warns(UserWarning, match="No condition holds the instrument c"):
        comparative_statics([p - t], [p], c)
    with pytest.raises(InputError, match="sympy symbol or expression"):
        function("D", "p")


def test_one_function_at_two_points_prints_as_two():
    lifetime = function("u", x) + c * function("u", y)
    assert str(Formula(p, lifetime)) == "p = u(x) + u(y)*c"
    assert str(Formula(p, function("u", x))) == "p = u"


def test_a_symbol_counts_in_every_argument_that_holds_it():
    utility = function("U", x, 1 - x)
    assert utility.marginal(x) == utility.marginal(place=1) - utility.marginal(1 - x)


def test_a_curvature_too_long_to_sign_is_left_open():
    utility = function("U", x, y - (p + t) * x)
    found = walras.derive(utility + t * x, t, agents=[Agent(utility, [x])], constants=[y, p])
    assert "a maximum is assumed" in str(found)


def test_a_result_and_its_sign_tell_two_points_apart():
    now, later = function("v", x), function("v", y)
    result = walras.comparative_statics([p * (now - later) - t], [p], t).result
    for shown in (str(result), repr({p: result}), str(sympy.Matrix([result]))):
        assert "v(x)" in shown and "v(y)" in shown
    assert all(rf"v{{\left({each}\right)}}" in sympy.latex(result) for each in "xy")
    assert str(now.marginal(x) * later) in ("v(y)*v_x(x)", "v_x(x)*v(y)")
    assert "assumed: v(x) > v(y)" in str(walras.sign(result, [now > later]))
    assert "assumed: v(y) < 0" in str(walras.sign(result, [now > 0, later < 0]))
    assert str(now.marginal(x) / now) == "v_x/v" and sympy.latex(now) == "v"


def test_the_functions_of_sympy_give_the_same_results():
    def results(demand, supply, slope):
        buyer = Agent(demand(x) - (p + t) * x, [x])
        market = walras.Constraint("supply", {p: x - supply(p)})
        return (
            walras.comparative_statics([demand(p + t) - supply(p)], [p], t).result,
            walras.comparative_statics([slope(demand(2 * x), x) - t], [x], t).result,
            walras.derive(buyer.objective + t * x, t, agents=[buyer], constraints=[market]).result,
            walras.sign(function("S", p).marginal(p), [slope(supply(p), p) > 0]).verdict,
        )

    theirs = results(sympy.Function("D"), sympy.Function("S"), sympy.diff)
    ours = results(
        lambda z: function("D", z), lambda z: function("S", z), lambda f, z: f.marginal(z)
    )
    assert theirs == ours and theirs[-1] == "positive"
