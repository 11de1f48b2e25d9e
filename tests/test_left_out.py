"""Elements that where= leaves out count for nothing, unless they are given a start."""

import numpy as np
import pytest
import sympy

import walras
from walras import InputError, ces, equal, total
from walras.common.errors import WalrasWarning

pytestmark = pytest.mark.filterwarnings("error")


def built(labels="ab", **details):
    """x is 5 for a, 3 for c, and left out for b."""
    m = walras.Model()
    j = m.set("j", list(labels))
    ok = m.parameter("ok", j, value={each: float(each != "b") for each in labels})
    level = m.parameter("level", j, value={each: 5 if each == "a" else 3 for each in labels})
    x = m.variable("x", j, **{"where": ok > 0, **details})
    m.equation("Level", equal(x, level), complements=x)
    return m, j, x, ok


@pytest.mark.parametrize("details", [{}, {"positive": True}, {"where": [1, 0]}, {"start": None}])
def test_a_sum_counts_only_what_is_there(details):
    m, j, x, _ = built(**details)
    m.define("sum", value=total(x, j), result=True)
    solution = m.solve()
    assert solution.figures() == {"sum": pytest.approx(5)}
    assert solution["x"].tolist() == pytest.approx([5, 0])
    assert "else 0" in str(m)


@pytest.mark.parametrize("start", [1, 3])
def test_a_start_holds_the_element(start):
    m, j, x, _ = built(start=start)
    assert m.solve()[total(x, j)] == pytest.approx(5 + start)


@pytest.mark.parametrize(
    "term",
    [
        lambda m, j, x, ok: total(m["level"] * x, j),
        lambda m, j, x, ok: total(1 / x + x**-0.5 + x**2, j),
        lambda m, j, x, ok: sympy.exp(total(sympy.log(x), j)),
        lambda m, j, x, ok: total(x * sympy.log(x / m["level"] + x), j),
        lambda m, j, x, ok: total(ok * m["level"] / x, j),
        lambda m, j, x, ok: total(1 / m.define("taxed", j, value=1.2 * x), j),
        lambda m, j, x, ok: total(x / x[(k := j.alias("k"))], j, k),
        lambda m, j, x, ok: ces({x: ok}, 0.5, over=j) + ces({x: ok}, 1, over=j),
        lambda m, j, x, ok: total(m.demand(ces({x: ok}, 3, over=j), x), j),
    ],
)
def test_leaving_an_element_out_is_like_not_having_it(term):
    def figures(labels):
        m, *rest = built(labels)
        y = m.variable("y")
        m.equation("Term", equal(y, term(m, *rest)), complements=y)
        solution = m.solve()
        hats = walras.hat_algebra(solution, "y", "level.a").values
        return [solution["y"], solution.derivative("level.a")["y"], *hats]

    assert figures("abc") == pytest.approx(figures("ac"))


def test_a_ratio_can_be_read_and_a_setting_can_empty_an_element():
    m, j, x, _ = built("abc")
    assert m.solve().array(m["level"] / x) == pytest.approx([1, 0, 1])
    assert m.solve({"ok.c": 0})[total(1 / x, j)] == pytest.approx(0.2)
    assert m.solve({"ok.b": 1})[total(x, j)] == pytest.approx(11)


def test_a_nest_cannot_buy_what_has_no_price():
    m, j, x, _ = built()
    m.define("cost", value=ces({x: 2}, 0.5, over=j))
    with pytest.raises(InputError, match=r"\(j b\) has 2 of an input whose price"):
        m.solve()


def test_setting_a_family_does_not_bring_an_element_back():
    m, j, x, _ = built(fixable=True)
    m.equation("Sum", equal(m.variable("y"), total(x, j)))
    with pytest.warns(WalrasWarning, match=r"\(j b\) is set, but where= leaves it out"):
        assert m.solve({"x": 2})["y"] == pytest.approx(2)


def test_a_model_that_was_calibrated_with_them_at_one_is_told():
    m = walras.Model()
    rate, price = m.variable("rate", where=False), m.variable("price", start=4)
    m.equation("Parity", equal(price, 4 * rate), complements=price)
    with pytest.warns(WalrasWarning, match="declare the variable with start=1"):
        m.solve()


def test_an_empty_sector_and_its_good_add_nothing():
    def figures(flows):
        m = walras.Economy(balanced=False)
        g = m.set("g", range(len(flows)))
        p, w, made = m.good("p", g), m.good("w"), m.data("made", g, value=flows)
        y = m.sector("y", g, outputs={p: made}, inputs={w * (1 + m.tax("t", g, to="h")): made})
        m.consumer("h", endowment={w: 10}, demand=ces({p: made}, 2, over=g))
        m.numeraire(total(p, g))
        solution = m.solve({"t.0": 0.5})
        return np.array([solution[key] for key in (total(y, g), total(w / p, g), "w", "h_utility")])

    assert figures([4, 6, 0]) == pytest.approx(figures([4, 6]))
