"""Welfare at a few levels of an instrument: its curve, its shape and its peak."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ...numerics.analysis.policy.formula import PolicyDerivation


class Point(NamedTuple):
    """One equilibrium. `terms` are by name, and add up to `slope`, which is simulated."""

    level: float
    welfare: float
    slope: float
    terms: Mapping[str, float]
    moves_anything: bool
    derivation: PolicyDerivation


class Best(NamedTuple):
    """The instruments' best `levels`, which are empty if there are none; and why, or any doubt."""

    levels: Mapping[str, float]
    remarks: Sequence[str] = ()


def rounding(points: Sequence[Point], width: float) -> float:
    """The size below which a term is the solver's rounding. `width` is the instrument's range."""
    sizes = (abs(each.welfare) / width / 10 + sum(map(abs, each.terms.values())) for each in points)
    return 1e-9 * max(sizes)


def is_flat(points: Sequence[Point]) -> bool:
    noise = rounding(points, points[-1].level - points[0].level or 1)
    return all(abs(each.slope) <= noise for each in points)


def through(points: Sequence[Point]) -> CubicHermiteSpline:
    """Welfare between some solves. With their exact slopes, a few are enough."""
    return CubicHermiteSpline(*zip(*(each[:3] for each in points), strict=True))


def peak(points: Sequence[Point]) -> float:
    curve = through(points)
    turns = curve.derivative().roots(extrapolate=False)
    return float(max([points[0].level, points[-1].level, *turns[np.isfinite(turns)]], key=curve))


def is_concave(scan: Mapping[float, Point | None]) -> bool:
    return all(
        a and b and a.slope > (b.welfare - a.welfare) / (b.level - a.level) > b.slope
        for a, b in pairwise(scan.values())
    )


def peak_between(left: Point, right: Point, rivals: Iterable[Point | None]) -> float | None:
    """The top between two close points, if welfare is smooth there and at no rival higher."""
    width, bend = right.level - left.level, left.slope - right.slope
    missed = right.welfare - left.welfare - (left.slope + right.slope) / 2 * width
    beyond = (each for each in rivals if each and not left.level < each.level < right.level)
    is_highest = all(each.welfare <= max(left.welfare, right.welfare) for each in beyond)
    if not (left.slope > 0 > right.slope and is_highest and abs(missed) < bend * width / 50):
        return None
    return tidied(peak([left, right]), 50 * width)


def tidied(level: float, width: float) -> float:
    """What is 0 but for rounding, in a range of this width, is 0."""
    return level if abs(level) > 2e-8 * width else 0.0
