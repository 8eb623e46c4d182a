import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reachlab.signals.quality.rate import RateMeter


def listen(declared, real, seconds, chunk, late=0.0, meter=None, start=0.0, before=0):
    meter, rng = meter or RateMeter(declared), np.random.default_rng(0)
    totals = np.arange(chunk, real * seconds, chunk)
    delays = rng.exponential(0.005, len(totals)) + late * (rng.random(len(totals)) < 0.05)
    for now, total in zip(np.maximum.accumulate(totals / real + delays), totals, strict=True):
        meter.add(start + now, before + total)
    return meter


@given(st.sampled_from([125, 250, 2048]), st.floats(2, 40), st.integers(4, 100))
def test_bursts_and_a_crystal_slightly_off_give_no_warning(rate, seconds, chunk):
    assert listen(rate, rate * 1.002, seconds, chunk, late=0.08).warning() is None


def test_another_rate_is_named():
    assert "declares 500 Hz, but 250 samples a second" in listen(500, 250, 3, 10).warning()
    assert "but 512 samples" in listen(500, 512, 20, 32, late=0.3).warning()


def test_a_stall_is_not_taken_for_a_slow_rate():
    meter = listen(250, 250, 10, 10)
    assert listen(250, 250, 5, 10, meter=meter, start=14, before=2500).warning() is None
