"""The economy in a picture: who pays whom, or a number for each country."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..numerics.data.national.matrix import Sam
from ..numerics.data.national.structure import UNKNOWN
from ..numerics.equilibrium.model import Solution
from .charts import grouped_bars
from .diagrams.drawing import draw
from .diagrams.flows import of_sam
from .diagrams.scene import Scene
from .naming import Names
from .report import Picture
from .wording import listed, number

_MOST_BARS = 16


def payments(paid: Mapping[tuple[str, str], float], title: str, money: str) -> Picture:
    """`paid` is by payer and receiver."""
    accounts = tuple(dict.fromkeys(name for pair in paid for name in pair))
    flows = np.zeros((len(accounts),) * 2)
    for (payer, receiver), amount in paid.items():
        flows[accounts.index(receiver), accounts.index(payer)] = amount
    scene = of_sam(Sam(accounts, flows, (UNKNOWN,) * len(accounts)))
    scene.title = title
    scene.notes = [f"Money runs from left to right. A ribbon is as wide as its payment ({money})."]
    return with_whole_names(scene)


def by_country(solution: Solution, of: Any, what: str) -> Picture:
    """A percentage on a map or, where few of the regions are countries, as bars."""
    from .diagrams.diagram import scene_of

    values, names = solution[of].round(9), Names.of(solution)
    high, low = (
        names.sentence(f"in {x} ({number(values[x])}%)") for x in (values.idxmax(), values.idxmin())
    )
    title, scale = f"{what}: highest {high}, lowest {low}", f"{what} (%)"
    if values.max() == values.min():
        title = f"{what}: {number(values.max())}% everywhere"
    if len(names.places.keys() & set(values.index)) <= _MOST_BARS:
        largest = values[values.abs().nlargest(_MOST_BARS).index].sort_values(ascending=False)
        scale += f", the {_MOST_BARS} largest in size" * (len(values) > _MOST_BARS)
        return Picture(
            grouped_bars(title, scale, {names.label(k): [v] for k, v in largest.items()})
        )
    scene = scene_of(solution, "map", of=of)
    for key, shape in scene.shapes.items():
        if shape.label:
            scene.shapes[key] = replace(shape, label=names.label(shape.label.rpartition(" ")[0]))
    scene.title, scene.scale, scene.notes = title, scale, list(map(names.label, scene.notes))
    return Picture(draw(scene))


def any_economy(solution: Solution) -> list[Picture | str]:
    """The first diagram that the model fits. If it fits neither, its conditions by name."""
    from .diagrams.diagram import scene_of

    for kind in ("flows", "map"):
        try:
            return [with_whole_names(scene_of(solution, kind))]
        except InputError:
            continue
    conditions = listed(f"“{title}”" for title in solution.model.equations)
    return [
        f"Its unknowns adjust until these conditions hold: {conditions}. The section “The model” "
        "has their equations."
    ]


def with_whole_names(scene: Scene) -> Picture:
    for key, shape in scene.shapes.items():
        if key.endswith(": total") and "…" in shape.label:
            whole = key.rsplit(" ", 2)[0] + shape.label.rpartition("…")[2]
            scene.shapes[key] = replace(shape, label=textwrap.fill(whole, 36))
    return Picture(draw(scene))
