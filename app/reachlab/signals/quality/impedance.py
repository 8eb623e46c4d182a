"""Impedances as amplifiers give them, and the test signal that measuring them puts in the EEG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reachlab.arrays import Floats
from reachlab.signals.setup.labels import standard_name
from reachlab.signals.stream import Channel

# Longer than the signal that is judged, which holds the test signal for that long afterwards.
_LIVE_SECONDS = 10.0
# No cap is used with most of its electrodes above this many kΩ, so the numbers must be ohms.
_MOST_USUAL_KOHM = 1000.0
_EGI_TEST_HZ = 20.0
_STANDS_OUT = 4.0


@dataclass(frozen=True)
class Impedances:
    kohm: Mapping[str, float]
    """By the standard spelling of each label."""
    origin: str
    age: float
    """Seconds since they were measured."""

    @property
    def live(self) -> bool:
        return self.age < _LIVE_SECONDS

    def of(self, channels: Sequence[Channel]) -> dict[str, float]:
        """By each channel's name. Its label comes first, as the user may have renamed it."""
        keys = {c.name: standard_name(c.label) if c.label else c.name for c in channels}
        keys |= {name: name for name, key in keys.items() if key not in self.kohm}
        return {name: self.kohm[key] for name, key in keys.items() if key in self.kohm}


def kohm_per(unit: str, values: Sequence[float]) -> float:
    """How many kΩ one `unit` is. Without a known unit, the size of the values decides."""
    word = unit.strip().lower()
    if word.startswith("k"):
        return 1.0
    if word.startswith(("mega", "mohm", "mω")):
        return 1e3
    if word.startswith(("ohm", "ω")):
        return 1e-3
    measured = [value for value in values if 0 < value < math.inf]
    return 1e-3 if measured and np.median(measured) > _MOST_USUAL_KOHM else 1.0


def without_test_signal(microvolts: Floats, sfreq: float) -> tuple[Floats, float | None]:
    """The samples without the current that measures impedance, and its frequency if it is there.

    CGX sends it at a quarter of the rate, and EGI at 20 Hz. It would make every electrode noisy.
    """
    length = round(sfreq)
    if len(microvolts) < length:
        return microvolts, None
    whole_seconds = microvolts[len(microvolts) % length :]
    blocks = whole_seconds.reshape(-1, length, microvolts.shape[1])
    blocks = np.nan_to_num(blocks - blocks[:, :1], posinf=0.0, neginf=0.0)
    for hz in (sfreq / 4, _EGI_TEST_HZ):
        there, below, above = (_amplitudes(blocks, (hz + step) / sfreq) for step in (0, -3, 3))
        beside = np.maximum(np.abs(below), np.abs(above)).mean(axis=0)
        if np.mean(np.abs(there).mean(axis=0) > _STANDS_OUT * beside) >= 0.25:
            wave = np.exp(2j * np.pi * hz / sfreq * np.arange(length))
            fitted = (there[:, None, :] * wave[:, None]).real.reshape(whole_seconds.shape)
            return whole_seconds - fitted * ~_clipped(whole_seconds), hz
    return microvolts, None


def _amplitudes(blocks: Floats, cycles_per_sample: float) -> NDArray[Any]:
    """Complex, (n_blocks, n_channels). The taper keeps offsets and slow waves out."""
    window = np.hanning(blocks.shape[1] + 1)[:-1]
    phases = 2 * np.pi * cycles_per_sample * np.arange(len(window))
    weights = 2 * window / window.sum()
    return (weights * np.cos(phases)) @ blocks - 1j * ((weights * np.sin(phases)) @ blocks)


def _clipped(samples: Floats) -> NDArray[np.bool_]:
    """Channels that dwell at an extreme are left as they are, to be found railed."""
    at_extreme = (samples == samples.max(axis=0)) | (samples == samples.min(axis=0))
    return np.asarray(at_extreme.mean(axis=0) > 0.02)
