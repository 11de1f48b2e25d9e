"""What produced a result, for a model that has not been solved at these very settings."""

from __future__ import annotations

from ..equilibrium.model import Solvable
from ..equilibrium.records import Record, record, stated
from ..language.settings import Settings


def provenance(model: Solvable, settings: Settings) -> Record:
    variant, numerical = model.resolved(settings)
    return record(variant.system, numerical, model.choices(settings))


def every_setting(model: Solvable, settings: Settings) -> Settings:
    """Just the settings of that record, which are far quicker to find in a large model."""
    variant, numerical = model.resolved(settings)
    return stated(variant.system, numerical, model.choices(settings))[0]
