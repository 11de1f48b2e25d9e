"""Roles come from the flows, names break ties, and a roles file overrides."""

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


@pytest.mark.parametrize("name", ["CapAcct", "cap_acc", "Household", "corp", "xyz"])
def test_saving_is_known_by_its_flows(opened, split, name):
    sam, _ = opened(renamed(split, {"s-i": name}))
    assert role(sam, name) == "saving" and sam.reasons[name].startswith("collects savings")
    assert sam.totals() == opened(split)[0].totals()


@pytest.mark.parametrize("name", MISLEADING[:12])
def test_a_producer_is_known_by_its_flows(opened, split, joint, name):
    for table, old, expected in ((joint, "tool", "sector"), (split, "atool", "activity")):
        sam, _ = opened(renamed(table, {old: name}))
        assert role(sam, name) == expected and sam.totals()["GDP by income"] == 200


@pytest.mark.parametrize("pair", [("s-i", "row"), ("hhd", "s-i"), ("labour", "gov")])
def test_swapped_names_do_not_beat_the_flows(opened, split, pair):
    sam, told = opened(renamed(split, dict([pair, pair[::-1]])))
    assert sam.roles == opened(split)[0].roles
    assert all(f"'{name}' is named like something else" in told for name in pair)


@pytest.mark.parametrize(
    ("old", "name", "choices"),
    [
        ("dtax", "EXT", ["direct_tax", "indirect_tax"]),
        ("dtax", "trf", ["direct_tax", "indirect_tax"]),
        ("mtax", "xyz", ["indirect_tax", "tariff"]),
    ],
)
def test_a_role_that_the_flows_leave_open_is_asked_for(opened, split, old, name, choices):
    table = renamed(split, {old: name})
    sam, _ = opened(table)
    assert sam.named("unknown") == [name]
    with pytest.raises(InputError, match="roles=") as error:
        walras.load("country", sam)
    for choice in choices:
        assert f'{choice} = ["{name}"]' in str(error.value)
        assert opened(table, roles={choice: [name]})[0].has_roles


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Household", "Government", "EXT"])
def test_no_single_name_beats_the_flows(opened, split, joint, name):
    for table in (split, joint):
        right = opened(table)[0].roles
        for old in table:
            sam, _ = opened(renamed(table, {old: name}))
            assert not sam.has_roles or sam.roles == right, old


@pytest.mark.parametrize("seed", range(16))
def test_renaming_shuffling_and_transposing_give_the_same_totals_or_a_question(
    opened, split, joint, seed
):
    random = np.random.default_rng(seed)
    table = (split, joint)[seed % 2]
    totals = opened(table)[0].totals()
    free = table.columns.difference(["atax", "mtax", "dtax", "labour", "capital"])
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


def test_an_assumed_factor_is_told_and_leaves_the_default_results_alone(opened, split):
    sam, told = opened(renamed(split, {"labour": "p", "capital": "q"}))
    assert "tell labour from capital, so walras takes 'p' as labour; 'q' as capital" in told
    other, told = opened(renamed(split, {"labour": "p", "capital": "q"}), roles={"labour": "q"})
    assert "'p' as capital" in told
    first, second = (walras.load("country", each).solve({"tariffs": 0}) for each in (sam, other))
    assert first["welfare_pct.hhd"] == pytest.approx(second["welfare_pct.hhd"])


def test_an_owner_that_buys_goods_is_assumed_unless_it_is_named(opened, split):
    split.loc["xyz"], split["xyz"] = 0.0, 0.0
    split.loc[["hhd", "xyz"], "capital"] = [45, 40]
    split.loc[["hhd", "ctool"], "xyz"] = [35, 5]
    split.loc["ctool", "hhd"] -= 5
    sam, told = opened(split)
    assert role(sam, "xyz") == "enterprise" and "tell a household from a firm" in told
    sam, told = opened(renamed(split, {"xyz": "Empresas"}))
    assert role(sam, "Empresas") == "enterprise" and not told


def test_one_stray_cell_is_named_and_changes_no_role(opened, split):
    right = opened(split)[0].roles
    split.loc["hhd", "crice"] = 9
    sam, told = opened(split)
    assert sam.roles == right and "commodity cannot pay household" in told


def test_a_speck_that_cannot_balance_is_dropped_with_a_word(opened, split):
    split.loc["trc"], split["trc"] = 0.0, 0.0
    split.loc["trc", "crice"] = 0.001
    with pytest.warns(WalrasWarning, match=r"row 'trc', column 'crice' \(0.001\) is dropped"):
        assert opened(split)[0].balanced().totals()["GDP by income"] == pytest.approx(200)
    split.loc["trc", "crice"] = 5
    with pytest.raises(InputError, match="No balanced table"):
        opened(split)[0].balanced()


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
    sam, _ = opened(renamed(split, {"mtax": "admin"}))
    model = walras.load("country", sam, roles={"tariff": ["admin"]})
    assert model.solve()["tariff_revenue"] == pytest.approx(11)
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


@pytest.mark.filterwarnings("ignore:.*counts as imported inputs")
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


@pytest.mark.slow
def test_a_numbered_repeat_of_a_factor_that_pays_the_government_is_its_tax(opened, split):
    sam, _ = opened(renamed(split, {"atax": "capital_1"}))
    assert role(sam, "capital_1") == "capital_tax" and sam.totals()["Factor income"] == 180
