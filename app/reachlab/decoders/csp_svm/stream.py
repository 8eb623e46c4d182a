"""Classifying the last two seconds of 8 to 30 Hz."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder
from reachlab.decoders.csp import log_variance
from reachlab.decoders.windows import SlidingCovariance, WindowStream
from reachlab.protocols.tasks.coadaptive import WINDOW_SECONDS

BAND = (8.0, 30.0)
# Finer than the half second between decisions, since those are counted from each trial's start.
STEP_TICKS = 4


def sliding_covariance(sfreq: float, n_channels: int) -> SlidingCovariance:
    return SlidingCovariance([BAND], sfreq, n_channels, WINDOW_SECONDS, STEP_TICKS)


class CspSvmStream(WindowStream):
    """Of two classes, each one's score is the distance from the hyperplane towards its side. Of
    more, it is the output of that class's SVM against the rest."""

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        sliding = sliding_covariance(sfreq, len(decoder.channels))
        super().__init__(sliding, len(decoder.classes), decoder.parameters["averaged"])
        self._arrays = decoder.arrays

    def judge(self, matrices: Floats) -> Floats:
        features = log_variance(matrices, self._arrays["filters"], relative=True)
        scores = (features * self._arrays["weights"]).sum(axis=-1) + self._arrays["offsets"]
        return np.hstack([scores, -scores]) if scores.shape[1] == 1 else scores
