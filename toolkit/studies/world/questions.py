"""What a tariff does for the region that levies it."""

from __future__ import annotations

from ....numerics.analysis.policy.policy import policy
from ....numerics.equilibrium.model import Solvable
from ....numerics.language.settings import Settings
from ...naming import money_of
from ...questions.question import Question


def questions(model: Solvable, settings: Settings) -> dict[str, Question]:
    """Of the first tariff that the user set, or else of the largest economy's on all imports."""
    outline = model.variant(model.outline)
    regions = outline.sets["r"].labels
    largest = regions[outline.parameters["added"].benchmark.sum(axis=1).argmax()]
    key = next((k for k in settings if k.partition(".")[0] == "tariff"), f"tariff.{largest}")
    buyer = [*key.split("."), "*"][1]
    if buyer not in regions:
        return {"A common tariff": Question(policy(model, key), settings, unit=money_of(model))}
    note = "Other regions do not retaliate."
    tariff = policy(model, key, of=buyer)
    return {f"The tariff of {buyer}": Question(tariff, settings, note, money_of(model))}
