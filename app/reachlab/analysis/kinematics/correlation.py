"""How well a prediction follows a movement, and how well it follows the wrong movement."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reachlab.analysis.accuracy import CROSS_VALIDATION_WIDENING, PERMUTATIONS
from reachlab.analysis.results import LEVEL, p_text
from reachlab.arrays import Floats

_MOST_POINTS, _SHIFTS = 240, 24
# Trials are shuffled in groups of at most this many, which bounds the table of all pairs.
_LARGEST_GROUP = 120
_STILL = 1e-12


@dataclass(frozen=True)
class Pair:
    """One trial. Both are (n_ticks, n_axes), and a tick counts only where neither is NaN."""

    predicted: Floats
    measured: Floats
    group: Hashable = 0
    """Trials are shuffled within their group, such as a run or a fold."""


@dataclass(frozen=True)
class Correlation:
    """Pearson's r within each group, averaged. The tuples go by axis."""

    trials: int
    r: tuple[float, ...]
    chance_by_axis: tuple[float, ...]
    """The mean over the shuffles."""
    limit_by_axis: tuple[float, ...]
    """What 95% of the shuffles stay under."""
    p_by_axis: tuple[float, ...]
    overall: float
    """Of the vectors, so that an axis counts for as much as the hand moves along it."""
    chance: float
    limit: float
    p: float

    @property
    def above_chance(self) -> bool:
        return self.p < LEVEL

    def among(self, tests: int) -> "Correlation":
        """With each p allowing for this many tests, any of which would count as a finding."""
        *by_axis, overall = (min(1.0, tests * p) for p in (*self.p_by_axis, self.p))
        return replace(self, p_by_axis=tuple(by_axis), p=overall)

    def summary(self) -> dict[str, Any]:
        return vars(self) | {"above_chance": self.above_chance}

    @property
    def sentence(self) -> str:
        axes = ", ".join(f"{axis} {r:.2f}" for axis, r in zip("xyz", self.r, strict=False))
        verdict = "is above" if self.above_chance else "cannot be told from"
        return (
            f"Over {self.trials} trials, r is {self.overall:.2f}"
            + f" ({axes})" * (len(self.r) > 1)
            + f". That {verdict} the shuffled level of {self.chance:z.2f} ({p_text(self.p)})."
        )


def correlate(
    pairs: Sequence[Pair], seed: int = 0, cross_validated: bool = True, shifted: bool = False
) -> Correlation:
    """A shuffle gives each prediction another trial's movement, stretched to its length.

    That keeps whatever all trials share, such as the time course after a cue. `shifted` also
    turns each trial round in time, for movements that are the same in every trial.
    `cross_validated` says that each trial's decoder was trained on others of `pairs`.
    """
    groups: dict[Hashable, list[Floats]] = {}
    for pair in pairs:
        both = np.stack([pair.predicted, pair.measured]).astype(float)
        usable = np.isfinite(both).all(axis=(0, 2))
        if usable.sum() > 1:
            groups.setdefault(pair.group, []).append(np.where(usable[:, None], both, np.nan))
    n_axes = pairs[0].measured.shape[1] if pairs else 1
    rng = np.random.default_rng(seed)
    # Each holds the sums of products, and of both squares.
    exact, stretched = np.zeros((3, n_axes)), np.zeros((3, n_axes))
    products = np.zeros((PERMUTATIONS, n_axes))
    for trials in groups.values():
        mean = np.nanmean(np.concatenate(trials, axis=1), axis=1, keepdims=True)
        centred = [np.nan_to_num(trial - mean) for trial in trials]
        sums = _sums(np.concatenate(centred, axis=1))
        # A group counts by its length, however large its decoder's output or its movements.
        size = np.sqrt(sums[1:].sum(axis=1) / sum(trial.shape[1] for trial in trials))
        gain = np.divide(1, size, out=np.zeros(2), where=size > _STILL)[:, None, None]
        centred = [trial * gain for trial in centred]
        exact += _sums(np.concatenate(centred, axis=1))
        for part in np.array_split(_stretch(centred), -(-len(trials) // _LARGEST_GROUP), axis=1):
            stretched += _sums(part.reshape(2, -1, n_axes))
            products += _shuffled_products(part, rng, shifted)
    r, shuffled = _r(exact[0], exact), _r(products, stretched)
    chance = shuffled.mean(axis=0)
    if cross_validated:
        shuffled = chance + CROSS_VALIDATION_WIDENING * (shuffled - chance)
    # The true pairing is stretched like the shuffled ones, so that they are on a par.
    p = (1 + (shuffled >= _r(stretched[0], stretched) - 1e-9).sum(axis=0)) / (1 + PERMUTATIONS)
    figures = [row.tolist() for row in (r, chance, np.quantile(shuffled, 1 - LEVEL, axis=0), p)]
    r_by_axis, chances, limits, ps = (tuple(row[:-1]) for row in figures)
    overall, level, limit, p_overall = (row[-1] for row in figures)
    n_trials = sum(map(len, groups.values()))
    return Correlation(n_trials, r_by_axis, chances, limits, ps, overall, level, limit, p_overall)


def _sums(both: Floats) -> Floats:
    return np.stack([both[0] * both[1], both[0] ** 2, both[1] ** 2]).sum(axis=1)


def _r(products: Floats, sums: Floats) -> Floats:
    """(..., n_axes) to (..., n_axes + 1): by axis, and then over all. 0 where nothing moves."""
    products, sums = (np.append(a, a.sum(axis=-1, keepdims=True), -1) for a in (products, sums))
    spread = np.sqrt(sums[1]) * np.sqrt(sums[2])
    return np.divide(products, spread, out=np.zeros_like(products), where=spread > _STILL)


def _stretch(trials: Sequence[Floats]) -> Floats:
    """(2, n_trials, n_points, n_axes), each trial keeping its weight."""
    points = min(_MOST_POINTS, max(trial.shape[1] for trial in trials))
    middles = (np.arange(points) + 0.5) / points
    return np.stack(
        [t[:, (middles * t.shape[1]).astype(int)] * np.sqrt(t.shape[1] / points) for t in trials], 1
    )


def _shuffled_products(both: Floats, rng: np.random.Generator, shifted: bool) -> Floats:
    """(PERMUTATIONS, n_axes), looked up in a table of every prediction with every movement."""
    predicted, measured = both.transpose(0, 3, 1, 2)
    n_trials, points = predicted.shape[1:]
    shifts = np.arange(_SHIFTS) * points // _SHIFTS if shifted else [0]
    table = np.array([predicted @ np.roll(measured, by, -1).swapaxes(1, 2) for by in shifts])
    others = rng.permuted(np.tile(np.arange(n_trials), (PERMUTATIONS, 1)), axis=1)
    turns = rng.integers(len(shifts), size=others.shape)
    return table[turns, :, np.arange(n_trials), others].sum(axis=1)
