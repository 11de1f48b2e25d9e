"""`world`, as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ....numerics.data.options import OF_A_WORLD, Reading
from ...questions.question import Question
from ...study import Study

if TYPE_CHECKING:
    from ipywidgets import Widget

    from ....numerics.equilibrium.model import Solvable
    from ....numerics.language.settings import Settings


class World(Study):
    name = "world"
    title = "Any multi-region table, with Eaton-Kortum trade"
    reads = (*OF_A_WORLD, "theta")
    introduction = (
        "Regions that buy each good where it is cheapest, as in Eaton and Kortum (2002), and use "
        "each other's goods as inputs. It is calibrated to a table of one year's trade. The trade "
        "elasticity, theta, is assumed. Trade deficits are a fixed share of world income.",
    )

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        from ....numerics.models.world.model import load

        return load(data, reading, **own)

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        from .questions import questions

        return questions(model, settings)

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        from ...explorers.study_tabs import study_tabs
        from .explorer import explorer

        return study_tabs(self, model, settings, explorer(model, settings))
