"""The chance level of anything that follows the cycle.

A shuffle turns all cycles of each trial by one random phase, and the whole analysis is done again:
its fitting, its folds and its averaging. That keeps all of the EEG but its tie to the hand.
"""

import numpy as np

from reachlab.analysis.kinematics.correlation import Correlation
from reachlab.analysis.results import LEVEL
from reachlab.arrays import Bools, Floats, Ints

PHASES = 16
FEWEST_TRIALS = 5
QUESTIONS = 3
"""A session is asked about SPoC, potentials and power, so each p is multiplied by this."""

_SHUFFLES, _FOLDS = 299, 5


def turns(n_trials: int, seed: int) -> Ints:
    """(1 + n_shuffles, n_trials), in `PHASES` to the cycle. The first row turns nothing."""
    drawn = np.random.default_rng(seed).integers(PHASES, size=(_SHUFFLES, n_trials))
    return np.vstack([np.zeros(n_trials, int), drawn])


def folds(n_trials: int) -> Bools:
    """(n_folds, n_trials): the consecutive trials that each fold holds out."""
    return np.arange(n_trials) * _FOLDS // n_trials == np.arange(_FOLDS)[:, None]


def turned(course: Floats) -> Floats:
    """(n_points, ...) to (PHASES, n_points, ...): a cycle as each turn leaves it."""
    return np.array([np.roll(course, by * len(course) // PHASES, axis=0) for by in range(PHASES)])


def against_shuffles(r: Floats, trials: int, best: Floats | None = None) -> Correlation:
    """`r` has a value for each row of `turns`. Where the best of several such is looked for, `best`
    is the largest in each row, and p allows for that."""
    rivals = (r if best is None else best)[1:]
    p = min(1.0, QUESTIONS * float(1 + (rivals >= r[0]).sum()) / len(r))
    found, chance, limit = float(r[0]), float(r[1:].mean()), float(np.quantile(r[1:], 1 - LEVEL))
    return Correlation(trials, (found,), (chance,), (limit,), (p,), found, chance, limit, p)
