"""The equivalence of OBA with a tax and a border adjustment, against the simulation."""

from __future__ import annotations

import numpy as np

from ....common.errors import NoEquilibrium
from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage.equivalence import equivalence
from ....theory.symbols import evaluated
from ...equilibrium.model import Solution, Solvable
from ...language.layers import overlaid
from ...language.settings import Settings

_TOLERANCE = 1e-12


def equivalence_gap(model: Solvable, settings: Settings, own_customs: bool) -> float:
    """The largest relative gap in a region's utility, once the derived transfer is paid."""
    adjusted = model.solve(overlaid(settings, {"oba": 0, "border": 1}), tolerance=_TOLERANCE)
    if own_customs:
        adjusted = _keeping_customs(model, adjusted)
    derived = equivalence(adjusted.settings["trade"] == "armington", own_customs)
    numbers = {n.oba_rate: adjusted["border_rate"]}
    for (origin, buyer), sold in np.ndenumerate(_sales(adjusted)):
        numbers[n.purchase("y", buyer + 1, origin + 1)] = sold
    transfers = [evaluated(each, numbers) for each in derived.results.values()]
    policy = {"oba": 1, "border": 0, "tax": [1, 1, 0], "transfer": transfers}
    taxed = model.solve(overlaid(settings, policy), tolerance=_TOLERANCE)
    return float(np.abs(taxed.array("utility") / adjusted.array("utility") - 1).max())


def _keeping_customs(model: Solvable, solution: Solution) -> Solution:
    """Hand each region what its own border collects, in place of its share by net imports."""
    for _ in range(50):
        sales = _sales(solution)
        collected = sales[2, :2] - sales[:2, 2]
        shared = solution.array("consumption.y")[:2] - solution.array("output.y")[:2]
        owed = np.append(solution["border_rate"] * (collected - shared), 0)
        if np.abs(owed - solution.array("transfer")).max() < 1e-11 * solution.array("income").min():
            return solution
        solution = solution.changed({"transfer": owed}, tolerance=_TOLERANCE)
    raise NoEquilibrium("Customs revenue does not settle. Try a smaller cut.")


def _sales(solution: Solution) -> np.ndarray:
    """y by origin and buyer. One world price leaves these open, so trade inside the bloc is
    assumed to stay as in the benchmark, and the rest of each region's net trade to be with 3."""
    if "sales" in solution:
        return solution.array("sales.y")
    sales = solution.array("flows.y").copy()
    sales[:2, 2] = solution.array("output.y")[:2] - sales[:2, :2].sum(axis=1)
    sales[2, :2] = solution.array("consumption.y")[:2] - sales[:2, :2].sum(axis=0)
    return sales
