"""What the engine asks of any source of samples."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from reachlab.arrays import Floats
from reachlab.errors import InputError
from reachlab.signals.quality.impedance import Impedances
from reachlab.signals.stream import Chunk, StreamInfo
from reachlab.sources.tracking.base import Tracker
from reachlab.tasks.demand import Demand

_FIRST_LOOK_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0


@dataclass(frozen=True)
class FoundStream:
    source: str
    """What to pass as SOURCE to open this very stream."""
    name: str
    type: str
    sfreq: float
    n_channels: int
    host: str


class Source(ABC):
    info: StreamInfo
    fast: bool = False
    """Whether samples come as fast as they are read, rather than in real time."""
    ended: bool = False
    """True once a recording has given its last sample."""
    problem: str = ""
    """Why a silent stream is not being picked up again, with the remedy, if that is known."""
    amplifier: str = ""
    """What tells a live amplifier from all others, across restarts. Empty for other sources."""

    @abstractmethod
    def read(self, timeout: float) -> Chunk:
        """The samples that have arrived, waiting up to `timeout` seconds for the first."""

    def observe(self, cued: Floats, feedback: bool) -> None:  # noqa: B027
        """Be told what the participant sees; only a simulated participant cares.

        `cued` is (2, 3): the velocity that is asked of the left and the right hand.
        """

    def attend(self, demand: Demand) -> None:  # noqa: B027
        """Be told what else the task asks of the participant."""

    def tracker(self) -> Tracker | None:
        """Only a simulated participant comes with a hand."""
        return None

    def clock_offset(self) -> float:
        """What to add to a time stamp to put it on this computer's LSL clock."""
        return 0.0

    def impedances(self) -> Impedances | None:
        """The newest measurement, if the amplifier sends any beside its samples."""
        return None

    def close(self) -> None:  # noqa: B027
        pass


def first_samples(info: StreamInfo, pull: Callable[[float], Chunk | None]) -> Chunk:
    """A live source's first second, as only the samples tell a counter from an electrode."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    pieces: list[Chunk] = []
    count = 0
    while count < _FIRST_LOOK_SECONDS * info.sfreq and time.monotonic() < deadline:
        if chunk := pull(0.1):
            pieces.append(chunk)
            count += len(chunk)
    if not pieces:
        raise InputError(
            f"{info.name} is there, but sends no samples. Start the acquisition in the "
            "amplifier's program."
        )
    return Chunk.join(pieces)
