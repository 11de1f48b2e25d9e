import json

import pytest

import walras
from walras import Claim, InputError, equal, slope
from walras.numerics.studies.leakage.optimum import TaxExperiment
from walras.toolkit.cli import main

LEAKAGE = walras.load("leakage")
WIDE = {
    "settings": {"oba": 1},
    "ranges": {"sigma_domestic": (1, 20), "tax.EU": (0, 1), "capital": ["mobile", "immobile"]},
    "scales": {"benchmark_co2": (0.005, 1.5), "flows": (0.6, 1.6)},
}
M = walras.Model()
tax, a, b = (M.parameter(name, value=0.5) for name in ("tax", "a", "b"))
price = M.variable("price")
M.equation("Market", equal(b * price, 2 - a * (price + tax)), complements=price)
RANGES = {"a": (0.1, 3), "b": (0.1, 3)}


def verdict(conclusion, draws=20, **options):
    return Claim(M, conclusion, **{"ranges": RANGES, **options}).check(draws, progress=False)


def test_a_claim_is_proved_from_the_models_equations():
    found = verdict(slope(price, "tax") < 0)
    assert (found.status, found.failed, found.held) == ("proved", 0, 30)


def test_a_premise_turns_a_false_claim_into_a_theorem():
    mostly_on_buyers = slope(price, "tax") > -0.5
    false = verdict(mostly_on_buyers)
    assert false.status == "false" and false.margin < 0
    assert false.counterexample["a"] > false.counterexample["b"]
    true = verdict(mostly_on_buyers, premises=[b > a])
    assert true.status == "proved" and true.excluded > 0


def test_the_search_finds_a_corner_that_sampling_misses():
    claim = Claim(M, lambda solution: 9.5 - solution["price"], ranges=RANGES)
    assert claim.check(20, refine=0, progress=False).status == "unproved"
    assert claim.check(20, refine=200, progress=False).status == "false"


def test_a_seed_fixes_the_verdict():
    assert repr(verdict(price < 1)) == repr(verdict(price < 1))


def test_draws_that_do_not_solve_are_never_passed():
    found = verdict(lambda solution: 1.0, 3, ranges={"tax": (0, 1)}, settings={"a": 1, "b": -1})
    assert (found.status, found.held, sum(found.unsolved.values())) == ("untested", 0, 3)
    assert "3 more did not solve" in repr(found)


@pytest.mark.parametrize(
    ("conclusion", "options", "message"),
    [
        (price > 0, {"premises": [a > b, b > a]}, "contradict.*a > b"),
        (price > 0, {"premises": [a > 5]}, "contradict.*its range"),
        (walras.function("prize") > 0, {}, "Did you mean 'price'"),
        (LEAKAGE["cut"] > 0, {}, "'cut', which this model lacks"),
        (slope(price, "taxx") > 0, {}, "Did you mean 'tax'"),
        (price > 0, {"ranges": {"a": (2, 1)}}, "low end first"),
        (lambda solution: solution["price"] > 0, {}, "Return a margin"),
    ],
)
def test_bad_claims_are_named(conclusion, options, message):
    with pytest.raises(InputError, match=message):
        verdict(conclusion, **options)


def test_sums_nests_and_open_indices_can_be_claimed():
    r = LEAKAGE.variant().sets["r"]
    nest = walras.ces({LEAKAGE["wage"]: 1}, 2, over=r)
    for conclusion in (LEAKAGE["co2"] > 0, walras.total(LEAKAGE["co2"], r) + nest > 1):
        claim = Claim(LEAKAGE, conclusion, ranges={"cut": (0.1, 0.3)})
        assert claim.check(4, progress=False).status == "unproved"


@pytest.mark.slow
def test_equation_7_fails_and_the_failing_economy_loads_again(tmp_path, capsys):
    found = Claim(LEAKAGE, slope(LEAKAGE["co2.ROW"], "tax.NOR") < 0, **WIDE).check(
        40, progress=False
    )
    assert found.status == "false" and found.held > 0
    assert main(["solve", "leakage", "--json", *found.save(tmp_path / "failing.toml")]) == 0
    assert json.loads(capsys.readouterr().out)["co2"] == pytest.approx(
        found.counterexample.figures()["co2"]
    )
    with pytest.raises(InputError, match="Choose another name"):
        found.save(tmp_path / "failing.toml")


@pytest.mark.slow
def test_the_worlds_best_tax_can_exceed_the_oba_rate():
    def room(solution):
        return 1 - TaxExperiment(LEAKAGE, solution.settings).formula_optimum("global")

    assert Claim(LEAKAGE, room, **WIDE).check(6, progress=False).status == "false"
