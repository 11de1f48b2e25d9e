"""The explorers of equation (6): its terms at one point, and across an elasticity's range."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ....numerics.language.layers import overlaid
from ....numerics.studies.leakage.closed_form import closed_form_tax
from ....numerics.studies.leakage.decomposition import Decomposition, tax_setting
from ....numerics.studies.leakage.model import STRUCTURE
from ....numerics.studies.leakage.optimum import TaxCurve, TaxExperiment
from ...charts import INK, PALETTE, Curve, Lines
from ...common_charts import WELFARE
from ...explorers import behind, clicks, svg, terms
from ...explorers.clicks import Number
from ...explorers.controls import Fitted
from ...explorers.page import (
    Control,
    Page,
    State,
    View,
    choice,
    paragraphs,
    slider,
    words,
)
from ...naming import place, region
from . import bridge, figures, formula_numbers, formula_words

_HEIGHT = 250
_TWO_ANSWERS = (
    "The terms below add up to the full model's best tax, v*. The closed form is a shortcut to it, "
    "which assumes a simpler economy."
)
_ANEW = "Work out these steps at your settings"


class FormulaPages:
    def __init__(self, opening: TaxExperiment) -> None:
        self.opening, self.model = opening, opening.model
        self.elasticities = [name for name in self.model.settings if name.startswith("sigma")]
        self.keys = ["cut", "oba", *self.elasticities, *STRUCTURE]
        self._experiment = lru_cache(maxsize=16)(self._solve)
        self._varied = lru_cache(maxsize=4)(self._solve_range)
        self._last_best: dict[tuple[str, str], Sequence[float | None]] = {}
        self._opened = State()
        self._distances: dict[str, tuple[str, dict[str, Number]]] = {}

    def decomposition(self) -> Page:
        first = self.opening.given[tax_setting(self.opening.given)]
        tax = slider("Tax on consuming y (share of the OBA rate)", first, (0, 2))
        return Page(self.model, {"tax": tax, **self._controls()}, self._draw_terms)

    def across_an_elasticity(self) -> Page:
        options = {words(self.model.settings[name]): name for name in self.elasticities}
        return Page(
            self.model,
            {"vary": choice("Elasticity to vary", options), **self._controls()},
            self._draw_range,
        )

    def _controls(self) -> dict[str, Control]:
        opening, (first, second, _) = self.opening, self.opening.regions
        scopes = {
            place(first): "regional",
            f"{place(first)} and {region(second)}, who both tax": "joint",
            "The world": "global",
        }
        closures = {"Set by the cap": False, "Fixed at the value of emissions": True}
        is_fixed = "permit_price" in opening.given.instance.values
        return {
            "valuation": slider("Value of emissions ($/t)", opening.valuation, (0, 400)),
            **Fitted(opening.given, self.keys).controls(),
            "fixed": choice("Permit price", closures, is_fixed),
            "scope": choice("Whose welfare counts", scopes),
        }

    def _at(self, state: State) -> TaxExperiment:
        settings = {key: state[key] for key in self.keys}
        settings["permit_price"] = state["valuation"] if state["fixed"] else None
        return self._experiment(
            tuple(settings.items()), state["valuation"], state["scope"] == "joint"
        )

    def _solve(
        self, changes: tuple[tuple[str, Any], ...], valuation: float, joint: bool
    ) -> TaxExperiment:
        settings = overlaid(self.opening.given.settings, dict(changes))
        return TaxExperiment(self.model, settings, valuation, joint=joint)

    def _levels(self, elasticity: str) -> list[float]:
        span = self.model.settings[elasticity].span
        assert span is not None
        return np.linspace(*span, 7).tolist()

    def _solve_range(self, trial: TaxExperiment, elasticity: str, scope: str) -> list[TaxCurve]:
        changes = [{elasticity: level} for level in self._levels(elasticity)]
        guesses = self._last_best.get((elasticity, scope), [None] * len(changes))
        trials = trial.varied(changes, scope, guesses)
        self._last_best[elasticity, scope] = [each.formula_optimum(scope) for each in trials]
        return trials

    def _draw_terms(self, state: State, pinned: Mapping[str, Any]) -> View:
        trial, scope, tax = self._at(state), state["scope"], state["tax"]
        parts, best = trial.decompose(tax, scope), trial.formula_optimum(scope)
        steps = figures.terms(parts, f"A little more tax {figures.more_tax(parts)} welfare")
        gains = figures.gains(trial, scope, best, (min(0, best, tax), max(2, best, tax)), tax)
        charts = [
            svg.paint(replace(steps, pinned=pinned.get("steps", ())), _HEIGHT),
            svg.paint(terms.with_pinned(gains, pinned.get("curve")), _HEIGHT),
        ]
        memory = {"steps": steps.bars, "curve": gains.curves[WELFARE]}
        question = "Free permits subsidise good y. Should its consumption be taxed, and how much?"
        shown = formula_words.named_terms(parts.derivation, trial.regions)
        above = terms.heading(question) + formula_words.story(trial.regions)
        above += formula_words.slope(tuple(parts.derivation.terms))
        below = terms.meanings(shown, parts.effects) + self._notes(state, parts)
        numbers = formula_numbers.gains(parts, trial.regions) | {
            terms.BEST: formula_numbers.best(trial.decompose(best, scope)),
            "your tax": Number(
                "The gain at your tax", partial(formula_numbers.gain, trial, tax, scope)
            ),
        }
        return View(charts, trial.at(tax).settings, above, below, memory, numbers)

    def _draw_range(self, state: State, pinned: Mapping[str, Any]) -> View:
        scope, setting = state["scope"], self.model.settings[state["vary"]]
        levels, full, closed = self._levels(setting.name), [], []
        shares: dict[str, list[float]] = {}
        middle = self._at({**state, setting.name: levels[len(levels) // 2]})
        for trial in self._varied(middle, setting.name, scope):
            best = trial.formula_optimum(scope)
            parts = trial.decompose(best, scope)
            full.append(100 * best)
            closed.append(100 * closed_form_tax(trial.at(best), scope, trial.valuation))
            for key, share in parts.shares_of_tax.items():
                shares.setdefault(key, []).append(100 * share)
        taxes = {
            bridge.FULL: Curve(levels, full, INK, tag=clicks.tag(bridge.FULL)),
            bridge.CLOSED: Curve(levels, closed, PALETTE[0], True, clicks.tag(bridge.CLOSED)),
        }
        memory = {setting.name: taxes[bridge.FULL]}
        rule = {"your value": state[setting.name]}
        axes = words(setting), figures.TAX_AXIS
        curves = terms.term_curves(levels, shares, parts.derivation.terms)
        by_term = Lines("Each term's part in the best tax", *axes, curves, rules=rule)
        title = f"The best tax goes from {full[0]:.0f}% to {full[-1]:.0f}%"
        whole = terms.with_pinned(Lines(title, *axes, taxes, rules=rule), pinned.get(setting.name))
        charts = [svg.paint(each, _HEIGHT) for each in (by_term, whole)]
        regions = self.opening.regions
        above = terms.heading("How does the best tax depend on an elasticity?")
        above += formula_words.story(regions, _TWO_ANSWERS)
        above += formula_words.best_tax(tuple(parts.derivation.terms))
        _, *shown = formula_words.named_terms(parts.derivation, regions)
        table, steps = self._distance(state)
        below = terms.meanings(shown) + table + self._notes(state, parts)
        yours = self._at(state)

        def explained(key: str) -> str:
            at_best = yours.decompose(yours.formula_optimum(scope), scope)
            return formula_numbers.shares(at_best, regions)[key].explain()

        named = formula_numbers.shares(parts, regions).items()
        numbers = {key: Number(each.words, partial(explained, key)) for key, each in named} | steps
        return View(charts, yours.given.settings, above, below, memory, numbers)

    def _distance(self, state: State) -> tuple[str, dict[str, Number]]:
        """Its steps take three more searches, so for other settings they wait until asked for."""
        opened = self._opened = self._opened or state
        if (scope := state["scope"]) not in self._distances:
            steps = bridge.steps(self._at, {**opened, "scope": scope})
            self._distances[scope] = bridge.table(steps, "At the opening settings")
        table, numbers = self._distances[scope]

        def anew() -> str:
            steps = bridge.steps(self._at, state)
            title = behind.titled("The best tax", steps[-1].tax, formula_numbers.TAX)
            return title + bridge.table(steps, "At your settings")[0]

        link = f'<p><span role="button" {clicks.tag(_ANEW)}>{_ANEW}</span></p>'
        return table + link, {**numbers, _ANEW: Number(_ANEW, anew)}

    def _notes(self, state: State, parts: Decomposition) -> str:
        fixed = ["With the permit price fixed, the cut has no effect."] * state["fixed"]
        return (
            paragraphs([formula_words.READING, formula_words.VALUATION, *fixed])
            + formula_words.legend(self.opening.regions, parts.derivation)
            + formula_words.in_the_paper(state["scope"], parts.derivation)
        )
