"""What regions buy from each other, by the terms of trade in a model's welfare accounts."""

from __future__ import annotations

from itertools import product

import numpy as np
import sympy

from ...numerics.equilibrium.model import Model, Solution
from ...numerics.language.expressions import free_indices
from ...numerics.language.sets import Index


def bilateral(model: Model) -> list[tuple[sympy.Expr, list[Index]]]:
    """Each value of trade with a partner. Its indices start with the region and the partner."""
    accounts = model.accounts
    if accounts is None or len(own := free_indices(accounts.utility)) != 1:
        return []
    found = []
    for weight, price in accounts.sources.get("Terms of trade", ()):
        # Against the log of a price, the weight is a value already.
        value = weight if isinstance(price, sympy.log) else weight * price
        rest = [each for each in free_indices(value) if each != own[0]]
        partners = [each for each in rest if each.labels == own[0].labels]
        if len(partners) == 1 and own[0] in free_indices(value):
            found.append((value, [own[0], *partners, *(x for x in rest if x not in partners)]))
    return found


def imports(solution: Solution) -> dict[tuple[str, str], float]:
    """By buyer and seller. The accounts count what a region buys as negative."""
    paid: dict[tuple[str, str], float] = {}
    for value, over in bilateral(solution.model):
        bought = np.maximum(-solution.over(value, over), 0)
        sums = bought.reshape(len(over[0]) ** 2, -1).sum(axis=1).tolist()
        for pair, amount in zip(product(over[0].labels, over[1].labels), sums, strict=True):
            if amount and pair[0] != pair[1]:
                paid[pair] = paid.get(pair, 0) + amount
    return paid
