"""Claims about small models are proved if true, and never if false."""

import random
import sys
from functools import cache

import pytest
import sympy

import walras
from tests import small_economies as small
from walras import Claim, InputError, equal, slope, textbook

pytestmark = pytest.mark.slow
WIDE = (0.1, 3)


@cache
def model(name):
    return (getattr(small, name, None) or getattr(textbook, name))()


def elasticity(m, of, by):
    return slope(m[of], by) * m[by] / m[of]


def capital_intensive(m):
    return m["X_buys_capital"] / m["X_buys_labour"] > m["Y_buys_capital"] / m["Y_buys_labour"]


def checked(m, conclusion, ranges, *premises, draws=3, seconds=20, **options):
    """With so few draws, the algebra has to do the work."""
    claim = Claim(m, conclusion, premises=premises, ranges=ranges, **options)
    return claim.check(draws, refine=0, progress=False, time_limit=seconds)


HARBERGER = {"tax": (0, 1), "sigma_x": WIDE, "sigma_y": WIDE, "sigma_d": WIDE}
SPECIFIC = {"p": (0.8, 1.5), "labour": (80, 150), "sx": (0.5, 1), "sy": (0.5, 1)}
SHARES = {"a": (0.1, 0.9), "b": (0.1, 0.9)}
TRADE = {"duty": (0, 0.5), "sh": (1, 4), "sf": (1, 4)}
VINER = {"price": (0.5, 2), "alpha": (0.2, 0.8)}
POLLUTION = {"tax": (0.5, 2), "sigma_x": WIDE, "sigma_y": WIDE, "sigma_kz": WIDE, "sigma_u": WIDE}
LEISURE = {"tax": (0, 1), "sigma": WIDE}

TRUE = {
    "Harberger": (
        "harberger",
        lambda m: [slope(m["capital"], "tax") < 0, capital_intensive(m)],
        HARBERGER,
    ),
    "Stolper-Samuelson": (
        "production",
        lambda m: [elasticity(m, "wage", "price.x") > 1],
        {"price.x": (0.9, 1.1)},
    ),
    "Rybczynski": (
        "production",
        lambda m: [slope(m["output.y"], "labour") < 0],
        {"labour": (80, 120), "capital": (80, 120)},
    ),
    "Factor price equalisation": (
        "production",
        lambda m: [equal(slope(m["wage"], "labour"), 0)],
        {"labour": (80, 120)},
    ),
    "Every element": ("ricardo_viner", lambda m: [slope(m["hours"], "labour") > 0], VINER),
    "Specific factors": ("specific_factors", lambda m: [elasticity(m, "r", "p") > 1], SPECIFIC),
    "Two slopes": (
        "specific_factors",
        lambda m: [elasticity(m, "r", "p") > elasticity(m, "w", "p")],
        SPECIFIC,
    ),
    "Exchange by hand": ("cobb_douglas_exchange", lambda m: [slope(m["p"], "a") < 0], SHARES),
    "Exchange from blocks": ("cobb_douglas_blocks", lambda m: [slope(m["p"], "a") < 0], SHARES),
    "Terms of trade": ("tariff", lambda m: [slope(m["wine"], "duty") < 0], TRADE),
    "Beggar thy neighbour": ("tariff", lambda m: [slope(m["abroad_utility"], "duty") < 0], TRADE),
    "Excess burden": ("leisure", lambda m: [slope(m["home_utility"], "tax") <= 0], LEISURE),
    "Pollution falls": (
        "fullerton_heutel",
        lambda m: [slope(m["pollution"], "tax") < 0],
        POLLUTION,
    ),
    "Pollution by hand": (
        "pollution_by_hand",
        lambda m: [slope(m["z"], "tax") < 0],
        {"tax": (0.5, 2), "sy": WIDE},
    ),
    "Above the floor": (
        "price_floor",
        lambda m: [slope(m["sold"], "cost") < 0, m["cost"] > m["floor"]],
        {"cost": (0.5, 9)},
    ),
    "Short of the corner": (
        "choke",
        lambda m: [slope(m["sold"], "tax") < 0, m["sold"] > 0],
        {"tax": (0, 12)},
    ),
    "An identity in levels": ("leisure", lambda m: [equal(m["good"], 1 + m["tax"])], LEISURE),
}

# Each holds at the model's defaults, and fails only in a sliver of its ranges.
FALSE = {
    "A tax that starts at 0": (
        "leisure",
        lambda m: slope(m["home_utility"], "tax") <= 0,
        {"tax": (-1e-3, 1)},
    ),
    "Strict at a tax of 0": ("leisure", lambda m: slope(m["home_utility"], "tax") < 0, LEISURE),
    "An elasticity of 0": ("leisure", lambda m: slope(m["firm"], "tax") < 0, {"sigma": (0, 3)}),
    "An elasticity near 1": (
        "exchange",
        lambda m: elasticity(m, "apples", "harvest") >= -1,
        {"sigma": (0.999, 3)},
    ),
    "A kink": ("price_floor", lambda m: slope(m["sold"], "cost") < 0, {"cost": (0.999, 9)}),
    "A corner": ("choke", lambda m: slope(m["sold"], "tax") < 0, {"tax": (0, 10.001)}),
    "Specialisation": (
        "production",
        lambda m: slope(m["rent"], "price.x") < 0,
        {"price.x": (0.9, 1.6)},
    ),
    "The optimal tariff": (
        "tariff",
        lambda m: slope(m["home_utility"], "duty") > 0,
        {"duty": (0, 2.75)},
    ),
    "Metzler": (
        "tariff",
        lambda m: slope(m["wine"] * (1 + m["duty"]), "duty") > 0,
        {"sf": (0.45, 9)},
    ),
    "Too bold": ("ricardo_viner", lambda m: elasticity(m, "wage", "price.a") < 0.9, VINER),
    "Who bears pollution": (
        "fullerton_heutel",
        lambda m: slope(m["labour"], "tax") > 0,
        {"sigma_kz": (0.1, 0.88)},
    ),
    "A slope in the data": ("cobb_douglas_blocks", lambda m: slope(m["p"], "a") < -1.17, SHARES),
}


@pytest.mark.parametrize("title", TRUE)
def test_a_true_claim_is_proved(title):
    name, statements, ranges = TRUE[title]
    conclusion, *premises = statements(model(name))
    found = checked(model(name), conclusion, ranges, *premises, draws=5)
    assert found.status == "proved", found
    assert all(each in [x.relation for x in found.proof.because] for each in premises)


@pytest.mark.parametrize("title", FALSE)
def test_a_false_claim_is_refuted_by_a_solved_economy(title):
    name, statement, ranges = FALSE[title]
    m, conclusion = model(name), statement(model(name))
    found = checked(m, conclusion, ranges, draws=1)
    assert found.status == "false", found
    again = m.solve(found.counterexample.settings)
    room = again[conclusion.gts - conclusion.lts]
    assert room < (0 if "=" in conclusion.rel_op else 1e-12)


def test_a_failure_far_too_narrow_for_random_draws_is_found():
    m = model("harberger")
    here = m.solve({"sigma_x": 1.2345}).derivative("tax")["capital"]
    aside = 1e9 * (slope(m["capital"], "tax") - here) ** 2 > 1
    found = checked(m, aside, {"sigma_x": WIDE})
    assert found.status == "false"
    assert found.counterexample["sigma_x"] == pytest.approx(1.2345, abs=1e-3)


def test_data_are_calibrated_to_shares_that_break_a_claim():
    m = model("production")
    # The wage's elasticity is 1.75 at the benchmark, and 2.2 only on a thin surface of the data.
    aside = 1e6 * (elasticity(m, "wage", "price.x") - 2.2) ** 2 > 1
    found = checked(m, aside, {}, scales={"hours": (0.6, 1.6), "machines": (0.6, 1.6)})
    assert found.status == "false"
    assert found.counterexample[elasticity(m, "wage", "price.x")] == pytest.approx(2.2, abs=1e-3)


def test_an_idle_activity_must_be_known_to_stay_idle():
    m = walras.Model()
    cost, price = m.parameter("cost", value=1), m.variable("price")
    old, new = m.variable("old"), m.variable("new", start=0)
    m.equation("Old", cost >= price, complements=old)
    m.equation("New", price <= 2, complements=new)
    m.equation("Market", old + new >= 1 / price, complements=price)
    passed_on = slope(price, "cost") > 0
    assert checked(m, passed_on, {"cost": (0.5, 2.001)}).status == "false"
    found = checked(m, passed_on, {"cost": (0.5, 1.5)})
    assert (found.status, found.missing) == ("unproved", (sympy.Gt(2, price, evaluate=False),))
    assert checked(m, passed_on, {"cost": (0.5, 3)}, found.missing).status == "proved"


def test_a_swapped_closure_is_followed():
    m = small.specific_factors().swap(fix="w", free="labour")
    assert checked(m, slope(m["labour"], "w") < 0, {"w": (0.9, 1.1)}).status == "proved"


def test_a_switch_in_the_ranges_bars_a_proof():
    m = walras.load("leakage")
    ranges = {"trade": ["armington", "homogeneous"]}
    assert "switch" in checked(m, m["co2.ROW"] > 0, ranges, draws=2).doubt


def test_a_missing_premise_is_named_and_then_gives_a_proof():
    m = model("fullerton_heutel")
    dearer = slope(m["y"], "tax") > 0
    found = checked(m, dearer, POLLUTION)
    assert found.status == "unproved" and "no economy in the ranges" in repr(found)
    assert str(found.missing[0]) in repr(found)
    assert checked(m, dearer, POLLUTION, found.missing).status == "proved"


def test_a_proof_does_not_assume_what_an_economy_contradicts():
    m = model("production")
    gains, ranges = elasticity(m, "wage", "price.x") >= 1, {"price.x": (0.9, 1.6)}
    found = checked(m, gains, ranges)
    assert (found.status, found.missing) == ("unproved", (m["output"] > 0,))
    proved = checked(m, gains, ranges, found.missing)
    assert proved.status == "proved"
    assert "an interior equilibrium" in repr(proved) and "a regular equilibrium" in repr(proved)


def test_no_claim_is_proved_by_assuming_it():
    m = model("production")
    assert checked(m, m["output.y"] > 0, {"price.x": (0.9, 1.1)}).status == "unproved"


def test_hat_algebras_shares_serve_as_premises_in_nested_lists():
    m = model("harberger")
    s = walras.hat_algebra(m, "capital", "tax").symbols
    nested = [[s["lambda_X_capital"] > s["lambda_X_labour"]], (m["sigma_y"] > 0.2,), lambda _: 1.0]
    found = checked(m, slope(m["capital"], "tax") < 0, HARBERGER, nested)
    assert found.status == "proved" and "sigma_y > 0.2" not in repr(found)


def test_the_time_limit_is_kept_and_stated():
    m = model("harberger")
    claim = Claim(m, slope(m["X"], "tax") < 0, ranges=HARBERGER)
    found = claim.check(2, progress=False, time_limit=1e-4)
    assert found.status == "unproved" and "0.0001 s" in found.doubt
    with pytest.raises(InputError, match="time_limit"):
        claim.check(time_limit=0)


def test_a_proof_needs_neither_z3_nor_flint(monkeypatch):
    for name in ("z3", "flint"):
        monkeypatch.setitem(sys.modules, name, None)
    m = model("leisure")
    assert checked(m, slope(m["firm"], "tax") < 0, LEISURE).status == "proved"


def test_rounded_data_do_not_stand_in_the_way():
    for seed in range(3):
        m = small.two_sectors(random.Random(seed))
        assert checked(m, slope(m["X"], "tax") < 0, {"tax": (0, 1)}).status == "proved"


def random_claim(seed):
    draw = random.Random(seed)
    m = small.two_sectors(draw)
    ranges = {"tax": draw.choice([(0, 1), (-0.3, 0.3), (0.1, 2)])}
    ranges |= {k: (draw.choice([0.05, 0.5, 1]), 3) for k in draw.sample(["sx", "sy", "sd"], 2)}
    of = draw.choice(["X", "Y", "X_buys_labour", "Y_buys_capital", "home_utility", "y", "capital"])
    gap = slope(m[of], "tax") / m[of] + draw.choice([0, 0, 0, 1 / (1 + m["tax"])])
    options = [capital_intensive(m), m["sx"] >= m["sd"], m["tax"] > 0, m["capital"] < m["labour"]]
    premises = draw.sample(options, draw.randrange(3))
    side = sympy.Ge if m.solve({"tax": 0.2})[gap] > 0 else sympy.Le
    return m, side(gap, 0), premises, ranges


def test_no_economy_contradicts_a_proof():
    statuses = []
    for seed in range(8):
        m, conclusion, premises, ranges = random_claim(seed)
        try:
            statuses.append(checked(m, conclusion, ranges, premises, seconds=2).status)
        except InputError:  # The premises and the ranges contradict each other.
            continue
        if statuses[-1] == "proved":
            gap = conclusion.gts - conclusion.lts
            sampled = Claim(m, lambda s, gap=gap: s[gap], premises=premises, ranges=ranges)
            assert not sampled.check(40, seed=seed + 1, progress=False).failed, seed
    assert {"proved", "false"} <= {*statuses}
