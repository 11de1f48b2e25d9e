"""Textbook economies, each short enough to read in class. Every function returns a new model.

>>> import walras
>>> list(walras.textbook.harberger().settings)
['tax', 'sigma_x', 'sigma_y', 'sigma_d']
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import sympy

from ...common.errors import unknown_name
from ...common.kinds import a_dict, a_list
from ...common.lookups import module_attributes
from ..equilibrium.economy import Economy
from ..equilibrium.model import Model
from ..language.expressions import Quantity, equal, total
from ..language.nests import ces, cet
from .builders import builds_a_model
from .imperfect_competition import cournot, krugman, melitz, tariff_rate_quota
from .ramsey import ramsey

__all__ = [
    "activity_analysis",
    "cournot",
    "equal_yield",
    "exchange",
    "fullerton_heutel",
    "harberger",
    "hosoe",
    "krugman",
    "melitz",
    "one_two_three",
    "production",
    "ramsey",
    "shoven_whalley",
    "tariff_rate_quota",
]
if not TYPE_CHECKING:  # Editors should still mark a misspelling.
    __getattr__ = module_attributes("walras.textbook", __all__)
_BY_GOOD = a_dict('{"farm": [1, -1]}, with a number for each good')
# Words for the names that three models take from their sources.
_SHOVEN_WHALLEY = {
    "p": "Price of the good",
    "w": "Price of the factor",
    "t_revenue": "Revenue of the factor tax",
    "Q": "Output",
}
_ONE_TWO_THREE = {
    "PD": "Price of the home good",
    "PFX": "Price of foreign goods",
    "PA": "Price of the composite good",
    "PL": "Price of labour",
    "RK": "Price of capital",
    "Y": "Activity of producers",
    "A": "Activity of traders",
}
_HOSOE = {
    "X0": "Benchmark use of inputs",
    "F0": "Benchmark use of factors",
    "Xp0": "Benchmark consumption",
    "Xg0": "Benchmark public spending",
    "Xv0": "Benchmark investment",
    "E0": "Benchmark exports",
    "M0": "Benchmark imports",
    "Tz0": "Benchmark tax on output",
    "Tm0": "Benchmark tariff revenue",
    "Z0": "Benchmark output",
    "Z": "Output",
    "Q": "Supply of the composite good",
    "pd": "Price of home sales",
    "pq": "Price of the composite good",
    "pf": "Factor price",
    "pz": "Unit cost",
    "pe": "Price of exports",
    "pm": "Price of imports",
    "E": "Exports",
    "M": "Imports",
    "F": "Use of factors",
    "I": "Income",
    "Td": "Direct tax",
    "T": "Tax revenue",
}


def _notation(words: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    return {name: ("", each) for name, each in words.items()}


def _elasticity(m: Model, name: str, value: Any, of: str, *indices: Any) -> Quantity:
    words = f"Elasticity of {of}"
    return m.parameter(name, *indices, value=value, at_least=0, span=(0, 5), description=words)


@builds_a_model()
def exchange() -> Economy:
    """Ann owns the apples and Bob the bread. Nothing is produced, and they trade.

    Returns: An `Economy` with the settings `harvest`, Ann's 100 apples, and `sigma`, the elasticity
    of substitution.

    >>> import walras
    >>> round(walras.textbook.exchange().solve({"harvest": 80})["apples"], 3)  # in loaves
    1.25
    """
    m = Economy("Exchange")
    apples, bread = m.goods("apples", "bread")
    harvest = m.parameter("harvest", value=100, above=0, description="Ann's apples")
    sigma = _elasticity(m, "sigma", 1, "substitution")
    m.consumer("ann", endowment={apples: harvest}, demand=ces({apples: 60, bread: 40}, sigma))
    m.consumer("bob", endowment={bread: 100}, demand=ces({apples: 40, bread: 60}, sigma))
    m.numeraire(bread)
    return m


@builds_a_model()
def production() -> Model:
    """Two goods made from labour and capital, at given world prices. Good x uses more labour.

    Returns: A `Model` with the settings `price`, `labour`, `capital` and `sigma`.

    >>> import walras
    >>> dearer = walras.textbook.production().solve({"price.x": 1.1})
    >>> round(dearer["wage"], 3), round(dearer["rent"], 3)  # the Stolper-Samuelson theorem
    (1.18, 0.93)

    Source: Jones (1965).
    """
    m = Model("Two goods and two factors")
    g = m.set("g", ["x", "y"], "good")
    hours = m.data("hours", g, value={"x": 70, "y": 30})
    machines = m.data("machines", g, value={"x": 30, "y": 70})
    price = m.parameter("price", g, value=1, above=0, symbol="p", description="World price")
    labour = m.parameter("labour", value=100, above=0, symbol="L")
    capital = m.parameter("capital", value=100, above=0, symbol="K")
    sigma = _elasticity(m, "sigma", 0.8, "substitution between factors", g)
    output = m.variable("output", g, start=hours + machines, symbol="Q")
    wage, rent = m.variable("wage", symbol="w"), m.variable("rent", symbol="r")
    cost = m.define("cost", g, value=ces({wage: hours, rent: machines}, sigma), symbol="c")
    m.equation("Zero profit", cost >= price, complements=output)
    m.equation("Labour", labour >= total(output * m.demand(cost, wage), g), complements=wage)
    m.equation("Capital", capital >= total(output * m.demand(cost, rent), g), complements=rent)
    return m


@builds_a_model()
def harberger() -> Economy:
    """Who bears a tax on the capital of one sector, X? The flows are illustrative.

    Returns: An `Economy` with the setting `tax`, and elasticities of substitution in each sector
    (`sigma_x`, `sigma_y`) and in demand (`sigma_d`).

    >>> import walras
    >>> round(walras.textbook.harberger().solve({"tax": 0.3})["capital"], 3)  # rent over wage
    0.854

    Source: Harberger (1962).
    """
    m = Economy("Harberger")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    tax = m.tax("tax", to="household", above=-1, span=(0, 1), description="Tax on capital in X")
    sigma_x = _elasticity(m, "sigma_x", 0.5, "substitution in X")
    sigma_y = _elasticity(m, "sigma_y", 0.8, "substitution in Y")
    sigma_d = _elasticity(m, "sigma_d", 1, "substitution in demand")
    m.sector("X", outputs={x: 100}, inputs=ces({labour: 40, capital * (1 + tax): 60}, sigma_x))
    m.sector("Y", outputs={y: 100}, inputs=ces({labour: 70, capital: 30}, sigma_y))
    demand = ces({x: 100, y: 100}, sigma_d)
    m.consumer("household", endowment={labour: 110, capital: 90}, demand=demand)
    m.numeraire(labour)
    return m


@builds_a_model()
def fullerton_heutel() -> Economy:
    """Who bears a tax on pollution, the third input of the dirty sector Y? The flows are
    illustrative.

    The paper allows any technology in Y. Here labour joins a nest of capital and pollution, so
    that either factor may be the closer substitute for pollution.

    Returns: An `Economy` with the setting `tax`, per unit of pollution and in units of the clean
    good. Its elasticities of substitution are `sigma_x` in X, `sigma_kz` between capital and
    pollution, `sigma_y` between those two and labour, and `sigma_u` in demand.

    >>> import walras
    >>> round(walras.textbook.fullerton_heutel().solve({"tax": 1.1})["pollution"], 2)
    9.41

    Source: Fullerton and Heutel (2007).
    """
    m = Economy("Fullerton and Heutel")
    x, y, labour, capital, permit = m.goods("x", "y", "labour", "capital", "permit")
    tax = m.parameter("tax", value=1, above=0, span=(0.5, 3), description="Tax on pollution")
    pollution = m.variable("pollution", start=10, positive=True, symbol="Z", result=True)
    sigma_x = _elasticity(m, "sigma_x", 1, "substitution in X")
    sigma_kz = _elasticity(m, "sigma_kz", 0.5, "substitution between capital and pollution")
    sigma_y = _elasticity(m, "sigma_y", 0.8, "substitution between labour and the rest in Y")
    sigma_u = _elasticity(m, "sigma_u", 1, "substitution in demand")
    m.sector("X", outputs={x: 160}, inputs=ces({labour: 100, capital: 60}, sigma_x))
    dirty = ces({capital: 18, permit: 10}, sigma_kz)
    m.sector("Y", outputs={y: 40}, inputs=ces([{labour: 12}, dirty], sigma_y))
    # The government sells any number of permits at the tax, and hands back what it raises.
    owned = {labour: 112, capital: 78, permit: pollution}
    m.consumer("household", endowment=owned, demand=ces({x: 160, y: 40}, sigma_u))
    m.equation("Tax", equal(permit, tax * x), complements=pollution)
    m.numeraire(x)
    return m


@builds_a_model()
def shoven_whalley() -> Economy:
    """Two goods, two factors, and a rich and a poor household, given by parameters.

    Returns: An `Economy` with the setting `t.FACTOR.GOOD`, a tax on a factor in one sector.

    >>> import walras
    >>> walras.textbook.shoven_whalley().solve()["p"].round(3).to_dict()
    {'manufactures': 1.399, 'other': 1.093}

    Source: Shoven and Whalley (1984).
    """
    m = Economy("Shoven and Whalley", balanced=False, notation=_notation(_SHOVEN_WHALLEY))
    j = m.set("j", ["manufactures", "other"], "good")
    f, h = m.set("f", ["labour", "capital"], "factor"), m.set("h", ["rich", "poor"], "household")
    phi = m.data("phi", j, value=[1.5, 2])
    delta = m.data("delta", f, j, value=[[0.6, 0.7], [0.4, 0.3]])
    alpha = m.data("alpha", j, h, value=[[0.5, 0.3], [0.5, 0.7]])
    owned = m.data("owned", f, h, value=[[0, 60], [25, 0]])
    sigma, mu = m.data("sigma", j, value=[2, 0.5]), m.data("mu", h, value=[1.5, 0.75])
    p, w = m.good("p", j), m.good("w", f)
    t = m.tax(
        "t",
        f,
        j,
        to={"household": m.data("rebate", h, value=[0.4, 0.6])},
        above=-1,
        description="Factor tax",
    )
    # What one unit of output takes when both factors cost 1.
    unit = delta**sigma * total(delta**sigma, f) ** (sigma / (1 - sigma)) / phi
    m.sector("Q", j, outputs={p: 1}, inputs=ces({w * (1 + t): unit}, sigma, over=f), level=40)
    m.consumer("household", h, endowment={w: owned}, demand=ces({p: alpha}, mu, over=j))
    m.numeraire(w["labour"])
    return m


@builds_a_model()
def equal_yield() -> Economy:
    """A tax on capital replaces the one on labour, and raises the same real revenue.

    Returns: An `Economy` with the settings `labour_tax` and `sigma`. The rate `capital_tax`
    adjusts.

    >>> import walras
    >>> round(walras.textbook.equal_yield().solve({"labour_tax": 0.1})["capital_tax"], 3)
    0.311

    Source: Markusen and Rutherford's model M33.
    """
    m = Economy("Equal-yield tax reform")
    x, y, time, capital = m.goods("x", "y", "time", "capital")
    on_labour = m.tax("labour_tax", to="household", value=0.2, above=-1, span=(0, 0.4))
    on_capital = m.tax("capital_tax", to="household", value=0.2, adjusts=True)
    wage, rent = time * (1 + on_labour), capital * (1 + on_capital)
    m.sector("X", outputs={x: 120}, inputs=ces({wage: 40, rent: 60}, 1))
    m.sector("Y", outputs={y: 120}, inputs=ces({wage: 60, rent: 40}, 1))
    sigma = _elasticity(m, "sigma", 0.7, "substitution between goods and leisure")
    demand = ces([ces({x: 120, y: 120}, 1), {time: 100}], sigma)
    m.consumer("household", endowment={time: 200, capital: 100}, demand=demand)
    revenue = m["labour_tax_revenue"] + m["capital_tax_revenue"]
    m.equation("Equal yield", equal(revenue, 20 * (x + y)), complements=on_capital)
    m.numeraire(time)
    return m


@builds_a_model()
def one_two_three(replace: str = "lump_sum", *, wage_floor: bool = False) -> Economy:
    """One country, two sectors and three goods: exports, imports and a home good.

    Args:
        replace: What makes up for lost tariff revenue: "lump_sum" or "wage_tax".
        wage_floor: Whether the real wage has a floor, which may cause unemployment.

    Returns: An `Economy` whose settings are `tariff` and the other tax rates.

    >>> import walras
    >>> round(walras.textbook.one_two_three("wage_tax").solve({"tariff": 0})["wage_tax"], 3)
    0.113

    Source: Devarajan's 1-2-3 model, with Rutherford's data.
    """
    if replace not in ("lump_sum", "wage_tax"):
        raise unknown_name("instrument", replace, ("lump_sum", "wage_tax"))
    m = Economy("One country, two sectors, three goods", notation=_notation(_ONE_TWO_THREE))
    home, exchange, composite, labour, capital = m.goods("PD", "PFX", "PA", "PL", "RK")
    tm = m.tax("tariff", to="government", value=18.617 / 144.701, above=-1, span=(0, 0.5))
    tx = m.tax("export_tax", to="government", value=1.136 / 106.386, below=1)
    tk = m.tax("capital_tax", to="government", value=12.837 / 143.862, above=-1)
    ta = m.tax("sales_tax", to="government", value=32.027 / 413.653, below=1)
    tl = m.tax("wage_tax", to="government", value=3.539 / 163.32, adjusts=replace == "wage_tax")
    lump_sum = m.variable("lump_sum", start=0, result=True) if replace == "lump_sum" else 0
    idle = m.variable("unemployment", start=0, result=True) if wage_floor else 0
    m.sector(
        "Y",
        outputs=cet({home: 218.308, exchange * (1 - tx): 106.386}, 4),
        inputs=ces({capital * (1 + tk): 143.862, labour * (1 + tl): 163.32}, 1),
    )
    inputs = ces({home: 218.308, exchange * (1 + tm): 144.701}, 4)
    m.sector("A", outputs={composite * (1 - ta): 413.653}, inputs=inputs)
    transfer, leisure = 70.888 - 35.583 * lump_sum, 0.75 * 163.32
    owned = {capital: 143.862, labour: (163.32 + leisure) * (1 - idle)}
    demand = ces({composite: 291.694, labour: leisure}, 0.4)
    m.consumer("household", endowment={**owned, composite: transfer - 86.376}, demand=demand)
    owned = {exchange: 38.315, composite: -transfer}
    m.consumer("government", endowment=owned, demand={composite: 35.583})
    instrument = m[replace]
    m.equation("Equal yield", equal(m["government_utility"], 1), complements=instrument)
    if wage_floor:
        m.equation("Wage floor", labour >= composite, complements=m["unemployment"])
    m.numeraire(m["household"])
    return m


@builds_a_model()
def hosoe() -> Model:
    """A small open economy with two goods, a government and investment, in the book's symbols.

    Returns: A `Model` with the settings `taum`, the tariff rates, and the elasticities `sigma` and
    `psi`.

    >>> import walras
    >>> round(walras.textbook.hosoe().solve({"taum": 0})["UU"], 3)  # utility under free trade
    26.093

    Source: Hosoe, Gasawa and Hashimoto (2010, chapter 6), with their data.
    """
    m = Model("Hosoe's standard model", notation=_notation(_HOSOE))
    i, h = m.set("i", ["BRD", "MLK"], "good"), m.set("h", ["CAP", "LAB"], "factor")
    j = i.alias("j")
    x0 = m.data("X0", i, j, value=[[21, 8], [17, 9]])
    f0 = m.data("F0", h, j, value=[[20, 30], [15, 25]])
    flows = {"Xp0": [20, 30], "Xg0": [19, 14], "Xv0": [16, 15], "E0": [8, 4], "M0": [13, 11]}
    flows |= {"Tz0": [5, 4], "Tm0": [1, 2]}
    xp0, xg0, xv0, e0, m0, tz0, tm0 = (m.data(k, i, value=v) for k, v in flows.items())
    taum = m.parameter(
        "taum", i, value=[1 / 13, 2 / 11], above=-1, span=(0, 0.6), description="Tariff rate"
    )
    sigma = _elasticity(m, "sigma", 2, "substitution between imports and home goods")
    psi = _elasticity(m, "psi", 2, "transformation between exports and home sales")
    z0 = m.define("Z0", j, value=total(f0, h) + total(x0, i))[i]
    d0 = z0 + tz0 - e0

    z, q = m.variable("Z", i, start=z0), m.variable("Q", i, start=d0 + m0 + tm0)
    pd, pq, pf = m.variable("pd", i), m.variable("pq", i), m.variable("pf", h)
    epsilon = m.variable("epsilon", description="Exchange rate")
    cost = m.define("pz", j, value=ces([ces({pf: f0}, 1, over=h), {pq: x0}], 0, over=i))
    pe, pm = m.define("pe", value=epsilon), m.define("pm", i, value=epsilon * (1 + taum))
    sales = m.define("sales", i, value=cet({pe: e0, pd: d0}, psi))
    armington = m.define("armington", i, value=ces({pm / (1 + tm0 / m0): m0 + tm0, pd: d0}, sigma))
    gross = z * (1 + tz0 / z0)
    exports = m.define("E", i, value=gross * m.demand(sales, pe))
    imports = m.define("M", i, value=q * m.demand(armington, pm))
    hired = m.define("F", h, j, value=z[j] * m.demand(cost, pf))

    income = m.define("I", value=total(pf * f0, h, j))
    direct, saved = m.define("Td", value=income * 23 / 90), income * 17 / 90
    taxes = m.define("T", value=direct + total(tz0 / z0 * cost[i] * z + taum * pe * imports, i))
    spent = xp0 / 50 * (income - direct - saved)
    bought = m.define("Xp", i, value=spent / pq, result=True, description="Consumption")
    others = xg0 / 35 * taxes + xv0 / 31 * (saved + taxes * 2 / 35 + 12 * epsilon)
    used = total(z[j] * m.demand(cost, pq), j) + bought + others / pq

    m.equation("Zero profit in output", cost[i] >= sales, complements=z)
    m.equation("Zero profit in the composite", armington >= pq, complements=q)
    supplied, demanded = gross * m.demand(sales, pd), q * m.demand(armington, pd)
    m.equation("Home market", supplied >= demanded, complements=pd)
    m.equation("Composite market", q >= used, complements=pq)
    m.equation("Factor market", total(f0, j) >= total(hired, j), complements=pf)
    m.equation("Foreign exchange", total(exports, i) + 12 >= total(imports, i), complements=epsilon)
    m.numeraire(pf["LAB"])
    utility = sympy.exp(total(xp0 / 50 * sympy.log(bought), i))
    m.define("UU", value=utility, description="Utility", result=True)

    living = ces({pq: xp0}, 1, over=i)
    wedges = {"Tariff": (taum * pe, imports), "Output tax": (tz0 / z0 * cost[i], z)}
    diverted = {"Government and investment": (-pq, others / pq)}
    m.welfare((income - direct - saved) / living, living, wedges=wedges, others=diverted)
    return m


@builds_a_model(
    goods=a_list('["corn", "iron"]'), activities=_BY_GOOD, endowments=_BY_GOOD, tastes=_BY_GOOD
)
def activity_analysis(
    goods: Sequence[str],
    activities: Mapping[str, Sequence[float]],
    endowments: Mapping[str, Sequence[float]],
    tastes: Mapping[str, Sequence[float]],
    sigma: Any = 1,
) -> Economy:
    """Scarf's economy of linear activities, each run or left idle, and CES consumers.

    Args:
        goods: Their names. Each list below has one number for each.
        activities: {activity: net outputs}, with inputs negative.
        endowments: {consumer: what it owns}.
        tastes: {consumer: its weight on each good}.
        sigma: The consumers' elasticity of substitution.

    Returns: An `Economy` whose prices `p` sum to 1.

    >>> import walras
    >>> m = walras.textbook.activity_analysis(
    ...     ["corn", "labour"], {"farm": [3, -1]}, {"ann": [0, 10]}, {"ann": [0.5, 0.5]}
    ... )
    >>> m.solve()["p"].round(3).to_dict()
    {'corn': 0.25, 'labour': 0.75}
    """
    m = Economy("Activity analysis", balanced=False)
    c, s = m.set("c", goods, "good"), m.set("s", activities, "activity")
    h, p = m.set("h", endowments, "consumer"), m.good("p", c, price=1 / len(goods))
    net, owned = m.data("net", s, c, value=activities), m.data("owned", h, c, value=endowments)
    m.sector("y", s, outputs={p: sympy.Max(net, 0)}, inputs={p: sympy.Max(-net, 0)})
    weights = m.data("tastes", h, c, value=tastes)
    demand = ces({p: weights}, _elasticity(m, "sigma", sigma, "substitution", h), over=c)
    m.consumer("consumer", h, endowment={p: owned}, demand=demand)
    m.numeraire(total(p, c))
    return m
