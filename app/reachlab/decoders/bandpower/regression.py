"""Least squares for any subset of folds, channels and lags, from Gram matrices summed once.

Refitting would pass over every training row for each of some 800 candidates. Here a candidate's
normal equations are a sub-block of one matrix.

Columns come in groups of four: first the constant, then the bands of each delay and channel, and
last the velocity. Padding the first and last with zeros lets a sub-block be gathered
a group at a time, which is three times quicker.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.bandpower.features import BANDS
from reachlab.decoders.gram import gram_matrix, nested_weights

LAG_TICKS = (2, 4, 8)
"""50, 100 and 200 ms."""
LAG_COUNTS = (1, 2, 4, 8)
DELAYS = sorted({lag * count for lag in LAG_TICKS for count in range(LAG_COUNTS[-1] + 1)})
"""Every delay that some candidate uses, in ticks."""

_GROUP = len(BANDS)


@dataclass(frozen=True)
class Candidate:
    channels: tuple[int, ...]
    lag_ticks: int
    lags: int


def grouped_gram(lagged: Floats, velocity: Floats) -> Floats:
    """From the features (n_rows, n_delays, n_channels, n_bands) and the velocity (n_rows, 3)."""
    return gram_matrix(lagged, velocity, padding=(_GROUP - 1, _GROUP - 3))


def moments(gram: Floats, n_channels: int) -> tuple[Floats, Floats]:
    """The mean and SD of the undelayed features, each (n_channels, n_bands)."""
    undelayed = _GROUP + np.arange(n_channels * _GROUP).reshape(n_channels, _GROUP)
    mean = gram[0, undelayed] / gram[0, 0]
    variance = gram[undelayed, undelayed] / gram[0, 0] - mean**2
    return mean, np.sqrt(np.maximum(variance, 1e-24))


class SubBlock:
    """The models of some channels at one lag, for each of `LAG_COUNTS`."""

    def __init__(self, n_channels: int, channels: Sequence[int], lag_ticks: int) -> None:
        delays = np.array([DELAYS.index(lag_ticks * k) for k in range(LAG_COUNTS[-1] + 1)])
        n_groups = len(DELAYS) * n_channels + 2
        features = 1 + (delays[:, None] * n_channels + np.array(channels)).ravel()
        groups = np.concatenate([[0], features, [n_groups - 1]])
        rows = (_GROUP * groups[:, None] + np.arange(_GROUP)).ravel()
        # Only one triangle is read, so the other is filled from a place that is in the cache.
        self._places = (rows[:, None] * n_groups + groups) * (rows[:, None] // _GROUP <= groups)
        self._widths = [_GROUP * (1 + (lags + 1) * len(channels)) for lags in LAG_COUNTS]
        self._n_chosen = len(channels)

    def solve(self, gram: Floats) -> Floats:
        """(n_columns, len(LAG_COUNTS), 3) weights, zero for columns that a model does not use."""
        return nested_weights(lambda: self._gather(gram), self._widths, 3)

    def model(self, solved: Floats, lags: int) -> tuple[Floats, Floats]:
        """One model's intercept (3,) and weights (lags + 1, n_chosen, n_bands, 3)."""
        index = LAG_COUNTS.index(lags)
        weights = solved[_GROUP : self._widths[index], index]
        return solved[0, index], weights.reshape(lags + 1, self._n_chosen, _GROUP, 3)

    def by_delay(self, solved: Floats) -> tuple[Floats, Floats]:
        """Every model's intercept (n_models, 3) and weights (n_delays, n_models, 3, n_features)."""
        weights = solved[_GROUP:].reshape(LAG_COUNTS[-1] + 1, -1, len(LAG_COUNTS), 3)
        return solved[0], weights.transpose(0, 2, 3, 1)

    def _gather(self, gram: Floats) -> Floats:
        size = len(self._places)
        return gram.reshape(-1, _GROUP).take(self._places, axis=0).reshape(size, size)
