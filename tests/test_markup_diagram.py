"""A market with a markup, against closed forms and the terms of `policy`."""

import numpy as np
import pytest
from pytest import approx

import walras
from walras import ces, textbook
from walras.toolkit.diagrams.diagram import scene_of
from walras.toolkit.explorers.diagram_lens import TITLES, DiagramLens

pytestmark = pytest.mark.slow


def drawn(model, shocks=None, **choices):
    return scene_of(model.solve(), "market", shocks, **choices).shapes


def ferry(has_rival=False):
    """Two consumers pay a tax on their trips. A rival has no markup."""
    m = walras.Economy("Island")
    trips, bread, labour, land = m.goods("trips", "bread", "labour", "land")
    vat, margin = m.tax("vat", to="workers", value=0.1), m.markup("margin", to="owner", value=0.3)
    share = 0.5 if has_rival else 1
    inputs = ces({labour: 40 * share, land: 30 * share}, 0.5)
    m.sector("ferry", outputs={trips * (1 - margin): 100 * share}, inputs=inputs)
    if has_rival:
        m.sector("rowers", outputs={trips: 50}, inputs=ces({labour: 20, land: 30}, 0.5))
    m.sector("bakery", outputs={bread: 200}, inputs=ces({labour: 140, land: 60}, 1.2))
    demand = ces({trips * (1 + vat): 60, bread: 124}, 1.5)
    m.consumer("workers", endowment={labour: 180}, demand=demand)
    demand = ces({trips * (1 + vat): 40, bread: 76}, 2)
    m.consumer("owner", endowment={land: 120 - 30 * share}, demand=demand)
    m.numeraire(bread)
    return m


def company_town():
    m = walras.Economy("Company town")
    coal, corn, labour, land = m.goods("coal", "corn", "labour", "land")
    markup = m.markup("markup", to="home", value=0.25)
    m.sector("mine", outputs={coal: 100}, inputs={labour * (1 + markup): 80})
    m.sector("farm", outputs={corn: 100}, inputs=ces({labour: 50, land: 50}, 1))
    m.consumer("home", endowment={labour: 130, land: 50}, demand=ces({coal: 100, corn: 100}, 2))
    m.numeraire(corn)
    return m


def test_cournots_curves_with_free_entry():
    shapes = drawn(textbook.cournot(), {"size": 4})
    quantity, price = shapes["asked"].points.T
    # Each of n firms has a fixed cost of 4, and a markup of 1/n.
    assert (price - 0.8) * quantity == approx(4 * price / (price - 0.8))
    assert shapes["marginal cost"].points[:, 1] == approx(0.8)
    # As much is spent on x as on y, which has all the labour that x leaves.
    assert quantity * shapes["demand"].points[:, 1] == approx(800 - price * quantity)
    assert shapes["buyers"].points[0] == approx([450, 0.8 / 0.9])
    assert shapes["before: buyers"].points[0] == approx([100, 1])
    assert shapes["fixed costs"].value == approx(10 * 4) and "profit" not in shapes


@pytest.mark.parametrize(("firms", "name"), [(2, "profit"), (8, "loss")])
def test_a_given_number_of_firms_make_a_profit_or_a_loss(firms, name):
    model = textbook.cournot(entry=False)
    shapes, after = drawn(model, {"firms": firms}), model.solve({"firms": firms})
    assert shapes["asked"].points[:, 1] == approx(0.8 / (1 - 1 / firms))
    assert shapes["fixed costs"].value == approx(4 * firms)
    assert shapes[name].value == approx(after["firms_profit"])


def test_a_trade_cost_shifts_krugmans_demand_and_melitzs_cost():
    scene = scene_of(textbook.krugman().solve(), "market", {"trade_cost": 1.3})
    assert scene.across == "Quantity of goods from abroad, bought by home"
    imports = 100 * 20 * 1.3**-3 / (80 + 20 * 1.3**-3)
    assert scene.shapes["buyers"].points[0] == approx([imports, 1])
    assert scene.shapes["fixed costs"].value == approx(imports / 4)
    asked, cost = (scene.shapes[name].points[:, 1] for name in ("asked", "marginal cost"))
    assert asked == approx(cost * 4 / 3)
    shapes = drawn(textbook.melitz(), {"trade_cost": 1.3})
    share = 20 * 1.3**-5 / (80 + 20 * 1.3**-5)
    assert shapes["buyers"].points.prod() == approx(100 * share)
    assert shapes["cost"].points[0, 1] == approx(0.75 * 1.3 * (share / 0.2) ** (1 / 5))


@pytest.mark.parametrize(
    ("model", "setting", "start", "end", "terms"),
    [
        (textbook.cournot, "subsidy", 0, 0.3, ["Subsidy", "Profit"]),
        (textbook.krugman, "tariff.home", 0, 0.3, ["Tariff"]),
        (ferry, "vat", 0.1, 0.4, ["Vat", "Profit"]),
        (ferry, "margin", 0.3, 0.1, ["Vat", "Profit"]),
        (lambda: ferry(has_rival=True), "vat", 0.1, 0.4, ["Vat"]),
        (company_town, "markup", 0.25, 0.6, ["Profit"]),
    ],
)
def test_the_shaded_area_adds_up_the_policys_terms(model, setting, start, end, terms):
    model = model()
    before, policy = model.solve(), walras.policy(model, setting)

    def slope(rate):
        return policy.terms(before.changed({setting: rate})).loc[terms].to_numpy().sum()

    nodes, weights = np.polynomial.legendre.leggauss(5)
    rates = start + (end - start) * (nodes + 1) / 2
    whole = weights @ [slope(rate) for rate in rates] * (end - start) / 2
    scene = scene_of(before, "market", {setting: end})
    assert scene.shapes["welfare term"].value == approx(whole, rel=1e-3)


def test_with_no_shock_a_monopoly_is_compared_with_competition():
    model = company_town()
    scene = scene_of(model.solve(), "market")
    free = model.solve({"markup": 0})
    loss = (1 / free["home_utility"] - 1) * free["home"]
    assert scene.shapes["welfare term"].value == approx(loss, rel=1e-3)
    assert "not shaded" not in " ".join(scene.notes)


def test_a_mean_over_sellers_is_no_term_of_welfare():
    scene = scene_of(ferry(has_rival=True).solve(), "market", {"margin": 0.35})
    assert "welfare term" not in scene.shapes and "not shaded" in " ".join(scene.notes)


def test_a_market_is_chosen_by_its_good_and_its_buyers():
    shapes = drawn(textbook.krugman(), of="goods.home", between="household.abroad")
    assert shapes["buyers"].points[0] == approx([20, 1])
    assert drawn(textbook.cournot(), {"size": 2}, of="y")["equilibrium"].points[0] == approx(
        [200, 1]
    )
    with pytest.raises(walras.InputError, match="who pay the markup: household"):
        drawn(textbook.cournot(), between="Y")


def test_an_explorer_opens_on_the_markup():
    lens = DiagramLens(textbook.cournot().solve({"size": 2}), None, TITLES)
    assert list(lens.offered) == ["Supply and demand", "Flows of money"]


@pytest.mark.slow
def test_beside_another_shock_the_markups_note_is_about_the_move_that_is_drawn():
    before = walras.textbook.cournot().solve()
    both = scene_of(before, "market", {"subsidy": 0.25, "size": 4})
    alone = scene_of(before.changed({"size": 4}), "market", {"subsidy": 0.25})
    assert both.notes[0] == alone.notes[0] and "was 10%" in both.notes[0]
