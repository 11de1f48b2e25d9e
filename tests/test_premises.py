"""Compound premises hold of what they name and of nothing else, and prove what follows."""

import math
import random
import sys
from itertools import combinations, product

import numpy as np
import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

import walras
from walras import Agent, InputError, equal, function, negative_definite, premises, sign
from walras.theory.examples import exact_sign, meets
from walras.theory.inquiry import Inquiry
from walras.theory.premises import as_premises
from walras.theory.stated.lemmas import Lemmas
from walras.theory.stated.minors import Minors
from walras.theory.symbols import Smooth

a, b, c, p, q, m = sympy.symbols("a b c p q m")
K, L = sympy.symbols("K L", positive=True)
# The limit is on the clock, and the machine may be busy.
PATIENT = {"time_limit": 60}


def general(size, symmetric=True):
    def entry(*place):
        return sympy.Symbol("h{}{}".format(*(sorted(place) if symmetric else place)))

    return sympy.Matrix(size, size, entry)


def det(matrix):
    exact = DomainMatrix.from_Matrix(matrix)
    return (-1) ** matrix.rows * exact.domain.to_sympy(exact.charpoly()[-1])


def bordered(matrix, vector):
    return matrix.row_join(vector).col_join(vector.T.row_join(sympy.zeros(vector.cols)))


def whole_numbers(draw, rows, columns, most=3):
    return sympy.Matrix(rows, columns, lambda *_: draw.randint(-most, most))


def holds(stated, symbols, numbers):
    return meets(stated, dict(zip(symbols, numbers, strict=True)))


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
def test_the_matrix_premises_agree_with_eigenvalues(size):
    draw, symbols, seen = random.Random(size), general(size, symmetric=False), set()
    prices = sympy.Matrix(sympy.symbols(f"p:{size}"))
    stated = (
        negative_definite(symbols),
        premises.negative_semidefinite(symbols.tolist()),
        premises.stable(symbols * prices, prices),
    )
    for count in range(40):
        root, twist = (whole_numbers(draw, size, n) for n in (size - count % 2, size))
        matrix = -root * root.T + twist - twist.T
        if count % 4 > 1:
            matrix = twist - draw.randint(0, size + 1) * sympy.eye(size)
        numbers = np.array(matrix, float)
        top, growth = np.linalg.eigvalsh(numbers + numbers.T)[-1], np.linalg.eigvals(numbers).real
        truth = (top < -1e-7, top < 1e-7, growth.max() < -1e-5)
        assert tuple(holds(each, symbols, matrix) for each in stated) == truth, matrix
        seen |= set(enumerate(truth))
    assert len(seen) == 6


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 4, 6])
def test_what_a_negative_definite_matrix_signs(size):
    matrix, v = general(size), sympy.Matrix(sympy.symbols(f"v:{size}"))
    given, whole, form = negative_definite(matrix), det(matrix), (v.T * matrix * v)[0]
    for expression, more, verdict in [
        (matrix[-1, -1], [], "negative"),
        (det(matrix[1:, 1:]) / whole, [], "negative"),
        (det(matrix[-2:, -2:]), [], "positive"),
        (sympy.expand(K * (-1) ** size * whole), [], "positive"),
        (sum(matrix), [], "negative"),
        (form, [], "non-positive"),
        (sympy.expand(form), [v[1] > 0], "negative"),
        (-det(bordered(matrix, v)) / whole, [], "non-positive"),
    ]:
        found = sign(expression, [given, *more], **PATIENT)
        assert found.verdict == verdict
        assert {each.name for each in found.because} <= {given[0].name, ""}


@pytest.mark.slow
def test_a_matrix_too_large_to_write_out_still_signs_its_parts():
    matrix = sympy.Matrix(12, 12, lambda *at: sympy.Symbol("h{}_{}".format(*sorted(at))))
    given = negative_definite(matrix, name="a maximum")
    assert sign(det(matrix[8:, 8:]) * matrix[5, 5], given, **PATIENT).verdict == "negative"
    assert str(given[-1]) == "a maximum: det[h0_0 … h11_11] > 0"


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 4])
def test_an_example_is_exact_and_truly_negative_definite(size):
    matrix = general(size)
    for expression in (matrix[0, -1], det(matrix[1:, :-1]) / det(matrix)):
        found = sign(expression, negative_definite(matrix), **PATIENT)
        for word, side in (("positive", 1), ("negative", -1)):
            assert matrix.xreplace(found.examples[word]).is_negative_definite
            assert sympy.sign(expression.xreplace(found.examples[word])) == side


def questions(draw, matrix, border):
    """Minors and forms, and look-alikes that have no sign."""
    size = matrix.rows
    for _ in range(2):
        count = draw.randint(2, size)
        rows, columns = (sorted(draw.sample(range(size), count)) for _ in range(2))
        v, w = whole_numbers(draw, size, 1) + a * sympy.ones(size, 1), whole_numbers(draw, size, 1)
        minor = det(matrix.extract(rows, rows))
        yield from (minor, det(matrix.extract(rows, columns)), sympy.expand(a * minor))
        yield minor + draw.choice(sympy.Add.make_args(minor))
        yield from ((v.T * matrix * v)[0], (v.T * matrix * w)[0], (w.T * matrix * w)[0] + a)
        yield (v.T * matrix * v)[0] - (w.T * matrix * w)[0]
        yield from (det(bordered(matrix, v)), det(bordered(matrix, w)) + a * det(matrix))
        yield det(bordered(matrix.extract(rows, rows), border[rows, :]))
        yield det(bordered(matrix, border)) * a + minor


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["strict", "weak", "lopsided", "scaled", "bordered", "stable"])
def test_numbers_that_meet_a_matrix_premise_never_contradict_a_proof(kind):
    draw, size = random.Random(kind), 4
    symbols = general(size, symmetric=kind not in ("lopsided", "stable"))
    x, border = (sympy.Matrix(sympy.symbols(f"{each}:{size}")) for each in "xg")
    given = {
        "weak": lambda: premises.negative_semidefinite(symbols),
        "scaled": lambda: negative_definite(symbols * b / c),
        "bordered": Agent((x.T * symbols * x)[0], x, constraint=border.dot(x)).second_order,
        "stable": lambda: premises.stable(symbols * x, x),
    }.get(kind, lambda: negative_definite(symbols))()
    points = []
    while len(points) < 15:
        root, twist = whole_numbers(draw, size, draw.randint(2, 5)), whole_numbers(draw, size, size)
        edge = whole_numbers(draw, size, 1, most=1)
        matrix = -root * root.T + (twist - twist.T) * int(kind == "lopsided")
        matrix += {"bordered": 30 * edge * edge.T, "stable": 2 * twist}.get(kind, 0 * twist)
        matrix *= draw.choice([1, -1]) if kind == "scaled" else 1
        numbers = [*matrix, *edge, *whole_numbers(draw, 3, 1)]
        point = dict(zip([*symbols, *border, a, b, c], numbers, strict=True))
        points += [point] * meets(given, point)
    recognised = 0
    for expression in questions(draw, symbols, border):
        lemmas = Lemmas(given, math.inf).about(given, [expression])
        sizes = sympy.Tuple(*(each.gap for each in lemmas)).atoms(sympy.Dummy)
        for lemma, point in product(lemmas, points):
            if not lemma.gap.has(*sizes):
                assert exact_sign(lemma.gap, point) in lemma.allowed, lemma
        if sizes:
            recognised += 1
            signs = Inquiry(given, 1).signs(expression).signs
            assert {exact_sign(expression, each) for each in points} <= signs, expression
    assert recognised


@pytest.mark.slow
def test_a_weaker_premise_does_not_prove_as_much():
    matrix = general(4)
    weak, strict = premises.negative_semidefinite(matrix), negative_definite(matrix)
    assert sign(det(matrix[1:, 1:]), weak, **PATIENT).verdict == "non-positive"
    assert len(Inquiry(strict[:-1], 2).signs(matrix[3, 3]).signs) == 3
    with pytest.raises(InputError, match="cannot hold"):
        sign(a, [strict, matrix[3, 3] > 0], **PATIENT)


@pytest.mark.slow
def test_stability_signs_the_determinant_but_no_single_market():
    prices = sympy.symbols("p:4")
    excess = [function(f"z{n}", *prices) for n in range(4)]
    jacobian = sympy.Matrix([[z.marginal(each) for each in prices] for z in excess])
    stable = premises.stable(excess, prices)
    assert sign(det(jacobian), stable, **PATIENT).verdict == "positive"
    rising = sign(jacobian[0, 0], stable, **PATIENT).examples["positive"]
    assert np.linalg.eigvals(np.array(jacobian.xreplace(rising), float)).real.max() < 0


def true_values(stated, formulas, point):
    """Each abstract function and derivative in the premises, from a written-out function."""
    found = dict(point)
    for each in sympy.Tuple(*(x.relation for x in stated)).atoms(Smooth):
        formula = formulas[each.head.name]
        found[each] = (formula.diff(*each.by) if each.by else formula).xreplace(point)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_true_functions_meet_their_premises_and_no_others(seed):
    draw, x = random.Random(seed), sympy.symbols(f"x:{2 + seed % 3}", positive=True)
    f, degree = function("f", *x), draw.choice([2, 3, -1])
    point = {each: sympy.Integer(draw.randint(1, 5)) for each in x}
    # A CES function whose elasticity is 1/2, less a sum of squares, and to a power.
    ces = 1 / sum(draw.randint(1, 9) / each for each in x)
    curved, power = ces - sum(each**2 for each in x), ces**degree
    for stated, true, false in [
        (premises.concave(f), [ces, curved], [-ces, ces + x[0] ** 2]),
        (premises.concave(f, strictly=True), [curved], [ces, -curved]),
        (premises.concave(f, x[1:], strictly=True), [ces], [x[1] - x[0] ** 2]),
        (premises.convex(f), [-ces], [ces]),
        (premises.increasing(f), [ces], [ces - 9 * x[0]]),
        (premises.constant_returns(f), [ces], [power, ces + 1]),
        (premises.homogeneous(f, degree), [power], [ces]),
        (premises.homogeneous(f, 2, x[0]), [x[0] ** 2 * (1 + x[1])], [x[0] * x[1]]),
    ]:
        found = [meets(stated, true_values(stated, {"f": x}, point)) for x in (*true, *false)]
        assert found == [True] * len(true) + [False] * len(false), stated[0].name


def test_slutsky_symmetry_holds_of_true_demands_only():
    demands = [function(good, p, q, m) for good in "xy"]
    stated = premises.slutsky_symmetry(demands, [p, q], m)
    stated += premises.negative_semidefinite(premises.slutsky_matrix(demands, [p, q], m))
    point = {p: sympy.Integer(2), q: sympy.Integer(3), m: sympy.Integer(20)}
    spare = m - p - 2 * q
    stone_geary = {"x": 1 + spare / (4 * p), "y": 2 + 3 * spare / (4 * q)}
    assert meets(stated, true_values(stated, stone_geary, point))
    assert not meets(stated, true_values(stated, {"x": m / p, "y": m / q + p}, point))
    normal = [demands[0] > 0, demands[0].marginal(m) > 0]
    assert sign(demands[0].marginal(p), [stated, normal]).verdict == "negative"


def test_constant_returns_and_concavity_make_factors_cooperate():
    f = function("F", K, L)
    cross, falling = f.marginal(K).marginal(L), f.marginal(K).marginal(K) < 0
    found = sign(cross, [premises.constant_returns(f), falling])
    assert found.verdict == "positive" and "F has constant returns" in str(found)
    assert sign(cross, premises.concave(f)).examples
    with pytest.raises(InputError, match="cannot hold"):
        sign(cross, [premises.constant_returns(f), premises.concave(f, strictly=True)])


def test_a_written_out_function_restricts_its_parameters():
    concave = premises.concave(a * K**2 + b * K * L - L**2, [K, L], strictly=True)
    assert sign(4 * a + b**2, concave).verdict == "negative"
    assert sign(a + b - 1, premises.constant_returns(K**a * L**b, [K, L])).verdict == "zero"


def test_a_functions_own_arguments_vary_one_at_a_time():
    u = function("u", p * q, 1 - q)
    second = u.marginal(place=2).marginal(place=2)
    assert sign(second, premises.concave(u, strictly=True)).verdict == "negative"
    assert premises.hessian(u, q)[0] == walras.premises.hessian(u + p, [q])[0] != second


def test_every_way_of_passing_a_compound_premise():
    given = negative_definite([[a, b], [q, c]])
    assert len({each.name for each in given}) == 1
    for stated in (given, [given, p > 0], [*given], tuple(given)):
        assert sign(a * c - b * q, stated).verdict == "positive"


def test_the_rules_alone_use_a_definite_matrix(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    matrix = general(4)
    given = as_premises(negative_definite(matrix))
    for expression in (matrix[3, 3], det(matrix[1:, 1:])):
        assert Inquiry(given, 60).signs(expression) == ({-1}, set(given))


def test_minors_that_are_kept_whole_can_be_written_out():
    matrix = general(4, symmetric=False)
    parts = (det(matrix.extract(x, x)) for x in map(list, combinations(range(4), 3)))
    assert Minors(3, *matrix).doit() == sum(parts)
    assert sympy.latex(Minors(4, *matrix) ** 2) == r"{\det\left[h_{00} \dots h_{33}\right]}^{2}"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: negative_definite([[a, b]]), "no square matrix"),
        (lambda: negative_definite([]), "no square matrix"),
        (lambda: negative_definite([["a"]]), "no real number"),
        (lambda: negative_definite([[a > 0]]), "no real number"),
        (lambda: negative_definite(np.eye(2)), "false whatever the numbers"),
        (lambda: negative_definite(sympy.zeros(40)), "at most 30 rows"),
        (lambda: premises.concave(3), "no arguments"),
        (lambda: premises.concave(function("f", K), [L]), "no symbol of f"),
        (lambda: premises.concave(function("f", K), sympy.Symbol("K")), "two different symbols"),
        (lambda: premises.constant_returns(equal(K, L)), "no real number"),
        (lambda: premises.homogeneous(K**a, a), "is itself scaled"),
        (lambda: premises.stable([p, q], [p]), "2 excess demands and 1 prices"),
        (lambda: premises.stable([p, p], [p, p]), "repeated"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.slow
def test_a_claim_may_assume_a_large_matrix():
    m = walras.Model()
    entries, x = [m.parameter(f"a{n}", value=1) for n in range(4)], m.variable("x")
    m.equation("Level", walras.equal(x, entries[3]), complements=x)
    matrix = sympy.Matrix(4, 4, lambda i, j: -entries[i] if i == j else sympy.Rational(1, 10))
    ranges = {f"a{n}": (-0.2, 2) for n in range(4)}
    claim = walras.Claim(m, x > 0, premises=[walras.negative_definite(matrix)], ranges=ranges)
    verdict = claim.check(20, progress=False)
    assert verdict.status == "proved" and verdict.excluded
