"""The best that some sectors can do with their factors, by their own cost functions."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .agents import Cast
from .contours import prices_at
from .shadow_prices import solved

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
        faced = cast.prices | cast.faced(names)
        prices = np.array([faced[good] for good in self.goods])
        self.value = prices @ np.maximum(sold, bought) / len(self.goods)
        self.prices = np.where(prices > 1e-9, prices, self.value / np.maximum(sold + bought, 1e-9))
        self.sizes = np.ones(len(sectors))
        self.sizes = np.abs(self._net(np.ones((1, len(prices))))[0]).sum(axis=0) / 2
        self.levels = np.array([each.level for each in sectors]) * self.sizes

    def _net(self, relative: np.ndarray) -> np.ndarray:
        """At each row of prices: each good's net output for a unit of each sector."""
        prices = dict(zip(self.goods, (np.maximum(relative, 1e-30) * self.prices).T, strict=True))
        columns = [s @ x.choice(prices) for s, x in zip(self.signs, self.sectors, strict=True)]
        return np.transpose(columns) * self.prices[:, None] / self.value / self.sizes

    def _balances(self, levels: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each sector's cost and revenue, and each good's supply and use."""
        net, stock = map(_by_sign, (self._net(prices), self.stock * self.prices / self.value))
        goods = np.einsum("kngs,ns->kng", net, levels) + stock[:, None]
        return np.einsum("ng,kngs->kns", prices, net[::-1]), goods

    def _along_rays(self, x: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """The unknowns are the distance, the levels and the shadow prices."""
        count, rays = len(self.sectors), np.zeros((len(x), len(self.goods)))
        rays[:, 0], rays[:, 1] = shares, 1 - shares
        prices = x[:, 1 + count :]
        money, goods = self._balances(x[:, 1 : 1 + count], prices)
        goods[1] += x[:, :1] * rays
        worth = (prices * rays).sum(1, keepdims=True)
        return np.dstack([np.array([worth, np.ones_like(worth)]), money, goods])

    def supply(self, tilts: np.ndarray) -> np.ndarray:
        """The outputs of most value, as the first good's log price moves by each of some steps."""
        count = len(self.sectors)

        def balances(x: np.ndarray, tilts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return self._balances(x[:, :count], np.hstack([prices_at(tilts), x[:, count:]]))

        def sides(x: np.ndarray, tilts: np.ndarray) -> np.ndarray:
            money, goods = balances(x, tilts)
            return np.dstack([money, goods[..., 2:]])

        first = np.append(self.levels, np.ones(len(self.goods) - 2))
        found = solved(sides, tilts.tolist(), {0.0: first}, count)
        made, used = balances(np.array([found[tilt] for tilt in tilts]), tilts)[1][..., :2]
        return (made - used) * self.value / self.prices[:2]

    def frontier(self) -> np.ndarray:
        worth, levels = (
            np.maximum(self.point, 0) * self.prices[:2] / self.value,
            len(self.sectors) + 1,
        )
        own = worth[0] / worth.sum() if worth.any() else 0.5
        shares = np.clip((1 - np.cos(np.linspace(0, np.pi, _RAYS))) / 2, 1e-5, 1 - 1e-5)
        own = float(np.clip(own, *shares[[0, -1]]))
        first = np.concatenate([[worth.sum()], self.levels, np.ones(len(self.goods))])
        rays = [own, *shares[np.abs(shares - own) > 1e-6].tolist()]
        found, corners = solved(self._along_rays, rays, {own: first}, levels), []
        # A kink lies where the tangents on its two sides meet. A smooth arc gains a point too.
        for left, right in pairwise(sorted(found)):
            normals = np.array([found[x][levels:][:2] for x in (left, right)])
            if abs(np.linalg.det(normals)) > 0.05:
                corner = np.linalg.solve(normals, [found[left][0], found[right][0]])
                if left < (share := corner[0] / corner.sum()) < right:
                    corners.append(share)
        found |= solved(self._along_rays, corners, found, levels)
        rows = [found[share][0] * np.array([share, 1 - share]) for share in sorted(found)]
        return np.array(rows) * self.value / self.prices[:2]


def _by_sign(amounts: np.ndarray) -> np.ndarray:
    return np.maximum([amounts, -amounts], 0)
