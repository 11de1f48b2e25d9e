"""An explorer for any model, from its settings and results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...common.errors import InputError
from ...numerics.analysis.outputs import Outputs, chosen, with_labels
from ...numerics.analysis.policy.policy import Policy
from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.equilibrium.readings import Key
from ...numerics.language.expressions import Quantity
from ...numerics.language.settings import Settings
from ..questions.question import Question
from ..tables import Table
from . import svg
from .controls import Fitted
from .page import Page, State, View, paragraphs
from .tabs import AGAINST, FORMULA, RESULTS, Leaf, Tabs

if TYPE_CHECKING:
    from ...numerics.analysis.propositions.proposition import Proposition

_MOST_BARS = 8


def _caption(solution: Solution, name: str, key: Key) -> tuple[str, str, str]:
    """A result's key, from which its bars take their labels; its title; and its unit."""
    is_named = name != str(key)
    if isinstance(key, Quantity):
        key = ".".join([key.family, *(s if isinstance(s, str) else "*" for s in key.subscripts)])
    if not isinstance(key, str):
        return "", name, ""
    declared = solution.model.declaration(key)
    return key, name if is_named else declared.description, declared.unit


def explore(
    model: Solvable | Policy | Proposition | Mapping[str, Proposition],
    *,
    settings: Settings | None = None,
    controls: Iterable[Key] | None = None,
    results: Outputs = None,
) -> Any:
    """A widget for a notebook: move the settings, and watch the results or a policy's terms.

    A model gets one page of its results. A `policy` gets two. The first has its formula, each
    term's gain or loss as a bar, and welfare against the instrument with the best level marked.
    The second follows the terms and the best level across any other setting. A `Proposition` gets
    a page on which its premises are ticked off.

    It needs the extra `explore`. End a cell with the widget to show it.

    Args:
        model: Any model, what `walras.policy` returns, a `Proposition`, or `walras.propositions`.
        settings: Where it opens.
        controls: The settings that get a control, by name or symbol; by default all. A policy's
            instruments always get one.
        results: What to chart: names, symbols, or expressions such as a `slope`. A dict gives
            each its title. By default, all of a model's results. A policy gets a third page if
            any are named.

    Returns: The widget.

    >>> import walras
    >>> model = walras.textbook.harberger()
    >>> page = walras.explore(model, controls=["tax"], results=["capital"])
    >>> pages = walras.explore(walras.policy(model, "tax"), settings={"tax": 0.3})
    """
    if isinstance(model, Solvable):
        return results_page(model, settings, controls, results)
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
) -> Page:
    base = dict(settings or {})
    latest = model.solve(base)
    shown = chosen(latest.model, results or list(model.results))
    fitted = Fitted(latest, controls)
    for key in shown.values():
        latest.array(key)

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        nonlocal latest
        latest = model.solve(model.layered(base, fitted.changes(state)), start=latest)
        charts, rows, memory = [], [], {}
        for name, key in shown.items():
            address, meaning, unit = _caption(latest, name, key)
            memory[name] = [
                svg.Bar(" ".join(with_labels(address, labels).split(".")[1:]), value)
                for labels, value in latest.elements(key).items()
            ]
            before = {bar.name: bar.value for bar in pinned.get(name, ())}
            rows += [
                (meaning, bar.name, bar.value, before.get(bar.name, ""), unit)
                for bar in memory[name]
            ]
            bars = memory[name][:_MOST_BARS]
            title = meaning + f", the first {_MOST_BARS}" * (len(memory[name]) > _MOST_BARS)
            charts.append(svg.bars(title, unit, bars, pinned.get(name, ())[:_MOST_BARS], 190))
        table = Table(
            latest.model.name, ("Result", "", "Value", "Pinned" * bool(pinned), "Unit"), rows
        )
        below = table.html() + paragraphs(fitted.notes)
        return View(charts, latest.settings, below=below, memory=memory)

    page = Page(model, fitted.controls(), draw)
    page.refresh()
    return page
