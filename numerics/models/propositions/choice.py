"""What one household or one firm chooses."""

from sympy import log, symbols

from walras import Agent, Proposition, equal, function, premises, slope

x, y, z, p, q, w, r, K, L, income, a, b = symbols("x y z p q w r K L I a b", positive=True)


def law_of_demand() -> Proposition:
    """The law of demand.

    People buy less of a good when its price p rises, provided that they buy more of it when their
    income I rises. Utility u depends on that good x, and on spending y on all else. A good that
    breaks the law is called a Giffen good.

    Source: Slutsky (1915).
    """
    u = function("u", x, y)
    household = Agent(u, [x, y], constraint=equal(p * x + y, income))
    return Proposition(
        {"demand falls as the price rises": slope(x, p) < 0},
        {
            "more is better": premises.increasing(u),
            "indifference curves are convex": household.second_order(),
            "the good is normal": slope(x, income) > 0,
        },
        equilibrium=household.conditions(),
        key="the good is normal",
        forms={u: x**a + y**a},
        numbers={a: (0.2, 0.8)},
    )


def slutsky_symmetry() -> Proposition:
    """Slutsky symmetry.

    A rise in the price q of good y moves the demand for x just as a rise in the price p of x moves
    the demand for y, if income I is raised each time to pay for what was bought before. Utility u
    depends on both goods and on other spending z. A shopper who overlooks part of a price acts as
    if it were m times what it is.

    Source: Slutsky (1915).
    """
    m, u = symbols("m", positive=True), function("u", x, y, z)
    ux, uy, uz = map(u.marginal, (x, y, z))
    return Proposition(
        {
            "the compensated cross effects are equal": equal(
                slope(x, q) + y * slope(x, income), slope(y, p) + x * slope(y, income)
            )
        },
        {
            "more is better": premises.increasing(u),
            "utility is strictly concave": premises.concave(u, strictly=True),
            "the shopper sees prices as they are": equal(m, 1),
        },
        equilibrium={x: ux - m * p * uz, y: uy - q * uz, z: income - p * x - q * y - z},
        key="the shopper sees prices as they are",
        forms={u: x**a + y**b + log(z)},
        numbers={a: (0.2, 0.6), b: (0.2, 0.6), m: 1, income: (3, 6)},
    )


def hotelling_lemma() -> Proposition:
    """Hotelling's lemma.

    A firm's profit rises with its price p at a rate equal to its output, and falls with the wage w
    at a rate equal to its workforce, as if it did not adjust at all. It makes F from labour L, and
    hires by some rule H of the price and the wage.

    Source: Hotelling (1932).
    """
    F, H = function("F", L), function("H", p, w)
    profit = p * F - w * L
    return Proposition(
        {
            "profit's slope in the price is output": equal(slope(profit, p), F),
            "its slope in the wage is minus the workforce": equal(slope(profit, w), -L),
        },
        {
            "labour is productive": [F > 0, premises.increasing(F)],
            "the firm hires to maximise profit": equal(p * F.marginal(L), w),
        },
        equilibrium={L: L - H},
        key="the firm hires to maximise profit",
        forms={F: L**a, H: (a * p / w) ** (1 / (1 - a))},
        numbers={a: (0.3, 0.7)},
    )


def law_of_factor_demand() -> Proposition:
    """The law of factor demand.

    A firm hires less labour L when the wage w rises, however its capital K adjusts: unlike a
    household, it has no Giffen goods. It makes F, sells at the price p and rents capital at r.
    Diminishing returns to each input alone are not enough, for then it may not be at a maximum.

    Source: Hicks (1939).
    """
    F = function("F", L, K)
    FL, FK = F.marginal(L), F.marginal(K)
    return Proposition(
        {
            "a higher wage cuts employment": slope(L, w) < 0,
            "the rent moves labour as the wage moves capital": equal(slope(L, r), slope(K, w)),
        },
        {
            "each input has diminishing returns": [FL.marginal(L) < 0, FK.marginal(K) < 0],
            "production is strictly concave": premises.concave(F, strictly=True),
        },
        equilibrium=Agent(p * F - w * L - r * K, [L, K]).conditions(),
        key="production is strictly concave",
        forms={F: L**a * K**b},
        numbers={a: (0.2, 0.4), b: (0.2, 0.4), p: (2, 4)},
    )


def le_chatelier() -> Proposition:
    """Le Chatelier's principle.

    A firm's demand for labour responds to the wage w at least as much in the long run as in the
    short. This is a local result, which can fail between distant points. The firm makes F and sells
    at the price p. In the long run it hires labour L, and capital K at the rent r. In the short run
    it hires labour N, and is stuck with capital k.

    Source: Samuelson (1947).
    """
    N, k = symbols("N k", positive=True)
    F, stuck = function("F", L, K), function("F", N, k)
    long, short = Agent(p * F - w * L - r * K, [L, K]), Agent(p * stuck - w * N - r * k, [N])
    return Proposition(
        {"the long-run response is the larger": slope(L, w) <= slope(N, w)},
        {
            "production is strictly concave": [
                premises.concave(x, strictly=True) for x in (F, stuck)
            ],
            "both runs start from the same inputs": [equal(k, K), equal(N, L)],
        },
        equilibrium=long.conditions() | short.conditions(),
        key="both runs start from the same inputs",
        forms={F: L**a * K**b},
        numbers={a: (0.2, 0.4), b: (0.2, 0.4), k: 1, w: a * p, r: b * p},
    )


def jevons_paradox() -> Proposition:
    """The Jevons paradox.

    More efficient engines raise the use of fuel, if the demand for what they do is elastic. A unit
    of fuel costs p, and gives e units of a service x, such as miles driven. Utility u depends on
    that service and on other spending y, out of income I.

    Source: Jevons (1865).
    """
    e, u = symbols("e", positive=True), function("u", x, y)
    household = Agent(u, [x, y], constraint=equal(p * x / e + y, income))
    return Proposition(
        {"efficiency raises the use of fuel": slope(x / e, e) > 0},
        {
            "more is better": premises.increasing(u),
            "indifference curves are convex": household.second_order(),
            "demand for the service has an elasticity above 1": -slope(x, p) * p / x > 1,
        },
        equilibrium=household.conditions(),
        key="demand for the service has an elasticity above 1",
        forms={u: x**a + y**a},
        numbers={a: (0.2, 0.8)},
    )


def laffer_curve() -> Proposition:
    """The top of the Laffer curve.

    A higher income tax t brings in less revenue once t exceeds 1/(1 + ε), where ε is the elasticity
    of hours with respect to the wage w. A worker with utility u works L hours, and spends x out of
    net pay and other income I.

    Source: Wanniski (1978) named the curve.
    """
    t, u = symbols("t", positive=True), function("u", x, L)
    worker = Agent(u, [x, L], constraint=equal(x, (1 - t) * w * L + income))
    return Proposition(
        {"a higher tax brings in less": slope(t * w * L, t) < 0},
        {
            "the tax is below 100%": t < 1,
            "spending is good, and work is not": [u.marginal(x) > 0, u.marginal(L) < 0],
            "indifference curves are convex": worker.second_order(),
            "the tax is above 1/(1 + ε)": t * (1 + slope(L, w) * w / L) > 1,
        },
        equilibrium=worker.conditions(),
        key="the tax is above 1/(1 + ε)",
        forms={u: x**a - L**2},
        numbers={a: (0.7, 0.9), t: (0.6, 0.9)},
    )
