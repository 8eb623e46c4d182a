"""Sharing jobs among this computer's cores, or a Dask cluster's workers."""

import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, as_completed
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

from reachlab import __version__
from reachlab.analysis.comparison.trying import Attempt, Job, attempt
from reachlab.errors import InputError

Outcomes = Iterator[tuple[Job, Attempt]]

_PATIENCE_SECONDS = 10
_MOST_WORKERS_ON_WINDOWS = 61
_DIED = "Its worker died, perhaps for lack of memory. Try it with fewer workers."


def share(jobs: Sequence[Job], cores: int | None, cluster: str) -> Outcomes:
    """In the order in which they finish. `cores` of None takes them all."""
    if jobs:
        yield from _on_cluster(jobs, cluster) if cluster else _on_cores(jobs, cores or -1)


def _on_cores(jobs: Sequence[Job], cores: int) -> Outcomes:
    waiting, alone = dict.fromkeys(jobs), False
    while waiting:
        # After a worker's death, one job goes alone, to find out whether it was the cause.
        batch = [*waiting][:1] if alone else [*waiting]
        try:
            for job, outcome in _side_by_side(batch, cores):
                del waiting[job]
                yield job, outcome
            alone = False
        except BrokenExecutor:
            if alone:
                del waiting[batch[0]]
                yield batch[0], Attempt(problem=_DIED)
            alone = not alone


def _side_by_side(jobs: Sequence[Job], cores: int) -> Outcomes:
    if getattr(sys, "frozen", False):
        return _in_bundle(jobs, cores)
    parallel = Parallel(cores, return_as="generator_unordered", batch_size=1)
    return parallel(map(delayed(attempt), jobs))


def _in_bundle(jobs: Sequence[Job], cores: int) -> Outcomes:
    """joblib starts its workers with a Python, which the desktop bundle does not have."""
    workers = min(effective_n_jobs(cores), len(jobs), _MOST_WORKERS_ON_WINDOWS)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _take_one_core)
    try:
        for future in as_completed([pool.submit(attempt, job) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _take_one_core() -> None:
    import scipy.linalg  # noqa: F401  (only libraries that are loaded can be limited)

    threadpool_limits(1)


def _on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """Not through joblib, whose Dask back end waits for ever once a worker has died."""
    with _connect(address) as client:
        import distributed

        _check_workers(client, jobs[0])
        futures = dict(zip(client.map(attempt, jobs, pure=False), jobs, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield futures[future], Attempt(problem=_DIED)
            except (CancelledError, OSError) as error:
                raise InputError(
                    f"The cluster at {address} has gone. Start it, and give the same command to go "
                    "on from here."
                ) from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--cluster needs Dask, which the desktop bundle does without. Where Reachlab was "
            "installed with pip, add it with: pip install distributed"
        ) from error
    try:
        return Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Give its address as in tcp://HOST:8786, or "
            "leave --cluster out to use this computer."
        ) from error


def _check_workers(client: Any, job: Job) -> None:
    folder = str(job.folder)

    # A local function travels whole, so it runs where Reachlab is missing too.
    def look() -> tuple[str, bool]:
        try:
            import reachlab
        except ImportError:
            return "", False
        return reachlab.__version__, os.path.isdir(folder)  # noqa: PTH112

    try:
        client.wait_for_workers(1, timeout=6 * _PATIENCE_SECONDS)
    except TimeoutError as error:
        raise InputError("The cluster has no worker. Start some, and try again.") from error
    for worker, (version, sees_study) in client.run(look).items():
        if version != __version__:
            raise InputError(f"The worker {worker} lacks Reachlab {__version__}. Install it there.")
        if not sees_study:
            raise InputError(
                f"The worker {worker} cannot see {folder}. Keep the study on a disk that all "
                "workers have under the same path."
            )
