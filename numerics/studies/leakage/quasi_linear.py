"""The closed forms against the solver, in the one-market economy for which they are exact."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import cycle

import numpy as np

from ....theory.derivation import Derivation
from ....theory.studies.leakage import closed_forms as forms
from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage.premises import Setup, optimal_tax
from ....theory.symbols import change, evaluated
from ...equilibrium.model import Model, Solution
from ...equilibrium.together import solutions, solved_together
from ...language.expressions import equal, same, total
from ...language.settings import Settings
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


def formula_gaps(setup: Setup, random: np.random.Generator, count: int) -> list[float]:
    """In random markets, how far the formula's tax is from the one at which dW/dv is 0."""
    markets = [_drawn(setup, random) for _ in range(count)]
    direction = np.array([1.0, setup.joint, 0])

    def solved(taxes: Sequence[float]) -> list[Solution]:
        changes = [{**x, "tax": tax * direction} for x, tax in zip(cycle(markets), taxes)]
        return solutions(solved_together(market(), {}, changes))

    def welfare_slope(solution: Solution) -> float:
        response = solution.derivative({"tax": direction})
        surplus = response.array("surplus")[: len(setup.counted)].sum()
        return float(surplus - solution["valuation"] * response["emissions"])

    def formula(solution: Solution) -> float:
        response = solution.derivative({"tax": direction})
        arrays = map(solution.array, ("output", "consumption", "supply", "demand", "intensity"))
        numbers = market_numbers(solution["price"], *arrays)
        numbers |= {n.oba_rate: solution["rate"], n.valuation: solution["valuation"]}
        for i, j in enumerate(n.REGIONS):
            for symbol, name in ((n.output, "output"), (n.consumption, "consumption")):
                numbers[change(symbol("y", j), n.tax(1))] = response.array(name)[i]
        return evaluated(formula_for(setup).result, numbers)

    # Welfare is quadratic in the tax, so two slopes place its peak.
    slopes = list(map(welfare_slope, solved([0] * count + [1] * count)))
    at_zero, at_one = np.reshape(slopes, (2, count))
    best = (at_zero / (at_zero - at_one)).tolist()
    return [abs(formula(each) - tax) for each, tax in zip(solved(best), best, strict=True)]


def _drawn(setup: Setup, random: np.random.Generator) -> Settings:
    made, supply, demand = random.uniform(1, 3, (3, 3))
    if setup.isolated:
        supply[2] = demand[2] = 0
    used = random.permutation(made)
    # With clean producers in the bloc, the cap that the general formula assumes holds by itself.
    intensity = random.uniform(0, 0.5, 3) * (not setup.isolated)
    rate, valuation = random.uniform(0.02, 0.2, 2)
    settings = {"made": made, "used": used, "supply": supply, "demand": demand}
    return settings | {"intensity": intensity, "rate": rate, "valuation": valuation}
