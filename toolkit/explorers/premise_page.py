"""The page on which a proposition's premises are ticked off."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from html import escape

import ipywidgets as widgets
import sympy

from ...common.errors import InputError, WalrasError
from ...numerics.analysis.propositions.outcome import Outcome, name_of
from ...numerics.analysis.propositions.proposition import Proposition
from ...numerics.models.propositions.library import propositions
from ...theory.premises import Premise
from ...theory.symbols import told_apart
from ..mathml import breakable, mathml
from .page import paragraphs, problem, style_sheet

# Colour is never the only cue: each verdict is in words too.
_VERDICTS = {
    "proved": ("#0072b2", "Proved"),
    "false": ("#d55e00", "Can be false"),
    "open": ("#777777", "Left open"),
}
_HOW = (
    "Untick a premise to drop it, and walras proves each conclusion again or refutes it. A "
    "subscript on a function is its derivative by that argument."
)
_MOST_FORMULAS = 4


class PremisePage(widgets.VBox):
    """`ticks` has a box for each premise, and `outcomes` what follows from those ticked."""

    def __init__(self, proposition: Proposition) -> None:
        self.proposition, self.outcomes = proposition, list[Outcome]()
        self._decide: Callable[[tuple[str, ...]], list[Outcome]] = cache(proposition.decide)
        self.picture, self.ticks = widgets.HTML(layout={"flex": "1", "min_width": "0"}), {}
        rows = [widgets.HTML(f"<h4>If</h4>{paragraphs([_HOW])}")]
        for name in proposition.premise_names:
            label = name + " (the key premise)" * (name == proposition.key)
            tick = widgets.Checkbox(True, description=label, indent=False, layout={"width": "98%"})
            tick.observe(lambda _: self.refresh(), "value")
            self.ticks[name] = tick
            stated = [each for each in proposition.premises if name_of(each) == name]
            rows += [tick, widgets.HTML(f'<div class="stated">{_formulas(stated)}</div>')]
        source = [f"Source: {proposition.source}"] * bool(proposition.source)
        heading = f"<h3>{escape(proposition.title)}</h3>"
        heading += paragraphs([proposition.statement, *source])
        premises = widgets.VBox(rows, layout={"flex": "0 0 45%", "padding": "0 16px 0 0"})
        body = widgets.HBox([premises, self.picture])
        super().__init__([widgets.HTML(style_sheet() + heading), body, _derived(proposition)])
        self.add_class("walras")
        self.add_class("premises")
        self.refresh()

    def refresh(self) -> None:
        self.picture.value = '<h4>Then</h4><p role="status">Deciding…</p>'
        try:
            self.outcomes = self._decide(tuple(k for k, box in self.ticks.items() if not box.value))
        except WalrasError as error:
            self.outcomes, self.picture.value = [], problem(str(error))
        else:
            self.picture.value = "<h4>Then</h4>" + "".join(map(_verdict, self.outcomes))


class LibraryPage(widgets.VBox):
    """A list of the classic results, over the page of the one that is chosen."""

    def __init__(self, names: Iterable[str] = propositions) -> None:
        titles = [(propositions.words(name)[0], name) for name in names]
        self.picker = widgets.Dropdown(
            options=titles, description="Result", layout={"width": "50%"}
        )
        self._page = cache(lambda name: PremisePage(propositions[name]))
        self.picker.observe(lambda _: self._show(), "value")
        super().__init__()
        self._show()

    @property
    def shown(self) -> PremisePage:
        return self._page(self.picker.value)

    def _show(self) -> None:
        self.children = [self.picker, widgets.HTML('<p role="status">Deriving…</p>')]
        self.children = [self.picker, self.shown]


def page_of(subject: object) -> widgets.VBox:
    if isinstance(subject, Proposition):
        return PremisePage(subject)
    if subject is propositions:
        return LibraryPage()
    raise InputError(
        f"explore needs a model, a policy or a proposition, not a {type(subject).__name__}."
    )


def _formulas(stated: list[Premise]) -> str:
    shown = [breakable(sympy.latex(each.relation)) for each in stated[:_MOST_FORMULAS]]
    rest = len(stated) - len(shown)
    return ", &ensp;".join(shown) + f", and {rest} more" * bool(rest)


def _verdict(outcome: Outcome) -> str:
    colour, word = _VERDICTS[outcome.status]
    parts = [f"<p><b>{word}:</b> {escape(outcome.conclusion.name)}</p>"]
    parts.append(_formulas([outcome.conclusion]))
    if outcome.status == "false":
        parts.append(f"<p>It fails at these numbers: {_values(outcome.counterexample)}</p>")
        if outcome.condition:
            parts.append(f"<p>It holds where {_formulas([outcome.condition])}</p>")
    else:
        parts.append(paragraphs(outcome.explanation()))
    return f'<div class="term" style="border-color:{colour}">{"".join(parts)}</div>'


def _values(example: Mapping[sympy.Expr, sympy.Expr]) -> str:
    names = told_apart(sympy.Tuple(*example))
    return ", &ensp;".join(
        mathml(f"{sympy.latex(names.get(symbol, symbol))} = {sympy.latex(value)}")
        for symbol, value in example.items()
    )


def _derived(proposition: Proposition) -> widgets.HTML:
    parts = ["<h4>How it is derived</h4>"] * bool(proposition.steps)
    for step in proposition.steps:
        lines = (breakable(" ".join(each.pieces())) for each in step.formulas)
        parts += [paragraphs([step.title]), *(f'<div class="stated">{x}</div>' for x in lines)]
        parts.append(f'<div class="stated">{paragraphs(step.reasons)}</div>')
    return widgets.HTML("".join(parts))
