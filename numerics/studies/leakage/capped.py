"""The responses in slopes against the solver, in the paper's analytical model with a cap."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import numpy as np
import sympy

from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage import slopes as k
from ....theory.studies.leakage.premises import emitted
from ....theory.studies.leakage.primitives import falling
from ....theory.symbols import evaluated
from ...equilibrium.model import Model
from ...language.expressions import equal, same, total

Hessians = Mapping[str, np.ndarray]


@cache
def capped_market() -> Model:
    """Conditions (1) to (3) and the cap, for quadratic costs and utility. Each variable is the
    departure from the equilibrium with no tax."""
    m = Model("The capped model")
    r, g = m.set("r", n.REGIONS, "region"), m.set("g", n.DIRTY, "good")
    h, capped = g.alias("h"), 1 - same(r, "3")
    c_qq, c_qe, c_ee = (m.data(name, g, r, value=1) for name in ("c_qq", "c_qe", "c_ee"))
    hessian = m.data("hessian", g, h, r, value=1)
    tax, free = m.parameter("tax", value=0), m.parameter("free", value=0)
    made, burnt, used = (m.variable(name, g, r, start=0) for name in ("made", "burnt", "used"))
    world, t, local = (
        m.variable("py", start=0),
        m.variable("t", start=0),
        m.variable("pz", r, start=0),
    )
    price = same(g, "y") * world + same(g, "z") * local
    subsidy, levy = same(g, "y") * capped * free * t, same(g, "y") * same(r, "1") * tax
    m.equation("Output", equal(c_qq * made + c_qe * burnt, price + subsidy), complements=made)
    m.equation("Emissions", equal(c_qe * made + c_ee * burnt, -capped * t), complements=burnt)
    m.equation("Demand", equal(total(hessian * used[h, r], h), price + levy), complements=used)
    m.equation("Market for y", equal(total(made["y", r], r), total(used["y", r], r)))
    m.equation("Market for z", equal(made["z", r], used["z", r]), complements=local)
    m.equation("Cap", equal(total(capped * burnt, g, r), 0))
    return m


def simulated(settings: Hessians) -> dict[sympy.Expr, float]:
    """Each change that the derivation names, for a tax of 1. The model is linear."""
    solution = capped_market().solve({**settings, "tax": 1})
    found = {k.PRICE: solution["py"], k.PERMIT: solution["t"]}
    for symbol, name in ((n.output, "made"), (n.emissions, "burnt"), (n.consumption, "used")):
        for (good, j), value in solution.elements(name).items():
            found[k.moved(symbol(good, int(j)))] = value
    return found


def slopes_of(settings: Hessians) -> dict[sympy.Expr, float]:
    """The slopes of supply and demand, by inverting the second derivatives."""
    numbers = {k.FREE_PERMITS: float(settings["free"])}
    for r, j in enumerate(n.REGIONS):
        demand = np.linalg.inv(settings["hessian"][..., r])
        numbers[k.CROSS[j]] = demand[0, 1]
        for g, good in enumerate(n.DIRTY):
            c_qq, c_qe, c_ee = (settings[name][g, r] for name in ("c_qq", "c_qe", "c_ee"))
            output, emissions = np.linalg.solve([[c_qq, c_qe], [c_qe, c_ee]], [1, 0])
            numbers |= {k.SUPPLY[good, j]: output, k.INTENSITY[good, j]: emissions / output}
            numbers |= {k.ABATEMENT[good, j]: 1 / c_ee, k.DEMAND[good, j]: -demand[g, g]}
    return numbers | {name: evaluated(each, numbers) for name, each in k.net_slopes().items()}


def random_economy(random: np.random.Generator) -> Hessians:
    """Costs are convex and utility concave. The other premises need not hold."""
    c_qq, c_ee, own = np.exp(random.normal(size=(3, 2, 3)))
    cross = random.uniform(-0.9, 0.9, 3) * np.sqrt(own.prod(axis=0))
    return {
        "c_qq": c_qq,
        "c_ee": c_ee,
        "c_qe": -random.uniform(0.1, 0.9, (2, 3)) * np.sqrt(c_qq * c_ee),
        "hessian": -np.array([[own[0], cross], [cross, own[1]]]),
        "free": np.array(random.uniform(0, 0.05)),
    }


def response_gap(settings: Hessians) -> float:
    """The largest gap between a derived response and the solver's."""
    numbers, changes = slopes_of(settings), simulated(settings)
    moving = [k.moved(each) for each in (*falling().values(), n.permit_price, emitted(1))]
    return max(abs(evaluated(k.in_slopes(x), numbers) - evaluated(x, changes)) for x in moving)
