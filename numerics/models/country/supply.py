"""Trade and production in the country model."""

from __future__ import annotations

from typing import Any

from ...language.expressions import ratio, total
from ...language.nests import ces, cet
from .symbols import Country


def trade(v: Country) -> None:
    a, c, k = v.a, v.c, v.k
    intensity = ratio(total(v.make * ratio(v.co2, v.output0), a), v.made0)
    carbon = v.define("carbon_rate", "t^d", "Carbon tax as a rate", v.carbon_price * intensity, c)
    if not v.model.parameters["co2"].benchmark.any():
        v.model.require(
            v.carbon_price <= 0,
            "The table has no emissions to tax. Leave the carbon price at 0.",
        )
    tm0, te0 = ratio(v.duties, v.imported), ratio(v.export_duties, v.exported)
    tm = v.define("tariff_rate", "t^M", "Tariff rate", v.tariffs * tm0 + v.extra_tariff, c)
    te = v.define("export_rate", "t^E", "Export tax rate", v.export_taxes * te0, c)
    v.model.require(te < 1, "An export tax must stay below 100%. Lower export_taxes.")
    v.model.require(tm > -1, "An import subsidy must stay below 100%. Lower tariffs.")

    landed = v.er * v.import_price * (1 + v.quota_premium) * (1 + tm) / (1 + tm0)
    pm = v.define(
        "pm", "PM", "Buyers' price of imports", landed * (1 + v.carbon_on_imports * carbon), c
    )
    pd = v.define("pd", "PS", "Buyers' price of home sales", v.home_price * (1 + carbon), c)
    abroad = v.er * v.export_price * v.world_price * (1 - te) / (1 - te0)
    pe = v.define(
        "pe",
        "PE",
        "Producers' price of exports",
        abroad / (1 + v.carbon_on_exports * carbon),
        c,
    )

    # A good's output is a CES sum of its makers' outputs, which has the form of a price index.
    mixed = ces({v.sold: v.make}, 1 / v.sigma_makers, over=a)
    v.define("made", "X", "A good's output, relative to the benchmark", mixed, c)
    sales = cet({pe: v.exported - v.export_duties, v.home_price: v.home}, v.sigma_exports)
    px = v.define("px", "PX", "Unit revenue", sales, c)
    exports = v.exported * v.made * (pe / px) ** v.sigma_exports
    v.define("exports", "E", "Exports", exports, c)
    home_sales = v.made0 * v.made * v.model.demand(px, v.home_price)
    v.define("home_sales", "D", "Home sales", home_sales, c)

    blend = ces({pm: v.imported + v.duties, pd: v.home}, v.sigma_imports)
    armington = v.define(
        "armington", "PA", "Price of the blend of imports and home goods", blend, c
    )
    level = ratio(v.supply, v.supply0)
    v.define("imports", "M", "Imports", v.imported * level * (armington / pm) ** v.sigma_imports, c)
    home_use = blend.benchmark_value * level * v.model.demand(armington, pd)
    v.define("home_use", "D^d", "Demand for home goods", home_use, c)
    basic = blend.benchmark_value * armington + total(v.margins * v.price[k], k)
    v.define("basic_cost", "CB", "Cost of the benchmark's supply, before sales tax", basic, c)
    ts = ratio(v.sales_taxes, v.supply0 - v.sales_taxes) + v.extra_sales_tax + v.sales_tax
    v.define("sales_rate", "t^Q", "Sales tax rate", ts, c)
    paid = v.px * (v.made / v.sold) ** (1 / v.sigma_makers)
    v.define(
        "pa", "PZ", "An activity's unit revenue", ratio(total(v.make * paid, c), v.sold0, 1), a
    )


def production(v: Country, efficiency: Any) -> None:
    a, c, f, h = v.a, v.c, v.f, v.h
    level = ratio(v.sold0 * v.sold + total(v.kept, h), v.output0, 1)
    level = v.define("output", "Z", "Output, relative to the benchmark", level, a)
    used = v.define(
        "effort",
        "Z/A",
        "Inputs, relative to the benchmark",
        level / (v.productivity * efficiency),
        a,
    )
    tf0 = ratio(v.factor_taxes, v.hired)
    tf = v.define("factor_rate", "t^F", "Factor tax rate", tf0 + v.is_labour * v.labour_tax, f, a)
    paid = v.define("factor_cost", "WF", "Cost of a factor", v.wage * (1 + tf) / (1 + tf0), f, a)
    added = ces({paid: v.hired + v.factor_taxes}, v.sigma_factors, over=f)
    pv = v.define("pv", "PV", "Price of value added", added, a)
    v.define("hiring", "F", "Factor use", v.hired * used * (pv / paid) ** v.sigma_factors, f, a)
    cost = added.benchmark_value * pv + total(v.inputs * v.price, c)
    v.define("cost", "TC", "Cost, before the tax on output", used * cost, a)
    tx = ratio(v.output_taxes, v.output0 - v.output_taxes) + v.extra_output_tax + v.output_tax
    v.define("output_rate", "t^X", "Output tax rate", tx, a)
