"""Trackers put the hand on the EEG's clock, in metres, and say when it is lost."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.errors import InputError
from reachlab.protocols.tracking import Tracking
from reachlab.signals.stream import Chunk
from reachlab.sources.lsl_library import pylsl
from reachlab.sources.opening import open_source
from reachlab.sources.tracking.axes import choose_axes
from reachlab.sources.tracking.mouse import MouseTracker
from reachlab.sources.tracking.opening import open_tracker
from reachlab.sources.tracking.timed import EegTiming
from reachlab.sources.tracking.trail import Trail
from tests.benchmarks.tracking import follow, lag_and_error
from tests.sources.motion_stream import MotionStream


@pytest.mark.parametrize(
    ("sender", "settings", "within"),
    [
        ({"rate": 30, "late": 0.08}, {"delay_ms": 80, "eeg_delay": 0.04}, 0.003),
        ({"rate": 110, "regular": False, "clock": 1.7e9}, {}, 0.015),
    ],
    ids=["with known delays", "irregular, on its own clock"],
)
def test_an_lsl_hand_is_aligned_to_the_eeg(sender, settings, within):
    stream = MotionStream(**sender)
    try:
        lag, error = lag_and_error(*follow(stream, 40, eeg_late=0.1, **settings))
    finally:
        stream.kill()
    assert abs(lag) < within
    assert np.median(error) < 0.5 * within


@pytest.mark.parametrize(
    ("labels", "wanted", "units", "expected"),
    [
        (["time", "hand_z", "hand_x", "hand_y"], (), (), (3, 4, 2)),
        (["PalmPositionX", "PalmPositionY", "PalmVelocityX", "vz"], (), (), (1, 2, 0)),
        (["", "", ""], (), ("mm", "Centimetres", "meters"), (0.001, 0.02, 3)),
        (["X (mm)", "Y (mm)", "Z (mm)", "q"], (), (), (0.001, 0.002, 0.003)),
        (["a", "b", "c", "d"], ("-B", "none", " 4"), (), (-2, 0, 4)),
        (["-a", "a", "", ""], ("-a",), (), (1, 0, 0)),
    ],
)
def test_channels_are_found_turned_and_scaled(labels, wanted, units, expected):
    axes = choose_axes("Cam", labels, wanted, "auto", units)
    assert axes(np.array([[1, 2, 3, 4]]))[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("labels", "wanted", "units", "message"),
    [
        (["elbow_x", "elbow_y", "hand_x", "hand_y"], (), (), "not clear which"),
        (["acc_x", "acc_y", "acc_z"], (), (), "not clear which"),
        (["hand_x", "hand_y"], ("hand_q",), (), "no channel 'hand_q'"),
        (["x", "y"], ("x", "-1"), (), "different channels"),
        (["x", "y"], ("-",), (), "no channel '-'"),
        (["x", "y"], (), ("pixels", "pixels"), "--tracker-unit"),
    ],
)
def test_what_cannot_be_read_as_a_hand_is_refused(labels, wanted, units, message):
    with pytest.raises(InputError, match=message):
        choose_axes("Cam", labels, wanted, "auto", units)


@given(st.lists(st.floats(0.004, 0.05), min_size=12, max_size=40), st.floats(0, 1))
def test_a_steady_hand_is_exact_between_samples_and_just_after(steps, share):
    times, trail = np.cumsum(steps), Trail(0.15)
    for piece in np.array_split(times, 3):
        trail.add(piece, np.outer(piece, [1, -2, 0]))
    moments = np.array([times[0] + share * (times[-1] - times[0]), times[-1] + 0.05 * share])
    assert np.allclose(trail.at(moments), np.outer(moments, [1, -2, 0]), atol=1e-5)


def test_the_hand_is_lost_around_a_hole_and_once_it_is_stale():
    trail, times = Trail(0.15), np.array([1.0, 1.1, 1.2, 1.3, 2.0, 2.1])
    trail.add(times, np.outer([0, np.inf, 0, 0, 5, 5], [1, 1, 1]))
    moments = np.array([0.9, 1.05, 1.15, 1.25, 1.4, 1.6, 2.2, 2.3])
    assert np.array_equal(
        trail.at(moments)[:, 0], [np.nan, np.nan, np.nan, 0, 0, np.nan, 5, np.nan], equal_nan=True
    )


def test_a_clock_that_steps_back_does_not_freeze_the_hand():
    trail = Trail(0.15)
    trail.add(np.array([5.0, 5.1]), np.zeros((2, 3)))
    trail.add(np.array([4.0, 4.1]), np.ones((2, 3)))
    assert trail.at(np.array([4.05])).tolist() == [[1, 1, 1]]


def test_eeg_that_is_stamped_a_packet_at_a_time_gets_a_hand_that_moves_evenly():
    tracker = MouseTracker(Tracking(mouse_span=1), EegTiming(100, lambda: 0.0))
    now = pylsl.local_clock()
    for ago in (0.3, 0.2, 0.1, 0.0):
        tracker.hear(now - ago, -ago, 0)
    places = tracker.at(Chunk(np.zeros((21, 1)), np.full(21, now)), np.array([0, 10, 20]))
    assert places[:, 0] == pytest.approx([-0.2, -0.1, 0], abs=1e-5)


def test_a_recording_gives_its_own_hand_with_its_losses(data):
    source = open_source(str(data / "reaches" / "run-1_raw.fif"), 0, fast=True)
    tracker = open_tracker(Tracking(), source, source.info, 0.0, attended=False)
    chunk = Chunk.join([source.read(0) for _ in range(20)])
    stored = chunk.samples[:, source.info.indices(["hand_x", "hand_y", "hand_z"])]
    assert np.isnan(stored).any()
    assert np.array_equal(tracker.at(chunk, np.arange(len(chunk))), stored, equal_nan=True)


@pytest.mark.parametrize(
    ("tracker", "fast", "message"),
    [
        ("mouse", False, "Leave --headless out"),
        ("lsl:cam", True, "cannot be hurried"),
        ("channels", True, "--kinematics X,Y,Z"),
        ("lsl:nobody-there", False, "no LSL stream named 'nobody-there'"),
    ],
)
def test_without_an_experimenter_a_missing_hand_is_refused(tracker, fast, message):
    source = open_source("sim:channels=8", 0, fast)
    with pytest.raises(InputError, match=message):
        open_tracker(Tracking(source=tracker), source, source.info, 0.0, attended=False)
