"""From tracked positions to a velocity that was really moved."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reachlab.arrays import Bools, Floats
from reachlab.signals.dropouts import plausible
from reachlab.signals.ticks import TICK_RATE

# A moving mean against the tracker's jitter, and then a central difference: 150 ms in all.
_SMOOTHING = 5
_KERNEL = np.convolve(np.ones(_SMOOTHING) / _SMOOTHING, [-0.5, 0, 0.5]) * TICK_RATE
# A jump is a step that departs from its neighbours by more than the hand's quick steps are long.
_NEIGHBOURS, _QUICK, _OVER_QUICK = 5, 0.95, 2.0
_LEAST_SHARE_OF_RANGE = 0.04


def hand_movement(tracked: Floats, breaks: Sequence[int] = ()) -> tuple[Floats, Floats]:
    """Position and velocity (per second) from `tracked`; all are (n_ticks, n_axes).

    Both are NaN wherever the velocity would draw on lost tracking, or span a jump or one of
    `breaks`, the ticks at which a new piece of recording begins.
    """
    position = plausible(np.asarray(tracked, float))
    position[np.isnan(position).any(axis=1)] = np.nan
    if len(position) < len(_KERNEL):
        return position * np.nan, position * np.nan
    position[_untrusted(position)] = np.nan
    position[[tick for tick in breaks if 0 <= tick < len(position)]] = np.nan
    velocity = _windows(position, len(_KERNEL), np.nan) @ _KERNEL
    return np.where(np.isnan(velocity), np.nan, position), velocity


def _untrusted(position: Floats) -> Bools:
    """The ticks after a jump, and those in which the tracker repeated one value: before a jump,
    or from a jump to the end."""
    steps = np.nan_to_num(np.diff(position, axis=0, prepend=position[:1]))
    lengths = np.linalg.norm(steps, axis=1)
    if not lengths.any():
        return lengths > 0
    usual = np.median(_windows(steps, _NEIGHBOURS, 0), axis=-1)
    extent = np.linalg.norm(np.ptp(np.nanquantile(position, [0.02, 0.98], axis=0), axis=0))
    limit = max(
        _OVER_QUICK * np.quantile(lengths[lengths > 0], _QUICK), _LEAST_SHARE_OF_RANGE * extent
    )
    jumps = np.linalg.norm(steps - usual, axis=1) > limit
    changes = np.flatnonzero(lengths)
    next_change = changes[np.minimum(changes.searchsorted(np.arange(len(steps))), len(changes) - 1)]
    return jumps[next_change]


def _windows(values: Floats, width: int, beyond: float) -> Floats:
    """(n, n_axes) to (n, n_axes, width), each centred on its row."""
    padded = np.pad(values, ((width // 2, width // 2), (0, 0)), constant_values=beyond)
    return sliding_window_view(padded, width, axis=0)
