"""An explorer for any model, from its settings and results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ...common.errors import InputError, as_typed
from ...numerics.analysis.outputs import Outputs, chosen, with_labels
from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.equilibrium.readings import Key
from ...numerics.language.expressions import Quantity
from ...numerics.language.settings import Settings
from ..tables import Table
from . import svg
from .page import Control, Page, State, View, control

MOST_CONTROLS = 40
_MOST_BARS = 8


def controls_for(solution: Solution, keys: Iterable[str]) -> dict[str, Control]:
    """One control for each element of these settings, at its value in the solution."""
    settings, controls = solution.solvable.settings, {}
    for key in keys:
        if key in settings and settings[key].choices:
            controls[key] = control(settings[key], solution.settings[key])
            continue
        system = solution.model.system
        setting, elements = system.settable[system.settable_family(key)], solution.elements(key)
        if len(controls) + len(elements) > MOST_CONTROLS:
            remedy = as_typed("Choose some with controls=.", "Aggregate the data with --mapping.")
            raise InputError(f"An explorer holds {MOST_CONTROLS} controls. {remedy}")
        for labels, value in elements.items():
            name = with_labels(key, labels)
            controls[name] = control(setting, value, name.split(".")[1:])
    return controls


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
    model: Solvable,
    *,
    settings: Settings | None = None,
    controls: Iterable[str] | None = None,
    results: Outputs = None,
) -> Page:
    """A widget for a notebook: move the settings, and watch the results.

    It needs the extra `explore`. End a cell with the widget to show it.

    Args:
        model: Any model.
        settings: Where it opens.
        controls: The settings that get a control; by default all.
        results: What to chart: names, symbols, or expressions such as a `slope`. A dict gives
            each its title. By default, all the results.

    Returns: The widget.

    >>> import walras
    >>> page = walras.explore(walras.textbook.harberger(), controls=["tax"], results=["capital"])
    """
    base = dict(settings or {})
    latest = model.solve(base)
    shown = chosen(latest.model, results or list(model.results))
    if controls is None:
        controls = [
            k for k, each in model.settings.items() if each.default is not None or k in base
        ]
    for key in shown.values():
        latest.array(key)

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        nonlocal latest
        latest = model.solve(model.layered(base, state), start=latest)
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
        return View(charts, latest.settings, below=table.html(), memory=memory)

    page = Page(model, controls_for(latest, controls), draw)
    page.refresh()
    return page
