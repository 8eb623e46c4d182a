"""Counting the monitor's frames, and what a flicker does on each."""

from reachlab.tasks.flicker import RATE_TOLERANCE, can_show, frames_per_cycle

# A graphics card takes the first few pictures at once, and only then begins to wait.
_WARM_UP = 3
_PULL = 0.1
_MOST_EARLY = 0.25


class FrameClock:
    """Numbers frames by when they appear, so that a dropped one does not shift the phase."""

    def __init__(self, refresh_hz: float) -> None:
        self.refresh_hz = refresh_hz
        self.frames = self.dropped = 0
        self._pictures = self._early = 0
        self._last = 0.0

    @property
    def locked(self) -> bool:
        """False if pictures are taken sooner than a monitor could show them: no vertical sync."""
        return self._early <= _WARM_UP + _MOST_EARLY * (self.frames - self.dropped)

    def count(self, now: float) -> bool:
        """A picture went out. False if it only replaced the one of the same frame."""
        self._pictures += 1
        if self._pictures <= _WARM_UP:
            self._last = now
            return True
        passed = (now - self._last) * self.refresh_hz
        steps = round(passed)
        if steps < 1:
            self._early += 1
            return False
        # The clock follows the real frames, but never far from the rate that the system states.
        pull = min(max(_PULL * (passed - steps), -RATE_TOLERANCE), RATE_TOLERANCE)
        self._last += (steps + pull) / self.refresh_hz
        self.frames += steps
        self.dropped += steps - 1
        return True

    def seconds_to_next(self, now: float) -> float:
        return max(0.0, self._last + 1 / self.refresh_hz - now)

    def is_lit(self, hz: float) -> bool:
        """In the coming frame: a square wave that is lit half the time."""
        if self._pictures < _WARM_UP or not can_show(hz, self.refresh_hz):
            return False
        return (self.frames / frames_per_cycle(hz, self.refresh_hz) + 1e-9) % 1 < 0.5
