"""Random processes that go on from block to block, each with unit variance."""

import numpy as np
from scipy import signal

from reachlab.arrays import Floats

_SETTLING_SECONDS = 4


class FilteredNoise:
    def __init__(self, sos: Floats, count: int, sfreq: float, rng: np.random.Generator) -> None:
        self._sos, self._rng = sos, rng
        settling = round(_SETTLING_SECONDS * sfreq)
        self._gain = 1 / np.linalg.norm(signal.sosfilt(sos, signal.unit_impulse(settling)))
        self._matrices: dict[int, Floats] = {}
        at_rest = np.zeros((count, 2 * len(sos)))
        _, self._state = self._filter(rng.standard_normal((count, settling)), at_rest)

    def __call__(self, n_samples: int) -> Floats:
        """(count, n_samples)."""
        white = self._rng.standard_normal((len(self._state), n_samples))
        # For a tick's few samples, one matrix product is several times quicker than `sosfilt`.
        if n_samples not in self._matrices:
            impulses = np.hsplit(np.eye(n_samples + self._state.shape[1]), [n_samples])
            self._matrices[n_samples] = np.hstack(self._filter(*impulses))
        result = np.concatenate([white, self._state], axis=1) @ self._matrices[n_samples]
        self._state = result[:, n_samples:]
        return result[:, :n_samples] * self._gain

    def _filter(self, samples: Floats, state: Floats) -> tuple[Floats, Floats]:
        delays = state.reshape(len(state), -1, 2).swapaxes(0, 1)
        filtered, delays = signal.sosfilt(self._sos, samples, zi=delays)
        return filtered, delays.swapaxes(0, 1).reshape(state.shape)


def rhythm(low: float, high: float, sfreq: float) -> Floats:
    return signal.butter(2, (low, min(high, 0.45 * sfreq)), "bandpass", fs=sfreq, output="sos")


def one_over_f(sfreq: float) -> Floats:
    """A filter whose power falls about as 1/f from 1 Hz, and faster above 30 Hz, like the EEG's."""
    poles, zeros = np.array([1.0, 6.0, 30.0]), np.array([2.5, 15.0])
    return signal.zpk2sos(np.exp(-2 * np.pi * zeros / sfreq), np.exp(-2 * np.pi * poles / sfreq), 1)


class Wander:
    """Slow fluctuation with a given memory, one value for each block."""

    def __init__(self, count: int, blocks: float, rng: np.random.Generator) -> None:
        self._rng, self._kept = rng, np.exp(-1 / blocks)
        self._value = rng.standard_normal(count)

    def __call__(self) -> Floats:
        fresh = self._rng.standard_normal(len(self._value))
        self._value = self._kept * self._value + np.sqrt(1 - self._kept**2) * fresh
        return self._value


class Ramp:
    """Joins one value for each block into a line without steps."""

    def __init__(self, n_samples: int) -> None:
        self._fractions = np.arange(1, n_samples + 1) / n_samples
        self._last: Floats | None = None

    def __call__(self, value: Floats) -> Floats:
        """(count,) to (count, n_samples)."""
        start = value if self._last is None else self._last
        self._last = value
        return start[:, None] + (value - start)[:, None] * self._fractions
