"""Small stored sessions with known content, and ways to look at their export."""

import csv
import json
import os
import subprocess
from dataclasses import asdict
from importlib.resources import files

import numpy as np
import pytest
from mne_bids import BIDSPath, read_raw_bids

from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel, Chunk, StreamInfo
from reachlab.signals.ticks import tick_samples
from reachlab.storage.run_writer import RunWriter
from reachlab.storage.session import MontageRecord, RunRecord, SessionRecord
from reachlab.tasks.trial import Trial

SFREQ, N_SAMPLES = 250.0, 1000
CHANNELS = (Channel("C3"), Channel("Cz"), Channel("C4"))
TRIALS = (
    Trial(40, 80, "right", "+x", ("+x", "-x")),
    Trial(100, 140, "right", "-x", ("+x", "-x")),
)


def noise(n_channels=3, n_samples=N_SAMPLES):
    return np.random.default_rng(0).normal(0, 10, (n_samples, n_channels)).astype(np.float32)


def add_session(
    study, who="P01", name="ses-01", runs=({},), channels=CHANNELS, samples=None, **more
):
    """Each of `runs` holds a RunRecord's fields. `more` holds those of the SessionRecord, and
    `stamps`, `markers` (name by sample), `settings` and `sfreq`."""
    folder = study / f"sub-{who}" / name
    folder.mkdir(parents=True)
    samples = noise(len(channels)) if samples is None else samples
    info = StreamInfo("Amp on LAB-PC-7", more.pop("sfreq", SFREQ), channels)
    chunk = Chunk(samples, more.pop("stamps", 500 + np.arange(len(samples)) / info.sfreq))
    settings, markers = more.pop("settings", Montage()), more.pop("markers", {})
    fields = {
        "protocol": "two-arms",
        "source": "lsl:Amp on LAB-PC-7",
        "simulated": False,
        "seed": 1,
    }
    record = SessionRecord(
        participant=who,
        method="adaptive",
        arms=("right",),
        montage=MontageRecord(sfreq=info.sfreq, channels=channels, settings=settings),
        **fields | more,
    )
    for index, run in enumerate(runs):
        usual = {"position": index, "mode": "offline", "assistance": 0, "state": "done"}
        record.runs.append(RunRecord(file=f"run-{index + 1:02}_offline.xdf", **usual | run))
        (folder / record.runs[-1].file).write_bytes(_encode(info, chunk, settings, markers))
    (folder / "session.json").write_bytes(record.encode())
    return folder


def _encode(info, chunk, settings, markers):
    """A second at a time, as the recorder writes."""
    ticks = tick_samples(0, len(chunk), info.sfreq)
    start = {"arms": ["right"], "montage": asdict(settings), "decoder": "", "constant_speed": None}
    events = [(0, "run-start", start), *((at, name, {}) for at, name in markers.items())]
    for step, trial in enumerate(TRIALS):
        events.append((int(ticks[trial.start]), f"move/right:{trial.target}/out", {}))
        events.append((int(ticks[trial.stop]), "trial-end", {"step": step, "trial": asdict(trial)}))
    writer, parts, second = RunWriter("run", info, ["right"]), [], round(info.sfreq)
    for first in range(0, len(chunk), second):
        writer.add_eeg(chunk[first : first + second])
        due = ticks[(ticks >= first) & (ticks < first + second)]
        rows = np.zeros((len(due), 6))
        writer.add_ticks(chunk.stamps[due], rows, rows[:, :4] * np.nan, rows[:, :3])
        for sample, name, details in events:
            if first <= sample < first + second:
                writer.add_event(name, sample, chunk.stamps[sample], details)
        parts.append(writer.drain(last=first + second >= len(chunk)))
    return b"".join(parts)


def read_back(root, subject="P01", run="01", task="twoarms"):
    path = BIDSPath(subject=subject, session="01", task=task, run=run, root=root)
    return read_raw_bids(path, verbose="error")


def find(root, pattern):
    (path,) = root.rglob(pattern)
    return path


def table(root, pattern):
    with find(root, pattern).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def sidecar(root, pattern):
    return json.loads(find(root, pattern).read_text(encoding="utf-8"))


def contents(root):
    return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}


def validator_errors(root):
    """The official validator's own launcher would let it reach the network; this does not."""
    deno = pytest.importorskip("deno").find_deno_bin()
    script = files("bids_validator_deno") / "bids-validator.js"
    rights = ["--no-prompt", "--deny-net", "--allow-read", "--allow-env", "--allow-sys=osRelease"]
    done = subprocess.run(
        [deno, "run", *rights, script, root, "--json", "--max-rows", "-1"],
        capture_output=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(root.parent / "deno")},
    )
    assert done.stdout, done.stderr
    issues = json.loads(done.stdout)["issues"]["issues"]
    return [issue for issue in issues if issue["severity"] == "error"]
