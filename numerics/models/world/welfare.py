"""An exact split of the world model's change in real income, whatever the shock."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.world.table import share
from ...equilibrium.model import Solution
from .taxes import has_tax, net, untaxed

PARTS = ("Terms of trade", "Volume of trade", "Trade costs", "Productivity", "Deficit")
# A further part, where the data have taxes besides tariffs.
TAXES = "Other taxes"


class _Revenue(NamedTuple):
    """Each region's from taxes besides tariffs, were prices or quantities the table's."""

    old: np.ndarray
    old_flows: np.ndarray
    old_prices: np.ndarray
    new: np.ndarray


def _revenue(solution: Solution, **old_flows: np.ndarray) -> _Revenue:
    """From the kinds of tax whose flows in the table are given."""
    x, found = solution.array, np.zeros((4, len(solution.array("income"))))
    for kind, before in old_flows.items():
        if has_tax(solution.model, kind):
            old, new = 1 - x(f"untaxed_{kind}"), x(f"{kind}_tax_per_unit")
            after = x(f"{kind}_tax_base")
            cases = [old * before, new * before, old * after, new * after]
            found += np.reshape(cases, (*found.shape, -1)).sum(axis=2)
    return _Revenue(*found)


def split(solution: Solution) -> pd.DataFrame:
    """A row for each region, in percent. No part is a remainder, yet they sum to `welfare_pct`.

    The budget gives the change in two exact ways: old quantities at new prices, and new quantities
    at old prices. Each part is the mean of the two, as in a Fisher index. The volume of trade is
    the gain from changing quantities: the tariffs on the change in imports, and what buyers save
    by substituting.
    """
    m, x = solution.model, solution.array
    pairs = m["shipped"].domain
    abroad = 1 - np.eye(len(x("income")))[..., None]
    old_rate = x("duty")
    rate = np.where(abroad, solution.over("tariff", pairs), old_rate)
    iceberg = np.where(abroad, solution.over("trade_cost", pairs), 1)
    cost, price, skill, living = x("cost"), x("price"), x("productivity"), x("living")
    old_landed, landed = np.ones(rate.shape), cost[:, None]
    old_landed += x("margin") if "margin" in solution else 0
    landed = x("landed") if "landed" in solution else landed
    old_flows, flows, old_output, output = x("trade"), x("shipped"), x("made"), x("output")
    added, stocks = x("added").sum(axis=1), np.minimum(x("final"), 0)
    taxed = {"output": old_output, "input": x("inputs"), "final": x("final")}
    if "owned" in solution:
        added = x("owned").sum(axis=(1, 2))
        taxed["factor"] = x("factor_share") * x("added")[..., None]
    taxes, on_exports = _revenue(solution, **taxed), _revenue(solution, export=old_flows)
    kept, old_kept = (solution.over(f(m, "output"), m["made"].domain) for f in (net, untaxed))
    more_output = ((skill - 1) * cost * kept * old_output).sum(axis=1)
    fewer_inputs = ((1 - 1 / skill) * old_kept * output).sum(axis=1)
    spending = np.maximum(x("final"), 0).sum(axis=1)

    def imports(values: np.ndarray) -> np.ndarray:
        return np.asarray(values.sum(axis=(0, 2)))

    def terms_of_trade(made: np.ndarray, bought: np.ndarray) -> np.ndarray:
        return np.asarray(((cost - 1) * made).sum(axis=1) - imports((landed - old_landed) * bought))

    # What the old plans would cost at new prices, beyond the cheapest way to the same ends.
    saved = (
        imports(old_flows * iceberg * landed * (1 + rate))
        + x("wage") * added
        + taxes.old_flows
        - (cost * old_output + price * stocks).sum(axis=1)
        - more_output
        - living * spending
    )
    # And what the new plans would have cost at old prices, beyond the cheapest way.
    wasted = (
        imports(flows / iceberg * old_landed * (1 + old_rate))
        + added
        + taxes.old_prices
        - (output + stocks).sum(axis=1)
        + fewer_inputs
        - x("budget") / living
    )
    borrowed = (x("deficits") - 1) * x("deficit")
    at_new_prices = [
        terms_of_trade(old_output, old_flows) + on_exports.old_flows - on_exports.old,
        imports(rate * landed * (flows - iceberg * old_flows)) + saved,
        imports((1 - iceberg) * old_flows * landed),
        more_output,
        borrowed,
        sum(each.new - each.old_flows for each in (taxes, on_exports)),
    ]
    at_old_prices = [
        terms_of_trade(output, flows) + on_exports.new - on_exports.old_prices,
        imports(old_rate * old_landed * (flows / iceberg - old_flows)) - wasted,
        imports((1 / iceberg - 1) * flows * old_landed),
        fewer_inputs,
        borrowed,
        sum(each.old_prices - each.old for each in (taxes, on_exports)),
    ]
    parts = 50 * share(np.array(at_new_prices) / living + at_old_prices, spending)
    table = pd.DataFrame(parts.T, list(m.sets["r"].labels), [*PARTS, TAXES])
    return table if taxes.old.any() or on_exports.old.any() else table.drop(columns=TAXES)
