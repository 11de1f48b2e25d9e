"""Small models as a user would write them, from blocks and by hand."""

import sympy

import walras
from walras import ces, equal, total


def elasticities(m, **values):
    return [m.parameter(name, value=value, at_least=0) for name, value in values.items()]


def specific_factors():
    m = walras.Model("Specific factors")
    p, labour = m.parameter("p", value=1, above=0), m.parameter("labour", value=100, above=0)
    sx, sy = elasticities(m, sx=0.7, sy=1.4)
    w, r, land = m.variable("w"), m.variable("r"), m.variable("land")
    x, y = m.variable("x", start=100), m.variable("y", start=100)
    cx = m.define("cx", value=ces({w: 60, r: 40}, sx))
    cy = m.define("cy", value=ces({w: 40, land: 60}, sy))
    m.equation("Profit in x", cx >= p, complements=x)
    m.equation("Profit in y", cy >= 1, complements=y)
    m.equation("Labour", labour >= x * m.demand(cx, w) + y * m.demand(cy, w), complements=w)
    m.equation("Capital", x * m.demand(cx, r) <= 40, complements=r)
    m.equation("Land", y * m.demand(cy, land) <= 60, complements=land)
    return m


def pollution_by_hand():
    """Fullerton and Heutel's economy, with value added nested apart from pollution."""
    m = walras.Model("Pollution")
    tax = m.parameter("tax", value=1, above=0)
    sx, sv, sy, su = elasticities(m, sx=1.2, sv=0.6, sy=0.9, su=0.7)
    px, py, w, r = (m.variable(name) for name in ("px", "py", "w", "r"))
    x, y = m.variable("x", start=160), m.variable("y", start=40)
    income = m.variable("income", start=200)
    pz = m.define("pz", value=tax * px)
    cx = m.define("cx", value=ces({w: 100, r: 60}, sx))
    cy = m.define("cy", value=ces([ces({w: 12, r: 18}, sv), {pz: 10}], sy))
    index = m.define("index", value=ces({px: 160, py: 40}, su))
    z = m.define("z", value=y * m.demand(cy, pz))
    m.equation("Profit in x", cx >= px, complements=x)
    m.equation("Profit in y", cy >= py, complements=y)
    m.equation("Clean", x >= income / index * 0.8 * (index / px) ** su, complements=px)
    m.equation("Dirty", y >= income / index * 0.2 * (index / py) ** su, complements=py)
    m.equation("Labour", x * m.demand(cx, w) + y * m.demand(cy, w) <= 112, complements=w)
    m.equation("Capital", x * m.demand(cx, r) + y * m.demand(cy, r) <= 78, complements=r)
    m.equation("Income", equal(income, 112 * w + 78 * r + pz * z), complements=income)
    m.numeraire(px)
    return m


def cobb_douglas_exchange():
    """Ann owns good 1 and spends the share a on it. p is the price of good 2."""
    m = walras.Model("Exchange")
    a, b = m.parameter("a", value=0.5), m.parameter("b", value=0.4)
    one, p = m.variable("one"), m.variable("p")
    m.equation("Good 1", (a * one + b * p) / one <= 1, complements=one)
    m.equation("Good 2", ((1 - a) * one + (1 - b) * p) / p <= 1, complements=p)
    m.numeraire(one)
    return m


def cobb_douglas_blocks():
    m = walras.Economy("Exchange", balanced=False)
    a, b = m.parameter("a", value=0.5), m.parameter("b", value=0.4)
    one, p = m.goods("one", "p")
    m.consumer("ann", endowment={one: 3, p: 1}, demand=ces({one: a, p: 1 - a}, 1))
    m.consumer("bob", endowment={one: 1, p: 2}, demand=ces({one: b, p: 1 - b}, 1))
    m.numeraire(one)
    return m


def cobb_douglas_harberger():
    """Its data have ties, from which no identity may be drawn."""
    m = walras.Economy("Harberger")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    tax = m.tax("tax", to="home", above=-1)
    m.sector("X", outputs={x: 100}, inputs=ces({labour: 40, capital * (1 + tax): 60}, 1))
    m.sector("Y", outputs={y: 100}, inputs=ces({labour: 60, capital: 40}, 1))
    m.consumer("home", endowment={labour: 100, capital: 100}, demand=ces({x: 100, y: 100}, 1))
    m.numeraire(labour)
    return m


def leisure():
    m = walras.Economy("A tax on labour")
    good, time = m.goods("good", "time")
    tax = m.tax("tax", to="home", above=-1)
    (sigma,) = elasticities(m, sigma=0.8)
    m.sector("firm", outputs={good: 60}, inputs={time * (1 + tax): 60})
    m.consumer("home", endowment={time: 100}, demand=ces({good: 60, time: 40}, sigma))
    m.numeraire(time)
    return m


def tariff():
    m = walras.Economy("Two countries")
    wine, cloth = m.goods("wine", "cloth")
    duty = m.tax("duty", to="home", above=-1)
    sh, sf = elasticities(m, sh=2, sf=1.5)
    m.consumer("home", endowment={cloth: 100}, demand=ces({cloth: 70, wine * (1 + duty): 30}, sh))
    m.consumer("abroad", endowment={wine: 80}, demand=ces({cloth: 30, wine: 50}, sf))
    m.numeraire(cloth)
    return m


def ricardo_viner(goods=("a", "b", "c")):
    """Any number of goods, each with a factor of its own, in Cobb-Douglas powers."""
    m = walras.Model("Ricardo and Viner")
    g = m.set("g", list(goods))
    price, own = m.parameter("price", g, value=1, above=0), m.parameter("own", g, value=1, above=0)
    alpha = m.parameter("alpha", g, value=0.6, above=0, below=1)
    labour = m.parameter("labour", value=len(goods), above=0)
    hours, wage = m.variable("hours", g, positive=True), m.variable("wage", positive=True)
    output = m.define("output", g, value=hours**alpha * own ** (1 - alpha))
    m.equation("Hiring", equal(wage, price * alpha * output / hours), complements=hours)
    m.equation("Labour", equal(labour, total(hours, g)), complements=wage)
    return m


def two_sectors(draw):
    """Harberger's economy with random data, of which no sum is exact in floats."""
    m = walras.Economy("Two sectors")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    tax = m.tax("tax", to="home", above=-1)
    lx, kx, ly, ky = (draw.uniform(10, 90) for _ in range(4))
    sx, sy, sd = elasticities(m, **{k: draw.choice([0.5, 1, 1.3, 2]) for k in ("sx", "sy", "sd")})
    m.sector("X", outputs={x: lx + kx}, inputs=ces({labour: lx, capital * (1 + tax): kx}, sx))
    m.sector("Y", outputs={y: ly + ky}, inputs=ces({labour: ly, capital: ky}, sy))
    demand = ces({x: lx + kx, y: ly + ky}, sd)
    m.consumer("home", endowment={labour: lx + ly, capital: kx + ky}, demand=demand)
    m.numeraire(draw.choice([labour, x]))
    return m


def price_floor():
    """The buyer pays the greater of the cost and a floor."""
    m = walras.Model("A floor")
    cost, floor = m.parameter("cost", value=2, above=0), m.parameter("floor", value=1)
    sold = m.variable("sold")
    m.equation("Demand", equal(sold * sympy.Max(cost, floor), 10), complements=sold)
    return m


def choke():
    """Nothing is sold once the tax reaches 10."""
    m = walras.Model("A choke price")
    tax, sold = m.parameter("tax", value=1), m.variable("sold")
    m.equation("Margin", sold + tax >= 10 - sold, complements=sold)
    return m
