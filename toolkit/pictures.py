"""The economy in a picture: who pays whom, a number for each country, or whatever fits."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError, NoEquilibrium
from ..numerics.data.national.matrix import Sam
from ..numerics.data.national.structure import UNKNOWN
from ..numerics.equilibrium.model import Solution
from .charts import grouped_bars
from .diagrams.drawing import draw
from .diagrams.flows import of_sam
from .diagrams.scene import Scene
from .naming import Names
from .questions.periods import has_paths
from .report import Picture
from .setting_words import meaning
from .wording import number

_MOST_BARS, _MOST_MARKETS = 16, 3
_A_PRICE = re.compile(r"price|wage|\brent|\btoll|\bfare", re.I)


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
    """The first diagram that the model fits or, if it fits none, its structure."""
    from .diagrams import structure
    from .diagrams.diagram import scene_of

    for kind, of in _worth_trying(solution):
        with suppress(InputError, NoEquilibrium):
            return [with_whole_names(scene_of(solution, kind, of=of))]
    return [
        "Its unknowns adjust together until all its conditions hold. The section “The model” has "
        "their equations.",
        Picture(structure.figure(solution)),
    ]


def _worth_trying(solution: Solution) -> Iterator[tuple[str, str | None]]:
    """Each diagram with its `of`. Zero profit can have a cap's form, so a price must be named."""
    from .diagrams.agents import Misfit, check_size
    from .diagrams.caps import caps

    yield from (("flows", None), ("map", None))
    if has_paths(solution):  # One year's market says little of them all.
        return
    model = solution.model
    markets = list(model.accounts.wedges if model.accounts else ())
    with suppress(Misfit):
        check_size(solution)
        names = (each.price_name for each in caps(model))
        markets += [x for x in names if _A_PRICE.search(f"{x} {meaning(solution, x)}")]
    yield from (("market", each) for each in markets[:_MOST_MARKETS])
    yield from (("edgeworth", None), ("ppf", None))


def with_whole_names(scene: Scene) -> Picture:
    for key, shape in scene.shapes.items():
        if key.endswith(": total") and "…" in shape.label:
            whole = key.rsplit(" ", 2)[0] + shape.label.rpartition("…")[2]
            scene.shapes[key] = replace(shape, label=textwrap.fill(whole, 36))
    return Picture(draw(scene))
