import re
from xml.etree import ElementTree

import pytest
from browser import explorer_in_a_browser

import walras
from walras.toolkit.explorers import svg
from walras.toolkit.explorers.controls import name_of
from walras.toolkit.explorers.dashboard import in_place
from walras.toolkit.explorers.lenses import AGAINST, DIAGRAM, RESULT
from walras.toolkit.explorers.scales import Scales
from walras.toolkit.scenarios import study_named


def root():
    m = walras.Model("Root")
    a = m.parameter("a", value=4, span=(-4, 12), description="<i>Area")
    side = m.variable("side", description="<b>Side")
    m.equation("<u>Square", walras.equal(side**2 + 1, a + 1))
    return m


@pytest.mark.slow
def test_a_benchmark_opens_on_a_shock_with_its_diagram_and_a_curve():
    model = walras.textbook.harberger()
    page = walras.explore(model)
    assert page.state["tax"] == 0.25 and "own value is 0" in page.picture.value
    drawn = walras.diagram(model.solve(), "market", {"tax": 0.25})
    assert page.view.charts[0].title == drawn.get_suptitle().replace("\n", " ")
    page.menus[AGAINST].value = "sigma_y"
    curve = page.view.memory["Household welfare by sigma_y"]
    direct = [model.solve({"tax": 0.25, "sigma_y": x})["household_welfare"] for x in curve.x]
    assert curve.y == pytest.approx(direct, abs=1e-6) and 0.8 in curve.x
    for _, kind in page.menus[DIAGRAM].options:
        page.menus[DIAGRAM].value = kind
        assert "no diagram" not in page.picture.value
        ElementTree.fromstring(svg.figure(page.view.charts))
    assert walras.explore(model, settings={"sigma_x": 1}).state["tax"] == 0


@pytest.mark.slow
def test_a_curve_breaks_and_a_number_shows_its_equation_and_words_stay_text():
    page = walras.explore(root())
    assert page.menus[RESULT].label == "<b>Side" and "no answer: -4, -2" in page.picture.value
    page.pin()
    page.controls["a"].value = 9
    page.explainer.menu.value = "side"
    shown = page.picture.value + page.explainer.panel.value + page.pinned.value
    assert re.search(r"on the left</td><td[^>]*>9<", shown) and "&lt;i&gt;Area: 4" in shown
    assert not re.search("<[ibu]>", shown) and not page.busy.value


def test_an_axis_holds_still_until_it_is_outgrown():
    scales, ranges = Scales(), []
    for top in (10, 6, 12, 15, 1):
        with scales.holding():
            ranges.append(scales.next(0, top)[1])
    assert ranges == [10, 10, 18, 18, 1]
    assert in_place(["c", "new", "a"], ["a", "b", "c"]) == ["a", "new", "c"]


@pytest.mark.slow
def test_in_a_browser_a_click_or_a_key_on_a_number_shows_its_equation(chromium):
    with explorer_in_a_browser() as (page, address):
        page.goto(f"{address}?model=harberger")
        page.locator('g[data-number="1"]').first.click()
        page.get_by_role("heading", name="Price of x:").wait_for()
        page.locator("td[data-number]").last.press("Enter")
        page.get_by_role("heading", name="Household welfare:").wait_for()
        page.get_by_role("button", name="Close").click()
        page.locator(".behind").wait_for(state="detached")


def test_only_a_sigma_that_is_a_nests_elasticity_is_called_one():
    m = walras.Model("Costs")
    wage, sigma_x, sigma_y = (m.parameter(x, value=2) for x in ("wage", "sigma_x", "sigma_y"))
    cost = m.variable("cost")
    m.equation("Cost", walras.equal(cost, sigma_y * walras.ces({wage: 1, sigma_y: 1}, sigma_x)))
    names = [name_of(m.solve(), key) for key in ("sigma_x", "sigma_y")]
    assert names == ["Elasticity σ x", "Sigma y"]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "key"), [("harberger", "tax"), ("exchange", "harvest")])
def test_a_diagram_keeps_its_axes_and_what_was_pinned(model, key):
    page = walras.explore(getattr(walras.textbook, model)())

    def drawn():
        frame, _, inside = "".join(page.view.charts[0].parts).partition("<svg")
        return frame.partition("<polyline")[2], inside

    axes, inside = drawn()
    curves = re.findall(r'<polyline points="([^"]*)"[^>]*stroke-width="2.5"', inside)
    assert curves and "Pinned" not in inside
    page.pin()
    for factor in (1.05, 0.8):
        page.controls[key].value *= factor
        assert drawn()[0] == axes and drawn()[1] != inside
    assert set(curves) <= set(re.findall(r'class="earlier".*?points="([^"]*)"', drawn()[1]))
    page.controls[key].value = page.controls[key].max
    assert drawn()[0] != axes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("country", "The largest change: the flow"),
        ("ports", "gain from technology"),
        ("carbon-tax", "deadweight loss"),
        ("leakage", "y: Norway” from 0 to 1"),
    ],
)
def test_each_study_opens_on_a_diagram(name, words):
    page = study_named(name).explorer(walras.load(name), {})
    assert words in page.view.charts[0].title
    page.pin()
    for _, title in page.menus[DIAGRAM].options:
        page.menus[DIAGRAM].value = title
        assert "no diagram" not in page.picture.value
        ElementTree.fromstring(svg.figure(page.view.charts))


@pytest.mark.slow
def test_a_user_names_the_diagrams_and_their_words_stay_text():
    m = root()
    flows = {"kind": "flows", "of": {("<b>Owner", "<i>Mason"): m["side"]}}
    page = walras.explore(m, diagrams={"Wages": flows, "Box": {"kind": "edgeworth"}})
    assert "&lt;b&gt;Owner" in page.picture.value and not re.search("<[ib]>", page.picture.value)
    page.menus[DIAGRAM].value = "Box"
    assert "does not fit" in page.picture.value
    for wrong in ({"Box": "edgeworth"}, {"Box": {"kind": "box"}}, {"Box": flows | {"off": 1}}):
        with pytest.raises(walras.InputError):
            walras.explore(m, diagrams=wrong)
