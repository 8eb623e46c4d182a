"""Running the regression on slow potentials as samples arrive."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.decoders.lagged import embed
from reachlab.decoders.potentials.features import BANDS, Potentials, Standardise


class PotentialsStream(Stream):
    memory = ("potentials", "standardise", "history")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        arrays, n_channels = decoder.arrays, len(decoder.channels)
        self.potentials = Potentials(
            n_channels, sfreq, float(arrays["largest_step"]), decoder.scheme == "average"
        )
        self.standardise = Standardise(arrays["size"])
        self._arms = [
            (
                [decoder.channels.index(name) for name in chosen["channels"]],
                BANDS.index(tuple(chosen["band"])),
                chosen["lag_ticks"],
                arrays[f"weights{arm}"],
                arrays[f"intercept{arm}"],
            )
            for arm, chosen in enumerate(decoder.parameters["arms"])
        ]
        longest = max(lag * (len(weights) - 1) for _, _, lag, weights, _ in self._arms)
        self.history = np.zeros((longest, n_channels, len(BANDS)))

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        return self.regress(*self.potentials(eeg, ticks))

    def regress(self, potentials: Floats, mended: Floats) -> Output:
        """The output for what `Potentials` gave."""
        velocity = np.empty((len(potentials), len(self._arms), 3))
        if not len(potentials):
            return Output(velocity, np.zeros(0, bool))
        scaled, unusable = self.standardise(potentials, mended)
        series = np.concatenate([self.history, scaled])
        now = np.arange(len(self.history), len(series))
        self.history = series[len(scaled) :]
        for arm, (channels, band, lag, weights, intercept) in enumerate(self._arms):
            lagged = embed(series[:, channels, band], now, lag, len(weights))
            velocity[:, arm] = np.tensordot(lagged, weights) + intercept
        velocity[unusable] = 0
        return Output(velocity, unusable)
