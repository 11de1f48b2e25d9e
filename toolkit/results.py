"""Results in CSV and Excel files, with the settings, data and version that produced them."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..common.files import write_new
from ..numerics.analysis.provenance import FORMAT_VERSION, provenance
from ..numerics.data.formulas import guarded
from ..numerics.equilibrium.model import Solution
from .tables import Table

if TYPE_CHECKING:
    import pandas as pd

About = Mapping[str, Any]
_EXCEL_ROWS = 1_048_575


def about_solution(solution: Solution) -> About:
    about, origin = provenance(solution.solvable, solution.settings), solution.solvable.origin
    if origin and "sha256" in origin.options:
        about |= {"file": origin.study, "sha256": origin.options["sha256"]}
    return about


def save(
    results: Solution | pd.DataFrame, path: str | Path, *, source: Solution | None = None
) -> None:
    """Write results to a new file, with a record of the model and settings that produced them.

    Args:
        results: A solution, a sweep or another table.
        path: A .csv or .xlsx file. One that exists is never overwritten.
        source: For a table that is not a sweep, the solution that it came from.

    >>> import walras
    >>> import pandas as pd
    >>> walras.save(walras.textbook.exchange().solve({"harvest": 80}), "frost.csv")
    >>> round(float(pd.read_csv("frost.csv", index_col="name").loc["apples", "value"]), 3)
    1.25
    """
    import pandas as pd

    if isinstance(results, Solution):
        source, results = results, results.table()
    about = about_solution(source) if source else results.attrs
    if about.get("format") != FORMAT_VERSION:
        raise InputError("This table does not say what produced it. Pass source=solution.")
    flat = results if isinstance(results.index, pd.RangeIndex) else results.reset_index()
    rows = flat.astype(object).where(flat.notna(), "").to_numpy().tolist()
    table = Table("", list(map(str, flat.columns)), rows, name="results")
    write_new(path, plain_file(table, path, about))


def plain_file(table: Table, path: str | Path, about: About | None = None) -> bytes:
    """One table, in the format that the path's ending names."""
    if (kind := Path(path).suffix.lower()) not in (".csv", ".xlsx"):
        raise InputError(f"{path} has the wrong ending. Name a .csv or .xlsx file.")
    return as_csv(table, about or {}) if kind == ".csv" else as_workbook([table], about or {})


def as_json(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=1, allow_nan=False)


def print_json(content: Mapping[str, Any]) -> None:
    print(as_json(content))


def as_csv(table: Table, about: About) -> bytes:
    """The first row also holds the provenance, in last columns named walras.*."""
    notes = [json.dumps(each) if isinstance(each, dict) else each for each in about.values()]
    header: list[Any] = [*table.columns, *(f"walras.{name}" for name in about)]
    rows: list[list[Any]] = [
        [*row, *([""] * len(notes) if place else notes)] for place, row in enumerate(table.rows)
    ]
    text = io.StringIO()
    csv.writer(text).writerows(map(guarded, row) for row in [header, *rows])
    # Excel reads a CSV file as UTF-8 only if it has the mark.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_workbook(tables: list[Table], about: About) -> bytes:
    """A sheet for each table, then the sheets "settings" and "about"."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if about:
        facts = [(name, value) for name, value in about.items() if name != "settings"]
        settings = Table("", ("setting", "value"), list(about["settings"].items()), name="settings")
        tables = [*tables, settings, Table("", ("walras", "value"), facts, name="about")]
    book = Workbook()
    book.remove(book.active)
    for table in tables:
        if len(table.rows) > _EXCEL_ROWS:
            raise InputError(f"Excel holds at most {_EXCEL_ROWS:,} rows. Save as .csv instead.")
        sheet = book.create_sheet(table.name)
        for row in (table.columns, *table.rows):
            sheet.append(
                [ILLEGAL_CHARACTERS_RE.sub(" ", c) if isinstance(c, str) else c for c in row]
            )
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if isinstance(cell.value, str):
                cell.data_type = "s"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
