"""The explorers of equation (6): its terms at one point, and across an elasticity's range."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy
from scipy.interpolate import CubicSpline

from ....numerics.language.layers import overlaid
from ....numerics.studies.leakage.closed_form import closed_form_tax
from ....numerics.studies.leakage.decomposition import COUNTED, Decomposition, tax_setting
from ....numerics.studies.leakage.optimum import TaxExperiment
from ....theory.derivation import Derivation, Term
from ....theory.studies.leakage.notation import tax as tax_symbol
from ....theory.studies.leakage.premises import Setup, optimal_tax
from ...charts import INK, PALETTE
from ...explorers import svg, terms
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
from ...mathml import mathml
from ...wording import listed
from .figures import more_tax

_TAX_AXIS = "Tax (% of the OBA rate)"
_OBA = (
    "OBA is output-based allocation: makers of y get free permits for each unit that they make. "
    "The OBA rate is what those permits are worth. The best tax is the one at which the gains and "
    "losses of a little more add up to 0."
)
_SYMBOLS = (
    ("W", "Welfare, less the value of the world's emissions"),
    ("v", "The tax on consuming y"),
    ("y", "Output of the good that pollutes and is traded"),
    ("x", "Output of the clean good"),
    ("z", "Output of the good that pollutes and is not traded"),
    (r"\bar{x}, \bar{y}", "Consumption"),
    ("p", "A price"),
    ("e", "Emissions"),
    ("s", "The OBA rate"),
    ("t", "The permit price"),
    (r"\tau", "The value of emissions"),
)


class FormulaPages:
    def __init__(self, opening: TaxExperiment) -> None:
        self.opening, self.model = opening, opening.model
        self.elasticities = [name for name in self.model.settings if name.startswith("sigma")]
        self.keys = ["cut", "oba", *self.elasticities, *self.model.switches]
        self._experiment = lru_cache(maxsize=16)(self._solve)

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
            first: "regional",
            f"{first} and {second}, who both tax": "joint",
            "The world": "global",
        }
        closures = {"Set by the cap": False, "Fixed at the value of emissions": True}
        is_fixed = "permit_price" in opening.given.instance.values
        valuation = opening.valuation if is_fixed else float(f"{opening.valuation:.3g}")
        return {
            "valuation": slider("Value of emissions ($/t)", valuation, (0, 400)),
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

    def _draw_terms(self, state: State, pinned: Mapping[str, Any]) -> View:
        trial, scope, tax = self._at(state), state["scope"], state["tax"]
        parts, best = trial.decompose(tax, scope), trial.formula_optimum(scope)
        steps = terms.waterfall(parts.effects, parts.simulated)
        taxes = np.linspace(min(0, best, tax), max(2, best, tax), 9)
        trial.along(taxes.tolist())
        # Welfare is smooth in the tax, so a spline through few solves draws it well.
        gains = CubicSpline(taxes, [1000 * trial.welfare(each, scope) for each in taxes])
        fine = np.linspace(taxes[0], taxes[-1], 41)
        curve = terms.welfare_curve(100 * fine, gains(fine))
        marks = {
            name: (100 * at, 1000 * trial.welfare(at, scope))
            for name, at in (("formula", best), ("your tax", tax))
        }
        curves = terms.with_pinned({"welfare": curve}, pinned.get("curve"))
        charts = [
            svg.bars(
                f"A little more tax {more_tax(parts)} welfare",
                "Billion $ for a tax of 1 $ a unit",
                steps,
                pinned.get("steps", ()),
            ),
            svg.lines(
                f"The best tax is {best:.1%} of the OBA rate",
                _TAX_AXIS,
                "Gain over no tax (million $)",
                curves,
                marks,
            ),
        ]
        memory = {"steps": steps, "curve": curve}
        question = "Free permits subsidise good y. Should its consumption be taxed, and how much?"
        above = terms.heading(question) + _best_tax(scope) + _slope(scope)
        below = terms.meanings(parts.derivation.terms, parts.effects) + self._notes(state, parts)
        return View(charts, trial.at(tax).settings, above, below, memory)

    def _draw_range(self, state: State, pinned: Mapping[str, Any]) -> View:
        scope, setting = state["scope"], self.model.settings[state["vary"]]
        assert setting.span is not None
        levels, full, closed = np.linspace(*setting.span, 7).tolist(), [], []
        shares: dict[str, list[float]] = {}
        for level in levels:
            trial = self._at({**state, setting.name: level})
            best = trial.formula_optimum(scope)
            parts = trial.decompose(best, scope)
            full.append(100 * best)
            closed.append(100 * closed_form_tax(trial.at(best), scope, trial.valuation))
            for key, share in parts.shares_of_tax.items():
                shares.setdefault(key, []).append(100 * share)
        taxes = {
            "full model": svg.Curve(levels, full, INK),
            "closed form": svg.Curve(levels, closed, PALETTE[0], True),
        }
        memory = {setting.name: taxes["full model"]}
        rule = {"your value": state[setting.name]}
        charts = [
            svg.lines(
                "Each term's part in the best tax",
                words(setting),
                _TAX_AXIS,
                terms.term_curves(levels, shares),
                {},
                rules=rule,
            ),
            svg.lines(
                f"The best tax goes from {full[0]:.0f}% to {full[-1]:.0f}%",
                words(setting),
                _TAX_AXIS,
                terms.with_pinned(taxes, pinned.get(setting.name)),
                {},
                rules=rule,
            ),
        ]
        note = (
            "The closed form uses elasticities that are estimated from the full model's "
            "responses. It leaves out the cap, the price of x and sector z."
        )
        above = terms.heading("How does the best tax depend on an elasticity?") + _best_tax(scope)
        below = terms.meanings(parts.derivation.terms) + self._notes(state, parts, note)
        return View(charts, self._at(state).given.settings, above, below, memory)

    def _notes(self, state: State, parts: Decomposition, *own: str) -> str:
        first, second, third = self.opening.regions
        regions = ("1, 2, 3", f"{first} and {second}, which share a cap, and {third}")
        return paragraphs([*_remarks(state, parts), *own, _OBA]) + terms.legend(
            [*_SYMBOLS, regions]
        )


def _remarks(state: State, parts: Decomposition) -> list[str]:
    printed = {term.key for term in _printed(state["scope"]).terms}
    added = listed(f"({key})" for key in parts.effects if key not in printed)
    return [
        *[f"The formula above is the paper's. This economy adds {added} to it."] * bool(added),
        *["With the permit price fixed, the cut has no effect."] * state["fixed"],
    ]


@cache
def _printed(scope: str) -> Derivation:
    """The paper's (6), (8) or (10)."""
    return optimal_tax(Setup(counted=COUNTED[scope], joint=scope == "joint"))


def _coloured(term: Term) -> str:
    return terms.coloured(term, sympy.latex, named=False)


@cache
def _best_tax(scope: str) -> str:
    factor, *inside = map(_coloured, _printed(scope).terms)
    return terms.formula(
        _lead("The best tax"), mathml("v^* ="), f"{factor} × [{' + '.join(inside)}]"
    )


@cache
def _slope(scope: str) -> str:
    """The condition that the best tax solves. Its terms have the signs of the bars."""
    factor, *inside = _printed(scope).terms
    gains = [
        replace(factor, expression=tax_symbol(1) / factor.expression),
        *(replace(each, expression=-each.expression) for each in inside),
    ]
    slope = mathml(r"\frac{dW}{dv^{1}} =")
    return terms.formula(_lead("A little more tax"), slope, " + ".join(map(_coloured, gains)))


def _lead(text: str) -> str:
    return f'<b style="width:6em">{text}</b>'
