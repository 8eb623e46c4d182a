import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from reachlab.analysis.paradigms.circles import cycles
from reachlab.analysis.paradigms.circles.potentials import rotation
from reachlab.analysis.paradigms.circles.rejection import reject
from reachlab.protocols.tasks.circles import Circles

SECONDS = np.arange(800) / 40


def circle(turns):
    angle = 2 * np.pi * turns
    return 0.15 * np.column_stack([np.sin(angle), np.cos(angle), 0 * angle])


def cut(hand, clockwise=True):
    return cycles.cut_cycles(cycles.smooth_circling(hand + 0.4, 2), 2, clockwise)


def test_an_uneven_tilted_circle_is_cut_at_its_turning_points():
    turns = 0.1 + 0.48 * SECONDS + 0.1 * np.sin(0.5 * SECONDS)
    hand = Rotation.from_euler("x", 30, degrees=True).apply(circle(turns))
    marks = cut(hand + np.random.default_rng(0).normal(0, 0.003, hand.shape)).marks
    at = np.interp(marks, np.arange(800), turns)[1:-1]
    assert len(marks) >= 7
    assert np.abs(at - at[:, :1].round() - np.arange(5) / 4).max() < 0.02


@pytest.mark.parametrize(
    ("hand", "refusal"),
    [
        (circle(-SECONDS / 2), cycles.BACKWARDS),
        (circle(SECONDS / 2)[:, [0, 2, 1]], cycles.TILTED),
        (circle(SECONDS / 2) * [1, 0, 0], cycles.STILL),
        (circle(SECONDS) * np.nan, cycles.STILL),
        (4 * circle(1.05 * SECONDS), cycles.HURRIED),
        (circle(np.abs(SECONDS - 14) / -2), cycles.DISORDERED),
    ],
)
def test_a_trial_that_is_no_circle_is_refused(hand, refusal):
    assert cut(hand).refusal == refusal


def test_a_false_start_costs_only_the_trials_ends_and_either_direction_can_be_asked_for():
    assert len(cut(circle(np.abs(SECONDS - 1.4) / 2)).marks) >= 5
    assert len(cut(circle(-SECONDS / 2), clockwise=False).marks) >= 8


@given(st.lists(st.floats(5, 40), min_size=4, max_size=4))
def test_warping_gives_each_quarter_a_quarter_of_the_points(lengths):
    marks = np.cumsum([[3, *lengths]], axis=1)
    warped = cycles.warp(np.arange(200.0)[:, None], marks, 40).reshape(4, 10)
    assert np.allclose(warped.mean(axis=1), (marks[0, :-1] + marks[0, 1:]) / 2)


def test_a_quarter_may_last_from_a_quarter_to_three_quarters_of_a_second():
    marks = np.cumsum([[0, 11, 29, 20, 20], [0, 20, 9, 20, 20], [0, 20, 20, 20, 31]], axis=1)
    assert cycles.warped_too_far(marks, 2).tolist() == [False, True, True]


def test_each_rule_rejects_its_cycle_and_the_second_pass_finds_what_the_first_hid():
    eeg = np.random.default_rng(0).uniform(-5, 5, (20, 400, 3))
    eeg[..., 2] = 0
    eeg[1, 7, 0], eeg[2, 7, 0] = np.nan, 71
    eeg[3, :, 1] *= 12
    eeg[4, :, 1] *= 6
    eeg[5, :, 0] *= 0.1
    eeg[5, 9, 0] = 5
    expected = ["", "EEG missing", "amplitude", "probability", "probability", "kurtosis"]
    assert reject(eeg, Circles()) == expected + [""] * 14


def test_rotation_follows_the_right_hand_rule():
    angles = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    moments = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    assert rotation(moments) == (pytest.approx(1), "top")
    assert rotation(moments[:, [0, 2, 1]])[1] == "back"
    assert rotation(moments * [1, 0, 0])[0] == pytest.approx(0)
