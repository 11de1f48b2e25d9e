"""A function to be maximised within bounds, and the search along one line of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

# Distances, as shares of a coordinate's size.
ACCURACY = 1e-9
_LONGEST_FIRST_STEP = 0.5
_NEAREST_TO_A_HOLE, _NEAREST_TO_A_JUMP = 1e-4, 1e-6
# So many scales out, a rise is taken to be endless; or so many, if rounding then stops the solver.
_ENDLESS, _FAR = 1e7, 1e4
# Rounding, as shares of the size of the terms that make up the value.
VALUE_NOISE = 1e-11
_SLOPE_NOISE = 1e-13


class Spot(NamedTuple):
    """`gross` is the size of the value before its terms cancel. `state` is the caller's own."""

    x: np.ndarray
    value: float
    slopes: np.ndarray
    gross: float
    state: Any

    def is_below(self, other: Spot) -> bool:
        return self.value < other.value - VALUE_NOISE * min(self.gross, other.gross)


class NoSummit(Exception):
    """The climb ended at `spot`, heading in `direction`, and that is no maximum."""

    def __init__(self, spot: Spot, direction: np.ndarray) -> None:
        self.spot, self.direction = spot, direction


class Endless(NoSummit):
    """The function rises for ever, perhaps ever more slowly."""


class Runaway(NoSummit):
    """The function rises ever faster, further out than is worth searching."""


class Hole(NoSummit):
    """The function rises up to where it has no value."""


class Stuck(NoSummit):
    """The steps do not settle."""


@dataclass(frozen=True)
class Hill:
    """`find` takes a point and a spot near it, and gives None where the function has no value.

    Unless its last argument insists, it may also give None for a point that is hard to reach.
    Only the coordinates that are `movable` are searched. `scale` is a large change in each.
    """

    find: Callable[[np.ndarray, Spot, bool], Spot | None]
    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray
    movable: np.ndarray
    # Several points in one pass, with None for any that needs `find`.
    find_many: Callable[[list[np.ndarray], Spot], Iterable[Spot | None]] | None = None

    def at(self, x: np.ndarray, near: Spot, *, insists: bool = True) -> Spot | None:
        return self.find(x, near, insists)

    def size(self, x: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(self.scale, np.abs(x)), self.high - self.low)

    def length(self, step: np.ndarray, x: np.ndarray) -> float:
        return float(np.max(np.abs(step) / self.size(x)))

    def slope_noise(self, spot: Spot) -> np.ndarray:
        return _SLOPE_NOISE * spot.gross / self.size(spot.x)

    def is_blocked(self, x: np.ndarray, direction: np.ndarray) -> np.ndarray:
        return ((x <= self.low) & (direction < 0)) | ((x >= self.high) & (direction > 0))

    def free(self, spot: Spot) -> np.ndarray:
        """The coordinates that no bound holds back."""
        pushes = np.abs(spot.slopes) > self.slope_noise(spot)
        return self.movable & ~self.is_blocked(spot.x, spot.slopes * pushes)

    def moved(self, spot: Spot, step: np.ndarray, *, insists: bool = True) -> Spot | None:
        """A step that ends within rounding of a bound ends on it."""
        x, close = spot.x + step, 1e-12 * np.abs(step)
        x = np.where(x <= self.low + close, self.low, x)
        return self.at(np.where(x >= self.high - close, self.high, x), spot, insists=insists)

    def axis(self, place: int | np.integer) -> np.ndarray:
        return np.arange(len(self.scale)) == place


class _End(NamedTuple):
    """One end of a bracket: how far along the line it is, and the slope along the line there."""

    t: float
    spot: Spot
    slope: float


def search(
    hill: Hill, start: Spot, step: np.ndarray, *, shelf: Spot | None = None
) -> tuple[Spot, Spot | None]:
    """Go uphill along a line until most of the slope is gone, or a bound is met.

    If the top is a kink, the spot just across it comes back too. A `shelf` is level ground one
    `step` away: the search then ends at its near edge, or at anything higher on the way.
    """
    unit = 1 / hill.length(step, start.x)
    with np.errstate(divide="ignore", invalid="ignore"):
        room = (np.where(step > 0, hill.high, hill.low) - start.x) / step
    reach = float(room[step != 0].min())
    near = first = _End(0.0, start, float(start.slopes @ step))
    far = None if shelf is None else _End(1.0, shelf, 0.0)
    hole, widths, is_smooth = np.inf, [np.inf, np.inf], shelf is None
    t = min(1, reach, _LONGEST_FIRST_STEP * unit) if far is None else _between(near, far, False)
    insists = False
    while True:
        spot = hill.moved(near.spot, (t - near.t) * step, insists=insists or far is not None)
        if spot is None:
            if far is not None and far.t - near.t <= _NEAREST_TO_A_HOLE * unit:
                return near.spot, far.spot  # At a jump, the equilibrium is indeterminate.
            if insists and t == hole:
                raise Hole(near.spot, step)
            hole, far, insists = t, None, False
        else:
            hole = np.inf if t >= hole else hole
            end = _End(t, spot, float(spot.slopes @ step))
            noise, fell = float(hill.slope_noise(spot) @ np.abs(step)), spot.is_below(near.spot)
            if shelf is not None:
                if shelf.is_below(spot):
                    return spot, None
            elif not fell and abs(end.slope) <= max(first.slope / 3, noise):
                return spot, None
            if fell or end.slope <= noise:
                is_smooth = far is None or abs(end.slope) < abs(far.slope) / 2
                far = end
            elif t >= reach:
                return spot, None
            else:
                is_smooth, near = end.slope < near.slope / 2, end
        if far is not None:
            width, least = far.t - near.t, ACCURACY * unit / 4
            is_flush = shelf is not None and near.slope * width <= VALUE_NOISE * start.gross / 10
            if width <= 2 * least or is_flush or _is_at_jump(near, far, unit):
                return near.spot, far.spot
            t = _between(near, far, is_smooth and shelf is None)
            if width > widths[-2] / 2:
                # One end has stalled. A point a little way in from the other will pass the top.
                t = min(max(t, near.t + width / 8), far.t - width / 8)
            t = min(max(t, near.t + least), far.t - least)
            widths.append(width)
        elif np.isfinite(hole):
            t = (near.t + hole) / 2
            if hill.length((hole - near.t) * step, near.spot.x) <= _NEAREST_TO_A_HOLE:
                check_within_sight(hill, near.spot, step, _FAR)
                t, insists = hole, True
        else:
            check_within_sight(hill, near.spot, step)
            t = min(reach, t * _stretch(first.slope, near.slope, t / unit))


def check_within_sight(
    hill: Hill, spot: Spot, direction: np.ndarray, sight: float = _ENDLESS
) -> None:
    is_open = np.isinf(np.where(direction > 0, hill.high, hill.low))
    gone = is_open & (spot.x * np.sign(direction) > sight * hill.scale)
    if gone.any():
        raise Endless(spot, direction * gone)


def check_horizon(hill: Hill, near: Spot, spot: Spot, horizon: float) -> None:
    step = spot.x - near.x
    gone = np.isinf(hill.high) & (spot.x > horizon) & (step > 0)
    noise = 10 * hill.slope_noise(near) @ np.abs(step)
    if gone.any() and spot.slopes @ step > near.slopes @ step > noise:
        raise Runaway(spot, step * gone)


def _is_at_jump(near: _End, far: _End, unit: float) -> bool:
    """Whether two close ends differ by more than their slopes allow. Closer in, solving is slow."""
    width, gap = far.t - near.t, abs(far.spot.value - near.spot.value)
    allowed = 100 * (abs(near.slope) + abs(far.slope)) * width + VALUE_NOISE * near.spot.gross
    return width <= _NEAREST_TO_A_JUMP * unit and gap > allowed


def _stretch(first: float, latest: float, length: float) -> float:
    """By how much to lengthen a step that was too short: to where the slope would run out."""
    wanted = first / (first - latest) if latest < first else np.inf
    return min(wanted, max(4, _LONGEST_FIRST_STEP / length))


def _between(near: _End, far: _End, is_smooth: bool) -> float:
    """Where the top should be: that of a cubic through both ends, or where their tangents meet."""
    width = far.t - near.t
    rise, drop = (far.spot.value - near.spot.value) / width, near.slope - far.slope
    noise = VALUE_NOISE * near.spot.gross / width
    if not is_smooth:
        share = (rise - far.slope) / drop if drop > noise / 1000 else 0.5
        return near.t + width * (share if -0.01 < share < 1.01 else 0.5)
    bend = near.slope + far.slope - 2 * rise
    bend = bend if abs(bend) > noise else 0.0
    # The cubic's slope is near.slope - linear * share + 3 * bend * share².
    linear = drop + 3 * bend
    below = linear + np.sqrt(max(linear**2 - 12 * bend * near.slope, 0))
    return near.t + width * (2 * near.slope / below if below > 2 * near.slope else 0.5)
