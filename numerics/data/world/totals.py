"""Telling a total, such as the world or all products, from the labels that it adds up."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....common.errors import InputError, warn
from ..labels import listed
from ..national.sums import is_total, starts_like_total
from .table import WorldTable

_WHOLE = re.compile(r"world|wld|global|all([\W_].*)?|ttl|fd|final([\W_]?(demand|uses?))?")
# A total of rounded numbers may be this far from their sum.
_NEAR = 0.01
_FEWEST_CELLS, _MOST_CELLS = 4, 4000
# Each kind of label, by the two sides on which it stands.
_SIDES = {"region": ("origin", "destination"), "product": ("product", "user")}


class Side(NamedTuple):
    """`values` has a row for each label, over the same cells."""

    labels: Sequence[str]
    values: np.ndarray


class Total(NamedTuple):
    """It is sure if chance cannot explain the sum, or if its name says so too."""

    parts: list[str]
    is_sure: bool


def long_totals(labels: Mapping[str, list[str]], values: np.ndarray, name: str) -> np.ndarray:
    """Which lines of a long table belong to totals. Each total is told."""
    codes, names = {}, {}
    for key, cells in labels.items():
        spelling = {cell.casefold(): cell for cell in reversed(dict.fromkeys(cells))}
        names[key] = list(dict.fromkeys(spelling[each.casefold()] for each in dict.fromkeys(cells)))
        places = {label.casefold(): n for n, label in enumerate(names[key])}
        codes[key] = np.array([places[cell.casefold()] for cell in cells])

    def side(key: str) -> Side:
        others = [each for each in codes if each != key]
        cell = np.ravel_multi_index([codes[k] for k in others], [len(names[k]) for k in others])
        cell = np.unique(cell, return_inverse=True)[1]
        table = np.zeros((len(names[key]), min(cell.max() + 1, _MOST_CELLS)))
        # A sum holds for pooled cells too, and pooling bounds the work.
        np.add.at(table, (codes[key], cell % _MOST_CELLS), values)
        return Side(names[key], table)

    is_left_out = np.zeros(len(values), bool)
    for kind, keys in _SIDES.items():
        for label, parts in _confirmed([side(key) for key in keys], kind, name).items():
            held = [key for key in keys if label in map(str.casefold, names[key])]
            for key in held:
                place = list(map(str.casefold, names[key])).index(label)
                is_left_out |= codes[key] == place
            warn(
                f"In {name}, the {' and '.join(held)} '{names[held[-1]][place]}' is the sum of "
                f"{listed(parts)}, so its lines are left out."
            )
    return is_left_out


def check_no_totals(table: WorldTable, name: str) -> None:
    """Once rows are summed into a table, a total cannot be taken out again."""
    trade = table.trade
    for kind, labels, arrays in (
        ("region", table.regions, (trade, trade.swapaxes(0, 1))),
        ("sector", table.sectors, (trade.T, table.inputs.T)),
    ):
        sides = [Side(labels, each.reshape(len(labels), -1)) for each in arrays]
        found = _confirmed(sides, kind, name)
        for label in (each for each in labels if str(each).casefold() in found):
            raise _counted_twice(name, kind, label, found[str(label).casefold()])


def check_final_uses(uses: Sequence[tuple[str, str]], columns: np.ndarray, name: str) -> None:
    """`columns` has what each (region, final use) buys."""
    regions, labels = (list(dict.fromkeys(each)) for each in zip(*uses, strict=True))
    values = np.zeros((len(labels), len(regions), len(columns)))
    for (region, use), column in zip(uses, columns.T, strict=True):
        values[labels.index(use), regions.index(region)] += column
    for label, total in _totals(Side(labels, values.reshape(len(labels), -1))).items():
        if total.is_sure:
            raise _counted_twice(name, "final use", label, total.parts)


def _counted_twice(name: str, kind: str, label: str, parts: list[str]) -> InputError:
    return InputError(
        f"In {name}, the {kind} '{label}' is the sum of {listed(parts)}, whose flows would count "
        "twice. Delete it wherever it stands, or delete its parts."
    )


def _confirmed(sides: Sequence[Side], kind: str, name: str) -> dict[str, list[str]]:
    """The parts of each label, in lower case, that is surely a sum on every side that has it."""
    found = [{k.casefold(): v for k, v in _totals(side).items()} for side in sides]
    present = [{str(each).casefold(): str(each) for each in side.labels} for side in sides]
    confirmed = {}
    for key, label in (present[1] | present[0]).items():
        own = [totals.get(key) for totals, held in zip(found, present, strict=True) if key in held]
        sums = [each for each in own if each]
        if len(sums) == len(own) and any(each.is_sure for each in sums):
            confirmed[key] = sums[0].parts
        elif any(each.is_sure for each in sums):
            warn(
                f"In {name}, '{label}' is the sum of {listed(sums[0].parts)} in what it sells or "
                f"in what it buys, but not in both, so it is read as a {kind} of its own. If it is "
                "a total, delete it."
            )
        elif _is_bare_total(label) or (_is_named(label) and _holds_the_rest(sides[0], label)):
            warn(
                f"In {name}, '{label}' is named like a total, but is not the sum of the others, so "
                f"it is read as a {kind} of its own. If it includes them, delete it."
            )
    return confirmed


def _is_named(label: str) -> bool:
    return is_total(label) or bool(_WHOLE.fullmatch(label.casefold()))


def _is_bare_total(label: str) -> bool:
    return is_total(label) and not starts_like_total(label)


def _holds_the_rest(side: Side, label: str) -> bool:
    """Whether it might be their sum and more, as the world is of some of its countries."""
    is_own = np.array([str(each) == label for each in side.labels])
    own, rest = (side.values[each].sum(axis=0) for each in (is_own, ~is_own))
    return bool(rest.any() and own.any() and (own >= rest)[own != 0].all())


def _totals(side: Side) -> dict[str, Total]:
    """From the smallest label up, so that a total's parts are never totals themselves."""
    labels, values = list(map(str, side.labels)), side.values
    sizes, peaks = np.abs(values).sum(axis=1), values.argmax(axis=1)
    highest = values[np.arange(len(labels)), peaks]
    is_part, found = np.zeros(len(labels), bool), {}
    named = list(map(_is_named, labels))
    # A total may be given for some cells only, and so be smaller than its parts.
    for n in sorted(np.flatnonzero(sizes), key=lambda n: (named[n], sizes[n])):
        cells = np.flatnonzero(values[n])
        cells = cells[:: len(cells) // _MOST_CELLS + 1]
        there = values[n, peaks]
        fits = np.flatnonzero(is_part & ((there >= (1 - _NEAR) * highest) | (there == 0)))
        parts = fits[_summands(values[np.ix_(fits, cells)], values[n, cells])]
        if labels[n] and len(parts) > (not _is_bare_total(labels[n])):
            is_sure = named[n] or _is_telling(values[np.ix_(parts, cells)])
            found[labels[n]] = Total([labels[each] for each in parts], is_sure)
        is_part[n] = labels[n] not in found or not found[labels[n]].is_sure
    return found


def _summands(rows: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Which of the rows add up to the whole: none, if no choice of them is found to."""

    def is_near(weights: np.ndarray, share: float = _NEAR) -> bool:
        return bool(np.abs(weights @ rows - whole).sum() < share * np.abs(whole).sum())

    chosen = np.asarray(rows.any(axis=1))
    if not chosen.any() or is_near(chosen):
        return chosen
    if is_near(np.linalg.lstsq(rows.T, whole, rcond=None)[0], 2 * _NEAR):
        from scipy.optimize import lsq_linear

        unit = np.abs(whole).max()
        chosen &= lsq_linear(rows.T / unit, whole / unit, (0, 1), "bvls").x > 0.5
        if is_near(chosen):
            return chosen
    return np.zeros(len(rows), bool)


def _is_telling(parts: np.ndarray) -> bool:
    """Parts in fixed proportion prove nothing: of shares of 1/4, 1/4 and 1/2, one is a sum."""
    if ((parts != 0).sum(axis=0) > 1).sum() < _FEWEST_CELLS:
        return False
    spread = np.linalg.svd(parts / np.linalg.norm(parts, axis=1)[:, None], compute_uv=False)
    return bool(spread[1] > 2 * _NEAR * spread[0])
