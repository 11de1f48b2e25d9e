"""Making sure that a spot with no slope is a maximum, and climbing on if it is not."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .ascent import DIFFERENCE, ascend, best_over, curvature
from .hill import Endless, Hill, Hole, Spot, Stuck, search

SCAN = 13
# A weaker bend than this, beside those of single coordinates, is too weak to trust.
_CLEAR_BEND = 0.01
# How far level ground is explored, in sizes of the coordinate.
_STRIDES = (0.05, 0.2, 0.6, 2.0, 10.0)
_DIAGONAL_STRIDES = (0.05, 0.05, 0.02, 0.02)
_MOST_RETREATS = 6
_MOST_RESTARTS = 20


class Level(NamedTuple):
    """A direction in which the top is level. It `ends` if the hill falls away somewhere on it."""

    direction: np.ndarray
    ends: bool


class Summit(NamedTuple):
    """`held` is the sign of a rise too faint for the slopes to show, which a bound has stopped."""

    spot: Spot
    levels: list[Level]
    held: np.ndarray | int = 0


def summit(hill: Hill, start: Spot) -> Summit:
    """The maximum reached by going uphill. On level ground, it keeps near the start."""
    spot = start
    for _ in range(_MOST_RESTARTS):
        spot, smooth = ascend(hill, spot)
        found = _examined(smooth, spot, start)
        if isinstance(found, Summit):
            return found
        # Slopes on a ridge are not those of the hill itself.
        spot = hill.at(found.x, found) or found
    raise Stuck(spot, spot.slopes)


def highest_summit(hill: Hill, start: Spot) -> Summit:
    """As `summit`; but a single coordinate between two bounds is scanned for other peaks."""
    place = int(np.argmax(hill.movable))
    low, high = hill.low[place], hill.high[place]
    if hill.movable.sum() > 1 or np.isinf(high - low):
        return summit(hill, start)
    scan, levels = [start], np.linspace(low, high, SCAN)
    points = {level: np.where(hill.movable, level, start.x) for level in levels}
    together = hill.find_many([*points.values()], start) if hill.find_many else ()
    known = dict(zip(levels, together, strict=False))
    for outward in (levels[levels > start.x[place]], levels[levels < start.x[place]][::-1]):
        last, insists = start, True
        for level in outward:
            if spot := known.get(level) or hill.at(points[level], last, insists=insists):
                scan.append(last := spot)
            insists = spot is not None
    scan.sort(key=lambda each: each.x[place])
    best = max(scan, key=lambda each: each.value)
    best = best if start.is_below(best) else start
    for foot in _below_peaks(hill, scan, place):
        peak = ascend(hill, foot).spot
        best = peak if best.is_below(peak) else best
    return summit(hill, hill.at(best.x, best) or best)


def _below_peaks(hill: Hill, scan: list[Spot], place: int) -> Iterator[Spot]:
    """Each spot that rises towards a neighbour which is no higher, so that a peak lies between."""
    for left, right in pairwise(scan):
        for spot, other, sign in ((left, right, 1), (right, left, -1)):
            if sign * spot.slopes[place] > hill.slope_noise(spot)[place] and not spot.is_below(
                other
            ):
                yield spot
                break


def _examined(hill: Hill, spot: Spot, origin: Spot) -> Summit | Spot:
    """The summit, if this spot is one; or else a higher spot."""
    free = hill.free(spot)
    if not free.any():
        return Summit(spot, [])
    matrix, steps = curvature(hill, spot, free)
    matrix *= free[:, None]
    size = hill.size(spot.x)
    levels, settled, held = [], np.zeros_like(free), np.zeros(len(free))
    doubts = list(_doubts(hill, spot, matrix, steps))
    # Heights are compared with the hill's own relief, in case its top is at 0.
    relief = spot.gross + float(np.abs(matrix * np.outer(size, size)).max())
    if len(doubts) > 1 and (higher := _between(hill, spot._replace(gross=relief), doubts)):
        return higher
    for direction in doubts:
        moves = np.abs(direction) / size * ~settled
        if not moves.any():
            continue
        lead = hill.axis(int(np.argmax(moves)))
        settled |= lead
        followers = hill.movable & ~settled
        ground = _Ground(best_over(hill, followers), spot, lead, relief)
        found = ground.explore(origin, is_far=np.count_nonzero(direction) == 1)
        if isinstance(found, Spot):
            return found
        spot, held = found.spot, held + found.held
        levels += found.levels
    return Summit(spot, levels, held)


def _between(hill: Hill, spot: Spot, doubts: list[np.ndarray]) -> Spot | None:
    """A higher spot on a diagonal. Level axes may hide a rise, as they do of x y z at 0."""
    size, random = hill.size(spot.x), np.random.default_rng(0)
    units = np.array([each / np.max(np.abs(each) / size) for each in doubts])
    for stride in _DIAGONAL_STRIDES:
        step = stride * random.normal(size=len(doubts)) @ units / np.sqrt(len(doubts))
        for sign in (1, -1):
            other = hill.moved(spot, sign * step, insists=False)
            if other is not None and spot.is_below(other._replace(gross=spot.gross)):
                return other
    return None


def _doubts(hill: Hill, spot: Spot, matrix: np.ndarray, steps: np.ndarray) -> Iterator[np.ndarray]:
    """Directions in which the curvature does not show that the hill falls away on both sides."""
    free, size = steps != 0, hill.size(spot.x)
    rounding = 100 * hill.slope_noise(spot) / (DIFFERENCE * size)
    alone = free & (np.diag(matrix) >= -rounding)
    # A point of inflection, or the edge of a shelf, bends differently on its other side.
    back = -steps * ~hill.is_blocked(spot.x, -steps)
    if back.any():
        behind = hill.moved(spot, back) or spot
        surprise = behind.slopes - spot.slopes - matrix @ ((behind.x - spot.x) * free)
        alone |= free & (np.abs(surprise) > np.abs(np.diag(matrix) * steps) / 10)
    rest = free & ~alone
    weights = np.sqrt(-np.diag(matrix)[rest])
    yield from (hill.axis(place) * 1.0 for place in np.flatnonzero(alone))
    bowl = -(matrix + matrix.T)[np.ix_(rest, rest)] / 2
    amounts, directions = np.linalg.eigh(bowl / np.outer(weights, weights))
    for each in directions.T[amounts < _CLEAR_BEND]:
        direction = np.zeros(len(free))
        direction[rest] = each * (np.abs(each) > _CLEAR_BEND) / weights
        yield direction


class _Ground:
    """Heights on either side of a spot, along one coordinate, where the curvature says little."""

    def __init__(self, hill: Hill, spot: Spot, lead: np.ndarray, relief: float) -> None:
        self.hill, self.spot, self.lead, self.relief = hill, spot, lead, relief

    def explore(self, origin: Spot, *, is_far: bool) -> Summit | Spot:
        """A higher spot if there is one. Otherwise the summit, and whether it is level."""
        top, level, lower = self.spot, {}, {}
        for sign in (1, -1):
            level[sign], other = self._walk(sign, _STRIDES if is_far else _STRIDES[:1])
            if other is not None:
                if other.value > top.value:
                    return other
                lower[sign] = other
        # Beside a far steeper direction heights look level, but the slopes still lead back here.
        is_peak = all(any(self._leans(each, -sign) for each in level[sign]) for sign in level)
        if is_peak or not (shelf := level[1] + level[-1]):
            return Summit(top, [])
        # The side from which the shelf was climbed on to, if it was.
        back = int(np.sign((origin.x - top.x) @ self.lead)) if origin.is_below(top) else 0
        if back and -back not in lower and any(self._leans(each, -back) for each in level[back]):
            return self._bound(-back, top)
        for sign, below in lower.items():
            last = level[sign][-1] if level[sign] else self.spot
            step = (last.x - below.x) * self.lead
            if below.slopes @ step > 0:
                edge, across = search(self.hill, below, step, shelf=last)
                if across is None:
                    return edge
                if sign == back:
                    if -back not in lower and self._fades(edge, back):
                        return self._bound(-back, top)
                    top = across
        farthest = max(shelf, key=lambda each: abs((each.x - top.x) @ self.lead))
        return Summit(top, [Level(farthest.x - top.x, bool(lower))])

    def _walk(self, sign: int, strides: tuple[float, ...]) -> tuple[list[Spot], Spot | None]:
        """The spots at the same height on one side, and the first at another."""
        hill, path = self.hill, [self.spot]
        unit = sign * hill.size(self.spot.x) * self.lead
        ahead, hole, retreats, done = list(strides), np.inf, 0, 0.0
        while ahead and retreats < _MOST_RETREATS and not hill.is_blocked(path[-1].x, unit).any():
            stride = min(ahead[0], (done + hole) / 2)
            retreats += stride != ahead[0]
            spot = hill.moved(path[-1], (stride - done) * unit, insists=np.isinf(hole))
            if spot is None:
                hole = stride
                continue
            same, other = (each._replace(gross=self.relief) for each in (self.spot, spot))
            if same.is_below(other) or other.is_below(same):
                return path[1:], spot
            path.append(spot)
            done, ahead = stride, [each for each in ahead if each > stride]
        return path[1:], None

    def _leans(self, spot: Spot, sign: int, times: float = 10) -> bool:
        """Whether the slope that way is well above rounding."""
        return bool((sign * spot.slopes - times * self.hill.slope_noise(spot)) @ self.lead > 0)

    def _fades(self, edge: Spot, back: int) -> bool:
        """Whether the slope only sank into rounding here, and so never really ends."""
        before = self.hill.moved(edge, 0.01 * back * self.hill.size(edge.x) * self.lead)
        return before is not None and not self._leans(before, -back, 1e4)

    def _bound(self, sign: int, spot: Spot) -> Summit:
        """Where a rise that never ends is stopped."""
        x = np.where(self.lead, self.hill.high if sign > 0 else self.hill.low, spot.x)
        if np.isinf(x).any():
            raise Endless(spot, sign * self.lead)
        if (end := self.hill.at(x, spot)) is None:
            raise Hole(spot, sign * self.lead)
        return Summit(end, [], sign * self.lead)
