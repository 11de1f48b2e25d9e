"""A user's Python file as a study, through the command line."""

import ast
import os
import re
import runpy
import shutil
import socket
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fsolve

import walras
from walras.toolkit.explorers.server import served_page
from walras.toolkit.questions.answer import Answer, Optimum
from walras.toolkit.questions.published import Comparison, as_printed
from walras.toolkit.report import Result

DOCS = Path(__file__).resolve().parents[1] / "docs"
SIXTH = DOCS / "border_tax.py"
# It buys 1 - duty, so with damage of 0.4 a unit, Pigou's duty is 0.4.
MARKET = """import walras
model = walras.Model("A <b>market</b>")
duty, bought = model.parameter("duty", value=0.25), model.variable("bought")
model.equation("Demand", 1 + duty >= 2 - bought, complements=bought)
surplus = model.define("surplus", value=bought - bought**2 / 2)
"""
WELFARE = MARKET + 'model.welfare(surplus, 1, wedges={"Duty": (duty, bought)})\n'
PIGOU = WELFARE + "pigou = walras.policy(model, duty, damage=0.4 * bought)\n"


@pytest.fixture
def study(command):
    def run(name, source, *flags, status=0):
        Path("mine.py").write_text(source, "utf-8")
        return command(name, "mine.py", *flags, status=status)

    return run


@pytest.fixture
def failing(command, capsys):
    """What a command prints when a check fails."""
    from walras.toolkit.cli import main

    def run(name, source):
        Path("mine.py").write_text(source, "utf-8")
        assert main([name, "mine.py"]) == 1
        return " ".join(capsys.readouterr().out.split())

    return run


def page(folder="walras-mine"):
    return re.sub(r'src="[^"]*"', "", Path(folder, "report.html").read_text("utf-8"))


@pytest.mark.slow
def test_solve_shows_rounding_as_0_and_keeps_what_is_only_small(study):
    source = MARKET.replace("0.25", "0.1")
    source += 'model.define("dust", value=1e9 * (bought**2 - 0.81) + 3e-6, result=True)\n'
    source += 'model.define("trace", value=1e-15 * bought, result=True)\n'
    source += 'model.define("step", value=sympy.Piecewise((1, bought < 0.9 + 1e-15), (0, True)), '
    source = f"import sympy\n{source}result=True)"
    shown = dict(re.findall(r"(Dust|Trace|Step) +(\S+)", study("solve", source)))
    assert shown == {"Dust": "0", "Trace": "9e-16", "Step": "1"}
    assert study("solve", source, "--json")["dust"] != 0


@pytest.mark.slow
def test_a_model_alone_is_a_study(study):
    source = MARKET + 'print("noise")\n'
    assert study("solve", source, "--set", "duty=0.1", "--json")["bought"] == pytest.approx(0.9)
    assert "Demand" in study("derive", source)
    assert "model.welfare(...)" in study("check", source)
    assert study("run", source, "--json")["passed"]
    assert "A &lt;b&gt;market" in page() and "“Bought” goes from 1 to 0.5" in page()
    assert '"lead">As “Duty” (duty) goes from 0 to 0.5, “Bought”' in page()
    assert "1 condition determines 1 unknown" in page()
    slopes = pd.read_csv("walras-mine/slopes.csv")
    assert (slopes["duty"][0], slopes["walras.file"][0]) == (-1, "mine.py")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "title"),
    [("pigou", "Setting duty"), ("[pigou]", "Setting duty"), ('{"Smoke": pigou}', "Smoke")],
)
def test_a_policy_in_any_shape_finds_pigous_tax(study, shape, title):
    found = study("check", f"{PIGOU}policy = {shape}", "--set", "duty=0.1", "--json")
    answer = found["policies"][title]
    assert answer["optimum"] == {"duty": pytest.approx(0.4)}
    assert answer["gain"] == pytest.approx(0.3**2 / 2)
    assert answer["terms"]["duty"]["Duty"] == pytest.approx(-0.1)


@pytest.mark.slow
def test_a_reports_words_follow_the_settings(study):
    study("run", PIGOU + "policy = pigou", "--set", "duty=0.7", "--out", "high")
    assert "falls by 0.3 for each further unit" in page("high")
    assert "greatest with “Duty” at 0.4, where it is 0.045 higher" in page("high")
    study("run", PIGOU + "policy = pigou", "--set", "duty=0.4", "--out", "best")
    assert "No level was found that does better than “Duty” at 0.4" in page("best")
    assert "Setting “Duty”, term by term" in page("best")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "name"),
    [
        ('{"Free": {duty: 0}}', "Free"),
        ('[{"duty": 0}]', "duty = 0"),
        ('{"duty": 0}', "duty = 0"),
        ('{"Free": model.solve({"duty": 0})}', "Free"),
        ('[lambda start: start.changed({"duty": 0})]', "Scenario 1"),
    ],
)
def test_a_scenario_in_any_shape(study, shape, name):
    study("run", f"{MARKET}scenarios = {shape}")
    assert pd.read_csv("walras-mine/results.csv")[name][0] == pytest.approx(1)


# Rain in 2033 raises the lake by as much, and half of any excess drains each year.
LAKE = """import walras
model = walras.Model("Lakes")
t, r = model.set("s", range(2030, 2080)), model.set("r", ["north", "south"])
rain = model.parameter("rain", value=0, span=(0, 4))
fall = model.define("fall", t, value=1 + rain * walras.same(t, "2033"), result=True)
lake = model.variable("lake", t, r, result=True)
before = lake[t - 1, r] + 2 * walras.same(t, t.first)
model.equation("Level", walras.equal(lake, before / 2 + fall), complements=lake)
"""


@pytest.mark.slow
def test_results_over_time_are_told_as_paths(study):
    printed = study("run", LAKE + 'scenarios = {"Wet": {"rain": 3}, "Baseline": {}}')
    assert '"lead">“Wet” moves “Lake, north” most: it is 150% above the baseline in 2033.' in page()
    assert "“Baseline” moves no result" in page() and "settings alone fix “Fall”" in page()
    assert re.search(r"Lake, south +Wet +2 +2 +150 +2033 +0 +%", printed)
    slopes = pd.read_csv("walras-mine/slopes.csv", index_col="Result")["rain"]
    assert slopes[slopes != 0].to_dict() == dict.fromkeys(
        ["fall.2033", "lake.2033.north", "lake.2033.south"], 1
    )


@pytest.mark.slow
def test_a_span_bounds_what_is_tried(study):
    study("run", LAKE, "--out", "lake")
    assert set(pd.read_csv("lake/paths.csv")["Scenario"]) == {"As given", "rain = 1"}
    source = PIGOU.replace("value=0.25", "value=0.25, span=(0.2, 0.45)")
    study("run", source, "--out", "alone")
    assert "“Duty” (duty) goes from 0.2 to 0.312" in page("alone")
    study("run", source + "policy = pigou")
    levels = pd.read_csv("walras-mine/welfare_1.csv")["Level"]
    assert (levels.min(), levels.max()) == pytest.approx((0.25, 0.45))


@pytest.mark.slow
def test_wrong_published_numbers_are_named_and_fail_nothing(study):
    source = MARKET + 'scenarios = {"Free": {"duty": 0}}\n'
    source += 'published = {"Free": {surplus: 0.61, "bought": "all"}, "bought": 0.75}'
    study("run", source)
    assert "1 of 2 matched to the decimals given; surplus in “Free” is 0.5, against 0.61" in page()


@pytest.mark.parametrize(
    ("theirs", "ours", "agrees"),
    [(0.85, 0.854, True), (0.85, 0.856, False), (100.0, 140, False), (2e-7, 4e-7, False)],
)
def test_a_published_number_agrees_to_its_own_decimals(theirs, ours, agrees):
    assert Comparison("", "", theirs, ours).agrees is agrees


@pytest.mark.parametrize(
    ("typed", "ours", "agrees"),
    [
        (4, 4.41, True),
        (4.0, 4.41, False),
        (0.5, 0.54, True),
        ("0.50", 0.54, False),
        ("-0.50", -0.504, True),
        ("nan", 0, None),
    ],
)
def test_a_typed_zero_is_a_decimal(typed, ours, agrees):
    assert Comparison("", "", as_printed(typed), ours).agrees is agrees


@pytest.mark.slow
def test_a_false_claim_fails_with_its_counterexample(failing):
    claims = (
        'claims = [walras.Claim(model, bought > x, ranges={"duty": (0, 1)}) for x in (-1, 0.5)]'
    )
    printed = failing("run", MARKET + claims)
    assert "FAILED: “bought > 0.5”." in printed
    assert float(re.search(r"is false: fails in .*?, as at duty = (0\.\d+)", printed)[1]) > 0.5


@pytest.mark.slow
def test_wrong_welfare_accounts_fail_and_show_the_gap(failing):
    source = WELFARE.replace("(duty, bought)}", "(duty / 2, bought)}")
    assert "leave -0.125 unexplained" in failing(
        "run", source + "policy = walras.policy(model, duty)"
    )


@pytest.mark.slow
def test_a_wrong_optimum_fails(failing, monkeypatch):
    wrong = property(lambda self: Optimum(self.given.changed({"duty": 0.39}), []))
    monkeypatch.setattr(Answer, "optimum", wrong)
    assert "does better, at" in failing("check", PIGOU + "policy = pigou")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "said"),
    [
        ('walras.policy(model, model.parameter("idle", value=1))', "so none is best"),
        ("walras.policy(model, duty, damage=-duty)", "rises without end"),
    ],
)
def test_a_policy_with_no_best_level_says_why(study, policy, said):
    study("run", f"{WELFARE}policy = {policy}")
    assert said in page() and "greatest with" not in page() and "between=" not in page()


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("x = 1 / 0", "ZeroDivisionError"),
        ("def f(:", "SyntaxError"),
        ("raise SystemExit(3)", "stops the program"),
        ('policy = walras.policy(model, "dutty")', "Did you mean 'duty'"),
        ('policy = "duty"', "what walras.policy(model, ...) returns"),
        ("policy = walras.policy(walras.textbook.harberger(), 'tax')", "another model"),
        ("claims = bought > 0", "what walras.Claim(model, ...) returns"),
        ("claims = walras.Claim(model, lambda s: s['nope'])", "Unknown name 'nope'"),
        ("scenarios = 3", "'scenarios' is an int"),
        ('scenarios = {"A": {"nope": 1}}', "In the scenario 'A'"),
        ('scenarios = {"A": lambda start: None}', "gave None"),
        ('published = {"B": {"bought": 1}}', "Unknown scenario 'B'"),
        ('published = {"bought": float("nan")}', "Give a number or words"),
        ("model = 3", "'model' is an int"),
    ],
)
def test_a_mistake_shows_the_users_own_line(study, line, said):
    error = study("check", WELFARE + line, status=2)
    assert f"mine.py, line 7:\n    {line}\n" in error and said in error
    assert "Traceback" not in error and "toolkit" not in error


def test_a_file_with_no_model_is_told_the_line_to_add(study):
    assert "model = m." in study("solve", "import walras\nm = walras.Model('A')", status=2)


@pytest.mark.slow
def test_no_equilibrium_is_status_one(study):
    source = MARKET + 'x = model.variable("x")\n'
    source += 'model.equation("Never", walras.equal(x**2 + 1, 0), complements=x)'
    assert "Never" in study("solve", source.replace('("x")', '("x", lower=None)'), status=1)


@pytest.mark.parametrize(
    ("scenario", "arguments"),
    [
        ('study = "mine.py"', ["solve", "case.toml"]),
        ('study = "mine.py"', ["run", "country", "--scenario", "case.toml"]),
        ('study = "mine"', ["solve", "case.toml"]),
        ('model = "mine.py"', ["check", "case.toml"]),
        ('study = "country"\ndata = "mine.py"', ["solve", "case.toml"]),
        ('study = "world"\nmapping = "mine.py"', ["explore", "case.toml"]),
        ("", ["solve", "leakage", "--data", "mine.py"]),
    ],
)
def test_a_scenario_or_data_file_never_runs_code(command, scenario, arguments):
    Path("mine.py").write_text(MARKET + 'open("ran", "w").close()')
    Path("case.toml").write_text(scenario)
    command(*arguments, status=2)
    with pytest.raises(walras.InputError, match="never runs"):
        walras.load("mine.py")
    assert not Path("ran").exists()


def test_a_file_that_the_user_names_takes_a_scenarios_settings(study):
    Path("case.toml").write_text('study = "mine.py"\n[set]\nduty = 0.5')
    assert study("solve", MARKET, "--scenario", "case.toml", "--json")["bought"] == pytest.approx(
        0.5
    )


def test_the_sixth_study_is_short_public_and_all_in_its_tutorial():
    source = SIXTH.read_text("utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        a.name for n in nodes if isinstance(n, ast.Import | ast.ImportFrom) for a in n.names
    }
    assert len(source.splitlines()) < 80 and "illustrative" in source
    assert imported <= {"walras", *walras.__all__}
    assert not [n.attr for n in nodes if isinstance(n, ast.Attribute) and n.attr.startswith("_")]
    blocks = re.findall(r"(?s)```python\n(.*?)```", (DOCS / "border-tax.md").read_text("utf-8"))
    assert "".join(blocks).split() == source.split()


@pytest.mark.slow
def test_the_sixth_study_under_every_command(command, monkeypatch):
    shutil.copy(SIXTH, "mine.py")
    command("solve", "mine.py", "--set", "carbon_tax.home=0.5", "--out", "taxed.csv")
    command("run", "mine.py")
    assert "held in all 60" in unescape(page()) and "illustrative" in page()
    assert Path("taxed.csv").exists() and r"\tau" in command("derive", "mine.py", "--latex")
    assert len(command("derive", "mine.py", "--json")["derivations"]) == 2

    pages = []
    monkeypatch.setattr("voila.app.Voila.launch_instance", lambda _: pages.append(served_page()))
    monkeypatch.setattr("os.environ", dict(os.environ))
    command("explore", "mine.py", "--port", free_port())
    assert len(pages[0].buttons.options) == 3


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def welfare_by_hand(tax, ours, theirs):
    """The sixth study's two welfares, from its equations written out in numpy."""
    shares, coal_share = np.array([[0.7, 0.3], [0.3, 0.7]]), np.array([0.2, 0.4])
    taxes, markup = np.array([tax, 0]), np.array([[1, 1 + theirs], [1 + ours, 1]])

    def economy(unknowns):
        wage, income = unknowns[:2], unknowns[2:]
        cost = ((1 - coal_share) * wage**0.5 + coal_share * (wage + taxes) ** 0.5) ** 2
        paid = [cost[:, None] * markup, wage[:, None] * np.ones(2)]
        index = [(shares * p**-3).sum(axis=0) ** (-1 / 3) for p in paid]
        steel, cloth = (
            shares * i**3 * p**-4 * income / 2 for p, i in zip(paid, index, strict=True)
        )
        coal = steel.sum(axis=1) * coal_share * (cost / (wage + taxes)) ** 0.5
        hours = steel.sum(axis=1) * (1 - coal_share) * (cost / wage) ** 0.5 + cloth.sum(axis=1)
        earned = 200 * wage + taxes * coal + ((markup - 1) * cost[:, None] * steel).sum(axis=0)
        living = np.sqrt(index[0] * index[1])
        gaps = [living[0] - 1, hours[0] + coal[0] - 200, *(earned - income)]
        return gaps, income / living - [0.5 * coal.sum(), 0]

    return economy(fsolve(lambda x: economy(x)[0], [1, 1, 200, 200], xtol=1e-12))[1]


@pytest.mark.slow
def test_nobody_gains_by_leaving_the_sixth_studys_nash_equilibrium():
    names = runpy.run_path(str(SIXTH))
    war = names["scenarios"]["The partner retaliates"](names["model"].solve())
    levels = np.array([war[key] for key in ("carbon_tax.home", "tariff.home", "tariff.partner")])
    there = welfare_by_hand(*levels)
    assert there == pytest.approx([war[names[k].objective(war)] for k in ("home", "partner")])
    for step, player in zip(np.eye(3), (0, 0, 1), strict=True):
        for size in (-0.1, -0.001, 0.001, 0.1):
            assert welfare_by_hand(*(levels + size * step))[player] < there[player]


@pytest.mark.slow
def test_words_that_multiply_in_a_reports_formula_are_kept_apart():
    derivation = walras.policy(walras.textbook.harberger(), "tax").derivation
    shown = re.sub("<[^>]*>", "", Result(derivation).html())
    assert re.search(r"[·⋅]d\(X\sbuys\scapital\)", shown), shown
