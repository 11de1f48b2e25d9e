"""Whatever the accounts are called, the outcome is the same GDP or a question."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import walras
from tests.country.layouts import generated
from walras.numerics.data.national.matrix import Sam
from walras.numerics.data.national.roles import decided
from walras.numerics.data.national.structure import TAXES

pytestmark = pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")

# GDP by income, from each file's README or from the roles that it lists.
PUBLISHED = {
    "cge_modeling": 11_400,
    "japan_hosoe_4sector": 510_648.154,
    "psl_cge": 2_546.435,
    "pep_1_1/SAM-V2_0.xlsx": 53_681,
    "japan_2015_takeda": 565_314.661,
    "kenya_2019": 9_646,
    "south_africa_2015": 4_051_420,
    "mexico": 16_277_188,
}
read = cache(walras.read_sam)


def disguised(table, seed, names=None):
    """Shuffled, under these names or meaningless ones. Also gives each account's old place."""
    order = np.random.default_rng(seed).permutation(len(table.accounts))
    names = tuple(names or (f"q{n}" for n in range(len(order))))
    return Sam(names, table.flows[np.ix_(order, order)], ("unknown",) * len(order)), order


def turned(sam):
    return sam.noted("", flows=sam.flows.T)


def gdp_after_answers(sam, true_roles):
    """Each question is answered truly, and no other role is given."""
    answers = {}
    while not (found := decided(sam, answers)).has_roles:
        for name in found.named("unknown"):
            answers.setdefault(true_roles[sam.place(name)], []).append(name)
    return found.totals()["GDP by income"]


@pytest.mark.slow
@pytest.mark.parametrize("file", PUBLISHED)
def test_a_published_matrix_has_its_gdp_under_its_own_names_and_under_none(shared, file):
    sam = read(shared / "data/sam" / file)
    assert sam.totals()["GDP by income"] == pytest.approx(PUBLISHED[file], rel=1e-6)
    assert all(sam.reasons[name] for name in sam.accounts)
    hidden, order = disguised(sam, 0)
    gdp = gdp_after_answers(hidden, [sam.roles[n] for n in order])
    assert gdp == pytest.approx(PUBLISHED[file], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("file", ["cge_modeling", "psl_cge", "pep_1_1/SAM-V2_0.xlsx"])
def test_a_small_published_matrix_solves(shared, file):
    sam = read(shared / "data/sam" / file)
    model = walras.load("country", sam, balance=True)
    assert model.solve()["gdp"] == pytest.approx(sam.balanced().totals()["GDP by spending"])
    assert model.solve({"productivity": 1.01})["gdp_pct"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "file"),
    [("mexico", "mexico"), ("japan_2015_takeda", "takeda"), ("pep_1_1/SAM-V2_0.xlsx", "pep")],
)
def test_a_roles_file_still_works_and_agrees_with_the_flows(shared, folder, file):
    path, roles = shared / "data/sam" / folder, Path(__file__).parent / "roles" / f"{file}.toml"
    stated, found = walras.read_sam(path, roles=roles), read(path)
    is_live = stated.flows.any(axis=0)
    assert all(str(roles) in reason for reason in stated.reasons.values())
    assert (np.array(stated.roles) == np.array(found.roles))[is_live].all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(11), 1036])
def test_any_layout_under_any_names_has_its_gdp_or_a_question(seed):
    table = generated(seed)
    # Every fourth table has its own names, dealt out to the wrong accounts.
    sam, order = disguised(table, seed, table.accounts if seed % 4 == 3 else None)
    gdp = gdp_after_answers(sam, [table.roles[n] for n in order])
    assert gdp == pytest.approx(table.gdp)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 5, 55])
def test_a_table_with_no_names_may_also_be_transposed(seed):
    table = generated(seed)
    sam, order = disguised(table, seed)
    gdp = gdp_after_answers(turned(sam), [table.roles[n] for n in order])
    assert gdp == pytest.approx(table.gdp)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [56, 57, 60, 85])
def test_a_reading_that_only_a_stretch_allows_brings_no_question(seed):
    """Such as a government that buys nothing, or margins as a second world."""
    table = generated(seed)
    sam, order = disguised(table, seed)
    for found, n in zip(decided(sam, None).roles, order, strict=True):
        assert found != "unknown" or table.roles[n] in TAXES


@pytest.mark.parametrize("seed", range(16))
def test_any_layout_under_plain_names_needs_no_question(seed):
    table = generated(seed, added_accounts=False, import_accounts=False)
    sam = decided(Sam(tuple(table.accounts), table.flows, ("unknown",) * len(table.roles)), None)
    assert list(sam.roles) == table.roles


def test_a_table_with_no_structure_is_asked_about():
    flows = np.random.default_rng(0).lognormal(3, 2, (30, 30))
    sam = decided(Sam(tuple(f"q{n}" for n in range(30)), flows, ("unknown",) * 30), None)
    assert set(sam.roles) == {"unknown"}
