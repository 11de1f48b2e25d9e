"""`walras explore country`."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ...explorers.dashboard import Panel, dashboard, extremes, named
from ...explorers.page import Page

ELASTICITIES = ("sigma_imports", "sigma_exports", "sigma_factors")
_MACRO = ("gdp_pct", "consumption_pct", "investment_pct", "exports_pct", "imports_pct")


def panels(solution: Solution) -> list[Panel]:
    return [
        Panel("The economy as a whole", "% change", named(solution, _MACRO)),
        Panel("Output", "% change", extremes(solution, "output_pct")),
        Panel("Real factor prices", "% change", extremes(solution, "wage_pct")),
        Panel("Households' welfare", "% of consumption", extremes(solution, "welfare_pct")),
    ]


def explorer(model: Solvable, settings: Settings) -> Page:
    keys = ("tariffs", "import_price", *ELASTICITIES, "labour", "savings", "government", "foreign")
    question = "Who gains and who loses when tariffs or world prices change?"
    return dashboard(model, settings, question, keys, panels)
