"""A file of a sweep's finished batches, one JSON line each, from which it resumes.

Its first line names the format and the sweep. Format 1 names the sweep too loosely to be trusted,
so such a file is confirmed by solving again, and then gets a line with the full name.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...common.errors import InputError

FORMAT_VERSION = 2
_MARK = "walras checkpoint"
Batches = dict[int, list[dict[str, Any]]]


class Checkpoint:
    """`confirms` is given a format-1 file's name for its sweep, and its batches."""

    def __init__(
        self, path: str | Path | None, fingerprint: str, confirms: Callable[[str, Batches], bool]
    ) -> None:
        self.path = path
        self.finished: Batches = {}
        if path is None:
            return
        try:
            if Path(path).exists() and Path(path).stat().st_size:
                self._resume(Path(path), fingerprint, confirms)
            else:
                self._append({_MARK: FORMAT_VERSION, "sweep": fingerprint})
        except OSError as error:
            raise InputError(f"Cannot use {path}: {error.strerror}. Name another file.") from None

    def add(self, batch: int, rows: Any) -> None:
        self.finished[batch] = rows
        self._append({"batch": batch, "rows": rows})

    def _resume(
        self, path: Path, fingerprint: str, confirms: Callable[[str, Batches], bool]
    ) -> None:
        with path.open("rb") as file:
            header = _parsed(file.readline(1000))
            version = header.get(_MARK)
            if type(version) is not int:
                raise InputError(f"{path} is not a checkpoint of this sweep. Name another file.")
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format {version}, of a later release. Upgrade walras."
                )
            named = None if version == 1 else str(header.get("sweep"))
            for entry in map(_parsed, file):
                named = entry.get("sweep", named)
                if "batch" in entry and "rows" in entry:
                    self.finished[entry["batch"]] = entry["rows"]
        if not (
            named == fingerprint if named else confirms(header.get("sweep", ""), self.finished)
        ):
            raise InputError(
                f"{path} is not a checkpoint of this sweep: the points, the results asked for, the "
                "settings or the model differ. Bounds, starts, data and the numeraire all count. "
                "Name another file."
            )
        # Close off any line that an interruption cut short.
        with path.open("ab") as appended:
            appended.write(b"\n")
        if not named:
            self._append({"sweep": fingerprint})

    def _append(self, entry: dict[str, Any]) -> None:
        if self.path is not None:
            with open(self.path, "a", encoding="utf-8") as file:
                file.write(json.dumps(entry) + "\n")
                file.flush()
                os.fsync(file.fileno())


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
