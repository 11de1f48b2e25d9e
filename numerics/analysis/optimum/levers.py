"""Instruments as the coordinates of a hill: their bounds, their scales and their equilibria."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import sympy

from ....common.errors import InputError, NoEquilibrium, unknown_name
from ...equilibrium.model import Model, Solution
from ...equilibrium.together import nudged_together
from ...language.sets import labels_of
from ...language.settings import Setting, select
from ..outputs import setting_keys
from .hill import Hill, Spot, check_horizon

Pair: TypeAlias = Sequence[float | None]
Span: TypeAlias = tuple[float, float] | None
# One (low, high) for every instrument, one for each in turn, or some by name or symbol.
Bounds: TypeAlias = Pair | Sequence[Pair | None] | Mapping[Any, Pair | None] | None

TOLERANCE, _ROUGH = 1e-12, 1e-10
# How near the search goes to a limit that is itself not allowed, as a share of the scale.
_MARGIN = 1e-8
# An equilibrium that responds more slowly than this says nothing of an instrument's scale.
_STILL = 1e-12
_MOST_INSTRUMENTS = 200
_MOST_SOLVES = 5000


def bounds_for(model: Model, keys: Sequence[str], between: Bounds) -> list[Span]:
    """The pair that `between` gives each instrument, if any."""
    if between is None:
        return [None] * len(keys)
    if isinstance(between, Mapping):
        found: dict[str, Any] = {}
        # The key that leaves fewer labels open has the last word.
        named = {setting_keys(model, given)[0]: pair for given, pair in between.items()}
        for name in sorted(named, key=lambda name: name.count(".") - name.count(".*")):
            covered = [key for key in keys if _covers(model, name, key)]
            if not covered:
                raise unknown_name("instrument", name, keys, "in between=")
            found |= dict.fromkeys(covered, named[name])
        pairs = [found.get(key) for key in keys]
    elif _is_list(between) and any(map(_is_list, between)):
        pairs = list(between)
        if len(pairs) != len(keys):
            raise InputError(
                f"between= has {len(pairs)} pairs for {len(keys)} instruments ({', '.join(keys)}). "
                "Give one pair for all, one for each, or a dict."
            )
    else:
        pairs = [between] * len(keys)
    return [None if each is None else _pair(k, each) for k, each in zip(keys, pairs, strict=True)]


def say_where(key: str) -> InputError:
    return InputError(f"Say where to look for '{key}', with between=(low, high).")


def setting_of(model: Model, key: str) -> Setting:
    return model.system.settable[model.system.settable_family(key)]


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple) or bool(getattr(given, "ndim", 0))


def _covers(model: Model, general: str, key: str) -> bool:
    ours, theirs = model[general], model[key]
    labels = zip(ours.subscripts, theirs.subscripts, strict=False)
    return ours.family == theirs.family and all(
        {*labels_of(b)} <= {*labels_of(a)} for a, b in labels
    )


def _pair(key: str, given: Any) -> tuple[float, float]:
    if _is_list(given) and len(list(given)) == 2:
        low, high = given
        low, high = -np.inf if low is None else low, np.inf if high is None else high
        if isinstance(low, Real | sympy.Number) and isinstance(high, Real | sympy.Number):
            pair = float(low), float(high)
            if pair[0] < pair[1]:
                return pair
    raise say_where(key)


@dataclass(frozen=True)
class Edge:
    """One end of an instrument's range. `kind` is "search", "limit" or "excluded limit"."""

    level: float
    kind: str


class Levers:
    """Some instruments of one economy. It solves at any levels of them, and counts the solves."""

    def __init__(self, solution: Solution, keys: Sequence[str], pairs: Sequence[Span]) -> None:
        if len(keys) > _MOST_INSTRUMENTS:
            raise InputError(
                f"A search takes up to {_MOST_INSTRUMENTS} instruments, and this has {len(keys)}. "
                "Give some a common level, by leaving their labels off."
            )
        self.keys, self.solves, self.tolerance = list(keys), 0, TOLERANCE
        # Why the latest point without an equilibrium had none.
        self.failure = ""
        self.horizon = solution.solvable.horizon
        self.edges = [_edges(solution, *each) for each in zip(keys, pairs, strict=True)]
        now = np.array([_level(solution, key) for key in keys])
        spans = [setting_of(solution.model, key).span for key in keys]
        guess = np.array([span[1] - span[0] if span else 0 for span in spans], dtype=float)
        self._bound(np.where(guess > 0, guess, np.maximum(np.abs(now), 1)))
        self.origin = np.clip(now, self.low, self.high)
        self.start = self._first(solution)
        for place in np.flatnonzero(guess <= 0):
            guess[place] = self._natural_scale(int(place))
        self.scale = guess

    def solved(self, levels: np.ndarray, near: Solution, insists: bool = True) -> Solution:
        """Unless it `insists`, only Newton's method is tried: the others take long to give up."""
        self.solves += 1
        settings = dict(zip(self.keys, levels.tolist(), strict=True))
        try:
            return near.nudged(settings, self.tolerance)
        except NoEquilibrium:
            # Next to a limit that is not allowed, such as a price of 0, they seldom succeed.
            if not insists or (self._is_out & (levels == [self.low, self.high])).any():
                raise
        rough = near.changed(settings, tolerance=max(self.tolerance, _ROUGH))
        try:
            return rough.nudged({}, self.tolerance)
        except NoEquilibrium:
            return rough

    def tried(self, levels: np.ndarray, near: Solution, insists: bool = True) -> Solution | None:
        if self.solves > _MOST_SOLVES + 50 * len(self.keys):
            raise NoEquilibrium(
                f"The search for the best {', '.join(self.keys)} did not settle in {self.solves} "
                "solves. Narrow it with between=, or start nearer."
            )
        try:
            return self.solved(levels, near, insists)
        except (NoEquilibrium, InputError) as error:
            self.failure = str(error)
            return None

    def spot(self, x: np.ndarray, at: Solution, objective: sympy.Expr, own: np.ndarray) -> Spot:
        """Only the slopes in the instruments that are the objective's `own` are worked out."""
        slopes = np.zeros(len(x))
        for place in np.flatnonzero(own):
            slopes[place] = at.derivative(self.keys[place])[objective]
        return Spot(x, at[objective], slopes, _gross(at, objective), at)

    def hill(self, objective: sympy.Expr, own: np.ndarray) -> Hill:
        def at(x: np.ndarray, near: Spot, insists: bool) -> Spot | None:
            same = np.array_equal(x, near.x)
            solution = near.state if same else self.tried(x, near.state, insists)
            try:
                spot = None if solution is None else self.spot(x, solution, objective, own)
            except (NoEquilibrium, InputError) as error:
                self.failure = str(error)
                return None
            if spot and self.horizon:
                check_horizon(hill, near, spot, self.horizon[0])
            return spot

        def many(points: list[np.ndarray], near: Spot) -> Iterator[Spot | None]:
            changes = [dict(zip(self.keys, x.tolist(), strict=True)) for x in points]
            solved = nudged_together(near.state, changes, self.tolerance)
            for x, solution in zip(points, solved, strict=True):
                try:
                    yield None if solution is None else self.spot(x, solution, objective, own)
                except (NoEquilibrium, InputError):
                    yield None

        hill = Hill(at, self.low, self.high, self.scale, own, many)
        return hill

    def said(self, x: np.ndarray, among: np.ndarray) -> str:
        return ", ".join(f"{self.keys[place]} = {x[place]:g}" for place in np.flatnonzero(among))

    def _bound(self, scale: np.ndarray) -> None:
        ends = np.array([[edge.level for edge in pair] for pair in self.edges])
        is_out = np.array([[edge.kind == "excluded limit" for edge in pair] for pair in self.edges])
        self._is_out = is_out.T
        margin = _MARGIN * np.minimum(scale, ends[:, 1] - ends[:, 0])
        self.low = ends[:, 0] + margin * is_out[:, 0]
        self.high = ends[:, 1] - margin * is_out[:, 1]

    def _first(self, solution: Solution) -> Solution:
        first = self.solved(self.origin, solution)
        if first.residual > self.tolerance:
            self.tolerance = _ROUGH  # Rounding in some models is coarser than the fine tolerance.
        return first

    def _natural_scale(self, place: int) -> float:
        """The change that would double some unknown, at the rate at which it starts."""
        level, width = abs(self.origin[place]), self.high[place] - self.low[place]
        speed = self.start.derivative(self.keys[place]).speed
        return float(min(width, 1 / speed if speed > _STILL else max(level, 1)))


def _level(solution: Solution, key: str) -> float:
    levels = solution.array(key)
    return float(levels.flat[0] if np.ptp(levels) == 0 else levels.mean())


def _edges(solution: Solution, key: str, pair: Span) -> tuple[Edge, Edge]:
    """The tighter of what was asked for and what the model allows, on each side."""
    setting, instance = setting_of(solution.model, key), solution.instance
    low, high = pair or (None, None)
    floors = [(setting.above, "excluded limit"), (setting.at_least, "limit")]
    ceilings = [(setting.below, "excluded limit"), (setting.at_most, "limit")]
    if variable := solution.model.variables.get(setting.name):
        floor, ceiling = (
            instance.by_family(each)[setting.name][select(key, setting.indices)]
            for each in (
                np.where(np.isnan(instance.floor), -np.inf, instance.floor),
                instance.ceiling,
            )
        )
        floors += [(0 if variable.positive else None, "excluded limit"), (floor.max(), "limit")]
        ceilings += [(ceiling.min(), "limit")]
    lows, highs = (
        [Edge(float(level), kind) for level, kind in side if level is not None]
        for side in (
            [*floors, (low, "search"), (-np.inf, "search")],
            [*ceilings, (high, "search"), (np.inf, "search")],
        )
    )
    ends = max(lows, key=lambda edge: edge.level), min(highs, key=lambda edge: edge.level)
    if ends[0].level >= ends[1].level:
        raise InputError(
            f"{key} has no room to move: it must be from {ends[0].level:g} up, and from "
            f"{ends[1].level:g} down. Give between= a range that its own limits allow."
        )
    return ends


def _gross(solution: Solution, objective: sympy.Expr) -> float:
    """The size of the terms that make up the objective, to which its rounding is proportional."""
    system = solution.model.system
    node = system.lowering.node(objective)
    if node.sources & system.lowering.slope_bits:
        # Its own slope comes from differences, which round far more.
        return 1e3 * abs(solution[objective])
    size = float(solution.run(system.program([system.lowering.gross(node)]))[0])
    return size if np.isfinite(size) else abs(solution[objective])
