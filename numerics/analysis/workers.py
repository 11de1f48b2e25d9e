"""Running independent jobs here, on local cores, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any

from ...common.errors import InputError, WalrasError
from ...common.extras import require

_RESTARTS = 3
Jobs = Mapping[int, tuple[Any, ...]]


def run_jobs(
    work: Callable[..., Any], jobs: Jobs, workers: int, cluster: str | None
) -> Iterator[tuple[int, Any]]:
    """Each job's number and result, as it finishes. A lost worker's jobs are run again."""
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers is {workers!r}. Make it a whole number, 1 or more.")
    if cluster is not None:
        return _on_cluster(work, jobs, cluster)
    if workers > 1:
        return _on_cores(work, dict(jobs), workers)
    return ((number, work(*job)) for number, job in jobs.items())


def _on_cores(
    work: Callable[..., Any], pending: dict[int, Any], workers: int
) -> Iterator[tuple[int, Any]]:
    # loky starts fresh interpreters on every system, and needs no __main__ guard in a script.
    from loky import ProcessPoolExecutor

    fruitless = 0
    while pending:
        pool, before = ProcessPoolExecutor(workers), len(pending)
        try:
            futures = {pool.submit(work, *job): number for number, job in pending.items()}
            for future in as_completed(futures):
                yield futures[future], future.result()
                del pending[futures[future]]
        except BrokenExecutor as error:
            fruitless = fruitless + 1 if len(pending) == before else 0
            if fruitless == _RESTARTS:
                raise WalrasError(
                    "The workers keep dying, perhaps for want of memory. Use fewer."
                ) from error
        finally:
            pool.shutdown(kill_workers=True)


def _on_cluster(work: Callable[..., Any], jobs: Jobs, address: str) -> Iterator[tuple[int, Any]]:
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address.") from error
    with client:
        futures = {client.submit(work, *job, pure=False): number for number, job in jobs.items()}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield futures[future], future.result()
