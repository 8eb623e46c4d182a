"""Telling counters, triggers and motion sensors from electrodes by their samples alone."""

import re

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.signals.setup.positions import position_of
from reachlab.signals.setup.units import signal_size
from reachlab.signals.stream import StreamInfo

NUMBERED = re.compile(r"(?:ch(?:an(?:nel)?)?)?[\s_-]*\d+", re.IGNORECASE)
_GRAVITY = (1.0, 9.81, 1000.0)  # in g, m/s² and mg


def recognise_sensors(info: StreamInfo, values: Floats) -> dict[int, str]:
    """What each unlabelled channel that is not EEG carries, by index."""
    unlabelled = [
        index
        for index, channel in enumerate(info.channels)
        if channel.type == "eeg"
        and NUMBERED.fullmatch(channel.name)
        and position_of(channel) is None
        and np.isfinite(values[:, index]).all()
    ]
    found = {index: "counter" for index in unlabelled if _counts(values[:, index])}
    found |= {i: "trigger" for i in unlabelled if i not in found and _holds_codes(values[:, i])}
    for first in unlabelled:
        axes = range(first, first + 3)
        free = all(axis in unlabelled and axis not in found for axis in axes)
        if not free or not (gravity := _gravity(values[:, first : first + 3], info.sfreq)):
            continue
        others = [i for i in unlabelled if i not in axes and i not in found][:4]
        # An electrode without an offset adds nothing to the length of the two axes after it.
        sizes = signal_size(values[:, [first, *others]], info.sfreq)
        like_others = bool(others) and 0.4 < sizes[0] / (np.median(sizes[1:]) or np.inf) < 2.5
        if like_others and first + 3 in unlabelled and not _have_offsets(values[:, first]):
            continue
        if not _are_offsets(values[:, axes], values[:, others], gravity, info.sfreq):
            found |= dict.fromkeys(axes, "accelerometer")
    # Amplifiers send their other sensors after the electrodes. So only there is a constant a
    # battery level or a flag, and not a dead electrode.
    electrodes = [index for index in unlabelled if index not in found]
    for index in electrodes:
        if index - 1 in found and index > electrodes[0]:
            found |= _after_a_sensor(index, values, found, electrodes)
    for index in reversed(electrodes):
        last = index == len(info.channels) - 1 or index + 1 in found
        if index not in found and last and (values[:, index] == -1).all():
            found[index] = "trigger"
        elif index not in found and index + 1 in found and _is_percentage(values[:, index]):
            found[index] = "battery or status"
    return found


def _after_a_sensor(
    index: int, values: Floats, found: dict[int, str], unknown: list[int]
) -> dict[int, str]:
    if index in found:
        return {}
    axes = range(index, index + 3)
    moving = all(axis in unknown and np.ptp(values[:, axis]) > 0 for axis in axes)
    if found[index - 1] == "accelerometer" and moving:
        return dict.fromkeys(axes, "gyroscope")
    column = values[:, index]
    steady = np.count_nonzero(np.diff(column)) <= 0.02 * len(column)
    if steady and column.min() >= -1 and column.max() <= 100:
        return {index: "trigger" if (column == -1).all() else "battery or status"}
    return {}


def _counts(column: Floats) -> bool:
    """Whether it climbs in equal steps, apart from wrapping round and lost packets."""
    steps = np.diff(column)
    moves = steps[steps != 0]
    if len(moves) < max(10, len(steps) / 40):
        return False
    step = np.median(moves)
    return bool(step > 0 and np.mean(np.abs(moves - step) < 0.01 * step) > 0.9)


def _holds_codes(column: Floats) -> bool:
    """Whether it rests at 0 or -1 and now and then holds a whole number."""
    changes = np.count_nonzero(np.diff(column))
    if not 0 < changes <= 0.1 * len(column) or (column != np.round(column)).any():
        return False
    return bool(column.min() in (0, -1) and column.max() < 2**16)


def _is_percentage(column: Floats) -> bool:
    return bool(column.min() > 0 and column.max() <= 100 and len(np.unique(column)) <= 2)


def _gravity(axes: Floats, sfreq: float) -> float:
    """Its size, if three channels are a vector of steady length 1 g however it turns; else 0."""
    length = np.linalg.norm(axes, axis=1)
    usual = float(np.median(length))
    feels_it = (
        any(abs(usual / g - 1) < 0.12 for g in _GRAVITY)
        and float(np.median(np.abs(length - usual))) < 0.04 * usual
        and float(signal_size(axes, sfreq).max()) < 0.2 * usual
        and bool((np.ptp(axes, axis=0) < 4 * usual).all())
        # Three dead electrodes can have any constant values; only 1 g is taken on trust.
        and (usual < 2 or np.ptp(axes, axis=0).any())
    )
    return usual if feels_it else 0.0


def _are_offsets(axes: Floats, others: Floats, gravity: float, sfreq: float) -> bool:
    """Three electrodes' offsets can add up to 1 g too, but electrodes are like the `others`."""
    steps = np.diff(axes, axis=0)
    # EEG in microvolts never repeats a sample, as a slower sensor does.
    as_smooth = gravity > 100 and np.mean((steps == 0).all(axis=1)) <= 0.3
    if not others.size:
        return bool(as_smooth)
    # Where the EEG has no offsets, one loose electrode may have; two in a row hardly.
    offsets = _have_offsets(axes)
    if np.median(np.abs(others)) < 0.1 * gravity and offsets.sum() > 1 and steps.any(axis=0).all():
        return False
    usual = np.median(signal_size(others, sfreq)) or np.inf
    return bool(as_smooth or 0.2 < signal_size(axes, sfreq).max() / usual < 5)


def _have_offsets(values: Floats) -> Bools:
    return np.asarray(np.abs(values.mean(axis=0)) > 3 * values.std(axis=0))
