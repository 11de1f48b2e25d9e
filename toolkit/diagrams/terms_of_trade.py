"""What a region gains as the prices of all that it trades move, along a trace."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import cast

import numpy as np
import sympy

from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.members import rows_over
from ...numerics.language.expressions import free_indices
from .agents import elements, key, places
from .traces import Trace, running_total

IMPORTS, EXPORTS = -1, 1


class Border:
    """What the `members` of a region sell to everyone else, net, in each solution of a trace."""

    def __init__(self, trace: Trace, members: Collection[str]) -> None:
        economy, solutions = cast(Economy, trace.start.model), trace.solutions
        markets = economy.markets.values()
        self._trace, self._goods = trace, [key(x) for each in markets for x in elements(each)]
        self._prices = np.hstack([rows_over(solutions, each, each.domain) for each in markets])
        self._sold = np.zeros_like(self._prices)
        held = [
            (economy[each.block], each.price.good, each.goods, -each.sign, each.goods.domain)
            for each in economy.flows
        ] + [
            (each.income, good, amount, 1, free_indices(sympy.Tuple(each.income, good, amount)))
            for each in economy.consumers.values()
            for good, amount in each.endowment
        ]
        for who, good, amount, sign, over in held:
            for at, column in zip(places(over), rows_over(solutions, amount, over).T, strict=True):
                if key(who, at) in members:
                    self._sold[:, self._goods.index(key(good, at))] += sign * column

    def gains(self, money: np.ndarray) -> np.ndarray:
        """Up to each rate of the trace."""
        return self._total(self._sold, money)

    def _total(self, sold: np.ndarray, money: np.ndarray) -> np.ndarray:
        between = self._trace.between
        return running_total(between(sold) * money[:, None], between(self._prices))

    def side(self, parts: Sequence[sympy.Expr], goods: Collection[str]) -> int:
        """`IMPORTS` or `EXPORTS`, if a taxed flow is all of those of one of some goods, or else 0.

        The `parts` are its quantity, the sellers' price and the wedge.
        """
        quantity, price, wedge = self._trace.solved(parts).T
        values = self._sold * self._prices
        for side, worth in ((IMPORTS, quantity * price), (EXPORTS, quantity * (price + wedge))):
            noise = 1e-6 * np.abs(worth).max()
            own = side * values[:, [good in goods for good in self._goods]]
            is_whole = (np.abs(own - worth[:, None]) < noise).all(axis=0).any()
            # A flow that dwindles to nothing can bear the gains of no other trade.
            is_alone = np.allclose(np.abs(values).sum(axis=1), 2 * np.abs(worth), 0, 10 * noise)
            if is_whole and (is_alone or worth.min() > noise):
                return side
        return 0

    def on_each_unit(self, quantity: sympy.Expr, money: np.ndarray) -> np.ndarray:
        """The gains, as changes in the price of one flow: the area beside that is their sum."""
        units = self._trace.solved([quantity])
        flows = np.flatnonzero(np.abs(units) > 1e-6 * np.abs(units).max())
        shares = self._sold[flows] / units[flows]
        filled = [np.interp(np.arange(len(units)), flows, each) for each in shares.T]
        return self._total(np.transpose(filled), money)
