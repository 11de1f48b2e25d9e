"""The model of Section 3 and Appendix B, relative to a benchmark in which every price is 1."""

from __future__ import annotations

from typing import Any

from ...data.world.embedded import assumptions
from ...equilibrium.model import Model
from ...language.expressions import same, total
from ...models.writer import Writer
from . import published
from .accounts import AGENTS, FACTORS, SKILLS, Accounts
from .household import household
from .markets import incomes, production, trade
from .prices import prices
from .shocks import shocks

_TAXES = {
    "output_tax": ("t^{prod}", "Tax on output"),
    "factor_tax": ("t^{end}", "Tax on hiring a factor"),
    "income_tax": ("t^{inc}", "Tax on a factor's income"),
    "home_tax": ("t^{dom}", "Tax on an agent's purchases at home"),
    "import_tax": ("t^{imp,ag}", "Tax on an agent's imports"),
    "tariff": ("t^{imp}", "Tariff of the first region on the second"),
    "export_tax": ("t^{exp}", "Export tax of the first region on the second"),
}


def write(data: Accounts, months: float) -> Writer:
    m = Model("The Northern Sea Route", source=data.source)
    r, j = m.set("r", data.regions, "region"), m.set("j", data.sectors, "sector")
    f = m.set("f", FACTORS, "factor")
    sets = {
        "r": r,
        "s": r.alias("s"),
        "j": j,
        "k": j.alias("k"),
        "f": f,
        "g": m.set("g", AGENTS, "agent"),
    }
    v = Writer(m, sets | {"w": f.subset("w", SKILLS), "d": f.subset("d", published.TRANSFORMATION)})
    for name, (letters, values) in data.flows.items():
        m.data(name, *v.indices(letters), value=values)
    for name, (letters, values) in data.taxes.items():
        symbol, words = _TAXES[name]
        limit: dict[str, Any] = {"below": 1.0} if name == "income_tax" else {"above": -1.0}
        m.parameter(
            name,
            *v.indices(letters),
            value=values,
            symbol=symbol,
            description=words,
            span=(0, 0.5),
            **limit,
        )
        m.data(
            f"{name}0",
            *v.indices(letters),
            value=values,
            symbol=symbol + "_0",
            description=f"{words}, in the benchmark",
        )
    shocks(v, data, months)
    _benchmark_totals(v)
    _unknowns(v)
    prices(v)
    household(v)
    production(v)
    trade(v)
    incomes(v)
    m.is_balanced = True
    return v


def _benchmark_totals(v: Writer) -> None:
    m, s, r, j, f, g = v.model, v.s, v.r, v.j, v.f, v.g
    spent = v.home * (1 + v.home_tax0) + v.imported * (1 + v.import_tax0)
    v.define("spent0", "x_0", "An agent's spending in the benchmark", spent, g, r, j)
    v.define("owned0", "q^{end}_0", "A factor's income in the benchmark", total(v.hired, j), r, f)
    delta = m.data("depreciation", value=assumptions()["factors"]["depreciation"], symbol=r"\delta")
    v.define(
        "stock0",
        "K_0",
        "Capital stock in the benchmark",
        v.owned0[r, "capital"] / (v.net_return + delta),
        r,
    )
    v.define(
        "invested0", "I_0", "Investment in the benchmark", total(v.spent0["investors", r, j], j), r
    )
    v.define(
        "cif0",
        "p^{cif}_0",
        "Price at the border in the benchmark",
        1 + v.export_tax0 + v.margin,
        s,
        r,
        j,
    )
    taxes = total(v.home * v.home_tax0 + v.imported * v.import_tax0, g, j) + total(
        v.tariff0 * v.cif0 * v.trade, s, j
    )
    taxes += total(v.export_tax0[r, s, j] * v.trade[r, s, j], s, j)
    gdp = v.define(
        "gdp0", "GDP_0", "GDP in the benchmark", total(v.made - total(v.inputs, v.k), j) + taxes, r
    )
    v.define("income0", "y_0", "Income in the benchmark", gdp - delta * v.stock0 + v.transfer, r)


def _unknowns(v: Writer) -> None:
    m, r, j, f, d = v.model, v.r, v.j, v.f, v.d
    is_sluggish = v.define(
        "is_sluggish", r"\mathbf{1}^{imm}", "1 for land and resources", total(same(f, d), d), f
    )
    for name, symbol, words, indices, where in (
        ("cost", "c", "Price of an input bundle", (r, j), v.made),
        ("output", "q^{prod}", "Output", (r, j), v.made),
        ("wage", "w", "Price of a mobile factor", (r, f), v.owned0 * (1 - is_sluggish)),
        ("rent", r"\omega", "Price of a sluggish factor in a sector", (r, j, d), v.hired[r, j, d]),
        ("capital", "K", "Capital stock", (r,), v.stock0),
        ("spending", "x", "Spending for each person", (r,), 1),
    ):
        m.variable(
            name, *indices, positive=True, start=1, where=where, symbol=symbol, description=words
        )
    m.variable("rate", start=v.net_return, symbol="r", description="The world's rate of return")
    for name, symbol in (("population", "pop"), ("workers", "L"), ("productivity", r"\phi")):
        m.parameter(name, r, value=1, above=0, span=(0.5, 2), symbol=symbol, unit="multiple")
