"""Changes to settings that name only some of a family's labels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..language.labelled import is_labelled
from ..language.layers import overlaid
from ..language.sets import element_labels
from ..language.settings import Settings
from .system import System


def layered(
    settings: Settings, changes: Settings, system_for: Callable[[Settings], System]
) -> dict[str, Any]:
    """As `overlaid`, and a change that names only some labels leaves the others as they were."""
    merged = overlaid(settings, changes)
    earlier = {_family(key) for key in settings}
    partial = earlier & {
        _family(key) for key, value in changes.items() if is_labelled(value) or "*" in str(key)
    }
    for name in sorted(partial):
        system = system_for(merged)
        before, change, both = (
            {key: value for key, value in each.items() if _family(key) == name}
            for each in (settings, changes, merged)
        )
        meant = system.values(change, system.values(before)).get(name, np.nan)
        found = system.values(both).get(name, np.nan)
        for place in np.flatnonzero((meant != found) & ~np.isnan(meant)):
            labels = element_labels(system.settable[name].indices, int(place))
            merged[".".join([name, *labels])] = float(np.ravel(meant)[place])
    return merged


def _family(key: object) -> str:
    return str(key).partition(".")[0]
