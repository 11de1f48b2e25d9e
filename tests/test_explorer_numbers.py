"""Every page speaks in words, and each number on it can be explained."""

import re
from html import unescape

import pytest
from browser import explorer_in_a_browser

import walras
from walras.numerics.studies.leakage.closed_form import closed_form_tax
from walras.numerics.studies.leakage.optimum import TaxExperiment
from walras.numerics.studies.sea_route.results import Results
from walras.toolkit.charts import Bar, Bars
from walras.toolkit.explorers import start, svg
from walras.toolkit.explorers.tabs import Tabs
from walras.toolkit.studies.leakage import bridge
from walras.toolkit.studies.leakage.formula_pages import FormulaPages
from walras.toolkit.studies.sea_route import explorer as sea_route

RAW = re.compile(
    r"\w+_\w+|\b[a-z]+\.[A-Z]{2,}|\b[A-HJ]\d\d\w*|\bSigma \w|(?<!\()\b[Rr]egion \d"
    r"|\b(?:NOR|ROW|USA|CHN|JPN|KOR|DEU|SGP|MYS|KHM|VNM)\b|\\[{}]"
)


def text(html):
    """What is seen or shown on hover, with a bar between two pieces."""
    return unescape(re.sub("(<[^>]*>)+", "|", re.sub("(?s)<style.*?</style>", "", html)))


def said(page, name):
    page.explainer.menu.value = name
    return text(page.explainer.panel.value)


def values(page, name):
    """The number in an explanation's title, and those in its table by what they are."""
    said(page, name)
    html = page.explainer.panel.value
    rows = re.findall(r'<td>(?:<b>)?([^<]*)(?:</b>)?</td><td class="number" *>([^<]*)', html)
    title = re.search(r"<h4>[^<]*: (-?\d[\d.,e+-]*)", html)[1]
    return float(title.replace(",", "")), {unescape(k): float(v.replace(",", "")) for k, v in rows}


def pages_of(query):
    shown = start.page_at(query).children[1]
    if not isinstance(shown, Tabs):
        yield shown
        return
    for tab in shown.buttons.options:
        shown.buttons.value = tab
        yield shown.pile.shown


def test_the_pattern_knows_a_raw_key():
    assert all(map(RAW.search, ["B05", "Sigma x", "Exchange_rate", "tax.NOR", "in region 3"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "query", [*(f"study={x}" for x in start._STUDIES), *(f"model={x}" for x in start.TEXTBOOK)]
)
def test_every_page_speaks_in_words_and_explains_its_bars(query, monkeypatch):
    if query == "study=world":
        study = start._STUDIES["world"]
        few = {r: r for r in ("USA", "CHN", "DEU")}
        regions = study.load().variant().sets["r"].labels
        small = study.load(mapping=dict.fromkeys(regions, "ROW") | few)
        monkeypatch.setattr(study, "load", lambda _: small)
    pages = list(pages_of(query))
    if query.removeprefix("study=") in ("sand", "sea-route", "country", "world"):
        assert re.search("[Tt]he report", pages[0].picture.value), "It opens elsewhere in silence."
    for page in pages:
        assert page.view and not page.status.value
        numbers, words = page.view.numbers, [text(page.picture.value)]
        menus = (*page.controls.values(), *page.menus.values(), page.explainer.menu)
        words += [label for each in menus for label, _ in getattr(each, "options", ())]
        words += [f"{each.description} {each.tooltip}" for each in menus]
        for name in list(numbers)[:: 1 + len(numbers) // 8]:
            words.append(said(page, name))
            assert "<h4>" in page.explainer.panel.value
        raw = {x for each in words for x in each.split("|") if RAW.search(x)}
        assert not raw
        assert numbers
        for chart in page.view.charts:
            tags = re.findall('data-number="(.*?)"', "".join(chart.parts))
            assert {bytes.fromhex(each).decode() for each in tags} <= numbers.keys()


@pytest.mark.slow
def test_the_first_page_and_a_propositions_speak_in_words():
    assert not RAW.search(text(start.page_at("").value))
    assert not RAW.search(text(next(pages_of("proposition=pigou")).picture.value))


def test_a_policys_term_is_the_product_of_the_numbers_behind_it():
    model = walras.textbook.harberger()
    page = walras.explore(walras.policy(model, "tax"), settings={"tax": 0.3})
    page.controls["tax"].value = 0.2
    term, rows = values(page, "a")
    at = model.solve({"tax": 0.2})
    assert term == pytest.approx(at.derivative("tax")[200 * model["household_utility"]], rel=1e-5)
    product = 1
    for each in rows.values():
        product *= each
    assert product == pytest.approx(term, rel=2e-3) and 0.2 in rows.values()
    page.controls["tax"].value = 0.3
    assert page.explainer.menu.value == "a"
    assert values(page, "a")[0] == pytest.approx(-3.48, abs=0.005)


@pytest.fixture(scope="module")
def formulas():
    return FormulaPages(TaxExperiment(walras.load("leakage"), {}))


@pytest.mark.slow
def test_the_leakage_pages_explain_the_very_numbers_that_they_draw(formulas):
    page = formulas.decomposition()
    page.controls["tax"].value = 0.5
    for bar in page.view.memory["steps"]:
        assert values(page, bar.term)[0] == pytest.approx(bar.value, rel=1e-5)
    for name in ("total", "best", "your tax"):
        whole, rows = values(page, name)
        assert rows["Their sum"] == pytest.approx(whole, rel=1e-3)
    # The report's own, with no rounding of the value of emissions.
    best = formulas.opening.formula_optimum("regional")
    assert values(page, "best")[0] == pytest.approx(100 * best, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [{}, {"scope": "global"}, {"scope": "joint", "permits": "traded", "sigma_energy": 1.2}],
)
def test_the_steps_lead_from_the_closed_form_to_the_peak_of_welfare(formulas, changes):
    state = formulas.across_an_elasticity().state | changes
    first, *between, _ = bridge.steps(formulas._at, state)
    trial, scope = formulas._at(state), state["scope"]
    peak = trial.direct_optimum(scope)
    closed = closed_form_tax(trial.at(peak), scope, trial.valuation)
    assert [first.tax, between[-1].tax] == pytest.approx([100 * closed, 100 * peak], abs=0.05)
    assert not any(each.words.startswith(("Unexplained", "Drop all")) for each in between)
    simple = formulas._at(state | {"trade": "homogeneous", "fixed": True})
    assert between[-3].tax == pytest.approx(100 * simple.direct_optimum(scope), abs=0.05)


@pytest.mark.slow
def test_the_sea_routes_bars_are_the_reports_measures():
    study = start._STUDIES["sea-route"]
    solution = sea_route._aggregated(study.load(), study.load).solve()
    _, rerouted, exports, _ = sea_route._panels(solution)
    results = Results(solution)
    assert rerouted.values["China"] == pytest.approx(results.rerouted("CHN"))
    assert exports.values["Germany"] == pytest.approx(results.trade("CHN", "DEU", "exports"))


@pytest.mark.slow
def test_in_a_browser_a_key_opens_and_shuts_a_term_and_leaving_stops_the_kernel(chromium):
    with explorer_in_a_browser("leakage") as (page, address):
        sockets = []
        page.on("websocket", lambda each: sockets.append(each.url))
        page.goto(address)
        page.get_by_role("button", name="The decomposition").press("Enter")
        bar = page.locator('g[data-term="62"]').first
        bar.focus()
        page.keyboard.press("Enter")
        page.get_by_role("heading", name="(b) OBA distortion: 0.5").wait_for()
        page.keyboard.press("Escape")
        page.locator(".behind").wait_for(state="detached")
        assert bar.evaluate("x => x == document.activeElement")
        kernel = address + re.search("api/kernels/[^/]+", sockets[0])[0]
        assert page.request.get(kernel).status == 200
        page.goto("about:blank")
        for _ in range(100):
            if (status := page.request.get(kernel).status) != 200:
                break
            page.wait_for_timeout(100)
        assert status == 404


@pytest.mark.slow
def test_a_path_is_a_line_and_the_opening_curve_is_not_flat():
    page = walras.explore(walras.textbook.ramsey(12))
    capital, _, _, curve, *_ = (chart.title for chart in page.view.charts)
    assert capital == "Capital" and " falls from " in curve and ", year " in curve
    assert "|Year|" in text(page.picture.value) and "the first 8" not in page.picture.value


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hosoe", "one_two_three"])
def test_a_sources_codes_are_shown_as_words(name):
    page = walras.explore(getattr(walras.textbook, name)())
    assert not re.search(r"\b(BRD|MLK|PFX|PD|RK)\b", text(page.picture.value))


@pytest.mark.slow
def test_results_stand_beside_what_they_were_before_the_shock():
    page = walras.explore(walras.textbook.cournot(), settings={"size": 4})
    shown, titles = text(page.picture.value), [chart.title for chart in page.view.charts]
    # Firms grow with the root of the economy's size.
    assert "“Size of the economy” from 1 to 4" in shown and "|Number of firms|5|10|+100|" in shown
    assert titles[2] == "What the shock changes" and titles[-1] == "Subsidy revenue"
    page.controls["subsidy"].value = 0.3
    assert [chart.title for chart in page.view.charts][2:] == titles[2:]


def test_long_names_stand_beside_their_bars():
    name = "Share of spending on goods from abroad"
    drawn = svg.figure([svg.paint(Bars("", "%", [Bar(f"{name} {n}", n - 2) for n in range(5)]))])
    assert "…" not in drawn and ">abroad 4<" in drawn


def two_taxes():
    m = walras.Economy("Two taxes")
    food, wine, labour = m.goods("food", "wine", "labour")
    vat, duty = (m.tax(name, to="home") for name in ("vat", "duty"))
    m.sector("farms", outputs={food: 60}, inputs={labour: 60})
    m.sector("cellars", outputs={wine: 40}, inputs={labour: 40})
    demand = walras.ces({food * (1 + vat): 60, wine * (1 + duty): 40}, 1)
    m.consumer("home", endowment={labour: 100}, demand=demand)
    m.numeraire(labour)
    return m


@pytest.mark.slow
def test_the_market_follows_the_last_move_and_every_diagram_shows_the_pin():
    page = walras.explore(two_taxes())
    assert page.controls["vat"].min > -1 and "“Vat”" in page.view.charts[0].title
    page.controls["duty"].value = 0.1
    assert "“Duty” from 0 to 0.1" in page.view.charts[0].title
    page.pin()
    page.controls["duty"].value = 0.6
    page.menus["the diagram"].value = "Flows of money"
    assert "pinned" in page.picture.value and 'class="earlier"' in page.picture.value


@pytest.mark.slow
def test_a_policy_whose_best_level_is_none_opens_where_there_is_something_to_see():
    page = walras.explore(walras.policy(two_taxes(), "duty")).pile.shown
    titles = [chart.title for chart in page.view.charts]
    assert titles == ["At 0.25, a small rise lowers welfare", "The best level is 0"]
    assert "something to see" in page.picture.value


@pytest.mark.slow
def test_a_subsidy_of_the_whole_price_is_named():
    with pytest.raises(walras.NoEquilibrium, match="smaller than the price"):
        two_taxes().solve({"duty": -1})
