"""Calibrating the decoder of slow potentials."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.bandpower.training_power import check_usable, largest_step, measure
from reachlab.decoders.base import Decoder, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.lagged import (
    MOST_CHANNELS,
    MOST_EMBEDDING,
    UNUSED,
    Grid,
    LaggedModels,
    Setting,
    sensorimotor,
)
from reachlab.decoders.potentials.features import BANDS, Potentials, Standardise
from reachlab.decoders.potentials.stream import PotentialsStream
from reachlab.errors import InputError
from reachlab.signals.setup.positions import central_channels
from reachlab.signals.stream import Channel, StreamInfo

_N_CHANNELS = 32
_GRID = Grid(
    lags=(2, 4, 8), channel_counts=(8, 16, MOST_CHANNELS), penalties=(0.003, 0.03, 0.3, 3.0)
)
# Between runs, so that the past of one is not the end of another.
_GAP = _GRID.lags[-1] * MOST_EMBEDDING
_SD_PER_MEDIAN = 1.4826


class PotentialsTrainer(Trainer):
    lowest_sfreq = 40.0

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return central_channels(eeg.channels, _N_CHANNELS)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        if len(data.channels) > MOST_CHANNELS:
            raise InputError(
                f"The potentials decoder searches at most {MOST_CHANNELS} channels, not "
                f"{len(data.channels)}. Name fewer."
            )
        self._data, self._like = data, like
        self._largest_step = largest_step(data.runs)
        self._measured = measure(data, Potentials, self._largest_step)
        pooled = np.concatenate([potentials[::4] for potentials, _ in self._measured])
        size = _SD_PER_MEDIAN * np.median(np.abs(pooled), axis=0)
        # A channel that is often dead must not be called loud when it works.
        self._size = np.maximum(size, np.median(size, axis=0) / 2).clip(min=1e-30)
        scaled, unusable = zip(*(Standardise(self._size)(*m) for m in self._measured), strict=True)
        check_usable(unusable)
        series, wanted = _join(scaled, 0), _join([run.velocity for run in data.runs], 0)
        self._models = []
        for index, arm in enumerate(data.arms):
            each = zip(data.runs, unusable, strict=True)
            folds = _join([_tick_folds(run, arm, bad) for run, bad in each], UNUSED)
            self._models.append(
                [
                    LaggedModels(series[..., band], wanted[:, index], folds, _GRID)
                    for band in range(len(BANDS))
                ]
            )

    def fit(self, folds: Collection[int]) -> Decoder:
        data = self._data
        arrays: dict[str, NDArray[Any]] = {
            "size": self._size,
            "largest_step": np.array(self._largest_step),
        }
        chosen, importance = [], {}
        for arm, models in enumerate(self._models):
            own = [fold for fold in folds if fold in models[0].folds]
            if len(own) < 2:
                raise InputError(
                    "Too few trials are free of artefacts and gaps. Check the electrodes, and "
                    "record more runs."
                )
            band, setting = self._kept(arm) or self._search(arm, own)
            arrays[f"intercept{arm}"], weights = models[band].fit(own, setting)
            arrays[f"weights{arm}"] = weights
            names = [data.channels[index] for index in setting.channels]
            chosen.append(
                {
                    "channels": names,
                    "band": list(BANDS[band]),
                    "lag_ticks": setting.lag,
                    "embedding": setting.embedding,
                    "penalty": setting.penalty,
                }
            )
            sizes = np.linalg.norm(weights, axis=-1).mean(axis=0)
            shares = (sizes / max(sizes.max(), 1e-30)).tolist()
            importance[data.arms[arm]] = dict(zip(names, shares, strict=True))
        return Decoder(
            method="potentials",
            channels=data.channels,
            arms=data.arms,
            parameters={"arms": chosen},
            arrays=arrays,
            constant_speed=not data.measured,
            importance=importance,
            derivation=data.derivation,
        )

    def replay(self, decoder: Decoder, run: int) -> Floats:
        stream = PotentialsStream(decoder, self._data.runs[run].sfreq)
        return stream.regress(*self._measured[run]).velocity

    def _search(self, arm: int, folds: Collection[int]) -> tuple[int, Setting]:
        first = sensorimotor([Channel(name) for name in self._data.channels])
        found = [models.search(folds, first, slice(None)) for models in self._models[arm]]
        band = int(np.argmax([each.r for each in found]))
        return band, found[band].setting

    def _kept(self, arm: int) -> tuple[int, Setting] | None:
        if self._like is None:
            return None
        kept = self._like.parameters["arms"][arm]
        channels = tuple(self._data.channels.index(name) for name in kept["channels"])
        setting = Setting(channels, kept["lag_ticks"], kept["embedding"], kept["penalty"])
        return BANDS.index(tuple(kept["band"])), setting


def _tick_folds(run: TrainingRun, arm: str, unusable: Bools) -> Ints:
    folds = np.full(len(run.ticks), UNUSED)
    for trial, fold in zip(run.trials, run.folds, strict=True):
        if trial.arm == arm:
            folds[trial.start : trial.stop] = fold
    folds[unusable | np.isnan(run.velocity).any(axis=(1, 2))] = UNUSED
    return folds


def _join(by_run: Collection[NDArray[Any]], gap: int) -> NDArray[Any]:
    return np.concatenate(
        [part for each in by_run for part in (np.full((_GAP, *each.shape[1:]), gap), each)]
    )
