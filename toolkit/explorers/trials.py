"""The numbers behind a policy's pages: its terms, its welfare curve and its best level."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np

from ...common.errors import WalrasError, WalrasWarning
from ...numerics.analysis.optimum.best import optimum
from ...numerics.analysis.policy.formula import UNEXPLAINED
from ...numerics.analysis.policy.policy import TOLERANCE, Policy
from ...numerics.equilibrium.members import Member
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.together import Outcome, solved_together
from ...numerics.language.settings import Settings
from .controls import MOST_UNKNOWNS, common_level
from .points import Best, Point, is_concave, is_flat, peak, peak_between, tidied

_HALVINGS = 3
_MOST_KEPT = 2000
# Beyond this many unknowns, each further member of a stack is felt in a slider's move.
_MOST_LIGHT = 100
_MOST_STEPS = 4

_Changes = tuple[tuple[str, Any], ...]


class Trials:
    """Equilibria at some changes to the opening one. Only their numbers are kept."""

    def __init__(self, policy: Policy, opening: Solution, has_best: bool) -> None:
        self.policy, self.opening, self._latest = policy, opening, opening
        self.has_best, self.is_large = has_best, opening.unknowns > MOST_UNKNOWNS
        self._points: dict[tuple[_Changes, str], Point | WalrasError] = {}
        self.is_heavy = self.is_large or opening.unknowns > _MOST_LIGHT
        # Where an instrument last had a plain peak, by place. A slider moves it only a little.
        self._peaks: dict[tuple[str, Hashable], float] = {}
        self._bests: dict[Hashable, Best] = {}

    def settings(self, changes: Settings) -> Settings:
        return self.policy.model.layered(self.opening.settings, changes)

    def point(self, changes: Settings, key: str) -> Point:
        found = self._measured([changes], key)[0]
        if isinstance(found, WalrasError):
            raise found.with_traceback(None)
        return found

    def tried(self, changes: Sequence[Settings], key: str) -> list[Point | None]:
        """They are solved together, or else each from the one before."""
        return [x if isinstance(x, Point) else None for x in self._measured(changes, key)]

    def scan(
        self, changes: Settings, key: str, levels: Sequence[float]
    ) -> dict[float, Point | None]:
        """In order of level."""
        now = common_level(self._latest, key)
        walk = sorted(set(levels), key=lambda level: (level < now, abs(level - now)))
        points = self.tried([{**changes, key: level} for level in walk], key)
        return dict(sorted(zip(walk, points, strict=True)))

    def curve(
        self, changes: Settings, key: str, levels: Sequence[float]
    ) -> dict[float, Point | None]:
        """A scan, with more levels where welfare bends too sharply to be drawn from these."""
        scan = self.scan(changes, key, levels)
        for _ in range(0 if self.is_large else _HALVINGS):
            points = list(filter(None, scan.values()))
            if len(points) < 2 or is_flat(points):
                break
            room = np.ptp([each.welfare for each in points]) / 100
            more = [
                (a.level + b.level) / 2
                for a, b in pairwise(scan.values())
                if a and b
                if abs((a.slope + b.slope) / 2 * (b.level - a.level) - b.welfare + a.welfare) > room
            ]
            scan = self.scan(changes, key, [*scan, *more])
        return scan

    def best(self, changes: Settings, keys: Sequence[str], span: tuple[float, float]) -> Best:
        """`span` is the first instrument's. It is scanned for where to start, or for the top."""
        return self._at_each({None: changes}, keys, span, self.levels(span))[None]

    def foresee(
        self,
        places: Mapping[Any, Settings],
        key: str,
        span: tuple[float, float],
        more: Iterable[Settings],
    ) -> None:
        """Solves in one stack, since each has a fixed cost, what `best` will ask first at the
        place None, and `along` at the others, and some `more`."""
        asked = list(more)
        if None in places and not self._has_equilibrium(places[None], key):
            return
        for place, changes in places.items():
            if (key, place) in self._peaks:
                start = self._start(changes, [key])
                rivals = [] if self.is_heavy and place else self.levels(span)
                if _name(start, [key], span) not in self._bests:
                    asked += _probes(start, key, self._peaks[key, place], span, rivals)
        self._measured(asked, key)

    def along(
        self,
        yours: Settings,
        places: Mapping[Any, Settings],
        keys: Sequence[str],
        span: tuple[float, float],
    ) -> dict[Hashable, Best]:
        """The best at each place of a curve that passes through `yours`.

        In a heavy model, a higher peak is sought at each only if welfare is not concave at yours.
        """
        rivals = self.levels(span)
        if self.is_heavy and is_concave(self.scan(self._start(yours, keys), keys[0], rivals)):
            rivals = []
        return self._at_each(places, keys, span, rivals)

    def levels(self, span: tuple[float, float]) -> list[float]:
        return list(np.linspace(*span, 3 if self.is_large else 5).tolist())

    def _solved(self, changes: Settings) -> Solution:
        with _heard():
            self._latest = self.policy.model.solve(self.settings(changes), start=self._latest)
        return self._latest

    def _has_equilibrium(self, changes: Settings, key: str) -> bool:
        """A failure takes long, and its neighbours would most likely fail too."""
        name = tuple(changes.items()), key
        try:
            if name not in self._points:
                self._solved(changes)
        except WalrasError as error:
            self._points[name] = error.with_traceback(None)
        return not isinstance(self._points.get(name), WalrasError)

    def _measured(self, changes: Sequence[Settings], key: str) -> list[Point | WalrasError]:
        if len(self._points) > _MOST_KEPT:
            self._points.clear()
            self._bests.clear()
        named = {tuple(each.items()): each for each in changes}
        new = [each for name, each in named.items() if (name, key) not in self._points]
        with _heard():
            alike = self._alike(new)
            solved = solved_together(self.policy.model, self.opening.settings, alike, self._latest)
        for each, outcome in zip(new, solved, strict=True):
            if isinstance(outcome, Solution) and not isinstance(outcome, Member):
                self._latest = outcome
            self._points[tuple(each.items()), key] = self._point(outcome, each[key], key)
        return [self._points[tuple(each.items()), key] for each in changes]

    def _alike(self, changes: Sequence[Settings]) -> Sequence[Settings]:
        """With the same keys, as a stack needs, if what some lack is one known number."""
        keys = dict.fromkeys(key for each in changes for key in each)
        lacking = [key for key in keys if any(key not in each for each in changes)]
        # A switch may change what a setting is when it is left out.
        has_switch = not keys.keys().isdisjoint(self.opening.solvable.switches)
        if has_switch or any(np.ptp(self.opening.array(key)) for key in lacking):
            return changes
        usual = {key: common_level(self.opening, key) for key in lacking}
        return [keys | usual | dict(each) for each in changes]

    def _point(self, solution: Outcome, level: float, key: str) -> Point | WalrasError:
        try:
            if not isinstance(solution, Solution):
                raise solution
            with _heard():
                effects = self.policy.effects(solution, key)
            welfare = solution[self.policy.objective(solution)]
        except WalrasError as error:
            return type(error)(str(error))
        terms = dict(effects.terms)
        if effects.gap > TOLERANCE:
            terms[UNEXPLAINED] = effects.simulated - sum(terms.values())
        derivation = self.policy.derivation_at(solution)
        return Point(level, welfare, effects.simulated, terms, effects.moves_anything, derivation)

    def _start(self, changes: Settings, keys: Sequence[str]) -> dict[str, Any]:
        opening = {key: common_level(self.opening, key) for key in keys}
        return _in_order({**changes, **opening}, self.policy.instruments)

    def _at_each(
        self,
        places: Mapping[Any, Settings],
        keys: Sequence[str],
        span: tuple[float, float],
        rivals: Sequence[float],
    ) -> dict[Hashable, Best]:
        if not self.has_best:
            return dict.fromkeys(places, Best({}))
        starts = {place: self._start(changes, keys) for place, changes in places.items()}
        names = {place: _name(each, keys, span) for place, each in starts.items()}
        found = {place: self._bests[name] for place, name in names.items() if name in self._bests}
        new = {place: each for place, each in starts.items() if place not in found}
        key = keys[0]
        peaks = {} if keys[1:] else self._followed(new, key, span, rivals)
        for place, changes in new.items():
            best = (
                Best({key: peaks[place]}) if place in peaks else self._searched(changes, keys, span)
            )
            found[place] = self._bests[names[place]] = best
            if len(best.levels) == 1 and not (best.remarks or self.is_large):
                self._peaks[key, place] = best.levels[key]
        return found

    def _followed(
        self,
        places: Mapping[Any, Settings],
        key: str,
        span: tuple[float, float],
        rivals: Sequence[float],
    ) -> dict[Hashable, float]:
        """The peaks that Newton's method finds from where they last were, all in one stack."""
        known = (place for place in places if (key, place) in self._peaks)
        guesses, found = {place: self._peaks.pop((key, place)) for place in known}, {}
        width = span[1] - span[0]
        for _ in range(_MOST_STEPS):
            asked = {at: _probes(places[at], key, x, span, rivals) for at, x in guesses.items()}
            self.tried([each for some in asked.values() for each in some], key)
            guesses = {}
            for place, some in asked.items():
                left, right, *others = self.tried(some, key)
                if not (left and right and left.slope > right.slope) or is_flat([left, right]):
                    continue
                step = left.slope / (left.slope - right.slope) * (right.level - left.level)
                if (level := peak_between(left, right, others)) is not None:
                    found[place] = level
                elif left.slope * right.slope > 0 and abs(step) < width:
                    guesses[place] = left.level + step
        return found

    def _searched(
        self, changes: dict[str, Any], keys: Sequence[str], span: tuple[float, float]
    ) -> Best:
        key = keys[0]
        scan = self.scan(changes, key, self.levels(span))
        points = [each for each in scan.values() if each]
        if self.is_large:
            return self._top_of_scan(changes, key, scan, span)
        if points and not is_flat(points):
            highest = max(points, key=lambda each: each.welfare)
            if brink := self._brink(changes, key, highest, scan):
                return Best({}, [brink])
            changes[key] = highest.level
        try:
            solution = self._solved(changes)
            with _heard() as remarks:
                top = optimum(solution, self.policy.objective(solution), "welfare", keys, None)
        except WalrasError as error:
            return Best({}, [_for_a_reader(str(error))])
        if any(f"{key} moves nothing" in each for each in remarks):
            return Best({}, remarks)
        width = span[1] - span[0]
        return Best({x: tidied(common_level(top, x), width) for x in keys}, remarks)

    def _brink(
        self, changes: Settings, key: str, top: Point, scan: Mapping[float, Point | None]
    ) -> str:
        """Words, if welfare rises up to where solves fail. A search there would be very slow."""
        uphill = [level for level in scan if (level - top.level) * top.slope > 0]
        hole = min(uphill, key=lambda level: abs(level - top.level), default=None)
        if hole is None or scan[hole]:
            return ""
        for _ in range(_HALVINGS):
            middle = (top.level + hole) / 2
            if (found := self.tried([{**changes, key: middle}], key)[0]) is None:
                hole = middle
            elif found.slope * top.slope > 0:
                top = found
            else:
                return ""
        return (
            f"Welfare is still improving at {key} = {top.level:.3g}, but no equilibrium is found "
            f"at {hole:.3g}. Any best level is at the edge of those that have one, or close to it."
        )

    def _top_of_scan(
        self,
        changes: Settings,
        key: str,
        scan: dict[float, Point | None],
        span: tuple[float, float],
    ) -> Best:
        points = [each for each in scan.values() if each]
        if len(points) < 2:
            return Best({}, [f"Too few levels of {key} have an equilibrium to find the best."])
        if is_flat(points):
            return Best({}, [f"Welfare is the same at every {key} tried, so none is best."])
        # One more solve near the top mends most of what the few before it missed.
        level = peak(points)
        if min(abs(level - each.level) for each in points) > (span[1] - span[0]) / 1000:
            scan |= self.scan(changes, key, [level])
            points = sorted(filter(None, scan.values()), key=lambda each: each.level)
            level = peak(points)
        edge = "Welfare is greatest at the end of the range tried, and may be greater beyond it."
        return Best({key: level}, [edge] * (level in (points[0].level, points[-1].level)))


def _probes(
    changes: Settings, key: str, guess: float, span: tuple[float, float], rivals: Sequence[float]
) -> list[Settings]:
    """Just below a guess at the peak, just above it, and at its rivals."""
    step = (span[1] - span[0]) / 100
    return [{**changes, key: level} for level in (guess - step, guess + step, *rivals)]


def _name(changes: Settings, keys: Sequence[str], span: tuple[float, float]) -> Hashable:
    return tuple(changes.items()), tuple(keys), span


def _in_order(changes: Settings, instruments: Sequence[str]) -> dict[str, Any]:
    """The instruments first, as the pages have them, so that both find the same cached points."""
    return {key: changes[key] for key in (*instruments, *changes)}


@contextmanager
def _heard() -> Iterator[list[str]]:
    """Keeps warnings out of the notebook. The list has walras's own, once the block has ended."""
    remarks: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WalrasWarning)
        yield remarks
    said = (str(each.message) for each in caught if each.category is WalrasWarning)
    remarks += map(_for_a_reader, dict.fromkeys(said))


def _for_a_reader(message: str) -> str:
    """Without the solver's details, or advice on an argument that a page does not have."""
    sentences = re.split(r"(?<=\.) ", message.partition("\n")[0])
    return " ".join(each for each in sentences if "between=" not in each and each[-1:] != ":")
