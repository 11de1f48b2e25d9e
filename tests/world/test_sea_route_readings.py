from dataclasses import replace

import numpy as np
import pytest
from sea_route import generated

import walras
from walras.numerics.analysis.fit import fit
from walras.numerics.studies.sea_route import model as study
from walras.numerics.studies.sea_route import published
from walras.numerics.studies.sea_route.checks import check
from walras.numerics.studies.sea_route.results import Results
from walras.numerics.studies.sea_route.simple_theory import simple_theory

TODAY = {"year": "table"}
PAPER = {**TODAY, "reading": "paper"}
MEASURES = ["air_as_rerouted", "freight_as_tonne_km", "co2_by_country"]


@pytest.fixture(scope="module")
def small():
    return walras.load("sea-route", generated(5))


@pytest.fixture(scope="module")
def paper():
    return walras.load("sea-route").solve({"reading": "paper"})


@pytest.mark.slow
def test_the_papers_reading_gives_its_trade_and_its_share_rerouted(paper):
    assert 0.3 < paper["trade_pct"] < 0.39
    assert paper["rerouted_pct"] == pytest.approx(4.7, abs=0.15)
    assert Results(paper).rerouted("CHN") == pytest.approx(13.4, abs=0.3)
    ours = paper.changed({"reading": "ours"})
    found = [ours[key] for key in published.WORLD]
    assert found == pytest.approx([0.4291, -1.6065, 3.7449, 0.0365], abs=1e-4)


@pytest.mark.slow
def test_the_command_takes_the_reading(command, paper):
    found = command("solve", "sea-route", "--set", "reading=paper", "--json")
    assert found["trade_pct"] == pytest.approx(paper["trade_pct"])
    assert found["rerouted_pct"] == pytest.approx(paper["rerouted_pct"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["6", "D4"])
def test_the_evidence_for_lower_elasticities(paper, name):
    from walras.toolkit.studies.sea_route.comparison import compared

    ours = paper.changed({"theta_cut": 0})
    assert fit(compared(name, Results(ours))).slope == pytest.approx(1.2, abs=0.06)
    assert fit(compared(name, Results(paper))).slope == pytest.approx(1, abs=0.07)


@pytest.mark.slow
def test_each_bridge_runs_from_our_reading_to_the_papers(paper):
    from walras.toolkit.studies.sea_route.comparison import TITLES
    from walras.toolkit.studies.sea_route.readings import Readings

    both = {"ours": paper.changed({"reading": "ours"}), "paper": paper}
    known = {name: dict.fromkeys(TITLES, Results(each)) for name, each in both.items()}
    readings = Readings(paper.solvable, known)
    keys = ["trade_pct", "rerouted_pct", "tonne_km_pct", "co2_pct", "welfare_pct.DEU"]
    for key, found in zip(keys, readings.bridges, strict=True):
        assert [found.levels[0], found.levels[-1]] == pytest.approx([x[key] for x in both.values()])
    *_, fits, verdict, _ = readings.section()
    assert {row[0].split(":")[0] for row in fits.rows} == {f"Table {x}" for x in published.tables()}
    assert "changes worse than one figure for all" in verdict


def test_the_evidence_on_table_d8():
    def column(name):
        return sum(published.said("D8", r, name) for r in published.listed_countries())

    change, percent, level, _ = published.tables()["D8"].rows["World"]
    assert column("Level") == pytest.approx(level, abs=2)
    assert published.said("D8", "CHN", "Level") / 0.3 / level == pytest.approx(1.62, abs=0.005)
    assert round(100 * change / level, 2) == percent
    assert change > column("Million t") + 1


@pytest.mark.slow
def test_co2_over_the_listed_countries(paper):
    before, now = (paper[name].groupby(level=0).sum() for name in ("emitted0", "emitted"))
    expected = 100 * (now - before).sum() / before[published.listed_countries()].sum()
    assert paper["co2_pct"] == pytest.approx(expected)
    assert Results(paper).cell("D8", "World", "Percent") == pytest.approx(expected)


@pytest.mark.slow
def test_no_choice_projects_the_baseline_again(monkeypatch):
    calls, grown = [], study.grown
    monkeypatch.setattr(study, "grown", lambda *given: calls.append(1) or grown(*given))
    model = walras.load("sea-route", generated(3))
    for settings in (*model.stages(), {"reading": "paper"}):
        solution = model.solve(settings)
    assert len(calls) == 1
    # Each sector's two figures for CO2 are projected alike.
    today = model.model.build.args[0].flows
    ratio = solution.array("national_co2") / solution.array("co2")
    assert ratio == pytest.approx(today["national_co2"][1] / today["co2"][1])


@pytest.mark.slow
def test_a_shut_route_changes_nothing_on_the_papers_reading(small):
    solution = small.solve({**PAPER, "months": 0})
    assert [solution[key] for key in published.WORLD] == pytest.approx([0] * 4, abs=1e-9)
    assert {row.economies for row in simple_theory(solution)} == {0}


@pytest.mark.parametrize("setting", MEASURES)
def test_a_measure_moves_one_headline_and_no_price(small, setting):
    before = small.solve(TODAY)
    after = before.changed({setting: 1})
    assert after.array("wage") == pytest.approx(before.array("wage"), rel=1e-10)
    assert sum(abs(after[key] - before[key]) > 1e-7 for key in published.WORLD) == 1


@pytest.mark.parametrize("seed", range(2))
def test_the_cut_is_a_lower_elasticity_at_the_same_costs(small, seed):
    random = np.random.default_rng(seed)
    shock = {**TODAY, "months": random.uniform(1, 12), "tariff": random.uniform(0, 0.2)}
    cut = small.solve({**shock, "theta_cut": random.uniform(0, 1.2)})
    theta = cut.array("sigma") - 1
    slopes = cut.array("distance_elasticity") * theta / cut.array("theta")
    same = small.solve({**shock, "theta": theta, "distance_elasticity": slopes})
    assert same.array("welfare_pct") == pytest.approx(cut.array("welfare_pct"))
    assert cut["sigma.BUS"] == 1 + published.SERVICES_THETA
    assert cut.walras < 1e-9


def test_freight_services_are_those_that_each_shipment_needs(small):
    solution = small.solve(PAPER)
    x = solution.array
    needed = ((1 - x("air")) * x("carriage") * x("shipped")).sum() / x("surface_price")
    before = ((1 - x("air")) * x("margin") * x("trade")).sum()
    assert solution["tonne_km_pct"] == pytest.approx(100 * (needed / before - 1))


@pytest.mark.slow
def test_the_unit_of_money_changes_no_headline(small):
    table = generated(5)
    scaled = {name: 7 * getattr(table, name) for name in ("intermediate", "final", "inputs")}
    first, second = (
        small.solve(PAPER),
        walras.load("sea-route", replace(table, **scaled)).solve(PAPER),
    )
    assert [second[k] for k in published.WORLD] == pytest.approx(
        [first[k] for k in published.WORLD]
    )


def test_choices_that_do_not_suit_a_table_are_left_out_or_refused(small):
    assert "Table D8 are not in the table" in small.solve(PAPER).model.source
    with pytest.raises(walras.InputError, match="31 countries of Table D8"):
        small.solve({**TODAY, "co2_over_listed": 1})
    with pytest.raises(walras.InputError, match="Lower theta_cut"):
        small.solve({**PAPER, "theta.PRF": 0.9})


@pytest.mark.slow
def test_a_tables_own_co2_stands():
    table = generated(3)
    solution = walras.load("sea-route", replace(table, co2=table.output / 5000)).solve(PAPER)
    assert solution.array("emitted0").sum() == pytest.approx(table.output.sum() / 5000)
    assert "keeps this table's own CO2" in solution.model.source


@pytest.mark.slow
def test_merged_countries_keep_their_own_intensities():
    from walras.numerics.data.world.gaps import with_co2_by_country
    from walras.numerics.studies.sea_route.accounts import accounts

    world = walras.read_world()
    merged = accounts(world, {r: "USA" if r == "USA" else "ROW" for r in world.regions})
    assert merged.flows["national_co2"][1].sum() == pytest.approx(
        with_co2_by_country(world).co2.sum()
    )


@pytest.mark.slow
def test_the_identities_hold_on_the_papers_reading(small):
    rows = check(small, {**PAPER, "months": 5, "suez_months": 3}).rows
    assert [row.passed for row in rows] == [True] * 6 + [None] * 3


def test_one_workers_elasticities_are_exact_with_fixed_budget_shares(small):
    settings = {**TODAY, "substitution": 0, "expansion": 1}
    assert "error is 0.0%" in simple_theory(small.solve(settings))[-1].numerical
    assert "error is 0.0%" not in simple_theory(small.solve(TODAY))[-1].numerical
