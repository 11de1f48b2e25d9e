"""The studies that walras knows. Each is a package name in theory/, numerics/ and toolkit/."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walras.theory.errors import unknown_name

if TYPE_CHECKING:
    from walras.numerics.language.variants import Variants

STUDIES = {
    "leakage": "Carbon leakage and the optimal consumption tax (Kaushal and Rosendahl, 2020)",
}
# Where a study keeps each of its functions. They load on demand, so that start-up stays quick.
_PARTS = {
    "load": "numerics.{}.model",
    "derivations": "theory.{}.derivations",
    "check": "numerics.{}.checks",
    "report": "toolkit.{}.report",
    "explorer": "toolkit.{}.explorer",
}


def part(study: str, function: str) -> Any:
    if study not in STUDIES:
        raise unknown_name("study", study, STUDIES)
    module = _PARTS[function].format(study.replace("-", "_"))
    return getattr(importlib.import_module(f"walras.{module}"), function)


def load(study: str, data: str | Path | None = None) -> Variants:
    """A study's model, on the embedded data or on a file of your own."""
    model = part(study, "load")(data)
    model.origin = (study, data)
    return model
