"""One worker's share of a sweep, and the table in which results are gathered."""

from __future__ import annotations

import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...common.errors import InputError, NoEquilibrium
from ..equilibrium.members import Member
from ..equilibrium.model import Solution, Solvable
from ..equilibrium.readings import Key
from ..equilibrium.stack import Stack
from ..equilibrium.together import Outcome, one_by_one, solved_together
from ..language.layers import narrower
from ..language.settings import Settings
from .checkpoint import Rows
from .outputs import numbers, with_labels

ERROR = "point error"


class Gathered:
    """Results as a column of numbers each, with NaN where a point has none."""

    def __init__(self, size: int) -> None:
        self.size, self.errors = size, dict[int, str]()
        self._columns: dict[str, np.ndarray] = {}
        # The first point that has each result, so that the order of arrival does not count.
        self._first: dict[str, tuple[int, int]] = {}

    def put(self, places: Any, names: Sequence[str], values: Iterable[Any]) -> None:
        first = int(np.min(places))
        for rank, (name, value) in enumerate(zip(names, values, strict=True)):
            self._column(name, (first, rank))[places] = value

    def put_rows(self, start: int, rows: Rows) -> None:
        alike = defaultdict(list)
        for place, row in enumerate(rows, start):
            if row.get(ERROR):
                self.errors[place] = row[ERROR]
            alike[tuple(name for name in row if name != ERROR)].append(place)
        for names, places in alike.items():
            self.put(places, names, ([rows[n - start][name] for n in places] for name in names))

    def include(self, start: int, part: Gathered) -> None:
        self.errors |= {start + place: error for place, error in part.errors.items()}
        for name, (first, rank) in part._first.items():
            column = self._column(name, (start + first, rank))
            column[start : start + part.size] = part._columns[name]

    def rows(self, start: int, stop: int) -> Rows:
        listed = {name: self._columns[name][start:stop].tolist() for name in self._names()}
        return [
            {name: each[n] for name, each in listed.items() if each[n] == each[n]}
            | {ERROR: self.errors.get(place, "")}
            for n, place in enumerate(range(start, min(stop, self.size)))
        ]

    def columns(self) -> dict[str, Any]:
        """For a DataFrame. A missing number is pandas' NA."""
        found = ((name, self._columns[name]) for name in self._names())
        return {name: pd.arrays.FloatingArray(each, np.isnan(each)) for name, each in found}

    def _names(self) -> list[str]:
        return sorted(self._first, key=self._first.__getitem__)

    def _column(self, name: str, order: tuple[int, int]) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = np.full(self.size, np.nan)
        self._first[name] = min(self._first.get(name, order), order)
        return self._columns[name]


class Job:
    """What all of a sweep's points share. A worker compiles its model once."""

    def __init__(self, model: Solvable, base: Settings, outputs: Mapping[str, Key]) -> None:
        self.model, self.base, self.outputs, self._token = model, base, outputs, uuid.uuid4()

    def __hash__(self) -> int:
        return hash(self._token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Job) and other._token == self._token

    def changes(self, points: pd.DataFrame) -> list[Settings]:
        held = narrower(self.base, list(points))
        return [point | held for point in points.to_dict("records")]

    def gathered(self, outcomes: Sequence[Outcome]) -> Gathered:
        found, stacks = Gathered(len(outcomes)), defaultdict(list)
        for place, each in enumerate(outcomes):
            stacks[each.stack if isinstance(each, Member) else None].append(place)
        for stack, places in stacks.items():
            left = self._read_stack(stack, places, outcomes, found) if stack else places
            for place in left:
                found.put_rows(place, [self._row(outcomes[place])])
        return found

    def _read_stack(
        self, stack: Stack, places: list[int], outcomes: Sequence[Any], found: Gathered
    ) -> list[int]:
        """All its members at once. Returns those that must be read one by one."""
        names, blocks = list[str](), [np.empty((len(stack.holds), 0))]
        for name, key in self.outputs.items():
            try:
                values, indices = stack.read(key)
            except InputError:
                return places
            names += (with_labels(name, each) for each in product(*(i.labels for i in indices)))
            blocks.append(values.reshape(len(values), -1))
        table = np.hstack(blocks)[[outcomes[place].place for place in places]]
        is_whole = np.isfinite(table).all(axis=1) & (len(set(names)) == len(names))
        if is_whole.any():
            found.put(np.array(places)[is_whole], names, table[is_whole].T)
        return np.array(places)[~is_whole].tolist()

    def _row(self, outcome: Outcome) -> dict[str, Any]:
        try:
            if isinstance(outcome, Solution):
                return numbers(outcome, self.outputs)
        except (InputError, NoEquilibrium) as error:
            outcome = error
        return {ERROR: str(outcome)}


@lru_cache(maxsize=1)
def _compiled(job: Job) -> Job:
    return job


def solve_points(job: Job, points: pd.DataFrame) -> Gathered:
    """It starts cold, so that no result depends on who solved which points."""
    job = _compiled(job)
    return job.gathered(solved_together(job.model, job.base, job.changes(points)))


def solve_in_turn(job: Job, points: pd.DataFrame) -> Gathered:
    """As checkpoints of format 1 were solved. Where there are several equilibria, that matters."""
    job = _compiled(job)
    return job.gathered(list(one_by_one(job.model, job.base, job.changes(points))))
