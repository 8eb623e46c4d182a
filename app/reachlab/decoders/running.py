"""A decoder attached to a stream. Live sessions, `decode` and replays all go through here."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Ints
from reachlab.decoders.base import Decoder, Output
from reachlab.decoders.registry import start_stream, trainer_class
from reachlab.errors import InputError, name_some
from reachlab.signals.setup.derivation import Deriving
from reachlab.signals.state import Stateful
from reachlab.signals.stream import StreamInfo


def check_rate(method: str, info: StreamInfo) -> None:
    lowest = trainer_class(method).lowest_sfreq
    if info.sfreq <= lowest:
        raise InputError(
            f"{info.name} runs at {info.sfreq:g} Hz, which is too slow for the {method} decoder. "
            f"Record at more than {lowest:g} Hz."
        )


class RunningDecoder(Stateful):
    memory = ("deriving", "stream")

    def __init__(self, decoder: Decoder, info: StreamInfo) -> None:
        missing = [name for name in decoder.electrodes if name not in info.names]
        if missing:
            raise InputError(
                f"The decoder was calibrated on other channels: {info.name} lacks "
                f"{name_some(missing)}. Use a source with the same electrodes, or calibrate again."
            )
        check_rate(decoder.method, info)
        self.decoder = decoder
        self._columns = info.indices(decoder.electrodes)
        self._picked = info.pick(decoder.electrodes)
        self.deriving = decoder.derivation and Deriving(decoder.derivation, info.sfreq)
        self.stream = start_stream(decoder, info.sfreq)

    def process(self, samples: NDArray[Any], ticks: Ints) -> Output:
        """Take raw samples of the whole stream, and give an output for each of `ticks`."""
        # The streams deal with samples that are not finite, whenever they became so.
        with np.errstate(over="ignore", invalid="ignore"):
            eeg = self._picked.microvolts(samples[:, self._columns])
        return self.stream.process(self.deriving(eeg) if self.deriving else eeg, ticks)
