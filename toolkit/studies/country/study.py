"""`country`, as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ....numerics.data.options import OF_A_COUNTRY, Reading
from ...questions.question import Question
from ...study import Study

if TYPE_CHECKING:
    from ipywidgets import Widget

    from ....numerics.equilibrium.model import Solution, Solvable
    from ....numerics.language.settings import Settings
    from ...report import Block


class Country(Study):
    name = "country"
    title = "Any social accounting matrix, or an economy's code such as JPN"
    reads = (*OF_A_COUNTRY, "elasticities", "country")
    introduction = (
        "Would a country gain from changing a tax, and what is its best level? This one trades at "
        "given world prices, unless you give it power over them (market_power). It is calibrated "
        "to a social accounting matrix: a table of who paid whom in one year.",
    )
    limits = (
        "Every elasticity is assumed, unless your data give it, and the best level of a tax "
        "depends on them.",
    )

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        from ....numerics.models.country.model import load

        return load(data, reading)

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        from .questions import questions

        return questions(model, settings)

    def economy(self, solution: Solution) -> Sequence[Block | str]:
        from .picture import circular_flow

        return circular_flow(solution)

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        from ...explorers.study_tabs import study_tabs
        from .explorer import explorer

        return study_tabs(self, model, settings, explorer(model, settings))
