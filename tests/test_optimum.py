"""The best policy in small economies, against the closed forms of the textbooks."""

import warnings
from contextlib import nullcontext

import numpy as np
import pytest
from scipy.optimize import brentq

import walras
from walras import InputError, NoEquilibrium, ces, equal
from walras.common.errors import WalrasWarning
from walras.numerics.studies.leakage.optimum import TaxExperiment

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")


def close(value, within=1e-8):
    return pytest.approx(value, rel=within, abs=within)


def polluter(unit=1, **details):
    """Labour makes a dirty good one for one, or is kept as leisure."""
    m = walras.Economy("Pigou")
    labour, good = m.goods("labour", "good")
    tax = m.tax("tax", to="people", **details)
    smoke = 40 * m.sector("factory", outputs={good: 40}, inputs={labour: 40})
    demand = ces({good + tax / unit * labour: 40, labour: 60}, 1)
    m.consumer("people", endowment={labour: 100}, demand=demand)
    m.numeraire(labour)
    return m, smoke


def pigou(harm):
    """The tax is the damage in money, and money buys less as the tax raises the cost of living."""
    return brentq(lambda tax: tax - harm * (1 + tax) ** 0.4, -0.99, 1e3, xtol=1e-14)


def traders(home=(60, 40, 2), abroad=(40, 160, 3), export_tax=False):
    """Each country owns one good. A triple is its purchases of the two, and their elasticity."""
    m = walras.Economy("Two countries")
    wine, cloth = m.goods("wine", "cloth")
    tariff, reply = m.tax("tariff", to="home"), m.tax("reply", to="abroad")
    duty = m.tax("duty", to="home") if export_tax else 0
    ours = ces({wine: home[0], cloth * (1 + tariff): home[1]}, home[2])
    theirs = ces({wine * (1 + duty) * (1 + reply): abroad[0], cloth: abroad[1]}, abroad[2])
    m.consumer("home", endowment={wine: home[0] + abroad[0]}, demand=ours)
    m.consumer("abroad", endowment={cloth: home[1] + abroad[1]}, demand=theirs)
    m.numeraire(cloth)
    return m


def supply_elasticity(own, imports, sigma, price, tariff):
    """Of a CES country's exports, in their own price; `price` is that of its imports in them.

    Imports are endowment / (price + k (price (1 + tariff))^sigma), with k = own / imports.
    """
    kept = own / imports * (price * (1 + tariff)) ** sigma
    return (sigma - 1) * kept / (price + kept)


def curve(objective, start=0, **limits):
    """A model whose one unknown is its setting, so that any curve can be its objective."""
    m = walras.Model()
    a, x = m.parameter("a", value=start, **limits), m.variable("x")
    m.equation("Follows", equal(x, a))
    return m.solve(), objective(x)


def test_pigous_tax_is_the_marginal_damage():
    m, smoke = polluter()
    best = walras.policy(m, "tax", damage=0.3 * smoke).optimum(m.solve())
    assert best["tax"] == close(pigou(0.3))


@pytest.mark.parametrize("unit", [1e-4, 500, 1e7])
def test_the_unit_of_a_tax_does_not_matter(unit):
    m, smoke = polluter(unit=unit)
    best = walras.policy(m, m["tax"], damage=0.3 * smoke).optimum(m.solve())
    assert best["tax"] / unit == close(pigou(0.3))


def test_a_span_is_a_hint_to_a_policy_and_the_range_of_maximise():
    m, smoke = polluter(span=(0, 0.1))
    policy, start = walras.policy(m, "tax", damage=2 * smoke), m.solve()
    assert policy.optimum(start)["tax"] == close(pigou(2))
    with pytest.warns(WalrasWarning, match="tax = 0.1, the edge of the search"):
        assert walras.maximise(start, policy.objective(start), m["tax"])["tax"] == 0.1


def test_a_subsidy_is_found_beside_settings_with_no_equilibrium():
    m, smoke = polluter()
    best = walras.policy(m, "tax", damage=-4 * smoke).optimum(m.solve())
    assert best["tax"] == close(pigou(-4))


def test_the_optimal_tariff_is_one_over_the_elasticity_of_foreign_supply():
    m = traders()
    best = walras.policy(m, "tariff", of="home").optimum(m.solve())
    assert best["tariff"] == close(1 / supply_elasticity(160, 40, 3, best["wine"], 0))


def test_ramseys_taxes_are_inverse_to_the_elasticities():
    m = walras.Economy("Ramsey")
    labour, bread, wine = m.goods("labour", "bread", "wine")
    on_bread, on_wine = m.tax("on_bread", to="state"), m.tax("on_wine", to="state", adjusts=True)
    need = m.parameter("need", value=0)
    m.sector("bakery", outputs={bread: 30}, inputs={labour: 30})
    m.sector("winery", outputs={wine: 20}, inputs={labour: 20})
    with_leisure = ces({wine * (1 + on_wine): 20, labour: 50}, 2)
    demand = ces({bread * (1 + on_bread): 30, with_leisure: 70}, 0.5)
    m.consumer("people", endowment={labour: 100}, demand=demand)
    state = m.consumer("state", endowment={labour: 1}, demand={labour: 1})
    m.equation("Revenue", equal(state, (1 + need) * labour), complements=on_wine)
    m.numeraire(labour)
    best = walras.policy(m, on_bread).optimum(m.solve({"need": 3}))
    assert best["on_bread_revenue"] + best["on_wine_revenue"] == close(3)

    # Compensated elasticities of the nested CES, from the shares of spending at the optimum.
    prices = 1 + np.array([best["on_bread"], best["on_wine"]])
    spent = prices * [30 * best["bakery"], 20 * best["winery"]] / 100
    within = spent[1] / (1 - spent[0])
    compensated = 0.5 * spent - np.array([[0.5, 0], [0, 2 - 1.5 * within]])
    # Ramsey: the taxes cut every compensated demand in the same proportion. Without the cross
    # effects, that is the rule that each tax is inverse to its own elasticity.
    cuts = compensated @ (1 - 1 / prices)
    assert cuts[0] == close(cuts[1]) and best["on_bread"] > best["on_wine"] > 0


def test_ramseys_rule_where_demands_are_independent():
    m = walras.Model("Ramsey, with demands of constant elasticity")
    g = m.set("g", ["bread", "fuel", "wine"])
    eta = m.data("eta", g, value=[0.5, 1.5, 3])
    tax, bought = m.parameter("tax", g, value=0.05), m.variable("bought", g, positive=True)
    m.equation("Demand", equal(bought, (1 + tax) ** -eta))
    raised = m.variable("raised")
    m.equation("Revenue", equal(raised, walras.total(tax * bought, g)))
    worth = walras.total(bought ** (1 - 1 / eta) / (1 - 1 / eta) - bought, g)
    m.welfare(m.define("surplus", value=worth), 1, wedges={"Taxes": (tax, bought)})
    needy = m.swap(fix="raised", free="tax.wine")
    best = walras.policy(needy, [tax["bread"], "tax.fuel"]).optimum(needy.solve({"raised": 0.2}))
    rule = best.array(eta * tax / (1 + tax))
    assert rule == close([rule[0]] * 3) and best["raised"] == 0.2


def markusen():
    """Both countries make steel, with rising costs. Home imports it, and minds all the smoke."""
    m = walras.Economy("Markusen")
    food, steel, imported, ore, mine = m.goods("food", "steel", "imported", "ore", "mine")
    carbon, tariff = m.tax("carbon", to="home"), m.tax("tariff", to="home")
    sold = {steel - carbon / 500 * food: 40}
    ours = m.sector("mill", outputs=sold, inputs=ces({food: 20, ore: 20}, 1))
    theirs = m.sector("rival", outputs={imported: 30}, inputs=ces({food: 20, mine: 10}, 1))
    m.sector("port", outputs={steel: 30}, inputs={imported * (1 + tariff): 30})
    m.consumer("home", endowment={food: 150, ore: 20}, demand=ces({food: 100, steel: 70}, 1))
    m.consumer("abroad", endowment={food: 50, mine: 10}, demand={food: 60})
    m.numeraire(food)
    damage = 0.25 * (40 * ours + 1.5 * 30 * theirs)
    return m, walras.policy(m, [carbon, tariff], of=["home", "mill", "port"], damage=damage)


def test_markusens_carbon_tax_and_tariff():
    m, policy = markusen()
    best = policy.optimum(m.solve())
    harm = 0.25 * best["home_prices"]
    assert best["carbon"] / 500 == close(harm)
    # Foreign supply has an elasticity of 2, the cost share of food over that of the mine.
    assert best["tariff"] == close(1 / 2 + 1.5 * harm / best["imported"])


@pytest.mark.parametrize(
    "between", [(None, 0.6), [(0, np.inf), (0, 0.6)], [None, (None, 0.6)], {"tariff": (0, 0.6)}]
)
def test_bounds_in_each_form(between):
    m, policy = markusen()
    with pytest.warns(WalrasWarning, match="the edge of the search") as said:
        best = policy.optimum(m.solve(), between=between)
    assert best["tariff"] == 0.6 and "tariff = 0.6" in str(said[-1].message)
    if between == (None, 0.6):
        assert best["carbon"] == 0.6
    else:
        assert policy.terms(best)["carbon"].sum() == close(0, 1e-10)


@pytest.mark.parametrize(
    ("between", "message"),
    [
        ([(0, 1)] * 3, "3 pairs for 2 instruments"),
        ({"tarif": (0, 1)}, "Did you mean 'tariff'"),
        ((1, 0), "Say where to look"),
        ((0, np.nan), "Say where to look"),
        ("01", "Say where to look"),
        (3, "Say where to look"),
    ],
)
def test_bad_bounds(between, message):
    m, policy = markusen()
    with pytest.raises(InputError, match=message):
        policy.optimum(m.solve(), between=between)


def test_an_optimum_at_a_declared_limit():
    m, smoke = polluter(at_most=0.2)
    policy = walras.policy(m, "tax", damage=0.3 * smoke)
    with pytest.warns(WalrasWarning, match="tax = 0.2, a bound: a higher tax would do better"):
        assert policy.optimum(m.solve())["tax"] == 0.2
    with pytest.raises(InputError, match="no room"):
        policy.optimum(m.solve(), between=(1, 2))
    m, smoke = polluter(below=0.2)
    with pytest.warns(WalrasWarning, match="may not reach"):
        best = walras.policy(m, "tax", damage=0.3 * smoke).optimum(m.solve())
    assert 0.2 - 1e-7 < best["tax"] < 0.2


def test_an_instrument_that_moves_nothing():
    m, smoke = polluter()
    m.parameter("idle", value=3)
    with pytest.warns(WalrasWarning, match="idle moves nothing"):
        best = walras.policy(m, ["idle", "tax"], damage=0.3 * smoke).optimum(m.solve())
    assert (best["idle"], best["tax"]) == (3, close(pigou(0.3)))


@pytest.mark.slow
def test_a_tariff_on_a_partner_with_no_way_out_rises_without_end():
    m = traders(abroad=(40, 160, 1))
    with pytest.raises(NoEquilibrium, match=r"rises without end as tariff rises"):
        walras.policy(m, "tariff", of="home").optimum(m.solve())


def test_lerner_symmetry_leaves_the_optimum_open():
    m = traders(export_tax=True)
    alone = walras.policy(m, "tariff", of="home").optimum(m.solve())
    with pytest.warns(WalrasWarning, match="not unique.*one of them is redundant"):
        both = walras.policy(m, ["tariff", "duty"], of="home").optimum(m.solve())
    assert (1 + both["tariff"]) * (1 + both["duty"]) == close(1 + alone["tariff"])


@pytest.mark.parametrize("start", [40, 55, 500])
@pytest.mark.slow
def test_a_cap_that_starts_slack_is_tightened(start):
    m = walras.Economy("A cap")
    labour, good, permit = *m.goods("labour", "good"), m.good("permit", price=0)
    cap = m.parameter("cap", value=start, benchmark=40, above=0)
    smoke = 40 * m.sector("factory", outputs={good: 40}, inputs={labour: 40, permit: 40})
    m.consumer(
        "people", endowment={labour: 100, permit: cap}, demand=ces({good: 40, labour: 60}, 1)
    )
    m.numeraire(labour)
    best = walras.policy(m, cap, damage=0.3 * smoke).optimum(m.solve())
    assert best["permit"] == close(pigou(0.3))


@pytest.mark.slow
def test_a_tax_that_shuts_a_sector_is_reported_at_the_least_that_does():
    m = walras.Economy("Coal or wind")
    labour, power = m.goods("labour", "power")
    tax = m.tax("tax", to="people")
    coal = m.sector("coal", outputs={power: 40}, inputs={labour * (1 + tax): 40})
    m.sector("wind", outputs={power: 40}, inputs={labour: 50}, level=0)
    m.consumer("people", endowment={labour: 100}, demand=ces({power: 40, labour: 60}, 1))
    m.numeraire(labour)
    with pytest.warns(WalrasWarning, match="not unique.*higher tax"):
        best = walras.policy(m, tax, damage=30 * coal).optimum(m.solve())
    assert (best["tax"], best["coal"]) == (close(0.25, 1e-6), close(0))


def test_an_optimum_on_a_ridge_of_kinks():
    m = walras.Model()
    a, b, fine = m.parameter("a", value=0.1), m.parameter("b", value=0.1), m.variable("fine")
    m.equation("Fined beyond the circle", fine >= a**2 + b**2 - 1, complements=fine)
    with pytest.warns(WalrasWarning, match="at a kink"):
        best = walras.maximise(m.solve(), -((a - 1) ** 2) - (b - 2) ** 2 - 5 * fine, [a, b])
    assert [best["a"], best["b"]] == close(np.array([1, 2]) / 5**0.5)


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        (lambda x: x**2 - x**4, 0.5**0.5),
        (lambda x: -(x**3) - x**4, -0.75),
        (lambda x: x**3 - x**4, 0.75),
    ],
)
def test_a_stationary_start_that_is_no_maximum(objective, best):
    assert walras.maximise(*curve(objective), ["a"])["a"] == close(best)


@pytest.mark.parametrize(("start", "between"), [(0, None), (8, None), (20, None), (0, (-1e3, 1e3))])
def test_a_laffer_curve_from_where_nothing_is_sold(start, between):
    m = walras.Model()
    tax, sales = m.parameter("tax", value=start), m.variable("sales")
    m.equation("Demand", 1 + tax >= 9 - sales, complements=sales)
    assert walras.maximise(m.solve(), tax * sales, tax, between=between)["tax"] == close(4)


@pytest.mark.parametrize("seed", range(10))
def test_no_neighbour_beats_the_top_of_a_random_kinked_curve(seed):
    k = np.random.default_rng(seed).normal(size=6).tolist()

    def height(x):
        return k[0] * x + k[1] * x**2 + k[2] * x**3 - x**4 / 10 + k[3] * abs(x - k[4])

    with warnings.catch_warnings(action="ignore", category=WalrasWarning):
        best = walras.maximise(*curve(height, start=3 * k[5]), "a")["a"]
    assert height(best + np.linspace(-1e-3, 1e-3, 101)).max() <= height(best) + 1e-8


def test_a_model_in_place_of_a_solution():
    m, _ = polluter()
    with pytest.raises(InputError, match="needs a solution"):
        walras.maximise(m, "people", "tax")
    with pytest.raises(InputError, match="needs a solution"):
        walras.target(m, "people", 1, "tax")


def test_a_saddle_is_left():
    m = walras.Model()
    a, b, x = m.parameter("a", value=0), m.parameter("b", value=0), m.variable("x")
    m.equation("Product", equal(x, a * b))
    best = walras.maximise(m.solve(), x - a**4 - b**4, [a, b])
    assert (abs(best["a"]), best["x"]) == close((0.5, 0.25))


def test_two_finite_bounds_find_the_higher_peak():
    m = walras.Model()
    a, x = m.parameter("a", value=-1), m.variable("x")
    m.equation("Follows", equal(x, a))
    height = m.define("height", value=-(x**4) / 4 + x**3 / 3 + x**2)
    m.welfare(height, 1, others={"Height": (-(x**3) + x**2 + 2 * x, x)})
    policy = walras.policy(m, a)
    assert policy.optimum(m.solve())["a"] == close(-1)
    assert policy.optimum(m.solve(), between=(-3, 3.3))["a"] == close(2)
    assert walras.maximise(m.solve(), height, a, between=(-3, 3.3))["a"] == close(2)


@pytest.mark.parametrize("objective", [lambda x: x, lambda x: -((1 + x**2) ** -3)])
def test_a_rise_without_end(objective):
    with pytest.raises(NoEquilibrium, match="rises without end as a rises"):
        walras.maximise(*curve(objective, start=1), "a", between=(0, None))


def test_a_rise_up_to_where_the_equilibrium_ends():
    m = walras.Model()
    a, x = m.parameter("a", value=0), m.variable("x")
    m.equation("Follows", equal(x, a))
    m.require(x <= 2, "It would burst.")
    with pytest.raises(
        NoEquilibrium, match=r"(?s)keeps rising as a rises, up to a = (1.999|2).*burst"
    ):
        walras.maximise(m.solve(), x, [a])


def test_a_variable_that_is_not_yet_set():
    m = walras.Model()
    tax, sales = m.variable("tax", start=0, lower=0, fixable=True), m.variable("sales", start=400)
    m.equation("Demand", tax >= 400 - sales, complements=sales)
    m.equation("Cap", 1000 - sales >= 0, complements=tax)
    m.welfare(400 * sales - sales**2 / 2, 1, wedges={"Tax": (tax, sales)})
    assert walras.policy(m, tax, damage=150 * sales).optimum(m.solve())["tax"] == close(150)
    with pytest.warns(WalrasWarning, match="tax = 0, a bound"):
        assert walras.policy(m, tax, damage=-sales).optimum(m.solve())["tax"] == 0


def test_a_variant_keeps_its_switches():
    model = walras.load("leakage")
    policy = walras.policy(model, "tax.NOR", of="NOR")
    best = policy.optimum(model.solve({"oba": 1, "capital": "mobile"}))
    assert (best.settings["capital"], best["oba"]) == ("mobile", 1)
    terms = policy.terms(best)["tax.NOR"]
    assert abs(terms.sum()) < 1e-8 * terms.abs().sum()


@pytest.mark.slow
@pytest.mark.parametrize(("scope", "of"), [("regional", "NOR"), ("global", None)])
def test_the_leakage_studys_best_tax_by_its_own_formula_and_by_values(scope, of):
    model = walras.load("leakage")
    trial = TaxExperiment(model, {})
    damage = trial.valuation * walras.total(model["co2"], *model["co2"].domain)
    best = walras.policy(model, "tax.NOR", of=of, damage=damage).optimum(trial.given)["tax.NOR"]
    assert best == close(trial.formula_optimum(scope), 1e-6)
    assert best == close(trial.direct_optimum(scope), 1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_random_quadratics_in_random_units_meet_the_kuhn_tucker_conditions(seed):
    rng = np.random.default_rng(seed)
    m = walras.Model()
    i = m.set("i", ["a", "b", "c", "d"])
    j, root, units = i.alias("j"), rng.normal(size=(4, 4)), 10 ** rng.uniform(-3, 3, 4)
    bowl = m.data("bowl", i, j, value=root @ root.T + 0.1 * np.eye(4))
    pull, unit = m.data("pull", i, value=rng.normal(size=4)), m.data("unit", i, value=units)
    lever, x = m.parameter("lever", i, value=0, at_least=0), m.variable("x", i)
    m.equation("Follows", equal(x, lever / unit))
    gain = walras.total(pull * x, i) - walras.total(bowl * x * x[j], i, j) / 2
    with warnings.catch_warnings(action="ignore", category=WalrasWarning):
        best = walras.maximise(m.solve(), gain, [lever[each] for each in i.labels])
    slopes = best.array(pull - walras.total(bowl * x[j], j))
    assert np.minimum(best.array(x), -slopes) == close(np.zeros(4))


def test_johnsons_tariff_war():
    m = traders()
    players = [walras.policy(m, "tariff", of="home"), walras.policy(m, "reply", of="abroad")]
    war = walras.nash(m.solve(), players)
    price, tariff, reply = war["wine"], war["tariff"], war["reply"]
    assert tariff == close(1 / supply_elasticity(160, 40, 3, price, reply))
    assert reply == close(1 / supply_elasticity(60, 40, 2, 1 / price, tariff))
    assert war["home_welfare"] < 0 < war["abroad_welfare"]  # The large country wins.


def duel():
    """Two players with a lever each, who care for nothing but a damage."""
    m = walras.Model()
    r = m.set("r", ["one", "two"])
    lever, x = m.parameter("lever", r, value=0), m.variable("x", r)
    m.equation("Follows", equal(x, lever))
    m.welfare(m.define("calm", r, value=0), 1)
    return m, x["one"], x["two"]


def players(m, *losses):
    keys = m["lever"].domain[0].labels
    return [
        walras.policy(m, f"lever.{key}", of=key, damage=loss)
        for key, loss in zip(keys, losses, strict=True)
    ]


@pytest.mark.parametrize("shape", [lambda gap: gap**2, abs], ids=["smooth", "kinked"])
def test_a_game_in_which_taking_turns_diverges(shape):
    m, a, b = duel()
    with pytest.warns(WalrasWarning, match="at a kink") if shape is abs else nullcontext():
        found = walras.nash(m.solve(), players(m, shape(a - 1 + 1.5 * b), shape(b - 2 * a)))
    assert found.array("lever") == close([0.25, 0.5], 1e-7)


def test_a_stationary_point_at_which_a_player_does_worst_is_no_equilibrium():
    m, a, b = duel()
    found = walras.nash(m.solve(), players(m, a**4 - a**2, (b - a) ** 2))
    assert abs(found.array("lever")) == close([0.5**0.5] * 2)


def test_a_game_with_bounds():
    m = traders()
    both = [walras.policy(m, "tariff", of="home"), walras.policy(m, "reply", of="abroad")]
    with pytest.warns(WalrasWarning, match="welfare of abroad.*reply = 0.1, the edge"):
        war = walras.nash(m.solve(), both, between={m["reply"]: (0, 0.1)})
    assert war["tariff"] == close(1 / supply_elasticity(160, 40, 3, war["wine"], 0.1))


@pytest.mark.slow
def test_games_that_are_refused_or_have_no_equilibrium():
    m, a, b = duel()
    one, two = players(m, -((a - b) ** 2), (a - b) ** 2)
    with pytest.raises(InputError, match="cannot share an instrument"):
        walras.nash(m.solve(), [one, walras.policy(m, "lever")])
    with pytest.raises(InputError, match="list of policies"):
        walras.nash(m.solve(), one)
    with pytest.raises(NoEquilibrium, match=r"best reply to lever\.two = 0.*without end"):
        walras.nash(m.solve(), [one, two])
    with pytest.raises(NoEquilibrium, match="rounds of best replies"):
        walras.nash(m.solve(), [one, two], between=(0, 1))


def _peak_of(welfare, names):
    m = walras.Model()
    levers, x = [m.parameter(name, value=0) for name in names], m.variable("x", start=10)
    m.equation("Level", walras.equal(x, levers[0] + 10), complements=x)
    found = walras.maximise(m.solve(), welfare(x - 10, *levers[1:]), list(names))
    return [found[name] for name in names]


@pytest.mark.slow
def test_a_saddle_with_no_curvature_is_left_along_a_diagonal():
    peak = _peak_of(lambda t, u, v: t * u * v - t**4 - u**4 - v**4, "tuv")
    assert np.abs(peak) == pytest.approx([0.25] * 3)


@pytest.mark.slow
def test_a_narrow_ridge_has_its_peak():
    peak = _peak_of(lambda t, u: -1e7 * (t - u) ** 2 - (t + u - 2) ** 2, "tu")
    assert peak == pytest.approx([1, 1], abs=1e-5)
