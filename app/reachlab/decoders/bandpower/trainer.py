"""Calibrating the published decoder."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats, Ints
from reachlab.decoders.bandpower.features import BANDS, SMOOTHING_TICKS
from reachlab.decoders.bandpower.regression import (
    DELAYS,
    Candidate,
    SubBlock,
    grouped_gram,
    moments,
)
from reachlab.decoders.bandpower.search import Fold, Search, channel_scores
from reachlab.decoders.bandpower.stream import BandpowerStream
from reachlab.decoders.bandpower.training_power import TrainingPower
from reachlab.decoders.base import Decoder, Trainer, TrainingSet
from reachlab.errors import InputError
from reachlab.signals.filters import MovingMean
from reachlab.signals.setup.positions import central_channels
from reachlab.signals.stream import StreamInfo
from reachlab.tasks.paths import unit

_N_CHANNELS = 16
# The search's cost grows with the fourth power of this.
_MOST_CHANNELS_SEARCHED = 32


class BandpowerTrainer(Trainer):
    lowest_sfreq = 2 * BANDS[-1][1]

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return central_channels(eeg.channels, _N_CHANNELS)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        if len(data.channels) > _MOST_CHANNELS_SEARCHED:
            raise InputError(
                f"The bandpower decoder searches at most {_MOST_CHANNELS_SEARCHED} channels, not "
                f"{len(data.channels)}. Name fewer, or use the adaptive decoder."
            )
        self._data, self._like = data, like
        self.power = TrainingPower(data)
        self._smoothed = [
            MovingMean(power.shape[1:], SMOOTHING_TICKS)(power, np.arange(len(power))).astype("f4")
            for power in self.power.scaled
        ]
        self._searches = [self.search(arm) for arm in range(len(data.arms))]

    def search(self, arm: int) -> Search:
        """Sum each fold's Gram matrix for one arm."""
        rows: dict[int, list[tuple[Floats, Floats, Floats, Ints]]] = {}
        runs = zip(self._data.runs, self.power.scaled, self._smoothed, strict=True)
        for run, power, smooth in runs:
            for trial, fold in zip(run.trials, run.folds, strict=True):
                if trial.arm == self._data.arms[arm]:
                    known = np.flatnonzero(
                        ~np.isnan(run.velocity[trial.start : trial.stop, arm, 0])
                    )
                    ticks = trial.start + known
                    past = np.maximum(ticks[:, None] - DELAYS, 0)
                    since = np.maximum(np.arange(trial.start - DELAYS[-1], trial.stop), 0)
                    rows.setdefault(fold, []).append(
                        (power[past], smooth[since], run.velocity[ticks, arm], known)
                    )
        folds, measured = {}, self._data.measured
        for fold, trials in rows.items():
            lagged, smooth, velocity, known = map(np.concatenate, zip(*trials, strict=True))
            lengths = np.array([len(trial[0]) for trial in trials])
            starts = np.cumsum([0, *(len(trial[1]) for trial in trials[:-1])])
            folds[fold] = Fold(
                gram=grouped_gram(lagged, velocity),
                smoothed=smooth.transpose(1, 2, 0).copy(),
                rows=known + np.repeat(starts, lengths),
                wanted=(velocity if measured else unit(velocity)).T.astype(np.float32, order="C"),
                lengths=lengths,
                measured=measured,
            )
        return Search(folds, len(self._data.channels))

    def fit(self, folds: Collection[int]) -> Decoder:
        channels = self._data.channels
        arrays: dict[str, NDArray[Any]] = {
            "mean_power": self.power.mean,
            "loudest": self.power.loudest,
            "largest_step": np.array(self.power.largest_step),
        }
        chosen, importance = [], {}
        for arm, search in enumerate(self._searches):
            own_folds = [fold for fold in folds if fold in search.folds]
            best = self._kept(arm) or search.best(own_folds)
            picked = list(best.channels)
            gram = search.gram(own_folds)
            sd = moments(gram, len(channels))[1][picked]
            block = SubBlock(len(channels), picked, best.lag_ticks)
            intercept, weights = block.model(block.solve(gram), best.lags)
            level = (self.power.mean / self.power.sd)[picked]
            # As in the paper, the stored weights apply to power divided by its training SD.
            arrays[f"weights{arm}"] = weights * sd[..., None]
            arrays[f"sd{arm}"] = sd * self.power.sd[picked]
            arrays[f"intercept{arm}"] = intercept - np.einsum("lcbi,cb->i", weights, level)
            names = [channels[index] for index in picked]
            chosen.append({"channels": names, "lag_ticks": best.lag_ticks, "lags": best.lags})
            scores = channel_scores(arrays[f"weights{arm}"])
            shares = (scores / max(scores.max(), 1e-30)).tolist()
            importance[self._data.arms[arm]] = dict(zip(names, shares, strict=True))
        return Decoder(
            method="bandpower",
            channels=channels,
            arms=self._data.arms,
            parameters={"arms": chosen},
            arrays=arrays,
            constant_speed=not self._data.measured,
            importance=importance,
            derivation=self._data.derivation,
        )

    def replay(self, decoder: Decoder, run: int) -> Floats:
        stream = BandpowerStream(decoder, self._data.runs[run].sfreq)
        return stream.regress(*self.power.measured[run]).velocity

    def _kept(self, arm: int) -> Candidate | None:
        if self._like is None:
            return None
        kept = self._like.parameters["arms"][arm]
        channels = tuple(self._data.channels.index(name) for name in kept["channels"])
        return Candidate(channels, kept["lag_ticks"], kept["lags"])
