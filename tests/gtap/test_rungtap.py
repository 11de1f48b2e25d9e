"""From a command file to saved results and updated data, against GEMPACK's own."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from gtap_data import generated

import walras
from walras.numerics.data.gtap.layout import FLOWS
from walras.numerics.models.gtap.commands.sets import Sets
from walras.numerics.models.gtap.commands.versions import variables
from walras.toolkit.scenario_text import scenario_text
from walras.toolkit.scenarios import scenario

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", ["gtap8_nus333", "gtap9_9x10"])
def test_a_command_file_reproduces_gempacks_run(shared, command, tmp_path, case):
    from cgelab.har import read_har

    folder = shared / "reference" / "gtap" / case
    (run,) = json.loads((folder / "case.json").read_text())["experiments"].values()
    swaps = "".join(re.sub(r"\((\w+)\)", r'("\1")', f"swap {each};\n") for each in run["swaps"])
    (tmp_path / "run.cmf").write_text(
        f"Method = Gragg; Steps = 8 16 32;\nExogenous {' '.join(run['exogenous'])};\n"
        f"Rest Endogenous;\n{swaps}Shock tm = uniform 10;"
    )
    saving = "--out", "results.har", "--updated", "new"
    command("solve", "gtap", "--data", folder, "--shocks", "run.cmf", *saving)

    ours, theirs = (
        {each.description.partition(" ")[0]: each for each in read_har(x / "results.har").values()}
        for x in (tmp_path, folder)
    )
    for name, each in run["expected"].items():
        places = [list(map(own.index, x)) for own, x in zip(ours[name].labels, each["labels"])]  # noqa: B905
        near = 0.5 if "(million $)" in ours[name].description else 1e-4
        found = np.squeeze(ours[name].array[np.ix_(*places)] if places else ours[name].array)
        np.testing.assert_allclose(found, np.squeeze(each["values"]), 0, near, err_msg=name)
    assert ours["qxs"].sets == theirs["qxs"].sets and len(ours.keys() & theirs.keys()) > 170
    assert ours["qgdp"].description == "qgdp # Real GDP (% change) #"

    data, expected = read_har(tmp_path / "new/basedata.har"), read_har(folder / "updated.har")
    for name in (*FLOWS, "DPSM"):
        assert data[name].labels == expected[name].labels
        np.testing.assert_allclose(data[name].array, expected[name].array, 2e-5, err_msg=name)
    again = walras.load("gtap", tmp_path / "new")
    benchmark = again.solve()
    assert benchmark.iterations == 0
    np.testing.assert_allclose(benchmark.array("VMSB"), expected["VMSB"].array, 2e-5)

    # A list of values is in the order of GEMPACK's own sets.
    sets = Sets(again.database)
    for name, variable in variables(again.variant(), 7).items():
        if name in theirs and theirs[name].array.size:
            domain = [list(sets[each]) for each in variable.sets]
            assert str(domain).lower() == str(theirs[name].labels).lower(), name


@pytest.fixture(scope="module")
def model():
    return walras.load("gtap", generated(3, 4))


@pytest.fixture(scope="module")
def solution(model, tmp_path_factory):
    (path := tmp_path_factory.mktemp("run") / "a.cmf").write_text(
        'swap qe("labour0", "R0") = pebfactreal("labour0", "R0"); swap pfactwld = pfactor("R1");'
        'swap qgdp("R2") = aoreg("R2"); shock qgdp = 2; shock tms(COMM, "R1", "R0") = target% 30;'
    )
    with pytest.warns(UserWarning, match="only the exogenous components of qgdp"):
        closure, shocks = model.read_shocks(path)
    return closure.solve(shocks)


def test_swaps_hold_and_a_target_is_met(solution):
    fixed = [solution[x] for x in ("pebfactreal.labour0.R0", "pfactor.R1", "qgdp.R2")]
    assert fixed == [0, 0, 2] and solution["qe.labour0.R0"] < 0 < solution["aoreg.R2"]
    taxed, landed = (solution.array(f"{each}.*.R1.R0") for each in ("VMSB", "VCIF"))
    np.testing.assert_allclose(taxed, 1.3 * landed)


def test_the_workbook_has_names_units_and_the_split_of_welfare(solution, tmp_path):
    walras.save(solution, path := tmp_path / "results.xlsx")
    results = walras.read_results(path)
    assert results.loc["qgdp.R2"].tolist() == ["Real GDP", 2, "% change"]
    assert "qgdp.R2 is fixed and aoreg.R2 adjusts" in results.attrs["closure"]
    parts, taxes = pd.read_excel(
        path, ["welfare", "welfare by tax"], index_col=0, engine="openpyxl"
    ).values()
    assert parts.loc["R0", "Terms of trade (CNTtotr), million $"] == pytest.approx(
        solution["CNTtotr.R0"]
    )
    assert taxes.loc["R0", "Tariffs (mtax), million $"] == pytest.approx(
        solution["CNTalleffr.R0.mtax"]
    )
    np.testing.assert_allclose(taxes.sum(axis=1), parts.iloc[:, 0])
    np.testing.assert_allclose(parts.iloc[:, :-2].sum(axis=1), parts.iloc[:, -1], 1e-3)
    assert parts.iloc[-1, -1] == pytest.approx(solution["WEV"])


def test_updated_data_as_one_file_and_as_a_workbook(model, solution, tmp_path):
    data = model.updated(solution)
    for name in ("new.har", "new.xlsx"):
        walras.save(data, tmp_path / name)
    again = walras.load("gtap", tmp_path / "new.har").database
    assert again.factors == data.factors
    for name in ("VMSB", "EVFP", "ESBM"):
        np.testing.assert_allclose(again[name], data[name], 1e-5)
    sheet = pd.read_excel(tmp_path / "new.xlsx", "VMSB", index_col=[0, 1], engine="openpyxl")
    assert sheet.loc[("g2", "R1"), "R0"] == pytest.approx(solution["VMSB.g2.R1.R0"])


def test_chosen_variables_save_whole_and_nothing_is_overwritten(model, solution, tmp_path):
    walras.save(solution, tmp_path / "a.har", of=["EV", model["qxs"]])
    found = walras.read_har(tmp_path / "a.har")
    assert [each.attrs["coefficient"] for each in list(found.values())[1:]] == ["EV", "qxs"]
    assert "qgdp.R2 = 2.0" in found["INFO"].tolist()
    before = (tmp_path / "a.har").read_bytes()
    for what, name, of, words in (
        (solution, "a.har", None, "exists"),
        (model.database, "a.har", None, "exists"),
        (model.database, "", None, "exists"),
        (model.database, "b.csv", None, "wrong ending"),
        (solution, "b.har", "EV.R0", "whole variable"),
    ):
        with pytest.raises(walras.InputError, match=words):
            walras.save(what, tmp_path / name, of=of)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_the_command_line_shows_the_split_and_lets_settings_prevail(model, command, tmp_path):
    model.database.write(tmp_path / "data")
    (tmp_path / "a.cmf").write_text("shock tm = uniform 10; shock pop = uniform 5;")
    run = "solve", "gtap", "--data", "data", "--shocks", "a.cmf"
    shown = command(*run, "--set", "pop=0", "--out", "a.csv")
    assert "Real GDP (qgdp)" in shown and "Population" not in shown
    saved = walras.read_results(tmp_path / "a.csv")["value"]
    parts, taxes = (each.split() for each in re.findall(r"(?m)^  R1 .*", shown))
    for cell, name in zip(parts[2:], ("CNTtotr", "CNTpinv", "EV"), strict=True):
        assert float(cell) == pytest.approx(saved[f"{name}.R1"], abs=0.5)
    assert float(taxes[-1]) == pytest.approx(saved["CNTalleffr.R1.mtax"], abs=0.5)

    assert "exists" in command(*run, "--out", "a.csv", "--updated", "new", status=2)
    assert not (tmp_path / "new").exists()
    assert "for the model gtap" in command("solve", "leakage", "--shocks", "a.cmf", status=2)


def test_a_saved_scenario_keeps_a_command_files_closure(model, tmp_path):
    folder, path = model.database.write(tmp_path / "data"), tmp_path / "a.cmf"
    path.write_text('swap qgdp("R2") = aoreg("R2"); shock qgdp("R2") = 2; shock pop = uniform 1;')
    closure, settings = scenario("gtap", str(folder), ["pop=0"], shocks=str(path)).posed()
    (tmp_path / "a.toml").write_text(scenario_text(closure, settings, {}), "utf-8")
    again, settings = scenario(str(tmp_path / "a.toml"), None, []).posed()
    found = again.solve(settings)
    assert (found["qgdp.R2"], found["pop.R0"]) == (2, 0) and found["aoreg.R2"] > 0
