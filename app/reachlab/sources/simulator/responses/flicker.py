"""The visual cortex follows the flicker that the participant looks at."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.sources.simulator.noise import Ramp, Wander
from reachlab.sources.simulator.responses.base import Moment, Response

# The occipital pole and a lateral area on each side: where, how strongly, and how late in seconds.
_AREAS = (
    ((0.0, -1.0, 0.15), 1.0, 0.09),
    ((-0.55, -0.8, 0.2), 0.5, 0.12),
    ((0.55, -0.8, 0.2), 0.5, 0.12),
)
# Each harmonic's dipole at difficulty 0. That gives some 5 µV at Oz, and on Mondini's electrodes
# standard CCA then scores as it does for the better half of that study's participants.
_DIPOLES = (12.0, 6.0, 3.0)
_CORNER_HZ = 25.0
_SETTLING_SECONDS, _ATTENTION_SECONDS, _WAXING = 0.25, 2.0, 0.3


class FlickerResponse(Response):
    def _prepare(self) -> None:
        self._harmonics = np.repeat(np.arange(1, len(_DIPOLES) + 1), len(_AREAS))
        places, strengths, delays = zip(*_AREAS * len(_DIPOLES), strict=True)
        # Each harmonic has its own patch of cortex, and so its own pattern and phase.
        dipoles = [self.head.dipoles_near(np.array(at), 0.15, 1, self.person) for at in places]
        moments = np.repeat(_DIPOLES, len(_AREAS)) * strengths
        self._patterns = np.hstack(dipoles) * moments * self.strength
        self._delays = self.person.normal(delays, 0.01)
        blocks_per_second = self.settings.rate / self.block
        self._kept = np.exp(-1 / (_SETTLING_SECONDS * blocks_per_second))
        self._attention = Wander(1, _ATTENTION_SECONDS * blocks_per_second, self.day)
        self._following: dict[float, tuple[float, Ramp]] = {}
        """By frequency: how far the response has built up, or died away."""

    def __call__(self, moment: Moment) -> Floats | None:
        attended = moment.demand.flicker_hz
        if attended and attended not in self._following:
            self._following[attended] = (0.0, Ramp(self.block))
        if not self._following:
            return None
        attention = np.exp(_WAXING * self._attention())
        sources = np.zeros((len(self._harmonics), self.block))
        for hz, (depth, ramp) in list(self._following.items()):
            depth = self._kept * depth + (1 - self._kept) * (hz == attended)
            sources += ramp(depth * attention) * self._waves(hz, moment.time)
            self._following[hz] = (depth, ramp)
            if depth < 1e-3:
                del self._following[hz]
        return self._patterns @ sources

    def _waves(self, flicker_hz: float, time: Floats) -> Floats:
        hz = flicker_hz * self._harmonics[:, None]
        # An amplifier filters out what its rate cannot hold.
        gain = (hz < self.settings.rate / 2) / np.hypot(1, hz / _CORNER_HZ)
        return gain * np.sin(2 * np.pi * hz * (time - self._delays[:, None]))
