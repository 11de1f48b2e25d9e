import numpy as np
import pytest
import sympy

import walras
from walras.numerics.studies.carbon_tax import published as malaysia
from walras.numerics.studies.ports.published import COST_SHARES
from walras.numerics.studies.ports.sam import with_port
from walras.theory import growth
from walras.theory.studies.carbon_tax import derivations as carbon
from walras.theory.studies.ports import derivations as ports
from walras.toolkit.studies.registry import find


def test_the_port_has_the_papers_size_and_costs():
    national = walras.read_sam("JPN")
    sam = with_port(national, None)
    added = sam["labour", "Port"] + sam["capital", "Port"]
    assert sam.is_balanced
    assert added / national.totals()["GDP by income"] == pytest.approx(0.0024)
    assert sam["Real estate", "Port"] / added == pytest.approx(COST_SHARES["Real estate"] / 65)


@pytest.mark.slow
def test_a_cheaper_port_gains_about_what_hulten_says(command):
    result = command("check", "ports", "--set", "labour=fixed", "--json")
    assert result["passed"] and result["gdp_pct"] == pytest.approx(result["hulten_pct"], rel=0.03)
    assert 0.05 < result["gdp_pct"] < 0.09


def test_the_derived_formulas_are_the_known_ones():
    plain = growth.hulten().steps[-1].formulas[0].right
    assert plain == growth.P1 * growth.A * growth.F1 / growth.GDP
    paper = ports.TIME - ports.TASTE / ports.WAGE * ports.SPARE / (1 - ports.TASTE)
    assert sympy.simplify(ports.labour_supply().result - paper) == 0
    s, t, share = carbon.SIGMA, carbon.TAU, carbon.EXPORT_SHARE
    assert sympy.simplify(carbon.incidence().result - (1 - share) * s * t / (s + t)) == 0


def test_malaysias_matrix_meets_every_printed_total():
    base = walras.load("carbon-tax").benchmark()
    printed = np.array([figures[0] for figures in malaysia.MACRO.values()])
    units = [1 if name == "CO2" else 100 for name in malaysia.MACRO]
    assert np.divide(malaysia.macro_levels(base), units) == pytest.approx(printed, abs=0.0101)
    for name, each in malaysia.SECTORS.items():
        assert base[f"output0.{name}"] == pytest.approx(100 * each.output)
        assert base[f"bought.{name}.household"] == pytest.approx(100 * each.consumption)


def test_a_carbon_tax_on_all_output_is_undone_by_a_rebate_on_it():
    settings = {"carbon_on_exports": 1, "government": "output_tax", "labour": "unemployment"}
    solution = walras.load("carbon-tax").solve(settings)
    assert solution["carbon_revenue"] > 0
    assert np.abs(solution.array("output_pct")).max() < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "data"), [("ports", "japan_1995_oecd"), ("carbon-tax", "japan_hosoe_4sector")]
)
def test_a_study_runs_on_a_users_table(command, tmp_path, shared, study, data):
    result = command("run", study, "--data", shared / "data/sam" / data, "--json")
    assert result["passed"] and "Beside the paper" in (tmp_path / result["report"]).read_text(
        "utf-8"
    )
    assert "\\begin{aligned}" in command("derive", study, "--latex")


@pytest.mark.parametrize(
    ("study", "key"), [("country", "tariffs"), ("ports", "price_cut"), ("carbon-tax", "tariffs")]
)
@pytest.mark.slow
def test_an_explorer_redraws_and_saves_its_scenario(command, tmp_path, study, key):
    page = find(study).explorer(walras.load(study, "KOR"), {})
    before = page.picture.value
    page.controls[key].value = 0.3
    assert page.picture.value != before and not page.status.value
    from walras.toolkit.scenario_text import scenario_text

    (tmp_path / "case.toml").write_text(scenario_text(page.model, page.view.settings, {}), "utf-8")
    shown = page.view.memory["bars"][study != "country"][0].value
    assert command("solve", "case.toml", "--json")["gdp_pct"] == pytest.approx(shown, abs=1e-7)


def test_gdp_in_the_papers_table_moves_as_the_models_does():
    model = walras.load("carbon-tax")
    halved = model.solve({"tariffs": 0.5, "export_taxes": 0.5, "carbon_price": 0})
    after, before = (
        malaysia.macro_levels(each)[list(malaysia.MACRO).index("GDP")]
        for each in (halved, model.benchmark())
    )
    assert 100 * (after / before - 1) == pytest.approx(halved["gdp_pct"], abs=1e-6)
