"""Goods' prices, factors' prices and output."""

from sympy import symbols

from walras import Proposition, equal, function, slope


def stolper_samuelson() -> Proposition:
    """The Stolper-Samuelson theorem.

    When a good's price p rises, the factor that it uses intensively gains in terms of every good,
    and the other factor loses. A unit of that good costs c, and one of the other good costs d, at
    the wage w and the rent r. A cost's slope is the amount of a factor that one unit takes.

    Source: Stolper and Samuelson (1941).
    """
    w, r, p, a, b = symbols("w r p a b", positive=True)
    c, d = function("c", w, r), function("d", w, r)
    cw, cr, dw, dr = (cost.marginal(price) for cost in (c, d) for price in (w, r))
    return Proposition(
        {
            "the wage rises by more than the price": slope(w, p) / w > 1 / p,
            "the rent falls": slope(r, p) < 0,
        },
        {
            "both goods use both factors": [cw > 0, cr > 0, dw > 0, dr > 0],
            "constant returns": [equal(c, w * cw + r * cr), equal(d, w * dw + r * dr)],
            "the dearer good is labour-intensive": cw / cr > dw / dr,
        },
        equilibrium={w: c - p, r: d - 1},
        key="the dearer good is labour-intensive",
        forms={c: w**a * r ** (1 - a), d: w**b * r ** (1 - b)},
        numbers={a: (0.55, 0.9), b: (0.1, 0.45)},
    )
