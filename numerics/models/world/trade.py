"""Eaton-Kortum trade in changes, with tariffs and global freight. Any world model can use it."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy

from ...data.world.table import WorldTable, share
from ...equilibrium.model import Model, Solution
from ...language.expressions import Quantity, equal, ratio, same, total
from .freight import pool_earnings, pool_price
from .taxes import NO_TAXES, Taxes, declare_tax, has_tax, power, untaxed, with_taxes

# name: (symbol, meaning, unit)
NOTATION: dict[str, tuple[str, ...]] = {
    "theta": (r"\theta", "Trade elasticity"),
    "tariff": ("t", "Tariff of the first region on the second", "share"),
    "trade_cost": (
        r"\hat\kappa",
        "Iceberg cost of the first region's imports from the second",
        "multiple",
    ),
    "trade": ("M^0", "Sales from s to r in the table"),
    "duty": ("t^0", "Tariff rate in the table"),
    "margin": (r"\psi", "Freight for a unit shipped"),
    "freight": (r"\zeta", "Sales of freight in the table"),
    "inputs": ("Z^0", "Purchases of k by j in the table"),
    "final": ("C^0", "Final demand in the table"),
    "added": ("V^0", "Value added in the table"),
    "made": ("Y^0", "Output in the table"),
    "used": ("X^0", "Spending on a good in the table"),
    "deficit": ("D", "Trade deficit in the table"),
    "price": (r"\hat P", "Price of a good to its users"),
    "use": ("X", "Use of a good, at the table's prices"),
    "income": ("I'", "Income"),
    "wage": (r"\hat w", "Wage"),
    "cost": (r"\hat c", "Unit cost"),
    "freight_price": (r"\hat P^{ITR}", "Price of freight"),
    "landed": ("p", "Price at the border, freight included"),
    "trade_elasticity": (r"\theta'",),
    "paid": ("p^B", "Price to the buyer"),
    "weight": (r"\omega", "Trade share before costs move"),
    "access": (r"\Phi", "Access to supply"),
    "world_income": ("", "World factor income"),
    "shipped": ("q", "Shipments from s to r, at the table's prices"),
    "output": ("Q", "Output, at the table's prices"),
    "duties": ("T", "Tariff revenue"),
    "living": (r"\hat c^C", "Cost of living"),
    "welfare_pct": (r"\hat W", "Real income", "% change"),
}


def declare(m: Model, table: WorldTable, taxes: Taxes = NO_TAXES) -> None:
    """A table's sets and flows, and the unknowns that every world model has."""
    r, j = m.set("r", table.regions, "region"), m.set("j", table.sectors, "sector")
    s, k = r.alias("s"), j.alias("k")
    # A subsidy may exceed what factors earn, so with taxes the table's value added can be negative.
    final, added = table.final_demand, np.maximum(table.value_added, -np.inf if taxes else 0)
    used = table.delivered.sum(axis=0)
    final[np.abs(final) < 1e-12 * used] = 0
    rates = share(table.or_zero("tariffs"), table.trade + table.or_zero("margins"))
    duties = table.or_zero("tariffs").sum(axis=(0, 2))
    m.data("trade", s, r, j, value=table.trade)
    m.data("duty", s, r, j, value=rates)
    flows = {"inputs": table.inputs, "final": final, "added": added, "made": table.output}
    if taxes:
        flows, taxes = with_taxes(table, final, taxes)
    for name, values in (flows | {"used": used}).items():
        m.data(name, *((r, k, j) if name == "inputs" else (r, j)), value=values)
    axes = {"export": (r, s, j), "output": (r, j), "input": (r, k, j), "final": (r, j)}
    for kind, indices in axes.items():
        declare_tax(m, kind, *indices, share=taxes.get(kind))
    m.data("deficit", r, value=final.sum(axis=1) - added.sum(axis=1) - duties)
    if table.or_zero("margins").any():
        m.data("margin", s, r, j, value=share(table.or_zero("margins"), table.trade))
        m.data("freight", r, j, value=table.or_zero("freight"))
    m.parameter("tariff", r, s, j, value=rates.transpose(1, 0, 2), above=-1, span=(0, 1))
    m.parameter("trade_cost", r, s, j, value=1, above=0, span=(0.5, 2))
    m.variable("price", r, j, positive=True, start=1, where=m["used"])
    m.variable("use", r, j, start=m["used"], where=m["used"])
    m.variable("income", r, start=total(m["final"], j))


def ship(m: Model, cost: Quantity, theta: Any, *, levy: Any = 0, border_levy: Any = 0) -> Quantity:
    """Add the price index and the shipments, and give each sector's output.

    A `levy` a unit is added to the exporter's price, and a `border_levy` to the importer's.
    """
    (s, r, j), has_freight = m["trade"].domain, "margin" in m.declarations
    theta = m.define("trade_elasticity", j, value=theta)
    abroad, margin = 1 - same(s, r), m["margin"] if has_freight else 0
    tariff = m["duty"] + abroad * (m["tariff"] - m["duty"])
    iceberg = 1 + abroad * (m["trade_cost"] - 1)
    landed = cost[s, j] * power(m, "export", s, r, j) + levy
    if has_freight:
        carriage = m.define("freight_price", value=pool_price(cost, m["freight"], r, j))
        landed += margin * carriage
    if has_freight or has_tax(m, "export"):
        landed = m.define("landed", s, r, j, value=landed)
    paid, first = landed * (1 + tariff) + border_levy, (1 + margin) * (1 + m["duty"])
    # The share of s in r's spending is weight × paid^(−θ) over the sum of such terms.
    weight = ratio(m["trade"] * first, m["used"]) * (iceberg / first) ** -theta
    if paid == cost[s, j] * (1 + tariff):
        # Split, so that no power is taken for each pair of regions at each step.
        weight, reach, each = weight * (1 + tariff) ** -theta, cost[s, j] ** -theta, paid
    else:
        each = m.define("paid", s, r, j, value=paid)
        reach = each**-theta
    weight = m.define("weight", s, r, j, value=weight)
    access = m.define("access", r, j, value=total(weight * reach, s))
    m.equation(
        "Price index",
        equal(sympy.log(m["price"]), -sympy.log(access) / theta),
        complements=m["price"],
    )
    pull = ratio(m["price"] * m["use"] / access * m["used"], m["used"])
    shipped = m.define("shipped", s, r, j, value=weight * reach * pull / each)
    m.define("duties", r, value=total(tariff * landed * shipped, s, j))
    output = total(untaxed(m, "export") * shipped[r, s, j], s)
    if has_freight:
        bill = total(margin * shipped, s, r, j) * carriage
        output += pool_earnings(bill, m["freight"], r, j) / cost
    return m.define("output", r, j, value=output)


def close(m: Model, table: WorldTable, earnings: Any, market: Quantity) -> None:
    """World factor income is the numeraire. The largest region's `market` is left out."""
    largest = table.regions[int(np.argmax(table.value_added.sum(axis=1)))]
    r, j = m["added"].domain
    index = total(earnings, r) / total(total(m["added"], j), r)
    level = m.define("world_income", value=index)
    m.numeraire(level, drop=market[largest])


def rebased(table: WorldTable, solution: Solution, inputs: sympy.Expr, note: str) -> WorldTable:
    """The table of a solution's own flows. `inputs` is what sector j spends on product k."""
    m = solution.model
    s, r, j = m["shipped"].domain
    shipped, cost = solution.array("shipped"), solution.array("cost")
    trade = shipped * cost[:, None]
    changes = {"inputs": solution.over(untaxed(m, "input") * inputs, m["inputs"].domain).copy()}
    margins = 0 * trade
    if "margin" in solution:
        margins = changes["margins"] = (
            solution.array("margin") * shipped * solution["freight_price"]
        )
        changes["freight"] = (
            solution.array("freight") * margins.sum() / solution.array("freight").sum()
        )
    rates = np.where(table.abroad, solution.over("tariff", (s, r, j)), solution.array("duty"))
    intermediate = trade * np.clip(share(table.intermediate, table.trade), 0, 1)
    return table.noted(
        note,
        intermediate=intermediate,
        final=trade - intermediate,
        tariffs=rates * (trade + margins),
        public=None,
        invested=None,
        **changes,
    )
