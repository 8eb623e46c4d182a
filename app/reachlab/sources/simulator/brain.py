"""The simulated cortex: rhythms tuned to the intended movement, alpha, and background."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.directions import SIDES
from reachlab.sources.simulator.head import Head
from reachlab.sources.simulator.noise import FilteredNoise, Ramp, Wander, one_over_f, rhythm
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.paths import unit

# Where each area lies, and how much the left and the right arm drive it.
_MOTOR_AREAS = (
    ((-0.6, 0.0, 0.8), (0.25, 1.0)),
    ((0.6, 0.0, 0.8), (1.0, 0.25)),
)
_PER_AREA_AND_RHYTHM = 4
_N_ALPHA, _N_BACKGROUND = 4, 48
# Changes of log amplitude at difficulty 0: with any movement, and along the preferred direction.
_DESYNCHRONISATION, _TUNING = 0.3, 0.8
_WAXING, _SLOW_DRIFT = 0.2, 0.1
_SHIFT = 0.35


class Brain:
    def __init__(
        self,
        head: Head,
        settings: SimulatorSettings,
        block: int,
        person: np.random.Generator,
        day: np.random.Generator,
    ) -> None:
        """`person` draws what stays from session to session, and `day` everything else."""
        sfreq = settings.rate
        mu, beta = person.uniform(9, 12), person.uniform(15, 18)
        bands = ((mu - 1.5, mu + 1.5, 5.0), (beta - 3, beta + 3, 3.0), (beta + 4, beta + 13, 2.5))
        patterns, drive, self._noises = [], [], []
        for low, high, microvolts in bands:
            for place, arms in _MOTOR_AREAS:
                found = head.dipoles_near(np.array(place), 0.28, _PER_AREA_AND_RHYTHM, person)
                patterns.append(found * microvolts * person.lognormal(0, 0.2, found.shape[1]))
                drive += [arms] * _PER_AREA_AND_RHYTHM
            count = len(_MOTOR_AREAS) * _PER_AREA_AND_RHYTHM
            self._noises.append(FilteredNoise(rhythm(low, high, sfreq), count, sfreq, day))
        alpha = mu - person.uniform(0, 1)
        patterns.append(7.0 * head.dipoles_near(np.array([0, -0.85, 0.5]), 0.3, _N_ALPHA, person))
        self._noises.append(
            FilteredNoise(rhythm(alpha - 1, alpha + 1, sfreq), _N_ALPHA, sfreq, day)
        )
        patterns.append(4.0 * head.dipoles_near(np.array([0, 0, 1.0]), 5, _N_BACKGROUND, person))
        self._noises.append(FilteredNoise(one_over_f(sfreq), _N_BACKGROUND, sfreq, day))
        self._patterns = np.hstack(patterns)

        n_sources = self._patterns.shape[1]
        self._drive = np.array(drive) * (1 - settings.difficulty)
        preferred, other = unit(person.normal(size=(2, len(drive), 2, 3)))
        other = unit(other - (other * preferred).sum(axis=-1, keepdims=True) * preferred)
        angle = settings.retune * np.pi / 2
        self._preferred = {
            False: preferred,
            True: np.cos(angle) * preferred + np.sin(angle) * other,
        }
        self._shift = settings.shift * _SHIFT * (day.normal(size=n_sources) + day.normal(0, 0.5))
        blocks_per_second = sfreq / block
        self._waxing = Wander(n_sources, 1.5 * blocks_per_second, day)
        self._drift = Wander(n_sources, 120 * blocks_per_second, day)
        self._ramp, self._block = Ramp(block), block

    def __call__(self, intended: Floats, imagery: str, feedback: bool, shifted: bool) -> Floats:
        """One block, (n_channels, n_samples) in µV, for the hands' intended velocities (2, 3),
        and the hand that is imagined moving on the spot."""
        level = _WAXING * self._waxing() + _SLOW_DRIFT * self._drift() + shifted * self._shift
        along = (self._preferred[feedback] * intended).sum(axis=-1)
        effort = np.linalg.norm(intended, axis=1) + [side == imagery for side in SIDES]
        effect = _TUNING * along - _DESYNCHRONISATION * effort
        level[: len(effect)] += (self._drive * effect).sum(axis=1)
        sources = np.vstack([noise(self._block) for noise in self._noises])
        return self._patterns @ (sources * self._ramp(np.exp(level)))
