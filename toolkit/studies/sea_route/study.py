"""`sea-route`, as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ....numerics.data.options import OF_A_WORLD, Reading
from ...questions.question import Progress, Published, Question
from ...study import Paper

if TYPE_CHECKING:
    from ipywidgets import Widget

    from ....numerics.analysis.checks import Checks
    from ....numerics.equilibrium.model import Solvable
    from ....numerics.language.settings import Settings
    from ....theory.derivation import Derivation
    from ...report import Report


class SeaRoute(Paper):
    name = "sea-route"
    title = "The Northern Sea Route (Bekkers, Francois and Rojas-Romagosa)"
    reads = OF_A_WORLD

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        from ....numerics.studies.sea_route.model import load

        return load(data, reading)

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        from ....numerics.studies.sea_route.scenarios import NAMED

        return NAMED

    def published(self) -> Published:
        from ....numerics.studies.sea_route.published import HEADLINES

        return HEADLINES

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        from ....numerics.analysis.policy.policy import policy

        titles = {"suez_months": "Months of Suez closed"} if "suez_months" in settings else {}
        titles["months"] = "Months of open water"
        note = "Nobody chooses how long a route is open, so no best level is sought."
        return {
            title: Question(policy(model, key), settings, note, "million $", has_best=False)
            for key, title in titles.items()
        }

    def derivations(self) -> list[Derivation]:
        from ....theory.studies.sea_route.derivations import derivations

        return derivations()

    def own_checks(self, model: Solvable, settings: Settings) -> Checks:
        from ....numerics.studies.sea_route.checks import check

        return check(model, settings)

    def own_report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        from .report import report

        return report(model, settings, progress)

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        from .explorer import explorer

        return explorer(self, model, settings)
