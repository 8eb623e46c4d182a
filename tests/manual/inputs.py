"""The files that the manual's commands name, made up and small."""

import numpy as np
from scipy import signal

from tests.storage.formats.made import edf

SFREQ = 125
_MOTOR = [row + place for row in ("FC", "C", "CP") for place in "3z4"]
_NAMES = ["Fp1", "Fp2", *_MOTOR, "O1", "Oz", "O2"]
_HAND = ["hand_x", "hand_y", "hand_z"]
_TRIAL_SECONDS, _TRIALS = 4, 12


def write_inputs(folder):
    rng = np.random.default_rng(0)
    for number in (1, 2, 3):
        _write_trials(folder / f"run{number}.edf", rng, ("T1", "T2"), _imagine)
        _write_reaches(folder / f"reach{number}.vhdr", rng)
    _write_trials(folder / "flicker.edf", rng, ("1", "2"), _look)
    eeg = _background(rng)
    for start in range(SFREQ, len(eeg) - SFREQ, 3 * SFREQ):
        eeg[start : start + 40, :2] += 150 * np.hanning(40)[:, None]
    _write_edf(folder / "eyes.edf", eeg)


def _background(rng):
    return rng.normal(0, 8, (((_TRIAL_SECONDS + 2) * _TRIALS + 2) * SFREQ, len(_NAMES)))


def _imagine(eeg, label, rng):
    rhythm = signal.butter(2, (9, 13), "bandpass", fs=SFREQ, output="sos")
    noise = rng.normal(0, 50, len(eeg))
    eeg[:, _NAMES.index(("C3", "C4")[label])] += signal.sosfilt(rhythm, noise)


def _look(eeg, label, rng):
    eeg[:, -3:] += 5 * np.sin(2 * np.pi * (13, 17)[label] * np.arange(len(eeg)) / SFREQ)[:, None]


def _write_trials(path, rng, events, respond):
    eeg = _background(rng)
    notes = [b"+%d\x14\x14\0" % second for second in range(len(eeg) // SFREQ)]
    for number, label in enumerate(rng.permutation([0, 1] * (_TRIALS // 2))):
        onset = 2 + (_TRIAL_SECONDS + 2) * number
        respond(eeg[onset * SFREQ : (onset + _TRIAL_SECONDS) * SFREQ], label, rng)
        notes[onset] += f"+{onset}\x15{_TRIAL_SECONDS}\x14{events[label]}\x14\0".encode()
    _write_edf(path, eeg, notes)


def _write_edf(path, eeg, notes=None):
    path.write_bytes(edf(eeg.round(), _NAMES, ["uV"] * len(_NAMES), SFREQ, notes))


def _write_reaches(path, rng):
    eeg = _background(rng)
    slow = signal.butter(2, (0.3, 1.0), "bandpass", fs=SFREQ, output="sos")
    hand = signal.sosfiltfilt(slow, rng.normal(size=(len(eeg), 3)), axis=0)
    velocity = np.gradient(hand, axis=0)
    eeg[:, 5:8] += 5 * velocity / velocity.std()
    np.hstack([eeg, hand]).astype("<f4").tofile(path.with_suffix(".eeg"))
    channels = [*(f"{name},,1,µV" for name in _NAMES), *(f"{name},,1,m" for name in _HAND)]
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n\n[Marker Infos]\n"
    )
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(channels)}\n"
        f"SamplingInterval={1_000_000 // SFREQ}\n\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n"
        "[Channel Infos]\n" + "".join(f"Ch{n}={each}\n" for n, each in enumerate(channels, 1)),
        encoding="utf-8",
    )
