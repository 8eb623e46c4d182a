"""Many least-squares models from one Gram matrix, without another pass over the training rows.

Its columns are the constant, the features in order of delay, and last the outputs. One Cholesky
factor then also holds the models with fewer delays, as its leading blocks.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import lapack

from reachlab.arrays import Floats

# Far too small to shrink anything: it only lets the factor exist with fewer rows than columns.
_JITTERS = (1e-13, 1e-9, 1e-5)


def gram_matrix(lagged: Floats, wanted: Floats, padding: tuple[int, int] = (0, 0)) -> Floats:
    """From the features (n_rows, n_delays, ...) and the outputs (n_rows, n_outputs).

    `padding` counts the columns of zeros that follow the constant, and the outputs.
    """
    n_rows = len(lagged)
    first, last = (np.zeros((n_rows, count)) for count in padding)
    joined = np.hstack([np.ones((n_rows, 1)), first, lagged.reshape(n_rows, -1), wanted, last])
    return joined.T @ joined


def nested_weights(
    gather: Callable[[], Floats], widths: Sequence[int], n_outputs: int, penalty: float = 0.0
) -> Floats:
    """(widths[-1], len(widths), n_outputs): the models that use the first `widths` columns each.

    `gather` gives a new Gram matrix, of which only the upper triangle is read. `penalty` is the
    ridge, as a share of each feature's own sum of squares.
    """
    n = widths[-1]
    factor = _factor(gather, n, penalty)
    # The factor's last rows are the forward substitution already. Cutting them off after a
    # model's columns makes one back substitution solve that smaller model.
    used = np.arange(len(factor))[:, None] < np.array(widths)
    right_sides = np.where(used[..., None], factor[n : n + n_outputs].T[:, None], 0.0)
    weights, _ = lapack.dtrtrs(factor, right_sides.reshape(len(factor), -1), lower=1, trans=1)
    return weights[:n].reshape(n, len(widths), n_outputs)


def _factor(gather: Callable[[], Floats], n: int, penalty: float) -> Floats:
    for jitter in _JITTERS:
        block = gather()
        diagonal = block.reshape(-1)[:: len(block) + 1]
        diagonal[1:n] *= 1 + penalty
        diagonal[:n] += jitter * (diagonal[:n] + diagonal[0])
        # The outputs' own block is never read, but must keep the matrix positive definite.
        diagonal[n:] += diagonal[n:] + 1.0
        factor, failed = lapack.dpotrf(block.T, lower=1, overwrite_a=1, clean=0)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("the features are not finite")
