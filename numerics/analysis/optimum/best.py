"""The best levels of some instruments, with whatever is odd about them put in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from ....common.errors import NoEquilibrium, warn
from ...equilibrium.model import Solution
from .ascent import DIFFERENCE
from .hill import Endless, Hill, Hole, NoSummit, Runaway
from .levers import Bounds, Levers, bounds_for
from .summit import Level, Summit, highest_summit

# A slope that is left at the top is looked into, if it is this share of the objective's terms.
_STEEP = 1e-7


@dataclass(frozen=True)
class Chooser:
    """Somebody who sets the `own` levers to maximise an objective, which messages call `name`."""

    levers: Levers
    objective: sympy.Expr
    name: str
    own: np.ndarray

    @property
    def hill(self) -> Hill:
        return self.levers.hill(self.objective, self.own)

    def best(self, x: np.ndarray, start: Solution) -> Summit:
        spot = self.levers.spot(x, start, self.objective, self.own)
        try:
            return highest_summit(self.hill, spot)
        except NoSummit as ending:
            raise NoEquilibrium(self._failure(ending)) from None

    def remarks(self, top: Summit, *, on_corners: bool = True) -> Iterator[str]:
        levers, spot = self.levers, top.spot
        pushes = np.sign(spot.slopes) * (self.own & ~self.hill.free(spot)) + top.held
        for place in np.flatnonzero(pushes):
            key, is_upper = levers.keys[place], bool(pushes[place] > 0)
            edge = levers.edges[place][is_upper]
            at = f"The greatest {self.name} found is at {key} = {edge.level:g}"
            if edge.kind == "search":
                yield (
                    f"{at}, the edge of the search, and a greater one may lie beyond. "
                    "Widen between= to look there."
                )
            elif edge.kind == "excluded limit":
                yield f"{at}, a bound that it may not reach, so this is the point just inside it."
            elif on_corners:
                side = "higher" if is_upper else "lower"
                yield (
                    f"{at}, a bound: a {side} {key} would do better, but the model does not allow "
                    f"it. So the slope there is {spot.slopes[place]:.3g}, and not 0."
                )
        for level in top.levels:
            yield self._level(top, level)
        if on_corners and not top.levels and (kinked := self._kinked(top) & (pushes == 0)).any():
            where = levers.said(spot.x, kinked)
            yield (
                f"The greatest {self.name} is at a kink or a jump, at {where}: "
                "there a sector starts or stops, or a limit starts to bind. So the slope is not 0, "
                "and a formula that sets it to 0 does not hold."
            )

    def _kinked(self, top: Summit) -> np.ndarray:
        # The spot's own slopes are those along a ridge, and not the model's.
        at = self.levers.spot(top.spot.x, top.spot.state, self.objective, self.own)
        size, step = self.hill.size(at.x), np.sign(at.slopes) * self.hill.free(at)
        steep = np.abs(at.slopes * step) * size > _STEEP * at.gross
        for place in np.flatnonzero(steep):
            # What is left of a smooth slope is tiny beside the slope a short way back.
            back = self.hill.moved(at, -DIFFERENCE * size * step * self.hill.axis(place))
            steep[place] = back is None or abs(back.slopes[place]) < 10 * abs(at.slopes[place])
        return steep

    def _level(self, top: Summit, level: Level) -> str:
        shares = level.direction / self.hill.size(top.spot.x)
        moving = np.abs(shares) > 1e-4 * np.abs(shares).max()
        at, keys = self.levers.said(top.spot.x, moving), np.array(self.levers.keys)[moving]
        if len(keys) > 1:
            return (
                f"The optimum is not unique: {self.name} stays the same while "
                f"{self._motion(level.direction * moving)}, so one of them is redundant. "
                f"This is one optimum of many, at {at}. Leave one out to settle the rest."
            )
        if level.ends:
            side = "higher" if shares[moving][0] > 0 else "lower"
            return (
                f"The optimum is not unique: {self.name} is as great at a {side} {keys[0]} as at "
                f"{at}. That happens once a sector has shut, or a cap has gone slack."
            )
        return (
            f"{keys[0]} moves nothing that counts: {self.name} is the same at every level tried, "
            f"so none is best. It is left at {at}."
        )

    def _motion(self, direction: np.ndarray) -> str:
        shares = np.abs(direction) / self.levers.scale
        return " and ".join(
            f"{self.levers.keys[place]} {'rises' if direction[place] > 0 else 'falls'}"
            for place in np.flatnonzero(shares > 1e-6 * shares.max())
        )

    def _failure(self, ending: NoSummit) -> str:
        at, motion = self.levers.said(ending.spot.x, self.own), self._motion(ending.direction)
        if isinstance(ending, Endless):
            return (
                f"There is no maximum: {self.name} rises without end as {motion}, if perhaps ever "
                f"more slowly. The search stopped at {at}. Give a bound with between=."
            )
        if isinstance(ending, Runaway) and self.levers.horizon:
            return (
                f"No maximum is in sight: {self.name} rises ever faster as {motion}, even at {at}. "
                f"{self.levers.horizon[1]} Give a bound with between=."
            )
        if isinstance(ending, Hole):
            return (
                f"There is no maximum: {self.name} keeps rising as {motion}, up to {at}, and no "
                f"equilibrium is found beyond. Give a bound with between=. Just beyond:\n"
                f"{self.levers.failure}"
            )
        return (
            f"The search for the greatest {self.name} did not settle, and stopped at {at}. It may "
            "jump there. Narrow the search with between=, or start from another solution."
        )


def optimum(
    solution: Solution,
    objective: sympy.Expr,
    name: str,
    keys: Sequence[str],
    between: Bounds,
    *,
    on_corners: bool = True,
) -> Solution:
    """The equilibrium at a maximum. `on_corners` also tells of one at a kink or a limit."""
    levers = Levers(solution, keys, bounds_for(solution.model, keys, between))
    chooser = Chooser(levers, objective, name, np.ones(len(keys), dtype=bool))
    top = chooser.best(levers.origin, levers.start)
    for remark in chooser.remarks(top, on_corners=on_corners):
        warn(remark)
    best: Solution = top.spot.state
    return best
