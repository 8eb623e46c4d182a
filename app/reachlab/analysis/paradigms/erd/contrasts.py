"""Tests on a table of conditions by periods, whose cells hold trials, runs or participants."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special, stats

from reachlab.arrays import Floats

_TINY = np.finfo(float).tiny ** 0.5


@dataclass(frozen=True)
class Effect:
    """Each array has the shape of one value in a cell."""

    size: Floats
    """Of the first contrast."""
    f: Floats
    freedom: tuple[int, int]

    @property
    def t(self) -> Floats:
        return np.sign(self.size) * np.sqrt(self.f)

    def p(self, tests: int = 1) -> Floats:
        """Two-sided, with Bonferroni's correction for this many tests."""
        return np.minimum(tests * stats.f.sf(self.f, *self.freedom), 1.0)


def effect(cells: Sequence[Floats], contrasts: Floats, paired: bool) -> Effect | None:
    """The F test that all `contrasts` (n_contrasts, n_cells) of the cells' means are zero.

    Each cell is (n_units, ...). If `paired`, every cell holds the same units, as in an analysis of
    variance with repeated measures. None if the units are too few to show their scatter.
    """
    used = np.flatnonzero(contrasts.any(axis=0))
    cells, contrasts = [cells[index] for index in used], contrasts[:, used]
    counts = np.array([len(cell) for cell in cells])
    if counts.min() < 2:
        return None
    means = np.array([cell.mean(axis=0) for cell in cells])
    # Contrasts that are independent of each other, and whose variance is that of one unit.
    whitened = linalg.orth((contrasts / np.sqrt(counts)).T).T * np.sqrt(counts)
    explained = np.square(np.tensordot(whitened, means, 1)).mean(axis=0)
    residuals = [cell - mean for cell, mean in zip(cells, means, strict=True)]
    if paired:
        left = np.tensordot(whitened / np.sqrt(counts), residuals, 1)
        scatter, freedom = np.square(left).sum(axis=(0, 1)), len(whitened) * (counts[0] - 1)
    else:
        scatter, freedom = np.square(np.concatenate(residuals)).sum(axis=0), (counts - 1).sum()
    return Effect(
        np.tensordot(contrasts[0], means, 1),
        explained / np.maximum(scatter / freedom, _TINY),
        (len(whitened), int(freedom)),
    )


def change_with_interval(log_ratios: Floats) -> tuple[float, tuple[float, float]]:
    """The typical change as a fraction, and its 95% interval. One value has none to speak of."""
    count, mean = len(log_ratios), log_ratios.mean()
    margin = 0.0
    if count > 1:
        margin = log_ratios.std(ddof=1) / count**0.5 * stats.t.ppf(0.975, count - 1)
    value, low, high = np.expm1([mean, mean - margin, mean + margin]).tolist()
    return value, (low, high)


def box_cox(cells: Sequence[Floats]) -> list[Floats]:
    """Logarithms to the power of their values that is most nearly normal."""
    ratios = np.exp(np.concatenate(cells))
    if len(ratios) < 2 or not np.ptp(ratios):
        return list(cells)
    power = max(np.linspace(-2, 2, 21), key=lambda each: stats.boxcox_llf(each, ratios))
    return [special.boxcox(np.exp(cell), power) for cell in cells]
