"""The eyes' subspace: the few scalp patterns that are far stronger when they move than at rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.signals.covariance import whitener
from reachlab.signals.setup.positions import directions, placed
from reachlab.signals.stream import Channel

# Sideways, up and down, and the lids.
_MOST_PATTERNS = 3
# The power of a pattern while the eyes move, over its power at rest.
_LEAST_RATIO = 8.0
# Of a unit vector towards the nose: this far behind the foremost electrode, the F row still counts.
_FRONT_DEPTH = 0.45


@dataclass(frozen=True)
class Subspace:
    patterns: Floats
    """(n_electrodes, n_patterns), the strongest first, each with a peak of 1."""
    filters: Floats
    """(n_patterns, n_electrodes): what measures the amount of each pattern in a sample."""


def near_eyes(channels: Sequence[Channel]) -> Bools:
    """EOG electrodes and the cap's front. Any electrode whose position is unknown may be there."""
    positions = placed([channel for channel in channels if channel.type == "eeg"])
    forward = dict(zip(positions, directions(list(positions.values()))[:, 1], strict=True))
    least = max(forward.values(), default=0.0) - _FRONT_DEPTH
    return np.array([forward.get(channel.name, 1.0) >= least for channel in channels])


def find_subspace(moving: Floats, resting: Floats, wide: Floats, front: Bools) -> Subspace:
    """`moving` and `resting` are covariances in the eyes' band, and `wide` is that of all the
    resting EEG. Of the filters that measure the patterns exactly, those are taken that let the
    least of it through, so that subtracting them takes little of the brain along."""
    whitening = whitener(resting)
    ratios, turns = np.linalg.eigh(whitening.T @ moving @ whitening)
    strong = np.flatnonzero(ratios > _LEAST_RATIO)[::-1]
    patterns = moving @ whitening @ turns[:, strong]
    # Less the median, a pattern peaks at its source wherever the reference is.
    peaks = np.abs(patterns - np.median(patterns, axis=0)).argmax(axis=0)
    patterns = patterns[:, front[peaks]][:, :_MOST_PATTERNS]
    patterns /= patterns[np.abs(patterns).argmax(axis=0), np.arange(patterns.shape[1])]
    whitening = whitener(wide)
    return Subspace(patterns, np.linalg.pinv(whitening.T @ patterns) @ whitening.T)
