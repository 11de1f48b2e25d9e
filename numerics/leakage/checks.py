"""The derivation against the simulation."""

from __future__ import annotations

from typing import Any

from walras.numerics.checks import Checks, Comparison
from walras.numerics.language.settings import Settings
from walras.numerics.language.variants import Variants
from walras.numerics.leakage.decomposition import COUNTED, decompose
from walras.numerics.leakage.optimum import TaxExperiment


def check(model: Variants, settings: Settings) -> Checks:
    return compare(TaxExperiment(model, settings))


def compare(experiment: TaxExperiment) -> Checks:
    comparisons = []
    figures: dict[str, Any] = {"valuation": experiment.valuation, "optimal_tax": {}, "terms": {}}
    for scope in COUNTED:
        parts = decompose(experiment.given, scope, experiment.valuation)
        effects = parts.effects.values()
        formula, direct = experiment.formula_optimum(scope), experiment.direct_optimum(scope)
        adds_up = f"Terms add up to dW/dv, {scope}"
        peaks = f"Formula's tax is the peak, {scope}"
        comparisons += [
            Comparison(adds_up, sum(effects), parts.simulated, sum(map(abs, effects)) or 1, 1e-8),
            Comparison(peaks, formula, direct, max(1, abs(direct)), 1e-4),
        ]
        figures["optimal_tax"][scope] = formula
        figures["terms"][scope] = parts.effects
    note = (
        f"v is {experiment.regions[0]}'s tax, and dW/dv is in billion $ for 1 $ a unit. The best "
        f"tax is a share of the OBA rate. Emissions are valued at {experiment.valuation:.1f} $/t."
    )
    return Checks(tuple(comparisons), figures, note)
