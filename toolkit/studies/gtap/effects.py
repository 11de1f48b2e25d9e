"""What both the report and the explorer show of a shock."""

from __future__ import annotations

import pandas as pd
import sympy

from ....numerics.equilibrium.model import Solution
from ....numerics.language.expressions import total
from ...diagrams import world
from ...diagrams.agents import Misfit
from ...diagrams.request import Request
from ...gtap_files import closure_of

BILLIONS = "billion $"
MEANINGS = {
    "Use of resources": "The use of resources is each tax times the change in what it falls on: a "
    "taxed unit is worth more than it costs, so less of it is a loss.",
    "Terms of trade": "The terms of trade are the rise in the prices of what a region sells "
    "abroad, less that of what it buys, each times its quantity.",
    "Investment and saving": "Investment and saving is the change in the price of the capital "
    "goods that a region supplies, against that of what its saving buys.",
    "Other": "The other parts are changes in technology, endowments, population and tastes.",
}


def gains(solution: Solution) -> pd.DataFrame:
    """Each region's equivalent variation in parts, in billions. None of them is a remainder."""
    x = solution.array
    other = x("CNTtechr").sum(axis=0) + x("CNTendwr") + x("CNTpop") + x("CNTdpar")
    parts = x("CNTalleffr").sum(axis=1), x("CNTtotr"), x("CNTpinv"), other
    regions = list(solution.model.sets["r"].labels)
    found = pd.DataFrame(dict(zip(MEANINGS, parts, strict=True)), regions)
    # What is left of a part that is 0 is the rounding of its sum along the path.
    return found.where(found.abs().gt(1e-9 * x("income0"), axis=0), 0.0) / 1000


def imports(solution: Solution, buyer: str) -> dict[str, sympy.Expr]:
    """By source, the percentage change in a region's imports at the benchmark's prices."""
    m, found = solution.model, {}
    c, s, r = m["VCIF0"].domain
    before = solution.array("VCIF0").sum(axis=0)[:, r.positions[buyer]]
    for source in (x for x, value in zip(s.labels, before, strict=True) if value > 0):
        value, quantity = (m[name][c, source, buyer] for name in ("VCIF0", "QXS"))
        found[source] = 100 * (total(value * quantity, c) / total(value, c) - 1)
    return found


def closure_in_words(solution: Solution) -> str:
    return f"The closure, which says what is given and what adjusts, is {closure_of(solution)}."


def has_map(solution: Solution) -> bool:
    try:
        world.choose(Request(solution, of="u"))
    except Misfit:
        return False
    return True
