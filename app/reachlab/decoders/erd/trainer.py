"""Calibrating the feedback: nothing is fitted, but a band and two channels are chosen."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.csp import motor_channels
from reachlab.decoders.erd.mapping import ErdMap
from reachlab.decoders.erd.selection import Selection
from reachlab.signals.autoregressive import PASSBAND
from reachlab.signals.dropouts import Mend
from reachlab.signals.quality.spectrum import alpha_peak, welch
from reachlab.signals.rsquared import epoch_power
from reachlab.signals.stream import Channel, StreamInfo

_GAP_SHARE = 0.05
# Times a channel's usual variance: a knock on an electrode, and no rhythm.
_LOUDEST = 25.0
_ALPHA_GRID = np.arange(2.0, 30.0, 0.5)


@dataclass(frozen=True)
class TrialEeg:
    fold: int
    sfreq: float
    eeg: Floats
    """(n_samples, n_channels), referenced, from the reference period to the imagery's end."""
    reference_stop: int
    imagery_start: int
    """Both index `eeg`."""

    @cached_property
    def reference(self) -> Floats:
        return epoch_power(self.eeg[: self.reference_stop], self.sfreq)

    @cached_property
    def imagery(self) -> Floats:
        return epoch_power(self.eeg[self.imagery_start :], self.sfreq)


class ErdTrainer(Trainer):
    """In the training set, each trial of imagery follows one that is its reference period."""

    lowest_sfreq = 2 * PASSBAND[1]

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        """Further back, alpha falls with any cue on a screen, and would win the map."""
        return motor_channels(eeg)

    def __init__(
        self, data: TrainingSet, like: Decoder | None = None, cap: Sequence[Channel] = ()
    ) -> None:
        """`cap` has the channels' positions, if their names do not tell them."""
        self._data, self._like = data, like
        self._cap = cap or [Channel(name) for name in data.channels]
        average = data.derivation is None or data.derivation.scheme == "average"
        self.trials = [trial for run in data.runs for trial in _cut(run, average)]
        """Those without a gap."""

    def map(self, folds: Collection[int]) -> ErdMap:
        trials = [trial for trial in self.trials if trial.fold in folds]
        return ErdMap(self._cap, [t.reference for t in trials], [t.imagery for t in trials])

    def fit(self, folds: Collection[int], selection: Selection | None = None) -> Decoder:
        """Without a `selection`, that of `like`, or else the one that the map proposes."""
        if selection is None:
            like = self._like
            selection = Selection.read(like.parameters) if like else self.map(folds).proposal
        trials = [trial for trial in self.trials if trial.fold in folds]
        columns = [self._data.channels.index(name) for name in selection.channels]
        usual = np.median([trial.eeg[:, columns].var(axis=0) for trial in trials], axis=0)
        shares = (np.array(selection.weights) / max(selection.weights)).tolist()
        return Decoder(
            method="erd",
            channels=self._data.channels,
            arms=(),
            parameters={"selection": asdict(selection), "alpha_hz": _alpha_hz(trials)},
            arrays={"loudest": _LOUDEST * usual},
            constant_speed=False,
            importance={"": dict(zip(selection.channels, shares, strict=True))},
            classes=selection.labels,
        )


def _cut(run: TrainingRun, average: bool) -> Iterator[TrialEeg]:
    for reference, imagery, fold in zip(
        run.trials[::2], run.trials[1::2], run.folds[1::2], strict=True
    ):
        ticks = np.array([reference.start, reference.stop, imagery.start, imagery.stop])
        first, *others = run.ticks[np.minimum(ticks, len(run.ticks) - 1)].tolist()
        mend = Mend(run.eeg.shape[1], run.sfreq, np.inf, average)
        eeg, mended = mend(run.eeg[first : others[2] + 1])
        if mended.any(axis=1).mean() < _GAP_SHARE:
            yield TrialEeg(fold, run.sfreq, eeg, others[0] - first + 1, others[1] - first)


def _alpha_hz(trials: Sequence[TrialEeg]) -> float | None:
    """The individual alpha frequency: the peak of the reference periods' median spectrum."""
    spectra = (welch(trial.eeg[: trial.reference_stop], trial.sfreq) for trial in trials)
    on_grid = [np.interp(_ALPHA_GRID, each.freqs, each.power.mean(axis=1)) for each in spectra]
    return alpha_peak(_ALPHA_GRID, np.median(on_grid, axis=0))
