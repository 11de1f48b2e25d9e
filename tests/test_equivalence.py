import math
import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import sympy

import walras
from walras import ces, equal, total
from walras.numerics.analysis.equivalence import algebra as exact
from walras.numerics.analysis.equivalence import allocation

t = sympy.Symbol("t")
# Long enough that a busy machine changes no verdict.
equivalent = partial(walras.equivalent, time_limit=300)


def small_country(deficit=0):
    """It exports cloth and imports food at given world prices, with a loan from abroad."""
    m = walras.Economy("A small country")
    cloth, food, labour, land, exchange = m.goods("cloth", "food", "labour", "land", "exchange")
    tariff, export_tax, on_eating, subsidy = (
        m.tax(name, to="home") for name in ("tariff", "export_tax", "on_eating", "subsidy")
    )
    sigma = m.parameter("sigma", value=0.7, at_least=0)
    m.sector("weave", outputs={cloth: 100}, inputs=ces({labour: 70, land: 30}, sigma))
    m.sector("farm", outputs={food * (1 + subsidy): 60}, inputs=ces({labour: 15, land: 45}, sigma))
    m.sector("sell", outputs={exchange * (1 - export_tax): 40}, inputs={cloth: 40})
    m.sector("buy", outputs={food: 40}, inputs={exchange * (1 + tariff): 40})
    owned = {labour: 85, land: 75}
    loan = m.parameter("loan", value=deficit, benchmark=0)
    demand = ces({cloth: 60, food * (1 + on_eating): 100}, sigma)
    m.consumer("home", endowment={**owned, exchange: loan}, demand=demand)
    m.numeraire(labour)
    return m


def world(flows=((50, 20), (20, 80)), numeraire="wage", sigma=2.5, deficit=0, deficit_in="B"):
    """Armington trade among any number of countries, written by hand."""
    m = walras.Model("Armington")
    r = m.set("r", list("ABCDEFGH"[: len(flows)]), "region")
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
    loan = m.parameter("loan", value=deficit) * wage[deficit_in]
    borrowed = loan * (walras.same(r, "A") - walras.same(r, "B"))
    receipts = wage * total(sold[r, s], s) + duties + borrowed
    m.equation("Budget", equal(income, receipts), complements=income)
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


def factor_taxes(sigma, before=0.0):
    m = walras.Economy("Taxes on factors, or on spending")
    x, y, labour, capital = m.goods("x", "y", "labour", "capital")
    wage = labour * (1 + m.tax("on_labour", to="home", value=before))
    rent, vat = capital * (1 + m.tax("on_capital", to="home")), 1 + m.tax("vat", to="home")
    made = {x: 60 + 40 * (1 + before), y: 30 + 70 * (1 + before)}
    m.sector("X", outputs={x: made[x]}, inputs=ces({wage: 40, rent: 60}, sigma))
    m.sector("Y", outputs={y: made[y]}, inputs=ces({wage: 70, rent: 30}, sigma))
    goods = ces({good * vat: amount for good, amount in made.items()}, sigma)
    m.consumer("home", endowment={labour: 160, capital: 90}, demand=ces([goods, {labour: 50}], 0.4))
    m.numeraire(labour)
    return m


def with_no_nests():
    """A small country in bare powers, with no numeraire and no pairing of equations."""
    m = walras.Model()
    tm, tx = m.parameter("tm", value=0), m.parameter("tx", value=0)
    alpha, sigma = m.parameter("alpha", value=0.4), m.parameter("sigma", value=2)
    starts = {"w": 1, "r": 1, "Q1": 100, "Q2": 60, "I": 160}
    w, r, q1, q2, income = (m.variable(name, start=each) for name, each in starts.items())
    p1, p2, c1, c2 = 1 / (1 + tx), 1 + tm, w**0.7 * r**0.3, w**0.25 * r**0.75
    index = (alpha * p1 ** (1 - sigma) + (1 - alpha) * p2 ** (1 - sigma)) ** (1 / (1 - sigma))
    d1 = m.define("C1", value=alpha * (index / p1) ** sigma * income / index)
    d2 = m.define("C2", value=(1 - alpha) * (index / p2) ** sigma * income / index)
    m.define("U", value=sympy.log(d1) + sympy.log(d2))
    m.equation("Profit 1", equal(c1, p1))
    m.equation("Profit 2", equal(c2, p2))
    m.equation("Labour", equal(85, (0.7 * c1 * q1 + 0.25 * c2 * q2) / w))
    m.equation("Land", equal(75, (0.3 * c1 * q1 + 0.75 * c2 * q2) / r))
    m.equation("Income", equal(income, 85 * w + 75 * r + tm * (d2 - q2) + tx * p1 * (q1 - d1)))
    return m


def test_lerner_symmetry_in_a_small_country():
    m = small_country(deficit=5)
    verdict = equivalent(m, {"tariff": t}, {m["export_tax"]: t / (1 + t)})
    assert verdict and verdict.status == "proved"
    assert verdict.map == {m["exchange"]: m["exchange"] * (1 + t)}
    assert verdict.provisos[0] == "t + 1 > 0"
    assert set(verdict.free) == {"on_eating", "subsidy", "sigma", "loan"} and not verdict.held
    assert "buy_buys_exchange" in verdict.compared and "exchange" in verdict.left_out
    assert str(verdict).startswith("Proved: a and b give the same allocation, for every t.")


def test_a_tariff_is_a_consumption_tax_and_a_production_subsidy():
    m = small_country()
    verdict = equivalent(m, {"tariff": t}, {"on_eating": t, "subsidy": t})
    assert verdict.map == {m["food"]: m["food"] / (1 + t)}
    assert equivalent(m, {"tariff": t}, {"on_eating": t}).status == "false"


@pytest.mark.parametrize("numeraire", ["wage", "sum of wages"])
def test_lerner_symmetry_in_a_world_written_by_hand(numeraire):
    verdict = equivalent(world(numeraire=numeraire), {"tariff.A": t}, {"export_tax": {"A": t}})
    assert verdict.status == "proved" and "sigma" in verdict.free
    assert verdict.compared == ("utility", "bought")
    first, second = verdict.solutions
    assert first["wage.A"] / first["wage.B"] == pytest.approx(
        (1 + verdict.at[t]) * second["wage.A"] / second["wage.B"]
    )


def test_lerner_symmetry_in_bare_powers():
    verdict = equivalent(with_no_nests(), {"tm": t}, {"tx": t})
    assert verdict.status == "proved" and verdict.free == ("alpha", "sigma")
    assert verdict.left_out == ("w", "r", "I")


def test_a_tax_is_a_cap_and_a_cap_is_a_tax():
    m, emissions = polluter()
    verdict = equivalent(m, {"cap": emissions}, {"tax": t})
    assert verdict.map == {m["permit"]: m["permit"] + t / 2}
    assert verdict.solutions[0]["permit"] == pytest.approx(verdict.at[t] / 2)
    back = equivalent(m, {"cap": 50}, {"tax": 2 * m["permit"]})
    assert back and "stays slack" in back.provisos[0]


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "before"), [(0, 0), (0.5, 0), (1, 0), (4, 0), (0.7, 0.15)])
def test_a_tax_on_spending_is_one_on_all_factors(sigma, before):
    taxed = {"on_labour": (1 + sympy.nsimplify(before)) * (1 + t) - 1, "on_capital": t}
    verdict = equivalent(factor_taxes(sigma, before), taxed, {"vat": t})
    assert verdict.status == "proved"
    assert ("by construction" in "".join(verdict.steps)) == bool(before)


@pytest.mark.slow
def test_a_tax_on_a_fixed_factor_is_a_lump_sum():
    verdict = equivalent(walras.textbook.one_two_three(), {"capital_tax": t}, {})
    assert verdict.status == "proved" and "for lump_sum" in verdict.steps[0]


def test_it_does_not_matter_which_side_of_a_market_pays():
    m = one_market()
    verdict = equivalent(m, {"on_buyers": t}, {"on_sellers": t})
    assert verdict.map == {m["price"]: m["price"] + t} and not verdict.provisos
    assert not equivalent(m, {"on_buyers": 1}, {"on_sellers": 1}, on="price")
    assert equivalent(m, {"on_buyers": 1}, {"on_sellers": 1}, on=[m["price"] + m["on_buyers"]])


@pytest.mark.slow
@pytest.mark.parametrize("trade", ["armington", "homogeneous"])
def test_oba_with_the_tax_is_a_border_adjustment_at_every_rate(trade):
    m, common = walras.load("leakage"), {"trade": trade}
    verdict = equivalent(m, {**common, "oba": t, "tax": [1, 1, 0]}, {**common, "border": t})
    assert verdict.status == "proved" and not verdict.held
    assert set(verdict.map.values()) == {m[f"price.y.{r}"] + m["oba_rate"] for r in ("NOR", "EU")}
    assert not equivalent(m, {**common, "oba": 1, "tax": [1.0001, 1, 0]}, {**common, "border": 1})


def near_misses():
    yield small_country(), {"tariff": 0.25}, {"export_tax": 0.2001}
    yield small_country(), {"tariff": t}, {"on_eating": t, "subsidy": t + 1e-4}
    yield world(deficit=5, deficit_in="A"), {"tariff.A": t}, {"export_tax.A": t}
    m, emissions = polluter(tax_to="others")
    yield m, {"tax": t}, {"cap": emissions}


@pytest.mark.parametrize("case", range(4))
def test_near_misses_are_false_with_the_difference(case):
    verdict = equivalent(*list(near_misses())[case])
    assert verdict.status == "false" and not verdict
    name, row = next(verdict.differences.iterrows())
    assert [row["a"], row["b"]] == [each[name] for each in verdict.solutions]
    assert row["b - a"] != 0 and name in str(verdict)


@pytest.mark.slow
@pytest.mark.parametrize("case", range(4))
def test_near_misses_are_not_proved_even_if_the_numbers_seem_to_agree(case, monkeypatch):
    monkeypatch.setattr(allocation, "ROUNDING", 1.0)
    assert equivalent(*list(near_misses())[case]).status == "unproved"


def test_a_difference_below_rounding_is_unproved_and_has_no_truth_value():
    verdict = equivalent(one_market(), {"on_buyers": 1}, {"on_sellers": 1 + 1e-11})
    assert verdict.status == "unproved" and "no proof was found" in str(verdict)
    with pytest.raises(walras.WalrasError, match="neither proved nor false"):
        bool(verdict)


def test_what_holds_only_at_the_rates_tried_is_not_proved():
    kinked = {"on_sellers": sympy.Min(t, 5)}
    assert equivalent(one_market(), {"on_buyers": t}, kinked).status == "unproved"
    assert equivalent(one_market(), {"on_buyers": t}, kinked, at={t: 6}).status == "false"


def test_a_parameter_that_would_break_it_is_held():
    verdict = equivalent(world(deficit_in="A"), {"tariff.A": t}, {"export_tax.A": t})
    assert verdict and verdict.held == ("loan",) and "sigma" in verdict.free


def test_the_time_limit_ends_the_search():
    verdict = walras.equivalent(world(), {"tariff.A": t}, {"export_tax.A": t}, time_limit=1e-6)
    assert verdict.status == "unproved" and "time limit" in verdict.doubt


@pytest.mark.slow
def test_the_world_model_is_compared_but_not_searched():
    m = walras.load("world")
    assert "unknowns" in equivalent(m, {}, {"productivity": 1 + 1e-13}).doubt
    assert equivalent(m, {}, {"productivity": 1}).status == "proved"


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        ({"on_buyer": 1}, {}, {}, "on_buyers"),
        ([1], {}, {}, "needs a dict"),
        ({"slope": -t}, {}, {}, "Choose other numbers with at="),
        ({"on_buyers": [t, t]}, {}, {}, "one number"),
        ({"on_buyers": t}, {}, {"at": {"t": 1}}, "sympy symbols"),
        ({}, {}, {"on": []}, "empty"),
        ({}, {}, {"on": "sales"}, "sales"),
        ({}, {}, {"time_limit": 0}, "time_limit"),
    ],
)
def test_bad_input_is_refused(a, b, options, message):
    with pytest.raises(walras.InputError, match=message):
        equivalent(one_market(), a, b, **options)


def test_two_policies_cannot_read_each_other():
    m = one_market()
    with pytest.raises(walras.InputError, match="Both a and b"):
        equivalent(m, {"on_buyers": m["price"]}, {"on_sellers": m["price"]})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_in_random_worlds_a_proof_holds_at_other_numbers_and_a_near_miss_is_false(seed):
    draw = np.random.default_rng(seed)
    size = draw.integers(2, 6)
    flows = draw.uniform(1, 50, (size, size))
    m = world(flows + flows.T, sigma=draw.uniform(1.5, 5, size))
    verdict = equivalent(m, {"tariff.A": t}, {"export_tax.A": t})
    assert verdict.status == "proved" and not verdict.held

    rate, others = draw.uniform(-0.2, 1), {"sigma": draw.uniform(1.5, 5, size), "tariff.B": 0.3}
    first, second = (m.solve({**others, f"{name}.A": rate}) for name in ("tariff", "export_tax"))
    assert second.array("bought") == pytest.approx(first.array("bought"))
    for unknown, formula in verdict.map.items():
        assert second[unknown] == pytest.approx(first[formula.subs(t, rate)])
    assert not equivalent(m, {"tariff.A": rate}, {"export_tax.A": rate + 1e-4})


@pytest.mark.slow
def test_the_algebra_keeps_values_and_calls_nothing_else_zero(monkeypatch):
    """With the numerical screen off, so that the exact steps alone decide."""
    monkeypatch.setattr(exact.Algebra, "_looks_zero", lambda self, poly: True)
    monkeypatch.setattr(exact.Algebra, "_divided", lambda *_: None)
    draw = random.Random(0)

    def built(depth):
        if not depth:
            number = Fraction(draw.randint(1, 6), draw.randint(1, 4))
            return draw.choice([*symbols, (exact.constant(number), float(number))])
        (a, x), (b, y), (c, z) = built(depth - 1), built(depth - 1), built(0)
        return draw.choice(
            [
                lambda: (exact.added([a, b]), x + y),
                lambda: (algebra.times(a, b), x * y),
                lambda: (algebra.over(a, b), x / y),
                lambda: (algebra.power(a, exact.minus(exact.ONE, c)), x ** (1 - z)),
            ]
        )()

    for _ in range(150):
        algebra = exact.Algebra(1, 3, math.inf)
        values = [draw.uniform(0.5, 2) for _ in range(3)]
        symbols = [(algebra.atom(str(k), x, exact.POSITIVE), x) for k, x in enumerate(values)]
        (a, x), (b, y), (c, _) = built(3), built(3), built(1)
        assert algebra.values(algebra.factored(a))[0] == pytest.approx(x, rel=1e-9)
        assert not algebra.is_zero(exact.minus(a, b)) or x == pytest.approx(y)
        spread = exact.added([algebra.times(a, c), algebra.times(b, c)])
        assert algebra.is_zero(exact.minus(algebra.times(exact.added([a, b]), c), spread))


def test_the_root_of_a_square_is_not_its_base():
    algebra = exact.Algebra(1, 0, math.inf)
    x = algebra.atom("x", 2.0)
    root = algebra.power(algebra.times(x, x), exact.constant(Fraction(1, 2)))
    assert not algebra.is_zero(exact.minus(root, x))


def test_a_proof_for_one_regime_says_so_first():
    m, t = walras.Economy(), sympy.Symbol("t")
    (x, labour, fuel), permit = m.goods("x", "labour", "fuel"), m.good("permit", price=0)
    cap, duty = m.parameter("cap", value=100), m.tax("duty", to="home")
    m.sector("X", outputs={x: 100}, inputs=ces({labour: 80, fuel + permit + duty: 20}, 0.5))
    m.sector("dig", outputs={fuel: 20}, inputs={labour: 20})
    m.consumer("home", endowment={labour: 140, permit: cap}, demand=ces({x: 100, labour: 40}, 1))
    m.numeraire(labour)
    headline = str(equivalent(m, {"cap": 18, "duty": t}, {"cap": 18})).partition("  1.")[0]
    assert "wherever else permit is off its bounds" in headline and "every t" not in headline
    assert equivalent(m, {"cap": 18, "duty": 0.5}, {"cap": 18}).status == "false"
