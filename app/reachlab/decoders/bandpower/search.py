"""The published search over lags and channels: leave one fold out, drop the weakest channel."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.bandpower.features import BANDS
from reachlab.decoders.bandpower.regression import (
    DELAYS,
    LAG_COUNTS,
    LAG_TICKS,
    Candidate,
    SubBlock,
    moments,
)
from reachlab.signals.ticks import TICK_RATE

_FEWEST_CHANNELS, _MOST_CHANNELS = 6, 12
# Which models have a weight at each multiple of the lag.
_USED = np.arange(LAG_COUNTS[-1] + 1)[:, None] <= np.array(LAG_COUNTS)


@dataclass(frozen=True)
class Fold:
    """One arm's movements in one fold, laid end to end."""

    gram: Floats
    smoothed: Floats
    """(n_channels, n_bands, n_ticks): the power in each trial and for the longest delay before it,
    after the output's smoothing, which is linear."""
    rows: Ints
    """(n_rows,): the ticks that are in trials, less the longest delay."""
    wanted: Floats
    """(3, n_rows): the measured velocity, or the intended one at length 1."""
    lengths: Ints
    """(n_trials,) in rows."""
    measured: bool

    def error(self, predicted: Floats) -> Floats:
        """(n_models, 3, n_rows) to (n_models,). A measured movement has a speed to get right."""
        if self.measured:
            return np.square(predicted - self.wanted).mean(axis=(1, 2))
        return position_error(predicted, self.wanted, self.lengths)


def position_error(predicted: Floats, heading: Floats, lengths: Ints) -> Floats:
    """The mean 3D distance between predicted and intended paths, each trial starting at zero.

    `predicted` is (n_models, 3, n_rows), and the result (n_models,). Every trial counts equally.
    """
    apart = np.cumsum(predicted / np.maximum(_length(predicted), 1e-15)[:, None] - heading, axis=-1)
    ends = np.cumsum(lengths)
    apart[..., ends[0] :] -= np.repeat(apart[..., ends[:-1] - 1], lengths[1:], axis=-1)
    return _length(apart) @ np.repeat(1 / lengths, lengths) / (len(lengths) * TICK_RATE)


def _length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("mir,mir->mr", vectors, vectors))


def channel_scores(weights: Floats) -> Floats:
    """Equation 5 of the paper, from (n_lags + 1, n_channels, n_bands, 3) standardised weights."""
    return np.linalg.norm(weights, axis=-1).mean(axis=(0, 2))


class Search:
    """Searches one arm's folds. The outer folds of a calibration share one, and so its models."""

    def __init__(self, folds: Mapping[int, Fold], n_channels: int) -> None:
        self.folds, self._n_channels = folds, n_channels
        # Leaving out folds i and then j trains the same model as leaving out j and then i.
        self._solved: dict[tuple[frozenset[int], tuple[int, ...]], list[Floats]] = {}

    def gram(self, folds: Collection[int]) -> Floats:
        first, *others = sorted(folds)
        total = self.folds[first].gram.copy()
        for fold in others:
            total += self.folds[fold].gram
        return total

    def best(self, folds: Collection[int]) -> Candidate:
        """The candidate with the least error when each of `folds` is left out in turn."""
        total = self.gram(folds)
        grams = {fold: total - self.folds[fold].gram for fold in sorted(folds)}
        sds = [moments(gram, self._n_channels)[1] for gram in grams.values()]
        channels = tuple(range(self._n_channels))
        errors: dict[Candidate, float] = {}
        while True:
            blocks = [SubBlock(self._n_channels, channels, lag) for lag in LAG_TICKS]
            models = [
                self._solve(frozenset(folds) - {fold}, channels, gram, blocks)
                for fold, gram in grams.items()
            ]
            pairs = zip(grams, models, strict=True)
            error = np.mean([self._test(f, channels, model, blocks) for f, model in pairs], axis=0)
            lag, count = np.unravel_index(error.argmin(), error.shape)
            if len(channels) <= _MOST_CHANNELS:
                errors[Candidate(channels, LAG_TICKS[lag], LAG_COUNTS[count])] = error.min()
            if len(channels) <= _FEWEST_CHANNELS:
                return min(errors, key=errors.__getitem__)
            scores = sum(
                channel_scores(
                    blocks[lag].model(model[lag], LAG_COUNTS[count])[1]
                    * sd[list(channels), :, None]
                )
                for model, sd in zip(models, sds, strict=True)
            )
            weakest = int(np.argmin(scores))
            channels = channels[:weakest] + channels[weakest + 1 :]

    def _solve(
        self, folds: frozenset[int], channels: tuple[int, ...], gram: Floats, blocks: list[SubBlock]
    ) -> list[Floats]:
        # A model is needed twice at most, so it is forgotten when it is taken.
        model = self._solved.pop((folds, channels), None)
        if model is None:
            model = self._solved[folds, channels] = [block.solve(gram) for block in blocks]
        return model

    def _test(
        self, fold: int, channels: tuple[int, ...], model: list[Floats], blocks: list[SubBlock]
    ) -> Floats:
        """The error of every lag setting on one fold: (len(LAG_TICKS), len(LAG_COUNTS))."""
        test = self.folds[fold]
        power = test.smoothed[list(channels)].reshape(len(channels) * len(BANDS), -1)
        n_ticks = power.shape[1] - DELAYS[-1]
        predicted = np.empty((len(LAG_TICKS), len(LAG_COUNTS), 3, n_ticks), np.float32)
        # Weighting first and delaying afterwards moves far less memory than the other way round.
        for sums, lag, solved, block in zip(predicted, LAG_TICKS, model, blocks, strict=True):
            intercepts, weights = block.by_delay(solved)
            terms = (weights[_USED].reshape(-1, len(power)).astype("f4") @ power).reshape(
                -1, 3, power.shape[1]
            )
            sums[:] = intercepts[..., None]
            for step, count in enumerate(_USED.sum(axis=1).tolist()):
                start = DELAYS[-1] - step * lag
                sums[-count:] += terms[:count, :, start : start + n_ticks]
                terms = terms[count:]
        predicted = predicted.take(test.rows, axis=-1)
        errors = test.error(predicted.reshape(-1, *test.wanted.shape))
        return errors.reshape(len(LAG_TICKS), len(LAG_COUNTS))
