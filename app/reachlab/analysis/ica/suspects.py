"""Whether a component looks like the eyes or like a muscle, by its spectrum, map and dipole."""

from collections.abc import Sequence

import numpy as np

from reachlab.analysis.sources.head import head_model
from reachlab.analysis.sources.inverse import regional_dipole
from reachlab.arrays import Floats
from reachlab.signals.quality.spectrum import Spectrum
from reachlab.signals.setup.positions import directions, placed, position_of
from reachlab.signals.stream import Channel

_SLOW_HZ, _SLOW_SHARE = 5.0, 0.6
_RHYTHMS_HZ, _FAST_HZ = (7.0, 25.0), (28.0, 38.0)
# The brain's power falls to about a fifth between those bands, and a muscle's does not fall.
_FAST_RATIO = 0.6
# Towards the nose, and towards the vertex, as parts of a unit vector: F7 is frontal and Fz is not;
# C5 is at the rim and C3 is not.
_FRONT, _RIM = 0.5, 0.62
# Without positions, a blink is known by being slower than anything that the brain does.
_SLOW_SHARE_ALONE = 0.8
_FEWEST_FOR_DIPOLES, _GOOD_FIT = 24, 0.85
# Millimetres in the head frame. The eyes lie in front of the first and below the second.
_ORBITS = (55.0, 15.0)
# Jaw and neck lie below the ears. So does the dipole of any broad map, but near the head's axis.
_BELOW_EARS, _OUTER = -10.0, 55.0


def suspects(channels: Sequence[Channel], patterns: Floats, spectrum: Spectrum) -> tuple[str, ...]:
    """For each component, `eyes`, `muscle`, or empty."""
    kinds = [
        _by_spectrum(channels, pattern, spectrum.freqs, power)
        for pattern, power in zip(patterns.T, spectrum.power.T, strict=True)
    ]
    if len(placed([each for each in channels if each.type == "eeg"])) < _FEWEST_FOR_DIPOLES:
        return tuple(kinds)
    head = head_model(channels)
    for index, pattern in enumerate(patterns.T):
        if not kinds[index]:
            dipole = regional_dipole(head, pattern[:, None])
            right, forward, up = dipole.place.mm
            if dipole.explained > _GOOD_FIT and np.hypot(right, forward) > _OUTER:
                in_orbit = forward > _ORBITS[0] and up < _ORBITS[1]
                kinds[index] = "eyes" if in_orbit else "muscle" * (up < _BELOW_EARS)
    return tuple(kinds)


def _by_spectrum(channels: Sequence[Channel], pattern: Floats, freqs: Floats, power: Floats) -> str:
    slow = power[freqs < _SLOW_HZ].sum() / power.sum()
    rhythms, fast = (power[(freqs >= a) & (freqs <= b)] for a, b in (_RHYTHMS_HZ, _FAST_HZ))
    flat = len(fast) > 0 and fast.mean() > _FAST_RATIO * rhythms.mean()
    # A reference adds the same to every electrode, so the peak must hold against the median too.
    first, second = (
        _at(channels[int(np.abs(pattern - level).argmax())], float(slow), bool(flat))
        for level in (0, np.median(pattern))
    )
    return first if first == second else ""


def _at(peak: Channel, slow: float, flat: bool) -> str:
    place = position_of(peak)
    if peak.type == "eog":
        return "muscle" if flat else "eyes" * (slow > _SLOW_SHARE)
    if place is None:
        return "muscle" if flat else "eyes" * (slow > _SLOW_SHARE_ALONE)
    _, forward, up = directions([place])[0].tolist()
    if up > _RIM:
        return ""
    return "muscle" if flat else "eyes" * (forward > _FRONT and slow > _SLOW_SHARE)
