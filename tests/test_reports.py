"""A report's words agree with its numbers, under settings contrary to the paper's."""

import json
import re
from html import unescape

import pandas as pd
import pytest

import walras
from walras.numerics.studies.sand import scenarios as sand_scenarios
from walras.toolkit.choices import Choices
from walras.toolkit.explorers.dashboard import Panel, dashboard, extremes
from walras.toolkit.naming import Names
from walras.toolkit.questions.answer import Answer
from walras.toolkit.questions.question import Question
from walras.toolkit.questions.sections import formula
from walras.toolkit.report import Opening, Report
from walras.toolkit.setting_words import at_levels
from walras.toolkit.studies.carbon_tax import report as carbon_tax
from walras.toolkit.studies.country.picture import circular_flow
from walras.toolkit.studies.ports import report as ports
from walras.toolkit.studies.ports.explorer import sources_of_growth
from walras.toolkit.studies.sand import sentences
from walras.toolkit.tables import Table
from walras.toolkit.wording import foremost, listed, moves

LEAKAGE = walras.load("leakage")


def chosen(settings, model=LEAKAGE):
    return Choices(settings, model.solve(settings))


def about(path):
    row = pd.read_csv(path).iloc[0]
    return row["walras.data"], json.loads(row["walras.settings"])


def words(path):
    return unescape(re.sub(r'src="[^"]*"', "", path.read_text("utf-8")))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (-6.14, "cuts output by 6.14%"),
        (0.3, "raises output by 0.3%"),
        (-0.0021, "cuts output by 0.0021%"),
        (1e-12, "leaves output unchanged"),
    ],
)
def test_a_verb_follows_the_sign(change, said):
    assert moves("output", change) == said


@pytest.mark.parametrize(
    ("changes", "lowest", "said"),
    [
        ({"A": -3, "B": 2, "C": None}, False, "the rise in pay is largest in B"),
        ({"A": -3, "B": 2}, True, "the fall in pay is largest in A"),
        ({"A": -3, "B": -2}, False, "all see a fall in pay, the smallest in B"),
        ({"A": 3, "B": 2}, True, "all see a rise in pay, the smallest in B"),
        ({"A": -3, "B": 0}, False, "none sees a rise in pay"),
        ({"A": 1e-12, "B": 0}, False, "none sees a change in pay"),
    ],
)
def test_nobody_gains_most_where_nobody_gains(changes, lowest, said):
    assert foremost("pay", changes, lowest=lowest) == said


def test_a_long_list_says_how_many_it_leaves_out():
    assert [listed("abcde"[:n], 3) for n in (0, 1, 3, 5)] == [
        "",
        "a",
        "a, b and c",
        "a, b and 3 more",
    ]


def test_only_a_value_that_differs_departs_from_the_defaults():
    assert chosen({"cut": "0.20", "trade": "Armington", "permit_price": "none"}).are_default()
    choices = chosen({"tax.EU": 1, "tax.NOR": 0, "capital": "immobile", "permit_price": 50})
    assert choices.departures == ["tax.EU", "capital", "permit_price"]
    assert "capital = immobile" in choices.unlike_the_paper("Norway")[0]
    assert "your data" in chosen({}, walras.load("leakage", "DEU")).unlike_the_paper("Norway")[0]


def test_a_replaced_setting_is_matched_by_name_and_label():
    said = chosen({"tax": 1}).replaced(["tax.NOR"], "so")
    assert said == ["You set “Tax on consuming y” (tax = 1), but so."]
    assert chosen({"tax.NOR": 1}).given(["tax"]) == "“Tax on consuming y: Norway” (tax.NOR = 1)"
    assert not chosen({"tax.EU": 1, "sigma_energy": 1}).given(["tax.NOR", "sigma"])


def test_codes_become_words_but_what_a_user_types_stays():
    names = Names(["NOR", "USA", "ROW"], ["A01", "B05", "D"], ["COL", "OIL", "GAS"])
    assert names.sentence("ROW sells COL to USA, at tax.NOR = 1 in NOR.csv. NOR gains.") == (
        "The rest of the world sells COL to the United States, at tax.NOR = 1 in NOR.csv. "
        "Norway gains."
    )
    assert names.label("output.B05.USA") == "output.B05.USA (Coal mining, United States)"
    assert Names(["SAND", "MANU"]).title("Less MANU") == "Less Other manufacturing"
    assert not Names(["CONS", "INVS"]).industries


def test_a_page_opens_as_a_paper_does_and_rounds_only_what_it_shows():
    solution, table = LEAKAGE.solve(), Table("T", ("Who", "Gain"), [("NOR", 12345.678)])
    sections = Opening(["Why?"], ["Three regions."]).sections(solution, [table], ["But."])
    page = Report("Title", sections, [], None, solution).html()
    headings = ["The question", "The source", "The economy", "The finding", "Caveats"]
    assert re.findall("<h2>(.*?)</h2>", page) == headings
    assert ">Norway<" in page and ">12,300<" in page and table.rows == [("NOR", 12345.678)]


def test_settings_and_the_terminals_finding_are_in_words():
    solution = LEAKAGE.solve({"capital": "mobile", "tax.NOR": 0.5, "upper:permit_price": 900})
    sections = Opening([], []).sections(solution, [], [])
    report = Report("Title", sections, ["NOR gains."], None, solution)
    said = sections["The source"][1]
    assert "“Tax on consuming y: Norway” (tax.NOR = 0.5)" in said and "mobile" not in said
    assert ">mobile<" in report.html() and not report.tables()
    assert report.text() == "Norway gains."


def test_a_level_has_its_unit_and_a_missing_partner_is_everyone():
    m = walras.Model("Levels")
    r = m.set("r", ["north", "south"], "region")
    said = "Toll of the first region on the second"
    m.parameter("toll", r, r.alias("s"), value=0, unit="share", description=said)
    m.equation("Same", walras.equal(m.variable("x"), m.parameter("fee", value=1, unit="$/t")))
    assert at_levels(m.solve(), {"toll.north": 0.25, "fee": 10}) == (
        "“Toll of north on all others” at 0.25 (25%) and “Fee” at 10 $/t"
    )


@pytest.mark.slow
def test_a_long_formula_shows_the_terms_that_count_and_folds_the_whole():
    tariff = walras.policy(walras.load("country"), "extra_tariff")
    answer = Answer("A tariff", Question(tariff, {"savings": "transfer"}, has_best=False))
    shown, _, whole = formula(answer, [answer.given])
    assert [term.name for term in shown.derivation.terms] == ["Tariffs"]
    assert whole.content.derivation.terms == answer.derivation.terms


@pytest.mark.slow
@pytest.mark.parametrize(("code", "name"), [("JPN", "Japan"), ("NLD", "the Netherlands")])
def test_the_picture_names_the_datas_country_and_its_firms_pay_out_what_they_earn(code, name):
    figure = circular_flow(walras.load("ports", code).benchmark())[1].figure
    assert f"In {name}," in figure.get_suptitle()
    totals = {each.get_gid(): each.get_text() for each in figure.axes[0].texts}
    assert totals["Firms pays: total"] == totals["Firms receives: total"]


@pytest.mark.slow
def test_the_trade_wars_picture_has_each_rival_paying_for_its_imports():
    from walras.toolkit.studies.gtap.report import _trade

    data = walras.load("gtap").database
    china, states = map(list(data.regions).index, ("CHN", "USA"))
    bought = data["VCIF"][:, china, states].sum() / 1000
    title = " ".join(_trade(data, "USA", "CHN").figure.get_suptitle().split())
    assert f"the United States buys {bought:.3g} billion dollars' worth from China" in title


def test_an_explorer_says_when_a_chart_or_a_slider_stands_for_more():
    def panels(solution):
        return [Panel(key, "", extremes(solution, key)) for key in ("output", "co2")]

    page = dashboard(LEAKAGE, {"tax.EU": 1}, "What does a tax do?", ["tax"], panels)
    titles = [each.title for each in page.view.charts]
    assert titles[-2:] == ["output (top and bottom 3 of 9)", "co2"]
    assert "their mean" in page.controls["tax"].tooltip


@pytest.mark.slow
def test_a_dearer_port_is_called_dearer_and_another_shock_is_kept_apart():
    model = walras.load("ports")
    alone, both = (model.solve({"price_cut": -0.1, **more}) for more in ({}, {"tariffs": 0}))
    sources, without = sources_of_growth(both), sources_of_growth(alone)
    assert sources["Other settings"] == pytest.approx(both["gdp_pct"] - alone["gdp_pct"])
    assert sources["Higher order"] == pytest.approx(without["Higher order"], abs=1e-7)
    assert "Other settings" not in without
    said = ports.finding(both, sources["Hulten's gain"])
    assert "10% dearer" in said and "less productivity" in said
    assert f"cuts Japan's real GDP by {-alone['gdp_pct']:.3g}%" in said
    assert said.endswith(f"raises Japan's real GDP by {both['gdp_pct']:.3g}%.")


@pytest.mark.slow
def test_a_carbon_tax_that_raises_emissions_says_so(command, tmp_path):
    settings = {"government": "labour_tax", "labour": "unemployment", "savings": "saving_rate"}
    flags = [x for key, value in settings.items() for x in ("--set", f"{key}={value}")]
    co2 = command("run", "carbon-tax", *flags, "--out", "out", "--json")["co2_pct"]
    page = words(tmp_path / "out/report.html")
    assert co2 > 0 and f"raises CO2 by {co2:.3g}%" in page and "no room to fall" not in page
    assert re.search(r"You set “.*?” \(government = labour_tax\), “.*?” \(labour = unemp", page)
    halved = about(tmp_path / "out/sectors.csv")[1]
    assert (halved["carbon_price"], halved["tariffs.Industry"]) == (0, 0.5)
    origins = pd.read_excel(tmp_path / "out/results.xlsx", "origins", index_col=0)
    assert "carbon_price = 0" in origins.loc["sectors", "settings that differ"]


@pytest.mark.slow
def test_the_carbon_taxs_rate_is_that_of_the_users_own_emissions():
    settings = {"carbon_price": 20}
    given = walras.load("carbon-tax", "JPN").solve(settings)
    table = carbon_tax._rates(given, Choices(settings, given))
    _, price, rate, revenue, _ = table.rows[-1]
    assert rate == pytest.approx(100 * revenue / given.array("output0").sum(), rel=0.1)
    assert "(carbon_price = 20), but" in table.note and price != 20


@pytest.mark.slow
def test_the_finding_on_sand_follows_the_settings_and_the_curves(monkeypatch):
    monkeypatch.setattr(sand_scenarios, "CASES", {"Base": {}})
    model, settings = walras.load("sand"), {"sigma_sand": 3, "tax": 5}
    given, solved = model.solve(settings), sand_scenarios.curves(model, settings, print)
    choices, cut = Choices(settings, given), -solved["Base", "output"][10]["extraction_pct"]
    assert cut > 60 and f"cuts extraction by {cut:.3g}%" in sentences.finding(solved, choices)
    assert "(tax = 5), but" in sentences.caveats(solved, choices, given)[0]

    for tax in (10, 15, 20):
        del solved["Base", "output"][tax]
    assert "A tax of 7.5 $/t on output" in sentences.finding(solved, choices)
    assert "base, output tax, at 10 $/t" in sentences.caveats(solved, choices, given)[-1]


@pytest.mark.slow
def test_the_leakage_report_names_what_it_replaces_and_what_each_table_used(command, tmp_path):
    settings = ("permit_price=90", "cut=0.1", "tax.DEU=0.5")
    flags = [x for each in settings for x in ("--set", each)]
    printed = command("run", "leakage", "--data", "DEU", *flags, "--out", "out")
    assert "(cut = 0.1), but" in printed and "Germany” (tax.DEU = 0.5), but" in printed
    page = words(tmp_path / "out/report.html")
    assert '"Base" again as "Fixed permit price" and "Half the cut' in page
    assert "Figure 7. Each country's best tax is between 40% and 236%" in page

    data, used = about(tmp_path / "out/countries.csv")
    assert "2022" in data and "2009" not in data and "DEU" not in data
    assert used["cut"] == 0.2 and "permit_price" not in used
    data, used = about(tmp_path / "out/paper.csv")
    assert "2009" in data and "DEU" not in data and used["cut"] == 0.2
    data, used = about(tmp_path / "out/tax_curves.csv")
    assert data.startswith("DEU") and used["permit_price"] == 90


@pytest.mark.slow
def test_with_suez_closed_the_sea_route_report_credits_nothing_to_the_arctic(command, tmp_path):
    kept = ("DEU", "CHN", "JPN")
    lines = [f"{r},{r if r in kept else 'USA'}" for r in walras.read_world().regions]
    (tmp_path / "groups.csv").write_text("\n".join(lines))
    flags = [x for each in ("year=table", "months=0", "suez_months=12") for x in ("--set", each)]
    printed = command("run", "sea-route", "--mapping", "groups.csv", *flags, "--out", "out")
    assert "with your other settings, cuts the value of world trade" in printed
    assert '"Open for six months" is left out' in printed
    page = words(tmp_path / "out/report.html")
    assert "gains most" not in page and "are for the embedded table, so they are left" in page
    assert "the main case is repeated by" in page
    data, used = about(tmp_path / "out/table_D10.csv")
    assert "to 2040" in data and used["year"] == "2040"
