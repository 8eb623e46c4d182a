"""The low-frequency chain, in its two stages. Calibration and feedback both go through it."""

import math
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import Cascade, high_pass, low_pass, notch
from reachlab.signals.state import Stateful
from reachlab.signals.ticks import TICK_RATE

TICKS_A_ROW = 2
ROW_RATE = TICK_RATE // TICKS_A_ROW
LAGS = 7
"""Rows that the decoder sees at once: the newest, and those up to 300 ms before it."""
ALIAS_HZ = 25.0

_DRIFT_HZ, _SLOW_HZ = 0.18, 1.5
_MAINS_HZ, _MAINS_WIDTH_HZ = (50, 60, 100, 120), 2.0
_KEPT_RATE = 100
_VARIANCE_SECONDS = 1.0
# The variance, over its usual level, at which an artefact is as likely as not.
_EVEN_ODDS = 3.0
_NORMAL_SCORES = np.linspace(-6, 6, 241)
_NORMAL_SHARES = np.array([(1 + math.erf(score / math.sqrt(2))) / 2 for score in _NORMAL_SCORES])
# A channel is beyond repair when it is this surely bad, and so is this much of its neighbourhood.
_SURE, _MOST_NEIGHBOURS = 0.99, 0.9
_LEAST_SUPPORT = 0.05


@dataclass(frozen=True)
class Thinned:
    """The EEG at about 100 Hz; the first three are (n_kept, n_channels)."""

    eeg: Floats
    variance: Floats
    dead: Bools
    rows: Ints
    """How many of these samples had come at each row."""


def _stride(sfreq: float) -> int:
    return max(1, int(sfreq // _KEPT_RATE))


class FirstStage(Stateful):
    """High-pass, anti-aliasing and notches; then fewer samples, with their running variance."""

    memory = ("mend", "filter", "smoothing", "skip")

    def __init__(self, n_channels: int, sfreq: float, largest_step: float) -> None:
        self._stride = _stride(sfreq)
        sections = high_pass(_DRIFT_HZ, sfreq) + low_pass(ALIAS_HZ, sfreq, 2)
        for hz in _MAINS_HZ:
            sections += notch(hz, sfreq, _MAINS_WIDTH_HZ)
        self.mend = Mend(n_channels, sfreq, largest_step, average=False)
        self.filter = Cascade(sections, n_channels)
        corner = 1 / (2 * math.pi * _VARIANCE_SECONDS)
        self.smoothing = Cascade(low_pass(corner, sfreq / self._stride, 1), n_channels)
        self.skip = 0

    def __call__(self, eeg: Floats, rows: Ints) -> Thinned:
        """`rows` are the samples at which an output is due."""
        mended, dead = self.mend(eeg)
        kept = np.arange(self.skip, len(eeg), self._stride)
        self.skip = (self.skip - len(eeg)) % self._stride
        thinned = self.filter(mended)[kept]
        return Thinned(
            thinned, self.smoothing(thinned**2), dead[kept], kept.searchsorted(rows, "right")
        )


class SecondStage(Stateful):
    """Repair of pops and drifts, the average reference, and the low-pass."""

    memory = ("filter", "last", "last_broad")

    def __init__(self, usual: Floats, neighbours: Floats, sfreq: float, average: bool) -> None:
        """`usual` is each channel's variance, and each row of `neighbours` sums to 1."""
        self._usual, self._neighbours, self._average = usual, neighbours.T, average
        self.filter = Cascade(low_pass(_SLOW_HZ, sfreq / _stride(sfreq), 2), len(usual))
        self.last, self.last_broad = np.zeros(len(usual)), False

    def __call__(self, first: Thinned) -> tuple[Floats, Bools]:
        """The potentials (n_rows, n_channels), and the rows with an artefact too broad to mend."""
        bad = np.interp(first.variance / self._usual - _EVEN_ODDS, _NORMAL_SCORES, _NORMAL_SHARES)
        bad[first.dead] = 1
        support = (1 - bad) @ self._neighbours
        rebuilt = ((1 - bad) * first.eeg) @ self._neighbours / np.maximum(support, _LEAST_SUPPORT)
        eeg = (1 - bad) * first.eeg + bad * rebuilt
        if self._average:
            eeg -= eeg.mean(axis=1, keepdims=True)
        slow = np.vstack([self.last, self.filter(eeg)])
        hopeless = (bad > _SURE) & (support < 1 - _MOST_NEIGHBOURS)
        broad = np.append(self.last_broad, hopeless.any(axis=1))
        self.last, self.last_broad = slow[-1].copy(), bool(broad[-1])
        return slow[first.rows], broad[first.rows]


def lagged(potentials: Floats, rows: Ints) -> Floats:
    """(n, n_channels) to (len(rows), LAGS * n_channels), the newest first."""
    picked = potentials[np.maximum(rows[:, None] - np.arange(LAGS), 0)]
    return picked.reshape(len(rows), LAGS * potentials.shape[1])
