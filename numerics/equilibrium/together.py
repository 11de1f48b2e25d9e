"""Solving one model at many settings: in stacks where that pays, and otherwise one by one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ...common.errors import InputError, NoEquilibrium
from ..language.settings import Settings
from .holds import is_hold
from .members import Member
from .model import Solution, Solvable
from .stack import FEWEST_MEMBERS, MOST_MEMBERS, Stack, room_for, shared_inverse

# An equilibrium, or why there is none.
Outcome: TypeAlias = Solution | InputError | NoEquilibrium

_MOST_ANCHORS = 3


def changed_together(
    solution: Solution, changes: Sequence[Settings], tolerance: float = 1e-10
) -> list[Outcome]:
    """As `solution.changed` for each of the changes."""
    return solved_together(solution.solvable, solution.settings, changes, solution, tolerance)


def nudged_together(
    solution: Solution, changes: Sequence[Settings], tolerance: float
) -> list[Solution | None]:
    """As `solution.nudged`, for settings that it was given: None for what a stack cannot solve."""
    group = _Group(solution.solvable, solution.settings, changes, tolerance)
    if columns := group.columns():
        group.stack(solution, columns)
    found = map(group.found.get, range(len(changes)))
    return [each if isinstance(each, Solution) else None for each in found]


def around(
    middle: Solution, changes: Sequence[Settings], tolerance: float = 1e-10
) -> list[Outcome]:
    """As `changed_together`, for settings that it was given, with no other solve to anchor them."""
    group = _Group(middle.solvable, middle.settings, changes, tolerance)
    if columns := group.columns():
        group.stack(middle, columns)
    return group.completed(None)


def solutions(outcomes: Sequence[Outcome]) -> list[Solution]:
    """Where every one must solve."""
    for each in outcomes:
        if not isinstance(each, Solution):
            raise each
    return list(outcomes)  # type: ignore[arg-type]


def solved_together(
    model: Solvable,
    settings: Settings,
    changes: Sequence[Settings],
    start: Solution | None = None,
    tolerance: float = 1e-10,
) -> list[Outcome]:
    """The outcome of each change to the settings. One that fails harms no other."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place, change in enumerate(changes):
        groups[(*change, *map(_kind, change.values()))].append(place)
    found: dict[int, Outcome] = {}
    for places in groups.values():
        for part in np.array_split(places, -(-len(places) // MOST_MEMBERS)):
            group = _Group(model, settings, [changes[place] for place in part], tolerance)
            found.update(zip(part.tolist(), group.solved(start), strict=True))
    return [found[place] for place in range(len(changes))]


def one_by_one(
    model: Solvable,
    settings: Settings,
    changes: Sequence[Settings],
    start: Solution | None = None,
    tolerance: float = 1e-10,
) -> Iterator[Outcome]:
    """Each search starts from the last solution."""
    for change in changes:
        try:
            start = model.solve(model.layered(settings, change), start=start, tolerance=tolerance)
        except (InputError, NoEquilibrium) as error:
            yield error.with_traceback(None)
        else:
            yield start


def _kind(value: Any) -> Hashable:
    """Changes share a stack if they differ only in numbers. Numbers are known by their shape."""
    if isinstance(value, float | int | np.number):
        return ()
    if type(value) is np.ndarray and value.dtype.kind in "fiu":
        return value.shape
    return value if isinstance(value, str | None) else id(value)


class _Group:
    """Changes with the same keys and the same words."""

    def __init__(
        self, model: Solvable, settings: Settings, changes: Sequence[Settings], tolerance: float
    ) -> None:
        self.model, self.settings, self.changes = model, settings, changes
        self.tolerance = tolerance
        self.found: dict[int, Outcome] = {}

    def solved(self, start: Solution | None) -> list[Outcome]:
        if columns := self.columns():
            for place in _most_central(columns)[:_MOST_ANCHORS]:
                if isinstance(anchor := self._alone([place], start)[0], Solution):
                    self.stack(anchor, columns)
                    start = anchor
                    break
        return self.completed(start)

    def completed(self, start: Solution | None) -> list[Outcome]:
        """Solve those that no stack has."""
        left = [place for place in range(len(self.changes)) if place not in self.found]
        if sum(isinstance(each, Member) for each in self.found.values()) > len(left):
            # The few that a stack leaves are far from the rest, and are found sooner afresh.
            for place in left:
                self._alone([place], None)
        else:
            self._alone(left, start)
        return [self.found[place] for place in range(len(self.changes))]

    def _alone(self, places: list[int], start: Solution | None) -> list[Outcome]:
        changes = [self.changes[place] for place in places]
        found = list(one_by_one(self.model, self.settings, changes, start, self.tolerance))
        self.found.update(zip(places, found, strict=True))
        return found

    def columns(self) -> dict[str, np.ndarray]:
        """Each setting's numbers. It is empty unless a stack can hold them all."""
        first = self.changes[0] if self.changes else {}
        keys = [key for key, value in first.items() if isinstance(_kind(value), tuple)]
        # A table or a word for part of a family that also varies would have to be laid over it.
        families = {str(key).partition(".")[0] for key in first.keys() - set(keys)}
        if len(self.changes) < FEWEST_MEMBERS or any(
            not isinstance(key, str) or key.partition(".")[0] in families for key in keys
        ):
            return {}
        return {key: np.array([each[key] for each in self.changes], dtype=float) for key in keys}

    def stack(self, anchor: Solution, columns: dict[str, np.ndarray]) -> None:
        if anchor.instance.holds or any(map(is_hold, columns)) or not anchor.model.is_stackable:
            return
        room = room_for(anchor.instance.system)
        inverse = shared_inverse(anchor) if room >= FEWEST_MEMBERS else None
        if inverse is None or any(key in self.model.switches for key in columns):
            return
        finite = [np.isfinite(each).reshape(len(each), -1).all(axis=1) for each in columns.values()]
        usable = np.flatnonzero(np.all(finite, axis=0))
        for places in np.array_split(usable, -(-len(usable) // room)):
            part = {key: each[places] for key, each in columns.items()}
            stack = Stack(anchor, inverse, part, self.tolerance)
            for member in np.flatnonzero(stack.holds).tolist():
                place = int(places[member])
                asked = partial(self.model.layered, self.settings, self.changes[place])
                self.found[place] = Member(stack, member, anchor, asked)


def _most_central(columns: dict[str, np.ndarray]) -> list[int]:
    """The members, by how near they are to the middle of them all."""
    table = np.hstack([each.reshape(len(each), -1) for each in columns.values()])
    with np.errstate(all="ignore"):
        numbers = np.nan_to_num(table, posinf=0, neginf=0)
        offsets = np.abs(table - np.median(numbers, axis=0))
        distances = ((offsets / (np.ptp(numbers, axis=0) + 1e-300)) ** 2).sum(axis=1)
    return np.argsort(distances, kind="stable").tolist()
