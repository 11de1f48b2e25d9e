"""Goods' prices, factors' prices and output."""

from sympy import Expr, log, symbols

from walras import Proposition, equal, function, premises, slope

x, y, w, r, p, K, L, A, a, b = symbols("x y w r p K L A a b", positive=True)

# Two goods are made from labour and capital. A unit cost's slope is the input that one unit takes.
c, d = function("c", w, r), function("d", w, r)
cw, cr, dw, dr = (cost.marginal(price) for cost in (c, d) for price in (w, r))
TECHNOLOGY = {
    "both goods use both factors": [premises.increasing(c), premises.increasing(d)],
    "unit costs are homogeneous in factor prices": [premises.homogeneous(f, 1) for f in (c, d)],
    "firms minimise costs, so these are concave": [premises.concave(c), premises.concave(d)],
}
COSTS = {c: w**a * r ** (1 - a), d: w**b * r ** (1 - b)}
SHARES = {a: (0.65, 0.8), b: (0.2, 0.35)}


def _neoclassical(*technologies: Expr) -> dict[str, list]:
    return {
        "inputs are productive": [premises.increasing(each) for each in technologies],
        "returns to scale are constant": [premises.constant_returns(each) for each in technologies],
        "production is concave": [premises.concave(each) for each in technologies],
    }


def stolper_samuelson() -> Proposition:
    """The Stolper-Samuelson theorem.

    When a good's price p rises, the factor that it uses intensively gains in terms of every good,
    and the other factor loses. A unit of that good costs c, and one of the other good costs d, at
    the wage w and the rent r. A cost's slope is the amount of a factor that one unit takes.

    Source: Stolper and Samuelson (1941).
    """
    return Proposition(
        {
            "the wage rises by more than the price": slope(w, p) / w > 1 / p,
            "the rent falls": slope(r, p) < 0,
        },
        TECHNOLOGY | {"the dearer good is labour-intensive": cw / cr > dw / dr},
        equilibrium={w: c - p, r: d - 1},
        key="the dearer good is labour-intensive",
        forms=COSTS,
        numbers=SHARES,
    )


def rybczynski() -> Proposition:
    """The Rybczynski theorem.

    At given world prices, more labour L raises the output x of the labour-intensive good more than
    in proportion, and lowers the output y of the other. Capital is K, and x sells at p. A unit of x
    costs c, and one of y costs d, at the wage w and the rent r. A cost's slope is the amount of a
    factor that one unit takes.

    Source: Rybczynski (1955).
    """
    return Proposition(
        {
            "x grows faster than labour": slope(x, L) / x > 1 / L,
            "y shrinks": slope(y, L) < 0,
        },
        TECHNOLOGY | {"x is labour-intensive": cw / cr > dw / dr},
        equilibrium={w: c - p, r: d - 1, x: cw * x + dw * y - L, y: cr * x + dr * y - K},
        key="x is labour-intensive",
        forms=COSTS,
        numbers=SHARES | dict.fromkeys([p, K, L], (0.95, 1.05)),
    )


def heckscher_ohlin() -> Proposition:
    """The Heckscher-Ohlin theorem.

    A country exports the good that makes intensive use of its abundant factor. Home has labour L
    and capital K, and makes x and y. Abroad has M and N, and makes X and Y. Both have the unit
    costs c and d, and so the same wage w and rent r. At the price p of the first good, Home buys h
    of it for each unit of income, and Abroad buys H.

    Source: Heckscher (1919) and Ohlin (1933).
    """
    X, Y, M, N = symbols("X Y M N", positive=True)
    h, H = function("h", p), function("H", p)
    home, abroad = h * (w * L + r * K), H * (w * M + r * N)
    return Proposition(
        {"Home exports x": x > home},
        {
            **TECHNOLOGY,
            "each country buys both goods": [h > 0, p * h < 1, H > 0, p * H < 1],
            "x is labour-intensive": cw / cr > dw / dr,
            "Home is labour-abundant": L / K > M / N,
            "tastes are the same": equal(h, H),
        },
        equilibrium={
            w: c - p,
            r: d - 1,
            p: x + X - home - abroad,
            x: cw * x + dw * y - L,
            y: cr * x + dr * y - K,
            X: cw * X + dw * Y - M,
            Y: cr * X + dr * Y - N,
        },
        key="tastes are the same",
        forms=COSTS | {h: 0.5 / p, H: 0.5 / p},
        numbers=SHARES | dict.fromkeys([L, N], (1.1, 1.4)) | dict.fromkeys([K, M], 1),
    )


def factor_price_insensitivity() -> Proposition:
    """Factor-price insensitivity.

    A small country that makes two goods from two factors absorbs immigrants with no change in the
    wage. It has labour L and capital K. With labour n and capital k it makes F of a good that sells
    at p. With the rest, N and C, it makes G of a good that sells at 1.

    Source: Samuelson (1949); Leamer and Levinsohn (1995) gave it the name.
    """
    n, k, N, C = symbols("n k N C", positive=True)
    F, G = function("F", n, k), function("G", N, C)
    return Proposition(
        {"more labour leaves the wage unchanged": equal(slope(G.marginal(N), L), 0)},
        _neoclassical(F, G),
        equilibrium={
            n: p * F.marginal(n) - G.marginal(N),
            k: p * F.marginal(k) - G.marginal(C),
            N: n + N - L,
            C: k + C - K,
        },
        key="returns to scale are constant",
        forms={F: n**a * k ** (1 - a), G: N**b * C ** (1 - b)},
        numbers=SHARES | {p: (0.95, 1.05), K: 2, L: 2},
    )


def specific_factors() -> Proposition:
    """The specific-factors model.

    When the price p of manufactures rises, the rent r of their capital K rises by more, the wage w
    rises by less, and the rent s of farmland T falls. Factories make F with n workers. Farms make G
    with the other N, out of a workforce L.

    Source: Jones (1971) and Samuelson (1971).
    """
    n, N, T, s = symbols("n N T s", positive=True)
    F, G = function("F", n, K), function("G", N, T)
    Fn, GN = F.marginal(n), G.marginal(N)
    return Proposition(
        {
            "capital's rent rises by more than the price": slope(r, p) / r > 1 / p,
            "the wage rises by less than the price": slope(w, p) / w < 1 / p,
            "the wage rises": slope(w, p) > 0,
            "the rent of land falls": slope(s, p) < 0,
        },
        _neoclassical(F, G)
        | {"labour has diminishing returns": [Fn.marginal(n) < 0, GN.marginal(N) < 0]},
        equilibrium={
            n: p * Fn - w,
            N: GN - w,
            w: n + N - L,
            r: p * F.marginal(K) - r,
            s: G.marginal(T) - s,
        },
        key="labour has diminishing returns",
        forms={F: n**a * K ** (1 - a), G: N**b * T ** (1 - b)},
        numbers=SHARES,
    )


def balassa_samuelson() -> Proposition:
    """The Balassa-Samuelson effect.

    Services, which are not traded, are dearer in more productive countries. The world sets the rent
    r of capital, and a price of 1 for goods. At the wage w a unit of goods costs d/(A B), and one
    of services costs c/A and sells at p. So B is productivity in goods alone, and A in everything.

    Source: Balassa (1964) and Samuelson (1964).
    """
    B = symbols("B", positive=True)
    return Proposition(
        {
            "progress in goods makes services dearer": slope(p, B) > 0,
            "so does equal progress in both": slope(p, A) > 0,
        },
        TECHNOLOGY | {"services are labour-intensive": cw / cr > dw / dr},
        equilibrium={w: d - A * B, p: c - A * p},
        key="services are labour-intensive",
        forms=COSTS,
        numbers=SHARES | dict.fromkeys([A, B], (0.8, 1.25)),
    )


def dutch_disease() -> Proposition:
    """The Dutch disease.

    A windfall A from oil raises the price p of services, which are not traded, and draws workers
    out of manufacturing. Factories make F with n workers, and sell at the world price of 1.
    Services make G with the other N, out of a workforce L. Utility u depends on services y and on
    goods x. This is the spending effect: oil itself employs nobody.

    Source: Corden and Neary (1982).
    """
    n, N = symbols("n N", positive=True)
    F, G, u = function("F", n), function("G", N), function("u", x, y)
    ux, uy = u.marginal(x), u.marginal(y)
    return Proposition(
        {"manufacturing shrinks": slope(n, A) < 0, "services get dearer": slope(p, A) > 0},
        {
            "labour is productive": [premises.increasing(F), premises.increasing(G)],
            "it has diminishing returns": [premises.concave(f, strictly=True) for f in (F, G)],
            "utility is increasing and concave": [premises.increasing(u), premises.concave(u)],
            "services are a normal good": ux * uy.marginal(x) > uy * ux.marginal(x),
        },
        equilibrium={
            n: F.marginal(n) - p * G.marginal(N),
            N: n + N - L,
            x: F + A - x,
            y: G - y,
            p: uy - p * ux,
        },
        key="services are a normal good",
        forms={F: n**b, G: N**a, u: log(x) + log(y)},
        numbers=SHARES | {L: (2, 4)},
    )


def hulten() -> Proposition:
    """Hulten's theorem.

    A 1% gain in an industry's productivity A raises real GDP by its sales as a share of GDP,
    whatever the network of suppliers. One industry makes A F from labour n and materials m, and
    sells at p. The other makes G from the rest, N, of the labour L, and from materials M, and sells
    at 1. Each one's materials are the other's good. Households consume x and y, and real GDP is the
    index U of these. The first industry's price is μ times its marginal cost.

    Source: Hulten (1978).
    """
    n, N, m, M, mu = symbols("n N m M mu", positive=True)
    F, G, U = function("F", n, m), function("G", N, M), function("U", x, y)
    return Proposition(
        {
            "GDP's elasticity is the share of sales": equal(
                slope(U, A) * A / U, p * A * F / (p * x + y)
            )
        },
        _neoclassical(F, G, U) | {"there is no markup": equal(mu, 1)},
        equilibrium={
            n: p * A * F.marginal(n) - mu * G.marginal(N),
            N: n + N - L,
            m: p * A * F.marginal(m) - mu,
            M: G.marginal(M) - p,
            x: A * F - M - x,
            y: G - m - y,
            p: U.marginal(x) - p * U.marginal(y),
        },
        key="there is no markup",
        forms={F: n**a * m ** (1 - a), G: N ** (1 - b) * M**b, U: (x * y) ** 0.5},
        numbers=SHARES | {mu: 1, L: 4},
    )


def harris_todaro() -> Proposition:
    """The Harris-Todaro model, and its paradox.

    Creating jobs in the city can raise unemployment there. Its firms make F with n workers, at a
    fixed wage w less a subsidy s. Farms make G with N workers. The rest of the workforce L, M in
    all, seek city jobs, and they migrate until the wage times the chance n/M of a job equals the
    farm wage. The paradox needs migration to raise the farm wage only slowly.

    Source: Harris and Todaro (1970).
    """
    n, N, M = symbols("n N M", positive=True)
    s = symbols("s", nonnegative=True)
    F, G = function("F", n), function("G", N)
    farm_wage = G.marginal(N)
    return Proposition(
        {
            "the subsidy creates city jobs": slope(n, s) > 0,
            "it draws workers off the farms": slope(N, s) < 0,
            "unemployment rises": slope(M - n, s) > 0,
        },
        {
            "labour is productive": [premises.increasing(F), premises.increasing(G)],
            "it has diminishing returns": [premises.concave(f, strictly=True) for f in (F, G)],
            "the city's wage is above the farms'": w > farm_wage,
            "farms' demand for labour is elastic enough": -M * farm_wage.marginal(N)
            < w - farm_wage,
        },
        equilibrium={n: F.marginal(n) - w + s, N: farm_wage * M - w * n, M: M + N - L},
        key="farms' demand for labour is elastic enough",
        forms={F: 2 * n**0.5, G: N**a},
        numbers={a: (0.6, 0.9), s: (0, 0.2), w: (1.2, 2), L: (3, 5)},
    )
