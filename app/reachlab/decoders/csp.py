"""Common spatial patterns: the filters whose power differs most between two kinds of EEG."""

import re
from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.decoders.adaptive.channels import default_channels
from reachlab.signals.covariance import diagonal, filtered_power
from reachlab.signals.stream import StreamInfo

SENSORIMOTOR = re.compile(r"(FC|C|CP)[1-6z]")
_MOST_PLACED, _MOST_UNPLACED = 21, 32
_NO_POWER = 1e-30
_FLOOR = 1e-3
_MOST_NAMED = 8


def motor_channels(eeg: StreamInfo) -> tuple[str, ...]:
    """FC5 to CP6, filled up with their neighbours on a sparser cap. A covariance grows with the
    square of the channels, and a session's trials cannot pin down a larger one."""
    names = default_channels(eeg)
    strip = list(filter(SENSORIMOTOR.fullmatch, eeg.names))
    if not strip:
        return names[:: -(-len(names) // _MOST_UNPLACED)]
    return tuple(dict.fromkeys([*strip, *names]))[:_MOST_PLACED]


def shrink(matrices: Floats, share: float) -> Floats:
    """Covariances (..., n, n), this share of the way to uncorrelated channels of equal power."""
    level = diagonal(matrices).mean(axis=-1)[..., None, None]
    return (1 - share) * matrices + share * level * np.eye(matrices.shape[-1], dtype=matrices.dtype)


def csp(first: Floats, second: Floats, shrinkage: float = 0.0) -> Floats:
    """Filters (..., n, n), one a column, for two classes' covariances (..., n, n).

    The first column's power is most `first`'s, the last one's most `second`'s. A direction without
    power, as an average reference leaves, falls in the middle.
    """
    both = shrink(first + second, shrinkage)
    floor = (_FLOOR * diagonal(both) + _NO_POWER)[..., None] * np.eye(both.shape[-1])
    white = np.linalg.inv(np.linalg.cholesky(both + floor)).swapaxes(-1, -2)
    _, rotation = np.linalg.eigh(white.swapaxes(-1, -2) @ (second - first) @ white)
    return white @ rotation


def outer_pairs(filters: Floats, pairs: int) -> Floats:
    """(..., n, 2 * pairs): the first and the last filter, then the next two, and so on."""
    pairs = min(pairs, filters.shape[-1] // 2)
    return filters[..., [end for pair in range(pairs) for end in (pair, -1 - pair)]]


def log_variance(matrices: Floats, filters: Floats, relative: bool = False) -> Floats:
    """(..., n_filters). `relative` takes each filter's share of their summed variance."""
    power = np.maximum(filtered_power(matrices, filters), _NO_POWER)
    return np.log(power / power.sum(axis=-1, keepdims=True) if relative else power)


def patterns(filters: Floats, matrices: Floats) -> Floats:
    """(..., n, n_filters): how each filter's source appears at the channels, at unit variance."""
    power = np.maximum(filtered_power(matrices, filters), _NO_POWER)
    return matrices @ filters / np.sqrt(power)[..., None, :]


def channel_shares(channels: Sequence[str], strength: Floats) -> dict[str, float]:
    """For a decoder's `importance`: the channels that count, the strongest first and at 1."""
    shares = strength / max(strength.max(), _NO_POWER)
    strongest = np.argsort(-shares, kind="stable")[:_MOST_NAMED]
    return {channels[index]: float(shares[index]) for index in strongest}
