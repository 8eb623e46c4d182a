"""Moving against resting: the spectra of the unwarped EEG, and where they differ beyond chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reachlab.analysis.accuracy import PERMUTATIONS
from reachlab.analysis.paradigms.circles.shuffling import QUESTIONS
from reachlab.analysis.paradigms.circles.trials import CutTrial
from reachlab.analysis.results import LEVEL
from reachlab.arrays import Floats
from reachlab.signals.filters import Band
from reachlab.signals.quality.spectrum import Spectrum, welch

FEWEST_RESTS = 2

_BANDS = tuple(pairwise((0.25, 4, 10, 13, 20, 24, 30, 45, 60, 80)))
_SEGMENT_SECONDS = 1.0


@dataclass(frozen=True)
class Contrast:
    freqs: Floats
    moving: Floats
    """(n_freqs, n_channels) in dB of µV²/Hz, like `resting`."""
    resting: Floats
    bands: tuple[Band, ...]
    change: Floats
    """(n_channels, n_bands) in dB."""
    p: Floats
    """Likewise. It allows for every channel and band having been tried."""
    trials: tuple[int, int]

    @property
    def deepest(self) -> tuple[int, int]:
        """The channel and band that fall most, among those that fall beyond chance if any do."""
        beyond = (self.p < LEVEL) & (self.change < 0)
        falls = np.where(beyond, self.change, 0) if beyond.any() else self.change
        channel, band = np.unravel_index(falls.argmin(), falls.shape)
        return int(channel), int(band)


def contrast(moves: Sequence[CutTrial], rests: Sequence[CutTrial], seed: int) -> Contrast:
    """Trials are the unit: their labels are permuted, and the largest t of each try is kept."""
    spectra = [_spectrum(trial) for trial in (*moves, *rests)]
    highest = 0.45 * min(trial.sfreq for trial in (*moves, *rests))
    count = min(int((each.freqs <= highest).sum()) for each in spectra)
    freqs, power = spectra[0].freqs[:count], np.array([each.power[:count] for each in spectra])
    bands = tuple(band for band in _BANDS if band[1] <= highest)
    levels = _decibels(
        np.stack([power[:, (freqs >= a) & (freqs < b)].mean(axis=1) for a, b in bands], axis=-1)
    )
    moving = np.arange(len(spectra)) < len(moves)
    labels = np.random.default_rng(seed).permuted(np.tile(moving, (PERMUTATIONS, 1)), axis=1)
    # With the groups' sizes fixed, the correlation with the label ranks as t does.
    scores = (levels - levels.mean(axis=0)) / (levels.std(axis=0) + 1e-12)
    sizes = np.abs(np.tensordot(np.vstack([moving, labels]) - moving.mean(), scores, 1))
    beaten = (sizes[1:].max(axis=(1, 2))[:, None, None] >= sizes[0] - 1e-9).sum(axis=0)
    return Contrast(
        freqs,
        _decibels(power[moving]).mean(axis=0),
        _decibels(power[~moving]).mean(axis=0),
        bands,
        levels[moving].mean(axis=0) - levels[~moving].mean(axis=0),
        np.minimum(1.0, QUESTIONS * (1 + beaten) / (1 + PERMUTATIONS)),
        (len(moves), len(rests)),
    )


def _spectrum(trial: CutTrial) -> Spectrum:
    """Over the trial's kept cycles, end to end; each taper makes little of a join."""
    kept = [trial.eeg[round(own[0]) : round(own[-1])] for own in trial.marks]
    length = round(_SEGMENT_SECONDS * trial.sfreq)
    eeg = np.concatenate(kept)
    return welch(
        np.pad(eeg, ((0, max(0, length - len(eeg))), (0, 0))), trial.sfreq, _SEGMENT_SECONDS
    )


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(power + 1e-20)
