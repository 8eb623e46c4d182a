"""`reachlab compare`: its speed-up on all cores, and its growth from 10 to 100 sessions."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.review.sessions import record_session

OFFLINE = '[[parts]]\nmode = "offline"\nruns = 3\n'
TRIMMING = "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_"


def measure(study, *options):
    """Wall seconds, and the peak MB of the command with its workers."""
    for cache in study.glob("*/*/.cache"):
        shutil.rmtree(cache)
    command = [sys.executable, "-m", "reachlab", "compare", str(study), *options]
    command += ["--method", "adaptive", "--method", "bandpower"]
    began, peak = time.perf_counter(), 0
    child = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while child.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [child, *child.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.2)
    assert child.returncode == 0
    return time.perf_counter() - began, peak / 1e6


def on_cluster(study, settings):
    import dask
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set(settings),
        LocalCluster(n_workers=os.cpu_count(), threads_per_worker=1, **local) as cluster,
    ):
        return measure(study, "--cluster", cluster.scheduler_address)[0]


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small", Path(folder) / "large"
        for seed in range(10):
            record_session(small, f"P{seed}", seed, f"head={seed}", parts=OFFLINE)
            for number in range(1, 11):
                person = f"sub-P{seed}"
                shutil.copytree(small / person / "ses-01", large / person / f"ses-{number:02}")
        (ten, ten_mb), (hundred, hundred_mb) = measure(small), measure(large)
        serial, _ = measure(large, "--jobs", "1")
        # In this order, since Dask leaves its own setting in this process's environment.
        untrimmed, on_dask = on_cluster(large, {TRIMMING: None}), on_cluster(large, {})
    print("Simulated sessions of 18 trials and 8 channels; adaptive and bandpower")
    print(f"100 sessions on one core: {serial:.0f} s")
    print(f"On {os.cpu_count()} cores: {serial / hundred:.2f} times as fast")
    print(f"On a local Dask cluster of as many workers: {serial / on_dask:.2f} times as fast")
    print(f"The same, without its trimming of memory: {serial / untrimmed:.2f} times as fast")
    print(f"From 10 to 100 sessions: {hundred / ten:.1f} times the time ({ten:.0f} s for 10)")
    print(f"and {hundred_mb / ten_mb:.2f} times the memory ({ten_mb:.0f} MB for 10)")
