import json

import nafta
import numpy as np
import pandas as pd
import pytest
import sympy

import walras
from walras.numerics.studies.sand import bans, published
from walras.theory import ricardo
from walras.theory.studies.sand import derivations as theory
from walras.toolkit.studies.registry import find


def test_the_reference_tariffs(shared, command):
    folder = shared / "reference" / "world"
    for each in json.loads((folder / "cases.json").read_text())["solve"]:
        settings = [x for name, value in each["set"].items() for x in ("--set", f"{name}={value}")]
        result = command("solve", "world", "--data", folder / "icio.csv", *settings, "--json")
        assert result["welfare_pct"] == pytest.approx(each["expected"]["welfare_pct"], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tariffs", "name"), [("nafta", "table2_nafta"), ("tariff_2005", "table7_world")]
)
def test_caliendo_and_parro_to_the_printed_digits(shared, tariffs, name):
    folder = shared / "reference" / "caliendo_parro_2015"
    printed = pd.read_csv(folder / f"published_{name}.csv", index_col=0)
    solution = nafta.with_walras(nafta.read(folder), tariffs)
    ours = pd.DataFrame(
        {k: solution[f"{k}_pct"] for k in ("terms_of_trade", "volume_of_trade", "real_wage")}
    )
    ours["welfare"] = ours["terms_of_trade"] + ours["volume_of_trade"]
    assert (ours.loc[printed.index, printed.columns] - printed).abs().max().max() <= 0.005 + 1e-9


@pytest.mark.slow
def test_the_embedded_table_solves_and_saves(command, tmp_path):
    result = command("solve", "world", "--set", "tariff.USA.CHN=0.25", "--json", "--out", "r.csv")
    assert (
        result["welfare_pct"]["CHN"] < 0 < result["welfare_pct"]["MEX"] and result["walras"] < 1e-9
    )
    stored = json.loads(pd.read_csv(tmp_path / "r.csv")["walras.settings"][0])
    assert stored["tariff.USA.CHN"] == 0.25


@pytest.fixture(scope="module")
def sand():
    return walras.load("sand")


@pytest.mark.slow
def test_the_sand_table_is_the_papers(sand):
    base = sand.solve({"bans": "kept"})
    assert base.iterations == 0 and base.array("made").shape == (16, 16)
    assert base.array("trade.*.*.SAND")[:6, :6] == pytest.approx(published.SAND_FLOWS)
    assert base["inputs.SGP.SAND.CONS"] > 10 * base["inputs.SGP.SAND.NMMS"] > 0
    assert sand.solve({"bans": "kept", "demand": "high"})["trade.KHM.SGP.SAND"] == pytest.approx(
        455
    )


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["output", "export", "import"])
def test_a_tax_is_paid_on_each_tonne_and_to_the_right_government(sand, policy):
    solution = sand.solve({"policy": policy, "tax": 50})
    tonnes = solution.array("shipped.*.*.SAND") / solution["sand_price"]
    abroad = tonnes - np.diag(np.diag(tonnes))
    taxed = {
        "output": tonnes.sum(1),
        "export": abroad.sum(1),
        "import": np.eye(16)[0] * abroad.sum(0),
    }
    assert solution.array("revenue") == pytest.approx(50 * taxed[policy])
    assert solution["extraction_pct"] < 0 and solution.walras < 1e-9


@pytest.mark.slow
def test_a_slack_cap_is_free(sand, command):
    assert sand.solve({"cut": -0.2})["tax"] == 0
    result = command("solve", "sand", "--set", "cut=0.1", "--json")
    assert result["extraction_pct"] == pytest.approx(-10) and result["tax"] > 0


def test_the_regression_recovers_a_known_ban():
    random, size = np.random.default_rng(0), 25
    effects, abroad = random.normal(size=size), 1 - np.eye(size)
    distances, costs = (
        random.uniform(1, 9, (size, size)),
        1 + abroad * random.uniform(0, 0.2, (size, size)),
    )
    banned = abroad * (random.random((size, size)) < 0.2)
    barriers = np.log(costs) + abroad * (0.1 * np.log(distances) + 0.3 * banned)
    flows = np.exp(effects[:, None] - 5 * barriers + abroad * random.normal(0, 0.2, (size, size)))
    found = bans.ban_effect(flows, costs, distances, banned, 5)
    assert abs(found.ban - 0.3) < 3 * found.error < 0.03
    assert found.distance == pytest.approx(0.1, abs=0.01)
    with pytest.raises(walras.InputError):
        bans.ban_effect(flows, costs, distances, 0 * banned, 5)


@pytest.mark.slow
def test_removing_a_ban_gives_a_new_benchmark(sand):
    free, kept = sand.solve(), walras.load("sand", ban_effect=0).solve()
    assert free.iterations == 0
    assert free["trade.MYS.SGP.SAND"] > 2 * kept["trade.MYS.SGP.SAND"]


def test_the_derived_formulas_are_the_known_ones():
    r = ricardo
    assert r.gains_from_trade().result == r.SHARE_HAT ** (-1 / (r.THETA * r.LABOUR_SHARE))
    pull = r.T1 * r.C1**-r.THETA
    assert sympy.simplify(r.frechet().result - pull / (pull + r.T2 * r.C2**-r.THETA)) == 0
    flat = sympy.limit(theory.where_to_levy().result, theory.SUPPLY, sympy.oo)
    assert flat == -theory.EXPORTED * theory.EXPORT_DEMAND


@pytest.mark.slow
def test_the_sand_study_passes_its_checks(command):
    result = command("check", "sand", "--json")
    assert result["passed"]
    assert result["formula_cut_pct"] == pytest.approx(result["simulated_cut_pct"], rel=0.5)


@pytest.mark.slow
def test_the_explorers_redraw(sand):
    small = walras.read_world().aggregate(
        {r: r if r in ("USA", "CHN") else "ROW" for r in walras.read_world().regions}
    )
    for study, model, key in (
        ("sand", sand, "tax"),
        ("world", walras.load("world", small), "theta"),
    ):
        page = find(study).explorer(model, {"tariff.USA.CHN": 0.2} if study == "world" else {})
        before = page.picture.value
        page.controls[key].value = 7
        assert page.picture.value != before and not page.status.value
