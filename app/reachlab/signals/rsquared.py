"""The r² map: how much of each channel's power in each frequency bin two conditions explain."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reachlab.arrays import Floats
from reachlab.signals.filters import Band

BINS: tuple[Band, ...] = tuple((float(low), low + 2.0) for low in range(8, 30, 2))
BIN_NAMES = tuple(f"{low:g}–{high:g} Hz" for low, high in BINS)
EPOCH_SECONDS, STEP_SECONDS = 1.0, 0.125

# The spectrum is padded to this many points a hertz, so that a band may begin anywhere.
_POINTS_A_HERTZ = 4


def epoch_power(
    eeg: Floats,
    sfreq: float,
    bands: Sequence[Band] = BINS,
    seconds: float = EPOCH_SECONDS,
    step: float = STEP_SECONDS,
) -> Floats:
    """The modified periodogram of Blackman-Harris windows that lie `step` seconds apart.

    (n_samples, n_channels) in µV, for `seconds` or more, to (n_epochs, n_channels, n_bands) in µV².
    """
    from scipy import signal

    length = round(seconds * sfreq)
    epochs = sliding_window_view(eeg, length, axis=0)[:: round(step * sfreq)]
    freqs, density = signal.periodogram(epochs, sfreq, "blackmanharris", _POINTS_A_HERTZ * length)
    inside = np.array([(freqs >= low) & (freqs < high) for low, high in bands])
    return density @ inside.T * freqs[1]


def signed_r_squared(first: Floats, second: Floats) -> Floats:
    """The squared correlation between a value and the condition, negative where `second` is lower.

    (n_first, ...) and (n_second, ...) to (...). The absolute value is r².
    """
    count = len(first) + len(second)
    difference = second.mean(axis=0) - first.mean(axis=0)
    variance = np.concatenate([first, second]).var(axis=0).clip(min=np.finfo(float).tiny)
    return difference * np.abs(difference) / variance * (len(first) * len(second) / count**2)
