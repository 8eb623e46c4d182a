"""The decoder's activation patterns (Haufe et al. 2014), and those of shuffled trials."""

from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Floats, Ints
from reachlab.decoders.pls_kalman.chain import LAGS
from reachlab.decoders.pls_kalman.examples import Examples
from reachlab.decoders.pls_kalman.fitting import simpls
from reachlab.signals.covariance import map_eigenvalues

SHUFFLES = 100


@dataclass(frozen=True)
class Patterns:
    """The last axes are (3 quantities, n_channels, n_lags, 2 axes), in µV for one standard
    deviation of the movement."""

    real: Floats
    shuffled: Floats
    """One for each shuffle."""

    @property
    def p(self) -> Floats:
        """By quantity: how often a shuffle's pattern is as strong."""
        real, shuffled = ((each**2).sum(axis=(-3, -2, -1)) for each in (self.real, self.shuffled))
        return shuffle_p(real, shuffled)


def shuffle_p(real: Floats, shuffled: Floats) -> Floats:
    return (1 + (shuffled >= real).sum(axis=0)) / (1 + len(shuffled))


def activation_patterns(examples: Examples, seed: int) -> Patterns:
    """A shuffle gives each trial's EEG another trial's movement, and fits the regression anew."""
    trials = [trial for trial in examples.trials if trial.clean]
    features = _aligned([examples.features(t.run, t.rows) for t in trials])
    movement = _aligned(
        [examples.movements[t.run][t.rows, :2].reshape(len(t.rows), -1) for t in trials]
    )
    count = sum(len(trial.rows) for trial in trials)
    movement /= np.maximum(np.sqrt((movement**2).sum(axis=(0, 1)) / count), 1e-30)
    x, y = (each.reshape(-1, each.shape[-1]) for each in (features, movement))
    covariance = x.T @ x / count
    # Taking the quantities' dependence on each other into account, and leaving volts.
    unmixing = map_eigenvalues(y.T @ y / count, lambda values: (values + 1e-3) ** -0.5)

    def pattern(order: Ints) -> Floats:
        cross = x.T @ movement[order].reshape(y.shape) / count
        filters = simpls(covariance, cross)
        found = covariance @ filters @ (filters.T @ cross) @ unmixing
        return found.reshape(LAGS, -1, 2, 3).transpose(3, 1, 0, 2)

    rng = np.random.default_rng(seed)
    shuffled = [pattern(rng.permutation(len(trials))) for _ in range(SHUFFLES)]
    return Patterns(pattern(np.arange(len(trials))), np.array(shuffled))


def _aligned(trials: list[Floats]) -> Floats:
    """Centred, and filled up with zeros to one length: (n_trials, n_rows, n_columns)."""
    mean, longest = np.concatenate(trials).mean(axis=0), max(map(len, trials))
    return np.stack([np.pad(each - mean, ((0, longest - len(each)), (0, 0))) for each in trials])
