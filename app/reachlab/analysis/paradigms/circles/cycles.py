"""Cutting a circling hand's movement into cycles at its turning points, and time-warping them."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import argrelmax

from reachlab.analysis.zero_phase import zero_phase
from reachlab.arrays import Bools, Floats, Ints
from reachlab.signals.ticks import TICK_RATE, to_ticks

QUARTERS = 4

# Times the movement's own frequency: 0.3 to 0.8 Hz for cycles of 2 s.
_BAND = (0.6, 1.6)
_STEEPEST_DEGREES = 45.0
_SHORTEST_QUARTER, _LONGEST_QUARTER = 0.5, 1.5
"""Of a quarter at the pace that was asked for."""
_TRIMMED_SECONDS = (0.0, 1.5, 3.0)
# Metres. Filtered jitter goes round too.
_SMALLEST_RADIUS = 0.01

STILL = "the hand was still or not tracked"
TILTED = "the circle was tilted by more than 45°"
BACKWARDS = "the hand went round the other way"
DISORDERED = "the turning points were out of order"
HURRIED = "two turning points were too close"


@dataclass(frozen=True)
class Cut:
    marks: Floats
    """(n_cycles, 5) in fractional ticks: the top, a side, the bottom, the other side, the top."""
    refusal: str = ""
    """Why the trial has no cycle."""


def smooth_circling(position: Floats, cycle_seconds: float) -> Floats:
    """A whole run's (n_ticks, 3) around the movement's frequency, bridged where it is NaN."""
    low, high = (each / cycle_seconds for each in _BAND)
    return zero_phase(position, (low, high), TICK_RATE, order=2, bridged=True)


def cut_cycles(smooth: Floats, cycle_seconds: float, clockwise: bool) -> Cut:
    """One trial of `smooth_circling`. If it will not do, its ends are trimmed, twice at most."""
    cuts = []
    for trim in map(to_ticks, _TRIMMED_SECONDS):
        if len(smooth) - 2 * trim >= to_ticks(cycle_seconds) or not trim:
            cuts.append(_cut(smooth[trim : len(smooth) - trim], cycle_seconds, clockwise))
            if not cuts[-1].refusal:
                return Cut(cuts[-1].marks + trim)
    return cuts[-1]


def warp_ratios(marks: Floats, cycle_seconds: float) -> Floats:
    """(n_cycles, 4): the time that a quarter should take, over the time that it took."""
    return cycle_seconds * TICK_RATE / QUARTERS / np.diff(marks, axis=1)


def warped_too_far(marks: Floats, cycle_seconds: float) -> Bools:
    lengths = 1 / warp_ratios(marks, cycle_seconds)
    return np.asarray(((lengths < _SHORTEST_QUARTER) | (lengths > _LONGEST_QUARTER)).any(axis=1))


def warp(values: Floats, marks: Floats, points: int) -> Floats:
    """(n, n_columns) to (n_cycles, points, n_columns), every quarter taking equally many points.

    `marks` count the rows of `values`.
    """
    quarter, part = np.divmod((np.arange(points) + 0.5) * QUARTERS / points, 1)
    first = quarter.astype(int)
    at = (marks[:, first] * (1 - part) + marks[:, first + 1] * part).clip(0, len(values) - 1)
    before = np.minimum(at.astype(int), len(values) - 2)
    share = (at - before).astype(values.dtype)[..., None]
    return values[before] * (1 - share) + values[before + 1] * share


def _cut(smooth: Floats, cycle_seconds: float, clockwise: bool) -> Cut:
    none = np.empty((0, QUARTERS + 1))
    centred = smooth - smooth.mean(axis=0)
    variances, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    if 2 * variances[1] < _SMALLEST_RADIUS**2:
        return Cut(none, STILL)
    normal = axes[:, 0] * np.sign(axes[2, 0])
    if normal[2] < np.cos(np.radians(_STEEPEST_DEGREES)):
        return Cut(none, TILTED)
    # Within its plane a circle has no principal axes, so the upright is taken from the room.
    up = np.array([0, 1, 0]) - normal[1] * normal
    height, across = centred @ up, centred @ np.cross(up, normal) * (1 if clockwise else -1)
    times, kinds = _turning_points([height, across, -height, -across])
    steps = np.diff(kinds) % QUARTERS
    if len(steps) and (steps == QUARTERS - 1).mean() > 0.5:
        return Cut(none, BACKWARDS)
    tops = np.flatnonzero(kinds[:-QUARTERS] == 0)
    if (steps != 1).any() or not len(tops):
        return Cut(none, DISORDERED)
    if np.diff(times).min() <= _SHORTEST_QUARTER * cycle_seconds * TICK_RATE / QUARTERS:
        return Cut(none, HURRIED)
    return Cut(times[tops[:, None] + np.arange(QUARTERS + 1)])


def _turning_points(traces: list[Floats]) -> tuple[Floats, Ints]:
    """All maxima in order of time, each placed between ticks by a parabola, and whose they are."""
    times = []
    for trace in traces:
        (peaks,) = argrelmax(trace)
        before, at, after = trace[peaks - 1], trace[peaks], trace[peaks + 1]
        times.append(peaks + (before - after) / (2 * (before - 2 * at + after)))
    kinds = np.repeat(np.arange(len(traces)), [len(each) for each in times])
    order = np.argsort(np.concatenate(times))
    return np.concatenate(times)[order], kinds[order]
