"""Running SPoC's filters and their regression on arriving samples."""

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.bandpower.features import Screen
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.decoders.spoc.filters import BANDS
from reachlab.signals.analytic import AnalyticBank, power, project
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import MovingMean
from reachlab.signals.state import Stateful

DELAYS = np.arange(0, 21, 4)
"""In ticks: the regression looks back half a second."""
_SMOOTHING_TICKS = 6


class Rhythms(Stateful):
    """The four bands of every channel, by the same code in calibration and in feedback."""

    memory = ("mend", "bank", "mended")

    def __init__(self, n_channels: int, sfreq: float, average: bool) -> None:
        self.mend = Mend(n_channels, sfreq, np.inf, average)
        self.bank = AnalyticBank(BANDS, sfreq, n_channels)
        self.mended = MovingMean((), round(sfreq / 4))

    def __call__(self, eeg: Floats, ticks: Ints) -> tuple[Floats, Floats]:
        """(n_bands, n_ticks, 2, n_channels), and the share of recent samples that were mended."""
        eeg, mended = self.mend(eeg)
        return self.bank(eeg, ticks), self.mended(mended.max(axis=1), ticks)


class Levels(Stateful):
    """The log power behind each filter, which is 0 as in training and while the EEG is unusable."""

    memory = ("screen", "smoothing")

    def __init__(self, filters: Floats, loudest: Floats) -> None:
        self._filters = filters
        self.screen = Screen(loudest)
        self.smoothing = MovingMean((len(filters) * filters.shape[-1],), _SMOOTHING_TICKS)

    def __call__(self, parts: Floats, mended: Floats) -> tuple[Floats, Bools]:
        """(n_ticks, n_filters), and which ticks are unusable."""
        unusable = self.screen(loudness(parts), mended)
        own = np.concatenate(power(project(parts, self._filters)), axis=-1)
        excess = self.smoothing(np.where(unusable[:, None], 0, own - 1), np.arange(len(own)))
        return np.log(np.maximum(1 + excess, 1e-3)), unusable


def loudness(parts: Floats) -> Floats:
    """(n_ticks, 1, n_bands): the mean power of the channels."""
    return power(parts).mean(axis=-1).T[:, None]


class SpocStream(Stream):
    memory = ("rhythms", "levels", "history")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        arrays = decoder.arrays
        self._weights, self._intercept = arrays["weights"], arrays["intercept"]
        self.rhythms = Rhythms(len(decoder.channels), sfreq, decoder.scheme == "average")
        self.levels = Levels(arrays["filters"], arrays["loudest"])
        self.history = np.zeros((DELAYS[-1], len(self._weights) // len(DELAYS)))

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        return self.regress(*self.rhythms(eeg, ticks))

    def regress(self, parts: Floats, mended: Floats) -> Output:
        """The output for what `Rhythms` gave."""
        if not len(mended):
            return Output(np.zeros((0, 1, 3)), np.zeros(0, bool))
        levels, unusable = self.levels(parts, mended)
        joined = np.concatenate([self.history, levels])
        self.history = joined[len(levels) :]
        rows = lagged(joined, np.arange(DELAYS[-1], len(joined)))
        velocity = np.where(unusable[:, None], 0, rows @ self._weights + self._intercept)
        return Output(velocity[:, None], unusable)


def lagged(levels: Floats, ticks: Ints) -> Floats:
    return levels[ticks[:, None] - DELAYS].reshape(len(ticks), len(DELAYS) * levels.shape[1])
