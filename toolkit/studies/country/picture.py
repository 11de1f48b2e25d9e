"""The circular flow of the matrix that the country model is calibrated to."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution
from ...naming import Names, country_of, money_of
from ...pictures import payments
from ...report import Block
from ...wording import number

# By payer and receiver: the benchmark's flows that make up each payment.
_PAYMENTS = {
    ("Households", "Firms"): ("consumed", "own_use"),
    ("Investment", "Firms"): ("invested", "stocked"),
    ("Government", "Firms"): ("public",),
    ("Abroad", "Firms"): ("exported", "reexported"),
    ("Firms", "Labour and capital"): ("hired",),
    ("Firms", "Abroad"): ("imported", "reexported"),
    ("Firms", "Government"): (
        "factor_taxes",
        "output_taxes",
        "duties",
        "export_duties",
        "sales_taxes",
    ),
}


def country_name(solution: Solution) -> str:
    """As it stands in a sentence, or empty where the data do not say."""
    code = country_of(solution)
    return Names([code]).sentence(f"in {code}").removeprefix("in ")


def circular_flow(solution: Solution, name: str = "") -> list[Block | str]:
    paid = {
        pair: sum(float(solution.array(flow).sum()) for flow in flows)
        for pair, flows in _PAYMENTS.items()
    }
    sales = {payer: amount for (payer, to), amount in paid.items() if to == "Firms"}
    home, abroad = (number(100 * sales[x] / sum(sales.values())) for x in ("Households", "Abroad"))
    where = name or country_name(solution) or "this economy"
    count = len(solution.model.sets["a"].labels)
    title = f"In {where}, households buy {home}% of firms' final sales, and foreigners {abroad}%"
    return [
        f"The model starts from one observed year in {where}: the benchmark. It has "
        f"{count} sector{'s' * (count > 1)}, which the picture adds up. It shows who buys from "
        "firms and whom firms pay, and leaves out what they buy from each other.",
        payments(paid, title, money_of(solution.model)),
    ]
