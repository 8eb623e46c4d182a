"""Fitting SPoC to each band and axis of the velocity, and ridge regression to what it finds."""

from collections.abc import Collection

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Decoder, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.spoc.filters import BANDS, spoc
from reachlab.decoders.spoc.stream import DELAYS, Levels, Rhythms, SpocStream, lagged, loudness
from reachlab.errors import InputError
from reachlab.signals.covariance import covariance, filtered_power
from reachlab.signals.setup.positions import nearest_to
from reachlab.signals.stream import StreamInfo

_MOST_CHANNELS = 32
# The band-passes are late by about this many ticks more than the cortex is early.
_LATE_TICKS = 4
# Times a band's median power. Beyond it lies a clenched jaw or a knocked cable.
_LOUDEST = 15.0
_PENALTY = 0.05


class SpocTrainer(Trainer):
    lowest_sfreq = 2 * BANDS[-1][1]

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        if len(data.arms) > 1:
            raise InputError("spoc follows one hand, and these runs have two. Choose adaptive.")
        self._data = data
        self._kept_filters = like.arrays["filters"] if like else None
        average = data.derivation is None or data.derivation.scheme == "average"
        self._rhythms = [_rhythms(run, average) for run in data.runs]

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        near = nearest_to(eeg.channels, ("C3", "Cz", "C4"), _MOST_CHANNELS)
        return near if len(near) > len(eeg.names) / 2 or len(near) == _MOST_CHANNELS else eeg.names

    def fit(self, folds: Collection[int]) -> Decoder:
        data = self._data
        runs = [(i, at) for i, run in enumerate(data.runs) if len(at := _ticks(run, folds))]
        if not runs:
            raise InputError("The hand was not tracked in these trials. Check the tracker.")
        parts = np.concatenate([self._rhythms[i][0][:, at] for i, at in runs], axis=1)
        loud = loudness(parts)
        loudest = _LOUDEST * np.median(loud, axis=0)
        filters = self._kept_filters
        if filters is None:
            calm = (loud <= loudest).all(axis=(1, 2))
            earlier = np.concatenate([data.runs[i].velocity[at - _LATE_TICKS, 0] for i, at in runs])
            filters = _filters(parts[:, calm], earlier[calm])
        rows, wanted = [], []
        for index, at in runs:
            levels, unusable = Levels(filters, loudest)(*self._rhythms[index])
            rows.append(lagged(levels, at[~unusable[at]]))
            wanted.append(data.runs[index].velocity[at[~unusable[at]], 0])
        weights, intercept = _ridge(np.concatenate(rows), np.concatenate(wanted))
        used = np.linalg.norm(weights.reshape(len(DELAYS), len(BANDS), -1, 3), axis=(0, 3))
        shares = np.linalg.norm(covariance(parts) @ filters * used[:, None], axis=(0, 2))
        shares = (shares / (shares.max() or 1)).tolist()
        return Decoder(
            "spoc",
            data.channels,
            data.arms,
            {},
            {"filters": filters, "loudest": loudest, "weights": weights, "intercept": intercept},
            constant_speed=False,
            importance={data.arms[0]: dict(zip(data.channels, shares, strict=True))},
            derivation=data.derivation,
        )

    def replay(self, decoder: Decoder, run: int) -> Floats:
        return SpocStream(decoder, self._data.runs[run].sfreq).regress(*self._rhythms[run]).velocity


def _rhythms(run: TrainingRun, average: bool) -> tuple[Floats, Floats]:
    rhythms = Rhythms(run.eeg.shape[1], run.sfreq, average)
    parts, mended = zip(*(rhythms(eeg, ticks) for eeg, ticks in run.pieces()), strict=True)
    return np.concatenate(parts, axis=1, dtype=np.float32), np.concatenate(mended)


def _ticks(run: TrainingRun, folds: Collection[int]) -> Ints:
    """Those of these folds' trials whose velocity is known, and was a moment earlier."""
    known = np.zeros(len(run.ticks), bool)
    for trial, fold in zip(run.trials, run.folds, strict=True):
        known[trial.start : trial.stop] |= fold in folds
    known &= np.isfinite(run.velocity).all(axis=(1, 2))
    known[: DELAYS[-1]] = False
    return np.flatnonzero(known & np.roll(known, _LATE_TICKS))


def _filters(parts: Floats, velocity: Floats) -> Floats:
    """(n_bands, n_channels, 6): for each axis, the power that rises most and that falls most."""
    mean, chosen = covariance(parts).astype(float), []
    rows = parts.reshape(len(parts), -1, parts.shape[-1])
    for target in (velocity - velocity.mean(axis=0)).T.astype(np.float32):
        weighted = (rows * np.repeat(target, 2)[:, None]).swapaxes(1, 2) @ rows / len(target)
        chosen.append(spoc(mean, weighted)[1][..., [0, -1]])
    filters = np.concatenate(chosen, axis=-1)
    return filters / np.sqrt(np.maximum(filtered_power(mean, filters), 1e-6))[:, None]


def _ridge(rows: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    if len(rows) < 2:
        raise InputError("The EEG is unusable in all of these trials. Check the electrodes.")
    centred = rows - rows.mean(axis=0)
    gram = centred.T @ centred
    penalty = _PENALTY * np.trace(gram) / len(gram) + 1e-12
    weights = np.linalg.solve(gram + penalty * np.eye(len(gram)), centred.T @ wanted)
    return weights, wanted.mean(axis=0) - rows.mean(axis=0) @ weights
