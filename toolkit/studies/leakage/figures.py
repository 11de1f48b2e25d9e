"""The leakage study's figures. Each title is written from the numbers that it shows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ....numerics.studies.leakage.decomposition import Decomposition
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....numerics.studies.leakage.scenarios import TAX_GRID
from ...charts import INK, PALETTE, panels, plain, waterfall
from ...wording import by_sign

_TAX_AXIS = "Tax (% of the OBA rate)"


def more_tax(parts: Decomposition) -> str:
    """What a little more tax does to welfare. At the peak the terms cancel, but for rounding."""
    rounding = 1e-6 * sum(map(abs, parts.effects.values()))
    return by_sign(parts.simulated, "raises", "lowers", "does not change", rounding)


def decomposition(parts: Decomposition, region: str, tax: float) -> Figure:
    terms = parts.derivation.terms
    largest = max(terms, key=lambda term: abs(parts.effects[term.key]))
    finding = (
        f"From a tax of {tax:.0%}, a little more {more_tax(parts)} {region}'s welfare; "
        f"({largest.key}) is the largest term"
    )
    figure, (axes,) = panels(finding, [("", "dW/dv (billion $ for a tax of 1 $ a unit)")])
    waterfall(axes, terms, parts.effects, parts.simulated)
    return figure


def welfare(experiment: TaxExperiment, best: Mapping[str, float]) -> Figure:
    region = experiment.regions[0]
    finding = (
        f"{region}'s welfare peaks at a tax of {best['regional']:.0%} of the OBA rate, "
        f"and the world's at {best['global']:.0%}"
    )
    figure, (axes,) = panels(finding, [(_TAX_AXIS, "Gain over no tax (million $)")])
    taxes = np.linspace(min(0, 1.5 * min(best.values())), max(2, 1.2 * max(best.values())), 31)
    experiment.along(taxes.tolist())
    for (scope, peak), name, colour in zip(best.items(), (region, "World"), PALETTE, strict=False):
        gains = [1000 * experiment.welfare(tax, scope) for tax in taxes]
        axes.plot(100 * taxes, gains, color=colour, linewidth=2.5)
        axes.text(100 * taxes[-1], gains[-1], f"  {plain(name)}", color=colour, va="center")
        top = (100 * peak, 1000 * experiment.welfare(peak, scope))
        axes.plot(*top, "o", color=INK)
        axes.annotate(f"formula: {peak:.0%}", top, (0, 8), textcoords="offset points", ha="center")
    axes.axhline(0, color=INK, linewidth=0.7)
    axes.margins(x=0.08, y=0.12)
    return figure


def leakage(experiment: TaxExperiment) -> Figure:
    without = experiment.without_oba["leakage_pct"]
    rates = [each["leakage_pct"] for each in experiment.along(TAX_GRID)]
    finding = (
        f"OBA takes leakage from {without:.1f}% to {rates[0]:.1f}%; a tax of {TAX_GRID[-1]:.0%} in "
        f"{experiment.regions[0]} moves it by {rates[-1] - rates[0]:+.2g} points"
    )
    figure, (policies, taxes) = panels(finding, [("", "Leakage (%)"), (_TAX_AXIS, "Leakage (%)")])
    bars = policies.bar(["Without OBA", "With OBA"], [without, rates[0]], 0.5, color=PALETTE[1::-1])
    policies.bar_label(bars, fmt="%.2f", padding=3)
    policies.axhline(0, color=INK, linewidth=0.7)
    policies.margins(y=0.12)
    taxes.plot(100 * np.array(TAX_GRID), rates, "o-", color=PALETTE[0], linewidth=2.5)
    taxes.set_title("With OBA and the tax (note the scale)", fontsize=10)
    return figure
