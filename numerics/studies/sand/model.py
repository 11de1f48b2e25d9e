"""Equations (3) to (43) of Hübler and Pothen (2018)."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import sympy

from ...data.options import AS_IT_IS, Reading
from ...data.world.reading import prepared
from ...data.world.table import WorldTable, share
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants, switch
from ...language.expressions import Quantity, equal, same, total
from ...language.nests import ces
from ...models.world.trade import NOTATION, World, rebased
from . import bans, published
from .table import Economy, economy

SWITCHES = (
    switch("policy", ("output", "export", "import"), "What the tax or the cap falls on"),
    switch("demand", ("base", "high"), "Singapore's demand for sand: Table A5's, or five times it"),
    switch("bans", ("removed", "kept"), "Export bans and duties on sand in the baseline"),
)
_FOSSIL = ("COAL", "CRUD", "NGAS", "PETR")
ENERGY, USERS = (*_FOSSIL, "ELEC"), ("CONS", "NMMS")


def load(
    data: Any = None, reading: Reading = AS_IT_IS, ban_effect: float | None = None
) -> Variants:
    """`ban_effect` replaces the estimate of what a ban adds to the log of trade costs."""
    table = prepared(data, reading)
    return Variants(partial(_variant, table, ban_effect, {}), *SWITCHES)


def _variant(
    world: WorldTable,
    ban: float | None,
    baselines: dict[tuple[str, str], Economy],
    policy: str,
    demand: str,
    bans: str,
) -> Model:
    if (demand, bans) not in baselines:
        found = economy(world, 5 if demand == "high" else 1)
        baselines[demand, bans] = _without_bans(found, ban) if bans == "removed" else found
    return build(baselines[demand, bans], policy)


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
    table = rebased(before.table, solution, m["bought"] * m["price"][m["bought"].domain[:2]], note)
    paid = solution.array(m["wage"] * m["hired"])
    return Economy(table, share(paid, paid + solution.array(m["rent"] * m["rented"])))


def build(data: Economy, policy: str) -> Model:
    m = Model("Taxes on sand", source=data.table.source, notation=NOTATION)
    world = World(m, data.table)
    r, s, j = world.r, world.s, world.j
    for name, (value, words) in published.ELASTICITIES.items():
        symbol = rf"\sigma^{{{name.removeprefix('sigma_')}}}"
        m.parameter(
            name,
            value=value,
            at_least=0,
            span=(0, 3),
            symbol=symbol,
            description=f"Elasticity between {words}",
        )
    means, errors = ({k: pair[n] for k, pair in published.THETA.items()} for n in (0, 1))
    shift = m.parameter(
        "theta_shift",
        value=0,
        span=(-1, 1),
        description="Change in trade elasticities",
        unit="standard deviations",
    )
    theta = m.parameter("theta", j, value=means, above=0) + shift * m.data(
        "theta_error", j, value=errors
    )
    m.require(theta > 0, "A trade elasticity must stay above 0. Raise theta_shift.")
    labour = m.data("labour_share", r, j, value=data.labour, symbol=r"1-\beta^{KL}") * m["added"]
    capital = m["added"] - labour
    wage = m.variable("wage", r, positive=True, start=1, where=total(labour, j))
    rent = m.variable(
        "rent", r, positive=True, start=1, where=total(capital, j), symbol=r"\hat P^K"
    )
    tax = m.variable(
        "tax",
        start=0,
        lower=0,
        fixable=True,
        result=True,
        symbol=r"\tau^S",
        description="Tax on sand, or the price of allowances",
        unit="$/t",
    )

    cost = _unit_cost(world, labour, capital)
    price = m.parameter(
        "sand_price",
        value=sum(published.PRICES) / 2,
        above=0,
        span=published.PRICES,
        description="Price of sand in the table, assumed",
        unit="$/t",
    )
    abroad, is_sand = 1 - same(s, r), same(j, "SAND")
    taxed = {"output": 1, "export": abroad, "import": abroad * same(r, published.IMPORTER)}[policy]
    levy = m.define(
        "levy",
        s,
        r,
        j,
        value=is_sand * taxed * tax / price,
        symbol=r"\tau",
        description="Tax for a unit of sand",
    )
    output = world.trade(cost, theta, *((0, levy) if policy == "import" else (levy, 0)))
    collected = levy * m["shipped"]
    collected = total(collected, s, j) if policy == "import" else total(collected, r, j)
    revenue = m.define(
        "revenue",
        r if policy == "import" else s,
        value=collected,
        symbol=r"\Xi",
        description="Revenue from sand",
    )[r]

    goods = m["price"][r, world.k]
    bought = m.define(
        "bought",
        r,
        world.k,
        j,
        value=output * m.demand(cost, goods),
        symbol="Z'",
        description="Inputs",
    )
    hired = m.define("hired", r, j, value=output * m.demand(cost, wage), symbol="L'")
    rented = m.define("rented", r, j, value=output * m.demand(cost, rent), symbol="K'")
    consumed = _consumption(world)
    demand = m.define("demand_for_inputs", r, world.k, value=total(bought, j), symbol="D'")[r, j]
    m.equation("Goods market", equal(m["use"], demand + consumed), complements=m["use"])
    m.equation("Labour market", equal(total(labour, j), total(hired, j)), complements=wage)
    m.equation("Capital market", equal(total(capital, j), total(rented, j)), complements=rent)
    earned = total(wage * labour + rent * capital, j)
    m.equation(
        "Income",
        equal(m["income"], earned + m["duties"] + revenue + m["deficit"]),
        complements=m["income"],
    )
    world.close(earned, total(m["added"], j), wage)

    cut = m.parameter(
        "cut",
        value=0,
        below=1,
        span=(0, 0.05),
        description="Extraction that a cap removes",
        unit="share",
    )
    dug = total(output[r, "SAND"], r) / total(m["made"][r, "SAND"], r)
    m.equation("Cap on extraction", 1 - cut >= dug, complements=tax)
    m.define(
        "extraction_pct",
        value=100 * (dug - 1),
        description="Extraction",
        unit="% change",
        result=True,
    )
    m.define("welfare_pct", r, value=100 * (m["utility"] - 1), result=True)
    return m


def _groups(world: World) -> tuple[Any, Any, Any]:
    """Fossil fuels, all energy goods, and the rest."""
    j = world.j
    rest = [each for each in j.labels if each not in ENERGY]
    return j.subset("f", _FOSSIL), j.subset("e", ENERGY), j.subset("z", rest)


def _unit_cost(world: World, labour: sympy.Expr, capital: sympy.Expr) -> Quantity:
    """Equations (11) to (16)."""
    m, r, j = world.model, world.r, world.j
    (f, _, z), price, inputs = _groups(world), m["price"], m["inputs"]
    own = m.parameter(
        "sigma_Z",
        value=0,
        at_least=0,
        span=(0, 1.5),
        symbol=r"\sigma^Z",
        description="Elasticity between intermediates, in most sectors",
    )
    users = m.parameter(
        "sigma_sand",
        value=0,
        at_least=0,
        span=(0, 1.5),
        symbol=r"\sigma^S",
        description="Elasticity between intermediates in construction and minerals",
    )
    is_user = sum(same(j, each) for each in USERS)

    def nest(name: str, parts: list[Any], elasticity: Any, over: Any = ()) -> tuple[Any, Any]:
        made = ces(parts, elasticity, over=over)
        index = m.define(
            f"cost_{name}",
            r,
            j,
            value=made,
            symbol=rf"\hat c^{{{name}}}",
            description=f"Cost of the nest {name}",
        )
        return index, made.benchmark_value

    added = nest("KL", [(m["wage"], labour), (m["rent"], capital)], m["sigma_KL"])
    fuels = nest("FF", [(price[r, f], inputs[r, f, j])], m["sigma_FF"], f)
    energy = nest("E", [fuels, (price[r, "ELEC"], inputs[r, "ELEC", j])], m["sigma_E"])
    both = nest("KLE", [added, energy], m["sigma_KLE"])
    goods = nest("Z", [(price[r, z], inputs[r, z, j])], own + is_user * (users - own), z)
    return m.define("cost", r, j, value=ces([both, goods], m["sigma_KLEM"]))


def _consumption(world: World) -> sympy.Expr:
    """Equations (3) to (10) and (40). A fall in stocks is a fixed quantity."""
    m, r, j = world.model, world.r, world.j
    (_, e, z), price = _groups(world), m["price"]
    wanted = m.define(
        "wanted",
        r,
        j,
        value=sympy.Max(m["final"], 0),
        symbol="C^+",
        description="Consumption in the table",
    )
    nests = [
        ces({price[r, part]: wanted[r, part]}, m[name], over=part)
        for part, name in ((e, "sigma_CE"), (z, "sigma_CN"))
    ]
    living = m.define("living", r, value=ces(nests, m["sigma_C"]))
    budget = m["income"] - total(price * (m["final"] - wanted), j)
    utility = m.define("utility", r, value=budget / living / total(wanted, j), symbol=r"\hat w")
    m.require(utility > 0, "The region cannot pay for its trade surplus. Try a smaller tax.")
    return utility * total(wanted, j) * m.demand(living, price) + m["final"] - wanted
