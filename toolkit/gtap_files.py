"""GTAP's results and databases in the files that its users open: header arrays and workbooks."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from ..common.errors import InputError
from ..common.files import write_new
from ..common.version import __version__
from ..numerics.data.formats.har.header import DESCRIPTION, LABEL, Dimension, Header, wrapped
from ..numerics.data.formats.har.writing import write_headers
from ..numerics.data.gtap.database import Database
from ..numerics.data.gtap.layout import ARRAYS, FLOWS, SETS
from ..numerics.equilibrium.listing import Outputs, is_everything, named
from ..numerics.equilibrium.model import Solution
from ..numerics.models.gtap.model import Gtap
from ..numerics.models.gtap.scope import RARE, scope_of, with_every_variable
from .results import as_workbook
from .tables import Table

RESULTS, DATA = (".csv", ".xlsx", ".har"), (".har", ".xlsx", "")
_MOST_CELLS = 2_000_000
_SETS = SETS | {"t": "CTAX", "k": "TECHTYPE", "d": "DIR"}


def is_gtaps(results: Any) -> TypeGuard[Solution]:
    return isinstance(results, Solution) and isinstance(results.solvable, Gtap)


def ending(path: str | Path, endings: tuple[str, ...]) -> str:
    """Of a new file, or "" for a folder. It is checked before a long solve, too."""
    if (kind := Path(path).suffix.lower()) not in endings:
        kinds = ", ".join(each or "none for a folder" for each in endings)
        raise InputError(f"{path} has the wrong ending. Choose from: {kinds}.")
    is_empty_folder = not kind and os.path.isdir(path) and not os.listdir(path)
    if os.path.lexists(path) and not is_empty_folder:
        raise InputError(f"Cannot write {path}: it exists. Choose another name.")
    if kind and not Path(path).parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no such folder. Make it first.")
    return kind


def closure_of(solution: Solution) -> str:
    swaps = [f"{fix} is fixed and {free} adjusts" for fix, free in solution.model.swaps]
    return f"standard, but {'; '.join(swaps)}" if swaps else "standard"


def save_results(solution: Solution, path: str | Path, of: Outputs) -> None:
    """As GEMPACK's SLTOHT does: numbered headers, each described first by its variable's name."""
    is_whole = of is None or is_everything(of)
    if is_whole or scope_of(*named(of).values()) != "usual":
        solution = with_every_variable(solution)
    model = solution.model
    if is_whole:
        changes = (k for k, v in model.declarations.items() if v.unit == "% change" or "del_" in k)
        rare = (k for k in RARE if model.declarations[k].unit != "multiple")
        of = [*model.results, *(k for k in changes if k not in RARE), *rare]
    headers = {"INFO": Header("1C", np.array(list(_record(solution)), object), (), "The run")}
    for number, key in enumerate(named(of).values(), 1):
        name = getattr(key, "family", str(key))
        if name not in model.declarations or key not in (name, model[name]):
            raise InputError(f"A header holds a whole variable, and '{key}' is none. Name one.")
        each = model.declarations[name]
        sets = tuple(Dimension(_SETS[x.name], tuple(map(str, x.labels))) for x in each.indices)
        unit = f" ({each.unit})" * bool(each.unit)
        room = DESCRIPTION - len(f"{name} # {unit} #")
        words = f"{name} # {textwrap.shorten(each.description, room, placeholder='...')}{unit} #"
        headers[f"{number:04}"] = Header("RE", solution.array(name), sets, words, name[:LABEL])
    write_headers(path, headers)


def _record(solution: Solution) -> Iterator[str]:
    facts = [f"{solution.model.name}, solved by walras {__version__}"]
    facts += [f"Data: {solution.model.source}", f"Closure: {closure_of(solution)}"]
    for key, value in solution.settings.items():
        facts.append(f"{key} = {'several values' if np.ndim(value) else value}")
    for fact in facts:
        yield from wrapped(fact)


def save_database(data: Database, path: str | Path) -> None:
    """As RunGTAP's three files in a folder, as one file with all their headers, or for Excel."""
    kind = ending(path, DATA)
    if kind == ".har":
        write_headers(path, {k: v for file in data.files().values() for k, v in file.items()})
    elif kind == ".xlsx":
        write_new(path, as_workbook(list(_sheets(data)), {}))
    else:
        data.write(path)


def _sheets(data: Database) -> Iterator[Table]:
    """One for each header, with its last set across the columns."""
    if (count := sum(data[name].size for name in data.arrays)) > _MOST_CELLS:
        raise InputError(
            f"The database has {count:,} numbers, and a workbook is limited to {_MOST_CELLS:,}. "
            "Save it as .har, or aggregate it."
        )
    contents = [
        (name, words, ", ".join(SETS[x] for x in axes), "million $" * (name in FLOWS))
        for name, (axes, words) in ARRAYS.items()
        if name in data.arrays
    ]
    yield Table("", ("header", "meaning", "sets", "unit"), contents, name="contents")
    for name, *_ in contents:
        *down, across = list(ARRAYS[name].axes)
        labels = product(*(data.labels[each] for each in down))
        numbers = data[name].reshape(-1, len(data.labels[across])).tolist()
        rows = [[*own, *row] for own, row in zip(labels, numbers, strict=True)]
        heads = ["REG (source)" if each == "s" else SETS[each] for each in down]
        yield Table("", [*heads, *data.labels[across]], rows, name=name)
    facts = [("version", __version__), ("data", data.source)]
    facts += [("RORDELTA", str(int(data.equal_returns))), *data.factors.items()]
    yield Table("", ("walras", "value"), facts, name="about")
