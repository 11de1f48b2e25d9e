"""Summing a database's regions, goods, activities and factors into groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....common.errors import InputError, warn
from ..labels import listed
from ..mappings import Pairs, grouping, members, read_pairs
from .accounts import summed
from .database import Database
from .layout import ARRAYS, HOME, IMPORTED, KINDS, SETS
from .schemes import Scheme, is_scheme, read_scheme

# A group's parameter is its members' mean, weighted by the flows that it governs.
_WEIGHTS = {
    "ESBT": ["MAKS"],
    "ESBC": ["VDFP", "VMFP"],
    "ESBV": ["EVFP"],
    "ETRQ": ["MAKS"],
    "ESBQ": ["MAKB"],
    "ESBD": [paid for _, paid in HOME + IMPORTED],
    "ESBM": ["VMSB"],
    "ESBG": ["VDGP", "VMGP"],
    "ESBS": ["VST"],
    "ETRE": ["EVOS"],
    "INCP": ["VDPP", "VMPP"],
    "SUBP": ["VDPP", "VMPP"],
    "RFLX": ["VKB"],
    "DPSM": ["EVFB"],
}


def aggregated(data: Database, mapping: Pairs) -> Database:
    """`mapping` is {label: group}, a two-column file, or a scheme of GTAPAgg.

    It lists all of a set, or none of it. If it lists goods and no activity, each activity joins
    the group of its main product. A label that is in two sets can be told apart by the set's name,
    as in REG:omn and COMM:omn.
    """
    groups, stated = _scheme(data, mapping)
    groups["m"], groups["s"] = groups["c"], groups["r"]
    names, sums = {}, {}
    for letter, labels in data.labels.items():
        names[letter], sums[letter] = grouping(labels, groups[letter])

    def added(values: np.ndarray, axes: str) -> np.ndarray:
        for letter in axes:  # Each product moves the first axis to the end.
            values = np.tensordot(values, sums[letter], (0, 1))
        return values

    arrays = {}
    for name, values in data.arrays.items():
        axes = ARRAYS[name].axes
        if name in _WEIGHTS:
            # Members with no flows at all count equally.
            weights = np.abs(summed(data.arrays, axes, _WEIGHTS[name])) + 1e-30
            if name == "ETRE":
                weights[[kind != "sluggish" for kind in data.factors.values()]] = 1e-60
            arrays[name] = added(weights * values, axes) / added(weights, axes)
        else:
            arrays[name] = added(values, axes)
    factors = {name: kind for name, (kind, _) in stated.items()}
    if stated:
        arrays["ETRE"][:] = [[elasticity] for _, elasticity in stated.values()]
    sizes = ", ".join(f"{len(names[letter])} {SETS[letter]}" for letter in KINDS)
    return replace(
        data,
        regions=tuple(names["r"]),
        commodities=tuple(names["c"]),
        activities=tuple(names["a"]),
        margins=tuple(names["m"]),
        factors=factors or _mobilities(data, groups["e"], names["e"]),
        capital=groups["e"].get(data.capital, data.capital),
        arrays=arrays,
        source=f"{data.source} It is aggregated to {sizes}.".strip(),
        countries=members(groups["r"], data.countries) or data.countries,
    )


def mapped_groups(data: Database, mapping: Pairs) -> dict[str, dict[str, str]]:
    """For each set, its labels' groups in the mapping's order. It is empty if the set stays."""
    return _scheme(data, mapping).groups


def _scheme(data: Database, mapping: Pairs) -> Scheme:
    name = "The mapping" if isinstance(mapping, Mapping) else str(mapping)
    found, stated = (
        read_scheme(name, data) if is_scheme(mapping) else (_paired(data, mapping, name), {})
    )
    if found["c"] and not found["a"]:
        main = data["MAKB"].sum(axis=2).argmax(axis=0)
        products = (found["c"].get(data.commodities[place], "") for place in main)
        found["a"] = dict(zip(data.activities, products, strict=True))
    for letter, kind in KINDS.items():
        missing = [x for x in data.labels[letter] if x not in found[letter]]
        if found[letter] and missing:
            raise InputError(
                f"{name} gives no group for the {kind} {listed(missing)}. List every {kind}, or "
                "none."
            )
    return Scheme(found, stated)


def _paired(data: Database, mapping: Pairs, name: str) -> dict[str, dict[str, str]]:
    labels = {letter: data.labels[letter] for letter in KINDS}
    keys = {
        x: {key: each for each in labels[x] for key in (each, f"{SETS[x]}:{each}")} for x in labels
    }
    given = read_pairs(
        mapping, dict.fromkeys(key for each in keys.values() for key in each), "label"
    )
    found: dict[str, dict[str, str]] = {}
    for letter, own in keys.items():
        # A good and the activity that makes it often share a label, which then means both.
        rivals = [x for x in keys if x != letter and {x, letter} != {"c", "a"}]
        shared = {key for x in rivals for key in keys[x] if key in own}
        found[letter] = {}
        if any(key in own and key not in shared for key in given):
            found[letter] = {own[key]: group for key, group in given.items() if key in own}
            found[letter] |= {own[k]: v for k, v in given.items() if own.get(k, k) != k}
    for key in given:
        meant = [x for x in keys if key in found[x] and f"{SETS[x]}:{key}" not in given]
        holders = [x for x in keys if key in keys[x]]
        is_open = len(meant) > 1 or not any(found[x] for x in holders)
        if is_open and len(holders) > 1 and set(meant or holders) != {"c", "a"}:
            raise InputError(
                f"{name} has '{key}', which is in more than one set. Say which, as in "
                f"{' and '.join(f'{SETS[x]}:{key}' for x in holders)}."
            )
    return found


def _mobilities(data: Database, groups: Mapping[str, str], names: list[str]) -> dict[str, str]:
    """A group moves as capital does if it holds capital, and else as its largest member does."""
    earned = dict(zip(data.factors, data["EVOS"].sum(axis=(1, 2)), strict=True))
    found = {}
    for name in names:
        own = [each for each in data.factors if groups.get(each, each) == name]
        leader = max(own, key=lambda each: (each == data.capital, earned[each]))
        found[name] = data.factors[leader]
        if len({data.factors[each] for each in own}) > 1:
            warn(
                f"The factor '{name}' joins {listed(own)}, which differ in mobility. It is "
                f"taken to be {found[name]}, as {leader} is."
            )
    return found
