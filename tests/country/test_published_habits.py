"""Made-up tables with the habits of those in textbooks and in GAMS programs."""

import pytest

import walras
from walras import InputError

CLOSED = """Table SAM(i,j)
         FARM-A  MILL-A  FARM-C  MILL-C  LAB  CAP  U-HHD  R-HHD
FARM-A                       90
MILL-A                              130
FARM-C                                                35     55
MILL-C                                                85     45
LAB          50      60
CAP          40      70
U-HHD                                     45   75
R-HHD                                     65   35
;
"""


def roles(sam):
    return dict(zip(sam.accounts, sam.roles, strict=True))


def test_endings_tell_an_activity_from_its_good(opened):
    sam, told = opened(CLOSED + "SAM('TOTAL',j) = sum(i, SAM(i,j));")
    assert sam.named("activity") == ["FARM-A", "MILL-A"]
    assert sam.named("commodity") == ["FARM-C", "MILL-C"] and not told


@pytest.mark.parametrize("is_long", [False, True])
def test_the_row_and_the_column_of_totals_may_differ_in_name(opened, split, is_long):
    table = split.assign(Revenue=split.sum(axis=1))
    table.loc["Outlay"] = table.sum()
    if is_long:
        table = table.stack().rename_axis(["row", "column"]).rename("value")
    sam, told = opened(table)
    assert roles(sam) == roles(opened(split)[0]) and sam.is_balanced and not told


@pytest.mark.parametrize("is_gams", [False, True])
def test_descriptions_settle_what_codes_do_not(opened, split, is_gams):
    table = split.rename(index={"mtax": "x7"}, columns={"mtax": "x7"})
    assert opened(table)[0].named("unknown") == ["x7"]
    if is_gams:
        cells = table.rename_axis("i").to_csv()
        listed = "Set i / hhd 'Rich, poor', X7 Import tariffs\n gov /;"
        table = f"{listed}\nTable S(i,j)\n$onDelim\n{cells};"
    else:
        table.insert(0, "", ["Import tariffs" if name == "x7" else "" for name in table.index])
    sam, told = opened(table)
    assert sam.named("tariff") == ["x7"] and "descriptions" in sam.source and not told


def test_a_description_that_the_flows_belie_is_not_heeded(opened, split):
    table = split.rename(index={"mtax": "x7"}, columns={"mtax": "x7"})
    table.insert(0, "", ["Households" if name == "x7" else "" for name in table.index])
    assert opened(table)[0].named("unknown") == ["x7"]


def test_a_macro_matrix_with_one_factor_needs_no_question(opened):
    sam, told = opened(
        ",Activities,Commodities,Factors,Firms,Households,Government,Saving,World\n"
        "Activities,,150,,,20,1,,19\nCommodities,80,,,,70,14,41,\nFactors,100\nFirms,,,40\n"
        "Households,,,60,35,,,,2\nGovernment,10,4,,2,2\nSaving,,,,3,5,3,,30\nWorld,,51\n"
    )
    assert sam.named("commodity") == ["Commodities"] and sam.totals()["GDP by income"] == 114
    assert "'Factors' is the only factor" in told


@pytest.mark.parametrize("factor", ["labour", "capital"])
def test_a_tax_with_one_rate_on_a_factor_is_on_that_factor(opened, split, factor):
    makers = ["arice", "atool"]
    tax = split.loc[factor, makers] / 11
    split.loc[factor, makers] -= tax
    split.loc["x7"], split["x7"] = 0.0, 0.0
    split.loc["x7", makers], split.loc["gov", "x7"] = tax, tax.sum()
    split.loc["hhd", [factor, "gov"]] += [-tax.sum(), tax.sum()]
    sam, told = opened(split)
    assert sam.is_balanced and roles(sam)["x7"] == f"{factor}_tax" and not told


@pytest.mark.slow
def test_an_account_for_benefits_changes_no_result(opened, split):
    split.loc["s-i", ["gov", "hhd"]] += [-4, 4]
    direct = split.copy()
    direct.loc["hhd", "gov"] = 4
    split.loc["x7"], split["x7"] = 0.0, 0.0
    split.loc["x7", "gov"] = split.loc["hhd", "x7"] = 4
    sams = [opened(table)[0] for table in (split, direct)]
    assert roles(sams[0])["x7"] == "through"
    first, second = (walras.load("country", x).solve({"tariffs": 0}) for x in sams)
    assert first.elements("welfare_pct") == pytest.approx(second.elements("welfare_pct"))


@pytest.mark.parametrize("scale", [1, 100])
def test_industries_alone_are_told_what_they_lack(opened, scale):
    cells = {"x": (0.1, 0.2, 0.05), "y": (0.3, 0.1, 0.2), "z": (0.15, 0.4, 0.1)}
    lines = [",".join([name, *(f"{scale * x:g}" for x in row)]) for name, row in cells.items()]
    _, told = opened("\n".join([",x,y,z", *lines]))
    assert "Add the rows wages" in told and ("costs per unit" in told) == (scale == 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"$onText\n{CLOSED}$offText\n", "Its table 'SAM' is in a comment"),
        ("Parameter S(i,j);\n$call gdxxrw data/mine.xlsx par=S\n", r"loads data from mine\.xlsx"),
        (",X,Y,HH\nPX,60,,-60\nPY,,40,-40\nPL,-60,-40,100\n", "MPSGE"),
    ],
)
def test_a_file_with_no_matrix_is_told_what_it_holds(opened, text, words):
    with pytest.raises(InputError, match=words):
        opened(text)


def paying(table, payments):
    """With these sums added, each under (payer, receiver), and any new accounts."""
    names = list(dict.fromkeys([*table, *(name for pair in payments for name in pair)]))
    table = table.reindex(index=names, columns=names, fill_value=0.0)
    for (payer, receiver), amount in payments.items():
        table.loc[receiver, payer] += amount
    return table


@pytest.mark.slow
def test_accounts_for_transfers_pass_them_on_and_are_no_tariff(opened, split):
    flows = {("hhd", "d7"): 6, ("gov", "d7"): 3, ("row", "d7"): 2}
    table = paying(split, flows | {(to, by): amount for (by, to), amount in flows.items()})
    cells = table.stack().rename_axis(["row", "col"]).rename("value_EURm")
    sam, told = opened(cells[cells != 0])
    assert roles(sam)["d7"] == "through" and not told
    assert sam.totals() == pytest.approx(opened(split)[0].totals())


@pytest.mark.slow
def test_a_subsidy_paid_to_producers_is_a_negative_tax(opened, split):
    payments = {("gov", "x"): 4, ("x", "arice"): 4, ("arice", "atax"): 4, ("atax", "gov"): 4}
    table = paying(split, payments)
    assert 'indirect_tax = ["x"]' in opened(table)[0].reasons["x"]
    sam, told = opened(table.rename(index={"x": "subsidies"}, columns={"x": "subsidies"}))
    assert sam["subsidies", "arice"] == -4 and "negative taxes" in sam.source and not told
    assert sam.totals() == pytest.approx(opened(split)[0].totals())


@pytest.mark.slow
def test_a_good_that_is_all_margins_may_net_to_nothing(opened, split):
    payments = {("crice", "ctrade"): 9, ("ctrade", "ctrade"): -9, ("ctrade", "atrade"): 9}
    payments |= {("atrade", "labour"): 9, ("labour", "hhd"): 9, ("hhd", "crice"): 9}
    model = walras.load("country", opened(paying(split, payments))[0])
    assert model.solve()["gdp"] == pytest.approx(209)


@pytest.mark.parametrize(
    ("paid", "role"),
    [((1.6, 4.4), "tariff"), ((12, 19.9), "indirect_tax"), ((1, 90), "indirect_tax")],
)
def test_a_taxs_rates_show_whether_it_is_on_imports(opened, split, paid, role):
    split.loc["mtax", ["crice", "ctool"]] = paid
    sam, _ = opened(split.rename(index={"mtax": "x"}, columns={"mtax": "x"}))
    assert roles(sam)["x"] == role


def test_a_doubt_that_changes_no_total_is_a_note(opened):
    sam, told = opened(
        ",x,y,lab,cap,hhd,row\nx,,,,,90,30\ny,100,,,,,\nlab,,60,,,,\ncap,,40,,,,\n"
        "hhd,,,60,40,,\nrow,20,,,,10,"
    )
    assert sam.totals()["GDP by income"] == 100 and "an account that passes money on" in told
