"""How far the tracked hand lies from the true one, with real LSL between two processes."""

import time

import numpy as np

from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import Chunk
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.tracking.lsl import LslTracker
from reachlab.sources.tracking.timed import EegTiming
from tests.sources.motion_stream import MotionStream, true_hand

EEG_OFFSET = 1234.5


def follow(stream, ticks, eeg_late=0.02, eeg_delay=0.0, **settings):
    """The tracked hand and the true times, for EEG that is stamped on another computer's clock."""
    where = {"source": f"lsl:{stream.name}", "channels": ("PosX", "PosZ", "-PosY")}
    tracker = LslTracker(
        Tracking(home=(0, 0, 0), **where, **settings), EegTiming(250, lambda: EEG_OFFSET, eeg_delay)
    )
    places, times, deadline = [], [], time.monotonic() + 90
    try:
        while len(places) < ticks:
            assert time.monotonic() < deadline, tracker.problem
            time.sleep(0.025)
            stamp = pylsl.local_clock() - eeg_late
            chunk = Chunk(np.zeros((1, 1)), np.array([stamp - EEG_OFFSET]))
            place = tracker.at(chunk, np.array([0]))[0]
            if np.isfinite(place).all():
                places.append(place)
                times.append(stamp - eeg_delay)
    finally:
        tracker.close()
    return np.array(places), np.array(times)


def lag_and_error(places, times):
    """The median lag in seconds, and each tick's distance from the true hand in metres."""
    miss = places - true_hand(times)
    velocity = (true_hand(times + 1e-3) - true_hand(times)) / 1e-3
    lags = -(miss * velocity).sum(axis=1) / (velocity**2).sum(axis=1)
    return float(np.median(lags)), np.linalg.norm(miss, axis=1)


def main():
    for rate, regular in ((30, True), (120, True), (60, False)):
        stream = MotionStream(rate=rate, regular=regular)
        try:
            lag, error = lag_and_error(*follow(stream, 400))
        finally:
            stream.kill()
        print(
            f"{rate} Hz, {'regular' if regular else 'irregular'}: median lag {1e3 * lag:.2f} ms, "
            f"95% of ticks within {1e3 * np.percentile(error, 95):.2f} mm"
        )


if __name__ == "__main__":
    main()
