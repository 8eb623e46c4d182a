"""Making a `Reel` from a session's files. It is slow, and runs in a worker."""

import contextlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from reachlab.analysis.accuracy import Outcome, score
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.analysis.review.trials import live_outcomes
from reachlab.arrays import Floats
from reachlab.engine.clients.updates import Mark
from reachlab.engine.electrodes.monitor import Monitor
from reachlab.engine.replay import replay_run
from reachlab.engine.session.plan import check_method_fits
from reachlab.errors import InputError
from reachlab.files import cannot_write
from reachlab.signals.stream import StreamInfo
from reachlab.storage.decoder_file import load_decoder
from reachlab.storage.exclusions import excluded_trials
from reachlab.storage.formats import open_recording
from reachlab.storage.recording import Recording
from reachlab.storage.session import SessionRecord
from reachlab.storage.withdrawal import refuse_withdrawn
from reachlab.ui.models.traces import PATHS
from reachlab.ui.playback.movement import movements, paths, stored_paths
from reachlab.ui.playback.reel import Reel
from reachlab.ui.playback.sketch import REMARK, Sketch

_SHOWN_SFREQ = 250

_NO_REACTION = (
    "The participant never saw this feedback, so could not react to it. Each trial keeps its "
    "recorded length, and the decoder starts afresh with the run."
)
_TRAINED_ON_IT = (
    "This decoder was calibrated after this run. If it learnt from it, it is flattered."
)
_MAYBE_TRAINED_ON_IT = "If this decoder was calibrated on this run, its accuracy is flattered."


def read_contents(folder: Path) -> SessionRecord:
    refuse_withdrawn(folder)
    record = StoredSession(folder).record
    if not record.runs:
        raise InputError(f"{folder} has no runs to play back. Choose another session.")
    return record


def load_reel(folder: Path, number: int, decoder: Path | None, scratch: Path) -> Reel:
    """`number` counts the runs from 1. `decoder` takes the place of the one that ran."""
    session = StoredSession(folder)
    run = shown = session.run(number)
    if (stored := run.stored) is None or not len(stored.target):
        empty = f"{run.record.file} was stopped before it began."
        raise InputError(f"{run.problem or empty} Choose another run.")
    remarks = [run.problem] if run.problem else []
    if decoder is not None:
        other = load_decoder(decoder)
        if session.protocol is not None:
            check_method_fits(other.method, session.protocol)
        stored = replay_run(folder, run.record, other)
        shown = replace(run, stored=stored)
        remarks += [_NO_REACTION, *_training_remarks(session, number, decoder)]
    elif run.record.sham:
        remarks.append("Sham feedback: another run's output steered the arm, not this prediction.")
    protocol = session.protocol
    if protocol is None:
        remarks.append("The session has no readable protocol, so no arms can be shown.")
        metres: Floats = np.zeros((len(stored.target), len(PATHS), 0, 3))
    else:
        protocol = protocol.for_arm("left" if stored.arms[0] == "left" else "right")
        what_if = decoder is not None
        metres = paths(stored, protocol, what_if) if stored.is_reach_run else stored_paths(stored)
    if not stored.is_reach_run:
        remarks.append(REMARK)

    recording, eeg_file = open_recording(stored.path), scratch / f"run-{number}.f32"
    sfreq, seed = recording.info.sfreq, session.record.seed
    recorded, outcomes = _outcomes(session, run), _outcomes(session, shown)
    right = {each.trial.start: each.decided == each.trial.target for each in outcomes}
    if decoder is None:
        noted = (event for event in stored.trial_events if event.get("right") is not None)
        right |= {event["trial"]["start"]: bool(event["right"]) for event in noted}
    return Reel(
        stream=_write_eeg(recording, eeg_file),
        eeg_file=eeg_file,
        excluded=stored.montage.excluded,
        marks=tuple(Mark(event["sample"] / sfreq, event["name"]) for event in stored.events),
        protocol=protocol,
        metres=metres,
        movements=movements(stored),
        right=right,
        end_tick=stored.end_tick,
        recorded=score(recorded, seed) if recorded else None,
        what_if=score(outcomes, seed) if decoder and outcomes else None,
        remarks=tuple(remarks),
        sketch=None if stored.is_reach_run else Sketch.of(stored, protocol),
    )


def _outcomes(session: StoredSession, run: SessionRun) -> list[Outcome]:
    if run.stored is None or not run.stored.is_reach_run:
        return []
    excluded = {}
    with contextlib.suppress(InputError):  # Review names the damage.
        excluded = excluded_trials(session.folder)
    numbered = enumerate(live_outcomes(run, session.protocol), start=1)
    return [outcome for n, outcome in numbered if (run.record.file, n) not in excluded]


def _training_remarks(session: StoredSession, number: int, decoder: Path) -> list[str]:
    for entry in session.record.decoders:
        if session.folder / entry.file == decoder and not entry.origin:
            return [_TRAINED_ON_IT] if entry.after_runs >= number else []
    return [_MAYBE_TRAINED_ON_IT]


def _write_eeg(recording: Recording, file: Path) -> StreamInfo:
    """Filter it as the live plot does, and keep no more samples than that band needs."""
    info = recording.info
    step, monitor = max(1, int(info.sfreq // _SHOWN_SFREQ)), Monitor(info)
    try:
        with file.open("wb") as out:
            for chunk in recording.chunks():
                monitor.add(chunk)
                if shown := monitor.unplotted():
                    out.write(shown.microvolts[-shown.first % step :: step].tobytes())
    except OSError as error:
        raise cannot_write(file, error) from error
    return replace(info, sfreq=info.sfreq / step)
