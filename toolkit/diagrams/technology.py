"""The best that some sectors can do with their factors, by their own cost functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.solver.functions import solve_mcp
from .agents import Cast, Misfit
from .contours import prices_at

_RAYS = 41


class Technology:
    """What some sectors could make with the factors that they have, and other output held still."""

    def __init__(self, cast: Cast, names: list[str], goods: list[str]) -> None:
        sectors = [cast.agents[name] for name in names]
        traded = (trade.good for sector in sectors for trade in sector.trades)
        self.sectors, self.goods = sectors, list(dict.fromkeys([*goods, *traded]))
        sold, bought = (np.sum([x.bundle(self.goods, s) for x in sectors], axis=0) for s in (-1, 1))
        self.point = (sold - bought)[:2]
        self.stock = np.append([0, 0], (bought - sold + cast.unused(self.goods))[2:])
        self.signs = [
            np.array([[-t.sign * (t.good == good) for t in x.trades] for good in self.goods])
            for x in sectors
        ]
        # Quantities count in units that are now worth about 1, and levels likewise.
        prices = cast.priced(self.goods)
        self.value = prices @ np.maximum(sold, bought) / len(self.goods)
        self.prices = np.where(prices > 1e-9, prices, self.value / np.maximum(sold + bought, 1e-9))
        self.sizes = np.ones(len(sectors))
        self.sizes = np.abs(self._net(np.ones(len(prices)))).sum(axis=0) / 2
        self.levels = np.array([each.level for each in sectors]) * self.sizes

    def _net(self, relative: np.ndarray) -> np.ndarray:
        """Each good's net output for a unit of each sector, in those units."""
        prices = dict(zip(self.goods, np.maximum(relative, 1e-30) * self.prices, strict=True))
        columns = [s @ x.choice(prices) for s, x in zip(self.signs, self.sectors, strict=True)]
        return np.transpose(columns) * self.prices[:, None] / self.value / self.sizes

    def _farthest(self, share: float, start: np.ndarray) -> np.ndarray:
        """Along one ray. The unknowns are the distance, the levels and the shadow prices."""
        count, stock = len(self.sectors), self.stock * self.prices / self.value
        ray = np.append([share, 1 - share], np.zeros(len(stock) - 2))

        def gaps(x: np.ndarray) -> np.ndarray:
            levels, prices = x[1 : 1 + count], x[1 + count :]
            net = self._net(prices)
            return np.concatenate(
                [[prices @ ray - 1], -prices @ net, net @ levels + stock - x[0] * ray]
            )

        return _solved(gaps, start, 1 + count)

    def supply(self, tilts: np.ndarray) -> np.ndarray:
        """The outputs of most value, as the first good's log price moves by each of some steps."""
        count, stock = len(self.sectors), self.stock * self.prices / self.value

        def gaps(x: np.ndarray, given: np.ndarray) -> np.ndarray:
            prices = np.append(given, x[count:])
            net = self._net(prices)
            return np.append(-prices @ net, (net @ x[:count] + stock)[2:])

        found = np.empty((len(tilts), 2))
        for side in (tilts >= 0, tilts < 0):
            x = np.append(self.levels, np.ones(len(stock) - 2))
            for n in sorted(np.flatnonzero(side), key=lambda n: abs(tilts[n])):
                given = prices_at(tilts[n])
                x = _solved(partial(gaps, given=given), x, count)
                found[n] = (self._net(np.append(given, x[count:])) @ x[:count])[:2]
        return found * self.value / self.prices[:2]

    def frontier(self) -> np.ndarray:
        worth = np.maximum(self.point, 0) * self.prices[:2] / self.value
        own = worth[0] / worth.sum() if worth.any() else 0.5
        shares = np.clip((1 - np.cos(np.linspace(0, np.pi, _RAYS))) / 2, 1e-5, 1 - 1e-5)
        own = np.clip(own, *shares[[0, -1]])
        first = np.concatenate([[worth.sum()], self.levels, np.ones(len(self.goods))])
        found = {own: self._farthest(own, first)}
        for part in (shares[shares > own + 1e-6], shares[shares < own - 1e-6][::-1]):
            last = found[own]
            for share in part:
                last = found[share] = self._farthest(share, last)
        # A kink lies where the tangents on its two sides meet. A smooth arc gains a point too.
        ordered = sorted(found)
        for left, right in pairwise(ordered):
            normals = np.array([found[x][1 + len(self.sectors) :][:2] for x in (left, right)])
            if abs(np.linalg.det(normals)) > 0.05:
                corner = np.linalg.solve(normals, [found[left][0], found[right][0]])
                if left < (share := corner[0] / corner.sum()) < right:
                    found[share] = self._farthest(share, found[left])
        rows = [found[share][0] * np.array([share, 1 - share]) for share in sorted(found)]
        return np.array(rows) * self.value / self.prices[:2]


def _solved(gaps: Callable[[np.ndarray], np.ndarray], start: np.ndarray, levels: int) -> np.ndarray:
    """Prices, which follow the levels, count in units of their starts: they can become tiny."""
    units = np.where(start > 1e-25, start, 1)
    units[:levels] = 1
    try:
        return units * solve_mcp(lambda x: gaps(units * x), start / units, lower=0).x
    except NoEquilibrium as error:
        raise Misfit("the most that its sectors can make was not found at some prices") from error
