import json
import re
from dataclasses import replace
from importlib import resources

import numpy as np
import pytest

import walras
from walras.numerics.studies.leakage import decomposition
from walras.numerics.studies.leakage.checks import check
from walras.numerics.studies.leakage.economy import Economy, read_economy
from walras.numerics.studies.leakage.model import load
from walras.toolkit.cli import main

MODEL, PAPER = load(), read_economy()
EMBEDDED = resources.files("walras.numerics.studies.leakage") / "economy.toml"
POLICY = {"oba": 1, "tax.NOR": 0.8}
TRADE = pytest.mark.parametrize("trade", ["armington", "homogeneous"])


def cases(shared, kind):
    return json.loads((shared / "reference/leakage/cases.json").read_text())[kind]


def random_economy(seed):
    random = np.random.default_rng(seed)
    return Economy(
        ("A", "B", "C"),
        PAPER.flows * random.uniform(0.7, 1.4, (3, 3, 3)),
        PAPER.co2 * random.uniform(0.5, 1, (3, 3)),
        random.uniform(100, 300, 3),
        random.uniform(0.1, 0.5, 3),
        random.uniform(0.2, 0.8, (3, 4)),
    )


@pytest.mark.slow
def test_every_reference_equilibrium(shared):
    for model in (MODEL, load(shared / "reference/leakage/economy.toml")):
        for case in cases(shared, "solve"):
            figures = model.solve(case["set"]).figures()
            for name, expected in case["expected"].items():
                assert figures[name] == pytest.approx(expected, rel=1e-6, abs=1e-6), case["set"]


@pytest.mark.slow
def test_every_reference_optimum(shared):
    for case in cases(shared, "check"):
        checks = check(MODEL, case["set"])
        assert checks.passed
        assert checks.figures["optimal_tax"] == pytest.approx(
            case["expected"]["optimal_tax"], abs=1e-5
        )


def test_the_model_prints_by_family():
    assert "total(sales[g, s, r], r)   ⊥ price[g, s]" in str(MODEL)
    assert "same(g, y)" in str(MODEL) and r"\perp" in MODEL.latex()


def test_a_sector_that_shuts_down_is_exactly_zero():
    assert MODEL.solve({"trade": "homogeneous", "cut": 0.4})["output_y.EU"] == 0


@TRADE
@pytest.mark.parametrize("cut", [0, -0.1])
def test_no_shock_gives_the_benchmark(trade, cut):
    solution = MODEL.solve({"cut": cut, "trade": trade})
    assert solution.array("output") == pytest.approx(PAPER.flows.sum(axis=2))
    assert solution["permit_price"] == solution["leakage_pct"] == 0


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_units_do_not_matter(factor):
    scaled = load(replace(PAPER, flows=PAPER.flows * factor, co2=PAPER.co2 * factor))
    expected = MODEL.solve(POLICY).array("utility_pct")
    assert scaled.solve(POLICY).array("utility_pct") == pytest.approx(expected, abs=1e-8)


def test_the_numeraire_does_not_matter():
    other = MODEL.variant().copy()
    other.numeraire(other["price.x.EU"], value=3)
    solution = other.solve(POLICY)
    assert solution["price.x.EU"] == 3
    assert solution.array("output") == pytest.approx(MODEL.solve(POLICY).array("output"))


@TRADE
def test_an_empty_sector_is_the_limit_of_a_tiny_one(trade):
    settings = {**POLICY, "trade": trade, "benchmark_co2.z.NOR": 0}
    empty, tiny = (MODEL.solve({**settings, "flows.z.NOR.NOR": size}) for size in (0, 1e-12))
    assert empty.array("utility") == pytest.approx(tiny.array("utility"))


@TRADE
def test_oba_with_a_full_tax_is_a_border_adjustment(trade):
    model = load(random_economy(0))
    taxed = model.solve({"trade": trade, "oba": 1, "tax.A": 1, "tax.B": 1})
    adjusted = model.solve({"trade": trade, "border": 1})
    assert taxed.array("utility") == pytest.approx(adjusted.array("utility"), rel=1e-9)


@pytest.mark.parametrize("setting", ["tax.NOR", "cut", "sigma_energy", "flows.y.EU.ROW"])
def test_exact_derivatives_agree_with_differences(setting):
    solution = MODEL.solve(POLICY)
    step = 1e-4 * solution[setting]
    up, down = (solution.changed({setting: solution[setting] + h}) for h in (step, -step))
    difference = (up.array("output") - down.array("output")) / (2 * step)
    assert solution.derivative(setting).array("output") == pytest.approx(
        difference, rel=1e-4, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:reading=paper leaves out")
@pytest.mark.slow
def test_terms_add_up_in_random_economies(seed):
    random = np.random.default_rng(seed)
    model = load(random_economy(seed))
    settings = {
        name: random.choice(each.choices) if each.choices else random.uniform(*each.span)
        for name, each in model.settings.items()
        if each.default is not None
    }
    settings |= {"permit_price": 90} if seed % 3 == 0 else {}
    solution = model.solve(settings)
    assert solution.walras < 1e-8
    for scope in ("regional", "global"):
        parts = decomposition.decompose(solution, scope, 100)
        assert sum(parts.effects.values()) == pytest.approx(parts.simulated, rel=1e-8)


@pytest.mark.slow
def test_a_planted_sign_error_fails_the_check(monkeypatch, capsys):
    derive = decomposition.optimal_tax

    def planted(setup):
        true = derive(setup)
        terms = [replace(t, expression=-t.expression) if t.key == "d" else t for t in true.terms]
        return replace(true, terms=tuple(terms))

    monkeypatch.setattr(decomposition, "optimal_tax", planted)
    assert main(["check", "leakage"]) == 1
    assert re.search(r"\(6\) adds up.*FAILED", capsys.readouterr().out)


@TRADE
@pytest.mark.parametrize("shock", [{"cut": 0.95}, {"permit_price": 5000}, {"oba": 1, "tax": 50}])
def test_large_shocks_solve(trade, shock):
    solution = MODEL.solve({"trade": trade, **shock})
    assert solution.residual <= 1e-10
    assert solution.array("co2")[:2].sum() < 0.81 * PAPER.co2[:2].sum()


def test_the_file_format_survives_other_encodings(tmp_path):
    text = EMBEDDED.read_text().replace("NOR", "Norgé S.A.").replace("\n", "\r\n")
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (tmp_path / "e.toml").write_bytes(text.encode(encoding))
        solution = walras.load("leakage", tmp_path / "e.toml").solve(
            {"oba": 1, "tax.Norgé S.A.": 0.8}
        )
        assert solution["permit_price"] == MODEL.solve(POLICY)["permit_price"]
