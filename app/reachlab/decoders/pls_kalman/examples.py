"""A training set as the decoder sees it: each trial's lagged potentials, and its movement."""

from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.bandpower.training_power import largest_step
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.pls_kalman.chain import (
    ROW_RATE,
    TICKS_A_ROW,
    FirstStage,
    SecondStage,
    Thinned,
    lagged,
)
from reachlab.decoders.pls_kalman.fitting import derivatives
from reachlab.decoders.pls_kalman.screening import clean_trials, neighbour_weights
from reachlab.errors import InputError
from reachlab.tasks.trial import Trial

_LONG_SECONDS = 10
# Times the median, so that pops in calibration do not count as a channel's usual variance.
_QUIETEST, _LOUDEST = 0.05, 5.0


@dataclass(frozen=True)
class Example:
    run: int
    fold: int
    rows: Ints
    """The trial's rows in which both the EEG and the movement can be used."""
    clean: bool
    """Whether to learn from it."""


class Examples:
    """Computed by the online code."""

    def __init__(self, data: TrainingSet) -> None:
        step = largest_step(data.runs)
        thinned = [_first_stage(run, step) for run in data.runs]
        variances = np.concatenate([each.variance[::10] for each in thinned])
        usual = np.minimum(variances, _LOUDEST * np.median(variances, axis=0)).mean(axis=0)
        if not np.median(usual) > 0:
            raise InputError("The EEG is mostly flat or missing. Check it with `reachlab check`.")
        # A channel that is often dead must not be called bad when it works.
        usual = np.maximum(usual, _QUIETEST * np.median(usual))
        eeg = np.concatenate([each.eeg[::10] for each in thinned])
        neighbours = neighbour_weights(data.channels, eeg)
        self.settings = {
            "largest_step": np.array(step),
            "usual_variance": usual,
            "neighbours": neighbours,
        }
        average = data.derivation is None or data.derivation.scheme == "average"
        self.potentials: list[Floats] = []
        """By run, (n_rows, n_channels)."""
        self.movements = [_movement(run) for run in data.runs]
        """By run, as `Model` has them."""
        found = []
        for index, (run, first) in enumerate(zip(data.runs, thinned, strict=True)):
            potentials, broad = SecondStage(usual, neighbours, run.sfreq, average)(first)
            self.potentials.append(potentials)
            usable = ~broad & np.isfinite(self.movements[index]).all(axis=(1, 2))
            for trial, fold in zip(run.trials, run.folds, strict=True):
                rows = trial_rows(trial)
                if usable[rows].any():
                    found.append((index, fold, rows[usable[rows]]))
        if not found:
            raise InputError(
                "No trial has half a second of both tracked movement and EEG without a broad "
                "artefact. Check the tracker and the electrodes, and record again."
            )
        clean = clean_trials([self.potentials[run][rows] for run, _, rows in found])
        self.trials = [Example(*each, bool(ok)) for each, ok in zip(found, clean, strict=True)]

    def features(self, run: int, rows: Ints | None = None) -> Floats:
        potentials = self.potentials[run]
        return lagged(potentials, np.arange(len(potentials)) if rows is None else rows)


def trial_rows(trial: Trial) -> Ints:
    """A long trial loses a second at each end, where the movement begins and stops abruptly."""
    rows = np.arange(-(-trial.start // TICKS_A_ROW), -(-trial.stop // TICKS_A_ROW))
    return rows[ROW_RATE:-ROW_RATE] if len(rows) >= _LONG_SECONDS * ROW_RATE else rows


def _first_stage(run: TrainingRun, step: float) -> Thinned:
    return FirstStage(run.eeg.shape[1], run.sfreq, step)(run.eeg, run.ticks[::TICKS_A_ROW])


def _movement(run: TrainingRun) -> Floats:
    if run.position is not None:
        return derivatives(run.position[::TICKS_A_ROW])
    velocity = run.velocity[::TICKS_A_ROW]
    return velocity.reshape(len(velocity), -1, 1)
