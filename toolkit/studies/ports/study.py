"""`ports`, as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ....numerics.data.options import OF_A_COUNTRY, Reading
from ...questions.question import Progress, Published, Question
from ...study import Paper

if TYPE_CHECKING:
    from ipywidgets import Widget

    from ....numerics.analysis.checks import Checks
    from ....numerics.equilibrium.model import Solvable
    from ....numerics.language.settings import Settings
    from ....theory.derivation import Derivation
    from ...report import Report


class Ports(Paper):
    name = "ports"
    title = "The efficiency of Japan's ports (Doi, Tiwari and Itoh)"
    reads = (*OF_A_COUNTRY, "elasticities")

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        from ....numerics.studies.ports.model import load

        return load(data, reading)

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        return {"A cheaper port": {}}

    def published(self) -> Published:
        from ....numerics.studies.ports.published import HEADLINES

        return HEADLINES

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        from ....numerics.analysis.policy.policy import policy
        from ...naming import money_of

        note = "The port's gain in efficiency costs nothing here, so no best level is sought."
        if model.choices(settings)["cheaper_by"] == "subsidy":
            note = "The subsidy only stands for the paper's shock, so no best level is sought."
        cut = Question(policy(model, "price_cut"), settings, note, money_of(model), has_best=False)
        return {"The port's price": cut}

    def derivations(self) -> list[Derivation]:
        from ....theory.studies.ports.derivations import derivations

        return derivations()

    def own_checks(self, model: Solvable, settings: Settings) -> Checks:
        from ....numerics.studies.ports.checks import check

        return check(model, settings)

    def own_report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        from .report import report

        return report(model, settings, progress)

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        from ...explorers.study_tabs import study_tabs
        from .explorer import explorer

        return study_tabs(self, model, settings, explorer(model, settings))
