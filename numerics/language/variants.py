"""Models whose switches change their equations, and what every tool may assume of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from walras.numerics.language.declarations import Declaration
from walras.numerics.language.expressions import Quantity
from walras.numerics.language.model import Model
from walras.numerics.language.settings import Setting, Settings, family_of

if TYPE_CHECKING:
    from walras.numerics.equilibrium.solution import Solution


class Solvable(Protocol):
    """What commands and claims need. `Model` and `Variants` both have it."""

    @property
    def name(self) -> str: ...

    @property
    def source(self) -> str: ...

    @property
    def settings(self) -> Mapping[str, Setting]: ...

    @property
    def results(self) -> Mapping[str, Declaration]: ...

    def __getitem__(self, name: str) -> Quantity: ...

    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution: ...


def switch(name: str, choices: Sequence[str], description: str) -> Setting:
    """A choice among structures. The first is the default."""
    return Setting(name, description, choices[0], choices=tuple(choices))


class Variants:
    """A family of models. `build` takes one keyword for each switch, and runs once for each mix.

    To use it in other processes, `build` must pickle: a module's function, or a partial of one.
    `data_file` writes a solution's benchmark data in the format that `--data` reads.
    """

    def __init__(
        self,
        build: Callable[..., Model],
        *switches: Setting,
        data_file: Callable[[Solution], str] | None = None,
    ) -> None:
        self.build, self.data_file = build, data_file
        self.switches = {each.name: each for each in switches}
        self._built: dict[tuple[str, ...], Model] = {}

    def choices(self, settings: Settings | None = None) -> dict[str, str]:
        """The position of every switch under these settings."""
        given = settings or {}
        return {k: each.choose(given.get(k, each.default)) for k, each in self.switches.items()}

    def variant(self, settings: Settings | None = None) -> Model:
        """The model that the switches among these settings choose."""
        chosen = self.choices(settings)
        key = tuple(chosen.values())
        if key not in self._built:
            self._built[key] = self.build(**chosen)
        return self._built[key]

    def solve(
        self, settings: Settings | None = None, *, start: Any = None, tolerance: float = 1e-10
    ) -> Solution:
        """As `Model.solve`, with the switches among the settings."""
        model = self.variant(settings)
        numbers = {k: v for k, v in (settings or {}).items() if k not in self.switches}
        for key in numbers:
            if str(key).partition(".")[0] not in model.system.settable:
                family_of(key, (), "setting", [*model.settings, *self.switches])
        solution = model.solve(numbers, start=start, tolerance=tolerance)
        return solution.chosen_by(self, self.choices(settings))

    @property
    def name(self) -> str:
        return self._any.name

    @property
    def source(self) -> str:
        return self._any.source

    @property
    def settings(self) -> dict[str, Setting]:
        return {**self.variant().settings, **self.switches}

    @property
    def results(self) -> dict[str, Declaration]:
        return self.variant().results

    def __getitem__(self, name: str) -> Quantity:
        return self.variant()[name]

    def benchmark(self) -> Solution:
        return self.variant().benchmark().chosen_by(self, self.choices())

    def latex(self) -> str:
        return self.variant().latex()

    def __str__(self) -> str:
        return str(self.variant())

    def _repr_markdown_(self) -> str:
        return self.variant()._repr_markdown_()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_built": {}}

    @property
    def _any(self) -> Model:
        return next(iter(self._built.values()), None) or self.variant()
