"""Which electrodes tell more about the movement than the others, with FDR control."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from reachlab.analysis.accuracy import CROSS_VALIDATION_WIDENING
from reachlab.analysis.results import LEVEL
from reachlab.arrays import Bools, Floats, Vector

# Metres from the midline, within which an electrode lies on neither side.
_MIDLINE = 0.01


@dataclass(frozen=True)
class Contributions:
    """Both are (n_channels, n_bands)."""

    r: Floats
    significant: Bools

    def best(self, band: int, channels: Sequence[str], places: Mapping[str, Vector]) -> str:
        """The best of the band's significant electrodes and its side, or empty if there is none."""
        if not self.significant[:, band].any():
            return ""
        name = channels[int(np.where(self.significant, self.r, -np.inf)[:, band].argmax())]
        if name not in places:
            return name
        x = places[name][0]
        side = "left" if x < -_MIDLINE else "right" if x > _MIDLINE else ""
        return f"{name}, {side} hemisphere" if side else f"{name}, midline"


def contributions(by_fold: Floats) -> Contributions:
    """From every channel's held-out r on its own: (n_folds, n_channels, n_bands).

    A channel counts if its r is above both zero and the mean of all channels, by one-sided t-tests
    over the folds. Benjamini and Hochberg's method holds the false discoveries among all channels
    and bands to 5%.
    """
    both = np.stack([by_fold, by_fold - by_fold.mean(axis=1, keepdims=True)], axis=1)
    error = CROSS_VALIDATION_WIDENING * both.std(axis=0, ddof=1) / np.sqrt(len(both))
    t = (both.mean(axis=0) / error.clip(min=1e-12)).min(axis=0)
    adjusted = stats.false_discovery_control(stats.t.sf(t, len(both) - 1), axis=None)
    return Contributions(by_fold.mean(axis=0), adjusted.reshape(t.shape) < LEVEL)
