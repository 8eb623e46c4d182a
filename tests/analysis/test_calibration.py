from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from reachlab.analysis.calibration import CalibrationRequest, assess
from reachlab.errors import InputError
from reachlab.signals.setup.montage import Montage
from tests.analysis.simulated_runs import (
    FEW,
    MOVE_SECONDS,
    calibrated,
    clear_runs,
    decoded,
    simulate,
    write_all,
)


@pytest.fixture
def runs():
    return list(clear_runs()[:3])


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return calibrated(clear_runs()[:3], tmp_path_factory.mktemp("plain"))


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_tuned_participant_is_above_chance_without_a_warning(plain):
    _, result = plain
    assert result.score.trials == 54 and result.score.accuracy > 0.7 and result.score.p < 0.001
    assert result.score.chance == pytest.approx(1 / 3, abs=0.02)
    assert set(result.controls) == {"eyes", "muscles"}
    assert not result.warnings


def test_an_untuned_participant_is_not(tmp_path):
    _, result = calibrated(simulate(difficulty=1), tmp_path)
    assert not result.score.above_chance
    assert not result.warnings


def test_one_recording_is_cut_into_blocks_and_each_trial_is_tested_once(runs, tmp_path):
    stages = []
    request = CalibrationRequest(
        write_all(runs[:1], tmp_path), "bandpower", window=(0, MOVE_SECONDS), channels=FEW
    )
    _, result, outcomes = assess(request, lambda fraction, doing: stages.append((fraction, doing)))
    assert [outcome.trial.target for outcome in outcomes] == [cue for _, cue in runs[0].cues]
    assert "Testing on fold 6 of 6" in [doing for _, doing in stages]
    assert stages == sorted(stages, key=lambda stage: stage[0])
    assert result.score.accuracy > 0.5


def test_the_order_of_channels_changes_nothing(runs, plain, tmp_path):
    runs[1] = runs[1].pick(runs[1].names[::-1])
    decoder, result = calibrated(runs, tmp_path)
    np.testing.assert_equal(decoder.arrays, plain[0].arrays)
    assert result == plain[1]


def test_recordings_may_differ_in_rate_and_channels(runs, tmp_path):
    eeg = signal.resample_poly(runs[1].eeg - runs[1].eeg.mean(axis=0), 25, 16)
    runs[1] = replace(runs[1], eeg=eeg, sfreq=250).pick(runs[1].names[1:])
    _, result = calibrated(runs, tmp_path)
    assert result.score.accuracy > 0.7 and set(result.controls) == {"eyes", "muscles"}
    assert warns(result, f"not every recording has it: {runs[0].names[0]}.")


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_an_electrode_that_is_dead_in_a_run_is_left_out(runs, tmp_path, value):
    runs[1] = runs[1].with_values(["Cz"], value, 5)
    decoder, result = calibrated(runs, tmp_path)
    assert set(decoder.electrodes) == set(FEW) - {"Cz"}
    assert warns(result, "through most of a run: Cz.")


@pytest.mark.parametrize("method", ["bandpower", "adaptive"])
def test_a_dead_run_is_named_and_the_others_are_used(tmp_path, method):
    runs = list(clear_runs())
    runs[1] = runs[1].with_values(runs[1].names, np.inf, 1)
    decoder, result = calibrated(runs, tmp_path, method)
    assert decoder.channels == FEW and result.score.above_chance
    assert warns(result, "flat or missing in run 2.xdf")


def test_a_marker_that_was_sent_twice_is_one_trial(runs, plain, tmp_path):
    runs[0] = replace(runs[0], cues=tuple(sorted(runs[0].cues * 2)))
    assert calibrated(runs, tmp_path)[1].score == plain[1].score


def test_targets_in_long_stretches_are_warned_of(runs, tmp_path):
    onsets, labels = zip(*runs[0].cues, strict=True)
    blocked = replace(runs[0], cues=tuple(zip(onsets, sorted(labels), strict=True)))
    assert warns(calibrated([blocked], tmp_path)[1], "many times in a row")


def relabel(run, change):
    return replace(run, cues=tuple((onset, change(label)) for onset, label in run.cues))


MISTAKES = {
    "too few trials: 5": lambda run: ([replace(run, cues=run.cues[:5])], {}),
    "same target": lambda run: ([relabel(run, lambda _: "+x")], {}),
    "no reach trials.*no events at all": lambda run: ([replace(run, cues=())], {}),
    "no reach trials.*go \\(18\\)": lambda run: ([relabel(run, lambda _: "go")], {}),
    "no event|has an event 'T9'": lambda run: ([run], {"events": {"T9": "+x"}}),
    "'feet' is not a reach direction": lambda run: ([run], {"events": {"+y": "feet"}}),
    "Some labels name an arm": lambda run: ([run], {"events": {"+y": "left:+y"}}),
    "has no duration": lambda run: ([run], {"window": None}),
    "the next begins after 2.5 s": lambda run: ([run], {"window": (0, 6)}),
    "run 1.xdf is given twice": lambda run: ([run, run], {}),
    "no electrode C33": lambda run: ([run], {"channels": ("C3", "C33")}),
    "no electrode C44": lambda run: ([run], {"excluded": ("C44",)}),
    "share 1 usable": lambda run: ([run], {"excluded": FEW[1:]}),
    "share 0 usable": lambda run: ([run.pick(FEW[:3]), run.pick(FEW[3:])], {}),
    "mostly flat or missing": lambda run: ([run.with_values(run.names, np.nan, 10)], {}),
    "too slow": lambda run: ([replace(run, eeg=run.eeg[::2], sfreq=80)], {}),
    "takes 50 to 20000 Hz": lambda run: ([replace(run, sfreq=30000)], {}),
    "Did you mean 'bandpower'": lambda run: ([run], {"method": "bandpwoer"}),
    "needs C3, which is excluded": lambda run: (
        [run],
        {"montage": Montage("linked", linked=("C3",), excluded=("C3",))},
    ),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(runs, tmp_path, message):
    given, request = MISTAKES[message](runs[0])
    with pytest.raises(InputError, match=message):
        calibrated(given, tmp_path, **request)


def test_like_keeps_channels_and_lags_and_learns_new_weights(plain, tmp_path):
    kept = {"channels": ["FC3", "C3", "C4"], "lag_ticks": 8, "lags": 2}
    like = replace(plain[0], parameters={"arms": [kept]})
    decoder, result = calibrated(clear_runs()[1:], tmp_path, like=like, channels=())
    assert (decoder.channels, decoder.parameters) == (like.channels, like.parameters)
    assert decoder.arrays["weights0"].shape == (3, 3, 4, 3)
    assert result.score.above_chance and not result.warnings


@pytest.mark.parametrize(
    ("request_", "why"),
    [
        ({"excluded": ("c3",)}, "needs C3"),
        ({"montage": Montage("laplacian")}, "has the average reference"),
        ({"method": "adaptive"}, "has another method"),
    ],
)
def test_like_says_when_it_cannot_be_kept(runs, plain, tmp_path, request_, why):
    _, result = calibrated(runs, tmp_path, like=plain[0], **request_)
    assert warns(result, f"chosen anew, because the earlier decoder {why}")


def test_like_survives_an_electrode_that_is_now_interpolated(runs, plain, tmp_path):
    runs = [run.with_values(["Cz"], 0.0) for run in runs]
    montage = Montage(interpolated=("Cz",))
    decoder, result = calibrated(runs, tmp_path, like=plain[0], montage=montage)
    assert decoder.parameters == plain[0].parameters and "Cz" not in decoder.electrodes
    assert not result.warnings


MONTAGES = {
    "laplacian": Montage("laplacian", excluded=("FC3",)),
    "linked": Montage("linked", linked=("T7", "T8")),
    "interpolated": Montage(interpolated=("FC3",)),
}


@pytest.mark.parametrize("method", ["bandpower", "adaptive"])
@pytest.mark.parametrize("name", MONTAGES)
def test_the_montage_is_applied_in_calibration_and_decoding(runs, tmp_path, method, name):
    montage, run = MONTAGES[name], clear_runs()[3]
    decoder, result = calibrated(runs, tmp_path, method, montage=montage)
    assert decoder.scheme == montage.scheme and result.score.above_chance
    times, velocity, _ = decoded(decoder, run, tmp_path)
    assert run.accuracy(times, velocity) > 0.6
    if name != "linked":
        assert "FC3" not in decoder.electrodes
    if name != "interpolated":
        # Whatever the amplifier's own reference picks up is gone.
        common = np.random.default_rng(0).normal(0, 30, (len(run.eeg), 1))
        moved = decoded(decoder, replace(run, eeg=run.eeg + common), tmp_path)[1]
        np.testing.assert_allclose(moved, velocity, atol=1e-4)


def test_bandpower_takes_no_average_on_top_of_another_reference(runs, tmp_path):
    decoder, _ = calibrated(runs, tmp_path, montage=MONTAGES["linked"])
    eeg = np.vstack([signal.detrend(run.pick((*FEW, "T7", "T8")).eeg, axis=0) for run in runs])
    linked = eeg[:, :-2] - eeg[:, -2:].mean(axis=1, keepdims=True)
    sections = signal.butter(4, (8, 12), "bandpass", fs=160, output="sos")
    expected = signal.sosfilt(sections, linked - linked[0], axis=0).var(axis=0)
    np.testing.assert_allclose(decoder.arrays["mean_power"][:, 0], expected, rtol=0.05)


def test_a_linked_electrode_may_be_the_amplifiers_own_reference(runs, tmp_path):
    runs = [replace(run, eeg=run.eeg - run.pick(("T7",)).eeg) for run in runs]
    decoder, result = calibrated(runs, tmp_path, montage=MONTAGES["linked"])
    assert set(decoder.electrodes) == {*FEW, "T8"}
    assert result.score.above_chance and not result.warnings


@pytest.mark.parametrize(
    ("settings", "blamed"), [({"gaze": 1}, "eyes"), ({"tension": 1.5}, "muscles"), ({}, "")]
)
def test_the_control_that_explains_the_result_is_named(tmp_path, settings, blamed):
    _, result = calibrated(simulate(**settings), tmp_path, "adaptive", channels=())
    assert result.score.above_chance
    assert [f"from the {blamed} and not" in w for w in result.warnings] == [True] * bool(blamed)


def test_gaps_and_spikes_do_not_blind_the_controls(tmp_path):
    runs = list(simulate(gaze=1))
    runs[0] = runs[0].with_values(runs[0].names, np.nan, 11, 12)
    runs[1] = runs[1].with_values(runs[1].names, 1e12, 11, 11.05)
    assert calibrated(runs, tmp_path)[1].controls["eyes"].accuracy > 0.7


def test_the_foremost_electrodes_stand_in_for_the_eyes(tmp_path):
    runs = simulate(gaze=1)
    central = tuple(name for name in runs[0].names if name[:2] not in ("Fp", "AF", "F7", "F8"))
    assert calibrated([run.pick(central) for run in runs], tmp_path)[1].controls["eyes"].p < 0.01


def test_without_frontal_electrodes_the_eyes_are_not_blamed(tmp_path):
    runs = [run.pick(FEW) for run in simulate(gaze=1)]
    assert set(calibrated(runs, tmp_path)[1].controls) == {"muscles"}
