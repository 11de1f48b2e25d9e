"""The geometry of each diagram, against closed forms and the welfare accounts."""

import io

import numpy as np
import pytest
from pytest import approx

import walras
from tests import diagram_economies as economies
from walras import textbook
from walras.numerics.data.national.matrix import Sam
from walras.toolkit.diagrams.diagram import scene_of
from walras.toolkit.diagrams.request import Request
from walras.toolkit.diagrams.scene import area, number
from walras.toolkit.diagrams.words import Words

pytestmark = pytest.mark.slow


def shapes(model, kind, shocks=None, **choices):
    found = scene_of(model.solve(), kind, shocks, **choices).shapes
    return {name: each.points for name, each in found.items()}


def slope(curve, point):
    """Of a curve that passes through the point, or of a straight line."""
    if len(curve) > 2:
        near = np.hypot(*(curve - point).T).argmin()
        assert curve[near] == approx(point.ravel(), rel=1e-6)
        curve = curve[[near - 1, near + 1]]
    across, up = curve[1] - curve[0]
    return up / across


@pytest.mark.parametrize(
    ("model", "shocks"),
    [
        (textbook.exchange, {"harvest": 70, "sigma": 3}),
        (lambda: economies.traders(0.3, 2, scale=50), {"crop": 120}),
        (textbook.production, {"price.x": 1.1, "sigma.y": 2}),
        (textbook.shoven_whalley, {"t.capital.manufactures": 0.5}),
    ],
)
def test_both_contours_touch_the_price_line_on_the_contract_curve(model, shocks):
    box = shapes(model(), "edgeworth", shocks)
    point = box["equilibrium"]
    for name in ("first contour", "second contour"):
        assert slope(box[name], point) == approx(slope(box["price line"], point), rel=1e-4)
    assert np.interp(point[0, 0], *box["contract curve"].T) == approx(point[0, 1], rel=2e-3)


def cobb_douglas_contract(x, a, b, width, height):
    odds = a * (1 - b) / (b * (1 - a))
    return height * x / (x + odds * (width - x))


def test_the_contract_curve_and_the_lens_of_cobb_douglas_traders():
    box = shapes(economies.traders(), "edgeworth")
    x, y = box["contract curve"].T
    assert y == approx(cobb_douglas_contract(x, 0.35, 65 / 80, 100, 80), abs=1e-6)
    x = np.linspace(1e-9, 100 - 1e-9, 200_001)
    ann = 20 * (80 / x) ** (35 / 65)
    bob = 80 - 60 * (20 / (100 - x)) ** (65 / 15)
    assert area(box["lens"]) == approx(np.maximum(bob - ann, 0).mean() * 100, rel=1e-3)


@pytest.mark.parametrize("sigmas", [(0, 1), (1, 0)])
def test_the_contract_curve_follows_the_corners_of_one_who_cannot_substitute(sigmas):
    curve = shapes(economies.traders(*sigmas), "edgeworth")["contract curve"]
    inside = curve[np.all((curve > 0.1) & (curve < [99.9, 79.9]), axis=1)]
    x, y = (inside if sigmas[0] == 0 else [100, 80] - inside).T
    assert len(x) > 50 and y / x == approx(65 / 35 if sigmas[0] == 0 else 15 / 65)


def test_a_tax_on_one_sectors_capital_opens_a_lens():
    model = textbook.harberger()
    box, rent = shapes(model, "edgeworth", {"tax": 0.5}), model.solve({"tax": 0.5})["capital"]
    assert slope(box["first contour"], box["equilibrium"]) == approx(-1 / rent / 1.5, rel=1e-4)
    assert slope(box["second contour"], box["equilibrium"]) == approx(-1 / rent, rel=1e-4)
    assert area(box["lens"]) > 0 and "lens" not in shapes(model, "edgeworth")


def test_an_isoquant_holds_materials_still_under_a_specific_tax():
    box = shapes(economies.with_materials(), "edgeworth", {"duty": 0.8})
    made, now = (
        box[x][:, 0] ** 0.3 * box[x][:, 1] ** 0.7 for x in ("first contour", "equilibrium")
    )
    assert made == approx(now[0], rel=1e-3)


def test_named_costs_with_a_tax_inside_give_true_quantities():
    model = economies.by_hand()
    with pytest.raises(walras.InputError, match="costs="):
        shapes(model, "edgeworth")
    box = shapes(model, "edgeworth", {"tax.x": 0.2}, costs={"made": "unit"})
    after = model.solve({"tax.x": 0.2})
    assert box["box"].max(axis=0) == approx([100, 100])
    assert box["equilibrium"][0, 1] == approx(0.3 * after["made.x"] / after["rent"] / 1.2)
    x, y = box["contract curve"].T
    assert y == approx(cobb_douglas_contract(x, 0.7, 0.3, 100, 100), abs=1e-6)
    with pytest.raises(walras.InputError, match="not a unit cost"):
        shapes(model, "edgeworth", costs={"made": model["unit"] ** 2})


def test_the_frontier_is_the_output_along_the_contract_curve():
    drawn = shapes(textbook.production(), "ppf", {"sigma": 1, "price.x": 1.1})
    labour = np.linspace(0, 100, 20_001)
    capital = cobb_douglas_contract(labour, 0.7, 0.3, 100, 100).clip(0, 100)
    x = 100 * (labour / 70) ** 0.7 * (capital / 30) ** 0.3
    y = 100 * ((100 - labour) / 30) ** 0.3 * ((100 - capital) / 70) ** 0.7
    across, up = drawn["frontier"].T
    assert up == approx(np.interp(across, x, y), abs=1e-3)
    assert slope(drawn["frontier"], drawn["production"]) == approx(-1.1, rel=0.02)
    assert slope(drawn["price line"], None) == approx(-1.1)


def test_frontiers_that_are_straight_or_kinked():
    x, y = shapes(economies.ricardo(), "ppf", {"skill": 1.5})["frontier"].T
    assert x / 1.5 + y == approx(100)
    x, y = shapes(economies.small_country(0), "ppf")["frontier"].T
    assert np.maximum((0.25 * x + 0.8 * y) / 83, (0.75 * x + 0.2 * y) / 117) == approx(1)


def test_the_trade_triangle_has_the_exports_and_imports_as_its_sides():
    model, shocks = economies.small_country(), {"tariff": 0.1, "world_price": 1.15}
    sides, after = (
        np.ptp(shapes(model, "ppf", shocks)["trade triangle"], axis=0),
        model.solve(shocks),
    )
    assert sides == approx([after["exports_buys_wine"], after["imports_sells_cloth"]])
    north = shapes(economies.heckscher_ohlin(), "ppf", between="people.north")
    assert np.ptp(north["trade triangle"], axis=0) == approx([40, 40])


@pytest.mark.parametrize("price", [1.1, 1.7])
def test_only_a_sector_that_produces_touches_lerners_cost_line(price):
    model = textbook.production()
    drawn, after = shapes(model, "lerner", {"price.x": price}), model.solve({"price.x": price})
    prices = np.array([after["wage"], after["rent"]])
    assert drawn["cost line"] @ prices == approx(100)
    assert (drawn["first isoquant"] @ prices).min() == approx(100)
    assert (drawn["second isoquant"] @ prices).min() == approx(100 * after["cost.y"])
    assert (after["cost.y"] > 1.01) == (price == 1.7)


def test_an_offer_curve_under_a_tariff():
    model = economies.two_countries()
    drawn, after = shapes(model, "offer", {"tariff": 0.5}), model.solve({"tariff": 0.5})
    wine, cloth = drawn["first offer"][(drawn["first offer"] > 1).all(axis=1)].T
    wine, cloth = wine[wine < 99], cloth[wine < 99]
    assert cloth / (100 - wine) == approx(30 / 70 * (1.5 * wine / cloth) ** -2, rel=1e-4)
    assert drawn["equilibrium"][0] == approx([after["abroad_buys_wine"], after["home_buys_cloth"]])
    assert slope(drawn["second offer"], drawn["equilibrium"]) > 0


def test_offer_curves_of_producers_pass_through_another_equilibrium():
    """Growth in the south moves only its own curve."""
    model = economies.heckscher_ohlin()
    drawn = shapes(model, "offer", {"growth.south": 1.2})
    x, y = drawn["equilibrium"][0]
    north = drawn["before: first offer"]
    assert y > 45 and np.interp(y, north[:, 1], north[:, 0]) == approx(x, rel=2e-3)


@pytest.mark.parametrize(
    ("model", "start", "shocks", "term"),
    [
        (textbook.harberger, {}, {"tax": 0.5}, "Tax on capital in X"),
        (textbook.harberger, {"tax": 0.6}, {"tax": 0.2}, "Tax on capital in X"),
        (economies.ricardo, {}, {"tax": -0.3}, "Tax"),
        (economies.with_materials, {}, {"duty": 0.8}, "Duty"),
        (economies.small_country, {}, {"tariff": 0.1}, "Tariff"),
        (textbook.hosoe, {"taum.BRD": 0}, {"taum.MLK": 0}, "Tariff"),
    ],
)
def test_the_shaded_triangle_is_the_term_of_the_equivalent_variation(model, start, shocks, term):
    before = model().solve(start)
    shape = scene_of(before, "market", shocks).shapes["tax term"]
    expected = walras.equivalent_variation(before, shocks)[term].item()
    assert area(shape.points) == shape.value == approx(expected, rel=1e-4)


def test_a_large_countrys_areas_are_the_integrals_of_the_policys_terms():
    model = economies.two_countries()
    drawn, policy = (
        shapes(model, "market", {"tariff": 0.5}),
        walras.policy(model, "tariff", of="home"),
    )
    nodes, weights = np.polynomial.legendre.leggauss(5)
    terms = sum(
        weight / 4 * policy.terms(model.solve({"tariff": (node + 1) / 4}))["tariff"]
        for node, weight in zip(nodes, weights, strict=True)
    )
    assert area(drawn["tax term"]) == approx(terms["Tariff"], rel=1e-4)
    assert -area(drawn["terms of trade"]) == approx(terms["Terms of trade"], rel=1e-4)
    after = model.solve({"tariff": 0.5})
    assert area(drawn["revenue"]) == approx(after["tariff_revenue"] / after["home_prices"])


def test_a_market_with_no_tax_has_its_curves_too():
    model = economies.ricardo()
    drawn = shapes(model, "market", {"skill": 1.25}, of="wine")
    assert drawn["supply"][:, 1] == approx(0.8) and drawn["before: supply"][:, 1] == approx(1)
    quantity, price = drawn["demand"].T
    assert quantity * price / (100 - 0.8 * quantity) == approx(30 / 70)
    assert len(model.flows) == 6 and "diagram_probe" not in model.declarations
    drawn = shapes(textbook.exchange(), "market", {"harvest": 80})
    assert drawn["supply"][:, 0] == approx(80) and drawn["equilibrium"][0] == approx([80, 1.25])
    assert slope(drawn["demand"], drawn["equilibrium"]) < 0


@pytest.mark.parametrize(
    ("model", "shocks"),
    [
        (textbook.shoven_whalley, {"t.capital": 0.5}),
        (textbook.one_two_three, {"tariff": 0}),
        (economies.small_country, {"tariff": -0.1, "world_price": 1.1}),
    ],
)
def test_every_account_pays_what_it_receives(model, shocks):
    drawn = scene_of(model().solve(), "flows", shocks).shapes
    paid = {name[:-5]: each.value for name, each in drawn.items() if name.endswith(" pays")}
    assert len(paid) > 5
    assert paid == approx({name: drawn[f"{name} receives"].value for name in paid})


def test_a_matrix_is_summed_by_role():
    sam = walras.read_sam("KHM")
    drawn = scene_of(sam, "flows").shapes
    (ribbon,) = (each for name, each in drawn.items() if name.endswith("→ labour"))
    assert ribbon.value == approx(sam.table().loc["labour"].sum())
    assert ribbon.points[-1, 1] - ribbon.points[0, 1] == approx(ribbon.value)


def countries():
    m = walras.Model()
    r = m.set("r", ["NOR", "Brazil", "SGP", "ROW"])
    size = m.parameter("size", r, value=[1, 2, 4, 8])
    m.equation("Income", walras.equal(m.variable("income", r, description="Income"), size))
    return m


def test_a_map_colours_countries_by_their_change_and_lists_the_rest():
    scene = scene_of(countries().solve(), "map", {"size": 2})
    values = {name: scene.shapes[name].value for name in ("NOR", "BRA", "SGP", "FRA")}
    assert values == {"NOR": approx(100), "BRA": 0, "SGP": approx(-50), "FRA": None}
    assert "highest in Norway (+100%), lowest in Singapore (−50%)" in scene.title
    assert "Rest of the world −75%" in scene.notes[0]
    # Brazil covers 8.5 million square kilometres, on a globe of radius 6,371.
    assert abs(area(scene.shapes["BRA"].points)) * 6371**2 == approx(8.5e6, rel=0.02)
    assert scene.shapes["SGP"].form == "point"


def test_each_shape_is_an_artist_and_names_stay_text():
    solution = textbook.harberger().solve()
    figure, scene = (f(solution, "edgeworth", {"tax": 1}) for f in (walras.diagram, scene_of))
    artists = {each.get_gid(): each for each in figure.findobj()}
    assert scene.shapes.keys() <= artists.keys()
    assert artists["contract curve"].get_xydata() == approx(scene.shapes["contract curve"].points)
    names = (r"$\nope{$", "<b>$5 and $6")
    odd = walras.diagram(Sam(names, np.array([[0, 3.0], [3, 0]]), ("household",) * 2), "flows")
    odd.savefig(io.BytesIO(), format="svg")
    walras.diagram(countries().solve(), "map").savefig(io.BytesIO(), dpi=20)


@pytest.mark.parametrize(
    ("model", "kind", "choices", "words"),
    [
        (textbook.exchange, "ppf", {}, "This model fits: edgeworth, offer, market, flows."),
        (
            textbook.production,
            "offer",
            {},
            "This model fits: edgeworth, ppf, lerner, market, flows.",
        ),
        (textbook.fullerton_heutel, "lerner", {}, "No choice that was tried helps"),
        (textbook.fullerton_heutel, "lerner", {"of": ["labour", "capital"]}, "share a nest"),
        (textbook.exchange, "edgworth", {}, "edgeworth"),
        (textbook.exchange, "edgeworth", {"of": ["aples", "bread"]}, "apples"),
        (textbook.exchange, "flows", {"of": "bread"}, "its payer and its receiver"),
        (textbook.harberger, "map", {"of": "capital"}, "one number for each country"),
    ],
)
def test_a_model_that_does_not_fit_is_told_why(model, kind, choices, words):
    with pytest.raises(walras.InputError, match=words):
        walras.diagram(model().solve(), kind, **choices)


def test_three_significant_digits():
    assert [number(x) for x in (26712.0, -0.0012345, 999.7)] == ["26,700", "−0.00123", "1,000"]


def shaded(before, shocks, **choices):
    scene = scene_of(before, "market", shocks, **choices)
    areas = {name: x for name, x in scene.shapes.items() if x.form == "area"}
    assert [area(x.points) for x in areas.values()] == approx([x.value for x in areas.values()])
    return scene, {name: x.value for name, x in areas.items()}


@pytest.mark.parametrize(
    ("shocks", "term", "paid", "got"),
    [
        ({"extra_tariff.Steel": 0.2}, "Tariffs", None, "er"),
        ({"extra_sales_tax.Steel": 0.2}, "Sales taxes", "price.Steel", None),
    ],
)
def test_a_large_model_by_hand_has_its_markets(shocks, term, paid, got):
    """With no other market under that tax, the area is the whole of its term."""
    model = walras.load("ports")
    m = model.variant()
    untaxed = -model.solve().array(m["sales_rate"])
    before = model.solve({"tariffs": 0, "extra_sales_tax": untaxed})
    shocks = {key: before[key] + step for key, step in shocks.items()}
    after, (scene, areas) = before.changed(shocks), shaded(before, shocks)
    assert len(m.definitions) > 75 and "Steel" in scene.title + scene.across
    expected = walras.equivalent_variation(before, shocks)[term].item()
    assert areas["tax term"] == approx(expected, rel=1e-3)
    real = (before[m.accounts.price] / after[m.accounts.price]).item()
    price = scene.shapes["buyers" if paid else "sellers"].points[0, 1]
    assert price == approx(real * after[paid or got])


@pytest.mark.parametrize("trade", ["armington", "homogeneous"])
def test_a_tax_on_each_unit_in_one_region(trade):
    before, shocks = walras.load("leakage").solve({"oba": 1, "trade": trade}), {"tax.NOR": 1.5}
    after, (scene, areas) = before.changed(shocks), shaded(before, shocks)
    terms = walras.equivalent_variation(before, shocks).loc["NOR"]
    real = before["utility_price.NOR"] / after["utility_price.NOR"]
    assert areas["tax term"] == approx(terms["Consumption tax"], rel=1e-4)
    assert areas["revenue"] == approx(
        real * after["consumption_tax.NOR"] * after["consumption.y.NOR"]
    )
    assert scene.shapes["buyers"].points[0, 1] == approx(real * after["consumer_price.y.NOR"])
    notes = " ".join(scene.notes)
    assert f"{number(terms['Total'], '+')} for Norway" in notes
    assert f"OBA {number(terms['OBA'], '+')}" in notes and scene.up.endswith("y in Norway")


@pytest.mark.parametrize("cut", [0.2, -0.1])
def test_the_band_beside_a_cheaper_producers_demand_is_the_term_of_technology(cut):
    before, shocks = walras.load("ports").benchmark(), {"price_cut": cut}
    scene, areas = shaded(before, shocks)
    expected = walras.equivalent_variation(before, shocks)["Technology"].item()
    assert areas == {"technology": approx(expected, rel=1e-4)}
    made = before.changed(shocks)["sold.Port"] * before["cost.Port"]
    assert scene.shapes["equilibrium"].points[0] == approx([made, 1 - cut], rel=0.02)


def test_a_market_that_is_stated_by_hand_needs_no_accounts_and_keeps_its_kink():
    m = walras.Model("A plant at full capacity")
    duty, sales = m.parameter("duty", value=0), m.variable("sales", upper=3.7)
    m.equation("Market", 2 + sales + duty >= 10 - sales, complements=sales)
    stated = {
        "tax": "duty",
        "quantity": "sales",
        "buyers": 10 - sales,
        "sellers": 10 - sales - duty,
    }
    _, areas = shaded(m.solve(), {"duty": 2}, of=stated)
    assert areas == approx({"revenue": 6, "tax term": -0.7 * (0.6 + 2) / 2}, rel=1e-3)
    with pytest.raises(walras.InputError, match="needs a tax in its accounts"):
        shaded(m.solve(), {"duty": 2})
    with pytest.raises(walras.InputError, match="one of the model's settings"):
        shaded(m.solve(), {"duty": 2}, of=stated | {"tax": "sales"})


def test_sellers_get_less_where_a_tax_is_a_share_of_the_price():
    m = walras.Model("Withheld")
    rate, price, sales = m.parameter("rate", value=0), m.variable("price"), m.variable("sales")
    m.equation("Supply", sales >= price * (1 - rate), complements=sales)
    m.equation("Demand", sales >= 2 - price, complements=price)
    m.welfare(2 * sales - sales**2, 1, wedges={"Tax": (rate * price, sales)})
    scene, areas = shaded(m.solve(), {"rate": 0.5})
    assert scene.shapes["buyers"].points[0] == approx([2 / 3, 4 / 3])
    assert areas == approx({"revenue": 4 / 9, "tax term": -1 / 9}, rel=1e-4)


def test_the_producers_of_large_models_by_hand_pay_their_factors():
    solution = walras.load("leakage").solve({"oba": 1})
    cast = Request(solution).casts[0]
    for name in ("wage.NOR", "permit_price"):
        paid = sum(t.payments.get(name, 0) for x in cast.agents.values() for t in x.trades)
        stock = solution["labour.*.NOR"].sum() if "wage" in name else solution["co2"].iloc[:2].sum()
        assert paid == approx(solution[name] * stock)
    solution = walras.load("country", "KHM").solve({"tariffs": 0})
    m = solution.model
    bill = solution.array(
        m["wage"]["labour"] * m["hiring"]["labour", m.sets["a"]] * (1 + m["output_rate"])
    )
    bought = [t.payments for x in Request(solution).casts[0].agents.values() for t in x.trades]
    assert sum(each.get("wage.labour", 0) for each in bought) == approx(bill.sum())


@pytest.mark.parametrize(
    ("study", "shocks"),
    [
        ("country", {"tariffs": 0.5, "quota_premium": 0.1, "foreign": "borrowing"}),
        ("carbon-tax", {"carbon_on_exports": 0.5, "government": "transfer"}),
    ],
)
def test_the_stated_flows_of_a_country_balance(study, shocks):
    solution = walras.load(study).solve(shocks)
    drawn = scene_of(solution, "flows").shapes
    paid = {name[:-5]: each.value for name, each in drawn.items() if name.endswith(" pays")}
    assert len(paid) >= 8
    assert paid == approx({name: drawn[f"{name} receives"].value for name in paid})


def test_a_notebook_shows_a_diagram_with_no_set_up():
    from IPython.core.formatters import DisplayFormatter

    figure = walras.diagram(walras.textbook.exchange().solve(), "edgeworth")
    assert DisplayFormatter().format(figure)[0]["image/png"]


def test_a_market_says_when_it_does_not_show_the_shock():
    before = textbook.hosoe().solve()
    shocks = {"sigma": 3}
    assert "not the effect of the shock" in scene_of(before, "market", shocks).notes[0]
    assert "not the effect" not in str(scene_of(before, "market", {"taum.BRD": 0.3}).notes)


def test_a_plural_name_takes_an_apostrophe_alone():
    m = walras.Economy("Two villages")
    tea, rice = m.goods("tea", "rice")
    m.consumer("growers", endowment={tea: 80, rice: 20}, demand=walras.ces({tea: 45, rice: 55}, 1))
    m.consumer("Bob", endowment={tea: 20, rice: 70}, demand=walras.ces({tea: 55, rice: 35}, 1))
    m.numeraire(rice)
    labels = {each.label for each in scene_of(m.solve(), "edgeworth", None).shapes.values()}
    assert {"growers' origin", "Bob's origin"} <= labels


def test_a_cap_by_hand_has_an_upright_supply_and_a_rent():
    m = walras.Model("A river")
    firm = m.set("f", ["tannery", "paper_mill"])
    cap, price = m.parameter("cap", value=120), m.variable("price", start=0)
    use = m.define("use", firm, value=m.data("need", firm, value=[30, 70]) / (1 + price))
    m.equation("Water", cap >= walras.total(use, firm), complements=price)
    scene, areas = shaded(m.solve(), {"cap": 50})
    assert areas == approx({"rent": 50, "change in use": 50 - 100 * np.log(2)}, rel=1e-3)
    assert scene.shapes["supply"].points[:, 0] == approx(50)
    assert scene.shapes["before: supply"].points[:, 0] == approx(120)
    quantity, paid = scene.shapes["demand"].points.T
    assert quantity * (1 + paid) == approx(100, rel=1e-3)
    slack = shaded(m.solve(), None)[0].title
    assert slack == "“Cap” does not bind: only 100 of 120 is used, so “Price” is 0"
    stated = {"tax": "cap", "quantity": walras.total(use, firm), "buyers": price, "sellers": price}
    assert shaded(m.solve(), {"cap": 50}, of=stated)[1] == approx(areas, rel=1e-3)


def test_the_area_beside_a_cap_in_blocks_is_the_loss_of_welfare():
    model = economies.permits()
    loss = 1.5 * model.solve({"cap": 45})["home_welfare"]
    assert shaded(model.solve(), {"cap": 45})[1]["change in use"] == approx(loss, rel=1e-3)


def test_a_quota_has_the_areas_of_the_tariff_that_does_the_same():
    before = economies.quota().solve()
    shocks = {"tariff": before.changed({"limit": 20})["rate"]}
    _, tariff = shaded(economies.two_countries().solve(), shocks, between=["home", "abroad"])
    expected = {"rent": tariff["revenue"], "change in use": tariff["tax term"]}
    assert shaded(before, {"limit": 20})[1] == approx(expected, rel=1e-3)


def test_a_tax_under_a_cap_meets_an_upright_supply():
    model = economies.permits()
    scene, areas = shaded(model.solve({"cap": 45}), {"duty": 0.2})
    assert list(areas) == ["revenue"] and scene.shapes["supply"].points[:, 0] == approx(22.5)
    demand, looser = scene.shapes["demand"].points, model.solve({"cap": 50, "duty": 0.2})
    real = model.solve({"cap": 45})["home_prices"] / looser["home_prices"]
    paid = looser["fuel"] + 2 * looser["permit"] + 0.2
    assert np.interp(25, *demand.T) == approx(real * paid, rel=2e-3)


def test_the_area_beside_a_cap_is_its_term_in_the_accounts():
    before, shocks = walras.load("leakage").solve({"cut": 0}), {"cut": 0.2}
    expected = walras.equivalent_variation(before, shocks)["Carbon price"].sum()
    assert shaded(before, shocks)[1]["change in use"] == approx(expected, rel=5e-3)


def test_a_price_that_is_fixed_is_a_level_tax_on_the_tonnes_that_pay_it():
    before = walras.load("sand").solve()
    scene, areas = shaded(before, {"tax": 5})
    assert scene.shapes["supply"].points[:, 1] == approx(5, rel=1e-3)
    assert areas["revenue"] == approx(before.changed({"tax": 5})["revenue"].sum(), rel=1e-3)


def test_labels_stand_in_for_the_names_of_their_sets():
    words = Words(walras.load("leakage").solve())
    assert words.described("sales.y.ROW.EU") == "Sales from the rest of the world to the EU: y"
    assert words.noun("sales.y.NOR.EU") == "y from Norway to the EU"
    assert words.noun("fuel.EU") == "fuel in the EU"


def test_the_flows_of_a_world_model_are_its_trade():
    solution = walras.load("gtap").solve()
    drawn = scene_of(solution, "flows").shapes
    assert drawn["United States → China"].value == approx(solution["VFOB.*.CHN.USA"].sum())


def test_a_tax_on_a_flow_that_has_stopped_costs_nothing():
    scene, areas = shaded(textbook.tariff_rate_quota().solve(), {"high_tariff": 0.48})
    assert not areas and scene.title.endswith("no deadweight loss")


def test_a_stock_that_is_not_all_used_stays_in_sight():
    scene = scene_of(textbook.tariff_rate_quota().solve(), "market", {"quota": 75})
    supplies = [scene.shapes[name] for name in ("before: supply", "supply")]
    assert [(x.label, x.points[0, 0]) for x in supplies] == [("supply before", 40), ("supply", 75)]
    assert scene.window[0] < 40 and scene.window[1] > 75 and scene.across == "Quantity of licence"


def test_flows_keep_countries_apart():
    after = textbook.melitz().solve({"trade_cost": 1.3})
    drawn = scene_of(textbook.melitz().solve(), "flows", {"trade_cost": 1.3}).shapes
    imports = drawn["home → output, abroad"].value
    assert imports == approx(100 * (1 - after["home_share.home"])) and imports < 10


def test_everyone_else_closes_the_flows_of_a_model_by_hand():
    """Hosoe's matrix has factor incomes, final demand, tariffs, output taxes and foreign saving."""
    scene = scene_of(textbook.hosoe().solve(), "flows")
    paid = {name: each.value for name, each in scene.shapes.items()}
    assert paid["Capital → everyone else"] == approx(50)
    assert paid["output, Bread → composite good, Milk"] == approx(17)
    left = ("exchange rate", "home sales, Bread", "home sales, Milk")
    assert sum(paid[f"{name} → everyone else"] for name in left) == approx(12 + 5 + 4)
    assert paid["everyone else → composite good, Bread"] == approx(20 + 19 + 16 - 1)
    assert "not what they pay each other" in scene.notes[-1]


def test_a_map_paints_the_countries_of_regions_that_were_merged_twice():
    table = walras.read_world()
    nordic = {r: "Nordics" if r in ("NOR", "SWE") else r for r in table.regions}
    table = table.aggregate(nordic | dict.fromkeys(table.sectors, "all"))
    groups = {r: "North" if r in ("Nordics", "CAN") else "Others" for r in table.regions}
    solution = walras.load("world", table, mapping=groups).solve({"tariff.Others": 0.2})
    scene = scene_of(solution, "map", of="welfare_pct")
    for code, group in {"NOR": "North", "CAN": "North", "BRA": "Others"}.items():
        assert scene.shapes[code].value == solution[f"welfare_pct.{group}"]
    assert scene.shapes["SWE"].whole == "Sweden, in North" and "lowest in North" in scene.title
    assert scene.shapes["MNG"].value is None
