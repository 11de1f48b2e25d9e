"""The user's economy and seeded variations on it, solved in one stack."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...analysis.claims.space import Space
from ...equilibrium.model import Solution
from ...equilibrium.together import around
from ...language.settings import Settings

_VARIATIONS = 5


def neighbours(given: Solution) -> list[Settings]:
    """As changes to the same numbers. The first leaves them as they are."""
    scales = {name: (0.5, 2.0) for name in given.model.settings if name.startswith("sigma")}
    space = Space(given.solvable, given.settings, {}, {"flows": (0.9, 1.2), **scales})
    points = np.random.default_rng(0).random((_VARIATIONS, space.size))
    own = {key: given[key] for key in space.intervals}
    return [own, *({key: each[key] for key in own} for each in map(space.at, points))]


def solved_near(
    anchor: Solution, changes: Sequence[Settings], tolerance: float = 1e-10
) -> list[Solution | None]:
    """Each change is to the same numbers, and to no switch. None marks one that does not solve.

    A solve of its own would first compile the equations anew for each pattern of zeros and ones.
    """
    return [x if isinstance(x, Solution) else None for x in around(anchor, changes, tolerance)]
