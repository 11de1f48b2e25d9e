"""A scenario: a study, its data and its settings, from a TOML file and from the command line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..common.errors import InputError, unknown_name, warn
from ..common.files import check_format, read_toml
from ..numerics.analysis.doubts import doubt_settings
from ..numerics.data.options import OPTIONS
from ..numerics.equilibrium.model import Solvable
from ..numerics.language.layers import overlaid
from ..numerics.language.settings import Settings
from .scenario_text import FILES, FORMAT_VERSION
from .studies.registry import find
from .study import Study, is_python

_READING = {name: str if each.value else bool for name, each in OPTIONS.items()}
_ENTRIES = {"study": str, "data": str, "shocks": str, **_READING, "set": dict}
_KINDS = {str: "text in quotes", bool: "true or false", dict: "a section, [set]"}


@dataclass(frozen=True)
class Scenario:
    study: Study
    data: str | Path | None
    settings: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)
    # A command file of GEMPACK's.
    shocks: str | Path | None = None

    def load(self) -> Solvable:
        model = self.study.load(self.data, **self.options)
        with suppress(InputError):  # Whatever uses the settings will refuse them.
            doubt_settings(model, self.settings)
        return model

    def posed(self) -> tuple[Solvable, Settings]:
        """The model and the settings, with the closure and the shocks of any command file."""
        if self.shocks is None:
            return self.load(), self.settings
        return self.study.with_shocks(self.load(), self.settings, self.shocks)


def study_named(argument: str) -> Study:
    """For what the user typed as the study, and nothing else: it runs a Python file."""
    if not is_python(argument):
        return find(argument)
    from .user_files.study import FileStudy

    return FileStudy(argument)


def scenario(
    name: str,
    data: str | None,
    assignments: Sequence[str],
    saved: str | None = None,
    shocks: str | None = None,
    **options: Any,
) -> Scenario:
    """`name` is a study, a .py file or a .toml file, and `saved` is a .toml file for that study.

    What the command line gives overrides a .toml file.
    """
    if not name.lower().endswith(".toml"):
        base = _read(saved, name) if saved else Scenario(study_named(name), None, {})
    elif saved:
        raise InputError(f"{name} and {saved} are both scenarios. Name a study before --scenario.")
    else:
        base = _read(name)
    given = assigned(assignments, "--set")
    chosen = base.options | {key: value for key, value in options.items() if value}
    return Scenario(
        base.study,
        base.data if data is None else data,
        overlaid(base.settings, given),
        chosen,
        base.shocks if shocks is None else shocks,
    )


def assigned(assignments: Sequence[str], flag: str) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in assignments:
        key, equals, value = (each.strip() for each in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"{flag} {text} needs a name and a value. Write {flag} NAME=VALUE.")
        if given.get(key, value) != value:
            warn(f"{key} is set to {given[key]} and then to {value}. The last is used.")
        given[key] = value
    return given


def _read(path: str, typed: str = "") -> Scenario:
    content = read_toml(path)
    check_format(content, FORMAT_VERSION, path)
    if "study" not in content and not typed:
        raise InputError(
            f'{path} names no study. Add study = "...", or pass data with --data. For a model of '
            f"your own, write FILE.py --scenario {path}."
        )
    for key, value in content.items():
        if key not in _ENTRIES:
            raise unknown_name("entry", key, _ENTRIES, f"in {path}, where settings go under [set]")
        if not isinstance(value, _ENTRIES[key]):
            raise InputError(f"{path}: '{key}' must be {_KINDS[_ENTRIES[key]]}.")
    for key in content.keys() & FILES:
        beside = Path(path).parent / content[key]
        # Data with no such file may be an economy's code.
        content[key] = content[key] if content[key].isalpha() and not beside.exists() else beside
    options = {key: content[key] for key in OPTIONS if content.get(key)}
    settings: dict[str, Any] = {}
    for key, value in _flattened(content.get("set", {})):
        if key in settings:
            raise InputError(f"{path} sets {key} twice. Keep one of them.")
        settings[key] = value
    named = content.get("study", typed)
    if is_python(named) and not typed:
        raise InputError(
            f"{path} names the Python file {named}, but a scenario never runs code. If you trust "
            f"that file, name it yourself: walras solve {named} --scenario {path}"
        )
    if typed and Path(named).name != Path(typed).name:
        raise InputError(
            f"{path} is a scenario for {named}, not for {typed}. To use it all the same, take out "
            'its line study = "...".'
        )
    study = study_named(typed) if typed else find(named)
    return Scenario(study, content.get("data"), settings, options, content.get("shocks"))


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads tax.NOR = 1 as a table within a table."""
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
