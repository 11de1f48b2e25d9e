"""Several factors in place of the world model's one, with fixed shares in a sector's costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import sympy

from ...equilibrium.model import Model
from ...language.expressions import ratio, total
from .factors import factor_price, mobile_market, sluggish_market
from .taxes import declare_tax, power, untaxed

# name: (symbol, meaning, unit)
NOTATION = {
    "factor_share": (r"\beta", "A factor's share in a sector's value added"),
    "is_mobile": ("m", "1 for a factor that earns the same in every sector"),
    "transformation": (r"\sigma^T", "Elasticity of moving any other factor between sectors"),
    "owned": ("F^0", "A factor's earnings in the table, after tax"),
    "mobile_price": (r"\hat w^M", "Price of a mobile factor"),
    "rent": (r"\hat w^S", "Price of any other factor, in one sector"),
    "mean_rent": (r"\bar w^S", "Mean of those prices"),
    "factor_price": (r"\hat w^F", "Price of a factor in a sector, after tax"),
    "hired": ("F'", "Use of a factor, at the table's prices with tax"),
}


class Factors(NamedTuple):
    """`shares` of value added and `taxes` are by [region, sector, factor].

    `transformation` is by [region, factor], and is 0 for a factor that is fixed in its sector.
    """

    names: tuple[str, ...]
    shares: np.ndarray
    taxes: np.ndarray
    is_mobile: np.ndarray
    transformation: np.ndarray


def factor_prices(m: Model, factors: Factors) -> sympy.Expr:
    """It gives the log of the price of value added."""
    (r, j), f = m["added"].domain, m.set("f", factors.names, "factor")
    shares = m.data("factor_share", r, j, f, value=factors.shares)
    mobile = m.data("is_mobile", f, value=factors.is_mobile)
    m.data("transformation", r, f, value=factors.transformation, at_least=0)
    declare_tax(m, "factor", r, j, f, share=factors.taxes)

    owned = m.define("owned", r, j, f, value=untaxed(m, "factor") * shares * m["added"])
    common = factor_price(m, "mobile_price", r, f, owned=mobile * total(owned, j))
    own = factor_price(m, "rent", r, j, f, owned=(1 - mobile) * owned)
    price = m.define("factor_price", r, j, f, value=mobile * common + (1 - mobile) * own)
    return total(shares * sympy.log(price * power(m, "factor")), f)


def factor_markets(m: Model, bill: sympy.Expr) -> sympy.Expr:
    """Each sector spends its `bill` on factors. It gives what their owners earn.

    `wage` is the mean of all factors' prices.
    """
    owned, price = m["owned"], m["factor_price"] * power(m, "factor")
    r, j, f = owned.domain

    hired = m.define("hired", r, j, f, value=m["factor_share"] * bill / price)
    market = {"supply": total(owned, j), "demand": untaxed(m, "factor") * hired}
    mobile_market(m, "Mobile factors", m["mobile_price"], **market)
    sluggish_market(
        m,
        "Other factors",
        m["rent"],
        **market,
        before=owned,
        elasticity=m["transformation"],
        over=j,
    )
    mean = m["is_mobile"] * m["mobile_price"] + (1 - m["is_mobile"]) * m["mean_rent"]
    earned, before = total(mean * total(owned, j), f), total(owned, j, f)
    m.define("wage", r, value=ratio(earned, before, 1), description="Mean price of factors")
    return earned
