"""Learning the matrix that corrects a cap's EEG for the eyes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reachlab.analysis.eyes.activity import read_activity
from reachlab.analysis.eyes.subspace import find_subspace, near_eyes
from reachlab.arrays import Floats
from reachlab.errors import InputError, name_some
from reachlab.signals.dropouts import MarkDead
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.signals.stream import Channel
from reachlab.storage.formats import open_recording
from reachlab.storage.recording import Recording

_FEWEST_ELECTRODES, _FEWEST_MOVEMENTS = 4, 3
_LEAST_REST_SECONDS = 5.0
_MOST_DEAD = 0.2
_REMEDY = (
    "Record a minute or more with this cap, in which the participant rests for part of the time, "
    "and blinks and looks about for the rest."
)


@dataclass(frozen=True)
class EyeCorrection:
    electrodes: tuple[str, ...]
    matrix: Floats
    """(n_electrodes, n_electrodes), for `samples @ matrix.T`. It leaves EOG electrodes alone."""
    patterns: Floats
    """(n_electrodes, n_patterns): what it takes out."""
    noise: Floats
    """(n_electrodes, n_electrodes): the covariance of the slow resting EEG, once corrected."""
    warnings: tuple[str, ...]


def learn_correction(
    paths: Sequence[Path], cap: Sequence[Channel], setup: AmplifierSetup | None = None
) -> EyeCorrection:
    """From eye runs, or from any recordings with blinks, for those of `cap` that they hold."""
    recordings = [open_recording(path) for path in paths]
    files = name_some(path.name for path in paths)
    if setup is not None:
        for recording in recordings:
            recording.info = setup.apply(recording.info)
    working = set.intersection(*map(_working, recordings))
    channels = [channel for channel in cap if channel.name in working]
    eeg = [channel.name for channel in cap if channel.type == "eeg"]
    lacking = [name for name in eeg if name not in working]
    if len(channels) < _FEWEST_ELECTRODES or len(lacking) > len(eeg) / 2:
        raise InputError(
            f"Eye correction needs {_FEWEST_ELECTRODES} electrodes and most of the cap, and only "
            f"{len(channels)} of the {len(cap)} to be corrected have a signal in {files}. {_REMEDY}"
        )
    names, front = tuple(channel.name for channel in channels), near_eyes(channels)
    found = [read_activity(recording, names, front) for recording in recordings]
    if sum(len(each.resting) / each.rate for each in found) < _LEAST_REST_SECONDS:
        raise InputError(
            f"The eyes rest for less than {_LEAST_REST_SECONDS:g} s in {files}, so they cannot be "
            f"told from the brain. {_REMEDY}"
        )
    resting = _covariance([each.resting for each in found])
    moving = _covariance([each.moving for each in found])
    subspace = find_subspace(moving, resting, _covariance([each.wide for each in found]), front)
    if sum(each.movements for each in found) < _FEWEST_MOVEMENTS or not subspace.patterns.size:
        raise InputError(
            f"There are too few blinks or eye movements in {files} to learn a correction from, or "
            f"no electrode lies near enough to the eyes. {_REMEDY}"
        )
    is_eeg = np.array([[channel.type == "eeg"] for channel in channels])
    matrix = np.eye(len(names)) - is_eeg * subspace.patterns @ subspace.filters
    warning = f"Not corrected for the eyes, for want of a signal in {files}: {name_some(lacking)}."
    noise = matrix @ resting @ matrix.T
    return EyeCorrection(names, matrix, subspace.patterns, noise, (warning,) if lacking else ())


def _working(recording: Recording) -> set[str]:
    info = recording.info
    if recording.n_samples < _LEAST_REST_SECONDS * info.sfreq:
        raise InputError(f"{recording.path.name} is too short for eye correction. {_REMEDY}")
    mark, dead = MarkDead(len(info.names), info.sfreq), np.zeros(len(info.names))
    for chunk in recording.chunks():
        dead += np.isnan(mark(chunk.samples.astype(float))).sum(axis=0)
    return set(np.array(info.names)[dead <= _MOST_DEAD * recording.n_samples].tolist())


def _covariance(stretches: Sequence[Floats]) -> Floats:
    samples = np.concatenate(stretches)
    return samples.T @ samples / max(len(samples), 1)
