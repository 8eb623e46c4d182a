"""Korik's three-step search over time lag, embedding dimension and channels, for any time series.

Each fold's Gram matrix is summed once for each lag. A candidate is trained on a sub-block of the
training folds' sum, and its correlation comes from the same sub-block of the test fold.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.gram import gram_matrix, nested_weights
from reachlab.signals.setup.positions import nearest_to
from reachlab.signals.stream import Channel

MOST_EMBEDDING = 13
MOST_CHANNELS = 64
"""Memory grows with the square of the number of channels."""
UNUSED = -1
"""In place of a tick's fold."""

_SENSORIMOTOR = ("FC3", "FC4", "C5", "C3", "C1", "C2", "C4", "C6", "CP3", "CP4")
_INNER_FOLDS = 5
# The series are slow, so ten rows a second hold what forty do.
_STRIDE, _FEWEST_ROWS = 4, 200
_SINGLE_PENALTY = 1e-9
# The channels are ranked on the folds that then test them, which flatters a small subset.
_RANKING_ADVANTAGE = 0.03


@dataclass(frozen=True)
class Grid:
    lags: tuple[int, ...]
    """In ticks."""
    channel_counts: tuple[int, ...] = (8,)
    """Rising."""
    penalties: tuple[float, ...] = (0.0,)


@dataclass(frozen=True)
class Setting:
    channels: tuple[int, ...]
    lag: int
    embedding: int
    penalty: float


@dataclass(frozen=True)
class Found:
    setting: Setting
    r: float
    """Over the inner folds, and so optimistic."""


def sensorimotor(channels: Sequence[Channel]) -> tuple[int, ...]:
    """The ten that the first step uses, or their stand-ins; all of them without positions."""
    names = [channel.name for channel in channels]
    nearest = nearest_to(channels, _SENSORIMOTOR, len(_SENSORIMOTOR))
    return tuple(sorted(map(names.index, nearest or names)))


def embed(series: Floats, ticks: Ints, lag: int, embedding: int) -> Floats:
    """(n_ticks, n_channels) to (len(ticks), embedding, n_channels). The first tick has no past."""
    return series[np.maximum(ticks[:, None] - lag * np.arange(embedding), 0)]


def fold_rows(folds: Ints, fold: int) -> Ints:
    """The ticks of a fold that are trained and tested on."""
    ticks = np.flatnonzero(folds == fold)
    return ticks[:: _STRIDE if len(ticks) > _FEWEST_ROWS else 1]


def inner_folds(folds: Collection[int]) -> list[list[int]]:
    ordered = sorted(folds)
    return [ordered[start::_INNER_FOLDS] for start in range(min(len(ordered), _INNER_FOLDS))]


class LaggedModels:
    """Regressions of `wanted` (n_ticks, n_outputs) on the past of `series` (n_ticks, n_channels),
    which should be near zero mean and unit size. `folds` (n_ticks,) says where each tick counts."""

    def __init__(self, series: Floats, wanted: Floats, folds: Ints, grid: Grid) -> None:
        self._grid, self._n_channels, self._n_outputs = grid, series.shape[1], wanted.shape[1]
        rows = {fold: fold_rows(folds, fold) for fold in np.unique(folds[folds != UNUSED]).tolist()}
        self.folds = list(rows)
        self._grams = {
            (lag, fold): gram_matrix(embed(series, ticks, lag, MOST_EMBEDDING), wanted[ticks])
            for lag in grid.lags
            for fold, ticks in rows.items()
        }
        # The outputs are searched one after another, and often ask for the same models.
        self._tested: dict[object, Floats] = {}

    def search(self, folds: Collection[int], first: Sequence[int], outputs: slice) -> Found:
        """Lag and embedding on the `first` channels; then every channel on its own; then lag and
        embedding again on the best channels. Only `folds` are looked at."""
        inner = inner_folds(folds)
        start = self._best(inner, tuple(first), outputs).setting
        alone = _r(self._alone(inner, start.lag, start.embedding), outputs).mean(axis=0)
        ranked = np.argsort(-alone, kind="stable").tolist()
        subsets = dict.fromkeys(tuple(sorted(ranked[:n])) for n in self._grid.channel_counts)
        found = [self._best(inner, channels, outputs) for channels in subsets]
        enough = max(each.r for each in found) - _RANKING_ADVANTAGE
        return next(each for each in reversed(found) if each.r >= enough)

    def by_channel(
        self, train: Collection[int], test: int, setting: Setting, outputs: slice
    ) -> Floats:
        """(n_channels,): each one's r on the `test` fold, alone at this lag and embedding."""
        return _r(self._alone([sorted(train), [test]], setting.lag, setting.embedding), outputs)[1]

    def fit(self, folds: Collection[int], setting: Setting) -> tuple[Floats, Floats]:
        """The intercept (n_outputs,) and the weights (embedding, n_chosen, n_outputs)."""
        columns = self._columns(np.array(setting.channels), setting.embedding)
        (gram,) = self._blocks([sorted(folds)], setting.lag, columns)
        width = len(columns) - self._n_outputs
        weights = nested_weights(gram.copy, [width], self._n_outputs, setting.penalty)[:, 0]
        return weights[0], weights[1:].reshape(setting.embedding, -1, self._n_outputs)

    def _best(self, inner: list[list[int]], channels: tuple[int, ...], outputs: slice) -> Found:
        found = []
        for lag in self._grid.lags:
            r = _r(self._together(inner, channels, lag), outputs).mean(axis=0)
            penalty, last = np.unravel_index(r.argmax(), r.shape)
            setting = Setting(channels, lag, int(last) + 1, self._grid.penalties[penalty])
            found.append(Found(setting, float(r.max())))
        return max(found, key=lambda each: each.r)

    def _together(self, inner: list[list[int]], channels: tuple[int, ...], lag: int) -> Floats:
        """Moments (3, n_inner, n_penalties, MOST_EMBEDDING, n_outputs)."""
        key = (tuple(map(tuple, inner)), channels, lag)
        if key not in self._tested:
            tests = self._blocks(inner, lag, self._columns(np.array(channels), MOST_EMBEDDING))
            widths = [1 + len(channels) * (last + 1) for last in range(MOST_EMBEDDING)]
            weights = np.array(
                [
                    [
                        nested_weights(train.copy, widths, self._n_outputs, penalty)
                        for penalty in self._grid.penalties
                    ]
                    for train in tests.sum(axis=0) - tests
                ]
            )
            self._tested[key] = _moments(tests[:, None], weights)
        return self._tested[key]

    def _alone(self, inner: list[list[int]], lag: int, embedding: int) -> Floats:
        """Moments (3, n_inner, n_channels, n_outputs), with all the small models solved at once."""
        key = (tuple(map(tuple, inner)), lag, embedding)
        if key not in self._tested:
            columns = self._columns(np.arange(self._n_channels)[:, None], embedding)
            tests, n = self._blocks(inner, lag, columns), embedding + 1
            train = tests.sum(axis=0) - tests
            ridge = _SINGLE_PENALTY * (train[..., :1, :1] + 1) * np.eye(n)
            weights = np.linalg.solve(train[..., :n, :n] + ridge, train[..., :n, n:])
            self._tested[key] = _moments(tests, weights[..., None, :])[..., 0, :]
        return self._tested[key]

    def _columns(self, channels: Ints, embedding: int) -> Ints:
        """For (..., n_chosen), a model's places in the Gram matrices: (..., n_columns)."""
        delayed = [1 + delay * self._n_channels + channels for delay in range(embedding)]
        zero = np.zeros_like(channels[..., :1])
        outputs = zero + 1 + MOST_EMBEDDING * self._n_channels + np.arange(self._n_outputs)
        return np.concatenate([zero, *delayed, outputs], axis=-1)

    def _blocks(self, groups: Sequence[Sequence[int]], lag: int, columns: Ints) -> Floats:
        """(n_groups, ..., n_columns, n_columns), each summed over its group of folds."""
        size = 1 + MOST_EMBEDDING * self._n_channels + self._n_outputs
        places = columns[..., :, None] * size + columns[..., None, :]
        return np.array(
            [sum(self._grams[lag, fold].take(places) for fold in group) for group in groups]
        )


def _moments(tests: Floats, weights: Floats) -> Floats:
    """The covariance of prediction and output, and the variance of each, all times the rows.

    From Gram matrices (..., m, m) and weights (..., n, n_models, n_outputs); the result is
    (3, ..., n_models, n_outputs).
    """
    *batch, n, _, _ = weights.shape
    products = tests[..., :n, :n] @ weights.reshape(*batch, n, -1)
    products = products.reshape(weights.shape)
    count, predicted, wanted = tests[..., :1, :1], products[..., 0, :, :], tests[..., :1, n:]
    both = np.einsum("...nk,...nmk->...mk", tests[..., :n, n:], weights)
    squares = np.einsum("...nmk,...nmk->...mk", products, weights)
    own = np.einsum("...kk->...k", tests[..., n:, n:])[..., None, :]
    centred = (
        both - predicted * wanted / count,
        squares - predicted**2 / count,
        own - wanted**2 / count,
    )
    return np.array(np.broadcast_arrays(*centred))


def _r(moments: Floats, outputs: slice) -> Floats:
    """The correlation, the outputs taken as one vector."""
    both, predicted, wanted = moments[..., outputs].sum(axis=-1)
    spread = np.sqrt(predicted.clip(min=0) * wanted.clip(min=0))
    return np.divide(both, spread, out=np.zeros_like(both), where=spread > 1e-12)
