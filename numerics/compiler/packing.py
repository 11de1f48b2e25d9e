"""A small program, run in as few calls of numpy as its longest chain allows.

On tiny arrays a call costs far more than its arithmetic. So all values lie in one vector, and
operations of one kind that do not wait for each other run as one call. Gathers and broadcasts cost
nothing, since they only change which places are read. Products, sums and differences are all of one
kind, a sum of products, into which those that nothing else reads are merged.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .evaluation import Evaluation, Program
from .kernels import KERNELS, Kernel, scattering, weigh_carefully
from .tape import Node, Tape

# Beyond this many numbers for each operation, moving them costs more than the calls saved.
_LONGEST_MEAN = 200
_VIEWS = ("align", "gather", "layout")
_PRODUCTS = ("multiply", "weigh")
_SUMS = ("add", "subtract", "sum", *_PRODUCTS)
# The kernel, the places of its operands, the sum that each result joins, and the places to fill.
_Call = tuple[Kernel, np.ndarray, np.ndarray | None, np.ndarray | None, slice]


def is_worth_packing(program: Program) -> bool:
    return 0 < program.numbers <= _LONGEST_MEAN * len(program.fast)


class Packed:
    """The vector holds the `inputs`, the program's constants, and then what each call gives."""

    def __init__(self, tape: Tape, program: Program, inputs: Sequence[Node]) -> None:
        self._tape, self._size, self._needs_care = tape, 0, False
        self._places: dict[Node, np.ndarray] = {}
        self._one, self._minus_one = tape.one, tape.number(-1)
        given = (_source(tape.nodes[each]) for each in sorted(program.given))
        constants = dict.fromkeys([self._one, self._minus_one, *given])
        self._constants = [each for each in constants if each not in inputs]
        self._inputs, self._given = self._place(inputs), self._place(self._constants)
        steps = [tape.nodes[out] for _, out, _, _ in program.fast]
        self._merged = _merged(steps, {tape.nodes[each] for each in program.targets})
        own = [each for each in steps if each.op not in _VIEWS and each not in self._merged]
        self._fast = list(map(self._call, _grouped({each: self._needs(each) for each in own})))
        self._careful = [
            (weigh_carefully if kernel is np.multiply else kernel, *rest)
            for kernel, *rest in self._fast
        ]
        targets = [self._read(tape.nodes[each]) for each in program.targets]
        self._targets = np.concatenate(targets, axis=None)
        del self._places, self._merged

    def loaded(self, prepared: Evaluation) -> np.ndarray:
        """The vector with its constants in place."""
        vector = np.empty(self._size)
        constants = [prepared.registers[each.id] for each in self._constants[2:]]
        vector[self._given] = np.concatenate([[1, -1], *constants], axis=None)
        return vector

    def flat(self, loaded: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """As `Evaluation.flat`, but the caller silences numpy's warnings."""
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
        add = np.bincount  # On short sums it is quicker than add.reduceat.
        for kernel, first, second, sums, out in calls:
            if second is None:
                values[out] = kernel(values[first])
            elif sums is None:
                values[out] = kernel(values[first], values[second])
            else:
                values[out] = add(sums, kernel(values[first], values[second]))
        return values[self._targets]

    def _call(self, group: list[Node]) -> _Call:
        if group[0].op in _SUMS:
            rows = [each.reshape(2, -1, each.shape[-1]) for each in map(self._terms, group)]
            lengths = np.repeat([each.shape[2] for each in rows], [each.shape[1] for each in rows])
            first, second = np.hstack([each.reshape(2, -1) for each in rows])
            sums = np.repeat(np.arange(len(lengths)), lengths) if lengths.max() > 1 else None
            return np.multiply, first, second, sums, self._place(group)
        if group[0].op == "scatter":
            first = np.concatenate([self._read(each.args[0]) for each in group], axis=None)
            starts = np.cumsum([0, *map(self._tape.size, group)])
            own = (self._tape.targets(x) + n for x, n in zip(group, starts, strict=False))
            added = scattering(np.concatenate(list(own), axis=None), (int(starts[-1]),))[0]
            return added, first, None, None, self._place(group)
        first, *second = np.hstack([self._operands(x).reshape(len(x.args), -1) for x in group])
        return KERNELS[group[0].op], first, second[0] if second else None, None, self._place(group)

    def _operands(self, node: Node) -> np.ndarray:
        places = np.empty((len(node.operands), *self._tape.shape(node.axes)), dtype=np.intp)
        for row, operand in enumerate(node.operands):
            places[row] = self._read(operand)
        return places

    def _terms(self, node: Node) -> np.ndarray:
        """The places of each element's pairs of factors: the pair first, and the terms last."""
        if node.op in _PRODUCTS:
            return self._operands(node)[..., None]
        shape, parts = self._tape.shape(node.args[0].axes if node.op == "sum" else node.axes), []
        for place, operand in enumerate(node.operands):
            if operand in self._merged:
                parts.append(self._terms(operand))
                continue
            parts.append(np.empty((2, *shape, 1), dtype=np.intp))
            sign = self._minus_one if node.op == "subtract" and place else self._one
            parts[-1][0, ..., 0], parts[-1][1] = self._read(operand), self._read(sign)
        terms = np.concatenate(parts, axis=-1)
        if node.op != "sum":
            return terms
        order = [1 + node.args[0].axes.index(axis) for axis in (*node.axes, *node.detail)]
        return terms.transpose(0, *order, -1).reshape(2, *self._tape.shape(node.axes), -1)

    def _needs(self, node: Node) -> list[Node]:
        parts = (self._needs(x) if x in self._merged else [_source(x)] for x in node.operands)
        return [each for part in parts for each in part]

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


def _merged(steps: list[Node], targets: set[Node]) -> set[Node]:
    """The sums and products that only one sum reads, and reads whole."""
    uses, live = Counter(each for node in steps for each in node.operands), set(steps) - targets
    return {
        each
        for node in steps
        if node.op in ("add", "subtract", "sum")
        for each in node.operands[: 1 if node.op == "subtract" else 2]
        if each in live and each.op in _SUMS and uses[each] == 1
        if node.op == "sum" or each.axes == node.axes
    }


def _kind(node: Node) -> str:
    return "sum" if node.op in _SUMS else node.op


def _grouped(needs: dict[Node, list[Node]]) -> Iterator[list[Node]]:
    """Each time, all that are ready of the kind that the longest chain is waiting for."""
    nodes, waits, users = list(needs), dict.fromkeys(needs, 0), defaultdict(list)
    for node in nodes:
        for needed in filter(waits.__contains__, needs[node]):
            waits[node] += 1
            users[needed].append(node)
    chain: dict[Node, int] = {}
    for node in reversed(nodes):
        chain[node] = 1 + max((chain[each] for each in users[node]), default=0)
    ready = [each for each in nodes if not waits[each]]
    while ready:
        kind = _kind(max(ready, key=chain.__getitem__))
        group = [each for each in ready if _kind(each) == kind]
        ready = [each for each in ready if _kind(each) != kind]
        for user in (user for node in group for user in users[node]):
            waits[user] -= 1
            ready += [user] * (not waits[user])
        yield group
