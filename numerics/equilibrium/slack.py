"""By how much each condition holds with room to spare."""

from __future__ import annotations

from itertools import compress, product
from typing import Any

import numpy as np

from ...common.errors import InputError, unknown_name
from ..language.settings import select, unselected
from ..solver.problem import Point
from .instance import Instance
from .readings import labelled


def slack_of(instance: Instance, point: Point, key: str) -> Any:
    """A number, or a Series of the elements that the model has."""
    equations, rows = instance.system.model.equations, instance.system.rows
    if not isinstance(key, str):
        raise InputError(f"An equation is named by text. Choose from: {', '.join(equations)}.")
    # A name may hold dots of its own, so the longest match wins.
    name = max((x for x in equations if f"{key}.".startswith(f"{x}.")), key=len, default=None)
    if name is None:
        family = key.partition(".")[0]
        for title in (
            x for x, y in equations.items() if getattr(y.complements, "family", 0) == family
        ):
            raise InputError(
                f"'{family}' is a variable. Read the slack of its equation, '{title}'."
            )
        raise unknown_name("equation", key, equations)
    own = equations[name].indices
    selection = select(name.replace(".", " ") + key[len(name) :], own)
    order = [rows.indices[name].index(index) for index in own]
    gaps, exists = (rows.part(x, name).transpose(order)[selection] for x in _gaps(instance, point))
    if not np.isfinite(gaps).all(where=exists):
        raise InputError(f"'{key}' has no finite slack here: it divides by zero or takes its log.")
    if indices := unselected(own, selection):
        return labelled(gaps, indices, key)[exists.ravel()]
    if not exists:
        raise InputError(f"'{key}' is left out of the model by a where=, so it has no slack.")
    return float(gaps)


def every_slack(instance: Instance, point: Point) -> dict[str, float]:
    """Under names such as "Market.food". One with no finite value is left out."""
    rows, found = instance.system.rows, dict[str, float]()
    for name, equation in instance.system.model.equations.items():
        order = [rows.indices[name].index(index) for index in equation.indices]
        gaps, exists = (rows.part(x, name).transpose(order).ravel() for x in _gaps(instance, point))
        labels = product(*(index.labels for index in equation.indices))
        pairs = compress(zip(labels, gaps.tolist(), strict=True), exists & np.isfinite(gaps))
        found |= {".".join([name, *each]): gap for each, gap in pairs}
    return found


def _gaps(instance: Instance, point: Point) -> tuple[np.ndarray, np.ndarray]:
    """Each row's gap, which is exactly 0 if it binds, and whether the model has that row."""
    gaps, closure = point.state.gaps.copy(), instance.system.closure
    gaps[instance.rows[(point.x != instance.lower) & (point.x != instance.upper)]] = 0
    gaps[np.abs(gaps) <= 1e-10 * instance.row_sizes] = 0
    if closure.dropped is not None:
        gaps[closure.dropped] = 0
    exists = instance.row_exists & ((closure.partner < 0) | instance.present[closure.partner])
    return gaps, exists
