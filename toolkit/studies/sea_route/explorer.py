"""`walras explore sea-route`, on a world of ten regions."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

import sympy

from ....numerics.data.gtap.extract import is_database
from ....numerics.data.gtap.reading import as_stored
from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.expressions import same, total
from ....numerics.language.settings import Settings
from ....numerics.studies.sea_route import published
from ...explorers.dashboard import Panel, dashboard, extremes, read
from ...explorers.study_tabs import study_tabs
from ...explorers.tabs import Tabs
from ...naming import place
from ...study import Study

_APART = ("DEU", "CHN", "JPN", "KOR", "USA")
_MOST_REGIONS = 15
_SLIDERS = ("extra_cost", "theta_scale", "freight_elasticity", "hicksian", "reading")


def _aggregated(model: Solvable, load: Callable[..., Solvable]) -> Solvable:
    """A user's own mapping stands."""
    regions = model.variant(model.outline).sets["r"].labels
    if not model.origin or "mapping" in model.origin.options or len(regions) <= _MOST_REGIONS:
        return model
    groups = {code: name for name, codes in published.GROUPS.items() for code in codes.split()}
    groups |= {code: code for code in _APART}
    if is_database(model.origin.data):  # The model has merged some of its regions already.
        regions = as_stored(model.origin.data).regions
    mapping = {r: groups.get(r.upper(), "Rest") for r in regions}
    return load(model.origin.data, **model.origin.options, mapping=mapping)


def _rerouted(solution: Solution, region: str) -> sympy.Expr:
    """The percent of a region's exports and imports that take the northern route."""
    m = solution.model
    s, r, j = m["exported"].domain
    own = m["exported"] * (same(s, region) + same(r, region) - same(s, region) * same(r, region))
    return 100 * total(own * m["counted"], s, r, j) / total(own, s, r, j)


def _panels(solution: Solution) -> list[Panel]:
    m = solution.model
    regions, j = m.sets["r"].labels, m.sets["j"]
    exporter = "CHN" if "CHN" in regions else regions[0]
    sales = {}
    for r in regions:
        before = total(m["trade"][exporter, r, j] * (1 + m["export_tax0"][exporter, r, j]), j)
        if solution[before] > 0:
            sales[place(r)] = 100 * (total(m["exported"][exporter, r, j], j) / before - 1)
    world = {"Trade": "trade_pct", "Tonne-km": "tonne_km_pct", "CO2": "co2_pct"}
    flows = solution.array("exported").sum(axis=2)
    traders = compress(regions, flows.sum(axis=0) + flows.sum(axis=1))
    rerouted = {place(r): _rerouted(solution, r) for r in traders}
    most = sorted(rerouted.items(), key=lambda each: -solution[each[1]])[:5]
    return [
        Panel("The world", "% change", read(solution, world)),
        Panel(
            "Trade on the northern route: the world, and the regions that use it most",
            "%",
            read(solution, {"World": "rerouted_pct", **dict(most)}),
        ),
        Panel(f"{place(exporter)}'s exports, by buyer", "% change", read(solution, sales)),
        Panel("Welfare", "% change", extremes(solution, "welfare_pct")),
    ]


def explorer(study: Study, model: Solvable, settings: Settings) -> Tabs:
    small = _aggregated(model, study.load)
    keys = ("months", "extra_cost", "theta_scale", "suez_months", "reading")
    merged = "To answer quickly, this page merges regions, so its numbers differ from the report's."
    notes = [merged] * (small is not model)
    question = "What happens to trade when ships can sail north of Russia?"
    results = dashboard(small, settings, question, keys, _panels, notes=notes)
    return study_tabs(study, small, settings, results, notes, _SLIDERS)
