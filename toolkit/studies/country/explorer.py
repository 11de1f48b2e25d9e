"""`walras explore country`."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.models.country.payments import payments
from ...explorers.dashboard import Panel, dashboard, extremes, named
from ...explorers.diagram_lens import Diagrams
from ...explorers.page import Page
from .questions import holding_investment

ELASTICITIES = ("sigma_imports", "sigma_exports", "sigma_factors")
_MACRO = ("gdp_pct", "consumption_pct", "investment_pct", "exports_pct", "imports_pct")
_CLOSURE = (
    "The report and the next two pages hold investment fixed, so that households' welfare counts "
    "every gain and loss. This page opens with the model's own rule, by which it follows saving."
)


def panels(solution: Solution) -> list[Panel]:
    return [
        Panel("The economy as a whole", "% change", named(solution, _MACRO)),
        Panel("Output", "% change", extremes(solution, "output_pct")),
        Panel("Real factor prices", "% change", extremes(solution, "wage_pct")),
        Panel("Households' welfare", "% of consumption", extremes(solution, "welfare_pct")),
    ]


def flows(model: Solvable, settings: Settings) -> Diagrams:
    return {"Flows of money": {"kind": "flows", "of": payments(model.variant(settings))}}


def explorer(model: Solvable, settings: Settings) -> Page:
    keys = ("tariffs", "import_price", *ELASTICITIES, "labour", "savings", "government", "foreign")
    question = "Who gains and who loses when tariffs or world prices change?"
    differs = model.choices(holding_investment(model, settings)) != model.choices(settings)
    imports = {"The imports that pay most tariff": {"kind": "market", "of": "Tariffs"}}
    diagrams = {**flows(model, settings), **imports}
    return dashboard(
        model, settings, question, keys, panels, notes=[_CLOSURE] * differs, diagrams=diagrams
    )
