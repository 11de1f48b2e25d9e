"""An exact split of the world model's change in real income, whatever the shock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...data.world.table import share
from ...equilibrium.model import Solution

PARTS = ("Terms of trade", "Volume of trade", "Trade costs", "Productivity", "Deficit")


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
    if "margin" in solution:
        old_landed, landed = 1 + x("margin"), x("landed")
    old_flows, flows, old_output, output = x("trade"), x("shipped"), x("made"), x("output")
    added, stocks = x("added").sum(axis=1), np.minimum(x("final"), 0)
    spending = np.maximum(x("final"), 0).sum(axis=1)

    def imports(values: np.ndarray) -> np.ndarray:
        return np.asarray(values.sum(axis=(0, 2)))

    def terms_of_trade(made: np.ndarray, bought: np.ndarray) -> np.ndarray:
        return np.asarray(((cost - 1) * made).sum(axis=1) - imports((landed - old_landed) * bought))

    # What the old plans would cost at new prices, beyond the cheapest way to the same ends.
    saved = (
        imports(old_flows * iceberg * landed * (1 + rate))
        + x("wage") * added
        - (skill * cost * old_output + price * stocks).sum(axis=1)
        - living * spending
    )
    # And what the new plans would have cost at old prices, beyond the cheapest way.
    wasted = (
        imports(flows / iceberg * old_landed * (1 + old_rate))
        + added
        - (output / skill + stocks).sum(axis=1)
        - x("budget") / living
    )
    borrowed = (x("deficits") - 1) * x("deficit")
    at_new_prices = [
        terms_of_trade(old_output, old_flows),
        imports(rate * landed * (flows - iceberg * old_flows)) + saved,
        imports((1 - iceberg) * old_flows * landed),
        ((skill - 1) * cost * old_output).sum(axis=1),
        borrowed,
    ]
    at_old_prices = [
        terms_of_trade(output, flows),
        imports(old_rate * old_landed * (flows / iceberg - old_flows)) - wasted,
        imports((1 / iceberg - 1) * flows * old_landed),
        ((1 - 1 / skill) * output).sum(axis=1),
        borrowed,
    ]
    parts = 50 * share(np.array(at_new_prices) / living + at_old_prices, spending)
    return pd.DataFrame(parts.T, list(m.sets["r"].labels), list(PARTS))
