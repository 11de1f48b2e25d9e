"""The country model's sets, data and settings. Prices are 1 in the benchmark."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...equilibrium.model import Model
from ..writer import Writer
from .calibration import Benchmark
from .options import SETTINGS, feasible

_SETS = {"a": "activity", "c": "commodity", "f": "factor", "h": "household"}


class Country(Writer):
    """The model, with its data and settings declared."""

    def __init__(
        self, title: str, data: Benchmark, defaults: Mapping[str, Any], closure: Mapping[str, str]
    ) -> None:
        m = Model(title, source=data.source)
        sets = {name: m.set(name, data.labels[name], words) for name, words in _SETS.items()}
        super().__init__(m, sets | {"k": sets["c"].alias("k"), "n": sets["h"].alias("n")})
        self.closure = feasible(closure, data)
        for name, (indices, values) in data.flows.items():
            m.data(name, *self.indices(indices), value=values)
        for name, (indices, usual, symbol, words, limits) in SETTINGS.items():
            is_policy = name in ("tariffs", "export_taxes", "carbon_price")
            m.parameter(
                name,
                *self.indices(indices),
                value=defaults.get(name, usual),
                benchmark=usual if is_policy else None,
                symbol=symbol,
                description=words,
                **limits,
            )
