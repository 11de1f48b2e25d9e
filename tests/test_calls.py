"""No natural call ends in Python's, numpy's, pandas' or sympy's own error.

`CALLS` has a good call of every promised name. Each of its arguments in turn is replaced by each of
a beginner's `WRONG` values, and the call must then work or raise one of walras's errors. `SLIPS`
and `MEANT` hold the wording of common mistakes, and the results of those whose meaning is plain.
"""

import copy
import inspect
import math
import pickle
import re
from collections.abc import Iterable
from functools import cache, partial
from operator import setitem

import numpy as np
import pandas as pd
import pytest
import sympy
from manual import promised
from scipy import stats

import walras
from walras import premises, textbook
from walras.common.calls import checks_arguments
from walras.common.lookups import explains_attributes

pytestmark = pytest.mark.filterwarnings("ignore::walras.common.errors.WalrasWarning")

x, y, t = sympy.symbols("x y t", positive=True)
U = walras.function("u", x, y)
AGENT = walras.Agent(x - x**2 - t * x, [x])
STATICS = walras.comparative_statics([x - 2 * t], [x], t)
CLAIMED = walras.Proposition(x + y > x - t * x * y + t**2, [t < y])
SPREAD = {"tax": stats.uniform(0, 1)}


def market():
    """Two goods with a duty on each: small enough to solve thousands of times."""
    m = walras.Model("Market")
    g, tax = m.set("g", ["a", "b"], "good"), m.parameter("tax", value=0.25, span=(-0.5, 0.5))
    bought = m.variable("bought", g)
    m.equation("Demand", 1 + tax >= 2 - bought, complements=bought)
    surplus = m.define("surplus", value=walras.total(bought - bought**2 / 2, g), result=True)
    m.welfare(surplus, 1, wedges={"Duty": (tax, bought)})
    return m


M, E = market(), textbook.exchange()
G, TAX, BOUGHT, SURPLUS = M.sets["g"], M["tax"], M["bought"], M["surplus"]
APPLES, BREAD = E["apples"], E["bread"]
S = M.solve()
POLICY, PATH = walras.policy(M, "tax"), walras.project(M, 2)
POINTS = pd.DataFrame({"tax": [0.1, 0.2]})
FINAL = np.array([[[80.0], [20.0]], [[20.0], [30.0]]])
TABLE = (("N", "S"), ("all",), 0 * FINAL, FINAL, np.zeros((2, 1, 1)))
FLOWS = pd.DataFrame(
    [(i, j, 1 + abs(i - j), 1 + i * j % 3, 0.3, i * j % 4 / 9) for i in range(5) for j in range(5)],
    columns=["exporter", "importer", "distance", "air_distance", "air_share", "tariff"],
).assign(trade=lambda rows: 100 / rows.distance / (1 + rows.tariff) ** 4 + rows.air_distance)

exchanged = cache(E.solve)
sam = cache(lambda: walras.read_sam("KHM"))
study = cache(lambda: walras.load("leakage"))
lesson = cache(lambda: walras.lesson("01-exchange", student="ann"))
claim = cache(lambda: walras.Claim(M, SURPLUS < 0, ranges={"tax": (0, 0.5)}))
verdict = cache(lambda: claim().check(1, progress=False))
estimates = cache(lambda: walras.gravity(FLOWS))


def new(model):
    """A copy, for a call that adds to it."""
    return model.copy()


CALLS = {
    "walras.Agent": lambda: partial(walras.Agent, x - x**2, [x]),
    "Agent.conditions": lambda: partial(AGENT.conditions),
    "Agent.first_order": lambda: partial(AGENT.first_order),
    "Agent.second_order": lambda: partial(AGENT.second_order),
    "walras.band": lambda: partial(walras.band, POINTS.assign(gain=[1, 2]), "gain", "tax"),
    "walras.cde": lambda: partial(walras.cde, {TAX: (1, 0.5, 1)}, SURPLUS, 1),
    "walras.ces": lambda: partial(walras.ces, {APPLES: 1, BREAD: 2}, 2),
    "walras.cet": lambda: partial(walras.cet, {APPLES: 1, BREAD: 2}, 2),
    "walras.les": lambda: partial(walras.les, {APPLES: (2, 1), BREAD: (2, 1)}),
    "walras.Channel": lambda: partial(walras.Channel, "a", "Response"),
    "walras.Claim": lambda: partial(walras.Claim, M, SURPLUS > 0),
    "Claim.check": lambda: partial(claim().check, 1, progress=False),
    "Verdict.save": lambda: partial(verdict().save, "case.toml"),
    "walras.comparative_statics": lambda: partial(walras.comparative_statics, [x - t], [x], t),
    "walras.Constraint": lambda: partial(walras.Constraint, "Market", {x: x - y}),
    "walras.derive": lambda: partial(walras.derive, t - t**2, t),
    "Derivation.of": lambda: partial(STATICS.of, x),
    "Derivation.latex": lambda: partial(STATICS.latex),
    "walras.diagnose": lambda: partial(walras.diagnose, M),
    "walras.diagram": lambda: partial(walras.diagram, exchanged(), "edgeworth"),
    "walras.Economy": lambda: partial(walras.Economy),
    "Economy.good": lambda: partial(new(E).good, "milk"),
    "Economy.goods": lambda: partial(new(E).goods, "milk"),
    "Economy.tax": lambda: partial(new(E).tax, "vat", to="ann", above=-1),
    "Economy.productivity": lambda: partial(new(E).productivity, "skill", above=0),
    "Economy.markup": lambda: partial(new(E).markup, "mu", to="ann", value=0.2),
    "Economy.firms": lambda: partial(new(E).firms, "n", fixed={BREAD: 1}),
    "Economy.sector": lambda: partial(new(E).sector, "Y", outputs={APPLES: 1}, inputs={BREAD: 1}),
    "Economy.consumer": lambda: partial(new(E).consumer, "cat", demand={BREAD: 1}),
    "Economy.rent": lambda: partial(walras.textbook.harberger().rent, "X", to="household"),
    "Economy.tree": lambda: partial(E.tree, "ann"),
    "walras.elasticities": lambda: partial(walras.elasticities, S),
    "walras.equal": lambda: partial(walras.equal, TAX, 1),
    "walras.equilibria": lambda: partial(walras.equilibria, M, starts=1),
    "walras.equivalent": lambda: partial(walras.equivalent, M, {"tax": 0.1}, {"tax": 0.2}),
    "walras.equivalent_variation": lambda: partial(walras.equivalent_variation, S, {"tax": 0}),
    "walras.explore": lambda: partial(walras.explore, M),
    "walras.function": lambda: partial(walras.function, "u", x),
    "Smooth.marginal": lambda: partial(U.marginal, x),
    "walras.gravity": lambda: partial(walras.gravity, FLOWS),
    "Estimates.settings": lambda: partial(estimates().settings),
    "walras.gravity_by_mode": lambda: partial(walras.gravity_by_mode, FLOWS, taxes=["tariff"]),
    "walras.grid": lambda: partial(walras.grid, {"tax": [0, 1]}),
    "walras.hat_algebra": lambda: partial(walras.hat_algebra, S, "surplus", "tax"),
    "walras.lesson": lambda: partial(walras.lesson, "01-exchange"),
    "Lesson.draw": lambda: partial(lesson().draw, "sigma", 1, 2),
    "Lesson.pick": lambda: partial(lesson().pick, "good", ["a", "b"]),
    "Lesson.check": lambda: partial(lesson().check, 2, 1000),
    "Lesson.progress": lambda: partial(lesson().progress),
    "walras.load": lambda: partial(walras.load, "leakage"),
    "Solvable.solve": lambda: partial(study().solve),
    "Solvable.benchmark": lambda: partial(study().benchmark),
    "Solvable.variant": lambda: partial(study().variant),
    "Solvable.latex": lambda: partial(study().latex),
    "walras.maximise": lambda: partial(walras.maximise, S, "surplus", "tax"),
    "walras.Model": lambda: partial(walras.Model),
    "Model.set": lambda: partial(new(M).set, "h", ["a", "b"]),
    "Model.data": lambda: partial(new(M).data, "d", G, value=[1, 2], above=0),
    "Model.parameter": lambda: partial(new(M).parameter, "d", G, value=[1, 2], above=0),
    "Model.variable": lambda: partial(new(M).variable, "v", G),
    "Model.define": lambda: partial(new(M).define, "d", G, value=2 * BOUGHT),
    "Model.equation": lambda: partial(new(M).equation, "Again", BOUGHT >= 1, complements=BOUGHT),
    "Model.demand": lambda: partial(M.demand, TAX**2, TAX),
    "Model.numeraire": lambda: partial(new(E).numeraire, APPLES),
    "Model.require": lambda: partial(new(M).require, TAX < 1, "It is a rate."),
    "Model.welfare": lambda: partial(new(M).welfare, SURPLUS, 1),
    "Model.swap": lambda: partial(M.swap, fix="bought.a", free="tax"),
    "Model.copy": lambda: partial(M.copy),
    "Model.carry": lambda: partial(new(M).carry, TAX, 2 * TAX),
    "Model.solve": lambda: partial(M.solve),
    "Model.benchmark": lambda: partial(M.benchmark),
    "Model.latex": lambda: partial(M.latex),
    "Index.alias": lambda: partial(G.alias, "h"),
    "Index.subset": lambda: partial(G.subset, "h", ["a"]),
    "walras.monte_carlo": lambda: partial(walras.monte_carlo, SPREAD, 2),
    "walras.nash": lambda: partial(walras.nash, S, [POLICY]),
    "walras.negative_definite": lambda: partial(walras.negative_definite, [[x - y]]),
    "walras.policy": lambda: partial(walras.policy, M, "tax"),
    "Policy.terms": lambda: partial(POLICY.terms, S),
    "Policy.optimum": lambda: partial(POLICY.optimum, S),
    "Policy.objective": lambda: partial(POLICY.objective, S),
    "walras.Premise": lambda: partial(walras.Premise, x > y),
    "premises.concave": lambda: partial(premises.concave, U),
    "premises.constant_returns": lambda: partial(premises.constant_returns, U),
    "premises.convex": lambda: partial(premises.convex, U),
    "premises.hessian": lambda: partial(premises.hessian, U),
    "premises.homogeneous": lambda: partial(premises.homogeneous, U, 1),
    "premises.increasing": lambda: partial(premises.increasing, U),
    "premises.negative_definite": lambda: partial(premises.negative_definite, [[x - y]]),
    "premises.negative_semidefinite": lambda: partial(premises.negative_semidefinite, [[x - y]]),
    "premises.slutsky_matrix": lambda: partial(premises.slutsky_matrix, [U], [x]),
    "premises.slutsky_symmetry": lambda: partial(premises.slutsky_symmetry, [U], [x]),
    "premises.stable": lambda: partial(premises.stable, U, x),
    "walras.project": lambda: partial(walras.project, M, 2),
    "TimePath.table": lambda: partial(PATH.table),
    "TimePath.compare": lambda: partial(PATH.compare, PATH),
    "TimePath.changed": lambda: partial(PATH.changed),
    "walras.Proposition": lambda: partial(walras.Proposition, x + y > t, [y > t]),
    "Proposition.decide": lambda: partial(CLAIMED.decide),
    "Proposition.check": lambda: partial(CLAIMED.check, 1),
    "Proposition.derivation": lambda: partial(CLAIMED.derivation),
    "walras.quadrature": lambda: partial(walras.quadrature, SPREAD),
    "walras.read_har": lambda: partial(walras.read_har, "none.har"),
    "walras.read_results": lambda: partial(walras.read_results, "kept.csv"),
    "walras.read_sam": lambda: partial(walras.read_sam, "sam.csv"),
    "Sam.table": lambda: partial(sam().table),
    "Sam.totals": lambda: partial(sam().totals),
    "Sam.imbalances": lambda: partial(sam().imbalances),
    "Sam.balanced": lambda: partial(sam().balanced),
    "Sam.aggregate": lambda: partial(sam().aggregate, {"A01": "land"}),
    "Sam.split": lambda: partial(sam().split, "A01", {"rice": 0.5, "other": 0.5}),
    "walras.read_world": lambda: partial(walras.read_world),
    "walras.same": lambda: partial(walras.same, G, "a"),
    "walras.save": lambda: partial(walras.save, S, "new.csv"),
    "walras.sign": lambda: partial(walras.sign, x),
    "walras.slope": lambda: partial(walras.slope, SURPLUS, TAX),
    "walras.sobol": lambda: partial(walras.sobol, M, SPREAD, "surplus", 2, progress=False),
    "Solution.array": lambda: partial(S.array, "bought"),
    "Solution.table": lambda: partial(S.table),
    "Solution.elements": lambda: partial(S.elements, "bought"),
    "Solution.changed": lambda: partial(S.changed, {"tax": 0}),
    "Solution.compare": lambda: partial(S.compare, S),
    "Solution.slack": lambda: partial(S.slack),
    "Solution.derivative": lambda: partial(S.derivative, "tax"),
    "walras.solve_mcp": lambda: partial(walras.solve_mcp, lambda v: v - 1, [2.0]),
    "walras.subtotals": lambda: partial(walras.subtotals, S, {"tax": 0}),
    "walras.sweep": lambda: partial(walras.sweep, M, POINTS, progress=False),
    "walras.target": lambda: partial(walras.target, S, "bought.a", 0.9, "tax"),
    "walras.terms": lambda: partial(walras.terms, S, "Demand"),
    "textbook.activity_analysis": lambda: partial(
        textbook.activity_analysis, ["a", "b"], {"farm": [3, -1]}, {"ann": [0, 9]}, {"ann": [1, 1]}
    ),
    **{
        f"textbook.{name}": partial(partial, getattr(textbook, name))
        for name in textbook.__all__
        if name != "activity_analysis"
    },
    "walras.timeline": lambda: partial(walras.timeline, PATH, "surplus"),
    "walras.tornado": lambda: partial(walras.tornado, S, "surplus", {"tax": (0, 1)}),
    "walras.total": lambda: partial(walras.total, BOUGHT, G),
    "walras.WorldTable": lambda: partial(walras.WorldTable, *TABLE),
    "WorldTable.aggregate": lambda: partial(walras.WorldTable(*TABLE).aggregate, {"all": "one"}),
    "WorldTable.split": lambda: partial(walras.WorldTable(*TABLE).split, "all", {"a": 1}),
    "walras.write_har": lambda: partial(walras.write_har, "new.har", {"N": 1.0}),
}
NEVER_CALLED = {
    f"walras.{x}"
    for x in ("InputError", "NoEquilibrium", "WalrasError", "Solution", "propositions")
}
SLOW = {"walras.explore", "walras.band", "walras.gravity", "walras.gravity_by_mode"}
SLOW |= {
    "Estimates.settings",
    "walras.tornado",
    "walras.timeline",
    "walras.sobol",
    "walras.diagram",
}
WRONG = [
    *(None, True, "tax", "0.5", -1, np.int64(1), np.float64(0.5)),
    *([], ["a", "b"], [1, 2], {"a", 1}, {"a": 1}, {TAX: [0, 1]}, {1: "a"}),
    *(POINTS, POINTS.iloc[0], np.ones(2), M, S, textbook.harberger),
    *(TAX, BOUGHT, G, x, 1 + TAX, TAX > 0),
]
# For an optional title or flag, where most of those would only repeat a good call.
FEW = [None, "tax", ["a", "b"], M]


def mistaken(title):
    """Each wrong call of a name, with words for it."""
    good = CALLS[title]()
    form = inspect.signature(good.func)
    yield "a misspelt keyword", partial(good, descripton="")
    yield "too many arguments", partial(CALLS[title](), *range(12))
    if good.args or good.keywords:
        yield "no arguments", partial(CALLS[title]().func)
    further = [each for each in good.keywords if each not in form.parameters]
    for name in [*form.parameters, *further]:
        kind = form.parameters[name].kind if name in form.parameters else None
        if kind is inspect.Parameter.VAR_KEYWORD:
            continue
        is_plain = kind and form.parameters[name].annotation in ("str", "bool", str, bool)
        for value in FEW if is_plain and form.parameters[name].default != form.empty else WRONG:
            # Text there is an address, which no test may try.
            if name == "cluster" and title == "walras.sweep" and isinstance(value, str):
                continue
            call = CALLS[title]()
            bound = form.bind(*call.args, **call.keywords)
            bound.apply_defaults()
            more = {name: value} if name in further else {}
            if not more:
                is_rest = kind is inspect.Parameter.VAR_POSITIONAL
                bound.arguments[name] = (value,) if is_rest else value
            wrong = partial(call.func, *bound.args, **bound.kwargs | more)
            yield f"{name}={value!r:.30}", wrong


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    walras.save(S, "kept.csv")
    rows = [",food,labour,household", "food,0,0,10", "labour,10,0,0", "household,0,10,0"]
    (tmp_path / "sam.csv").write_text("\n".join(rows))


def carried_on(call):
    """A wrong value that is accepted must not fail later, where it is first used."""
    made, owner = call(), getattr(call.func, "__self__", None)
    if isinstance(owner, walras.Model) and owner not in (M, E):
        str(owner)
        owner.solve()
    elif isinstance(made, walras.Claim):
        made.check(1, progress=False)
    elif isinstance(made, walras.Proposition):
        made.check(1)
    elif isinstance(made, walras.WorldTable):
        repr(made.output)


def test_every_promised_name_has_a_row():
    """What cannot be called has one among the slips."""
    every = dict(promised())
    called = {title for title, item in every.items() if callable(item)}
    assert set(CALLS) == called - NEVER_CALLED
    assert every.keys() - called | NEVER_CALLED <= {title for title, *_ in SLIPS}


@pytest.mark.parametrize(
    "title", [pytest.param(each, marks=[pytest.mark.slow] * (each in SLOW)) for each in CALLS]
)
def test_a_wrong_argument_works_or_is_explained(title, files):
    raw = []
    for words, call in mistaken(title):
        try:
            carried_on(call)
        except walras.WalrasError:
            pass
        except Exception as error:
            raw.append(f"{words}: {error!r}")
    assert not raw


def tried(conclusion):
    return walras.Claim(M, conclusion, ranges={"tax": (0, 0.5)}).check(4, progress=False)


# The name, a slip, the error of Python's that it must still be, and some of its words.
SLIPS = [
    ("walras.sweep", lambda: walras.sweep(S, POINTS), TypeError, "a model for model=, but got a s"),
    ("walras.terms", lambda: walras.terms(M, "Demand"), TypeError, "what model.solve() returns"),
    ("walras.diagnose", lambda: walras.diagnose("ports"), TypeError, "walras.load('ports')"),
    ("walras.policy", lambda: walras.policy(textbook.hosoe, "t"), TypeError, "brackets: hosoe()"),
    ("walras.textbook", lambda: textbook.hosoe.solve(), AttributeError, "hosoe().solve()"),
    ("walras.textbook", lambda: textbook.harberge, AttributeError, "Did you mean 'harberger'?"),
    ("walras.premises", lambda: premises.concav, AttributeError, "Did you mean 'concave'?"),
    ("walras.propositions", lambda: walras.propositions["rybcinski"], KeyError, "'rybczynski'?"),
    ("walras.InputError", lambda: walras.InputErorr, AttributeError, "mean 'InputError'?"),
    ("walras.NoEquilibrium", lambda: walras.noequilibrium, AttributeError, "'NoEquilibrium'?"),
    ("walras.WalrasError", lambda: walras.solve, AttributeError, "as in model.solve()"),
    ("Model.solve", lambda: M.solve(tax=0.3), TypeError, 'in a dict: {"tax": 0.3}'),
    ("Model.solve", lambda: M.solve({"tax", 0.3}), TypeError, "a dict for settings="),
    ("Model.solve", lambda: M.solve(tolerance="1e-8"), TypeError, "without quotes"),
    ("Model.solve", lambda: M.slove(), AttributeError, "Did you mean 'solve'?"),
    ("Model.solve", lambda: M.tax, AttributeError, 'Write model["tax"].'),
    ("Model.solve", lambda: setitem(M, "tax", 1), TypeError, 'solve({"tax": ...})'),
    ("Model.solve", lambda: M[["tax"]], TypeError, "needs one name"),
    ("Model.parameter", lambda: new(M).parameter("d", 3), TypeError, "missing the argument value="),
    ("Model.parameter", lambda: new(M).parameter("d", value=1, abve=0), TypeError, "'above'?"),
    ("Model.variable", lambda: new(M).variable("v", ["a"]), ValueError, "not a set"),
    ("Model.variable", lambda: new(M).variable("v", positive="no"), TypeError, "True or False"),
    ("Model.equation", lambda: new(M).equation("A", TAX >= 1, TAX), TypeError, "complements="),
    ("Model.equation", lambda: new(M).equation("A", TAX == 1), ValueError, "walras.equal(a, b)"),
    ("Model.require", lambda: new(M).require(2 > 1, ""), TypeError, "comparison of two numbers"),
    ("walras.total", lambda: walras.total(G == "a", G), TypeError, "walras.same"),
    ("Model.set", lambda: M.sets["G"], KeyError, "Did you mean 'g'?"),
    ("Economy.tax", lambda: new(E).tax("t", to="ann", adjusts=True, start=1), TypeError, "value="),
    ("Solvable.settings", lambda: M.settings["taxx"], KeyError, "Did you mean 'tax'?"),
    ("Solvable.results", lambda: M.results["surplu"], KeyError, "Did you mean 'surplus'?"),
    ("walras.Solution", lambda: S.bought, AttributeError, 'Write solution["bought"].'),
    ("walras.Solution", lambda: S["bought", "a"], TypeError, "Labels follow a dot"),
    ("walras.Solution", lambda: list(S), TypeError, "solution.table()"),
    ("walras.Solution", lambda: setitem(S, "tax", 1), TypeError, "solution.changed"),
    ("walras.Solution", lambda: S.settings["tax"], KeyError, "given setting 'tax'"),
    ("Policy.derivation", lambda: POLICY.derivaton, AttributeError, "'derivation'?"),
    ("Index.first", lambda: G.frist, AttributeError, "Did you mean 'first'?"),
    ("Index.last", lambda: G.last + 0.5, ValueError, "whole number"),
    ("Index.position", lambda: math.exp(G.position), TypeError, "sympy.exp"),
    ("walras.ces", lambda: walras.ces({"labour": 40}, 1), TypeError, 'model["labour"]'),
    ("walras.ces", lambda: walras.ces(["a", "b"], 1), TypeError, "{price: benchmark value}"),
    ("walras.total", lambda: walras.total(BOUGHT, ["a", "b"]), TypeError, "a set for over="),
    ("walras.total", lambda: sum(BOUGHT), TypeError, "walras.total(bought, g)"),
    ("walras.total", lambda: BOUGHT.sum(), AttributeError, "walras.total"),
    ("walras.total", lambda: sum(textbook.ramsey(3)["capital"]), TypeError, "total(capital, t)"),
    ("walras.equal", lambda: math.log(1 + TAX), TypeError, "sympy.log"),
    ("walras.equal", lambda: round(TAX, 2), TypeError, "solution[...]"),
    ("walras.equal", lambda: max(2 * TAX, 0), TypeError, "sympy.Max"),
    ("walras.equal", lambda: 1 if TAX > 0 else 0, TypeError, "sympy.Piecewise"),
    ("walras.equal", lambda: 0 < TAX < 1, TypeError, "(0 < x) & (x < 1)"),
    ("walras.solve_mcp", lambda: walras.solve_mcp(lambda a, b: a, [1]), TypeError, "one argument"),
    ("walras.solve_mcp", lambda: walras.solve_mcp(lambda _: "a", [1]), TypeError, "f returned"),
    ("walras.equal", lambda: (1 + TAX) ^ 2, TypeError, "(tax + 1)**(2)"),
    ("walras.equal", lambda: TAX ^ 2, TypeError, "not a power"),
    ("walras.equal", lambda: f"{TAX:.2f}", TypeError, "To get its value"),
    ("walras.Solution", lambda: S - S, TypeError, "after.compare(before)"),
    ("Solvable.settings", lambda: M.settings(), TypeError, "Leave out the brackets"),
    ("walras.les", lambda: walras.les({TAX: ("2", 1)}), TypeError, "within goods="),
    ("walras.grid", lambda: walras.grid({"a": [[1], [1, 2]]}), ValueError, "list of values"),
    ("walras.quadrature", lambda: walras.quadrature({"a": stats.beta}), ValueError, "distribution"),
    ("Claim.check", lambda: tried(lambda each: each.surplus), AttributeError, '["surplus"]'),
    ("Claim.check", lambda: tried(lambda each: each["bought"]), ValueError, "gave a Series"),
    ("Claim.check", lambda: tried(lambda _: None), ValueError, "gave None"),
    ("walras.load", lambda: walras.load("leakage", sam()), TypeError, "but got a matrix"),
    ("walras.load", lambda: walras.load("leakage", 1), TypeError, "a source of data"),
]


@pytest.mark.parametrize("title, slip, kind, words", SLIPS, ids=[each[3] for each in SLIPS])
def test_a_slip_is_named_with_its_remedy(title, slip, kind, words):
    with pytest.raises(walras.InputError, match=re.escape(words)) as caught:
        slip()
    assert isinstance(caught.value, kind)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)  # noqa: S301


def by_names():
    m = walras.Model()
    price = m.variable("price")
    m.equation("Market", price >= 4 / price, complements="price")
    return m.solve()["price"]


def measured_in(price):
    m = new(E)
    m.numeraire(price)
    return m


def swept(points):
    return walras.sweep(M, points, "bought.a", workers=np.int64(1), progress=False)


def saved(results):
    walras.save(results, "saved.csv")
    return walras.read_results("saved.csv")


NAMED = POINTS.set_axis(["low", "high"])
# A call whose meaning is plain, and what it gives. Of each good, 1 - tax is bought.
MEANT = [
    (lambda: M.solve({TAX: 0.3})["bought.a"], 0.7),
    (lambda: M.solve({sympy.Symbol("tax"): np.float32(0.5)})["bought.a"], 0.5),
    (lambda: M.solve(POINTS.iloc[1])["bought.a"], 0.8),
    (lambda: M.solve([("tax", 0.4)], tolerance=None, start={BOUGHT: 2})["bought.a"], 0.6),
    (lambda: M.swap(fix=BOUGHT["a"], free=TAX).solve({BOUGHT["a"]: 0.9})["tax"], 0.1),
    (by_names, 2),
    (lambda: measured_in("apples").solve({"harvest": 50})["apples"], 1),
    (lambda: S[M.demand("surplus", BOUGHT["a"])], 0.25),
    (lambda: M[TAX] is TAX and "tax" in M and TAX in S and "duty" not in M, True),
    (lambda: S[sum(BOUGHT[each] for each in G)] * len(G), 3),
    (
        lambda: S[np.log(1 + TAX) + np.sqrt(TAX) * np.exp(-TAX)],
        math.log(1.25) + math.exp(-0.25) / 2,
    ),
    (lambda: list(map(str, walras.Economy().goods(["x", "y"]))), ["x", "y"]),
    (lambda: len(walras.monte_carlo(SPREAD, 1e1, seed=np.int64(3))), 10),
    (lambda: len(walras.equilibria(M, starts=np.int64(2))), 1),
    (lambda: walras.elasticities(S, "bought.a", TAX)["derivative"][0], -1),
    (lambda: walras.subtotals(S, {TAX: 0}, "bought.a")["tax"].iloc[0], 0.25),
    (lambda: walras.sobol(M, {TAX: SPREAD["tax"]}, "bought.a", 64).iloc[0, 1].round(1), 1),
    (lambda: swept([{"tax": 0.1}, {"tax": 0.2}])["bought.a"].tolist(), [0.9, 0.8]),
    (lambda: swept(NAMED)["bought.a"].to_dict(), {"low": 0.9, "high": 0.8}),
    (lambda: swept(POINTS[1:])["bought.a"].to_dict(), {0: 0.8}),
    (lambda: "high" in saved(swept(NAMED)).to_string(), True),
    (lambda: saved([S, M.solve({"tax": 0})])["scenario 2"].iloc[0], 1),
    (lambda: walras.derive(x - x**2, t, agents=AGENT, constants=None).result == 0, True),
    (lambda: "<b>" in walras.Model("<b>x</b>")._repr_markdown_().replace("\\<", ""), False),
]


@pytest.mark.parametrize("call, expected", MEANT, ids=range(len(MEANT)))
def test_a_plain_meaning_is_taken(call, expected, files):
    assert call() == pytest.approx(expected)


def test_a_condition_counts_as_a_number_and_pythons_own_is_doubted():
    m = walras.Model()
    m.equation("Flag", walras.equal(m.variable("is_high"), m.parameter("rate", value=3) > 2))
    assert m.solve()["is_high"] == pytest.approx(1)
    with pytest.warns(UserWarning, match="False is taken as the number 0"):
        m.define("is_three", value=m["rate"] == 3)


def test_a_huge_variable_is_refused_before_memory_is_taken():
    m = walras.Model()
    sets = [m.set(name, range(1000)) for name in "ijk"]
    for declare in (m.variable, partial(m.parameter, value=0), walras.Economy().good):
        with pytest.raises(walras.InputError, match="1,000,000,000 elements"):
            declare("x", *sets)


def test_probing_and_copying_go_on_as_before():
    for each in (M, S, G, TAX, POLICY, PATH, AGENT, U, walras, textbook):
        assert not hasattr(each, "shape") and getattr(each, "__array__", None) is None
    for each in (M, S, G, TAX, AGENT):
        assert type(pickle.loads(pickle.dumps(each))) is type(copy.copy(each))  # noqa: S301
    assert not isinstance(TAX, Iterable) and M.settings.get("duty") is None
    assert list(pd.DataFrame({TAX: [1], "solution": [S]})) == [TAX, "solution"]
    assert sympy.Tuple(G, TAX).free_symbols == set(sympy.flatten([G, [TAX]]))
    assert x ^ y == sympy.Xor(x, y)
    for foreign in (lambda: float(x), lambda: bool(x > 1), lambda: np.log(x), lambda: (x + 1) ^ 2):
        with pytest.raises(TypeError) as caught:
            foreign()
        assert not isinstance(caught.value, walras.WalrasError)


def test_a_bug_or_a_users_own_error_is_not_hidden():
    @explains_attributes("thing")
    class Thing:
        @property
        def size(self):
            return None.size

        @checks_arguments()
        def grow(self, by: int):
            return by + ""

    for call, kind in (
        (lambda: Thing().size, AttributeError),
        (lambda: Thing().grow(1), TypeError),
        (lambda: walras.solve_mcp(lambda v: v + None, [1]), TypeError),
        (lambda: walras.Claim(M, lambda _: {}["a"]).check(1, progress=False), KeyError),
    ):
        with pytest.raises(kind) as caught:
            call()
        assert not isinstance(caught.value, walras.WalrasError)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_far_solve_leaks_no_overflow():
    assert textbook.krugman().solve({"size.abroad": 1000}).residual < 1e-9
