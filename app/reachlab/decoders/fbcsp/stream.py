"""Running the filter-bank classifier on arriving samples."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder
from reachlab.decoders.fbcsp.model import STEP_TICKS, class_scores, filter_bank
from reachlab.decoders.windows import WindowStream
from reachlab.signals.ticks import TICK_RATE

_PRIOR_SECONDS, _LEVEL_SECONDS = 5.0, 90.0


class FbcspStream(WindowStream):
    """The scores' slow mean is held where calibration found it. Otherwise a shift in the level of
    the rhythms would make one class win whatever is imagined."""

    memory = (*WindowStream.memory, "shift", "seconds")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        sliding = filter_bank(sfreq, len(decoder.channels))
        super().__init__(sliding, len(decoder.classes), decoder.parameters["averaged"])
        self._model = [decoder.arrays[name][0] for name in ("filters", "weights", "bias")]
        self._usual = decoder.arrays["usual"]
        self.shift, self.seconds = np.zeros(len(decoder.classes)), _PRIOR_SECONDS

    def judge(self, matrices: Floats) -> Floats:
        scores, step = class_scores(matrices, *self._model), STEP_TICKS / TICK_RATE
        for row in scores:
            row -= self.shift
            self.seconds = min(self.seconds + step, _LEVEL_SECONDS)
            self.shift = self.shift + (row - self._usual) * step / self.seconds
        return scores
