"""Any model as boxes and arrows: its settings, its conditions, and what feeds what."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...numerics.equilibrium.model import Solution
from ..setting_words import meaning
from ..wording import listed
from .conditions import Condition, conditions_of
from .drawing import draw
from .scene import INK, Scene

# One for each colour of the palette. The last is grey, which suits the box for the rest.
_MOST_BOXES = 8
_MOST_SETTINGS = 3
# Across, the picture is 100 wide. Down, its unit is a line of text.
_SETTINGS, _LEFT, _RIGHT, _DEPTH = 29, 34, 77, 31
_PADDING, _LEAST_GAP = 0.6, 0.4


class _Row(NamedTuple):
    condition: Condition
    settings: list[str]
    box: list[str]
    colour: int

    @property
    def height(self) -> float:
        return max(len(self.settings), len(self.box)) + _PADDING


def figure(solution: Solution) -> Figure:
    """Only as tall as its boxes need."""
    made = scene(solution)
    drawn, (_, _, bottom, top) = draw(made), made.window
    (axes,), whole = drawn.axes, drawn.get_figheight()
    left, below, width, inner = axes.get_position().bounds
    spare = inner * (1 - (top - bottom) / (top + _DEPTH))
    # Places are shares of the figure's height, so each is restated for the shorter one.
    axes.set_position((left, below / (1 - spare), width, (inner - spare) / (1 - spare)))
    for text in drawn.texts:
        height = text.get_position()[1]
        text.set_y((height - spare * (height > below)) / (1 - spare))
    drawn.set_figheight(whole * (1 - spare))
    return drawn


def scene(solution: Solution) -> Scene:
    every = conditions_of(solution)
    ranked = _by_weight(solution, every)
    for count in range(min(len(every), _MOST_BOXES), 0, -1):
        kept = ranked if count == len(every) else ranked[: count - 1]
        rows = _rows(solution, every, kept)
        if sum(row.height + _LEAST_GAP for row in rows) <= _DEPTH:
            break
    made = Scene(_title(solution, len(every)))
    gap = min((_DEPTH - sum(row.height for row in rows)) / len(rows), 2)
    bottoms = -np.cumsum([row.height + gap for row in rows]) + gap / 2
    made.window = (0, 100, bottoms[-1] - gap / 2, 1.5)
    middles = bottoms + [row.height / 2 for row in rows]
    for row, middle in zip(rows, middles, strict=True):
        _add_box(made, row, middle)
    _add_feeds(made, rows, middles)
    if any(row.settings for row in rows):
        made.add("settings", "text", [_SETTINGS, 0.7], "SETTINGS", align="right")
    made.add("conditions", "text", [(_LEFT + _RIGHT) / 2, 0.7], "CONDITIONS")
    made.notes = _notes(solution, every, kept)
    return made


def _title(solution: Solution, conditions: int) -> str:
    unknowns = f"{solution.unknowns:,} unknown{'s' * (solution.unknowns > 1)}"
    kinds = "kinds of condition" if conditions < solution.unknowns else "conditions"
    subject = f"{conditions} {kinds} determine"
    if conditions == 1:
        subject = f"1 {'kind of ' * (solution.unknowns > 1)}condition determines"
    return f"How the model fits together: {subject} {unknowns}"


def _notes(solution: Solution, every: Sequence[Condition], kept: Sequence[Condition]) -> list[str]:
    notes = {
        "A box is a condition of equilibrium, with the unknown that adjusts to meet it.": True,
        "A coloured line carries that unknown: at each dot it joins the arrow into another "
        "condition.": any(a.feeds(b) for a in every for b in every),
        "Where the model pairs no unknown with a condition, one that occurs in it is shown.": any(
            each.is_matched for each in kept
        ),
        f"Of the {len(every)} conditions, the {len(kept)} with the most links to settings, results "
        "and other conditions have their own boxes.": len(kept) < len(every),
        "One market clears by Walras' law, and needs no equation.": solution.numeraire,
    }
    return [note for note, applies in notes.items() if applies]


def _by_weight(solution: Solution, every: Sequence[Condition]) -> list[Condition]:
    def weight(one: Condition) -> int:
        results = len(solution.model.results.keys() & {x.partition(".")[0] for x in one.determines})
        links = sum(one.feeds(other) + other.feeds(one) for other in every)
        return 3 * results + 2 * len(one.settings) + links

    return sorted(every, key=weight, reverse=True)


def _rows(solution: Solution, every: Sequence[Condition], kept: Sequence[Condition]) -> list[_Row]:
    """In the model's order, and then one for all that are not `kept`."""

    def row(condition: Condition, role: str, colour: int) -> _Row:
        names = [meaning(solution, each) for each in condition.settings]
        if len(names) > _MOST_SETTINGS:
            names[_MOST_SETTINGS - 1 :] = [f"and {len(names) - _MOST_SETTINGS + 1} more"]
        names[:-1] = [f"{each};" for each in names[:-1]]
        return _Row(condition, _lines(names, 32), _lines([condition.name, role], 46), colour)

    rows = []
    for colour, each in enumerate(x for x in every if x in kept):
        own = listed((f"“{meaning(solution, name)}”" for name in each.determines), 3)
        rows.append(row(each, f"determines {own}" if own else "ties the unknowns together", colour))
    if rest := [each for each in every if each not in kept]:
        group = Condition(
            f"{len(rest)} other conditions",
            tuple(name for each in rest for name in each.determines),
            frozenset(name for each in rest for name in each.fed_by),
            tuple(dict.fromkeys(name for each in rest for name in each.settings)),
            members=tuple(each.name for each in rest),
        )
        rows.append(row(group, "determine the other unknowns", _MOST_BOXES - 1))
    return rows


def _lines(texts: Iterable[str], width: int) -> list[str]:
    return [line for text in texts for line in textwrap.wrap(text, width)]


def _add_box(made: Scene, row: _Row, middle: float) -> None:
    name, half = row.condition.name, (len(row.box) + _PADDING) / 2
    top, bottom = middle + half, middle - half
    # A closed outline is drawn pale, so that the words on it can be read.
    outline = [[_LEFT, top], [_RIGHT, top], [_RIGHT, bottom], [_LEFT, bottom], [_LEFT, top]]
    made.add(f"{name}: box", "area", outline, "", row.colour)
    made.add(f"{name}: words", "text", [(_LEFT + _RIGHT) / 2, middle], "\n".join(row.box))
    if row.settings:
        words = "\n".join(row.settings)
        made.add(f"{name}: settings", "text", [_SETTINGS, middle], words, align="right")
        _add_arrow(made, f"settings → {name}", _SETTINGS + 1, _LEFT, middle)


def _add_feeds(made: Scene, rows: Sequence[_Row], middles: np.ndarray) -> None:
    """Each unknown leaves its box for an upright line of its own, so that none hides another."""
    heights = {row.condition: middle for row, middle in zip(rows, middles, strict=True)}
    sources = [row for row in rows if any(map(row.condition.feeds, heights))]
    places = np.linspace(_RIGHT + 2, 100, len(sources) + 2)[1:-1]
    farthest: dict[Condition, float] = {}
    for row, x in zip(sources, places, strict=True):
        name, out = row.condition.name, heights[row.condition] + 0.6
        made.add(f"{name}: out", "curve", [[_RIGHT, out], [x, out]], "", row.colour)
        for fed in filter(row.condition.feeds, heights):
            farthest[fed], dot = x, [x, heights[fed] - 0.6]
            made.add(f"{name} → {fed.name}", "curve", [[x, out], dot], "", row.colour)
            made.add(f"{name} → {fed.name}: dot", "point", dot, "", row.colour)
    for fed, x in farthest.items():
        _add_arrow(made, f"unknowns → {fed.name}", x, _RIGHT, heights[fed] - 0.6)
    if sources:
        made.add("feeds", "text", [(_RIGHT + 102) / 2, 0.7], "WHAT FEEDS WHAT")


def _add_arrow(made: Scene, name: str, start: float, tip: float, y: float) -> None:
    back = tip + np.sign(start - tip) * 1.5
    made.add(name, "line", [[start, y], [back, y]])
    head = [[tip, y], [back, y + 0.3], [back, y], [back, y - 0.3]]
    made.add(f"{name}: head", "area", head, "", INK)
