"""Firms with market power."""

from sympy import symbols

from walras import Proposition, function, premises, slope

x, y, p, q, c, d, a, b = symbols("x y p q c d a b", positive=True)
s = symbols("s")


def brander_spencer() -> Proposition:
    """The Brander-Spencer export subsidy.

    Where a home firm and a foreign one choose their quantities x and y for a third market, Home
    gains from a subsidy s: it makes the rival retreat, and shifts profit home. The firms' revenues
    are R and V, and their unit costs c and d. Home's welfare is its firm's profit less the subsidy.

    Source: Brander and Spencer (1985).
    """
    R, V = function("R", x, y), function("V", x, y)
    Rx, Vy = R.marginal(x), V.marginal(y)
    gains = [Rx - c + s, Vy - d]
    return Proposition(
        {"the best policy is a subsidy": s > 0, "it raises Home's exports": slope(x, s) > 0},
        {
            "each firm's sales hurt the other": [R.marginal(y) < 0, V.marginal(x) < 0],
            "each firm is at a maximum": [Rx.marginal(x) < 0, Vy.marginal(y) < 0],
            "the duopoly is stable": premises.stable(gains, [x, y]),
            "quantities are strategic substitutes": [Rx.marginal(y) < 0, Vy.marginal(x) < 0],
        },
        equilibrium={x: gains[0], y: gains[1]},
        optimal={s: R - c * x},
        key="quantities are strategic substitutes",
        forms={R: (a - x - b * y) * x, V: (a - y - b * x) * y},
        numbers={a: (5, 8), b: (0.3, 1)},
    )


def eaton_grossman() -> Proposition:
    """The Eaton-Grossman export tax.

    Where a home firm and a foreign one choose their prices p and q for a third market, Home's best
    subsidy s is below zero: a tax makes both firms raise their prices. They sell X and Y, at the
    unit costs c and d. Home's welfare is its firm's profit less the subsidy.

    Source: Eaton and Grossman (1986).
    """
    X, Y = function("X", p, q), function("Y", p, q)
    home, rival = (p - c + s) * X, (q - d) * Y
    gains = [X + (p - c + s) * X.marginal(p), Y + (q - d) * Y.marginal(q)]
    crossed = [premises.hessian(profit, [p, q])[0, 1] for profit in (home, rival)]
    return Proposition(
        {"the best policy is a tax": s < 0},
        {
            "both demands slope down": [X > 0, Y > 0, X.marginal(p) < 0, Y.marginal(q) < 0],
            "the goods are substitutes": [X.marginal(q) > 0, Y.marginal(p) > 0],
            "exports sell for more than they cost": p > c,
            "each firm is at a maximum": [
                premises.concave(home, p, strictly=True),
                premises.concave(rival, q, strictly=True),
            ],
            "the duopoly is stable": premises.stable(gains, [p, q]),
            "prices are strategic complements": [each > 0 for each in crossed],
        },
        equilibrium={p: gains[0], q: gains[1]},
        optimal={s: (p - c) * X},
        key="prices are strategic complements",
        forms={X: a - p + b * q, Y: a - q + b * p},
        numbers={a: (3, 6), b: (0.2, 0.8)},
    )


def merger_paradox() -> Proposition:
    """The merger paradox.

    When m of n firms that choose quantities merge, they earn less than before, unless they make up
    at least 80% of the industry: the outsiders expand as they cut back. The price is a less b times
    total output, and a unit costs c. Each firm makes x at the price p before the merger. Each that
    is left makes y at the price q after it.

    Source: Salant, Switzer and Reynolds (1983).
    """
    m, n = symbols("m n", positive=True, integer=True)
    return Proposition(
        {"the merger does not pay": (q - c) * y < m * (p - c) * x},
        {
            "two or more of the firms merge": [m >= 2, m <= n],
            "they are under 80% of the industry": m < 0.8 * n,
        },
        equilibrium={
            x: p - b * x - c,
            p: a - b * n * x - p,
            y: q - b * y - c,
            q: a - b * (n - m + 1) * y - q,
        },
        key="they are under 80% of the industry",
        numbers={a: (4, 8), m: (2, 6), n: (3, 12)},
    )
