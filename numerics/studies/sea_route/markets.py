"""The markets for factors and goods, and the incomes that they pay."""

from __future__ import annotations

from ...language.expressions import equal, ratio, same, total
from ...language.nests import ces, cet
from ...models.writer import Writer
from . import published
from .accounts import MODES


def production(v: Writer) -> None:
    """Equations (B.7) to (B.18), (B.24) and (B.25)."""
    m, r, j, k, f, d, w = v.model, v.r, v.j, v.k, v.f, v.d, v.w
    known = [published.FACTOR_ELASTICITIES.get(sector, 1.12) for sector in j.labels]
    rho = m.parameter(
        "sigma_factors",
        j,
        value=known,
        at_least=0,
        span=(0, 2),
        symbol=r"\rho",
        description="Elasticity between factors",
    )
    top = m.parameter(
        "sigma_inputs",
        value=0,
        at_least=0,
        span=(0, 1),
        symbol=r"\sigma^{int}",
        description="Elasticity between value added and inputs",
    )
    mu = m.parameter(
        "transformation",
        d,
        value=published.TRANSFORMATION,
        at_least=0,
        symbol=r"\mu",
        description="Elasticity of moving a sluggish factor",
    )
    earns = v.define(
        "earns",
        r"\omega'",
        "A factor's price in a sector",
        (1 - v.is_sluggish) * v.wage + total(same(f, d) * v.rent, d),
        r,
        j,
        f,
    )
    paid = v.define(
        "factor_cost",
        r"t^{end}\omega",
        "Cost of a factor",
        earns * (1 + v.factor_tax) / (1 + v.factor_tax0),
        r,
        j,
        f,
    )
    factors = ces({paid: v.hired * (1 + v.factor_tax0)}, rho, over=f)
    added = v.define("added_cost", "c^{va}", "Price of value added", factors, r, j)
    goods = v.define("input_price", "p^{fi}", "Firms' price", v.price["firms", r, k], r, k)
    nest = ces({added: factors.benchmark_value, goods: v.inputs}, top, over=k)
    bundle = v.define("bundle", "c^{in}", "Cost of the inputs", nest, r, j)
    m.equation("Zero profit", equal(v.cost * v.productivity, bundle), complements=v.cost)
    scale = nest.benchmark_value * v.output / v.productivity
    v.define(
        "bought", "q^{int}", "Inputs", scale * m.demand(bundle, goods, holding=[added]), r, k, j
    )
    hiring = scale * m.demand(bundle, paid, holding=[goods]) / (1 + v.factor_tax0)
    hiring = v.define("hiring", "q^{end}", "Factor use", hiring, r, j, f)

    supply = total(same(f, w), w) * v.workers * v.effort + same(f, "capital") * v.capital
    m.equation("Mobile factors", equal(v.owned0 * supply, total(hiring, j)), complements=v.wage)
    mean = v.define(
        "mean_rent",
        "w^{imm}",
        "Mean price of a sluggish factor",
        cet({v.rent: v.hired[r, j, d]}, mu, over=j),
        r,
        d,
    )
    offered = v.owned0[r, d] * m.demand(mean, v.rent)
    m.equation("Sluggish factors", equal(offered, hiring[r, j, d]), complements=v.rent)
    rental = v.wage[r, "capital"] * (v.net_return + v.depreciation)
    m.equation(
        "Equal returns",
        equal(rental, v.investment_price * (v.rate + v.depreciation)),
        complements=v.capital,
    )


def trade(v: Writer) -> None:
    """Equations (18) to (20), (B.28), (B.48) to (B.57)."""
    m, s, r, j, k, g = v.model, v.s, v.r, v.j, v.k, v.g
    firms = v.define("firms_demand", "q^{fi}", "Firms' demand", total(v.bought, j), r, k)[r, j]
    demands = {
        "firms": firms,
        "households": v.population * v.private0 * v.private_spending * v.budget / v.private_price,
        "government": v.population
        * v.other_spending
        * v.spent0["government", r, j]
        / v.price["government", r, j],
        # Investment keeps its ratio to the capital stock, as on a balanced growth path.
        "investors": v.capital * v.spent0["investors", r, j],
    }
    use = v.define(
        "use",
        "q^{ag}",
        "An agent's demand",
        sum(same(g, agent) * each for agent, each in demands.items()),
        g,
        r,
        j,
    )
    home = use * m.demand(v.price, v.home_paid, holding=[v.import_paid]) / (1 + v.home_tax0)
    v.define("home_use", "q^{dom}", "Demand for home goods", home, g, r, j)
    foreign = use * m.demand(v.price, v.import_paid, holding=[v.home_paid]) / (1 + v.import_tax0)
    v.define("import_use", "q^{imp}", "Demand for imports", foreign, g, r, j)
    arrived = (
        total(v.import_use, g) * m.demand(v.import_price, v.landed) / (v.cif0 * (1 + v.tariff0))
    )
    shipped = v.define(
        "shipped",
        "q^{fob}",
        "Shipments, of which the iceberg melts a part",
        arrived * v.iceberg,
        s,
        r,
        j,
    )

    bill = v.define(
        "freight_bill", "p^{ts}ts", "Spending on freight", total(v.carriage * shipped, s, r), j
    )
    earned = sum(
        same(j, sector) * ratio(v.freight, total(v.freight, r)) * total(part * bill, j)
        for sector, part in zip(MODES.values(), (1 - v.air, v.air), strict=True)
    )
    carried = v.define("carried", "ts", "Sales of freight", earned / v.supply_price, r, j)
    sold = total(v.home_use, g) + total(shipped[r, s, j], s) + carried
    m.equation("Goods market", equal(v.made * v.output, sold), complements=v.output)


def incomes(v: Writer) -> None:
    """Equations (B.32) and (B.60) to (B.71). The income tax returns to the same household."""
    m, s, r, j, f, g = v.model, v.s, v.r, v.j, v.f, v.g
    exported = v.define(
        "exported",
        "x^{fob}",
        "Value of exports",
        v.supply_price[s, j] * (1 + v.export_tax) * v.shipped,
        s,
        r,
        j,
    )
    revenue = (
        total(v.factor_tax * v.earns * v.hiring, j, f)
        + total(v.output_tax / (1 + v.output_tax) * v.supply_price * v.made * v.output, j)
        + total(
            v.home_tax * v.supply_price * v.home_use + v.import_tax * v.import_price * v.import_use,
            g,
            j,
        )
        + total(v.tariff * v.cif * v.shipped, s, j)
        + total(exported[r, s, j] * v.export_tax[r, s, j] / (1 + v.export_tax[r, s, j]), s, j)
    )
    revenue = v.define("revenue", "tr^{ind}", "Revenue from indirect taxes", revenue, r)
    gdp = v.define("gdp", "GDP", "GDP", total(v.earns * v.hiring, j, f) + revenue, r)
    level = total(v.earns * v.hired, r, j, f) / total(v.hired, r, j, f)
    level = v.define("factor_prices", "P", "World factor prices", level)
    worn = v.depreciation * v.investment_price * v.stock0 * v.capital
    income = v.population * v.spending * v.income0
    m.equation("Income", equal(income, gdp - worn + level * v.transfer), complements=v.spending)
    saved = v.population * v.other_spending * (v.income0 - v.private0 - v.public0)
    invested = v.investment_price * v.invested0 * v.capital
    m.equation("The global bank", equal(total(saved + worn, r), total(invested, r)))
    m.numeraire(level, drop="The global bank")

    final = total(v.use * (1 - same(g, "firms")), g, j) + total(v.carried, j)
    exports = total((1 + v.export_tax0[r, s, j]) * v.shipped[r, s, j], s, j)
    v.define(
        "real_gdp",
        "RGDP",
        "Real GDP, relative to the benchmark",
        (final + exports - total(v.cif0 * v.shipped, s, j)) / v.gdp0,
        r,
    )
    v.define("emitted", "q^{CO_2}", "CO2, in million tonnes", v.co2 * v.output, r, j)
