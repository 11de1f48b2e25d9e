"""Equations (3) to (43) of Hübler and Pothen (2018)."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy

from ....common.calls import checks_arguments
from ...data.gtap.extract import is_database
from ...data.options import AS_IT_IS, Reading
from ...data.world.reading import prepared
from ...data.world.table import WorldTable, share
from ...equilibrium.model import Model
from ...equilibrium.replication import Replication
from ...equilibrium.variants import Variants, switch
from ...language.expressions import equal, same, total
from ...language.kinds import some_settings
from ...language.nests import ces
from ...language.sets import Index
from ...language.settings import Settings
from ...models.world import trade
from ...models.world.accounts import welfare_accounts
from ...models.world.factors import factor_price, mobile_market
from ...models.world.taxes import Pair, collect, declare_tax, net, power, revenue, untaxed
from . import bans, published
from .database import from_database
from .paper_choices import PAPER_CHOICES
from .table import Economy, economy

SWITCHES = (
    switch("policy", ("output", "export", "import"), "What the tax or the cap falls on"),
    switch("demand", ("base", "high"), "Singapore's demand for sand: Table A5's, or five times it"),
    switch("bans", ("removed", "kept"), "Export bans and duties on sand in the baseline"),
    switch(
        "measure",
        ("tonnes", "deflated"),
        "Extraction as reported: in tonnes, or as sales net of tax over the price with tax",
    ),
    switch(
        "conversion",
        ("untaxed", "taxed"),
        "The price at which a tax a tonne is turned into a rate: without the tax, or with it",
    ),
)
_FOSSIL = ("COAL", "CRUD", "NGAS", "PETR")
ENERGY, USERS = (*_FOSSIL, "ELEC"), ("CONS", "NMMS")
Rate = Callable[[Index], sympy.Expr]

# name: (symbol, meaning, unit)
NOTATION = trade.NOTATION | {
    **{
        name: (rf"\sigma^{{{name.removeprefix('sigma_')}}}", f"Elasticity between {words}")
        for name, (_, words) in published.ELASTICITIES.items()
    },
    "sigma_Z": (r"\sigma^Z", "Elasticity between intermediates, in most sectors"),
    "sigma_sand": (r"\sigma^S", "Elasticity between intermediates in construction and minerals"),
    "theta_shift": ("", "Change in trade elasticities", "standard deviations"),
    "sand_price": ("", "Price of sand in the table, assumed", "$/t"),
    "relative_price": ("", "A country's price of sand, over the common one", "multiple"),
    "tonne_price": ("p^S", "A country's price of sand in the table", "$/t"),
    "markup": (r"\mu", "Price of sand at home with the tax, over that without"),
    "tonnes": ("S'", "Sand extracted", "million tonnes"),
    "cut": ("", "Extraction that a cap removes", "share"),
    "labour_share": (r"1-\beta^{KL}",),
    "wanted": ("C^+", "Consumption in the table"),
    "rent": (r"\hat P^K",),
    "tax": (r"\tau^S", "Tax on sand, or the price of allowances", "$/t"),
    **{
        f"cost_{nest}": (rf"\hat c^{{{nest}}}", f"Cost of the nest {nest}")
        for nest in ("KL", "FF", "E", "KLE", "Z")
    },
    "levy": (r"\tau", "Tax for a unit of sand"),
    "revenue": (r"\Xi", "Revenue from sand"),
    "bought": ("Z'", "Inputs"),
    "hired": ("L'",),
    "rented": ("K'",),
    "demand_for_inputs": ("D'",),
    "utility": (r"\hat w",),
    "extraction_pct": ("", "Extraction", "% change"),
    "reported_extraction_pct": ("", "Extraction as reported", "% change"),
}


class _Family(Variants):
    """A tax on trade leaves sand untaxed at home, so `measure` and `conversion` change nothing."""

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        chosen = self.choices(settings)
        if chosen["policy"] != "output":
            del chosen["measure"], chosen["conversion"]
        return super().variant(chosen)


def load(
    data: Any = None, reading: Reading = AS_IT_IS, ban_effect: float | None = None
) -> Replication:
    """`ban_effect` replaces the estimate of what a ban adds to the log of trade costs."""
    if is_database(data):
        world = from_database(data, reading)
    else:
        world = partial(economy, prepared(data, reading))
    return Replication(_Family(partial(_variant, world, ban_effect, {}), *SWITCHES), PAPER_CHOICES)


def _variant(
    at_demand: Callable[[float], Economy],
    ban: float | None,
    baselines: dict[tuple[str, str], Economy],
    policy: str,
    demand: str,
    bans: str,
    measure: str,
    conversion: str,
) -> Model:
    if (demand, bans) not in baselines:
        found = at_demand(5 if demand == "high" else 1)
        baselines[demand, bans] = _without_bans(found, ban) if bans == "removed" else found
    return build(baselines[demand, bans], policy, measure, conversion)


def _without_bans(before: Economy, ban: float | None) -> Economy:
    """The bans, and the duty with them, count as iceberg costs."""
    m, ban = build(before, "output"), max(bans.estimated().ban, 0) if ban is None else ban
    costs = {
        f"trade_cost.{buyer}.{seller}.SAND": math.exp(-ban * (buyer == published.IMPORTER))
        / (1 + published.EXPORT_TAXES.get(seller, 0))
        for seller in published.BANNED
        for buyer in published.TRADERS
    }
    solution = m.solve({**costs, "tax": 0}, tolerance=1e-11)
    note = (
        f"Vietnam's export duty is removed, and so are bans that add {ban:.2g} to log trade costs."
    )
    table = trade.rebased(
        before.table, solution, m["bought"] * m["price"][m["bought"].domain[:2]], note
    )
    paid = solution.array(m["wage"] * m["hired"])
    return Economy(table, share(paid, paid + solution.array(m["rent"] * m["rented"])), before.taxes)


def build(
    data: Economy, policy: str, measure: str = "tonnes", conversion: str = "untaxed"
) -> Model:
    m = Model("Taxes on sand", source=data.table.source, notation=NOTATION)
    trade.declare(m, data.table, data.taxes)
    theta = _elasticities(m)
    _factors(m, data)
    m.variable("tax", start=0, lower=0, fixable=True, result=True)
    _unit_cost(m)
    rate = _rate(m, policy, conversion)
    _taxed_trade(m, theta, policy, rate)
    _inputs(m)
    wedges = _markets(m, data.table, _consumption(m))
    _extraction(m, measure)
    _welfare(m, policy, rate, wedges)
    return m


def _elasticities(m: Model) -> sympy.Expr:
    """Tables A3 and A4. It gives the trade elasticity."""
    j = m.sets["j"]
    means, errors = ({k: pair[n] for k, pair in published.THETA.items()} for n in (0, 1))

    for name, (value, _) in published.ELASTICITIES.items():
        m.parameter(name, value=value, at_least=0, span=(0, 3))
    shift = m.parameter("theta_shift", value=0, span=(-1, 1))
    mean = m.parameter("theta", j, value=means, above=0)
    theta = mean + shift * m.data("theta_error", j, value=errors)
    m.require(theta > 0, "A trade elasticity must stay above 0. Raise theta_shift.")
    return theta


def _factors(m: Model, data: Economy) -> None:
    r, j = m["added"].domain
    m.data("labour_share", r, j, value=data.labour)
    for kind in ("labour", "capital"):
        declare_tax(m, kind, r, j, share=data.taxes.get(kind))
    labour, capital = _endowments(m)
    factor_price(m, "wage", r, owned=total(labour, j))
    factor_price(m, "rent", r, owned=total(capital, j))


def _endowments(m: Model) -> tuple[sympy.Expr, sympy.Expr]:
    """Each sector's labour and capital in the table, at what they cost it."""
    labour = m["labour_share"] * m["added"]
    return labour, m["added"] - labour


def _groups(j: Index) -> tuple[Index, Index, Index]:
    """Fossil fuels, all energy goods, and the rest."""
    rest = [each for each in j.labels if each not in ENERGY]
    return j.subset("f", _FOSSIL), j.subset("e", ENERGY), j.subset("z", rest)


def _unit_cost(m: Model) -> None:
    """Equations (11) to (16)."""
    r, j, price, inputs = m.sets["r"], m.sets["j"], m["price"], m["inputs"]
    (f, _, z), (labour, capital) = _groups(j), _endowments(m)
    usual = m.parameter("sigma_Z", value=0, at_least=0, span=(0, 1.5))
    in_users = m.parameter("sigma_sand", value=0, at_least=0, span=(0, 1.5))
    sigma_goods = usual + sum(same(j, each) for each in USERS) * (in_users - usual)

    def named(name: str, nest: sympy.Expr) -> dict[sympy.Expr, sympy.Expr]:
        return {m.define(f"cost_{name}", r, j, value=nest): nest.benchmark_value}

    def bought(good: Index | str) -> dict[sympy.Expr, sympy.Expr]:
        return {price[r, good] * power(m, "input", r, good, j): inputs[r, good, j]}

    wage, rent = m["wage"] * power(m, "labour"), m["rent"] * power(m, "capital")
    added = named("KL", ces({wage: labour, rent: capital}, m["sigma_KL"]))
    fuels = named("FF", ces(bought(f), m["sigma_FF"], over=f))
    energy = named("E", ces(fuels | bought("ELEC"), m["sigma_E"]))
    both = named("KLE", ces(added | energy, m["sigma_KLE"]))
    goods = named("Z", ces(bought(z), sigma_goods, over=z))
    m.define("cost", r, j, value=ces(both | goods, m["sigma_KLEM"]) * power(m, "output"))


def _rate(m: Model, policy: str, conversion: str) -> Rate:
    """Equations (41) to (43): each seller's tax on the sand that cost a dollar in the table.

    The paper's price of sand in a country is here that of its own sand at home, which Myanmar
    has too, though it uses none.
    """
    r, prices = m.sets["r"], published.PRICES
    common = m.parameter("sand_price", value=sum(prices) / 2, above=0, span=prices)
    relative = m.parameter("relative_price", r, value=1, above=0, span=(0.5, 2))
    price = m.define("tonne_price", r, value=common * relative)

    at_home = m["tax"] / price / m["cost"][r, "SAND"] if policy == "output" else 0
    if conversion == "untaxed":
        m.define("markup", r, value=1 + at_home)
        return lambda seller: m["tax"] / price[seller]
    # The root of markup = 1 + at_home / markup.
    markup = m.define("markup", r, value=(1 + sympy.sqrt(1 + 4 * at_home)) / 2)
    return lambda seller: m["tax"] / price[seller] / markup[seller]


def _taxed_trade(m: Model, theta: sympy.Expr, policy: str, rate: Rate) -> None:
    """The seller's region levies a tax on output or exports, and Singapore one on its imports."""
    s, r, j = m["trade"].domain
    abroad = 1 - same(s, r)

    taxed = {"output": 1, "export": abroad, "import": abroad * same(r, published.IMPORTER)}[policy]
    levy = m.define("levy", s, r, j, value=same(j, "SAND") * taxed * rate(s))
    if policy == "import":
        trade.ship(m, m["cost"], theta, border_levy=levy)
        m.define("revenue", r, value=total(levy * m["shipped"], s, j))
    else:
        trade.ship(m, m["cost"], theta, levy=levy)
        m.define("revenue", s, value=total(levy * m["shipped"], r, j))


def _inputs(m: Model) -> None:
    (r, k, j), output, cost = m["inputs"].domain, net(m, "output") * m["output"], m["cost"]

    m.define("bought", r, k, j, value=output * m.demand(cost, m["price"][r, k]) / power(m, "input"))
    m.define("hired", r, j, value=output * m.demand(cost, m["wage"]) / power(m, "labour"))
    m.define("rented", r, j, value=output * m.demand(cost, m["rent"]) / power(m, "capital"))


def _consumption(m: Model) -> sympy.Expr:
    """Equations (3) to (10) and (40). A fall in stocks is a fixed quantity."""
    r, j, price = m.sets["r"], m.sets["j"], m["price"]
    _, e, z = _groups(j)

    wanted = m.define("wanted", r, j, value=sympy.Max(m["final"], 0))
    energy, others = (
        ces({price[r, x] * power(m, "final", r, x): wanted[r, x]}, m[sigma], over=x)
        for x, sigma in ((e, "sigma_CE"), (z, "sigma_CN"))
    )
    living = m.define("living", r, value=ces([energy, others], m["sigma_C"]))
    budget = m["income"] - total(price * power(m, "final") * (m["final"] - wanted), j)
    utility = m.define("utility", r, value=budget / living / total(wanted, j))
    m.require(utility > 0, "The region cannot pay for its trade surplus. Try a smaller tax.")
    each = m.demand(living, price) / power(m, "final")
    return utility * total(wanted, j) * each + m["final"] - wanted


def _markets(m: Model, table: WorldTable, consumed: sympy.Expr) -> dict[str, list[Pair]]:
    """It gives the wedges of any taxes in the data, whose revenue is in the income of (39)."""
    (r, k, j), (labour, capital) = m["inputs"].domain, _endowments(m)
    wage, rent, income, price = m["wage"], m["rent"], m["income"], m["price"]
    bases = {
        "input": (price[r, k], m["bought"]),
        "labour": (wage, m["hired"]),
        "capital": (rent, m["rented"]),
        "final": (price, consumed),
    }
    bought, hired, rented, final = (untaxed(m, x) * used for x, (_, used) in bases.items())
    labour, capital = untaxed(m, "labour") * labour, untaxed(m, "capital") * capital

    by_firms = m.define("demand_for_inputs", r, k, value=total(bought, j))[r, j]
    m.equation("Goods market", equal(m["use"], by_firms + final), complements=m["use"])
    mobile_market(m, "Labour market", wage, supply=total(labour, j), demand=hired)
    mobile_market(m, "Capital market", rent, supply=total(capital, j), demand=rented)
    wedges, earned = collect(m, **bases), total(wage * labour + rent * capital, j)
    receipts = earned + revenue(m) + m["duties"] + m["revenue"][r] + m["deficit"]
    m.equation("Income", equal(income, receipts), complements=income)
    trade.close(m, table, earned + revenue(m, "labour", "capital"), wage)
    return wedges


def _extraction(m: Model, measure: str) -> None:
    """The cap is on tonnes. Setting `tax` drops it. Otherwise the tax is its allowances' price."""
    r, price = m.sets["r"], m["tonne_price"]
    cut = m.parameter("cut", value=0, below=1, span=(0, 0.05))

    tonnes = m.define("tonnes", r, value=m["output"][r, "SAND"] / price)
    before = total(m["made"][r, "SAND"] / price, r)
    dug = total(tonnes, r) / before
    m.equation("Cap on extraction", 1 - cut >= dug, complements=m["tax"])
    m.define("extraction_pct", value=100 * (dug - 1), result=True)
    reported = dug if measure == "tonnes" else total(tonnes / m["markup"], r) / before
    m.define("reported_extraction_pct", value=100 * (reported - 1), result=True)


def _welfare(m: Model, policy: str, rate: Rate, wedges: dict[str, list[Pair]]) -> None:
    s, r, j = m["trade"].domain
    m.define("welfare_pct", r, value=100 * (m["utility"] - 1), result=True)

    abroad, sold, bought = 1 - same(s, r), m["shipped"][r, s, "SAND"], m["shipped"][s, r, "SAND"]
    wedge = {
        "output": (rate(r), sold),
        "export": (abroad * rate(r), sold),
        "import": (abroad * same(r, published.IMPORTER) * rate(s), bought),
    }[policy]
    utility, levy = m["utility"] * total(m["wanted"], j), 0 if policy == "import" else m["levy"]
    welfare_accounts(m, utility, taxes={"Sand tax": wedge, **wedges}, levy=levy)
