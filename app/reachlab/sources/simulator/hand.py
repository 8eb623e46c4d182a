"""The simulated arm, which follows what is asked of it late and not quite exactly."""

import numpy as np
from scipy import signal

from reachlab.arrays import Floats
from reachlab.sources.simulator.noise import FilteredNoise, Ramp, rhythm
from reachlab.sources.simulator.settings import SimulatorSettings
from reachlab.tasks.demand import Demand

_TOP_SPEED = 1.5
_SMOOTHING_HZ = 4.0
_CONDUCTION_SECONDS = 0.06
"""From the cortex to the hand."""
_ERROR_BAND = (0.1, 0.8)
# The hand strays by this many metres at rest, and by the way that it goes in this time.
_SWAY, _STRAY_SECONDS = 0.001, 0.04
_JITTER = 0.0002
_DROPOUT_SECONDS = (0.1, 0.4)


class Hand:
    def __init__(self, settings: SimulatorSettings, block: int, day: np.random.Generator) -> None:
        self._sfreq, self._block, self._rng = settings.rate, block, day
        self._seconds = block / settings.rate
        self._dropout_odds = settings.dropouts / 60 * self._seconds
        self._aim: Floats = np.zeros(3)
        self._ramp = Ramp(block)
        self._ramp(self._aim)
        self._error = FilteredNoise(
            rhythm(*_ERROR_BAND, 1 / self._seconds), 3, 1 / self._seconds, day
        )
        self._pace = 0.0
        self._smoothing = signal.bessel(2, _SMOOTHING_HZ, fs=settings.rate, output="sos")
        self._delays = np.zeros((1, 3, 2))
        self._planned: Floats = np.zeros((1, 3))
        self._on_the_way: Floats = np.zeros((round(_CONDUCTION_SECONDS * settings.rate), 3))
        self._real = 1.0
        self._real_ramp = Ramp(block)
        self._hidden = 0
        self._idle = True

    def plan(self, demand: Demand) -> tuple[Floats, Floats]:
        """The next block's position and velocity, each (n_samples, 3), as the cortex has them."""
        goal = demand.imagined or demand.hand
        self._idle &= goal is None
        if self._idle:
            self._planned = np.zeros((self._block, 3))
            return self._planned, self._planned
        if goal is not None:
            self._real = float(demand.imagined is None)
        step = np.array(goal or (0, 0, 0)) - self._aim
        speed = float(np.linalg.norm(step)) / self._seconds
        self._aim = self._aim + step * _TOP_SPEED / max(speed, _TOP_SPEED)
        self._pace += 0.2 * (min(speed, _TOP_SPEED) - self._pace)
        error = self._error(1)[:, 0] * (_SWAY + _STRAY_SECONDS * self._pace)
        path, self._delays = signal.sosfilt(
            self._smoothing, self._ramp(self._aim + error), zi=self._delays
        )
        velocity = np.diff(path.T, axis=0, prepend=self._planned[-1:]) * self._sfreq
        self._planned = path.T
        return self._planned, velocity

    def tracked(self) -> Floats:
        """What a tracker sees of the real hand during the block that was just planned."""
        real = self._real_ramp(np.array([self._real])).T
        path = np.vstack([self._on_the_way, self._planned * real])
        seen, self._on_the_way = path[: self._block], path[self._block :]
        seen = seen + self._rng.normal(0, _JITTER, seen.shape)
        if self._rng.random() < self._dropout_odds and not self._hidden:
            self._hidden = round(self._rng.uniform(*_DROPOUT_SECONDS) * self._sfreq)
        seen[: self._hidden] = np.nan
        self._hidden = max(0, self._hidden - self._block)
        return seen
