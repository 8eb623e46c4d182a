import numpy as np
import pytest

from reachlab.engine.clock import SampleClock
from reachlab.engine.watching.stream import Gap, StreamWatch
from reachlab.signals.stream import Chunk

RATE = 250


def arrivals(seconds, speed, burst, seed=0):
    """Each burst's size and when it arrives; one in fifty is held up for a tenth of a second."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 2 * burst, round(seconds * RATE / burst))
    taken = (np.cumsum(sizes) - 1) / (RATE * speed)
    delays = rng.exponential(0.004, len(sizes)) + 0.1 * (rng.random(len(sizes)) < 0.02)
    return zip(sizes.tolist(), np.maximum.accumulate(1000 + taken + delays).tolist(), strict=True)


@pytest.mark.parametrize(("speed", "burst"), [(1.0, 5), (1.005, 12), (0.99, 30)])
def test_a_cue_is_scheduled_within_two_samples_over_two_hours(speed, burst):
    clock, errors = SampleClock(RATE), []
    for index, (size, arrived) in enumerate(arrivals(7200, speed, burst)):
        clock.add(size, arrived)
        if arrived > 1010 and index % 100 == 0:
            ahead = clock.samples + 0.2 * RATE
            errors.append(clock.time_of(ahead) - (1000 + ahead / (RATE * speed)))
    assert np.abs(errors).max() < 2 / RATE
    assert clock.lost == 0


def test_lost_samples_are_measured_once_and_the_clock_follows():
    clock = SampleClock(RATE)
    for size, arrived in arrivals(60, 1.0, 5):
        clock.add(size, arrived + 0.3 * (arrived > 1030))
    assert clock.lost == pytest.approx(0.3, abs=0.01)
    assert clock.time_of(clock.samples) == pytest.approx(1000.3 + clock.samples / RATE, abs=0.008)


def chunk(size):
    return Chunk(np.zeros((size, 1)), np.zeros(size))


def test_a_stall_is_noticed_within_a_second_and_over_once_the_stream_is_steady():
    watch = StreamWatch(RATE)
    watch.add(chunk(5), 10.0)
    watch.add(chunk(0), 10.5)
    assert not watch.stalled
    watch.add(chunk(0), 10.8)
    assert watch.stalled
    assert watch.add(chunk(5), 14.0) == Gap(4.0, stalled=True)
    watch.add(chunk(5), 15.0)
    assert watch.stalled
    watch.add(chunk(5), 16.0)
    assert not watch.stalled


def test_an_amplifier_that_sends_whole_seconds_is_not_stalled():
    watch = StreamWatch(RATE)
    watch.add(chunk(RATE), 10.0)
    watch.add(chunk(0), 11.1)
    assert not watch.stalled
