"""Eye correction on the EEGLAB tutorial recording: learnt on one half and measured on the other,
and then on the whole of it."""

import tempfile
from pathlib import Path

import mne
import numpy as np
from scipy import signal

from reachlab.analysis.eyes import learn_correction
from reachlab.storage.formats import open_recording
from tests.conftest import DATA

FRONT, OCCIPITAL = ("Fpz", "F3", "Fz", "F4"), ("O1", "Oz", "O2")


def save(path, channels, eeg, sfreq):
    info = mne.create_info([c.name for c in channels], sfreq, [c.type for c in channels])
    mne.io.RawArray(eeg.T * 1e-6, info, verbose="error").save(path, verbose="error")
    return path


def blink_heights(eeg, peaks, sfreq):
    """Each channel's mean blink, against the EEG just before and after."""
    away = round(0.3 * sfreq)
    return np.abs((eeg[peaks] - (eeg[peaks - away] + eeg[peaks + away]) / 2).mean(axis=0))


def alpha_power(eeg, sfreq):
    hz, power = signal.welch(eeg, sfreq, nperseg=round(2 * sfreq), axis=0)
    return power[(hz >= 8) & (hz <= 12)].mean(axis=0)


def measure(data, folder, types):
    """For each half, and the whole: its blinks, the share of them removed at each frontal electrode
    and at all together, and the change of alpha power at each occipital one."""
    recording = open_recording(data / "eyes" / "eeglab_data.set")
    info = recording.info.pick(recording.info.names_of(*types))
    front, back = info.indices(FRONT), info.indices(OCCIPITAL)
    halves = np.array_split(whole := recording.read(info.names), 2)
    for index, (learnt, raw) in enumerate((halves, halves[::-1], (whole, whole))):
        path = save(folder / f"{len(types)}-{index}_raw.fif", info.channels, learnt, info.sfreq)
        corrected = raw @ learn_correction([path], info.channels).matrix.T
        quick = mne.filter.filter_data(raw[:, front[0]], info.sfreq, 1, 10, verbose="error")
        peaks, _ = signal.find_peaks(quick, height=80, distance=info.sfreq / 2)
        before, after = (blink_heights(x[:, front], peaks, info.sfreq) for x in (raw, corrected))
        alpha = alpha_power(corrected[:, back], info.sfreq) / alpha_power(raw[:, back], info.sfreq)
        yield len(peaks), np.append(1 - after / before, 1 - after.sum() / before.sum()), alpha - 1


def main():
    print(
        f"Blinks gone at {', '.join(FRONT)} and all four; alpha's change at {', '.join(OCCIPITAL)}"
    )
    with tempfile.TemporaryDirectory() as folder:
        for title, types in (("with EOG", ("eeg", "eog")), ("without", ("eeg",))):
            for blinks, removed, alpha in measure(DATA, Path(folder), types):
                shares = " ".join(f"{share:4.0%}" for share in removed)
                changes = " ".join(f"{change:+5.1%}" for change in alpha)
                print(f"{title:9} {blinks:2} blinks   {shares}   {changes}")
