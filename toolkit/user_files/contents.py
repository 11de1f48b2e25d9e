"""The six names that a user's file may define, each checked and put in one form."""

from __future__ import annotations

import ast
import copy
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from ...common.errors import InputError, unknown_name, warn
from ...common.kinds import is_function
from ...numerics.analysis.claims.claim import Claim
from ...numerics.analysis.outputs import single
from ...numerics.analysis.policy.policy import Policy, policy
from ...numerics.equilibrium.model import Solution, Solvable
from ...numerics.equilibrium.replication import PaperChoice, Replication
from ...numerics.language.expressions import Quantity
from ...numerics.language.settings import Settings, starred
from ..questions.checks import claim_title
from ..questions.published import as_printed
from ..questions.question import AS_GIVEN, Experiment, Published
from ..questions.words import assignments
from ..wording import listed
from .running import place

Kind = TypeVar("Kind")
_NEAR_MISSES = {"policies": "policy", "claim": "claims", "scenario": "scenarios"}


def kind_of(value: object) -> str:
    """Such as "a list" or "an int"."""
    name = type(value).__name__
    return "None" if value is None else f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"


def _key(name: object) -> str:
    """A symbol such as tax["home"] stands for its name, "tax.home"."""
    if not isinstance(name, Quantity):
        return str(name)
    return re.sub(r"(\.\*)+$", "", starred(name))


class Contents:
    def __init__(self, path: str, source: str, names: Mapping[str, Any]) -> None:
        self._path, self._source = path, source
        # `from walras import policy` defines nothing, and nor does importing a module.
        self._names = {
            name: value
            for name, value in names.items()
            if value is not policy and value is not None and not isinstance(value, ModuleType)
        }
        with self._about("model"):
            self.model = self._model()
        with self._about("policy"):
            self.policies = self._policies()
        with self._about("choices"):
            self._add_choices()
        with self._about("claims"):
            self.claims = self._titled("claims", Claim, "walras.Claim(model, ...)", claim_title)
        with self._about("scenarios"):
            self.scenarios = self._scenarios()
        with self._about("published"):
            self.published = self._published()
        for typed, meant in _NEAR_MISSES.items():
            if typed in self._names and meant not in self._names:
                warn(f"{path} defines '{typed}', which walras does not read. Name it '{meant}'.")

    @contextmanager
    def _about(self, name: str) -> Iterator[None]:
        """A mistake in a name's value is shown at the line that last gives it one."""
        try:
            yield
        except InputError as error:
            statements = ast.parse(self._source).body
            lines = [
                node.lineno
                for statement in statements
                if not isinstance(statement, ast.FunctionDef | ast.ClassDef)
                for node in ast.walk(statement)
                if isinstance(node, ast.Name) and node.id == name and type(node.ctx) is ast.Store
            ]
            where = f"{place(Path(self._path).resolve(), max(lines))}\n" if lines else ""
            raise InputError(f"{where or f'{self._path}: '}{error}") from None

    def _model(self) -> Solvable:
        model = self._names.get("model")
        if isinstance(model, Solvable):
            _ = model.variant(model.outline).system  # Compiling finds a model's flaws.
            return model
        if model is not None:
            remedy = "Call it: model = make_model()." if is_function(model) else ""
            raise InputError(
                f"'model' is {kind_of(model)}, but must be a walras.Economy, a "
                f"walras.Model or what walras.load gives. {remedy}".strip()
            )
        others = [name for name, value in self._names.items() if isinstance(value, Solvable)]
        remedy = f"Add the line: model = {others[-1] if others else 'walras.Economy(...)'}"
        guard = ', outside if __name__ == "__main__"' * ("__main__" in self._source)
        raise InputError(f"The file defines no 'model'. {remedy}{guard}.")

    def _titled(
        self, name: str, kind: type[Kind], call: str, title: Callable[[Kind], str]
    ) -> dict[str, Kind]:
        """From one, a list, or a dict by title."""
        given = self._names.get(name, [])
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            pairs = [("", each) for each in (given if isinstance(given, list | tuple) else [given])]
        found: dict[str, Kind] = {}
        for number, (heading, each) in enumerate(pairs, 1):
            if not isinstance(each, kind):
                raise InputError(
                    f"'{name}' holds {kind_of(each)}. Give it what {call} returns: one, a "
                    "list of them, or a dict of them by title."
                )
            heading = str(heading) or title(each)
            found[f"{heading} ({number})" if heading in found else heading] = each
        return found

    def _policies(self) -> dict[str, Policy]:
        def title(each: Policy) -> str:
            return f"Setting {listed(each.instruments, 4)}" + f" for {each.whose}" * (
                each.of is not None
            )

        found = self._titled("policy", Policy, "walras.policy(model, ...)", title)
        for heading, each in found.items():
            if each.model is not self.model:
                raise InputError(
                    f"'{heading}' is a policy for another model than 'model'. Make it with "
                    "walras.policy(model, ...)."
                )
        return found

    def _add_choices(self) -> None:
        """The model gets the switch `reading`. An earlier file may use the name for other ends."""
        given = self._names.get("choices")
        entries = given.items() if isinstance(given, Mapping) else ()
        if not any(isinstance(each, Mapping) and "basis" in each for _, each in entries):
            return
        found = []
        for title, each in entries:
            if not (
                isinstance(each, Mapping)
                and each.keys() == {"set", "basis", "evidence"}
                and isinstance(each["set"], Mapping)
            ):
                raise InputError(
                    f"Write the choice '{title}' as "
                    '{"set": {"a_setting": 0.1}, "basis": "inferred", "evidence": "Why."}.'
                )
            settings = {_key(key): value for key, value in each["set"].items()}
            self._check(settings, f"the choice '{title}'")
            found.append(
                PaperChoice(str(title), settings, str(each["basis"]), str(each["evidence"]))
            )
        self.model = Replication(self.model, found)
        for title, each in self.policies.items():
            self.policies[title] = copy.copy(each)
            self.policies[title].model = self.model

    def _check(self, settings: Settings, where: str) -> None:
        try:
            variant, numbers = self.model.resolved({**self.model.outline, **settings})
            variant.system.values(numbers)
        except InputError as error:
            raise InputError(f"In {where}: {error}") from None

    def _scenarios(self) -> dict[str, Settings | Experiment]:
        """From a dict by name, a list, or the settings of just one."""
        given, found = self._names.get("scenarios", {}), {}
        shape = 'Write scenarios = {"A name": {"a_setting": 0.1}}.'
        if isinstance(given, list | tuple):
            pairs = [(None, each) for each in given]
        elif not isinstance(given, Mapping):
            raise InputError(f"'scenarios' is {kind_of(given)}. {shape}")
        elif given and all(isinstance(each, Real | str) for each in given.values()):
            pairs = [(None, given)]
        else:
            pairs = list(given.items())
        for number, (name, each) in enumerate(pairs, 1):
            scenario = each.settings if isinstance(each, Solution) else each
            if isinstance(scenario, Mapping):
                scenario = {_key(key): value for key, value in scenario.items()}
            if name is None:
                name = (isinstance(scenario, Mapping) and assignments(scenario, 6)) or number
                name = f"Scenario {number}" if name == number or name in found else name
            if not (isinstance(scenario, Mapping) or is_function(scenario)):
                raise InputError(f"The scenario '{name}' is {kind_of(each)}. {shape}")
            if name == AS_GIVEN:
                raise InputError(f"Reports use the name '{name}' themselves. Choose another.")
            if isinstance(scenario, Mapping):
                self._check(scenario, f"the scenario '{name}'")
            found[str(name)] = scenario
        return found

    def _published(self) -> Published:
        given = self._names.get("published", {})
        shape = 'Write published = {"A scenario": {"a_result": 0.1}}, or {"a_result": 0.1}.'
        if not isinstance(given, Mapping):
            raise InputError(f"'published' is {kind_of(given)}. {shape}")
        found: dict[str, dict[str, float | str]] = {}
        for name, each in given.items():
            scenario, printed = (
                (str(name), each) if isinstance(each, Mapping) else (AS_GIVEN, {name: each})
            )
            if scenario not in (AS_GIVEN, *self.scenarios):
                raise unknown_name("scenario", scenario, self.scenarios, "in 'published'")
            for key, value in ((_key(key), value) for key, value in printed.items()):
                single(self.model.variant(self.model.outline), key)
                if not (
                    isinstance(value, str) or (isinstance(value, Real) and math.isfinite(value))
                ):
                    raise InputError(f"The published {key} is {value!r}. Give a number or words.")
                found.setdefault(scenario, {})[key] = as_printed(value)
        return found
