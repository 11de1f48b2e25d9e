"""Comparing solutions, saving them side by side, and reading files back."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import walras
from walras import InputError, equal
from walras.common.errors import WalrasWarning
from walras.toolkit.output import _origins
from walras.toolkit.results import as_workbook
from walras.toolkit.tables import Table

RELEASED = Path(__file__).parent / "release" / "format_1"
M = walras.textbook.harberger()
BEFORE, AFTER = M.solve(), M.solve({"tax": 0.3})
ENDINGS = pytest.mark.parametrize("ending", ["csv", "xlsx"])


def copying(values):
    """Each variable equals its parameter."""
    m = walras.Model("Copies")
    i = m.set("i", [f"element {n}" for n in range(len(values))])
    given, x = m.parameter("given", i, value=values), m.variable("x", i)
    m.equation("Copy", equal(x, given + m.parameter("shift", value=0)), complements=x)
    return m


def test_compare_has_every_variable():
    table = AFTER.compare(BEFORE)
    assert list(table) == ["before", "after", "change_pct"]
    assert set(AFTER.model.variables) | set(AFTER.model.results) == set(table.index)
    rent = AFTER["capital"]
    assert table.loc["capital"].tolist() == pytest.approx([1, rent, 100 * (rent - 1)])
    ratio = AFTER.compare(BEFORE, {"ratio": M["capital"] / M["labour"]})
    assert ratio.loc["ratio", "after"] == pytest.approx(rent / AFTER["labour"])
    assert AFTER.compare(BEFORE, "*").loc["tax", "after"] == 0.3


def test_a_change_from_zero():
    m = copying([0, 0, 2, -2])
    change = m.solve({"given": [0, 3, 0, -3]}).compare(m.solve())["change_pct"]
    assert change.isna().tolist() == [False, True, False, False] and change.iloc[1] is pd.NA
    assert change.dropna().tolist() == pytest.approx([0, -100, 50])


def test_variants_with_other_names():
    small, large = copying([1, 2]), copying([2, 2, 5])
    table = large.solve().compare(small.solve())
    assert table["after"].tolist() == pytest.approx([2, 2, 5])
    assert table.loc["x.element 2", ["before", "change_pct"]].isna().all()
    freed = M.swap(fix="capital", free="tax").solve({"capital": AFTER["capital"]})
    assert freed.compare(AFTER).loc["tax", "change_pct"] == pytest.approx(0, abs=1e-6)


def test_another_numeraire_gets_a_warning():
    twin = M.copy()
    twin.unit_of_account = None
    twin.numeraire(twin["capital"])
    with pytest.warns(WalrasWarning, match="Prices are measured in"):
        twin.solve().compare(BEFORE)


@ENDINGS
def test_scenarios_side_by_side(ending, tmp_path):
    path, held = tmp_path / f"both.{ending}", M.solve({"lower:capital": 0.1, "sigma_x": 2})
    scenarios = {"held": held, "=base": BEFORE, 2030: AFTER}
    walras.save(scenarios, path)
    table = walras.read_results(path)
    assert list(table) == ["meaning", "held", "=base", "2030", "unit"]
    for name, solution in scenarios.items():
        expected = {"capital_unsold": 0, **solution.table()["value"]}
        assert table[str(name)].to_dict() == pytest.approx(expected)
        assert table.attrs["scenarios"][str(name)] == solution.record()["settings"]
    walras.save(table, again := tmp_path / "again.csv")
    pd.testing.assert_frame_equal(walras.read_results(again), table)
    walras.save([BEFORE, AFTER], listed := tmp_path / f"list.{ending}", of="capital")
    assert walras.read_results(listed).loc["capital", "scenario 2"] == pytest.approx(
        AFTER["capital"]
    )


@ENDINGS
def test_everything_and_a_comparison_come_back(ending, tmp_path):
    m = M.copy()
    m.define("per_tax", value=1 / m["tax"])
    walras.save(m.solve(), path := tmp_path / f"all.{ending}", of="*")
    values = walras.read_results(path)["value"]
    assert set(values.index) == {*m.declarations, *(f"slack:{name}" for name in m.equations)}
    assert values["per_tax"] is pd.NA and values["X_buys_capital"] == pytest.approx(60)
    walras.save(table := AFTER.compare(BEFORE), path := tmp_path / f"compared.{ending}")
    pd.testing.assert_frame_equal(read := walras.read_results(path), table)
    assert [read.attrs["scenarios"][each]["tax"] for each in ("before", "after")] == [0, 0.3]


def test_released_files():
    tables = [walras.read_results(RELEASED / f"solution.{each}") for each in ("csv", "xlsx")]
    pd.testing.assert_frame_equal(*tables)
    for table in tables:
        assert table.loc["permit_price", "value"] == pytest.approx(192.4997566)
        assert table.attrs["settings"] == tables[0].attrs["settings"]
        assert (table.attrs["settings"]["tax.NOR"], table.attrs["format"]) == (0.8, 1)
    for path in RELEASED.glob("sweep_*.csv"):
        table, plain = walras.read_results(path), pd.read_csv(path)
        assert list(table) == [name for name in plain if not name.startswith("walras.")]
        assert table.iloc[:, :-1].to_numpy(float) == pytest.approx(
            plain[list(table)[:-1]].to_numpy()
        )
        assert set(table["point error"]) == {""}


def test_a_sheet_of_a_report_has_its_own_settings(tmp_path):
    about, own = BEFORE.record(), M.solve({"tax": 0.3, "lower:capital": 1e-05}).record()
    rows = [("01", "A", 0.25), ("02", "7", "almost 3")]
    tables = [Table("", ("code", "", "paper"), rows, name=name) for name in ("main", "taxed")]
    origins = _origins({"taxed": own | {"note": "Taxed."}}, about)
    (path := tmp_path / "results.xlsx").write_bytes(as_workbook([*tables, origins], about))
    main, taxed = walras.read_results(path), walras.read_results(path, sheet="taxed")
    assert main.attrs["sheets"] == ["main", "taxed"] and main.attrs["settings"] == about["settings"]
    assert taxed.attrs["settings"] == own["settings"] and taxed.attrs["note"] == "Taxed."
    assert list(map(tuple, taxed.to_numpy())) == rows


@pytest.mark.slow
def test_a_reports_files_agree(command):
    command("run", "ports", "--out", "report")
    for name in walras.read_results("report/results.xlsx").attrs["sheets"]:
        sheet = walras.read_results("report/results.xlsx", sheet=name)
        plain = walras.read_results(f"report/{name}.csv")
        assert list(sheet) == list(plain) and len(sheet) == len(plain) > 0
        assert sheet.attrs["settings"] == pytest.approx(plain.attrs["settings"])
        pd.testing.assert_frame_equal(sheet.select_dtypes("number"), plain.select_dtypes("number"))


@pytest.mark.parametrize("values", [np.arange(2000) // 1990, np.arange(2500) / 7])
def test_long_settings_fit_a_spreadsheets_cells(values, tmp_path):
    m = copying(values)
    walras.save(solution := m.solve({"shift": 2}), path := tmp_path / "long.csv", of="shift")
    with path.open() as file:
        (row,) = csv.DictReader(file)
    assert max(map(len, row.values())) <= 32_767 < len(json.dumps(solution.record()["settings"]))
    first = json.loads(row["walras.settings"])
    assert first["shift"] == 2 and m.solve(first).array("x") == pytest.approx(values + 2)
    # The defaults are all there, so another release's would not matter.
    again = copying(values + 1).solve(walras.read_results(path).attrs["settings"])
    assert again.array("x") == pytest.approx(values + 2)


@ENDINGS
@pytest.mark.filterwarnings("ignore:Your settings are longer")
def test_a_large_array_that_was_set_comes_back(ending, tmp_path):
    values = np.arange(8000) / 7
    walras.save(copying(0 * values).solve({"given": values}), tmp_path / f"a.{ending}", of="shift")
    assert walras.read_results(tmp_path / f"a.{ending}").attrs["settings"]["given"] == list(values)


def test_a_word_among_a_sweeps_numbers_is_named(tmp_path):
    text = (RELEASED / "sweep_market.csv").read_text().replace("1.0169475299901956", "#DIV/0!")
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match="cell B3 is '#DIV/0!'"):
        walras.read_results(tmp_path / "s.csv")


def test_a_file_that_a_spreadsheet_has_saved_again(tmp_path):
    plain = pd.read_csv(RELEASED / "solution.csv").sort_values("value")
    text = "My results\n\n" + plain.to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "de.csv").write_text(text, "utf-16")
    plain.to_excel(tmp_path / "book.xlsx", index=False)
    for name in ("de.csv", "book.xlsx"):
        table = walras.read_results(tmp_path / name)
        assert table["value"].tolist() == pytest.approx(plain["value"].tolist())
        assert table.attrs["settings"]["oba"] == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("walras.format", "format", "not written by walras"),
        ("$/t,1,", "$/t,2,", "Upgrade walras"),
        ('16.0}"', '16"', "cell I2 has settings that are cut short"),
        ("2.108558790841416", "n/a", "cell C4 is 'n/a'"),
        ("2.108558790841416", "2,108", "cell E4 should be blank"),
    ],
)
def test_a_damaged_file_is_named(old, new, words, tmp_path):
    (tmp_path / "r.csv").write_text((RELEASED / "solution.csv").read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        walras.read_results(tmp_path / "r.csv")


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: AFTER.compare(M), "needs a solution"),
        (lambda: AFTER.compare(BEFORE, "captal"), "Did you mean 'capital'"),
        (lambda: AFTER.compare(BEFORE, 3), "a name or an expression"),
        (lambda: AFTER.compare(copying([1]).solve()), "no name in common"),
        (lambda: walras.save([], "a.csv"), "holds nothing"),
        (lambda: walras.save([AFTER, {"tax": 1}], "a.csv"), "Solution and dict"),
        (lambda: walras.save("a.csv", AFTER), "named by text"),
        (lambda: walras.save({"unit": AFTER}, "a.csv"), "Rename that scenario"),
        (lambda: walras.read_results(AFTER), "named by text"),
        (lambda: walras.read_results("nowhere.csv"), "cannot be read"),
        (lambda: walras.read_results(RELEASED / "saved_matrix.xlsx"), "not written by walras"),
        (lambda: walras.read_results(RELEASED / "solution.xlsx", sheet="x"), "Unknown sheet"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(InputError, match=words):
        mistake()


@pytest.mark.slow
def test_several_are_compared_in_the_table_that_save_writes(tmp_path):
    both = {"Before": BEFORE, "After": AFTER}
    walras.save(both, tmp_path / "both.csv", of="*")
    table, saved = AFTER.compare(both, "*"), walras.read_results(tmp_path / "both.csv")
    assert (list(table), list(table.index)) == (list(saved), list(saved.index))
    assert table["After"].tolist() == pytest.approx(saved["After"].tolist())
    assert table.attrs["scenarios"]["After"]["tax"] == 0.3
    row = BEFORE.compare([AFTER]).loc["capital"]
    assert (row["this"], row["scenario 1"]) == (BEFORE["capital"], AFTER["capital"])
    for wrong, said in (({"this": AFTER}, "Rename"), ({"a": M}, "a solution"), ({}, "a solution")):
        with pytest.raises(walras.InputError, match=said):
            BEFORE.compare(wrong)
