"""Lines with unknown names are read by their place and their sums, unless GDP would differ."""

import re

import numpy as np
import office_layouts as laid
import pytest

import walras
from walras import InputError

TABLE = (
    ",Farms,Mills,Shops,Households,Government,Investment,Stocks,Exports\n"
    "Farms,10,31,4,43,2,5,-3,21\nMills,19,12,9,55,7,26,4,24\nShops,6,14,8,61,33,3,0,5\n"
    "Imports,11,37,6,18,1,9,0,0\nTaxes,3,5,4,16,0,2,0,0\nWages,41,33,68\nSurplus,23,24,31\n"
    "Jobs,700,310,954\n"
)
GDP = 250


def hidden(*names):
    """The table, with these names in a language that nobody knows."""
    return re.sub("|".join(names), lambda name: "Zq" + name[0].encode().hex()[::-1], TABLE)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["Surplus"], "as surplus"),
        (["Wages", "Jobs"], "as wages"),
        (["Wages", "Surplus"], "as wages, the row .* as surplus"),
        (["Taxes"], "as taxes"),
        (["Imports"], "as imports"),
        (["Households", "Government", "Investment", "Stocks", "Exports"], "as government"),
    ],
)
def test_hidden_names_give_the_same_matrix_and_a_warning(opened, names, said):
    sam, told = opened(hidden(*names))
    assert sam.flows == pytest.approx(opened(TABLE)[0].flows)
    assert sam.totals()["GDP by income"] == pytest.approx(GDP)
    assert re.search(f"{said}.*Rename any", told) and "not by name" in sam.source
    assert ("GDP depends" in told) == (names in (["Taxes"], ["Imports"]))


@pytest.mark.parametrize("names", [["Imports", "Taxes"], ["Imports", "Taxes", "Wages", "Surplus"]])
def test_between_imports_and_gdp_it_asks(opened, names):
    with pytest.raises(InputError, match=r"cell A5: the table balances with .*outside GDP"):
        opened(hidden(*names))


def test_a_part_of_a_name_decides(opened):
    sam, _ = opened(TABLE.replace("Imports", "M_value").replace("Taxes", "OtherIndirTax"))
    assert sam.totals()["GDP by income"] == pytest.approx(GDP)


def test_a_textbooks_one_row_and_one_column(opened):
    sam, told = opened(",a,b,Sales\na,150,500,350\nb,200,100,1700\nPayments,650,1400\n")
    assert sam.totals()["GDP by income"] == pytest.approx(2050)
    assert "'Payments' as value added, the column 'Sales' as households" in told


@pytest.mark.slow
def test_a_matrix_with_a_slip_in_a_label_is_no_table(opened, joint):
    for name in ("labour", "hhd", "row"):
        slipped = joint.rename(index={"labour": "f1"}, columns={"labour": "f1"})
        slipped = slipped.rename(columns={name.replace("labour", "f1"): "zq"})
        sam, told = opened(slipped)
        assert list(sam.accounts) == list(slipped.index) and "for that account: 'zq' as" in told
        with pytest.raises(InputError, match="but no"):
            opened(slipped[["zq", *slipped.columns.drop("zq")]])


def test_the_rest_of_stated_value_added_is_the_missing_factor(opened):
    table = TABLE.replace("Wages", "CE").replace("Surplus,23,24,31", "CFC,23,24,31")
    sam, told = opened(table + "GVA,64,57,99\n")
    assert sam["labour", "Farms"] == 41 and "'CE' as wages" in told


def test_rows_that_add_up_to_nothing_are_margins(opened):
    sam, told = opened(
        ",Farms,Shops,Households,Exports\nFarms,10,5,70,35\nShops,6,4,30,0\nWages,40,30\n"
        "Surplus,25,11\nZq,14,-14\nImports,25,4\n"
    )
    assert "'Zq' as margins" in told and "GDP is" not in told
    assert [sam["margins", "c_Farms"], sam["world", "c_Farms"]] == [14, 25]
    assert sam.is_balanced and sam.totals()["GDP by income"] == pytest.approx(106)


def test_a_product_that_no_industry_makes_is_no_value_added(opened):
    sam, told = opened(
        ",Farms,Mills,Households,Exports,Imports\nFarms,10,30,50,20,-20\nMills,20,10,60,20,-30\n"
        "Oil,7,9,0,0,-16\nWages,33,16\nSurplus,20,15\n"
    )
    assert sam.totals()["GDP by income"] == pytest.approx(84) and "unknown" not in told


@pytest.mark.parametrize(
    "words", ["잔폐물발생,자가공정산출액,잔폐물발생(+)", "Scrap,Own-process output,Scrap(+)"]
)
def test_koreas_scrap_and_output_for_own_process(opened, words):
    row, own, column = words.split(",")
    sam, told = opened(
        f",Farms,Mills,Households,Investment,Exports,Total output,{own},Imports,{column}\n"
        "Farms,10,30,45,5,20,89,0,20,1\nMills,20,10,55,15,25,71,9,40,5\n"
        f"{row},-1,-3,-2,0,0\nWages,40,25\nSurplus,20,18\n"
    )
    assert sam.is_balanced and "add up" not in told and "negative purchase" in sam.source
    assert [sam.totals()[x] for x in ("GDP by spending", "Imports")] == pytest.approx([103, 60])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_any_names_hidden_give_the_same_gdp_or_a_question(tmp_path):
    rng, outcomes = np.random.default_rng(0), []
    for seed in range(16):
        e = laid.Economy.drawn(seed)
        top, *rows = table = laid.plain(e)["table"]
        for line, n in [(top, -n) for n in range(1, 7)] + [(row, 0) for row in rows[-4:]]:
            if rng.random() < 0.4:
                line[n] = "".join(rng.choice(list("qzxjw"), 8))
        try:
            sam = walras.read_sam(laid.saved({"table": table}, tmp_path))
            outcomes.append(sam.is_balanced and np.isclose(sam.totals()["GDP by income"], e.gdp))
        except InputError as error:
            assert "outside GDP" in str(error)
    assert all(outcomes) and len(outcomes) > 12
