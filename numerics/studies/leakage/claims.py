"""The paper's sign claims, put to the numerical model over wide ranges."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ....theory.studies.leakage import notation as n
from ....theory.studies.leakage.closed_forms import responses
from ....theory.studies.leakage.premises import emitted, optimal_tax
from ....theory.studies.leakage.propositions import (
    PROPOSITIONS,
    SEVEN,
    SYMMETRY,
    moved,
    positive_elasticities,
    premises,
)
from ...analysis.checks import Row, Statement, reported
from ...analysis.claims.claim import Claim
from ...language.layers import overlaid
from ...language.slopes import slope
from .decomposition import tax_setting, unilateral_gain
from .optimum import TaxExperiment

_DRAWS = 24
_SCALES = {"benchmark_co2": (0.005, 1.5), "flows": (0.6, 1.6)}


def sign_rows(experiment: TaxExperiment) -> Iterator[Row]:
    """None of these rests on identities alone, so a failing economy is a finding, not a fault."""
    model, given = experiment.model, experiment.given
    first, second, last = experiment.regions
    tax = tax_setting(given)
    ranges = {
        k: s.span for k, s in given.model.settings.items() if k.startswith("sigma") and s.span
    }

    # The last range lets the first region be a net importer of y.
    scales = {**_SCALES, f"flows.y.{second}.{first}": (0.6, 30)}

    def row(result: str, basis: Statement, conclusion: Any, *met: Any, at: float = 0) -> Row:
        settings = overlaid(given.settings, {tax: at})
        claim = Claim(
            model, conclusion, premises=met, settings=settings, ranges=ranges, scales=scales
        )
        verdict = claim.check(_DRAWS, progress=False)
        outcome = (
            f"fails in {verdict.failed}"
            if verdict.failed
            else "held"
            if verdict.held
            else "untested"
        )
        unsolved = sum(verdict.unsolved.values())
        outcome += f"; {unsolved} unsolved" * bool(unsolved)
        return reported(result, basis, outcome, verdict.held + verdict.failed)

    symbol = given.model.__getitem__
    seven = slope(symbol("co2")[last], tax) < 0
    falls = [slope(symbol("output_y")[region], tax) < 0 for region in (first, second, last)]
    importer = symbol("output_y")[first] <= symbol("consumption")["y", first]
    regional, world = (optimal_tax(each).result for each in PROPOSITIONS.values())
    in_closed_form = [responses().results[moved(n.output("y", j))] for j in n.REGIONS]

    yield row(SEVEN, Statement([moved(emitted(3))], "<", premises()), seven)
    yield row(
        "Output of y falls everywhere",
        Statement(in_closed_form, "<", positive_elasticities(), "in closed form"),
        lambda s: -s.derivative(tax).array("output_y").max(),
    )
    yield reported(
        "Proposition 1",
        Statement([regional], ">", premises()),
        "not sampled",
        0,
    )
    yield row(
        "Proposition 1, without symmetry",
        Statement([regional], ">", premises(without=[SYMMETRY])),
        lambda s: unilateral_gain(s, "regional"),
        seven,
        falls[0],
        importer,
    )
    yield row(
        "Proposition 2",
        Statement([world], ">", premises()),
        lambda s: unilateral_gain(s, "global"),
        seven,
        *falls[:2],
    )
    yield row(
        "World's best tax never exceeds s",
        Statement([world - n.oba_rate], "<=", premises()),
        lambda s: -unilateral_gain(s, "global"),
        at=1,
    )
