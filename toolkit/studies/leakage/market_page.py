"""The page that opens the study: the market in which the tax is levied."""

from __future__ import annotations

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.layers import overlaid
from ....numerics.language.settings import Settings
from ....numerics.studies.leakage.model import STRUCTURE
from ...explorers.dashboard import Panel, dashboard, extremes
from ...explorers.page import Page
from ...naming import region
from . import formula_words

_KEYS = ("cut", "oba", "sigma_consumption", "sigma_domestic", "sigma_origin", "sigma_energy")
_UNCOUNTED = (
    "This page shows the tax's cost, and its welfare leaves out the value of emissions. The next "
    "page counts that, and weighs the cost against the gains."
)


def _panels(solution: Solution) -> list[Panel]:
    return [
        Panel("Emissions: the change from no policy", "Gt", extremes(solution, "co2_change")),
        Panel("Welfare: the change from no policy", "%", extremes(solution, "utility_pct")),
    ]


def market_page(model: Solvable, settings: Settings) -> Page:
    regions = model.variant(settings).sets["r"].labels
    tax, where = f"tax.{regions[0]}", region(regions[0])
    opening, notes = {"oba": 1, **settings}, list[str]()
    if not {"tax", tax} & settings.keys():
        opening = overlaid(opening, {tax: 1})
        notes.append("So that there is something to see, this page opens with the tax at 1.")
    return dashboard(
        model,
        opening,
        f"What does a tax on consuming y do to its market in {where}?",
        (tax, *_KEYS, *STRUCTURE),
        _panels,
        notes=notes,
        diagrams={
            f"The market for y in {where}": {"kind": "market", "of": tax},
            "The market for permits": {"kind": "market", "of": "permit_price"},
        },
        story=formula_words.story(regions, _UNCOUNTED),
    )
