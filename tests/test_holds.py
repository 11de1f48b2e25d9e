"""Fixing or bounding a variable for one solve, and reading an equation's slack."""

import pickle

import numpy as np
import pytest

import walras
from walras import InputError, equal


def markets(**bounds):
    """Supply is price - cost, and demand is size - price."""
    m = walras.Model("Markets")
    g = m.set("g", ["tea", "rice"], "good")
    cost, size = m.parameter("cost", g, value=[2, 4]), m.parameter("size", value=10)
    price, sold = m.variable("price", g), m.variable("sold", g, **bounds)
    m.equation("Profit", cost + sold >= price, complements=sold)
    m.equation("Market", sold >= size - price, complements=price)
    return m


M = markets()


def test_a_bound_lasts_for_one_solve_and_leaves_its_rent_as_slack():
    capped = M.solve({"upper:sold.tea": 1})
    assert capped["price"].to_dict() == pytest.approx({"tea": 9, "rice": 7})
    assert capped.slack("Profit").to_dict() == pytest.approx({"tea": -6, "rice": 0})
    assert capped.slack("Market.tea") == 0 and capped.slack()["Profit.tea"] == pytest.approx(-6)
    assert M.solve()["sold.tea"] == pytest.approx(4)
    floor = M.solve({"lower:price": {"rice": 9}})
    assert floor.slack("Market").to_dict() == pytest.approx({"tea": 0, "rice": 4})


def test_a_hold_is_the_same_as_a_declared_one():
    random = np.random.default_rng(0)
    for _ in range(5):
        lower, upper, size = random.uniform(0, 3, 2), random.uniform(3, 5, 2), random.uniform(3, 16)
        held = M.solve({"lower:sold": lower, "upper:sold": upper, "size": size})
        declared = markets(lower=lower, upper=upper).solve({"size": size})
        assert held.array("price") == pytest.approx(declared.array("price"))
        slopes = (each.derivative("size").array("price") for each in (held, declared))
        assert next(slopes) == pytest.approx(next(slopes))


def test_a_hold_replaces_a_declared_bound_and_its_slope():
    m = walras.Model()
    limit = m.parameter("limit", value=2)
    made = m.variable("made", lower=-np.inf, upper=limit)
    m.equation("It pays", made <= 10, complements=made)
    assert m.solve().derivative("limit")["made"] == pytest.approx(1)
    wider = m.solve({"upper:made": 5, "lower:made": 1})
    assert (wider["made"], wider.derivative("limit")["made"]) == pytest.approx((5, 0))


@pytest.mark.parametrize("key", ["fix:sold.tea", "upper:sold.tea"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_hold_survives(key, ending, tmp_path):
    held = M.solve({key: 1})
    assert held.changed({"size": 12})["price"].tolist() == pytest.approx([11, 8])
    assert held.changed({key: None})["sold.tea"] == pytest.approx(4)
    assert held.derivative("size")["price"].tolist() == pytest.approx([1, 0.5])
    assert held.derivative(key)["price"].tolist() == pytest.approx([-1, 0])
    assert held.derivative(key)[walras.slope(M["price.tea"] ** 2, "size")] == pytest.approx(-2)
    assert pickle.loads(pickle.dumps(held))["sold.tea"] == pytest.approx(1)  # noqa: S301
    walras.save(held, tmp_path / f"held.{ending}")
    settings = walras.read_results(tmp_path / f"held.{ending}").attrs["settings"]
    assert M.solve(settings)["price.tea"] == pytest.approx(9)


def test_a_sweep_over_a_bound_or_under_one():
    levels = [1, 2, 3, 5, 6]
    table = walras.sweep(M, walras.grid({"upper:sold.tea": levels}), "sold.tea", progress=False)
    assert table["sold.tea"].tolist() == pytest.approx([1, 2, 3, 4, 4])
    points, under = walras.grid({"size": [4, 6, 8, 10, 12]}), {"upper:sold": 2}
    table = walras.sweep(M, points, "sold.tea", settings=under, progress=False)
    assert table["sold.tea"].tolist() == pytest.approx([1, 2, 2, 2, 2])


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("positive", [False, True])
def test_an_equality_has_no_direction(way, positive):
    m = walras.Model()
    price = m.variable("price", positive=positive)
    m.equation("Market", equal(*[price, 16 / price][::way]), complements=price)
    holds = [{"lower:price": 5}, {"lower:price": 1}, {"upper:price": 3}, {"upper:price": 9}]
    assert [m.solve(each)["price"] for each in holds] == pytest.approx([5, 4, 3, 4])
    assert m.solve(holds[0]).derivative("lower:price")["price"] == pytest.approx(1)


def test_a_claim_is_not_proved_from_an_equation_that_gives_way():
    m = walras.Model()
    size, price = m.parameter("size", value=4), m.variable("price")
    m.equation("Market", equal(price, size), complements=price)
    claim = walras.Claim(m, price >= size, ranges={"size": (1, 9)}, settings={"upper:price": 3})
    assert claim.check(20, progress=False).status == "false"


@pytest.mark.slow
def test_a_minimum_wage_is_the_closure_with_unemployment():
    model, shock = walras.load("country", "KHM"), {"import_price": 1.1}
    floor = model.solve({**shock, "lower:wage.labour": 1})
    rigid = model.solve({**shock, "labour": "unemployment"})
    assert floor["gdp_pct"] == pytest.approx(rigid["gdp_pct"])
    idle = floor.slack("Factor market.labour") / floor["hired0.labour"]
    assert 0 < idle == pytest.approx(1 - rigid["employment.labour"])
    with pytest.raises(InputError, match="no equation would give way"):
        model.solve({"fix:investment": 1})


def test_slack_leaves_out_what_the_model_does():
    m = markets(where=[1, 0])
    assert m.solve().slack("Profit").to_dict() == {"tea": 0}
    assert m.solve({"lower:sold": 5})["sold"].tolist() == pytest.approx([5, 0])


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: M.solve({"price": 1}), '"fix:price"'),
        (lambda: M.solve({"fix:prize": 1}), "Did you mean 'price'"),
        (lambda: M.solve({"uper:price": 1}), "Did you mean 'upper'"),
        (lambda: M.solve({"fix:size": 1}), "not a variable"),
        (lambda: M.solve({"lower:sold": 2, "upper:sold": 1}), "above its upper"),
        (lambda: M.solve({"upper:sold": -1}), "below 0"),
        (lambda: M.solve({"fix:sold": 2, "upper:sold": 1}), "outside its bounds"),
        (lambda: M.solve().derivative("upper:sold"), "Set it first"),
        (lambda: walras.maximise(M.solve(), "price.tea", "upper:sold"), "for one solve"),
        (lambda: walras.equivalent(M, {"fix:sold": 1}, {"size": 3}), "for one solve"),
        (lambda: M.solve().slack("Markets"), "Did you mean 'Market'"),
        (lambda: M.solve().slack(M["price"]), "named by text"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(InputError, match=words):
        mistake()
