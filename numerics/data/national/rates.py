"""What a tax falls on, judged by its rates on each base that it might have."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

# Rates that differ by less than this share are one rate, rounded.
_IN_STEP = 1e-3
_CONVINCING_ODDS = 1000
_HIGHEST_DUTY = 1.5


def base_in_step(paid: np.ndarray, bases: Mapping[str, np.ndarray]) -> str:
    """The one base on which several payers all pay the same rate, or ""."""
    found = [
        name
        for name, base in bases.items()
        if base.sum() and np.allclose(base * paid.sum() / base.sum(), paid, _IN_STEP, 0)
    ]
    return found[0] if len(found) == 1 and np.count_nonzero(paid) > 1 else ""


def is_more_even(paid: np.ndarray, base: np.ndarray, other: np.ndarray) -> bool:
    """Whether the rates on `base` vary less than those on the `other`, by more than luck.

    If log rates are normal, the odds for it are the ratio of their spreads to the power n - 1.
    """
    if min(paid.min(), base.min(), other.min()) <= 0:
        return False
    own, rival = (max(np.log(paid / each).std(), _IN_STEP / 100) for each in (base, other))
    return bool((len(paid) - 1) * np.log(rival / own) > np.log(_CONVINCING_ODDS))


def could_be_duty(paid: np.ndarray, imports: np.ndarray) -> bool:
    """A subsidy on imports is rare, and so is a duty that mostly exceeds them by far."""
    is_steep = paid > _HIGHEST_DUTY * imports
    return bool((imports > 0).all() and (paid > 0).all() and 2 * paid[is_steep].sum() <= paid.sum())
