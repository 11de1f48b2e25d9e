"""`walras explore ports`."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.studies.ports.checks import first_order, is_subsidised, port_alone
from ....numerics.studies.ports.sam import PORT
from ...explorers import behind
from ...explorers.dashboard import Panel, dashboard, explained
from ...explorers.page import Page
from ...wording import NEGLIGIBLE
from ..country.explorer import ELASTICITIES, flows, panels

MEANINGS = {
    "Hulten's gain": "The port's sales as a share of GDP, times the log change in its efficiency.",
    "Labour supply": "The change in the factors that are hired, at their prices, to first order.",
    "Taxed flows": "Each tax times the change in what it falls on, to first order.",
    "Higher order": "What the port does in the solved model, less the three first-order terms.",
    "Other settings": "The change in real GDP, less what the port does by itself.",
    "Simulated total": "The change in real GDP in the solved model.",
}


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
    values = sources_of_growth(solution)
    parts = dict(list(values.items())[:-1])
    bars = explained(values, lambda name: behind.added_up(MEANINGS[name], parts))
    sources = Panel("Where the change in real GDP comes from", "% of GDP", bars)
    return [sources, *panels(solution)[:3]]


def _market(solution: Solution) -> object:
    if not is_subsidised(solution):
        return ["price_cut", f"sold.{PORT}"]
    m = solution.model
    paid = m["price"][PORT]
    got = paid / (1 - m["subsidy"])
    return {"tax": "price_cut", "quantity": m["supply"][PORT], "buyers": paid, "sellers": got}


def explorer(model: Solvable, settings: Settings) -> Page:
    keys = ("price_cut", *ELASTICITIES, "leisure", "reading", "cheaper_by", "labour", "savings")
    question = "How much does a country gain from more efficient ports, and through what?"
    port = {"The port's market": {"kind": "market", "of": _market}}
    diagrams = {**port, **flows(model, settings)}
    return dashboard(model, settings, question, keys, _panels, diagrams=diagrams)
