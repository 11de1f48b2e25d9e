"""`walras explore ports`."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.studies.ports.checks import first_order, port_alone
from ...explorers.dashboard import Panel, dashboard
from ...explorers.page import Page
from ...wording import NEGLIGIBLE
from ..country.explorer import ELASTICITIES, panels


def sources_of_growth(solution: Solution) -> dict[str, float]:
    alone = port_alone(solution)
    parts, others = first_order(alone), solution["gdp_pct"] - alone["gdp_pct"]
    return {
        "Hulten's gain": parts.productivity,
        "Labour supply": parts.factors,
        "Taxed flows": parts.taxes,
        "Higher order": alone["gdp_pct"] - parts.simulated,
        **({"Other settings": others} if abs(others) > NEGLIGIBLE else {}),
        "Simulated total": solution["gdp_pct"],
    }


def _panels(solution: Solution) -> list[Panel]:
    sources = Panel(
        "Where the change in real GDP comes from", "% of GDP", sources_of_growth(solution)
    )
    return [sources, *panels(solution)[:3]]


def explorer(model: Solvable, settings: Settings) -> Page:
    keys = ("price_cut", *ELASTICITIES, "leisure", "labour", "savings")
    question = "How much does a country gain from more efficient ports, and through what?"
    return dashboard(model, settings, question, keys, _panels)
