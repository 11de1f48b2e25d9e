"""`walras explore gtap`."""

from __future__ import annotations

from functools import partial

import numpy as np

from ....numerics.equilibrium.model import Solution
from ....numerics.language.settings import Settings
from ....numerics.models.gtap.model import Gtap
from ...explorers import behind
from ...explorers.controls import common_level, name_of
from ...explorers.dashboard import Panel, dashboard, explained, extremes, read
from ...explorers.page import Page, paragraphs, slider
from ...explorers.study_tabs import study_tabs
from ...explorers.tabs import Tabs
from ...naming import place, region
from ...study import Study
from .effects import BILLIONS, MEANINGS, closure_in_words, gains, has_map, imports
from .rivals import EXTRA, Rivals, rivals

_MAPS = {"Map of welfare": "u", "Map of real GDP": "qgdp", "Map of the terms of trade": "tot"}
_TARIFFS = (0, 60)
_ELASTICITIES = {"ESUBM": (2, 12), "ESUBD": (1, 6)}
_GAIN = (
    "A region's gain is its equivalent variation: the income that would be as good as the shock, "
    "at the old prices. Click on a part to see what it means."
)


def _panels(pair: Rivals, solution: Solution) -> list[Panel]:
    parts = gains(solution)

    def gain(label: str) -> Panel:
        def reason(part: str) -> str:
            return behind.added_up(MEANINGS.get(part, _GAIN), dict(parts.loc[label]), "Gain")

        values = {**parts.loc[label], "Gain": solution["EV"][label] / 1000}
        return Panel(f"{place(label)}: its gain, in parts", BILLIONS, explained(values, reason))

    bought = {place(x): change for x, change in imports(solution, pair.home).items()}
    made = {x: solution.model["qo"][x, pair.home] for x in solution.model.sets["a"].labels}
    return [
        Panel("Welfare", "% change", extremes(solution, "u")),
        *map(gain, pair),
        Panel(f"{place(pair.home)}: imports by source", "% change", read(solution, bought)),
        Panel(f"{place(pair.home)}: output", "% change", read(solution, made)),
    ]


def explorer(study: Study, model: Gtap, settings: Settings) -> Tabs:
    pair = rivals(model.database, settings)
    controls = [*_ELASTICITIES, "investment"]
    return study_tabs(study, model, settings, _results(model, pair, settings), controls=controls)


def _results(model: Gtap, pair: Rivals, settings: Settings) -> Page:
    settings = pair.shocked(model, settings)
    opening = model.solve(settings)
    labels = {
        pair.tariffs[buyer]: f"Extra tariff of {region(buyer)} on {region(seller)} (%)"
        for buyer, seller in (pair, pair[::-1])
    }
    for key in pair.on_everyone(model.database):
        labels[key] = f"Extra tariff of {region(pair.home)} on all imports (%)"
    labels |= {key: name_of(opening, key) for key in _ELASTICITIES}
    for key in (each for each in labels if np.ptp(opening.array(each))):
        labels[key] += ": the mean over goods, until it is moved"
    controls = {
        key: slider(label, common_level(opening, key), _ELASTICITIES.get(key, _TARIFFS))
        for key, label in labels.items()
    }
    maps = {title: {"kind": "map", "of": name} for title, name in _MAPS.items()}
    return dashboard(
        model,
        settings,
        f"Who gains when {region(pair.home)} and {region(pair.abroad)} tax each other's goods?",
        [*controls, "investment"],
        partial(_panels, pair),
        controls,
        [EXTRA, _GAIN, closure_in_words(opening)],
        maps if has_map(opening) else None,
        paragraphs(model.caveats),
    )
