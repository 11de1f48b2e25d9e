"""Two pages for any policy: its formula at one point, and its terms across a setting's range."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.equilibrium.readings import Key
from ...numerics.language.settings import Settings
from ..charts import INK
from ..questions.question import Question
from ..wording import by_sign, listed
from . import policy_words, svg, terms
from .controls import MOST_CONTROLS, Fitted, common_level, labels_of, setting_of
from .page import Control, Page, State, View, choice, paragraphs, slider, span_of, words
from .trials import Best, Point, Trials, rounding, through

# These controls are not settings, and no setting's name has a space.
FOLLOW, VARY, TAKEN, OTHERS = "to follow", "to vary", "terms at", "the others"
# Beyond this many, the elements of a setting share a slider, unless they were asked for.
_MOST_SLIDERS = 16
_WAIT = "Solving. This model is large, so each move takes a while…"


class PolicyPages:
    """`notes` go under both pages."""

    def __init__(
        self, question: Question, controls: Iterable[Key] | None = None, notes: Sequence[str] = ()
    ) -> None:
        self.question, self.policy = question, question.policy
        self.instruments = self.policy.instruments
        self.opening = opening = self.policy.model.solve(question.settings)
        self.trials = Trials(self.policy, opening, question.has_best)
        most = _MOST_SLIDERS if controls is None else MOST_CONTROLS
        self.others = Fitted(opening, controls, self.instruments, most)
        self.first = {key: common_level(opening, key) for key in self.instruments}
        self.spans = {key: self._span(key) for key in self.instruments}
        for key in self.others.keys:
            if key not in self.policy.model.switches:
                self.spans[key] = span_of(setting_of(opening, key), common_level(opening, key))
        uneven = [key for key in self.instruments if np.ptp(opening.array(key))]
        limits = policy_words.limits(uneven, self.trials.is_large)
        self.notes = [*notes, *limits, *self.others.notes]

    def formula(self) -> Page:
        return self._page({}, self._draw_formula)

    def against_a_setting(self) -> Page:
        keys = sorted(
            self.spans, key=lambda key: (key in self.instruments, not self._is_sigma(key))
        )
        choices = {
            VARY: choice("Setting to vary", {self._name(key): key for key in keys}),
            TAKEN: choice(
                "Take the terms at", {"The level on the slider": False, "The best level": True}
            ),
        }
        if len(self.instruments) > 1 and not self.trials.is_large:
            ways = {"Are at their best too": True, "Stay as on the sliders": False}
            choices[OTHERS] = choice("At the best level, the other instruments", ways)
        return self._page(choices, self._draw_range)

    def _span(self, key: str) -> tuple[float, float]:
        """With no span declared, one that has the opening level and the best well inside it."""
        setting, now = setting_of(self.opening, key), self.first[key]
        span = span_of(setting, now)
        if setting.span is None:
            best = self.trials.best(self.first, [key], span).levels.get(key, now)
            if abs(best - now) > (span[1] - span[0]) / 1000:
                low, high = span_of(setting, (now + best) / 2, float(f"{abs(best - now):.2g}"))
                span = min(low, now), max(high, now)
        return span

    def _name(self, key: str) -> str:
        """In words, and with its key, by which the rest of the page calls it."""
        described = words(setting_of(self.opening, key), labels_of(key))
        return described if described == key else f"{key}: {described}"

    def _is_sigma(self, key: str) -> bool:
        return any(word in self._name(key).lower() for word in ("elasticity", "sigma"))

    def _page(self, choices: Mapping[str, Control], draw: Any) -> Page:
        names = {key: self._name(key) for key in self.instruments}
        follow = choice("Instrument to follow", {name: key for key, name in names.items()})
        controls = {
            **({FOLLOW: follow} if len(names) > 1 else {}),
            **choices,
            **{key: slider(name, self.first[key], self.spans[key]) for key, name in names.items()},
            **self.others.controls(),
        }
        return Page(self.policy.model, controls, draw, _WAIT * self.trials.is_large)

    def _changes(self, state: State) -> dict[str, Any]:
        return {key: state[key] for key in self.instruments} | self.others.changes(state)

    def _draw_formula(self, state: State, pinned: Mapping[str, Any]) -> View:
        key, changes = state.get(FOLLOW, self.instruments[0]), self._changes(state)
        trials, span = self.trials, self.spans[key]
        here, best = trials.point(changes, key), trials.best(changes, [key], span)
        scan = trials.scan(changes, key, self._levels(key, best))
        noise = rounding([here, *filter(None, scan.values())], span[1] - span[0])
        shown, idle = policy_words.split([here, *filter(None, scan.values())], noise)
        effects = {each.key: _cleaned(here.terms.get(each.name, 0), noise) for each in shown}
        total = _cleaned(here.slope, noise)
        steps = terms.waterfall(effects, total, terms.labels(shown))
        curve, marks, reference = self._welfare(key, scan, here, best)
        does = by_sign(total, "raises", "lowers", "does not change", 0)
        charts = [
            svg.bars(
                f"At {here.level:.3g}, a small rise in {key} {does} welfare",
                policy_words.PER_UNIT,
                steps,
                pinned.get(f"steps {key}", ()),
            ),
            svg.lines(
                policy_words.verdict(key, best, trials.is_large),
                self._name(key),
                f"Welfare gain over a level of {reference:.3g}",
                terms.with_pinned({"welfare": curve}, pinned.get(f"curve {key}")),
                marks,
            ),
        ]
        remarks = [
            *[f"{key} moves nothing in this equilibrium, so each term is 0."]
            * (not here.moves_anything),
            *best.remarks,
            *self._together(changes, key),
            *policy_words.unsolved(key, [level for level, each in scan.items() if not each]),
            *policy_words.left_out(idle, key),
        ]
        question = (
            f"How does {key} change the welfare of {self.policy.whose}, and what level is best?"
        )
        below = (
            "".join(terms.meaning(t, policy_words.effect(effects[t.key])) for t in shown)
            + paragraphs([*remarks, policy_words.reading(key), *self.notes])
            + policy_words.symbols(here.derivation, shown, self.opening.model[key])
        )
        above = _heading(question) + policy_words.equation(key, shown)
        memory = {f"steps {key}": steps, f"curve {key}": curve}
        return View(charts, trials.settings(changes), above, below, memory)

    def _levels(self, key: str, best: Best) -> list[float]:
        """Those that the search has tried, the one to compare with, and some around the best."""
        low, high = self.spans[key]
        levels = [*self.trials.levels((low, high)), self._reference(key)]
        if (top := best.levels.get(key)) is None:
            return levels
        edge = min(max(top, low), high)
        if top == edge:
            return [*levels, top]
        wider = span_of(setting_of(self.opening, key), top, abs(top - edge) / 2)
        return [*levels, (top + edge) / 2, top, wider[top > edge]]

    def _reference(self, key: str) -> float:
        low, high = self.spans[key]
        return 0.0 if low <= 0 <= high else self.first[key]

    def _welfare(
        self, key: str, scan: Mapping[float, Point | None], here: Point, best: Best
    ) -> tuple[svg.Curve, dict[str, tuple[float, float]], float]:
        """The curve, with a break where there is no equilibrium; its marks; and its zero."""
        base = scan[self._reference(key)] or next(filter(None, scan.values()), here)
        width = max(scan) - min(scan)
        noise = rounding([base], width) * width
        # A spline through two points that all but coincide would magnify their rounding.
        apart = {
            round((x - min(scan)) / width, 4): p for x, p in {here.level: here, **scan}.items()
        }
        levels: list[float] = []
        gains: list[float] = []
        for is_solved, group in groupby((apart[x] for x in sorted(apart)), key=bool):
            if is_solved:
                run = list(filter(None, group))
                fine = np.linspace(run[0].level, run[-1].level, 61 if run[1:] else 1).tolist()
                heights = through(run)(fine) if run[1:] else [run[0].welfare]
                levels += [math.nan, *fine]
                gains += [math.nan, *(_cleaned(each - base.welfare, noise) for each in heights)]
        marked = {"best": scan.get(best.levels.get(key, math.nan)), "your level": here}
        marks = {
            name: (each.level, _cleaned(each.welfare - base.welfare, noise))
            for name, each in marked.items()
            if each
        }
        return terms.welfare_curve(levels[1:], gains[1:]), marks, base.level

    def _together(self, changes: Settings, key: str) -> list[str]:
        others = [each for each in self.instruments if each != key]
        if not others:
            return []
        held = f"The charts hold {listed(others)} as on the sliders."
        if self.trials.is_large:
            return [held]
        best = self.trials.best(changes, self.instruments, self.spans[self.instruments[0]])
        levels = listed(
            f"{each} = {policy_words.number(level)}" for each, level in best.levels.items()
        )
        found = f"Set together, the best are {levels}." if levels else "If all are set together:"
        return [" ".join([held, found, *best.remarks])]

    def _draw_range(self, state: State, pinned: Mapping[str, Any]) -> View:
        key, varied = state.get(FOLLOW, self.instruments[0]), state[VARY]
        changes, span, trials = self._changes(state), self.spans[key], self.trials
        free = [key, *(k for k in self.instruments if state.get(OTHERS) and k not in (key, varied))]
        at_best = state[TAKEN] and varied != key
        levels = np.linspace(*self.spans[varied], 3 if trials.is_large else 7).tolist()
        levels = sorted({*levels, state[varied]})
        found: dict[float, Point | None] = {}
        tops: dict[float, Best] = {}
        for level in levels:
            there = self._changes({**state, varied: level})
            top = tops[level] = trials.best(there, free, span)
            is_missing = at_best and not top.levels
            there |= top.levels if at_best else {}
            found[level] = None if is_missing else trials.tried(there, key)
        if not (points := list(filter(None, found.values()))):
            reason = " ".join(tops[state[varied]].remarks)
            raise NoEquilibrium(f"There is nothing to draw at any level of {varied}. {reason}")
        noise = rounding(points, span[1] - span[0])
        shown, idle = policy_words.split(points, noise)

        def series(name: str | None) -> list[float]:
            values = (p and (p.terms.get(name, 0) if name else p.slope) for p in found.values())
            return [math.nan if each is None else _cleaned(each, noise) for each in values]

        curves = terms.term_curves(
            levels, {each.key: series(each.name) for each in shown}, terms.labels(shown)
        )
        if len(shown) != 1 and not (at_best and shown):
            curves["Total"] = svg.Curve(levels, series(None), INK, True)
        where = "its best level" if at_best else f"{key} = {state[key]:.3g}"
        title = f"What a small rise in {key} does, term by term" + f", at {where}" * (varied != key)
        bests = svg.Curve(levels, [tops[x].levels.get(key, math.nan) for x in levels], INK)
        rule = {"your value": state[varied]}
        across = self._name(varied)
        charts = [svg.lines(title, across, policy_words.PER_UNIT, curves, {}, rules=rule)]
        if varied != key and not np.isnan(bests.y).all():
            lines = terms.with_pinned({"best": bests}, pinned.get(f"{key} by {varied}"))
            title = policy_words.course(key, bests.y, span[1] - span[0])
            charts.append(svg.lines(title, across, self._name(key), lines, {}, rules=rule))
        remarks = [
            *[f"At an inner best level the terms cancel: {policy_words.BALANCE}"] * at_best,
            *policy_words.along(varied, tops),
            *policy_words.unsolved(varied, [x for x in levels if not (found[x] or at_best)]),
            *policy_words.left_out(idle, varied),
        ]
        question = f"How do the terms, and the best {key}, depend on {varied}?"
        if varied == key:
            question = f"How do the terms change as {key} rises?"
        below = (
            "".join(map(terms.meaning, shown))
            + paragraphs([*remarks, policy_words.reading(key), *self.notes])
            + policy_words.symbols(points[0].derivation, shown)
        )
        above = _heading(question) + policy_words.equation(key, shown)
        return View(charts, trials.settings(changes), above, below, {f"{key} by {varied}": bests})


def _cleaned(value: float, noise: float) -> float:
    return float(value) if abs(value) > noise else 0.0


def _heading(question: str) -> str:
    return f"<h3>{escape(question)}</h3>"
