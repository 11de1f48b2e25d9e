"""A diagram's `Scene` as SVG, which is quick enough to follow a slider."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path

from ..axes import tick_label, ticks
from ..charts import INK, PALETTE
from ..diagrams.scene import Scene, Shape, covered, number
from .scales import held_around
from .svg import GREY, HALO, LEFT, TOP, Chart, cut, linear

HEIGHT = 320
_STROKES = {
    "curve": 'stroke-width="2.5"',
    "line": 'stroke-width="1.5"',
    "guide": 'stroke-dasharray="7 3 2 3"',
}
_PAST = 'stroke-width="1.5" stroke-dasharray="5 4" opacity="0.8"'
_PINNED = f'fill="none" stroke="{GREY}" stroke-width="1.5" stroke-dasharray="2 3"'
_TURNS = np.array([[1, -1], [-1, -1], [1, 1], [-1, 1], [0, -1], [0, 1], [1, 0], [-1, 0]])
_HATCHING = (
    '<pattern id="walras-hatching" width="6" height="6" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect width="1.2" height="6" fill="{}"/></pattern>'
)
_GAPS = 5, 28
_NO_FIGURE = "#cfcfcf"
_LINE = 13


def chart_of(scene: Scene, pinned: Scene | None = None) -> Chart:
    """A `pinned` scene lies faintly over it, if it has the same axes."""
    if pinned and (pinned.across, pinned.up, pinned.scale) != (scene.across, scene.up, scene.scale):
        pinned = None
    chart = Chart(scene.title, scene.across, scene.up, HEIGHT)
    shapes, earlier = (
        [x for x in s.shapes.values() if len(x.points)] if s else [] for s in (scene, pinned)
    )
    earlier = [each for each in earlier if not each.is_past]
    x0, x1, y0, y1 = _window(scene, [*shapes, *earlier])
    left, top, floor = LEFT if scene.across else 4, TOP + 8.0, float(chart.floor)
    if scene.scale:
        top = max(floor - (chart.right - left) * (y1 - y0) / (x1 - x0), top)
    elif not scene.across:
        top, floor = top - 10, HEIGHT + 20
    x, y = linear(x0, x1, left, chart.right), linear(y0, y1, floor, top)
    frame = np.array([[left, top], [chart.right, floor]])
    if scene.across:
        chart.line((left, left, chart.right), (top, floor, floor), INK)
        for tick in ticks(x0, x1):
            chart.text(x(tick), floor + 16, tick_label(tick))
        for tick in ticks(y0, y1):
            chart.text(left - 5, y(tick) + 4, tick_label(tick), anchor="end")
    origin, stretch = np.array([x(x0), y(y0)]), np.array([x(x1) - x(x0), y(y1) - y(y0)])

    def on_page(each: Shape) -> np.ndarray:
        points = origin + stretch * (each.points - [x0, y0]) / [x1 - x0, y1 - y0]
        return _thinned(points, frame) if each.form == "curve" else points

    placed = {each.name: on_page(each) for each in shapes}
    shade = _key(chart, scene, [*shapes, *earlier]) if scene.scale else lambda value: ""
    size = f'width="{chart.right - left + 2}" height="{floor - top + 2:.1f}"'
    view = f"{left - 1} {top - 1:.1f} {chart.right - left + 2} {floor - top + 2:.1f}"
    # An inner image cuts off whatever runs beyond the axes.
    chart.parts.append(f'<svg x="{left - 1}" y="{top - 1:.1f}" {size} viewBox="{view}">')
    for each in shapes:
        if each.form not in ("point", "text"):
            _draw(chart, each, placed[each.name], shade(each.value))
    for each in earlier:
        _draw_pinned(chart, scene, each, on_page(each), shade(each.value))
    chart.parts.append("</svg>")
    totals = [each for each in shapes if each.form == "text" and each.whole]
    for each in shapes:
        if each.form == "point" or (each.form == "text" and not each.whole):
            _draw(chart, each, placed[each.name], shade(each.value))
    for side in ("left", "right"):
        _totals(chart, [x for x in totals if x.align == side], placed, earlier, top + 22)
    _label(chart, shapes, placed, frame, is_map=bool(scene.scale))
    mark = "Dots: the pinned figures." if scene.scale else "Grey dots: pinned."
    return _captioned(chart, " ".join([*scene.notes, *[mark] * bool(pinned)]))


def refusal(reason: str) -> Chart:
    return _captioned(Chart("There is no diagram at these settings", "", "", TOP), reason)


def _captioned(chart: Chart, notes: str) -> Chart:
    lines = textwrap.wrap(notes, 78)
    for row, line in enumerate(lines, 1):
        chart.text(6, chart.height + _LINE * row, line, 'font-size="11" fill="#555555"', "start")
    # The charts below are not to move with each line.
    chart.height += round(_LINE * held_around("caption", (0, 2), (0, len(lines)))[1]) + 4
    return chart


def _window(scene: Scene, shapes: Sequence[Shape]) -> tuple[float, float, float, float]:
    """It holds still for as long as every point, box, stock and account stays in sight."""
    x0, x1, y0, y1 = scene.window
    if scene.scale:
        return scene.window
    if not scene.across:
        # Beside the ribbons there must be room for words.
        return -1.1, 2.1, held_around("depth", (y0, y1), (y0, 0))[0], y1
    marks = np.vstack(
        [each.points for each in shapes if each.form == "point" or each.name == "box"]
    )
    # An upright supply may lie well beyond the equilibrium, where its price is 0.
    stocks = [
        x.points[0, 0] for x in shapes if x.name.endswith("supply") and not np.ptp(x.points[:, 0])
    ]
    marks = np.vstack([marks, *([x, marks[0, 1]] for x in stocks if x0 <= x <= x1)])
    across, up = zip(marks.min(axis=0).tolist(), marks.max(axis=0).tolist(), strict=True)
    return (
        *held_around(f"across: {scene.across}", (x0, x1), across),
        *held_around(f"up: {scene.across}", (y0, y1), up),
    )


def _thinned(points: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """A curve with no more points than show, and no arm that runs far out of sight."""
    if len(points) <= 2:
        return points
    sight = ((points >= frame[0]) & (points <= frame[1])).all(axis=1)
    cells = np.where(sight[:, None], points // 2, points.clip(frame[0] - 1, frame[1] + 1) // 50)
    moves = np.diff(cells, axis=0).any(axis=1)
    kept = np.r_[True, moves] | (np.r_[moves, True] & ~sight)
    kept[-1] = True
    return np.asarray(points[kept].clip(-2000, 2000))


def _hue(shape: Shape) -> str:
    return INK if shape.colour < 0 else PALETTE[shape.colour % len(PALETTE)]


def _darker(shape: Shape) -> str:
    red, green, blue = (0.7 * part for part in to_rgb(_hue(shape)))
    return to_hex((red, green, blue))


def _key(chart: Chart, scene: Scene, shapes: Sequence[Shape]) -> Callable[[float | None], str]:
    """Draws a map's key, and gives the colour of a value. With a value below 0, white is 0."""
    values = [each.value for each in shapes if each.value is not None]
    low, high, colours = min(values), max(values), colormaps["YlGnBu"]
    if low < 0 or low == high:
        reach = max(-low, high) or 1
        high = held_around("both signs", (0, reach), (0, reach))[1]
        low, colours = -high, colormaps["RdBu"]
    else:
        low, high = held_around("one sign", (low, high), (low, high))
    for step in range(20):
        chart.box(125 + 10 * step, chart.floor + 8, 10, 10, f'fill="{to_hex(colours(step / 19))}"')
    chart.text(120, chart.floor + 17, number(low), anchor="end")
    chart.text(330, chart.floor + 17, number(high), anchor="start")
    chart.text(225, chart.floor + 34, scene.scale)

    @cache
    def shade(value: float | None) -> str:
        return _NO_FIGURE if value is None else to_hex(colours((value - low) / (high - low)))

    return shade


def _outline(points: np.ndarray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def _draw_pinned(chart: Chart, scene: Scene, shape: Shape, points: np.ndarray, shade: str) -> None:
    """On a map, a dot has each country's pinned colour. Of flows, only the accounts show."""
    is_country = bool(shade) and shape.value is not None and " " not in shape.name
    is_account = not scene.across and not shade and shape.form == "area" and len(points) == 4
    if not (is_country or is_account or (scene.across and shape.form != "guide")):
        return
    value = "" if shape.value is None else f": {number(shape.value)}"
    with chart.group(f"Pinned: {shape.whole or shape.name}{value}", 'class="earlier"'):
        if is_country or shape.form == "point":
            x, y = _centroid(points)
            look = f'rx="3" fill="{shade or GREY}" stroke="{GREY}" stroke-width="0.6"'
            chart.box(x - 3, y - 3, 6, 6, look)
        else:
            tag = "polygon" if shape.form == "area" else "polyline"
            chart.parts.append(f'<{tag} points="{_outline(points)}" {_PINNED}/>')


def _totals(
    chart: Chart,
    totals: list[Shape],
    placed: dict[str, np.ndarray],
    earlier: Sequence[Shape],
    top: float,
) -> None:
    """The names and sums of one side's accounts, moved apart where they would overlap."""
    pinned = {each.name: each.label.rpartition(": ")[2] for each in earlier}
    ys = np.array([placed[each.name][0, 1] for each in totals])
    has_room = 24 * len(totals) <= HEIGHT - top + 12
    steps = min(24 if has_room else 12, (HEIGHT - top) / max(len(totals) - 1, 1)) * np.arange(
        len(ys)
    )
    ys = np.maximum.accumulate(np.maximum(ys - steps, top)).clip(
        None, HEIGHT - 10 - steps.max(initial=0)
    )
    for each, y in zip(totals, ys + steps, strict=True):
        x, anchor = placed[each.name][0, 0], "start" if each.align == "left" else "end"
        amount, style = each.label.rpartition(": ")[2], f'fill="{_darker(each)}" font-size='
        was = pinned.get(each.name, amount)
        with chart.group(f"{each.whole}: {amount}" + f", pinned {was}" * (was != amount)):
            if has_room:
                # The pinned change, or else the pinned sum, goes beside the name.
                then = f" · pinned {was.rpartition(' ')[2].strip('()')}" * (was != amount)
                chart.text(
                    x, y - 2, cut(each.whole, 26 - len(then)) + then, style + '"10.5"', anchor
                )
                chart.text(x, y + 9, amount, 'font-size="10.5"', anchor)
            else:
                chart.text(
                    x,
                    y + 3,
                    f"{cut(each.whole, 27 - len(amount))}: {amount}",
                    style + '"9"',
                    anchor,
                )


def _draw(chart: Chart, shape: Shape, points: np.ndarray, shade: str) -> None:
    colour, (x, y) = shade or _hue(shape), points[0]
    hint = shape.whole or shape.label or shape.name
    if shape.value is not None:
        hint = f"{shape.whole or shape.name}: {number(shape.value)}"
    elif shape.form == "point" and not shade:
        hint += f": {', '.join(map(number, shape.points[0]))}"
    with chart.group(hint):
        if shape.form == "area":
            look = 'stroke="#777777" stroke-width="0.3"' if shade else 'fill-opacity="0.35"'
            if shape.is_hatched:
                chart.parts.append(_HATCHING.format(colour))
                colour, look = "url(#walras-hatching)", f'stroke="{colour}"'
            chart.parts.append(f'<polygon points="{_outline(points)}" fill="{colour}" {look}/>')
        elif shape.form == "point":
            reach, fill = 2 if shade else 4, "white" if shape.is_past else colour
            look = f'rx="{reach}" fill="{fill}" stroke="{INK}" stroke-width="0.6"'
            chart.box(x - reach, y - reach, 2 * reach, 2 * reach, look)
        elif shape.form == "text":
            anchor = {"left": "start", "center": "middle", "right": "end"}[shape.align]
            chart.text(x, y + 3, shape.label, f'font-size="10" {HALO}', anchor)
        else:
            style = _PAST if shape.is_past else _STROKES[shape.form]
            chart.line(points[:, 0].tolist(), points[:, 1].tolist(), colour, style)


def _label(
    chart: Chart,
    shapes: list[Shape],
    placed: dict[str, np.ndarray],
    frame: np.ndarray,
    *,
    is_map: bool,
) -> None:
    """Each label goes beside its shape, where it covers the fewest lines and no other label."""
    strokes = {x.name: _along(placed[x.name], frame) for x in shapes if x.form != "area"}
    outlines = [placed[x.name] for x in shapes if x.form == "area"]
    # On a map, the sea is the place for a label.
    ink = np.vstack([np.empty((0, 2)), *strokes.values(), *outlines * is_map])
    taken = [(placed[x.name][0], np.array([4, 4])) for x in shapes if x.form == "point"]
    named = [each for each in shapes if each.label and each.form != "text"]
    for shape in sorted(named, key=lambda each: (each.form != "point", each.form != "area")):
        half = np.array([2.8 * len(shape.label) + 2, 7])
        if shape.form == "area":
            spots = _centroid(placed[shape.name].clip(*frame))[None]
        else:
            spots = strokes[shape.name][:: 1 + len(strokes[shape.name]) // 12]
        # Beside the shape, or farther off with a line that points to it.
        offsets = np.vstack([_TURNS * (half + gap) for gap in _GAPS])
        centres = (spots[:, None] + offsets).reshape(-1, 2)
        anchors = np.repeat(spots, len(offsets), axis=0)
        is_far = np.tile(np.repeat([False, True], len(_TURNS)), len(spots))
        costs = 12.0 * is_far
        if shape.form == "area" and not is_map:
            # An area is known by what is written on it, unless that lies on its neighbour too.
            centres, anchors = np.vstack([spots, centres]), np.vstack([spots, anchors])
            is_far, costs = np.r_[False, np.ones_like(is_far)], np.r_[0, costs + 25]
            ends = centres[:, None] + np.linspace(-1, 1, 5)[:, None] * [half[0], 0]
            for other in (Path(x) for x in outlines if x is not placed[shape.name]):
                costs += 40 * other.contains_points(ends.reshape(-1, 2)).reshape(-1, 5).sum(axis=1)
        if not len(centres):
            continue
        centres = centres.clip(frame[0] + half, frame[1] - half)
        costs += covered(ink, centres, half)
        if shape.form in ("curve", "line"):
            # On an area or beside another line, it would seem to name that.
            costs += sum(2 * Path(each).contains_points(centres) for each in outlines)
            others = np.vstack([ink[:0], *(v for k, v in strokes.items() if k != shape.name)])
            costs += covered(others, centres, half + 8)
        for centre, size in taken:
            costs += 100 * (np.abs(centres - centre) < half + size).all(axis=1)
        x, y = best = centres[place := costs.argmin()]
        taken.append((best, half))
        if is_far[place]:
            ends = np.array([anchors[place], anchors[place].clip(best - half, best + half)])
            chart.line(ends[:, 0], ends[:, 1], _darker(shape), 'stroke-width="0.7"')
        chart.text(x, y + 4, shape.label, f'font-size="11" fill="{_darker(shape)}" {HALO}')


def _centroid(outline: np.ndarray) -> np.ndarray:
    after = np.roll(outline, -1, axis=0)
    wedges = outline[:, 0] * after[:, 1] - outline[:, 1] * after[:, 0]
    if abs(wedges.sum()) < 10:
        return np.asarray(outline.mean(axis=0))
    return np.asarray(wedges @ (outline + after) / (3 * wedges.sum()))


def _along(points: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """Evenly spaced points of a line, as far as it is in sight."""
    way = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    steps = np.linspace(0, way[-1], 1 + int(min(np.nan_to_num(way[-1]) / 6, 300)))
    even = np.c_[np.interp(steps, way, points[:, 0]), np.interp(steps, way, points[:, 1])]
    return np.asarray(even[((even >= frame[0] - 1) & (even <= frame[1] + 1)).all(axis=1)])
