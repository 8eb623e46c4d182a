"""Finding the trials in which muscles drown the EEG, by the rule of Faller et al. (2012)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reachlab.arrays import Bools, Floats, Ints
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import FilterBank, MovingMean
from reachlab.signals.ticks import TICK_RATE

BAND = (25.0, 40.0)

_FILTER_ORDER = 4
_DEVIATIONS = 3


class MusclePower:
    """Power at 25 to 40 Hz against the average reference, averaged over the channels."""

    def __init__(self, n_channels: int, sfreq: float) -> None:
        self._mend = Mend(n_channels, sfreq, largest_step=np.inf, average=True)
        self._filter = FilterBank([BAND], sfreq, n_channels, _FILTER_ORDER)
        self._tick = MovingMean((), round(sfreq / TICK_RATE))

    def __call__(self, eeg: NDArray[Any], ticks: Ints) -> Floats:
        """(n_samples, n_channels) in µV to (n_ticks,) in µV²."""
        (filtered,) = self._filter(self._mend(eeg)[0])
        return self._tick(np.square(filtered).mean(axis=0), ticks)


def clean_trials(power: ArrayLike) -> Bools:
    """Drops each trial whose power is 3 SD over the mean of those left, until none is."""
    values = np.asarray(power, dtype=float)
    clean = np.isfinite(values)
    while clean.sum() > 1:
        limit = values[clean].mean() + _DEVIATIONS * values[clean].std(ddof=1)
        if not (values[clean] > limit).any():
            break
        clean &= values <= limit
    return clean
