import mne
import numpy as np
import pytest

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.decoding import decode
from reachlab.analysis.eyes import learn_correction
from reachlab.analysis.review.progress import silent
from reachlab.analysis.review.scoring import score_session
from reachlab.errors import InputError
from reachlab.signals.setup.derivation import Deriving, derive
from reachlab.signals.setup.montage import Montage
from reachlab.signals.stream import Channel
from reachlab.storage.formats import open_recording
from tests.analysis.simulated_sessions import simulate
from tests.benchmarks.eyes import measure, save
from tests.engine.protocols import DIRECT, OFFLINE, write_protocol

RATE = 100
CAP = tuple(map(Channel, ("Fp1", "Fp2", "F7", "F8", "Fz", "C3", "Cz", "C4", "Pz", "Oz")))
BLINK = np.array([1, 1, 0.4, 0.4, 0.45, 0.2, 0.2, 0.2, 0.1, 0.03])
SIDEWAYS = np.array([-0.4, 0.4, -1, 1, 0, -0.25, 0, 0.25, 0, 0])


def brain(seconds=60, seed=0):
    return np.random.default_rng(seed).normal(0, 8, (seconds * RATE, len(CAP))) + 500


def blinks(seconds=60):
    one = np.pad(200 * np.hanning(30), (200, 170))
    return np.outer(np.resize(one, seconds * RATE), BLINK)


def left_of(correction, pattern):
    return np.abs(correction.matrix @ pattern).max()


@pytest.mark.parametrize("types", [("eeg", "eog"), ("eeg",)])
def test_real_blinks_go_and_alpha_stays(data, tmp_path, types):
    for count, removed, alpha in measure(data, tmp_path, types):
        assert count >= 5
        assert removed[0] >= 0.9
        assert removed[-1] >= 0.8
        assert np.abs(alpha).max() < 0.05


@pytest.mark.parametrize("named", [True, False])
def test_unlabelled_blinks_and_glances_are_found_with_or_without_positions(tmp_path, named):
    cap = CAP if named else [Channel(f"Ch{number}") for number in range(len(CAP))]
    glances = np.outer(np.resize(np.repeat([80.0, -80.0], 700), 60 * RATE), SIDEWAYS)
    eeg = brain() + blinks() + glances
    eeg[1000:1100, 3] = np.nan
    correction = learn_correction([save(tmp_path / "a_raw.fif", cap, eeg, RATE)], cap)
    assert correction.patterns.shape[1] == 2
    assert left_of(correction, BLINK) < 0.05
    assert left_of(correction, SIDEWAYS) < 0.1


def test_annotations_show_smooth_pursuit_that_has_no_sudden_step(tmp_path):
    eeg = brain()
    eeg[30 * RATE :] += np.outer(40 * np.sin(np.pi * np.arange(30 * RATE) / RATE), SIDEWAYS)
    info = mne.create_info([channel.name for channel in CAP], RATE, "eeg")
    raw = mne.io.RawArray(eeg.T * 1e-6, info, verbose="error")
    raw.set_annotations(
        mne.Annotations([0, 30, 40, 50], [29, 9, 9, 9], ["Rest", *["horizontal"] * 3])
    )
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    assert left_of(learn_correction([tmp_path / "a_raw.fif"], CAP), SIDEWAYS) < 0.05


def test_a_popping_electrode_at_the_back_is_not_an_eye(tmp_path):
    eeg = brain() + blinks()
    eeg[615:645, -1] += 300 * np.hanning(30)
    correction = learn_correction([save(tmp_path / "a_raw.fif", CAP, eeg, RATE)], CAP)
    assert correction.patterns.shape[1] == 1


@pytest.mark.parametrize(
    ("eeg", "cap", "message"),
    [
        (brain(), CAP, "too few blinks"),
        (brain(2), CAP, "too short"),
        (brain() * 0, CAP, "only 0 of the 10"),
        (brain() + blinks(), [Channel(f"Ch{n}") for n in range(10)], "only 0 of the 10"),
    ],
)
def test_a_recording_that_cannot_teach_is_refused(tmp_path, eeg, cap, message):
    with pytest.raises(InputError, match=message):
        learn_correction([save(tmp_path / "a_raw.fif", cap, eeg, RATE)], CAP)


def test_an_electrode_that_the_eye_recording_lacks_is_named(tmp_path):
    path = save(tmp_path / "a_raw.fif", CAP[:-1], (brain() + blinks())[:, :-1], RATE)
    assert "Oz" in learn_correction([path], CAP).warnings[0]


def test_a_corrected_cap_outlasts_one_dead_electrode(tmp_path):
    correction = learn_correction(
        [save(tmp_path / "a_raw.fif", CAP, brain() + blinks(), RATE)], CAP
    )
    cleanings = [(correction.electrodes, correction.matrix)]
    derivation = derive(Montage(), CAP, ("C3", "C4"), cleanings=cleanings)
    eeg = brain(2)
    expected = eeg @ derivation.matrix.T
    eeg[100:, -1] = np.nan
    np.testing.assert_allclose(Deriving(derivation, RATE)(eeg), expected, atol=2)


def test_a_decoder_of_cued_reaches_no_longer_sees_the_eyes(tmp_path):
    cues = np.random.default_rng(1).permutation([1, -1] * 20)
    lids = np.outer(np.outer(cues, 30 * np.hanning(2 * RATE)).ravel(), BLINK)
    info = mne.create_info([channel.name for channel in CAP], RATE, "eeg")
    raw = mne.io.RawArray((brain(80, 2) + lids / 6).T * 1e-6, info, verbose="error")
    labels = ["+y" if cue > 0 else "-y" for cue in cues]
    raw.set_annotations(mne.Annotations(2 * np.arange(40), 2, labels))
    raw.save(reaches := tmp_path / "reaches_raw.fif", verbose="error")
    eyes = save(tmp_path / "eyes_raw.fif", CAP, brain() + blinks(), RATE)
    _, fooled = calibrate(CalibrationRequest((reaches,), "pls-kalman"))
    decoder, result = calibrate(CalibrationRequest((reaches,), "pls-kalman", eye_runs=(eyes,)))
    assert fooled.score.above_chance
    assert not result.score.above_chance
    assert "Fp1" in decoder.electrodes
    assert all(
        np.isfinite(out.velocity).all() for _, out in decode(decoder, open_recording(reaches))
    )


def test_a_session_of_cued_reaches_takes_an_eye_run(tmp_path):
    eyes = "[eyes]\nrest_trials = 3\nmovement_trials = 1\ntrial_seconds = 4\nbreak_seconds = 1"
    parts = [f'{OFFLINE}\nkind = "eyes"', f"{OFFLINE}\nruns = 3"]
    session = simulate(tmp_path, write_protocol(tmp_path, *parts, tables=eyes), "rate=100,mains=0")
    result = score_session(session.folder, silent, thorough=True)
    assert [(run.trials, run.note) for run in result.runs] == [(6, ""), *[(4, "")] * 3]
    assert result.by_mode["offline"].trials == 12
    with pytest.raises(InputError, match="begins with feedback"):
        simulate(tmp_path, write_protocol(tmp_path, parts[0], DIRECT), "rate=100,mains=0")
