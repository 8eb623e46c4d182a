"""Everything in the simulated EEG that is not the brain: eyes, muscles, mains and electrodes."""

import numpy as np

from reachlab.arrays import Floats
from reachlab.sources.simulator.head import Head
from reachlab.sources.simulator.noise import FilteredNoise, Ramp, Wander, rhythm
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.demand import Demand

_BLINKS_A_SECOND = {False: 0.3, True: 0.04}
"""By whether they are imagining: they mostly do as asked, and blink in the pauses."""
# For a look from the centre of the screen to its top or as far sideways, some 15 degrees.
_GAZE_MICROVOLTS = np.array([150.0, 100.0])
_MUSCLES = ((-1.0, 0.2, 0.1), (1.0, 0.2, 0.1), (0.0, 1.0, 0.3), (0.0, -1.0, 0.0))


class _Bursts:
    """Bumps of one shape that come at random, one at a time."""

    def __init__(self, shape: Floats, block: int, rng: np.random.Generator) -> None:
        self._shape, self._block, self._rng = shape, block, rng
        self._left: Floats = np.empty(0)

    def __call__(self, odds: float) -> Floats:
        chance, size = self._rng.random(), self._rng.uniform(0.7, 1.3)
        if not len(self._left) and chance < odds:
            self._left = self._shape * size
        bump = np.zeros(self._block)
        now, self._left = self._left[: self._block], self._left[self._block :]
        bump[: len(now)] = now
        return bump


class Interference:
    def __init__(
        self, head: Head, settings: SimulatorSettings, block: int, day: np.random.Generator
    ) -> None:
        sfreq, n_channels = settings.rate, len(head.names)
        self._settings, self._block, self._rng = settings, block, day
        left_eye, right_eye = (head.patch_near(np.array([x, 1, -0.2]), 0.55) for x in (-0.5, 0.5))
        self._eyes = np.column_stack([right_eye - left_eye, (left_eye + right_eye) / 2])
        self._blinks = _Bursts(np.hanning(round(0.35 * sfreq)), block, day)
        self._muscles = np.column_stack([head.patch_near(np.array(at), 0.5) for at in _MUSCLES])
        self._muscle_noise = FilteredNoise(rhythm(20, 200, sfreq), len(_MUSCLES), sfreq, day)
        self._tensing = day.normal(0, 0.6, (len(_MUSCLES), 3))
        self._clenches = _Bursts(np.hanning(round(1.2 * sfreq)) ** 0.25, block, day)
        self._mains = day.uniform(0.5, 3, (n_channels, 1)) * (settings.mains > 0)
        self._offsets = day.normal(0, 300, n_channels)
        self._drift = Wander(n_channels, 60 * sfreq / block, day)
        self._gains = {
            False: np.ones((n_channels, 1)),
            True: day.lognormal(0, 0.05 * settings.shift, (n_channels, 1)),
        }
        self._drift_ramp, self._gaze_ramp = Ramp(block), Ramp(block)
        self._count = 0

    def __call__(self, brain: Floats, intended: Floats, shifted: bool, demand: Demand) -> Floats:
        """What the amplifier measures of one block, (n_channels, n_samples) in µV."""
        settings, seconds = self._settings, self._block / self._settings.rate
        movement = intended.sum(axis=0)
        imagining = bool(np.abs(movement).max() > 0.1)
        eyes = self._gaze_ramp(60 * settings.gaze * movement[:2] + _GAZE_MICROVOLTS * demand.gaze)
        eyes[1] += 220 * self._blinks(1 if demand.blink else _BLINKS_A_SECOND[imagining] * seconds)
        tone = 2.0 * np.exp(settings.tension * (self._tensing @ movement))[:, None]
        clench = 120 * self._clenches(settings.clenches / 60 * seconds)
        muscles = self._muscle_noise(self._block) * (tone + np.outer([1, 1, 0.3, 0.2], clench))
        time = (self._count + np.arange(self._block)) / settings.rate
        self._count += self._block
        return (
            (brain + self._eyes @ eyes + self._muscles @ muscles) * self._gains[shifted]
            + self._mains * np.sin(2 * np.pi * settings.mains * time)
            + self._drift_ramp(self._offsets + 15 * self._drift())
            + self._rng.normal(0, 1.2 * np.sqrt(settings.rate / 250), brain.shape)
        )
