"""The rate at which samples really arrive, against the one that the stream declares."""

from collections import deque

import numpy as np

_SPAN_SECONDS = (1.5, 30.0)
_STALL_SECONDS = 1.5
_STEP_SECONDS = 0.05
_TOLERANCE = 0.01
_JITTER_SECONDS = 0.1


class RateMeter:
    """It goes by this computer's clock, as many programs stamp by the declared rate."""

    def __init__(self, declared: float) -> None:
        self._declared = declared
        self._arrivals: deque[tuple[float, int]] = deque()

    def add(self, now: float, total: int) -> None:
        """By `now`, in seconds, `total` samples have come."""
        arrivals = self._arrivals
        if arrivals and now - arrivals[-1][0] > _STALL_SECONDS:
            arrivals.clear()
        if len(arrivals) > 1 and now - arrivals[-2][0] < _STEP_SECONDS:
            arrivals.pop()
        arrivals.append((now, total))
        while now - arrivals[0][0] > _SPAN_SECONDS[1]:
            arrivals.popleft()

    def warning(self) -> str | None:
        if len(self._arrivals) < 4:
            return None
        times, totals = np.array(self._arrivals).T
        third = (times[-1] - times[0]) / 3
        ends = np.flatnonzero(times <= times[0] + third), np.flatnonzero(times >= times[-1] - third)
        rate = self._declared
        for _ in range(3):
            # Samples can be late but never early, so the most punctual arrivals tell the rate.
            delays = times - totals / rate
            first, last = (end[delays[end].argmin()] for end in ends)
            span = times[last] - times[first]
            if 3 * third < _SPAN_SECONDS[0] or totals[last] == totals[first]:
                return None
            rate = (totals[last] - totals[first]) / span
        if abs(rate / self._declared - 1) <= max(_TOLERANCE, _JITTER_SECONDS / span):
            return None
        lost = ", and that no samples are lost on a wireless link" * bool(rate < self._declared)
        return (
            f"The stream declares {self._declared:g} Hz, but {rate:.0f} samples a second arrive, "
            f"so frequencies and timing would be wrong. Check the rate in the amplifier's "
            f"program{lost}."
        )
