"""From a calibration's request to a training set with measured movement."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reachlab.analysis.calibration import CalibrationRequest, choose_electrodes, open_requested
from reachlab.analysis.controls import eye_channels
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.kinematics.eyes import Span, eye_traces
from reachlab.analysis.kinematics.runs import MeasuredRun, measured_runs
from reachlab.analysis.training import FEWEST_TRIALS, training_set
from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, TrainingRun, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.dropouts import plausible
from reachlab.signals.setup.derivation import Cleaning

_REJECTION_BAND = (0.5, 40.0)
_LEAST_SPEED = 1e-9
_MUCH_LOST = 0.25


@dataclass(frozen=True)
class Prepared:
    request: CalibrationRequest
    runs: list[MeasuredRun]
    electrodes: Electrodes
    channels: tuple[str, ...]
    like: Decoder | None
    warnings: list[str]
    cleaning: Cleaning | None = None
    largest_uv: float | None = None
    """A trial is rejected if some channel goes beyond this, from 0.5 to 40 Hz."""
    alike: bool = False
    """Every trial has the same movement, so a shuffle must shift them in time as well."""

    @cached_property
    def data(self) -> TrainingSet:
        derivation = self.electrodes.derivation(self.channels, self.cleaning)
        arms, most_folds = (self.runs[0].arm,), self.request.most_folds
        data = training_set(self.runs, arms, self.channels, most_folds, derivation)
        pairs = zip(data.runs, self.runs, strict=True)
        runs = [replace(run, position=measured.position) for run, measured in pairs]
        if self.largest_uv is not None:
            runs = [_without_loud(run, self.largest_uv) for run in runs]
        data = replace(data, runs=tuple(runs), options=self.request.options)
        if len(data.folds) < 3:
            raise InputError(
                "Too few trials stay under the largest amplitude. Check the electrodes and their "
                "unit, exclude the bad ones, or raise the limit."
            )
        return data

    @property
    def spans(self) -> list[Span]:
        return [
            Span(index, trial.start, trial.stop, fold)
            for index, run in enumerate(self.data.runs)
            for trial, fold in zip(run.trials, run.folds, strict=True)
        ]

    @property
    def rejected(self) -> int:
        return sum(len(run.trials) for run in self.runs) - len(self.spans)

    @cached_property
    def eyes(self) -> list[Floats] | None:
        """By run, the eye channels before any correction; None if there are none."""
        names = eye_channels(self.electrodes)
        return [eye_traces(run, names) for run in self.runs] if names else None

    @cached_property
    def corrected_eyes(self) -> list[Floats] | None:
        """What the eye correction leaves in those of them that it corrects; None without one."""
        correction, eeg = self.electrodes.eyes, self.electrodes.measured("eeg")
        if correction is None:
            return None
        near = set(eye_channels(self.electrodes)) & set(eeg)
        weights = correction.matrix[[name in near for name in correction.electrodes]].T
        if not weights.size:
            return None
        return [eye_traces(run, correction.electrodes) @ weights for run in self.runs]


def prepare(request: CalibrationRequest) -> Prepared:
    recordings, warnings = open_requested(request)
    found, notes = measured_runs(recordings, request.kinematics, request.events, request.window)
    runs = [run for run in found if run.trials]
    warnings += notes + [
        f"{run.recording.path.name} has no trial with a tracked hand, and was left out."
        for run in found
        if not run.trials
    ]
    warnings += _check_movement(runs)
    electrodes, channels, like, notes = choose_electrodes(request, runs, (runs[0].arm,))
    return Prepared(request, runs, electrodes, channels, like, warnings + notes)


def _check_movement(runs: list[MeasuredRun]) -> list[str]:
    trials = [run.hand_velocity[t.start : t.stop] for run in runs for t in run.trials]
    if len(trials) < FEWEST_TRIALS:
        raise InputError(
            f"The hand was tracked in {len(trials)} trials, and calibration needs at least "
            f"{FEWEST_TRIALS}. A trial needs about half a second with a value on every axis. Check "
            "the tracker, its channels and any --window, or add more runs."
        )
    if len({run.arm for run in runs}) > 1:
        raise InputError("The runs tracked different arms. Calibrate on one arm's runs at a time.")
    velocity = np.concatenate(trials)
    if np.nanstd(velocity, axis=0).max() < _LEAST_SPEED:
        raise InputError(
            "The tracked hand never moves, so there is nothing to learn. Check the tracker, or the "
            "channels that hold it."
        )
    lost = np.isnan(velocity[:, 0]).mean()
    if lost < _MUCH_LOST:
        return []
    return [f"The hand's tracking is lost or jumps in {lost:.0%} of trial time, which is left out."]


def _without_loud(run: TrainingRun, largest_uv: float) -> TrainingRun:
    low, high = _REJECTION_BAND
    filtered = zero_phase(plausible(run.eeg), (low, min(high, 0.45 * run.sfreq)), run.sfreq)
    loud = np.asarray((np.abs(filtered) > largest_uv).any(axis=1))
    kept = [
        index
        for index, trial in enumerate(run.trials)
        if not loud[run.ticks[trial.start] : run.ticks[trial.stop - 1] + 1].any()
    ]
    return replace(
        run, trials=tuple(run.trials[i] for i in kept), folds=tuple(run.folds[i] for i in kept)
    )
