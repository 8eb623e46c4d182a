"""Source power comodulation (Dähne and others, 2014), in its eigenvalue form."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.signals.covariance import whitener

BANDS = ((10.0, 13.0), (13.0, 20.0), (20.0, 24.0), (24.0, 30.0))


def spoc(mean: Floats, weighted: Floats) -> tuple[Floats, Floats]:
    """How each filter's power covaries with a target (..., n), rising, and the filters (..., n, n).

    `mean` is the epochs' mean covariance, and `weighted` their mean after each was multiplied by
    its centred target. It is `mne.decoding.SPoC`, for thousands of targets at a time.
    """
    whitening = whitener(mean)
    values, vectors = np.linalg.eigh(whitening.swapaxes(-1, -2) @ weighted @ whitening)
    return values, whitening @ vectors
