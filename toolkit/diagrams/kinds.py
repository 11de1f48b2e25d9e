"""The diagrams that there are."""

from __future__ import annotations

from typing import Any

from . import edgeworth, flows, frontier, lerner, market, offer, world

# Each has `choose`, which quickly finds what to draw or says why it cannot, and `scene`.
KINDS: dict[str, Any] = {
    "edgeworth": edgeworth,
    "ppf": frontier,
    "lerner": lerner,
    "offer": offer,
    "market": market,
    "flows": flows,
    "map": world,
}
# The arguments that a diagram has no use for.
UNUSED = {"flows": ("between",), "map": ("between", "costs"), "market": ("costs",)}
