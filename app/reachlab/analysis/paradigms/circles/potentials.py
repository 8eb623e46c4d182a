"""The slow potentials of the mean cycle: whether they follow the hand, and their dipole."""

from collections.abc import Sequence

import numpy as np

from reachlab.analysis.paradigms.circles.cycles import QUARTERS
from reachlab.analysis.paradigms.circles.shuffling import folds, turned
from reachlab.analysis.paradigms.circles.trials import POINTS, CutTrial
from reachlab.arrays import Floats, Ints

STEPS = 100
"""Of a cycle: 50 Hz, at the published pace."""

# Means over this part of a cycle leave out the rhythms, which say nothing here.
_SLOW_STEPS = 16
_PENALTY = 0.01
_SIDES = (("left", "right"), ("back", "front"), ("bottom", "top"))


def stepped(trials: Sequence[CutTrial], steps: int = STEPS, eyes: bool = False) -> Floats:
    """(n_cycles, steps, n_channels) in µV, each cycle about its own mean."""
    cycles = np.concatenate([t.warped(t.eyes if eyes else t.eeg) for t in trials])
    means = cycles.reshape(len(cycles), steps, POINTS // steps, -1).mean(axis=2, dtype=float)
    return means - means.mean(axis=1, keepdims=True)


def following(trials: Sequence[CutTrial], turns: Ints, eyes: bool = False) -> Floats:
    """For each row of `turns`, r between single cycles' potentials and the hand's place on the
    circle, by ridge regression that was fitted without their trial."""
    path = np.concatenate([trial.hand for trial in trials]).mean(axis=0)[:, :2]
    path = path.reshape(_SLOW_STEPS, -1, 2).mean(axis=1)
    path -= path.mean(axis=0)
    cycles = [stepped([trial], _SLOW_STEPS, eyes) for trial in trials]
    grams = np.array([np.tensordot(each, each, ((0, 1), (0, 1))) for each in cycles])
    by_turn = np.einsum("tpc,spa->tsca", [each.sum(axis=0) for each in cycles], turned(path))
    products, squares = np.zeros((2, len(turns)))
    for test in folds(len(trials)):
        learnt, met = (
            sum(by_turn[trial, turns[:, trial]] for trial in np.flatnonzero(own))
            for own in (~test, test)
        )
        gram = grams[~test].sum(axis=0)
        penalty = _PENALTY * np.trace(gram) / len(gram) + 1e-30
        weights = np.linalg.inv(gram + penalty * np.eye(len(gram))) @ learnt
        products += (weights * met).sum(axis=(1, 2))
        squares += (grams[test].sum(axis=0) @ weights * weights).sum(axis=(1, 2))
    return products / np.sqrt(squares * sum(map(len, cycles)) * (path**2).sum() + 1e-30)


def with_quarters_shuffled(cycles: Floats, seed: int) -> Floats:
    quarters = cycles.reshape(len(cycles), QUARTERS, -1, cycles.shape[-1])
    orders = np.tile(np.arange(QUARTERS), (len(cycles), 1))
    orders = np.random.default_rng(seed).permuted(orders, axis=1)
    return quarters[np.arange(len(cycles))[:, None], orders].reshape(cycles.shape)


def rotation(moments: Floats) -> tuple[float, str]:
    """How much of (n_steps, 3) is one even turn in a cycle, from 0 to 1, and where its axis points
    by the right-hand rule."""
    once = np.fft.rfft(moments, axis=0)[1] * 2 / len(moments)
    axis = np.cross(once.imag, once.real)
    share = float(np.linalg.norm(axis) / ((moments**2).sum(axis=1).mean() or 1.0))
    large = np.abs(axis) >= np.abs(axis).max() / 2
    return share, " ".join(_SIDES[i][int(axis[i] > 0)] for i in (2, 1, 0) if large[i])
