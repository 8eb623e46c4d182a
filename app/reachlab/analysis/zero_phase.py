"""Filtering forwards and backwards. It sees the future, so no decoder's features may use it."""

import numpy as np
from scipy import signal

from reachlab.arrays import Floats
from reachlab.signals.filters import Band


def zero_phase(
    samples: Floats, band: Band, sfreq: float, order: int = 4, bridged: bool = False
) -> Floats:
    """A Butterworth band-pass along the first axis, which ends below the rate's limit.

    What is missing is bridged by a straight line for the filter. Unless `bridged`, it is NaN
    again afterwards.
    """
    missing = ~np.isfinite(samples)
    if missing.any():
        samples, times = np.where(missing, 0.0, samples), np.arange(len(samples))
        for column, lost in zip(samples.T, missing.T, strict=True):
            if lost.any() and not lost.all():
                column[lost] = np.interp(times[lost], times[~lost], column[~lost])
    edges = band[0], min(band[1], 0.45 * sfreq)
    sos = signal.butter(order, edges, "bandpass", fs=sfreq, output="sos")
    padding = min(len(samples) - 1, round(sfreq / band[0]) * 3)
    filtered = signal.sosfiltfilt(sos, samples, axis=0, padtype="even", padlen=padding)
    if not bridged:
        filtered[missing] = np.nan
    return filtered
