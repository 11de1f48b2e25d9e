import json
from importlib import resources

import openpyxl
import pandas as pd
import pytest

import walras
from walras.toolkit.cli import main

MODEL = walras.load("leakage")
SCENARIO = 'format = 1\nstudy = "leakage"\ndata = "e.toml"\n[set]\noba = 1\ntax.NOR = 0.3\n'


@pytest.fixture
def scenario(tmp_path):
    economy = resources.files("walras.numerics.studies.leakage") / "economy.toml"
    (tmp_path / "e.toml").write_text(economy.read_text())
    (tmp_path / "s.toml").write_text(SCENARIO)
    return tmp_path / "s.toml"


def test_a_saved_result_records_what_reproduces_it(scenario, tmp_path):
    arguments = ["solve", str(scenario), "--set", "tax.NOR=0.8", "--out", str(tmp_path / "r.csv")]
    assert main(arguments) == 0
    first = pd.read_csv(tmp_path / "r.csv").iloc[0]
    assert first["value"] == pytest.approx(192.499757)
    assert (first["walras.format"], first["walras.version"]) == (1, walras.__version__)
    assert "e.toml" in first["walras.data"]
    assert MODEL.solve(json.loads(first["walras.settings"]))["permit_price"] == pytest.approx(
        first["value"]
    )
    assert main(arguments) == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 9", "Upgrade walras"),
        ("[set]", "", "settings go under [set]"),
        ('study = "leakage"', "", "names no study"),
        ('"e.toml"', "3", "text in quotes"),
        ("oba = 1", "oba = 2020-01-01", "needs a number"),
    ],
)
def test_a_malformed_scenario_is_named(scenario, capsys, old, new, words):
    scenario.write_text(SCENARIO.replace(old, new))
    assert main(["solve", str(scenario)]) == 2
    assert words in capsys.readouterr().err


def test_text_stays_text_in_spreadsheets(tmp_path):
    table, source = pd.DataFrame({"label": ["=1+1"], "value": [-2.5]}), MODEL.solve({"oba": 1})
    for name in ("t.csv", "t.xlsx"):
        walras.save(table, tmp_path / name, source=source)
    assert (tmp_path / "t.csv").read_text().splitlines()[1].startswith("'=1+1,-2.5,")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert (book["results"]["A2"].value, book["results"]["A2"].data_type) == ("=1+1", "s")
    assert dict(book["settings"].values)["oba"] == 1 == dict(book["about"].values)["format"]
