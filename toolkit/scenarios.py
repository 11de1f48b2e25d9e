"""A scenario: a study, its data and its settings, from a TOML file and from the command line."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError, unknown_name, warn
from ..common.files import check_format, read_toml
from .registry import load

if TYPE_CHECKING:
    from ..numerics.equilibrium.variants import Variants
    from ..numerics.language.model import Model
    from ..numerics.language.settings import Settings

FORMAT_VERSION = 1
# How a data file is read. The first two are files themselves.
OPTIONS = {
    "roles": str,
    "mapping": str,
    "sheet": str,
    "decimal": str,
    "country": str,
    "bloc": str,
    "balance": bool,
}
_FILES = ("data", "roles", "mapping")
_ENTRIES = {"study": str, "data": str, **OPTIONS, "set": dict}
_KINDS = {str: "text in quotes", bool: "true or false", dict: "a section, [set]"}


@dataclass(frozen=True)
class Scenario:
    study: str
    data: str | Path | None
    settings: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)

    def load(self) -> Variants:
        return load(self.study, self.data, **self.options)


def scenario(name: str, data: str | None, assignments: Sequence[str], **options: Any) -> Scenario:
    """`name` is a study or a .toml file. What the command line gives overrides the file."""
    from ..numerics.language.layers import overlaid

    base = _read(name) if name.lower().endswith(".toml") else Scenario(name, None, {})
    given: dict[str, str] = {}
    for text in assignments:
        key, equals, value = (each.strip() for each in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"--set {text} needs a name and a value. Write --set NAME=VALUE.")
        if given.get(key, value) != value:
            warn(f"{key} is set to {given[key]} and then to {value}. The last is used.")
        given[key] = value
    chosen = base.options | {key: value for key, value in options.items() if value}
    return Scenario(
        base.study, base.data if data is None else data, overlaid(base.settings, given), chosen
    )


def scenario_text(model: Model | Variants, settings: Settings, remarks: Settings) -> str:
    """A scenario file. `remarks` that are not settings are kept as comments."""
    from ..numerics.analysis.provenance import provenance

    study, data, options = getattr(model, "origin", None) or (None, None, {})
    kept = provenance(model, settings)["settings"]
    head = {"format": FORMAT_VERSION, "study": study, "data": data}
    head |= {
        k: ",".join(v) if isinstance(v, list | tuple) else v
        for k, v in options.items()
        if k in OPTIONS
    }
    for key in _FILES:
        if isinstance(given := head.get(key), str | Path):
            head[key] = str(Path(given).resolve() if Path(given).exists() else given)
        elif given:  # An object in memory has no name to save, so the file must not look whole.
            head[key] = f"name your {key} file here"

    def toml(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = [f"# {toml(key)}: {toml(value)}" for key, value in remarks.items() if key not in kept]
    lines += [f"{key} = {toml(value)}" for key, value in head.items() if value]
    lines += ["", "[set]", *(f"{toml(key)} = {toml(value)}" for key, value in kept.items())]
    return "\n".join(lines) + "\n"


def _read(path: str) -> Scenario:
    content = read_toml(path)
    check_format(content, FORMAT_VERSION, path)
    if "study" not in content:
        raise InputError(f'{path} names no study. Add study = "...", or pass data with --data.')
    for key, value in content.items():
        if key not in _ENTRIES:
            raise unknown_name("entry", key, _ENTRIES, f"in {path}, where settings go under [set]")
        if not isinstance(value, _ENTRIES[key]):
            raise InputError(f"{path}: '{key}' must be {_KINDS[_ENTRIES[key]]}.")
    for key in content.keys() & _FILES:
        beside = Path(path).parent / content[key]
        # Data with no such file may be an economy's code.
        content[key] = content[key] if content[key].isalpha() and not beside.exists() else beside
    options = {key: content[key] for key in OPTIONS if content.get(key)}
    settings: dict[str, Any] = {}
    for key, value in _flattened(content.get("set", {})):
        if key in settings:
            raise InputError(f"{path} sets {key} twice. Keep one of them.")
        settings[key] = value
    return Scenario(content["study"], content.get("data"), settings, options)


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads tax.NOR = 1 as a table within a table."""
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
