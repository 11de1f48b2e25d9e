"""Choosing a model's controls, where one for every element would be too many."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from ...numerics.analysis.outputs import setting_keys, with_labels
from ...numerics.equilibrium.model import Solution
from ...numerics.equilibrium.readings import Key
from ...numerics.language.nests import Ces
from ...numerics.language.sets import all_members
from ...numerics.language.settings import Setting
from ..naming import in_words, region
from ..wording import listed
from .page import Control, State, control, span_of, words

MOST_CONTROLS = 40
# Beyond this many unknowns, many solves for each move would keep the reader waiting.
MOST_UNKNOWNS = 300
# How a description speaks of the two regions of a flow.
_FIRST, _SECOND = "the first region", "the second"


def setting_of(solution: Solution, key: str) -> Setting:
    system = solution.model.system
    return solution.solvable.switches.get(key) or system.settable[system.settable_family(key)]


def name_of(solution: Solution, key: str) -> str:
    return words(_worded(solution, key))


def called(solution: Solution, key: str) -> str:
    """A setting, for the middle of a sentence."""
    return f"“{described(solution, key)}”"


def described(solution: Solution, key: str) -> str:
    """Any of the model's names in words, with those of the labels that the key picks."""
    family, *labels = key.split(".")
    declared = solution.model.declaration(family)
    said = _elasticity(solution, family) or declared.description
    if _FIRST in said and _SECOND in said and labels:
        first, second, *_ = *labels, "*"
        said = said.replace(_FIRST, "each region" if first == "*" else region(first))
        said = said.replace(_SECOND, "every other" if second == "*" else region(second))
        labels[:2] = "", ""
    pairs = list(zip(all_members(declared.indices), labels, strict=False))
    sets = f", by {' and '.join(index.description for index in declared.indices)}"
    if labels and said.endswith(sets):
        picked = (f"{i.description}: {in_words(i.labels).get(x, x)}" for i, x in pairs if x != "*")
        return ", ".join([said.removesuffix(sets), *picked])
    names = ((in_words(index.labels) | {"*": "all"}).get(x, x) for index, x in pairs if x)
    return ", ".join([said, *names])


def _worded(solution: Solution, key: str) -> Setting:
    setting = setting_of(solution, key)
    return setting if setting.choices else replace(setting, description=described(solution, key))


def _elasticity(solution: Solution, name: str) -> str:
    """A nest's elasticity that was given no description is called what it is."""
    model = solution.model
    plain = name.replace("_", " ")
    if model.declaration(name).description.lower() != plain.lower() or not name.startswith("sigma"):
        return ""
    formulas = [
        *(each.expression for each in model.definitions.values()),
        *(each.relation for each in model.equations.values()),
    ]
    nests = (nest for each in formulas for nest in each.atoms(Ces))
    is_one = any(getattr(nest.elasticity, "family", "") == name for nest in nests)
    return f"Elasticity σ{plain.removeprefix('sigma')}" * is_one


def is_elasticity(solution: Solution, key: str) -> bool:
    said = f"{key} {setting_of(solution, key).description}".lower()
    return key not in solution.solvable.switches and ("elasticit" in said or "sigma" in said)


def common_control(solution: Solution, key: str, rest: Solution | None = None) -> Control:
    """One control for all the elements that a key leaves open. It has the range that it would have
    at `rest`, before the shock that a page opens on."""
    setting = setting_of(solution, key)
    if setting.choices:
        return control(setting, solution.settings[key])
    values = solution.array(key)
    span = span_of(setting, common_level(rest or solution, key))
    mean = control(replace(_worded(solution, key), span=span), common_level(solution, key))
    varies = ": their mean, until it is moved" * bool(np.ptp(values))
    return Control(mean.label + varies, mean.widget)


def common_level(solution: Solution, key: str) -> float:
    values = solution.array(key)
    return float(values.mean() if np.ptp(values) else values.flat[0])


class Fitted:
    """Controls for the settings `asked` for, or for all, but for those to go `without`.

    Each element has its own. If that makes more than `most`, the largest settings have one slider
    for all their elements, and `notes` says so.
    """

    def __init__(
        self,
        solution: Solution,
        asked: Iterable[Key] | None = None,
        without: Sequence[str] = (),
        most: int = MOST_CONTROLS,
    ) -> None:
        self._solution = solution
        names = _settable(solution) if asked is None else _keys(solution, asked)
        switches = solution.solvable.switches
        sizes = {key: 1 if key in switches else solution.array(key).size for key in names}
        sizes = {k: n for k, n in sizes.items() if not any(_is_within(k, w) for w in without)}
        merged, count = [], sum(sizes.values())
        for key in sorted(sizes, key=lambda key: -sizes[key]):
            if count > most and sizes[key] > 1:
                merged.append(key)
                count -= sizes[key] - 1
        keys, left = [], []
        for key in sizes:
            if key in switches:
                keys.append(key)
            elif key not in merged:
                keys += [with_labels(key, labels) for labels in solution.elements(key)]
            elif any(_is_within(each, key) for each in without):
                left.append(f"the rest of {called(solution, key)}")
                merged.remove(key)
            else:
                keys.append(key)
        keys = [k for k in dict.fromkeys(keys) if not any(_is_within(k, w) for w in without)]
        self.keys = keys[:MOST_CONTROLS]
        left += (f"“{_worded(solution, key).description}”" for key in keys[MOST_CONTROLS:])
        self._resting = {key: each.widget.value for key, each in self.controls().items()}
        shared = (key for key in merged if key in self.keys)
        whole = listed((f"{called(solution, key)} ({sizes[key]:,})" for key in shared), 4)
        notes = [
            *[f"One slider sets all the elements of {whole} alike."] * bool(whole),
            *[f"There is no slider for {listed(left, 4)}."] * bool(left),
        ]
        remedy = "In Python, walras.explore(..., controls=[...]) picks out single elements."
        self.notes = [" ".join([*notes, remedy])] * bool(notes)

    def controls(self, rest: Solution | None = None) -> dict[str, Control]:
        """New ones, so that each page has its own."""
        return {key: common_control(self._solution, key, rest) for key in self.keys}

    def changes(self, state: State) -> dict[str, Any]:
        """Only what was moved, so that elements which share a slider differ until then."""
        return {key: state[key] for key, value in self._resting.items() if state[key] != value}


def _settable(solution: Solution) -> list[str]:
    """The settings that the model does not determine by itself."""
    given = {key.partition(".")[0] for key in solution.settings}
    switches = solution.solvable.switches
    present = {**solution.model.settings, **switches}
    in_order = dict.fromkeys(name for name in (*solution.solvable.settings, *present))
    return [
        name
        for name in in_order
        if name in present and (present[name].default is not None or name in given)
    ]


def _keys(solution: Solution, asked: Iterable[Key]) -> list[str]:
    switches = solution.solvable.switches
    return [
        each
        if isinstance(each, str) and each in switches
        else setting_keys(solution.model, each)[0]
        for each in ([asked] if isinstance(asked, str | sympy.Basic) else asked)
    ]


def _is_within(key: str, other: str) -> bool:
    pairs = zip(key.split("."), other.split("."), strict=False)
    return key.count(".") >= other.count(".") and all(b in ("*", a) for a, b in pairs)
