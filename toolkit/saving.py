"""`save`: solutions, paths and tables as one table, with the record of what produced it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..common.calls import checks_arguments
from ..common.errors import InputError
from ..common.files import write_new
from ..numerics.analysis.recursion import TimePath, paths_record, paths_table
from ..numerics.data.gtap.database import Database
from ..numerics.equilibrium.listing import Outputs, with_names
from ..numerics.equilibrium.model import Solution, abreast
from ..numerics.equilibrium.records import FORMAT_VERSION, Record, side_by_side
from ..numerics.language.kinds import some_keys
from .results import as_workbook, is_csv, plain_file
from .tables import Table

if TYPE_CHECKING:
    import pandas as pd

Solved: TypeAlias = Solution | TimePath
Several: TypeAlias = Solved | Sequence[Solved] | Mapping[Any, Solved]


@checks_arguments(of=some_keys)
def save(
    results: Several | pd.DataFrame | pd.Series | Database,
    path: str | Path,
    *,
    source: Several | None = None,
    of: Outputs = None,
) -> None:
    """Write results to a new file, with a record of the model and settings that produced them.

    Args:
        results: A solution, a path, a sweep or another table. Several solutions or paths, in a
            list or a dict by name, get a column each. Or a GTAP database, as `model.updated` gives.
        path: A .csv or .xlsx file. One that exists is never overwritten. A solution of `gtap` also
            saves as .har, and its database as .har, .xlsx or a folder.
        source: For a table of your own, the solution or solutions that it came from.
        of: The names or expressions to write; by default the results. "*" is everything: every
            variable, definition, setting and datum and, for solutions, each equation's slack.

    >>> import walras
    >>> import pandas as pd
    >>> m = walras.textbook.exchange()
    >>> walras.save({"normal": m.solve(), "frost": m.solve({"harvest": 80})}, "frost.csv")
    >>> round(float(pd.read_csv("frost.csv", index_col="name").loc["apples", "frost"]), 3)
    1.25
    """
    import pandas as pd

    from . import gtap_files, gtap_welfare

    if isinstance(results, Database):
        if of is not None or source is not None:
            raise InputError("A database is saved whole. Leave out of= and source=.")
        return gtap_files.save_database(results, path)
    gtap = results if gtap_files.is_gtaps(results) else None
    if gtap and gtap_files.ending(path, gtap_files.RESULTS) == ".har":
        return gtap_files.save_results(gtap, path, of)
    is_csv(path)
    if isinstance(results, pd.DataFrame | pd.Series):
        if of is not None:
            raise InputError("of= chooses from a solution or a path. Cut a table with pandas.")
        frame, about = pd.DataFrame(results), results.attrs
    else:
        frame = _table(_by_name(results, "results"), of)
        source = results if source is None else source
    if source is not None:
        about = _record(source)
    if about.get("format") != FORMAT_VERSION:
        raise InputError("This table does not say what produced it. Pass source=solution.")
    flat = frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index()
    rows = flat.astype(object).where(flat.notna(), "").to_numpy().tolist()
    names = (" ".join(map(str, x)).strip() if isinstance(x, tuple) else str(x) for x in flat)
    table = Table("", list(names), rows, name="results")
    if gtap:
        about = {**about, "closure": gtap_files.closure_of(gtap)}
        if not is_csv(path):
            return write_new(path, as_workbook([table, *gtap_welfare.welfare_sheets(gtap)], about))
    return write_new(path, plain_file(table, path, about))


def _by_name(given: Any, argument: str) -> dict[str, Any]:
    """One alone fills the column "value"."""
    several = with_names(given) if isinstance(given, Mapping | list | tuple) else {"value": given}
    if not several or not any(
        all(isinstance(each, kind) for each in several.values()) for kind in (Solution, TimePath)
    ):
        kinds = " and ".join(sorted({type(each).__name__ for each in several.values()}))
        raise InputError(
            f"{argument} holds {kinds or 'nothing'}. Give it what solve returns, or what project "
            "returns: one, a list of them, or a dict of them by name."
        )
    return several


def _table(scenarios: dict[str, Any], of: Outputs) -> pd.DataFrame:
    if isinstance(next(iter(scenarios.values())), TimePath):
        return paths_table(scenarios, of)
    return abreast(scenarios, of)


def _record(source: Several) -> Record:
    if isinstance(source, Solution | TimePath):
        return source.record()
    scenarios = _by_name(source, "source")
    if isinstance(next(iter(scenarios.values())), TimePath):
        return paths_record(scenarios)
    return side_by_side({name: each.record() for name, each in scenarios.items()})
