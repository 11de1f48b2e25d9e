"""Leads, lags, positions, and equations that hold on part of a set."""

import pickle
import re

import numpy as np
import pytest
import sympy
from pytest import approx

import walras
from walras import InputError, ces, equal, same, total
from walras.common.errors import WalrasWarning
from walras.numerics.analysis.fingerprints import _Digest
from walras.toolkit.explorers.behind import behind

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
LEVELS = np.array([2.0, 3, 5, 7, 11, 13])


def moved(values, by):
    return np.array(
        [values[n + by] if 0 <= n + by < len(values) else 0 for n in range(len(values))]
    )


def series():
    m = walras.Model()
    t = m.set("t", range(2020, 2026), "year")
    a, x = m.parameter("a", t, value=LEVELS), m.variable("x", t)
    m.equation("Level", equal(x, a), complements=x)
    return m, t, a, x


@pytest.mark.parametrize("by", [-9, -2, -1, 0, 1, 3, 6])
def test_a_shift_of_any_kind_of_name_is_0_beyond_the_ends(by):
    m, t, a, x = series()
    twice, five = m.define("twice", t, value=2 * x + 1), m.define("five", t, value=5)
    lagged, s, solution = m.define("lagged", t, value=x[t - 1]), t.alias("s"), m.solve()
    for symbol, values in [
        (a, LEVELS),
        (x, LEVELS),
        (twice, 2 * LEVELS + 1),
        (five, [5] * 6),
        (lagged, moved(LEVELS, -1)),
    ]:
        assert solution.array(symbol[t + by]) == approx(moved(values, by))
        assert solution.array(symbol[s + by]) == approx(moved(values, by))


def test_a_subset_shifts_in_its_own_order_and_a_definition_in_its_sets():
    m, t, _, x = series()
    even, following = t.subset("even", [2020, 2022, 2024]), m.define("next", t, value=x[t + 1])
    solution = m.solve()
    assert solution.array(x[even + 1]) == approx([5, 11, 0])
    assert solution.array(following[even]) == approx([3, 7, 13])
    assert solution.array(even.position) == approx([0, 1, 2])
    assert solution[x[t.last - 1] - x[t.first]] == approx(9)
    assert solution.array(same(t + 1, t.last)) == approx([0, 0, 0, 0, 1, 0])
    assert solution.array(x[t + 1] * x[t - 1]) == approx(moved(LEVELS, 1) * moved(LEVELS, -1))


def accumulation(way, periods=6):
    m = walras.Model()
    t, g = m.set("t", range(periods)), m.set("g", ["a", "b"])
    rate, k = m.parameter("rate", g, value=[1.1, 0.9]), m.variable("K", g, t)
    later = t.subset("later", range(1, periods))
    start, forward, back = equal(k[g, t.first], 2), equal(k[g, t + 1], rate * k), rate * k[g, t - 1]
    if way == "lead":
        m.equation("Motion", forward, complements=k[g, t + 1])
    elif way == "unpaired":
        m.equation("Motion", forward, where=t.position < t.last.position)
    elif way == "subset":
        m.equation("Motion", equal(k, back), complements=k, where=later)
    elif way == "index":
        carried = m.define("carried", g, t, value=back)
        m.equation("Motion", k[g, later] >= carried[g, later], complements=k[g, later])
    else:
        m.equation("Motion", k >= back, complements=k, where=~t.subset("first", [0]))
    m.equation("Start", start, complements=None if way == "unpaired" else k[g, t.first])
    return m


@pytest.mark.parametrize("way", ["lead", "unpaired", "subset", "index", "not"])
def test_several_equations_cover_one_variable(way):
    solution, years = accumulation(way).solve(), np.arange(6)
    assert solution.array("K") == approx(2 * np.array([[1.1], [0.9]]) ** years)
    assert solution.derivative("rate.a").array("K.a") == approx(2 * years * 1.1 ** (years - 1.0))


def test_time_is_never_unrolled():
    assert len({len(accumulation("lead", n).system.tape.nodes) for n in (5, 500)}) == 1


def test_a_zero_beyond_the_end_poisons_nothing_that_leaves_it_out():
    m, t, a, _ = series()
    c, theta = m.variable("c", t, start=2**t.position), m.parameter("theta", value=2)
    marginal, early = m.define("marginal", t, value=c[t + 1] ** -theta), t.position < 5
    m.equation("Euler", equal(c**-theta, marginal * (1 + a / 4)), complements=c, where=early)
    m.equation("End", equal(c[t.last], 20), complements=c[t.last])
    growth = m.define("growth", t, value=c / c[t - 1], where=t.position > 0)
    logs = total(sympy.log(c[t + 1] / c), t, where=early)
    solution = m.solve()
    returns = 1 + LEVELS[:-1] / 4
    assert solution.array(growth) == approx([0, *returns**0.5])
    assert solution[logs] == approx(np.log(returns).sum() / 2)
    assert solution.derivative(theta)[logs] == approx(-np.log(returns).sum() / 4)
    assert set(walras.terms(solution, "Euler")["element"]) == set(t.labels[:-1])


def test_conditions_in_a_sum():
    m, t, a, x = series()
    s, solution = t.alias("s"), m.solve()
    assert solution[total(x, t, where=a > 4)] == approx(36)
    assert solution[total(x, t, where=a - 3)] == approx(38)
    assert solution[total(x, t, where=t.subset("e", [2020, 2024]) & (a > 2))] == approx(11)
    so_far = total(x[s], s, where=s.position <= t.position)
    assert solution.array(so_far) == approx(LEVELS.cumsum())
    assert str(so_far) == "total(x[s], s, where=s.position <= t.position)"


@pytest.mark.parametrize("sigma", [0, 0.6, 1, 2.5])
def test_shephards_lemma_takes_a_shifted_price_for_another_price(sigma):
    m, t, a, p = series()
    s, output = t.alias("s"), m.data("output", t, value=[0, 1, 2, 3, 4, 0])
    cost = m.define("cost", t, value=ces({p[t - 1]: 3, p: 2, p[t + 1] * 2: 5}, sigma))
    bill = total(output * cost, t)
    solution, inside = m.solve(), np.s_[1:-1]
    before, now, after = LEVELS[:-2], LEVELS[inside], 2 * LEVELS[2:]
    power = 1 - sigma
    level = before**0.3 * now**0.2 * after**0.5
    if power:
        level = (0.3 * before**power + 0.2 * now**power + 0.5 * after**power) ** (1 / power)
    for price, wanted in [
        (p[t - 1], 0.3 * (level / before) ** sigma),
        (p, 0.2 * (level / now) ** sigma),
        (p[t + 1], (level / after) ** sigma),
    ]:
        assert solution.array(output * m.demand(cost, price))[inside] == approx(
            wanted * [1, 2, 3, 4]
        )
    step = 1e-6 * np.eye(6)
    slopes = [
        (m.solve({a: LEVELS + h})[bill] - m.solve({a: LEVELS - h})[bill]) / 2e-6 for h in step
    ]
    by_period = (output[t + n] * m.demand(cost[t + n], p) for n in (-1, 0, 1))
    for bought in (m.demand(bill, p), total(output * m.demand(cost, p[s]), t), sum(by_period)):
        assert solution.array(bought) == approx(slopes, rel=1e-5)


def test_blocks_carry_capital_from_one_period_to_the_next():
    m = walras.Economy(balanced=False)
    t = m.set("t", range(4))
    p, early = m.good("p", t), t.position < 3
    owned, kept = m.data("owned", t, value=[10, 0, 0, 0]), m.define("kept", t, value=1, where=early)
    m.sector("store", t, inputs={p: kept}, outputs={p[t + 1]: 1.25 * kept})
    m.consumer("ann", endowment={p: owned}, demand=ces({p: 1}, 1, over=t))
    m.numeraire(p[t.first])
    assert m.solve().array("p") == approx(0.8 ** np.arange(4))


def test_the_numeraire_drops_the_market_that_holds():
    m = walras.Model()
    t = m.set("t", range(3))
    p = m.variable("p", t)
    income = 6 * total(p, t, where=t.position > 0) + 3 * p[t.first]
    m.equation("Later", income / 3 / p <= 6, complements=p, where=t.position > 0)
    m.equation("First", income / 3 / p <= 3, complements=p, where=same(t, t.first))
    m.numeraire(p[t.first])
    assert m.solve().array(p) == approx([1, 0.5, 0.5])


def test_mistakes_are_named():
    m, t, a, x = series()
    for wrong, words in [
        (lambda: x[t + 0.5], "whole number"),
        (lambda: x[2 * t], "whole number"),
        (lambda: x[t + a], "whole number"),
        (lambda: t.last + 1, "no label 1 after '2025'"),
        (lambda: total(x, t, where=t != t.last), "compare at once"),
        (lambda: total(x, t, where=[1, 0]), "not a condition"),
        (lambda: total(x, t, where=m.set("g", ["a"])), "fits none"),
        (lambda: t.position < t.last, "t.last.position"),
        (lambda: m.equation("Once", equal(x, 1), where=t.first), "the text '2020'"),
        (lambda: m.solve()[0.9**t], "t.position"),
        (lambda: m.solve({a[t + 1]: 1}), "part of a set"),
    ]:
        with pytest.raises(InputError, match=words):
            wrong()
    y, early = m.variable("y", t), t.subset("early", t.labels[:-1])
    with pytest.warns(WalrasWarning, match="To reach '2025', shift t itself and add where=early"):
        m.copy().equation("Short", equal(y[early + 1], y[early]))
    short = m.copy()
    short.equation("Motion", equal(y[t + 1], y), complements=y[t + 1])
    with pytest.raises(InputError, match=r"The first is 'y' \(year 2020\)"):
        short.solve()
    m.equation("Euler", equal(y / y[t + 1], 2), complements=y)
    with pytest.raises(InputError, match=r"'Euler' \(year 2025\) has no value, since y\[t \+ 1\]"):
        m.solve()


def test_shifts_print_pickle_and_have_their_own_fingerprints():
    m = accumulation("lead")
    assert "K[g, t + 1] = K[g, t]*rate[g]" in str(m) and "K_{g,t+1}" in m.latex()
    assert pickle.loads(pickle.dumps(m)).solve()["K.a.1"] == approx(2.2)  # noqa: S301
    _, t, _, x = series()
    shown = [x, x[t + 1], x[t - 1], t.position, total(x, t, where=t.subset("e", [2020]))]
    assert len({_Digest().of(each) for each in shown}) == len(shown)


@pytest.mark.parametrize("seed", range(4))
def test_ramsey_saves_a_fixed_share_with_log_utility_and_full_depreciation(seed):
    alpha, beta, tax, first = np.random.default_rng(seed).uniform(
        [0.2, 0.8, 0, 0.05], [0.5, 1, 0.5, 3]
    )
    given = {"alpha": alpha, "beta": beta, "tax": tax, "first_capital": first}
    solution = walras.textbook.ramsey(12).solve({**given, "theta": 1, "delta": 1})
    saved, path = alpha * beta * (1 - tax), [first]
    for _ in range(11):
        path.append(saved * path[-1] ** alpha)
    assert solution.array("capital") == approx(path, rel=1e-8)
    assert solution.array("consumption") == approx((1 - saved) * np.array(path) ** alpha, rel=1e-8)


def test_ramsey_nears_the_steady_state_whatever_its_horizon():
    short, long = (walras.textbook.ramsey(n).solve().array("capital") for n in (40, 400))
    assert long[-1] == approx((0.3 / (1 / 0.95 - 0.9)) ** (1 / 0.7))
    assert short[:20] == approx(long[:20], rel=1e-3)


@pytest.mark.slow
def test_ramsey_under_the_tools_of_analysis():
    m = walras.textbook.ramsey(30)
    taxed = m.solve({"tax": 0.2})
    policy = walras.policy(m, ["tax", "productivity", "first_capital"])
    assert policy.terms(taxed).sum()["tax"] == approx(taxed.derivative("tax")["utility"])
    assert walras.policy(m, "tax").optimum(taxed)["tax.9"] == approx(0, abs=2e-3)
    falls = walras.slope(m["capital.10"], "tax") < 0
    assert not walras.Claim(m, falls, ranges={"theta": (1, 3)}).check(10, progress=False).failed
    swept = walras.sweep(m, walras.grid({"tax": np.linspace(0, 0.2, 5)}), progress=False)
    assert swept["utility"].iloc[-1] == approx(taxed["utility"])
    drawn = walras.diagram(m.solve(), "market", {"tax": 0.2}).axes[0]
    assert drawn.get_xlabel() == "Capital in year 1"
    assert drawn.get_ylabel() == "Real price of capital in year 1"
    for name, title in {
        "capital.3": "Accumulation",
        "consumption.29": "Terminal condition",
    }.items():
        assert re.findall("“(.*?)”", behind(taxed, name)) == [title]
