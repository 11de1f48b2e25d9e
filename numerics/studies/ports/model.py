"""The country model with the closure of Doi, Tiwari and Itoh, and a cheaper port."""

from __future__ import annotations

from typing import Any

from ...data.national.reading import prepared
from ...data.options import AS_IT_IS, Reading
from ...equilibrium.model import Model
from ...equilibrium.variants import Variants
from ...language.expressions import equal
from ...models.country.equations import write
from ...models.country.model import configured
from ...models.country.options import Closure
from .sam import PORT, SHIPPING, with_port

CLOSURE = {"labour": "elastic", "savings": "transfer"}
# name: (symbol, meaning, unit)
NOTATION = {
    "price_cut": ("", "Fall in the port's price to its users", "share"),
    "efficiency": ("A^P", "Port efficiency"),
    "efficiency_pct": ("", "Port productivity", "%"),
    "shipping_pct": ("", "Shipping output", "%"),
}


def load(data: Any = None, reading: Reading = AS_IT_IS) -> Variants:
    national = prepared("JPN" if data is None else data, reading)
    return configured(
        "A more efficient port", with_port(national, reading.mapping), CLOSURE, _write
    )


def _write(m: Model, closure: Closure) -> None:
    m.notation |= NOTATION
    cut = m.parameter("price_cut", value=0.2, benchmark=0, below=1, span=(0, 0.5))
    efficiency = m.variable("efficiency", positive=True)
    write(m, closure, efficiency={PORT: efficiency})
    cheaper = equal(m["price"][PORT], (1 - cut) * m["cpi"])
    m.equation("The port's price", cheaper, complements=efficiency)
    m.define("efficiency_pct", value=100 * (efficiency - 1), result=True)
    m.define("shipping_pct", value=100 * (m["output"][SHIPPING] - 1), result=True)
