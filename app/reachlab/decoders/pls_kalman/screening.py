"""What calibration settles about artefacts: who stands in for a channel, and which trials count."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.signals.setup.positions import angles_between, placed
from reachlab.signals.stream import Channel

_NEIGHBOURS = 4
_LARGEST_MICROVOLTS, _FARTHEST_SDS, _PASSES = 100.0, 5.0, 2


def neighbour_weights(names: Sequence[str], eeg: Floats) -> Floats:
    """(n_channels, n_channels): each row weighs the four nearest others by inverse distance.

    Where the names give no positions, those are nearest whose `eeg` is most alike.
    """
    points = list(placed([Channel(name) for name in names]).values())
    if len(points) == len(names):
        apart = angles_between(points, points)
    else:
        scaled = eeg / np.maximum(np.linalg.norm(eeg, axis=0), 1e-30)
        apart = np.arccos(np.clip(scaled.T @ scaled, -1, 1))
    np.fill_diagonal(apart, np.inf)
    nearest = apart.argsort(axis=1, kind="stable").argsort(axis=1) < _NEIGHBOURS
    weights = nearest / np.maximum(apart, 1e-3)
    return weights / weights.sum(axis=1, keepdims=True)


def clean_trials(trials: Sequence[Floats]) -> Bools:
    """Those of the trials (n_rows, n_channels) in which no channel is too large, too improbable or
    too peaked. A rule that would take most trials says nothing about any, and is dropped."""
    clean = np.array([np.abs(trial).max() <= _LARGEST_MICROVOLTS for trial in trials])
    if clean.mean() < 0.5:
        clean[:] = True
    # For Gaussian EEG, the power is how improbable the samples are.
    power = np.array([np.mean(trial**2, axis=0) for trial in trials])
    kurtosis = np.array([np.mean(trial**4, axis=0) for trial in trials]) / (power**2 + 1e-60)
    measures = np.hstack([power, kurtosis])
    for _ in range(_PASSES):
        limit = measures[clean].mean(axis=0) + _FARTHEST_SDS * measures[clean].std(axis=0)
        usual = clean & (measures <= limit).all(axis=1)
        if usual.mean() >= 0.5:
            clean = usual
    return clean
