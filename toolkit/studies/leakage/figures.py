"""The leakage study's figures. Each title is written from the numbers that it shows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ....numerics.studies.leakage.decomposition import Decomposition
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.scenarios import TAX_GRID
from ...charts import INK, PALETTE, placed_panels, waterfall
from ...naming import Names, place
from ...wording import by_sign, number

_TAX_AXIS = "Tax (% of the OBA rate)"


def more_tax(parts: Decomposition) -> str:
    """What a little more tax does to welfare. At the peak the terms cancel, but for rounding."""
    rounding = 1e-6 * sum(map(abs, parts.effects.values()))
    return by_sign(parts.simulated, "raises", "lowers", "does not change", rounding)


def decomposition(parts: Decomposition, region: str, tax: float) -> Figure:
    terms = parts.derivation.terms
    largest = max(terms, key=lambda term: abs(parts.effects[term.key]))
    finding = (
        f"From a tax of {tax:.0%}, a little more {more_tax(parts)} {place(region)}'s welfare; "
        f"({largest.key}) is the largest term"
    )
    figure, (axes,) = placed_panels(
        finding, [("", "Welfare (billion $ for 1 $ of tax)")], below=0.8
    )
    waterfall(axes, terms, parts.effects, parts.simulated)
    return figure


def welfare(experiment: TaxExperiment, best: Mapping[str, float]) -> Figure:
    region = experiment.regions[0]
    finding = (
        f"{region}'s welfare peaks at a tax of {best['regional']:.0%} of the OBA rate, "
        f"and the world's at {best['global']:.0%}"
    )
    labels = [(_TAX_AXIS, "Gain over no tax (million $)")] * len(best)
    figure, made = placed_panels(
        Names.of(experiment.given).sentence(finding), labels, [place(region), "The world"]
    )
    taxes = np.linspace(min(0, 1.5 * min(best.values())), max(2, 1.2 * max(best.values())), 31)
    experiment.along(taxes.tolist())
    for axes, (scope, peak) in zip(made, best.items(), strict=True):
        # Each has its own scale, and stops before a far loss would flatten its peak.
        near = np.sort([peak, *taxes[abs(taxes - peak) <= max(1.1 * abs(peak), 0.3)]])
        gains = [1000 * experiment.welfare(tax, scope) for tax in near]
        axes.plot(100 * near, gains, color=PALETTE[0], linewidth=2.5)
        top = (100 * peak, 1000 * experiment.welfare(peak, scope))
        axes.plot(*top, "o", color=INK)
        words = f"formula: {peak:.0%}, gain: {number(top[1])}"
        axes.annotate(words, top, (0, 8), textcoords="offset points", ha="center")
        axes.axhline(0, color=INK, linewidth=0.7)
        axes.margins(x=0.08, y=0.15)
    return figure


def leakage(experiment: TaxExperiment) -> Figure:
    without = experiment.without_oba["leakage_pct"]
    rates = [each["leakage_pct"] for each in experiment.along(TAX_GRID)]
    finding = (
        f"OBA takes leakage from {number(without)}% to {number(rates[0])}%; a tax of "
        f"{TAX_GRID[-1]:.0%} in {experiment.regions[0]} moves it by "
        f"{number(rates[-1] - rates[0], sign='+')} points"
    )
    figure, (policies, taxes) = placed_panels(
        Names.of(experiment.given).sentence(finding),
        [("", "Leakage (%)"), (_TAX_AXIS, "Leakage (%)")],
        ["With no tax", "With OBA and the tax (note the scale)"],
    )
    bars = policies.bar(["Without OBA", "With OBA"], [without, rates[0]], 0.5, color=PALETTE[0])
    policies.bar_label(bars, fmt=number, padding=3)
    policies.axhline(0, color=INK, linewidth=0.7)
    policies.margins(y=0.12)
    taxes.plot(100 * np.array(TAX_GRID), rates, "o-", color=PALETTE[0], linewidth=2.5)
    return figure
