"""Models of many periods, each tied only to its neighbours, with answers found another way."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import ConvexHull

import walras
from walras import equal, same, total

_SHARE, _PATIENCE, _CAPITAL = 0.35, 0.95, 0.05


def growth_by_function(periods: int, *, with_jacobian: bool) -> np.ndarray:
    """Brock and Mirman's planner, with log utility and capital that lasts one period. The unknown
    is the capital left after each period but the last."""

    def parts(k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        eaten = np.append(_CAPITAL, k) ** _SHARE - np.append(k, 0)
        return eaten, _SHARE * k ** (_SHARE - 1)

    def euler(k: np.ndarray) -> np.ndarray:
        eaten, rate = parts(k)
        return eaten[1:] - _PATIENCE * rate * eaten[:-1]

    def jacobian(k: np.ndarray) -> sparse.dia_array:
        eaten, rate = parts(k)
        own = rate + _PATIENCE * rate * (1 + (1 - _SHARE) * eaten[:-1] / k)
        bands = [-_PATIENCE * rate[1:] * rate[:-1], own, -np.ones(len(k) - 1)]
        return sparse.diags_array(bands, offsets=[-1, 0, 1])

    start = np.full(periods - 1, 0.1)
    return walras.solve_mcp(euler, start, jacobian=jacobian if with_jacobian else None).x


def growth_by_model(periods: int) -> np.ndarray:
    m = walras.Model("Growth")
    t = m.set("t", range(periods))
    s = t.alias("s")
    follows = m.data("follows", t, s, value=np.eye(periods, k=-1))
    capital, eaten = m.variable("capital", t, start=0.1), m.variable("eaten", t, start=0.3)
    left = total(follows[s, t] * capital[s], s)
    m.equation("Goods", equal(capital**_SHARE, eaten + left), complements=eaten)
    reward = _PATIENCE * _SHARE * capital ** (_SHARE - 1) * total(follows * eaten[s], s)
    first = same(t, 0)
    euler = equal((1 - first) * eaten + first * capital, reward + first * _CAPITAL)
    m.equation("Euler", euler, complements=capital)
    return m.solve().array("capital")[1:]


def growth_in_closed_form(periods: int) -> np.ndarray:
    saved, path = _SHARE * _PATIENCE, [_CAPITAL]
    for left in range(periods - 1, 0, -1):
        path.append(saved * (1 - saved**left) / (1 - saved ** (left + 1)) * path[-1] ** _SHARE)
    return np.array(path[1:])


def payoffs(states: int, seed: int = 0) -> np.ndarray:
    places = np.linspace(0, 1, states + 2)
    waves = np.random.default_rng(seed).normal(size=8) @ np.sin(np.pi * np.c_[1:9] * places)
    return waves * (places % 1 > 0)


def stopping_by_function(payoff: np.ndarray, *, with_jacobian: bool) -> np.ndarray:
    """The value of a random walk that may be stopped for its payoff, and is worth 0 at the ends.
    Newton's method moves the edge of the stopping region by only one state a step."""
    size = len(payoff) - 2
    waiting = sparse.diags_array([-0.5, 1, -0.5], offsets=[-1, 0, 1], shape=(size, size)) * size
    jacobian = (lambda _: waiting) if with_jacobian else None
    return walras.solve_mcp(waiting.dot, payoff[1:-1], payoff[1:-1], jacobian=jacobian).x


def stopping_by_hull(payoff: np.ndarray) -> np.ndarray:
    """The least concave function above the payoffs."""
    states = np.arange(len(payoff))
    floor = np.full(2, payoff.min() - 1)
    points = np.column_stack([np.append(states, states[[0, -1]]), np.append(payoff, floor)])
    corners = np.sort(ConvexHull(points).vertices)[:-2]
    return np.interp(states, corners, payoff[corners])[1:-1]
