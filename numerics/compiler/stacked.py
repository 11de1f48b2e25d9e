"""Running a tape at many points at once.

Every array has one more axis, at its end, with a place for each *member* of the stack. What all
members share has just one place there.
"""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from scipy import sparse

from .evaluation import Evaluation, Program, Steps
from .jacobian import Pattern
from .tape import Tape


class StackedEvaluation(Evaluation):
    """Its vectors have a column for each of `count` members."""

    def __init__(self, tape: Tape, registers: list[Any] | None = None, count: int = 1) -> None:
        super().__init__(tape, registers)
        self.count = count

    def part(self, members: np.ndarray, needed: frozenset[int]) -> StackedEvaluation:
        """For some of the members. Of what differs among them, it keeps the `needed` registers."""
        registers = [
            each if each is None or each.shape[-1] == 1 else None for each in self.registers
        ]
        for place in needed:
            if registers[place] is None and self.registers[place] is not None:
                registers[place] = self.registers[place].take(members, -1)
        return StackedEvaluation(self.tape, registers, len(members))

    def _end_to_end(self, program: Program, arrays: list[Any]) -> np.ndarray:
        rows = [each.reshape(-1, each.shape[-1]) for each in arrays]
        joined, start = np.empty((sum(map(len, rows)), self.count)), 0
        for each in rows:
            joined[start : start + len(each)] = each
            start += len(each)
        return joined

    def _with(self, registers: list[Any]) -> Self:
        return type(self)(self.tape, registers, self.count)

    def _grow(self) -> None:
        added = self.tape.constants[len(self.registers) :]
        self.registers += [None if each is None else each[..., None] for each in added]

    def _run(self, steps: Steps) -> None:
        if steps.stacked is None:
            twins = self.tape.stacked_kernels
            steps.stacked = Steps((twins.get(out, k), out, a, b) for k, out, a, b in steps)
        super()._run(steps.stacked)


def jacobians(pattern: Pattern, point: StackedEvaluation, columns: np.ndarray) -> np.ndarray:
    """For each member, ∂outputs/∂inputs in these columns.

    Each level's factors become one block-diagonal matrix, so that no loop runs over the members.
    """
    count, size = point.count, len(columns)
    changes = np.zeros((count, pattern.width, size))
    changes[:, columns, np.arange(size)] = 1
    start, shifts = pattern.inputs, np.arange(count, dtype=np.int32)[:, None]
    levels, values = pattern.levels, pattern.entries(point.flat(pattern.program))
    for template, part in zip(levels.empty, levels.parts, strict=True):
        height, entries = template.shape[0], values[part]
        starts = np.append(template.indptr[:-1] + template.nnz * shifts, np.int32(entries.size))
        indices = (template.indices + pattern.width * shifts).ravel()
        shape = (count * height, count * pattern.width)
        factor = sparse.csr_array((entries.T.ravel(), indices, starts), shape)
        level = (factor @ changes.reshape(-1, size)).reshape(count, height, size)
        if template is not levels.empty[-1]:
            changes[:, start : start + height] = level
            start += height
    return level
