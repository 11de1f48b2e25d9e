"""`walras explore world`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ....numerics.equilibrium.model import Solution, Solvable
from ....numerics.language.settings import Settings
from ....numerics.models.world.welfare import PARTS, TAXES, split
from ...explorers import behind
from ...explorers.dashboard import Panel, dashboard, explained, extremes
from ...explorers.page import Page
from ...naming import in_words

_MEANINGS = (
    "The change in the prices of what a region sells, less that of what it buys, each times its "
    "quantity.",
    "The tariff on each import times the change in its quantity, and what buyers save by "
    "substituting.",
    "The change in what is lost on the way, times the value of imports.",
    "The change in productivity, times the value of output.",
    "The change in what a region borrows from abroad.",
    "Each tax besides tariffs, times the change in the quantity that it falls on.",
)
_SUM = (
    "Each part is a percent of spending, as the mean of its values at old and at new prices. None "
    "is a remainder, yet they add up to the change in real income."
)
_OPENING = (
    "The report asks what one tariff on all of a region's imports does, as the next two pages do. "
    "This page has the tariffs between two regions, to show how trade is diverted."
)


def _panels(regions: Sequence[str], solution: Solution) -> list[Panel]:
    parts, changes = split(solution), extremes(solution, "welfare_pct")
    names, count = in_words(parts.index), "six" if TAXES in parts else "five"
    named = parts.rename(index=names)
    earnings = solution.model.declarations["real_wage_pct"].description

    def reason(region: str, part: str) -> str:
        lead = f"{dict(zip((*PARTS, TAXES), _MEANINGS, strict=True)).get(part, '')} {_SUM}"
        return behind.added_up(lead, dict(named.loc[region]), f"Real income, {region}")

    return [
        Panel("Real income", "% change", changes),
        Panel(earnings, "% change", extremes(solution, "real_wage_pct")),
        *(
            Panel(
                f"{names[region]}: {count} parts that sum to its real income",
                "% change",
                explained(
                    {**parts.loc[region], "Real income": solution["welfare_pct"][region]},
                    partial(reason, names[region]),
                ),
            )
            for region in regions
        ),
        *(
            Panel(
                f"{part}: its part of real income",
                "% change",
                explained(
                    dict(named.loc[list(changes), part].round(4)), partial(reason, part=part)
                ),
            )
            for part in PARTS[:2]
        ),
    ]


def explorer(model: Solvable, settings: Settings) -> Page:
    """The sliders are the two largest economies' tariffs on each other, and any that were set."""
    variant = model.variant(settings)
    sizes = variant.parameters["added"].benchmark.sum(axis=1)
    first, second = (variant.sets["r"].labels[n] for n in (-sizes).argsort()[[0, 1 % len(sizes)]])
    tariffs = [key for key in settings if key.startswith("tariff.")] or [
        f"tariff.{first}.{second}",
        f"tariff.{second}.{first}",
    ]
    named = [label for key in tariffs for label in key.split(".")[1:3]]
    known = [label for label in (*named, first, second) if label in variant.sets["r"].labels]
    panels = partial(_panels, list(dict.fromkeys(known))[:2])
    question = "Who gains and who loses from a tariff, at home and around the world?"
    notes = [_OPENING] * (not settings.keys() & set(tariffs) and "tariff" not in settings)
    keys = (*tariffs, "trade_cost", "theta", "deficits")
    return dashboard(model, settings, question, keys, panels, notes=notes)
