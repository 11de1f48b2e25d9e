"""The closed forms against the solver, in the one-market economy for which they are exact."""

from __future__ import annotations

from functools import cache

import numpy as np

from ....theory.derivation import Derivation
from ....theory.studies.leakage import closed_forms as forms
from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage.premises import Setup, optimal_tax
from ....theory.symbols import change, evaluated
from ...equilibrium.model import Model
from ...language.expressions import equal, same, total
from .closed_form import market_numbers


@cache
def market() -> Model:
    """Linear supply and demand for y. A region's welfare is its surplus, less world emissions."""
    m = Model("The market for y")
    r = m.set("r", n.REGIONS, "region")
    made, used, supply, demand, intensity, tax = (
        m.parameter(name, r, value=1)
        for name in ("made", "used", "supply", "demand", "intensity", "tax")
    )
    rate, valuation = m.parameter("rate", value=0), m.parameter("valuation", value=0)
    capped, price = 1 - same(r, "3"), m.variable("price")
    received = price + capped * (rate - valuation * intensity)
    output = m.define("output", r, value=made + supply * (received - 1))
    consumption = m.define("consumption", r, value=used - demand * (price + tax - 1))
    m.equation("Market", equal(total(output, r), total(consumption, r)), complements=price)
    # The areas under the two curves, in a form that holds when a slope is 0.
    utility = (consumption - used) * (1 + price + tax) / 2
    cost = (output - made) * (1 + received) / 2
    m.define("surplus", r, value=utility - cost + price * (output - consumption))
    m.define("emissions", value=total(intensity * output, r))
    return m


def formula_for(setup: Setup) -> Derivation:
    return optimal_tax(setup) if setup.isolated else forms.closed_form(setup)


def formula_gap(setup: Setup, random: np.random.Generator) -> float:
    """In a random market, how far the formula's tax is from the one at which dW/dv is 0."""
    made, supply, demand = random.uniform(1, 3, (3, 3))
    if setup.isolated:
        supply[2] = demand[2] = 0
    used = random.permutation(made)
    # With clean producers in the bloc, the cap that the general formula assumes holds by itself.
    intensity = random.uniform(0, 0.5, 3) * (not setup.isolated)
    rate, valuation = random.uniform(0.02, 0.2, 2)
    settings = {"made": made, "used": used, "supply": supply, "demand": demand}
    settings |= {"intensity": intensity, "rate": rate, "valuation": valuation}
    direction, model = np.array([1, setup.joint, 0]), market()

    def welfare_slope(tax: float) -> float:
        response = model.solve({**settings, "tax": tax * direction}).derivative({"tax": direction})
        surplus = response.array("surplus")[: len(setup.counted)].sum()
        return float(surplus - valuation * response["emissions"])

    # Welfare is quadratic in the tax, so two slopes place its peak.
    at_zero, at_one = welfare_slope(0), welfare_slope(1)
    best = at_zero / (at_zero - at_one)
    solution = model.solve({**settings, "tax": best * direction})
    response = solution.derivative({"tax": direction})
    quantities = solution.array("output"), solution.array("consumption")
    numbers = market_numbers(solution["price"], *quantities, supply, demand, intensity)
    numbers |= {n.oba_rate: rate, n.valuation: valuation}
    for i, j in enumerate(n.REGIONS):
        for symbol, name in ((n.output, "output"), (n.consumption, "consumption")):
            numbers[change(symbol("y", j), n.tax(1))] = response.array(name)[i]
    return abs(evaluated(formula_for(setup).result, numbers) - best)
