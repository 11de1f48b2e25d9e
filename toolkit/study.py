"""`Study`: everything that the commands need of a paper, or of a model with none behind it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..common.errors import InputError, as_typed
from ..numerics.data.options import OPTIONS, Reading

if TYPE_CHECKING:
    from ipywidgets import Widget

    from ..numerics.analysis.checks import Checks
    from ..numerics.analysis.policy.policy import Policy
    from ..numerics.equilibrium.model import Solvable
    from ..numerics.language.settings import Settings
    from ..theory.derivation import Derivation
    from .report import Report

Progress: TypeAlias = Callable[[str], None]
# By scenario and then by result: the number that a paper prints, or its words.
Published: TypeAlias = Mapping[str, Mapping[str, float | str]]


class Question(NamedTuple):
    """A policy, and the settings at which its terms are shown."""

    policy: Policy
    settings: Settings


class Study(ABC):
    """A subclass imports inside each method, so that a command loads only what it uses.

    `reads` names the options that `load` takes: those of `Reading` that apply, and any of its own.
    """

    name: str
    title: str
    reads: tuple[str, ...] = ()

    def load(self, data: Any = None, **options: Any) -> Solvable:
        """The model, with a record of how it was loaded."""
        from ..numerics.equilibrium.model import Loading

        for name in sorted(options.keys() - set(self.reads)):
            typed = as_typed(name, f"--{name}")
            raise InputError(f"'{self.name}' reads its data with no option {typed}. Leave it out.")
        own = {name: value for name, value in options.items() if name not in OPTIONS}
        reading = Reading(**{name: options[name] for name in options.keys() - own.keys()})
        model = self.model(data, reading, **own)
        model.origin = Loading(self.name, data, options)
        return model

    @abstractmethod
    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        """Calibrated to this data or, if that is None, to the embedded data."""

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        """The experiments, by name."""
        return {}

    def published(self) -> Published:
        return {}

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        """The questions of policy that the study asks, by title. The first is the main one."""
        return {}

    def derivations(self) -> list[Derivation]:
        raise self._has_no_paper()

    def check(self, model: Solvable, settings: Settings) -> Checks:
        """The derivations against the simulation."""
        raise self._has_no_paper()

    def report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        raise self._has_no_paper()

    @abstractmethod
    def explorer(self, model: Solvable, settings: Settings) -> Widget: ...

    def _has_no_paper(self) -> InputError:
        return InputError(
            f"'{self.name}' is a model with no paper behind it. Use it with solve or explore, "
            "or choose a study from walras --help."
        )
