from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.kinematics.preparation import prepare
from reachlab.decoders.lagged import Grid, LaggedModels
from reachlab.decoders.potentials import Stream, Trainer
from reachlab.storage.decoder_file import load_decoder, save_decoder
from tests.analysis.moving_runs import SFREQ, write_moving
from tests.benchmarks.nested_search import Refit, make_run


@pytest.fixture(scope="module")
def training(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    paths = tuple(write_moving(folder / f"{seed}_raw.fif", seed) for seed in range(3))
    return prepare(CalibrationRequest(paths, "potentials", kinematics=("px", "py"))).data


@pytest.fixture(scope="module")
def decoder(training):
    return Trainer(training).fit([0, 1])


def test_the_search_chooses_what_refitting_each_model_chooses():
    series, velocity, folds = make_run(9, 10)
    first, used = (0, 3, 7, 9), (0, 1, 2)
    found = LaggedModels(series, velocity, folds, Grid((2, 4))).search(used, first, slice(1, 2))
    refit = Refit(series, velocity, folds, (2, 4))
    chosen = refit.search(used, first, 1)
    assert found.setting == chosen
    r = refit.inner_r(used, chosen.channels, chosen.lag, chosen.embedding)[1]
    assert found.r == pytest.approx(r, abs=1e-6)


def test_a_saved_decoder_gives_metres_a_second_on_a_new_run(training, decoder, tmp_path):
    save_decoder(decoder, tmp_path / "decoder.npz")
    run = training.runs[2]
    output = Stream(load_decoder(tmp_path / "decoder.npz"), SFREQ).process(run.eeg, run.ticks)
    error = (output.velocity - run.velocity)[:, 0, 0]
    assert np.nanstd(error) < 0.6 * np.nanstd(run.velocity[:, 0, 0])


def test_the_held_out_movement_has_no_influence(training, decoder):
    other = replace(training.runs[2], velocity=training.runs[0].velocity[::-1])
    again = Trainer(replace(training, runs=(*training.runs[:2], other))).fit([0, 1])
    assert np.array_equal(again.arrays["weights0"], decoder.arrays["weights0"])


def test_like_keeps_the_features(training, decoder):
    kept = Trainer(training, like=decoder).fit([1, 2])
    assert kept.parameters == decoder.parameters
    assert not np.allclose(kept.arrays["weights0"], decoder.arrays["weights0"])


@settings(max_examples=15)
@given(st.lists(st.integers(0, 600), max_size=6))
def test_neither_chunks_nor_a_restart_nor_the_future_change_the_output(training, decoder, cuts):
    run, pieces, state = training.runs[2], [], None
    for start, stop in pairwise([0, *sorted(cuts), 600]):
        stream = Stream(decoder, SFREQ)
        if state:
            stream.restore(state)
        ticks = run.ticks[(run.ticks >= start) & (run.ticks < stop)] - start
        pieces.append(stream.process(run.eeg[start:stop], ticks).velocity)
        state = stream.state()
    whole = Stream(decoder, SFREQ).process(run.eeg, run.ticks).velocity
    np.testing.assert_allclose(np.concatenate(pieces), whole[:240], atol=1e-9)


@pytest.mark.parametrize("fault", [np.nan, 1e6, 400.0])
def test_a_fault_is_marked_and_passes(training, decoder, fault):
    run = training.runs[2]
    eeg = run.eeg.copy()
    eeg[1000:1100, 3] += fault if fault != 1e6 else fault - eeg[1000:1100, 3]
    clean, faulty = (Stream(decoder, SFREQ).process(each, run.ticks) for each in (run.eeg, eeg))
    assert faulty.artefact[400:440].any() and not faulty.velocity[faulty.artefact].any()
    assert not faulty.artefact[600:].any()
    assert np.corrcoef(clean.velocity[600:, 0, 0], faulty.velocity[600:, 0, 0])[0, 1] > 0.9


def test_cued_reaches_are_learnt_from_a_potential_that_follows_the_cue(tmp_path):
    events = [(1 + 3 * index, 2, ("+x", "-x")[index * index // 3 % 2]) for index in range(19)]
    path = write_moving(tmp_path / "a_raw.fif", 0, 60, leading=None, events=events)
    decoder, result = calibrate(CalibrationRequest((path,), "potentials"))
    assert decoder.constant_speed and result.score.accuracy > 0.9
