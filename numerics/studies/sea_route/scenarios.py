"""The runs of Section 5.5, and the Suez Canal closed."""

from __future__ import annotations

from typing import Any

# Each of the paper's tables, with its words and its settings.
ROBUSTNESS: dict[str, tuple[str, dict[str, Any]]] = {
    "D9": ("The table's year, for 2020", {"year": "table"}),
    "D10": ("2040", {"year": "2040"}),
    "D11": ("Freight 20% dearer", {"extra_cost": 0.2}),
    "D12": ("Open for six months", {"months": 6}),
    "D13": ("China grows slowly", {"growth": "china_low"}),
    "D14": ("China grows fast", {"growth": "china_high"}),
    "D15": ("Africa grows fast", {"growth": "africa_high"}),
    "D16": ("India grows fast", {"growth": "india_high"}),
    "D17": (
        "Cobb-Douglas, fixed labour",
        {"substitution": 0, "expansion": 1, "sigma_inputs": 1, "sigma_factors": 1, "hicksian": 0},
    ),
}
SUEZ_CLOSED = {"months": 0, "suez_months": 12}
NAMED = {"The route open": {}, **dict(ROBUSTNESS.values()), "Suez closed": SUEZ_CLOSED}
