"""The newest seconds of the EEG, kept for the plots and for judging the electrodes."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.engine.clients.updates import Samples
from reachlab.signals.filters import FilterBank, HoldMissing
from reachlab.signals.stream import VOLTAGE_TYPES, Chunk, StreamInfo

KEPT_SECONDS = 10.0

_DISPLAY_BAND = (1.0, 40.0)
# Joining thousands of single samples at once would hold up the engine's loop.
_LOOSE_CHUNKS = 64
_MOST_PLOTTED_SECONDS = 8.0


class Monitor:
    def __init__(self, info: StreamInfo) -> None:
        self.samples = 0
        self.stamp = 0.0
        self._blocks: deque[NDArray[Any]] = deque()
        self._loose: list[NDArray[Any]] = []
        self._n_blocked = self._plotted = 0
        self.describe(info)

    def describe(self, info: StreamInfo) -> None:
        """The same stream, with other names, types or units."""
        self.info = info
        band = (_DISPLAY_BAND[0], min(_DISPLAY_BAND[1], 0.45 * info.sfreq))
        self._hold = HoldMissing(len(info.channels))
        self._filter = FilterBank([band], info.sfreq, len(info.channels), order=2)
        self._unfiltered = np.array([c.type not in VOLTAGE_TYPES for c in info.channels])

    def add(self, chunk: Chunk) -> None:
        self.samples, self.stamp = self.samples + len(chunk), float(chunk.stamps[-1])
        self._loose.append(chunk.samples)
        if len(self._loose) == _LOOSE_CHUNKS or len(chunk) > _LOOSE_CHUNKS:
            self._blocks.append(np.concatenate(self._loose))
            self._loose = []
            self._n_blocked += len(self._blocks[-1])
            while self._n_blocked - len(self._blocks[0]) >= KEPT_SECONDS * self.info.sfreq:
                self._n_blocked -= len(self._blocks.popleft())

    def newest(self, seconds: float) -> list[NDArray[Any]]:
        """Raw samples in pieces that never change, so that another thread can join them."""
        wanted, pieces = round(seconds * self.info.sfreq), []
        for piece in reversed([*self._blocks, *self._loose]):
            if wanted <= 0:
                break
            pieces.append(piece[-wanted:])
            wanted -= len(piece)
        return pieces[::-1]

    def seconds(self, stamps: np.ndarray) -> np.ndarray:
        """Recent time stamps on the plots' axis."""
        return (self.samples - 1) / self.info.sfreq + (stamps - self.stamp)

    def unplotted(self) -> Samples | None:
        due, self._plotted = (self.samples - self._plotted) / self.info.sfreq, self.samples
        if not due:
            return None
        raw = np.concatenate(self.newest(min(due, _MOST_PLOTTED_SECONDS)))
        microvolts = self._hold(self.info.microvolts(raw))
        shown = np.where(self._unfiltered, microvolts, self._filter(microvolts)[0].T)
        return Samples(self.samples - len(raw), shown.astype(np.float32))
