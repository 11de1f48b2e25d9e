"""The derived formula, evaluated with the solver's exact derivatives."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from walras.numerics.equilibrium.readings import Readings
from walras.numerics.equilibrium.solution import Solution
from walras.theory.derivation import Derivation
from walras.theory.errors import InputError
from walras.theory.leakage import notation as n
from walras.theory.leakage.premises import Setup, optimal_tax
from walras.theory.symbols import Named, change

# Whose utility each kind of welfare counts.
COUNTED = {"regional": (1,), "joint": n.BLOC, "global": n.REGIONS}
# The kinds for which the first region sets its tax alone.
UNILATERAL = ("regional", "global")


@dataclass(frozen=True)
class Decomposition:
    """`effects` are each term's part in dW/dv, in billion $ for a tax of 1 $ a unit.

    `implied_tax` is the formula's right-hand side, as a share of the OBA rate.
    """

    derivation: Derivation
    effects: dict[str, float]
    simulated: float
    implied_tax: float


def tax_setting(solution: Solution) -> str:
    return f"tax.{solution.model.sets['r'].labels[0]}"


def welfare(readings: Readings, scope: str, valuation: float) -> float:
    """Money-metric utility less the value of world emissions; of a derivative, its change."""
    utility = readings.array("utility")[: len(COUNTED[scope])].sum()
    return float(utility - valuation * readings.array("co2").sum())


def decompose(solution: Solution, scope: str, valuation: float) -> Decomposition:
    rate = solution["oba_rate"]
    if rate <= 0:
        raise InputError(
            "The tax is a share of the OBA rate, which is 0 here. "
            "Set oba above 0, and a cut or permit_price above 0."
        )
    if solution.array("benchmark_co2")[0].any():
        raise InputError(
            "The derivation takes good x to be clean. Set its co2 to 0 in each region."
        )
    derivation = optimal_tax(_setup(solution, scope))
    setters = solution.model.sets["r"].labels[: 1 if scope in UNILATERAL else 2]
    if len(set(solution.array("tax")[: len(setters)])) > 1:
        raise InputError(f"A joint tax is the same in {' and '.join(setters)}. Set both alike.")
    response = solution.derivative({f"tax.{region}": 1 for region in setters})
    # The setting is a share of s, which moves too; the theory's instrument is the tax itself.
    per_dollar = 1 / float(response.array("consumption_tax")[0])
    numbers = {change(k, n.tax(1)): v * per_dollar for k, v in _read(response).items()}
    numbers.update(_read(solution))
    numbers[n.valuation] = valuation
    for j, price in zip(n.REGIONS, solution.array("utility_price"), strict=True):
        numbers[n.utility_of_income(j)] = 1 / price
    values = {symbol: sympy.Float(float(number), 20) for symbol, number in numbers.items()}

    if (
        abs(derivation.terms[0].effect.diff(n.tax(1)).xreplace(values))
        < 1e-9 * solution.array("utility")[0]
    ):
        raise InputError(
            "The tax does not change the first region's consumption of y, so none is best. "
            "Give the region some consumption of y, and set sigma_consumption above 0."
        )
    return Decomposition(
        derivation,
        {term.key: float(term.effect.xreplace(values)) for term in derivation.terms},
        welfare(response, scope, valuation) * per_dollar,
        float(derivation.result.xreplace(values)) / rate,
    )


def _setup(solution: Solution, scope: str) -> Setup:
    settings, taxes = solution.settings, solution.array("tax")
    return Setup(
        counted=COUNTED[scope],
        taxing=(1, *(j for j in COUNTED[scope][1:] if taxes[j - 1])),
        armington=settings["trade"] == "armington",
        capped="permit_price" not in solution.instance.values,
        traded_permits=settings["permits"] == "traded",
        border=solution["border"] != 0,
        endowments=True,
        joint=scope not in UNILATERAL,
    )


def _read(readings: Readings) -> dict[Named, float]:
    """The model's number for each of the theory's symbols."""
    read = readings.array
    numbers = {
        n.permit_price: read("permit_price"),
        n.oba_rate: read("oba_rate"),
        n.border_rate: read("border_rate"),
    }
    by_region = {n.tax: "consumption_tax", n.deficit: "deficit", n.permits_owned: "permits_sold"}
    for symbol, name in by_region.items():
        numbers.update(zip(map(symbol, n.REGIONS), read(name), strict=True))
    by_good = {
        n.output: "output",
        n.consumption: "consumption",
        n.price: "price",
        n.emissions: "emissions",
    }
    for g, good in enumerate(n.GOODS):
        for of_good, name in by_good.items():
            numbers.update(zip((of_good(good, j) for j in n.REGIONS), read(name)[g], strict=True))
        numbers[n.price(good)] = read("price")[g, -1]
        if "sales" in readings:
            for origin, sales in zip(n.REGIONS, read("sales")[g], strict=True):
                numbers.update(
                    zip((n.purchase(good, j, origin) for j in n.REGIONS), sales, strict=True)
                )
    return {symbol: float(number) for symbol, number in numbers.items()}
