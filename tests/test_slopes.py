"""`slope` wherever a result is read, in a market whose slopes have closed forms."""

import numpy as np
import pytest
import sympy

import walras
from walras import InputError, equal, slope


def market():
    """Sales are exp(-eta tax), so revenue has the slope (1 - eta tax) × sales."""
    m = walras.Model("Two markets")
    g = m.set("g", ["ale", "gin"])
    eta = m.data("eta", g, value=[2, 4])
    tax, sales = m.parameter("tax", value=0.1, span=(0, 2)), m.variable("sales", g, positive=True)
    m.equation("Demand", equal(sympy.log(sales), -eta * tax))
    m.define("marginal", g, value=slope(tax * sales, tax), result=True)
    return m


def marginal(tax, eta=(2, 4)):
    return (1 - np.array(eta) * tax) * np.exp(-np.array(eta) * tax)


def test_a_slope_is_a_result():
    solution = market().solve({"tax": 0.3})
    assert solution.array("marginal") == pytest.approx(marginal(0.3))
    assert solution.table().loc["marginal.gin", "value"] == pytest.approx(marginal(0.3, 4))


def test_a_slope_is_a_target():
    m = market()
    top = walras.target(m.solve(), slope(m["tax"] * m["sales.ale"], "tax"), 0, m["tax"])
    assert top["tax"] == pytest.approx(1 / 2)
    assert walras.target(m.solve(), "marginal.gin", 0, "tax")["tax"] == pytest.approx(1 / 4)


def test_a_slope_has_a_derivative_and_a_maximum():
    m = market()
    bend = m.solve().derivative("tax")["marginal.ale"]
    assert bend == pytest.approx(-2 * (2 - 0.2) * np.exp(-0.2), rel=1e-7)
    assert walras.maximise(m.solve(), -m["marginal.ale"], "tax")["tax"] == pytest.approx(1)


def test_a_slope_is_swept():
    m, taxes = market(), np.array([0, 0.2, 0.7])
    outputs = {"lost": slope(m["sales.gin"], "tax"), "gained": "marginal.ale"}
    table = walras.sweep(m, walras.grid({"tax": taxes}), outputs, progress=False)
    assert table["lost"].to_numpy() == pytest.approx(-4 * np.exp(-4 * taxes))
    assert table["gained"].to_numpy() == pytest.approx(marginal(taxes, 2))


def test_a_slope_is_explored():
    m = market()
    page = walras.explore(m, results={"lost": slope(m["sales"], "tax"), "gained": "marginal"})
    page.controls["tax"].value = 0.5
    lost, gained = ([bar.value for bar in page.view.memory[k]] for k in ("lost", "gained"))
    assert lost == pytest.approx([-2 * np.exp(-1), -4 * np.exp(-2)])
    assert gained == pytest.approx(marginal(0.5))


def test_a_slope_is_no_part_of_an_equation():
    m = market()
    with pytest.raises(InputError, match="slope"):
        m.equation("Best", equal(m.variable("best"), slope(m["sales.ale"], "tax")))
