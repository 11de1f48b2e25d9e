"""The size against which an equation's gap is measured."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

# A market that shrinks below this share of its first size is still measured against that
# share, since rounding would swamp a relative gap in a market that has closed.
SMALLEST_SCALE = 1e-3
# The log of the share of its start below which a positive variable may be vanishing.
VANISHED = -5
_TINY = 1e-290


def side_sizes(terms: np.ndarray) -> np.ndarray:
    """Half the sum of the terms: the size of either side of an equation that holds."""
    return np.where(np.isfinite(terms), terms / 2, 0)


def is_two_sided(gaps: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Whether each equation has terms of both signs. Its size is half the sum of them all."""
    return np.abs(gaps) < 2 * sizes * (1 - 1e-14)


def further_out(levels: np.ndarray, columns: np.ndarray, unit: np.ndarray) -> np.ndarray:
    """With each unknown one unit further from 0, which opens every market that has closed."""
    moved = levels.copy()
    moved[columns] += np.copysign(unit, levels[columns])
    return moved


def scales(
    sizes: np.ndarray, first: np.ndarray, further: Callable[[], tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """From the sizes here and at the start. `further` gives the gaps at the start, and the sizes
    `further_out`.

    An equation that is still small there has not closed. It has faded, as C**-theta does when C is
    large, and against its first size any two such sides would pass for equal.
    """
    least = SMALLEST_SCALE * first
    if np.count_nonzero((sizes < least) & (sizes > 0)):
        first_gaps, there = further()
        has_faded = (there > 0) & (there < least) & is_two_sided(first_gaps, first)
        least = np.where(has_faded, SMALLEST_SCALE * np.maximum(there, _TINY), least)
    return np.maximum(sizes, least)
