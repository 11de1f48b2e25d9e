"""Habits of published input-output tables, each on a small table whose GDP is known."""

import pytest

from walras import InputError

TOP = ",Farms,Mills,Households,Investment,Exports,Imports\n"
SALES = "Farms,10,30,45,5,20,-20\nMills,20,10,55,15,20,-40\n"
FACTORS = "Wages,40,25\nSurplus,20,15\n"


def test_a_groups_name_beside_many_rows_marks_no_imports(opened):
    sam, told = opened(
        ",,a,b,c,final_demand_1,final_demand_2,final_demand_total,export\n"
        "industry,a,7,0,5,8,1,9,6\nindustry,b,2,5,6,3,6,9,7\nindustry,c,3,8,3,4,9,13,4\n"
        "industry_total,,12,13,14\nimport,import_1,8,1,6,9,2\nimport_total,,8,1,6,9,2\n"
        "value_added,value_added_1,3,6,7\nvalue_added,value_added_2,4,9,4\n"
        "value_added_total,,7,15,11\ntotal,,27,29,31\n"
    )
    assert sam.named("sector")[:3] == ["a", "b", "c"] and not told
    assert [sam.totals()[x] for x in ("GDP by income", "Imports")] == pytest.approx([33, 26])


def test_small_subsidies_beside_net_taxes_count_once(opened):
    taxes = "Taxes on products,3.01,2.02\nSubsidies on products,0.01,0.02\nNet taxes,3,2\n"
    sam, told = opened(TOP + SALES + taxes + "Wages,40,25\nSurplus,17,13\n")
    assert sam.totals()["GDP by income"] == pytest.approx(100, rel=1e-9) and not told


def test_a_total_is_no_product_of_a_use_table(opened):
    sam, _ = opened(
        "The use of commodities\n"
        ",Farms,Mills,Total intermediate,Households,"
        "Government consumption expenditures and gross investment,Exports,Imports\n"
        "Farms,10,30,40,45,5,15,-20\nMills,20,10,30,55,15,25,-40\nTotal intermediate,30,40\n"
        + FACTORS
    )
    assert sam.named("commodity") == ["c_Farms", "c_Mills"]
    assert sam.totals()["Government consumption"] == pytest.approx(20)


def test_a_line_for_each_cell_with_a_kind_and_a_name_on_each_side(opened):
    outside = "Consumption expenditure outside households"
    table = TOP.replace("Investment", f"{outside} (column)") + SALES
    table += f"{outside} (row),5,5\nWages,35,20\nSurplus,20,15"
    top, *rows = (line.split(",") for line in table.split("\n"))
    cells = (f"x,{row[0]},y,{j},{x}\n" for row in rows for j, x in zip(top[1:], row[1:]))  # noqa: B905
    sam, _ = opened("input_type,input_name,output_type,output_name,value\n" + "".join(cells))
    assert sam.totals()["GDP by income"] == pytest.approx(100)


def test_a_second_regions_rows_are_no_imports(opened):
    with pytest.raises(InputError, match="table of several regions"):
        opened(
            ",,N,N,N,S,S,S\n,,Farms,Mills,Households,Farms,Mills,Households\n"
            "N,Farms,1,2,7,1,1,2\nN,Mills,2,1,5,0,2,1\nS,Farms,1,0,1,3,1,6\nS,Mills,1,1,2,2,1,8\n"
            ",Value added,9,7,,6,10\n"
        )
