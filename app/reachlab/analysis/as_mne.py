"""Stored runs as MNE's objects."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from reachlab.errors import InputError
from reachlab.signals.setup.positions import position_of
from reachlab.signals.stream import VOLTAGE_TYPES, StreamInfo
from reachlab.signals.ticks import TICK_RATE, tick_samples
from reachlab.storage.exclusions import excluded_trials
from reachlab.storage.formats import open_recording
from reachlab.storage.run_reader import StoredRun, read_run

_TRIAL = "trial/"


def run_as_raw(file: Path) -> mne.io.BaseRaw:
    recording, run = open_recording(file), read_run(file)
    info = recording.info
    samples = recording.read(info.names).T
    samples[[channel.type in VOLTAGE_TYPES for channel in info.channels]] *= 1e-6
    ticks = tick_samples(0, recording.n_samples, info.sfreq)
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(samples, _info(info))
        if run.tracked is not None:
            raw.add_channels([_hand(run.tracked, ticks, raw)], force_update_info=True)
        raw.info["bads"] = [name for name in run.montage.excluded if name in info.names]
        events = [(a.onset, a.duration, a.name) for a in recording.annotations]
        events += [(ticks[start] / info.sfreq, span, name) for start, span, name in _trials(run)]
        onsets, durations, names = ([event[part] for event in events] for part in range(3))
        return raw.set_annotations(mne.Annotations(onsets, durations, names), emit_warning=False)


def trials_as_epochs(
    session: Path, files: Sequence[Path], tmin: float, tmax: float
) -> mne.BaseEpochs:
    if not tmin < tmax:
        raise InputError(f"An epoch cannot last from {tmin} to {tmax} s. Make tmax the later.")
    names = {file: [name for _, _, name in _trials(read_run(file))] for file in files}
    every = sorted({name for own in names.values() for name in own})
    codes = {name: code for code, name in enumerate(every, 1)}
    excluded, pieces = excluded_trials(session), []
    with mne.use_log_level("error"):
        for file in (file for file in files if names[file]):
            raw = run_as_raw(file)
            events = mne.events_from_annotations(raw, codes)[0]
            kept = [(file.name, number) not in excluded for number in range(1, len(events) + 1)]
            labels = {name.removeprefix(_TRIAL): code for name, code in codes.items()}
            if any(kept):
                epochs = mne.Epochs(
                    raw, events[kept], labels, tmin, tmax, None, on_missing="ignore"
                )
                pieces.append(epochs.load_data().set_annotations(None))
        if not pieces:
            raise InputError(f"{session} has no such trials. Choose another mode or session.")
        bads = list(dict.fromkeys(name for piece in pieces for name in piece.info["bads"]))
        for piece in pieces:
            piece.info["bads"] = bads
        return mne.concatenate_epochs(pieces)


def _trials(run: StoredRun) -> Iterator[tuple[int, float, str]]:
    """Each one's first tick, its seconds, and a name that MNE reads as tags."""
    for trial in run.trials:
        tags = (trial.arm, trial.target, trial.arm and trial.phase)
        name = _TRIAL + "/".join(filter(None, tags))
        yield trial.start, (trial.stop - trial.start) / TICK_RATE, name


def _info(info: StreamInfo) -> mne.Info:
    made = mne.create_info([*info.names], info.sfreq, [channel.type for channel in info.channels])
    eeg = (channel for channel in info.channels if channel.type == "eeg")
    places = {each.name: at for each in eeg if (at := position_of(each)) is not None}
    if places:
        montage = mne.channels.make_dig_montage(places, coord_frame="head")
        made.set_montage(montage, on_missing="ignore")
    made["description"] = "Simulated" if info.simulated else None
    return made


def _hand(tracked: np.ndarray, ticks: np.ndarray, raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """In metres, each tick's position held until the next."""
    latest = np.minimum(ticks.searchsorted(np.arange(raw.n_times), "right"), len(tracked)) - 1
    names = [f"tracked_{axis}" for axis in "xyz"]
    return mne.io.RawArray(tracked[latest].T, mne.create_info(names, raw.info["sfreq"], "misc"))
