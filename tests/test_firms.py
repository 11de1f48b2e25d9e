"""Imperfect competition, against closed forms and known optima."""

import copy

import numpy as np
import pandas as pd
import pytest
import sympy
from pytest import approx
from scipy.optimize import brentq

import walras
from tests.test_policy import adds_up
from tests.test_printing import count_of_faithful_lines
from walras import InputError, ces, equal, textbook, total
from walras.toolkit.diagrams.diagram import scene_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def balanced_trade(seed, count=3):
    """Not symmetric, and with no trade between the first two countries."""
    flows = np.random.default_rng(seed).uniform(5, 20, (count, count))
    flows = flows + flows.T + 60 * np.eye(count) + 3 * np.roll(np.eye(count), 1, axis=0)
    flows[0, 0] += flows[0, 1]
    flows[1, 1] += flows[0, 1]
    flows[[0, 1], [1, 0]] -= flows[0, 1]
    names = [f"C{n}" for n in range(count)]
    return pd.DataFrame(flows, names, names)


def dixit_stiglitz(sigma=4, outside=0, taste=1):
    """With a tax on each of the two costs. A `taste` of 1 is that of the CES form itself."""
    m = walras.Economy("Dixit and Stiglitz")
    x, labour = m.goods("x", "labour")
    on_entry, on_sales = m.tax("on_entry", to="home"), m.tax("on_sales", to="home")
    cost = m.parameter("cost", value=1)
    firms = m.firms("firms", fixed={labour * (1 + on_entry): cost * 100 / sigma}, number=50)
    markup = m.markup("markup", to=firms, value=1 / sigma)
    sold = x * (1 - on_sales) * (1 - markup)
    m.sector("make", outputs={sold: 100}, inputs={labour: 100 - 100 / sigma})
    demand = ces([ces({x: 100}, sigma, varieties=firms**taste), {labour: outside}], 1)
    owned = {labour: (100 + outside) * m.parameter("size", value=1)}
    m.consumer("home", endowment=owned, demand=demand)
    m.numeraire(labour)
    return m


@pytest.mark.parametrize("size", [0.1, 1, 2.5, 40])
def test_cournot_with_entry_has_firms_as_the_root_of_the_market(size):
    found, n = textbook.cournot().solve({"size": size}), 5 * size**0.5
    assert found["firms"] == approx(n) and found["x"] == approx(0.8 * n / (n - 1))
    assert found["firms_profit"] == approx(0, abs=1e-7)


@pytest.mark.parametrize("n", [1.2, 2, 5, 12])
def test_cournot_without_entry_pays_its_profit_or_loss_to_the_owner(n):
    found = textbook.cournot(entry=False).solve({"firms": n})
    income = (200 - 4 * n) / (1 - 0.5 / n)
    assert found["x"] == approx(0.8 * n / (n - 1)) and found["household"] == approx(income)
    assert found["firms_profit"] == approx(income / 2 / n - 4 * n, abs=1e-7)


def test_the_best_subsidy_undoes_the_markup():
    m = textbook.cournot(entry=False)
    policy = walras.policy(m, "subsidy")
    assert sympy.cancel(policy.derivation.result - m["markup"] / (1 - m["markup"])) == 0
    best = policy.optimum(m.solve({"firms": 3}))
    assert best["subsidy"] == approx(1 / 2) and best["x"] == approx(0.8)
    both = walras.policy(m, ["subsidy", "firms"])
    table = adds_up(both, m.solve({"subsidy": 0.1}), lambda x: 200 * x["household_utility"])
    assert table.loc["Fixed costs", "firms"] < 0 < table.loc["Profit", "firms"]


def test_markups_that_follow_market_shares():
    """Unequal Cournot rivals under unit-elastic demand: p = the sum of costs over n - 1."""
    m = walras.Economy()
    f = m.set("f", ["big", "mid", "small"], "firm")
    share = m.data("share", f, value=[0.5, 0.3, 0.2])
    (x, labour), skill = m.goods("x", "labour"), m.productivity("skill", f)
    markup = m.markup("markup", f, to="owner", value=share, adjusts=True)
    inputs = {labour / skill: 100 * share * (1 - share)}
    m.sector("make", f, outputs={x * (1 - markup): 100 * share}, inputs=inputs)
    sold = m["make_sells_x"]
    m.equation("Cournot", equal(markup, sold / total(sold, f)), complements=markup)
    m.consumer("owner", demand=ces({x: 19, labour: 19}, 1))
    m.consumer("worker", endowment={labour: 162}, demand=ces({x: 81, labour: 81}, 1))
    m.numeraire(labour)
    found, costs = m.solve({"skill.small": 1.2}), np.array([0.5, 0.7, 0.8 / 1.2])
    assert found["x"] == approx(costs.sum() / 2)
    assert found.array("markup") == approx(1 - costs / found["x"])
    shut = m.solve({"skill.small": 0.5})
    assert shut["make.small"] == 0 and shut["x"] == approx(1.2)
    policy = walras.policy(m, "skill.small", of="owner")
    assert "Profit from others" in adds_up(policy, found, lambda s: 38 * s["owner_utility"]).index
    split = walras.equivalent_variation(m.solve(), {"skill.small": 1.2})
    assert split.loc["worker", "Profit"] == 0 > split.loc["owner", "Profit"]
    assert split["Unexplained"].abs().max() < 1e-7


@pytest.mark.parametrize("sigma", [1.05, 2, 7])
def test_krugman_grows_by_variety_at_a_fixed_scale(sigma):
    found = textbook.krugman({"world": {"world": 100}}).solve({"size": 1.5, "sigma": sigma})
    assert found["firms.world"] == approx(1.5) and found["scale.world"] == approx(1)
    assert found["household_utility.world"] == approx(1.5 ** (sigma / (sigma - 1)))


def test_krugman_pays_the_larger_country_more():
    found = textbook.krugman().solve({"size.home": 3})

    def surplus(w):
        imports = 3 * 20 * w**-3 / (3 * 80 + 20 * w**-3)
        return w * 3 * 20 / (3 * 20 + 80 * w**-3) - imports

    assert found["labour.abroad"] == approx(brentq(surplus, 0.1, 1))


@pytest.mark.parametrize(("build", "elasticity"), [(textbook.krugman, 2.5), (textbook.melitz, 6)])
def test_the_trade_elasticity_and_the_gains_from_trade(build, elasticity):
    """Arkolakis, Costinot and Rodriguez-Clare (2012), in unequal countries with an empty cell."""
    sales = balanced_trade(1)
    m, given = build(sales), {"sigma": 3.5, **({"shape": 6} if build is textbook.melitz else {})}
    before = m.solve(given)
    assert before.array("household_utility") == approx(1)
    for cost in (0.85, 1.6):
        after = m.solve({**given, "trade_cost": cost})
        shares = after.array("home_share") / before.array("home_share")
        assert after.array("household_utility") == approx(shares ** (-1 / elasticity))
        assert after.array("firms" if build is textbook.krugman else "entrants") == approx(1)
    home = build().solve({**given, "trade_cost": 1.3})["home_share.home"]
    assert (1 - home) / home == approx(20 / 80 * 1.3**-elasticity)


@pytest.mark.parametrize(("tau", "sigma", "k"), [(0.8, 4, 5), (1.5, 2.5, 3), (1.1, 5, 4.2)])
def test_melitzs_cut_offs(tau, sigma, k):
    """From the paper's own two conditions, with fixed costs alike at home and abroad."""
    found = textbook.melitz().solve({"trade_cost": tau, "sigma": sigma, "shape": k})
    iceberg = 4 ** (1 / k) * tau
    # Free entry: the chances of selling in each market have a constant sum, here a half.
    cutoff = ((1 + iceberg**-k) / 0.5) ** (1 / k)
    assert found["cutoff.home.home"] == approx(cutoff)
    assert found["cutoff.home.abroad"] == approx(iceberg * cutoff)
    assert found["household_utility.home"] == approx(cutoff / 0.4 ** (-1 / k))
    with pytest.raises(InputError, match="above sigma - 1"):
        found.changed({"shape": sigma - 1})


@pytest.mark.parametrize("build", [textbook.krugman, textbook.melitz])
def test_the_best_tariff_of_gros_and_its_twin_with_selection(build):
    """Gros (1987); with Pareto draws, Felbermayr, Jung and Larch (2013)."""
    m = build()
    best = walras.policy(m, "tariff.home", of="home").optimum(m.solve({"size.abroad": 2}))
    elasticity = 4 - 1 if build is textbook.krugman else 5 * 4 / (4 - 1) - 1
    assert best["tariff.home"] == approx(1 / (elasticity * best["home_share.abroad"]))


@pytest.mark.parametrize("of", [None, "C2", ["C0", "C1"], ["household.C2"]])
def test_melitzs_terms_add_up(of):
    sales = balanced_trade(2)
    m, weights = textbook.melitz(sales), sales.sum(axis=0)
    inside = sales.index if of is None else ["C0", "C1"] if of == ["C0", "C1"] else ["C2"]
    policy = walras.policy(m, ["tariff.C2", "trade_cost", "size.C0"], of=of)
    table = adds_up(
        policy,
        m.solve({"tariff": 0.1, "size.C1": 1.3}),
        lambda x: (weights * x["household_utility"])[inside].sum(),
    )
    if of != ["household.C2"]:
        assert {"Profit", "Fixed costs", "Variety", "Selection"} <= set(table.index)
        assert "not closed" not in str(policy)
    split = walras.equivalent_variation(m.solve(), {"trade_cost": 0.9}) if of is None else None
    assert split is None or (split["Variety"].all() and split["Unexplained"].abs().max() < 1e-7)


def test_dixit_stiglitz_entry_is_efficient_only_with_its_own_taste_for_variety():
    m = dixit_stiglitz()
    policy = walras.policy(m, "on_entry")
    terms = policy.terms(m.solve())["on_entry"]
    assert terms["Variety"] == approx(-terms["Profit"] - terms["Fixed costs"])
    assert terms["Variety"] < -1
    assert policy.optimum(m.solve({"on_entry": 0.3}))["on_entry"] == approx(0, abs=1e-7)
    # Benassy (1996): with half the taste, the best number is (1/6) / (1 + 1/6) of labour over f.
    m = dixit_stiglitz(taste=0.5)
    assert walras.policy(m, "on_entry").optimum(m.solve())["firms"] == approx(200 / 7)
    m = dixit_stiglitz(outside=100)
    best = walras.policy(m, ["on_entry", "on_sales"]).optimum(m.solve())
    assert [best["on_entry"], best["on_sales"]] == approx([0, -1 / 3], abs=1e-6)


def test_a_lone_consumers_gain_has_named_sources_and_no_rest():
    m, shocks = dixit_stiglitz(outside=50), {"on_entry": 0.2, "on_sales": -0.1, "cost": 0.8}
    split = walras.equivalent_variation(m.solve(), {**shocks, "size": 1.3}).loc["home"]
    assert min(split[["Profit", "Variety", "Technology", "Endowments"]]) > 0 > split["Fixed costs"]
    assert split["Unexplained"] == approx(0, abs=1e-7)
    adds_up(walras.policy(m, [*shocks, "size"]), m.solve(shocks), lambda x: 150 * x["home_utility"])


def test_external_economies_and_the_subsidy_that_pays_for_them():
    m = walras.Economy()
    (x, labour), subsidy = m.goods("x", "labour"), m.tax("subsidy", to="home")
    tfp = m.productivity("tfp", adjusts=True)
    make = m.sector("make", outputs={x * (1 + subsidy): 50}, inputs={labour / tfp: 50})
    m.equation("External economies", equal(tfp, make**0.2), complements=tfp)
    owned = {labour: 100 * m.parameter("size", value=1)}
    m.consumer("home", endowment=owned, demand=ces({x: 50, labour: 50}, 1))
    m.numeraire(labour)
    assert m.solve({"size": 2})["make"] == approx(2 ** (1 / 0.8))
    policy = walras.policy(m, "subsidy")
    assert policy.optimum(m.solve())["subsidy"] == approx(0.2 / 0.8)
    table = adds_up(policy, m.solve({"subsidy": 0.1}), lambda s: 100 * s["home_utility"])
    split = walras.equivalent_variation(m.solve(), {"subsidy": 0.1}).loc["home"]
    assert table.loc["External economies", "subsidy"] > 0 and split["External economies"] > 0
    assert split["Unexplained"] == approx(0, abs=1e-7)
    with pytest.raises(InputError, match="productivity that adjusts"):
        walras.diagram(m.solve(), "market", {"subsidy": 0.1})


@pytest.mark.parametrize("seed", range(2))
def test_industries_with_inputs_taxes_and_foreign_owners_add_up(seed):
    random, m = np.random.default_rng(seed), walras.Economy()
    g, h = m.set("g", ["a", "b", "none"]), m.set("h", ["north", "south"])
    j, made = g.alias("j"), np.append(random.uniform(50, 150, 2), 0)
    sales, count = m.data("sales", g, value=made), m.data("count", g, value=[4, 5, 1])
    p, labour, vat = m.good("p", g), m.good("labour"), m.tax("vat", g, to="people.north")
    half = m.parameter("half", value=0.5)
    owners = {"people.north": half, "people.south": 1 - half}
    fixed = ces({labour * (1 + m.tax("fee", to="people.south")): sales / 20, p: sales / 20}, 0.5)
    firms = m.firms("firms", g, fixed=fixed, number=count, owner=owners)
    markup = m.markup("markup", g, to=firms, value=0.2 * count / firms)
    bought = ces({p[j]: 0.25 * sales * sales[j] / made.sum()}, 3, over=j, varieties=firms[j])
    inputs = ces([bought, {labour: 0.55 * sales}], 0.6)
    m.sector("make", g, outputs={p * (1 - markup) * (1 - vat): sales}, inputs=inputs)
    demand = ces({p + m.tax("duty", h, to="people"): 0.35 * sales}, 2, over=g, varieties=firms)
    m.consumer("people", h, endowment={labour: 0.3 * made.sum()}, demand=demand)
    m.numeraire(labour)
    assert walras.diagnose(m)["Benchmark"].passed
    found = m.solve({"vat": 0.1, "fee": 0.2, "duty.north": 0.1, "firms.a": 3})
    assert found["vat_revenue.a"] == approx(0.1 * found["p.a"] * found["make_sells_p.a"])
    for of, weights in ((None, [1, 1]), (["people.north", "make.a"], [1, 0])):
        worth = 0.35 * made.sum() * np.array(weights)
        policy = walras.policy(m, ["vat.a", "fee", "firms.b", "half"], of=of)
        adds_up(policy, found, lambda x, worth=worth: worth @ x.array("people_utility"))
    market = scene_of(found, "market", {"fee": 0.3}).shapes
    bands = sum(
        market[x].value for x in ("fixed costs", "profit", "loss", "revenue") if x in market
    )
    (quantity, paid), (_, cost) = (market[name].points[0] for name in ("buyers", "cost"))
    assert bands == approx(quantity * (paid - cost))
    shapes = scene_of(found, "flows").shapes
    for name in (each.removesuffix(" pays") for each in shapes if each.endswith(" pays")):
        assert shapes[f"{name} pays"].value == approx(shapes[f"{name} receives"].value)


def home_market():
    """Krugman's two countries by hand, with a free good that fixes wages at 1."""
    m = walras.Model()
    r = m.set("r", ["big", "small"])
    s, sigma = r.alias("s"), m.parameter("sigma", value=3)
    spending, n = m.parameter("spending", r, value=1), m.variable("n", r, lower=0)
    p, weight = m.parameter("p", r, value=1), m.data("weight", r, s, value=[[3, 1], [1, 3]])
    index = m.define("index", s, value=ces({p: weight}, sigma, over=r, varieties=n))
    sold = total(spending[s] / index * m.demand(index, p) / n, s)
    m.equation("Free entry", sympy.S.One >= p * sold, complements=n)
    return m


def test_variety_by_hand_gives_the_home_market_effect_and_its_corner():
    m = home_market()
    for big in (1.5, 2.9, 3.5):
        share = min((big / (1 + big) * (1 + 1 / 3) - 1 / 3) / (1 - 1 / 3), 1)
        found = m.solve({"spending.big": big})
        assert found.array("n") == approx([share * (1 + big), (1 - share) * (1 + big)], abs=1e-8)
    found = m.solve({"spending.big": 1.5})
    slope = found[m.demand(m["index.big"], m["n.big"])]
    assert slope == approx(-0.5 * 0.75 * found["index.big"] ** 3)
    assert count_of_faithful_lines(m) == 2
    assert copy.deepcopy(m).solve({"spending.big": 1.5})["n.big"] == approx(1.75)
    exact = found.derivative("spending.big")["n.big"] * 1.5 / found["n.big"]
    assert walras.hat_algebra(found, "n.big", "spending.big").values == approx([exact])
    with pytest.raises(InputError, match="needs an elasticity above 1"):
        m.solve({"sigma": 1})
    with pytest.raises(InputError, match="this model has love of variety"):
        walras.diagram(found, "lerner")


def test_an_industry_in_blocks_can_leave_a_country_and_come_back():
    m = walras.Economy()
    r = m.set("r", ["big", "small"])
    s, size = r.alias("s"), m.parameter("size", r, value=1)
    flows = m.data("flows", r, s, value=[[15, 5], [5, 15]])
    p, labour = m.good("p", r), m.good("labour")
    n = m.firms("n", r, fixed={labour: 5})
    sold = p * (1 - m.markup("markup", r, to=n, value=0.25))
    m.sector("make", r, outputs={sold: 20}, inputs={labour: 15})
    demand = ces([ces({p[s]: flows[s, r]}, 4, over=s, varieties=n[s]), {labour: 80}], 1)
    m.consumer("home", r, endowment={labour: 100 * size}, demand=demand)
    m.numeraire(labour)
    found = m.solve()
    for big in (2.9, 3.2, 20, 1.5, 0.2, 1):
        found, theirs = found.changed({"size.big": big}), np.clip(1.5 * big - 0.5, 0, 1 + big)
        assert found.array("n") == approx([theirs, 1 + big - theirs], abs=1e-7)
    policy = walras.policy(m, "size.big", of="big")
    adds_up(policy, m.solve({"size.big": 4}), lambda x: 100 * x["home_utility.big"])


def test_varieties_of_some_inputs_with_a_price_that_is_a_product():
    m = walras.Model()
    p, q, t, n = (
        m.parameter(name, value=x) for name, x in zip("pqtn", (1, 2, 0.5, 3), strict=True)
    )
    cost = ces({p * (1 + t): 30, q: 70}, 2, varieties={p: n})
    m.equation("Cost", equal(m.variable("c"), cost))
    found, index = m.solve(), 1 / (0.3 * 3 / 1.5 + 0.7 / 2)
    assert found["c"] == approx(index)
    assert found[m.demand(cost, p * (1 + t))] == approx(0.3 * 3 * (index / 1.5) ** 2)
    assert "varieties n" in str(cost.tree())


@pytest.mark.parametrize(
    ("quota", "price", "beyond"), [(80, 1.1, False), (30, None, False), (10, 1.6, True)]
)
def test_a_tariff_rate_quota_in_each_regime(quota, price, beyond):
    m = textbook.tariff_rate_quota()
    found = m.solve({"quota": quota})
    # A fifth of income goes on sugar, and other goods are what imports leave of 440.
    if price is None:
        price = (440 - quota) / 4 / (40 + quota)
    imports = (440 - 160 * price) / (4 * price + 1)
    assert [found["sugar"], found["imports"]] == approx([price, imports])
    assert found["rent"] == approx((price - 1.1) * quota, abs=1e-8)
    assert found["low_tariff_revenue"] == approx(0.1 * min(imports, quota))
    assert found["high_tariff_revenue"] == approx(0.6 * (imports - quota) * beyond)
    policy = walras.policy(m, "quota" if quota < imports + 1e-6 else "low_tariff")
    adds_up(policy, found, lambda x: 500 * x["household_utility"])


@pytest.mark.parametrize("price", [0, 0.2])
def test_a_permit_taken_off_an_outputs_price_is_used(price):
    def mining(on_output):
        m = walras.Economy()
        sand, labour, permit = m.good("sand"), m.good("labour"), m.good("permit", price=price)
        inputs = {labour: 50 * (1 - price)} | ({} if on_output else {permit: 50})
        m.sector("dig", outputs={sand - permit * on_output: 50}, inputs=inputs)
        owned = {labour: 100 - 50 * price, permit: m.parameter("cap", value=50)}
        m.consumer("home", endowment=owned, demand=ces({sand: 50, labour: 50}, 0.7))
        m.numeraire(labour)
        return m

    m = mining(1)
    found = m.solve({"cap": 40})
    assert found["dig_sells_sand"] == approx(40)
    assert found["permit"] == approx(mining(0).solve({"cap": 40})["permit"])
    table = adds_up(walras.policy(m, "cap"), found, lambda x: 100 * x["home_utility"])
    assert table.loc["Price of permit", "cap"] > 0


def test_hat_algebra_gives_the_textbook_formulas():
    assert walras.hat_algebra(textbook.cournot(), "firms", "size").values == approx([0.5])
    m = textbook.krugman({"world": {"world": 100}})
    algebra = walras.hat_algebra(m, ["firms.world", "household_prices.world"], "size.world")
    assert algebra.values == approx([1, -1 / 3]) and algebra.result == 1


@pytest.mark.slow
def test_claims_are_proved_and_refuted():
    m = textbook.cournot()
    cheaper = walras.Claim(m, walras.slope(m["x"], "size") < 0, ranges={"size": (0.5, 4)})
    assert cheaper.check(8, progress=False).status == "proved"
    m = textbook.melitz()
    ranges = {"trade_cost": (0.8, 1.5), "shape": (4, 8)}
    weaker = walras.Claim(m, walras.slope(m["cutoff.home.home"], "trade_cost") > 0, ranges=ranges)
    assert weaker.check(8, progress=False).status == "false"


@pytest.mark.parametrize("kind", ["edgeworth", "ppf", "lerner", "offer"])
def test_a_diagram_of_competition_does_not_fit(kind):
    with pytest.raises(InputError, match=r"not fit.*constant returns.*markups.*fits: market, fl"):
        walras.diagram(textbook.cournot().solve(), kind)


def test_an_unbalanced_industry_is_named():
    m = walras.Economy()
    g, (x, labour) = m.set("g", ["a", "b"]), m.goods("x", "labour")
    firms = m.firms("firms", g, fixed={labour: m.data("fixed", g, value=[20, 15])}, number=5)
    markup = m.markup("markup", g, to="firms", value=1 / firms)
    m.sector("make", g, outputs={x * (1 - markup): 100}, inputs={labour: 80})
    m.consumer("home", endowment={labour: 195}, demand={x: 200})
    m.numeraire(labour)
    words = r"each of the firms 'firms'.*\bb\b.* earns 4 but has fixed costs of 3"
    with pytest.raises(InputError, match=words):
        m.solve()
    assert not walras.diagnose(m).passed


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda m, w: m.markup("mu", value=0.2), "who gets the profit"),
        (lambda m, w: m.markup("mu", to=["a", "b"], value=0.2), "who gets the profit"),
        (lambda m, w: m.markup("mu", to="home"), "benchmark level"),
        (lambda m, w: m.markup("mu", to="home", value="1/n"), "mu"),
        (lambda m, w: m.markup("mu", 0.2, to="home", value=w), "not a set"),
        (lambda m, w: m.markup("mu", to="home", value=w, above=0), "above"),
        (lambda m, w: m.markup("mu", to="home", value=0.2, adjusts="yes"), "True or False"),
        (lambda m, w: m.productivity("a", value=m["t_revenue"]), "depend on it in turn"),
        (lambda m, w: m.firms("n"), "fixed costs"),
        (lambda m, w: m.firms("n", fixed=20), "price: benchmark quantity"),
        (lambda m, w: m.firms("n", 5, fixed={w: 20}), "not a set"),
        (lambda m, w: m.firms("n", fixed={w: 20}, number=0), "above 0"),
        (lambda m, w: m.firms("n", fixed={w: 20}, owner=3), "who gets the profit"),
        (lambda m, w: m.firms("n", fixed={w: 20}, entry=False), "entry"),
        (lambda m, w: m.firms("n", fixed={w: 20}, owner="home", number=w), "itself the setting"),
        (lambda m, w: ces({w: 1}, 1, varieties=w), "above 1"),
        (lambda m, w: ces({w: 1}, 2, varieties=[w]), "number or an expression"),
        (lambda m, w: ces({w: 1}, 2, varieties={"w": 2}), "names no input"),
        (lambda m, w: textbook.krugman([[1, 2], [2, 1]]), "DataFrame"),
        (lambda m, w: textbook.cournot(entry="no"), "True or False"),
    ],
)
def test_a_mistake_is_explained_and_leaves_nothing_behind(mistake, words):
    m = walras.Economy()
    w, _ = m.good("w"), m.tax("t", to="home")
    with pytest.raises(InputError, match=words):
        mistake(m, w)
    assert list(m.declarations) == ["w", "t", "t_revenue"]


def test_firms_with_no_markup_are_refused():
    m = walras.Economy()
    labour = m.good("labour")
    m.firms("firms", fixed={labour: 20})
    m.consumer("home", endowment={labour: 100}, demand={labour: 80})
    with pytest.raises(InputError, match="earn nothing"):
        m.solve()
