"""Sharing jobs among this computer's cores, or a Dask cluster's workers, through joblib."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from joblib import Parallel, delayed, parallel_config

from reachlab import __version__
from reachlab.analysis.comparison.trying import Attempt, Job, attempt
from reachlab.errors import InputError

_PATIENCE_SECONDS = 10
_DIED = "Its worker died, perhaps for lack of memory. Try it with fewer --jobs."


def share(jobs: Sequence[Job], cores: int | None, cluster: str) -> Iterator[tuple[Job, Attempt]]:
    """In the order in which they finish. `cores` of None takes them all."""
    if not jobs:
        return
    with _backend(jobs, cores, cluster) as fatal:
        waiting = dict.fromkeys(jobs)
        alone = False
        while waiting:
            # After a death, one job goes alone, to find out whether it was the cause.
            batch = [*waiting][:1] if alone else [*waiting]
            try:
                parallel = Parallel(return_as="generator_unordered", batch_size=1)
                for job, outcome in parallel(map(delayed(attempt), batch)):
                    del waiting[job]
                    yield job, outcome
                alone = False
            except fatal:
                if alone:
                    del waiting[batch[0]]
                    yield batch[0], Attempt(problem=_DIED)
                alone = not alone


@contextlib.contextmanager
def _backend(jobs: Sequence[Job], cores: int | None, cluster: str) -> Iterator[type[Exception]]:
    """Gives what is raised when a job kills its worker."""
    if not cluster:
        with parallel_config("loky", n_jobs=cores or -1, inner_max_num_threads=1):
            yield BrokenExecutor
        return
    with _connect(cluster) as client:
        from distributed import KilledWorker

        _check_workers(client, jobs[0])
        with parallel_config("dask", client=client, n_jobs=-1):
            yield KilledWorker


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--cluster needs Dask. Install Reachlab with its extra, as reachlab[cluster]."
        ) from error
    try:
        return Client(address, timeout=_PATIENCE_SECONDS)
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
