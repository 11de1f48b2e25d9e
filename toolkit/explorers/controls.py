"""Choosing a model's controls, where one for every element would be too many."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...numerics.analysis.outputs import with_labels
from ...numerics.equilibrium.model import Solution
from ...numerics.language.settings import Setting
from ..wording import listed
from .page import Control, control

MOST_CONTROLS = 40
# A setting with more elements than this has one slider for them all, unless it was asked for.
_MOST_APART, _MOST_ASKED_FOR = 4, 15


def setting_of(solution: Solution, key: str) -> Setting:
    system = solution.model.system
    return solution.solvable.switches.get(key) or system.settable[system.settable_family(key)]


def labels_of(key: str) -> list[str]:
    return ["all" if label == "*" else label for label in key.split(".")[1:]]


def common_control(solution: Solution, key: str) -> Control:
    """One control for all the elements that a key leaves open."""
    setting = setting_of(solution, key)
    if setting.choices:
        return control(setting, solution.settings[key])
    values = solution.array(key)
    mean = control(setting, common_level(solution, key), labels_of(key))
    varies = ": opens at their mean; moving it sets all alike" * bool(np.ptp(values))
    return Control(mean.label + varies, mean.widget)


def common_level(solution: Solution, key: str) -> float:
    values = solution.array(key)
    return float(values.mean() if np.ptp(values) else values.flat[0])


def settable(solution: Solution) -> list[str]:
    """The settings that the model does not determine by itself."""
    given = {key.partition(".")[0] for key in solution.settings}
    settings = {**solution.model.settings, **solution.solvable.switches}
    return [name for name, each in settings.items() if each.default is not None or name in given]


def fitting_controls(
    solution: Solution, asked: Iterable[str] | None, without: Sequence[str] = ()
) -> tuple[dict[str, Control], list[str]]:
    """Controls for these settings, or for all; and sentences on what had to be merged or left."""
    most = _MOST_APART if asked is None else _MOST_ASKED_FOR
    keys, merged, left = [], [], []
    for key in settable(solution) if asked is None else asked:
        size = 1 if setting_of(solution, key).choices else solution.array(key).size
        if key in solution.solvable.switches:
            keys.append(key)
        elif size <= most:
            keys += [with_labels(key, labels) for labels in solution.elements(key)]
        elif any(each.partition(".")[0] == key for each in without):
            left += [f"the rest of {key}"] * (key not in without)
        else:
            keys.append(key)
            merged.append(f"{key} ({size:,})")
    keys = [key for key in keys if not any(_is_within(key, each) for each in without)]
    left += keys[MOST_CONTROLS:]
    notes = [
        *[f"One slider sets all the elements of {listed(merged)} alike."] * bool(merged),
        *[f"There is no slider for {listed(left)}."] * bool(left),
    ]
    if notes:
        notes.append("In Python, walras.explore(..., controls=[...]) picks out single elements.")
    controls = {key: common_control(solution, key) for key in keys[:MOST_CONTROLS]}
    return controls, [" ".join(notes)] * bool(notes)


def _is_within(key: str, other: str) -> bool:
    pairs = zip(key.split("."), other.split("."), strict=False)
    return key.count(".") >= other.count(".") and all(b in ("*", a) for a, b in pairs)
