"""Telling whether F is linear, and if so whether any x can give it the signs of a solution."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .problem import Point, Problem

_LARGEST_DENSE = 1000


def is_linear(problem: Problem, x: np.ndarray) -> bool:
    """Whether F is straight along a random line from x, as long as x is large."""
    return _is_straight(problem, x, inwards(problem, x, uneven(x) * np.maximum(np.abs(x), 1)))


def is_infeasible(problem: Problem, point: Point) -> bool:
    """F may be negative only at an upper bound, and positive only at a lower one. A linear
    program finds the least by which every x within the bounds misses those signs."""
    from scipy.optimize import linprog

    x, jacobian = point.x, problem.jacobian(point)
    if (matrix := jacobian.bordered()) is None:
        if len(x) > _LARGEST_DENSE:
            return False
        matrix = sparse.csr_array(jacobian.dense())
    border = matrix.shape[0] - len(x)
    rises, falls = (np.flatnonzero(np.isinf(bound)) for bound in (problem.upper, problem.lower))
    # With rows of unlike sizes, a miss in a small one would pass for rounding.
    sizes = abs(matrix).max(axis=1).toarray().ravel()[: len(x)]
    rows = np.append(rises, falls)
    weights = np.append(-np.ones(len(rises)), np.ones(len(falls)))
    weights /= np.where(sizes > 0, sizes, 1)[rows]
    limits = -weights * point.f[rows]
    steps = np.column_stack([problem.lower - x, problem.upper - x])
    least = linprog(
        np.append(np.zeros(matrix.shape[1]), 1),
        sparse.hstack([sparse.diags_array(weights) @ matrix[rows], -np.ones((len(rows), 1))]),
        limits,
        sparse.hstack([matrix[len(x) :], sparse.csr_array((border, 1))]),
        np.zeros(border),
        np.vstack([steps, np.tile([-np.inf, np.inf], (border, 1)), [0, np.inf]]),
    )
    misses = least.status == 0 and least.fun > 1e-6 + 1e-10 * np.abs(limits).max(initial=0)
    return bool(misses) and _is_linear_far_out(problem, x)


def _is_linear_far_out(problem: Problem, x: np.ndarray) -> bool:
    mixed = np.random.default_rng(0).normal(size=len(x))
    return all(
        _is_straight(problem, x, problem.clip(x + reach * way * np.maximum(np.abs(x), 1)) - x)
        for way in (uneven(x), mixed)
        for reach in (1e2, -1e2, 1e8, -1e8)
    )


def _is_straight(problem: Problem, x: np.ndarray, step: np.ndarray) -> bool:
    near, middle, far = (problem.evaluate(problem.clip(x + t * step)).f for t in (0, 0.375, 1))
    with np.errstate(all="ignore"):
        size = np.abs(near) + np.abs(far)
        bend = np.abs(middle - near - 0.375 * (far - near))
        return bool(np.isfinite(size).all() and (bend <= 1e-11 * (size + size.mean())).all())


def uneven(x: np.ndarray) -> np.ndarray:
    """Lengths between a half and 1, no two alike, so that nothing cancels by chance."""
    return 1 - np.arange(len(x)) ** 2 * 0.6180339887498949 % 1 / 2


def inwards(problem: Problem, x: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Steps of up to these lengths that stay within the bounds, since F may be undefined beyond."""
    above, below = problem.upper - x, x - problem.lower
    goes_up = above >= np.minimum(lengths, below)
    return np.where(goes_up, np.minimum(lengths, above), -np.minimum(lengths, below))
