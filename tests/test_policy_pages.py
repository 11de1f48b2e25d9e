"""The pages of `walras.explore(policy)`, against closed forms and direct solves."""

import base64
import re
import runpy
import tomllib
from xml.etree import ElementTree

import pytest
from browser import explorer_in_a_browser

import walras
from walras.toolkit.explorers import trials
from walras.toolkit.mathml import breakable, mathml
from walras.toolkit.questions.question import Question
from walras.toolkit.studies.registry import find
from walras.toolkit.study import Study


def smoky(description="Tax on smoke", **limits):
    """Steel and food cost 1 each, so the best tax on steel is Pigou's, but for the price level."""
    m = walras.Economy("Smoke")
    steel, food, labour = m.goods("steel", "food", "labour")
    sigma = m.parameter("sigma", value=2, description="Elasticity in demand")
    harm = m.parameter("harm", value=0.3, description="Harm of a unit of steel")
    m.parameter("unused", value=1)
    tax = m.tax("tax", to="people", description=description, **limits)
    other = m.tax("food_tax", to="people")
    mill = m.sector("mill", outputs={steel: 40}, inputs={labour: 40})
    m.sector("farm", outputs={food: 60}, inputs={labour / m.productivity("skill"): 60})
    demand = walras.ces({steel * (1 + tax): 40, food * (1 + other): 60}, sigma)
    m.consumer("people", endowment={labour: 100}, demand=demand)
    m.numeraire(labour)
    return m, 40 * harm * mill


def pigou(instruments="tax", **limits):
    model, damage = smoky(**limits)
    return walras.policy(model, instruments, damage=damage)


def exported(page):
    links = re.findall('base64,([^"]*)', page.links.value)
    return [base64.b64decode(each).decode() for each in links]


def text(page):
    return " ".join(re.sub("<[^>]*>", " ", page.picture.value).split())


def titles(page):
    return [chart.title for chart in page.view.charts]


def second(pages):
    pages.buttons.value = "Against a setting"
    return pages


def test_the_bars_are_the_formulas_terms_and_end_at_the_simulated_slope():
    policy = pigou()
    page = walras.explore(policy)
    page.controls["tax"].value = 0.1
    at = policy.model.solve({"tax": 0.1})
    wedge, damage, total = page.view.memory["steps tax"]
    expected = policy.terms(at)["tax"]
    assert [wedge.value, damage.value] == pytest.approx(expected[["Tax on smoke", "Damage"]].values)
    assert damage.base + damage.value == pytest.approx(total.value)
    assert total.value == pytest.approx(at.derivative("tax")[policy.objective(at)])
    named = re.findall(r"border-color:(#\w+);.*?<small>(.*?)</small>", page.picture.value)
    assert named == [(bar.colour, bar.name) for bar in (wedge, damage)]
    assert re.search(r"Left out, as 0 .*\(\w\) Terms of trade", text(page))
    assert titles(page)[1] == f"The best level is {policy.optimum(at)['tax']:.3g}"
    assert tomllib.loads(exported(page)[1])["set"]["tax"] == 0.1


def test_the_curve_is_welfare_and_the_slider_reaches_a_far_optimum():
    policy = pigou()
    page = walras.explore(policy, settings={"harm": 2, "sigma": 0.5})
    curve, start = page.view.memory["curve tax"], policy.model.solve({"harm": 2, "sigma": 0.5})
    assert 1 < policy.optimum(start)["tax"] < page.controls["tax"].max
    welfare = policy.objective(start)
    exact = [start.changed({"tax": level})[welfare] - start[welfare] for level in curve.x[::6]]
    assert curve.y[::6] == pytest.approx(exact, abs=0.01 * (max(exact) - min(exact)))


@pytest.mark.slow
def test_the_best_level_is_followed_across_a_setting():
    policy = pigou()
    page = second(walras.explore(policy, controls=["sigma", policy.model["harm"]]))
    assert page.state["to vary"] == "sigma" and "unused" not in page.controls
    page.controls["to vary"].value = "harm"
    curve = page.view.memory["tax by harm"]
    exact = [policy.optimum(policy.model.solve({"harm": each}))["tax"] for each in curve.x]
    assert curve.y == pytest.approx(exact, abs=1e-6) and 0.3 in curve.x
    assert "your value" in text(page)
    assert titles(page)[0] == "At the best level, (a) and (d) change with this setting"
    page.controls["terms at"].value = False
    assert titles(page)[0] == "At a level of 0, (d) changes with this setting"


def test_a_large_models_optimum_is_read_from_few_solves(monkeypatch):
    monkeypatch.setattr(trials, "MOST_UNKNOWNS", 0)
    policy = pigou(span=(0, 1))
    page = walras.explore(policy)
    best = policy.optimum(policy.model.solve())["tax"]
    assert float(titles(page)[1].partition("about")[2]) == pytest.approx(best, rel=0.01)
    assert "This model is large" in text(page)


def test_a_lone_term_is_not_taken_at_the_best_level_where_it_is_0():
    page = second(walras.explore(walras.policy(smoky()[0], "tax"), settings={"tax": 0.2}))
    assert titles(page)[0] == "At a level of 0.2, (a) changes with this setting"


def test_several_instruments_are_followed_one_at_a_time():
    page = walras.explore(pigou(["tax", "food_tax"]))
    page.controls["to follow"].value = "food_tax"
    assert titles(page)[0] == "At 0, a small rise lowers welfare"
    assert "hold “Tax on smoke” as on the sliders" in text(page) and "not unique" in text(page)


def test_a_bound_and_an_idle_instrument_are_put_in_words(recwarn):
    bounded = walras.explore(pigou(at_most=0.1))
    assert titles(bounded)[1].endswith("is 0.1") and "a bound" in text(bounded)
    idle = walras.explore(pigou("unused"))
    assert "moves nothing" in text(idle) and titles(idle)[1].startswith("No best level")
    assert not second(idle).status.value and not recwarn


def by_hand():
    """Its accounts leave out half of the gain, and it has no equilibrium for a gift above 4."""
    m = walras.Model("By hand")
    gift = m.parameter("gift", value=1, span=(0, 8), description="Gift")
    i = m.set("i", [f"i{n}" for n in range(50)])
    m.parameter("weights", i, value=[n / 13 for n in range(50)])
    joy = m.variable("joy", description="Joy")
    m.equation("Joy", walras.equal((5 - joy) ** 2, 4.4 - gift))
    m.welfare(joy, 1, others={"Half": [(0.5, joy)]})
    return walras.policy(m, "gift")


@pytest.mark.slow
def test_a_gap_in_the_accounts_and_points_that_do_not_solve_are_shown():
    page = walras.explore(by_hand())
    half, gap, total = page.view.memory["steps gift"]
    assert gap.name == "(?) Unexplained"
    assert [half.value, gap.value] == pytest.approx([total.value / 2] * 2)
    assert "No equilibrium is found where “Gift” is 6 and 8" in text(page)
    assert "still improving at “Gift” = 4.25, but no equilibrium" in text(page)
    assert "all the elements of “Weights” (50) alike" in text(page)
    assert "between=" not in text(page) and "nan" not in exported(page)[0]
    good = page.picture.value
    page.controls["gift"].value = 7
    assert "No equilibrium" in page.status.value and page.picture.value == good


def test_users_text_stays_text():
    page = walras.explore(pigou(description="<img src=x> & $\\frac{$"))
    for _ in range(2):
        assert "<img" not in page.picture.value and "&lt;img src=x&gt;" in page.picture.value
        assert ElementTree.fromstring(exported(page)[0]).tag.endswith("svg")
        second(page)


@pytest.mark.slow
def test_a_slider_that_a_browser_rounds_changes_nothing():
    """The weights differ, so any move of their slider would set them all alike."""
    page = walras.explore(by_hand().model)
    slider, view = page.controls["weights"], page.view
    stop = slider.min + round((slider.value - slider.min) / slider.step) * slider.step
    assert stop != slider.value
    slider.value = stop
    assert page.view is view and "weights" not in view.settings
    slider.value = stop + slider.step
    assert page.view.settings["weights"] == slider.value
    tax = walras.explore(pigou("food_tax")).controls["food_tax"]
    assert tax.min < 0 and tax.min / tax.step == pytest.approx(round(tax.min / tax.step))


def test_an_optimum_beyond_the_slider_is_drawn():
    page = walras.explore(pigou(span=(0, 0.1)))
    assert "beyond the slider, which stops at 0.1" in text(page)
    assert max(page.view.memory["curve tax"].x) > 1 / 3


def test_a_policy_takes_results_and_anything_else_is_refused():
    pages = walras.explore(pigou(), controls="harm", results=["mill"])
    pages.buttons.value = "Results"
    assert list(pages.controls) == ["tax", "harm"] and len(pages.view.charts) == 1
    with pytest.raises(walras.InputError, match="or a proposition, not a Solution"):
        walras.explore(smoky()[0].solve())
    with pytest.raises(walras.InputError, match="hram"):
        walras.explore(pigou(), controls=["hram"])


def test_a_long_formula_is_cut_into_pieces_and_loses_nothing():
    latex = (
        r"\lambda \left(" + " + ".join(rf"\text{{good {n}}} p_{n}" for n in range(9)) + r"\right)"
    )
    whole, cut = mathml(latex), breakable(latex)
    assert cut.count("<math") >= 9 and breakable("a + b") == mathml("a + b")
    assert re.sub("<[^>]*>", "", cut) == re.sub("<[^>]*>", "", whole)


@pytest.mark.slow
def test_a_switch_changes_the_formula():
    model = walras.load("leakage")
    page = walras.explore(walras.policy(model, "tax.NOR", of="NOR"), settings={"oba": 1})
    assert "tax.EU" in page.controls
    page.controls["trade"].value = "homogeneous"
    at = model.solve(page.view.settings)
    expected = walras.policy(model, "tax.NOR", of="NOR").terms(at)["tax.NOR"].sum()
    assert at.settings["trade"] == "homogeneous"
    assert page.view.memory["steps tax.NOR"][-1].value == pytest.approx(expected)


class Asking(Study):
    name, title = "asking", "Two questions"

    def model(self, data, reading):
        return smoky()[0]

    def policies(self, model, settings):
        found = {key: Question(walras.policy(model, key), settings) for key in ("tax", "food_tax")}
        free = Question(walras.policy(model, "skill"), settings, "It is free.", "euros", False)
        return {**found, "skill": free}


@pytest.mark.slow
def test_a_study_with_no_pages_of_its_own_gets_its_policies_and_every_setting():
    pages = Asking().explorer(Asking().load(), {"food_tax": 0.2})
    assert pages.buttons.options == ("The formula", "Against a setting", "Every setting")
    assert titles(pages)[1] == "The best level is 0.2"
    pages.children[0].children[1].value = "food_tax"
    assert titles(pages)[1] == "The best level is 0"
    assert "the terms of “Food tax”" in text(second(pages))


def test_a_question_with_no_best_level_speaks_of_none():
    pages = Asking().explorer(Asking().load(), {})
    pages.children[0].children[1].value = "skill"
    pages.controls["skill"].value = 1.2
    assert re.match(r"Going from \S+ to 1.2 raises welfare", titles(pages)[1])
    for _ in range(2):
        assert "best" not in text(pages) and "It is free." in text(pages) and "euros" in text(pages)
        second(pages)


@pytest.mark.slow
def test_a_study_derives_nothing_until_its_formula_is_shown(monkeypatch):
    study = find("ports")
    monkeypatch.setattr(type(study), "policies", lambda *_: 1 / 0)
    assert study.explorer(study.load(), {}).view.charts


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sand", "carbon-tax", "ports", "country", "sea-route"])
def test_a_studys_formula_adds_up(name):
    study = find(name)
    pages = study.explorer(study.load(), {})
    pages.buttons.value = "The formula"
    *steps, total = next(iter(pages.view.memory.values()))
    assert sum(bar.value for bar in steps) == pytest.approx(total.value, rel=1e-6)
    assert "Unexplained" not in pages.picture.value


FILE = """
import walras

model = walras.textbook.harberger()
policy = walras.policy(model, "tax", damage=5 * model["X"])
"""


@pytest.mark.slow
def test_in_a_browser_a_users_file_shows_its_formula_and_follows_its_slider(chromium, tmp_path):
    (tmp_path / "mine.py").write_text(FILE)
    policy = runpy.run_path(str(tmp_path / "mine.py"))["policy"]
    with explorer_in_a_browser(str(tmp_path / "mine.py")) as (page, address):
        page.goto(address)
        page.wait_for_selector(".walras .formula math")
        edges = "all => all.map(each => each.getBoundingClientRect().right)"
        assert max(page.eval_on_selector_all(".walras .formula math", edges)) <= 1280
        tax = page.locator(".walras:visible").get_by_role("slider").first
        for _ in range(10):
            tax.press("ArrowRight")
        level = 10 * walras.explore(policy).controls["tax"].step
        loss = -policy.terms(policy.model.solve({"tax": level}))["tax"].iloc[0]
        page.get_by_text(f"Tax on capital in X: a loss of {loss:.3g}").wait_for(timeout=20_000)
        page.get_by_role("button", name="Against a setting").press("Enter")
        page.get_by_role("heading", name="How do the terms").wait_for()


@pytest.mark.slow
@pytest.mark.parametrize("most_light", [0, 100])
def test_a_curve_of_best_levels_follows_small_and_large_moves_with_no_search(
    most_light, monkeypatch
):
    monkeypatch.setattr(trials, "_MOST_LIGHT", most_light)
    policy = pigou(span=(0, 1))
    page = second(walras.explore(policy))
    search = trials.Trials._searched

    def only_where_flat(self, changes, *rest):
        assert changes["sigma"] == 0
        return search(self, changes, *rest)

    monkeypatch.setattr(trials.Trials, "_searched", only_where_flat)
    for harm in (0.305, 0.45):
        page.controls["harm"].value = harm
        curve = page.view.memory["tax by sigma"]
        solved = (policy.model.solve({"harm": harm, "sigma": each}) for each in curve.x[1:])
        assert curve.y[1:] == pytest.approx([policy.optimum(x)["tax"] for x in solved], abs=1e-5)
