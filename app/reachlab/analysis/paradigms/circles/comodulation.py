"""SPoC on the quarters of the cycle: rhythms whose power follows the hand's direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import hilbert

from reachlab.analysis.paradigms.circles.cycles import QUARTERS
from reachlab.analysis.paradigms.circles.shuffling import PHASES, folds, turned
from reachlab.analysis.paradigms.circles.trials import POINTS, CutTrial
from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Floats, Ints
from reachlab.decoders.spoc.filters import spoc
from reachlab.signals.filters import Band
from reachlab.tasks.paths import unit

DIRECTIONS = ("D1", "D2")
"""The hand's mean direction in the first quarter, and in the second."""
SPECTROGRAM_HZ = np.arange(6.0, 41.0)

# (PHASES, 2): how far each quarter goes in each of the directions.
_TARGETS = np.repeat([[1.0, 0], [0, 1], [-1, 0], [0, -1]], PHASES // QUARTERS, axis=0)
# About as many as the thesis kept of its independent components.
_MOST_DIMENSIONS = 24
_WAVELET_SECONDS = 0.35


@dataclass(frozen=True)
class Comodulation:
    """Each r is (1 + n_shuffles, 2): for each row of the turns, and each direction."""

    fitted: Floats
    """As published: of the mean cycle, behind a filter that was fitted to the same cycles."""
    averaged: Floats
    """Of the mean cycle, each trial behind a filter that was fitted without it."""
    single: Floats
    """Held out likewise, of each trial's own cycle."""
    filters: Floats
    """(n_channels, 2), fitted to all trials."""
    patterns: Floats
    signs: Floats
    """(2,): whether the power rises or falls with the direction."""


def heading(trials: Sequence[CutTrial]) -> Floats:
    """(POINTS, 2): how much the mean cycle's hand is going in each of the directions."""
    path = np.concatenate([trial.hand for trial in trials]).mean(axis=0)
    going = unit(np.gradient(path, axis=0))
    return going @ unit(going.reshape(QUARTERS, -1, 3).mean(axis=1))[: len(DIRECTIONS)].T


def comodulation(
    trials: Sequence[CutTrial], band: Band, turns: Ints, eyes: bool = False
) -> Comodulation:
    """With `eyes`, from the eye channels alone. The band is filtered before it is warped."""
    moments = np.array([_moments(trial, band, eyes) for trial in trials])
    weights = np.array([len(trial.marks) for trial in trials], float)
    whole = np.average(moments.mean(axis=1), axis=0, weights=weights)
    basis = np.linalg.eigh(whole)[1][:, -_MOST_DIMENSIONS:]
    moments, count = basis.T @ moments @ basis, basis.shape[1]
    flat = moments.reshape(len(trials), PHASES, count**2)
    # (n_trials, PHASES, 2, count²): each trial's part in the target-weighted covariance, by turn.
    parts = np.einsum("spd,tpc,t->tsdc", turned(_TARGETS), flat, weights, optimize=True)

    def fit(train: Ints) -> tuple[Floats, Floats]:
        mean = np.average(moments[train].mean(axis=1), axis=0, weights=weights[train])
        weighted = sum(parts[trial, turns[:, trial]] for trial in train)
        values, filters = spoc(mean, np.reshape(weighted, (len(turns), -1, count, count)))
        rises = values[..., -1] > -values[..., 0]
        return np.where(rises[..., None], filters[..., -1], filters[..., 0]), 2.0 * rises - 1

    def courses(test: Ints, filters: Floats, signs: Floats) -> Floats:
        """(n_turns, 2, n_test, PHASES): power over the trial's mean, turned to face the target."""
        outer = (filters[..., None] * filters[..., None, :]).reshape(*signs.shape, -1)
        power = np.tensordot(outer, flat[test], (-1, -1))
        power = power / np.maximum(power.mean(axis=-1, keepdims=True), 1e-30) - 1
        back = (np.arange(PHASES) + turns[:, None, test, None]) % PHASES
        return signs[..., None, None] * np.take_along_axis(power, back, axis=-1)

    everything = np.arange(len(trials))
    filters, signs = fit(everything)
    held_out = np.concatenate(
        [courses(everything[test], *fit(everything[~test])) for test in folds(len(trials))], axis=2
    )
    wanted = heading(trials).reshape(PHASES, -1, len(DIRECTIONS)).mean(axis=1).T
    fitted, averaged = (
        _r(np.average(each, axis=2, weights=weights), wanted)
        for each in (courses(everything, filters, signs), held_out)
    )
    single = _r(held_out.reshape(*signs.shape, -1), np.tile(wanted, len(trials)))
    own = basis @ filters[0].T
    return Comodulation(fitted, averaged, single, own, whole @ own, signs[0])


def cycle_power(trials: Sequence[CutTrial], band: Band, filters: Floats) -> Floats:
    """(n_cycles, POINTS, 2): the Hilbert power behind the filters, over its mean."""
    power = np.concatenate(
        [
            t.warped(np.abs(hilbert(zero_phase(t.eeg @ filters, band, t.sfreq), axis=0)) ** 2)
            for t in trials
        ]
    )
    return power / power.mean(axis=(0, 1))


def spectrogram(trials: Sequence[CutTrial], filters: Floats) -> Floats:
    """(2, n_frequencies, POINTS): the mean cycle's power in the unfiltered EEG behind the filters.

    It is worked out in real time and then warped, so that no frequency is shifted.
    """
    from mne.time_frequency import tfr_array_morlet

    total = np.zeros((POINTS, filters.shape[1] * len(SPECTROGRAM_HZ)))
    for trial in trials:
        activity, cycles = (trial.eeg @ filters).T[None], _WAVELET_SECONDS * SPECTROGRAM_HZ
        power = tfr_array_morlet(
            activity, trial.sfreq, SPECTROGRAM_HZ, cycles, output="power", verbose="error"
        )
        total += trial.warped(power.reshape(-1, activity.shape[-1]).T).sum(axis=0)
    count = sum(len(trial.marks) for trial in trials)
    return total.T.reshape(filters.shape[1], -1, POINTS) / count


def _moments(trial: CutTrial, band: Band, eyes: bool) -> Floats:
    """(PHASES, n, n), scaled so that a loud trial counts no more than a quiet one."""
    cycles = trial.warped(zero_phase(trial.eyes if eyes else trial.eeg, band, trial.sfreq))
    count = cycles.shape[-1]
    rows = cycles.reshape(len(cycles), PHASES, -1, count).swapaxes(0, 1).reshape(PHASES, -1, count)
    moments = rows.swapaxes(1, 2) @ rows
    return moments / (np.trace(moments.mean(axis=0)) or 1.0)


def _r(found: Floats, wanted: Floats) -> Floats:
    found, wanted = (unit(each - each.mean(axis=-1, keepdims=True)) for each in (found, wanted))
    return (found * wanted).sum(axis=-1)
