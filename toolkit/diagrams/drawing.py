"""Drawing a `Scene` with matplotlib. Each artist's gid is the name of its shape."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import FuncFormatter

from ..charts import INK, PALETTE, plain
from ..figures import NotebookFigure
from .labels import place_labels
from .scene import Scene, Shape

_LINES = {"curve": ("-", 2.2), "line": ("-", 1.3), "guide": ("-.", 1.0)}
_NO_FIGURE = "#cfcfcf"


def draw(scene: Scene) -> Figure:
    lines = len(textwrap.wrap(scene.title, 70))
    title = textwrap.fill(scene.title, min(70, len(scene.title) // max(lines, 1) + 9))
    notes = textwrap.fill(" ".join(scene.notes), 112)
    width, inner = 8.0, 4.2 if scene.scale else 4.7
    above = 0.35 + 0.24 * (title.count("\n") + 1)
    below = 0.25 + 0.16 * (notes.count("\n") + 1) + (0.55 if scene.across or scene.scale else 0)
    height = above + inner + below
    figure = NotebookFigure(figsize=(width, height))
    figure.suptitle(
        plain(title), y=1 - 0.12 / height, fontsize=12.5, fontweight="bold", gid="title"
    )
    figure.text(
        0.03, 0.1 / height, plain(notes), fontsize=9, va="bottom", color="#555555", gid="notes"
    )
    left = 0.11 if scene.across else 0.02
    axes = figure.add_axes((left, below / height, 0.98 - 1.2 * left, inner / height))
    x0, x1, y0, y1 = scene.window
    margin = 0.025 * ("box" in scene.shapes)
    axes.set_xlim(x0 - margin * (x1 - x0), x1 + margin * (x1 - x0))
    axes.set_ylim(y0 - margin * (y1 - y0), y1 + margin * (y1 - y0))
    if scene.across:
        axes.set(xlabel=plain(scene.across), ylabel=plain(scene.up))
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_visible(not margin)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_tick)
    else:
        axes.set_axis_off()
    shades = _shades(figure, scene, (below - 0.1) / height) if scene.scale else None
    for shape in scene.shapes.values():
        _shape(axes, shape, shades)
    labelled = [each for each in scene.shapes.values() if each.label and each.form != "text"]
    place_labels(axes, list(scene.shapes.values()), {x.name: _darker(_hue(x)) for x in labelled})
    return figure


def _tick(value: float, _: object) -> str:
    return f"{round(value, 12) + 0.0:,.10g}".replace("-", "−")


def _hue(shape: Shape) -> str:
    return INK if shape.colour < 0 else PALETTE[shape.colour % len(PALETTE)]


def _darker(colour: str) -> Any:
    """Thin letters need more contrast than a line does."""
    return tuple(0.75 * part for part in to_rgb(colour))


def _shades(figure: Figure, scene: Scene, bottom: float) -> ScalarMappable:
    """Where values have both signs, or are all below 0, white is 0: blue above, red below."""
    values = [each.value for each in scene.shapes.values() if each.value is not None]
    low, high = min(values), max(values)
    if low < 0 or low == high:
        reach = max(-low, high) or 1
        shades = ScalarMappable(Normalize(-reach, reach), colormaps["RdBu"])
    else:
        shades = ScalarMappable(Normalize(low, high), colormaps["YlGnBu"])
    strip = figure.add_axes((0.25, bottom, 0.5, 0.02))
    ticks = FuncFormatter(_tick)
    figure.colorbar(shades, strip, orientation="horizontal", label=plain(scene.scale), format=ticks)
    figure.axes[0].set_aspect("equal")
    return shades


def _shape(axes: Axes, shape: Shape, shades: ScalarMappable | None) -> None:
    x, y = shape.points.T
    colour: Any = _hue(shape)
    if shades:
        colour = _NO_FIGURE if shape.value is None else shades.to_rgba(np.array(shape.value))
    if shape.form == "area":
        look: dict[str, Any] = {"facecolor": (*to_rgb(colour), 0.3), "linewidth": 0}
        if shades:
            look = {"facecolor": colour, "edgecolor": "#777777", "linewidth": 0.3}
        elif not axes.axison:
            look["facecolor"] = (*to_rgb(colour), 1 if len(x) == 4 else 0.4)
        elif shape.is_hatched:
            look = {"fill": False, "hatch": "//", "edgecolor": colour, "linewidth": 0.8}
        axes.add_patch(Polygon(shape.points, gid=shape.name, **look))
    elif shape.form == "text":
        axes.text(
            x[0], y[0], plain(shape.label), ha=shape.align, va="center", fontsize=9, gid=shape.name
        )
    elif shape.form == "point":
        face, edge = "white" if shape.is_past else colour, INK if shades else colour
        size = 4 if shades else 7
        axes.plot(
            x,
            y,
            "o",
            ms=size,
            mfc=face,
            mec=edge,
            mew=0.4 if shades else 1,
            zorder=5,
            clip_on=False,
            gid=shape.name,
        )
    else:
        dashes, weight = ("--", 1.5) if shape.is_past else _LINES[shape.form]
        alpha = 0.7 if shape.is_past else 1
        axes.plot(x, y, ls=dashes, lw=weight, color=colour, alpha=alpha, gid=shape.name)
