"""The regional household, which buys private goods, public goods and saving, and works.

Quantities and spending here are for each person, relative to the benchmark.
"""

from __future__ import annotations

from typing import Any

import sympy

from ....theory.studies.sea_route.derivations import HICKSIAN, INCOME_EFFECT, LABOUR_SHARE, labour
from ...equilibrium.model import Model
from ...language.expressions import equal, total
from ...language.nests import cde, ces
from . import published
from .accounts import SKILLS

# Assumed: food and drink are necessities with few substitutes, and services are luxuries.
_EXPANSION = {"PRA": 0.4, "PRF": 0.6, "B_T": 0.7, "ATP": 1.2, "BUS": 1.2, "ROS": 1.2}
_SUBSTITUTION = {"PRA": 0.8, "PRF": 0.7, "B_T": 0.7}
_USUAL_SUBSTITUTION = 0.4


def household(m: Model) -> None:
    """Equations (1) to (8), and the equivalent variation."""
    r, j, price = m.sets["r"], m.sets["j"], m["price"]
    _preferences(m)

    private = m.define("private_price", r, j, value=price["households", r, j])
    goods = {price["government", r, j]: m["spent0"]["government", r, j]}
    public = m.define("public_price", r, value=ces(goods, 1, over=j))
    chosen = _utility(m, m["spending"], private=private, public=public, saving=m["saving_price"])
    utility = m.define("utility", r, value=chosen)

    # The same household at the benchmark's prices, with the spending that makes it as well off.
    equivalent = m.variable("equivalent", r, positive=True)
    ones = m.define("old_price", r, j, value=1)
    as_good = _utility(m, equivalent, private=ones, public=1, saving=1, prefix="equivalent_")
    m.equation("Equivalent variation", equal(as_good, utility), complements=equivalent)


def _preferences(m: Model) -> None:
    r, j, spent, income = m.sets["r"], m.sets["j"], m["spent0"], m["income0"]
    m.parameter("expansion", j, value=[_EXPANSION.get(x, 1) for x in j.labels], above=0)
    gammas = [_SUBSTITUTION.get(x, _USUAL_SUBSTITUTION) for x in j.labels]
    m.parameter("substitution", j, value=gammas, at_least=0, below=1)

    private = m.define("private0", r, value=total(spent["households", r, j], j))
    public = m.define("public0", r, value=total(spent["government", r, j], j))
    m.define("budget0", r, j, value=spent["households", r, j] / private)
    weight, whole = _weights(m)
    m.define("kappa_private", r, value=weight / whole)
    m.define("kappa_public", r, value=public / whole)
    m.define("kappa_saving", r, value=(income - private - public) / whole)


def _weights(m: Model) -> tuple[sympy.Expr, sympy.Expr]:
    """(3) turned round: the weight that makes today's private spending the best, and all three."""
    private = m["private0"] * total(m["budget0"] * m["expansion"], m.sets["j"])
    return private, private + m["income0"] - m["private0"]


def _utility(
    m: Model, spending: Any, *, private: Any, public: Any, saving: Any, prefix: str = ""
) -> sympy.Expr:
    """Add the household's choice at these three prices, and give the utility that it reaches."""
    r, j, eta = m.sets["r"], m.sets["j"], m["expansion"]
    k_private, k_public, k_saving = (m[f"kappa_{x}"] for x in ("private", "public", "saving"))
    when = ", at old prices" if prefix else ""

    quantity = m.variable(f"{prefix}private", r, positive=True)
    spent = m.variable(f"{prefix}private_spending", r, positive=True)
    gap = cde({private: (m["budget0"], m["substitution"], eta)}, quantity, spent, over=j)
    m.equation(f"CDE expenditure{when}", equal(1 + gap, 1), complements=quantity)
    shares = -private * m.demand(gap, private) / (spent * m.demand(gap, spent))
    shares = m.define(f"{prefix}budget", r, j, value=shares)

    weight = k_private / total(shares * eta, j)
    psi = m.define(f"{prefix}psi", r, value=weight + k_public + k_saving)
    for_each_weight = spending * m["income0"] / psi
    m.equation(
        f"Private spending{when}",
        equal(spent * m["private0"], weight * for_each_weight),
        complements=spent,
    )
    at_first = (m["income0"] - m["private0"]) / (k_public + k_saving)
    rest = m.define(f"{prefix}other_spending", r, value=for_each_weight / at_first)
    return quantity**k_private * (rest / public) ** k_public * (rest / saving) ** k_saving


def saved(m: Model) -> sympy.Expr:
    """What a whole region saves, in money."""
    return m["population"] * m["other_spending"] * (m["income0"] - m["private0"] - m["public0"])


def labour_supply(m: Model) -> None:
    """(B.24), with its parameters from the derived (C.5) and (C.6)."""
    r, f = m.sets["r"], m.sets["f"]
    w = f.subset("w", SKILLS)
    hicksian = m.parameter("hicksian", value=published.HICKSIAN, at_least=0, span=(0, 1))
    effect = m.parameter("income_effect", value=published.INCOME_EFFECT, at_most=0, span=(-0.2, 0))

    wages = total(m["owned0"][r, w] * (1 - m["income_tax0"][r, w]), w) / m["income0"]
    share = m.define("labour_share", r, value=sympy.Min(wages, 0.85))
    curvature, frisch = (
        formula.xreplace({HICKSIAN: hicksian, INCOME_EFFECT: effect, LABOUR_SHARE: share})
        for formula in list(labour().results.values())[-2:]
    )
    curvature = sympy.Piecewise((0, sympy.Eq(hicksian, 0)), (curvature, True))
    curvature = m.define("curvature", r, value=curvature)
    frisch = m.define("frisch", r, value=frisch)
    m.require(frisch >= 0, "The income effect is too strong for this labour share. Weaken it.")

    kept = m["wage"] * (1 - m["income_tax"]) / (1 - m["income_tax0"])
    psi = m["psi"] * _weights(m)[1] / m["income0"]
    reward = m["utility"] ** (1 - curvature) * kept * psi / m["spending"]
    m.define("effort", r, f, value=reward**frisch)
