"""Each of the three taxes, as those who levy it see it."""

from __future__ import annotations

from ....numerics.analysis.policy.policy import policy
from ....numerics.equilibrium.model import Solvable
from ....numerics.language.layers import overlaid
from ....numerics.language.settings import Settings
from ....numerics.studies.sand.published import EXPORTERS, IMPORTER
from ...questions.question import Question

# Who levies each tax, and the lowest rate for which the paper gives a result.
_TAXES = {"output": (EXPORTERS, 10), "export": (EXPORTERS, 100), "import": (IMPORTER, 100)}
_NOTE = (
    "The model puts no value on the damage that digging does, so none is counted: the slope is "
    "what the tax costs or earns before any gain to the environment."
)


def questions(model: Solvable, settings: Settings) -> dict[str, Question]:
    """The user's own tax or cap stands for the policy that they chose, which comes first."""
    chosen, found = model.choices(settings)["policy"], {}
    uncapped = {key: value for key, value in settings.items() if key != "cut"}
    for name in sorted(_TAXES, key=lambda each: each != chosen):
        who, rate = _TAXES[name]
        is_given = name == chosen and settings.keys() & {"tax", "cut"}
        at = settings if is_given else overlaid(uncapped, {"policy": name, "tax": rate})
        found[f"The {name} tax"] = Question(
            policy(model, "tax", of=who), at, _NOTE, "million $", has_best=False
        )
    return found
