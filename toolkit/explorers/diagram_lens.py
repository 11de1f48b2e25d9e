"""A page's diagram: which ones it offers, and each before and after what the sliders do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from inspect import isfunction
from typing import Any, TypeAlias

from ...common.errors import InputError, WalrasError, unknown_name
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.replication import READING
from ..diagrams.agents import Misfit
from ..diagrams.caps import Cap, is_free_at_first
from ..diagrams.diagram import KINDS, scene_of
from ..diagrams.markups import Markup
from ..diagrams.request import Request
from ..diagrams.scene import Scene
from .shocks import is_lever

# By its words in the menu: the `kind` of a diagram, and any other arguments of `diagram`.
# One that depends on a switch is a function of the solution.
Diagrams: TypeAlias = Mapping[str, Mapping[str, Any]]
# The first that fits opens the page.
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


class DiagramLens:
    """It offers the diagrams that are `given`, or else those of the `kinds` that fit."""

    def __init__(self, opening: Solution, given: Diagrams | None, kinds: Iterable[str]) -> None:
        self._before: tuple[str, Solution] = ("", opening)
        # What each lever was last set to, with the latest move last.
        self._levers: dict[str, str] = {}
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
            for lever in reversed(self._levers) if kind == "market" and not choices else ():
                with suppress(InputError):
                    return scene_of(before, kind, shocks, solution, of=lever)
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
        request, found = None, {}
        for kind in kinds:
            try:
                if kind != "map" and request is None:
                    request = Request(*self.shock(opening))
                    request.after = opening
                found[kind] = KINDS[kind].choose(request or Request(opening))
            except (Misfit, WalrasError):
                continue
        # A tax, a cap or a markup is best seen in its own market.
        market = found.get("market")
        first = ["map", *["market"] * isinstance(market, Markup)]
        if request and isinstance(market, list):
            first += ["market"] * (opening[market[0].tax] != request.before[market[0].tax])
        elif request and isinstance(market, Cap) and is_free_at_first(opening.model, market):
            first += ["market"] * market.is_moved(request)
        order = sorted(found, key=lambda kind: kind not in first)
        return {TITLES[kind]: {"kind": kind} for kind in order}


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
