"""A training set's band power, and the limits beyond which a signal is taken for a fault."""

from collections.abc import Callable, Sequence

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.bandpower.features import BandPower, Screen
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.errors import InputError

# The limits are multiples of the training EEG's own size, so they hold in any unit. The median
# change over 25 ms is some 10 µV.
_CHANGE_SECONDS, _JUMP = 0.025, 100.0
# Times the 99th percentile, which many artefacts would inflate, and so at most times the median.
_OVER_RARE, _OVER_MEDIAN = 5.0, 100.0
_LEAST_USABLE = 0.25
_TINY = 1e-30

_Features = Callable[[Floats, Ints], tuple[Floats, Floats]]


class TrainingPower:
    """Computed by the online code, and without labels."""

    def __init__(self, data: TrainingSet) -> None:
        self.largest_step = largest_step(data.runs)
        self.measured = measured = measure(data, BandPower, self.largest_step)
        pooled = np.concatenate([power[::4] for power, _ in measured])
        median, rare = np.quantile(pooled, [0.5, 0.99], axis=0)
        # A channel that is often dead must not be called loud when it works.
        median = np.maximum(median, np.median(median, axis=0))
        self.loudest = np.minimum(_OVER_RARE * np.maximum(rare, median), _OVER_MEDIAN * median)
        """(n_channels, n_bands), like `mean` and `sd`."""
        unusable = [Screen(self.loudest)(*each) for each in measured]
        check_usable(unusable)
        pairs = [(power, bad) for (power, _), bad in zip(measured, unusable, strict=True)]
        usable = np.concatenate([power[~bad] for power, bad in pairs])
        self.mean, self.sd = usable.mean(axis=0), np.maximum(usable.std(axis=0), _TINY)
        # Least squares does not depend on this shift and scale; they only keep the sums precise.
        self.scaled = [(power - self.mean) / self.sd * ~bad[:, None, None] for power, bad in pairs]
        """By run, (n_ticks, n_channels, n_bands). What is unusable is at the mean, as online."""


def largest_step(runs: Sequence[TrainingRun]) -> float:
    """From one sample to the next; more is a jump, and no EEG."""
    changes = []
    for run in runs:
        probed = run.eeg[:: round(_CHANGE_SECONDS * run.sfreq)]
        with np.errstate(invalid="ignore", over="ignore"):
            change = np.abs(np.diff(probed, axis=0))
        changes.append(change[np.isfinite(change) & (change > 0)])
    pooled = np.concatenate(changes)
    return _JUMP * (float(np.median(pooled)) if len(pooled) else _TINY)


def measure(
    data: TrainingSet, features: Callable[[int, float, float, bool], _Features], step: float
) -> list[tuple[Floats, Floats]]:
    """Each run through `features`, which is made and called as `BandPower` is."""
    average = data.derivation is None or data.derivation.scheme == "average"
    measured = []
    for run in data.runs:
        compute = features(run.eeg.shape[1], run.sfreq, step, average)
        values, mended = zip(*(compute(eeg, ticks) for eeg, ticks in run.pieces()), strict=True)
        measured.append((np.concatenate(values), np.concatenate(mended)))
    return measured


def check_usable(unusable: Sequence[Bools]) -> None:
    if 1 - np.concatenate(unusable).mean() < _LEAST_USABLE:
        raise InputError(
            "Most of the EEG has a gap, a rail or a large artefact on some electrode. Find "
            "those electrodes with `reachlab check`, and exclude or mend them."
        )
