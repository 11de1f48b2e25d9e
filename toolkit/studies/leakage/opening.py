"""What the leakage report says before its finding."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution
from ...naming import Names
from ...pictures import payments
from ...report import Opening
from ...wording import number

_SECTORS = ("Clean (x)", "Dirty, traded (y)", "Dirty, not traded (z)")
_PAPER = (
    "K. R. Kaushal and K. E. Rosendahl (2020), “Taxing Consumption to Mitigate Carbon Leakage”, "
    "Environmental and Resource Economics 75, 151-181."
)
LIMITS = (
    "The model has three regions and three goods, and no time. It has no taxes but those that it "
    "studies. The formula describes a small change in the tax. Welfare includes a value for the "
    "world's emissions, and the best tax depends on it."
)


def opening(given: Solution) -> Opening:
    first, second, last = given.model.sets["r"].labels
    sales, fuel = given.array("flows"), given.array("benchmark_fuel")
    paid = {}
    for g, sector in enumerate(_SECTORS):
        paid["Buyers at home", sector] = sales[g, 0, 0]
        paid["Buyers abroad", sector] = sales[g, 0, 1:].sum()
    paid["Buyers at home", "Imports"] = sales[:, 1:, 0].sum()
    share = 100 * paid["Buyers abroad", _SECTORS[1]] / sales[1, 0].sum()
    title = f"{first} sells {number(share)}% of its dirty, traded good y abroad"
    question = (
        f"{first} and {second} put a price on emissions of CO2, and {last} does not. That makes "
        "their dirty industries dearer, so some output moves abroad and emits there. That is "
        "carbon leakage, measured as a share of the cut at home.",
        "To stem it, they give the exposed industry free permits for each unit that it makes: "
        "output-based allocation, or OBA. But that is a subsidy, so too much of the good is used. "
        f"Should {first} also tax its own consumption of the good, and by how much? The tax is "
        "given as a share of the OBA rate, which is the free permits' value for a unit of output.",
    )
    economy = (
        "Each region makes three goods. Good x emits nothing. Good y, such as steel, burns fuel "
        "and is traded: it gets the free permits. Good z, such as power, burns fuel and is not "
        "traded. With Armington trade, buyers tell a good's origins apart; with homogeneous "
        "trade they do not.",
        f"In {first}, fuel is {number(100 * fuel[1, 0] / sales[1, 0].sum())}% of the "
        "cost of y. The picture shows that region before any policy: the benchmark.",
        payments(paid, Names.of(given).sentence(title), "billion $"),
    )
    return Opening(question, economy, _PAPER)
