"""The alpha check: some seconds with the eyes open, and some with them closed."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.engine.electrodes.messages import AlphaState, Eyes
from reachlab.engine.electrodes.monitor import KEPT_SECONDS, Monitor
from reachlab.signals.quality.spectrum import alpha_check, welch
from reachlab.signals.stream import StreamInfo

# For the eyes to close and the rhythm to rise.
_SETTLING_SECONDS = 2.0


class AlphaRecorder:
    def __init__(self, monitor: Monitor, worker: Executor) -> None:
        self._monitor, self._worker = monitor, worker
        self._halves: dict[Eyes, list[NDArray[Any]]] = {}
        self._eyes: Eyes | None = None
        self._until = 0.0
        self._result: Future[AlphaState] | None = None
        self._told: AlphaState | None = None

    @property
    def recording(self) -> bool:
        return self._eyes is not None

    def record(self, eyes: Eyes) -> None:
        self._eyes, self._result = eyes, None
        self._halves.pop(eyes, None)
        seconds = _SETTLING_SECONDS + KEPT_SECONDS
        self._until = self._monitor.samples + seconds * self._monitor.info.sfreq

    def take_samples(self) -> None:
        """Called after each chunk: in fast time, waiting for `news` would overshoot by far."""
        monitor = self._monitor
        if self._eyes is None or monitor.samples < self._until:
            return
        self._halves[self._eyes], self._eyes = monitor.newest(KEPT_SECONDS), None

    def news(self, bad: tuple[str, ...], ended: bool) -> AlphaState | None:
        """The state, if it has changed. Raises `InputError` if the check cannot be made."""
        monitor = self._monitor
        if ended:
            self._eyes = None
        if len(self._halves) == 2:
            self._result = self._worker.submit(_compare, monitor.info, self._halves, bad)
            self._halves = {}
        if self._result is not None:
            if not self._result.done():
                return None
            finished, self._result = self._result, None
            self._told = finished.result()
            return self._told
        if self._told and self._told.result and self._eyes is None:
            return None
        left = math.ceil((self._until - monitor.samples) / monitor.info.sfreq) if self._eyes else 0
        before, self._told = self._told, AlphaState(self._eyes, left, tuple(self._halves))
        return self._told if self._told != before else None


def _compare(
    info: StreamInfo, halves: Mapping[Eyes, list[NDArray[Any]]], bad: tuple[str, ...]
) -> AlphaState:
    both = [
        info.microvolts(np.concatenate(pieces)) for pieces in (halves["open"], halves["closed"])
    ]
    result = alpha_check(info, both[0], both[1], bad)
    columns = info.indices(result.channels)
    spectra = tuple(welch(half[:, columns], info.sfreq, highest_hz=30) for half in both)
    return AlphaState(result=result, spectra=spectra)
