"""The leakage study's figures. Each title is written from the numbers that it shows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from ....numerics.studies.leakage.decomposition import Decomposition
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.scenarios import TAX_GRID
from ...charts import Bar, Bars, Curve, Lines
from ...common_charts import terms_chart, welfare_chart
from ...naming import Names, place
from ...plotting import paint
from ...wording import by_sign, number, percent

TAX_AXIS = "Tax (% of the OBA rate)"


def more_tax(parts: Decomposition) -> str:
    """What a little more tax does to welfare. At the peak the terms cancel, but for rounding."""
    rounding = 1e-6 * sum(map(abs, parts.effects.values()))
    return by_sign(parts.simulated, "raises", "lowers", "does not change", rounding)


def terms(parts: Decomposition, title: str) -> Bars:
    unit = "Billion $ per 1 $ of tax a unit"
    return terms_chart(title, unit, parts.derivation.terms, parts.effects, parts.simulated)


def gains(
    trial: TaxExperiment, scope: str, best: float, span: tuple[float, float], *yours: float
) -> Lines:
    """Welfare over this span of the tax, with the best tax and the reader's marked."""

    def point(tax: float) -> tuple[float, float]:
        return 100 * tax, 1000 * trial.welfare(tax, scope)

    taxes = np.linspace(*span, 9).tolist()
    trial.along(taxes)
    # Welfare is smooth in the tax, so a spline through few solves draws it well.
    smooth = CubicSpline(*zip(*map(point, taxes), strict=True))
    fine = 100 * np.linspace(*span, 41)
    return welfare_chart(
        f"The best tax is {percent(best)} of the OBA rate",
        TAX_AXIS,
        "Gain over no tax (million $)",
        Curve(fine.tolist(), smooth(fine).tolist()),
        point(best),
        [("your tax", *point(tax)) for tax in yours],
    )


def decomposition(parts: Decomposition, region: str, tax: float) -> Bars:
    largest = max(parts.derivation.terms, key=lambda term: abs(parts.effects[term.key]))
    finding = (
        f"From a tax of {percent(tax)}, a little more {more_tax(parts)} {place(region)}'s "
        f"welfare; ({largest.key}) is the largest term"
    )
    return terms(parts, finding)


def welfare(experiment: TaxExperiment, best: Mapping[str, float]) -> Figure:
    region = experiment.regions[0]
    finding = (
        f"{region}'s welfare peaks at a tax of {percent(best['regional'])} of the OBA rate, "
        f"and the world's at {percent(best['global'])}"
    )
    charts = []
    for whose, (scope, peak) in zip((place(region), "The world"), best.items(), strict=True):
        # Each has its own scale, and stops before a far loss would flatten its peak.
        reach = max(abs(peak), 0.05)
        span = max(peak - reach, min(0, 1.5 * peak)), min(peak + reach, max(2, 1.2 * peak))
        charts.append(replace(gains(experiment, scope, peak, span), title=whose))
    return paint(*charts, finding=Names.of(experiment.given).sentence(finding))


def leakage(experiment: TaxExperiment) -> Figure:
    without = experiment.without_oba["leakage_pct"]
    rates = [each["leakage_pct"] for each in experiment.along(TAX_GRID)]
    finding = (
        f"OBA takes leakage from {number(without)}% to {number(rates[0])}%; a tax of "
        f"{TAX_GRID[-1]:.0%} in {experiment.regions[0]} moves it by "
        f"{number(rates[-1] - rates[0], sign='+')} points"
    )
    policies = [Bar("Without OBA", without), Bar("With OBA", rates[0])]
    taxed = {"": Curve([100 * tax for tax in TAX_GRID], rates, shows_points=True)}
    return paint(
        Bars("With no tax", "Leakage (%)", policies),
        Lines("With OBA and the tax (note the scale)", TAX_AXIS, "Leakage (%)", taxed),
        finding=Names.of(experiment.given).sentence(finding),
    )
