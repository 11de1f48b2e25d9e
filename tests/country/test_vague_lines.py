"""Names that say what is paid but not by or to whom, and labels that do not pair."""

import pytest

from walras import InputError

TABLE = (
    ",Farms,Mills,Households,Government,Investment,Stocks,Exports\n"
    "Farms,100,310,430,20,50,-0.1,210.1\nMills,190,120,550,170,260,14,96\n"
    "Imports,110,370,180,10,90,0,0\nWages,410,330\nSurplus,310,270\n"
)
# As the OECD lays it out. GDP is value added, 125, and taxes paid at home, 13.
OECD = (
    ",01,02,HFCE,GGFC,GFCF,INVNT,CONS_ABR,CONS_NONRES,EXPO,IMPO\n"
    "01,10.1,30,45,4,5,-1,3,2,22,-20\n02,20,10.3,50,21,15,2,6,1,20,-40\n"
    "TXS_IMP_FNL,1,2,0,0,0,0,4,0,0,-7\nTXS_INT_FNL,3,4,6,0,0,0,0,0,0,0\nVALU,66,59\n"
)


def renamed(table, names):
    for old, new in names.items():
        table = table.replace(old, new)
    return table


@pytest.mark.parametrize(
    ("households", "government", "is_assumed"),
    [
        ("Private consumption", "Collective consumption", False),
        ("Private consumption", "State consumption", False),
        ("Hushållens konsumtion", "Offentlig konsumtion", False),
        ("Private consumption", "Crown consumption", True),
        ("Zq konsum", "Xw konsum", True),
    ],
)
def test_the_second_consumer_is_the_government(opened, households, government, is_assumed):
    names = {"Households": households, "Government": government, "Stocks": "Qj"}
    sam, told = opened(renamed(TABLE, names))
    assert sam.flows == pytest.approx(opened(TABLE)[0].flows)
    assert (f"'{government}' as government" in told) == is_assumed and "'Qj' as stocks" in told


def test_groups_of_households_are_no_government(opened):
    names = {"Households": "Urban consumption", "Government": "Rural consumption"}
    sam, told = opened(renamed(TABLE, names))
    assert sam.totals()["Government consumption"] == 0 and "vague" not in told


def test_a_small_column_with_a_negative_cell_is_stocks(opened):
    _, told = opened(renamed(TABLE, {"Government": "NPISH", "Stocks": "Qj"}))
    assert "'Qj' as stocks" in told


@pytest.mark.parametrize("name", ["Zq", "Zq tax", "Taxes (foreign)"])
def test_taxes_paid_abroad_and_tourists_show_by_their_place(opened, name):
    sam, told = opened(renamed(OECD, {"TXS_IMP_FNL": name, "CONS_ABR": "Xw", "CONS_NONRES": "Qj"}))
    assert sam.totals()["GDP by income"] == pytest.approx(138)
    assert f"'{name}' as taxes paid abroad" in told and "GDP depends" in told
    if name.startswith("Zq"):
        assert sam.flows == pytest.approx(opened(OECD)[0].flows)


def test_words_on_the_rows_and_codes_on_the_columns(opened):
    names = {"\n01": "\nFarms", "\n02": "\nMills", "TXS_INT_FNL": "Zq tax"}
    table = renamed(OECD, names | {"TXS_IMP_FNL": "taxes paid abroad"})
    sam, _ = opened(table)
    assert sam.flows == pytest.approx(opened(OECD)[0].flows) and "in their order" in sam.source
    with pytest.raises(InputError, match=r"'Farms' and the column '01'.*same labels on both sides"):
        opened(table.replace("Farms,10.1,30", "Farms,10.1,90"))


def test_a_row_that_may_be_wages_is_read_or_its_loss_is_told(opened):
    table = TABLE.replace("Surplus,310,270", "Value added,720,600")
    assert opened(table.replace("Wages", "compensation"))[0]["labour", "Farms"] == 410
    _, told = opened(table.replace("Wages", "Zq " + "abcdefg " * 9))
    assert "abcdefg...'. No row is known as wages, so labour's shares" in told


def test_the_renaming_of_the_oecds_numbered_sectors_is_noted(opened):
    codes = [f"{n:02}" for n in range(1, 46)]
    rows = [f"{x},{'Water transport' if x == '28' else 'Zq' + x},{'1,' * 45}30" for x in codes]
    top, added = f"Code,Name,{','.join(codes)},HFCE", "VALU,Value added" + ",30" * 45
    sam, _ = opened("\n".join([top, *rows, added]))
    assert sam.accounts[0] == "D01T02" and "1 to 45 are renamed" in sam.source
