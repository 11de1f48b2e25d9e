"""Two pages for any policy: its formula at one point, and its terms across a setting's range."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from ...common.errors import NoEquilibrium
from ...numerics.equilibrium.readings import Key
from ...numerics.language.settings import Settings
from ...theory.derivation import Term
from ..charts import INK, TOTAL, Curve, Lines
from ..common_charts import terms_chart, welfare_chart
from ..naming import Names
from ..questions.question import Question
from ..questions.words import number
from ..wording import by_sign, listed
from . import clicks, policy_words, svg, terms
from .controls import (
    MOST_CONTROLS,
    Fitted,
    called,
    common_level,
    is_elasticity,
    name_of,
    setting_of,
)
from .page import WAIT, Control, Draw, Page, State, View, choice, paragraphs, slider, span_of
from .points import Best, Point, rounding, through
from .policy_numbers import PolicyNumbers
from .shocks import opened_at
from .trials import Trials

# These controls are not settings, and no setting's name has a space.
FOLLOW, VARY, TAKEN, OTHERS = "to follow", "to vary", "terms at", "the others"
# Beyond this many, the elements of a setting share a slider, unless they were asked for.
_MOST_SLIDERS = 16
_MOST_ABOVE = 6
_LONG_WAIT = "Solving. This model is large, so it takes a while…"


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
        self._per_unit = f"Gain per unit ({question.unit})"
        self._names = Names.of(opening)
        self._called = {key: called(opening, key) for key in self.spans}
        uneven = [self._called[key] for key in self.instruments if np.ptp(opening.array(key))]
        limits = policy_words.limits(uneven, self.trials.is_large, question.has_best)
        self.notes = [*notes, *self._opened_on_a_shock(), *limits, *self.others.notes]

    def _opened_on_a_shock(self) -> list[str]:
        """Moves the first slider, and says so, if it would open where every term is 0."""
        key = self.instruments[0]
        if key in self.question.settings or self.trials.is_large:
            return []
        (low, high), now = self.spans[key], self.first[key]
        for move in ((high - now) / 4, (low - now) / 2):
            level = float(f"{now + move:.2g}")
            here, there = self.trials.tried([self.first, {**self.first, key: level}], key)
            if not (here and there):
                break
            noise = rounding([here, there], high - low)
            if policy_words.split([here], noise)[0]:
                break
            if policy_words.split([there], noise)[0]:
                self.first[key] = level
                return [opened_at(self.opening, key, level)]
        return []

    def formula(self) -> Page:
        return self._page({}, self._draw_formula)

    def against_a_setting(self) -> Page:
        trials, key = self.trials, self.instruments[0]
        keys = sorted(self.spans, key=lambda k: (k in self.instruments, not self._is_elasticity(k)))
        choices = {VARY: choice("Setting to vary", [(self._name(each), each) for each in keys])}
        if self.question.has_best:
            places = {"The level on the slider": False, "The best level": True}
            choices[TAKEN] = choice("Take the terms at", places, self._has_a_balance(key))
            if self.instruments[1:] and not trials.is_large:
                ways = {"Are at their best too": True, "Stay as on the sliders": False}
                choices[OTHERS] = choice("At the best level, the other instruments", ways)
        return self._page(choices, self._draw_range)

    def _is_within_reach(self, changes: Settings, key: str) -> bool:
        """Whether a best level is found here, and quickly enough to look for many more."""
        trials = self.trials
        return not trials.is_large and bool(trials.best(changes, [key], self.spans[key]).levels)

    def _has_a_balance(self, key: str) -> bool:
        """Whether terms offset each other at the best level. A lone term is only 0 there."""
        if not self._is_within_reach(self.first, key):
            return False
        low, high = span = self.spans[key]
        best = self.trials.best(self.first, [key], span)
        (top,) = self.trials.tried([{**self.first, **best.levels}], key)
        return bool(top and policy_words.split([top], rounding([top], high - low))[0][1:])

    def _span(self, key: str) -> tuple[float, float]:
        """With no span declared, one that has the opening level and the best well inside it."""
        setting, now = setting_of(self.opening, key), self.first[key]
        span = span_of(setting, now)
        if setting.span is None:
            best = self.trials.best(self.first, [key], span).levels.get(key, now)
            if abs(best - now) > (span[1] - span[0]) / 1000:
                low, high = span_of(setting, (now + best) / 2, float(f"{abs(best - now):.2g}"))
                # From 0, as a negative tax or price may have no equilibrium.
                if min(now, best) > -1e-6 * (high - low):
                    low = max(min(low, span[0]), 0)
                span = min(low, now), max(high, now)
        return span

    def _asked(self, key: str) -> str:
        whose = self._names.title(f"the welfare of {self.policy.whose}")
        welfare = "welfare" if self.policy.of is None else whose
        best = ", and what level is best" * self.question.has_best
        return f"What does {self._called[key]} do to {welfare}{best}?"

    def _name(self, key: str) -> str:
        return name_of(self.opening, key)

    def _reworded(self, remarks: Sequence[str]) -> list[str]:
        return policy_words.reworded(remarks, {key: self._called[key] for key in self.instruments})

    def _is_elasticity(self, key: str) -> bool:
        return is_elasticity(self.opening, key)

    def _page(self, choices: Mapping[str, Control], draw: Draw) -> Page:
        others = sorted(self.others.controls().items(), key=lambda x: not self._is_elasticity(x[0]))
        names = {key: self._name(key) for key in self.instruments}
        follow = choice("Instrument to follow", [(name, key) for key, name in names.items()])
        controls = {
            **({FOLLOW: follow} if len(names) > 1 else {}),
            **choices,
            **{key: slider(name, self.first[key], self.spans[key]) for key, name in names.items()},
            **dict(others),
        }
        return Page(self.policy.model, controls, draw, _LONG_WAIT if self.trials.is_large else WAIT)

    def _changes(self, state: State) -> dict[str, Any]:
        return {key: state[key] for key in self.instruments} | self.others.changes(state)

    def _draw_formula(self, state: State, pinned: Mapping[str, Any]) -> View:
        key, changes = state.get(FOLLOW, self.instruments[0]), self._changes(state)
        trials, span, name = self.trials, self.spans[key], self._called[key]
        trials.foresee({None: changes}, key, span, [changes])
        here, best = trials.point(changes, key), trials.best(changes, [key], span)
        scan = trials.curve(changes, key, self._levels(key, best))
        noise = rounding([here, *filter(None, scan.values())], span[1] - span[0])
        shown, idle = policy_words.split([here, *filter(None, scan.values())], noise)
        effects = {each.key: _cleaned(here.terms.get(each.name, 0), noise) for each in shown}
        total = _cleaned(here.slope, noise)
        curve, marks, reference = self._welfare(key, scan, here, best)
        does = by_sign(total, "raises", "lowers", "does not change", 0)
        has_best, unit = self.question.has_best, self.question.unit
        finding = policy_words.journey(reference, *marks["your level"])
        title = f"At {number(here.level)}, a small rise {does} welfare"
        steps = terms_chart(title, self._per_unit, shown, effects, total)
        gains = welfare_chart(
            policy_words.verdict(key, best, trials.is_large) if has_best else finding,
            self._name(key),
            f"Welfare gain ({unit})",
            curve,
            marks.get("best"),
            [("your level", *marks["your level"])],
        )
        charts = [
            svg.paint(replace(steps, pinned=pinned.get(f"steps {key}", ()))),
            svg.paint(terms.with_pinned(gains, pinned.get(f"curve {key}"))),
        ]
        remarks = [
            *[f"{name} moves nothing in this equilibrium, so each term is 0."]
            * (not here.moves_anything),
            *self._reworded(best.remarks if here.moves_anything else ()),
            *policy_words.beyond(key, best, span),
            *self._together(changes, key),
            *policy_words.unsolved(name, [level for level, each in scan.items() if not each]),
            *policy_words.left_out(idle, name),
        ]
        zero = f"The curve is the gain over a level of {number(reference)}."
        below = self._below(key, terms.meanings(shown, effects), remarks, zero)
        below += self._symbols(key, here, shown, is_solved=bool(best.levels))
        above, below = self._with_formula(key, shown, terms.heading(self._asked(key)), below)
        memory = {f"steps {key}": steps.bars, f"curve {key}": curve}
        behind = PolicyNumbers(trials, key, shown, unit)
        numbers = behind.slope(changes, here) | behind.best(changes, best.levels)
        numbers["your level"] = behind.gain(changes, marks["your level"][1])
        return View(charts, trials.settings(changes), above, below, memory, numbers)

    def _with_formula(
        self, key: str, shown: Sequence[Term], above: str, below: str
    ) -> tuple[str, str]:
        """A long one goes under the charts, which it would push off the screen."""
        formula = policy_words.equation(self.opening.model[key], shown)
        return (above, formula + below) if len(shown) > _MOST_ABOVE else (above + formula, below)

    def _below(self, key: str, meanings: str, remarks: Sequence[str], more: str = "") -> str:
        reading = f"{policy_words.reading(self._called[key], self.question)} {more}"
        said = [*remarks, self.question.note, reading, *self.notes]
        return meanings + paragraphs(filter(None, said))

    def _symbols(
        self, key: str, point: Point, shown: Sequence[Term], *, is_solved: bool = False
    ) -> str:
        instrument = self.opening.model[key], self._name(key)
        return policy_words.symbols(
            point.derivation, shown, instrument, self._names, is_solved=is_solved
        )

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
        halfway = [(top + edge) / 2] * (abs(top - edge) > (high - low) / 10)
        return [*levels, *halfway, top, wider[top > edge]]

    def _reference(self, key: str) -> float:
        low, high = self.spans[key]
        return 0.0 if low <= 0 <= high else common_level(self.opening, key)

    def _welfare(
        self, key: str, scan: Mapping[float, Point | None], here: Point, best: Best
    ) -> tuple[Curve, dict[str, tuple[float, float]], float]:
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
        return Curve(levels[1:], gains[1:]), marks, base.level

    def _together(self, changes: Settings, key: str) -> list[str]:
        others = [self._called[each] for each in self.instruments if each != key]
        if not others:
            return []
        held = f"The charts hold {listed(others)} as on the sliders."
        if self.trials.is_large or not self.question.has_best:
            return [held]
        best = self.trials.best(changes, self.instruments, self.spans[self.instruments[0]])
        levels = listed(f"{self._called[k]} at {number(x)}" for k, x in best.levels.items())
        found = f"Set together, the best are {levels}." if levels else "If all are set together:"
        return [" ".join([held, found, *self._reworded(best.remarks)])]

    def _line(self, state: State) -> dict[float, Settings]:
        """The changes at some levels of the setting that is varied, the reader's among them."""
        varied, trials, changes = state[VARY], self.trials, self._changes(state)
        count = 3 if trials.is_large else 5 if trials.is_heavy else 7
        levels = sorted({*np.linspace(*self.spans[varied], count).tolist(), state[varied]})
        return {x: changes if x == state[varied] else {**changes, varied: x} for x in levels}

    def _across(
        self, state: State, key: str, free: Sequence[str], *, at_best: bool
    ) -> tuple[dict[float, Best], dict[float, Point | None], bool]:
        """At each level of the setting that is varied: the best of those `free`, and the terms.
        Last, whether the best was sought at all."""
        varied, trials, there = state[VARY], self.trials, self._line(state)
        levels, yours, span = list(there), state[varied], self.spans[key]
        changes, rest = there[yours], {(varied, x): there[x] for x in levels if x != yours}
        places: dict[Any, Settings] = (
            {None: changes, **rest} if varied != key and not free[1:] else {}
        )
        trials.foresee(places, key, span, [] if at_best else there.values())
        tops = dict.fromkeys(levels, Best({}))
        if is_sought := at_best or (varied != key and self._is_within_reach(changes, key)):
            tops[yours] = trials.best(changes, free, span)
            bests = trials.along(changes, rest, free, span)
            tops |= {place[1]: bests[place] for place in rest}
        if at_best:
            there = {x: {**there[x], **tops[x].levels} for x in levels if tops[x].levels}
        points = zip(there, trials.tried(list(there.values()), key), strict=True)
        return tops, dict.fromkeys(levels) | dict(points), is_sought

    def _draw_range(self, state: State, pinned: Mapping[str, Any]) -> View:
        key, varied = state.get(FOLLOW, self.instruments[0]), state[VARY]
        changes, span, trials = self._changes(state), self.spans[key], self.trials
        free = [key, *(k for k in self.instruments if state.get(OTHERS) and k not in (key, varied))]
        at_best = bool(state.get(TAKEN)) and varied != key
        tops, found, is_sought = self._across(state, key, free, at_best=at_best)
        levels, name, yours = list(found), self._called[varied], state[varied]
        if not (points := list(filter(None, found.values()))):
            reason = " ".join(self._reworded(tops[yours].remarks))
            raise NoEquilibrium(f"There is nothing to draw at any level of {name}. {reason}")
        noise = rounding(points, span[1] - span[0])
        shown, idle = policy_words.split(points, noise)

        def series(term: str | None) -> list[float]:
            values = (p and (p.terms.get(term, 0) if term else p.slope) for p in found.values())
            return [math.nan if each is None else _cleaned(each, noise) for each in values]

        values = {each.key: series(each.name) for each in shown}
        curves = terms.term_curves(levels, values, shown)
        if len(shown) != 1 and not (at_best and shown):
            curves["Total"] = Curve(levels, series(None), INK, True, clicks.tag(TOTAL))
        where = "the best level" if at_best else f"a level of {number(state[key])}"
        title = policy_words.most_moved("this setting", shown, values)
        title = f"At {where}, {title}" if varied != key else title[0].upper() + title[1:]
        heights = [tops[x].levels.get(key, math.nan) for x in levels]
        bests = Curve(levels, heights, INK, tag=clicks.tag(terms.BEST))
        rule, across = {"your value": state[varied]}, self._name(varied)
        charts = [svg.paint(Lines(title, across, self._per_unit, curves, rules=rule))]
        if not np.isnan(bests.y).all():
            title = policy_words.course(bests.y, span[1] - span[0])
            lines = Lines(title, across, self._name(key), {"best": bests}, rules=rule)
            charts.append(svg.paint(terms.with_pinned(lines, pinned.get(f"{key} by {varied}"))))
        remarks = [
            *[policy_words.BALANCE] * at_best,
            *[policy_words.ON_REQUEST] * (TAKEN in state and varied != key and not is_sought),
            *policy_words.along(name, {x: self._reworded(y.remarks) for x, y in tops.items()}),
            *policy_words.unsolved(name, [x for x in levels if not (found[x] or at_best)]),
            *policy_words.left_out(idle, name),
        ]
        subject = f"the terms of {self._called[key]}" + ", and its best level," * is_sought
        question = f"How do {subject} depend on {'its level' if varied == key else name}?"
        below = self._below(key, terms.meanings(shown), remarks)
        below += self._symbols(key, points[0], shown)
        above, below = self._with_formula(key, shown, terms.heading(question), below)
        behind = PolicyNumbers(trials, key, shown, self.question.unit)
        numbers = behind.best(changes, tops[yours].levels)
        if here := found[yours]:
            taken = {**changes, **(tops[yours].levels if at_best else {})}
            numbers = behind.slope(taken, here) | numbers
        memory = {f"{key} by {varied}": bests}
        return View(charts, trials.settings(changes), above, below, memory, numbers)


def _cleaned(value: float, noise: float) -> float:
    return float(value) if abs(value) > noise else 0.0
