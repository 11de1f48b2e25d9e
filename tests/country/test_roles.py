"""A name suggests a role, and the flows must confirm it."""

import numpy as np
import pytest

import walras
from walras import InputError
from walras.common.errors import WalrasWarning
from walras.toolkit.cli import main

MISLEADING = (
    "Land transport",
    "Capital goods",
    "Labour services",
    "Household appliances",
    "Enterprise software",
    "Land tax",
    "Capital transfers",
    "Household savings",
    "Government",
    "Investment",
    "Stocks",
    "Margins",
    "Tar",
    "VAT",
    "etax",
    "ytax",
    "EXT",
    "ENT",
    "corp",
    "customs",
    "ctax",
    "CapAcct",
    "abroad",
    "accumulation",
    "admin",
    "Total oil",
    "Check cashing",
    "xyz",
)


def renamed(table, names):
    return table.rename(index=names, columns=names)


def role(sam, name):
    return sam.roles[sam.place(name)]


def test_plain_names_raise_no_warning(opened, split, joint):
    for table in (split, joint):
        sam, told = opened(table)
        assert sam.is_balanced and not told
        assert sam.totals()["GDP by income"] == sam.totals()["GDP by spending"] == 200


@pytest.mark.parametrize("name", ["CapAcct", "accumulation", "Capital formation", "cap_acc"])
def test_saving_is_known_by_its_flows(opened, split, name):
    sam, told = opened(renamed(split, {"s-i": name}))
    assert role(sam, name) == "saving" and f"'{name}' is named like" in told
    assert sam.totals() == opened(split)[0].totals()


@pytest.mark.parametrize("name", MISLEADING[:8])
def test_a_producer_is_known_by_its_flows(opened, split, joint, name):
    for table, old, expected in ((joint, "tool", "sector"), (split, "atool", "activity")):
        sam, told = opened(renamed(table, {old: name}))
        assert role(sam, name) == expected and f"It is read as {expected}" in told
        assert sam.totals()["GDP by income"] == 200


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("atax", "land tax"),
        ("atax", "etax"),
        ("gov", "hh_tax"),
        ("dtax", "EXT"),
        ("mtax", "customs"),
        ("row", "abroad"),
        ("dtax", "trf"),
        ("gov", "admin"),
    ],
)
def test_a_role_that_the_flows_leave_open_is_asked_for(opened, split, old, name):
    sam, told = opened(renamed(split, {old: name}))
    assert sam.named("unknown") == [name] and "roles file" in told
    with pytest.raises(InputError, match="roles="):
        walras.load("country", sam)


@pytest.mark.slow
def test_no_single_name_changes_a_result_in_silence(opened, split, joint):
    """Structure cannot tell one factor, or one tax on producers, from another."""
    for table in (split, joint):
        right = opened(table)[0]
        for old in table.columns.difference(["labour", "capital", "atax", "mtax"]):
            for name in MISLEADING:
                sam, told = opened(renamed(table, {old: name}))
                assert len(sam.accounts) == len(table), (old, name)
                if sam.has_roles and sam.roles != right.roles:
                    assert f"'{name}'" in told or {role(sam, name), role(right, old)} in (
                        {"saving", "stocks"},
                        {"direct_tax", "indirect_tax"},
                    ), (old, name)


@pytest.mark.parametrize("seed", range(40))
def test_renaming_shuffling_and_transposing_give_the_same_totals_or_a_question(
    opened, split, joint, seed
):
    random = np.random.default_rng(seed)
    table = (split, joint)[seed % 2]
    totals = opened(table)[0].totals()
    free = table.columns.difference(["atax", "mtax", "dtax"])
    count = random.integers(3)
    names = zip(
        *(random.choice(each, count, replace=False) for each in (free, MISLEADING)), strict=True
    )
    table = renamed(table, dict(names))
    table = table.iloc[random.permutation(len(table)), random.permutation(len(table))]
    sam, _ = opened(table.T if random.integers(2) else table)
    assert sam.has_roles or count
    if sam.has_roles:
        assert sam.totals() == pytest.approx(totals)


def test_a_shuffled_and_transposed_table_solves_to_the_same_welfare(opened, split):
    turned, told = opened(split.iloc[::-1].T)
    gains = [
        walras.load("country", sam).solve({"tariffs": 0})["welfare_pct.hhd"]
        for sam in (opened(split)[0], turned)
    ]
    assert gains[0] == pytest.approx(gains[1]) and gains[0] > 1 and "transposed" in told


def test_a_pattern_that_catches_another_role_is_a_conflict(opened, split):
    with pytest.raises(InputError, match=r"conflict.*a\*.*'atax'.*indirect_tax"):
        opened(split, roles={"activity": ["a*"]})
    assert not opened(split, roles={"activity": ["a*"], "indirect_tax": ["atax"]})[1]
    sam, told = opened(split, roles={"indirect_tax": ["*tax"], "direct_tax": ["dtax"]})
    assert role(sam, "mtax") == "indirect_tax" and "'mtax'" in told


def test_a_name_in_full_is_no_pattern(opened, split):
    table = renamed(split, {"labour": "f?", "capital": "fk"})
    assert opened(table, roles={"labour": ["f?"]})[0].named("labour") == ["f?"]


def test_a_given_role_overrides_but_is_checked(opened, split, command, tmp_path):
    sam, told = opened(split, roles={"commodity": ["s-i"]})
    assert role(sam, "s-i") == "commodity" and "'s-i' has the role commodity" in told
    (tmp_path / "table.roles.toml").write_text(
        'capital = ["atool"]\nactivity = ["arice"]\ncommodity = ["crice", "ctool"]'
    )
    printed = command("sam", "table.csv")
    assert "a role is wrong" in printed and "Every account balances" not in printed


def test_roles_apply_to_a_matrix_that_is_already_read(opened, split):
    sam, _ = opened(renamed(split, {"gov": "admin"}))
    assert walras.load("country", sam, roles={"government": ["admin"]}).solve()[
        "gdp"
    ] == pytest.approx(200)
    for data, options in ((sam, {"sheet": "a"}), ("JPN", {"decimal": ","}), ("", {})):
        with pytest.raises(InputError):
            walras.load("country", data, **options)


def test_gdp_counts_what_producers_pay_straight_to_the_government(opened, split):
    split.loc["gov"] += split.loc["atax"]
    totals = opened(split.drop(index="atax", columns="atax"))[0].totals()
    assert totals["GDP by income"] == totals["GDP by spending"] == 200


@pytest.mark.parametrize("is_through", [False, True])
def test_gdp_counts_a_tax_on_exports(opened, split, is_through):
    split.loc["s-i", ["row", "gov"]] += [-3, 3]
    if is_through:
        split.loc["x"], split["x"] = 0.0, 0.0
        split.loc[["ctool", "x"], "row"] = [0, 36]
        split.loc[["ctool", "gov"], "x"] = [33, 3]
    else:
        split.loc["atax", "row"], split.loc["gov", "atax"] = 3, 12
    sam, told = opened(split, roles={"through": ["x"]} if is_through else None)
    assert sam.is_balanced and not told
    solution = walras.load("country", sam).solve()
    assert solution["export_revenue"] == pytest.approx(3)
    for gdp in (sam.totals()["GDP by income"], sam.totals()["GDP by spending"], solution["gdp"]):
        assert gdp == pytest.approx(203)


def test_a_tariff_that_an_activity_pays_is_a_tariff(opened, split):
    split.loc[["ctool", "row", "mtax"], "arice"] += [-6, 5, 1]
    split.loc[["row", "mtax"], "ctool"] -= [5, 1]
    model = walras.load("country", opened(split)[0])
    assert model.solve()["tariff_revenue"] == pytest.approx(11)


def with_huge_tariff(table):
    table.loc[["row", "mtax"], "crice"] = [0.5, 18.5]
    table.loc["gov", "mtax"] += 15.5
    table.loc["s-i", ["gov", "row"]] += [15.5, -15.5]
    return table


def test_an_implausible_rate_is_named_everywhere(opened, split, tmp_path, capsys, monkeypatch):
    sam, told = opened(with_huge_tariff(split))
    words = "row 'mtax', column 'crice' (18.5) makes a tariff of 3,700%"
    assert sam.is_balanced and words in told
    with pytest.warns(WalrasWarning, match="3,700%"):
        walras.load("country", sam)
    monkeypatch.chdir(tmp_path)
    for arguments in (["sam"], ["solve", "country", "--data"]):
        assert main([*arguments, "table.csv", "--json"]) == 0
        assert capsys.readouterr().err.count(words) == 1


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        (("atax", "arice"), 90, "an output tax of 87%"),
        (("row", "crice"), 0, "a tariff on no imports"),
        (("labour", "arice"), -30, "negative wages"),
        (("s-i", "hhd"), 900, "a saving rate of 500%"),
        (("ctool", "row"), 3300, "brings exports to"),
        (("labour", "gov"), 9, "outside GDP"),
        (("arice", "gov"), 9, "If it is a subsidy"),
    ],
)
def test_other_odd_cells_are_named(opened, split, cell, value, words):
    split.loc[cell] = value
    told = opened(split)[1]
    assert words in told


@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_a_setting_with_nothing_to_act_on_is_refused(opened, split):
    model = walras.load("country", opened(renamed(split, {"labour": "land"}))[0])
    with pytest.raises(InputError, match="no labour account"):
        model.solve({"labour": "unemployment"})
    with pytest.raises(InputError, match="no emissions"):
        model.solve({"carbon_price": 50})


def test_a_remedy_is_in_the_callers_terms(opened, split, command):
    split.loc["crice", "hhd"] += 1
    with pytest.raises(InputError, match="balance=True") as error:
        walras.load("country", opened(split)[0])
    assert "--" not in str(error.value)
    assert "--balance" in command("solve", "country", "--data", "table.csv", status=2)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
def test_the_embedded_data_raise_no_warning():
    for study in ("country", "ports", "carbon-tax"):
        assert walras.load(study).benchmark()["gdp"] > 0


def test_peps_matrix_has_its_published_gdp_both_ways(shared):
    roles = {
        "activity": "J.*",
        "commodity": "I.*",
        "through": "X.*",
        "labour": "L.*",
        "capital": "K.*",
        "household": "AG.H*",
        "enterprise": "AG.FIRM",
        "government": "AG.GVT",
        "direct_tax": "AG.TD",
        "tariff": "AG.TM",
        "indirect_tax": "AG.TI",
        "labour_tax": "AG.*SK",
        "capital_tax": ["AG.CAP", "AG.LAND"],
        "world": "AG.ROW",
        "saving": "OTH.INV",
        "stocks": "OTH.VSTK",
    }
    totals = walras.read_sam(shared / "data/sam/pep_1_1", roles=roles).totals()
    assert [totals["GDP by income"], totals["GDP by spending"]] == pytest.approx([53_681] * 2)
