"""The last few seconds of EEG, movement and events, in the form that the live plots draw."""

from collections import deque

import numpy as np

from reachlab.arrays import Floats
from reachlab.engine.clients.updates import Mark, Samples, Trajectories

SECONDS = 10.0
PATHS = ("target", "predicted", "displayed", "tracked")

# Ticks further apart than this were not neighbours, and no line may join them.
_GAP_SECONDS = 0.25


class EegTrace:
    """A ring of samples. What never arrived is NaN, so that a gap is drawn as a gap."""

    def __init__(self, sfreq: float, n_channels: int) -> None:
        self.sfreq = sfreq
        self.count = 0
        self.marks: deque[Mark] = deque(maxlen=100)
        self._ring = np.full((n_channels, round(SECONDS * sfreq)), np.nan, dtype=np.float32)
        self._extremes: Floats = np.empty((2, n_channels, 0), np.float32)
        self._next_column: int | None = None

    @property
    def now(self) -> float:
        return self.count / self.sfreq

    def add(self, samples: Samples) -> None:
        n_channels, length = self._ring.shape
        if samples.microvolts.shape[1] != n_channels:
            return  # From a source whose description has yet to arrive.
        if samples.first < self.count:
            self.marks.clear()
        if not 0 <= samples.first - self.count < length:
            self._ring[:], self._next_column = np.nan, None
        else:
            self._ring[:, np.arange(self.count, samples.first) % length] = np.nan
        self.count = samples.first + len(samples.microvolts)
        newest = samples.microvolts[-length:]
        self._ring[:, np.arange(self.count - len(newest), self.count) % length] = newest.T

    def envelope(self, columns: int) -> Floats:
        """(2, n_channels, columns): the lowest and highest microvolts in each column of pixels.

        So no spike is lost. Columns are fixed in time, so that the trace does not shimmer as it
        scrolls, and each is worked out only once.
        """
        length = self._ring.shape[1]
        stop = (self.count - 1) * columns // length
        if self._next_column is None or self._extremes.shape[2] != columns:
            self._extremes = np.full((2, len(self._ring), columns), np.nan, np.float32)
            self._next_column = stop - columns
        oldest = -(-(self.count - length) * columns // length)
        if stop > self._next_column:
            new = np.full((2, len(self._ring), min(stop - self._next_column, columns)), np.nan)
            start = max(self._next_column, oldest)
            new[..., start - stop :] = self._between(np.arange(start, stop + 1) * length / columns)
            kept = self._extremes[..., new.shape[2] :]
            self._extremes = np.concatenate([kept, new], axis=2, dtype=np.float32)
            self._next_column = stop
        return self._extremes

    def _between(self, edges: Floats) -> Floats:
        """The extremes of the line through the samples, from each of `edges` to the next."""
        before, after = np.floor(edges).astype(int), np.ceil(edges).astype(int)
        samples = self._ring.take(np.arange(before[0], after[-1] + 1), axis=1, mode="wrap")
        left, right = samples[:, before - before[0]], samples[:, after - before[0]]
        at_edges = left + (right - left) * (edges - before)
        # A column that is narrower than a sample may have none inside.
        filled = after[1:] > after[:-1]
        extremes = []
        for extreme in (np.minimum, np.maximum):
            ends = extreme(at_edges[:, :-1], at_edges[:, 1:])
            inside = extreme.reduceat(samples, after - before[0], axis=1)[:, :-1]
            extremes.append(np.where(filled, extreme(ends, inside), ends))
        return np.stack(extremes)


class MovementTrace:
    def __init__(self, n_arms: int) -> None:
        self.seconds: Floats = np.empty(0)
        self.metres: Floats = np.empty((0, len(PATHS), n_arms, 3))
        """(n_ticks, path, arm, axis), with the paths in the order of `PATHS`."""

    def add(self, ticks: Trajectories) -> None:
        metres = np.stack([getattr(ticks, name) for name in PATHS], axis=1)
        seconds = ticks.seconds
        if not len(seconds) or metres.shape[1:] != self.metres.shape[1:]:
            return
        if len(self.seconds) and seconds[0] - self.seconds[-1] > _GAP_SECONDS:
            seconds = np.concatenate([seconds[:1], seconds])
            metres = np.concatenate([np.full_like(metres[:1], np.nan), metres])
        keep = (self.seconds > seconds[-1] - SECONDS) & (self.seconds <= seconds[0])
        self.seconds = np.concatenate([self.seconds[keep], seconds])
        self.metres = np.concatenate([self.metres[keep], metres])
