"""The country model with the closure of Doi, Tiwari and Itoh, and a cheaper port."""

from __future__ import annotations

from typing import Any

from ...data.national.reading import prepared
from ...data.options import AS_IT_IS, Reading
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants
from ...language.expressions import equal, same
from ...models.country.equations import write
from ...models.country.model import configured
from ...models.country.symbols import Country
from .sam import PORT, SHIPPING, with_port

CLOSURE = {"labour": "elastic", "savings": "transfer"}


def load(data: Any = None, reading: Reading = AS_IT_IS) -> Variants:
    national = prepared("JPN" if data is None else data, reading)
    return configured(
        "A more efficient port", with_port(national, reading.mapping), CLOSURE, _write
    )


def _write(country: Country) -> Model:
    m = country.model
    cut = m.parameter(
        "price_cut",
        value=0.2,
        benchmark=0,
        below=1,
        span=(0, 0.5),
        description="Fall in the port's price to its users",
        unit="share",
    )
    efficiency = m.variable(
        "efficiency", positive=True, symbol="A^P", description="Port efficiency"
    )
    write(country, 1 + same(country.a, PORT) * (efficiency - 1))
    cheaper = equal(country.price[PORT], (1 - cut) * country.cpi)
    m.equation("The port's price", cheaper, complements=efficiency)
    for name, words, level in (
        ("efficiency_pct", "Port productivity", efficiency),
        ("shipping_pct", "Shipping output", country.output[SHIPPING]),
    ):
        m.define(name, value=100 * (level - 1), unit="%", description=words, result=True)
    return m
