"""`walras explore sand`."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.layers import overlaid
from ....numerics.language.settings import Settings
from ....numerics.studies.sand.published import EXPORTERS, TRADERS
from ...choices import Choices
from ...explorers.dashboard import Panel, dashboard
from ...explorers.page import Page, slider


def _panels(solution: Solution) -> list[Panel]:
    dug = {
        r: 100 * (solution[f"output.{r}.SAND"] / solution[f"made.{r}.SAND"] - 1) for r in EXPORTERS
    }
    return [
        Panel("Sand extracted", "% change", {"All": solution["extraction_pct"], **dug}),
        Panel("Welfare", "% change", {r: solution[f"welfare_pct.{r}"] for r in TRADERS}),
        Panel("Revenue from the tax", "Million $", {r: solution[f"revenue.{r}"] for r in TRADERS}),
        Panel(
            "Singapore's suppliers",
            "Million tonnes",
            {r: solution[f"shipped.{r}.SGP.SAND"] / solution["sand_price"] for r in EXPORTERS},
        ),
    ]


def explorer(model: Solvable, settings: Settings) -> Page:
    given = model.solve(settings)
    choices = Choices(settings, given)
    tax = given["tax"] if choices.given(["tax", "cut"]) else 10
    notes = choices.replaced(["cut"], "this page has a tax in place of the cap")
    if tax != given["tax"]:
        notes = [*notes, f"So that there is something to see, this page opens at {tax} $/t."]
    keys = ("policy", "tax", "sigma_sand", "sigma_KLEM", "theta_shift", "sand_price", "demand")
    own = {"tax": slider("Tax on sand ($/t)", tax, (0, 800))}
    question = "Can a tax curb the digging of sand for Singapore, and who bears it?"
    return dashboard(model, overlaid(settings, {"tax": tax}), question, keys, _panels, own, notes)
