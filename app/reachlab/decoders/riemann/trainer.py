"""Regularised LDA on pyRiemann's tangent vectors, one for each trial."""

from collections.abc import Collection

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.adaptive.channels import near_hand_areas
from reachlab.decoders.base import Decoder, Trainer, TrainingSet
from reachlab.decoders.csp import channel_shares, motor_channels, shrink
from reachlab.decoders.examples import Examples, averaged_windows, evidence_seconds
from reachlab.decoders.riemann.stream import (
    BANDS,
    SHRINKAGE,
    STEP_TICKS,
    Recentring,
    inverse_root,
)
from reachlab.decoders.windows import SlidingCovariance
from reachlab.signals.covariance import diagonal, map_eigenvalues
from reachlab.signals.stream import StreamInfo
from reachlab.signals.ticks import TICK_RATE

_BACKGROUND = ((1.0, 6.0), (30.0, 38.0))
_SHORTEST_WINDOW, _LONGEST_WINDOW = 0.6, 2.0
# A window is learnt from once this much of it lies in the trial.
_INSIDE = 0.7
_MOST_IN_MEAN = 100
# Of the whole variance within the classes.
_PENALTY = 0.015
_BETWEEN_CHANNELS = 0.7


class RiemannTrainer(Trainer):
    lowest_sfreq = 2 * _BACKGROUND[-1][1]
    option_names = ("choose",)

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return motor_channels(eeg)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        self._data, self._like, self._examples = data, like, Examples(data)
        evidence, step = evidence_seconds(data), STEP_TICKS / TICK_RATE
        seconds = round(min(max(evidence, _SHORTEST_WINDOW), _LONGEST_WINDOW) / step) * step
        averaged = averaged_windows(evidence, seconds, STEP_TICKS)
        self._timing = {"seconds": seconds, "averaged": averaged}
        self._centres: dict[int, Floats] = {}
        self._samples: dict[int, tuple[Floats, Ints]] = {}
        """Some windows from all over each run, and their folds."""
        means = []
        for index, run in enumerate(data.runs):
            n, rhythms = len(data.channels), slice(len(BANDS))
            sliding = SlidingCovariance(BANDS + _BACKGROUND, run.sfreq, n, seconds, STEP_TICKS)
            windows = sliding.whole(run)
            if trials := self._examples.add(index, windows, _INSIDE * seconds):
                usable = windows.matrices[windows.usable]
                stride = -(-len(usable) // _MOST_IN_MEAN)
                some, their_folds = self._examples.spread(index, windows, stride)
                some = shrink(some.astype(float), SHRINKAGE)
                self._centres[index] = _riemannian_mean(some[:, rhythms])
                self._samples[index] = some, their_folds
                logarithms = Recentring(self._centres[index])(usable[:, rhythms])
                among_usable = np.cumsum(windows.usable) - 1
                means += [logarithms[among_usable[places]].mean(axis=0) for places in trials]
        self._logarithms, self._labels = np.array(means), self._examples.labels()

    def fit(self, folds: Collection[int]) -> Decoder:
        from pyriemann.geometry.tangentspace import unupper, upper

        data = self._data
        centres, spectra = zip(
            *(self._levels(run, folds) for run in self._examples.runs(folds)), strict=True
        )
        rows = np.isin(self._examples.folds(), list(folds))
        if self._like is None:
            rhythmic = _rhythmic(np.mean(spectra, axis=0))
        else:
            rhythmic = self._like.arrays["rhythmic"]
        nearness = near_hand_areas(data.channels) ** 0.25
        prior = np.outer(nearness, nearness) * np.where(np.eye(len(nearness)), 1, _BETWEEN_CHANNELS)
        vectors = upper(rhythmic @ self._logarithms[rows] @ rhythmic * prior)
        found, bias = _discriminants(
            vectors.reshape(len(vectors), -1), self._labels[rows], len(data.classes)
        )
        weights = rhythmic @ (unupper(found.reshape(len(found), len(BANDS), -1)) * prior) @ rhythmic
        centre = _riemannian_mean(np.array(centres))
        strength = np.sqrt((weights**2).sum(axis=(0, 1, 2)))
        return Decoder(
            method="riemann",
            channels=data.channels,
            arms=(),
            parameters=dict(self._timing),
            arrays={"weights": weights, "bias": bias, "centre": centre, "rhythmic": rhythmic},
            constant_speed=True,
            importance={"": channel_shares(data.channels, strength)},
            classes=data.classes,
        )

    def _levels(self, run: int, folds: Collection[int]) -> tuple[Floats, Floats]:
        """A run's centre and its spectra, without any block of it that is held out."""
        some, their_folds = self._samples[run]
        kept, centre = np.isin(their_folds, list(folds)), self._centres[run]
        if kept.any() and not kept.all():
            some = some[kept]
            centre = _riemannian_mean(some[:, : len(BANDS)])
        return centre, _unit_power(some).mean(axis=0)


def _riemannian_mean(matrices: Floats) -> Floats:
    """(n_matrices, n_bands, n, n) to (n_bands, n, n). It only starts the running mean, so a rough
    one will do."""
    from pyriemann.geometry.mean import mean_riemann

    return np.array([mean_riemann(band, tol=1e-2, maxiter=200) for band in matrices.swapaxes(0, 1)])


def _unit_power(matrices: Floats) -> Floats:
    return matrices / diagonal(matrices).mean(axis=-1)[..., None, None]


def _rhythmic(spectra: Floats) -> Floats:
    """(n_bands, n, n): stretches the directions in which a band stands above the background.

    That needs no labels, and a few dozen trials cannot find the rhythms by themselves.
    """

    def stretch(background: Floats) -> Floats:
        surplus = np.maximum(1 - background / np.median(background, axis=-1, keepdims=True), 0)
        return np.sqrt(1 + surplus / (surplus.mean(axis=-1, keepdims=True) + 1e-12))

    whitening = inverse_root(spectra[: len(BANDS), None])
    background = _unit_power(whitening @ spectra[len(BANDS) :] @ whitening).mean(axis=1)
    return map_eigenvalues(background, stretch)


def _discriminants(vectors: Floats, labels: Ints, n_classes: int) -> tuple[Floats, Floats]:
    """Weights (n_classes, n_features) and biases, for equally likely classes. It is solved among
    the trials, which are far fewer than the features."""
    members = labels == np.arange(n_classes)[:, None]
    present = members.any(axis=1)
    means = members @ vectors / np.maximum(members.sum(axis=1, keepdims=True), 1)
    within = (vectors - means[labels]) / np.sqrt(len(vectors))
    middle = means[present].mean(axis=0)
    apart, gram = (means - middle) * present[:, None], within @ within.T
    penalty = _PENALTY * np.trace(gram) + 1e-9
    explained = np.linalg.solve(gram + penalty * np.eye(len(gram)), within @ apart.T).T @ within
    weights = (apart - explained) / penalty
    bias = -(weights * (middle + apart / 2)).sum(axis=1)
    return weights, np.where(present, bias, -1e6)
