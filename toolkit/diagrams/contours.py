"""Isoquants and indifference curves, from what an agent would buy at each relative price."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from .agents import Agent, Cast, Misfit
from .competition import check_competitive
from .regions import home, sectors_of
from .request import Request, Unclear, picked, two

_TINY = 1e-300
_FAR = 1e9


def _spread(count: int) -> np.ndarray:
    """Steps in the log of a relative price, fine near 0 and wide enough for any elasticity."""
    return 0.1 * np.sinh(np.linspace(-6.5, 6.5, count))


class Contours:
    """An agent's contours in two goods, with its other purchases held still.

    A `tilt` is the log of the first good's price over the second's. At a level, the agent buys
    `fixed + level * unit(tilt)`: the cheapest point of that contour, by Shephard's lemma.
    """

    def __init__(self, agent: Agent, goods: Sequence[str], cast: Cast) -> None:
        self.agent, self.goods = agent, goods
        self.point = agent.bundle(goods)
        self.fixed = agent.tally([each.fixed for each in agent.trades], goods)
        bought = [each for each in agent.trades if each.sign > 0]
        self._prices = {each.good: each.paid for each in [*agent.trades, *bought]}
        self._others = [each for each in agent.goods() if each not in goods]
        self.paid = np.array([self._prices.get(good, cast.prices[good]) for good in goods])
        self.tilt = float(np.log(self.paid[0] / self.paid[1])) if self.paid.min() > 1e-9 else 0.0
        self._now = self._buys(self.paid)
        if not np.allclose(self.fixed + agent.level * self._now[:2], self.point, 1e-6, 1e-9):
            raise Misfit(f"'{agent.name}' pays two different prices for one good")
        if not self._now[:2].any():
            raise Misfit(f"'{agent.name}' chooses neither {goods[0]} nor {goods[1]}")
        tilts = self.tilt + _spread(131)
        with np.errstate(all="ignore"):
            table = self._units(tilts)
        kept = np.isfinite(table).all(axis=1)
        if not kept[np.abs(tilts - self.tilt) < 1].all():
            raise Misfit(
                f"how '{agent.name}' trades off {goods[0]} and {goods[1]} depends on its other "
                "purchases. Choose two that share a nest"
            )
        self._logs = CubicSpline(tilts[kept], np.log(np.maximum(table[kept], _TINY)))
        self.tilts = np.unique(np.clip(self.tilt + _spread(1301), *tilts[kept][[0, -1]]))
        self.is_rigid = bool(np.allclose(table[kept], table[kept][0], 1e-9, 0))

    def _buys(self, prices: np.ndarray) -> np.ndarray:
        amounts = self.agent.choice(self._prices | dict(zip(self.goods, prices, strict=True)))
        return self.agent.tally(amounts, [*self.goods, *self._others])

    def _units(self, tilts: np.ndarray) -> np.ndarray:
        """Where the two share a nest, keeping that nest's cost keeps all other purchases."""
        prices, spent = prices_at(tilts).T, self.paid @ self._now[:2]
        rest = np.array([self._prices[good] for good in self._others])
        prices = prices * (spent / (self._now[:2] @ prices) if spent else 1)
        for _ in range(40):
            found = self._buys(prices)
            keeps = np.isclose(found[2:].T, self._now[2:], 1e-9, 0).all(axis=1)
            own = (prices * found[:2]).sum(axis=0)
            cost = own + rest @ found[2:]
            steps = np.log((spent + rest @ self._now[2:]) / cost) * cost / own
            if not (goes_on := ~keeps & (np.abs(steps) > 1e-13)).any():
                break
            prices = prices * np.exp(np.where(goes_on, np.clip(steps, -3, 3), 0))
        return np.where(keeps, found[:2], np.nan).T

    def unit(self, tilts: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(self._logs(np.clip(tilts, *self.tilts[[0, -1]])), 300))

    def afforded(self, bundles: np.ndarray, tilts: np.ndarray, units: np.ndarray) -> np.ndarray:
        """The level that the value of a bundle buys at each tilt, which has these `units`."""
        prices = prices_at(tilts)
        return (prices * (bundles - self.fixed)).sum(-1) / (prices * units).sum(-1)

    def level_of(self, bundle: np.ndarray) -> float:
        """At no prices does its value buy less, and at those of its own contour no more."""
        tilts = self.tilts
        for _ in range(3):
            levels = self.afforded(bundle, tilts, self.unit(tilts))
            near = int(levels.argmin())
            tilts = np.linspace(tilts[max(near - 1, 0)], tilts[min(near + 1, len(tilts) - 1)], 201)
        return max(float(levels.min()), 0)

    def curve(self, level: float, size: np.ndarray) -> np.ndarray:
        """From upper left to lower right. It ends in straight arms: more of a good does no harm."""
        far = _FAR * size
        points = np.minimum(self.fixed + level * self.unit(self.tilts[::-1]), far)
        return np.vstack([[points[0, 0], far[1]], points, [far[0], points[-1, 1]]])


def prices_at(tilts: np.ndarray | float) -> np.ndarray:
    return np.exp(np.multiply.outer(tilts, [0.5, -0.5]))


def root(falling: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> np.ndarray:
    """Where each of some falling functions passes 0, or else the end at which it comes nearest."""
    middle, step = np.array((low + high) / 2), (high - low) / 2
    for _ in range(36):
        step /= 2
        middle = middle + np.where(falling(middle) > 0, step, -step)
    return middle


def pair(request: Request, sides: Sequence[bool]) -> tuple[list[str], list[str]]:
    """Two agents and two goods that they buy: consumers (True) or sectors, whichever fit first."""
    check_competitive(request.after.model)
    cast = request.casts[-1]
    asked = picked(request.between, cast.agents, "sector or consumer")
    wanted = picked(request.of, cast.prices, "good or factor")
    people = [name for name in asked if cast.agents[name].is_consumer]
    are_apart = len({home(cast, name) for name in people}) > 1
    # One region stands for its sectors, and several for their consumers.
    meant = {
        True: people * (are_apart or people == asked),
        False: sectors_of(cast, asked) * (not are_apart),
    }
    reasons: list[Misfit] = []
    for consumers in sides:
        if asked and not meant[consumers]:
            continue
        try:
            return _pair(
                cast, meant[consumers] or cast.named(consumers=consumers), wanted, consumers
            )
        except Misfit as reason:
            reasons.append(reason)
    if not reasons:
        kinds = " or two ".join("consumers" if each else "sectors" for each in sides)
        raise Misfit(f"between= must name two {kinds}" + ", or a region" * (False in sides))
    if not (unclear := [each for each in reasons if isinstance(each, Unclear)]):
        raise Misfit("; or ".join(map(str, reasons)))
    unclear[0].options = [option for each in unclear for option in each.options]
    raise unclear[0]


def _pair(
    cast: Cast, side: list[str], wanted: list[str], consumers: bool
) -> tuple[list[str], list[str]]:
    usable = set(wanted or (cast.prices if consumers else cast.primary))
    buyers = [name for name in side if usable & set(cast.agents[name].goods())]

    def shared(agents: Sequence[str]) -> set[str]:
        return usable.intersection(*(cast.agents[name].goods() for name in agents))

    who = "consumers" if consumers else "sectors that use factors"
    agents = two(buyers, who, "between", lambda both: len(shared(both)) > 1)
    bought = {good for name in agents for good in cast.agents[name].goods()} & usable
    goods, common = [good for good in wanted or cast.prices if good in bought], shared(agents)
    goods = two(goods, "goods" if consumers else "factors", "of", common.issuperset)
    # Such as a government, beside a household that also buys leisure.
    for name in agents if consumers and not wanted and cast.makers() else ():
        if not set(goods) <= set(cast.agents[name].goods()):
            raise Misfit(f"'{name}' does not buy both {goods[0]} and {goods[1]}")
    return agents, goods
