"""MNE's own format, with the events of a `-eve.fif` beside it."""

import re
from pathlib import Path

import mne
import numpy as np

from reachlab.errors import InputError, name_some
from reachlab.signals.setup.channels import describe_channels
from reachlab.signals.stream import CHANNEL_TYPES, VOLTAGE_TYPES
from reachlab.storage.formats.base import explaining_failure, find_beside
from reachlab.storage.formats.mne_raw import MneRecording, annotations_of, read_quietly
from reachlab.storage.recording import Annotation, Recording

_NOT_CONTINUOUS = {"eve": "only events", "epo": "epochs", "ave": "averages"}


def read(path: Path) -> Recording:
    if ending := re.search(r"[-_](eve|epo|ave)$", path.stem.lower()):
        raise InputError(
            f"{path} holds {_NOT_CONTINUOUS[ending[1]]}. Choose the continuous recording, whose "
            "name usually ends in raw.fif."
        )
    raw, warnings = read_quietly(
        mne.io.read_raw_fif, path, allow_maxshield=True, on_split_missing="warn"
    )
    types = [kind if kind in CHANNEL_TYPES else "misc" for kind in raw.get_channel_types()]
    channels = describe_channels(
        raw.ch_names, types, ["uV" if kind in VOLTAGE_TYPES else "" for kind in types]
    )
    scale = np.array([1e6 if channel.type in VOLTAGE_TYPES else 1.0 for channel in channels])
    recording = MneRecording(path, raw, channels, scale)
    recording.warn(*warnings)
    if raw.info["bads"]:
        recording.warn(f"The file marks these channels as bad: {name_some(raw.info['bads'])}.")
    recording.annotate(annotations_of(raw))

    if events_path := _events_beside(path):
        with explaining_failure(events_path):
            events, warnings = read_quietly(mne.read_events, events_path)
        if warnings:
            recording.warn(f"{events_path.name} was cut short, so events may be missing.")
        recording.annotate(
            Annotation(str(code), (sample - int(raw.first_samp)) / recording.info.sfreq)
            for sample, _, code in events.tolist()
        )
    return recording


def _events_beside(path: Path) -> Path | None:
    stems = (path.stem, re.sub(r"[-_](raw|eeg)$", "", path.stem, flags=re.I))
    return find_beside(path, *(f"{stem}{joint}eve.fif" for stem in stems for joint in "-_"))
