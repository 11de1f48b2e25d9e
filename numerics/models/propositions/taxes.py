"""Taxes: who bears them, and which are best."""

from sympy import sqrt, symbols

from walras import Proposition, equal, function, premises, slope

x, y, p, q, w, r, u, K, L, G, a, b = symbols("x y p q w r u K L G a b", positive=True)
t, s = symbols("t s")

# A household buys two goods and leisure, at the prices p, q and w. The least that it must spend to
# reach the utility u is e, whose slopes in the prices are its demands at that utility.
e = function("e", p, q, w, u)
ep, eq, ew = map(e.marginal, (p, q, w))
HOUSEHOLD = {
    "both goods and leisure are wanted, and utility is costly": premises.increasing(e),
    "only relative prices matter": premises.homogeneous(e, 1, [p, q, w]),
    "people substitute away from dearer goods": premises.concave(e, [p, q], strictly=True),
}
# It has L hours. An hour makes a unit of either good, and the government needs G hours.
TAXED = {p: w + t - p, q: w + s - q, u: w * L - e, s: t * ep + s * eq - w * G}
SMALL_BUDGET = {a: (0.2, 0.8), b: (0.2, 0.8), w: 1, L: (3, 4), G: (0.05, 0.15), s: 0.1}


def tax_incidence() -> Proposition:
    """The incidence of a tax.

    Buyers and sellers share a tax t, and the side that responds less to prices bears more of it.
    Buyers pay q and demand D. Sellers get p and supply S.

    Source: Jenkin (1872).
    """
    D, S = function("D", q), function("S", p)
    return Proposition(
        {
            "buyers pay more": slope(q, t) > 0,
            "sellers get less": slope(p, t) < 0,
            "buyers bear the larger part": slope(q, t) > -slope(p, t),
        },
        {
            "demand slopes down and supply up": [D > 0, D.marginal(q) < 0, S.marginal(p) > 0],
            "the tax is not a subsidy": t >= 0,
            "demand is the less responsive": -D.marginal(q) < S.marginal(p),
        },
        equilibrium={p: D - S, q: p + t - q},
        key="demand is the less responsive",
        forms={D: q**-a, S: p**b},
        numbers={t: (0, 0.5)},
    )


def side_of_a_tax() -> Proposition:
    """It does not matter who hands a tax over.

    A tax t on buyers and a tax s on sellers have the same effects on what buyers pay, what sellers
    keep and how much is sold. The price on the shelf is p. Sellers supply S at r, which is p − s.
    Buyers demand D at the price q that they notice: p plus a share m of the tax added at the till.

    Source: Jenkin (1872); Chetty, Looney and Kroft (2009) on taxes that go unnoticed.
    """
    m = symbols("m", positive=True)
    D, S = function("D", q), function("S", r)
    effects = {"what buyers pay": p + t, "what sellers keep": r, "sales": S}
    return Proposition(
        {f"they move {k} alike": equal(slope(v, t), slope(v, s)) for k, v in effects.items()},
        {
            "demand slopes down and supply up": [D > 0, D.marginal(q) < 0, S.marginal(r) > 0],
            "neither tax is a subsidy": [t >= 0, s >= 0],
            "buyers imagine no more tax than there is": m <= 1,
            "buyers notice the whole tax": equal(m, 1),
        },
        equilibrium={p: D - S, q: p + m * t - q, r: p - s - r},
        key="buyers notice the whole tax",
        forms={D: q**-a, S: r**b},
        numbers={t: (0, 0.3), s: (0, 0.3), m: 1},
    )


def harberger_triangle() -> Proposition:
    """Harberger's triangle.

    Raising a tax t lowers welfare even though its revenue is handed back. The loss, in money, is
    the tax times the fall in sales, which adds up to a triangle. If another good has a tax s,
    raising t can instead be a gain: the theory of the second best. The goods cost p and q, and a
    unit of each takes one of the L hours, at the wage w. The least spending that reaches the
    utility u is e, and its slopes in the prices are the demands.

    Source: Harberger (1964); Lipsey and Lancaster (1956) on the second best.
    """
    return Proposition(
        {
            "welfare falls": slope(u, t) < 0,
            "the loss is the tax times the fall in sales": equal(
                e.marginal(u) * slope(u, t), t * slope(ep, t)
            ),
        },
        {
            **HOUSEHOLD,
            "both goods and leisure are normal": [each.marginal(u) > 0 for each in (ep, eq, ew)],
            "the good is taxed already": t > 0,
            "no other market is distorted": equal(s, 0),
        },
        equilibrium={p: w + t - p, q: w + s - q, u: w * L + t * ep + s * eq - e},
        key="no other market is distorted",
        forms={e: u * p**a * q**b * w ** (1 - a - b)},
        numbers={a: (0.2, 0.4), b: (0.2, 0.4), s: 0},
    )


def harberger() -> Proposition:
    """Harberger's incidence of the corporation tax.

    A tax t on the capital of a capital-intensive sector lowers the rent r of all capital, relative
    to the wage w. That sector pays R for capital, and makes x at the unit cost c. The other makes y
    at the unit cost d. A cost's slope is the amount of a factor that one unit takes. There is
    labour L and capital K. Whatever their income, people buy h of x for each y, at the relative
    price p.

    Source: Harberger (1962).
    """
    R = symbols("R", positive=True)
    c, d, h = function("c", w, R), function("d", w, r), function("h", p)
    cw, cR, dw, dr = c.marginal(w), c.marginal(R), d.marginal(w), d.marginal(r)
    return Proposition(
        {"the rent falls relative to the wage": slope(r / w, t) < 0},
        {
            "both goods use both factors": [premises.increasing(c), premises.increasing(d)],
            "unit costs are homogeneous in factor prices": [
                premises.homogeneous(f, 1) for f in (c, d)
            ],
            "firms minimise costs, so these are concave": [
                premises.concave(c),
                premises.concave(d),
            ],
            "demand slopes down": h.marginal(p) < 0,
            "the tax is not a subsidy": t >= 0,
            "the taxed sector is capital-intensive": cR / cw > dr / dw,
        },
        equilibrium={
            R: (1 + t) * r - R,
            p: c - p * d,
            r: h * y - x,
            x: cw * x + dw * y - L,
            y: cR * x + dr * y - K,
        },
        key="the taxed sector is capital-intensive",
        forms={c: w**a * R ** (1 - a), d: w**b * r ** (1 - b), h: p**-0.5},
        numbers={a: (0.2, 0.4), b: (0.6, 0.8), t: (0, 0.5)},
    )


def ramsey() -> Proposition:
    """Ramsey's rule.

    The taxes t and s that raise a revenue at least cost cut the demand for each good in the same
    proportion, at a given utility. If neither demand depends on the other's price, each rate is
    then inversely proportional to the elasticity of demand. The goods cost p and q. A unit of each
    takes an hour at the wage w, out of L, and the government needs G hours. The least spending that
    reaches the utility u is e, and its slopes in the prices are the demands.

    Source: Ramsey (1927).
    """
    cuts = [(t * each.marginal(p) + s * each.marginal(q)) / each for each in (ep, eq)]
    elasticities = [-p * ep.marginal(p) / ep, -q * eq.marginal(q) / eq]
    return Proposition(
        {
            "both demands fall in the same proportion": equal(*cuts),
            "rates are inverse to elasticities": equal(
                t / p * elasticities[0], s / q * elasticities[1]
            ),
        },
        HOUSEHOLD | {"neither demand depends on the other's price": equal(ep.marginal(q), 0)},
        equilibrium=TAXED,
        optimal={t: u},
        key="neither demand depends on the other's price",
        forms={e: u * (p**a * w ** (1 - a) + q**b * w ** (1 - b))},
        numbers=SMALL_BUDGET,
    )


def corlett_hague() -> Proposition:
    """The Corlett-Hague rule.

    Leisure cannot be taxed, so the good that goes best with leisure should bear the higher tax. The
    goods cost p and q, with the taxes t and s. A unit of each takes an hour at the wage w, out of
    L, and the government needs G hours. The least spending that reaches the utility u is e, and its
    slopes in the prices are the demands.

    Source: Corlett and Hague (1953).
    """
    with_leisure = ep.marginal(w) / ep < eq.marginal(w) / eq
    return Proposition(
        {"the first good has the higher tax": t > s},
        HOUSEHOLD | {"the first good is the closer complement to leisure": with_leisure},
        equilibrium=TAXED,
        optimal={t: u},
        key="the first good is the closer complement to leisure",
        forms={e: u * (p**a * w ** (1 - a) + q**b * w ** (1 - b) + sqrt(p * q))},
        numbers=SMALL_BUDGET | {a: (0.6, 0.8), b: (0.2, 0.4)},
    )


def diamond_mirrlees() -> Proposition:
    """The Diamond-Mirrlees theorem of production efficiency.

    A government that must use distorting taxes should still put no tax τ on what firms buy from
    each other, provided that it can set the taxes t and s on consumers as it likes. The goods cost
    consumers p and q. The second takes an hour at the wage w. The first is made from labour and the
    second, bought at r, for a unit cost c. There are L hours, and the government needs G. The least
    spending that reaches the utility u is e. Slopes of c and e in the prices are demands.

    Source: Diamond and Mirrlees (1971).
    """
    tau, c = symbols("tau"), function("c", w, r)
    revenue = t * ep + s * eq + tau * c.marginal(r) * ep
    return Proposition(
        {"the best tax on the input is zero": equal(tau, 0)},
        {
            **HOUSEHOLD,
            "production has constant returns": [premises.increasing(c), premises.homogeneous(c, 1)],
            "firms can substitute between inputs": premises.concave(c, r, strictly=True),
            "every tax on consumers is at its best": equal(slope(u, t), 0),
        },
        equilibrium=TAXED | {r: w + tau - r, p: c + t - p, s: revenue - w * G},
        optimal={tau: u},
        key="every tax on consumers is at its best",
        forms={e: u * (p**a * w ** (1 - a) + q**b * w ** (1 - b)), c: sqrt(w * r)},
        numbers=SMALL_BUDGET,
    )
