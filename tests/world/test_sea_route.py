from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sympy
from sea_route import generated

import walras
from walras.numerics.studies.sea_route import published
from walras.numerics.studies.sea_route.baseline import grown
from walras.numerics.studies.sea_route.checks import check
from walras.numerics.studies.sea_route.geography import stored
from walras.numerics.studies.sea_route.results import Results
from walras.theory.studies.sea_route import derivations as theory

TODAY = {"year": "table"}
TAXES = ["output_tax", "factor_tax", "income_tax", "home_tax", "import_tax", "tariff", "export_tax"]


@pytest.fixture(scope="module")
def small():
    return walras.load("sea-route", generated(5))


@pytest.fixture(scope="module")
def opened():
    return walras.load("sea-route").solve()


def shocked(model, seed):
    random, today = np.random.default_rng(seed), model.variant(TODAY).benchmark()
    rates = {tax: random.uniform(0.02, 0.3, today.array(tax).shape) for tax in TAXES}
    return model.solve({**TODAY, **rates, "months": 7, "suez_months": 2, "sigma_inputs": 0.3})


@pytest.mark.slow
@pytest.mark.parametrize("year", ["table", "2030"])
def test_a_shut_route_changes_nothing(small, year):
    solution = small.solve({"year": year, "months": 0})
    assert solution.iterations == 0
    assert np.abs(solution.array("welfare_pct")).max() < 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_the_accounts_close_under_every_tax(small, seed):
    x = shocked(small, seed).array
    assert (x("hiring").sum(axis=(0, 1)) > 0).all()
    paid = (x("price")[1:] * x("use")[1:]).sum(axis=(0, 2))
    exports = x("exported").sum(axis=(1, 2)) + (x("carried") * x("supply_price")).sum(axis=1)
    imports = (x("cif") * x("shipped")).sum(axis=(0, 2))
    assert paid + exports - imports == pytest.approx(x("gdp"), rel=1e-8)
    assert exports.sum() == pytest.approx(imports.sum(), rel=1e-9)
    assert x("budget").sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("tax", TAXES)
def test_every_tax_moves_the_economy(small, tax):
    solution = small.solve(
        {
            **TODAY,
            "months": 0,
            f"{tax}.{'households' if tax in ('home_tax', 'import_tax') else 'DEU'}": 0.4,
        }
    )
    assert abs(solution["gdp_pct.DEU"]) > 1e-3


def test_sluggish_factors_and_the_bank(small):
    x = shocked(small, 0).array
    returns = x("wage")[:, 3] * (x("net_return") + x("depreciation")) / x("investment_price")
    assert returns == pytest.approx(x("rate") + x("depreciation"))
    assert x("hiring")[..., 4:] == pytest.approx(x("hired")[..., 4:])


def test_equivalent_variation_with_cobb_douglas_is_the_change_in_utility(small):
    x = small.solve({**TODAY, "substitution": 0, "expansion": 1}).array
    assert x("equivalent_variation") == pytest.approx(x("income0") * x("welfare_pct") / 100)


@pytest.mark.slow
def test_the_projection_meets_the_growth_rates(small):
    data = small.model.build.args[0]
    solution = grown(data, 8, data.geography.rates)
    people, _, richer = 1 + np.array([published.growth()[r] for r in data.regions]).T / 100
    assert solution.array("real_gdp") == pytest.approx((people * richer) ** 8)
    assert solution["productivity.CHN"] > solution["productivity.DEU"]
    assert small.benchmark().array("gdp0") == pytest.approx(solution.array("gdp"))


@pytest.mark.slow
def test_the_checks_pass_with_other_settings(small):
    checks = check(small, {**TODAY, "tariff": 0.3, "substitution": 0.2, "hicksian": 0.8})
    assert [row.passed for row in checks.rows] == [True] * 6 + [None] * 3


def test_the_derived_formulas():
    results = theory.labour().results
    numbers = {theory.LABOUR_SHARE: 0.5, theory.HICKSIAN: 0.5, theory.INCOME_EFFECT: -0.1}
    found = [float(results[each].subs(numbers)) for each in (theory.CURVATURE, theory.FRISCH)]
    assert found == pytest.approx([0.4, 0.556], abs=5e-4)
    private, public, saving = theory.WEIGHTS
    expected = private * theory.PSI / (private * theory.PSI + public + saving)
    assert sympy.simplify(theory.spending_shares().result / theory.SPENDING - expected) == 0


@pytest.mark.slow
def test_a_country_without_a_harbour_or_a_growth_rate_is_named():
    table = replace(generated(3), regions=("DEU", "CHN", "Atlantis"))
    solution = walras.load("sea-route", table).solve(TODAY)
    assert "No harbour is known for Atlantis" in solution.model.source
    assert "Table C3 lacks Atlantis" in solution.model.source
    assert not solution.array("northern")[2].any()


def test_a_region_may_share_its_code_with_a_sector():
    table = replace(generated(3), regions=("DEU", "CHN", "STP"))
    sets = walras.load("sea-route", table).variant(TODAY).sets
    assert (sets["r"].labels, len(sets["j"].labels)) == (("DEU", "CHN", "STP"), 17)


def test_the_months_must_fit_in_a_year(small):
    with pytest.raises(walras.InputError, match="Lower months"):
        small.solve({**TODAY, "suez_months": 1})


@pytest.mark.slow
def test_the_distances_are_searoutes_without_the_canadian_passage():
    from searoute import searoute

    place = stored()["codes"].tolist().index
    for route, closed in (("suez", ["northwest"]), ("arctic", [])):
        km = searoute((4.1, 51.9), (129.1, 35.1), restrictions=closed).properties["length"]
        assert stored()[route][place("NLD"), place("KOR")] == pytest.approx(km, abs=30)
    assert (
        stored()["arctic"][place("CAN"), place("GBR")]
        == stored()["suez"][place("CAN"), place("GBR")]
    )
    assert (
        stored()["suez"][place("CZE"), place("CHN")] > stored()["suez"][place("DEU"), place("CHN")]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gap"), [("1", 600), ("4", 4), ("5", 1.2), ("6", 3.5), ("D4", 0.6)]
)
def test_the_embedded_table_gives_the_papers_pattern(opened, name, gap):
    results, (columns, rows) = Results(opened), published.tables()[name]
    said, ours = np.array(
        [
            (x, results.cell(name, row, column))
            for row in rows
            for column, x in zip(columns, rows[row], strict=True)
        ]
    ).T
    assert np.abs(said - ours).mean() < gap
    assert np.corrcoef(said, ours)[0, 1] > 0.8
    assert opened["welfare_pct.DEU"] > opened["welfare_pct.CHN"] > 0 > opened["welfare_pct.ITA"]


@pytest.mark.slow
def test_the_study_runs_on_a_users_table(command, tmp_path):
    table, regions = generated(4), np.array(["POL", "KOR", "<b>$x$", "EGY"])
    sectors, lines = np.array(table.sectors), ["origin,product,destination,user,value"]
    shares = table.intermediate / table.intermediate.sum(axis=0)
    for s, r, j in np.ndindex(shares.shape):
        bought = [*(shares[s, r, j] * table.inputs[r, j]), table.final[s, r, j]]
        for user, value in zip([*sectors, "final"], bought, strict=True):
            lines.append(f"{regions[s]},{sectors[j]},{regions[r]},{user},{value}")
    (tmp_path / "world.csv").write_text("\n".join(lines))
    command("run", "sea-route", "--data", "world.csv", "--out", "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Table D17" in page
    assert "<b>$x$" not in page
    assert (tmp_path / "out/suez_closed.csv").exists()


@pytest.mark.slow
def test_the_explorer_answers_a_move():
    from walras.toolkit.studies.registry import find

    page = find("sea-route").explorer(walras.load("sea-route"), {})
    before = page.picture.value
    page.controls["months"].value = 3
    assert page.picture.value != before
    assert page.view.settings["months"] == 3
    assert page.model.solve()["rerouted_pct"] < 8
    page.controls["reading"].value = "paper"
    assert (page.view.settings["months"], page.view.settings["theta_cut"]) == (3, 1)


def test_the_distances_agree_with_cerdis(shared):
    cerdi = pd.read_csv(shared / "data/world/distances/cerdi_sea.csv.gz")
    codes = stored()["codes"].tolist()
    theirs = cerdi.pivot(index="iso1", columns="iso2", values="seadistance").reindex(
        index=codes, columns=codes
    )
    known = theirs.to_numpy() > 2000
    assert np.median(np.abs(stored()["suez"][known] / theirs.to_numpy()[known] - 1)) < 0.07
