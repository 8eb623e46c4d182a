"""Choosing features by mutual information, and regularised LDA on the chosen ones.

Features are (..., n_features, n_rows), and `own` (..., 1, n_rows) marks the rows of the class
that is to be told from the rest. Every leading axis is another problem, solved at the same time.
"""

import numpy as np

from reachlab.arrays import Bools, Floats, Ints

_TINY = 1e-12


def mutual_information(ranks: Ints, own: Bools, levels: int) -> Floats:
    """(..., n_features) in bits, with each feature cut into equally full levels by its `ranks`."""
    *leading, n_rows = ranks.shape
    first = 2 * levels * np.arange(np.prod(leading)).reshape(*leading, 1)
    cells = first + 2 * (ranks * levels // n_rows) + own
    joint = np.bincount(cells.ravel(), minlength=2 * levels * first.size) / n_rows
    joint = joint.reshape(*leading, levels, 2)
    apart = joint.sum(axis=-1, keepdims=True) * joint.sum(axis=-2, keepdims=True)
    return (joint * np.log2((joint + _TINY) / (apart + _TINY))).sum(axis=(-2, -1)).clip(min=0)


def discriminant(features: Floats, own: Bools, n_trials: int) -> tuple[Floats, Floats]:
    """Weights (..., n_features) and a bias (...) that give the signed distance from the plane half
    way between the classes, in standard deviations within a class.

    The covariance is shrunk by the oracle approximation of Chen and others (2010). It counts
    trials and not rows, as the windows of one trial are no independent evidence.
    """
    means = [
        (features * rows).sum(axis=-1) / np.maximum(rows.sum(axis=-1), 1) for rows in (own, ~own)
    ]
    centred = features - np.where(own, means[0][..., None], means[1][..., None])
    within = centred @ centred.swapaxes(-1, -2) / features.shape[-1]
    n = within.shape[-1]
    trace, squares = np.trace(within, axis1=-2, axis2=-1), (within**2).sum(axis=(-2, -1))
    share = (squares + trace**2) / ((n_trials + 1) * (squares - trace**2 / n).clip(min=_TINY))
    share, level = share.clip(1e-3, 1)[..., None, None], trace[..., None, None] / n + _TINY
    shrunk = (1 - share) * within + share * level * np.eye(n)
    apart = (means[0] - means[1]) * (own.any(axis=-1) & ~own.all(axis=-1))
    weights = np.linalg.solve(shrunk, apart[..., None])[..., 0]
    weights /= np.sqrt((weights * apart).sum(axis=-1, keepdims=True) + _TINY)
    return weights, -(weights * (means[0] + means[1])).sum(axis=-1) / 2
