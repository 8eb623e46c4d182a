"""Re-centring covariances as they arrive, and scoring them in the tangent space."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder
from reachlab.decoders.csp import shrink
from reachlab.decoders.windows import SlidingCovariance, WindowStream
from reachlab.signals.covariance import map_eigenvalues
from reachlab.signals.state import Stateful
from reachlab.signals.ticks import TICK_RATE

BANDS = ((8.0, 14.0), (14.0, 30.0))
STEP_TICKS = 8
# Enough to keep a short window of many channels, or an average reference, positive definite.
SHRINKAGE = 0.003
_PRIOR_SECONDS, _CENTRE_SECONDS = 3.0, 60.0


def inverse_root(matrices: Floats) -> Floats:
    return map_eigenvalues(matrices, lambda values: values**-0.5)


class Recentring(Stateful):
    """Moves each covariance so that the mean of those before it would be the identity.

    The mean then takes a step along the geodesic towards it. No label is needed.
    """

    memory = ("whitening", "seconds")

    def __init__(self, centre: Floats) -> None:
        """`centre` (n_bands, n, n) is where the mean starts, whatever its scale."""
        self.whitening, self.seconds = inverse_root(centre), 0.0

    def __call__(self, matrices: Floats) -> Floats:
        """(n_windows, n_bands, n, n), in order, to the logarithms of the moved matrices."""
        logarithms, step = np.empty(matrices.shape), STEP_TICKS / TICK_RATE
        for index, window in enumerate(shrink(matrices.astype(float), SHRINKAGE)):
            values, vectors = np.linalg.eigh(self.whitening @ window @ self.whitening)
            logs = np.log(values.clip(min=1e-300))[:, None]
            if not self.seconds:
                self.whitening = self.whitening * np.exp(-logs.mean() / 2)
                logs, self.seconds = logs - logs.mean(), _PRIOR_SECONDS
            logarithms[index] = (vectors * logs) @ vectors.swapaxes(1, 2)
            self.seconds = min(self.seconds + step, _CENTRE_SECONDS)
            half = self.whitening @ (vectors * np.exp(-logs * step / self.seconds / 2))
            self.whitening = map_eigenvalues(half @ half.swapaxes(1, 2), np.sqrt)
        return logarithms


class RiemannStream(WindowStream):
    memory = (*WindowStream.memory, "recentring")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        seconds, averaged = decoder.parameters["seconds"], decoder.parameters["averaged"]
        sliding = SlidingCovariance(BANDS, sfreq, len(decoder.channels), seconds, STEP_TICKS)
        super().__init__(sliding, len(decoder.classes), averaged)
        self._weights, self._bias = decoder.arrays["weights"], decoder.arrays["bias"]
        self.recentring = Recentring(decoder.arrays["centre"])

    def judge(self, matrices: Floats) -> Floats:
        return (self.recentring(matrices)[:, None] * self._weights).sum(axis=(2, 3, 4)) + self._bias
