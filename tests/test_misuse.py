"""What a beginner does with the objects that come back works, or is explained."""

import copy
import inspect
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from operator import setitem

import numpy as np
import pandas as pd
import pytest
import sympy

import walras

x, y = sympy.symbols("x y", positive=True)
PRICES = pd.Series([1.0, 2.0], ["a", "b"])


def dated():
    m = walras.Model()
    t = m.set("t", range(3))
    stock = m.variable("stock", t)
    m.equation("Growth", walras.equal(stock, 1 + t.position))
    return t, stock, m.solve()


def market():
    """Of each good, 1 - tax is bought."""
    m = walras.Model()
    g, tax = m.set("g", ["a", "b"]), m.parameter("tax", value=0.25)
    bought = m.variable("bought", g)
    m.equation("Demand", 1 + tax >= 2 - bought, complements=bought)
    gain = m.define("gain", g, value=bought - bought**2 / 2)
    m.welfare(m.define("surplus", value=walras.total(gain, g)), 1, wedges={"Duty": (tax, bought)})
    return m, g, tax, bought, m["surplus"], m.solve()


def taxed_quantity():
    m = walras.Economy()
    (bread,), vat = m.goods("bread"), m.tax("vat", to="home")
    m.consumer("home", endowment={bread: 20}, demand={bread: 20 * (1 + vat)})


def verdict():
    return walras.Claim(M, SURPLUS < 0, ranges={"tax": (0, 0.5)}).check(1, progress=False)


T, STOCK, GROWN = dated()
M, G, TAX, BOUGHT, SURPLUS, S = market()
STATICS = walras.comparative_statics([x - 2 * y], [x], y)
sam = cache(lambda: walras.read_sam("KHM"))
USES = [
    *(lambda o: o(), lambda o: o("tax"), lambda o: o[99], lambda o: o["z"], lambda o: o["y", "z"]),
    *(list, len, sum, sorted, float, abs, lambda o: round(o, 2), lambda o: f"{o:.2f}"),
    *(lambda o: o * [1, 2], lambda o: [1, 2] * o, lambda o: "a" + o, lambda o: 1 - o),
    *(range, lambda o: np.float64(2) * o),
    *(lambda o: o > 0, lambda o: o / o, lambda o: o.plot(), lambda o: setitem(o, "a", 1)),
]
OBJECTS = {
    "model": lambda: M,
    "symbol": lambda: BOUGHT,
    "sum": lambda: walras.total(BOUGHT, G),
    "position": lambda: G.position,
    "nest": lambda: walras.ces({TAX: 1, SURPLUS: 2}, 2),
    "needs": lambda: walras.les({TAX: (2, 1), SURPLUS: (3, 0)}),
    "setting": lambda: M.settings["tax"],
    "solution": lambda: S,
    "derivative": lambda: S.derivative("tax"),
    "path": lambda: walras.project(M, 2),
    "policy": lambda: walras.policy(M, "tax"),
    "derivation": lambda: STATICS,
    "agent": lambda: walras.Agent(x - x**2, [x]),
    "sign": lambda: walras.sign(x),
    "verdict": verdict,
    "matrix": sam,
}


@pytest.mark.parametrize("name", OBJECTS)
def test_any_use_works_or_is_explained(name):
    thing = OBJECTS[name]()
    for use in USES:
        with suppress(walras.InputError):
            use(thing)


SLIPS = [
    (lambda: sum(TAX * BOUGHT), "walras.total(bought[g]*tax, g)"),
    (lambda: np.sum(TAX * BOUGHT), "walras.total(bought[g]*tax, g)"),
    (lambda: np.mean(BOUGHT), "walras.total(bought, g)"),
    (lambda: np.dot(BOUGHT, BOUGHT), "not an array"),
    (lambda: np.maximum(TAX**2, 0), "sympy.Max"),
    (lambda: BOUGHT @ BOUGHT, "sum of products"),
    (lambda: BOUGHT(G), "square brackets, as in x[g]"),
    (lambda: walras.function("f", x)(x), "arguments already"),
    (lambda: (1 + TAX) * [1, 2], "model.data"),
    (lambda: walras.total(PRICES * BOUGHT, G), "a Series"),
    (lambda: 2 * (TAX > 0), "sympy.Piecewise"),
    (lambda: S("bought"), "Read it with square brackets"),
    (lambda: S[0], "one name at a time"),
    (lambda: walras.policy(M, "tax").derivation(), "Leave out the brackets"),
    (lambda: M.solve.table(), "solve().table"),
    (lambda: S.table.round(2), "table().round"),
    (lambda: S.table["bought"], "table('bought')"),
    (lambda: np.isnan(TAX), "no number for numpy's isnan"),
    (lambda: np.isclose(TAX, 1), "no number for numpy's isclose"),
    (lambda: walras.Model.set("g", ["a"]), "walras.Model()"),
    (lambda: walras.Model.solve(), "on the class Model"),
    (lambda: T.position >= 5 & T.position < 10, "in brackets"),
    (lambda: S.slack("bought.a"), "its equation, 'Demand'"),
    (lambda: walras.project(M, 2, {"tax": {1: 0.5}}), "schedule={...}"),
    (lambda: range(T), "len(g) counts"),
    (lambda: walras.propositions(), "is a dict"),
    (lambda: M.equations["demand"], "Did you mean 'Demand'"),
    (lambda: sam()["A01"], "two accounts"),
    (lambda: G["a"], "x['a']"),
    (lambda: walras.Model().set("n", [1, 2])[1], "could mean"),
]
# These ran without a word in earlier releases, and may be meant.
DOUBTS = [
    (lambda: bool(verdict()), "verdict.status"),
    (lambda: sympy.diff(SURPLUS, BOUGHT), "surplus is a definition that depends on bought[g]"),
    (lambda: (TAX * SURPLUS).diff(BOUGHT["a"], 2), "model.demand"),
    (lambda: sympy.Matrix([SURPLUS]).jacobian([BOUGHT]), "is a definition"),
    (lambda: sympy.diff(walras.total(BOUGHT, G), BOUGHT["a"]), "share elements"),
    (lambda: sympy.diff(2 * TAX, sympy.Symbol("tax")), 'model["tax"]'),
    (lambda: sympy.diff(STOCK, T), "t is a subscript"),
    (lambda: (y * walras.function("f", x) - x).diff(x), "f.marginal(x)"),
    (lambda: sum(np.array([1, 2]) * BOUGHT), "model.data"),
    (lambda: walras.Model().set("t", [2030, 2031]).position > 2030, 't.position["2030"]'),
    (lambda: setattr(walras.Model().variable("spare"), "up", 3), '{"upper:spare": ...}'),
    (taxed_quantity, "'vat' in a quantity"),
    (lambda: SURPLUS.subs(BOUGHT, 1), "xreplace"),
    (lambda: (2 * TAX).subs({"tax": 1}), 'model["tax"]'),
]


@pytest.mark.parametrize("slip, words", SLIPS, ids=[each[1] for each in SLIPS])
def test_a_slip_is_named_with_its_remedy(slip, words):
    with pytest.raises(walras.InputError, match=re.escape(words)):
        slip()


@pytest.mark.parametrize("slip, words", DOUBTS, ids=[each[1] for each in DOUBTS])
def test_a_likely_slip_gets_a_warning(slip, words):
    with pytest.warns(UserWarning, match=re.escape(words)):
        slip()


MEANT = [
    (lambda: [walras.sign(x) == "positive", walras.sign(-x) == "positive"], [True, False]),
    (lambda: GROWN[(2 * STOCK).subs(T, T + 1)].tolist(), [4, 6, 0]),
    (lambda: GROWN[(STOCK + 1).subs({T: "1"})], 3),
    (lambda: GROWN[T.position[T + 1]].tolist(), [1, 2, 0]),
    (lambda: GROWN[STOCK[np.int64(1) + T]].tolist(), [2, 3, 0]),
    (lambda: S[walras.slope(BOUGHT, TAX)["a"]], -1),
    (lambda: [G[0], G[-1], G[0] + 1, *G[1:], T[2]], ["a", "b", "b", "b", "2"]),
    (lambda: S[np.exp(TAX**2) + np.exp(np.exp(TAX))], math.exp(1 / 16) + math.exp(math.exp(0.25))),
    (lambda: S[np.log10(400 * TAX) + np.log2(TAX**2) + np.expm1(np.log1p(TAX))], -1.75),
    (lambda: GROWN[STOCK[T.last()]] + GROWN["stock"][T.first], 4),
    (lambda: S[sum(np.array([1, 2]) * TAX) + np.float64(4) * TAX], 1.75),
    (lambda: [(np.float64(1) <= z) == (z >= 1.0) for z in (TAX, TAX**2, x**2)], [True] * 3),
    (lambda: [S[x.benchmark_value] for x in walras.les({TAX: (3, 1)})], [1, 2]),
    (lambda: S[sum(PRICES * TAX)], 0.75),
    (lambda: S[sympy.diff(TAX**2 * SURPLUS, TAX) / SURPLUS], 0.5),
    (lambda: sympy.diff(STOCK[T + 1] * STOCK, STOCK) == STOCK[T + 1], True),
    (lambda: (SURPLUS * BOUGHT).subs(zip([SURPLUS, BOUGHT], [2, 3], strict=True)) == 6, True),
    (lambda: pd.DataFrame({TAX: [1]})[TAX].tolist(), [1]),
    (lambda: pd.DataFrame({"a": [1]}).assign(b=STATICS)["b"][0] is STATICS, True),
]


@pytest.mark.parametrize("call, expected", MEANT, ids=range(len(MEANT)))
def test_a_plain_meaning_is_taken(call, expected):
    assert call() == pytest.approx(expected)


@pytest.mark.slow
def test_drawing_a_result_says_how_to_read_it():
    from matplotlib.figure import Figure

    axes = Figure().subplots()
    for arguments in ([S], [walras.project(M, 2)], [[0, 1], BOUGHT]):
        with pytest.raises(walras.InputError, match="to draw"):
            axes.plot(*arguments)


@pytest.mark.parametrize("other", [x, x + 1, x**2, sympy.exp(x), sympy.sqrt(2)], ids=str)
def test_other_expressions_are_as_sympy_made_them(other):
    assert pd.api.types.is_scalar(other) and not callable(other)
    assert not (np.iterable(other) or isinstance(other, Iterable) or hasattr(other, "__iter__"))
    assert np.sum(other) == other and np.float64(2) * other == 2.0 * other
    assert list(np.arange(2) * other) == [0, other] and (PRICES * other)["b"] == 2.0 * other
    assert list(sympy.ImmutableMatrix([other])) == [other]
    for slip in (list, np.log10, np.exp, lambda o: o * [1], lambda o: o @ o, lambda o: o[0]):
        with pytest.raises(TypeError) as caught:
            slip(other)
        assert not isinstance(caught.value, walras.WalrasError)


def test_a_method_is_still_a_method():
    assert inspect.ismethod(M.solve) and M.solve == M.solve != S.table and M.solve.__self__ is M
    assert next(iter(inspect.signature(M.solve).parameters)) == "settings"
    assert M.solve.__doc__ == walras.Model.solve.__doc__
    assert copy.deepcopy(M.solve)({"tax": 0.5})["bought.a"] == pytest.approx(0.5)
