"""Exact forward derivatives of tape nodes, as more nodes on the same tape."""

from __future__ import annotations

from .tape import Node, Tape

_STEPS = {"sign", "floor", "ceiling", ">", ">=", "==", "!="}


def chain(tape: Tape, node: Node, place: int, change: Node) -> Node:
    """The change in an elementwise node that a change in one of its arguments causes."""
    return tape.apply("weigh", _local(tape, node, place), change)


def _local(tape: Tape, node: Node, place: int) -> Node:
    apply, op, one = tape.apply, node.op, tape.one
    first, second = node.args[0], node.args[-1]
    if op in _STEPS:
        return tape.zero
    if op in ("add", "subtract"):
        return tape.number(-1) if op == "subtract" and place else one
    if op in ("multiply", "weigh"):
        return node.args[1 - place]
    if op == "divide":
        inverse = apply("divide", one, second)
        return apply("weigh", node, apply("subtract", tape.zero, inverse)) if place else inverse
    if op in ("power", "powered"):
        if place and op == "power":
            return apply("weigh", node, apply("log", first))
        if place:
            return apply("powered_slope", first, second)
        factor = second if op == "power" else apply("powered_factor", second)
        return apply("weigh", factor, apply("power", first, apply("subtract", second, one)))
    if op == "root":
        # The root inverts `powered`, so its derivatives follow from that function's.
        raised = apply("power", node, apply("subtract", one, second))
        by_mean = apply("divide", raised, apply("powered_factor", second))
        slope = apply("subtract", tape.zero, apply("powered_slope", node, second))
        return apply("weigh", by_mean, slope) if place else by_mean
    if op in ("max", "min"):
        first_wins = apply(">=", first, second) if op == "max" else apply(">=", second, first)
        return apply("subtract", one, first_wins) if place else first_wins
    if op == "log":
        return apply("divide", one, first)
    return {"exp": node, "abs": apply("sign", first)}[op]


class Tangents:
    """Directional derivatives. Each moving input has a partner that holds its direction."""

    def __init__(self, tape: Tape, moving: int) -> None:
        self.tape, self.moving = tape, moving
        self._known: dict[Node, Node] = {}

    def of(self, node: Node) -> Node:
        if not node.sources & self.moving:
            return self.tape.zero
        if node not in self._known:
            # In order of evaluation, so that a long chain of operations never recurses deeply.
            for needed in [*self.tape.plan([node]), node]:
                if needed.sources & self.moving and needed.op != "align":
                    self._known[needed] = self._known.get(needed) or self._tangent(needed)
        return self._known[node]

    def _tangent(self, node: Node) -> Node:
        tape = self.tape
        if node.op == "input":
            return tape.input(("change in", node.detail), tape.named(node.axes))
        if node.op == "sum":
            return tape.sum(self.of(node.args[0]), node.detail)
        if node.op == "scatter":
            return tape.scatter(self.of(node.args[0]), node.detail)
        if node.op == "gather":
            source = node.args[0]
            return tape.gather(tape.spread(self.of(source), source.axes), node.detail)
        change = tape.zero
        for place, arg in enumerate(node.args):
            if arg.sources & self.moving:
                change = tape.apply("add", change, chain(tape, node, place, self.of(arg)))
        return change
