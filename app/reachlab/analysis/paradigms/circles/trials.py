"""A run's trials as cleaned EEG, with the cycles that the hand and the rejection rules leave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from reachlab.analysis.kinematics.runs import MeasuredRun
from reachlab.analysis.paradigms.circles.cycles import (
    QUARTERS,
    cut_cycles,
    smooth_circling,
    warp,
    warp_ratios,
    warped_too_far,
)
from reachlab.analysis.paradigms.circles.rejection import reject
from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Bools, Floats
from reachlab.protocols.tasks.circles import MOVE, Circles
from reachlab.signals.dropouts import plausible
from reachlab.signals.setup.derivation import Derivation, Deriving
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.tasks.trial import Trial

POINTS = 400
"""Of a warped cycle."""
UNTRACKED, WARPED, RESTLESS = "hand lost", "warped by over 50%", "hand not at rest"

_BAND, _ORDER, _LOWEST_RATE = (0.25, 100.0), 5, 250
_NOTCHES_HZ, _NOTCH_WIDTH_HZ = (50.0, 60.0, 100.0), 2.0
# Kept on both sides of a trial, for later filters to settle in.
_MARGIN_TICKS = TICK_RATE
# Metres a second, on average.
_RESTING_SPEED = 0.05


@dataclass(frozen=True)
class CutTrial:
    """Rest is cut too, into pieces as long as a cycle should be."""

    run: int
    moving: bool
    sfreq: float
    eeg: Floats
    """(n_samples, n_channels) in µV against their average, from 0.25 to 100 Hz."""
    eyes: Floats
    """(n_samples, n_eye_channels): filtered alike, and otherwise as they were recorded."""
    lost: Bools
    """(n_samples,): where some electrode was dead, and the EEG is only bridged."""
    marks: Floats
    """(n_cycles, 5) in fractional samples."""
    hand: Floats
    """(n_cycles, POINTS, 3) in metres from the circle's centre."""
    ratios: Floats
    """(n_cycles, 4): how much each quarter is warped."""
    reasons: tuple[str, ...]
    """For each cycle, why it is rejected, or empty."""
    refusal: str = ""
    """Why the whole trial has no cycle."""

    def warped(self, values: Floats) -> Floats:
        """(n_samples, n_columns) to (n_cycles, POINTS, n_columns)."""
        return warp(values, self.marks, POINTS)

    def without_rejected(self) -> "CutTrial":
        kept = np.array([not reason for reason in self.reasons], bool)
        rows = {name: getattr(self, name)[kept] for name in ("marks", "hand", "ratios")}
        return replace(self, reasons=("",) * int(kept.sum()), **rows)


def cut_run(
    number: int,
    run: MeasuredRun,
    settings: Circles,
    channels: Sequence[str],
    derivation: Derivation | None,
    eye_names: Sequence[str],
) -> Iterator[CutTrial]:
    sfreq = run.recording.info.sfreq
    read = derivation.electrodes if derivation else channels
    raw = plausible(np.concatenate([piece for _, piece in run.pieces([*read, *eye_names])]))
    derive = Deriving(derivation or Derivation("average", tuple(read), np.eye(len(read))), sfreq)
    eeg = derive(raw[:, : len(read)])
    both = np.hstack([eeg - eeg.mean(axis=1, keepdims=True), raw[:, len(read) :]])
    step = max(1, int(sfreq // _LOWEST_RATE))
    lost, both = np.asarray(np.isnan(both[::step]).any(axis=1)), _filter(both, sfreq, step)
    smooth = smooth_circling(run.position, settings.cycle_seconds)
    per_tick = sfreq / step / TICK_RATE
    for trial in run.trials:
        marks, reasons, refusal = _cycles(run, smooth, trial, settings)
        first = int(max(0, trial.start - _MARGIN_TICKS) * per_tick)
        own = slice(first, int((trial.stop + _MARGIN_TICKS) * per_tick))
        yield CutTrial(
            number,
            trial.target == MOVE,
            sfreq / step,
            both[own, : len(channels)].astype(np.float32),
            both[own, len(channels) :].astype(np.float32),
            lost[own],
            marks * per_tick - first,
            warp(smooth, marks, POINTS),
            warp_ratios(marks, settings.cycle_seconds),
            reasons,
            refusal,
        )


def judge_eeg(trials: Sequence[CutTrial], settings: Circles) -> list[CutTrial]:
    """Adds the EEG's reasons to the hand's, for the trials of one condition."""
    cycles = [
        trial.without_rejected().warped(np.where(trial.lost[:, None], np.nan, trial.eeg))
        for trial in trials
    ]
    verdicts = iter(reject(np.concatenate(cycles), settings) if cycles else ())
    return [
        replace(trial, reasons=tuple(reason or next(verdicts) for reason in trial.reasons))
        for trial in trials
    ]


def _filter(eeg: Floats, sfreq: float, step: int) -> Floats:
    eeg = zero_phase(eeg, _BAND, sfreq, _ORDER, bridged=True)[::step]
    for hz in _NOTCHES_HZ:
        if hz + _NOTCH_WIDTH_HZ < sfreq / step / 2:
            notch = signal.iirnotch(hz, hz / _NOTCH_WIDTH_HZ, sfreq / step)
            eeg = signal.filtfilt(*notch, eeg, axis=0)
    return eeg


def _cycles(
    run: MeasuredRun, smooth: Floats, trial: Trial, settings: Circles
) -> tuple[Floats, tuple[str, ...], str]:
    """The marks in ticks, what the hand gives against each cycle, and against the whole trial."""
    seconds, speed = settings.cycle_seconds, np.linalg.norm(run.hand_velocity, axis=1)
    if trial.target != MOVE:
        length = to_ticks(seconds)
        starts = np.arange(trial.start + length // 2, trial.stop - length + 1, length)
        speeds = [np.nan_to_num(speed[start : start + length]).mean() for start in starts]
        marks = starts[:, None] + np.linspace(0, length, QUARTERS + 1)
        return marks, tuple(RESTLESS * bool(each > _RESTING_SPEED) for each in speeds), ""
    cut = cut_cycles(smooth[trial.start : trial.stop], seconds, settings.direction == "clockwise")
    marks = cut.marks + trial.start
    reasons = tuple(
        UNTRACKED if np.isnan(speed[int(own[0]) : int(own[-1]) + 1]).any() else WARPED * bool(far)
        for own, far in zip(marks, warped_too_far(marks, seconds), strict=True)
    )
    return marks, reasons, cut.refusal
