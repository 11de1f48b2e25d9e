"""Whether a checkpoint that an earlier release named otherwise belongs to this sweep."""

from __future__ import annotations

from math import isclose

import pandas as pd

from ...common.errors import warn
from ..equilibrium.model import Model
from .checkpoint import BATCH, Batches, Rows
from .fingerprints import first_fingerprint
from .provenance import every_setting
from .sweep_jobs import ERROR, Job, solve_in_turn, solve_points
from .workers import Workers

_MOST_CONFIRMED = 32


def confirmed(
    job: Job,
    variant: Model,
    points: pd.DataFrame,
    workers: Workers,
    first_name: str | None,
    stored: Batches,
) -> Batches | None:
    """By solving its batches again: all of them, or the most telling if format 1's name agrees.

    A release may give a study more results, so the batches that lack them are returned anew.
    """
    is_ours = job.model.origin is not None
    if first_name is None and not is_ours:
        return None
    settings = every_setting(job.model, job.base)
    is_alike = first_name == first_fingerprint(variant, settings, job.changes(points), job.outputs)
    if not stored or not stored.keys() <= set(range(-(-len(points) // BATCH))):
        return {} if is_alike and not stored else None
    tried = _telling(stored, points) if is_alike else list(stored)
    again = {n: (job, points.iloc[n * BATCH : (n + 1) * BATCH]) for n in tried}
    renewed = {}
    for n, found in workers.run(solve_points if first_name is None else solve_in_turn, again):
        if not _agree(stored[n], rows := found.rows(0, BATCH)):
            return None
        if list(map(len, rows)) != list(map(len, stored[n])):
            if not is_ours:
                return None
            renewed[n] = rows
    if len(tried) < len(stored):
        warn(
            "The checkpoint does not record the model's bounds, starts or numeraire. "
            f"{len(tried)} of its {len(stored)} batches were solved again and agree. If you "
            "changed the model since, name another file."
        )
    return renewed


def _telling(stored: Batches, points: pd.DataFrame) -> list[int]:
    """The batches in which a changed model shows first: those with extremes, as at a bound."""
    if len(stored) <= _MOST_CONFIRMED:
        return list(stored)
    rows = [row for each in stored.values() for row in each]
    results = pd.DataFrame(rows, [n for n in stored for _ in stored[n]])
    by_batch = points.set_axis(points.index // BATCH)
    extremes = [
        each
        for table in (by_batch[by_batch.index.isin(stored)], results)
        for _, column in table.select_dtypes("number").dropna(axis=1, how="all").items()
        for each in (column.idxmin(), column.idxmax())
    ]
    failed, spread = results.index[results[ERROR] != ""][:1], sorted(stored)[:: len(stored) // 4]
    return list(dict.fromkeys(map(int, [*failed, *spread, *extremes])))[:_MOST_CONFIRMED]


def _agree(stored: Rows, solved: Rows) -> bool:
    return len(stored) == len(solved) and all(
        before.keys() <= now.keys()
        and all(
            isclose(before[k], now[k], rel_tol=1e-7, abs_tol=1e-9) for k in before if k != ERROR
        )
        for before, now in zip(stored, solved, strict=True)
    )
