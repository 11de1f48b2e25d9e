"""Pollution, and the policies against it."""

from sympy import Expr, log, sqrt, symbols

from walras import Proposition, equal, function, premises, slope

x, y, p, q, w, r, u, K, L, G, Z, a, b = symbols("x y p q w r u K L G Z a b", positive=True)
t, s = symbols("t s")


def _unit_costs(*costs: Expr) -> dict[str, list]:
    return {
        "every input is used": [premises.increasing(each) for each in costs],
        "unit costs are homogeneous in prices": [premises.homogeneous(each, 1) for each in costs],
        "firms minimise costs, so these are concave": [premises.concave(each) for each in costs],
    }


def pigou() -> Proposition:
    """The Pigouvian tax.

    The best tax t on a polluting good equals the damage that one more unit does, in money. Making x
    of it causes pollution Z, which each buyer takes as given, and leaves F to spend on a clean good
    y. Utility U depends on all three. Sellers charge their marginal cost, the tax and a markup m.

    Source: Pigou (1920).
    """
    m = symbols("m", nonnegative=True)
    U, F = function("U", x, y, Z), function("F", x)
    return Proposition(
        {"the best tax is the marginal damage": equal(t, -U.marginal(Z) / U.marginal(y))},
        {
            "goods are good, and pollution is bad": [
                premises.increasing(U, [x, y]),
                U.marginal(Z) < 0,
            ],
            "utility is concave in goods": premises.concave(U, [x, y], strictly=True),
            "marginal cost is positive and does not fall": [F.marginal(x) < 0, premises.concave(F)],
            "there is no markup": equal(m, 0),
        },
        equilibrium={
            x: U.marginal(x) - (t + m - F.marginal(x)) * U.marginal(y),
            y: F - y,
            Z: x - Z,
        },
        optimal={t: U},
        key="there is no markup",
        forms={U: a * log(x) + log(y) - b * Z**2, F: 3 - x**2},
        numbers={b: (0.05, 0.3), m: 0},
    )


def buchanan() -> Proposition:
    """Buchanan's polluting monopolist.

    A firm with market power already makes too little, so its best tax t is below the marginal
    damage. Output x gives buyers the benefit B, whose slope is the price. It costs C and does the
    damage D. The firm's power m is 1 for a monopolist, and 0 for one that takes the price as given.

    Source: Buchanan (1969) and Barnett (1980).
    """
    m = symbols("m", nonnegative=True)
    B, C, D = (function(name, x) for name in "BCD")
    price = B.marginal(x)
    gain = price + m * x * price.marginal(x) - C.marginal(x) - t
    return Proposition(
        {"the best tax is below the marginal damage": t < D.marginal(x)},
        {
            "demand slopes down": [price > 0, price.marginal(x) < 0],
            "output is costly, and does harm": [premises.increasing(C), premises.increasing(D)],
            "the firm is at a maximum": premises.stable(gain, x),
            "it has market power": m > 0,
        },
        equilibrium={x: gain},
        optimal={t: B - C - D},
        key="it has market power",
        forms={B: 2 * a * sqrt(x), C: x**2 / 2, D: b * x},
        numbers={a: (1, 2), b: (0.1, 0.6), m: (0.2, 1)},
    )


def sandmo() -> Proposition:
    """Sandmo's additivity.

    When taxes must raise a revenue G, a polluting good's best tax t is a Ramsey tax plus the
    marginal damage over the marginal cost of public funds. The clean good's tax s is a Ramsey tax
    alone. Ramsey taxes cut both demands in the same proportion. The goods cost p and q, and a unit
    of each takes one of the L hours. Pollution Z is the amount of the first. The least spending
    that reaches the utility u is e. Its slopes in the prices are the demands, and its slope in Z is
    the damage.

    Source: Sandmo (1975).
    """
    e = function("e", p, q, Z, u)
    ep, eq, damage, eu = map(e.marginal, (p, q, Z, u))
    cost_of_funds = -eu * slope(u, G)
    rest = t - damage / cost_of_funds
    cuts = [(rest * each.marginal(p) + s * each.marginal(q)) / each for each in (ep, eq)]
    return Proposition(
        {"but for the damage term, the taxes follow Ramsey's rule": equal(*cuts)},
        {
            "both goods are wanted, and pollution and utility are costly": premises.increasing(e),
            "people substitute away from dearer goods": premises.concave(e, [p, q], strictly=True),
            "some hours are left for leisure": e > p * ep + q * eq,
            "public funds are costly": cost_of_funds > 0,
            "at a given income, pollution does not change what people buy": [
                equal(each.marginal(Z) * eu, each.marginal(u) * damage) for each in (ep, eq)
            ],
        },
        equilibrium={p: 1 + t - p, q: 1 + s - q, Z: ep - Z, u: L - e, s: t * ep + s * eq - G},
        optimal={t: u},
        key="at a given income, pollution does not change what people buy",
        forms={e: (u + Z / 20) * (p**a + q**b)},
        numbers={a: (0.3, 0.7), b: (0.3, 0.7), L: (3, 4), G: (0.1, 0.3), s: 0.1},
    )


def bovenberg_de_mooij() -> Proposition:
    """Bovenberg and de Mooij's second-best pollution tax.

    Where a tax s on wages pays for spending G, the best tax t on a dirty good is below the marginal
    damage. By raising prices it too lowers the real wage w, and discourages work. People work L
    hours by the rule H, and buy x of a basket of clean and dirty goods, for a utility U. The basket
    costs P when the dirty good costs q. They buy Z of that good, which does the damage D. An hour
    makes a unit of either good.

    Source: Bovenberg and de Mooij (1994).
    """
    U, H, P, D = function("U", x, L), function("H", w), function("P", q), function("D", Z)
    Ux = U.marginal(x)
    return Proposition(
        {"the best tax is below the marginal damage": t < D.marginal(Z) * P / Ux},
        {
            "goods are good, and pollution is bad": [Ux > 0, premises.increasing(D)],
            "work is a burden": U.marginal(L) < 0,
            "the basket has both goods": [P.marginal(q) > 0, q * P.marginal(q) < P],
            "people substitute away from a dearer good": premises.concave(P, strictly=True),
            "people choose their hours": equal(w * Ux, -U.marginal(L)),
            "wages are taxed": s > 0,
            "the supply of labour slopes up": H.marginal(w) > 0,
        },
        equilibrium={
            q: 1 + t - q,
            w: 1 - s - w * P,
            L: H - L,
            x: w * L - x,
            Z: P.marginal(q) * x - Z,
            s: s * L + t * Z - G,
        },
        optimal={t: U - D},
        key="the supply of labour slopes up",
        forms={U: x - L**3 / 3, H: sqrt(w), P: q**a, D: b * Z},
        numbers={a: (0.2, 0.5), b: (0.05, 0.3), G: (0.15, 0.25), s: 0.2},
    )


def fullerton_heutel() -> Proposition:
    """Fullerton and Heutel's incidence of a pollution tax.

    Where the clean and the dirty sector use capital and labour in the same ratio, a tax z on
    pollution helps the factor that is the better substitute for pollution, and hurts the other. The
    clean sector makes x at the unit cost c, which is 1. The dirty one makes y at the unit cost d,
    and sells at p. A cost's slopes in the wage w, the rent r and z are the inputs that a unit
    takes. There is labour L and capital K. Whatever their income, people buy h of y for each x.

    Source: Fullerton and Heutel (2007).
    """
    z = symbols("z", positive=True)
    c, d, h = function("c", w, r), function("d", w, r, z), function("h", p)
    cw, cr, dw, dr = (cost.marginal(price) for cost in (c, d) for price in (w, r))
    return Proposition(
        {"the wage rises": slope(w, z) > 0, "the rent falls": slope(r, z) < 0},
        {
            **_unit_costs(c, d),
            "demand slopes down": h.marginal(p) < 0,
            "the sectors are equally capital-intensive": equal(cr / cw, dr / dw),
            "labour is the better substitute for pollution": dw.marginal(z) / dw
            > dr.marginal(z) / dr,
        },
        equilibrium={
            w: c - 1,
            p: d - p,
            r: h * x - y,
            x: cw * x + dw * y - L,
            y: cr * x + dr * y - K,
        },
        key="labour is the better substitute for pollution",
        forms={c: sqrt(w * r), d: w**a * z ** (1 - a) + a * r, h: p**-b},
        numbers={a: (0.3, 0.8), z: 1, K: L},
    )


def markusen_hoel() -> Proposition:
    """Markusen and Hoel's carbon tariff.

    A country that acts alone against pollution from everywhere should tax its own producers by the
    full marginal damage, t, and add a tariff s. The tariff exceeds the one that would only cheapen
    imports, but by less than t: a lower world price p cuts foreign output, but also raises foreign
    consumption. Home consumes c for the benefit B, and makes x at the cost C. Abroad supplies S and
    demands Q. The damage D comes from Z: Home's output and a share m of Abroad's.

    Source: Markusen (1975) and Hoel (1996).
    """
    c, m = symbols("c", positive=True), symbols("m", nonnegative=True)
    B, C, D = function("B", c), function("C", x), function("D", Z)
    S, Q = function("S", p), function("Q", p)
    for_cheaper_imports = (c - x) / (S.marginal(p) - Q.marginal(p))
    welfare = B - C - p * (c - x) - D
    return Proposition(
        {
            "the best tax is the marginal damage": equal(t, D.marginal(Z)),
            "pollution adds to the best tariff": s > for_cheaper_imports,
            "it adds less than the tax": s < for_cheaper_imports + t,
        },
        {
            "output is costly, and pollution does harm": [premises.increasing(f) for f in (C, D)],
            "Home's demand slopes down and its supply up": [
                premises.concave(B, strictly=True),
                premises.convex(C, strictly=True),
            ],
            "so do Abroad's": [Q > 0, S > 0, Q.marginal(p) < 0, S.marginal(p) > 0],
            "foreign pollution does no more harm than Home's": m <= 1,
            "pollution crosses the border": m > 0,
        },
        equilibrium={
            c: B.marginal(c) - p - s,
            x: C.marginal(x) - p - s + t,
            p: c + Q - x - S,
            Z: x + m * S - Z,
        },
        optimal={t: welfare, s: welfare},
        key="pollution crosses the border",
        forms={B: a * log(c), C: x**2 / 2, D: b * Z**2, S: 2 * p, Q: 1 / p},
        numbers={a: (1.5, 3), b: (0.02, 0.08), m: (0.2, 1)},
    )


def negative_leakage() -> Proposition:
    """Leakage can be negative.

    A higher carbon price z in one sector can cut the emissions of the other too, since abating
    draws capital away from it. That happens when the taxed firms substitute capital for carbon more
    easily than consumers substitute between the goods. The taxed sector makes y at the unit cost d.
    The other makes x at the unit cost c, and pays v for carbon. A cost's slopes are the inputs that
    a unit takes. Capital K earns r. People buy h of x for each y, when y costs p times as much.

    Source: Baylis, Fullerton and Karney (2014).
    """
    z, v = symbols("z v", positive=True)
    c, d, h = function("c", r, v), function("d", r, z), function("h", p)
    dr, dz = d.marginal(r), d.marginal(z)
    by_firms, by_consumers = d * dr.marginal(z) / (dr * dz), p * h.marginal(p) / h
    return Proposition(
        {"the other sector's emissions fall": slope(c.marginal(v) * x, z) < 0},
        {
            **_unit_costs(c, d),
            "demand slopes down": h.marginal(p) > 0,
            "firms substitute more easily than consumers": by_firms > by_consumers,
        },
        equilibrium={p: d - p * c, x: h * y - x, y: c.marginal(r) * x + dr * y - K},
        key="firms substitute more easily than consumers",
        forms={c: sqrt(r * v), d: r**a * z ** (1 - a), h: p**b},
        numbers={a: (0.5, 0.9), b: (0.2, 0.9)},
    )
