"""Made-up tables with the habits of those in courses, and of financial matrices."""

import pytest

import walras
from tests.country.test_published_habits import paying, roles


def renamed(table, names):
    return table.rename(index=names, columns=names)


def financial(split):
    """Each saver has a capital account, which lends and borrows through two assets."""
    table = split.copy()
    payments = {}
    for n, saver in enumerate(["hhd", "gov", "row"], 1):
        saved, table.loc["s-i", saver] = table.loc["s-i", saver], 0
        payments |= {(saver, f"x{n}"): saved + 1, (f"x{n}", "s-i"): saved + 1}
        payments |= {(saver, "ctool"): -1, ("s-i", "ctool"): n}
        for asset in ("y1", "y2"):
            payments |= {(f"x{n}", asset): 9 * n, (asset, f"x{n}"): 9 * n}
    table = paying(table, payments)
    for n in (1, 2, 3):
        table[f"x{n}"] += table["s-i"] * table.loc["s-i", f"x{n}"] / table.loc["s-i"].sum()
    return table.drop(index="s-i", columns="s-i")


@pytest.mark.slow
def test_capital_accounts_and_assets_are_found_under_any_names(opened, split):
    sam, _ = opened(financial(split))
    assert sam.is_balanced and set(sam.named("saving")) == {"x1", "x2", "x3", "y1", "y2"}
    assert sam.totals()["GDP by income"] == pytest.approx(
        opened(split)[0].totals()["GDP by income"]
    )


@pytest.mark.slow
def test_flows_like_no_economy_are_offered_no_roles(opened):
    sam, told = opened(",p,q,r,s\np,5,1,2,3\nq,1,5,3,2\nr,2,3,5,1\ns,3,2,1,5")
    assert "do not look like one economy's" in told
    assert not any("=" in reason for reason in sam.reasons.values()) and not sam.has_roles


@pytest.mark.slow
def test_margins_that_an_activity_pays_are_inputs(opened, split):
    direct = opened(split)[0]
    payments = {("arice", "ctool"): -2, ("arice", "margin"): 2, ("margin", "ctool"): 2}
    sam, told = opened(paying(split, payments))
    first, second = (walras.load("country", x).solve({"tariffs": 0}) for x in (sam, direct))
    assert first["gdp_pct"] == pytest.approx(second["gdp_pct"]) and not told


def test_negative_net_exports_are_imports(opened):
    sam, told = opened(
        ",p,q,r,lab,cap,hoh,nx\np,1,2,3,,,28,-4\nq,2,1,3,,,27,-3\nr,3,3,1,,,16,7\n"
        "lab,14,10,13\ncap,10,14,10\nhoh,,,,37,34\nnx"
    )
    assert roles(sam)["nx"] == "world" and not told
    assert (sam.totals()["Exports"], sam.totals()["Imports"]) == (7, 7)


@pytest.mark.slow
def test_social_contributions_that_go_to_owners_are_wages(opened, split):
    name = "Contribuições sociais"
    payments = {("arice", "labour"): -3, ("atool", "labour"): -3}
    payments |= {("arice", name): 3, ("atool", name): 3, (name, "firms"): 6, ("firms", "hhd"): 16}
    payments |= {("labour", "hhd"): -6, ("capital", "hhd"): -10, ("capital", "firms"): 10}
    sam, told = opened(paying(split, payments))
    assert roles(sam)[name] == "labour" and not told


@pytest.mark.parametrize("tax", ["imptx", "Indirect tax on imports"])
def test_a_tariff_is_known_by_what_it_falls_on(opened, split, tax):
    assert opened(renamed(split, {"mtax": tax}))[0].named("tariff") == [tax]


def test_labels_may_have_three_parts(opened):
    sam, told = opened(
        ",,,North,South,Real,Real,Final,Final\n,,,Farm,Farm,Factor,Factor,Household,Govt\n"
        ",,,Rice,Rice,Labor,Capital,Household,Govt\n"
        "North,Farm,Rice,,,,,25,5\nSouth,Farm,Rice,,,,,45,5\n"
        "Real,Factor,Labor,10,30\nReal,Factor,Capital,20,20\n"
        "Final,Household,Household,,,40,40\nFinal,Govt,Govt,,,,,10"
    )
    assert sam.named("labour", "household") == ["Real.Factor.Labor", "Final.Household"]
    assert sam.totals()["GDP by income"] == 80 and not told
    assert "tax on purchases belongs in GDP" in sam.source


def test_a_table_with_taxes_on_products_has_no_note_on_them(opened, split):
    assert "belongs in GDP" not in opened(paying(split, {("hhd", "gov"): 1}))[0].source


@pytest.mark.slow
def test_answers_raise_no_new_questions(opened):
    table = (
        ",a_AGR,a_COL,a_SER,c_AGR,c_COL,c_SER,Labor,Capital,Household"
        ",Centre,Local,ptax,Inland,World,Investment,Inventory\n"
        "a_AGR,,,,738,,,,,,,,8\n"
        "a_COL,,,,,907,,,,,,,10\n"
        "a_SER,,,,,,983,,,,,,16\n"
        "c_AGR,206,194,95,,,,,,132,,25,,146,59,185,23\n"
        "c_COL,92,193,234,,,,,,200,,32,,214,90,147,42\n"
        "c_SER,176,174,289,,,,,,125,,40,,322,78,107,27\n"
        "Labor,111,150,146\n"
        "Capital,110,152,159\n"
        "Household,,,,,,,406,298,,,34,,114,26\n"
        "Centre,,,,,,,,,,,46\n"
        "Local,,,,,,,,,,28,,149\n"
        "ptax,50,56,77\n"
        "Inland,,,,236,246,253,,,61\n"
        "World,,,,77,73,82,,,21\n"
        "Investment,,,,,,,,122,298,19\n"
        "Inventory,,,,13,16,21,,,41\n"
    )
    sam, told = opened(table, roles={"world": ["Inland"]})
    assert sam.has_roles and "takes 'Inventory' as stocks" in told
