"""What a confusion matrix says about a classifier, after Billinger et al. (2013)."""

import math
from statistics import NormalDist

import numpy as np

from reachlab.arrays import Ints


def confusion_matrix(cued: Ints, decided: Ints, n_classes: int) -> Ints:
    """(n_classes, n_classes) counts, a row for each cued class and a column for each decision."""
    pairs = np.asarray(cued, dtype=np.int64) * n_classes + np.asarray(decided, dtype=np.int64)
    return np.bincount(pairs, minlength=n_classes**2).reshape(n_classes, n_classes)


def chance_level(confusion: Ints) -> float:
    """The accuracy of decisions that ignore the cue, but favour each class as often as these."""
    return float(confusion.sum(axis=1) @ confusion.sum(axis=0) / confusion.sum() ** 2)


def adjusted_wald_interval(right: float, total: int, level: float = 0.05) -> tuple[float, float]:
    """Wald's interval after adding two right and two wrong decisions; `level` is two-sided.

    It takes the decisions to be independent, which those of overlapping windows are not.
    """
    share = (right + 2) / (total + 4)
    half = NormalDist().inv_cdf(1 - level / 2) * math.sqrt(share * (1 - share) / (total + 4))
    return max(0.0, share - half), min(1.0, share + half)
