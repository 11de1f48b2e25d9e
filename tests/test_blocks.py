from xml.etree import ElementTree

import numpy as np
import pytest
import random_economies
import sympy

import walras
from walras import InputError, ces, equal, les, textbook


def fuel_economy(price_of_fuel):
    m = walras.Economy()
    goods, fuel, labour = m.goods("goods", "fuel", "labour")
    m.sector("well", outputs={fuel: 20}, inputs={labour: 20})
    paid, owned = price_of_fuel(m, fuel)
    inputs = ces({labour / m.productivity("skill"): 80, paid: 20}, 0.5)
    m.sector("factory", outputs={goods: 100}, inputs=inputs)
    m.consumer("home", endowment={labour: 100, **owned}, demand={goods: 100})
    m.numeraire(labour)
    return m


def with_permits(m, fuel):
    permit = m.good("permit", price=0)
    return fuel + 2 * permit, {permit: m.parameter("cap", value=40)}


def test_a_cap_a_specific_tax_an_ad_valorem_tax_and_a_quota_agree():
    capped = fuel_economy(with_permits).solve({"cap": 30})
    duty = 2 * capped["permit"]
    specific = fuel_economy(lambda m, fuel: (fuel + m.tax("t", to="home"), {}))
    ad_valorem = fuel_economy(lambda m, fuel: (fuel * (1 + m.tax("t", to="home")), {}))
    quota = fuel_economy(lambda m, fuel: (fuel * (1 + m.tax("t", to="home", adjusts=True)), {}))
    limit = quota.parameter("limit", value=25)
    quota.equation("Quota", limit >= quota["factory_buys_fuel"], complements=quota["t"])
    assert quota.solve()["t"] == 0
    for each in (specific.solve({"t": duty}), ad_valorem.solve({"t": duty})):
        assert each["factory_buys_fuel"] == pytest.approx(15)
        assert each["home_welfare"] == pytest.approx(capped["home_welfare"])
    assert quota.solve({"limit": 15})["t"] == pytest.approx(duty)
    assert capped.changed({"cap": 50})["permit"] == 0


def test_compound_taxes_are_not_counted_twice():
    def twice(m, fuel):
        return (fuel + m.tax("excise", to="home")) * (1 + m.tax("vat", to="home")), {}

    solution = fuel_economy(twice).solve({"excise": 0.5, "vat": 0.2})
    burnt = solution["factory_buys_fuel"]
    assert solution["excise_revenue"] == pytest.approx(0.5 * burnt)
    assert solution["vat_revenue"] == pytest.approx(0.2 * 1.5 * burnt)


def test_welfare_splits_into_its_sources_with_nothing_left():
    m = fuel_economy(lambda m, fuel: (fuel * (1 + m.tax("t", to="home")), {}))
    split = walras.equivalent_variation(m.solve(), {"t": 1, "skill": 1.2}).loc["home"]
    assert split["t"] < 0 < split["Technology"] and abs(split["Unexplained"]) < 1e-8
    assert split["Total"] == pytest.approx(m.solve({"t": 1, "skill": 1.2})["home_welfare"])
    several = walras.equivalent_variation(textbook.one_two_three().solve(), {"tariff": 0})
    assert several["Unexplained"].abs().max() < 1e-7


@pytest.mark.slow
def test_les_demand_has_its_closed_form():
    m = walras.Economy()
    food, fun, labour = m.goods("food", "fun", "labour")
    m.sector("farm", outputs={food: 60}, inputs=ces({labour: 60}, 0) / m.productivity("rain"))
    m.sector("fair", outputs={fun: 40}, inputs={labour: 40})
    m.consumer("home", endowment={labour: 100}, demand=les({food: (60, 50), fun: (40, 0)}))
    m.numeraire(labour)
    assert m.solve({"rain": 2})["home_buys_food"] == pytest.approx(50 + 0.2 * 75 / 0.5)
    with pytest.raises(walras.NoEquilibrium):
        m.solve({"rain": 0.4})


def test_a_refused_block_can_be_typed_again():
    m = textbook.harberger()
    x, labour = m["x"], m["labour"]
    for outputs, inputs, words in (
        ({x: 1}, ces({labour**2: 2}, 1), "not a sum of goods' prices"),
        (ces({x: 1}, 1), ces({labour: 2}, 1), "Use cet"),
        ({x: 1}, [labour], "benchmark quantity"),
    ):
        with pytest.raises(InputError, match=words):
            m.sector("Z", outputs=outputs, inputs=inputs, level=0)
    m.sector("Z", outputs={x: 1}, inputs=ces({ces({labour: 2}, 1): 3}, 1), level=0)
    assert "Z_cost_3" not in m.declarations
    with pytest.raises(InputError, match="value 3, which is not the sum of its parts"):
        m.solve()


def test_a_tree_is_text_and_a_drawing():
    tree = textbook.equal_yield().tree("household")
    assert "    +-- Cobb-Douglas\n    |   +-- x: 120" in str(tree)
    assert "time" in "".join(ElementTree.fromstring(tree._repr_svg_()).itertext())


@pytest.mark.parametrize("seed", range(12))
def test_random_economies_agree_with_plain_numpy(seed):
    drawn = random_economies.draw(seed, rigid=seed > 8)
    solution = random_economies.build(drawn).solve(drawn.settings)
    assert random_economies.worst_gap(drawn, solution) < 1e-7
    drawn.settings["sales_tax"] += 0.01
    assert random_economies.worst_gap(drawn, solution) > 1e-4


def test_prices_that_fall_by_many_orders_of_magnitude():
    m = walras.Economy()
    x, labour, land = m.goods("x", "labour", "land")
    m.sector("X", outputs={x: 100}, inputs=ces({labour: 50, land: 50}, 0.02))
    m.consumer(
        "home", endowment={labour: 50, land: m.parameter("acres", value=50)}, demand={x: 100}
    )
    m.numeraire(labour)
    assert m.solve({"acres": 300})["land"] == pytest.approx(6.0**-50, rel=1e-6, abs=0)


def test_diagnosis_finds_a_leak_and_a_fixed_sum_of_money():
    m = walras.Model()
    price, wage = m.variable("price"), m.variable("wage")
    output, tax = m.variable("output", start=10), m.parameter("tax", value=0)
    m.equation("Zero profit", wage * (1 + tax) >= price, complements=output)
    m.equation("Goods", output >= (9 * wage + 1) / price, complements=price)
    m.equation("Labour", output <= 10, complements=wage)
    m.numeraire(wage)
    found = walras.diagnose(m)
    assert found["Benchmark"].passed and not found.passed
    assert "upsets 'Goods'" in found["Homogeneity"].words
    assert "leaks when 'tax' moves" in found["Walras' law"].words
    m.equation("Spare", equal(price, 1))
    assert "equations for" in walras.diagnose(m)["Count"].words


def test_stolper_samuelson_and_rybczynski():
    m = textbook.production()
    wage = walras.hat_algebra(m, "wage", "price.x")
    in_x, in_y = (wage.symbols[f"theta_wage_cost_{g}"] for g in "xy")
    assert sympy.simplify(wage.result - (1 - in_y) / (in_x - in_y)) == 0
    assert walras.sign(wage.result - 1, [*wage.premises, in_x > in_y]).possible == {1}
    output = walras.hat_algebra(m, ["output.x", "output.y"], "labour")
    hours, machines = (output.symbols[f"lambda_output_x_{f}"] for f in ("wage", "rent"))
    expected = [(1 - machines) / (hours - machines), -machines / (hours - machines)]
    assert sympy.simplify(
        sympy.Matrix(list(output.results.values())) - sympy.Matrix(expected)
    ).is_zero_matrix


def test_harbergers_formula():
    algebra = walras.hat_algebra(textbook.harberger(), "capital", "tax")
    s = algebra.symbols
    kx, ky = 1 - s["theta_labour_X_cost"], 1 - s["theta_labour_Y_cost"]
    intensity = s["lambda_X_capital"] - s["lambda_X_labour"]
    ax = kx * s["lambda_X_labour"] + (1 - kx) * s["lambda_X_capital"]
    ay = ky * (1 - s["lambda_X_labour"]) + (1 - ky) * (1 - s["lambda_X_capital"])
    below = s["sigma_d"] * intensity * (kx - ky) + ax * s["sigma_x"] + ay * s["sigma_y"]
    above = s["sigma_d"] * intensity * kx + ax * s["sigma_x"]
    assert sympy.cancel(algebra.result + above / below) == 0


@pytest.mark.parametrize(
    ("name", "of", "by", "at"),
    [
        ("production", "rent", "price.x", {"price.y": 1.1, "sigma.x": 2}),
        ("production", "output.y", "capital", {"labour": 110}),
        ("production", "wage", "labour", {"labour": 400}),
        ("harberger", "capital", "tax", {}),
        ("harberger", "X_buys_labour", "tax", {"tax": 0.4, "sigma_d": 3}),
        ("exchange", "ann_utility", "harvest", {"sigma": 0.3}),
        pytest.param("one_two_three", "PFX", "tariff", {}, marks=pytest.mark.slow),
    ],
)
def test_hat_algebra_agrees_with_the_solvers_derivatives(name, of, by, at):
    solution = getattr(textbook, name)().solve(at)
    elasticity = solution.derivative(by)[of] * (solution[by] or 1) / solution[of]
    assert walras.hat_algebra(solution, of, by).values == pytest.approx([elasticity], abs=1e-9)


def test_hat_algebra_states_its_limits():
    with pytest.raises(InputError, match="up to 30 unknowns"):
        walras.hat_algebra(walras.load("leakage").solve(), "permit_price", "oba")
    with pytest.raises(InputError, match="elasticity"):
        walras.hat_algebra(textbook.harberger(), "capital", "sigma_x")


@pytest.mark.slow
def test_claims_explanations_and_explorers_need_no_extra_code():
    m = textbook.harberger()
    ranges = {"sigma_x": (0, 3), "sigma_y": (0.1, 3)}
    claim = walras.Claim(m, walras.slope(m["capital"], "tax") < 0, ranges=ranges)
    assert claim.check(20, progress=False).failed == 0
    assert len(walras.terms(m.solve(), "Market for capital")) == 3
    page = walras.explore(m)
    page.controls["tax"].value = 0.5
    assert "Household welfare" in page.picture.value and not page.status.value
    assert np.isfinite(walras.elasticities(m.solve({"tax": 0.2}))["derivative"]).all()


def test_an_endowment_may_be_fixed_in_another_goods_price():
    m = walras.Economy()
    apples, bread = m.goods("apples", "bread")
    debt, harvest = m.parameter("debt", value=0), m.parameter("harvest", value=100)
    owed, tastes = debt * bread / apples, ces({apples: 50, bread: 50}, 1)
    m.consumer("ann", endowment={apples: harvest - owed}, demand=tastes)
    m.consumer("bob", endowment={bread: 100, apples: owed}, demand=tastes)
    m.numeraire(bread)
    found = m.solve({"debt": 10, "harvest": 50})
    assert [found[name] for name in ("apples", "ann", "bob")] == pytest.approx([2, 90, 110])
