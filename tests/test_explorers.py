import base64
import json
import re
import socket
import tomllib
from html import escape, unescape
from xml.etree import ElementTree

import pytest
from browser import explorer_in_a_browser

import walras
from walras.toolkit.cli import main
from walras.toolkit.explorers.start import page_at
from walras.toolkit.naming import in_words
from walras.toolkit.studies.leakage.explorer import explorer

MODEL = walras.load("leakage")


def exported(page):
    return [
        base64.b64decode(each).decode() for each in re.findall('base64,([^"]*)', page.links.value)
    ]


class Pages(dict):
    """The leakage study's, by title. Each is opened when it is first asked for."""

    def __init__(self, settings):
        self.tabs = explorer(MODEL, settings)

    def __missing__(self, title):
        self.tabs.buttons.value = title
        return self.tabs.pile.shown


@pytest.fixture
def pages():
    return Pages({})


@pytest.mark.slow
def test_any_model_gets_an_explorer_that_survives_a_failed_solve():
    m = walras.Model("<script>")
    a = m.parameter("a", value=4, span=(-5, 9), description="<i>Area", unit="m²")
    side = m.variable("side", description="<b>Side")
    m.equation("Square", walras.equal(side**2, a))
    page = walras.explore(m)
    page.pin()
    page.controls["a"].value = 9
    good = page.picture.value
    assert re.search(">3</td><td[^>]*>2</td>", good) and not re.search("<(script|b)>", good)
    assert m.solve(tomllib.loads(exported(page)[1])["set"])["side"] == pytest.approx(3)
    page.controls["a"].value = -1
    assert "No equilibrium" in page.status.value and page.picture.value == good
    page.reset()
    assert page.state == {"a": 4} and not page.status.value and "Pinned" not in page.picture.value


@pytest.mark.slow
def test_every_page_pins_resets_and_exports_what_reproduces_it(pages, tmp_path, capsys):
    for title in pages.tabs.buttons.options:
        page = pages[title]
        opening = page.picture.value
        page.pin()
        key, value = (
            ("trade", "homogeneous") if "trade" in page.controls else ("not a net exporter", False)
        )
        page.controls[key].value = value
        assert not page.status.value and page.picture.value != opening
        figure, scenario = exported(page)
        assert ElementTree.fromstring(figure).tag.endswith("svg")
        (tmp_path / "s.toml").write_text(scenario)
        assert main(["solve", str(tmp_path / "s.toml"), "--json"]) == 0
        shown = MODEL.solve(page.view.settings)["permit_price"]
        assert json.loads(capsys.readouterr().out)["permit_price"] == pytest.approx(shown)
        page.reset()
        assert escape(page.view.charts[0].title) in opening


@pytest.mark.slow
def test_the_pages_show_the_theorys_results(pages):
    policies, signs, terms = (
        pages[k] for k in ("Policies side by side", "Signs", "The decomposition")
    )
    policies.controls["tax"].value = 1
    assert "is a border adjustment" in policies.picture.value
    signs.controls["not a net exporter"].value = False
    assert "does not follow" in signs.picture.value
    assert "would be settled by: not a net exporter" in signs.picture.value
    for scope in ("joint", "global"):
        terms.controls["scope"].value = scope
        assert not terms.status.value
    assert "The best tax is 113%" in terms.picture.value


def test_the_decomposition_words_each_term_as_its_bar_shows_it(pages):
    page = pages["The decomposition"]
    page.controls["tax"].value = 0.5
    said = dict(re.findall(r"<b>(\(.+?\)) [^<]*: a (gain|loss) of", unescape(page.picture.value)))
    *steps, _ = page.view.memory["steps"]
    assert said == {bar.short: "gain" if bar.value > 0 else "loss" for bar in steps}
    assert (said["(a)"], said["(b)"]) == ("loss", "gain")


def test_a_model_with_more_elements_than_controls_shares_a_slider():
    m = walras.Model("Many")
    i = m.set("i", [f"i{n}" for n in range(50)])
    a, b = m.parameter("a", i, value=list(range(50))), m.parameter("b", value=0)
    m.equation("Sum", walras.equal(m.variable("whole"), walras.total(a, i) + b))
    page = walras.explore(m)
    page.controls["b"].value = 1
    assert list(page.controls) == ["a", "b"] and page.view.memory["whole"][0].value == 1226
    page.controls["a"].value = 2
    assert page.view.memory["whole"][0].value == 101 and "“a” (50) alike" in page.picture.value


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["explore", "--port", str(taken.getsockname()[1])]) == 2
    assert "--port" in capsys.readouterr().err


@pytest.mark.slow
def test_in_a_browser_a_slider_shows_what_a_direct_solve_gives(chromium):
    requested = []
    with explorer_in_a_browser() as (page, address):
        page.on("request", lambda request: requested.append(request.url))
        page.goto(address)
        page.get_by_role("link", name="Leakage", exact=True).press("Enter")
        page.get_by_role("button", name="The decomposition").press("Enter")
        bar, caption = (page.locator(f'{x}[data-term="62"]').first for x in ("g", "div"))
        other = page.locator('g[data-term="65"]').first
        for point in (bar.hover, caption.focus):
            page.mouse.move(0, 0)
            point()
            lit = [x.evaluate("x => getComputedStyle(x).opacity") for x in (bar, caption, other)]
            assert lit == ["1", "1", "0.3"]
        page.get_by_role("button", name="Every setting").press("Enter")
        page.get_by_role("cell", name=f"{MODEL.solve({'oba': 1})['permit_price']:.6g}").wait_for()
        cut = page.locator(".walras:visible").get_by_role("slider").first
        for _ in range(30):
            cut.press("ArrowRight")
        expected = MODEL.solve({"oba": 1, "cut": 0.23})["permit_price"]
        page.get_by_role("cell", name=f"{expected:.6g}").wait_for(timeout=10_000)
        assert "served_page" not in page.inner_text("body")
    assert all(url.startswith((address, "data:", "blob:")) for url in requested)


def test_a_page_keeps_the_users_setting_or_says_that_it_does_not():
    pages = Pages({"permit_price": 50.4})
    terms, policies = pages["The decomposition"], pages["Policies side by side"]
    assert terms.view.settings["permit_price"] == 50.4
    assert "the cut has no effect" in terms.picture.value
    policies.refresh()
    assert "(permit_price = 50.4), but" in policies.picture.value


def test_the_leakage_formula_bars_and_captions_have_the_same_terms(pages):
    page = pages["The decomposition"]
    page.controls["tax"].value = 2
    view, bars = page.view, "".join(page.view.charts[0].parts)
    captions = view.below.partition("<h4>")[0]
    formula, *others = (re.findall('data-term="(.*?)"', x) for x in (view.above, bars, captions))
    assert len(formula) == 7 and others == [formula, formula]
    assert "Norway (region 1)" in view.above and "The rest of the world has no cap" in captions
    assert all(x in view.below for x in ("one more dollar", "What Norway buys", "s trade deficit"))


def test_codes_become_words_only_in_a_set_of_such_codes():
    assert list(in_words(["NOR", "EU", "ROW"]).values()) == ["Norway", "EU", "Rest of the world"]
    assert in_words(["B05", "C19", "D"])["D"] == "Electricity and gas"
    for labels in (["COL", "OIL", "GAS"], ["D", "E"], ["NOR", "SWE", "Norway"]):
        assert list(in_words(labels).values()) == labels


@pytest.mark.slow
def test_the_first_page_lists_everything_and_opens_nothing_else(tmp_path, monkeypatch):
    links = re.findall(r'href="\?(.*?)"', page_at("").value)
    assert {"study=sea-route", "study=world", "model=harberger"} < set(links)
    assert {f"proposition={name}" for name in walras.propositions} < set(links)
    assert page_at("model=exchange").children[1].model.name == "Exchange"
    assert page_at("proposition=pigou").children[1].outcomes
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()")
    assert "no such page" in page_at("study=mine.py").value and not (tmp_path / "ran").exists()


def test_a_setting_with_no_study_opens_the_leakage_study(monkeypatch):
    served = []
    monkeypatch.setattr("walras.toolkit.explorers.server._launch", lambda x, *_: served.append(x))
    assert main(["explore"]) == main(["explore", "--set", "cut=0.1"]) == 0
    assert served[0] == {} and served[1]["study"][0] == "leakage"
