import csv
import json
import re
from importlib import resources

import pytest

from walras.toolkit.cli import main

ECONOMY = (resources.files("walras.numerics.studies.leakage") / "economy.toml").read_text()


def test_solve_prints_one_json_object(capsys):
    assert main(["solve", "leakage", "--json", "--set", "oba=1", "--set", "tax.NOR=0.8"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["permit_price"] == pytest.approx(192.499757)
    assert max(printed["residual"], printed["walras"]) < 1e-9 < printed["unknowns"]


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("solve leakage", 0, "numeraire wage[ROW]"),
        ("solve leakage --help", 0, "tax.REGION"),
        ("derive leakage", 0, "(e) Emissions abroad"),
        ("derive leakage --latex", 0, r"\frac{d\bar{y}^{1}}{dv^{1}}"),
        ("check leakage --json", 0, '"regional": 0.73206'),
        ("solv leakage", 2, "Did you mean 'solve'"),
        ("solve leakge", 2, "Did you mean 'leakage'"),
        ("solve leakage --set sigma_enrgy=1", 2, "Did you mean 'sigma_energy'"),
        ("solve leakage --set trad=homogeneous", 2, "Did you mean 'trade'"),
        ("solve leakage --set trade=homogenous", 2, "Did you mean 'homogeneous'"),
        ("solve leakage --set tax.NRO=1", 2, "Did you mean 'NOR'"),
        ("solve leakage --set sigma_energy=-1", 2, "at least 0"),
        ("solve leakage --set cut=1", 2, "below 1"),
        ("solve leakage --set cut=20%", 2, "needs a number"),
        ("solve leakage --set cut=nan", 2, "finite"),
        ("solve leakage --set cut", 2, "NAME=VALUE"),
        ("solve leakage --set permit_price=-5", 2, "permit_price"),
        ("solve leakage --data missing.toml", 2, "missing.toml cannot be read"),
        ("check leakage --set oba=0", 2, "Set oba above 0"),
        ("check leakage --set benchmark_co2.x.EU=0.1", 2, "clean"),
        (
            "solve leakage --set cut=0.9 --set sigma_energy=0 --set sigma_consumption=0"
            " --set sigma_domestic=0",
            1,
            "'cut' can go to about",
        ),
    ],
)
@pytest.mark.slow
def test_status_and_message(capsys, command, status, words):
    assert main(command.split()) == status
    printed = capsys.readouterr()
    assert words in (printed.err if status else printed.out)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[77, 87, 15]", "[77, -87, 15]", "flows.y, row NOR, column EU, is -87"),
        ("[77, 87, 15]", '[77, "87", 15]', "flows.y, row NOR, column EU"),
        ("[77, 87, 15]", "[77, 87]", "flows.y must have a row of 3"),
        ("[46, 0, 0]", "[46, 1, 0]", "z is not traded"),
        ("0.69", "69", "a share from 0 to 1"),
        ("0.0239", "23.9", "Sector y in NOR sells 179"),
        ('"EU"', '"NOR"', "three different names"),
        ("fuel_cost =", "fuelcost =", "Did you mean 'fuel_cost'"),
        ("fuel_cost =", "#", "'fuel_cost' is missing"),
        ("[flows]", "[flows", "not valid TOML"),
        ("format = 1", "format = 2", "Upgrade walras"),
    ],
)
def test_a_malformed_economy_is_named(tmp_path, capsys, old, new, words):
    (tmp_path / "mine.toml").write_text(ECONOMY.replace(old, new))
    assert main(["solve", "leakage", "--data", str(tmp_path / "mine.toml")]) == 2
    message = capsys.readouterr().err
    assert "mine.toml" in message and words in message


@pytest.mark.slow
def test_the_report_is_self_contained_keeps_text_as_text_and_overwrites_nothing(tmp_path, capsys):
    name = "=<script>$\\x{_&"
    (tmp_path / "mine.toml").write_text(
        ECONOMY.replace('"NOR"', json.dumps(name)).replace('"ROW"', '"<b>}%"')
    )
    (tmp_path / "report.html").write_text("mine")
    arguments = ["--data", str(tmp_path / "mine.toml"), "--out", str(tmp_path), "--json"]
    assert main(["run", "leakage", *arguments]) == 0
    assert json.loads(capsys.readouterr().out)["report"] == str(tmp_path / "report-2.html")
    assert (tmp_path / "report.html").read_text() == "mine"

    page = (tmp_path / "report-2.html").read_text("utf-8")
    assert "<script" not in page and "<b>}" not in page and not re.search("https?://", page)
    assert page.count("<img") == 12 and "<mfrac>" in page and "fitted" in page
    with open(tmp_path / "paper-2.csv", encoding="utf-8-sig") as file:
        price = next(csv.DictReader(file))
    assert (float(price["Paper"]), float(price["Ours"])) == pytest.approx((179, 178.291777))
