"""Sets of valid pairs, against the same models written over the whole product."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
import sympy
from pytest import approx
from scipy.optimize import linprog

import walras
from walras import InputError, ces, equal, total
from walras.common.errors import WalrasWarning
from walras.numerics.equilibrium.together import changed_together
from walras.numerics.language.expressions import free_indices
from walras.toolkit.explorers.behind import behind

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
ROUTES = pd.DataFrame(
    [("b", "y", 1.0), ("a", "x", 2.0), ("a", "y", 4.0), ("b", "z", 3.0), ("c", "z", 1.5)],
    columns=["plant", "market", "cost"],
)


def transport():
    m = walras.Model()
    i, j = m.set("i", ["a", "b", "c"], "plant"), m.set("j", ["x", "y", "z"], "market")
    route = m.set("route", ROUTES, within=(i, j))
    cost = m.parameter("cost", route, value=ROUTES)
    supply, demand = m.parameter("supply", i, value=[9, 4, 2]), m.parameter("demand", j, value=3)
    ship, rent, price = m.variable("ship", route), m.variable("rent", i), m.variable("price", j)
    m.equation("Zero profit", rent + cost >= price, complements=ship)
    m.equation("Supply", supply >= total(ship[i, j], j), complements=rent)
    m.equation("Demand", total(ship, i) >= demand, complements=price)
    m.define("bill", value=total(cost * ship, route))
    return m, i, j, route


def test_transport_agrees_with_a_linear_program():
    m, *_ = transport()
    uses = [ROUTES["plant"] == x for x in "abc"] + [-1 * (ROUTES["market"] == x) for x in "xyz"]
    best = linprog(ROUTES["cost"], np.array(uses, float), [9, 4, 2, -3.5, -3.5, -3.5])
    solution = m.solve({"demand": 3.5})
    assert solution.array("ship") == approx(best.x) and solution["bill"] == approx(best.fun)
    assert solution.derivative("demand.z")["bill"] == approx(solution["price.z"])
    assert solution.derivative("cost.b")["bill"] == approx(solution["ship.b"].sum())


def test_results_are_labelled_by_the_members():
    m, i, j, _ = transport()
    solution, ship = m.solve(), m["ship"]
    assert solution[ship].index.names == ["plant", "market"]
    assert solution[ship]["c", "z"] == solution["ship.c.z"] == solution[ship["c", "z"]] == approx(2)
    assert solution["ship.*.z"].to_dict() == approx({"b": 1, "c": 2})
    assert solution[ship["b", j]].to_dict() == approx({"x": 0, "y": 3, "z": 1})
    assert solution.elements(ship * m["price"])["c", "z"] == approx(2 * solution["price.z"])
    assert solution.figures()["ship"]["b"] == approx({"y": 3, "z": 1})
    assert solution.table("ship").shape == (5, 1)
    assert solution[ship / total(ship, i)]["c", "z"] == approx(2 / 3)
    assert solution.slack("Zero profit")["a", "y"] > 0
    assert m.solve({"demand": 2}).compare(solution).loc["ship.a.x", "after"] == approx(2)
    assert "Zero profit" in behind(solution, "ship.b.z") and "Demand" in behind(solution, "price.z")


@pytest.mark.parametrize(
    "setting",
    [
        {"cost.b.y": 7, "cost.b.z": 7},
        {"cost.b": 7},
        {"cost.b": {"y": 7, "z": 7}},
        {"cost": {("b", "y"): 7, "b.z": 7}},
        {"cost": {"b": {"y": 7, "z": 7}}},
        {"cost": ROUTES[ROUTES["plant"] == "b"].assign(cost=7)[["cost", "market", "plant"]]},
        {"cost": pd.Series({"b": 7})},
        {"cost": pd.Series({"b.y": 7, "b.z": 7})},
        {"cost": pd.DataFrame({"x": [0], "y": [7], "z": [7]}, index=["b"])},
    ],
)
def test_the_ways_to_set_some_pairs(setting):
    assert transport()[0].solve(setting).array("cost").tolist() == [7, 2, 4, 7, 1.5]


def twins(seed):
    """Each name over some tuples, and again over the whole product with 0 for the rest."""
    random, m = np.random.default_rng(seed), walras.Model()
    i = m.set("i", ["a", "b", "c", "d"])
    j, k, t = i.alias("j"), i.alias("k"), m.set("t", range(3))
    sparse, dense = {}, {}
    for name, members in {"x": (i, j), "y": (i, j), "z": (i, j, t)}.items():
        every = list(product(*(each.labels for each in members)))
        listed = [every[n] for n in random.permutation(len(every))[: len(every) // 2]]
        values = dict(zip(listed, random.uniform(1, 2, len(listed)), strict=True))
        over = m.set(f"valid_{name}", listed, within=members)
        for names, stem, indices in ((sparse, name, [over]), (dense, f"{name}_all", members)):
            given = m.parameter(f"{stem}0", *indices, value=values, missing=0)
            names[name] = m.variable(stem, *indices)
            m.equation(stem, equal(names[name], given), complements=names[name])
    p = m.parameter("p", i, value=random.uniform(1, 2, 4))
    return m, sparse, dense, (i, j, k, t, p)


def formulas(m, x, y, z, i, j, k, t, p):
    bloc, nest = j.subset("bloc", ["b", "c"]), ces({p: x}, 1.5 + j.position, over=i)
    yield total(x * p[j], j)
    yield total(x + y, i)
    yield total((1 + y) * x, i, j)
    yield total(x - x[j, i], j)
    yield total(x[i, bloc], bloc)
    yield total(x * p, j, where=bloc)
    yield total(x, j, where=y > 1.5)
    yield total(x * y[j, k] * p[k], j, k)
    yield total(x * x / (1 + total(x, j)), i)
    yield total(x[i, i], i)
    yield total(z * (1 + x), j)
    yield total(total(z, t) * p[j], j)
    yield total(total(z, t) * x, i)
    yield total(z[i, j, t + 1] * p, i, j)
    yield total(z["a", j, t], j)
    yield nest
    yield total(x * (nest / p) ** 2, j)
    yield total(p[j] * m.demand(nest, p), j)
    yield total(p[j] * m.demand(ces({nest: 1, p[j]: 2}, 0.5), p), j)
    yield total(m.demand(ces({p * (1 + p): x}, 2, over=i), p * (1 + p)), j)
    yield total(m.demand(ces({p * (1 + y): x}, 2, over=i), p * (1 + y)), j)
    yield ces({p: z}, 2, over=(i, t))
    yield ces({p: x}, 3, over=i, varieties=1 + p)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_sums_nests_and_demands_agree_with_the_whole_product(seed):
    m, sparse, dense, indices = twins(seed)
    solution = m.solve()
    slopes = solution.derivative({"p": 1, "x0": solution.array("x0"), "x_all0": solution["x_all0"]})
    both = (formulas(m, *names.values(), *indices) for names in (sparse, dense))
    for ours, theirs in zip(*both, strict=True):
        over = free_indices(theirs)
        for read in (solution, slopes):
            assert read.over(ours, over) == approx(read.over(theirs, over), abs=1e-12), theirs


def armington(size, sparse, *, blocks=False, links=3):
    """Each region owns a good, and buys from a few others under a tariff."""
    m = walras.Economy() if blocks else walras.Model()
    r = m.set("r", range(size), "region")
    s, random = r.alias("s"), np.random.default_rng(0)
    sizes = random.uniform(1, 2, links)
    flows = {(n, (n + step) % size): sizes[step] for n in range(size) for step in range(links)}
    over = [m.set("link", list(flows), within=(s, r))] if sparse else [s, r]
    flow = m.data("flow", *over, value=flows, missing=0)
    sigma = m.parameter("sigma", r, value=random.uniform(2, 4, size))
    owned = m.parameter("owned", r, value=sizes.sum())
    if blocks:
        p, tariff = m.good("p", r), m.tax("tariff", *over, to="home")
        demand = ces({p[s] * (1 + tariff): flow}, sigma, over=s)
        m.consumer("home", r, endowment={p: owned}, demand=demand)
    else:
        p, income = m.variable("p", r), m.variable("income", r, start=owned)
        tariff = m.parameter("tariff", *over, value=0)
        paid = m.define("paid", *over, value=p[s] * (1 + tariff))
        living = m.define("living", r, value=ces({paid: flow}, sigma, over=s))
        bought = m.define("bought", *over, value=income / living * m.demand(living, paid))
        m.equation("Market", owned[s] >= total(bought, r), complements=p[s])
        earned = p * owned + total(tariff * p[s] * bought, s)
        m.equation("Income", equal(income, earned), complements=income)
        trade = [(owned, p), (-bought, p[s])]
        m.welfare(income / living, living, trade=trade, wedges={"Duty": (tariff * p[s], bought)})
    m.numeraire(p[r.first])
    return m


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [False, True])
def test_trade_and_its_policy_agree_with_the_whole_product(blocks):
    found, shock = [], {"tariff.4": 0.2, "owned.2": 5}
    for m in (armington(5, sparse, blocks=blocks) for sparse in (True, False)):
        solution, policy = m.solve(shock), walras.policy(m, "tariff.0", of="1")
        members = changed_together(
            solution, [{"tariff.0": n / 20, "tariff.0.1": 0} for n in range(6)]
        )
        assert sum(type(each).__name__ == "Member" for each in members) > 3
        found.append(
            [
                solution.array("p"),
                policy.terms(solution).to_numpy(),
                walras.policy(m, "tariff.0.1", of="1").optimum(solution)["tariff.0.1"],
                policy.values(solution, "tariff.0", [policy.derivation.result]),
                walras.equivalent_variation(m.solve(), {"tariff": 0.1}).to_numpy(),
                np.array([each.derivative("owned.1").array("p") for each in members]),
            ]
        )
    for ours, theirs in zip(*found, strict=True):
        assert ours == approx(theirs, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [False, True])
def test_nothing_runs_over_the_product(blocks):
    m = armington(300, True, blocks=blocks)
    solution = m.solve({"tariff.*.1": 0.2})
    walras.policy(m, "tariff.*.1", of="1").terms(solution)
    assert max(map(m.system.tape.size, m.system.tape.nodes)) == 900


@pytest.mark.slow
def test_a_sector_for_each_pair():
    m = walras.Economy(balanced=False)
    i, j = m.set("i", ["a", "b", "c"], "plant"), m.set("j", ["x", "y", "z"], "market")
    route, made, sold = m.set("route", ROUTES, within=(i, j)), m.good("made", i), m.good("sold", j)
    m.sector("ship", route, inputs={made: m.data("cost", route, value=ROUTES)}, outputs={sold: 1})
    m.consumer("all", endowment={made: 6}, demand=ces({sold: 1}, 1, over=j))
    m.numeraire(made["a"])
    solution = m.solve()
    assert solution["sold.x"] == approx(2) and solution["ship.a.x"] == approx(3)
    assert solution["ship.c.z"] == approx(4) and solution["ship.a.y"] == 0
    with pytest.raises(InputError, match="a set of pairs"):
        walras.diagram(solution, "flows")


def test_a_model_over_pairs_prints_as_it_was_written_and_pickles():
    m, *_ = transport()
    text, latex = str(m), m.latex()
    assert "supply[i] >= total(ship[i, j], j, where=route)" in text
    assert "cost[i, j] + rent[i] >= price[j]   ⊥ ship[i, j] >= 0   where (i, j) in route" in text
    assert r"\sum_{j :\, (i,j) \in \text{route}} \text{ship}_{i,j}" in latex
    market = "owned[r] >= total(home_buys_p[r, r'], r', where=link)"
    assert market in str(armington(3, True, blocks=True))
    assert pickle.loads(pickle.dumps(m)).solve()["bill"] == approx(15)  # noqa: S301


@pytest.mark.slow
def test_a_sweep_with_workers_and_a_checkpoint(tmp_path):
    m, *_ = transport()
    points, of = walras.grid({"cost.b": np.linspace(1, 2, 5)}), {"sales": m["ship"] * m["price"]}
    options = {"of": of, "workers": 2, "checkpoint": tmp_path / "sweep.jsonl", "progress": False}
    last = m.solve({"cost.b": 2})
    for _ in range(2):
        found = walras.sweep(m, points, **options)["sales.c.z"].iloc[-1]
        assert found == approx(last["ship.c.z"] * last["price.z"])


def test_a_set_from_a_condition_a_subset_and_an_unpaired_equation():
    m, i, j, route = transport()
    cheap, extra = m.set("cheap", m["cost"] < 2, within=route), m.variable("extra", route)
    assert cheap.labels == ("b.y", "c.z")
    m.equation("Cheap", equal(extra[cheap], m["price"]))
    m.equation("Dear", equal(extra, -m["supply"]), where=~cheap)
    assert m.solve().array(extra) == approx(
        [1 + m.solve()["rent.b"], -9, -9, -4, m.solve()["price.z"]]
    )
    everywhere = m.define("everywhere", i, j, value=sympy.exp(m["cost"]))
    assert m.solve()[total(everywhere, i, j, where=cheap)] == approx(np.exp([1, 1.5]).sum())
    with pytest.warns(WalrasWarning, match="takes only the pairs in route"):
        total((1 + m["cost"]) * everywhere, j)


def test_mistakes_are_named():
    m, i, j, route = transport()
    huge = m.set("huge", range(10_000))
    for wrong, words in [
        (lambda: m.set("p", [("a", "x"), ("a", "x")], within=(i, j)), "'a.x' twice"),
        (lambda: m.set("p", [("a", "q")], within=(i, j)), "Unknown market 'q'"),
        (lambda: m.set("p", ["a"], within=(i, j)), "a label for each of i, j"),
        (lambda: m.set("p", 3, within=(i, j)), "a list of labels"),
        (lambda: m.set("p", [], within=(i, j)), "is empty"),
        (lambda: m.set("p", ROUTES[["plant"]], within=(i, j)), "a column of labels"),
        (lambda: m.set("p", ROUTES, within=(i, i)), "twice"),
        (lambda: m.set("p", ROUTES, within=("i", "j")), "not a set"),
        (lambda: m.set("p", [("c", "x")], within=route), "not within route"),
        (lambda: m.data("d", route, value=ROUTES.replace("x", "z")), "'a.z', which is not in"),
        (lambda: m.data("d", route, value=pd.concat([ROUTES] * 2)), "'a.x' twice"),
        (lambda: m.data("d", route, value=ROUTES[1:]), "'d.b.y' is missing"),
        (lambda: m.data("d", route, value={"a": 1}), "a label for each of i, j"),
        (lambda: m.data("d", huge, huge.alias("too"), value=0), "within="),
        (lambda: m.solve({"cost.c.x": 1}), "Unknown route 'c.x'"),
        (lambda: m["ship"]["c", "x"], "Unknown route 'c.x'"),
        (lambda: m["ship"][i], "takes 2 subscripts"),
        (lambda: m["ship"][route + 1], "Shift a member"),
        (lambda: m.define("d", i, value=m["ship"]), "left over"),
    ]:
        with pytest.raises(InputError, match=words):
            wrong()
