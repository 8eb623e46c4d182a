"""Running the adaptive decoder on arriving samples."""

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.adaptive.features import BANDS, Compression
from reachlab.decoders.adaptive.guard import Guard
from reachlab.decoders.adaptive.speed import Speed
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.signals.analytic import AnalyticBank
from reachlab.signals.artefacts import Silence
from reachlab.signals.dropouts import plausible
from reachlab.signals.ticks import TICK_RATE


class AdaptiveStream(Stream):
    memory = ("bank", "silence", "guard", "compression", "speed")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        arrays, n_channels = decoder.arrays, len(decoder.channels)
        # (n_features, n_arms, 4): the three axes, and the evidence that the arm moves at all.
        self._weights, self._intercept = arrays["weights"], arrays["intercept"]
        self._full_speed = arrays.get("full_speed", 1.0)
        self.bank = AnalyticBank(BANDS, sfreq, n_channels)
        self.silence = Silence(sfreq, n_channels)
        self.guard = Guard(arrays)
        self.compression = Compression(len(self._weights), TICK_RATE)
        self.speed = Speed(arrays["gate"], TICK_RATE)

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        eeg = plausible(eeg)
        parts, silent = self.bank(eeg, ticks), self.silence(eeg, ticks)
        if not len(ticks):
            return Output(np.zeros((0, len(self._intercept), 3)), np.zeros(0, bool))
        relative, trust = self.guard(parts, silent)
        read = np.tensordot(self.compression(relative), self._weights, 1) + self._intercept
        return Output(self._full_speed * self.speed(read * trust[:, None, None]), trust < 1)
