"""Fewer calls of numpy for the same program."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .tape import Node, Step, Tape

# Beyond this size a product may run on several threads, and its last digits would depend on them.
_MOST_TERMS = 4096


def weighted_sums(
    tape: Tape, plan: Sequence[Node], targets: Sequence[Node]
) -> dict[int, Step | None]:
    """By register: one dot product for a product and its sum, and None for the product."""
    uses = Counter([*targets, *(each for node in plan for each in node.operands)])
    found: dict[int, Step | None] = {}
    for node in plan:
        body = node.args[0]
        is_product = node.op == "sum" and body.op in ("multiply", "weigh") and uses[body] == 1
        if is_product and len(node.detail) == 1 and tape.size(body) <= _MOST_TERMS:
            for whole, vector in (body.args, body.args[::-1]):
                if whole.axes == body.axes and vector.axes == node.detail:
                    if node.detail == body.axes[-1:]:
                        step: Step = (np.ndarray.dot, node.id, whole.id, vector.id)
                    elif node.detail == body.axes[-2:-1]:
                        step = (np.ndarray.dot, node.id, vector.id, whole.id)
                    else:
                        continue
                    found |= {body.id: None, node.id: step}
                    found |= {x.id: None for x in body.operands if x.op == "align" and uses[x] == 1}
    return found
