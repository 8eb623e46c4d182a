"""Recordings as another program might write them, with a hand and potentials that lead it."""

import mne
import numpy as np
from scipy import signal

SFREQ = 100
NAMES = ("Fp1", "Fp2", "FC3", "C3", "Cz", "C4", "CP3", "Pz")


def write_moving(path, seed, seconds=40, leading="C3", hand_type="misc", unit=1.0, events=None):
    """`leading` is the electrode that carries the x velocity 0.1 s early, if any does.

    `events` are (onset, duration, name); C4 is shifted during those named +x or -x.
    """
    rng, n = np.random.default_rng(seed), seconds * SFREQ
    smooth = signal.butter(2, (0.3, 1.0), "bandpass", fs=SFREQ, output="sos")
    hand = signal.sosfiltfilt(smooth, rng.normal(size=(2, n)))
    hand *= 0.1 / hand.std()
    eeg = rng.normal(0, 8, (len(NAMES), n))
    if leading:
        velocity = np.gradient(hand[0])
        eeg[NAMES.index(leading)] += 6 * np.roll(velocity / velocity.std(), -10)
    for onset, duration, name in events or ():
        during = slice(onset * SFREQ, (onset + duration) * SFREQ)
        eeg[NAMES.index("C4"), during] += {"+x": 6, "-x": -6}.get(name, 0)
    hand[:, 500:560] = np.nan
    hand[:, n // 2 :] += 0.5
    info = mne.create_info([*NAMES, "px", "py"], SFREQ, ["eeg"] * len(NAMES) + [hand_type] * 2)
    raw = mne.io.RawArray(np.vstack([eeg * 1e-6, hand * unit]), info, verbose="error")
    if events:
        raw.set_annotations(mne.Annotations(*zip(*events, strict=True)))
    raw.save(path, verbose="error")
    return path
