"""Slow potentials, computed by the same code in calibration and in feedback."""

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.bandpower.features import Screen
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import FilterBank, MovingMean
from reachlab.signals.state import Stateful

BANDS = ((0.5, 2.0), (0.1, 3.0), (0.03, 4.0))
"""The published one, and two for movements that are slower than it lets through."""
FILTER_ORDER = 1
"""One pole at each edge. A steeper causal filter smears so slow a signal over seconds."""

# A mean over this long has no response at 10 Hz or at either mains frequency.
_MEAN_SECONDS = 0.1
# In usual sizes: beyond the first a potential is cut off, and beyond the second it is an artefact.
_CLIPPED, _LOUD = 5.0, 15.0


class Potentials(Stateful):
    memory = ("mend", "filters", "window", "mended")

    def __init__(self, n_channels: int, sfreq: float, largest_step: float, average: bool) -> None:
        self.mend = Mend(n_channels, sfreq, largest_step, average)
        self.filters = FilterBank(BANDS, sfreq, n_channels, FILTER_ORDER)
        width = round(_MEAN_SECONDS * sfreq)
        self.window = MovingMean((n_channels, len(BANDS)), width)
        self.mended = MovingMean((), width)

    def __call__(self, eeg: Floats, ticks: Ints) -> tuple[Floats, Floats]:
        """(n_samples, n_channels) to (n_ticks, n_channels, n_bands), both in µV, and the share of
        each window in which some channel was mended, (n_ticks,)."""
        eeg, mended = self.mend(eeg)
        return self.window(self.filters(eeg).T, ticks), self.mended(mended.max(axis=1), ticks)


class Standardise(Stateful):
    """Divides potentials by their usual size (n_channels, n_bands), and zeroes the unusable."""

    memory = ("screen",)

    def __init__(self, size: Floats) -> None:
        self._size = size
        self.screen = Screen(np.array(_LOUD))

    def __call__(self, potentials: Floats, mended: Floats) -> tuple[Floats, Bools]:
        scaled = potentials / self._size
        # Only the published band is watched: an electrode's harmless drift fills the others.
        unusable = self.screen(np.abs(scaled[..., :1]), mended)
        return scaled.clip(-_CLIPPED, _CLIPPED) * ~unusable[:, None, None], unusable
