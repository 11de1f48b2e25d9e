"""Textbook economies with markups, entry and variety, and one with a tariff-rate quota."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy

from ...common.errors import InputError
from ..equilibrium.economy import Economy
from ..language.expressions import Quantity, same, total
from ..language.nests import ces
from ..language.sets import Index
from .builders import builds_a_model

_TWO_ALIKE = {"home": {"home": 80, "abroad": 20}, "abroad": {"home": 20, "abroad": 80}}
# Assumed: the share of Melitz's entrants that sell at home when all their sales are there.
_SURVIVORS = 0.5
_BY_ROUTE = {
    "goods": "Price (from, to)",
    "markup_revenue": "Markup revenue (from, to)",
    "output": "Sales (from, to)",
    "cutoff": "Least productivity that sells (from, to)",
}


@builds_a_model()
def cournot(*, entry: bool = True) -> Economy:
    """A few firms choose how much of x to make, each with a fixed cost. The good y is competitive.

    Half of income is spent on x, so its demand has an elasticity of 1, and each of n firms sets a
    markup of 1/n of the price. Five firms just break even. The flows are illustrative.

    Args:
        entry: Whether firms enter until profit is 0. If not, their number is a setting.

    Returns: An `Economy` with the settings `size`, which multiplies the labour force, and
    `subsidy`, a share of the price of x.

    >>> import walras
    >>> round(walras.textbook.cournot().solve({"size": 4})["firms"], 6)
    10.0
    >>> round(walras.textbook.cournot(entry=False).solve({"firms": 2})["x"], 6)
    1.6

    Source: Cournot (1838).
    """
    m = Economy("Cournot")
    x, y, labour = m.goods("x", "y", "labour")
    size = m.parameter("size", value=1, above=0, span=(0.5, 4), description="Size of the economy")
    subsidy = m.tax("subsidy", to="household", above=-1, span=(0, 0.5))
    given: dict[str, Any] = {} if entry else {"owner": "household", "above": 1, "span": (2, 10)}
    firms = m.firms("firms", fixed={labour: 20}, number=5, symbol="N", **given)
    markup = m.markup("markup", to=firms, value=1 / firms, symbol=r"\mu")
    m.sector("X", outputs={x * (1 + subsidy) * (1 - markup): 100}, inputs={labour: 80})
    m.sector("Y", outputs={y: 100}, inputs={labour: 100})
    m.consumer("household", endowment={labour: 200 * size}, demand=ces({x: 100, y: 100}, 1))
    m.numeraire(labour)
    return m


class _World(NamedTuple):
    """`sales` go from r to s. Of each unit that is sent, a share `arrives`."""

    r: Index
    s: Index
    sales: Quantity
    wage: Quantity
    labour: sympy.Expr
    arrives: Quantity
    duty: sympy.Expr
    sigma: Quantity


def _world(m: Economy, sales: Any) -> _World:
    """Countries that have only labour, and what keeps them apart."""
    table = _TWO_ALIKE if sales is None else sales
    if not (isinstance(table, Mapping) or hasattr(table, "columns")):
        raise InputError(
            f"sales is a {type(table).__name__}. Give {{seller: {{buyer: value}}}}, or a DataFrame "
            "with a row for each seller and a column for each buyer."
        )
    r = m.set("r", list(table if isinstance(table, Mapping) else table.index), "country")
    s = r.alias("s")
    flows = m.data("sales", r, s, value=table, at_least=0, symbol="X")
    words = "Cost of trade, as a multiple of the benchmark's"
    tau = m.parameter(
        "trade_cost", value=1, above=0, span=(0.8, 2), description=words, symbol="\\tau"
    )
    tariff = m.tax("tariff", r, to="household", above=-1, span=(0, 1), symbol="t")
    size = m.parameter(
        "size", r, value=1, above=0, span=(0.5, 4), description="Size of the economy"
    )
    words = "Elasticity of substitution between varieties"
    sigma = m.parameter("sigma", value=4, above=1, span=(2, 5.5), description=words)
    words = "What arrives of a unit that is sent"
    arrives = m.productivity("arrives", r, s, value=tau ** (same(r, s) - 1), description=words)
    wage, duty = m.good("labour", r, symbol="w"), 1 + tariff * (1 - same(r, s))
    m.numeraire(wage[r.labels[0]])
    return _World(r, s, flows, wage, size * total(flows, s), arrives, duty, sigma)


def _household(m: Economy, world: _World, price: Quantity, arrives: Any, number: Quantity) -> None:
    """In r, it buys a `number` of varieties from each s, at a `price` for each unit sent."""
    r, s, paid = world.r, world.s, price * world.duty / arrives
    demand = ces({paid: world.sales[s, r]}, world.sigma, over=s, varieties=number)
    income = m.consumer("household", r, endowment={world.wage: world.labour}, demand=demand)
    own = total(same(r, s) * price * m["household_buys_goods"], s)
    words = "Share of spending on home goods"
    m.define("home_share", r, value=own / income, description=words, result=True)


@builds_a_model()
def krugman(sales: Any = None) -> Economy:
    """Countries trade varieties of one good. Each firm makes its own, and entry is free.

    The markup is 1/σ of the price, and fixed costs take just that share of sales.

    Args:
        sales: Benchmark trade, which must balance: {seller: {buyer: value}}, or a DataFrame with a
            row for each seller. By default "home" and "abroad" are alike, and each imports 20%.

    Returns: An `Economy` with the settings `trade_cost`, `tariff.COUNTRY`, `size.COUNTRY` and
    `sigma`. The number of `firms` and their `scale` are 1 in the benchmark.

    >>> import walras
    >>> larger = walras.textbook.krugman().solve({"size": 2})
    >>> round(larger["firms.home"], 6), round(larger["scale.home"], 6)
    (2.0, 1.0)

    Source: Krugman (1980).
    """
    m = Economy("Krugman", notation={"output": ("", "Output")})
    world = _world(m, sales)
    r, s, wage, sigma = world.r, world.s, world.wage, world.sigma
    p, made = m.good("goods", r, symbol="p"), total(world.sales, s)
    firms = m.firms("firms", r, fixed={wage: made / sigma}, symbol="N")
    markup = m.markup("markup", r, to=firms, value=1 / sigma, symbol=r"\mu")
    output = m.sector(
        "output", r, outputs={p * (1 - markup): made}, inputs={wage: made - made / sigma}
    )
    m.define("scale", r, value=output / firms, description="Output of each firm", result=True)
    _household(m, world, p[s], world.arrives[s, r], firms[s])
    return m


@builds_a_model()
def melitz(sales: Any = None) -> Economy:
    """As in Krugman's model, but firms differ, and only the more productive of them export.

    An entrant pays to draw its productivity from a Pareto distribution, whose least value is 1.
    It then sells in each market where its markup covers a further fixed cost: those in which it is
    above the *cut-off*. All fixed costs are in the seller's labour. It is assumed that they are
    alike in every market, and that without trade half of the entrants would survive.

    Args:
        sales: Benchmark trade, as for `krugman`.

    Returns: An `Economy` with the settings of `krugman`, and the Pareto `shape`, which must exceed
    `sigma` - 1. `entrants` and `sellers` are 1 in the benchmark; `cutoff.SELLER.BUYER` is a level.

    >>> import walras
    >>> freer = walras.textbook.melitz().solve({"trade_cost": 0.8})
    >>> round(freer["cutoff.home.home"], 3), round(freer["cutoff.home.abroad"], 3)
    (1.287, 1.358)

    Source: Melitz (2003), with the Pareto draws of Chaney (2008).
    """
    m = Economy("Melitz", notation={name: ("", words) for name, words in _BY_ROUTE.items()})
    words = "Elasticity of trade, the Pareto shape"
    shape = m.parameter("shape", value=5, above=0, span=(3.5, 8), description=words, symbol="k")
    world = _world(m, sales)
    r, s, wage, sigma, flows = world.r, world.s, world.wage, world.sigma, world.sales
    m.require(shape > sigma - 1, "It must be above sigma - 1, or mean sales are infinite.")
    words = "Share of markups that is left after the costs of selling"
    left = m.define("left", value=(sigma - 1) / shape, description=words, symbol=r"\beta")

    p = m.good("goods", r, s, symbol="p")
    entrants = m.firms("entrants", r, fixed={wage: left * total(flows, s) / sigma}, symbol="M")
    selling_costs, words = {wage: (1 - left) * flows / sigma}, "Number of sellers (from, to)"
    sellers = m.firms("sellers", r, s, fixed=selling_costs, symbol="N", description=words)
    shares = {entrants: left, sellers: 1 - left}
    markup = m.markup("markup", r, s, to=shares, value=1 / sigma, symbol=r"\mu")
    # The fewer of the entrants sell, the higher the cut-off, and the mean in proportion.
    selection = m.productivity("selection", r, s, value=(entrants / sellers) ** (1 / shape))
    inputs = {wage / (selection * world.arrives): flows - flows / sigma}
    m.sector("output", r, s, outputs={p * (1 - markup): flows}, inputs=inputs)
    _household(m, world, p[s, r], 1, sellers[s, r])

    selling = _SURVIVORS * flows / total(flows, s) * sellers / entrants
    selling = m.define("selling", r, s, value=selling, description="Share of entrants that sell")
    m.require(selling <= 1, "The model holds only while some entrants stay out of each market.")
    m.define("cutoff", r, s, value=selling ** (-1 / shape), result=True)
    return m


@builds_a_model()
def tariff_rate_quota() -> Economy:
    """Imports of sugar pay a low tariff within a quota, and a high one beyond it.

    Each unit within the quota needs a licence. While the quota is not filled, a licence is free.
    Once it is, the licence earns a *rent*, which rises until it is the gap between the two tariffs.
    Then more sugar comes in at the high one. The country is small, and the flows are illustrative.

    Returns: An `Economy` with the settings `quota`, `low_tariff`, `high_tariff`, `harvest` and
    `sigma`. The world price of sugar is 1, and the household gets the `rent`.

    >>> import walras
    >>> m = walras.textbook.tariff_rate_quota()
    >>> [round(m.solve({"quota": each})["licence"], 3) for each in (80, 40, 10)]
    [0.0, 0.15, 0.5]
    """
    sectors = {
        name: ("", f"Imports {name} the quota", "multiple of 40") for name in ("within", "beyond")
    }
    m = Economy("Tariff-rate quota", notation=sectors)
    goods, sugar, licence = (
        m.good("goods"),
        m.good("sugar", price=1.25),
        m.good("licence", price=0.15),
    )
    quota = m.parameter("quota", value=40, above=0, span=(5, 80))
    low = m.tax("low_tariff", to="household", value=0.1, above=-1, span=(0, 0.6))
    high = m.tax("high_tariff", to="household", value=0.6, above=-1, span=(0.1, 1))
    harvest = m.parameter(
        "harvest", value=40, above=0, span=(5, 80), description="Home's own sugar"
    )
    words = "Elasticity of substitution in demand"
    sigma = m.parameter("sigma", value=1, at_least=0, span=(0.2, 5), description=words)
    m.sector("within", outputs={sugar: 40}, inputs={goods * (1 + low) + licence: 40})
    m.sector("beyond", outputs={sugar: 40}, inputs={goods * (1 + high): 40}, level=0)
    owned = {goods: 440, sugar: harvest, licence: quota}
    m.consumer("household", endowment=owned, demand=ces({sugar: 80, goods: 400}, sigma))
    m.define("imports", value=m["within_sells_sugar"] + m["beyond_sells_sugar"], result=True)
    m.define("rent", value=licence * quota, description="Rent of the quota", result=True)
    m.numeraire(goods)
    return m
