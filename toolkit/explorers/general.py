"""An explorer for any model, from its settings and results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.calls import checks_arguments
from ...common.errors import InputError, WalrasError
from ...common.kinds import a_dict, several, text, unless
from ...numerics.analysis.outputs import Outputs, chosen
from ...numerics.analysis.policy.policy import Policy
from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.equilibrium.readings import Key
from ...numerics.language.kinds import a_key, a_name, some_settings
from ...numerics.language.settings import Settings
from ..diagrams.request import names
from ..questions.question import Question
from ..wording import listed, number
from . import terms
from .controls import Fitted, called, name_of
from .diagram_lens import TITLES, DiagramLens, Diagrams
from .lenses import Lenses
from .page import Page, State, View, paragraphs
from .result_charts import Families, ResultCharts, read, table
from .shocks import is_lever, opening_shock
from .tabs import AGAINST, FORMULA, RESULTS, Leaf, Tabs

if TYPE_CHECKING:
    from ...numerics.analysis.propositions.proposition import Proposition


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
    story: str = "",
) -> Page:
    """A page that `is_first` opens with a diagram and a curve, and if need be on a shock. It shows
    each result before the shock too. The `story` follows its question."""
    base, notes = dict(settings or {}), list[str]()
    rest = latest = model.solve(base)
    shown = chosen(latest.model, results or list(model.results))
    controls = list(controls) if isinstance(controls, Iterator) else controls
    fitted = Fitted(latest, controls)

    def values(solution: Solution) -> list[float]:
        return [x for key in shown.values() for x in solution.elements(key).values()]

    def compared(solution: Solution) -> tuple[Families, str]:
        before, shock = _before(drawn, solution) if is_first else (None, "")
        return read(shown, solution, before), shock

    is_at_rest = isinstance(latest.model, Economy) or np.isclose(values(latest), 0).any()
    drawn = DiagramLens(latest, diagrams, TITLES if is_first else ())
    if is_first and not base and (is_at_rest or drawn.offered):
        base, notes = opening_shock(latest, fitted.keys, values)
        latest = model.solve(base, start=latest)
        fitted, drawn = Fitted(latest, controls), DiagramLens(latest, diagrams, TITLES)
    opening, _ = compared(latest)
    menu = [[each.result for each in own] for own in opening.values()]
    lenses, charts = Lenses(latest, menu, fitted.keys, drawn, is_first), ResultCharts(opening)
    question = terms.heading(_question(latest, [*base, *fitted.keys]))

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        nonlocal latest
        latest = model.solve(model.layered(base, fitted.changes(state)), start=latest)
        families, shock = compared(latest)
        earlier = {name: pinned[name] for name in shown if name in pinned}
        looks = lenses.looks(latest, state, pinned)
        above = question + terms.story(story) + terms.story(shock)
        below = paragraphs([*looks.notes, *notes]) + table(families, earlier)
        below += paragraphs(fitted.notes)
        every, memory = charts.around(looks.charts, families, earlier), {**families, **looks.memory}
        return View(every, latest.settings, above, below, memory, looks.numbers)

    page = Page(model, fitted.controls(rest), draw, menus=lenses.choices)
    page.refresh()
    return page


def _question(solution: Solution, keys: Sequence[str]) -> str:
    lever = next((key for key in keys if isinstance(key, str) and is_lever(solution, key)), None)
    changed = f"“{name_of(solution, lever)}”" if lever else "a setting"
    return f"{solution.model.name}: what happens when {changed} changes?"


def _before(drawn: DiagramLens, solution: Solution) -> tuple[Solution | None, str]:
    """The economy with no shock, if there is one, and a sentence on what has been done to it."""
    try:
        before, shocks = drawn.shock(solution)
        moves = list(filter(None, (_move(key, before, solution) for key in names(list(shocks)))))
    except WalrasError:
        return None, ""
    # There is always a line, so that the charts do not jump as a shock begins.
    said = f"The shock moves {listed(moves, 3)}." if moves else "There is no shock."
    return before if shocks else None, said


def _move(key: str, before: Solution, after: Solution) -> str:
    old, new, name = before.array(key), after.array(key), called(after, key)
    if np.array_equal(old, new):
        return ""
    if np.ptp(old) or np.ptp(new):
        return name
    return f"{name} from {number(old.flat[0])} to {number(new.flat[0])}"
