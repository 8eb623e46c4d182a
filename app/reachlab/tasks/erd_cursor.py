"""The cursor that rises as power falls below a trial's reference, and its reward and gain."""

from collections.abc import Sequence

import numpy as np

from reachlab.arrays import Floats
from reachlab.protocols.tasks.erd import Erd
from reachlab.signals.ticks import TICK_RATE, to_ticks

# Beyond these the cursor could not arrive in time, or would arrive on one window's noise.
_LEAST_GAIN, _MOST_GAIN = 0.1, 10.0


class Cursor:
    """For one trial. Its height runs from 0 to the target at 1."""

    def __init__(self, weights: Sequence[float], gain: float) -> None:
        self._weights, self._gain = np.array(weights), gain
        self._reference: list[Floats] = []
        self.height = 0.0
        self._ticks = self._rising = self._longest_rise = 0

    @property
    def has_reference(self) -> bool:
        return bool(self._reference)

    @property
    def hit(self) -> bool:
        return self.height >= 1

    def refer(self, power: Floats | None) -> None:
        """Take a tick of the reference period. Here and below, None is an artefact."""
        if power is not None:
            self._reference.append(power)

    def move(self, power: Floats | None) -> None:
        erd = 0.0
        if power is not None and self._reference:
            erd = float(self._weights @ (power / np.mean(self._reference, axis=0) - 1))
        self.height = min(max(self.height - self._gain * erd / TICK_RATE, 0.0), 1.0)
        self._ticks += 1
        self._rising = self._rising + 1 if erd < 0 else 0
        self._longest_rise = max(self._longest_rise, self._rising)

    def reward(self, excellent_seconds: float) -> str:
        """`excellent` for a quick or a steady hit, `good` for another, else `missed`."""
        if not self.hit:
            return "missed"
        limit = to_ticks(excellent_seconds)
        return "excellent" if self._ticks < limit or self._longest_rise > limit else "good"


def next_gain(settings: Erd, gain: float, hit: bool) -> float:
    """A weighted staircase, which stands still where the share of hits is the aim."""
    steps = 1 - 1 / settings.aim if hit else 1
    return min(max(gain * (1 + settings.gain_step) ** steps, _LEAST_GAIN), _MOST_GAIN)
