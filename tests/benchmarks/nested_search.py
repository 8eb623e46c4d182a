"""The nested search of block reaches, against scikit-learn refitting each model.

One run of the published size: 72 cycles, 41 channels, one band, three axes, 6 by 5 folds.
"""

import time
from functools import cache

import numpy as np
from scipy import signal
from sklearn.linear_model import LinearRegression
from threadpoolctl import threadpool_limits

from reachlab.analysis.paradigms.block_reaches.features import MODELS, POWER
from reachlab.analysis.paradigms.block_reaches.nested import nested
from reachlab.decoders.lagged import MOST_EMBEDDING, Setting, embed, fold_rows


def make_run(n_cycles, n_channels, seed=0):
    """Slow noise in which a few channels lead the velocity, with a fold for each three cycles."""
    rng, n_ticks = np.random.default_rng(seed), 128 * n_cycles
    noise = rng.normal(size=(n_ticks, 3 + n_channels))
    velocity, series = np.split(signal.lfilter([1], [1, -0.9], noise, axis=0), [3], axis=1)
    series[:-8, -6:] += 0.6 * velocity[8:] @ rng.normal(size=(3, 6))
    return series / series.std(axis=0), velocity, np.arange(n_ticks) // (3 * 128) % 6


class Refit:
    """The same search on the same rows. A model serves all three axes, and is fitted only once
    for each split of the folds."""

    def __init__(self, series, velocity, folds, lags):
        self.series, self.velocity, self.lags = series, velocity, lags
        self.rows = {fold: fold_rows(folds, fold) for fold in np.unique(folds).tolist()}
        self.inner_r, self.fits = cache(self._inner_r), 0

    def search(self, folds, first, axis):
        start = self._best(folds, first, axis)
        alone = [
            self.inner_r(folds, (channel,), start.lag, start.embedding)[axis]
            for channel in range(self.series.shape[1])
        ]
        return self._best(folds, tuple(sorted(np.argsort(alone)[-8:].tolist())), axis)

    def _best(self, folds, channels, axis):
        tried = [(lag, size) for lag in self.lags for size in range(1, MOST_EMBEDDING + 1)]
        best = max(tried, key=lambda each: self.inner_r(folds, channels, *each)[axis])
        return Setting(channels, *best, 0.0)

    def _inner_r(self, folds, channels, lag, embedding):
        series = self.series[:, channels]
        tables = {
            fold: (
                embed(series, ticks, lag, embedding).reshape(len(ticks), -1),
                self.velocity[ticks],
            )
            for fold, ticks in self.rows.items()
            if fold in folds
        }
        found = []
        for fold, (features, velocity) in tables.items():
            train = (table for other, table in tables.items() if other != fold)
            model = LinearRegression().fit(*map(np.concatenate, zip(*train, strict=True)))
            found.append(np.diag(np.corrcoef(model.predict(features).T, velocity.T), 3))
            self.fits += 1
        return np.mean(found, axis=0)


def main():
    series, velocity, folds = make_run(72, 41)
    first, grid = tuple(range(31, 41)), MODELS[POWER]
    with threadpool_limits(1):
        began = time.process_time()
        ours = nested(series, velocity, folds, grid, first).settings
        between = time.process_time()
        refit = Refit(series, velocity, folds, grid.lags)
        theirs = [
            refit.search(tuple(fold for fold in range(6) if fold != held), first, axis)
            for held in range(6)
            for axis in range(3)
        ]
        quick, slow = between - began, time.process_time() - between
    same = sum(a == b for a, b in zip(ours, theirs, strict=True))
    print(f"Gram matrices {quick:.2f} s of CPU; {refit.fits} refits {slow:.1f} s")
    print(
        f"{slow / quick:.0f} times faster, with the same choice in {same} of {len(ours)} searches"
    )
