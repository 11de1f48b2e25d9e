"""A file of a sweep's finished batches, one JSON line each, from which it resumes."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from walras.theory.errors import InputError

FORMAT_VERSION = 1


class Checkpoint:
    def __init__(self, path: str | Path | None, fingerprint: str) -> None:
        self.path = path
        self.finished: dict[int, Any] = {}
        if path is None:
            return
        header = {"walras checkpoint": FORMAT_VERSION, "sweep": fingerprint}
        try:
            if Path(path).exists() and Path(path).stat().st_size:
                self._resume(Path(path), header)
            else:
                self._append(header)
        except OSError as error:
            raise InputError(f"Cannot use {path}: {error.strerror}. Name another file.") from None

    def add(self, batch: int, rows: Any) -> None:
        self.finished[batch] = rows
        self._append({"batch": batch, "rows": rows})

    def _resume(self, path: Path, header: dict[str, Any]) -> None:
        with path.open("rb") as file:
            if _parsed(file.readline(1000)) != header:
                raise InputError(f"{path} is not a checkpoint of this sweep. Name another file.")
            for entry in map(_parsed, file):
                if "batch" in entry and "rows" in entry:
                    self.finished[entry["batch"]] = entry["rows"]
        # Close off any line that an interruption cut short.
        with path.open("ab") as appended:
            appended.write(b"\n")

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
