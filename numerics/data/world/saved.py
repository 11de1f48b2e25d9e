"""The folder or zip archive in which pymrio saved a system.

pymrio's own loader takes the region NA for a gap and the sector 01 for a number, reads tables that
are not needed, and opens pickles.
"""

from __future__ import annotations

import csv
import io
import json
import posixpath
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ....common.errors import InputError
from ....common.extras import require
from ..formats.files import File

LISTING = "file_parameters.json"
_LARGEST_LISTING, _LARGEST_TABLE = 1_000_000, 3_000_000_000
_MOST_CELLS, _MOST_LEVELS, _LONGEST_LINE = 250_000_000, 10, 5_000_000
_OF_A_SYSTEM, _OF_AN_EXTENSION = ("Z", "Y", "x"), ("F", "F_Y", "S", "unit")
_OLD_NAMES = {"FY": "F_Y", "F_hh": "F_Y"}


@dataclass
class Saved:
    """The parts of a pymrio system that a `WorldTable` is made from."""

    Z: pd.DataFrame | None
    Y: pd.DataFrame | None
    x: pd.DataFrame | None
    A: pd.DataFrame | None = None
    extensions: list[SimpleNamespace] = field(default_factory=list)

    def get_extensions(self, data: bool) -> list[SimpleNamespace]:
        return self.extensions


def saved_system(files: Mapping[str, File], name: object) -> Saved:
    """`files` are by their paths within the folder or archive."""
    folders = [posixpath.dirname(path) for path in files if posixpath.basename(path) == LISTING]
    tops = [each for each in folders if not each or posixpath.dirname(each) not in folders]
    if len(tops) != 1:
        raise InputError(
            f"{name} holds {len(tops)} systems that pymrio saved. Name one, or a CSV file instead."
        )
    system = Saved(**_tables(files, tops[0], _OF_A_SYSTEM)[1])
    if system.Z is None:  # Older releases of EXIOBASE have only the coefficients.
        system.A = _tables(files, tops[0], ("A",))[1]["A"]
    if system.Y is None or (system.Z is None and system.A is None):
        raise InputError(
            f"{name} needs the final uses Y, and either the flows Z or the coefficients A. Load it "
            "in pymrio, and run calc_all() and save_all()."
        )
    for folder in sorted(each for each in folders if each and posixpath.dirname(each) == tops[0]):
        title, tables = _tables(files, folder, _OF_AN_EXTENSION)
        system.extensions.append(SimpleNamespace(name=title, **tables))
    return system


def _tables(
    files: Mapping[str, File], folder: str, wanted: tuple[str, ...]
) -> tuple[str, dict[str, Any]]:
    listing = files[posixpath.join(folder, LISTING)]
    raw = listing.read(_LARGEST_LISTING)
    try:
        content = json.loads(raw)
        entries = {
            _OLD_NAMES.get(key, key): (
                posixpath.join(folder, entry["name"]),
                int(entry["nr_index_col"]),
                int(entry["nr_header"]),
            )
            for key, entry in content["files"].items()
        }
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(f"{listing} is not as pymrio writes it. Save the system again.") from None
    tables: dict[str, Any] = dict.fromkeys(wanted)
    for key in entries.keys() & wanted:
        path, sides, tops = entries[key]
        if not path.endswith((".txt", ".csv", ".tsv", ".parquet")):
            raise InputError(f"{listing} names {path}. Save the system as text.")
        if path not in files or not all(0 < each <= _MOST_LEVELS for each in (sides, tops)):
            raise InputError(
                f"{listing} names {path}, which is not there as it says. Save it again."
            )
        files[path].size(_LARGEST_TABLE)
        is_text = not path.endswith(".parquet")
        tables[key] = (
            _text(files[path], sides, tops, key != "unit") if is_text else _parquet(files[path])
        )
    return str(content.get("name") or folder), tables


def _check_cells(rows: int, columns: int, file: File) -> None:
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"{file} has {rows:,} rows and {columns:,} columns, over the limit of {_MOST_CELLS:,} "
            "cells. Aggregate the system in pymrio."
        )


def _text(file: File, sides: int, tops: int, has_numbers: bool) -> pd.DataFrame:
    """`sides` columns and `tops` rows have its labels, which stay text."""
    with file.stream() as stream:
        height = sum(chunk.count(b"\n") for chunk in iter(lambda: stream.read(1 << 20), b""))
        stream.seek(0)
        lines = (stream.readline(_LONGEST_LINE).decode("utf-8-sig") for _ in range(tops + 1))
        *head, after = islice(csv.reader(lines, delimiter="\t"), tops + 1)
        _check_cells(height, width := len(head[0]), file)
        # Under several rows of labels, pandas gives the names of the side's a row of their own.
        is_named = tops > 1 and not any(after[sides:])
        stream.seek(0)
        body = pd.read_csv(
            stream,
            sep="\t",
            header=None,
            names=range(width),
            index_col=False,
            skiprows=tops + is_named,
            dtype=dict.fromkeys(range(sides if has_numbers else width), str),
            keep_default_na=False,
            na_values={n: [""] for n in range(sides, width) if has_numbers},
            low_memory=True,
        )
        names = after if is_named else head[0] if tops == 1 else [""] * sides
        rows = _labels([body.pop(n) for n in range(sides)], names[:sides])
        columns = _labels([each[sides:] for each in head], [each[0] for each in head])
        return body.set_axis(rows).set_axis(columns, axis=1)


def _labels(levels: list[Any], names: list[str]) -> pd.Index:
    if len(levels) == 1:
        return pd.Index(np.asarray(levels[0]), name=names[0])
    return pd.MultiIndex.from_arrays(levels, names=names)


def _parquet(file: File) -> pd.DataFrame:
    parquet = require("pyarrow.parquet", "mrio")
    with file.stream() as stream:
        table = parquet.ParquetFile(stream if file.path else io.BytesIO(stream.read()))
        _check_cells(table.metadata.num_rows, table.metadata.num_columns, file)
        return table.read().to_pandas()
