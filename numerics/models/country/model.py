"""The `country` model, calibrated to a social accounting matrix."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ...data.mappings import Pairs
from ...data.national.matrix import Sam
from ...data.national.reading import prepared
from ...data.national.roles import Roles
from ...equilibrium.variants import Variants
from ...language.model import Model
from . import equations
from .calibration import Benchmark, calibrate
from .options import SWITCHES
from .symbols import Country

DEFAULT_DATA = "JPN"


def load(
    data: Any = None,
    *,
    balance: bool = False,
    sheet: str | None = None,
    roles: Roles | None = None,
    decimal: str | None = None,
    mapping: Pairs | None = None,
) -> Variants:
    sam = prepared(
        DEFAULT_DATA if data is None else data, balance, sheet=sheet, roles=roles, decimal=decimal
    )
    return configured("One country", sam.aggregate(mapping) if mapping else sam)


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
