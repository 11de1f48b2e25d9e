"""Small economies with the shapes that diagrams must cope with."""

import walras
from walras import ces, equal, total


def traders(first=1, second=1, scale=1):
    """Each owns some of both goods. `scale` makes the second trader larger."""
    m = walras.Economy("Traders")
    tea, rice = m.goods("tea", "rice")
    crop = m.parameter("crop", value=80)
    m.consumer("ann", endowment={tea: crop, rice: 20}, demand=ces({tea: 35, rice: 65}, first))
    owned, wanted = (
        {tea: 20 * scale, rice: 60 * scale},
        {tea: 20 * scale + 45, rice: 60 * scale - 45},
    )
    m.consumer("bob", endowment=owned, demand=ces(wanted, second))
    m.numeraire(rice)
    return m


def two_countries():
    m = walras.Economy("Two countries")
    wine, cloth = m.goods("wine", "cloth")
    tariff = m.tax("tariff", to="home")
    m.consumer("home", endowment={wine: 100}, demand=ces({wine: 70, cloth * (1 + tariff): 30}, 2))
    m.consumer("abroad", endowment={cloth: 200}, demand=ces({wine: 30, cloth: 170}, 3))
    m.numeraire(wine)
    return m


def small_country(sigma=1):
    """It exports wine and imports cloth, at given world prices."""
    m = walras.Economy("A small country")
    wine, cloth, labour, land, money = m.goods("wine", "cloth", "labour", "land", "money")
    tariff, world = m.tax("tariff", to="home"), m.productivity("world_price")
    m.sector("vineyards", outputs={wine: 140}, inputs=ces({labour: 35, land: 105}, sigma))
    m.sector("mills", outputs={cloth: 60}, inputs=ces({labour: 48, land: 12}, sigma))
    m.sector("exports", outputs={money * world: 50}, inputs={wine: 50})
    m.sector("imports", outputs={cloth: 50}, inputs={money * (1 + tariff): 50})
    m.consumer("home", endowment={labour: 83, land: 117}, demand=ces({wine: 90, cloth: 110}, 1))
    m.numeraire(money)
    return m


def ricardo():
    m = walras.Economy("Ricardo")
    wine, cloth, labour = m.goods("wine", "cloth", "labour")
    tax, skill = m.tax("tax", to="home"), m.productivity("skill")
    m.sector("vineyards", outputs={wine: 30}, inputs={labour / skill: 30})
    m.sector("mills", outputs={cloth * (1 - tax): 70}, inputs={labour: 70})
    m.consumer("home", endowment={labour: 100}, demand=ces({wine: 30, cloth: 70}, 1))
    m.numeraire(labour)
    return m


def with_materials():
    """Each sector buys the other's good, beside a nest of factors. The consumer has needs."""
    m = walras.Economy("Materials")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    duty = m.tax("duty", to="home")
    m.sector(
        "X", outputs={x: 120}, inputs=ces([ces({labour + duty: 30, capital: 70}, 1), {y: 20}], 0.4)
    )
    m.sector("Y", outputs={y: 110}, inputs=ces([ces({labour: 80, capital: 20}, 1), {x: 10}], 0))
    needs = walras.les({x: (110, 40), y: (90, 10)})
    m.consumer("home", endowment={labour: 110, capital: 90}, demand=needs)
    m.numeraire(capital)
    return m


def by_hand():
    """Cobb-Douglas with a tax on capital in x, as bare equalities that pair with nothing."""
    m = walras.Model("By hand")
    g = m.set("g", ["x", "y"])
    share, tax = m.data("share", g, value=[0.7, 0.3]), m.parameter("tax", g, value=0)
    wage, rent, made = m.variable("wage"), m.variable("rent"), m.variable("made", g, start=100)
    cost = m.define("unit", g, value=wage**share * (rent * (1 + tax)) ** (1 - share))
    m.equation("A", equal(cost, 1))
    m.equation("B", equal(100, total(made * share * cost / wage, g)))
    m.equation("C", equal(100, total(made * (1 - share) * cost / (rent * (1 + tax)), g)))
    return m


def permits():
    """A unit of fuel needs two permits, and there are ten to spare."""
    m = walras.Economy("Permits")
    steel, care, labour, fuel = m.goods("steel", "care", "labour", "fuel")
    permit, cap = m.good("permit", price=0), m.parameter("cap", value=70)
    duty = m.tax("duty", to="home")
    inputs = ces({labour: 30, fuel + 2 * permit + duty: 30}, 0.5)
    m.sector("mill", outputs={steel: 60}, inputs=inputs)
    m.sector("ward", outputs={care: 90}, inputs={labour: 90})
    m.sector("drill", outputs={fuel: 30}, inputs={labour: 30})
    m.consumer("home", endowment={labour: 150, permit: cap}, demand=ces({steel: 60, care: 90}, 1))
    m.numeraire(care)
    return m


def quota():
    """Its rent is a share of the price."""
    m = walras.Economy("A quota")
    wine, cloth = m.goods("wine", "cloth")
    rate, limit = m.tax("rate", to="home", adjusts=True), m.parameter("limit", value=30)
    m.consumer("home", endowment={wine: 100}, demand=ces({wine: 70, cloth * (1 + rate): 30}, 2))
    m.consumer("abroad", endowment={cloth: 200}, demand=ces({wine: 30, cloth: 170}, 3))
    m.equation("Quota", limit >= m["home_buys_cloth"], complements=rate)
    m.numeraire(wine)
    return m


def heckscher_ohlin():
    """North has more land, and South more labour. They trade both goods."""
    m = walras.Economy("North and South")
    r = m.set("r", ["north", "south"])
    wine, cloth = m.goods("wine", "cloth")
    labour, land = m.good("labour", r), m.good("land", r)
    a, b = m.data("a", r, value=[140, 60]), m.data("b", r, value=[60, 140])
    growth, tax = m.parameter("growth", r, value=1), m.tax("tax", r, to="people")
    m.sector("vines", r, outputs={wine: a}, inputs=ces({labour: 0.2 * a, land: 0.8 * a}, 1))
    m.sector("mills", r, outputs={cloth: b}, inputs=ces({labour: 0.8 * b, land: 0.2 * b}, 1))
    owned = {labour: (0.2 * a + 0.8 * b) * growth, land: 0.8 * a + 0.2 * b}
    m.consumer("people", r, endowment=owned, demand=ces({wine: 100, cloth * (1 + tax): 100}, 1))
    m.numeraire(wine)
    return m
