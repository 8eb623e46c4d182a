"""The two models' inputs in six bands. The filters are causal, as they would be online."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.lagged import Grid
from reachlab.decoders.potentials.features import FILTER_ORDER
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import FilterBank, MovingMean

BANDS = {
    "Low delta": (0.5, 2.0),
    "Theta": (4.0, 8.0),
    "Mu": (8.0, 12.0),
    "Low beta": (12.0, 18.0),
    "High beta": (18.0, 28.0),
    "Gamma": (28.0, 40.0),
}
POTENTIALS, POWER = "Potentials", "Band power"
MODELS = {POTENTIALS: Grid(lags=(1, 2, 4, 8)), POWER: Grid(lags=(4, 8, 12))}
"""With lags of 25 to 200 ms, and of 100 to 300 ms."""

_RHYTHM_ORDER = 4
_POWER_SECONDS = 0.5


def band_title(band: int) -> str:
    name, (low, high) = list(BANDS.items())[band]
    return f"{name}, {low:g}–{high:g} Hz"


class SixBands:
    def __init__(self, n_channels: int, sfreq: float, largest_step: float, average: bool) -> None:
        slow, *rhythms = BANDS.values()
        self._mend = Mend(n_channels, sfreq, largest_step, average)
        self._banks = (
            FilterBank([slow], sfreq, n_channels, FILTER_ORDER),
            FilterBank(rhythms, sfreq, n_channels, _RHYTHM_ORDER),
        )
        width = round(_POWER_SECONDS * sfreq)
        self._power = MovingMean((len(BANDS), n_channels), width)
        self._mended = MovingMean((), width)

    def __call__(self, eeg: Floats, ticks: Ints) -> tuple[Floats, Floats]:
        """(n_samples, n_channels) to (n_ticks, n_models, n_bands, n_channels), and the share of
        each window in which some channel was mended, (n_ticks,)."""
        eeg, mended = self._mend(eeg)
        filtered = np.concatenate([bank(eeg) for bank in self._banks]).transpose(2, 0, 1)
        power = self._power(np.square(filtered, order="C"), ticks)
        return np.stack([filtered[ticks], power], axis=1), self._mended(mended.max(axis=1), ticks)
