"""The country model as a whole: its unknowns, markets, closure and results."""

from __future__ import annotations

from typing import Any

import sympy

from ...equilibrium.model import Model
from ...language.expressions import equal, ratio, total
from .demand import final_demand, households, incomes
from .supply import production, trade
from .symbols import Country

# What a closure can let move: its meaning, and its value where it does not.
_INSTRUMENTS = {
    "investment": ("Real investment", 1),
    "saving_rate": ("Points added to households' saving rate", 0),
    "transfer": ("Lump sum to households, as a share of their income", 0),
    "spending": ("Real government spending", 1),
    "income_tax": ("Points added to households' income tax", 0),
    "labour_tax": ("Points added to the tax on labour", 0),
    "sales_tax": ("Points added to every tax on sales", 0),
    "output_tax": ("Points added to every tax on output", 0),
    "borrowing": ("New foreign saving, as a share of GDP", 0),
}


def write(v: Country, efficiency: Any = 1) -> Model:
    """`efficiency` multiplies the activities' productivity."""
    _benchmark_totals(v)
    _unknowns(v)
    trade(v)
    households(v)
    production(v, efficiency)
    final_demand(v)
    _markets(v)
    incomes(v)
    _results(v)
    _closure(v)
    return v.model


def _benchmark_totals(v: Country) -> None:
    a, c, f, h, k = v.a, v.c, v.f, v.h, v.k
    v.define("sold0", "S^0", "Marketed output in the benchmark", total(v.make, c), a)
    v.define("output0", "Z^0", "Output in the benchmark", v.sold0 + total(v.own_use, h), a)
    v.define("made0", "X^0", "Each good's output in the benchmark", total(v.make, a), c)
    basic = v.home + v.imported + v.duties + total(v.margins, k)
    v.define("supply0", "Q^0", "Home supply in the benchmark", basic + v.sales_taxes, c)
    v.define("hired0", "F^0", "Factor use in the benchmark", total(v.hired, a), f)
    received = total(v.earned, f) + total(v.transfers, v.n) + v.benefits + v.remitted
    v.define("income0", "Y^0", "Income in the benchmark", received, h)
    spent = total(v.consumed, c) + v.purchase_taxes + total(v.own_use, a)
    v.define("spent0", "C^0", "Consumption in the benchmark", spent, h)
    taxes = total(v.factor_taxes, f, a) + total(v.output_taxes, a) + total(v.purchase_taxes, h)
    taxes += total(v.duties + v.export_duties + v.sales_taxes, c)
    gdp = total(v.hired0, f) + taxes + v.public_taxes + v.investment_taxes
    v.define("gdp0", "GDP^0", "GDP in the benchmark", gdp)


def _unknowns(v: Country) -> None:
    a, c, f, h = v.a, v.c, v.f, v.h
    is_floating = int(v.closure["foreign"] == "exchange_rate")
    trades = total(v.imported + v.exported + v.reexported, c)
    for name, symbol, words, index, where in (
        ("sold", "S", "Marketed output, relative to the benchmark", (a,), v.sold0),
        ("home_price", "PD", "Producers' price of home sales", (c,), v.home),
        ("price", "PQ", "Buyers' price", (c,), v.supply0),
        (
            "world_price",
            "PW",
            "Price of exports over that of their substitutes",
            (c,),
            v.exported * v.market_power,
        ),
        ("wage", "W", "Factor price", (f,), v.hired0),
        ("exchange_rate", "ER", "Exchange rate, where it floats", (), trades * is_floating),
    ):
        v.model.variable(
            name, *index, positive=True, start=1, where=where, symbol=symbol, description=words
        )
    v.model.variable(
        "supply", c, start=v.supply0, where=v.supply0, symbol="Q", description="Home supply"
    )
    v.model.variable("income", h, start=v.income0, symbol="Y")
    for name, (words, start) in _INSTRUMENTS.items():
        is_free = name in v.closure.values()
        v.model.variable(name, start=start, where=is_free, description=words)
    is_rigid = int(v.closure["labour"] == "unemployment")
    v.model.variable("employment", f, start=1, where=v.is_labour * v.hired0 * is_rigid, symbol="N")
    basket = total(v.consumed, h)
    cpi = v.define("cpi", "CPI", "Consumer prices", total(basket * v.price, c) / total(basket, c))
    # A fixed exchange rate is a real one, so that the model stays homogeneous in prices.
    floats = ratio(trades, trades) * is_floating
    v.define("er", "er", "Price of foreign currency", floats * v.exchange_rate + (1 - floats) * cpi)


def _markets(v: Country) -> None:
    m, a, c, h, k = v.model, v.a, v.c, v.h, v.k
    revenue = v.pa * v.output0 * v.output
    m.equation("Zero profit", equal(v.cost * (1 + v.output_rate), revenue), complements=v.sold)
    m.equation("Home goods", equal(v.home_sales, v.home_use), complements=v.home_price)
    cost = v.basic_cost * (1 + v.sales_rate)
    m.equation("Buyers' price", equal(v.price * v.supply0, cost), complements=v.price)
    wanted = (v.exports / v.exported) ** v.market_power * v.world_price
    m.equation("Export demand", equal(wanted, 1), complements=v.world_price)
    v.define("intermediate", "IN", "Intermediate demand", total(v.inputs * v.effort, a), c)
    carried = total(v.margins[c, k] * ratio(v.supply[k], v.supply0[k]), k)
    final = total(v.bought, h) + v.public_demand_now + v.invested_demand_now + v.stocks
    demand = v.intermediate + carried + final + v.reexported
    m.equation("Goods market", equal(v.supply, demand), complements=v.supply)
    m.equation("Factor market", equal(v.offered, total(v.hiring, a)), complements=v.wage)
    m.equation("Fixed real wage", equal(v.wage, v.cpi), complements=v.employment)


def _results(v: Country) -> None:
    m, a, c, h = v.model, v.a, v.c, v.h
    eaten = total(v.markup * v.bought, c, h) + total(v.kept, a, h)
    public = total(v.public_demand_now, c) * (1 + ratio(v.public_taxes, total(v.public, c)))
    built = total(v.invested_demand_now, c) * (1 + ratio(v.investment_taxes, total(v.invested, c)))
    sold, bought = total(v.exports + v.reexported, c), total(v.imports, c)
    real = eaten + public + built + total(v.stocks, c) + sold - bought
    v.define("real_gdp", "RGDP", "GDP at benchmark prices", real)
    for name, words, index, now, before in (
        ("gdp_pct", "Real GDP", (), v.real_gdp, v.gdp0),
        ("imports_pct", "Real imports", (), bought, total(v.imported, c)),
        ("exports_pct", "Real exports", (), sold, total(v.exported + v.reexported, c)),
        ("consumption_pct", "Real consumption", (), eaten, total(v.spent0, h)),
        ("investment_pct", "Real investment", (), v.investment, 1),
        ("exchange_rate_pct", "Real price of foreign currency", (), v.er, v.cpi),
        ("co2_pct", "CO2", (), total(v.co2 * v.output, a), total(v.co2, a)),
        ("wage_pct", "Real factor price", (v.f,), v.wage, v.cpi),
        ("output_pct", "Output", (a,), v.output, 1),
    ):
        change = ratio(100 * (now - before), before)
        is_known = name != "co2_pct" or bool(m.parameters["co2"].benchmark.any())
        m.define(name, *index, value=change, unit="%", description=words, result=is_known)


def _closure(v: Country) -> None:
    m, closure = v.model, v.closure
    is_floating = closure["foreign"] == "exchange_rate"
    balances = v.exchange_rate if is_floating else v.borrowing
    m.equation("Balance of payments", equal(v.receipts, v.payments), complements=balances)
    if closure["government"] != "surplus":
        # Where spending adjusts, saving keeps its share of revenue, as in Hosoe's model.
        revenue0 = sympy.Float(_benchmark_revenue(v))
        scale = v.revenue / revenue0 if closure["government"] == "spending" else v.cpi
        budget = equal(v.public_saving, v.surplus * scale)
        m.equation("Government budget", budget, complements=m[closure["government"]])
    m.equation("Saving and investment", equal(v.all_saving, v.all_investment))
    wages = total(v.is_labour * v.hired0 * v.wage, v.f) / total(v.is_labour * v.hired0, v.f)
    index = {"cpi": v.cpi, "deflator": v.gdp / v.real_gdp, "wage": wages}[closure["numeraire"]]
    m.numeraire(index, drop="Saving and investment")


def _benchmark_revenue(v: Country) -> float:
    uses = ("public", "public_taxes", "benefits", "factors_from_state", "surplus")
    return sum(float(v.model.parameters[name].benchmark.sum()) for name in uses)
