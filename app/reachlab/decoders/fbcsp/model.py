"""One class against the rest: CSP in each band, the most telling features, and LDA.

Arrays begin with an axis of moments in trial time, each with its own classifier. A decoder has one.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.csp import csp, log_variance, outer_pairs, patterns
from reachlab.decoders.fbcsp.selection import discriminant, mutual_information
from reachlab.decoders.windows import SlidingCovariance
from reachlab.signals.covariance import diagonal

BANDS = ((0.5, 4.0), (4.0, 8.0), (8.0, 12.0), (12.0, 18.0), (18.0, 28.0), (28.0, 40.0))
WINDOW_SECONDS, STEP_TICKS = 1.0, 8

_FEATURES, _PAIRS, _LEVELS = (4, 8, 12), (1, 2, 3), (3, 6)
SETTINGS = tuple(product(_FEATURES, _PAIRS, _LEVELS))
"""What the inner folds choose among; of equally good ones, the first."""
_SHRINKAGE = 0.01
_MOST_INNER_FOLDS = 6
_ABSENT = -1e3


def filter_bank(sfreq: float, n_channels: int) -> SlidingCovariance:
    return SlidingCovariance(BANDS, sfreq, n_channels, WINDOW_SECONDS, STEP_TICKS)


@dataclass(frozen=True)
class Model:
    """Two classes need one contrast; more need one each."""

    filters: Floats
    """(n_moments, n_contrasts, n_bands, n_channels, n_filters)."""
    weights: Floats
    """(n_moments, n_contrasts, n_bands, n_filters), on the log variances."""
    bias: Floats
    information: Floats
    """Like `weights`, in bits; zero for a feature that was not chosen."""
    setting: Ints
    """(n_moments,), into `SETTINGS`."""

    def scores(self, matrices: Floats, moment: int | Ints = 0) -> Floats:
        """`moment` is one for all the windows, or one for each."""
        return class_scores(matrices, self.filters[moment], self.weights[moment], self.bias[moment])

    def contribution(self, covariances: Floats, moment: int = 0) -> Floats:
        """(n_bands, n_channels): the chosen filters' patterns, weighted by their information."""
        seen = np.abs(patterns(self.filters[moment], covariances))
        seen /= seen.max(axis=-2, keepdims=True) + 1e-30
        return (seen * self.information[moment][:, :, None]).sum(axis=(0, 3))


def class_scores(matrices: Floats, filters: Floats, weights: Floats, bias: Floats) -> Floats:
    """Windows (n, n_bands, n_channels, n_channels) to (n, n_classes)."""
    distances = (log_variance(matrices[:, None], filters) * weights).sum(axis=(2, 3)) + bias
    return _by_class(distances, 1)


def _by_class(distances: Floats, axis: int) -> Floats:
    return (
        np.concatenate([distances, -distances], axis) if distances.shape[axis] == 1 else distances
    )


@dataclass(frozen=True)
class _Candidates:
    """As in `Model`, with a first axis of settings."""

    filters: Floats
    weights: Floats
    bias: Floats
    information: Floats
    right: Bools
    """(n_settings, n_moments, n_rows), for the rows that were not trained on too."""


class Search:
    """Fits any subset of the folds, with the settings that do best in its inner folds."""

    def __init__(
        self, matrices: Floats, labels: Ints, n_classes: int, trials: Ints, folds: Ints
    ) -> None:
        """`matrices` is (n_moments, n_rows, n_bands, n_channels, n_channels); `labels`, `trials`
        and `folds` say what each row belongs to."""
        self._n_channels = matrices.shape[-1]
        self._flat = np.ascontiguousarray(matrices.swapaxes(1, 2)).reshape(
            len(matrices), len(BANDS), len(labels), -1
        )
        # Each window counts alike in its class's covariance, so that a blink does not rule it.
        self._loudness = diagonal(matrices).sum(axis=-1).swapaxes(1, 2) + 1e-30
        self._own = labels == np.arange(n_classes if n_classes > 2 else 1)[:, None]
        self._labels, self._trials, self._folds = labels, trials, folds
        self._right: dict[frozenset[int], Bools] = {}

    def fit(self, folds: Collection[int], like: Model | None = None) -> Model:
        """With `like`, keep its filters and chosen features, and learn only the weights."""
        rows = np.isin(self._folds, list(folds))
        if like is not None:
            return self._refit(like, rows)
        groups = [sorted(folds)[first::_MOST_INNER_FOLDS] for first in range(_MOST_INNER_FOLDS)]
        right = np.zeros((len(SETTINGS), len(self._flat)))
        for group in groups:
            others, tested = frozenset(folds) - set(group), np.isin(self._folds, group)
            if tested.any() and (rows & ~tested).any():
                # Leaving out two folds serves twice, with each as the outer one.
                if others not in self._right:
                    self._right[others] = self._try_all(rows & ~tested).right
                right += self._right[others][..., tested].sum(axis=-1)
        found, best = self._try_all(rows), (right.argmax(axis=0), np.arange(len(self._flat)))
        return Model(
            found.filters, found.weights[best], found.bias[best], found.information[best], best[0]
        )

    def _try_all(self, rows: Bools) -> _Candidates:
        filters = self._filters(rows)
        features = self._features(filters)
        own, n_filters = self._own[:, None, rows], filters.shape[-1]
        ranks = features[..., rows].argsort(axis=-1).argsort(axis=-1)
        told = [mutual_information(ranks, own, levels) for levels in _LEVELS]
        pair = np.arange(features.shape[-2]) % n_filters // 2
        offered = np.array([bits * (pair < pairs) for pairs in _PAIRS for bits in told])
        order = np.argsort(-offered, axis=-1, kind="stable")
        fits = [self._weigh(features, offered, order[..., :count], rows) for count in _FEATURES]
        weights, bias, information = (np.concatenate(part) for part in zip(*fits, strict=True))
        distances = (weights[..., None, :] @ features)[..., 0, :] + bias[..., None]
        right = _by_class(distances, 2).argmax(axis=2) == self._labels
        shape = (*bias.shape, len(BANDS), n_filters)
        return _Candidates(filters, weights.reshape(shape), bias, information.reshape(shape), right)

    def _refit(self, like: Model, rows: Bools) -> Model:
        told = like.information.reshape(1, *like.bias.shape, -1)
        chosen = np.argsort(-told, axis=-1)[..., : max(1, (told > 0).sum(axis=-1).max())]
        weights, bias, _ = self._weigh(self._features(like.filters), told, chosen, rows)
        return Model(
            like.filters,
            weights.reshape(like.weights.shape),
            bias[0],
            like.information,
            like.setting,
        )

    def _filters(self, rows: Bools) -> Floats:
        shares = np.array([self._own & rows, ~self._own & rows], np.float32)
        shares /= np.maximum(shares.sum(axis=-1, keepdims=True), 1)
        means = (shares[:, None, None] / self._loudness[:, :, None]) @ self._flat
        n = self._n_channels
        first, second = means.reshape(*means.shape[:-1], n, n).swapaxes(2, 3).astype(float)
        return outer_pairs(csp(first, second, _SHRINKAGE), max(_PAIRS))

    def _features(self, filters: Floats) -> Floats:
        """`log_variance` (n_moments, n_contrasts, n_features, n_rows), as one matrix product."""
        by_filter = filters.swapaxes(-1, -2).astype(np.float32)
        forms = by_filter[..., :, None] * by_filter[..., None, :]
        power = forms.reshape(*forms.shape[:-2], -1) @ self._flat.swapaxes(-1, -2)[:, None]
        return np.log(power.clip(min=1e-30), dtype=float).reshape(
            *power.shape[:2], -1, len(self._labels)
        )

    def _weigh(
        self, features: Floats, told: Floats, chosen: Ints, rows: Bools
    ) -> tuple[Floats, Floats, Floats]:
        """LDA on the `chosen` features, standardised and weighted by what each has `told`."""
        picked = np.take_along_axis(features[None][..., rows], chosen[..., None], axis=-2)
        bits = np.take_along_axis(told, chosen, axis=-1)
        scale = np.sqrt(bits) / (picked.std(axis=-1) + 1e-9)
        own, n_trials = self._own[:, None, rows], len(np.unique(self._trials[rows]))
        found, bias = discriminant(picked * scale[..., None], own, n_trials)
        weights, information = np.zeros((2, *told.shape))
        np.put_along_axis(weights, chosen, found * scale, axis=-1)
        np.put_along_axis(information, chosen, bits, axis=-1)
        absent = ~own.any(axis=(1, 2)) & (len(own) > 1)
        return weights, np.where(absent, _ABSENT, bias), information
