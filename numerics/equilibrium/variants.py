"""Models whose switches change their equations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ...common.calls import checks_arguments
from ...common.errors import unknown_name
from ...common.lookups import Names
from ..language.declarations import Declaration
from ..language.expressions import Quantity
from ..language.kinds import some_settings
from ..language.settings import Setting, Settings, by_name
from .model import Model, Solution, Solvable, a_start


def switch(name: str, choices: Sequence[str], description: str) -> Setting:
    """A choice among structures. The first is the default."""
    return Setting(name, description, choices[0], choices=tuple(choices))


class Variants(Solvable):
    """A family of models. `build` takes one keyword for each switch, and runs once for each mix.

    To use it in other processes, `build` must pickle: a module's function, or a partial of one.
    `data_file` writes a solution's benchmark data in the format that `--data` reads. `dynamic` is
    the family that a path solves, if that is another.
    """

    dynamic: Variants | None = None

    def __init__(
        self,
        build: Callable[..., Model],
        *switches: Setting,
        data_file: Callable[[Solution], str] | None = None,
        dynamic: Variants | None = None,
    ) -> None:
        self.build, self.data_file, self.dynamic = build, data_file, dynamic
        self.switches = {each.name: each for each in switches}
        self._built: dict[tuple[str, ...], Model] = {}

    @checks_arguments(settings=some_settings)
    def variant(self, settings: Settings | None = None) -> Model:
        chosen = self.choices(settings)
        key = tuple(chosen.values())
        if key not in self._built:
            self._built[key] = self.build(**chosen)
        return self._built[key]

    def over_time(self) -> Solvable:
        return self.dynamic or self

    def resolved(self, settings: Settings) -> tuple[Model, dict[str, Any]]:
        variant = self.variant(settings)
        numbers = {
            key: value for key, value in by_name(settings).items() if key not in self.switches
        }
        for key in numbers:
            name = str(key).partition(".")[0]
            if name not in variant.declarations and ":" not in name:
                raise unknown_name("setting", name, [*variant.settings, *self.switches])
        return variant.variant(numbers), numbers

    @checks_arguments(settings=some_settings, start=a_start)
    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        model, numbers = self.resolved(settings or {})
        solution = model.solve(numbers, start=start, tolerance=tolerance)
        return solution.chosen_by(self, self.choices(settings))

    @cached_property
    def name(self) -> str:  # type: ignore[override]
        return self.variant(self.outline).name

    @cached_property
    def source(self) -> str:  # type: ignore[override]
        return self.variant().source

    @property
    def settings(self) -> dict[str, Setting]:
        return Names("setting", {**self.variant(self.outline).settings, **self.switches})

    @property
    def results(self) -> dict[str, Declaration]:
        return self.variant(self.outline).results

    def __getitem__(self, name: str) -> Quantity:
        return self.variant()[name]

    @checks_arguments()
    def benchmark(self) -> Solution:
        return self.variant().benchmark().chosen_by(self, self.choices())

    @checks_arguments()
    def latex(self) -> str:
        return self.variant().latex()

    def __str__(self) -> str:
        return str(self.variant())

    def _repr_markdown_(self) -> str:
        return self.variant()._repr_markdown_()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_built": {}}
