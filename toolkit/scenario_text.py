"""Writing a scenario file."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..numerics.analysis.provenance import every_setting
from ..numerics.data.options import OPTIONS
from ..numerics.equilibrium.model import Solvable
from ..numerics.language.settings import Settings

FORMAT_VERSION = 1
# The entries that name a file.
FILES = ("data", "shocks", *(name for name, each in OPTIONS.items() if each.value == "FILE"))
_AS_JSON = json.JSONEncoder(ensure_ascii=False).encode


def scenario_text(model: Solvable, settings: Settings, remarks: Settings) -> str:
    """A scenario file. `remarks` that are not settings are kept as comments."""
    study, data, options = model.origin or (None, None, {})
    kept = every_setting(model, settings)
    head = {"format": FORMAT_VERSION, "study": study, "data": data}
    head |= {
        k: ",".join(v) if isinstance(v, list | tuple) else v
        for k, v in options.items()
        if k in (*OPTIONS, *FILES)
    }
    for key in FILES:
        if isinstance(given := head.get(key), str | Path):
            head[key] = str(Path(given).resolve() if Path(given).exists() else given)
        elif given:  # An object in memory has no name to save, so the file must not look whole.
            head[key] = f"name your {key} file here"

    lines = [f"# {_toml(key)}: {_toml(value)}" for key, value in remarks.items() if key not in kept]
    lines += [f"{key} = {_toml(value)}" for key, value in head.items() if value]
    lines += ["", "[set]", *(f"{_toml(key)} = {_toml(value)}" for key, value in kept.items())]
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    return repr(value) if type(value) is float else _AS_JSON(value)
