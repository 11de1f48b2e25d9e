"""The regional household: equations (1) to (8), labour supply, and the equivalent variation."""

from __future__ import annotations

from typing import Any

import sympy

from ....theory.studies.sea_route.derivations import HICKSIAN, INCOME_EFFECT, LABOUR_SHARE, labour
from ...language.expressions import equal, total
from ...language.nests import cde, ces
from ...models.writer import Writer
from . import published

# Assumed: food and drink are necessities with few substitutes, and services are luxuries.
_EXPANSION = {"PRA": 0.4, "PRF": 0.6, "B_T": 0.7, "ATP": 1.2, "BUS": 1.2, "ROS": 1.2}
_SUBSTITUTION = {"PRA": 0.8, "PRF": 0.7, "B_T": 0.7}
_USUAL_SUBSTITUTION = 0.4


def household(v: Writer) -> None:
    """Quantities and spending here are for each person, relative to the benchmark."""
    m, r, j = v.model, v.r, v.j
    m.parameter(
        "expansion",
        j,
        value=[_EXPANSION.get(x, 1) for x in j.labels],
        above=0,
        symbol=r"\eta",
        description="CDE expansion parameter, assumed",
    )
    m.parameter(
        "substitution",
        j,
        value=[_SUBSTITUTION.get(x, _USUAL_SUBSTITUTION) for x in j.labels],
        at_least=0,
        below=1,
        symbol=r"\gamma",
        description="CDE substitution parameter, assumed",
    )
    private0 = v.define(
        "private0",
        "x^{pr}_0",
        "Private spending in the benchmark",
        total(v.spent0["households", r, j], j),
        r,
    )
    public0 = v.define(
        "public0",
        "x^{go}_0",
        "Public spending in the benchmark",
        total(v.spent0["government", r, j], j),
        r,
    )
    shares = v.define(
        "budget0",
        "s^{pr}_0",
        "Budget share in the benchmark",
        v.spent0["households", r, j] / private0,
        r,
        j,
    )
    # (3) turned round: the weight that makes today's spending on private goods the best.
    weight = private0 * total(shares * v.expansion, j)
    whole = weight + v.income0 - private0
    for name, symbol, amount in (
        ("private", "pr", weight),
        ("public", "go", public0),
        ("saving", "sa", v.income0 - private0 - public0),
    ):
        v.define(
            f"kappa_{name}",
            rf"\kappa^{{{symbol}}}",
            f"Weight of {name} in utility",
            amount / whole,
            r,
        )

    prices = v.define(
        "private_price", "p^{pr}", "Households' price", v.price["households", r, j], r, j
    )
    public = v.define(
        "public_price",
        "p^{go}",
        "Price of public goods",
        ces({v.price["government", r, j]: v.spent0["government", r, j]}, 1, over=j),
        r,
    )
    utility, elasticity = _choice(v, "", v.spending, prices, public, v.saving_price)
    v.define("utility", "u", "Utility", utility, r)
    # The same household at the benchmark's prices, with the spending that makes it as well off.
    equivalent = m.variable(
        "equivalent", r, positive=True, symbol="x^{EV}", description="Equivalent spending"
    )
    ones = v.define("old_price", "p^0", "Price in the benchmark", 1, r, j)
    m.equation(
        "Equivalent variation",
        equal(_choice(v, "equivalent_", equivalent, ones, 1, 1)[0], v.utility),
        complements=equivalent,
    )
    _labour_supply(v, elasticity * whole / v.income0)


def _choice(
    v: Writer, prefix: str, spending: Any, prices: Any, public: Any, saving: Any
) -> tuple[Any, Any]:
    """Utility, and Ψ, its elasticity to spending."""
    m, r, j = v.model, v.r, v.j
    mark, words = ("'", ", at old prices") if prefix else ("", "")
    quantity = m.variable(
        f"{prefix}private",
        r,
        positive=True,
        symbol=f"q^{{pr{mark}}}",
        description=f"Private goods{words}",
    )
    spent = m.variable(
        f"{prefix}private_spending",
        r,
        positive=True,
        symbol=f"x^{{pr{mark}}}",
        description=f"Private spending{words}",
    )
    gap = cde({prices: (v.budget0, v.substitution, v.expansion)}, quantity, spent, over=j)
    m.equation(f"CDE expenditure{words}", equal(1 + gap, 1), complements=quantity)
    shares = -prices * m.demand(gap, prices) / (spent * m.demand(gap, spent))
    shares = v.define(f"{prefix}budget", f"s^{{pr{mark}}}", f"Budget share{words}", shares, r, j)
    private = v.kappa_private / total(shares * v.expansion, j)
    elasticity = v.define(
        f"{prefix}psi",
        rf"\Psi{mark}",
        f"Elasticity of utility to spending{words}",
        private + v.kappa_public + v.kappa_saving,
        r,
    )
    m.equation(
        f"Private spending{words}",
        equal(spent * v.private0, private / elasticity * spending * v.income0),
        complements=spent,
    )
    first = (v.income0 - v.private0) / (v.kappa_public + v.kappa_saving)
    rest = v.define(
        f"{prefix}other_spending",
        f"x^{{go{mark}}}",
        f"Public spending, and saving{words}",
        spending * v.income0 / elasticity / first,
        r,
    )
    return quantity**v.kappa_private * (rest / public) ** v.kappa_public * (
        rest / saving
    ) ** v.kappa_saving, elasticity


def _labour_supply(v: Writer, elasticity: Any) -> None:
    """(B.24), with its parameters from the derived (C.5) and (C.6)."""
    m, r, f, w = v.model, v.r, v.f, v.w
    hicksian = m.parameter(
        "hicksian",
        value=published.HICKSIAN,
        at_least=0,
        span=(0, 1),
        description="Compensated elasticity of labour supply",
    )
    effect = m.parameter(
        "income_effect",
        value=published.INCOME_EFFECT,
        at_most=0,
        span=(-0.2, 0),
        description="Its elasticity to other income",
    )
    wages = total(v.owned0[r, w] * (1 - v.income_tax0[r, w]), w) / v.income0
    share = v.define(
        "labour_share", "labsh", "Labour's share of income, after tax", sympy.Min(wages, 0.85), r
    )
    curvature, frisch = (
        formula.xreplace({HICKSIAN: hicksian, INCOME_EFFECT: effect, LABOUR_SHARE: share})
        for formula in list(labour().results.values())[-2:]
    )
    curvature = v.define(
        "curvature",
        r"\varrho",
        "Curvature of utility",
        sympy.Piecewise((0, sympy.Eq(hicksian, 0)), (curvature, True)),
        r,
    )
    frisch = v.define("frisch", r"\varepsilon", "Frisch elasticity", frisch, r)
    m.require(frisch >= 0, "The income effect is too strong for this labour share. Weaken it.")
    kept = v.wage[r, f] * (1 - v.income_tax) / (1 - v.income_tax0)
    reward = v.utility ** (1 - curvature) * kept * elasticity / v.spending
    v.define("effort", "l", "Work for each worker", reward**frisch, r, f)
