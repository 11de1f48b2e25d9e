"""The `world` model: Caliendo and Parro's (2015) Eaton-Kortum economy with input-output links."""

from __future__ import annotations

from functools import partial
from typing import Any

import sympy

from ...data.gtap.extract import is_database
from ...data.options import AS_IT_IS, Reading
from ...data.world.reading import prepared
from ...data.world.table import WorldTable
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants, switch
from ...language.expressions import equal, ratio, same, total
from ...language.nests import ces
from . import hiring
from .accounts import welfare_accounts
from .database import USUAL_THETA, from_database
from .factors import factor_price
from .taxes import NO_TAXES, Taxes, collect, net, power, revenue, untaxed
from .trade import NOTATION, close, declare, rebased, ship

BASELINE = switch(
    "baseline",
    ("table", "settled", "balanced"),
    "Start from the table; or drop its negative final demand, and then its deficits too",
)


def load(data: Any = None, reading: Reading = AS_IT_IS, theta: Any = None) -> Variants:
    """`theta` gives the default trade elasticities, with which a baseline is solved."""
    if is_database(data):
        table, theta, taxes, factors = from_database(data, reading, theta)
        built = partial(build, table, theta, taxes=taxes, factors=factors)
    else:
        table = prepared(data, reading).cleaned()
        built = partial(build, table, USUAL_THETA if theta is None else theta)
    model = Variants(built, BASELINE)
    model.countries = table.countries
    return model


def build(
    table: WorldTable,
    theta: Any,
    baseline: str = "table",
    taxes: Taxes = NO_TAXES,
    factors: hiring.Factors | None = None,
) -> Model:
    if baseline == "table":
        return _equations(table, theta, taxes, factors, keeps_stocks=True)
    raw = _equations(table, theta, taxes, factors, keeps_stocks=False)
    solution = raw.solve({"deficits": int(baseline == "settled")}, tolerance=1e-11)
    note = f"The baseline is {baseline}: it is solved without negative final demand"
    note += " or deficits." if baseline == "balanced" else "."
    return build(rebased(table, solution, raw["bought"], note), theta, "table", taxes, factors)


def _equations(
    table: WorldTable,
    elasticities: Any,
    taxes: Taxes,
    factors: hiring.Factors | None,
    keeps_stocks: bool,
) -> Model:
    title = "Eaton-Kortum trade with input-output links"
    m = Model(title, source=table.source, notation=NOTATION | hiring.NOTATION)
    declare(m, table, taxes)
    r, k, j = m["inputs"].domain
    theta = m.parameter("theta", j, value=elasticities, above=0, span=(1, 12))
    skill = m.parameter("productivity", r, j, value=1, above=0, span=(0.5, 2), symbol=r"\hat A")
    deficits = m.parameter(
        "deficits", value=1, span=(0, 1), description="Trade deficits", unit="multiple"
    )
    price, income, added, final = m["price"], m["income"], m["added"], m["final"]
    if factors:
        log_wage = hiring.factor_prices(m, factors)
    else:
        log_wage = sympy.log(factor_price(m, "wage", r, owned=total(added, j)))

    # Written in logs, since a published table may hold a negative input.
    costs, input_price = untaxed(m, "output") * m["made"], price[r, k] * power(m, "input")
    labour, mix = ratio(added, costs), ratio(m["inputs"], costs)
    in_logs = labour * log_wage + total(mix * sympy.log(input_price), k)
    cost = m.define("cost", r, j, value=sympy.exp(in_logs) / skill * power(m, "output"))
    sales = m.define("sales", r, j, value=cost * ship(m, cost, theta), symbol="Y'")
    spent = net(m, "output") * sales
    bought = m.define("bought", r, k, j, value=mix * spent, symbol="Z'", description="Inputs")

    # A fall in stocks has no budget share, so it is a fixed quantity.
    wanted, stocks = sympy.Max(final, 0), sympy.Min(final, 0) * int(keeps_stocks)
    final_price = price * power(m, "final")
    living = m.define("living", r, value=ces({final_price: wanted}, 1, over=j))
    budget = m.define("budget", r, value=income - total(final_price * stocks, j), symbol="B'")
    consumed = ratio(wanted, total(wanted, j)) * budget + final_price * stocks
    by_firms = total(net(m, "input") * bought, j)
    demand = m.define("demand", r, k, value=by_firms, symbol="D'", description="Demand for inputs")
    used = (demand[r, j] + net(m, "final") * consumed) / price
    m.equation("Goods market", equal(m["use"], used), complements=m["use"])
    bases = {"input": (price[r, k], bought / input_price), "final": (price, consumed / final_price)}
    if factors:
        earned = hiring.factor_markets(m, labour * spent)
        bases["factor"] = m["factor_price"], m["hired"]
    else:
        earned = m["wage"] * total(added, j)
        m.equation("Labour market", equal(earned, total(labour * spent, j)), complements=m["wage"])
    wedges, borrowed = collect(m, **bases), deficits * m["deficit"]
    receipts = earned + revenue(m) + m["duties"] + borrowed
    m.equation("Income", equal(income, receipts), complements=income)
    m.require(budget >= 0, "The region's trade surplus is more than it earns. Lower deficits.")
    close(m, table, earned + revenue(m, "factor"), income if factors else m["wage"])
    welfare_accounts(
        m, budget / living, taxes=wedges, technology=[(spent, skill)], transfers=borrowed
    )
    _results(m, wanted)
    return m


def _results(m: Model, wanted: sympy.Expr) -> None:
    s, r, j = m["trade"].domain
    cost, living, budget, wage = m["cost"], m["living"], m["budget"], m["wage"]
    earnings = "Real earnings of all factors" if "owned" in m.declarations else "Real wage"

    # Caliendo and Parro's first-order parts of welfare, which need not sum to the exact change.
    abroad, trade, before = 1 - same(s, r), m["trade"], total(m["final"], j)
    sold_at, bought_at = cost * power(m, "export"), cost[s, j] * power(m, "export", s, r, j)
    gain = trade[r, s, j] * (sold_at - 1) - trade * (bought_at - 1)
    volume = m["duty"] * bought_at * (m["shipped"] - trade)
    for name, words, value in (
        ("welfare_pct", "", ratio(budget / living, total(wanted, j), 1) - 1),
        ("real_wage_pct", earnings, wage / living - 1),
        ("terms_of_trade_pct", "Terms of trade, in income", ratio(total(gain, s, j), before)),
        ("volume_of_trade_pct", "Volume of trade, in income", ratio(total(volume, s, j), before)),
    ):
        m.define(name, r, value=100 * value, description=words, unit="% change", result=True)
    now, then = (total(abroad * flow, s, r, j) for flow in (m["shipped"], trade))
    m.define(
        "trade_pct",
        value=100 * (ratio(now, then, 1) - 1),
        description="World trade",
        unit="% change",
        result=True,
    )
