import json
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.kinematics.correlation import Pair, correlate
from reachlab.analysis.kinematics.movement import hand_movement
from reachlab.analysis.kinematics.preparation import prepare
from reachlab.errors import InputError
from tests.analysis.moving_runs import write_moving
from tests.engine.drivers import reachlab

HAND = ("px", "py")


def swinging(n_ticks=400):
    angle = np.arange(n_ticks)[:, None] / 40 * np.pi + [0, 1, 2]
    return 0.2 * np.sin(angle), 0.2 * np.pi * np.cos(angle)


def request(*paths, method="potentials", kinematics=HAND, **more):
    return CalibrationRequest(paths, method, kinematics=kinematics, **more)


@given(st.integers(5, 350), st.integers(1, 40), st.sampled_from(["nan", "zero", "frozen", "jump"]))
def test_no_fault_of_the_tracker_becomes_a_velocity(start, length, fault):
    tracked, true = swinging()
    tracked += 0.5
    if fault == "jump":
        tracked[start:] += 0.1
    elif fault == "frozen":
        length = max(length, 6)
    if fault != "jump":
        tracked[start : start + length] = {"nan": np.nan, "zero": 0, "frozen": tracked[start]}[
            fault
        ]
    position, velocity = hand_movement(tracked)
    kept = ~np.isnan(velocity[:, 0])
    assert np.abs(velocity - true)[kept].max() < 0.02
    assert kept.sum() >= 400 - length - 14
    assert np.array_equal(np.isnan(position), np.isnan(velocity))


@pytest.mark.parametrize("marker", [0, -9999])
def test_a_tracker_that_is_lost_for_good_is_no_still_hand(marker):
    tracked = swinging()[0] + 0.5
    tracked[200:] = marker
    position, _ = hand_movement(tracked)
    assert np.isnan(position[200:]).all() and not np.isnan(position[3:190]).any()


def test_the_hands_other_axes_are_no_electrodes_and_its_zero_is_its_middle(tmp_path):
    path = write_moving(tmp_path / "a_raw.fif", 0, hand_type="eeg")
    prepared = prepare(request(path, kinematics=("px",)))
    assert "py" not in prepared.channels and "Pz" in prepared.channels
    assert np.nanmedian(prepared.data.runs[0].position[:, 0]) == pytest.approx(0, abs=1e-9)


def test_a_slow_tracker_and_a_quick_reach_are_no_jumps():
    held = swinging()[0][np.arange(400) // 4 * 4]
    time = np.clip((np.arange(2000) - 1000) / 16, 0, 1)[:, None]
    reach = 0.4 * time**3 * (10 - 15 * time + 6 * time**2)
    reach += np.random.default_rng(0).normal(0, 0.001, reach.shape)
    for tracked in (held, reach):
        assert not np.isnan(hand_movement(tracked)[1][3:-3]).any()


def test_r_is_pearsons_over_the_tracked_ticks():
    rng = np.random.default_rng(0)
    measured = rng.normal(size=(600, 2)) * [1, 0]
    predicted = measured + rng.normal(3, 1, measured.shape)
    measured[100:130] = np.nan
    parts = (np.split(each, [50, 170, 300, 380, 470, 530]) for each in (predicted, measured))
    found = correlate([Pair(*both) for both in zip(*parts, strict=True)])
    kept = ~np.isnan(measured[:, 0])
    assert found.r == pytest.approx([np.corrcoef(predicted[kept, 0], measured[kept, 0])[0, 1], 0])
    assert found.trials == 7 and found.above_chance


def test_slow_noise_is_seldom_above_chance_however_it_flatters():
    rng = np.random.default_rng(1)
    found = [
        correlate([Pair(*rng.normal(size=(2, 80, 1)).cumsum(axis=1)) for _ in range(10)], 0, False)
        for _ in range(100)
    ]
    assert max(each.overall for each in found) > 0.4
    assert sum(each.above_chance for each in found) <= 10


def test_what_all_trials_share_is_chance_unless_shuffles_are_shifted():
    rng, cycle = np.random.default_rng(2), swinging(80)[1]
    pairs = [Pair(cycle + rng.normal(0, 0.3, cycle.shape), cycle) for _ in range(20)]
    kept, shifted = correlate(pairs), correlate(pairs, shifted=True)
    assert kept.chance == pytest.approx(kept.overall) and not kept.above_chance
    assert abs(shifted.chance) < 0.05 and shifted.above_chance


def test_the_command_learns_a_hand_that_the_file_calls_eeg(tmp_path):
    path = write_moving(tmp_path / "a_raw.fif", 0, seconds=80, hand_type="eeg")
    options = ["--method", "potentials", "--kinematics", "px,PY", "--json"]
    output, _ = reachlab("calibrate", path, "--out", tmp_path / "d.npz", *options).communicate()
    found = json.loads(output)
    assert found["r"][0] > 0.8 and abs(found["r"][1]) < 0.4 and len(found["r"]) == 2
    assert abs(found["chance"]) < 0.05 and found["p"] < 0.01 and found["trials"] == 20
    assert found["eyes"]["p"] > 0.05 and "accuracy" not in found
    assert not set(HAND) & set(found["channels"])


@pytest.mark.parametrize("method", ["potentials", "bandpower", "adaptive"])
def test_no_method_finds_a_movement_in_noise(tmp_path, method):
    paths = [write_moving(tmp_path / f"{i}_raw.fif", i, 25, leading=None) for i in range(3)]
    decoder, result = calibrate(request(*paths, method=method))
    assert not result.above_chance and not decoder.constant_speed


def test_a_result_that_the_eyes_explain_says_so(tmp_path):
    _, result = calibrate(request(write_moving(tmp_path / "a_raw.fif", 0, leading="Fp1")))
    assert result.above_chance and any("from the eyes" in text for text in result.warnings)


def test_millimetres_events_and_bad_stretches_are_read(tmp_path):
    events = [(1 + 4 * index, 0, "go") for index in range(9)] + [(30, 1, "BAD_cough")]
    path = write_moving(tmp_path / "a_raw.fif", 0, unit=1000, events=events)
    prepared = prepare(request(path, events={"go": "reach"}, window=(0.5, 3.5)))
    (run,) = prepared.data.runs
    assert [(t.start, t.stop) for t in run.trials] == [
        (60 + 160 * i, 180 + 160 * i) for i in range(9)
    ]
    assert 0.05 < np.nanstd(run.position[:700, 0]) < 0.2 and "millimetres" in prepared.warnings[0]
    assert np.isnan(run.velocity[1200:1240]).all() and np.isnan(run.velocity[799:802]).all()


@pytest.mark.parametrize(
    ("names", "unit", "message"),
    [
        (("px", "pq"), 1, "no channel pq"),
        (("px", "px"), 1, "different channels"),
        (HAND, 0, "never moves"),
        (HAND, np.nan, "tracked in 0 trials"),
    ],
)
def test_a_hand_that_cannot_be_learnt_is_refused(tmp_path, names, unit, message):
    with pytest.raises(InputError, match=message):
        calibrate(request(write_moving(tmp_path / "a_raw.fif", 0, unit=unit), kinematics=names))


def test_a_trial_beyond_the_amplitude_limit_is_rejected(tmp_path):
    raw = mne.io.read_raw(write_moving(tmp_path / "a_raw.fif", 0), preload=True, verbose="error")
    raw[3, 1400:1410] = 500e-6
    raw.save(tmp_path / "b_raw.fif", verbose="error")
    prepared = replace(prepare(request(tmp_path / "b_raw.fif")), largest_uv=300)
    assert [span.start // 160 for span in prepared.spans] == [0, 1, 2, 4, 5, 6, 7, 8, 9]
    with pytest.raises(InputError, match="largest amplitude"):
        assert replace(prepared, largest_uv=1).data


def test_real_reaches_are_decoded_from_potentials(data):
    paths = sorted((data / "reaches").glob("*.fif"))
    _, result = calibrate(request(*paths, kinematics=("hand_x",)))
    assert result.figures["r"][0] > 0.65 and result.figures["trials"] == 180
