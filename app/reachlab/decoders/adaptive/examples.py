"""A training set as the regression sees it: one example for each trial, or piece of one."""

from collections.abc import Collection

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.decoders.adaptive.features import Compression, soft_log
from reachlab.decoders.adaptive.sources import Sources, find_sources
from reachlab.decoders.adaptive.stretches import RATE, STRIDE, stretches
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.artefacts import Linger
from reachlab.signals.covariance import covariance, filtered_power, map_eigenvalues
from reachlab.signals.ticks import TICK_RATE

# The person's reaction and the filters together: how long after the cue the features follow it.
_DELAY = round(0.35 * RATE)
_SETTLING = round(0.15 * RATE)
_REST_AFTER = round(0.7 * RATE)
_LONGEST_EXAMPLE = 5 * RATE
# A measured velocity changes within a trial. The cost grows with the cube of the examples.
_LONGEST_MEASURED, _MOST_MEASURED = round(0.4 * RATE), 1000
_FEWEST_TICKS, _ENOUGH_TICKS = 4 * RATE, 300 * RATE


class Examples:
    """All runs laid end to end, at `RATE`."""

    def __init__(self, data: TrainingSet, sources: Sources | None) -> None:
        self.stretches = [stretch for run in data.runs for stretch in stretches(run)]
        self.usable = np.concatenate([stretch.usable for stretch in self.stretches])
        if self.usable.sum() < _FEWEST_TICKS:
            raise InputError(
                "The recordings hold almost no usable EEG: the channels are flat, missing or full "
                "of artefacts. Check the electrodes and the amplifier, and record again."
            )
        self.sources = sources or find_sources(self.stretches, data.channels)
        self.white = np.concatenate([stretch.white for stretch in self.stretches], axis=1)
        """(n_rhythms, n_ticks, 2, n_channels)."""
        # A measured movement is wanted as it happens, and a cue only once it has been followed.
        self._delay = 0 if data.measured else _DELAY
        self.velocity = np.concatenate(
            [_delayed(run.velocity[::STRIDE], self._delay) for run in data.runs]
        )
        """(n_ticks, n_arms, 3); NaN where the hand was not tracked."""
        moves = np.abs(self.velocity).sum(axis=-1) != 0
        self.resting = ~Linger(moves.shape[1:], _REST_AFTER)(moves) & self.usable[:, None]
        """(n_ticks, n_arms)."""
        self.tick_folds = np.concatenate([_tick_folds(run, self._delay) for run in data.runs])
        self._cut(data)

    def read(self, filters: Floats, weights: Floats, wanted: Bools) -> Floats:
        """(n_ticks, n_outputs) as a stream has them; zero in stretches without a `wanted` tick."""
        outputs = np.zeros((len(wanted), weights.shape[-1]))
        weights, start = weights.reshape(-1, weights.shape[-1]).astype(np.float32), 0
        for stretch in self.stretches:
            span = slice(start, start := start + len(stretch.usable))
            if wanted[span].any():
                compression = Compression(len(weights), RATE, np.float32)
                outputs[span] = compression(stretch.relative(filters)) @ weights
        return outputs

    def mean_features(self, ticks: Bools) -> Floats:
        """(n_features,) of all these ticks taken together."""
        found = np.flatnonzero(ticks)
        enough = found[:: 1 + len(found) // _ENOUGH_TICKS]
        return self._features(covariance(self.white[:, enough])[None])[0]

    def average(self, values: Floats) -> Floats:
        """(n_ticks, ...) to each example's mean (n_examples, ...)."""
        return np.array([values[ticks].mean(axis=0) for ticks in self.ticks])

    def within(self, folds: Collection[int]) -> tuple[Bools, Bools]:
        """The examples and the usable ticks of these folds."""
        wanted = list(folds)
        return np.isin(self.folds, wanted), np.isin(self.tick_folds, wanted) & self.usable

    def _cut(self, data: TrainingSet) -> None:
        self.ticks, about, offset = [], [], 0
        usable = self.usable & ~np.isnan(self.velocity).any(axis=(1, 2))
        longest = _LONGEST_MEASURED if data.measured else _LONGEST_EXAMPLE
        for run in data.runs:
            n_ticks = len(run.velocity[::STRIDE])
            for trial, fold in zip(run.trials, run.folds, strict=True):
                start, stop = (
                    trial.start // STRIDE + self._delay,
                    trial.stop // STRIDE + self._delay,
                )
                start += min(_SETTLING, (stop - start) // 4)
                span = offset + np.arange(
                    min(start, n_ticks - 1), min(max(stop, start + 1), n_ticks)
                )
                for piece in np.array_split(span, -(-len(span) // longest)):
                    if usable[piece].mean() > 0.25:
                        self.ticks.append(piece[usable[piece]])
                        about.append((fold, data.arms.index(trial.arm), trial.feedback))
            offset += n_ticks
        if not about:
            raise InputError(
                "Every trial is full of artefacts or gaps. Check the electrodes, and record again."
            )
        if data.measured and len(about) > _MOST_MEASURED:
            # At random, since a regular choice could fall in step with a paced movement.
            kept = np.sort(np.random.default_rng(0).permutation(len(about))[:_MOST_MEASURED])
            self.ticks, about = [self.ticks[i] for i in kept], [about[i] for i in kept]
        self.folds, self.arms, online = np.array(about).T
        self.online = online.astype(bool)
        self.targets = self.average(self.velocity)
        """(n_examples, n_arms, 3)."""
        covariances = np.array([covariance(self.white[:, ticks]) for ticks in self.ticks])
        self.powers = filtered_power(covariances, self.sources.filters).reshape(len(about), -1)
        """(n_examples, n_rhythms * n_channels): each source's power."""
        self.rows = self._features(covariances)
        self.gram = self.rows @ self.rows.T

    def _features(self, covariances: Floats) -> Floats:
        return self.sources.features(map_eigenvalues(covariances, soft_log))


def _delayed(velocity: Floats, delay: int) -> Floats:
    return np.concatenate([np.zeros((delay, *velocity.shape[1:])), velocity])[: len(velocity)]


def _tick_folds(run: TrainingRun, delay: int) -> Floats:
    """A tick belongs to the fold of the last trial that had begun, allowing for the delay."""
    ticks = np.arange(0, len(run.velocity), STRIDE) - delay * TICK_RATE // RATE
    if not run.trials:
        return np.full(len(ticks), np.nan)
    starts = np.array([trial.start for trial in run.trials])
    order = np.argsort(starts)
    last = np.maximum(np.searchsorted(starts[order], ticks + 1, side="right") - 1, 0)
    return np.array(run.folds, float)[order][last]
