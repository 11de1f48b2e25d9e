"""The `country` model, calibrated to a social accounting matrix."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ...data.gtap.extract import is_database
from ...data.national.matrix import Sam
from ...data.national.reading import prepared
from ...data.options import AS_IT_IS, Reading
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants
from ...language.settings import Setting
from . import equations, growth
from .calibration import Benchmark, calibrate
from .database import from_database
from .elasticities import with_elasticities
from .notation import NOTATION
from .options import SWITCHES, Closure, feasible, settings
from .payments import payments

DEFAULT_DATA = "JPN"
_SETS = {"a": "activity", "c": "commodity", "f": "factor", "h": "household"}


def load(data: Any = None, reading: Reading = AS_IT_IS) -> Variants:
    if reading.country or is_database(data):
        data = from_database(data, reading)
    else:
        sam = prepared(DEFAULT_DATA if data is None else data, reading)
        data = calibrate(sam.aggregate(reading.mapping) if reading.mapping else sam)
    data = with_elasticities(data, reading.elasticities)
    dynamic = Variants(partial(build, "One country over time", data, {}, _growing), *SWITCHES)
    return _standard("One country", data, {}, dynamic)


def _standard(
    title: str, data: Benchmark, defaults: Mapping[str, Any], dynamic: Variants | None = None
) -> Variants:
    built = partial(build, title, data, defaults, equations.write)
    model = Variants(built, *closures(defaults), dynamic=dynamic)
    model.payments = payments
    return model


def _growing(m: Model, closure: Closure) -> None:
    growth.assumptions(m)
    equations.write(m, closure)
    growth.accumulation(m)


def configured(
    title: str, sam: Sam, defaults: Mapping[str, Any] | None = None, elasticities: Any = None
) -> Variants:
    """The model with other default settings and closures."""
    given, data = dict(defaults or {}), with_elasticities(calibrate(sam), elasticities)
    return _standard(title, data, given)


def closures(defaults: Mapping[str, Any]) -> list[Setting]:
    return [replace(each, default=defaults.get(each.name, each.default)) for each in SWITCHES]


def is_embedded(data: Any, reading: Reading) -> bool:
    """Whether a study runs on its own table, as it is shipped."""
    return data is None and not (reading.mapping or reading.roles)


def build(
    title: str,
    data: Benchmark,
    defaults: Mapping[str, Any],
    write: Callable[[Model, Closure], None],
    **closure: str,
) -> Model:
    """One variant. `write` may add to the model's equations."""
    m = Model(title, source=data.source, notation=NOTATION)
    sets = {name: m.set(name, data.labels[name], words) for name, words in _SETS.items()}
    sets |= {"k": sets["c"].alias("k"), "n": sets["h"].alias("n")}
    for name, (letters, values) in data.flows.items():
        m.data(name, *(sets[letter] for letter in letters), value=values)
    settings(m, defaults, data.elasticities)
    write(m, feasible(closure, data))
    m.is_balanced = True
    return m
