"""Settings that fix or bound a variable for one solve: "fix:wage", "lower:wage", "upper:output.x".

They are settings like any other, so whatever keeps a solution's settings keeps them too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...common.errors import InputError, unknown_name, warn
from ..language.contents import Contents
from ..language.settings import Setting
from .closure import Closure
from .layout import Layout

_KINDS = {"fix": "fixed level", "lower": "lower bound", "upper": "upper bound"}
_PREFIXES = tuple(f"{kind}:" for kind in _KINDS)


def is_hold(key: object) -> bool:
    return isinstance(key, str) and key.startswith(_PREFIXES)


def is_unset(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def held_families(settings: Mapping[str, object]) -> list[tuple[str, str]]:
    """The kind of each hold among these settings, and the name of its variable."""
    keys = (key for key, value in settings.items() if is_hold(key) and not is_unset(value))
    return [key.partition(".")[0].partition(":")[::2] for key in keys]


def hold_settings(model: Contents) -> dict[str, Setting]:
    return {
        f"{kind}:{name}": Setting(
            f"{kind}:{name}", f"{each.description}: {words}", None, each.indices, each.unit
        )
        for name, each in model.variables.items()
        for kind, words in _KINDS.items()
    }


def not_a_setting(model: Contents, name: str, settings: Mapping[str, Setting]) -> InputError:
    kind, colon, variable = name.partition(":")
    if colon and kind not in _KINDS:
        return unknown_name("kind of hold", kind, _KINDS, f"in '{name}'")
    if colon and variable in model.parameters:
        return InputError(f"'{variable}' is not a variable, so leave out '{kind}:' and set it.")
    if colon:
        return unknown_name("variable", variable, model.variables, f"in '{name}'")
    if name not in model.declarations:
        return unknown_name("setting", name, settings)
    hint = f' To hold it for one solve, set "fix:{name}", "lower:{name}" or "upper:{name}".'
    return InputError(
        f"'{name}' is determined by the model, so it cannot be set. "
        f"The settings are: {', '.join(settings)}.{hint * (name in model.variables)}"
    )


def not_a_name(key: str) -> InputError:
    return InputError(
        f"'{key}' holds a variable for one solve, and is not a name in the model. To use it here, "
        "declare the variable with fixable=True, or with a parameter as its bound."
    )


class Holds:
    """A number for each column and each kind of hold: NaN where there is none."""

    def __init__(self, columns: Layout, values: Mapping[str, np.ndarray]) -> None:
        self.fix, self.lower, self.upper = (np.full(columns.size, np.nan) for _ in _KINDS)
        for name in filter(is_hold, values):
            kind, _, variable = name.partition(":")
            columns.part(getattr(self, kind), variable)[...] = values[name]
        self._columns, self._numeraire = columns, np.zeros(columns.size, dtype=bool)

    @property
    def is_fixed(self) -> np.ndarray:
        return ~np.isnan(self.fix)

    @property
    def is_bounded(self) -> np.ndarray:
        return ~(np.isnan(self.lower) & np.isnan(self.upper))

    def fit(
        self,
        closure: Closure,
        gappy: Sequence[str],
        exists: np.ndarray,
        row_exists: np.ndarray,
        is_set: np.ndarray,
    ) -> None:
        """Drop the holds on elements that are left out, and refuse those that cannot work."""
        is_left_out = np.zeros_like(exists)
        for name in gappy:
            is_left_out[self._columns.slices[name]] = ~exists[self._columns.slices[name]]
        if (ignored := is_left_out & self.is_fixed & (self.fix != 0)).any():
            element = self._columns.describe(int(np.argmax(ignored)))
            warn(f"{element} is fixed, but where= leaves it out, so it stays 0.")
        for each in (self.fix, self.lower, self.upper):
            each[is_left_out] = np.nan
        can_give_way = row_exists & (closure.partner >= 0)
        if closure.dropped is not None:
            can_give_way[closure.dropped] = False
        is_unpaired = exists & ~closure.held & ~is_set
        is_unpaired[closure.partner[can_give_way]] = False
        self._refuse(
            (self.is_fixed | self.is_bounded) & is_unpaired,
            "cannot be held, since no equation would give way: none complements it, or its own is "
            "the market that the numeraire leaves out. Pair it with complements=, drop another "
            "market, or free a parameter with model.swap(fix=, free=).",
        )
        if (place := closure.numeraire) is not None and not is_set[place]:
            self._numeraire[place] = True
        self._refuse(closure.positive & (self.upper <= 0), "is positive. Bound it above 0.")

    def check(
        self,
        levels: np.ndarray,
        floor: np.ndarray,
        ceiling: np.ndarray,
        is_given: np.ndarray,
        is_set: np.ndarray,
    ) -> None:
        """Against the levels that are given in other ways, and the bounds as they now are."""
        self._refuse(
            self.is_fixed & is_set & (levels != self.fix),
            "is set to one value and fixed at another. Keep one of them.",
        )
        self._refuse(
            self.is_bounded & (floor > ceiling),
            "would have its lower bound above its upper one. Change either.",
        )
        outside = is_given & ~self.is_fixed & ((levels < self.lower) | (levels > self.upper))
        self._refuse(
            outside & self._numeraire,
            "is the numeraire, in which all prices are measured, so a bound on it means nothing. "
            "Make another price or a price index the numeraire, and bound this one in those units.",
        )
        self._refuse(
            outside, "is not an unknown here, and lies outside those bounds. Fix it in their place."
        )

    def _refuse(self, wrong: np.ndarray, words: str) -> None:
        if wrong.any():
            raise InputError(f"{self._columns.describe(int(np.argmax(wrong)))} {words}")


def loosest(name: str, end: np.ndarray, levels: Mapping[str, np.ndarray]) -> np.ndarray:
    """The hold nearest to `end` that these levels of the variables already meet."""
    kind, _, variable = name.partition(":")
    nearest = {"lower": np.minimum, "upper": np.maximum}.get(kind)
    return nearest(levels[variable], end) if nearest else levels[variable]
