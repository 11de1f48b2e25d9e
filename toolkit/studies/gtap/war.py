"""The equilibria that the report and the checks need. Each is found once."""

from __future__ import annotations

import warnings
from functools import cached_property, partial

from scipy.optimize import minimize_scalar

from ....common.errors import NoEquilibrium
from ....numerics.analysis.optimum.games import nash
from ....numerics.analysis.policy.policy import Policy
from ....numerics.equilibrium.model import Solution
from ....numerics.language.settings import Settings
from ....numerics.models.gtap.model import Gtap
from ...questions.answer import Answer, Optimum, answered, level
from .rivals import peak, questions, rivals

# How far to either side of a tariff a search looks for a better one, in percent.
_BELOW, _ABOVE = 10, 25


class War:
    def __init__(self, model: Gtap, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.rivals = rivals(model.database, settings)

    @cached_property
    def shocked(self) -> Solution:
        return self.model.solve(self.rivals.shocked(self.model, self.settings))

    @cached_property
    def answers(self) -> list[Answer]:
        """Home's tariff on its rival, and then any on all its imports."""
        return answered(questions(self.model, self.settings))

    @property
    def peace(self) -> Solution:
        return self.answers[0].given

    @cached_property
    def players(self) -> list[Policy]:
        return self.rivals.players(self.model)

    @cached_property
    def nash(self) -> Optimum:
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                start = self.answers[0].optimum.solution or self.peace
                found = peak(partial(nash, start, self.players), self.rivals.tariffs.values())
            except NoEquilibrium as error:
                reason = str(error).partition(". ")[0].rstrip(".") + "."
                lead = "No Nash equilibrium was found. " * ("Nash" not in reason)
                return Optimum(None, [lead + reason])
        return Optimum(found, [str(each.message) for each in said])

    def tariffs(self, solution: Solution) -> list[float]:
        return [level(solution, key) for key in self.rivals.tariffs.values()]

    def gains(self, solution: Solution) -> list[float]:
        """Each rival's over peace, in billions."""
        welfare = (each.objective(self.peace) for each in self.players)
        return [(solution[each] - self.peace[each]) / 1000 for each in welfare]

    def searched_reply(self, solution: Solution, place: int) -> float:
        """One rival's best tariff against the other's, from the levels of its welfare alone."""
        key, now = self.rivals.tariffs[self.rivals[place]], self.tariffs(solution)[place]
        found = minimize_scalar(
            lambda x: -self.gains(solution.changed({key: float(x)}))[place],
            bounds=(now - _BELOW, now + _ABOVE),
            options={"xatol": 1e-3},
        )
        return float(found.x)
