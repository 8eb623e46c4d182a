"""What the decoder makes of the electrodes' places on the head."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.signals.setup.positions import (
    angles_between,
    nearest_to,
    placed,
    position_table,
    standard_position,
)
from reachlab.signals.stream import StreamInfo

_LANDMARKS = ("C3", "Cz", "C4")
_FEWEST, _MOST, _MOST_UNPLACED = 8, 40, 64
# Radians from the nearest landmark. On the 10-05 sphere this keeps F3 to P4 and leaves out the
# outer ring, which lies over the eyes, the jaw and the neck.
_REACH = 0.8
_RIM = (
    "Fp1",
    "Fpz",
    "Fp2",
    "AFz",
    "F7",
    "F8",
    "FT7",
    "FT8",
    "T7",
    "T8",
    "TP7",
    "TP8",
    "P7",
    "P8",
    "F5",
    "F6",
)
_FROM_RIM = 0.2
_HAND_RADIANS, _BLINK_RADIANS = 0.3, 0.9


def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
    positions = placed(eeg.channels)
    if len(eeg.channels) <= _FEWEST:
        return eeg.names
    if len(positions) < max(_FEWEST, len(eeg.channels) / 2):
        spread = np.linspace(0, len(eeg.names) - 1, min(len(eeg.names), _MOST_UNPLACED))
        return tuple(eeg.names[index] for index in spread.round().astype(int))
    table, points = position_table("10-05"), list(positions.values())
    near, rim = (
        angles_between(points, [table[name] for name in names]).min(axis=1)
        for names in (_LANDMARKS, _RIM)
    )
    inner = [
        name
        for name, kept in zip(positions, (near < _REACH) & (rim > _FROM_RIM), strict=True)
        if kept
    ]
    if len(inner) < _FEWEST:
        return nearest_to(eeg.channels, _LANDMARKS, _FEWEST)
    return nearest_to(eeg.pick(inner).channels, _LANDMARKS, _MOST)


def near_hand_areas(channels: Sequence[str]) -> Floats:
    """(n_channels,), with a mean of 1."""
    return _nearness(channels, ("C3", "C4"), _HAND_RADIANS)


def blink_filter(channels: Sequence[str]) -> Floats:
    """(n_channels,): the front of the head against the back."""
    return _nearness(channels, ("Fpz",), _BLINK_RADIANS) - 1


def _nearness(channels: Sequence[str], landmarks: Sequence[str], radians: float) -> Floats:
    """Has a mean of 1, and is 1 everywhere unless most channels have standard names."""
    places = [standard_position(name) for name in channels]
    known = np.array([place is not None for place in places])
    nearness = np.ones(len(channels))
    if known.mean() > 0.5:
        table = position_table("10-05")
        apart = angles_between([p for p in places if p], [table[name] for name in landmarks])
        nearness[known] = np.exp(-0.5 * (apart.min(axis=1) / radians) ** 2)
        nearness[known] /= nearness[known].mean()
    return nearness
