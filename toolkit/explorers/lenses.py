"""Closer looks at any equilibrium: its diagram, a result against a setting, and an equation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import WalrasError
from ...numerics.analysis.outputs import with_labels
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.readings import Key
from ...numerics.equilibrium.together import Outcome, changed_together, nudged_together, one_by_one
from ...numerics.language.binding import as_read
from ...numerics.language.expressions import Quantity, as_expression, free_indices, reindex
from ...numerics.language.sets import Derived, Index, all_members, by_index
from ...numerics.language.settings import starred
from ..common_charts import result_chart
from ..naming import in_words
from ..questions.words import number
from . import behind, clicks, scene_svg, svg, terms
from .controls import MOST_UNKNOWNS, common_level, is_elasticity, name_of, setting_of
from .diagram_lens import DiagramLens
from .page import Control, State, choice, span_of

DIAGRAM, RESULT, AGAINST = "the diagram", "to draw", "to vary"
_MOST_IN_A_MENU = 100
# The points of a curve, by the most unknowns that afford them.
_LEVELS = {50: 9, MOST_UNKNOWNS: 6, math.inf: 4}
# Far finer than a curve shows.
_TOLERANCE = 1e-8
# A curve that moves by less than this share of its height looks flat.
_LEAST_SEEN = 0.02
_MOST_TRIED = 3


class Result(NamedTuple):
    """One number. `address` is the model's own name for it, which an expression does not have."""

    key: Key
    labels: tuple[str, ...]
    address: str
    meaning: str
    element: str
    unit: str

    @property
    def words(self) -> str:
        return ", ".join(filter(None, [self.meaning, self.element]))

    def at(self, solution: Solution) -> float:
        return solution.elements(self.key)[self.labels]

    @property
    def name(self) -> str:
        return self.address or self.words

    def number(self, solution: Solution) -> clicks.Number:
        key = self.address or as_expression(self.key)
        if not isinstance(key, str):
            shown = as_read(key)
            key = reindex(shown, by_index(free_indices(shown), self.labels))
        return behind.result(solution, key, self.words, self.unit)


def results_of(solution: Solution, name: str, key: Key) -> list[Result]:
    """A result's elements. `name` is its title, if the user gave one."""
    address, meaning, unit, indices = key, name, "", list[Index]()
    if isinstance(key, Quantity) and not any(isinstance(s, Derived) for s in key.subscripts):
        address = starred(key)
    if isinstance(address, str):
        declared = solution.model.declaration(address)
        meaning, unit = name if name != str(key) else declared.description, declared.unit
        indices += declared.indices
    stem = address if isinstance(address, str) else ""
    full = {labels: with_labels(stem, labels) for labels in solution.elements(key)}
    places = [each.split(".")[1:] for each in full.values()]
    names = [in_words(column) for column in zip(*places, strict=False)]
    for index, words in zip(all_members(indices), names, strict=False):
        if all(map(str.isdigit, words)):
            words.update({label: f"{index.description} {label}" for label in words})
    spoken = (", ".join(map(dict.__getitem__, names, place)) for place in places)
    return [
        Result(key, labels, each * bool(stem), meaning, element, unit)
        for (labels, each), element in zip(full.items(), spoken, strict=True)
    ]


class Looks(NamedTuple):
    charts: list[svg.Chart]
    numbers: dict[str, clicks.Number]
    notes: list[str]
    memory: dict[str, Any]


class Lenses:
    """Menus for a page, and what they add to it. With `at_once`, a small model opens with a
    curve. A large one draws it only on request."""

    def __init__(
        self,
        opening: Solution,
        families: Sequence[Sequence[Result]],
        keys: Sequence[str],
        diagrams: DiagramLens,
        at_once: bool = True,
    ) -> None:
        self.opening, is_small = opening, opening.unknowns <= MOST_UNKNOWNS
        self.results = [x for each in families for x in each[:_MOST_IN_A_MENU]]
        self._scan: tuple[str, list[float], list[Outcome]] = ("", [], [])
        self._diagrams = diagrams
        sliders = [key for key in keys if key not in opening.solvable.switches]
        sliders.sort(key=lambda key: not is_elasticity(opening, key))
        numbers = [("None", 0), *((each.words, n) for n, each in enumerate(self.results, 1))]
        self.choices: dict[str, Control] = {}
        if diagrams.offered:
            titles = [*((title, title) for title in diagrams.offered), ("None", "")]
            self.choices[DIAGRAM] = choice("Diagram", titles)
        if sliders:
            first, key = self._telling(sliders) if at_once and is_small else (0, sliders[0])
            self.choices[RESULT] = choice("Draw this result", numbers, first)
            self.choices[AGAINST] = choice(
                "against", [(name_of(opening, k), k) for k in sliders], key
            )

    def _telling(self, keys: Sequence[str]) -> tuple[int, str]:
        """A setting, and the place in the menu of a result that it moves: welfare, if it does."""
        places = dict(enumerate(self.results, 1))
        welfare = [n for n, x in places.items() if "welfare" in x.words.lower()]
        for key in keys[:_MOST_TRIED]:
            outcomes = self._scanned(self.opening, key)[1]
            moves = {n: _movement(places[n], outcomes) for n in dict.fromkeys([*welfare, *places])}
            enough = min(max(moves.values(), default=0), _LEAST_SEEN)
            if enough > 100 * _TOLERANCE:
                return next(n for n in moves if moves[n] >= enough), key
        return min(len(places), 1), keys[0]

    def looks(self, solution: Solution, state: State, pinned: Mapping[str, Any]) -> Looks:
        looks = Looks([], {x.name: x.number(solution) for x in self.results}, [], {})
        if title := state.get(DIAGRAM):
            try:
                scene = looks.memory[f"diagram: {title}"] = self._diagrams.scene(solution, title)
            except WalrasError as error:
                looks.charts.append(scene_svg.refusal(str(error)))
            else:
                looks.charts.append(scene_svg.chart_of(scene, pinned.get(f"diagram: {title}")))
        if place := state.get(RESULT):
            self._add_curve(looks, solution, self.results[place - 1], state[AGAINST], pinned)
        return looks

    def _add_curve(
        self, looks: Looks, solution: Solution, result: Result, key: str, pinned: Mapping[str, Any]
    ) -> None:
        levels, outcomes = self._scanned(solution, key)
        here = common_level(solution, key), _rounded(result.at(solution))
        points = dict(zip(levels, (_value(result, each) for each in outcomes), strict=True))
        if failed := [number(level) for level, value in points.items() if math.isnan(value)]:
            looks.notes.append(f"The curve breaks where there is no answer: {', '.join(failed)}.")
        if np.ptp(solution.array(key)):
            looks.notes.append("The curve sets all elements alike. Yours differ about their mean.")
        else:
            points[here[0]] = here[1]
        chart = result_chart(result.words, result.unit, name_of(solution, key), points, here)
        name = f"{result.words} by {key}"
        looks.numbers["your value"] = result.number(solution)._replace(words="The marked point")
        (looks.memory[name],) = chart.curves.values()
        looks.charts.append(svg.paint(terms.with_pinned(chart, pinned.get(name)), scene_svg.HEIGHT))

    def _scanned(self, solution: Solution, key: str) -> tuple[list[float], list[Outcome]]:
        """Kept while only this setting moves, or another result is chosen."""
        asked = repr((key, [item for item in solution.settings.items() if item[0] != key]))
        if self._scan[0] != asked:
            setting = setting_of(solution, key)
            low, high = span_of(setting, common_level(self.opening, key))
            # At an elasticity of 0 there is often no equilibrium, which is slow to find out.
            low += (high - low) / 50 * (low == 0 and is_elasticity(solution, key))
            count = next(n for most, n in _LEVELS.items() if solution.unknowns <= most)
            # Curves bend most at low elasticities, so the levels are closest there.
            shares = np.linspace(0, 1, count) ** (1 + is_elasticity(solution, key))
            levels = (low + (high - low) * shares).tolist()
            earlier = dict(zip(*self._scan[1:], strict=True))
            self._scan = asked, levels, _solved(solution, key, levels, earlier)
        return self._scan[1:]


def _solved(
    solution: Solution, key: str, levels: list[float], earlier: Mapping[float, Outcome]
) -> list[Outcome]:
    """In a stack around the solution. A level that was too far for that starts where it was."""
    if key.partition(".")[0] not in solution.model.parameters:
        return changed_together(solution, [{key: level} for level in levels], _TOLERANCE)
    far = {level: each for level, each in earlier.items() if type(each) is Solution}
    near = [level for level in levels if level not in far]
    stacked = nudged_together(solution, [{key: level} for level in near], _TOLERANCE)
    found = {level: x for level, x in zip(near, stacked, strict=True) if x is not None}

    def alone(level: float) -> Outcome:
        model, start = solution.solvable, far.get(level, solution)
        return next(one_by_one(model, solution.settings, [{key: level}], start, _TOLERANCE))

    return [found[level] if level in found else alone(level) for level in levels]


def _movement(result: Result, outcomes: Sequence[Outcome]) -> float:
    """The range of its values, as a share of the largest."""
    values = np.array([_value(result, each) for each in outcomes])
    values = values[~np.isnan(values)]
    return float(np.ptp(values) / np.abs(values).max()) if values.any() else 0


def _value(result: Result, outcome: Outcome) -> float:
    try:
        return _rounded(result.at(outcome)) if isinstance(outcome, Solution) else math.nan
    except WalrasError:
        return math.nan


def _rounded(value: float) -> float:
    return round(value, 9) + 0.0
