"""`sand`, as the commands see it."""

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


class Sand(Paper):
    name = "sand"
    title = "Taxes on sand in Southeast Asia (Hübler and Pothen, 2018)"
    reads = (*OF_A_WORLD, "ban_effect")

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        from ....numerics.studies.sand.model import load

        return load(data, reading, **own)

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        from ....numerics.studies.sand.scenarios import NAMED

        return NAMED

    def published(self) -> Published:
        from ....numerics.studies.sand.published import HEADLINES

        return HEADLINES

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        from .questions import questions

        return questions(model, settings)

    def derivations(self) -> list[Derivation]:
        from ....theory.studies.sand.derivations import derivations

        return derivations()

    def own_checks(self, model: Solvable, settings: Settings) -> Checks:
        from ....numerics.studies.sand.checks import check

        return check(model, settings)

    def own_report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        from .report import report

        return report(model, settings, progress)

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        from ...explorers.study_tabs import study_tabs
        from .explorer import explorer

        return study_tabs(self, model, settings, explorer(model, settings))
