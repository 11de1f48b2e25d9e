"""Recursive dynamics, in any model."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import walras
from walras import InputError, NoEquilibrium, equal
from walras.common.errors import WalrasWarning

SOLOW = """
import walras

model = m = walras.Model("Solow")
r = m.set("r", ["north", "south"], "region")
capital, labour = m.parameter("capital", r, value=1), m.parameter("labour", r, value=1, above=0)
saving, wear = m.parameter("saving", r, value=0.2), m.parameter("wear", value=0.1)
output = m.variable("output", r, positive=True)
m.equation("Production", walras.equal(output, capital**0.3 * labour**0.7), complements=output)
m.carry(capital, (1 - wear) * capital + saving * output)
"""


def solow():
    exec(SOLOW, names := {})  # noqa: S102
    return names["model"]


M = solow()
PLAIN = walras.textbook.production()


def test_solows_closed_form_with_full_depreciation():
    """Capital a worker follows log k' = log(s / (1 + n)) + α log k."""
    random = np.random.default_rng(0)
    saving, first, rate = random.uniform(0.1, 0.4, 2), random.uniform(0.1, 3, 2), [0.01, 0.03]
    settings = {"wear": 1, "saving": saving, "capital": first}
    path = walras.project(M, range(2020, 2030), settings, growth={"labour": rate})
    steady = (saving / np.add(1, rate)) ** (1 / 0.7)
    expected = steady * (first / steady) ** (0.3 ** np.arange(10)[:, None])
    assert path[M["capital"] / M["labour"]].to_numpy() == pytest.approx(expected)
    assert path[2029]["labour.south"] == pytest.approx(1.03**9)


def test_solows_steady_state():
    path = walras.project(M, 150, {"wear": 0.2}, growth={"labour": {"north": 0.02}})
    expected = (0.2 / np.array([0.22, 0.2])) ** (1 / 0.7)
    assert path[149].array(M["capital"] / M["labour"]) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "given",
    [
        {2: 0.3, 4: 0.5},
        {4: {"north": 0.5}, 2: {"north": 0.3}},
        pd.DataFrame({"north": [0.3, 0.5]}, [2, 4]),
        [0.2, 0.2, 0.3, 0.4, 0.5, 0.5],
        lambda period: min(max(0.1 + period / 10, 0.2), 0.5),
    ],
)
def test_a_phased_policy(given):
    path = walras.project(M, 6, schedule={M["saving"]: given})
    assert path["saving.north"].tolist() == pytest.approx([0.2, 0.2, 0.3, 0.4, 0.5, 0.5])


def test_growth_by_period_on_top_of_a_schedule():
    growth, schedule = {"labour": {0: 0.1, 2: 0.3}}, {"labour.south": {3: 2}}
    path = walras.project(M, 4, growth=growth, schedule=schedule)
    assert path["labour.north"].tolist() == pytest.approx([1, 1.1, 1.32, 1.716])
    assert path["labour.south"].tolist() == pytest.approx([1, 1.1, 1.32, 3.432])


def test_rules_move_together_and_the_narrower_counts():
    rules = {"capital.north": "capital.south", "capital.south": M["capital.north"]}
    path = walras.project(M, 3, {"capital": [1, 2]}, carry=rules)
    assert path["capital"].to_numpy().tolist() == [[1, 2], [2, 1], [1, 2]]
    path = walras.project(M, 2, growth={"capital.south": 0.5})
    assert path[1].array("capital") == pytest.approx([1.1, 1.5])


def test_long_steps_and_a_bound_that_is_carried():
    rule = {"capital": lambda solution, years: solution["capital"] + years}
    path = walras.project(PLAIN, [2020, 2021, 2025], carry=rule, growth={"labour": 0.01})
    assert (path[2025]["capital"], path[2025]["labour"]) == pytest.approx((105, 100 * 1.01**5))
    with pytest.warns(WalrasWarning, match="differ in length"):
        walras.project(PLAIN, [0, 1, 5], carry={"capital": PLAIN["capital"] + 1})
    slow = walras.project(M, 3, carry={"upper:output": 1.01 * M["output"]})
    assert slow["output.north"].tolist() == pytest.approx([1, 1.01, 1.01**2])


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_policy_against_its_baseline_is_saved(ending, tmp_path):
    baseline = walras.project(M, range(2020, 2024), growth={"labour": 0.01})
    policy = baseline.changed(schedule={"saving.north": {2021: 0.3}})
    table = policy.compare(baseline).set_index(["name", "period"])
    assert (table.loc["output.north", "change_pct"] > 1e-6).tolist() == [False, False, True, True]
    walras.save(policy, one := tmp_path / f"one.{ending}")
    pd.testing.assert_frame_equal(read := walras.read_results(one), policy.table())
    again = M.solve(read.attrs["scenarios"]["2023"])
    assert again["output.north"] == pytest.approx(policy[2023]["output.north"])
    walras.save({"policy": policy, "baseline": baseline}, both := tmp_path / f"both.{ending}")
    read = walras.read_results(both)
    assert read["baseline"].tolist() == pytest.approx(table["before"].tolist())
    assert read.attrs["scenarios"]["policy, 2022"]["saving.north"] == 0.3
    assert pickle.loads(pickle.dumps(policy))["output"].equals(policy["output"])  # noqa: S301
    assert "output.north" in repr(policy)


def test_the_figure_shows_the_paths_and_their_gap():
    baseline = walras.project(M, range(2020, 2026))
    policy = baseline.changed({"saving": 0.1})
    figure = walras.timeline(policy, "output.north", baseline)
    gap = 100 * (policy["output.north"] / baseline["output.north"] - 1)
    assert figure.axes[1].lines[-1].get_ydata() == pytest.approx(gap.to_numpy())
    assert f"{-gap[2025]:.3g}% below the baseline, in 2025" in figure.get_suptitle()
    assert len(walras.timeline({"A": policy, "B": baseline}, ["output", "capital"]).axes) == 4


def test_a_period_with_no_equilibrium_is_named():
    m = walras.Model()
    stock, x = m.parameter("stock", value=1.5), m.variable("x")
    m.equation("Root", equal(x**2, stock), complements=x)
    with pytest.raises(NoEquilibrium, match="In period 2: No equilibrium"):
        walras.project(m, 5, carry={stock: stock - 1})


def test_a_users_file_on_the_command_line(command):
    Path("solow.py").write_text(SOLOW)
    flags = ["--periods", "1:4", "--grow", "labour=0.1", "--policy", "saving@2=0.2"]
    flags += ["--policy", "saving@4=0.4"]
    found = command("project", "solow.py", *flags, "--json", "--out", "p.csv", "--plot", "p.svg")
    path = walras.project(M, 4, growth={"labour": 0.1}, schedule={"saving": [0.2, 0.2, 0.3, 0.4]})
    assert found["policy"][-1]["output"] == pytest.approx(path[3]["output"].to_dict())
    assert found["periods"] == [1, 2, 3, 4] and Path("p.svg").exists()
    assert list(walras.read_results("p.csv"))[3:5] == ["baseline", "policy"]
    assert "gap %" in command("project", "solow.py", *flags)
    assert "exists" in command("project", "solow.py", "--out", "p.csv", status=2)
    assert "2025:2040" in command("project", "solow.py", "--periods", "soon", status=2)


@pytest.mark.parametrize(
    ("periods", "options", "words"),
    [
        (0, {}, "from 1 to"),
        (10**12, {}, "from 1 to"),
        ([2, 1], {}, "in order"),
        ("2030", {}, "Give their number"),
        ([0, 5], {}, "none can be skipped"),
        (2, {"carry": ["capital"]}, "needs a dict for carry="),
        (2, {"carry": {"captal": 1}}, "Did you mean 'capital'"),
        (2, {"carry": {"output": 1}}, "determined by the model"),
        (2, {"carry": {"capital": "2 * capital"}}, "without quotes"),
        (2, {"carry": {"wear": M["output"]}}, "index 'r' left over"),
        (2, {"carry": {"labour": M["labour"] - 1}}, "In period 1: labour.north = 0"),
        (2, {"growth": {"capital": 0.1}}, "carried by a rule"),
        (2, {"growth": {"labour": -2}}, "cannot shrink"),
        (2, {"growth": {"labour": "2%"}}, "needs a number"),
        (2, {"growth": {"fix:output": 0.1}}, "no value to grow from"),
        (2, {"schedule": {"wear": 0.1}}, "among the settings"),
        (2, {"schedule": {"wear": [0.1]}}, "1 values for 2"),
        (2, {"schedule": {"saving": {"north": 0.1}}}, "A period is a number"),
    ],
)
def test_mistakes_are_named(periods, options, words):
    with pytest.raises(InputError, match=words):
        walras.project(M, periods, **options)


def test_a_printed_model_shows_its_rules():
    m = solow()
    m.carry("upper:output", 1.1 * m["output"])
    assert "next capital[r] = capital[r]*(1 - wear) + output[r]*saving[r]" in str(m)
    assert "next upper:output = 1.1*output[r]" in str(m)
    assert m.latex().count(r"\text{next }") == 2


@pytest.mark.slow
@pytest.mark.parametrize("key", ["forest", "forest.north"])
def test_a_stock_is_set_once_and_then_carried_again(key):
    m = walras.Model()
    forest = m.parameter("forest", i := m.set("i", ["north", "south"]), value=100)
    m.equation("Growth", equal(grown := m.variable("grown", i), 0.1 * forest))
    m.carry(forest, forest + grown)
    usual = walras.project(m, 4)
    fire = usual.changed(schedule={key: {1: 50, 2: None}})
    assert fire["forest.north"].tolist() == pytest.approx([100, 50, 55, 60.5])
    table = usual.compare({"fire": fire}, "forest.north")
    assert table[["this", "fire"]].iloc[-1].tolist() == pytest.approx([133.1, 60.5])
    with pytest.warns(WalrasWarning, match="no longer carried"):
        usual.changed(schedule={"forest.north": {1: 50}})
