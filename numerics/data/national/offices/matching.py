"""Telling which lines are the same product or industry, where each has several labels."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from ...numbers import is_number
from ..frames import key
from .vocabulary import words

Layers = list[list[str]]


class Match(NamedTuple):
    """The lines that are the same, and the layer on each side that shows it best."""

    lines: dict[int, int]
    layers: tuple[int, int]


def code(name: str) -> str:
    """A label without what marks its side: CPA_A01 is A01, and the OECD's TTL_01 is D01."""
    bare = re.sub(r"^(cpa|ttl|dom|imp|nace|isic) |^d(?=\d)", "", words(name))
    return bare.lstrip("0") or bare


def codes_and_names(layer: list[str]) -> Layers:
    """Two layers, if most labels are like "D1: Compensation of employees"."""
    found = [re.fullmatch(r"([A-Z\d_-]+): ?(.*)", each) for each in layer]
    if 2 * sum(map(bool, found)) <= len(layer):
        return [layer]
    pairs = (x.groups() if x else (each, each) for x, each in zip(found, layer, strict=True))
    return [list(each) for each in zip(*pairs, strict=True)]


def unpacked(layer: list[str]) -> Layers:
    """A layer each for the heading, the code and the name in "DF|P.52---Stocks<C1>"."""
    if 2 * sum("---" in each for each in layer) <= len(layer):
        return [layer]
    paths = (re.sub(r"<\w+>$", "", each).rpartition("|") for each in layer)
    parts = ((above, *own.rpartition("---")[::2]) for above, _, own in paths)
    return [list(each) for each in zip(*parts, strict=True) if any(each)]


def matched(
    ours: Layers, theirs: Layers, among_ours: Collection[int], among_theirs: Collection[int]
) -> Match:
    """By the layers that share the most labels, and then by any others that agree with those."""
    found = []
    for spelling in (key, code):
        sides = (
            [_first_lines(layer, sorted(among), spelling) for layer in layers]
            for layers, among in ((ours, among_ours), (theirs, among_theirs))
        )
        for (j, other), (i, own) in product(*map(enumerate, list(sides)[::-1])):
            lines = {n: other[name] for name, n in own.items() if name in other}
            found.append((sum(_weight(ours[i][n]) for n in lines), lines, (i, j)))
    found.sort(key=lambda each: -each[0])
    merged = dict[int, int]()
    for _, lines, _ in found:
        taken = {other: n for n, other in merged.items()}
        if all(merged.get(n, m) == m and taken.get(m, n) == n for n, m in lines.items()):
            merged |= lines
    return Match(dict(sorted(merged.items())), found[0][2])


def with_those_between(lines: dict[int, int]) -> dict[int, int]:
    """Also a few lines with unlike labels, which stand between the same two in both tables."""
    taken, more = set(lines.values()), dict[int, int]()
    for (n, m), (next_n, next_m) in pairwise(sorted(lines.items())):
        if next_n - n == next_m - m and taken.isdisjoint(range(m + 1, next_m)):
            more.update(zip(range(n + 1, next_n), range(m + 1, next_m), strict=True))
    return dict(sorted((lines | more).items())) if 2 * len(more) <= len(lines) else lines


def _weight(name: str) -> float:
    """Numbers may match by chance. Offices' codes make better names than their descriptions."""
    return 0.6 if is_number(name) else 1.1 if name.startswith(("CPA_", "TTL_", "DOM_")) else 1


def _first_lines(
    layer: Sequence[str], among: Sequence[int], spelling: Callable[[str], str]
) -> dict[str, int]:
    found = {spelling(layer[n]): n for n in reversed(among)}
    found.pop("", None)
    return found
