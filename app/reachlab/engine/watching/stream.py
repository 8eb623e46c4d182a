"""Noticing that a live stream has stalled or lost samples, and that it flows again."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from reachlab.arrays import Floats
from reachlab.engine.clock import SampleClock
from reachlab.signals.stream import Chunk

_STALL_SECONDS = 0.75
# The filters ring after a gap, and a stream that has just come back often falters again.
_SETTLING_SECONDS = 2.0
_SEARCHED_SECONDS = 3.5


@dataclass(frozen=True)
class Gap:
    seconds: float
    stalled: bool
    """Otherwise samples were lost on the way, which takes a few seconds to tell."""
    samples_ago: int = 0
    """How far it lies before the chunk with which it was found."""


class StreamWatch:
    """All times are on this computer's LSL clock."""

    def __init__(self, sfreq: float) -> None:
        self.clock = SampleClock(sfreq)
        self.stalled = False
        """From the stall until the stream has flowed steadily again."""
        self._sfreq = sfreq
        self._arrived: float | None = None
        self._back_since: float | None = None
        self._sizes: deque[int] = deque(maxlen=9)
        self._stamps: deque[Floats] = deque()
        self._n_stamps = 0

    def add(self, chunk: Chunk, now: float) -> Gap | None:
        """Take the result of every read, the empty ones too. A gap is given once it is over."""
        if self._arrived is None:
            self._arrived = now
        silent = now - self._arrived
        if not len(chunk):
            if silent > _STALL_SECONDS and silent > self._usual_wait():
                self.stalled, self._back_since = True, None
            return None
        self._arrived = now
        self._sizes.append(len(chunk))
        gap = None
        if self.stalled and self._back_since is None:
            self._back_since, gap = now, Gap(silent, stalled=True)
            self.clock.restart()
        elif self._back_since is not None and now - self._back_since >= _SETTLING_SECONDS:
            self.stalled, self._back_since = False, None
        lost = self.clock.lost
        self.clock.add(len(chunk), now)
        self._stamps.append(chunk.stamps)
        self._n_stamps += len(chunk)
        while self._n_stamps - len(self._stamps[0]) > _SEARCHED_SECONDS * self._sfreq:
            self._n_stamps -= len(self._stamps.popleft())
        return self._locate(self.clock.lost - lost) if self.clock.lost > lost else gap

    def _locate(self, lost: float) -> Gap | None:
        """Unless the time stamps show a step too, the sender has only fallen behind."""
        steps = np.diff(np.concatenate(self._stamps))
        if not len(steps) or steps.max() < lost / 2:
            return None
        return Gap(lost, False, len(steps) - int(steps.argmax()) - len(self._stamps[-1]))

    def _usual_wait(self) -> float:
        """A few amplifiers send a whole second at a time."""
        return 1.5 * median(self._sizes) / self._sfreq if self._sizes else 0.0
