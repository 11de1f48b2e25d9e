"""Numbers that Kaushal and Rosendahl (2020) print, and ours for the same experiments."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from walras.numerics.language.variants import Variants
from walras.numerics.leakage.optimum import TaxExperiment

# The paper tries taxes from 0 to 200% of the OBA rate, in steps of 20 points.
TAX_GRID = tuple(np.arange(11) / 5)

_FITTED = "Fitted, through the fuel cost and the resource share."
_UNPRINTED = "Not fitted. Rests on data that the paper does not print."
_FIXED_CAPITAL = "Cause not established. The paper does not print its capital shares."


class Finding(NamedTuple):
    result: str
    published: float
    ours: float
    comment: str


def best_on_grid(experiment: TaxExperiment, scope: str) -> float:
    return round(100 * max(TAX_GRID, key=lambda tax: experiment.welfare(tax, scope)))


def findings(model: Variants) -> list[Finding]:
    """The paper's experiments, at the paper's settings."""

    def experiment(valuation: float | None = None, **changes: float | str) -> TaxExperiment:
        return TaxExperiment(model, changes, valuation)

    base, homogeneous = experiment(), experiment(trade="homogeneous")
    rows = [
        Finding(name, published, trial.without_oba[result], comment)
        for name, trial, result, published, comment in [
            ("Permit price, Armington ($/t)", base, "permit_price", 179, _FITTED),
            ("Leakage, Armington (%)", base, "leakage_pct", 8, _FITTED),
            ("Permit price, homogeneous ($/t)", homogeneous, "permit_price", 70, _UNPRINTED),
            ("Leakage, homogeneous (%)", homogeneous, "leakage_pct", 95, _UNPRINTED),
        ]
    ]
    halved = {name: base.given[name] / 2 for name in ("sigma_domestic", "sigma_origin")}
    for name, trial, published, reason in [
        ("Armington", base, (80, 120), _UNPRINTED),
        ("homogeneous", homogeneous, (40,), _UNPRINTED),
        ("emissions not valued", experiment(0), (40,), _UNPRINTED),
        ("Armington elasticities halved", experiment(**halved), (100, 120), _UNPRINTED),
        ("consumption elasticity 2", experiment(sigma_consumption=2), (60, 100), _UNPRINTED),
        ("immobile capital", experiment(capital="immobile"), (60, 20), _FIXED_CAPITAL),
        ("10% cut, same valuation", experiment(base.valuation, cut=0.1), (100, 120), _UNPRINTED),
    ]:
        for scope, theirs in zip(("regional", "global"), published, strict=False):
            ours = best_on_grid(trial, scope)
            comment = "" if ours == theirs else reason
            rows.append(Finding(f"Best {scope} tax, {name} (%)", theirs, ours, comment))
    return rows
