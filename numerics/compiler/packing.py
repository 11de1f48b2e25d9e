"""A small program, run in as few calls of numpy as its longest chain allows.

On tiny arrays a call costs far more than its arithmetic. So all values lie in one vector, and
operations of one kind that do not wait for each other run as one call. Gathers and broadcasts cost
nothing, since they only change which places are read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .evaluation import Evaluation, Program
from .kernels import KERNELS, Kernel, weigh_carefully
from .tape import Node, Tape

# Beyond this many numbers for each operation, moving them costs more than the calls saved.
_LONGEST_MEAN = 200
_VIEWS = ("align", "gather", "layout")
# The kernel, the places of its operands, and those that it fills.
_Call = tuple[Kernel, np.ndarray, np.ndarray | None, slice]


def is_worth_packing(program: Program) -> bool:
    return 0 < program.numbers <= _LONGEST_MEAN * len(program.fast)


class Packed:
    """The vector holds the `inputs`, the program's constants, and then what each call gives."""

    def __init__(self, tape: Tape, program: Program, inputs: Sequence[Node]) -> None:
        self._tape, self._size, self._needs_care = tape, 0, False
        self._places: dict[Node, np.ndarray] = {}
        given = dict.fromkeys(_source(tape.nodes[each]) for each in sorted(program.given))
        self._constants = [each for each in given if each not in inputs]
        self._inputs, self._given = self._place(inputs), self._place(self._constants)
        steps = (tape.nodes[out] for _, out, _, _ in program.fast)
        groups = list(_grouped([each for each in steps if each.op not in _VIEWS]))
        self._fast = list(map(self._call, groups))
        self._careful = [
            (weigh_carefully, *call[1:]) if group[0].op == "weigh" else call
            for group, call in zip(groups, self._fast, strict=True)
        ]
        targets = [self._read(tape.nodes[each]) for each in program.targets]
        self._targets = np.concatenate(targets, axis=None)
        del self._places

    def loaded(self, prepared: Evaluation) -> np.ndarray:
        """The vector with its constants in place."""
        vector = np.empty(self._size)
        constants = [prepared.registers[each.id] for each in self._constants]
        vector[self._given] = np.concatenate([*constants, []], axis=None)
        return vector

    def flat(self, loaded: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """As `Evaluation.flat`."""
        values = loaded.copy()
        values[self._inputs] = inputs
        if not self._needs_care:
            found = self._run(self._fast, values)
            if not np.count_nonzero(np.isnan(found)):
                return found
        found = self._run(self._careful, values)
        self._needs_care = self._needs_care or not np.isnan(found).any()
        return found

    def _run(self, calls: list[Any], values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            for kernel, first, second, out in calls:
                if second is None:
                    values[out] = kernel(values[first])
                else:
                    values[out] = kernel(values[first], values[second])
        return values[self._targets]

    def _call(self, group: list[Node]) -> _Call:
        if group[0].op == "sum":
            rows = list(map(self._terms, group))
            lengths = np.repeat([each.shape[1] for each in rows], list(map(len, rows)))
            starts = lengths.cumsum() - lengths
            terms = np.concatenate(rows, axis=None)
            return lambda each: np.add.reduceat(each, starts), terms, None, self._place(group)
        out = self._place(group)
        operands = np.empty((len(group[0].operands), out.stop - out.start), dtype=np.intp)
        for node in group:
            own = self._places[node] - out.start
            for row, operand in zip(operands, node.operands, strict=True):
                row[own] = self._read(operand)
        return KERNELS[group[0].op], operands[0], operands[1] if len(operands) > 1 else None, out

    def _terms(self, total: Node) -> np.ndarray:
        """A row of places for each element of a sum."""
        (body,) = total.args
        order = [body.axes.index(axis) for axis in (*total.axes, *total.detail)]
        return self._read(body).transpose(order).reshape(self._tape.size(total), -1)

    def _place(self, nodes: Sequence[Node]) -> slice:
        start = self._size
        for node in nodes:
            shape, first = self._tape.shape(node.axes), self._size
            self._size += self._tape.size(node)
            self._places[node] = np.arange(first, self._size).reshape(shape)
        return slice(start, self._size)

    def _read(self, node: Node) -> np.ndarray:
        if node not in self._places:
            assert node.kernel
            self._places[node] = np.asarray(node.kernel(self._read(node.args[0])))
        return self._places[node]


def _source(node: Node) -> Node:
    """What a view looks at."""
    return _source(node.args[0]) if node.op in _VIEWS else node


def _grouped(nodes: list[Node]) -> Iterator[list[Node]]:
    """Each time, all that are ready of the kind that the longest chain is waiting for."""
    waits, users = dict.fromkeys(nodes, 0), defaultdict(list)
    for node in nodes:
        for needed in filter(waits.__contains__, map(_source, node.args)):
            waits[node] += 1
            users[needed].append(node)
    chain: dict[Node, int] = {}
    for node in reversed(nodes):
        chain[node] = 1 + max((chain[each] for each in users[node]), default=0)
    ready = [each for each in nodes if not waits[each]]
    while ready:
        op = max(ready, key=chain.__getitem__).op
        group = [each for each in ready if each.op == op]
        ready = [each for each in ready if each.op != op]
        for user in (user for node in group for user in users[node]):
            waits[user] -= 1
            ready += [user] * (not waits[user])
        yield group
