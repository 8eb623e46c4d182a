"""Which cycles' EEG is too large, too improbable or too spiky to use."""

import numpy as np
from scipy.stats import kurtosis

from reachlab.arrays import Bools, Floats
from reachlab.protocols.tasks.circles import Circles

REASONS = MISSING, LARGE, IMPROBABLE, SPIKY = "EEG missing", "amplitude", "probability", "kurtosis"
_PASSES = 2


def reject(cycles: Floats, settings: Circles) -> list[str]:
    """For each of (n_cycles, n_points, n_channels) µV, the first rule that it breaks, or empty."""
    reasons = np.full(len(cycles), "", dtype=object)

    def mark(broken: Bools, reason: str) -> None:
        reasons[broken.any(axis=1) & (reasons == "")] = reason

    peaks = np.abs(cycles).max(axis=1)
    mark(~np.isfinite(peaks), MISSING)
    mark(peaks > settings.reject_microvolts, LARGE)
    powers = (cycles**2).mean(axis=1)
    lively = cycles.std(axis=1) > 1e-3
    spikiness = np.zeros(peaks.shape)
    spikiness[lively] = kurtosis(cycles.swapaxes(1, 2)[lively], axis=1)
    # What the first pass removes had inflated the standard deviations, and so had hidden more.
    for _ in range(_PASSES):
        if (kept := reasons == "").any():
            mark(
                peaks > settings.reject_deviations * np.sqrt(powers[kept].mean(axis=0)), IMPROBABLE
            )
            mark(spikiness > settings.reject_kurtosis, SPIKY)
    return list(reasons)
