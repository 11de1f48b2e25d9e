import pytest

import walras
from walras.numerics.leakage.published import findings
from walras.numerics.leakage.scenarios import Scenarios


@pytest.fixture(scope="module")
def scenarios():
    return Scenarios(walras.load("leakage"), {})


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
