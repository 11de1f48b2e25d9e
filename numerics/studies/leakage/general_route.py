"""Equation (6) by `walras.policy`, from the numerical model, beside the paper's own derivation."""

from __future__ import annotations

from ...analysis.policy.policy import Policy, policy
from ...equilibrium.model import Solution, Solvable
from ...language.expressions import total
from .decomposition import decompose

# The paper's terms, and the general route's names for the same.
TERMS = {
    ("a",): ("Consumption tax",),
    ("b",): ("OBA",),
    ("c", "c'"): ("Terms of trade",),
    ("d",): ("Carbon price", "Transfers: permit trade"),
    ("e", "g"): ("Damage",),
    ("f",): ("Terms of trade: fixed deficit",),
}


def consumption_tax(model: Solvable, valuation: float) -> Policy:
    """The first region's tax and its own welfare, with world emissions valued in $/t."""
    regions = model.variant().sets["r"]
    taxer, damage = regions.labels[0], valuation * total(model["co2"], regions)
    return policy(model, f"tax.{taxer}", of=taxer, damage=damage)


def routes_gap(general: Policy, valuation: float, solution: Solution) -> float:
    """The largest difference in a term, as a share of all terms."""
    (tax,) = general.instruments
    papers = decompose(solution, "regional", valuation).effects
    # The setting is a share of the OBA rate, and the paper's instrument is the tax in dollars.
    dollars = solution.derivative(tax).array("consumption_tax")[0]
    ours = general.effects(solution, tax).terms
    gaps = (
        sum(papers.get(key, 0) for key in keys) - sum(ours.get(x, 0) for x in names) / dollars
        for keys, names in TERMS.items()
    )
    return float(max(map(abs, gaps)) / sum(map(abs, papers.values())))
