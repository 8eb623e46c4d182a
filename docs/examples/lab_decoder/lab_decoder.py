"""A lab's own decoder: least squares from each channel's 8-30 Hz power to the velocity."""

from collections.abc import Collection

import numpy as np
from scipy import signal

from reachlab import api


class Power(api.Stateful):
    """Calibration and feedback share it, so that they see the same features."""

    # What changes as samples pass. A run keeps it, so that a replay is exact.
    memory = ("delays",)

    def __init__(self, n_channels: int, sfreq: float) -> None:
        self.band = signal.butter(2, (8, 30), "bandpass", fs=sfreq, output="sos")
        self.smooth = signal.butter(1, 0.5, fs=sfreq, output="sos")
        self.delays = np.zeros((3, 2, n_channels))

    def __call__(self, eeg: np.ndarray, ticks: np.ndarray) -> np.ndarray:
        rhythm, self.delays[:2] = signal.sosfilt(self.band, np.nan_to_num(eeg), 0, self.delays[:2])
        power, self.delays[2:] = signal.sosfilt(self.smooth, rhythm**2, 0, self.delays[2:])
        return np.column_stack([np.log1p(power[ticks]), np.ones(len(ticks))])


class Trainer(api.Trainer):
    lowest_sfreq = 60.0

    def __init__(self, data: api.TrainingSet, like: api.Decoder | None = None) -> None:
        self.data = data
        self.features = [Power(len(data.channels), r.sfreq)(r.eeg, r.ticks) for r in data.runs]

    @staticmethod
    def default_channels(eeg: api.StreamInfo) -> tuple[str, ...]:
        return eeg.names

    def fit(self, folds: Collection[int]) -> api.Decoder:
        features, velocity = [], []
        for run, own in zip(self.data.runs, self.features, strict=True):
            for trial, fold in zip(run.trials, run.folds, strict=True):
                if fold in folds:
                    features.append(own[trial.start : trial.stop])
                    velocity.append(run.velocity[trial.start : trial.stop])
        x, y = (
            np.concatenate(features),
            np.concatenate(velocity).reshape(-1, 3 * len(self.data.arms)),
        )
        known = np.isfinite(y).all(axis=1)
        return api.Decoder(
            method="lab-power",
            channels=self.data.channels,
            arms=self.data.arms,
            parameters={},
            arrays={"weights": np.linalg.lstsq(x[known], y[known])[0]},
            constant_speed=True,
        )


class Stream(api.Stream):
    memory = ("power",)

    def __init__(self, decoder: api.Decoder, sfreq: float) -> None:
        self.power = Power(len(decoder.channels), sfreq)
        self.weights, self.n_arms = decoder.arrays["weights"], len(decoder.arms)

    def process(self, eeg: np.ndarray, ticks: np.ndarray) -> api.Output:
        velocity = self.power(eeg, ticks) @ self.weights
        return api.Output(velocity.reshape(-1, self.n_arms, 3), np.zeros(len(ticks), bool))
