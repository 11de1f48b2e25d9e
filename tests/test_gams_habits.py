"""Conditions, sets and tables as a modeller who comes from GAMS writes them."""

import numpy as np
import pandas as pd
import pytest
import sympy
from pytest import approx

import walras
from walras import InputError, equal, same, total
from walras.common.errors import WalrasWarning

pytestmark = pytest.mark.filterwarnings("error::walras.common.errors.WalrasWarning")
FLOWS = pd.DataFrame([("a", "u", 1.0), ("a", "v", 2), ("c", "u", 3)], columns=["i", "j", "flow"])


def model():
    m = walras.Model()
    i, j = m.set("i", list("abc")), m.set("j", list("uv"))
    m.equation("One", equal(m.variable("one"), 1))
    return m, i, j


def test_a_number_in_a_condition_is_true_and_no_weight():
    m, i, _ = model()
    a, b = m.data("a", i, value=[2, 0, -3]), m.data("b", i, value=[5, 7, 0])
    x = m.variable("x", i, where=~a)
    m.equation("X", equal(x, 4), complements=x)
    solution = m.solve()
    assert solution.array(x) == approx([0, 4, 0])
    for where, holds in [(~a, [0, 1, 0]), (a & b, [1, 0, 0]), (a | b, [1, 1, 1]), (a, [1, 0, 1])]:
        assert solution[total(1, i, where=where)] == sum(holds)
        assert solution[sympy.Piecewise((1, where), (0, True))].tolist() == holds


@pytest.mark.slow
def test_formulas_and_proofs_read_such_conditions_alike():
    m, i, _ = model()
    a, w, x = (
        m.parameter("a", value=1, above=0),
        m.data("w", i, value=[2, 0, 3]),
        m.variable("x", i),
    )
    level = a * (i.position % 2) + sympy.Piecewise((a, w), (0, True)) + total(a, i, where=~w)
    m.equation("X", equal(x, level), complements=x)
    claim = walras.Claim(m, equal(walras.slope(x["c"], "a"), 2), ranges={"a": (1, 2)})
    assert claim.check(2, progress=False).status == "proved"
    assert "Result" in str(walras.hat_algebra(m, of="x.c", by="a"))


def test_remainders_and_rounding_are_exact():
    m, _, _ = model()
    place, n = m.set("t", range(100)).position, np.arange(100)
    solution = m.solve()
    assert solution[place % 49].tolist() == (n % 49).tolist()
    assert solution[place // 49].tolist() == (n // 49).tolist()
    assert solution[sympy.ceiling(place / 49)].tolist() == (-(-n // 49)).tolist()


def test_data_take_a_condition():
    m, i, _ = model()
    a = m.data("a", i, value=[2, 0, 4])
    m.data("b", i, value=1 / a, where=a)
    m.parameter("c", i, value={"a": 5}, where=i.subset("few", ["a"]))
    m.data("d", i, value=a, where=a > 3, missing=1)
    solution = m.solve()
    assert [solution[x].tolist() for x in "bcd"] == [[0.5, 0, 0.25], [5, 0, 0], [1, 1, 4]]


@pytest.mark.parametrize(
    "pairs",
    [
        {"a": ["u", "v"], "c": "u"},
        {"a": {"u": 1, "v": 2}, "c": {"u": 3}},
        {("a", "u"): 1, ("a", "v"): 2, ("c", "u"): 3},
        pd.Series(list("uvu"), list("aac")),
        FLOWS.pivot(index="i", columns="j", values="flow"),
        FLOWS.pivot(index="j", columns="i", values="flow").fillna(0),
        FLOWS.set_index(["i", "j"])["flow"].unstack(fill_value=0).stack() > 0,
    ],
)
def test_pairs_come_as_maps_wide_tables_and_masks(pairs):
    m, i, j = model()
    assert sorted(m.set("net", pairs, within=(i, j))) == ["a.u", "a.v", "c.u"]


def test_a_set_with_subscripts_tests_membership():
    m, i, _ = model()
    s, late = i.alias("s"), i.subset("late", ["b", "c"])
    link = m.set("link", [("a", "b"), ("a", "c"), ("c", "a")], within=(i, s))
    w, x = m.data("w", i, value=[1, 10, 100]), m.variable("x", i)
    m.equation("In", equal(x, total(w[s], s, where=link[s, i])), complements=x, where=late[i + 1])
    m.equation("Rest", equal(x, 7 * link["a", i]), complements=x, where=~late[i + 1])
    solution = m.solve()
    assert solution.array(x) == approx([100, 1, 7])
    assert solution[total(w[s], s, where=link & ~link[s, i])].tolist() == [10, 0, 0]
    assert solution[w * late[i]].tolist() == [0, 10, 100]
    assert (link["a", "b"], link["b", "a"]) == (1, 0)
    assert "i + 1 in late" in str(m)
    for key, words in [(i, "takes the subscripts"), (("z", i), "Unknown i 'z'")]:
        with pytest.raises(InputError, match=words):
            link[key]


def test_pairs_without_members_and_conditions_without_a_set_are_noticed():
    m, i, j = model()
    for n, pairs in enumerate([FLOWS, [("a", "u")]]):
        with pytest.warns(WalrasWarning, match="within="):
            m.set(f"s{n}", pairs)
    for wrong, words in [
        (lambda: i.subset("late", i.position > 0), "within=i"),
        (lambda: ~i.last, "~same"),
        (lambda: m.data("d", i, j, value=FLOWS.to_numpy().tolist()), r"DataFrame\(rows\)"),
        (lambda: m.variable("x", i, j, start=FLOWS), "missing="),
        (lambda: m.variable("x", i, upper=[1, np.nan, 2]), "upper bound of 'x.b'"),
    ]:
        with pytest.raises(InputError, match=words):
            wrong()


def test_keys_may_have_dots_and_years_a_decimal_point():
    m, i, j = model()
    t = m.set("t", [2020, 2021], "year")
    m.data("a", i, j, value={"c.v": 2}, missing=0)
    m.data("b", t, value=pd.DataFrame({"year": [2021.0, 2020.0], "b": [3, 4]}))
    solution = m.solve()
    assert (solution["a.c.v"], solution["b"].tolist()) == (2, [4, 3])


def test_only_some_elements_have_an_upper_bound():
    m, i, j = model()
    price, x = m.parameter("price", value=2.5), m.variable("x", i, j, upper=FLOWS)
    m.equation("Supply", x >= price, complements=x)
    solution = m.solve()
    assert solution.array(x).ravel() == approx([1, 2, 2.5, 2.5, 2.5, 2.5])
    assert solution.derivative("price")["x"].tolist() == approx([0, 0, 1, 1, 1, 1])


def test_conditions_print_as_in_a_paper():
    m, i, _ = model()
    x = m.variable("x", i)
    m.equation("Last", equal(x, 1), complements=x, where=same(i, i.last))
    m.equation("Rest", equal(x, 2), complements=x, where=~same(i, i.last))
    for line in ("where i = c", "where i != c"):
        assert line in str(m)
    assert r"i \neq \text{c}" in m.latex()


ROWS = pd.DataFrame([(1, "a", 0), (3, "a", 1), (2, "b", 0.5)], columns=["year", "i", "value"])


@pytest.mark.parametrize(
    "given",
    [
        ROWS,
        ROWS.set_index(["i", "year"])["value"],
        ROWS.pivot(index="year", columns="i", values="value").reset_index(),
        {"a": {1: 0, 3: 1}, "b": {2: 0.5}},
    ],
)
def test_each_element_may_have_its_own_schedule(given):
    m, i, _ = model()
    m.parameter("tax", i, value=7)
    path = walras.project(m, 5, schedule={"tax": given})
    assert path["tax"].T.to_numpy().tolist() == [[7, 0, 0.5, 1, 1], [7, 7, 0.5, 0.5, 0.5], [7] * 5]
    grown = walras.project(m, 4, growth={"tax": given})
    assert grown["3"].array("tax") == approx([10.5, 10.5, 7])


def test_a_long_table_of_growth_rates_has_no_periods():
    m, i, _ = model()
    m.parameter("people", i, value=1)
    rates = pd.DataFrame({"i": ["c", "a"], "rate": [0.5, 0.1]})
    assert walras.project(m, 3, growth={"people": rates})[2].array("people") == approx(
        [1.21, 1, 2.25]
    )
