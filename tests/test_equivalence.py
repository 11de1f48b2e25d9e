import sympy

import walras
from walras import ces, equal, equivalent, total

t = sympy.Symbol("t")


def small_country(deficit_in="exchange", deficit=0, sigma=None):
    """It exports cloth and imports food, at given world prices."""
    m = walras.Economy("A small country")
    cloth, food, labour, land, exchange = m.goods("cloth", "food", "labour", "land", "exchange")
    tariff, export_tax, on_eating, subsidy = (
        m.tax(name, to="home") for name in ("tariff", "export_tax", "on_eating", "subsidy")
    )
    sigma = m.parameter("sigma", value=0.7, at_least=0) if sigma is None else sigma
    m.sector("weave", outputs={cloth: 100}, inputs=ces({labour: 70, land: 30}, sigma))
    m.sector("farm", outputs={food * (1 + subsidy): 60}, inputs=ces({labour: 15, land: 45}, sigma))
    m.sector("sell", outputs={exchange * (1 - export_tax): 40}, inputs={cloth: 40})
    m.sector("buy", outputs={food: 40}, inputs={exchange * (1 + tariff): 40})
    owned = {labour: 85, land: 75}
    loan = m.parameter("loan", value=deficit, benchmark=0)
    demand = ces({cloth: 60, food * (1 + on_eating): 100}, sigma)
    m.consumer("home", endowment={**owned, m[deficit_in]: loan}, demand=demand)
    m.numeraire(labour)
    return m


def world(flows=((50, 20), (20, 80)), numeraire="wage", sigma=2.5):
    """Armington trade among any number of countries, written by hand."""
    m = walras.Model("Armington")
    r = m.set("r", "ABCDEFGH"[: len(flows)].replace("", " ").split(), "region")
    s = r.alias("s")
    sold = m.data("sold", s, r, value=flows)
    tariff, export_tax = m.parameter("tariff", r, value=0), m.parameter("export_tax", r, value=0)
    sigma = m.parameter("sigma", r, value=sigma, above=0)
    wage, income = m.variable("wage", r), m.variable("income", r, start=total(sold, s))
    abroad = 1 - walras.same(s, r)
    border = m.define("border", s, r, value=wage[s] * (1 + abroad * export_tax[s]))
    paid = m.define("paid", s, r, value=border * (1 + abroad * tariff))
    living = m.define("living", r, value=ces({paid: sold}, sigma, over=s))
    utility = m.define("utility", r, value=income / living)
    bought = m.define("bought", s, r, value=utility * m.demand(living, paid))
    m.equation("Market", total(sold, r) >= total(bought, r), complements=wage[s])
    duties = total((paid - border) * bought, s) + total((border[r, s] - wage) * bought[r, s], s)
    m.equation("Budget", equal(income, wage * total(sold[r, s], s) + duties), complements=income)
    if numeraire == "wage":
        m.numeraire(wage["B"])
    else:
        m.numeraire(total(wage, r), value=len(flows), drop=wage["B"])
    return m


def polluter(tax_to="home"):
    m = walras.Economy("A tax or a cap")
    g = m.set("g", ["steel", "care"], "good")
    hours, burnt = m.data("hours", g, value=[30, 90]), m.data("burnt", g, value=[25, 5])
    p, labour, fuel = m.good("p", g), m.good("labour"), m.good("fuel")
    permit, tax = m.good("permit", price=0), m.tax("tax", to=tax_to)
    cap, sigma = m.parameter("cap", value=100), m.parameter("sigma", g, value=[0.5, 0.8])
    inputs = ces({labour: hours, fuel + 2 * permit + tax: burnt}, sigma)
    m.sector("make", g, outputs={p: hours + burnt}, inputs=inputs)
    m.sector("drill", outputs={fuel: 30}, inputs={labour: 30})
    demand = ces({p: (hours + burnt) / 2}, 1, over=g)
    m.consumer("home", endowment={labour: 75, permit: cap}, demand=demand)
    m.consumer("others", endowment={labour: 75}, demand=demand)
    m.numeraire(labour)
    return m, 2 * total(m["make_buys_fuel"], g)


def one_market():
    m = walras.Model("One market")
    on_buyers, on_sellers = m.parameter("on_buyers", value=0), m.parameter("on_sellers", value=0)
    slope, price = m.parameter("slope", value=2, above=0), m.variable("price")
    sold = m.define("sold", value=slope * (price - on_sellers))
    m.equation("Market", equal(sold, 12 - (price + on_buyers)))
    return m


def test_lerner_symmetry_in_a_small_country():
    m = small_country(deficit=5)
    verdict = equivalent(m, {"tariff": t}, {m["export_tax"]: t / (1 + t)})
    assert verdict and verdict.status == "proved"
    assert verdict.map == {m["exchange"]: m["exchange"] * (1 + t)}
    assert verdict.provisos == ("t + 1 > 0",)
    assert set(verdict.free) == {"on_eating", "subsidy", "sigma", "loan"} and not verdict.held
    assert "buy_buys_exchange" in verdict.compared and "exchange" in verdict.left_out
    assert str(verdict).startswith("Proved: a and b give the same allocation, for every t.")


def test_a_tariff_is_a_consumption_tax_and_a_production_subsidy():
    m = small_country()
    verdict = equivalent(m, {"tariff": t}, {"on_eating": t, "subsidy": t})
    assert verdict.map == {m["food"]: m["food"] / (1 + t)}
    assert equivalent(m, {"tariff": t}, {"on_eating": t}).status == "false"
