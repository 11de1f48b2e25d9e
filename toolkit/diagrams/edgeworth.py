"""The Edgeworth box: every way to share two goods between two consumers, or two sectors."""

from __future__ import annotations

import numpy as np

from .agents import Cast
from .contours import Contours, pair, root
from .regions import Subject
from .request import Request
from .scene import EFFICIENT, INK, PAIR, Scene, area, moves, number, price_line
from .shipping import joined
from .words import possessive


def choose(request: Request) -> tuple[list[str], list[str]]:
    return pair(joined(request), (True, False))


class _Box:
    def __init__(self, cast: Cast, agents: list[str], goods: list[str]) -> None:
        self.cast, self.goods = cast, goods
        self.first, self.second = (Contours(cast.agents[name], goods, cast) for name in agents)
        self.size = self.first.point + self.second.point + cast.unused(goods)
        owned = [cast.agents[name].owned(goods) for name in agents]
        self.endowment = owned[0] if np.allclose(sum(owned), self.size, 1e-6, 0) else None
        self.at_corner = any(np.all(x.point <= 1e-9 * self.size) for x in (self.first, self.second))
        self.is_tangent = abs(self.first.tilt - self.second.tilt) < 1e-8

    def contract_curve(self) -> np.ndarray:
        """At each level of the first, the prices at which both would just use up the box."""
        first, second = self.first, self.second
        top = first.level_of(self.size - second.fixed)
        levels = top * (1 - np.cos(np.linspace(0, np.pi, 201)))[:, None] / 2

        def shares(tilts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            own = first.fixed + levels * first.unit(tilts)
            units = second.unit(tilts)
            other = second.afforded(self.size - own, tilts, units)[:, None] * units
            return own, second.fixed + np.maximum(other, 0)

        def excess(tilts: np.ndarray) -> np.ndarray:
            over = np.add(*shares(np.broadcast_to(tilts, len(levels)))) / self.size
            return over[:, 0] - over[:, 1]

        own, other = shares(root(excess, first.tilt - 30, first.tilt + 30))
        # Where a good is free, one who cannot substitute takes no more than it needs.
        kept = self.size - other if second.is_rigid and not first.is_rigid else own
        return np.vstack([first.fixed, np.clip(kept, 0, self.size), self.size - second.fixed])

    def contours(self, first: float, second: float) -> tuple[np.ndarray, np.ndarray]:
        return self.first.curve(first, self.size), self.size - self.second.curve(second, self.size)

    def through(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.contours(self.first.level_of(point), self.second.level_of(self.size - point))

    def lens(self, point: np.ndarray) -> np.ndarray | None:
        """The allocations that both prefer to a point."""
        lower, upper = self.through(point)
        corners = np.concatenate([lower[:, 0], upper[:, 0], np.linspace(0, self.size[0], 401)])
        nudge = 1e-9 * self.size[0]
        x = np.unique(np.clip([corners - nudge, corners + nudge], nudge, self.size[0] - nudge))
        low = np.maximum(np.interp(x, *lower.T), 0)
        high = np.minimum(np.interp(x, *upper[::-1].T), self.size[1])
        inside = high > low
        outline = np.vstack([np.c_[x, low][inside], np.c_[x, high][inside][::-1]])
        return outline if inside.any() and area(outline) > 1e-7 * self.size.prod() else None


def scene(request: Request) -> Scene:
    agents, goods = choose(request)
    boxes = [_Box(cast, agents, goods) for cast in joined(request).casts]
    box, size = boxes[-1], np.max([each.size for each in boxes], axis=0)
    subject = Subject(box.cast, agents)
    first, second, across, up = map(subject.word, [*agents, *goods])
    words = [first, second]
    are_consumers = box.first.agent.is_consumer
    contour = "indifference curve" if are_consumers else "isoquant"
    made = Scene(
        subject.title(_finding(boxes, first, second, across, up)),
        f"{across}: the quantity that goes to {first}",
        f"{up}: the quantity that goes to {first}",
        (0, size[0], 0, size[1]),
    )
    for each in boxes:
        past = each is not box
        frame = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * each.size
        is_resized = not np.allclose(each.size, box.size)
        made.add("box", "line", frame, "box before" * is_resized, is_past=past)
        curves = each.contours(each.first.agent.level, each.second.agent.level)
        for (name, colour), word, curve in zip(PAIR, words, curves, strict=True):
            label = f"{possessive(word)} {contour}" * (not past and not box.at_corner)
            made.add(
                f"{name} contour", "curve", _within(curve, each.size), label, colour, is_past=past
            )
        made.add("equilibrium", "point", each.first.point, request.moment(past), is_past=past)
    made.add("contract curve", "curve", box.contract_curve(), "contract curve", EFFICIENT)
    for (name, colour), word, corner in zip(PAIR, words, ([0, 0], box.size), strict=True):
        is_covered = np.allclose(corner, box.first.point, 1e-6)
        made.add(
            f"{name} origin",
            "point",
            corner,
            f"{possessive(word)} origin",
            INK if is_covered else colour,
        )
    made.notes.append(
        f"What goes to {second} is measured from the top right. On the contract curve neither can "
        + (
            "gain unless the other loses."
            if are_consumers
            else "make more unless the other makes less."
        )
    )
    if box.at_corner:
        idle_one = second if box.first.point.sum() > box.second.point.sum() else first
        made.notes.append(f"The equilibrium is at a corner: {idle_one} uses nothing.")
    elif box.is_tangent:
        line = price_line(box.first.point, box.first.paid, box.size)
        made.add("price line", "guide", _within(line, box.size), "price line")
    else:
        for (name, colour), word, side in zip(PAIR, words, (box.first, box.second), strict=True):
            line = _within(price_line(box.first.point, side.paid, box.size / 4), box.size)
            made.add(f"{name} price line", "guide", line, f"{possessive(word)} prices", colour)
    if box.endowment is not None:
        made.add("endowment", "point", box.endowment, "endowment", INK)
    _add_lens(made, box)
    for word, idle in zip((across, up), box.cast.unused(goods), strict=True):
        if idle:
            made.notes.append(f"{number(idle)} of {word} is left unused, so it is free.")
    if box.first.is_rigid and box.second.is_rigid:
        made.notes.append("Neither can substitute, so the line is one edge of an efficient band.")
    return made


def _add_lens(made: Scene, box: _Box) -> None:
    start = box.endowment if box.is_tangent else box.first.point
    if start is None or (lens := box.lens(start)) is None:
        return
    place = "the endowment" if box.is_tangent else "the equilibrium"
    if area(lens) > 0.999 * box.size.prod():
        made.notes.append(f"Anywhere inside the box, both do better than at {place}.")
    else:
        made.add("lens", "area", lens, "", EFFICIENT)
        made.notes.append(f"In the shaded lens both do better than at {place}.")


def _within(curve: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The part of a falling curve that lies in the box, cut where it crosses the edges."""
    for axis in (0, 1):
        for edge, side in ((0, 1), (size[axis], -1)):
            depth = side * (curve[:, axis] - edge) + 1e-12 * size[axis]
            crossed = np.flatnonzero((depth[:-1] < 0) != (depth[1:] < 0))
            inner = crossed + (depth[crossed] < 0)
            outer = crossed + (depth[crossed] >= 0)
            share = (depth[inner] / (depth[inner] - depth[outer]))[:, None]
            cuts = curve[inner] + share * (curve[outer] - curve[inner])
            kept = np.insert(depth >= 0, crossed + 1, True)
            curve = np.insert(curve, crossed + 1, cuts, axis=0)[kept]
    return curve


def _finding(boxes: list[_Box], first: str, second: str, across: str, up: str) -> str:
    old, box = boxes[0], boxes[-1]
    if not box.is_tangent and not box.at_corner:
        own, other = (number(np.exp(each.tilt)) for each in (box.first, box.second))
        verdict = "Taxes drive prices apart"
        if box.lens(box.first.point) is not None:
            verdict = "The allocation is inefficient"
        return (
            f"{verdict}: the price of {across} relative to {up} is {own} for "
            f"{first}, but {other} for {second}"
        )
    (x, y), (width, height) = box.first.point, box.size
    if old is not box:
        was = old.first.point
        return (
            f"For {first}, the amount of {across} {moves(was[0], x)}, and that of {up} "
            f"{moves(was[1], y)}"
        )
    return (
        f"In equilibrium {first} gets {number(100 * x / width)}% of the {across} "
        f"and {number(100 * y / height)}% of the {up}"
    )
