"""Running the regression and its Kalman filter on arriving samples."""

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.base import Decoder, Output, Stream
from reachlab.decoders.pls_kalman.chain import LAGS, TICKS_A_ROW, FirstStage, SecondStage, lagged
from reachlab.decoders.pls_kalman.fitting import follow


class Model:
    """A decoder's arrays. Its movements are (n_rows, n_arms * 3 axes, order): position, velocity
    and acceleration if the hand was measured, and otherwise the velocity alone."""

    def __init__(self, decoder: Decoder) -> None:
        self._arrays, self._n_axes = decoder.arrays, 3 * len(decoder.arms)
        self.order: int = decoder.parameters["order"]
        self.rest = np.zeros(len(self._arrays["transition"]))

    def filtered(self, features: Floats, state: Floats) -> Floats:
        """The filter's state after each row of `features`."""
        inflows = (features - self._arrays["usual_features"]) @ self._arrays["inflow"]
        return follow(state, self._arrays["transition"], inflows)

    def regressed(self, features: Floats) -> Floats:
        """The states that the regression gives without the filter."""
        return (features - self._arrays["usual_features"]) @ self._arrays["weights"]

    def movement(self, states: Floats, corrected: bool = True) -> Floats:
        states = states * (self._arrays["gain"] if corrected else 1) + self._arrays["usual_state"]
        axes = self._arrays["axes"]
        movement = np.zeros((len(states), self._n_axes, self.order))
        movement[:, axes] = states.reshape(len(states), len(axes), self.order)
        return movement


class PlsKalmanStream(Stream):
    memory = ("first", "second", "history", "estimate", "artefact", "ticks")

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        arrays, n_channels = decoder.arrays, len(decoder.channels)
        self._model, self._n_arms = Model(decoder), len(decoder.arms)
        self.first = FirstStage(n_channels, sfreq, float(arrays["largest_step"]))
        self.second = SecondStage(
            arrays["usual_variance"], arrays["neighbours"], sfreq, decoder.scheme == "average"
        )
        self.history = np.zeros((LAGS - 1, n_channels))
        self.estimate, self.artefact = self._model.rest, False
        self.ticks = 0

    def process(self, eeg: Floats, ticks: Ints) -> Output:
        fresh = (self.ticks + np.arange(len(ticks))) % TICKS_A_ROW == 0
        self.ticks += len(ticks)
        features, broad = self.features(eeg, ticks[fresh])
        states = np.vstack([self.estimate, self._model.filtered(features, self.estimate)])
        artefact = np.append(self.artefact, broad)
        self.estimate, self.artefact = states[-1].copy(), bool(artefact[-1])
        rows = np.cumsum(fresh)
        movement, measured = self._model.movement(states[rows]), self._model.order > 1
        velocity = movement[..., int(measured)] * ~artefact[rows, None]
        return Output(
            velocity.reshape(len(ticks), self._n_arms, 3),
            artefact[rows],
            position=movement[..., 0] if measured else None,
            fresh=fresh,
        )

    def features(self, eeg: Floats, rows: Ints) -> tuple[Floats, Bools]:
        """The lagged potentials at these samples, and where an artefact was beyond repair."""
        potentials, broad = self.second(self.first(eeg, rows))
        joined = np.vstack([self.history, potentials])
        self.history = joined[len(potentials) :].copy()
        return lagged(joined, np.arange(LAGS - 1, len(joined))), broad
