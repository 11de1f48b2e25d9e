"""Every number in a file is used, or is a total that agrees, or its omission is told."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import walras
from walras.common.errors import WalrasWarning

TABLE = """,rice,tool,Sum,households,investment,exports,total_use
rice,12,25,37,48,0,15,100
tool,18,15,33,60,30,27,150
Sum,30,40,70,108,30,42,250
imports,8,14,22,9,4,0,35
taxes,2,6,8,11,1,2,22
wages,40,35,75,,,,75
surplus,20,55,75,,,,75
value added,60,90,150,,,,150
output,100,150,250,,,,
"""
OECD = """,D01,D20,HFCE,GFCF,DPABR,EXPO,IMPO
TTL_01,12,25,60,4,2,15,-18
TTL_20,18,15,70,30,4,53,-40
TXS_IMP_FNL,1,3,0,0,1,0,-5
TXS_INT_FNL,4,7,9,2,0,1,0
VALU,65,100,0,0,0,0,0
OUTPUT,100,150,0,0,0,0,0
"""


def with_totals(table, *names):
    whole = table.copy()
    for name in names:
        whole[name], whole.loc[name] = table.sum(axis=1), table.sum()
    return whole


@pytest.mark.parametrize("names", [["Total"], ["Razem"], ["Total", "target"], ["Razem", "cel"]])
@pytest.mark.parametrize("seed", range(3))
def test_totals_are_known_under_any_name_and_anywhere(opened, joint, names, seed):
    table, random = with_totals(joint, *names), np.random.default_rng(seed)
    sam, told = opened(table.iloc[random.permutation(len(table)), random.permutation(len(table))])
    assert sam.table().loc[joint.index, joint.columns].equals(joint)
    assert len(sam.accounts) == len(joint) and not told


@pytest.mark.parametrize("name", ["total", "target", "Soll"])
def test_a_total_that_disagrees_is_told(opened, joint, name):
    table = with_totals(joint, name)
    table.loc["rice", "hhd"] -= 20
    sam, told = opened(table)
    assert name not in sam.accounts and sam.totals()["Factor income"] == 180
    assert f"'{name}' has 123 for 'rice', but the cells add up to 103" in told


def test_a_subtotal_under_any_name_is_no_account(opened, joint):
    joint.insert(2, "goods", joint["rice"] + joint["tool"])
    joint.loc["goods"] = joint.loc["rice"] + joint.loc["tool"]
    sam, told = opened(joint.loc[joint.columns])
    assert "goods" not in sam.accounts and sam.is_balanced and not told


def test_numbers_beside_and_below_are_told(opened, joint):
    table = with_totals(joint, "Total")
    table["Population"] = pd.Series({"hhd": 4200})
    table.loc["Jobs"] = pd.Series({"rice": 31, "tool": 17})
    sam, told = opened(table)
    assert sam.is_balanced and "(4200.0) is not used, nor are 2 more" in told
    assert "column 'Population'" in told and "row 'Jobs'" in told
    assert "cell B1 (7.5) is not used" in opened("Exchange rate,7.5\n" + joint.to_csv())[1]


def test_the_long_form_tells_its_totals_and_other_columns(opened, joint):
    table = with_totals(
        joint.rename(index={"tool": "Sum assured"}, columns={"tool": "Sum assured"}), "total"
    )
    cells = table.stack().dropna().rename_axis(["row", "column"]).rename("value").to_frame()
    sam, told = opened(cells)
    assert sam.is_balanced and "Sum assured" in sam.accounts and not told
    cells.loc[("rice", "total")] = 999
    told = opened(cells.assign(revised=5))[1]
    assert "'total' has 999 for 'rice'" in told and "cell D2 (5) is not used" in told


def test_other_sheets_are_told_and_sample_is_not_sam(tmp_path, split, joint):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        joint.to_excel(book, sheet_name="Sample")
        split.to_excel(book, sheet_name="Data")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book.create_sheet("Empty")
    book.save(tmp_path / "book.xlsx")
    with pytest.warns(WalrasWarning, match="'Data' is read, and not 'Sample'. Choose"):
        assert len(walras.read_sam(tmp_path / "book.xlsx").accounts) == len(split)


def test_an_input_output_table_goes_on_after_a_subtotal(opened):
    sam, told = opened(TABLE)
    totals = sam.totals()
    assert sam.is_balanced and not told
    assert (totals["Factor income"], totals["Imports"]) == (150, 35)
    assert totals["GDP by income"] == pytest.approx(172) == totals["GDP by spending"]
    assert walras.load("country", sam).solve()["gdp"] == pytest.approx(172)


@pytest.mark.parametrize("text", [TABLE, OECD, TABLE.replace("Sum", "Zusammen")])
def test_the_order_of_an_input_output_table_changes_nothing(opened, text):
    table, totals = pd.read_csv(io.StringIO(text), index_col=0), opened(text)[0].totals()
    assert opened(table.iloc[::-1, ::-1])[0].totals() == pytest.approx(totals)
    assert totals["Factor income"] in (150, 165)


def test_taxes_paid_abroad_are_imports_and_assumed_tariffs_add_nothing_to_gdp(opened):
    sam, told = opened(OECD)
    totals = sam.totals()
    assert sam.is_balanced and not told and totals["Tariffs among them"] > 0
    assert totals["GDP by income"] == pytest.approx(165 + 23) == totals["GDP by spending"]
    assert totals["Imports"] == pytest.approx(63)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("wages,40,35,75,,", "wages,40,35,75,6,", "cell E7 (6) is not used"),
        ("value added,60", "value added,69", "'value added' has 69 for 'rice'"),
        ("output,100,150,250,,,,", "Jobs,31,17,,,,,", "the row 'Jobs'"),
    ],
)
def test_what_an_input_output_table_leaves_out_is_told(opened, old, new, words):
    sam, told = opened(TABLE.replace(old, new))
    assert words in told and sam.totals()["Factor income"] == 150


@pytest.mark.parametrize("missing", ["wages,40,35,75,,,,75\n", "surplus,20,55,75,,,,75\n"])
def test_a_missing_factor_is_the_rest_of_value_added(opened, missing):
    text = TABLE.replace(missing, "").replace("value added", "VALU")
    assert opened(text)[0].flows == pytest.approx(opened(TABLE)[0].flows)


def test_a_column_that_another_includes_is_left_out(opened):
    table = pd.read_csv(io.StringIO(TABLE), index_col=0)
    table.insert(4, "private consumption", table["households"])
    table["households"] *= 0.9
    sam, told = opened(table)
    assert sam.is_balanced and "'households' is left out" in told


def test_a_table_in_other_words_is_read_and_not_cut_short(opened):
    text = TABLE.replace("wages", "Löhne").replace("value added", "Wertschöpfung")
    sam, told = opened(text)
    assert sam.totals() == pytest.approx(opened(TABLE)[0].totals()) and "unknown names" in told


@pytest.mark.parametrize(
    ("file", "total", "value"),
    [
        ("faults/capacct.csv", "Investment and stocks", 35),
        ("faults/land_transport.csv", "GDP by income", 145),
        ("faults/target_totals.csv", "Factor income", 130),
        ("faults/tax_paid_to_gov.csv", "GDP by income", 150),
        ("faults/io_with_subtotal.csv", "Factor income", 105),
        ("faults/oecd_foreign_taxes.csv", "GDP by spending", 132),
        ("data/sam/eurostat/netherlands_2006.csv", "Factor income", 358_343),
        ("data/sam/belgium_2020_oecd", "GDP by income", 526_264),
    ],
)
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_the_shared_tables_give_their_known_totals(shared, file, total, value):
    assert walras.read_sam(shared / file).totals()[total] == pytest.approx(value, rel=1e-6)
