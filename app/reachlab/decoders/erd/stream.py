"""Autoregressive power of the two chosen channels. The task knows what to compare it with."""

import math

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.decoders.erd.selection import Selection
from reachlab.signals import autoregressive
from reachlab.signals.artefacts import Linger
from reachlab.signals.autoregressive import PASSBAND, STEP_TICKS, WINDOW_SECONDS
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import FilterBank, MovingMean
from reachlab.signals.ticks import to_ticks

_FILTER_ORDER = 4
# A gap has no power, and would be rewarded as the deepest desynchronisation of all.
_GAP_SHARE = 0.1
_RINGING_SECONDS = 0.25


class ErdStream(Stream):
    memory = ("mend", "filter", "mended", "tail", "ticks", "power", "loud", "unusable")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        selection = Selection.read(decoder.parameters)
        self._columns = [decoder.channels.index(name) for name in selection.channels]
        self._bands, self._sfreq = selection.bands, sfreq
        self._loudest = decoder.arrays["loudest"]
        width = math.ceil(WINDOW_SECONDS * sfreq) + 1
        self.mend = Mend(len(decoder.channels), sfreq, np.inf, decoder.scheme == "average")
        self.filter = FilterBank([PASSBAND], sfreq, 2, _FILTER_ORDER)
        self.mended = MovingMean((), width)
        self.tail = np.zeros((width, 2))
        self.ticks = 0
        self.power, self.loud = np.zeros(2), False
        self.unusable = Linger((), to_ticks(_RINGING_SECONDS))

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        eeg, mended = self.mend(eeg)
        gap = self.mended(mended[:, self._columns].max(axis=1), ticks) > _GAP_SHARE
        joined = np.concatenate([self.tail, self.filter(eeg[:, self._columns])[0].T])
        fresh = (self.ticks + np.arange(len(ticks))) % STEP_TICKS == 0
        power, loud = self.power[None], np.array([self.loud])
        if fresh.any():
            windows = autoregressive.windows(joined, self._sfreq, ticks[fresh] + len(self.tail))
            own_band = autoregressive.band_power(windows, self._bands).diagonal(axis1=1, axis2=2)
            power = np.concatenate([power, own_band])
            loud = np.append(loud, (windows.var(axis=2) > self._loudest).any(axis=1))
        self.tail, self.ticks = joined[len(eeg) :].copy(), self.ticks + len(ticks)
        self.power, self.loud = power[-1], bool(loud[-1])
        newest = fresh.cumsum()
        return Output(
            velocity=np.zeros((len(ticks), 0, 3)),
            artefact=self.unusable(gap | loud[newest]),
            scores=power[newest],
            fresh=fresh,
        )
