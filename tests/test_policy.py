"""The policy formula's own terms add up to the slope of welfare, which is found independently."""

import copy

import numpy as np
import pytest
import random_economies
import sympy

import walras
from walras import InputError, ces, equal, total
from walras.numerics.analysis.policy.evaluation import Compiled
from walras.numerics.studies.leakage import general_route

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def by_differences(solution, key, welfare, step=1e-5):
    level = solution.array(key)
    up, down = (solution.changed({key: level + x}, tolerance=1e-13) for x in (step, -step))
    return (welfare(up) - welfare(down)) / (2 * step)


def adds_up(policy, solution, welfare):
    """To the exact slope within 1e-8, and to differences of the test's own measure of welfare."""
    table = policy.terms(solution)
    assert "Unexplained" not in table.index and {"Terms of trade", "Damage"} <= set(table.index)
    for key, terms in table.items():
        size = terms.abs().sum()
        exact = solution.derivative(key)[policy.objective(solution)]
        assert terms.sum() == pytest.approx(exact, abs=1e-8 * size + 1e-9)
        slope = by_differences(solution, key, welfare)
        assert terms.sum() == pytest.approx(slope, abs=1e-5 * size + 1e-5)
    return table


def world(seed, count=3):
    """Regions with two households each, tariffs, an output subsidy, permits and an idle plant."""
    random = np.random.default_rng(seed)
    m = walras.Economy("World")
    r, h = m.set("r", [f"R{n}" for n in range(count)], "region"), m.set("h", ["rich", "poor"])
    s = r.alias("s")
    flows = random.uniform(5, 20, (count, count))
    flows = flows + flows.T + 40 * np.eye(count)
    split = random.uniform(0.3, 0.7)
    part, sold = m.data("part", h, value=[split, 1 - split]), m.data("sold", s, r, value=flows)
    made = m.data("made", r, value=flows.sum(axis=0))
    p, wage, fuel = m.good("p", r), m.good("wage", r), m.good("fuel", r)
    permit, sigma = m.good("permit", price=0), m.parameter("sigma", value=random.uniform(1.5, 5))
    tariff = m.tax("tariff", s, r, to={"home": part})
    subsidy, skill = m.tax("subsidy", r, to={"home": part}), m.productivity("skill", r)
    cap = m.parameter("cap", r, value=flows.sum(axis=0) * 0.25)
    burnt = {wage / skill: 0.8 * made, fuel + permit: 0.2 * made}
    m.sector("make", r, outputs={p * (1 + subsidy): made}, inputs=ces(burnt, 0.7))
    m.sector("clean", r, outputs={p: 10}, inputs={wage: 30}, level=0)
    owned = {wage: 0.8 * made * part, fuel: 0.2 * made * part, permit: cap * part}
    m.sector("reuse", r, outputs={wage: 1}, inputs={fuel: 2}, level=0)
    demand = ces({p[s] * (1 + tariff): sold * part}, sigma, over=s)
    m.consumer("home", r, h, endowment=owned, demand=demand)
    m.numeraire(wage[r.labels[-1]])
    settings = {
        "tariff": random.uniform(0, 0.4, (count, count)),
        "subsidy": random.uniform(-0.1, 0.2, count),
        "cap": flows.sum(axis=0) * random.uniform(0.12, 0.18, count),
    }
    return m, settings, np.outer(flows.sum(axis=0), [split, 1 - split])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_random_worlds_with_taxes_permits_households_and_idle_sectors(seed):
    m, settings, spending = world(seed)
    solution = m.solve(settings, tolerance=1e-12)
    assert solution["permit"] > 0 and solution["clean"].max() == 0
    counted = np.zeros((3, 2))
    of, place = [
        (None, ...),
        ("R1", 1),
        (["R0", "R2"], [0, 2]),
        (["home.R0.poor"], (0, 1)),
        ([m["home"]["R1", m.sets["h"]], "make"], 1),
    ][seed]
    counted[place] = 1
    burnt = total(m["make_buys_fuel"], m.sets["r"])
    instruments = ["tariff.R0.R1", m["subsidy"]["R1"], "cap.R0", "skill.R2", "tariff.R2"]
    policy = walras.policy(m, instruments, of=of, damage=0.01 * burnt**2)

    def welfare(each):
        return np.sum(counted * spending * each.array("home_utility")) - 0.01 * each[burnt] ** 2

    table = adds_up(policy, solution, welfare)
    assert list(table) == ["tariff.R0.R1", "subsidy.R1", "cap.R0", "skill.R2", "tariff.R2"]
    assert ("Distribution" in table.index) == (seed != 3)
    assert (table.loc["Terms of trade"] == 0).all() == (of is None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_random_economies_with_large_shocks(seed):
    drawn = random_economies.draw(seed)
    m = random_economies.build(drawn)
    solution = m.solve(drawn.settings, tolerance=1e-12)
    policy = walras.policy(m, ["sales_tax.1", "factor_tax.0", "supply.1", "skill"])
    adds_up(policy, solution, lambda each: drawn.wants.sum(axis=0) @ each.array("home_utility"))


def two_countries(tax_exports=False):
    m = walras.Economy("Two countries")
    x, y = m.goods("x", "y")
    duty = m.tax("duty", to="home", description="Duty")
    on_imports, on_exports = (1, 1 + duty) if tax_exports else (1 + duty, 1)
    m.consumer("home", endowment={x: 100}, demand=ces({x: 70, y * on_imports: 30}, 2))
    m.consumer("abroad", endowment={y: 200}, demand=ces({x * on_exports: 30, y: 170}, 3))
    m.numeraire(x)
    return m


def test_the_optimal_tariff_is_the_textbooks():
    m = two_countries()
    derivation = walras.policy(m, "duty", of="home").derivation
    duty, terms_of_trade, damage = (str(term.expression) for term in derivation.terms)
    assert (duty, damage) == ("duty*lambda*y*d(home_buys_y)", "0")
    assert terms_of_trade == "lambda*net_y*d(y)"
    assert str(derivation.result) == "-net_y*d(y)/(y*d(home_buys_y))"
    assert "net sales of y" in str(derivation) and "not closed" not in str(derivation)


def solved_formula(policy, solution, key=None):
    key = key or policy.instruments[0]
    formula = policy._for(solution.model).formula
    unknown, expression = formula.best[key]
    return solution[unknown], Compiled(formula.notation, [expression]).values(
        solution.derivative(key)
    )[0]


@pytest.mark.parametrize("tax_exports", [False, True])
def test_the_solved_formula_holds_at_the_optimum_and_only_there(tax_exports):
    m = two_countries(tax_exports)
    policy = walras.policy(m, "duty", of=["home"])
    level, implied = solved_formula(policy, policy.optimum(m.solve(), between=(0, 3)))
    assert level > 0.1 and implied == pytest.approx(level, rel=1e-6)
    level, implied = solved_formula(policy, m.solve({"duty": 0.1}))
    assert abs(implied - level) > 0.05


def test_one_element_is_solved_for_beside_the_rest_of_its_family():
    m, settings, _ = world(0)
    policy = walras.policy(m, "tariff.R1.R0", of="R0", damage=m["make"]["R1"])
    level, implied = solved_formula(policy, policy.optimum(m.solve(settings), between=(0, 3)))
    assert implied == pytest.approx(level, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_each_solved_formula_holds_at_a_joint_optimum(seed):
    m, settings, _ = world(seed)
    keys = ["tariff.R1.R0", "tariff.R2.R0", "subsidy.R0", "cap.R0"]
    policy = walras.policy(m, keys, of="R0", damage=total(m["make_buys_fuel"], m.sets["r"]) / 2)
    best = policy.optimum(m.solve(settings))
    for key in keys:
        level, implied = solved_formula(policy, best, key)
        assert abs(level) > 0.01 and implied == pytest.approx(level, rel=1e-6)


@pytest.mark.slow
def test_no_region_gains_by_leaving_a_war_of_tariffs_by_origin():
    m, settings, _ = world(0)
    regions = m.sets["r"].labels
    players = [
        walras.policy(m, [f"tariff.{s}.{r}" for s in regions if s != r], of=r) for r in regions
    ]
    war, random = walras.nash(m.solve(settings), players), np.random.default_rng(0)
    for player in players:
        welfare = player.objective(war)
        for step in (0.003, 0.03, 0.3):
            moved = {key: war[key] + step * random.uniform(-1, 1) for key in player.instruments}
            assert war.changed(moved)[welfare] < war[welfare]


def test_a_tax_that_others_pay_is_a_transfer_and_is_explained():
    m = two_countries(tax_exports=True)
    policy = walras.policy(m, m["duty"], of="home")
    table = adds_up(policy, m.solve({"duty": 0.2}), lambda each: 100 * each["home_utility"])
    assert table.loc["Transfers", "duty"] > 0
    assert "not closed under the tax 'duty'" in " ".join(str(policy).split())


def capped():
    m = walras.Economy("A cap, a wage floor and a quota")
    g = m.set("g", ["steel", "care"], "good")
    hours, burnt = m.data("hours", g, value=[30, 90]), m.data("burnt", g, value=[25, 5])
    p, labour, fuel = m.good("p", g), m.good("labour"), m.good("fuel")
    permit, idle = m.good("permit", price=0), m.variable("idle", start=0)
    cap, limit = m.parameter("cap", value=60), m.parameter("limit", value=100)
    public, waste = m.parameter("public", value=10), m.parameter("waste", value=1)
    rent = m.tax("rent", to="home", adjusts=True)
    m.sector(
        "make",
        g,
        outputs={p: hours + burnt},
        inputs=ces({labour: hours, fuel + 2 * permit: burnt}, 0.5),
    )
    m.sector("drill", outputs={fuel: 30}, inputs={labour: 30 * waste})
    owned = {labour: 150 * (1 - idle), permit: cap}
    demand = ces({p["steel"]: 55, p["care"] * (1 + rent): 85}, 1)
    m.consumer("home", endowment=owned, demand=demand, fixed={p["care"]: public})
    m.equation("Wage floor", labour >= 0.93 * m["home_prices"], complements=idle)
    m.equation("Quota", limit >= m["home_buys_p_2"], complements=rent)
    m.numeraire(m["home_prices"])
    return m


def test_side_constraints_fixed_purchases_and_technology_get_their_own_terms():
    m = capped()
    solution = m.solve({"cap": 48, "limit": 72}, tolerance=1e-12)
    assert min(solution[name] for name in ("idle", "rent", "permit")) > 0
    policy = walras.policy(m, ["cap", "limit", "public", "waste"])
    table = adds_up(policy, solution, lambda each: 140 * each["home_utility"])
    assert table.loc["Wage floor", "cap"] > 0 and table.loc["Rent (Quota)", "limit"] > 0
    assert table.loc["Fixed purchases", "public"] == pytest.approx(-solution["p.care"])
    assert table.loc["Technology", "waste"] == pytest.approx(
        -solution["drill_buys_labour"] * solution["labour"]
    )


def test_the_best_cap_is_where_the_permit_price_is_the_damage():
    m = capped()
    policy = walras.policy(m, "cap", damage=0.05 * m["cap"])
    assert next(iter(policy.derivation.results)) == m["permit"]
    level, implied = solved_formula(policy, policy.optimum(m.solve(), between=(50, 59.9)))
    assert level == pytest.approx(0.05, rel=1e-6) == implied


def test_the_formula_is_as_short_for_many_regions_as_for_two():
    few, many = (walras.policy(world(0, n)[0], "tariff.R1.R0", of="R0") for n in (2, 80))
    assert str(few) == str(many) and few.derivation.latex() == many.derivation.latex()


def test_the_terms_do_not_depend_on_the_numeraire():
    tables = []
    for price in ("x", "y"):
        m = two_countries()
        m.unit_of_account = None
        m.numeraire(m[price], value=3)
        tables.append(walras.policy(m, "duty", of="home").terms(m.solve({"duty": 0.2})))
    assert tables[0]["duty"].to_dict() == pytest.approx(tables[1]["duty"].to_dict())


def by_hand(**accounts):
    """Two households in one market, with a duty that is handed back in equal parts."""
    m = walras.Model("By hand")
    h = m.set("h", ["ann", "bob"], "household")
    duty, need = m.parameter("duty", value=0.25), m.data("need", h, value=[2, 3])
    bought, deflator = m.variable("bought", h), m.define("deflator", h, value=need + duty)
    m.equation("Demand", equal(bought, need - 1 - duty), complements=bought)
    surplus = m.define("surplus", h, value=bought**2 / 2 + duty * total(bought, h) / 2)
    m.welfare(surplus, 1, wedges={"Duty": (duty, bought)}, **accounts)
    return m, deflator


def test_a_gap_in_the_accounts_is_shown_and_never_hidden():
    m, _ = by_hand()
    policy, solution = walras.policy(m, "duty", of="ann"), m.solve()
    with pytest.warns(UserWarning, match="leaves out a source"):
        table = policy.terms(solution)["duty"]
    assert table["Unexplained"] == pytest.approx(0.5) and table["Duty"] == pytest.approx(-0.25)
    assert table.sum() == pytest.approx(solution.derivative("duty")["surplus.ann"])


@pytest.mark.parametrize("of", [None, "bob"])
def test_accounts_of_households_together(of):
    m, _ = by_hand(together=True)
    key = m["surplus"]["bob"] if of else total(m["surplus"], m.sets["h"])
    table = adds_up(walras.policy(m, "duty", of=of), m.solve(), lambda each: each[key])
    assert table.loc["Duty", "duty"] == pytest.approx(-0.5)
    change = walras.equivalent_variation(m.solve(), {"duty": 0}).loc["All"]
    assert change["Duty"] == pytest.approx(change["Total"]) == 0.0625


@pytest.mark.parametrize(
    "settings",
    [{}, {"trade": "homogeneous", "border": 0.5}, {"permits": "traded", "permit_price": 100}],
)
def test_the_general_route_gives_the_papers_terms(settings):
    model = walras.load("leakage")
    policy = general_route.consumption_tax(model, 178)
    solution = model.solve({"oba": 1, "tax.NOR": 0.4, **settings}, tolerance=1e-12)
    adds_up(policy, solution, lambda each: each["utility.NOR"] - 178 * each["co2"].sum())
    assert general_route.routes_gap(policy, 178, solution) < 1e-10
    assert general_route.routes_gap(policy, 170, solution) > 1e-3


def test_an_instrument_that_moves_nothing_is_explained():
    m = two_countries()
    m.parameter("unused", value=1)
    policy = walras.policy(m, "unused")
    assert "unused is in no equation" in str(policy)
    with pytest.warns(UserWarning, match="unused moves nothing"):
        assert not policy.terms(m.solve()).to_numpy().any()


def test_an_instrument_with_no_term_shows_as_a_gap():
    m = walras.textbook.harberger()
    with pytest.warns(UserWarning, match="changes tastes"):
        table = walras.policy(m, "sigma_d").terms(m.solve({"tax": 0.5}))
    assert abs(table.loc["Unexplained", "sigma_d"]) > 1e-3


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["dutty"], {}, "Did you mean 'duty'"),
        (["x"], {}, "determined by the model"),
        ([[]], {}, "at least one setting"),
        ([["duty", "duty"]], {}, "overlap"),
        (["duty"], {"of": "hom"}, "Did you mean 'home'"),
        (["duty"], {"of": []}, "is empty"),
        (["duty"], {"damage": sympy.Symbol("smoke")}, "Unknown symbol 'smoke'"),
        (["duty"], {"damage": [1]}, "a name or an expression for damage="),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(InputError, match=message):
        walras.policy(two_countries(), *arguments, **options)


def test_what_has_no_welfare_is_told_what_to_add():
    with pytest.raises(InputError, match=r"model\.welfare"):
        walras.policy(walras.textbook.production(), "labour")
    with pytest.raises(InputError, match="no consumer"):
        walras.policy(walras.textbook.harberger(), "tax", of=["X"])
    with pytest.raises(InputError, match="needs a solution"):
        walras.policy(m := two_countries(), "duty").terms(m)


def test_a_policy_can_be_copied_to_another_process():
    m = two_countries()
    policy, solution = walras.policy(m, "duty", of="home"), m.solve({"duty": 0.2})
    assert copy.deepcopy(policy).terms(solution).equals(policy.terms(solution))


def test_a_textbook_model_written_by_hand():
    m = walras.textbook.hosoe()
    scale = 50 / m.solve()["UU"]
    for key, shown in (("taum.BRD", "taum[BRD]"), ("taum", "taum[*]")):
        policy = walras.policy(m, key)
        adds_up(policy, m.solve({"taum.MLK": 0.4}), lambda each: scale * each["UU"])
        assert str(next(iter(policy.derivation.results))) == shown


@pytest.mark.parametrize("whole_nest", [False, True])
def test_productivity_changes_no_quantity_that_is_in_fixed_supply(whole_nest):
    m = walras.Economy()
    x, labour, fuel = m.goods("x", "labour", "fuel")
    tax, skill = m.tax("tax", to="home"), m.productivity("skill")
    inputs = ces({labour: 80, fuel * (1 + tax) / (1 if whole_nest else skill): 20}, 0.5)
    m.sector("X", outputs={x: 100}, inputs=inputs / skill if whole_nest else inputs)
    m.consumer("home", endowment={labour: 80, fuel: 20}, demand={x: 100})
    m.numeraire(x)
    solution = m.solve({"skill": 2, "tax": 0.5})
    assert [solution["X_buys_fuel"], solution["X_buys_fuel_effective"]] == pytest.approx([20, 40])
    terms = walras.policy(m, "skill", damage=m["X_buys_fuel"]).terms(solution)["skill"]
    assert terms["Technology"] == pytest.approx(solution.derivative("skill")["X_sells_x"])
    assert terms.drop("Technology").abs().max() < 1e-9
    split = walras.equivalent_variation(solution, {"skill": 2.2}).iloc[0]
    assert split["Tax"] == pytest.approx(0, abs=1e-7) and split["Technology"] > 1
