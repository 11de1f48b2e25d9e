"""Seeded games of two players, written as complementarity problems in each usual way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import walras
from walras import equal, total

# "costs" is the linear complementarity problem of Lemke and Howson, with unscaled probabilities.
# The others have each player's value as an unknown: free, with probabilities that sum to 1, which
# "capped" also bounds by 1; or positive, with probabilities that sum to at least 1.
FORMS = ("costs", "values", "capped", "inequalities")
WAYS = ("differences", "jacobian", "model")


class Game(NamedTuple):
    """Each player's cost, by its own strategy and then the other's."""

    first: np.ndarray
    second: np.ndarray


def draw(rows: int, columns: int, seed: int, *, ties: bool = False) -> Game:
    random = np.random.default_rng(seed)
    costs = random.uniform(1, 6, (2, rows, columns))
    first, second = np.floor(costs) if ties else costs
    return Game(first, second.T)


def solve(game: Game, form: str, way: str, start: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Each player's probabilities."""
    x, y = _by_model(game, form, start) if way == "model" else _by_function(game, form, way, start)
    return (x / x.sum(), y / y.sum()) if form == "costs" else (x, y)


def regret(game: Game, x: np.ndarray, y: np.ndarray) -> float:
    """What either player could save by changing, or how far x and y are from probabilities."""
    return max(
        max(own @ costs - costs.min(), abs(own.sum() - 1), -own.min())
        for own, costs in ((x, game.first @ y), (y, game.second @ x))
    )


def _by_function(game: Game, form: str, way: str, start: float) -> list[np.ndarray]:
    rows, columns = game.first.shape
    size = rows + columns
    matrix = np.block(
        [[np.zeros((rows, rows)), game.first], [game.second, np.zeros((columns,) * 2)]]
    )
    constant, lower, upper = -np.ones(size), np.zeros(size), np.full(size, np.inf)
    if form != "costs":
        sums = np.repeat(np.eye(2), [rows, columns], axis=1)
        # An equation's sign is arbitrary, so one form has the other.
        sign = -1 if form == "capped" else 1
        matrix = np.block([[matrix, -sums.T], [sign * sums, np.zeros((2, 2))]])
        constant = np.append(np.zeros(size), [-sign, -sign])
        lower = np.append(lower, [0 if form == "inequalities" else -np.inf] * 2)
        upper = np.append(np.ones(size) if form == "capped" else upper, [np.inf] * 2)
    jacobian = (lambda _: matrix) if way == "jacobian" else None
    first = np.full(len(constant), start)
    z = walras.solve_mcp(lambda z: matrix @ z + constant, first, lower, upper, jacobian=jacobian).x
    return [z[:rows], z[rows:size]]


def _by_model(game: Game, form: str, start: float) -> list[np.ndarray]:
    m = walras.Model("Game")
    i, j = m.set("i", range(len(game.first))), m.set("j", range(len(game.second)))
    bounds = {"start": start, "lower": 0, "upper": 1 if form == "capped" else None}
    x, y = m.variable("x", i, **bounds), m.variable("y", j, **bounds)
    for name, own, other, mine, theirs in (("first", x, y, i, j), ("second", y, x, j, i)):
        cost = total(m.data(name, mine, theirs, value=getattr(game, name)) * other, theirs)
        value = 1 if form == "costs" else m.variable(f"{name}_value")
        m.equation(f"Best reply of the {name}", cost >= value, complements=own)
        if form != "costs":
            whole = total(own, mine) >= 1 if form == "inequalities" else equal(total(own, mine), 1)
            m.equation(f"Probabilities of the {name}", whole, complements=value)
    solution = m.solve()
    return [solution.array("x"), solution.array("y")]
