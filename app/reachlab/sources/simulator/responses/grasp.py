"""The EEG of an imagined grasp: the hand area's mu and beta rhythms fall, most opposite the hand.

The brain's other rhythms go on beside these, so power at the scalp falls by a fifth to a half.
"""

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import SIDES
from reachlab.sources.simulator.noise import FilteredNoise, Ramp, Wander, rhythm
from reachlab.sources.simulator.responses.base import Moment, Planted, Response
from reachlab.sources.simulator.responses.movement import hand_area
from reachlab.tasks.paths import unit

_MU_UV, _BETA_UV = 10.0, 4.0
# Changes of log amplitude: opposite the hand, on its own side, and at random.
_OPPOSITE, _SAME_SIDE, _WAXING = 0.6, 0.15, 0.2
_ONSET_SECONDS = 0.3


class GraspResponse(Response):
    def _prepare(self) -> None:
        sfreq, mu = self.settings.rate, self.person.uniform(9, 13)
        self._bands = {"grasp mu": (mu - 1, mu + 1), "grasp beta": (2 * mu - 2, 2 * mu + 2)}
        areas = [self.head.source_near(hand_area(arm)) for arm in SIDES]
        outwards = np.column_stack([gain @ unit(place) for place, gain in areas])
        self._patterns = np.hstack([_MU_UV * outwards, _BETA_UV * outwards])
        self._noises = [
            FilteredNoise(rhythm(*band, sfreq), len(SIDES), sfreq, self.day)
            for band in self._bands.values()
        ]
        self._waxing = Wander(self._patterns.shape[1], 1.5 * sfreq / self.block, self.day)
        self._ramp = Ramp(self.block)
        self._arm, self._effort = "", 0.0

    def __call__(self, moment: Moment) -> Floats | None:
        if moment.demand.grasp is not None:
            self._arm = moment.demand.arm
        if not self._arm:
            return None
        rate = 1 - np.exp(-self.block / self.settings.rate / _ONSET_SECONDS)
        self._effort += rate * (bool(moment.demand.grasp) - self._effort)
        depths = [_OPPOSITE if arm == self._arm else _SAME_SIDE for arm in SIDES] * len(self._bands)
        level = _WAXING * self._waxing() - self.strength * self._effort * np.array(depths)
        rhythms = np.vstack([noise(self.block) for noise in self._noises])
        return self._patterns @ (rhythms * self._ramp(np.exp(level)))

    def planted(self, arm: str) -> tuple[Planted, ...]:
        side = "left" if arm == "right" else "right"
        place, _ = self.head.source_near(hand_area(arm))
        found = (Planted(name, band, side, place) for name, band in self._bands.items())
        return tuple(found) if self.strength else ()
