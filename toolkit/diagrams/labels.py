"""Putting each label beside its shape, where it covers the least."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from ..charts import plain
from .scene import Shape, covered

_TURNS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1], [1, 0], [-1, 0], [0, 1], [0, -1]])
# In pixels: beside the shape, or farther off with a line that points to it.
_GAPS = (6, 26, 50)
_FIRST_TO_CHOOSE = ("point", "area", "line", "curve", "guide")


def place_labels(axes: Axes, shapes: Sequence[Shape], colours: Mapping[str, Any]) -> None:
    if not colours:
        return
    axes.apply_aspect()
    low, high = axes.bbox.get_points()
    strokes = {
        x.name: _along(axes.transData.transform(x.points), low, high)
        for x in shapes
        if x.form not in ("area", "text") and len(x.points)
    }
    # A point counts for more than a piece of a line.
    ink = np.vstack(
        [np.empty((0, 2)), *(np.repeat(x, 40 if len(x) == 1 else 1, 0) for x in strokes.values())]
    )
    if not axes.axison:  # On a map, the sea is the place for a label.
        coasts = np.vstack([each.points[::2] for each in shapes])
        ink = np.vstack([ink, axes.transData.transform(coasts)])
    shaded = [Path(axes.transData.transform(x.points)) for x in shapes if x.form == "area"]
    taken: list[tuple[np.ndarray, np.ndarray]] = []
    named = (each for each in shapes if each.name in colours)
    for shape in sorted(named, key=lambda each: _FIRST_TO_CHOOSE.index(each.form)):
        text = axes.text(0, 0, plain(shape.label), fontsize=10)
        width = text_to_path.get_text_width_height_descent(
            shape.label, text.get_fontproperties(), False
        )[0]
        text.remove()
        half = np.array([width / 2 + 1, 6]) * axes.figure.dpi / 72
        if shape.form == "area":
            anchors, centres, costs = _in_area(
                axes.transData.transform(shape.points), half, low, high
            )
        elif len(stroke := strokes.get(shape.name, ink[:0])):
            picks = np.linspace(0.04, 0.96, min(len(stroke), 24))
            spots = stroke[(picks * (len(stroke) - 1)).round().astype(int)]
            anchors, centres, costs = _around(spots, half)
            # Curves meet in the middle of a diagram, so their ends tell them apart best.
            costs += np.repeat(4 * np.abs(np.abs(picks - 0.5) - 0.35), len(costs) // len(spots))
            others = [x for name, x in strokes.items() if name != shape.name and len(x) > 1]
            if others and shape.form != "point":
                costs += 0.3 * covered(np.vstack(others), centres, half + 10)
        else:
            continue
        costs += covered(ink, centres, half + 2)
        if shape.form in ("curve", "line"):  # On a shaded area, it would seem to name that.
            costs += sum(3 * each.contains_points(centres) for each in shaded)
        costs += 5 * (
            np.maximum(low + half - centres, 0) + np.maximum(centres + half - high, 0)
        ).sum(1)
        pointers = np.linspace(anchors, centres, 12)[1:]
        for centre, size in taken:
            costs += 40 * np.all(np.abs(pointers - centre) < size, axis=2).any(axis=0)
            costs += 300 * np.all(np.abs(centres - centre) < half + size + 2, axis=1)
        best = costs.argmin()
        taken.append((centres[best], half))
        is_far = np.any(np.abs(centres[best] - anchors[best]) > half + _GAPS[0] + 1)
        anchor, centre = axes.transData.inverted().transform([anchors[best], centres[best]])
        axes.annotate(
            plain(shape.label),
            anchor,
            centre,
            ha="center",
            va="center",
            fontsize=10,
            color=colours[shape.name],
            path_effects=[withStroke(linewidth=2.5, foreground="white", alpha=0.8)],
            arrowprops={"arrowstyle": "-", "lw": 0.7, "color": colours[shape.name]}
            if is_far
            else None,
            annotation_clip=False,
            zorder=6,
            gid=f"{shape.name}: label",
        )


def _along(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Points a few pixels apart on the part of a line that shows."""
    if len(points) > 1:
        pieces = np.diff(points, axis=0)
        # An arm that runs far out of sight is cut short, along its own direction.
        for end, inner in ((0, 1), (-1, -2)):
            if len(points) > 2 and (length := np.hypot(*pieces[end])) > 3000:
                points[end] = points[inner] + (points[end] - points[inner]) * 3000 / length
        points = points if len(points) == 2 else np.clip(points, low - 3000, high + 3000)
        run = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        steps = np.linspace(0, run[-1], min(int(run[-1] / 4) + 2, 20_000))
        points = np.c_[np.interp(steps, run, points[:, 0]), np.interp(steps, run, points[:, 1])]
    return points[np.all((points > low - 1) & (points < high + 1), axis=1)]


def _around(spots: np.ndarray, half: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each place for a label: what it points to, its centre, and what that place costs."""
    offsets = np.vstack([_TURNS * (half + gap) for gap in _GAPS])
    costs = np.repeat([0.0, 7, 12], len(_TURNS))
    anchors = np.repeat(spots, len(offsets), axis=0)
    return anchors, anchors + np.tile(offsets, (len(spots), 1)), np.tile(costs, len(spots))


def _in_area(
    outline: np.ndarray, half: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Inside it where the label fits, and otherwise with a line to its middle."""
    seen, path = np.clip(outline, low, high), Path(outline)
    grid = np.linspace(seen.min(axis=0), seen.max(axis=0), 17)[1:-1]
    spots = np.stack(np.meshgrid(*grid.T), axis=-1).reshape(-1, 2)
    inside = spots[path.contains_points(spots)]
    middle = (inside if len(inside) else seen).mean(axis=0)
    fits = spots[np.all([path.contains_points(spots + turn * half) for turn in _TURNS], axis=0)]
    anchors, centres, costs = (each[len(_TURNS) :] for each in _around(middle[None], half))
    off_centre = np.hypot(*(fits - middle).T) / 50
    return np.vstack([fits, anchors]), np.vstack([fits, centres]), np.append(off_centre, costs)
