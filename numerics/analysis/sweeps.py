"""Solving a model at many points."""

from __future__ import annotations

import hashlib
import json
import uuid
import warnings
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from walras.numerics.analysis.checkpoint import Checkpoint
from walras.numerics.analysis.designs import WEIGHT, check_distributions, check_size
from walras.numerics.analysis.outputs import Outputs, chosen, numbers, single
from walras.numerics.analysis.workers import run_jobs
from walras.numerics.equilibrium.readings import Key
from walras.numerics.equilibrium.solution import overlaid
from walras.numerics.language.model import Model
from walras.numerics.language.settings import Settings
from walras.numerics.language.variants import Variants, resolved
from walras.numerics.provenance import provenance
from walras.theory.errors import InputError, NoEquilibrium

# Each batch starts cold and then warm-starts, so no result depends on who ran which batch.
_BATCH = 16
ERROR = "point error"


def sweep(
    model: Model | Variants,
    points: pd.DataFrame,
    of: Outputs = None,
    *,
    settings: Settings | None = None,
    workers: int = 1,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The table of points, with a column for each result.

    A point that fails has missing results, and its reason in the column "point error".
    `workers` uses local cores, and `cluster` a Dask scheduler at that address. With a
    `checkpoint` file, running the same sweep again resumes it.
    """
    from tqdm.auto import tqdm

    table, base = pd.DataFrame(points).reset_index(drop=True), dict(settings or {})
    check_size(len(table))
    drawn = table.drop(columns=WEIGHT, errors="ignore").to_dict("records")
    variant, numerical = resolved(model, overlaid(base, drawn[0]))
    for key in numerical:
        variant.system.settable_family(key)
        variant.system.reference(key)
    outputs = chosen(variant, of)

    about = provenance(model, base)
    data = [each.setting.default.tolist() for each in variant.parameters.values()]
    identity = json.dumps([str(variant), data, about["settings"], drawn, outputs], default=str)
    fingerprint = hashlib.sha256(identity.encode()).hexdigest()
    store = Checkpoint(checkpoint, fingerprint)
    shared = _Shared(model)
    batches = [drawn[start : start + _BATCH] for start in range(0, len(drawn), _BATCH)]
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
        warnings.warn(
            f"{len(failed)} of {len(table)} points failed. The first: {failed[0]}", stacklevel=2
        )
    return table


class _Shared:
    """A model that a worker compiles once, however many batches it is sent."""

    def __init__(self, model: Model | Variants) -> None:
        self.model, self.token = model, uuid.uuid4()

    def __hash__(self) -> int:
        return hash(self.token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shared) and other.token == self.token


@lru_cache(maxsize=1)
def _compiled(shared: _Shared) -> Model | Variants:
    return shared.model


def _solve_batch(
    shared: _Shared, base: Settings, points: list[Settings], outputs: Mapping[str, Key]
) -> list[dict[str, Any]]:
    model, solution = _compiled(shared), None
    rows: list[dict[str, Any]] = []
    for point in points:
        try:
            solution = model.solve(overlaid(base, point), start=solution)
            rows.append({**numbers(solution, outputs), ERROR: ""})
        except (InputError, NoEquilibrium) as error:
            rows.append({ERROR: str(error)})
    return rows


def sobol(
    model: Model | Variants,
    distributions: Mapping[str, Any],
    of: Key,
    draws: int = 256,
    *,
    seed: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """The share of a result's variance that each setting causes alone, and with the others.

    It solves draws × (settings + 2) points; `draws` is a power of 2. `options` are `sweep`'s.
    """
    from scipy import stats

    check_distributions(distributions)
    count = len(distributions)
    check_size(draws * (count + 2))
    if draws & (draws - 1):
        raise InputError(f"Sobol indices need a power of 2 for draws, such as 256, not {draws}.")
    result = single(resolved(model, options.get("settings") or {})[0], of)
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
