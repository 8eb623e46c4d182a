"""The EEG of a moving arm: slow potentials and band power, both tuned to the movement.

Each source also does much that has nothing to do with the arm, which keeps any decoder near the
published correlations of 0.2 to 0.5, however well it separates the sources.
"""

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import SIDES
from reachlab.sources.simulator.noise import FilteredNoise, Ramp, Wander, rhythm
from reachlab.sources.simulator.responses.base import Moment, Planted, Response

_SLOW_BAND = (0.1, 2.0)
_RHYTHMS = {"mu": ((9.0, 12.0), 6.0), "beta": ((20.0, 26.0), 4.0)}
"""Each one's band, and its µV at rest."""
# Tuning levels off beyond these.
_BRISK_SPEED, _FAR = 0.25, 0.15
_TUNED_UV, _UNTUNED_UV = 6.0, 2.5
# Changes of log amplitude: with any movement, along the preferred direction, and at random.
_DESYNCHRONISATION, _TUNING, _WAXING = 0.4, 0.6, 0.2
# What imagining leaves of each. Korik decoded it at half the r from power, and not from potentials.
_IMAGINED_POWER, _IMAGINED_POTENTIALS = 0.5, 0.1


def hand_area(arm: str) -> Floats:
    """The direction of the sensorimotor cortex that moves this arm."""
    return np.array([-0.6 if arm == "right" else 0.6, 0.0, 0.8])


def _parieto_occipital(arm: str) -> Floats:
    return np.array([-0.2 if arm == "right" else 0.2, -0.7, 0.7])


class MovementResponse(Response):
    """A source is three dipoles at one place, each with a preferred direction."""

    def _prepare(self) -> None:
        sfreq, n_rhythms = self.settings.rate, 3 * len(_RHYTHMS)
        self._patterns = {arm: self._patterns_for(arm) for arm in SIDES}
        self._preferred = np.vstack([self._rotation() for _ in _RHYTHMS])
        self._noises = [
            FilteredNoise(rhythm(*band, sfreq), 3, sfreq, self.day) for band, _ in _RHYTHMS.values()
        ]
        self._microvolts = np.repeat([size for _, size in _RHYTHMS.values()], 3)[:, None]
        self._untuned = FilteredNoise(rhythm(*_SLOW_BAND, sfreq), 6, sfreq, self.day)
        self._waxing = Wander(n_rhythms, 1.5 * sfreq / self.block, self.day)
        self._ramp = Ramp(self.block)
        self._arm, self._imagined = "", False

    def __call__(self, moment: Moment) -> Floats | None:
        if (demand := moment.demand).hand or demand.imagined:
            self._arm, self._imagined = demand.arm, demand.imagined is not None
        if not self._arm:
            return None
        velocity, place = np.tanh(moment.velocity.T / _BRISK_SPEED), np.tanh(moment.hand.T / _FAR)
        imagined = self._imagined
        tuned = np.vstack([velocity, 0.6 * velocity + 0.4 * place])
        size = self.strength * _TUNED_UV * (_IMAGINED_POTENTIALS if imagined else 1)
        slow = size * tuned + _UNTUNED_UV * self._untuned(self.block)
        speed = np.tanh(np.linalg.norm(moment.velocity, axis=1) / _BRISK_SPEED)
        effect = _TUNING * self._preferred @ velocity - _DESYNCHRONISATION * speed
        depth = self.strength * (_IMAGINED_POWER if imagined else 1)
        level = depth * effect + self._ramp(_WAXING * self._waxing())
        rhythms = np.vstack([noise(self.block) for noise in self._noises])
        sources = np.vstack([slow, rhythms * self._microvolts * np.exp(level)])
        return self._patterns[self._arm] @ sources

    def planted(self, arm: str) -> tuple[Planted, ...]:
        if not self.strength:
            return ()
        side = "left" if arm == "right" else "right"
        behind, _ = self.head.source_near(_parieto_occipital(arm))
        central, _ = self.head.source_near(hand_area(arm))
        return (
            Planted("parieto-occipital potentials", _SLOW_BAND, side, behind),
            Planted("central potentials", _SLOW_BAND, side, central),
            *(Planted(name, band, side, central) for name, (band, _) in _RHYTHMS.items()),
        )

    def _patterns_for(self, arm: str) -> Floats:
        places = [_parieto_occipital(arm), *[hand_area(arm)] * (1 + len(_RHYTHMS))]
        return np.hstack([self.head.source_near(at)[1] @ self._rotation() for at in places])

    def _rotation(self) -> Floats:
        return np.linalg.qr(self.person.normal(size=(3, 3)))[0]
