"""Two countries, two goods, two factors and a tariff: as a wedge, and with sectors that ship."""

import ast
import re
from functools import cache

import numpy as np
import pytest
from pytest import approx

import walras
from tests import diagram_economies as economies
from walras import ces
from walras.toolkit.diagrams.diagram import scene_of
from walras.toolkit.diagrams.scene import area
from walras.toolkit.explorers.diagram_lens import TITLES, DiagramLens

pytestmark = pytest.mark.slow
UK, LANKA = "United Kingdom", "Sri Lanka"
TARIFF = {f"tariff.{UK}": 0.15}
both_forms = pytest.mark.parametrize("ships", [False, True])


@cache
def free_trade(ships):
    """Each country's tariff is on its imports, and its duty on its exports."""
    m = walras.Economy("Trade")
    r, g = m.set("r", [UK, LANKA], "country"), m.set("g", ["machines", "tea"])
    labour, capital = m.good("labour", r), m.good("capital", r)
    work = m.data("work", r, g, value=[[60, 60], [8, 64]])
    plant = m.data("plant", r, g, value=[[140, 40], [12, 16]])
    eaten = m.data("eaten", r, g, value=[[165, 135], [55, 45]])
    duty, tariff = m.tax("duty", r, to="people"), m.tax("tariff", r, to="people")
    if ships:
        price = p = m.good("p", r, g)
        for good, source, target in (("tea", LANKA, UK), ("machines", UK, LANKA)):
            cost = p[source, good] * (1 + duty[source]) * (1 + tariff[target])
            m.sector(f"ship_{good}", outputs={p[target, good]: 35}, inputs={cost: 35})
        m.numeraire(p[UK, "machines"])
    else:
        p, imported = m.good("p", g), m.data("imported", r, g, value=[[0, 1], [1, 0]])
        price = p * (1 + imported * tariff) / (1 + (1 - imported) * duty)
        m.numeraire(p["machines"])
    m.sector(
        "make", r, g, outputs={price: work + plant}, inputs=ces({labour: work, capital: plant}, 1)
    )
    owned = {labour: walras.total(work, g), capital: walras.total(plant, g)}
    m.consumer("people", r, endowment=owned, demand=ces({price: eaten}, 1, over=g))
    return m.solve()


def gain(before, shocks):
    """Of the United Kingdom, whose income was 300."""
    return 3 * before.changed(shocks)[f"people_welfare.{UK}"]


def imports(solution):
    return solution[f"people_buys_p.{UK}.tea"] - solution[f"make_sells_p.{UK}.tea"]


def slope(line):
    return np.divide(*(line[-1] - line[0])[::-1])


@both_forms
@pytest.mark.parametrize(
    ("tax", "side"), [("tariff", "imports of tea"), ("duty", "exports of machines")]
)
def test_the_market_is_net_trade_and_its_areas_are_the_gain(ships, tax, side):
    before, shocks = free_trade(ships), {f"{tax}.{UK}": 0.15}
    scene, after = scene_of(before, "market", shocks), before.changed(shocks)
    assert scene.across == f"{UK}'s {side}"
    shapes = scene.shapes
    assert shapes["before: buyers"].points[0] == approx([35, 1])
    terms = shapes["terms of trade"]
    assert abs(area(terms.points)) == approx(terms.value)
    assert area(shapes["tax term"].points) + terms.value == approx(gain(before, shocks), rel=1e-4)
    real = (
        after[f"{tax}_revenue.{UK}"] * before[f"people_prices.{UK}"] / after[f"people_prices.{UK}"]
    )
    assert area(shapes["revenue"].points) == approx(real)


def test_a_tax_that_the_data_multiply_by_nought_is_not_drawn():
    scene = scene_of(free_trade(False), "market", TARIFF, of="machines")
    assert "tax term" not in scene.shapes
    assert scene.shapes["before: equilibrium"].points[0, 0] == approx(220)


def test_a_prohibitive_tariff_ends_at_the_price_at_home():
    before, shocks = free_trade(True), {f"tariff.{UK}": 0.6}
    scene = scene_of(before, "market", shocks)
    buyers, shapes = scene.shapes["buyers"], scene.shapes
    assert "stops trade" in scene.title and buyers.label.startswith("price at home")
    assert buyers.points[0] == approx([0, before.changed(shocks)[f"p.{UK}.tea"]], rel=5e-3)
    shaded = shapes["tax term"].value + shapes["terms of trade"].value
    assert shaded == approx(gain(before, shocks), abs=2e-3)
    # Both forms have the same curve under a tariff, even one that stops trade. The wedge
    # reverses trade, and with it the axes.
    shut, wedge = (scene_of(free_trade(x), "offer", shocks).shapes for x in (True, False))
    curves = shut["first offer"].points, -wedge["first offer"].points[::-1, ::-1]
    heights = [np.interp(20, *x[np.abs(x[:, 0]) < 60].T) for x in curves]
    assert heights[0] == approx(heights[1], rel=2e-3) and "terms of trade" not in shut


@both_forms
@pytest.mark.parametrize("tax", ["tariff", "duty"])
def test_a_taxed_offer_curve_passes_through_the_equilibrium_of_retaliation(ships, tax):
    before, shocks = free_trade(ships), {f"{tax}.{UK}": 0.1}
    curve = scene_of(before, "offer", shocks).shapes["first offer"].points
    after = before.changed(shocks | {f"tariff.{LANKA}": 0.08})
    exports = after[f"make_sells_p.{UK}.machines"] - after[f"people_buys_p.{UK}.machines"]
    near = curve[np.abs(curve[:, 0]) < 60]
    assert np.interp(exports, *near.T) == approx(imports(after), rel=2e-3)


@both_forms
def test_a_country_produces_by_home_prices_and_trades_at_world_prices(ships):
    scene = scene_of(free_trade(ships), "ppf", TARIFF, between=UK)
    world, home = scene.shapes["price line"], scene.shapes["producers' price line"]
    assert (world.label, home.label) == ("world prices", "home prices")
    made, eaten, edge = (scene.shapes[x].points for x in ("production", "consumption", "frontier"))
    assert slope(world.points) == approx(slope(np.vstack([made, eaten])))
    assert slope(world.points) == approx(1.15 * slope(home.points))
    near = np.hypot(*(edge - made).T).argmin()
    tangent = np.polyfit(*(edge[near - 1 : near + 2] - made).T, 2)[1]
    assert tangent == approx(slope(home.points), rel=1e-3)


@both_forms
@pytest.mark.parametrize("kind", ["lerner", "edgeworth", "ppf"])
def test_a_diagram_of_one_region_names_it_once(ships, kind):
    scene = scene_of(free_trade(ships), kind, TARIFF, between=UK)
    words = [scene.title, scene.across, scene.up, *(x.label for x in scene.shapes.values())]
    assert scene.title.startswith(f"{UK}: ") and " ".join(words).count(UK) == 1


@pytest.mark.parametrize(
    ("ships", "kind", "shocks"),
    [(True, "ppf", TARIFF), (False, "lerner", {f"tariff.{LANKA}": 0.1})],
)
def test_what_is_advised_can_be_drawn(ships, kind, shocks):
    before = free_trade(ships)
    with pytest.raises(walras.InputError) as error:
        walras.diagram(before, kind, shocks)
    said = str(error.value)
    region = ast.literal_eval(re.search(r"as in between=('.*?')", said)[1])
    assert [f"tariff.{region}"] == [*shocks]
    assert region in scene_of(before, kind, shocks, between=region).title
    fits = re.search(r"fits: (.*?)\.", said)[1].split(", ")
    assert "offer" in fits and all(scene_of(before, each, shocks).shapes for each in fits)


@both_forms
def test_a_page_opens_on_the_shocked_region_and_ends_on_the_map(ships):
    after = free_trade(ships).changed({f"tariff.{LANKA}": 0.1})
    lens = DiagramLens(after, None, TITLES)
    titles = list(lens.offered)
    assert (titles[0], titles[-1]) == (f"Supply and demand: {LANKA}", "World map")
    assert {f"Lerner diagram: {UK}", f"Production frontier: {UK}"} < {*titles}
    assert "Production frontier" not in titles
    assert all(lens.scene(after, title).shapes for title in titles)


@pytest.mark.parametrize(
    ("model", "shocks", "other", "point", "label"),
    [
        (
            economies.small_country,
            {"tariff": 0.1},
            {"world_price": 1.1},
            "buyers",
            "without the tax",
        ),
        (economies.permits, {"cap": 45}, {"duty": 0.1}, "equilibrium", "at the old limit"),
    ],
)
def test_a_start_with_other_shocks_in_force_is_not_called_before(
    model, shocks, other, point, label
):
    before, of = model().solve(), "permit" if "cap" in shocks else None
    alone, both = (scene_of(before, "market", x, of=of) for x in (shocks, shocks | other))
    assert [x.shapes[f"before: {point}"].label for x in (alone, both)] == ["before", label]
    assert ["from this move" in str(x.notes) for x in (alone, both)] == [False, True]
