"""The main effects of a full factorial design, and Tukey's comparisons of their levels."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from reachlab.analysis.results import LEVEL
from reachlab.arrays import Floats


@dataclass(frozen=True)
class Effect:
    f: float
    freedom: tuple[int, int]
    p: float
    highest: list[int]
    """The level with the highest mean, and those that Tukey's test cannot tell from it."""


def main_effects(values: Floats) -> list[Effect]:
    """(n_blocks, levels of the first factor, of the second, ...) to an effect for each factor.

    The blocks, such as sessions, may differ in level. Interactions count as error.
    """
    values = values - values.mean()
    axes = range(values.ndim)
    means = [values.mean(axis=tuple(set(axes) - {axis}), keepdims=True) for axis in axes]
    freedom = values.size - 1 - sum(size - 1 for size in values.shape)
    error = float(((values - sum(means)) ** 2).sum()) / freedom
    effects = []
    for levels in (mean.ravel() for mean in means[1:]):
        count, each = len(levels), values.size / len(levels)
        f = float(each * (levels @ levels) / (count - 1) / error)
        margin = stats.studentized_range.ppf(1 - LEVEL, count, freedom) * np.sqrt(error / each)
        highest = [int(at) for at in np.argsort(-levels) if levels[at] >= levels.max() - margin]
        p = float(stats.f.sf(f, count - 1, freedom))
        effects.append(Effect(f, (count - 1, freedom), p, highest))
    return effects
