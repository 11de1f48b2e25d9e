"""What is printed means what is computed, and its LaTeX compiles."""

import random
import shutil
import subprocess
from contextlib import suppress
from functools import cache

import pytest
import sympy
from gtap_data import generated

import walras
from tests.conftest import unavailable
from tests.reading_back import FromLatex, Point, from_text
from walras import ces, cet, equal, same, textbook, total
from walras.numerics.language import printing
from walras.toolkit.mathml import mathml
from walras.toolkit.studies.registry import MODELS, STUDIES

ARGUMENTS = {"activity_analysis": (["a", "b"], {"y": [1, -1]}, {"h": [0, 1]}, {"h": [1, 1]})}
SHIPPED = [*textbook.__all__, *STUDIES, *MODELS]


@cache
def variants(name):
    """A textbook model; or a study's outline, and that with each switch in each position."""
    if name in textbook.__all__:
        return [getattr(textbook, name)(*ARGUMENTS.get(name, ()))]
    if name == "gtap":  # It is long, and its switches change only one equation.
        return [walras.load(name, generated(2, 3)).variant()]
    options = {}
    if name == "sea-route":  # Two of its switches solve the way to 2030, which is long for 80.
        regions = walras.read_world().regions
        options["mapping"] = {r: r if r in ("DEU", "CHN", "JPN") else "USA" for r in regions}
    family = walras.load(name, **options)
    changes = [{key: choice} for key, each in family.switches.items() for choice in each.choices]
    found = [family.variant(family.outline)]
    for change in changes:
        with suppress(walras.InputError):  # Some closures cannot go together.
            found.append(family.variant({**family.outline, **change}))
    return list(dict.fromkeys(found))


def formulas(model):
    """Each definition and equation, with the line that shows it."""
    parts = printing.sections(model)
    defined = sorted(model.definitions.values(), key=lambda each: each.is_result)
    relations = [equal(each.quantity, each.expression) for each in defined]
    relations += [each.relation for each in model.equations.values()]
    titles = ("Definitions", "Results", "Equilibrium conditions")
    return zip(relations, (line for key in titles for line in parts.get(key, ())), strict=True)


def count_of_faithful_lines(model, seen=None):
    point, printer, compared = Point(model), printing.Printer(model), []
    for relation, line in formulas(model):
        if seen is not None and seen.setdefault(line, model) is not model:
            continue
        for sides in (
            from_text(line.text.split("   ")[0], relation),
            FromLatex(line.latex, relation, printer).sides(),
        ):
            pairs = zip(sides, relation.args, strict=True)
            compared.append(all([point.compare(*pair) for pair in pairs]))  # noqa: C419
    return sum(compared) // 2


@pytest.fixture
def compiles(tmp_path):
    if not shutil.which("pdflatex"):
        unavailable("pdflatex is not on the path.")

    def run(*fragments):
        body = "\n\n".join(fragments)
        head = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        (tmp_path / "page.tex").write_text(f"{head}\n{body}\n\\end{{document}}\n", "utf-8")
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "-draftmode"]
        done = subprocess.run(["pdflatex", *options, "page.tex"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-900:]

    return run


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_model_prints_what_it_computes(name):
    seen = {}
    compared = sum(count_of_faithful_lines(model, seen) for model in variants(name))
    assert compared >= 0.8 * len(seen) > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_models_latex_compiles(name, compiles):
    symbols = {line.latex for model in variants(name) for line in printing.notation(model)}
    compiles(*(model.latex() for model in variants(name)), *(f"${each}$" for each in symbols))


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_derivations_latex_compiles(study, command, compiles):
    compiles(command("derive", study, "--latex"))


def drawn(seed, count=12):
    """A model of random definitions, in symbols that are hard to set."""
    draw, m = random.Random(seed), walras.Model()
    i = m.set("i", ["a", "b c", "d_1"])
    j = i.alias("j")
    looks = [r"1-\beta", r"\hat P^K", "Z'", r"\bar x_0", "a/b", r"2\pi", "", "", "q", "q"]
    leaves = [
        m.variable(f"v{n}_x", *draw.choice([(), (i,), (i,), (i, j)]), symbol=look)
        for n, look in enumerate(looks)
    ]
    sigma = m.parameter("sigma", value=0.5)

    def part(depth):
        if depth == 0:
            return draw.choice([*leaves, 1 + same(i, j), sympy.Rational(2, 3), sympy.Float(1.5e-7)])
        a, b, over = part(depth - 1), part(draw.randrange(depth)), draw.choice([i, j])

        def nest(kind, elasticity):
            inputs = [(a + leaves[0], leaves[1] + same(i, j)), (leaves[2], 3), (leaves[1], b**2)]
            return kind(inputs, elasticity, over=over)

        return draw.choice(
            [
                lambda: a + b,
                lambda: (a - b) ** 2,
                lambda: a * (2 - b),
                lambda: a / b,
                lambda: a ** draw.choice([sigma, -sigma, sympy.Rational(1, 2), -2, 1 / sigma]),
                lambda: total(a * (1 + same(i, j)), over) * b,
                lambda: total(-a * (1 + same(i, j)), over) ** 2,
                lambda: sympy.log(1 + a**2) ** 2 * sympy.exp(-leaves[3]),
                lambda: sympy.Max(a, leaves[4]) * b,
                lambda: sympy.Piecewise((a, leaves[5] > sigma), (b, True)) * leaves[6],
                lambda: nest(ces, draw.choice([0, 1, 2, sigma])) ** draw.choice([1, sigma]),
                lambda: nest(cet, sigma) * b,
            ]
        )()

    for n in range(count):
        m.define(f"d{n}", i, j, value=part(draw.randint(1, 3)))
    return m


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 8))]
)
def test_random_expressions_print_what_they_compute(seed):
    assert count_of_faithful_lines(drawn(seed)) >= 8


@pytest.mark.slow
def test_random_expressions_compile(compiles):
    compiles(*(drawn(seed).latex() for seed in range(8)))


def test_the_reader_sees_a_missing_bracket():
    m = walras.Model()
    a, b = m.variable("a"), m.variable("b")
    (read,) = FromLatex("a 1 - b", a * (1 - b), printing.Printer(m)).sides()
    with pytest.raises(AssertionError):
        Point(m).compare(read, a * (1 - b))


def test_a_symbol_that_is_a_sum_gets_brackets():
    m = walras.Model()
    share = m.data("share", m.set("r", ["a"]), value=0.4, symbol=r"1-\beta")
    m.define("paid", *share.domain, value=m.data("V", value=1, symbol="V^0") * share)
    assert r"V^0 \left(1-\beta\right)_{r}" in m.latex()


def test_bounds_conditions_and_the_numeraire_are_printed():
    m = walras.Model()
    j = m.set("j", ["a", "b"])
    ok = m.data("ok", j, value=[1, 0])
    x, p = m.variable("x", j, upper=[2, 4], where=ok > 0), m.variable("p", start=2.5)
    m.variable("y", lower=-1, upper=ok["a"])
    m.equation("X", x >= p, complements=x)
    m.equation("P", p >= 1, complements=p)
    m.equation("Y", equal(m["y"], x[j.subset("k", ["a"])]), where=[0])
    m.numeraire(p)
    for shown in ("0 <= x[j] <= [2, 4]", "where ok[j] > 0", "-1 <= y <= ok[a]", "p = 2.5"):
        assert shown in str(m)
    assert "k (j): a" in str(m) and "left out" in str(m)
    assert r"-1 \leq y \leq" in m.latex()


def awkward():
    labels = ["<b>x</b>", r"\input{a}", "50% & $5 #1", "a\n\nb", "CO₂ ≥ σ", "~^_{", "é|"]
    m = walras.Model("<i>A</i> & B")
    g = m.set("my set%", labels, "<u>good</u>")
    x = m.variable("σ", g, description=r"}\end{document} <script>", where=[1] * 6 + [0])
    m.variable("omicron")
    m.equation(
        "10% of $ <b> − Δ", x >= sum(x[each] for each in labels) + m["omicron"], complements=x
    )
    m.define("part", value=total(x[(some := g.subset("s'", labels[:3]))], some))
    return m


def test_users_text_stays_text_in_markdown_and_html():
    m = awkward()
    drawn = "".join(mathml(line.latex) for lines in printing.sections(m).values() for line in lines)
    for shown in (m._repr_markdown_(), drawn):
        assert not any(tag in shown for tag in ("<b>", "</b", "<i>", "<u>", "<script"))
    assert "50% &amp; $5 #1" in drawn


def test_users_text_stays_text_in_latex(compiles):
    assert r"\input" not in awkward().latex()
    compiles(awkward().latex())


@pytest.mark.slow
def test_hat_algebra_compiles(compiles):
    compiles(walras.hat_algebra(textbook.harberger(), "capital", "tax").latex())
