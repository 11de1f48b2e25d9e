"""The equivalence of OBA with a tax and a border adjustment, against the simulation."""

from __future__ import annotations

import numpy as np

from ....common.errors import InputError, NoEquilibrium
from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage.equivalence import equivalence
from ....theory.symbols import evaluated
from ...analysis.equivalence.equivalent import equivalent
from ...equilibrium.model import Solution, Solvable
from ...language.layers import overlaid
from ...language.settings import Settings

_TOLERANCE = 1e-12
_TAXED = {"oba": 1, "border": 0, "tax": [1, 1, 0]}
_ADJUSTED = {"oba": 0, "border": 1}
# Far more than the proof takes, so that a busy machine does not change the status.
_TIME_LIMIT = 120


def equivalence_status(model: Solvable, settings: Settings) -> str:
    """What `walras.equivalent` makes of the two policies, in the numerical model itself."""
    policies = (overlaid(settings, each) for each in (_TAXED, _ADJUSTED))
    try:
        return equivalent(model, *policies, time_limit=_TIME_LIMIT).status
    except (InputError, NoEquilibrium):
        return "unproved"


def equivalence_gap(model: Solvable, settings: Settings) -> float:
    """The largest relative gap in a region's utility."""
    adjusted = model.solve(overlaid(settings, _ADJUSTED), tolerance=_TOLERANCE)
    return _gap(adjusted, overlaid(settings, _TAXED))


def transfer_gap(model: Solvable, settings: Settings) -> float:
    """The same where each region keeps its customs revenue, once the derived transfer is paid."""
    adjusted = model.solve(overlaid(settings, _ADJUSTED), tolerance=_TOLERANCE)
    adjusted = _keeping_customs(adjusted)
    derived = equivalence(adjusted.settings["trade"] == "armington", True)
    numbers = {n.oba_rate: adjusted["border_rate"]}
    for (origin, buyer), sold in np.ndenumerate(_sales(adjusted)):
        numbers[n.purchase("y", buyer + 1, origin + 1)] = sold
    transfers = [evaluated(each, numbers) for each in derived.results.values()]
    return _gap(adjusted, overlaid(settings, {**_TAXED, "transfer": transfers}))


def _gap(adjusted: Solution, settings: Settings) -> float:
    taxed = adjusted.solvable.solve(settings, tolerance=_TOLERANCE)
    return float(np.abs(taxed.array("utility") / adjusted.array("utility") - 1).max())


def _keeping_customs(solution: Solution) -> Solution:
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
