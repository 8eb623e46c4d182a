from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, signal
from sklearn.cross_decomposition import PLSRegression

from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.pls_kalman import Stream, Trainer
from reachlab.decoders.pls_kalman.fitting import derivatives, fit, simpls
from reachlab.decoders.pls_kalman.screening import clean_trials
from reachlab.errors import InputError
from reachlab.signals.filters import Cascade, high_pass, low_pass, notch
from reachlab.signals.ticks import tick_samples
from reachlab.storage.decoder_file import load_decoder, save_decoder
from reachlab.tasks.trial import Trial

RATE, SECONDS = 250, 60
NAMES = ("FC3", "FCz", "FC4", "C5", "C3", "Cz", "C4", "C6", "CP3", "CPz", "CP4", "Pz")
TICKS = tick_samples(0, RATE * SECONDS, RATE)


def made_run(fold):
    """The hand moves in x and y, and two broad patterns follow its velocity."""
    rng = np.random.default_rng(fold)
    band = signal.butter(2, (0.2, 0.4), "bandpass", fs=RATE, output="sos")
    hand = signal.sosfilt(band, rng.normal(size=(RATE * SECONDS, 3)), axis=0)
    hand *= [0.05, 0.05, 0] / hand.std(axis=0)
    velocity = np.gradient(hand, 1 / RATE, axis=0)
    patterns = np.random.default_rng(9).normal(size=(3, len(NAMES)))
    eeg = 10 * velocity @ patterns + rng.normal(0, 10, (len(hand), len(NAMES))) + 1000
    trials = tuple(Trial(start, start + 480, "", "", ()) for start in range(0, 2400, 480))
    return TrainingRun(eeg, RATE, TICKS, velocity[TICKS, None], trials, (fold,) * 5, hand[TICKS])


DATA = TrainingSet(NAMES, ("",), tuple(map(made_run, range(3))))
TEST = made_run(3)


@pytest.fixture(scope="module")
def decoder():
    return Trainer(DATA).fit([0, 1, 2])


def streamed(decoder, eeg=TEST.eeg):
    return Stream(decoder, RATE).process(eeg, TICKS)


def test_the_filters_are_scipys():
    samples = np.random.default_rng(0).normal(size=(600, 2)) + 40
    pairs = [
        (high_pass(0.18, RATE), signal.butter(1, 0.18, "high", fs=RATE, output="sos"), 0),
        (low_pass(4, RATE, 3), signal.butter(3, 4, fs=RATE, output="sos"), 1),
        (notch(50, RATE, 2), signal.tf2sos(*signal.iirnotch(50, 25, RATE)), 1),
    ]
    for ours, theirs, level in pairs:
        expected = signal.sosfilt(theirs, samples - samples[0], axis=0) + level * samples[0]
        np.testing.assert_allclose(Cascade(ours, 2)(samples), expected, atol=1e-9)


def test_derivatives_never_cross_a_gap():
    time = np.arange(60)[:, None] / 20
    position = time**2 + 5 * (time > 1.5)
    position[[30, 55]] = np.nan
    found = derivatives(position)[:, 0]
    known = np.flatnonzero(np.isfinite(found).all(axis=1))
    assert known.tolist() == [*range(30), *range(31, 55)]
    expected = np.hstack([position, 2 * time, 2 + 0 * time])
    np.testing.assert_allclose(found[known], expected[known], atol=1e-8)


def test_simpls_is_scikit_learns_pls_for_one_response():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(300, 20)) * 0.6 ** np.arange(20)
    y = x @ rng.normal(size=(20, 1)) + rng.normal(size=(300, 1))
    x, y = x - x.mean(axis=0), y - y.mean()
    filters = simpls(x.T @ x / 300, x.T @ y / 300)
    assert 2 < filters.shape[1] < 10
    expected = PLSRegression(filters.shape[1], scale=False).fit(x, y).coef_.T
    np.testing.assert_allclose(filters @ filters.T @ x.T @ y / 300, expected, atol=1e-8)


def test_the_filter_is_that_of_the_thesis_equations():
    rng, t = np.random.default_rng(0), 0.05
    y = rng.normal(size=(2000, 3))
    x = y @ rng.normal(size=(3, 8)) + rng.normal(size=(2000, 8))
    x, y = x - x.mean(axis=0), (y - y.mean(axis=0)) / y.std(axis=0)
    found = fit(x.T @ x / 2000, x.T @ y / 2000, y.T @ y / 2000, 3)
    filters = simpls(x.T @ x / 2000, x.T @ y / 2000)
    f = np.array([[1, t, t**2 / 2], [0, 1, t], [0, 0, 1]])
    q = [[t**5 / 20, t**4 / 8, t**3 / 6], [t**4 / 8, t**3 / 3, t**2 / 2], [t**3 / 6, t**2 / 2, t]]
    h = np.linalg.pinv(y.T @ x @ filters / 2000)
    r = np.cov((x @ filters - y @ h.T).T, bias=True)
    p = linalg.solve_discrete_are(f.T, h.T, np.array(q) / 10 / t, r)
    gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + r)
    np.testing.assert_allclose(found.inflow, filters @ gain.T, atol=1e-6)
    np.testing.assert_allclose(found.transition, (f - gain @ h @ f).T, atol=1e-6)


def test_it_follows_an_unseen_run_twenty_times_a_second(decoder, tmp_path):
    save_decoder(decoder, tmp_path / "decoder.npz")
    output = streamed(load_decoder(tmp_path / "decoder.npz"))
    assert output.fresh.sum() == 20 * SECONDS
    assert (output.position[1::2] == output.position[::2]).all()
    assert not output.artefact.any()
    assert not output.velocity[..., 2].any()
    for axis in range(2):
        assert np.corrcoef(output.position[200:, axis], TEST.position[200:, axis])[0, 1] > 0.5
        assert np.corrcoef(output.velocity[200:, 0, axis], TEST.velocity[200:, 0, axis])[0, 1] > 0.5


def test_the_amplitude_correction_restores_the_hands_size(decoder):
    plain = Trainer(replace(DATA, options={"amplitude": "off"})).fit([0, 1, 2])
    assert streamed(plain).position[200:].std() < 0.75 * TEST.position.std()
    assert streamed(decoder).position[200:].std() == pytest.approx(TEST.position.std(), rel=0.2)
    with pytest.raises(InputError, match="on or off"):
        Trainer(replace(DATA, options={"amplitude": "2"}))


def test_a_held_out_folds_movement_has_no_influence():
    runs = (*DATA.runs[:2], replace(DATA.runs[2], position=-3 * DATA.runs[2].position))
    one, other = (Trainer(data).fit([0, 1]) for data in (DATA, replace(DATA, runs=runs)))
    for name, array in one.arrays.items():
        np.testing.assert_array_equal(array, other.arrays[name])


@settings(max_examples=10)
@given(cuts=st.lists(st.integers(0, 700), max_size=12))
def test_chunks_and_restarts_change_nothing(decoder, cuts):
    eeg = TEST.eeg[:700].copy()
    eeg[100:140, 2], eeg[300:, 5] = np.nan, eeg[300:, 5] + 300
    expected = Stream(decoder, RATE).process(eeg, tick_samples(0, 700, RATE))
    state, parts = Stream(decoder, RATE).state(), []
    for start, stop in pairwise([0, *sorted(cuts), 700]):
        stream = Stream(decoder, RATE)
        stream.restore(state)
        parts.append(stream.process(eeg[start:stop], tick_samples(start, stop, RATE) - start))
        state = stream.state()
    for name in ("position", "velocity", "fresh", "artefact"):
        joined = np.concatenate([getattr(part, name) for part in parts])
        np.testing.assert_allclose(joined, getattr(expected, name), atol=1e-10)


POP = 400 * np.exp(-np.arange(10 * RATE) / RATE)
DRIFT = 300 * np.sin(np.pi * np.arange(10 * RATE) / (2.5 * RATE))


@pytest.mark.parametrize("fault", [POP, DRIFT, np.nan * POP, POP + 1e6])
def test_one_bad_electrode_is_interpolated(decoder, fault):
    eeg = TEST.eeg.copy()
    eeg[20 * RATE : 30 * RATE, 4] += fault
    output = streamed(decoder, eeg)
    assert not output.artefact.any()
    assert np.abs(output.position - streamed(decoder).position).max() < 0.25


def test_without_the_repair_a_pop_would_throw_the_hand_a_metre(decoder):
    deaf = replace(decoder, arrays=decoder.arrays | {"usual_variance": np.full(len(NAMES), 1e12)})
    eeg = TEST.eeg.copy()
    eeg[20 * RATE : 30 * RATE, 4] += POP
    assert np.abs(streamed(deaf, eeg).position).max() > 1


def test_a_broad_artefact_is_marked_and_passes(decoder):
    eeg = TEST.eeg.copy()
    eeg[20 * RATE : 30 * RATE] += POP[:, None]
    output = streamed(decoder, eeg)
    marked = np.flatnonzero(output.artefact) / 40
    assert 20 <= marked[0] < 20.2
    assert marked[-1] < 30
    assert not output.velocity[output.artefact].any()


def test_large_and_peaked_trials_are_not_learnt_from():
    trials = np.random.default_rng(0).normal(0, 3, (50, 400, 4))
    trials[3, 7, 0], trials[9, 7, 1], trials[20, :, 2] = 150, 40, 3 * trials[20, :, 2]
    assert np.flatnonzero(~clean_trials(list(trials))).tolist() == [3, 9, 20]


def test_a_hand_that_never_moves_is_refused():
    runs = tuple(replace(run, position=0 * run.position + 0.3) for run in DATA.runs)
    with pytest.raises(InputError, match="does not move"):
        Trainer(replace(DATA, runs=runs)).fit([0, 1])
