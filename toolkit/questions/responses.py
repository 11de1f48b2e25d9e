"""What the settings do to the results, for a study that asks no question of policy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ...numerics.analysis.outputs import chosen, numbers
from ...numerics.equilibrium.model import Solution
from ..common_charts import result_chart
from ..plotting import paint
from ..report import Picture
from ..setting_words import meaning, named
from ..tables import Cell, Table
from ..wording import listed
from .answer import LARGE, level, tried_together, usual_step, within_span
from .periods import has_paths, keys_by_period
from .words import assignments, axis, introduced, number

_MOST_SETTINGS, _MOST_RESULTS, _MOST_PANELS = 6, 40, 6
_MOST_SAID = 3


class Responses(NamedTuple):
    """Each is empty where no setting moves a result.

    Results over time get no `finding` or `curves`, but `trials` to be told as scenarios.
    """

    finding: tuple[str, ...] = ()
    curves: tuple[Picture, ...] = ()
    slopes: tuple[Table, ...] = ()
    trials: tuple[tuple[str, Solution], ...] = ()


def responses(given: Solution) -> Responses:
    """Each result's slope in the first few settings, and curves for the first that moves any."""
    results = chosen(given.model, None)
    keys = [key for key, each in given.model.settings.items() if each.default is not None]
    slopes: dict[str, dict[str, float]] = {}
    for key in keys[:_MOST_SETTINGS]:
        with suppress(InputError, NoEquilibrium):
            found = numbers(given.derivative(key), results)
            slopes[key] = {name: round(value, 10) for name, value in found.items()}
    if not (slopes and results):
        return Responses()
    drawn = Responses(slopes=(_table(given, slopes, len(keys)),))
    key = next((key for key, each in slopes.items() if any(each.values())), "")
    if not key:
        return drawn
    ends = within_span(given, key, usual_step(given, key))
    if has_paths(given):
        solved = filter(None, _stepped(given, key, filter(None, ends)))
        return drawn._replace(trials=tuple((assignments({key: level(x, key)}), x) for x in solved))
    moved = [name for name, slope in slopes[key].items() if slope]
    return _curves(given, key, ends, moved)._replace(slopes=drawn.slopes)


def _table(given: Solution, slopes: Mapping[str, Mapping[str, float]], settings: int) -> Table:
    telling = []
    for periods in keys_by_period(given).values():
        own = list(periods.values())
        moving = (each for each in slopes.values() if any(each[name] for name in own))
        steepest = {own[np.abs([each[name] for name in own]).argmax()] for each in moving}
        telling += [name for name in own if name in steepest or name == own[-1]]
    # The results take turns, so that one with many elements does not crowd out the rest.
    families = groupby(telling, lambda name: name.partition(".")[0])
    turns = {name: turn for _, names in families for turn, name in enumerate(names)}
    shown = set(sorted(telling, key=turns.__getitem__)[:_MOST_RESULTS])
    rows: list[tuple[Cell, ...]] = [
        (name, meaning(given, name), *(each[name] for each in slopes.values()))
        for name in telling
        if name in shown
    ]
    note = "These are exact slopes. A setting with labels moves at all of them alike."
    if has_paths(given):
        note += " A result over time has the period of each setting's steepest slope, and the last."
    if len(telling) > len(rows) or settings > len(slopes):
        note += (
            f" Shown are {len(rows)} of {len(telling)} results, and {len(slopes)} of {settings} "
            "settings."
        )
    title = "The change in each result, for each unit of a setting"
    return Table(title, ("Result", "Meaning", *slopes), rows, note, "slopes", digits=4)


def _stepped(given: Solution, key: str, steps: Iterable[float]) -> list[Solution | None]:
    return tried_together(given, [{key: given.array(key) + step} for step in steps])


def _curves(given: Solution, key: str, ends: tuple[float, float], moved: list[str]) -> Responses:
    results = chosen(given.model, None)
    solved = _stepped(given, key, np.linspace(*ends, 3 if given.unknowns > LARGE else 11))
    points = {level(each, key): numbers(each, results) for each in solved if each}
    if len(points) < 2:
        return Responses()
    shown = moved[:_MOST_PANELS]
    first, *_, last = points
    span = f"goes from {number(first)} to {number(last)}"
    courses = [
        f"{named(given, name)} goes from {number(points[first][name])} "
        f"to {number(points[last][name])}"
        for name in shown[:_MOST_SAID]
    ]
    here, charts = numbers(given, results), []
    for name in shown:
        charts.append(
            result_chart(
                meaning(given, name),
                given.model.declaration(name).unit,
                axis(given, key),
                {x: each[name] for x, each in points.items()},
                (level(given, key), here[name]),
            )
        )
    return Responses(
        (f"As {introduced(given, key)} {span}, {listed(courses)}.",),
        (Picture(paint(*charts, finding=f"As {named(given, key)} {span}, {courses[0]}")),),
    )
