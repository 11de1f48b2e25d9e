"""Opening a page on a change that shows something."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...common.errors import WalrasError
from ...numerics.equilibrium.model import Solution
from ..questions.words import number
from .controls import common_level, is_elasticity, name_of, setting_of
from .page import span_of

_MOST_TRIED = 4


def is_lever(solution: Solution, key: str) -> bool:
    """Whether a setting is something that happens to an economy, and not a part of its make-up."""
    return key not in solution.solvable.switches and not is_elasticity(solution, key)


def opening_shock(
    rest: Solution, keys: Sequence[str], shown: Callable[[Solution], Sequence[float]]
) -> tuple[dict[str, float], list[str]]:
    """A rise in the first of these settings that moves what is `shown`, and a note to say so."""
    levers = [key for key in keys if is_lever(rest, key) and not np.ptp(rest.array(key))]
    for key in levers[:_MOST_TRIED]:
        now = common_level(rest, key)
        low, high = span_of(setting_of(rest, key), now)
        step = (high - low) / 4 if setting_of(rest, key).span else (abs(now) or 1) / 4
        level = float(f"{now + step if now + step <= high else now - step:.3g}")
        try:
            before, after = shown(rest), shown(rest.changed({key: level}))
        except WalrasError:
            continue
        if len(before) != len(after) or not np.allclose(before, after, atol=1e-7):
            return {key: level}, [opened_at(rest, key, level)]
    return {}, []


def opened_at(rest: Solution, key: str, level: float) -> str:
    return (
        f"So that there is something to see, this page opens with “{name_of(rest, key)}” at "
        f"{number(level)}. The model's own value is {number(common_level(rest, key))}."
    )
