"""The best that some sectors can do with their factors, by their own cost functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.solver.functions import solve_mcp
from ...numerics.solver.stacked import StackedProblem, inverses, stacked_newton
from .agents import Cast, Misfit
from .contours import prices_at

_RAYS = 41
_MOST_TRIES = 6000
# Slacks that lead to where a cap leaves every factor free, and its use 0/0. A kink needs more.
_PATHS = ([1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10], np.geomspace(1e-1, 1e-10, 25).tolist())
_TOLERANCE = 1e-9
# From a row of unknowns for each of some places, to the two sides of each one's conditions.
_Sides = Callable[[np.ndarray, np.ndarray], np.ndarray]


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
        found = _solved(sides, tilts.tolist(), {0.0: first}, count)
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
        found, corners = _solved(self._along_rays, rays, {own: first}, levels), []
        # A kink lies where the tangents on its two sides meet. A smooth arc gains a point too.
        for left, right in pairwise(sorted(found)):
            normals = np.array([found[x][levels:][:2] for x in (left, right)])
            if abs(np.linalg.det(normals)) > 0.05:
                corner = np.linalg.solve(normals, [found[left][0], found[right][0]])
                if left < (share := corner[0] / corner.sum()) < right:
                    corners.append(share)
        found |= _solved(self._along_rays, corners, found, levels)
        rows = [found[share][0] * np.array([share, 1 - share]) for share in sorted(found)]
        return np.array(rows) * self.value / self.prices[:2]


def _by_sign(amounts: np.ndarray) -> np.ndarray:
    return np.maximum([amounts, -amounts], 0)


@dataclass
class _Problems(StackedProblem):
    """One for each of some places. Its unknowns count in `units`."""

    formula: _Sides
    places: np.ndarray
    units: np.ndarray
    lower, upper = np.zeros(1), np.full(1, np.inf)

    def part(self, members: np.ndarray) -> _Problems:
        return replace(self, places=self.places[members], units=self.units[members])

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        return np.subtract(*self.formula(self.unknowns(x), self.places))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return x * self.units

    def jacobians(self, x: np.ndarray) -> np.ndarray:
        count, size = x.shape
        steps = 1e-7 * (np.abs(x) + 1e-3)
        moved = x[:, None] + np.eye(size + 1, size) * steps[:, None]
        every = self.part(np.repeat(np.arange(count), size + 1))
        gaps = every.evaluate(moved.reshape(-1, size)).reshape(count, size + 1, size)
        return np.swapaxes((gaps[:, :-1] - gaps[:, -1:]) / steps[..., None], 1, 2)

    def together(self, x: np.ndarray) -> dict[float, np.ndarray]:
        """Those that Newton's method solves."""
        with np.errstate(all="ignore"):
            inverse = inverses(self.part(np.arange(1)).jacobians(x[:1]))[0]
            x, f, _ = stacked_newton(self, x, inverse, _TOLERANCE)
            holds = np.abs(self.gaps(x, f)).max(axis=1) <= _TOLERANCE
        return dict(zip(self.places[holds].tolist(), self.unknowns(x)[holds], strict=True))

    def first_alone(self, x: np.ndarray) -> dict[float, np.ndarray]:
        """A search that fails would go on for a minute, so it is cut short."""
        first, tries = self.part(np.arange(1)), iter(range(_MOST_TRIES))
        reason = "the most that its sectors can make was not found at some prices"

        def gaps(x: np.ndarray) -> np.ndarray:
            if next(tries, None) is None:
                raise Misfit(reason)
            return first.evaluate(x[None])[0]

        try:
            found = solve_mcp(gaps, x[0], lower=0)
        except NoEquilibrium as error:
            raise Misfit(reason) from error
        return {float(self.places[0]): found.x * self.units[0]}


@dataclass
class _InLogs(_Problems):
    """Where every sector runs and no price is 0, the conditions are all but straight in logs.

    Each condition's gap times its unknown is to be `slack`, which keeps both above 0.
    """

    slack: float = 0
    lower = np.full(1, -np.inf)

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        unknowns = self.unknowns(x)
        more, less = self.formula(unknowns, self.places)
        return np.log(more / (less + self.slack / unknowns))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return np.exp(x) * self.units


def _in_logs(
    sides: _Sides, places: np.ndarray, starts: np.ndarray, slacks: Sequence[float] = (0,)
) -> dict[float, np.ndarray]:
    """Those that are solved at each of the slacks in turn."""
    for slack in slacks:
        if not (found := _InLogs(sides, places, starts, slack).together(np.zeros_like(starts))):
            break
        places, starts = np.array(list(found)), np.array(list(found.values()))
    return found


def _solved(
    sides: _Sides, places: list[float], guesses: dict[float, np.ndarray], levels: int
) -> dict[float, np.ndarray]:
    """Each search starts from the nearest answer or guess. The quickest ways are tried first."""
    found = dict[float, np.ndarray]()

    def left() -> tuple[np.ndarray, np.ndarray]:
        asked, known = np.array([x for x in places if x not in found]), guesses | found
        distances = np.abs(np.subtract.outer(asked, list(known)))
        order = distances.min(axis=1).argsort()
        return asked[order], np.array(list(known.values()))[distances.argmin(axis=1)[order]]

    def bounded(way: Callable[[_Problems, np.ndarray], dict[float, np.ndarray]]) -> None:
        while found.keys() < set(places):
            asked, starts = left()
            # Prices, which follow the levels, count in units of their starts: they can become tiny.
            units = np.where(starts > 1e-25, starts, 1)
            units[:, :levels] = 1
            if not (more := way(_Problems(sides, asked, units), starts / units)):
                return
            found.update(more)

    if places and all(each.min() > 0 for each in guesses.values()):
        found |= _in_logs(sides, *left())
    bounded(_Problems.together)
    for slacks in _PATHS:
        if found.keys() < set(places):
            asked, starts = left()
            found |= _in_logs(sides, asked, np.maximum(starts, 0.3), slacks)
    bounded(_Problems.first_alone)
    return found
