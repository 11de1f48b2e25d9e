"""Holds that leave money in nobody's budget, and what to do about them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...common.errors import NoEquilibrium
from ..language.blocks.held import question
from ..language.blocks.ledger import Ledger
from ..solver.problem import Point
from .failures import condition
from .instance import Instance

_MOST_SHOWN = 3
_LOOSEN = "Loosen it, and check that any inputs which it sets free have another use."
_REMEDY = (
    "The model does not say whose income that is. Unsold goods must not count as income: in their "
    "owner's budget, write the quantity that is bought in place of the quantity that is owned. A "
    "profit or a loss must be somebody's: add output * (price - cost) to an income. Neither "
    "changes a solve with no hold."
)


class _Reached(NamedTuple):
    """An element that is at its hold. `gap` is that of its condition, relative to its size.

    It `is_counted` if blocks have put that gap into their budgets.
    """

    kind: str
    name: str
    labels: tuple[str, ...]
    level: float
    row: int
    gap: float
    is_counted: bool

    def __str__(self) -> str:
        return f'"{self.kind}:{".".join([self.name, *self.labels])}" at {self.level:g}'


def leak(instance: Instance, point: Point) -> NoEquilibrium | None:
    """Where Walras' law fails at a point that meets every other condition."""
    reached = sorted(_each_reached(instance, point), key=_rank)
    binding = [each for each in reached if abs(each.gap) > 1e-9 and not each.is_counted]
    if not binding:
        return None
    lines = ["Walras' law fails, since a hold opens a gap that no budget accounts for."]
    for each in binding[:_MOST_SHOWN]:
        lines.append(f"  With {each}, {condition(instance, point, each.row)}.")
        lines.append(f"  What leaks is {_amount(instance, point, each)}.")
    return NoEquilibrium("\n".join([*lines, _question(instance, binding[0]) or _REMEDY]))


def with_its_hold(error: NoEquilibrium, instance: Instance, point: Point) -> NoEquilibrium:
    """Where nothing converged, a hold that was reached is a likely cause."""
    reached = sorted(_each_reached(instance, point), key=_rank)
    if not reached:
        return error
    asked = "" if reached[0].is_counted else _question(instance, reached[0])
    return NoEquilibrium(f"{error}\nThe cause may be {reached[0]}. {asked or _LOOSEN}")


def _amount(instance: Instance, point: Point, hold: _Reached) -> str:
    """A budget has its own variable on one side, and is in money already."""
    system, gap = instance.system, abs(point.state.gaps[hold.row])
    sides = system.sides[system.rows.family(hold.row)]
    if any(getattr(side, "family", "") == hold.name for side in sides):
        return f"{gap:.4g}, that gap itself"
    return f"{gap * abs(hold.level):.4g}, that gap times the level held"


def _question(instance: Instance, hold: _Reached) -> str:
    model = instance.system.model
    if not (isinstance(model, Ledger) and model.consumers and hold.name in model.markets):
        return ""
    is_floor = hold.gap > 0 if hold.kind == "fix" else hold.kind == "lower"
    return question(model, hold.name, is_floor, hold.level)


def _rank(hold: _Reached) -> tuple[bool, float]:
    return hold.is_counted, -abs(hold.gap)


def _each_reached(instance: Instance, point: Point) -> Iterator[_Reached]:
    if not (holds := instance.holds):
        return
    system, levels = instance.system, point.state.levels
    rows = np.flatnonzero(instance.row_exists & (system.closure.partner >= 0))
    rows = rows[rows != system.closure.dropped]
    columns, gaps = system.closure.partner[rows], point.state.gaps / instance.row_sizes
    is_open, is_counted = instance.present[: len(levels)] != 0, _counted(instance, point)
    for kind in ("fix", "lower", "upper"):
        is_there = is_open & np.isclose(levels, getattr(holds, kind), rtol=1e-9, atol=0)
        is_open &= ~is_there
        for row, column in zip(rows[is_there[columns]], columns[is_there[columns]], strict=True):
            gap = float(np.nan_to_num(gaps[row]))
            name, labels = system.columns.element(column)
            yield _Reached(kind, name, labels, levels[column], row, gap, is_counted[column])


def _counted(instance: Instance, point: Point) -> np.ndarray:
    system, model = instance.system, instance.system.model
    found = np.zeros(system.columns.size, dtype=bool)
    if isinstance(model, Ledger):
        owned = (name for name, each in model.industries.items() if each.owners)
        for name in system.columns.slices.keys() & {*model.rents, *owned}:
            found[system.columns.slices[name]] = True
        for name, share in model.unsold.items():
            node = system.tape.laid_out(system.lowering.node(share), share.domain)
            unsold = point.state.evaluation.value(node, system.program)
            system.columns.part(found, name)[...] = unsold > 0
    return found
