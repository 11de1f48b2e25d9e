"""A user's file, as the commands see it."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.kinds import is_function
from ...numerics.analysis.claims.claim import Claim
from ...numerics.data.options import Reading
from ...numerics.equilibrium.economy import Economy
from ...numerics.equilibrium.model import Loading, Solution, Solvable
from ...numerics.language.settings import Settings
from ..questions.question import Experiment, Published, Question
from ..study import Study
from .contents import Contents, kind_of
from .running import place, run, source_of


class FileStudy(Study):
    """Making one runs the file. So only a path that the user typed as the study may lead here."""

    def __init__(self, path: str) -> None:
        source = source_of(path)
        names = run(path, source)
        self.path, self.name = path, Path(path).stem
        self._contents = Contents(path, source, names)
        model = self._contents.model
        self.title, self.is_shipped = model.name, model.origin is not None
        paragraphs = inspect.cleandoc(str(names.get("__doc__") or "")).split("\n\n")
        self.introduction = [" ".join(each.split()) for each in paragraphs if each]
        record = {"sha256": hashlib.sha256(source.encode()).hexdigest()}
        # A solution refers to the compiled copy of its model.
        for each in (model, getattr(model, "compiled", model)):
            each.origin = Loading(Path(path).name, None, record)

    @property
    def argument(self) -> str:
        return self.path

    def load(self, data: Any = None, **options: Any) -> Solvable:
        for name in ["data"] * (data is not None) + list(options):
            raise InputError(
                f"{self.path} makes its own model, so it takes no --{name}. Read data in the file, "
                "or change a setting with --set."
            )
        return self.model(data, Reading())

    def model(self, data: Any, reading: Reading, **own: Any) -> Solvable:
        return self._contents.model

    def scenarios(self, model: Solvable) -> Mapping[str, Settings]:
        """One that is a function is worked out from the default settings."""
        experiments = self.experiments(model)
        return {
            name: experiments[name](model.solve()).settings if is_function(each) else each
            for name, each in self._contents.scenarios.items()
        }

    def experiments(self, model: Solvable) -> Mapping[str, Experiment]:
        return {name: self._experiment(name) for name in self._contents.scenarios}

    def _experiment(self, name: str) -> Experiment:
        scenario = self._contents.scenarios[name]

        def experiment(given: Solution) -> Solution:
            outcome = scenario(given) if is_function(scenario) else scenario
            if isinstance(outcome, Mapping):
                return given.changed(outcome)
            if not isinstance(outcome, Solution):
                code = getattr(scenario, "__code__", None)
                where = place(code.co_filename, code.co_firstlineno) if code else f"{self.path}:"
                raise InputError(
                    f"{where}\nThe scenario '{name}' gave {kind_of(outcome)}. Return a "
                    "solution, or a dict of settings."
                )
            return outcome

        return experiment

    def published(self) -> Published:
        return self._contents.published

    def policies(self, model: Solvable, settings: Settings) -> Mapping[str, Question]:
        return {title: Question(each, settings) for title, each in self._contents.policies.items()}

    def claims(self) -> Mapping[str, Claim]:
        return self._contents.claims

    def advice(self, model: Solvable) -> list[str]:
        if self._contents.policies:
            return []
        numerical = [name for name, each in model.settings.items() if not each.choices]
        setting = next(iter(numerical), "tax")
        said = [
            f"For the formula of a policy, its terms and its best level, add to {self.path} a line "
            f'such as policy = walras.policy(model, "{setting}").'
        ]
        outline = model.variant(model.outline)
        if not (outline.accounts or (isinstance(outline, Economy) and outline.consumers)):
            said[0] += " Before it, say what welfare is, with model.welfare(...)."
        if not self._contents.scenarios:
            said.append(f'To compare cases, add scenarios = {{"A name": {{"{setting}": 0.1}}}}.')
        if not self._contents.claims:
            said.append("To test a proposition, add claims = [walras.Claim(model, ...)].")
        return said
