"""The studies and models that walras knows, by their folders in theory/, numerics/ and toolkit/."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError, as_typed, unknown_name

if TYPE_CHECKING:
    from ..numerics.equilibrium.variants import Variants

STUDIES = {
    "leakage": "Carbon leakage and the optimal consumption tax (Kaushal and Rosendahl, 2020)",
    "sand": "Taxes on sand in Southeast Asia (Hübler and Pothen, 2018)",
    "sea-route": "The Northern Sea Route (Bekkers, Francois and Rojas-Romagosa)",
    "ports": "The efficiency of Japan's ports (Doi, Tiwari and Itoh)",
    "carbon-tax": "A carbon tax in Malaysia (Jafar, Al-Amin and Siwar)",
}
MODELS = {
    "country": "Any social accounting matrix, or an economy's code such as JPN",
    "world": "Any multi-region table, with Eaton-Kortum trade",
}
# Where a study keeps each of its functions. They load on demand, so that start-up stays quick.
_PARTS = {
    "load": "numerics.studies.{}.model",
    "derivations": "theory.studies.{}.derivations",
    "check": "numerics.studies.{}.checks",
    "report": "toolkit.studies.{}.report",
    "explorer": "toolkit.studies.{}.explorer",
}


def part(study: str, function: str) -> Any:
    if study not in STUDIES and study not in MODELS:
        raise unknown_name("study", study, [*STUDIES, *MODELS])
    if study in MODELS and function not in ("load", "explorer"):
        raise InputError(
            f"'{study}' is a model with no paper behind it. Use it with solve or explore, "
            f"or choose a study: {', '.join(STUDIES)}."
        )
    module = _PARTS[function].format(study.replace("-", "_"))
    module = module.replace("numerics.studies", "numerics.models") if study in MODELS else module
    return getattr(importlib.import_module(f"walras.{module}"), function)


def load(study: str, data: Any = None, **options: Any) -> Variants:
    """A study's model, on the embedded data or on your own.

    The `options` say how to read it: balance, roles, sheet, decimal and mapping, as on the
    command line.
    """
    loader = part(study, "load")
    for name in options.keys() - (loader.__kwdefaults__ or {}).keys():
        raise InputError(
            f"'{study}' reads its data with no option {as_typed(name, '--' + name)}. Leave it out."
        )
    model = loader(data, **options)
    model.origin = (study, data, options)
    return model
