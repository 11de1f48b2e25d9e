"""What one household or one firm chooses."""

from sympy import symbols

from walras import Proposition, function, slope


def law_of_demand() -> Proposition:
    """The law of demand.

    People buy less of a good when its price p rises, provided that they buy more of it when their
    income I rises. Utility u depends on that good x, and on spending y on all else.

    Source: Slutsky (1915).
    """
    x, y, p, income, a = symbols("x y p I a", positive=True)
    u = function("u", x, y)
    ux, uy = u.marginal(x), u.marginal(y)
    return Proposition(
        {"demand falls as the price rises": slope(x, p) < 0},
        {
            "more is better": uy > 0,
            "the choice is a maximum": ux.marginal(x)
            - 2 * p * ux.marginal(y)
            + p**2 * uy.marginal(y)
            < 0,
            "the good is normal": slope(x, income) > 0,
        },
        equilibrium={x: ux - p * uy, y: income - p * x - y},
        key="the good is normal",
        forms={u: x**a + y**a},
        numbers={a: (0.2, 0.8)},
    )
