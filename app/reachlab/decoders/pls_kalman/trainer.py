"""Fitting the regression, the Kalman filter and the amplitude correction."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.base import Decoder, Trainer, TrainingSet
from reachlab.decoders.pls_kalman.chain import ALIAS_HZ, LAGS
from reachlab.decoders.pls_kalman.examples import Example, Examples
from reachlab.decoders.pls_kalman.fitting import fit
from reachlab.decoders.pls_kalman.stream import Model
from reachlab.errors import InputError
from reachlab.signals.stream import StreamInfo

# What is left of the eyes after their correction lies here.
_FOREHEAD = re.compile(r"(Fp|AFp|AF)(z|\d+)h?")
# Of the liveliest axis's spread, in the last derivative.
_STILL = 1e-6


class PlsKalmanTrainer(Trainer):
    lowest_sfreq = 2 * ALIAS_HZ
    option_names = ("amplitude",)

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        amplitude = data.options.get("amplitude", "on").strip().lower()
        if amplitude not in ("on", "off"):
            raise InputError(f"The amplitude correction cannot be '{amplitude}'. Use on or off.")
        self._data, self._corrects = data, amplitude == "on"
        self.examples = Examples(data)
        self._clean = [trial for trial in self.examples.trials if trial.clean]
        self._products = {
            fold: sum(map(self._product, (t for t in self._clean if t.fold == fold)))
            for fold in {trial.fold for trial in self._clean}
        }

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        behind = tuple(name for name in eeg.names if not _FOREHEAD.fullmatch(name))
        return behind if len(behind) > 1 else eeg.names

    def fit(self, folds: Collection[int]) -> Decoder:
        trials = [trial for trial in self._clean if trial.fold in folds]
        if not trials:
            raise InputError("Too few trials are free of artefacts to train on. Add more runs.")
        sums = np.array([self._products[fold] for fold in {t.fold for t in trials}]).sum(axis=0)
        mean = sums[0, 1:] / sums[0, 0]
        covariance = sums[1:, 1:] / sums[0, 0] - np.outer(mean, mean)
        n, order = LAGS * len(self._data.channels), self.examples.movements[0].shape[2]
        spread = np.diag(covariance)[n + order - 1 :: order]
        axes = np.flatnonzero(spread > max(_STILL**2 * spread.max(), 1e-20))
        if not len(axes):
            raise InputError("The hand does not move in these trials. Check the tracker.")
        states = n + (axes[:, None] * order + np.arange(order)).ravel()
        cross, own = covariance[:n, states], covariance[np.ix_(states, states)]
        fitted = fit(covariance[:n, :n], cross, own, order)
        arrays = self.examples.settings | {
            "axes": axes,
            "usual_features": mean[:n],
            "usual_state": mean[states],
            "weights": fitted.weights,
            "transition": fitted.transition,
            "inflow": fitted.inflow,
            "gain": np.ones(len(states)),
        }
        decoder = Decoder(
            method="pls-kalman",
            channels=self._data.channels,
            arms=self._data.arms,
            parameters={"order": order, "components": fitted.components, "trials": len(trials)},
            arrays=arrays,
            constant_speed=False,
            importance=self._importance(covariance[:n, n + order // 2 :: order]),
            derivation=self._data.derivation,
        )
        if not self._corrects:
            return decoder
        gain = np.sqrt(np.diag(own)) / self._decoded_spread(Model(decoder), trials)
        return replace(decoder, arrays=arrays | {"gain": gain})

    def _product(self, trial: Example) -> Floats:
        """The sums of products between 1, the features and the movement."""
        movement = self.examples.movements[trial.run][trial.rows].reshape(len(trial.rows), -1)
        features = self.examples.features(trial.run, trial.rows)
        rows = np.column_stack([np.ones(len(features)), features, movement])
        return rows.T @ rows

    def _decoded_spread(self, model: Model, trials: Sequence[Example]) -> Floats:
        runs = {trial.run for trial in trials}
        states = {run: model.filtered(self.examples.features(run), model.rest) for run in runs}
        decoded = np.concatenate([states[trial.run][trial.rows] for trial in trials])
        return np.maximum(decoded.std(axis=0), 1e-30)

    def _importance(self, with_velocity: Floats) -> dict[str, dict[str, float]]:
        """How strongly each channel goes with the velocity; weights also serve to cancel noise."""
        channels, arms = self._data.channels, self._data.arms
        by_arm = with_velocity.reshape(LAGS, len(channels), len(arms), 3)
        sizes = np.sqrt((by_arm**2).sum(axis=(0, 3))).T
        return {
            arm: dict(zip(channels, (size / max(size.max(), 1e-30)).tolist(), strict=True))
            for arm, size in zip(arms, sizes, strict=True)
        }
