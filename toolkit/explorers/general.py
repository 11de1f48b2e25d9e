"""An explorer for any model, from its settings and results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.calls import checks_arguments
from ...common.errors import InputError
from ...common.kinds import a_dict, several, text, unless
from ...numerics.analysis.outputs import Outputs, chosen
from ...numerics.analysis.policy.policy import Policy
from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.equilibrium.readings import Key
from ...numerics.language.kinds import a_key, a_name, some_settings
from ...numerics.language.settings import Settings
from ..charts import Bar, Bars, Curve, Lines
from ..questions.question import Question
from . import clicks, svg, terms
from .controls import Fitted, name_of
from .diagram_lens import TITLES, DiagramLens, Diagrams
from .lenses import Lenses, Result, results_of
from .page import Page, State, View, paragraphs
from .shocks import is_lever, opening_shock
from .tabs import AGAINST, FORMULA, RESULTS, Leaf, Tabs

if TYPE_CHECKING:
    from ...numerics.analysis.propositions.proposition import Proposition

_MOST_BARS, _MOST_TOGETHER = 8, 5
_Families = Mapping[str, Sequence[Result]]
_Bars = Mapping[str, Sequence[Bar]]


@checks_arguments(
    settings=some_settings,
    controls=several(a_name),
    results=unless(str | Mapping, several(a_key)),
    diagrams=a_dict('{"Steel": {"kind": "market"}}', text, a_dict('{"kind": "market"}')),
)
def explore(
    model: Solvable | Policy | Proposition | Mapping[str, Proposition],
    *,
    settings: Settings | None = None,
    controls: Iterable[Key] | None = None,
    results: Outputs = None,
    diagrams: Diagrams | None = None,
) -> Any:
    """A widget for a notebook: move the settings, and watch the results or a policy's terms.

    A model gets one page: the diagram that fits it, any result against any setting, and its
    results, each of which shows its equation when clicked. A `policy` gets two. The first has its
    formula, each term's gain or loss as a bar, and welfare against the instrument with the best
    level marked. The second follows the terms and the best level across any other setting. A
    `Proposition` gets a page on which its premises are ticked off.

    It needs the extra `explore`. End a cell with the widget to show it.

    Args:
        model: Any model, what `walras.policy` returns, a `Proposition`, or `walras.propositions`.
        settings: Where it opens. With none, a model at its benchmark opens on a shock.
        controls: The settings that get a control, by name or symbol; by default all. A policy's
            instruments always get one.
        results: What to chart: names, symbols, or expressions such as a `slope`. A dict gives
            each its title. By default, all of a model's results. A policy gets a third page if
            any are named.
        diagrams: The diagrams that a model's page offers, as {title: arguments of `diagram`}, such
            as {"Steel": {"kind": "market", "of": "steel"}}. By default, all that fit.

    Returns: The widget.

    >>> import walras
    >>> model = walras.textbook.harberger()
    >>> page = walras.explore(model, controls=["tax"], results=["capital"])
    >>> pages = walras.explore(walras.policy(model, "tax"), settings={"tax": 0.3})
    """
    if isinstance(model, Solvable):
        return results_page(model, settings, controls, results, is_first=True, diagrams=diagrams)
    if diagrams is not None:
        raise InputError("Only a model's page has diagrams. Leave diagrams= out.")
    if not isinstance(model, Policy):
        from .premise_page import page_of

        if (settings, controls, results) != (None, None, None):
            raise InputError("Only a model or a policy is explored with settings or controls.")
        return page_of(model)
    from .policy_pages import PolicyPages

    own = PolicyPages(Question(model, settings or {}), controls)
    pages: dict[str, Leaf] = {FORMULA: own.formula, AGAINST: own.against_a_setting}
    if results is not None:
        keys = [*model.instruments, *own.others.keys]
        pages[RESULTS] = results_page(model.model, settings, keys, results)
    return Tabs(pages)


def results_page(
    model: Solvable,
    settings: Settings | None = None,
    controls: Iterable[Key] | None = None,
    results: Outputs = None,
    *,
    is_first: bool = False,
    diagrams: Diagrams | None = None,
) -> Page:
    """A page that `is_first` opens with a diagram and a curve, and if need be on a shock."""
    base, notes = dict(settings or {}), list[str]()
    latest = model.solve(base)
    shown = chosen(latest.model, results or list(model.results))
    controls = list(controls) if isinstance(controls, Iterator) else controls
    fitted = Fitted(latest, controls)

    def values(solution: Solution) -> list[float]:
        return [x for key in shown.values() for x in solution.elements(key).values()]

    def read(solution: Solution) -> _Families:
        return {name: results_of(solution, name, key) for name, key in shown.items()}

    is_at_rest = isinstance(latest.model, Economy) or np.isclose(values(latest), 0).any()
    drawn = DiagramLens(latest, diagrams, TITLES if is_first else ())
    if is_first and not base and (is_at_rest or drawn.offered):
        base, notes = opening_shock(latest, fitted.keys, values)
        latest = model.solve(base, start=latest)
        fitted, drawn = Fitted(latest, controls), DiagramLens(latest, diagrams, TITLES)
    lenses = Lenses(latest, list(read(latest).values()), fitted.keys, drawn, is_first)
    question = terms.heading(_question(latest, [*base, *fitted.keys]))

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        nonlocal latest
        latest = model.solve(model.layered(base, fitted.changes(state)), start=latest)
        families = read(latest)
        bars = {
            name: [
                Bar(each.element, value, tag=clicks.tag(each.name))
                for each, value in zip(families[name], latest.elements(key).values(), strict=True)
            ]
            for name, key in shown.items()
        }
        looks = lenses.looks(latest, state, pinned)
        charts = [*looks.charts, *_charts(families, bars, pinned)]
        below = paragraphs([*looks.notes, *notes]) + _table(families, bars, pinned)
        below += paragraphs(fitted.notes)
        return View(charts, latest.settings, question, below, bars | looks.memory, looks.numbers)

    page = Page(model, fitted.controls(), draw, menus=lenses.choices)
    page.refresh()
    return page


def _question(solution: Solution, keys: Sequence[str]) -> str:
    lever = next((key for key in keys if isinstance(key, str) and is_lever(solution, key)), None)
    changed = f"“{name_of(solution, lever)}”" if lever else "a setting"
    return f"{solution.model.name}: what happens when {changed} changes?"


def _charts(families: _Families, bars: _Bars, pinned: _Bars) -> list[svg.Chart]:
    """Single numbers share a scale if they have one unit, or are all "Price of" something."""
    groups: dict[tuple[str, str, str], list[str]] = {}
    for name, (first, *rest) in families.items():
        kind = first.unit or first.meaning.partition(" of ")[0]
        groups.setdefault((name * bool(rest), kind, first.unit), []).append(name)

    def together(source: _Bars, names: Sequence[str]) -> list[Bar]:
        if not names[1:]:
            return list(source.get(names[0], ()))
        return [x._replace(name=families[n][0].words) for n in names for x in source.get(n, ())]

    charts = []
    for (_, kind, unit), every in groups.items():
        for names in (every[n : n + _MOST_TOGETHER] for n in range(0, len(every), _MOST_TOGETHER)):
            now, old = together(bars, names), together(pinned, names)
            title = families[names[0]][0].meaning
            if names[1:]:
                title = f"Results in {unit}" if unit else kind
            if len(now) > _MOST_BARS and (path := _path(families[names[0]], now, old)):
                charts.append(svg.paint(path, 190))
                continue
            title += f", the first {_MOST_BARS}" * (len(now) > _MOST_BARS)
            charts.append(svg.paint(Bars(title, unit, now[:_MOST_BARS], old[:_MOST_BARS]), 190))
    return charts


def _path(results: Sequence[Result], now: Sequence[Bar], old: Sequence[Bar]) -> Lines | None:
    """For a result over a set whose labels are numbers, such as years."""
    if not all(len(each.labels) == 1 and each.labels[0].isdecimal() for each in results):
        return None
    first, places = results[0], [float(each.labels[0]) for each in results]
    across = first.element.removesuffix(first.labels[0]).strip().capitalize()
    lines = Lines(first.meaning, across, first.unit, {"": Curve(places, [x.value for x in now])})
    is_pinned = len(old) == len(now)
    return terms.with_pinned(lines, Curve(places, [x.value for x in old]) if is_pinned else None)


def _table(families: _Families, bars: _Bars, pinned: _Bars) -> str:
    rows = []
    for name, results in families.items():
        before = {bar.name: f"{bar.value + 0.0:.6g}" for bar in pinned.get(name, ())}
        rows += [
            f"<tr><td>{escape(each.words)}</td>"
            f'<td class="number" {bar.tag}>{bar.value + 0.0:.6g}</td>'
            f'<td class="number">{before.get(bar.name, "")}</td><td>{escape(each.unit)}</td></tr>'
            for each, bar in zip(results, bars[name], strict=True)
        ]
    head = "".join(f"<th>{x}</th>" for x in ("Result", "Value", "Pinned" * bool(pinned), "Unit"))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
