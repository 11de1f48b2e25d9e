"""Solving a model at many points."""

from __future__ import annotations

import uuid
from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...common.errors import InputError, NoEquilibrium, warn
from ..equilibrium.model import Model, Solvable
from ..equilibrium.readings import Key
from ..language.expressions import as_expression, free_indices
from ..language.layers import narrower, overlaid
from ..language.settings import Settings
from .checkpoint import Batches, Checkpoint
from .designs import WEIGHT, check_distributions, check_size
from .fingerprints import fingerprint, first_fingerprint
from .outputs import Outputs, chosen, numbers, single, with_labels
from .provenance import provenance
from .workers import run_jobs

# Each batch starts cold and then warm-starts, so no result depends on who ran which batch.
_BATCH = 16
_MOST_CONFIRMED = 32
ERROR = "point error"


def sweep(
    model: Solvable,
    points: pd.DataFrame,
    of: Outputs = None,
    *,
    settings: Settings | None = None,
    workers: int = 1,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Solve a model at many points, to see how the results depend on the settings.

    Args:
        model: Any model.
        points: A table with a column for each setting, as from `grid`, `monte_carlo` or
            `quadrature`.
        of: Names or expressions to record; by default every result.
        settings: Those that all points share.
        workers: How many local cores to use.
        cluster: The address of a Dask scheduler, to use in their place.
        checkpoint: A file for finished points. Running the same sweep again resumes it.
        progress: Whether to show a progress bar.

    Returns: The table of points, with a column for each result. A point that fails has missing
    results, and its reason in the column "point error".

    >>> import walras
    >>> points = walras.grid({"harvest": [50, 100, 200]})
    >>> table = walras.sweep(walras.textbook.exchange(), points, "apples", progress=False)
    >>> table["apples"].round(3).tolist()
    [2.0, 1.0, 0.5]
    """
    from tqdm.auto import tqdm

    table, base = pd.DataFrame(points).reset_index(drop=True), dict(settings or {})
    check_size(len(table))
    for name in table.columns[table.columns.duplicated()]:
        raise InputError(f"The points have two columns named '{name}'. Keep one of them.")
    swept = table.drop(columns=WEIGHT, errors="ignore")
    held = narrower(base, list(swept))
    drawn = [point | held for point in swept.to_dict("records")]
    for key in (each for each in base if each in swept):
        warn(f"'{key}' is both swept and among the settings. The points' values are used.")
    variant, numerical = model.resolved(overlaid(base, drawn[0]))
    for key in numerical:
        variant.system.settable_family(key)
        variant.system.reference(key)
    outputs = chosen(variant, of)
    _check_names(variant, outputs, table.columns)

    about = provenance(model, base)
    shared = _Shared(model)
    batches = [drawn[start : start + _BATCH] for start in range(0, len(drawn), _BATCH)]

    def confirms(named: str, stored: Batches) -> bool:
        is_alike = named == first_fingerprint(variant, about["settings"], drawn, outputs)
        if not stored or not stored.keys() <= set(range(len(batches))):
            return is_alike and not stored
        tried = _telling(stored, batches) if is_alike else list(stored)
        again = {n: (shared, base, batches[n], outputs) for n in tried}
        if not all(
            _agree(stored[n], r) for n, r in run_jobs(_solve_batch, again, workers, cluster)
        ):
            return False
        if len(tried) < len(stored):
            warn(
                f"{checkpoint} does not record the model's bounds, starts or numeraire. "
                f"{len(tried)} of its {len(stored)} batches were solved again and agree. If you "
                "changed the model since, name another file."
            )
        return True

    identity = fingerprint(model, base, drawn, outputs) if checkpoint else ""
    store = Checkpoint(checkpoint, identity, confirms)
    jobs = {
        n: (shared, base, each, outputs)
        for n, each in enumerate(batches)
        if n not in store.finished
    }
    done = sum(map(len, store.finished.values()))
    with tqdm(
        total=len(drawn), initial=done, unit=" points", disable=not progress, leave=False
    ) as bar:
        for number, rows in run_jobs(_solve_batch, jobs, workers, cluster):
            store.add(number, rows)
            bar.update(len(rows))

    found = pd.DataFrame([row for number in range(len(batches)) for row in store.finished[number]])
    errors = found.pop(ERROR)
    table = table.join(found.drop(columns=table.columns, errors="ignore").astype("Float64"))
    table[ERROR], table.attrs = errors, about
    if failed := errors[errors != ""].tolist():
        warn(f"{len(failed)} of {len(table)} points failed. The first: {failed[0]}")
    return table


def _check_names(model: Model, outputs: Mapping[str, Key], columns: pd.Index) -> None:
    """A result that is a swept setting is its column. No other may take a column's name."""
    for name, key in outputs.items():
        expression = model[key] if isinstance(key, str) else as_expression(key)
        if str(key) == name or (name in model.declarations and model[name] == expression):
            continue
        for labels in product(*(index.labels for index in free_indices(expression))):
            if (element := with_labels(name, labels)) in (*columns, ERROR, WEIGHT):
                raise InputError(f"The result {key} is named '{element}' like a column. Rename it.")


def _telling(stored: Batches, batches: list[list[Settings]]) -> list[int]:
    """The batches in which a changed model shows first: those with extremes, as at a bound."""
    if len(stored) <= _MOST_CONFIRMED:
        return list(stored)
    numbers_of = [n for n in stored for _ in stored[n]]
    results = pd.DataFrame([row for rows in stored.values() for row in rows], numbers_of)
    points = pd.DataFrame([point for n in stored for point in batches[n]])
    failed, extremes = results.index[results[ERROR] != ""][:1], []
    for table, owners in ((points, [n for n in stored for _ in batches[n]]), (results, numbers_of)):
        for _, column in table.select_dtypes("number").dropna(axis=1, how="all").items():
            extremes += [owners[column.argmin()], owners[column.argmax()]]
    spread = sorted(stored)[:: len(stored) // 4]
    return list(dict.fromkeys(map(int, [*failed, *spread, *extremes])))[:_MOST_CONFIRMED]


def _agree(stored: list[dict[str, Any]], solved: list[dict[str, Any]]) -> bool:
    return len(stored) == len(solved) and all(
        before.keys() == now.keys()
        and all(isclose(before[k], now[k], rel_tol=1e-7, abs_tol=1e-9) for k in now if k != ERROR)
        for before, now in zip(stored, solved, strict=True)
    )


class _Shared:
    """A model that a worker compiles once, however many batches it is sent."""

    def __init__(self, model: Solvable) -> None:
        self.model, self.token = model, uuid.uuid4()

    def __hash__(self) -> int:
        return hash(self.token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shared) and other.token == self.token


@lru_cache(maxsize=1)
def _compiled(shared: _Shared) -> Solvable:
    return shared.model


def _solve_batch(
    shared: _Shared, base: Settings, points: list[Settings], outputs: Mapping[str, Key]
) -> list[dict[str, Any]]:
    model, solution = _compiled(shared), None
    rows: list[dict[str, Any]] = []
    for point in points:
        try:
            solution = model.solve(model.layered(base, point), start=solution)
            rows.append({**numbers(solution, outputs), ERROR: ""})
        except (InputError, NoEquilibrium) as error:
            rows.append({ERROR: str(error)})
    return rows


def sobol(
    model: Solvable,
    distributions: Mapping[str, Any],
    of: Key,
    draws: int = 256,
    *,
    seed: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Which uncertain setting matters most: the share of a result's variance that each causes.

    Args:
        model: Any model.
        distributions: {setting: a scipy.stats distribution}.
        of: The result, as a name or an expression.
        draws: A power of 2. It solves draws × (settings + 2) points.
        seed: The same seed gives the same points.
        **options: As for `sweep`.

    Returns: A table with a row for each setting: `first_order` is its share alone, and
    `total_order` its share with the others. Both are estimates.

    >>> import walras
    >>> from scipy import stats
    >>> doubt = {"labour": stats.uniform(90, 20), "capital": stats.uniform(90, 20)}
    >>> shares = walras.sobol(walras.textbook.production(), doubt, "output.x", 32, progress=False)
    >>> shares["total_order"].idxmax()
    'labour'

    Source: Sobol' (2001).
    """
    from scipy import stats

    check_distributions(distributions)
    count = len(distributions)
    check_size(draws * (count + 2))
    if draws & (draws - 1):
        raise InputError(f"Sobol indices need a power of 2 for draws, such as 256, not {draws}.")
    result = single(model.resolved(options.get("settings") or {})[0], of)
    shares = stats.qmc.Sobol(2 * count, seed=seed).random(draws)
    first, second = shares[:, :count], shares[:, count:]
    mixed = [np.where(np.arange(count) == place, second, first) for place in range(count)]
    columns = zip(distributions.items(), np.vstack([first, second, *mixed]).T, strict=True)
    points = pd.DataFrame({name: each.ppf(column) for (name, each), column in columns})
    table = sweep(model, points, {"the result": result}, **options)
    if failed := table[ERROR][table[ERROR] != ""].tolist():
        raise NoEquilibrium(
            f"Sobol indices need every point. Narrow the distributions: {failed[0]}"
        )
    values = table["the result"].to_numpy(float).reshape(count + 2, 1, draws)
    indices = stats.sobol_indices(
        func={"f_A": values[0], "f_B": values[1], "f_AB": values[2:]}, n=draws
    )
    columns_of = {
        "first_order": np.ravel(indices.first_order),
        "total_order": np.ravel(indices.total_order),
    }
    return pd.DataFrame(columns_of, pd.Index(list(distributions), name="setting"))
