"""Final demand, labour supply and incomes in the country model."""

from __future__ import annotations

import sympy

from ...language.expressions import equal, ratio, total
from ...language.nests import ces
from .symbols import Country


def households(v: Country) -> None:
    """The linear expenditure system, over purchases and a household's own produce."""
    a, c, f, h = v.a, v.c, v.f, v.h
    is_spender = ratio(v.spent0, v.spent0)
    rates = v.is_household * (v.income_tax + v.saving_rate) * is_spender
    budget = v.income * (ratio(v.spent0, v.income0) - rates)
    markup = v.define(
        "markup",
        "1+t^C",
        "One plus the tax on purchases",
        1 + ratio(v.purchase_taxes, total(v.consumed, c)),
        h,
    )
    # A negative purchase has no budget share, so all of it is fixed.
    free = v.define(
        "free0",
        "C^{0+}",
        "Purchases above subsistence in the benchmark",
        sympy.Max(v.consumed, 0) * (1 - v.subsistence),
        c,
        h,
    )
    needs = v.consumed - free
    beyond = ces({v.price: markup * free, v.pa: v.own_use}, 1, over=(c, a))
    prices = v.define("living", "P^{LES}", "Price of consumption above subsistence", beyond, h)
    spare0 = v.define(
        "spare0",
        "V^0",
        "Spending above subsistence in the benchmark",
        beyond.benchmark_value,
        h,
    )
    spare = ratio(budget - markup * total(needs * v.price, c), spare0, 1)
    spare = v.define(
        "spare", "V", "Spending above subsistence, relative to the benchmark", spare, h
    )
    v.model.require(spare > 0, "The household cannot afford its subsistence. Try a smaller shock.")
    bought = needs + ratio(
        spare0 * spare / prices * v.model.demand(prices, v.price, holding=[v.pa]), markup
    )
    v.define("bought", "C", "Households' purchases", bought, c, h)
    v.define("kept", "C^A", "Home consumption", v.own_use * spare / v.pa, a, h)

    is_elastic = int(v.closure["labour"] == "elastic")
    owned = ratio(v.earned, total(v.earned, h)) * is_spender
    rest0 = is_elastic * v.leisure * v.is_labour * owned * v.hired0
    rest0 = v.define("leisure0", r"\ell^0", "Leisure in the benchmark", rest0, h, f)
    offered = v.hired0 * v.factor_supply * v.employment + total(rest0 * (1 - spare / v.wage), h)
    v.define("offered", "FS", "Factor supply", offered, f)
    full = ces({prices: spare0, v.wage: rest0}, 1, over=f)
    gain = ratio(full.benchmark_value * (spare / full - 1), v.spent0)
    words = "Equivalent variation"
    v.model.define(
        "welfare_pct",
        h,
        value=100 * gain,
        unit="% of consumption",
        description=words,
        result=True,
    )


def final_demand(v: Country) -> None:
    c = v.c
    sizes = {"public": v.spending * v.public_demand, "invested": v.investment}
    for name, words, symbol in (("public", "Government", "G"), ("invested", "Investment", "I")):
        flow = v.model[name]
        basket = ces({v.price: sympy.Max(flow, 0)}, v.sigma_final, over=c)
        prices = v.define(f"{name}_price", f"P^{symbol}", f"{words} prices", basket)
        demand = sizes[name] * basket.benchmark_value * v.model.demand(prices, v.price)
        v.define(f"{name}_demand_now", symbol, f"{words} demand", demand + sympy.Min(flow, 0), c)
    v.define("stocks", "DST", "Stock changes", v.stocked * v.made**v.stocks_follow, c)


def incomes(v: Country) -> None:
    a, c, f, h, n = v.a, v.c, v.f, v.h, v.n
    received = v.er * v.factors_from_world + v.cpi * v.factors_from_state
    growth = ratio(
        v.wage * total(v.hiring, a) + received,
        v.hired0 + v.factors_from_world + v.factors_from_state,
    )
    paid = v.define("factor_income", "YF", "Factor income, relative to the benchmark", growth, f)
    richer = v.define(
        "richer", "Y/Y^0", "Income, relative to the benchmark", ratio(v.income, v.income0), h
    )
    border = v.er * v.import_price * v.imports
    rents = total(v.quota_premium * border, c)
    homes = v.is_household * v.income0
    earned = total(v.earned * paid, f) + total(v.transfers * richer[n], n) + v.er * v.remitted
    earned += v.cpi * (v.benefits + homes * v.transfer) + rents * homes / total(homes, h)
    v.model.equation("Income", equal(v.income, earned), complements=v.income)

    landed, fob = (
        border * (1 + v.quota_premium),
        v.er * v.export_price * v.world_price * v.exports,
    )
    base = v.home_price * v.home_use + v.carbon_on_imports * landed * (1 + v.tariff_rate)
    base += (
        v.carbon_on_exports * fob * (1 - v.export_rate) / (1 + v.carbon_on_exports * v.carbon_rate)
    )
    public = v.define(
        "public_bill", "PG", "Public purchases", total(v.price * v.public_demand_now, c)
    )
    built = v.define(
        "investment_bill", "PI", "Fixed investment", total(v.price * v.invested_demand_now, c)
    )
    on_public = public * ratio(v.public_taxes, total(v.public, c))
    on_building = built * ratio(v.investment_taxes, total(v.invested, c))
    spender = v.is_household * ratio(v.spent0, v.spent0) * v.income
    v.define(
        "income_tax_paid",
        "T^Y",
        "Income tax",
        v.income_taxes * richer + spender * v.income_tax,
        h,
    )
    v.define("saving", "S^H", "Private saving", v.saved * richer + spender * v.saving_rate, h)
    indirect = (
        total(v.output_rate * v.cost, a)
        + total(v.factor_rate * v.wage * v.hiring, f, a)
        + total(v.sales_rate * v.basic_cost * ratio(v.supply, v.supply0), c)
        + total((v.markup - 1) * v.price * v.bought, c, h)
    )
    taxes = (
        v.define("tariff_revenue", "T^M", "Tariff revenue", total(v.tariff_rate * landed, c))
        + v.define("export_revenue", "T^E", "Export tax revenue", total(v.export_rate * fob, c))
        + v.define(
            "carbon_revenue", "T^{CO_2}", "Carbon tax revenue", total(v.carbon_rate * base, c)
        )
        + v.define(
            "indirect_revenue",
            "T^X",
            "Other indirect taxes",
            indirect + on_public + on_building,
        )
    )
    direct = total(v.income_tax_paid, h) + total(v.factors_to_state * paid, f)
    revenue = v.define("revenue", "GR", "Government revenue", taxes + direct + v.er * v.aid)
    given = total(v.benefits + homes * v.transfer, h) + total(v.factors_from_state, f)
    v.define(
        "public_saving",
        "S^G",
        "Government saving",
        revenue - public - on_public - v.cpi * given,
    )

    inflow = v.er * (v.borrowed * v.foreign_saving + v.gdp0 * v.borrowing)
    saving = total(v.saving, h) + total(v.depreciation * paid, f) + v.public_saving + inflow
    v.define("all_saving", "S", "Total saving", saving)
    v.define(
        "all_investment",
        "INV",
        "Total investment",
        built + on_building + total(v.price * v.stocks, c),
    )
    v.define("export_value", "VE", "Value of exports", total(fob + v.price * v.reexported, c))
    transfers = v.er * (total(v.factors_from_world, f) + total(v.remitted, h) + v.aid)
    v.define("receipts", "FX^+", "Foreign receipts", v.export_value + transfers + inflow)
    sent = total(v.factors_to_world * paid, f) + total(v.sent_abroad * richer, h)
    v.define("payments", "FX^-", "Foreign payments", total(border, c) + sent)
    v.define("factor_bill", "VA", "Value added", total(v.wage * v.hiring, f, a))
    v.define("gdp", "GDP", "GDP at market prices", v.factor_bill + taxes + rents)
