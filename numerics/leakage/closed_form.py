"""The closed-form tax, at elasticities estimated from the full model."""

from __future__ import annotations

import sympy

from walras.numerics.equilibrium.solution import Solution
from walras.numerics.leakage.decomposition import COUNTED, UNILATERAL
from walras.theory.errors import InputError
from walras.theory.leakage import closed_forms as forms
from walras.theory.leakage import notation as n
from walras.theory.leakage.premises import Setup


def closed_form_tax(solution: Solution, scope: str, valuation: float) -> float:
    """As a share of the OBA rate. Each elasticity is a quantity's response to the tax over that
    of y's mean world price. The formula leaves out the cap, x's price and sector z."""
    joint = scope not in UNILATERAL
    response = solution.derivative({"tax": [1, joint, 0]})
    made, used, rate = (
        solution.array("output.y"),
        solution.array("consumption.y"),
        solution["oba_rate"],
    )
    price, moved = (made @ each.array("price.y") / made.sum() for each in (solution, response))
    if not (moved and made.all() and used.all()):
        raise InputError("The closed form needs every region to make and use y. Try a smaller cut.")
    columns = [
        (forms.SUPPLY, response.array("output.y") / made * price / moved),
        (forms.DEMAND, -response.array("consumption.y") / used * price / moved),
        (forms.OUTPUT_SHARE, made / made.sum()),
        (forms.CONSUMPTION_SHARE, used / made.sum()),
        (forms.INTENSITY, solution.array("emissions.y") / made),
    ]
    numbers = {n.oba_rate: rate, n.valuation: valuation, n.price("y"): price}
    for symbols, values in columns:
        numbers.update(zip(symbols.values(), values, strict=True))
    formula = forms.closed_form(Setup(counted=COUNTED[scope], joint=joint)).result
    return float(formula.xreplace({k: sympy.Float(float(v)) for k, v in numbers.items()})) / rate
