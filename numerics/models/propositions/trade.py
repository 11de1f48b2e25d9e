"""Tariffs, transfers and growth in an open economy.

A country is often given by its net spending: the least that it must spend to reach a utility, less
the most that it can earn. The slope of this in a good's price is the country's imports of the good.
"""

from sympy import Expr, log, sqrt, symbols

from walras import Proposition, equal, function, premises, slope

p, q, u, v, a, b = symbols("p q u v a b", positive=True)
t, T = symbols("t"), symbols("T", nonnegative=True)


def _countries(*spending: Expr) -> dict[str, list]:
    """What holds of any country's net spending, whose last argument is its utility."""
    return {
        "utility is costly": [E.marginal(E.arguments[-1]) > 0 for E in spending],
        "people substitute away from a dearer good": [
            premises.concave(E, E.arguments[0], strictly=True) for E in spending
        ],
    }


def _propensity(E: Expr) -> Expr:
    """The share of extra income that goes on the first good."""
    price, *_, utility = E.arguments
    return price * E.marginal(price).marginal(utility) / E.marginal(utility)


def _import_slope(E: Expr) -> Expr:
    """Slutsky's equation: how imports move with their price, with the loss of income included."""
    price = E.arguments[0]
    return E.marginal(price).marginal(price) - E.marginal(price) * _propensity(E) / price


def _stable(*spending: Expr) -> Expr:
    """The world's excess demand for the first good falls as its price rises."""
    return sum(map(_import_slope, spending)) < 0


def _below_tangent(f: Expr, g: Expr) -> Expr:
    """The value g of a function lies on or below its tangent at f, as when it is concave."""
    moves = zip(f.arguments, g.arguments, strict=True)
    return g <= f + sum(f.marginal(start) * (end - start) for start, end in moves)


def gains_from_trade() -> Proposition:
    """The gains from trade.

    Free trade at any world price p is at least as good as no trade. A country that makes x of one
    good can make F of the other. Alone, it makes and consumes z and y. With trade it makes x, and
    consumes c and d, for a utility U. Throughout, producers of the first good pay a tax t, which is
    handed back. Concave functions lie below their tangents, so this holds for changes of any size.

    Source: Samuelson (1939).
    """
    x, y, z, c, d = symbols("x y z c d", positive=True)
    F, alone = function("F", x), function("F", z)
    U, before = function("U", c, d), function("U", z, y)
    return Proposition(
        {"trade is no worse than autarky": before <= U},
        {
            "more is better": [premises.increasing(U), premises.increasing(before)],
            "one good costs some of the other": [F > 0, F.marginal(x) < 0, alone.marginal(z) < 0],
            "utility is concave": [_below_tangent(U, before), _below_tangent(before, U)],
            "the frontier is concave": [_below_tangent(F, alone), _below_tangent(alone, F)],
            "no tax distorts production": equal(t, 0),
        },
        equilibrium={
            z: before.marginal(z) - (t - alone.marginal(z)) * before.marginal(y),
            y: alone - y,
            x: p - t + F.marginal(x),
            c: U.marginal(c) - p * U.marginal(d),
            d: p * (x - c) + F - d,
        },
        key="no tax distorts production",
        forms={U: a * log(c) + log(d), F: 3 - x**2},
        numbers={t: 0},
    )


def optimal_tariff() -> Proposition:
    """The optimal tariff.

    A large country gains from some tariff, since buying less makes its imports cheaper. The best
    rate t is one over the elasticity of foreign supply. Foreigners sell M at the price P, and
    buyers at home pay q. The country's net spending E is what it must spend to reach the utility u,
    less what it earns. Its slope in q is imports.

    Source: Bickerdike (1906).
    """
    M = symbols("M", positive=True)
    E, P = function("E", q, u), function("P", M)
    return Proposition(
        {
            "the best tariff is the inverse elasticity": equal(t, M * P.marginal(M) / P),
            "it is above zero": t > 0,
        },
        {
            **_countries(E),
            "foreign supply does not slope down": [P > 0, P.marginal(M) >= 0],
            "the country is large, and moves the world price": P.marginal(M) > 0,
        },
        equilibrium={q: (1 + t) * P - q, M: E.marginal(q) - M, u: t * P * M - E},
        optimal={t: u},
        key="the country is large, and moves the world price",
        forms={E: u * q**a - 2, P: M**b},
        numbers={a: (0.3, 0.7), b: (0.1, 0.5)},
    )


def lerner_symmetry() -> Proposition:
    """Lerner's symmetry theorem.

    A tax s on exports does just what a tariff t on imports does: at any rates, a 1% rise in 1 + s
    or in 1 + t has the same effect. World prices are p for Home's imports and 1 for its exports,
    and at home they are q and r. Net spending, E at home and F abroad, is the cost of the utility u
    or v less what is earned. Its slope in a price is imports. Home owes a debt B, fixed in its own
    prices.

    Source: Lerner (1936).
    """
    r, s, B = symbols("r", positive=True), symbols("s"), symbols("B")
    E, F = function("E", q, r, u), function("F", p, v)
    revenue = (q - p) * E.marginal(q) + (r - 1) * E.marginal(r)
    effects = {"Home's welfare": u, "welfare abroad": v, "the terms of trade": p}
    return Proposition(
        {
            f"they move {name} alike": equal((1 + t) * slope(each, t), (1 + s) * slope(each, s))
            for name, each in effects.items()
        },
        {
            **_countries(E, F),
            "Home imports the first good": E.marginal(q) > 0,
            "only relative prices matter": premises.homogeneous(E, 1, [q, r]),
            "Home has no debt, so trade is balanced": equal(B, 0),
        },
        equilibrium={
            q: (1 + t) * p - q,
            r: (1 + s) * r - 1,
            p: E.marginal(q) + F.marginal(p),
            u: revenue - B * r - E,
            v: B * r - F,
        },
        key="Home has no debt, so trade is balanced",
        forms={E: u * q**a * r ** (1 - a) - r, F: v * p**b - p},
        numbers={a: (0.3, 0.7), b: (0.3, 0.7), t: (0, 0.5), s: (0, 0.5), B: 0},
    )


def metzler_paradox() -> Proposition:
    """The Metzler paradox.

    A tariff t can cut the world price p so far that the price q at home falls too, and the industry
    that it should protect is hurt. That happens when the elasticity of foreign demand for
    Home's exports is below the share of extra income that Home spends on its export good. Net
    spending, E at home and F abroad, is the cost of the utility u or v less what is earned. Its
    slope in the price is imports.

    Source: Metzler (1949).
    """
    E, F = function("E", q, u), function("F", p, v)
    elasticity = 1 + p * _import_slope(F) / F.marginal(p)
    return Proposition(
        {"the tariff lowers the price at home": slope(q, t) < 0},
        {
            **_countries(E, F),
            "Home imports the good, at first freely": [E.marginal(q) > 0, equal(t, 0)],
            "the world market is stable": _stable(E, F),
            "foreign demand is inelastic enough": elasticity < 1 - _propensity(E),
        },
        equilibrium={
            q: (1 + t) * p - q,
            p: E.marginal(q) + F.marginal(p),
            u: t * p * E.marginal(q) - E,
            v: F,
        },
        key="foreign demand is inelastic enough",
        forms={E: u * q**a - 1, F: v * (p + b * sqrt(p) + 0.5) - p},
        numbers={a: (0.1, 0.3), b: (0.1, 0.5), t: 0},
    )


def marshall_lerner() -> Proposition:
    """The Marshall-Lerner condition.

    A devaluation improves the balance of trade if the price elasticities of the demands for exports
    X and imports M add up to more than 1. Foreign money costs e. Each country's goods cost 1 in its
    own money, so foreigners pay p for Home's, and Home pays q for theirs.

    Source: Marshall (1923) and Lerner (1944).
    """
    e = symbols("e", positive=True)
    X, M = function("X", p), function("M", q)
    elasticities = -p * X.marginal(p) / X - q * M.marginal(q) / M
    return Proposition(
        {"a devaluation improves the balance": slope(X - e * M, e) > 0},
        {
            "both demands slope down": [X > 0, M > 0, X.marginal(p) < 0, M.marginal(q) < 0],
            "trade starts in balance": equal(X, e * M),
            "the elasticities add up to more than 1": elasticities > 1,
        },
        equilibrium={p: e * p - 1, q: e - q},
        key="the elasticities add up to more than 1",
        forms={X: p**-a, M: q**-b},
        numbers={a: (0.2, 1.5), b: (0.2, 1.5), e: 1},
    )


def transfer_two_countries() -> Proposition:
    """The transfer problem with two countries.

    A gift T moves the world price p, but never by enough to leave the giver better off or the
    receiver worse off, if the market is stable. Net spending, E for the giver and F for the
    receiver, is the cost of the utility u or v less what is earned. Its slope in p is imports.

    Source: Samuelson (1947), on a paradox of Leontief (1936).
    """
    E, F = function("E", p, u), function("F", p, v)
    return Proposition(
        {"the giver loses": slope(u, T) < 0, "the receiver gains": slope(v, T) > 0},
        _countries(E, F) | {"the world market is stable": _stable(E, F)},
        equilibrium={u: E + T, v: F - T, p: E.marginal(p) + F.marginal(p)},
        key="the world market is stable",
        forms={E: u * p**a - 1, F: v * p**b - p},
        numbers={a: (0.2, 0.8), b: (0.2, 0.8), T: (0, 0.2)},
    )


def transfer_terms_of_trade() -> Proposition:
    """The secondary burden of a transfer.

    A country that pays reparations T also finds that the price p of its imports rises, if the
    receiver spends more of its extra income on that good than the payer does. Keynes and Ohlin
    disputed this in 1929. Net spending, E for the payer and F for the receiver, is the cost of the
    utility u or v less what is earned. Its slope in p is imports.

    Source: Samuelson (1952).
    """
    E, F = function("E", p, u), function("F", p, v)
    return Proposition(
        {"the payer's imports get dearer": slope(p, T) > 0},
        {
            **_countries(E, F),
            "the payer imports the good": E.marginal(p) > 0,
            "the world market is stable": _stable(E, F),
            "extra spending is biased towards home goods": _propensity(F) > _propensity(E),
        },
        equilibrium={u: E + T, v: F - T, p: E.marginal(p) + F.marginal(p)},
        key="extra spending is biased towards home goods",
        forms={E: u * p**a - 1, F: v * p**b - p},
        numbers={a: (0.2, 0.5), b: (0.5, 0.8), T: (0, 0.2)},
    )


def transfer_three_countries() -> Proposition:
    """The transfer paradox with three countries.

    With a third country looking on, the giver of a gift T can gain even in a stable market. It
    cannot if goods are normal and the bystander sells more of its export when the price p of that
    good rises. Net spending is E for the giver, F for the receiver and G for the bystander: the
    cost of the utility u, v or w, less what is earned. Its slope in p is imports.

    Source: Bhagwati, Brecher and Hatta (1983), after Gale (1974).
    """
    w = symbols("w", positive=True)
    world = E, F, G = function("E", p, u), function("F", p, v), function("G", p, w)
    return Proposition(
        {"the giver loses": slope(u, T) < 0},
        {
            **_countries(*world),
            "both goods are normal": [(m > 0, m < 1) for m in map(_propensity, world)],
            "the world market is stable": _stable(*world),
            "the bystander exports the good": G.marginal(p) < 0,
            "the bystander's supply of exports slopes up": _import_slope(G) <= 0,
        },
        equilibrium={u: E + T, v: F - T, w: G, p: sum(each.marginal(p) for each in world)},
        key="the bystander's supply of exports slopes up",
        forms={E: u * p**a - 1, F: v * p**b - 1, G: w * sqrt(p) - 2 * p - 0.5},
        numbers={a: (0.2, 0.8), b: (0.2, 0.8), T: (0, 0.2)},
    )


def immiserizing_growth() -> Proposition:
    """Immiserizing growth.

    Growth g that is biased towards exports raises the price p of imports, and can raise it so far
    that the country is worse off. That cannot happen if foreign demand for its exports is elastic.
    Net spending, E at home and F abroad, is the cost of the utility u or v less what is earned. Its
    slope in p is imports.

    Source: Bhagwati (1958).
    """
    g = symbols("g", positive=True)
    E, F = function("E", p, g, u), function("F", p, v)
    imports = E.marginal(p)
    return Proposition(
        {"growth raises welfare": slope(u, g) > 0},
        {
            **_countries(E, F),
            "Home imports the good": imports > 0,
            "growth raises earnings at given prices": E.marginal(g) < 0,
            "it does not shrink the import-competing industry": imports.marginal(g) <= 0,
            "both goods are normal": [(m > 0, m < 1) for m in map(_propensity, (E, F))],
            "the world market is stable": _stable(E, F),
            "foreign demand is elastic": 1 + p * _import_slope(F) / F.marginal(p) >= 1,
        },
        equilibrium={u: E, v: F, p: imports + F.marginal(p)},
        key="foreign demand is elastic",
        forms={E: u * p**a - g, F: v * p**b - p - 0.2},
        numbers={a: (0.2, 0.8), b: (0.2, 0.8)},
    )
