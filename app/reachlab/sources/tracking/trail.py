"""The hand's last seconds, from which its place at any moment is read."""

import numpy as np

from reachlab.arrays import Floats

_KEPT_SECONDS = 10.0
# Between a slow tracker's samples the hand is carried on at its last speed. Holding it would make
# steps, and a velocity of spikes.
_SPEED_SECONDS, _CARRIED_SECONDS = 0.03, 0.06


class Trail:
    def __init__(self, stale_seconds: float) -> None:
        self._stale = stale_seconds
        self._times: Floats = np.empty(0)
        self._places: Floats = np.empty((0, 3))

    def add(self, times: Floats, places: Floats) -> None:
        """A time that does not lie after the ones before it takes their place."""
        times, places = np.hstack([self._times, times]), np.vstack([self._places, places])
        earliest_later = np.append(np.fmin.accumulate(times[::-1])[::-1][1:], np.inf)
        kept = (times < earliest_later) & (times > times[-1] - _KEPT_SECONDS - self._stale)
        self._times = times[kept]
        self._places = np.where(np.isfinite(places[kept]), places[kept], np.nan)

    def at(self, moments: Floats) -> Floats:
        """(n_moments, 3): NaN next to a lost sample, and long after the last one."""
        return np.array([self._at(moment) for moment in moments]).reshape(-1, 3)

    def _at(self, moment: float) -> Floats:
        times, places = self._times, self._places
        last = int(np.searchsorted(times, moment + 1e-6)) - 1
        if last < 0 or (age := moment - times[last]) > self._stale:
            return np.full(3, np.nan)
        if age < 1e-6:
            return places[last]
        if last + 1 < len(times):
            other = last + 1
        else:
            other = int(np.searchsorted(times, times[last] - _SPEED_SECONDS, "right")) - 1
            if other < 0 or np.isnan(places[other]).any():
                return places[last]
            age = min(age, _CARRIED_SECONDS)
        apart = times[other] - times[last]
        if abs(apart) > self._stale:
            return places[last]
        return places[last] + (places[other] - places[last]) * age / apart
