"""The `country` model, calibrated to a social accounting matrix."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ...data.national.matrix import Sam
from ...data.national.reading import prepared
from ...data.options import AS_IT_IS, Reading
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants
from . import equations
from .calibration import Benchmark, calibrate
from .options import SWITCHES
from .symbols import Country

DEFAULT_DATA = "JPN"


def load(data: Any = None, reading: Reading = AS_IT_IS) -> Variants:
    sam = prepared(DEFAULT_DATA if data is None else data, reading)
    return configured("One country", sam.aggregate(reading.mapping) if reading.mapping else sam)


def configured(
    title: str,
    sam: Sam,
    defaults: Mapping[str, Any] | None = None,
    write: Callable[[Country], Model] = equations.write,
) -> Variants:
    """The model with other default settings and closures. `write` may add to its equations."""
    given = dict(defaults or {})
    switches = (replace(each, default=given.get(each.name, each.default)) for each in SWITCHES)
    return Variants(partial(_build, title, calibrate(sam), given, write), *switches)


def _build(
    title: str,
    data: Benchmark,
    defaults: Mapping[str, Any],
    write: Callable[[Country], Model],
    **closure: str,
) -> Model:
    model = write(Country(title, data, defaults, closure))
    model.is_balanced = True
    return model
