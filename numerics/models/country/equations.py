"""The country model as a whole: its unknowns, markets, closure and results.

Activities a make goods c from factors f, for households h. k is a second good, and n a second
household. `notation.py` says what each name means.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy

from ...equilibrium.model import Model
from ...language.expressions import equal, ratio, total
from .calibration import has_flow
from .demand import final_demand, households
from .growth import trend
from .incomes import incomes
from .options import Closure
from .supply import production, trade
from .welfare import welfare

_GLUT = (
    "More of that good is made than is bought at any price. This happens to a by-product that is "
    "not traded, if investors or the government buy it in fixed proportions. Let them respond to "
    "prices, by setting sigma_final to 0.5, say. Or merge the good with another, or try a smaller "
    "shock."
)


def write(
    m: Model,
    closure: Closure,
    efficiency: Mapping[str, sympy.Expr] | None = None,
    subsidies: Mapping[str, sympy.Expr] | None = None,
) -> None:
    """`efficiency` multiplies the productivity of each activity that it names, and `subsidies`
    come off the sales tax of each good."""
    _benchmark_totals(m)
    _unknowns(m, closure)
    trade(m, subsidies or {})
    households(m, closure)
    production(m, efficiency or {})
    final_demand(m)
    _markets(m)
    incomes(m)
    _results(m)
    _closure(m, closure)
    welfare(m, closure, efficiency or {})


def _benchmark_totals(m: Model) -> None:
    a, c, f, h = m.sets["a"], m.sets["c"], m.sets["f"], m.sets["h"]
    k, n = c.alias("k"), h.alias("n")
    make, own_use, duties = m["make"], m["own_use"], m["duties"]

    sold0 = m.define("sold0", a, value=total(make, c))
    m.define("output0", a, value=sold0 + total(own_use, h))
    m.define("made0", c, value=total(make, a))
    basic = m["home"] + m["imported"] + duties + total(m["margins"], k)
    m.define("supply0", c, value=basic + m["sales_taxes"])
    hired0 = m.define("hired0", f, value=total(m["hired"], a))
    given = total(m["transfers"], n) + m["benefits"] + m["remitted"]
    m.define("income0", h, value=total(m["earned"], f) + given)
    m.define("spent0", h, value=total(m["consumed"], c) + m["purchase_taxes"] + total(own_use, a))
    taxes = (
        total(m["factor_taxes"], f, a)
        + total(m["output_taxes"], a)
        + total(duties + m["export_duties"] + m["sales_taxes"], c)
        + total(m["purchase_taxes"], h)
        + m["public_taxes"]
        + m["investment_taxes"]
    )
    m.define("gdp0", value=total(hired0, f) + taxes)


def _unknowns(m: Model, closure: Closure) -> None:
    a, c, f, h = m.sets["a"], m.sets["c"], m.sets["f"], m.sets["h"]
    supply0, hired0, exported = m["supply0"], m["hired0"], m["exported"]
    is_floating = int(closure["foreign"] == "exchange_rate")
    is_rigid = int(closure["labour"] == "unemployment")
    trades = total(m["imported"] + exported + m["reexported"], c)

    m.variable("sold", a, positive=True, start=1, where=m["sold0"])
    m.variable("home_price", c, positive=True, start=1, where=m["home"])
    m.declarations["home_price"] = replace(m.variables["home_price"], if_zero=_GLUT)
    price = m.variable("price", c, positive=True, start=1, where=supply0)
    m.variable("world_price", c, positive=True, start=1, where=exported * m["market_power"])
    m.variable("wage", f, positive=True, start=1, where=hired0)
    rate = m.variable("exchange_rate", positive=True, start=1, where=trades * is_floating)
    m.variable("supply", c, start=supply0, where=supply0)
    m.variable("income", h, start=m["income0"])

    # Each of these stays at its start, unless the closure names it.
    free, grown = closure.values(), trend(m)
    m.variable("investment", start=grown, where="investment" in free)
    m.variable("saving_rate", start=0, where="saving_rate" in free)
    m.variable("transfer", start=0, where="transfer" in free)
    m.variable("spending", start=grown, where="spending" in free)
    for name in ("income_tax", "labour_tax", "sales_tax", "output_tax", "borrowing"):
        m.variable(name, start=0, where=name in free)
    m.variable("employment", f, start=1, where=m["is_labour"] * hired0 * is_rigid)

    basket = total(m["consumed"], h)
    cpi = m.define("cpi", value=total(basket * price, c) / total(basket, c))
    # A fixed exchange rate is a real one, so that the model stays homogeneous in prices.
    floats = ratio(trades, trades) * is_floating
    m.define("er", value=floats * rate + (1 - floats) * cpi)


def _markets(m: Model) -> None:
    a, c, h = m.sets["a"], m.sets["c"], m.sets["h"]
    k = c.alias("k")
    price, supply, supply0, wage = m["price"], m["supply"], m["supply0"], m["wage"]

    cost, revenue = m["cost"] * (1 + m["output_rate"]), m["pa"] * m["output0"] * m["output"]
    m.equation("Zero profit", equal(cost, revenue), complements=m["sold"])
    m.equation("Home goods", equal(m["home_sales"], m["home_use"]), complements=m["home_price"])
    delivered = m["basic_cost"] * (1 + m["sales_rate"])
    m.equation("Buyers' price", equal(price * supply0, delivered), complements=price)
    wanted = (m["exports"] / (trend(m) * m["exported"])) ** m["market_power"] * m["world_price"]
    m.equation("Export demand", equal(wanted, 1), complements=m["world_price"])

    intermediate = m.define("intermediate", c, value=total(m["inputs"] * m["effort"], a))
    carried = total(m["margins"][c, k] * ratio(supply[k], supply0[k]), k)
    final = total(m["bought"], h) + m["public_demand_now"] + m["invested_demand_now"] + m["stocks"]
    demand = intermediate + carried + final + trend(m) * m["reexported"]
    m.equation("Goods market", equal(supply, demand), complements=supply)
    m.equation("Factor market", equal(m["offered"], total(m["hiring"], a)), complements=wage)
    m.equation("Fixed real wage", equal(wage, m["cpi"]), complements=m["employment"])


def _results(m: Model) -> None:
    a, c, f, h = m.sets["a"], m.sets["c"], m.sets["f"], m.sets["h"]
    co2, output, cpi, reexported = m["co2"], m["output"], m["cpi"], m["reexported"]

    eaten = total(m["markup"] * m["bought"], c, h) + total(m["kept"], a, h)
    on_public = ratio(m["public_taxes"], total(m["public"], c))
    on_building = ratio(m["investment_taxes"], total(m["invested"], c))
    public = total(m["public_demand_now"], c) * (1 + on_public)
    built = total(m["invested_demand_now"], c) * (1 + on_building) + total(m["stocks"], c)
    sold, bought = total(m["exports"] + trend(m) * reexported, c), total(m["imports"], c)
    real_gdp = m.define("real_gdp", value=eaten + public + built + sold - bought)

    m.define("gdp_pct", value=_percent(real_gdp, m["gdp0"]), result=True)
    m.define("imports_pct", value=_percent(bought, total(m["imported"], c)), result=True)
    m.define("exports_pct", value=_percent(sold, total(m["exported"] + reexported, c)), result=True)
    m.define("consumption_pct", value=_percent(eaten, total(m["spent0"], h)), result=True)
    m.define("investment_pct", value=_percent(m["investment"], sympy.S.One), result=True)
    m.define("exchange_rate_pct", value=_percent(m["er"], cpi), result=True)
    emits = has_flow(m, "co2")
    m.define("co2_pct", value=_percent(total(co2 * output, a), total(co2, a)), result=emits)
    m.define("wage_pct", f, value=_percent(m["wage"], cpi), result=True)
    m.define("output_pct", a, value=_percent(output, sympy.S.One), result=True)


def _percent(now: sympy.Expr, before: sympy.Expr) -> sympy.Expr:
    return ratio(100 * (now - before), before)


def _closure(m: Model, closure: Closure) -> None:
    f, cpi, adjusts = m.sets["f"], m["cpi"], closure["government"]

    balance = equal(m["receipts"], m["payments"])
    m.equation("Balance of payments", balance, complements=m[closure["foreign"]])
    if adjusts != "surplus":
        # Where spending adjusts, saving keeps its share of revenue, as in Hosoe's model.
        scale = m["revenue"] / _benchmark_revenue(m) if adjusts == "spending" else cpi * trend(m)
        budget = equal(m["public_saving"], m["surplus"] * scale)
        m.equation("Government budget", budget, complements=m[adjusts])
    m.equation("Saving and investment", equal(m["all_saving"], m["all_investment"]))

    work = m["is_labour"] * m["hired0"]
    wages = total(work * m["wage"], f) / total(work, f)
    indices = {"cpi": cpi, "deflator": m["gdp"] / m["real_gdp"], "wage": wages}
    m.numeraire(indices[closure["numeraire"]], drop="Saving and investment")


def _benchmark_revenue(m: Model) -> sympy.Float:
    uses = ("public", "public_taxes", "benefits", "factors_from_state", "surplus")
    return sympy.Float(sum(float(m.parameters[name].benchmark.sum()) for name in uses))
