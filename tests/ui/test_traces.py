import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.engine.clients.updates import Samples, Trajectories
from reachlab.ui.models.traces import EegTrace, MovementTrace
from reachlab.ui.widgets.raster import LEVELS, draw_traces


def column_of(seconds_ago, columns):
    return round(columns * (1 - seconds_ago / 10))


@pytest.mark.parametrize("sfreq", [128, 250, 2048])
@pytest.mark.parametrize("columns", [400, 3000])
def test_the_envelope_keeps_a_single_sample_spike_in_its_place(sfreq, columns):
    signal = np.zeros((13 * sfreq, 2))
    signal[9 * sfreq] = 500, -300
    trace = EegTrace(sfreq, 2)
    trace.add(Samples(0, signal))
    lowest, highest = trace.envelope(columns)
    assert highest.shape == (2, columns)
    assert (np.nanmax(highest[0]), np.nanmin(lowest[1])) == (500, -300)
    assert np.nanargmax(highest[0]) == pytest.approx(column_of(4, columns), abs=3)


@given(st.lists(st.integers(1, 1300), min_size=1, max_size=12), st.integers(50, 2500))
def test_the_envelope_is_the_same_however_the_samples_came(sizes, columns):
    signal = np.random.default_rng(0).normal(size=(sum(sizes), 2))
    at_once, piecemeal, first = EegTrace(100, 2), EegTrace(100, 2), 0
    at_once.add(Samples(0, signal))
    for size in sizes:
        piecemeal.add(Samples(first, signal[first : first + size]))
        piecemeal.envelope(columns)
        first += size
    # The oldest columns may rest on a sample that has left the ring.
    edge = 2 + columns // 1000
    np.testing.assert_allclose(
        piecemeal.envelope(columns)[..., edge:], at_once.envelope(columns)[..., edge:], atol=1e-5
    )


def test_samples_that_never_came_are_a_gap_and_not_old_signal():
    trace = EegTrace(100, 1)
    trace.add(Samples(0, np.ones((2500, 1))))
    trace.envelope(500)
    trace.add(Samples(2700, np.ones((100, 1))))
    missing = np.flatnonzero(np.isnan(trace.envelope(500)[0, 0]))
    assert (missing[0], missing[-1]) == pytest.approx((column_of(3, 500), column_of(1, 500)), abs=1)


def test_a_reconnected_source_starts_a_clean_trace():
    trace = EegTrace(100, 1)
    trace.add(Samples(0, np.ones((900, 1))))
    trace.envelope(1000)
    trace.add(Samples(0, np.full((50, 1), 2.0)))
    values = trace.envelope(1000)[1]
    assert values[np.isfinite(values)].tolist() == [2] * 49


def test_a_trace_is_inked_where_it_runs_and_nowhere_else():
    tops, bottoms = np.array([[[2.5, 3.0, np.nan, 1.5, -50]], [[2.5, 3.0, np.nan, 4.5, 50]]])
    full, half = LEVELS, LEVELS // 2
    assert draw_traces(tops, bottoms, 6, 1, [False]).T.tolist() == [
        [0, 0, full, 0, 0, 0],
        [0, 0, half, half, 0, 0],
        [0] * 6,
        [0, full, full, full, full, 0],
        [full] * 6,
    ]


def test_movement_keeps_ten_seconds_and_draws_no_line_across_a_gap():
    trace = MovementTrace(n_arms=2)
    for start in (0, 8, 13):
        path = np.ones((40, 2, 3))
        trace.add(Trajectories(start + np.arange(40) / 40, path, path, path, path))
    assert trace.seconds[0] == 8
    breaks = np.isnan(trace.metres[:, 0, 0, 0])
    assert trace.seconds[breaks].tolist() == [8, 13]
