"""A page of bar charts, with one control for each chosen setting."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.language.layers import overlaid
from ...numerics.language.settings import Settings
from ..tables import Table
from . import svg
from .controls import common_control
from .page import Control, Page, State, View, paragraphs

_MOST_BARS = 6


class Panel(NamedTuple):
    title: str
    unit: str
    values: Mapping[str, float]


class _Extremes(dict[str, float]):
    """Some of `count` values, which their panel must not pass off as all."""

    count: int


def extremes(solution: Solution, key: str) -> dict[str, float]:
    return highest_and_lowest({" ".join(k): value for k, value in solution.elements(key).items()})


def highest_and_lowest(values: Mapping[str, float]) -> dict[str, float]:
    """All of them, if they are few."""
    if len(values) <= _MOST_BARS:
        return dict(values)
    ranked, half = sorted(values, key=lambda name: -values[name]), _MOST_BARS // 2
    shown = _Extremes({name: values[name] for name in ranked[:half] + ranked[-half:]})
    shown.count = len(values)
    return shown


def _title(panel: Panel) -> str:
    if not isinstance(panel.values, _Extremes):
        return panel.title
    return f"{panel.title} (top and bottom {_MOST_BARS // 2} of {panel.values.count})"


def named(solution: Solution, keys: Iterable[str]) -> dict[str, float]:
    return {solution.model.declaration(key).description: solution[key] for key in keys}


def dashboard(
    model: Solvable,
    settings: Settings,
    keys: Sequence[str],
    panels: Callable[[Solution], Sequence[Panel]],
    own: Mapping[str, Control] | None = None,
    notes: Sequence[str] = (),
) -> Page:
    """A setting over a set gets one slider for all its elements, which acts once it is moved.

    `own` has any controls that are to replace the usual ones. `notes` go under the charts.
    """
    latest = model.solve(settings)
    controls = {key: (own or {}).get(key) or common_control(latest, key) for key in keys}
    opening = {key: each.widget.value for key, each in controls.items()}

    def draw(state: State, pinned: Mapping[str, Any]) -> View:
        nonlocal latest
        moved = {key: value for key, value in state.items() if value != opening[key]}
        latest = model.solve(overlaid(settings, moved), start=latest)
        shown = panels(latest)
        bars = [[svg.Bar(k, round(v, 9)) for k, v in each.values.items()] for each in shown]
        before = pinned.get("bars", [()] * len(bars))
        charts = [
            svg.bars(_title(each), each.unit, now, old, 250)
            for each, now, old in zip(shown, bars, before, strict=True)
        ]
        note = Table("", (), (), f"Data: {latest.model.source}").html()
        return View(charts, latest.settings, below=paragraphs(notes) + note, memory={"bars": bars})

    page = Page(model, controls, draw)
    page.refresh()
    return page
