"""`Study`: everything that the commands need of a paper, a model or a user's file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from operator import methodcaller
from os import PathLike
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError, as_typed
from ..numerics.data.options import OPTIONS, Reading
from .questions.question import Experiment, Progress, Published, Question

if TYPE_CHECKING:
    from argparse import Namespace
    from pathlib import Path

    from ipywidgets import Widget

    from ..numerics.analysis.checks import Checks
    from ..numerics.analysis.claims.claim import Claim
    from ..numerics.equilibrium.model import Solution, Solvable
    from ..numerics.language.settings import Settings
    from ..theory.derivation import Derivation
    from .questions.inquiry import Inquiry
    from .report import Block, Report
    from .tables import Table


def is_python(path: object) -> bool:
    return isinstance(path, str | PathLike) and str(path).lower().endswith(".py")


class Study(ABC):
    """A subclass imports inside each method, so that a command loads only what it uses.

    `reads` names the options that `load` takes: those of `Reading` that apply, and any of its own.
    """

    name: str
    title: str
    reads: tuple[str, ...] = ()
    # The paragraphs that open a report.
    introduction: Sequence[str] = ()
    # What a reader should know before trusting its finding.
    limits: Sequence[str] = ()
    # The results that `walras solve` prints as a table, where all would be too many.
    headlines: Sequence[str] = ()
    # Whether the model is one of walras's own.
    is_shipped = True

    @property
    def argument(self) -> str:
        """What names it on the command line."""
        return self.name

    def load(self, data: Any = None, **options: Any) -> Solvable:
        """The model, with a record of how it was loaded."""
        from ..numerics.equilibrium.model import Loading

        for name, path in {"data": data, **options}.items():
            if is_python(path):
                raise InputError(
                    f"{as_typed(name, f'--{name}')} names {path}, which is code, and data is never "
                    f"run. If it defines a model, use it as the study: walras solve {path}"
                )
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

    def solve(self, model: Solvable, settings: Settings, options: Namespace) -> Solution:
        """The equilibrium that `walras solve` shows."""
        if options.updated:
            raise self._only_for_gtap("--updated")
        return model.solve(settings)

    def with_shocks(
        self, model: Solvable, settings: Settings, path: str | Path
    ) -> tuple[Solvable, Settings]:
        """The model in a command file's closure, and its shocks with these settings on top."""
        raise self._only_for_gtap("--shocks")

    def _only_for_gtap(self, flag: str) -> InputError:
        return InputError(f"{flag} is for the model gtap, not '{self.name}'. Leave it out.")

    def caption(self, name: str, description: str) -> str:
        """What `walras solve` calls a result."""
        return description

    def tables(self, solution: Solution) -> Sequence[Table]:
        """What `walras solve` prints after the results."""
        return []

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        """The experiments, by name."""
        return {}

    def experiments(self, model: Solvable) -> Mapping[str, Experiment]:
        """The scenarios, each as a change to the equilibrium at the user's settings."""
        return {name: methodcaller("changed", each) for name, each in self.scenarios(model).items()}

    def published(self) -> Published:
        return {}

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        """The questions of policy that the study asks, by title. The first is the main one."""
        return {}

    def claims(self) -> Mapping[str, Claim]:
        return {}

    def advice(self, model: Solvable) -> list[str]:
        """What its author could add, to get more from the commands."""
        return []

    def derivations(self) -> list[Derivation]:
        """Those of its own, which come before the formulas of its policies."""
        return []

    def check(self, model: Solvable, settings: Settings) -> Checks:
        """The derivations against the simulation."""
        return self._inquiry(model, settings).checks

    def report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        from .questions.report import report

        return report(self, self._inquiry(model, settings), progress)

    def economy(self, solution: Solution) -> Sequence[Block | str]:
        """The economy in a picture, for a report."""
        from .pictures import any_economy

        return any_economy(solution)

    def outcome(self, best: Solution) -> Sequence[Block]:
        """Pictures of the economy under the best policy, for a report."""
        return []

    def _inquiry(self, model: Solvable, settings: Settings) -> Inquiry:
        from .questions.inquiry import Inquiry

        return Inquiry(
            model,
            settings,
            self.policies(model, settings),
            self.experiments(model),
            self.claims(),
            self.published(),
            self.advice(model),
            self.is_shipped,
        )

    def explorer(self, model: Solvable, settings: Settings) -> Widget:
        """The pages of its policies, if it has any, and one with a control for every setting."""
        from .explorers.general import explore
        from .explorers.study_tabs import study_tabs

        if self.policies(model, settings):
            return study_tabs(self, model, settings)
        return explore(model, settings=settings)


class Paper(Study):
    """A study with checks and a report of its own, to which those of its policies are added."""

    @abstractmethod
    def own_checks(self, model: Solvable, settings: Settings) -> Checks: ...

    @abstractmethod
    def own_report(self, model: Solvable, settings: Settings, progress: Progress) -> Report: ...

    def check(self, model: Solvable, settings: Settings) -> Checks:
        from .questions.answer import answered
        from .questions.checks import with_policies

        own = self.own_checks(model, settings)
        return with_policies(own, answered(self.policies(model, settings)))

    def report(self, model: Solvable, settings: Settings, progress: Progress) -> Report:
        from .questions.answer import answered
        from .questions.sections import with_sections

        own = self.own_report(model, settings, progress)
        progress("Splitting welfare into terms...")
        return with_sections(own, answered(self.policies(model, settings), own.solution))
