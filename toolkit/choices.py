"""What the user chose, and what a report or an explorer must say because of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from ..numerics.equilibrium.model import Solution
from ..numerics.language.settings import Settings, select
from .setting_words import with_keys


class Choices:
    """The `settings` that the user gave, and the solution that they led to.

    A method that gives sentences gives none where there is nothing to say.
    """

    def __init__(self, settings: Settings, solution: Solution) -> None:
        self.settings, self._solution = settings, solution
        # A model that was not loaded by name has no record of its data, which may be anyone's.
        _, data, options = solution.solvable.origin or ("", "unknown", {})
        self.own_data = data is not None or bool(
            options.keys() - {"balance", "decimal", "encoding"}
        )
        self.departures = [key for key in settings if _departs(key, solution)]

    def are_default(self, ignoring: Collection[str] = ()) -> bool:
        return not self.own_data and not self._others(ignoring)

    def given(self, names: Iterable[str]) -> str:
        """Those of these settings that the user gave, in words and as they were typed."""
        wanted = [f"{name}." for name in names]
        return self._typed(
            key
            for key in self.settings
            if any(f"{key}.".startswith(name) or name.startswith(f"{key}.") for name in wanted)
        )

    def replaced(self, names: Iterable[str], where: str) -> list[str]:
        typed = self.given(names)
        return [f"You set {typed}, but {where}."] if typed else []

    def jointly(self, ignoring: Collection[str] = ()) -> str:
        """Follows a policy's name, since other settings may have effects of their own."""
        return ", with your other settings," if self._others(ignoring) else ""

    def unlike_the_paper(self, subject: str, ignoring: Collection[str] = ()) -> list[str]:
        """`subject` is what the paper's figures are for."""
        if self.are_default(ignoring):
            return []
        typed = self._typed(self._others(ignoring))
        ours = ", with ".join(filter(None, ["your data" * self.own_data, typed]))
        shocks = " Our changes include whatever those settings do by themselves." * bool(typed)
        return [
            f"The paper's figures are for {subject}. Ours are for {ours}, so the two need not "
            f"agree.{shocks}"
        ]

    def _others(self, ignoring: Collection[str]) -> list[str]:
        return [key for key in self.departures if key.partition(".")[0] not in ignoring]

    def _typed(self, keys: Iterable[str]) -> str:
        return with_keys(self._solution, {key: self.settings[key] for key in keys})


def _departs(key: str, solution: Solution) -> bool:
    """Whether a setting has another value than its default."""
    name, model, system = key.partition(".")[0], solution.solvable, solution.model.system
    if name in model.switches:
        return bool(solution.settings[name] != model.switches[name].default)
    setting, values = system.settable[name], solution.instance.values
    if setting.default is None:
        return name in values
    part: Any = select(key, setting.indices)
    return not np.array_equal(values[name][part], setting.default[part])
