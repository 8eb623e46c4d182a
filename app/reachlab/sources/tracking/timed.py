"""A tracker with samples and a clock of its own, which are put on the EEG's."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats, Ints
from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import Chunk
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.tracking.base import Tracker
from reachlab.sources.tracking.trail import Trail
from reachlab.storage.side_writer import SideBlock

_FOREIGN_SECONDS = 2.0
_ARRIVALS = 500


@dataclass(frozen=True)
class EegTiming:
    sfreq: float
    offset: Callable[[], float]
    """What puts its stamps on this computer's clock."""
    delay: float = 0.0
    """The amplifier's, in seconds."""


class _Clock:
    """Some programs stamp by a device's clock, about which LSL's offset knows nothing."""

    def __init__(self) -> None:
        self._lags: deque[float] = deque(maxlen=_ARRIVALS)

    def offset(self, newest: float, declared: float) -> float:
        """What puts a stamp on this computer's clock, judged by arrival if `declared` is absurd."""
        self._lags.append(pylsl.local_clock() - newest)
        promptest = min(self._lags)
        return declared if abs(promptest - declared) < _FOREIGN_SECONDS else promptest


class TimedTracker(Tracker):
    def __init__(self, settings: Tracking, eeg: EegTiming) -> None:
        super().__init__(settings.home)
        self._settings, self._eeg = settings, eeg
        self._trail = Trail(settings.stale_seconds)
        self._clock, self._eeg_clock = _Clock(), _Clock()
        self._from_eeg = eeg.offset()
        self._raw: list[SideBlock] = []

    def raw(self) -> list[SideBlock]:
        self._fetch()
        raw, self._raw = self._raw, []
        return raw

    def _places(self, chunk: Chunk, ticks: Ints) -> Floats:
        self._fetch()
        self._from_eeg = self._eeg_clock.offset(float(chunk.stamps[-1]), self._eeg.offset())
        # Some programs stamp a whole packet as they send it, which is right for its last sample.
        counted = np.arange(len(chunk)) / self._eeg.sfreq
        taken = counted + np.minimum.accumulate((chunk.stamps - counted)[::-1])[::-1]
        return self._trail.at(taken[ticks] + self._from_eeg - self._eeg.delay)

    def _fetch(self) -> None:
        """`_add` whatever is waiting, without waiting."""

    def _start_afresh(self) -> None:
        self._clock = _Clock()

    def _add(
        self, xml: str, values: NDArray[Any], places: Floats, stamps: Floats, offset: float
    ) -> None:
        offset = self._clock.offset(float(stamps[-1]), offset)
        self._trail.add(stamps + offset - self._settings.delay_ms / 1000, places)
        self._raw.append(SideBlock(xml, values, stamps, offset - self._from_eeg))
