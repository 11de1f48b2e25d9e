"""The regions of an economy: who is in each, and words for a diagram that is about just one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .agents import Cast
from .from_blocks import recipients
from .request import Request, names
from .words import uncapitalised

WORLD = "the world"


class Region(NamedTuple):
    """The consumers of one place, or one alone, with the sectors whose factors only they own.

    `between=` knows it by its `name`. Its members' names share the `labels`.
    """

    name: str
    labels: list[str]
    word: str
    consumers: list[str]
    sectors: list[str]


def home(cast: Cast, consumer: str) -> str:
    return cast.words.place(consumer) or consumer


def regions(cast: Cast) -> list[Region]:
    """Those that make something, if there are several."""
    groups, found = defaultdict(list), []
    for name in cast.named(consumers=True):
        groups[home(cast, name)].append(name)
    for name, people in groups.items() if len(groups) > 1 else ():
        if name in people:
            labels, word = name.split(".")[1:], cast.word(name)
        else:
            labels, word = [name], cast.words.label(name)
        if sectors := cast.makers(*people):
            found.append(Region(name, labels, word, people, sectors))
    return found if len(found) > 1 else []


def shocked_first(request: Request) -> list[Region]:
    """A region is shocked if a setting with its label moves, or a tax that it receives."""
    before, after, cast = request.before, request.after, request.casts[-1]
    if not (found := regions(cast)):
        return []
    moved = []
    for name in {x.partition(".")[0] for x in names([*request.shocks])} & {*after.model.parameters}:
        old, new = before.elements(name), after.elements(name)
        moved += [(name, *labels) for labels in new if old.get(labels) != new[labels]]
    touched = {label for each in moved for label in each[1:]}
    touched |= recipients(after, *map(".".join, moved))
    return sorted(found, key=lambda each: touched.isdisjoint(each.labels + each.consumers))


def sectors_of(cast: Cast, asked: Sequence[str]) -> list[str]:
    """The sectors among them. Consumers bring their own, unless one that uses factors is named."""
    people = [name for name in asked if cast.agents[name].is_consumer]
    named = [name for name in asked if name not in people]
    return named if not people or {*named} & {*cast.makers()} else cast.makers(*people) or named


def with_traders(cast: Cast, members: Collection[str], payers: Collection[str]) -> list[str]:
    """With the sectors that use no factor and sell only to them, such as importers, and any of
    the `payers` of a tax that use none and buy only from them."""
    inside, makers = dict.fromkeys(members), set(cast.makers())
    buyers, sellers = defaultdict(set), defaultdict(set)
    for name, agent in cast.agents.items():
        for good in agent.goods():
            buyers[good].add(name)
        for good in [*agent.goods(-1), *agent.owns]:
            sellers[good].add(name)

    def serves(name: str) -> bool:
        trader = cast.agents[name]
        is_importer = all(buyers[x] - {name} <= inside.keys() for x in trader.goods(-1))
        is_exporter = all(sellers[x] - {name} <= inside.keys() for x in trader.goods())
        return is_importer or (is_exporter and name in payers)

    traders = [name for name in cast.named(consumers=False) if name not in makers]
    while more := [name for name in traders if name not in inside and serves(name)]:
        inside |= dict.fromkeys(more)
    return list(inside)


class Subject:
    """Where the agents or goods shown are of one region, the title alone names it."""

    def __init__(self, cast: Cast, shown: Collection[str]) -> None:
        self._cast, self._labels, self.region = cast, list[str](), ""
        places = {cast.words.place(name) for name in shown}
        if len(places) == 1 and (place := places.pop()):
            self._labels, self.region = [place], cast.words.label(place)
        for each in regions(cast):
            if {*shown} <= {*each.consumers, *each.sectors}:
                self._labels, self.region = each.labels, each.word

    def word(self, name: str) -> str:
        return self._cast.word(name, without=self._labels)

    def title(self, finding: str) -> str:
        region = self.region[:1].upper() + self.region[1:]
        return f"{region}: {uncapitalised(finding)}" if region else finding


def whole(cast: Cast) -> str:
    """A name for all the regions together."""
    are_places = all(map(cast.words.place, cast.named(consumers=True)))
    return WORLD if are_places else "the whole economy"
