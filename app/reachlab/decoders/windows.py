"""Covariances of a sliding window, computed by the same code in calibration and in feedback."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.base import Output, Stream, TrainingRun
from reachlab.signals.covariance import diagonal
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import Band, FilterBank
from reachlab.signals.state import Stateful
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.trial import Trial

# A window is unusable if this share of it is mended, or if a channel has this many times its power
# of late. Going by the recent past makes the unit, and a lasting change of gain, harmless.
_GAP_SHARE, _LOUD, _LEVEL_SECONDS = 0.1, 20.0, 20.0


@dataclass(frozen=True)
class Windows:
    at: Ints
    """(n_windows,): the tick at which each ends."""
    matrices: Floats
    """(n_windows, n_bands, n_channels, n_channels)."""
    usable: Bools

    def inside(self, trial: Trial, seconds: float) -> Ints:
        """The usable windows that end in the trial, `seconds` or more after its start. A trial that
        is shorter than that has its last one."""
        first, last = self.at.searchsorted([trial.start + to_ticks(seconds) - 1, trial.stop])
        places = np.arange(max(0, min(first, last - 1)), last)
        return places[self.usable[places]]


class SlidingCovariance(Stateful):
    """Causal band-passes, and every `step_ticks` the covariance of the last `seconds` in each band.

    It takes no reference: a spatial filter that is learnt from the covariances finds its own.
    """

    memory = ("mend", "filters", "waiting", "mended", "sums", "counts", "ticks", "level", "seen")

    def __init__(
        self,
        bands: Sequence[Band],
        sfreq: float,
        n_channels: int,
        seconds: float,
        step_ticks: int,
        order: int = 4,
    ) -> None:
        self.step_ticks = step_ticks
        self.mend = Mend(n_channels, sfreq, np.inf, average=False)
        self.filters = FilterBank(bands, sfreq, n_channels, order)
        self.waiting, self.mended = np.zeros((len(bands), n_channels, 0)), np.zeros(0, bool)
        """The samples since the last step."""
        steps = max(1, round(to_ticks(seconds) / step_ticks))
        self.sums = np.zeros((steps, len(bands), n_channels, n_channels))
        self.counts = np.zeros((steps, 2))
        """For each of the window's steps, its samples and how many of them were mended."""
        self.ticks = self.seen = 0
        self.level = np.zeros(n_channels)

    def __call__(self, eeg: Floats, ticks: Ints) -> Windows:
        """The windows that end in these samples; their `at` indexes `ticks`."""
        eeg, mended = self.mend(eeg)
        numbers = self.ticks + 1 + np.arange(len(ticks))
        at = np.flatnonzero(numbers % self.step_ticks == 0)
        stops = ticks[at] + 1 + len(self.mended)
        waiting = np.concatenate([self.waiting, self.filters(eeg)], axis=2)
        gaps = np.concatenate([self.mended, mended.any(axis=1)])
        matrices, usable = np.empty((len(at), *self.sums.shape[1:])), np.zeros(len(at), bool)
        start = 0
        for index, (number, stop) in enumerate(zip(numbers[at], stops, strict=True)):
            step, slot = waiting[..., start:stop].copy(), number // self.step_ticks % len(self.sums)
            self.sums[slot] = step @ step.swapaxes(1, 2)
            self.counts[slot] = stop - start, gaps[start:stop].sum()
            samples, missing = self.counts.sum(axis=0)
            matrices[index] = self.sums.sum(axis=0) / max(samples, 1)
            whole = self.counts[:, 0].all() and missing <= _GAP_SHARE * samples
            usable[index] = whole and self._is_ordinary(matrices[index])
            start = stop
        self.waiting, self.mended = waiting[..., start:].copy(), gaps[start:]
        self.ticks += len(ticks)
        return Windows(at, matrices, usable)

    @property
    def filling_ticks(self) -> int:
        return len(self.sums) * self.step_ticks

    def whole(self, run: TrainingRun) -> Windows:
        """All of a run's windows, in single precision to save memory."""
        at, matrices, usable, first = [], [], [], 0
        for eeg, ticks in run.pieces():
            piece = self(eeg, ticks)
            at.append(first + piece.at)
            matrices.append(piece.matrices.astype(np.float32))
            usable.append(piece.usable)
            first += len(ticks)
        return Windows(np.concatenate(at), np.concatenate(matrices), np.concatenate(usable))

    def _is_ordinary(self, matrices: Floats) -> bool:
        power = np.log(diagonal(matrices) + 1e-30).mean(axis=0)
        self.seen += 1
        rate = max(1 / self.seen, self.step_ticks / TICK_RATE / _LEVEL_SECONDS)
        self.level = self.level + rate * (power - self.level)
        return bool((power - self.level).max() < np.log(_LOUD))


class WindowStream(Stream):
    """A classifier of windows. Its scores are the mean over the usable ones among the last
    `averaged`, and stand until the next window; with none usable, no class is preferred."""

    memory: ClassVar[tuple[str, ...]] = ("sliding", "recent", "valid", "held", "spoilt")

    def __init__(self, sliding: SlidingCovariance, n_classes: int, averaged: int = 1) -> None:
        self.sliding = sliding
        self.recent, self.valid = np.zeros((averaged, n_classes)), np.zeros(averaged, bool)
        self.held, self.spoilt = np.zeros(n_classes), False

    @abstractmethod
    def judge(self, matrices: Floats) -> Floats:
        """Usable windows (n, n_bands, n_channels, n_channels), in order, to (n, n_classes)."""

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        before = self.sliding.ticks
        windows = self.sliding(eeg, ticks)
        own = np.zeros((len(windows.at), len(self.held)))
        if windows.usable.any():
            own[windows.usable] = self.judge(windows.matrices[windows.usable])
        scores = [self.held]
        for row, usable in zip(own, windows.usable, strict=True):
            self.recent = np.vstack([self.recent[1:], row])
            self.valid = np.append(self.valid[1:], usable)
            scores.append(self.recent.sum(axis=0) / max(self.valid.sum(), 1))
        # A window that is still filling is no artefact.
        full = before + windows.at + 1 >= self.sliding.filling_ticks
        spoilt = np.append(self.spoilt, full & ~windows.usable)
        self.held, self.spoilt = scores[-1], bool(spoilt[-1])
        fresh = np.zeros(len(ticks), bool)
        fresh[windows.at] = True
        newest = np.cumsum(fresh)
        return Output(
            np.zeros((len(ticks), 0, 3)),
            spoilt[newest],
            scores=np.array(scores)[newest],
            fresh=fresh,
        )
