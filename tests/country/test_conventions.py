"""One economy, written down in the ways of different offices and models, has one GDP."""

import warnings

import numpy as np
import pytest

import walras
from walras.numerics.data.national.inference import role_named
from walras.numerics.data.national.vocabulary import read_names

# Payer, receiver and amount. GDP is 100 to factors, 10 in sales taxes and 2 in tariffs.
GDP = 112
PLAIN = """afood cfood 10, afood ctool 10, afood labour 30, afood capital 10, atool cfood 5,
    atool ctool 15, atool labour 25, atool capital 35, cfood afood 60, cfood row 10, cfood stax 4,
    ctool atool 80, ctool row 20, ctool stax 6, ctool mtax 2, labour hhd 55, capital hhd 45,
    hhd cfood 44, hhd ctool 26, hhd gov 10, hhd s-i 20, stax gov 10, mtax gov 2, gov ctool 17,
    gov s-i 5, s-i ctool 30, row cfood 15, row ctool 10, row s-i 5"""
# The cells that differ, and some roles.
WAYS = {
    "capital accounts": (
        """hhd s-i 0, gov s-i 0, row s-i 0, s-i ctool 0, hhd cap-hhd 20, gov cap-gov 5,
        row cap-row 5, cap-hhd ctool 12, cap-hhd Z 8, cap-row Z 5, Z cap-gov 13,
        cap-gov ctool 18""",
        dict.fromkeys(("cap-hhd", "cap-gov", "cap-row", "Z"), "saving"),
    ),
    "stages": (
        """labour hhd 0, capital hhd 0, hhd gov 0, labour hh_primary_income 55,
        capital hh_primary_income 45, hh_primary_income hh_secondary_income 100,
        hh_secondary_income gov 10, hh_secondary_income hhd 90""",
        dict.fromkeys(("hh_primary_income", "hh_secondary_income"), "household"),
    ),
    "region": (
        """ctool row 12, ctool rest_of_country 8, row ctool 2, rest_of_country ctool 8,
        gov ctool 10, gov local_government 7, local_government ctool 7""",
        {"rest_of_country": "world", "local_government": "government"},
    ),
    "interest": ("hhd s-i 17, hhd int-row 3, int-row row 3, row s-i 8", {"int-row": "through"}),
    "depreciation": ("atool capital 29, atool s-i 6, capital hhd 39, hhd s-i 14", {}),
    "duty in imports": ("ctool mtax 0, ctool row 22, row mtax 2", {"mtax": "tariff"}),
}


def read(folder, changes, roles=None):
    cells = {(y, x): z for x, y, z in map(str.split, f"{PLAIN},{changes}".split(","))}
    lines = (f"{y},{x},{z}" for (y, x), z in cells.items() if float(z))
    (folder / "sam.csv").write_text("\n".join(["row,column,value", *lines]))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        sam = walras.read_sam(folder / "sam.csv", roles=roles)
    return sam, " ".join(str(x.message) for x in told)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_each_way_has_the_same_gdp_and_solves(tmp_path, way):
    changes, roles = WAYS[way]
    sam, _ = read(tmp_path, changes)
    assert {name: sam.roles[sam.place(name)] for name in roles} == roles
    totals = sam.totals()
    assert np.allclose([totals["GDP by income"], totals["GDP by spending"]], GDP)
    assert totals["Household consumption"] == pytest.approx(70)
    with warnings.catch_warnings(action="ignore"):
        assert walras.load("country", sam).solve()["gdp"] == pytest.approx(GDP)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (WAYS["depreciation"][0], "counts as depreciation"),
        (WAYS["duty in imports"][0], "a duty that the imports include"),
        ("s-i gov 2, gov s-i 7", "counts as a loan"),
        ("atool ctool 12, atool row 3, row ctool 13", "counts as imported inputs"),
    ],
)
def test_a_payment_that_may_or_may_not_be_in_gdp_is_told(tmp_path, changes, words):
    assert words in read(tmp_path, changes)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "roles"),
    [
        ("ctool dstk 3, dstk ctool 3", {"stocks": ["dstk"]}),
        ("cfood stax 7, stax cfood 3, gov stax 3, stax gov 13", {"indirect_tax": ["stax"]}),
    ],
)
def test_stocks_and_taxes_that_flow_both_ways_are_netted(tmp_path, changes, roles):
    totals = read(tmp_path, changes, roles)[0].totals()
    assert np.allclose([totals["GDP by income"], totals["GDP by spending"]], GDP)


@pytest.mark.slow
def test_a_tax_that_only_the_world_pays_is_asked_about(tmp_path):
    sam, _ = read(tmp_path, "row levy 2, levy gov 2, row s-i 3, gov s-i 7")
    assert sam.named("unknown") == ["levy"]
    assert 'export_tax = ["levy"]' in sam.reasons["levy"]


@pytest.mark.parametrize(
    ("name", "role"),
    [("imptax", "tariff"), ("dirtax", "direct_tax"), ("Bukan tenaga kerja", "capital")],
)
def test_joined_and_negated_words_are_understood(name, role):
    assert role_named(read_names([name])[0]) == role
