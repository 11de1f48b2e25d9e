from dataclasses import replace

import pytest

import walras
from walras.common.errors import NoEquilibrium
from walras.numerics.studies.leakage import scenarios as module
from walras.numerics.studies.leakage.countries import Countries
from walras.numerics.studies.leakage.optimum import TaxExperiment
from walras.numerics.studies.leakage.published import findings
from walras.numerics.studies.leakage.scenarios import Scenarios, Series


@pytest.fixture(scope="module")
def scenarios():
    return Scenarios(walras.load("leakage"), {})


@pytest.mark.slow
def test_best_taxes_are_those_of_the_reference_calibration(scenarios):
    best = [each.ours for each in findings(scenarios) if each.result.startswith("Best")]
    assert best[:12] == [80, 120, 40, 80, 120, 160, 100, 120, 60, 100, 40, 40]


@pytest.mark.parametrize("joint", [False, True])
def test_the_emission_benefit_goes_to_those_who_tax(scenarios, joint):
    series = scenarios.main["armington", joint]
    benefit = (series.regional_welfare() - series.read("utility_pct")) / 100 * [605, 31114, 85652]
    fall = series.read("co2")[1].sum() - series.read("co2")[-1].sum()
    share = 0.0465 / 2.6825 if joint else 1
    expected = [series.valuation * fall * each for each in (share, 1 - share, 0)]
    assert benefit[-1] - benefit[1] == pytest.approx(expected, abs=1e-8)


def on_the_grid(settings, valuation=None):
    trial = TaxExperiment(walras.load("leakage"), settings, valuation)
    return trial, Series(
        [trial.without_oba, *map(trial.at, module.TAX_GRID)], trial.valuation, False
    )


@pytest.mark.parametrize(("settings", "valuation", "end"), [({}, 1500, 200), ({"oba": 0.1}, 0, 0)])
def test_a_best_tax_at_an_end_of_the_grid_is_followed_to_its_peak(settings, valuation, end):
    trial, series = on_the_grid(settings, valuation)
    peak = series.peak("regional")
    assert (series.best_tax("regional"), peak.found) == (end, "search")
    assert abs(peak.tax - end) > 3
    assert peak.tax == pytest.approx(100 * trial.formula_optimum("regional"), abs=0.7)


def test_a_search_that_stops_short_of_the_peak_says_so(monkeypatch):
    monkeypatch.setattr(module, "_STEPS_OUT", (0.1,))
    peak = on_the_grid({}, 1500)[1].peak("regional")
    assert str(peak) == "210% or more" and "edge" in peak.basis


def test_no_tax_is_best_where_none_has_an_effect():
    assert str(on_the_grid({"oba": 0})[1].peak("global")) == "any rate"


def test_a_trough_is_not_the_best_tax(monkeypatch):
    trial = TaxExperiment(walras.load("leakage"), {})
    honest = trial.decompose

    def upside_down(tax, scope):
        parts = honest(tax, scope)
        return replace(parts, simulated=-parts.simulated)

    monkeypatch.setattr(trial, "decompose", upside_down)
    with pytest.raises(NoEquilibrium, match="at a peak"):
        trial.formula_optimum("regional")


def test_a_countrys_source_names_its_bloc_and_a_fuel_cost_that_was_lowered():
    table = walras.read_world()
    economy = Countries(replace(table, co2=20 * table.co2)).economy("CAN", "USA,MEX")
    assert economy.fuel_cost[0] < 280
    assert f"In CAN the fuel cost is lowered to {economy.fuel_cost[0]:.3g}" in economy.source
    assert "(USA, MEX)" in economy.source and "x emits nothing" in economy.source
