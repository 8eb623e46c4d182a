"""A decoder in charge of a protocol's arms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Output
from reachlab.decoders.running import RunningDecoder
from reachlab.errors import InputError, name_some
from reachlab.protocols.schema import Protocol
from reachlab.signals.state import Stateful
from reachlab.signals.stream import StreamInfo


def route_arms(decoder: Decoder, protocol: Protocol, own_arm: str) -> list[int | None]:
    """For each of the protocol's arms, which of the decoder's outputs steers it."""
    if not decoder.arms and protocol.task == "reach":
        raise InputError(
            f"The decoder tells {name_some(decoder.classes)} apart, which are no directions, so it "
            f"cannot steer in '{protocol.name}'. Leave it out, and let the session calibrate."
        )
    if not decoder.arms:
        return [None] * len(protocol.arms)
    if decoder.arms == ("",):
        # It knows a direction but no arm: it steers whichever is cued, or the participant's own.
        steered = (
            (own_arm,) if protocol.task == "free" and len(protocol.arms) > 1 else protocol.sides
        )
        return [0 if side in steered else None for side in protocol.sides]
    lacking = [side for side in protocol.sides if side not in decoder.arms]
    if lacking and (protocol.task != "free" or len(lacking) == len(protocol.sides)):
        raise InputError(
            f"The decoder steers the {decoder.arms[0]} arm only, and '{protocol.name}' needs the "
            f"{lacking[0]}. Use a decoder that was calibrated on that arm."
        )
    return [decoder.arms.index(side) if side in decoder.arms else None for side in protocol.sides]


class Control(Stateful):
    memory = ("running", "baseline")

    def __init__(
        self, decoder: Decoder, file: str, info: StreamInfo, route: Sequence[int | None]
    ) -> None:
        self.decoder, self.file, self.route = decoder, file, list(route)
        self.running = RunningDecoder(decoder, info)
        self.baseline: Floats = np.zeros((len(decoder.arms), 3))
        """What is subtracted from the output."""
        self._routing = np.array(
            [[source == arm for arm in range(len(decoder.arms))] for source in route], dtype=float
        )

    def process(self, samples: NDArray[Any], ticks: Ints) -> Output:
        return self.running.process(samples, ticks)

    def to_arms(self, velocity: Floats) -> Floats:
        """(..., n_outputs, 3), less the baseline, as the protocol's (..., n_arms, 3)."""
        return self._routing @ (velocity - self.baseline)
