"""What the settings do to the results, for a study that asks no question of policy."""

from __future__ import annotations

from contextlib import suppress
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
from .answer import LARGE, level, tried_together, usual_step
from .words import axis, introduced, number

_MOST_SETTINGS, _MOST_RESULTS, _MOST_PANELS = 6, 40, 6
_MOST_SAID = 3


class Responses(NamedTuple):
    """Each holds one thing, or none where no setting moves a result."""

    finding: tuple[str, ...] = ()
    curves: tuple[Picture, ...] = ()
    slopes: tuple[Table, ...] = ()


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
    key = next((key for key, each in slopes.items() if any(each.values())), "")
    drawn = _curves(given, key, [k for k, v in slopes[key].items() if v]) if key else Responses()
    names = list(numbers(given, results))
    rows: list[tuple[Cell, ...]] = [
        (name, *(each[name] for each in slopes.values())) for name in names[:_MOST_RESULTS]
    ]
    note = "These are exact slopes. A setting with labels moves at all of them alike."
    if len(names) > len(rows) or len(keys) > len(slopes):
        note += (
            f" Shown are {len(rows)} of {len(names)} results, and {len(slopes)} of {len(keys)} "
            "settings."
        )
    title = "The change in each result, for each unit of a setting"
    table = Table(title, ("Result", *slopes), rows, note, "slopes", digits=4)
    return drawn._replace(slopes=(table,))


def _curves(given: Solution, key: str, moved: list[str]) -> Responses:
    reach, results = usual_step(given, key), chosen(given.model, None)
    steps = np.linspace(-reach, reach, 3 if given.unknowns > LARGE else 11)
    solved = tried_together(given, [{key: given.array(key) + step} for step in steps])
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
