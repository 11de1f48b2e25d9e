"""A graph of whole-array operations. Equal operations are stored once."""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..language.indicators import Same, within
from ..language.sets import (
    LARGEST_ARRAY,
    Index,
    Subscript,
    Tabulated,
    check_product,
    flat_positions,
    indices_in,
)
from .kernels import KERNELS, Kernel, scattering, summing, taking, transposing

_WORTH_FORGETTING = 10_000
_MOST_REMEMBERED = 64

Axes = tuple[int, ...]
# What to call, the register that it fills, and its operands' registers (-1 for no second one).
Step = tuple[Kernel, int, int, int]


@dataclass(frozen=True, eq=False)
class Segments:
    """For each element of `source`, the place in `target` that it is added to."""

    source: Index
    target: Index
    places: np.ndarray


class Node:
    """One array. Its axes are numbered indices, in ascending order except in an input.

    `sources` has a bit for each input that it depends on. `operands` are its `args`, reshaped
    where numpy could not broadcast them.
    """

    __slots__ = ("args", "axes", "detail", "id", "kernel", "op", "operands", "sources")

    def __init__(self, op: str, args: tuple[Node, ...], axes: Axes, detail: Any) -> None:
        self.op, self.args, self.axes, self.detail = op, args, axes, detail
        self.operands = args
        self.kernel: Kernel | None = None
        self.id = -1
        self.sources = 0
        for arg in args:
            self.sources |= arg.sources


class Tape:
    def __init__(self, indices: Iterable[Index] = ()) -> None:
        self.nodes: list[Node] = []
        self.constants: list[Any] = []
        self.indices: list[Index] = []
        # By node, the kernels that differ where every array has one more axis, at its end.
        self.stacked_kernels: dict[int, Kernel] = {}
        # The operations whose arrays a solution should not keep.
        self.large: list[int] = []
        self._dependants: dict[tuple[int, int], list[int]] = {}
        self._shapes: dict[Axes, tuple[int, ...]] = {}
        self._axis: dict[Index, int] = {}
        self._known: dict[Hashable, Node] = {}
        self._inputs = 0
        # Nodes are added lazily, and threads may share a model.
        self._lock = threading.RLock()
        for index in indices:
            self.axis(index)
        self.zero, self.one = self.number(0), self.number(1)

    def axis(self, index: Index) -> int:
        with self._lock:
            if index not in self._axis:
                self._axis[index] = len(self.indices)
                self.indices.append(index)
        return self._axis[index]

    def axes(self, subscripts: Iterable[Subscript]) -> Axes:
        return tuple(sorted(map(self.axis, indices_in(subscripts))))

    def named(self, axes: Axes) -> tuple[Index, ...]:
        return tuple(self.indices[axis] for axis in axes)

    def shape(self, axes: Axes) -> tuple[int, ...]:
        if axes not in self._shapes:
            self._shapes[axes] = tuple(self.indices[axis].size for axis in axes)
        return self._shapes[axes]

    def size(self, node: Node) -> int:
        return math.prod(self.shape(node.axes))

    def input(self, name: Hashable, indices: Sequence[Index]) -> Node:
        with self._lock:
            if ("input", name) not in self._known:
                node = Node("input", (), tuple(map(self.axis, indices)), name)
                node.sources = 1 << self._inputs
                self._inputs += 1
                self._add(("input", name), node)
        return self._known["input", name]

    def number(self, value: float) -> Node:
        key = ("number", repr(float(value) + 0.0))
        return self._known.get(key) or self._add(key, Node("number", (), (), np.float64(value)))

    def table(self, key: Hashable, axes: Axes, make: Callable[[], np.ndarray]) -> Node:
        """A constant array."""
        key = ("table", key, axes)
        self._check_size(axes)
        return self._known.get(key) or self._add(key, Node("table", (), axes, make()))

    def tabulated(self, symbol: Same | Tabulated) -> Node:
        """An indicator or a position."""
        axes = self.axes(symbol.subscripts)
        shape, indices = self.shape(axes), self.named(axes)
        return self.table(symbol, axes, lambda: symbol.values(indices) * np.ones(shape))

    def apply(self, op: str, *args: Node) -> Node:
        """An elementwise operation, broadcast over all its arguments' axes."""
        key = (op, *args)
        known = self._known.get(key) or self._simplified(op, *args)
        if known:
            return known
        node = Node(op, args, tuple(sorted({axis for arg in args for axis in arg.axes})), None)
        node.operands = tuple(self._aligned(arg, node.axes) for arg in args)
        return self._add(key, node, KERNELS[op])

    def sum(self, body: Node, over: Iterable[int]) -> Node:
        summed = set(over)
        repeats = math.prod(self.shape(tuple(summed - set(body.axes))))
        places = tuple(place for place, axis in enumerate(body.axes) if axis in summed)
        if places:
            kept = tuple(axis for axis in body.axes if axis not in summed)
            node = Node("sum", (body,), kept, tuple(body.axes[place] for place in places))
            body = self._add(("sum", body, places), node, *summing(self.shape(body.axes), places))
        return self.apply("multiply", body, self.number(repeats))

    def gather(self, source: Node, subscripts: tuple[Subscript, ...]) -> Node:
        """`source[subscripts]`: other indices or labels in the places of its axes.

        Where a subscript stands for no label, it gives some other element. `element` gives 0.
        """
        axes = self.axes(subscripts)
        declared = self.named(source.axes)
        if subscripts == declared and axes == source.axes:
            return source
        key = ("gather", source, subscripts)
        if key in self._known:
            return self._known[key]
        self._check_size(axes)
        node = Node("gather", (source,), axes, subscripts)
        renames_only = len(axes) == len(subscripts) and all(
            isinstance(new, Index) and new.labels == old.labels
            for new, old in zip(subscripts, declared, strict=True)
        )
        if renames_only:
            order = [subscripts.index(index) for index in self.named(axes)]
            return self._add(key, node, *transposing(order))
        return self._add(key, node, *taking(self.positions(node)))

    def element(self, source: Node, given: Mapping[Index, Subscript]) -> Node:
        """The node with these subscripts for its indices, and 0 where one stands for no label."""
        found = self.gather(source, tuple(given.get(i, i) for i in self.named(source.axes)))
        return self.apply("weigh", self.reach(given), found)

    def reach(self, given: Mapping[Index, Subscript]) -> Node:
        """1 where each subscript stands for a label of its index."""
        reached = self.one
        for index, subscript in given.items():
            if subscript is not index and isinstance(test := within(subscript, index), Tabulated):
                reached = self.apply("multiply", reached, self.tabulated(test))
        return reached

    def scatter(self, body: Node, segments: Segments) -> Node:
        """A sum over one index, in which each term goes to one element of another."""
        source, target = self.axis(segments.source), self.axis(segments.target)
        body = self.spread(body, (source,))
        axes = tuple(sorted({*body.axes, target} - {source}))
        if (key := ("scatter", body, segments)) in self._known:
            return self._known[key]
        self._check_size(axes)
        node = Node("scatter", (body,), axes, segments)
        return self._add(key, node, *scattering(self.targets(node), self.shape(axes)))

    def targets(self, scatter: Node) -> np.ndarray:
        """Where each element of a scatter's body goes in its flattened result."""
        body, segments = scatter.args[0], scatter.detail
        counts = np.indices(self.shape(body.axes), sparse=True)
        own = dict(zip(self.named(body.axes), counts, strict=True))
        own[segments.target] = segments.places[own[segments.source]]
        places = [own[index] for index in self.named(scatter.axes)]
        return np.ravel_multi_index(places, self.shape(scatter.axes))

    def positions(self, gather: Node) -> np.ndarray:
        """Where each element of a gather lies in its flattened source."""
        source = self.named(gather.args[0].axes)
        return flat_positions(source, gather.detail, self.named(gather.axes))

    def spread(self, node: Node, axes: Axes) -> Node:
        """The node, repeated along those of the axes that it lacks."""
        missing = tuple(axis for axis in axes if axis not in node.axes)
        if not missing:
            return node
        ones = self.table("ones", missing, lambda: np.ones(self.shape(missing)))
        return self.apply("multiply", node, ones)

    def laid_out(self, node: Node, indices: Sequence[Index]) -> Node:
        """The node as a full array over these indices, in their order. For output only."""
        axes = tuple(map(self.axis, indices))
        full = self.spread(node, tuple(sorted(axes)))
        if axes == full.axes:
            return full
        kernels = transposing([full.axes.index(axis) for axis in axes])
        return self._add(("layout", full, axes), Node("layout", (full,), axes, None), *kernels)

    def plan(self, targets: Iterable[Node]) -> list[Node]:
        """The operations that the targets need, in an order in which they can run."""
        needed: set[Node] = set()
        pending = list(targets)
        while pending:
            node = pending.pop()
            if node.kernel and node not in needed:
                needed.add(node)
                pending += node.operands
        return sorted(needed, key=operator.attrgetter("id"))

    def depending_on(self, sources: int, count: int) -> list[int]:
        """Which of the first `count` nodes depend on any of these inputs."""
        found = self._dependants.get((sources, count))
        if found is None:
            if len(self._dependants) > _MOST_REMEMBERED:
                self._dependants = {}
            found = [node.id for node in self.nodes[:count] if node.sources & sources]
            self._dependants[sources, count] = found
        return found

    def _simplified(self, op: str, first: Node, second: Node | None = None) -> Node | None:
        if second is None:
            return None
        if op in ("multiply", "weigh"):
            # A zero that is being spread over a table must keep the table's axes.
            if self.zero in (first, second) and second.op != "table":
                return self.zero
            if first is self.one:
                return second
        if second is (self.zero if op in ("add", "subtract") else self.one) and op in _NEUTRAL:
            return first
        if op == "add" and first is self.zero:
            return second
        if op == "power" and second is self.zero:
            return self.one
        if first.op == second.op == "number":
            with np.errstate(all="ignore"):
                return self.number(KERNELS[op](first.detail, second.detail))
        return None

    def _aligned(self, node: Node, axes: Axes) -> Node:
        if node.axes == axes[len(axes) - len(node.axes) :]:
            return node
        slots = tuple(slice(None) if axis in node.axes else None for axis in axes)
        view = Node("align", (node,), node.axes, None)
        return self._add(("align", node, axes), view, operator.itemgetter(slots))

    def _check_size(self, axes: Axes) -> None:
        check_product(self.named(axes), "An expression")

    def _add(
        self, key: Hashable, node: Node, kernel: Kernel | None = None, stacked: Kernel | None = None
    ) -> Node:
        if (size := self.size(node)) > LARGEST_ARRAY:
            self._check_size(node.axes)
        with self._lock:
            if key not in self._known:
                node.id, node.kernel = len(self.nodes), kernel
                if stacked:
                    self.stacked_kernels[node.id] = stacked
                if kernel and size > _WORTH_FORGETTING:
                    self.large.append(node.id)
                self.nodes.append(node)
                self.constants.append(node.detail if node.op in ("number", "table") else None)
                self._known[key] = node
        return self._known[key]


_NEUTRAL = {"add", "subtract", "multiply", "weigh", "divide", "power"}
