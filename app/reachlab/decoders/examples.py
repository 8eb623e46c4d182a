"""Which windows a classifier learns from, and how long it gathers evidence."""

from collections.abc import Collection

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import TrainingSet
from reachlab.decoders.windows import Windows
from reachlab.errors import InputError
from reachlab.signals.ticks import TICK_RATE

# A decision at the trial's end gains from a memory as long as the trial. The mean over the trial
# loses by it, as its first rows still hold what came before. At this share they do equally well.
_TRIAL_SHARE, _LONGEST_EVIDENCE = 0.6, 4.0
_MOST_WINDOWS_A_TRIAL = 8


def evidence_seconds(data: TrainingSet) -> float:
    """How far back a score should look."""
    ticks = np.median([trial.stop - trial.start for run in data.runs for trial in run.trials])
    return min(_TRIAL_SHARE * float(ticks) / TICK_RATE, _LONGEST_EVIDENCE)


def averaged_windows(evidence: float, window: float, step_ticks: int) -> int:
    return 1 + max(0, round((evidence - window) * TICK_RATE / step_ticks))


class Examples:
    """The trials that have a usable window, in the order in which they are added."""

    def __init__(self, data: TrainingSet) -> None:
        self._data = data
        self._about: list[tuple[int, int, int]] = []

    def add(self, index: int, windows: Windows, seconds: float) -> list[Ints]:
        """For each such trial of a run, windows that end `seconds` or more after its start."""
        run, found = self._data.runs[index], []
        for trial, fold in zip(run.trials, run.folds, strict=True):
            if len(places := windows.inside(trial, seconds)):
                found.append(places[:: -(-len(places) // _MOST_WINDOWS_A_TRIAL)])
                self._about.append((self._data.classes.index(trial.target), fold, index))
        return found

    def labels(self) -> Ints:
        return self._column(0)

    def folds(self) -> Ints:
        return self._column(1)

    def runs(self, folds: Collection[int]) -> list[int]:
        """Those that have an example in these folds."""
        return np.unique(self._column(2)[np.isin(self.folds(), list(folds))]).tolist()

    def spread(self, index: int, windows: Windows, stride: int) -> tuple[Floats, Ints]:
        """Usable windows from all over a run, each with the fold of the latest trial."""
        run, places = self._data.runs[index], np.flatnonzero(windows.usable)[::stride]
        starts = [trial.start for trial in run.trials]
        latest = np.searchsorted(starts, windows.at[places], "right") - 1
        return windows.matrices[places], np.array(run.folds)[np.maximum(latest, 0)]

    def _column(self, column: int) -> Ints:
        about = np.array(self._about, int).reshape(-1, 3)
        if min(len(np.unique(about[:, 0])), len(np.unique(about[:, 1]))) < 2:
            raise InputError(
                "Too few trials are free of gaps and artefacts to learn from. Check the "
                "electrodes with `reachlab check`, and leave out those that fail."
            )
        return about[:, column]
