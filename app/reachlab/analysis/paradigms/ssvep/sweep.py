"""The recorded trials decided anew, by each method and with windows of each length."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.review.statistics import bits_per_minute
from reachlab.decoders.base import TrainingRun
from reachlab.decoders.cca.evidence import Recipe, evidence, moments_at
from reachlab.tasks.ssvep import decision_ticks

_WINDOW_SECONDS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0)
_LEVEL = 0.01


@dataclass(frozen=True)
class Tally:
    """Of windows that lie side by side within the trials."""

    right: int
    windows: int
    seconds: float
    choices: int

    @property
    def accuracy(self) -> float:
        return self.right / self.windows

    @property
    def bits_per_minute(self) -> float:
        return bits_per_minute(self.accuracy, self.choices, 60 / self.seconds)

    @property
    def chance_bound(self) -> float:
        return chance_bound(self.windows, self.choices)


def chance_bound(windows: int, choices: int) -> float:
    """The least accuracy that lies above the two-sided 99% interval of guessing."""
    from scipy import stats

    return min(1.0, (float(stats.binom.ppf(1 - _LEVEL / 2, windows, 1 / choices)) + 1) / windows)


def window_lengths(own: float, longest: float) -> list[float]:
    return [seconds for seconds in sorted({*_WINDOW_SECONDS, own}) if seconds <= longest]


def tally(runs: Iterable[TrainingRun], labels: Sequence[str], recipe: Recipe) -> Tally:
    """Through the code that gives feedback, untrained. `labels` name the recipe's frequencies."""
    right = windows = 0
    for run in runs:
        rows = [
            (tick, labels.index(trial.target))
            for trial in run.trials
            for tick in decision_ticks(trial.start, trial.stop, recipe.window_seconds)
        ]
        ticks, cued = np.array(rows, dtype=np.int64).reshape(-1, 2).T
        moments, blind = moments_at(run, ticks, recipe)
        right += int(((evidence(moments, recipe).argmax(axis=1) == cued) & ~blind).sum())
        windows += len(cued)
    return Tally(right, windows, recipe.window_seconds, len(labels))
