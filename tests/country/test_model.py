import numpy as np
import pytest

import walras
from walras.numerics.data.national.matrix import Sam
from walras.numerics.data.national.roles import recognise
from walras.numerics.data.world.embedded import assumptions, world_table
from walras.numerics.models.country.identities import growth_accounts


@pytest.mark.parametrize(
    ("folder", "accounts"),
    [
        ("japan_hosoe_4sector", 12),
        ("japan_1995_oecd", 54),
        ("kenya_2019", 108),
        ("south_africa_2015", 195),
        ("mexico", 199),
        ("japan_2015_takeda", 57),
    ],
)
@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
@pytest.mark.slow
def test_every_published_matrix_opens_and_solves(shared, folder, accounts):
    sam = walras.read_sam(shared / "data" / "sam" / folder)
    assert len(sam.accounts) == accounts and sam.is_balanced == (folder != "kenya_2019")
    model = walras.load("country", sam, balance=True)
    benchmark, free_trade = model.solve(), model.solve({"tariffs": 0})
    assert benchmark.iterations == 0
    assert benchmark["gdp"] == pytest.approx(sam.balanced().totals()["GDP by spending"])
    assert free_trade["imports_pct"] > free_trade["gdp_pct"] > 0 == free_trade["tariff_revenue"]
    assert growth_accounts(benchmark, {"tariffs": -1, "productivity": 0.01}).gap < 1e-8


@pytest.mark.slow
def test_kenya_is_refused_until_it_is_balanced(shared, command):
    arguments = ["solve", "country", "--data", shared / "data/sam/kenya_2019", "--set", "tariffs=0"]
    assert "'aheal' receives 270 but pays 265" in command(*arguments, status=2)
    assert command(*arguments, "--balance", "--json")["walras"] < 1e-10


def test_hosoes_closure_gives_his_results(case):
    reference = case("hosoe_stdcge")
    names, flows = (
        reference["inputs"]["sam"]["accounts"],
        np.array(reference["inputs"]["sam"]["values"], float),
    )
    model = walras.load("country", Sam(tuple(names), flows, tuple(recognise(names, flows))))
    closure = {"government": "spending", "numeraire": "wage", "sigma_final": 1}
    x = model.solve({**closure, "sigma_factors": 1, "subsistence": 0, "tariffs": 0}).array
    published, computed = reference["expected"]["no_tariffs"], reference["computed"]["no_tariffs"]
    assert np.prod(x("bought")[:, 0] ** [0.4, 0.6]) == pytest.approx(published["UU"], abs=1e-7)
    assert x("hiring") == pytest.approx(np.array(published["F"]), abs=0.005)
    for theirs, ours in {"E": "exports", "M": "imports", "pq": "price", "epsilon": "er"}.items():
        assert x(ours) == pytest.approx(computed[theirs], abs=1e-7)


@pytest.fixture(scope="module")
def kenya(shared):
    return walras.load("country", shared / "data/sam/kenya_2019", balance=True)


SHOCKS = {
    "tariffs": 0.3,
    "quota_premium.cfood": 0.1,
    "extra_output_tax.amaiz": 0.05,
    "extra_sales_tax": 0.01,
    "import_price.cchem": 1.2,
    "market_power": 0.2,
    "stocks_follow": 1,
    "foreign_saving": 0.8,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("switch", "choice", "fixed"),
    [
        ("labour", "elastic", "offered.fcap"),
        ("labour", "unemployment", "wage_pct.flab-n"),
        ("savings", "saving_rate", "investment"),
        ("savings", "transfer", "investment"),
        ("foreign", "borrowing", "er"),
        *(
            ("government", f"{tax}_tax", "public_saving")
            for tax in ("income", "labour", "sales", "output")
        ),
        ("government", "transfer", "public_saving"),
    ],
)
def test_each_closure_fixes_what_it_says(kenya, switch, choice, fixed):
    solution = kenya.solve({**SHOCKS, switch: choice})
    assert solution[fixed] == pytest.approx(kenya.solve()[fixed], abs=1e-6)
    assert solution.walras < 1e-9 and abs(solution["gdp_pct"]) > 1e-3


@pytest.mark.parametrize("numeraire", ["wage", "deflator"])
def test_the_numeraire_changes_nothing_real(kenya, numeraire):
    first, second = (kenya.solve({**SHOCKS, "numeraire": each}) for each in ("cpi", numeraire))
    assert first.array("welfare_pct") == pytest.approx(second.array("welfare_pct"), abs=1e-7)


@pytest.mark.slow
def test_units_and_a_sector_in_two_halves_change_nothing():
    sam = walras.read_sam("PRT")
    twins = (sam, sam.noted("", flows=sam.flows * 1e6), sam.split("C29", {"a": 0.5, "b": 0.5}))
    results = [walras.load("country", each).solve({"tariffs": 0})["imports_pct"] for each in twins]
    # The halves have new codes, but keep the tariffs that the whole had.
    assert results == pytest.approx([results[0]] * 3, abs=1e-7)


@pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")
def test_a_table_the_wrong_way_round_is_named():
    sam = walras.read_sam("PRT")
    with pytest.raises(walras.InputError, match="the column pays the row"):
        walras.load("country", sam.noted("", flows=sam.flows.T)).solve()


@pytest.mark.slow
def test_every_embedded_economy_solves():
    for region in world_table().regions:
        assert walras.load("country", region).solve({"tariffs": 0})["imports_pct"] > 0


def test_the_embedded_table_is_near_observed_trade(shared):
    observed = np.load(shared / "data/world/icio_trade_tariffs_81x28/2022.npz")["trade"]
    abroad = ~np.eye(80, dtype=bool)
    theirs, ours = observed[:80, :80].sum(2)[abroad], world_table().trade.sum(2)[abroad]
    assert ours.sum() / theirs.sum() == pytest.approx(0.99, abs=0.01)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.97


def test_the_sector_averages_are_those_of_their_source(shared):
    from sector_averages import averages

    stored = {**assumptions()["sectors"], "any_sector": assumptions()["any_sector"]}
    for code, figures in averages(shared / "data" / "world").iterrows():
        assert {name: stored[code][name] for name in figures.index} == pytest.approx(dict(figures))
