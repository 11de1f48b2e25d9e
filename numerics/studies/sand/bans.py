"""The regression of Section 4.4: by how much an export ban raises the cost of trade."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.errors import InputError
from ...data.world.embedded import air_distances
from .published import (
    BANNED,
    EXPORT_TAXES,
    IMPORTER,
    SAND_FLOWS,
    THETA,
    TRADERS,
)


class Estimate(NamedTuple):
    """`ban` is β and `distance` is μ in equation (2). `error` is β's standard error."""

    ban: float
    error: float
    distance: float
    flows: int


def ban_effect(
    flows: np.ndarray, costs: np.ndarray, distances: np.ndarray, bans: np.ndarray, theta: float
) -> Estimate:
    """Equations (1) and (2) by least squares. Each array is [exporter, importer].

    `costs` are the observed trade costs, as multiples. An importer that makes none of the good has
    no home share, so its fixed effect stands in for that too.
    """
    size, home = len(flows), np.diag(flows)
    sellers, buyers = np.nonzero((flows > 0) & ~np.eye(size, dtype=bool))
    explained = np.log(flows[sellers, buyers] / np.where(home > 0, home, 1)[buyers])
    explained += theta * np.log(costs[sellers, buyers])
    effects = np.eye(2 * size)
    design = np.column_stack(
        [
            -theta * bans[sellers, buyers],
            -theta * np.log(distances[sellers, buyers]),
            effects[sellers] - effects[buyers + size * (home[buyers] == 0)],
        ]
    )
    rank = np.linalg.matrix_rank(design)
    if rank == np.linalg.matrix_rank(design[:, 1:]) or rank >= len(explained):
        raise InputError("These flows cannot tell a ban from the fixed effects. Add more flows.")
    inverse = np.linalg.pinv(design)
    fitted = inverse @ explained
    variance = np.sum((explained - design @ fitted) ** 2) / (len(explained) - rank)
    error = np.sqrt(variance * inverse[0] @ inverse[0])
    return Estimate(float(fitted[0]), float(error), float(fitted[1]), len(explained))


def estimated() -> Estimate:
    """On Table A5, with kilometres between harbours. (2) has no constant, so the unit matters."""
    distances = air_distances(TRADERS)
    everywhere = np.ones(len(TRADERS))
    costs = np.outer([1 + EXPORT_TAXES.get(code, 0) for code in TRADERS], everywhere)
    return ban_effect(
        SAND_FLOWS,
        costs,
        distances,
        np.outer(np.isin(TRADERS, BANNED), np.array(TRADERS) == IMPORTER),
        THETA["SAND"][0],
    )
