"""A page's diagram: which ones it offers, and each before and after what the sliders do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from inspect import isfunction
from typing import Any, TypeAlias

from ...common.errors import InputError, WalrasError, unknown_name
from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.replication import READING
from ..diagrams import world
from ..diagrams.agents import Misfit
from ..diagrams.caps import Cap, is_free_at_first
from ..diagrams.competition import check_competitive
from ..diagrams.diagram import scene_of
from ..diagrams.from_blocks import recipients
from ..diagrams.kinds import KINDS
from ..diagrams.levies import levies
from ..diagrams.markups import Markup
from ..diagrams.regions import Region, shocked_first, whole
from ..diagrams.request import Request
from ..diagrams.scene import Scene
from .shocks import is_lever

# By its words in the menu: the `kind` of a diagram, and any other arguments of `diagram`.
# One that depends on a switch is a function of the solution.
Diagrams: TypeAlias = Mapping[str, Mapping[str, Any]]
# In the order of the menu, but for those that `_rank` moves.
TITLES = {
    "map": "World map",
    "edgeworth": "Edgeworth box",
    "market": "Supply and demand",
    "offer": "Offer curves",
    "lerner": "Lerner diagram",
    "flows": "Flows of money",
    "ppf": "Production frontier",
}
_ARGUMENTS = ("kind", "of", "between", "costs")
_MOST_REGIONS = 4
# With fewer countries than this, a map is nearly all grey.
_FEWEST_COUNTRIES = 5


class DiagramLens:
    """It offers the diagrams that are `given`, or else those of the `kinds` that fit."""

    def __init__(self, opening: Solution, given: Diagrams | None, kinds: Iterable[str]) -> None:
        self._before: tuple[str, Solution] = ("", opening)
        # What each lever was last set to, with the latest move last.
        self._levers: dict[str, str] = {}
        self._is_given = given is not None
        self.offered = self._fitting(opening, kinds) if given is None else _checked(given)

    def scene(self, solution: Solution, title: str) -> Scene:
        choices = {k: x(solution) if isfunction(x) else x for k, x in self.offered[title].items()}
        kind = choices.pop("kind")
        before, shocks = (solution, {}) if kind == "map" else self.shock(solution)
        # A page cannot be told `of=`. So where several markets fit, the reader's last move chooses.
        moved = [k for k, v in shocks.items() if repr(v) != self._levers.get(k)]
        self._levers = {k: v for k, v in self._levers.items() if k not in moved}
        self._levers |= {k: repr(shocks[k]) for k in moved}
        try:
            return scene_of(before, kind, shocks, solution, **choices)
        except InputError:
            is_free = kind == "market" and not (choices and self._is_given)
            for lever in reversed(self._levers) if is_free else ():
                with suppress(InputError):
                    return scene_of(before, kind, shocks, solution, **choices | {"of": lever})
            raise

    def shock(self, solution: Solution) -> tuple[Solution, dict[str, Any]]:
        """The same economy with nothing done to it, and what is done.

        A default that differs from the benchmark, such as a study's own policy, counts as done.
        """
        unlike = {
            name: each
            for name, each in solution.model.parameters.items()
            if each.benchmark is not each.setting.default
            if name in solution.model.settings and is_lever(solution, name)
        }
        levers = {k: v for k, v in solution.settings.items() if is_lever(solution, k)}
        shocks = {name: each.setting.default for name, each in unlike.items()} | levers
        # A solution's settings spell its reading out, which would else put the shocks back.
        rest = {k: v for k, v in solution.settings.items() if k not in (*shocks, READING.name)}
        if not shocks:
            return solution, {}
        if self._before[0] != repr(rest):
            undone = rest | {name: each.benchmark for name, each in unlike.items()}
            self._before = repr(rest), solution.solvable.solve(undone, start=self._before[1])
        return self._before[1], shocks

    def _fitting(self, opening: Solution, kinds: Iterable[str]) -> Diagrams:
        if not (kinds := list(kinds)):
            return {}
        try:
            request = Request(*self.shock(opening))
        except WalrasError:
            request, kinds = Request(opening), [kind for kind in kinds if kind == "map"]
        request.after = opening
        return _menu(request, kinds)


def _menu(request: Request, kinds: list[str]) -> Diagrams:
    """The diagrams of the whole model, and those of each of a few regions."""
    regions = _few_regions(request)
    entries = [(TITLES[kind], {"kind": kind}) for kind in kinds]
    if regions:
        everyone = {TITLES["ppf"]: f": {whole(request.casts[-1])}"}
        shocked, *others = (_of_region(request, each, kinds) for each in regions)
        entries = shocked + [(title + everyone.get(title, ""), x) for title, x in entries]
        entries += [entry for each in others for entry in each]
    ranks = {}
    for title, arguments in entries:
        with suppress(Misfit, WalrasError):
            ranks[title] = _rank(request, **arguments)
    return {title: dict(entries)[title] for title in sorted(ranks, key=ranks.__getitem__)}


def _few_regions(request: Request) -> list[Region]:
    with suppress(Misfit, WalrasError):
        check_competitive(request.after.model)
        if isinstance(request.after.model, Economy):
            found = shocked_first(request)
            return found if len(found) <= _MOST_REGIONS else []
    return []


def _of_region(request: Request, region: Region, kinds: list[str]) -> list[tuple[str, Any]]:
    every = dict.fromkeys(each.tax for each in levies(request.after))
    taxes = [tax for tax in every if recipients(request.after, tax) <= {*region.consumers}]
    own: dict[str, dict[str, Any]] = {"ppf": {}, "lerner": {}, "edgeworth": {}}
    own |= {"market": {"of": taxes}} if taxes else {}
    return [
        (f"{TITLES[kind]}: {region.word}", {"kind": kind, "between": region.name, **more})
        for kind, more in own.items()
        if kind in kinds
    ]


def _rank(request: Request, kind: str, **choices: Any) -> int:
    """The lowest opens the page. A diagram that does not fit raises `Misfit`."""
    before, after = request.before, request.after
    if kind == "map":
        return 0 if world.coloured(request) >= _FEWEST_COUNTRIES else 3
    found = KINDS[kind].choose(request.choosing(**choices))
    # A tax, a cap or a markup is best seen in its own market.
    if kind == "market" and isinstance(found, list):
        return 1 if after[found[0].tax] != before[found[0].tax] else 2
    if isinstance(found, Cap):
        return 1 if is_free_at_first(after.model, found) and found.is_moved(request) else 2
    return 1 if isinstance(found, Markup) else 2


def _checked(given: Diagrams) -> Diagrams:
    is_sound = isinstance(given, Mapping) and all(
        isinstance(title, str) and title and isinstance(each, Mapping) and "kind" in each
        for title, each in given.items()
    )
    if not is_sound:
        raise InputError(
            "diagrams= gives each diagram's title, its kind and any other arguments, as in "
            "{'Steel': {'kind': 'market', 'of': 'steel'}}."
        )
    for each in given.values():
        for name in each.keys() - set(_ARGUMENTS):
            raise unknown_name("argument of a diagram", name, _ARGUMENTS)
        if not isinstance(each["kind"], str) or each["kind"] not in KINDS:
            raise unknown_name("diagram", each["kind"], KINDS)
    return given
