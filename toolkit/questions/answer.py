"""The numbers that answer a question. Each is worked out once, when it is first wanted."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError, NoEquilibrium, WalrasWarning
from ...numerics.analysis.optimum.levers import setting_of
from ...numerics.analysis.policy.policy import Effects
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.together import changed_together
from ...numerics.language.settings import Settings
from ..setting_words import named
from ..wording import listed
from .question import Question

# A model with more unknowns takes seconds to solve, so it is solved at fewer points.
LARGE = 3000


class Optimum(NamedTuple):
    """`solution` is None where there is no maximum. `remarks` say why, or what is odd about it."""

    solution: Solution | None
    remarks: list[str]


def level(solution: Solution, key: str) -> float:
    """An instrument's level, or the mean where its elements differ."""
    return float(solution.array(key).mean())


def usual_step(solution: Solution, key: str) -> float:
    span = setting_of(solution.model, key).span
    return (span[1] - span[0]) / 4 if span else max(abs(level(solution, key)) / 2, 0.25)


def within_span(solution: Solution, key: str, reach: float) -> tuple[float, float]:
    """A step down and a step up, which stop at the ends of a span that holds the setting."""
    span, values = setting_of(solution.model, key).span, solution.array(key)
    down, up = (span[0] - values.min(), span[1] - values.max()) if span else (-reach, reach)
    # The best level may lie beyond the span, and a curve must show both sides of it.
    if max(down, -up) > 1e-6 * reach:
        return -reach, reach
    return max(float(down), -reach), min(float(up), reach)


def tried(near: Solution, changes: Settings) -> Solution | None:
    """None where the model allows no such settings, or has no equilibrium at them."""
    try:
        return near.changed(changes)
    except (InputError, NoEquilibrium):
        return None


def tried_together(near: Solution, changes: Sequence[Settings]) -> list[Solution | None]:
    """As `tried` for each."""
    return [x if isinstance(x, Solution) else None for x in changed_together(near, changes)]


class Answer:
    """`given` is the equilibrium at the question's settings, which is sought from `near`."""

    def __init__(self, title: str, question: Question, near: Solution | None = None) -> None:
        self.title, self.question, self.policy = title, question, question.policy
        self.given = self.policy.model.solve(question.settings, start=near)
        self.derivation = self.policy.derivation_at(self.given)
        self.is_large = self.given.unknowns > LARGE
        self._effects: dict[Solution, dict[str, Effects]] = {}

    def effects(self, solution: Solution) -> dict[str, Effects]:
        if solution not in self._effects:
            keys = self.policy.instruments
            self._effects[solution] = {key: self._effect(solution, key) for key in keys}
        return self._effects[solution]

    def _effect(self, solution: Solution, key: str) -> Effects:
        """Terms that are all rounding, as in an economy that has shut down, count as 0."""
        found = self.policy.effects(solution, key)
        size = sum(map(abs, [*found.terms.values(), found.simulated]))
        if size * usual_step(self.given, key) > 1e-3 * self.rounding:
            return found
        return Effects(dict.fromkeys(found.terms, 0.0), 0.0, 0.0, found.moves_anything)

    @property
    def slopes(self) -> dict[str, Effects]:
        return self.effects(self.given)

    def gain(self, solution: Solution) -> float:
        """Welfare there, less welfare at the question's settings."""
        objective = self.policy.objective(self.given)
        return float(solution[objective] - self.given[objective])

    def levels(self, solution: Solution) -> dict[str, float]:
        return {key: level(solution, key) for key in self.policy.instruments}

    @cached_property
    def rounding(self) -> float:
        """A smaller difference in welfare may be the solver's."""
        whole = abs(self.given[self.policy.objective(self.given)])
        return float(1e-9 * (whole + 2 * abs(self.given[self.policy.damage])))

    @cached_property
    def optimum(self) -> Optimum:
        if not self.question.has_best:
            return Optimum(None, [])
        with warnings.catch_warnings(record=True, action="always") as said:
            try:
                best = self.policy.optimum(self.given)
            except (InputError, NoEquilibrium) as error:
                # A study has no way to pass between=, so that advice is left out.
                sentences = re.split(r"(?<=\.) ", str(error).splitlines()[0])
                reason = " ".join(takewhile(lambda each: "between=" not in each, sentences))
                if "between=" in str(error):
                    reason += " To bound an instrument, declare it with at_least= or at_most=."
                return Optimum(None, [f"No best level was found. {reason}"])
        ours = (str(each.message) for each in said if each.category is WalrasWarning)
        return Optimum(best, list(dict.fromkeys(ours)))

    @cached_property
    def is_flat(self) -> bool:
        """Whether welfare is the same one `reach` away, either way, along every instrument."""
        if any(abs(e.simulated) * self.reach(k) > self.rounding for k, e in self.slopes.items()):
            return False
        others = (
            tried(self.given, {key: self.given.array(key) + step})
            for key in self.policy.instruments
            for step in within_span(self.given, key, self.reach(key))
        )
        return all(abs(self.gain(each)) <= self.rounding for each in others if each)

    @property
    def remarks(self) -> list[str]:
        if self.optimum.solution and self.is_flat:
            keys = listed(named(self.given, key) for key in self.policy.instruments)
            return [
                f"Welfare is the same at every level of {keys} that was tried, so none is best."
            ]
        return self.optimum.remarks

    def reach(self, key: str) -> float:
        """A change in an instrument that is large enough to show something."""
        best, usual = self.optimum.solution, usual_step(self.given, key)
        distance = abs(level(best, key) - level(self.given, key)) if best else 0
        return float(distance if distance > 1e-3 * usual else usual)

    def curve(self, key: str) -> dict[float, Solution]:
        """Equilibria along one instrument, with the others at their best. Holes are left out."""
        centre = self.optimum.solution or self.given
        middle, reach = level(centre, key), self.reach(key)
        found = {middle: centre}
        for end in (x for x in within_span(centre, key, reach) if abs(x) > 1e-6 * reach):
            steps = np.linspace(0, end, 3 if self.is_large else 11)[1:]
            levels = (middle + steps).tolist()
            solved = tried_together(centre, [{key: each} for each in levels])
            found |= {at: each for at, each in zip(levels, solved, strict=True) if each}
        return dict(sorted(found.items()))

    def figures(self) -> dict[str, Any]:
        effects, best = self.slopes, self.optimum.solution
        return {
            "at": self.levels(self.given),
            "terms": {key: each.terms for key, each in effects.items()},
            "simulated": {key: each.simulated for key, each in effects.items()},
            "optimum": best and self.levels(best),
            "gain": best and self.gain(best),
            "remarks": self.remarks,
        }


def answered(questions: Mapping[str, Question], near: Solution | None = None) -> list[Answer]:
    return [Answer(title, question, near) for title, question in questions.items()]
