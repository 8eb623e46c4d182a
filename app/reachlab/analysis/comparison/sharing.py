"""Sharing jobs among this computer's cores, or a Dask cluster's workers."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

from joblib import Parallel, delayed

from reachlab import __version__
from reachlab.analysis.comparison.trying import Attempt, Job, attempt
from reachlab.errors import InputError

Outcomes = Iterator[tuple[Job, Attempt]]

_PATIENCE_SECONDS = 10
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
            parallel = Parallel(cores, return_as="generator_unordered", batch_size=1)
            for job, outcome in parallel(map(delayed(attempt), batch)):
                del waiting[job]
                yield job, outcome
            alone = False
        except BrokenExecutor:
            if alone:
                del waiting[batch[0]]
                yield batch[0], Attempt(problem=_DIED)
            alone = not alone


def _on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """Not through joblib, whose Dask back end waits for ever once a worker has died."""
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        _check_workers(client, jobs[0])
        futures = dict(zip(client.map(attempt, jobs, pure=False), jobs, strict=True))
        for future in as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except KilledWorker:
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
            "--cluster needs Dask. Install Reachlab with its extra, as reachlab[cluster]."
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
