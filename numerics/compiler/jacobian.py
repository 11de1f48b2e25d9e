"""The Jacobian of a tape, as a product of sparse factors.

Between one sum or change of indices and the next, every operation is elementwise, so the
chain rule there needs only whole-array products. The arrays at those boundaries are kept as
blocks of extra columns. That leaves one sparse matrix for each level of blocks, with a few
entries for each flow in the data however dense the Jacobian itself is.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .derivatives import chain
from .evaluation import Program
from .levels import Levels
from .linearisation import Linearisation
from .tape import Axes, Node, Tape

_BOUNDARIES = ("input", "sum", "scatter", "gather")


class _Entries(NamedTuple):
    """∂block/∂source over `axes`. `positions` finds the source's elements on `source_axes`."""

    coefficient: Node
    axes: Axes
    source: Node
    positions: np.ndarray
    source_axes: Axes


class Pattern:
    """Where the factors have entries, and the program that computes them. Built once."""

    def __init__(self, tape: Tape, outputs: Sequence[Node], inputs: Sequence[Node]) -> None:
        self._tape = tape
        self._live = sum(node.sources for node in inputs)
        self._partials: dict[Node, dict[Node, Node]] = {}
        self._blocks: dict[Node, list[_Entries]] = {}
        self._depth = dict.fromkeys(inputs, 0)
        last = [(node, self._entries(node, node.axes)) for node in outputs]
        depths = range(1, max(self._depth.values()) + 1)
        levels = [
            [each for each in self._blocks.items() if self._depth[each[0]] == d] for d in depths
        ]

        self._offsets: dict[Node, int] = {}
        self.width = 0
        for node in [*inputs, *(block for level in levels for block, _ in level)]:
            self._offsets[node] = self.width
            self.width += tape.size(node)
        self.inputs = sum(map(tape.size, inputs))

        laid_out = [self._lay_out(level, are_blocks=level is not last) for level in [*levels, last]]
        self.levels = Levels([factor for factor, _ in laid_out], self.inputs, self.width)
        starts = (part.start for part in self.levels.parts)
        self._order = np.concatenate([x + n for (_, x), n in zip(laid_out, starts, strict=True)])
        coefficients = [x.coefficient for level in [*levels, last] for _, own in level for x in own]
        self.program = Program(tape, [*coefficients, tape.zero], self._live)
        del self._partials, self._blocks

    def at(self, values: np.ndarray) -> Linearisation:
        """The factors, from what `program` gives at some point."""
        return Linearisation(self.levels, self.entries(values))

    def entries(self, values: np.ndarray) -> np.ndarray:
        """The factors' numbers, end to end and each in its own order."""
        # An infinite slope, as of a square root at 0, is no guide to a step.
        values[~np.isfinite(values)] = 0
        return values[self._order]

    def _leaves(self, node: Node) -> dict[Node, Node]:
        """The derivative of a node by each boundary that it reaches elementwise."""
        tape = self._tape
        if not node.sources & self._live:
            return {}
        if node.op in _BOUNDARIES:
            return {node: tape.one}
        if node not in self._partials:
            found: dict[Node, Node] = {}
            for place, arg in enumerate(node.args):
                if arg.sources & self._live:
                    inner = self._leaves(arg) if arg.axes == node.axes else {arg: tape.one}
                    for leaf, slope in inner.items():
                        term = chain(tape, node, place, slope)
                        found[leaf] = tape.apply("add", found.get(leaf, tape.zero), term)
            self._partials[node] = {k: v for k, v in found.items() if v is not tape.zero}
        return self._partials[node]

    def _entries(self, body: Node, kept: Axes) -> list[_Entries]:
        tape, entries = self._tape, []
        for leaf, slope in self._leaves(body).items():
            axes = tuple(sorted({*kept, *leaf.axes}))
            slope = tape.spread(tape.sum(slope, set(body.axes) - set(axes)), axes)
            source, positions = leaf, np.arange(tape.size(leaf)).reshape(tape.shape(leaf.axes))
            while source.op == "gather":
                source, positions = source.args[0], tape.positions(source).take(positions)
            self._add_block(source)
            entries.append(_Entries(slope, axes, source, positions, leaf.axes))
        return entries

    def _add_block(self, block: Node) -> None:
        if block not in self._depth:
            body = block.args[0] if block.op in ("sum", "scatter") else block
            entries = self._entries(body, body.axes if block.op == "scatter" else block.axes)
            self._blocks[block] = entries
            self._depth[block] = 1 + max((self._depth[e.source] for e in entries), default=0)

    def _lay_out(
        self, level: list[tuple[Node, list[_Entries]]], *, are_blocks: bool
    ) -> tuple[sparse.csr_array, np.ndarray]:
        """An empty factor, and the order in which it takes its level's coefficients."""
        tape = self._tape
        rows, columns, height = [np.empty(0, np.int32)], [np.empty(0, np.int32)], 0
        for block, entries in level:
            own, axes = np.arange(height, height + tape.size(block)), block.axes
            height += len(own)
            if are_blocks and block.op == "scatter":
                own, axes = own[tape.targets(block)], block.args[0].axes
            for each in entries:
                rows.append(self._over(own, axes, each.axes))
                places = self._offsets[each.source] + each.positions
                columns.append(self._over(places, each.source_axes, each.axes))
        row = np.concatenate(rows)
        order = np.argsort(row, kind="stable")
        starts = np.concatenate([[0], np.bincount(row, minlength=height).cumsum()], dtype=np.int32)
        entries_of = (np.zeros(len(row)), np.concatenate(columns)[order], starts)
        return sparse.csr_array(entries_of, shape=(height, self.width)), order

    def _over(self, values: np.ndarray, axes: Axes, wider: Axes) -> np.ndarray:
        shape = self._tape.shape(wider)
        slots = [size if axis in axes else 1 for axis, size in zip(wider, shape, strict=True)]
        return np.broadcast_to(np.reshape(values, slots).astype(np.int32), shape).ravel()
