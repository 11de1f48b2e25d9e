"""Climbing until no slope is left, by a quasi-Newton method that also follows ridges."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .hill import ACCURACY, VALUE_NOISE, Hill, Hole, Spot, Stuck, check_within_sight, search

# As shares of a coordinate's size: the step of a difference, and a distance that clears a kink.
DIFFERENCE = 1e-4
_CLEARANCE = 3e-7
_LEAST_BEND = 1e-2
_MOST_STEPS = 200
_MOST_HOLES = 3


class Rest(NamedTuple):
    """A spot with no slope left. `hill` is smooth there: any kink has been maximised out of it."""

    spot: Spot
    hill: Hill


def curvature(hill: Hill, spot: Spot, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Second derivatives in these columns, from differences of slopes; and the steps taken."""
    steps = DIFFERENCE * hill.size(spot.x) * among
    steps[spot.x + steps > hill.high] *= -1
    matrix = np.zeros((len(steps), len(steps)))
    for place in np.flatnonzero(among):
        for _ in range(2):
            other = hill.moved(spot, steps * hill.axis(place))
            if other is not None and (moved := other.x[place] - spot.x[place]):
                matrix[:, place] = (other.slopes - spot.slopes) / moved
                break
            steps[place] *= -1
    return matrix, steps


def best_over(hill: Hill, inner: np.ndarray) -> Hill:
    """The hill of the other coordinates, with the `inner` ones always at their best."""
    within = replace(hill, movable=inner)

    def find(x: np.ndarray, near: Spot, insists: bool) -> Spot | None:
        spot = hill.at(x, near, insists=insists)
        try:
            return spot and ascend(within, spot).spot
        except Hole:
            return None

    return replace(hill, find=find, movable=hill.movable & ~inner)


def ascend(hill: Hill, spot: Spot) -> Rest:
    """Climb from a spot to one where every slope is 0, or is stopped by a bound or a kink."""
    known, holes, age = np.zeros_like(hill.movable), 0, 0
    bowl = np.eye(len(known))
    for _ in range(_MOST_STEPS + 10 * len(known)):
        free = hill.free(spot)
        slopes = spot.slopes * (free & (np.abs(spot.slopes) > hill.slope_noise(spot)))
        if not slopes.any():
            return Rest(spot, hill)
        if (free & ~known).any() or age > 10 + 2 * free.sum():
            bowl, known, age = _bowl(hill, spot, free), free, 0
        step = _newton_step(hill, spot.x, bowl, slopes, free)
        if hill.length(step, spot.x) <= ACCURACY / 2:
            return Rest(spot, hill)
        try:
            reached, across = search(hill, spot, step)
        except Hole:
            if (holes := holes + 1) == _MOST_HOLES or free.sum() == 1:
                raise
            spot, known = _one_at_a_time(hill, spot, free), np.zeros_like(known)
            continue
        if across is not None:
            return _along_ridge(hill, reached, across, step)
        check_within_sight(hill, reached, step)
        moved, lost = (reached.x - spot.x) * known, (spot.slopes - reached.slopes) * known
        if moved @ lost > 0:
            pushed = bowl @ moved
            bowl += np.outer(lost, lost) / (moved @ lost)
            bowl -= np.outer(pushed, pushed) / (moved @ pushed)
        spot, age = reached, age + 1
    raise Stuck(spot, spot.slopes * hill.free(spot))


def _bowl(hill: Hill, spot: Spot, free: np.ndarray) -> np.ndarray:
    """Minus the second derivatives, made positive definite so that Newton's step goes uphill."""
    matrix, size = curvature(hill, spot, free)[0] * free[:, None], hill.size(spot.x)
    matrix = -(matrix + matrix.T) / 2 * np.outer(size, size)
    # Units are taken out first. Where nothing bends, the slope stands in for the bend.
    bends = np.maximum(np.abs(np.diag(matrix)), _LEAST_BEND * np.abs(matrix).max(axis=0))
    pulls = np.abs(spot.slopes * size) * free
    rounding = hill.slope_noise(spot) * size / DIFFERENCE
    weights = np.sqrt(np.where(bends > rounding, bends, np.maximum(pulls, rounding)))
    weights[weights == 0] = weights.max()
    amounts, directions = np.linalg.eigh(matrix / np.outer(weights, weights))
    kept = np.maximum(np.abs(amounts), _LEAST_BEND)
    return (directions * kept) @ directions.T * np.outer(weights / size, weights / size)


def _newton_step(
    hill: Hill, x: np.ndarray, bowl: np.ndarray, slopes: np.ndarray, free: np.ndarray
) -> np.ndarray:
    step, weights = np.zeros(len(x)), np.sqrt(np.abs(np.diag(bowl)))[free]
    matrix = bowl[np.ix_(free, free)] / np.outer(weights, weights)
    step[free] = np.linalg.lstsq(matrix, slopes[free] / weights)[0] / weights
    blocked = hill.is_blocked(x, step)
    return _newton_step(hill, x, bowl, slopes, free & ~blocked) if blocked.any() else step


def _one_at_a_time(hill: Hill, spot: Spot, free: np.ndarray) -> Spot:
    """A way round a hole that lies across the direct path."""
    for place in np.flatnonzero(free):
        with suppress(Hole):
            spot = ascend(replace(hill, movable=hill.axis(place)), spot).spot
    return spot


def _along_ridge(hill: Hill, spot: Spot, across: Spot, step: np.ndarray) -> Rest:
    """Go on from a kink. With one coordinate kept on it, the hill of the others is smooth."""
    jumps = np.abs(spot.slopes - across.slopes) * hill.size(spot.x) * (step != 0)
    if jumps.max() <= 10 * VALUE_NOISE * spot.gross and not across.is_below(spot):
        return Rest(spot, hill)  # The slope changed sign by rounding alone.
    crossing = hill.axis(int(np.argmax(np.where(step != 0, jumps, -1))))
    ridge = best_over(hill, crossing)
    if not ridge.movable.any():
        return Rest(_on_crest(hill, spot, crossing), ridge)
    if across.slopes @ step > 0 or (start := ridge.at(spot.x, spot)) is None:
        raise Stuck(spot, step)
    return ascend(ridge, start)


def _on_crest(hill: Hill, spot: Spot, crossing: np.ndarray) -> Spot:
    """A kink with the slopes of its ridge: the mix of its two sides that is level across it."""
    if len(crossing) == 1:
        return spot._replace(slopes=np.zeros(1))
    aside = _CLEARANCE * hill.size(spot.x) * crossing

    def side(step: np.ndarray) -> np.ndarray:
        near, far = (hill.moved(spot, times * step) or spot for times in (1, 2))
        return 2 * near.slopes - far.slopes

    left, right = side(-aside), side(aside)
    up, down = left @ crossing, -right @ crossing
    share = np.clip(down / (up + down), 0, 1) if up + down > 0 else 1
    # The kink is placed only so well, which blurs its height by more than rounding does.
    blur = abs(up + down) * (hill.size(spot.x) @ crossing) * ACCURACY / VALUE_NOISE
    slopes = (share * left + (1 - share) * right) * ~crossing
    return spot._replace(slopes=slopes, gross=spot.gross + blur)
