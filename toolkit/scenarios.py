"""A scenario: a study, its data and its settings, from a TOML file and from the command line."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from walras.numerics.files import check_format, read_toml
from walras.theory.errors import InputError, unknown_name

if TYPE_CHECKING:
    from walras.numerics.language.model import Model
    from walras.numerics.language.settings import Settings
    from walras.numerics.language.variants import Variants

FORMAT_VERSION = 1
_ENTRIES = {"study": str, "data": str, "set": dict}


@dataclass(frozen=True)
class Scenario:
    study: str
    data: str | Path | None
    settings: dict[str, Any]


def scenario(name: str, data: str | None, assignments: Sequence[str]) -> Scenario:
    """`name` is a study or a .toml file. What the command line gives overrides the file."""
    from walras.numerics.equilibrium.solution import overlaid

    base = _read(name) if name.lower().endswith(".toml") else Scenario(name, None, {})
    given = {}
    for text in assignments:
        key, equals, value = (each.strip() for each in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"--set {text} needs a name and a value. Write --set NAME=VALUE.")
        given[key] = value
    return Scenario(base.study, base.data if data is None else data, overlaid(base.settings, given))


def scenario_text(model: Model | Variants, settings: Settings, remarks: Settings) -> str:
    """A scenario file. `remarks` that are not settings are kept as comments."""
    from walras.numerics.provenance import provenance

    study, data = getattr(model, "origin", None) or (None, None)
    kept = provenance(model, settings)["settings"]
    head = {"format": FORMAT_VERSION, "study": study, "data": data and str(Path(data).resolve())}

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
            kind = "a section, [set]" if key == "set" else "text in quotes"
            raise InputError(f"{path}: '{key}' must be {kind}.")
    data = Path(path).parent / content["data"] if "data" in content else None
    return Scenario(content["study"], data, dict(_flattened(content.get("set", {}))))


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads tax.NOR = 1 as a table within a table."""
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
