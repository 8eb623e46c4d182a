"""How strongly the last window of EEG follows each flicker. Feedback and review both use it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.base import TrainingRun
from reachlab.decoders.cca.correlation import Moments, SincFilter, sinusoids
from reachlab.errors import InputError
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import Band, FilterBank, MovingMean
from reachlab.signals.state import Stateful

_USABLE_OF_RATE = 0.45
_N_BANDS, _FILTER_ORDER, _TOP_HZ, _BELOW_HZ = 3, 4, 90.0, 2.0
_MAINS_HZ = (50.0, 60.0)
# An electrode takes part while it has worked for this share of the window.
_WORKING_SHARE = 0.9
_VALUES_AT_ONCE = 100_000


@dataclass(frozen=True)
class Recipe:
    frequencies: tuple[float, ...]
    window_seconds: float
    harmonics: int
    correlations: int = 1
    """How many of the largest canonical correlations go into the Euclidean norm."""
    sinc_prefilter: bool = False
    filter_bank: bool = False


class SlidingMoments(Stateful):
    memory = ("mend", "filters", "worked", "tail")

    def __init__(self, recipe: Recipe, n_channels: int, sfreq: float) -> None:
        top = _USABLE_OF_RATE * sfreq
        if (fastest := max(recipe.frequencies)) >= top:
            raise InputError(
                f"EEG at {sfreq:g} Hz cannot hold the response to a flicker of {fastest:g} Hz. "
                f"Record at more than {fastest / _USABLE_OF_RATE:.0f} Hz, or use a slower flicker."
            )
        width = round(recipe.window_seconds * sfreq)
        # No average reference: the correlation finds the best mixture of the electrodes itself,
        # and would lose what a few neighbouring ones have in common, which is the response.
        self.mend = Mend(n_channels, sfreq, np.inf, average=False)
        self.worked = MovingMean((n_channels,), width)
        self.filters = self._mains = self._sinc = None
        bands: list[Band] = []
        if recipe.filter_bank:
            top = min(top, max(_TOP_HZ, 1.2 * fastest))
            bands = _bands(min(recipe.frequencies), top)
            self.filters = FilterBank(bands, sfreq, n_channels, _FILTER_ORDER)
            if mains := _mains(recipe.frequencies, sfreq):
                self._mains = sinusoids(mains, width, sfreq)
        harmonics = [
            [n * hz for n in range(1, recipe.harmonics + 1) if n * hz < top]
            for hz in recipe.frequencies
        ]
        self._references = np.zeros((len(harmonics), 2 * recipe.harmonics, width))
        for reference, own in zip(self._references, harmonics, strict=True):
            reference[: 2 * len(own)] = sinusoids(own, width, sfreq)
        if recipe.sinc_prefilter:
            self._sinc = SincFilter([hz for own in harmonics for hz in own], width, sfreq)
        self.tail = np.zeros((len(bands) or 1, n_channels, width - 1))
        self._none = Moments.of(np.empty((0, *self.tail.shape[:2], width)), self._references)

    def __call__(self, eeg: Floats, ends: Ints) -> tuple[Moments, Bools]:
        """From (n_samples, n_channels), for the windows whose last samples are `ends`: the moments
        (n_ends, n_bands, ...), and whether no electrode worked, in which case they are zero."""
        eeg, mended = self.mend(eeg)
        working = self.worked(~mended, ends) >= _WORKING_SHARE
        joined = np.concatenate([self.tail, self.filters(eeg) if self.filters else eeg.T[None]], -1)
        width = self.tail.shape[-1] + 1
        self.tail = joined[..., len(eeg) :].copy()
        step = max(1, _VALUES_AT_ONCE // self.tail.size)
        parts = [self._none]
        for first in range(0, len(ends), step):
            some = slice(first, first + step)
            windows = np.moveaxis(sliding_window_view(joined, width, -1), 2, 0)[ends[some]]
            windows *= working[some, None, :, None]
            if self._mains is not None:
                windows -= windows @ self._mains.T @ self._mains
            parts.append(
                Moments.of(self._sinc(windows) if self._sinc else windows, self._references)
            )
        return Moments.joined(parts), working.sum(axis=1) == 0


def moments_at(run: TrainingRun, ticks: Ints, recipe: Recipe) -> tuple[Moments, Bools]:
    """What `SlidingMoments` gives at some of a run's ticks, which must rise."""
    sliding = SlidingMoments(recipe, run.eeg.shape[1], run.sfreq)
    pieces = replace(run, ticks=run.ticks[ticks]).pieces()
    moments, blind = zip(*(sliding(*piece) for piece in pieces), strict=True)
    return Moments.joined(moments), np.concatenate(blind)


def evidence(moments: Moments, recipe: Recipe) -> Floats:
    """(n_windows, n_frequencies): the norm of the largest correlations, over all bands."""
    squares = np.square(moments.correlations()[..., : recipe.correlations]).sum(axis=-1)
    return np.sqrt(band_weights(squares.shape[1]) @ squares)


def band_weights(n_bands: int) -> Floats:
    """Those of Chen et al. (2015), as shares of the first."""
    return (np.arange(1, n_bands + 1) ** -1.25 + 0.25) / 1.25


def _bands(slowest: float, top: float) -> list[Band]:
    """Each band drops one more harmonic, and with it the strong slow rhythms that hide the next."""
    lows = [max(n * slowest - _BELOW_HZ, slowest / 2) for n in range(1, _N_BANDS + 1)]
    return [(low, top) for low in lows if low + _BELOW_HZ < top or low < slowest]


def _mains(frequencies: tuple[float, ...], sfreq: float) -> list[float]:
    """The hum to take out. In the upper bands it would pass for a harmonic of 17, 20 or 30 Hz."""
    return [
        hum for hum in _MAINS_HZ if hum < sfreq / 2 and all(abs(hum - hz) > 1 for hz in frequencies)
    ]
