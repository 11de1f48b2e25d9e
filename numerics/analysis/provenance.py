"""What produced a result, in the form in which it is stored with it."""

from __future__ import annotations

import math
from itertools import product
from typing import Any

from ...common.version import __version__
from ..equilibrium.model import Solvable
from ..language.settings import Settings, select

FORMAT_VERSION = 1
# A larger setting, such as every tariff in the world, is stored only as far as it was set.
_MOST_LISTED = 5000


def provenance(model: Solvable, settings: Settings) -> dict[str, Any]:
    """The settings include the defaults, which a later release may change."""
    variant, numerical = model.resolved(settings)
    values = variant.system.values(numerical)
    named = {key.partition(".")[0] for key in numerical}
    kept: dict[str, Any] = model.choices(settings)
    for name, array in values.items():
        if array.size > _MOST_LISTED:
            given = [key for key in numerical if key.partition(".")[0] == name]
            kept |= {
                key: _plain(array[select(key, variant.declarations[name].indices)]) for key in given
            }
        elif name in variant.settings or name in named:
            indices = variant.declarations[name].indices
            for labels, value in zip(
                product(*(i.labels for i in indices)), array.flat, strict=True
            ):
                if not math.isnan(value):
                    kept[".".join([name, *labels])] = float(value)
    return {
        "format": FORMAT_VERSION,
        "version": __version__,
        "model": variant.name,
        "data": variant.source,
        "settings": kept,
    }


def _plain(values: Any) -> Any:
    return float(values.min()) if values.min() == values.max() else values.tolist()
