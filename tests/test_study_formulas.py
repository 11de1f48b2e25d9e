"""Each shipped study's formula, in derive, check and the report."""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest

import walras
from walras.numerics.analysis.policy import formula
from walras.toolkit.questions.answer import Answer, answered
from walras.toolkit.questions.checks import terms_row
from walras.toolkit.studies.registry import find

pytestmark = pytest.mark.slow
TITLES = {
    "sand": ["The output tax", "The export tax", "The import tax"],
    "carbon-tax": ["The carbon tax", "The carbon tax with investment fixed"],
    "ports": ["The port's price"],
    "sea-route": ["Months of open water"],
    "country": ["An extra tariff"],
    "world": ["The tariff of USA"],
}


@pytest.fixture
def small(command):
    """The flags that make a study's world small, if it has one."""
    lines = [f"{r},{r if r in ('DEU', 'CHN') else 'USA'}" for r in walras.read_world().regions]
    Path("groups.csv").write_text("\n".join(lines))
    flags = {"world": [], "sea-route": ["--set", "year=table"]}
    return lambda name: ["--mapping", "groups.csv", *flags[name]] if name in flags else []


@pytest.mark.parametrize("name", TITLES)
def test_derive_ends_with_each_policys_formula(command, small, name):
    found = command("derive", name, *small(name), "--json")["derivations"][-len(TITLES[name]) :]
    assert [each["title"].partition(". ")[0] for each in found] == TITLES[name]
    assert all("Terms of trade" in str(each["terms"]) for each in found)


@pytest.mark.parametrize("name", TITLES)
def test_the_check_passes_and_fails_when_a_term_is_a_little_wrong(small, monkeypatch, name):
    study, options = find(name), {"mapping": "groups.csv"} if small(name) else {}
    model, settings = study.load(**options), {"year": "table"} if name == "sea-route" else {}

    def rows():
        asked = study.policies(model, settings).items()
        return [terms_row(Answer(k, q._replace(has_best=False))).passed for k, q in asked]

    assert rows() == [True] * len(TITLES[name])
    right = formula.WelfareFormula._terms

    def wrong(self):
        first, *rest = right(self)
        return dataclasses.replace(first, expression=1.001 * first.expression), *rest

    monkeypatch.setattr(formula.WelfareFormula, "_terms", wrong)
    assert rows() == [False] * len(TITLES[name])


def test_the_chosen_tax_on_sand_keeps_the_users_level_and_matches_a_difference():
    study = find("sand")
    first, *others = answered(study.policies(study.load(), {"policy": "import", "tax": 30}))
    assert [each.given["tax"] for each in (first, *others)] == [30, 10, 100]
    low, high = (first.given.changed({"tax": x})["welfare_pct.SGP"] for x in (29.9, 30.1))
    spending = first.given.array("wanted.SGP").sum()
    terms = first.slopes["tax"].terms
    assert sum(terms.values()) == pytest.approx(spending * (high - low) / 20, rel=1e-3)


@pytest.mark.parametrize("name", ["country", "world", "ports"])
def test_run_writes_the_terms_and_their_check(command, small, name):
    (title,) = TITLES[name]
    found = command("run", name, *small(name), "--out", "out", "--json")
    terms = pd.read_csv("out/terms_1.csv").iloc[:, 1]
    assert terms[:-1].sum() == pytest.approx(terms.iloc[-1]) and terms.iloc[-1]
    assert [terms.iloc[-1]] == pytest.approx(list(found["policies"][title]["simulated"].values()))
    assert f"{title}: the terms add up to the slope" in set(pd.read_csv("out/checks.csv")["Result"])
    assert "term by term</h2>" in Path("out/report.html").read_text("utf-8")


def test_a_small_country_does_best_with_no_tariff_and_no_best_is_sought_at_investments_cost(
    command,
):
    (best,) = command("check", "country", "--set", "tariffs=0.5", "--json")["policies"].values()
    assert best["optimum"] == {"tariffs": pytest.approx(0, abs=1e-6)}
    (none,) = command("check", "country", "--set", "savings=investment", "--json")[
        "policies"
    ].values()
    assert none["optimum"] is None
