"""Formulas as they are shown: in short symbols, equal to those computed, and fitting the page."""

import random
import re
import shutil
import subprocess
from functools import cache
from importlib.resources import files

import pytest
import sympy

import walras
from tests import small_economies as small
from tests.conftest import unavailable
from walras import hat_algebra, textbook
from walras.common.breaking import displayed, phrases
from walras.toolkit import report
from walras.toolkit.mathml import mathml


def lookalikes():
    """Its names all want the same letters, and one of them is markup."""
    m = walras.Economy("Lookalikes")
    corn, coal, cotton, copper = m.goods("corn", "coal", "cotton", "copper")
    crop = m.parameter("crop", value=110, description=r"<b>50% $ \input{x}")
    for name, good, first in (("cart", corn, 40), ("carton", coal, 70)):
        sigma = m.parameter(f"c_{name}", value=first / 100)
        inputs = walras.ces({cotton: first, copper: 100 - first}, sigma)
        m.sector(name, outputs={good: 100}, inputs=inputs)
    demand = walras.ces({corn: 100, coal: 100}, 2)
    m.consumer("clerk", endowment={cotton: crop, copper: 90}, demand=demand)
    m.numeraire(corn)
    return m


def typed(x=0.5, y=0.8, demand=1.5, shift=2.5):
    """Every elasticity is a number, or what is given in its place."""
    m = walras.Economy("Typed")
    px, py, labour, capital = m.goods("x", "y", "labour", "capital")
    tax = m.tax("capital_duty", to="home")
    inputs = walras.ces({labour: 40, capital * (1 + tax): 60}, x)
    m.sector("X", outputs=walras.cet({px: 80, py: 20}, shift), inputs=inputs)
    inputs = {labour: 70, capital: 30}
    m.sector("Y", outputs={py: 100}, inputs=walras.ces(inputs, y) if y else inputs)
    spending = walras.ces({px: 80, py: 120}, demand)
    m.consumer("home", endowment={labour: 110, capital: 90}, demand=spending)
    m.numeraire(labour)
    return m


CASES = {
    "typed": (typed, "capital", "capital_duty"),
    "harberger": (textbook.harberger, "capital", "tax"),
    "pollution": (textbook.fullerton_heutel, ["labour", "pollution"], "tax"),
    "production": (textbook.production, ["wage", "output.x"], "price.x"),
    "exchange": (textbook.exchange, ["apples", "ann_utility"], "harvest"),
    "equal yield": (textbook.equal_yield, "capital_tax", "labour_tax"),
    "by hand": (small.specific_factors, ["r", "w"], "p"),
    "lookalikes": (lookalikes, ["cotton", "cart"], "crop"),
}


@cache
def algebra(case):
    build, of, by = CASES[case]
    return hat_algebra(build(), of, by)


def test_harbergers_formula_looks_as_in_a_textbook():
    result, where, legend = algebra("harberger").conclusion()
    assert str(result.formulas[0]) == "r̂/dt = -(θ_KX σ_d |λ| + σ_x A_x)/Δ"
    assert list(map(str, where.formulas)) == [
        "Δ = σ_d |θ| |λ| + σ_x A_x + σ_y A_y",
        "A_x = θ_KX λ_LX + θ_LX λ_KX",
        "A_y = θ_KY λ_LY + θ_LY λ_KY",
        "|θ| = θ_LY - θ_LX",
        "|λ| = λ_KX - λ_LX",
    ]
    assert "θ_KX = 0.6: share of capital in the cost of X [theta_capital_X_cost]" in legend.reasons
    for shown in (algebra("harberger").latex(), algebra("harberger")._repr_markdown_()):
        assert r"\frac{\hat{r}}{dt}" in shown and r"$\theta_{KX} = 0.6$" in shown


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_printed_formula_is_the_one_computed(case):
    """The text is read back as a reader would, by the legend, at shares unlike the model's."""
    found, draw = algebra(case), random.Random(0)
    result, *where, legend = found.conclusion()
    at = {symbol: sympy.Rational(draw.randint(1, 996), 997) for symbol in found.numbers}
    sums = (x.relation for x in found.premises if x.name == "shares sum to 1")
    at |= {each.lhs: each.rhs.xreplace(at) for each in sums}
    in_code = {str(symbol): re.search(r" \[(\S+)\]$", said) for symbol, _, said in legend.entries}
    assert len({symbol.tex for symbol, *_ in legend.entries}) == len(in_code) == len(legend.entries)
    known = {k: at[found.symbols[v[1]]] for k, v in in_code.items() if v and v[1] in found.symbols}
    known |= {str(k): sympy.Rational(v) for k, v, said in legend.entries if "typed as" in said}
    lines = [str(each).split(" = ") for step in where for each in step.formulas]
    parts = dict(lines)
    assert len(parts) == len(lines)

    def number(match):
        name = match[0]
        return (
            name if name.isdigit() else f"({known[name] if name in known else read(parts[name])})"
        )

    def read(text):
        numbers = re.sub(r"[^-+/^() ]+", number, text)
        return sympy.sympify(re.sub(r"(?<=[\d)]) (?=[\d(])", "*", numbers))

    for shown, computed in zip(result.formulas, found.results.values(), strict=True):
        assert read(str(shown).split(" = ")[1]) == computed.xreplace(at)
    values = [float(value) for _, value, _ in legend.entries[: len(found.values)]]
    assert values == pytest.approx(found.values, rel=6e-3, abs=1e-9)


@pytest.mark.slow
def test_typed_elasticities_get_symbols_that_hold_at_other_values():
    result, where, legend = algebra("typed").conclusion()
    at = {symbol.name: value for symbol, value, _ in legend.entries}
    typed_as = {value: str(k) for k, value, said in legend.entries if "typed as" in said}
    others = {"0.5": 1.7, "0.8": 0.3, "1.5": 0.6, "2.5": 1.2}
    at |= {typed_as[old]: new for old, new in others.items()}
    parts = {each.left: each.right for each in where.formulas}
    (shown,) = result.formulas
    formula = shown.right
    while formula.has(*parts):
        formula = formula.xreplace(parts)
    value = formula.xreplace({x: float(at[shown.names[x].name]) for x in formula.free_symbols})
    slope = typed(*others.values()).solve().derivative("capital_duty")["capital"]
    assert float(value) == pytest.approx(slope, rel=1e-2)  # The legend has three digits.
    assert algebra("typed").result.free_symbols <= algebra("typed").numbers.keys()


@pytest.mark.slow
def test_fixed_proportions_have_cost_shares_too():
    *_, legend = hat_algebra(typed(y=0), "capital", "capital_duty").conclusion()
    assert any(each.startswith("θ_LY = 0.7:") for each in legend.reasons)


def test_letters_follow_the_words_of_a_name():
    m = walras.Model()
    levy, eta = m.parameter("home_levy", value=0.1), m.parameter("demand_elasticity", value=2)
    rent = m.variable("rent")
    m.equation("Tenants", walras.equal((rent * (1 + levy)) ** -eta, 1), complements=rent)
    found = hat_algebra(m, m.define("receipts", value=levy * rent), levy)
    assert {"r", "R", "t_h", "η_d"} <= {str(each) for each, *_ in found.conclusion()[-1].entries}
    assert "shares sum" not in str(found)


def test_a_broken_label_keeps_its_spaces():
    broken = mathml(r"x + \text{" + "fishing fleet " * 9 + "buys}")
    assert broken.count("<mtext>") > 1 and " </mtext>" not in broken
    assert broken.count("fleet\N{NO-BREAK SPACE}") == 9


def long_formulas():
    xs = sympy.symbols("x:40")
    sums = [sympy.Add(*xs[n : n + 4]) for n in range(0, 40, 4)]
    whole = sympy.Add(*(n * x for n, x in enumerate(xs, 1)))
    nested = xs[0] * (xs[1] - xs[2] * whole**2) / (1 + whole)
    return [whole / (whole - 1), sympy.Mul(*sums), nested, xs[0] - 1 / whole, sympy.sqrt(whole)]


@pytest.mark.parametrize("formula", long_formulas())
def test_a_broken_formula_means_the_same(formula):
    latex = sympy.latex(formula)
    at = {each: sympy.Rational(n + 2, 7) for n, each in enumerate(sympy.symbols("x:40"))}
    for broken in (displayed(latex)[0], " ".join(phrases(latex, 14))):
        text = re.sub(r"x_\{(\d+)\}", lambda x: f"({int(x[1]) + 2}/7)", broken)
        text = re.sub(r"\\(begin|end)\{aligned\}|\\\\|&|\\q?quad|\{\}|\\times", " ", text)
        text = re.sub(r"\\[Bb]igg?[lr]?|\\left|\\right", "", text)
        text = "".join(text.translate(str.maketrans("[]{}", "()()")).split())
        text = re.sub(r"(?<=[\d)])(?=\()|(?<=\))(?=\d)", "*", text)
        assert sympy.sympify(text) == formula.xreplace(at)
    assert r"\\" in displayed(latex)[0]


def test_a_short_or_malformed_formula_is_left_alone():
    for latex in (r"\frac{a}{b} + c", r"a } \right) {b^", ""):
        assert displayed(latex) == phrases(latex, 14) == [latex]


def test_a_change_is_not_parted_from_its_variable():
    (broken,) = displayed(" ".join(rf"\mathrm{{d}}\,X_{{{n}}} dt" for n in range(40)))
    assert r"\times" in broken and not re.search(r"\\times (X|t)", broken)


def policy_formula():
    return walras.policy(walras.load("leakage"), "tax.NOR", of="NOR").derivation


@pytest.mark.slow
def test_nothing_runs_into_latexs_margin(tmp_path):
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not on the path.")

    def overfull(*fragments):
        head = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        (tmp_path / "page.tex").write_text(
            "\n\n".join([head, *fragments, r"\end{document}"]), "utf-8"
        )
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "-draftmode"]
        done = subprocess.run(["pdflatex", *options, "page.tex"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout[-900:]
        return re.findall(b"Overfull.*", done.stdout)

    whole = list(map(sympy.latex, long_formulas()))
    assert len(overfull(*(rf"\[{each}\]" for each in whole))) == len(whole)
    shown = [*map(algebra, CASES), policy_formula(), textbook.hosoe(), walras.load("leakage")]
    broken = (rf"\[{block}\]" for each in whole for block in displayed(each))
    assert overfull(*broken, *(each.latex() for each in shown)) == []


@pytest.mark.slow
def test_no_formula_is_wider_than_a_reports_column(chromium):
    from browser import CHROMIUM
    from playwright.sync_api import sync_playwright

    blocks = [report.Steps(algebra("pollution")), report.Steps(policy_formula())]
    body = "".join(each.html() for each in (*blocks, report.Equations(textbook.hosoe())))
    body += "".join(f'<div class="formula">{mathml(sympy.latex(x))}</div>' for x in long_formulas())
    style = files("walras.toolkit").joinpath("report.css").read_text("utf-8")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_content(f"<style>{style}</style>{body}")
        excess = page.eval_on_selector_all(
            ".formula", "x => x.map(e => e.scrollWidth - e.clientWidth)"
        )
    assert len(excess) > 50 and max(excess) <= 1
