from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, signal

from reachlab.analysis.accuracy import ClassOutcome
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.csp import csp, log_variance, outer_pairs, shrink
from reachlab.decoders.fbcsp.model import BANDS, Search
from reachlab.decoders.fbcsp.selection import mutual_information
from reachlab.decoders.registry import start_stream, trainer_class
from reachlab.decoders.riemann.stream import SHRINKAGE, Recentring
from reachlab.errors import InputError
from reachlab.signals.ticks import tick_samples
from reachlab.tasks.trial import Trial

SFREQ, CLASSES, CHANNELS = 128.0, ("left", "right", "feet"), ("a", "b", "c", "d", "e")
METHODS = pytest.mark.parametrize("method", ["fbcsp", "riemann"])


@cache
def planted(seed, depth=0.3):
    """Twelve trials of 3 s, in which each class quietens the mu rhythm of one mixed source."""
    rng, rhythm = np.random.default_rng(seed), signal.butter(4, (8.5, 11.5), "bandpass", fs=SFREQ)
    starts = 120 + 160 * np.arange(12)
    labels = rng.permutation([0, 1, 2] * 4)
    ticks = tick_samples(0, 52 * int(SFREQ), SFREQ)
    sources = 40 * signal.lfilter(*rhythm, rng.normal(size=(ticks[-1] + 1, 5)), axis=0)
    for start, label in zip(starts, labels, strict=True):
        sources[ticks[start] : ticks[start + 120], label] *= depth
    eeg = sources @ (np.eye(5) + 0.4) + rng.normal(0, 3, sources.shape) + 500
    trials = [
        Trial(s, s + 120, "", CLASSES[n], CLASSES) for s, n in zip(starts, labels, strict=True)
    ]
    return TrainingRun(eeg, SFREQ, ticks, np.zeros((len(ticks), 0, 3)), tuple(trials), (seed,) * 12)


def training(*runs):
    return TrainingSet(CHANNELS, (), runs or tuple(map(planted, range(3))), classes=CLASSES)


@cache
def trained(method):
    return trainer_class(method)(training()).fit([0, 1, 2])


def output(decoder, eeg):
    return start_stream(decoder, SFREQ).process(eeg, tick_samples(0, len(eeg), SFREQ))


def accuracy(decoder, run, reading=lambda rows: rows):
    scores = output(decoder, run.eeg).scores
    return np.mean(
        [ClassOutcome(t, 0, reading(scores[t.start : t.stop])).right for t in run.trials]
    )


def covariances(count, n=4):
    samples = np.random.default_rng(0).normal(size=(count, n, 30))
    return samples @ samples.swapaxes(1, 2) / 30


@METHODS
def test_the_last_row_and_the_mean_row_both_find_the_class(method):
    assert accuracy(trained(method), planted(9)) > 0.9
    assert accuracy(trained(method), planted(9), lambda rows: rows.mean(axis=0)[None]) > 0.8
    assert accuracy(trained(method), planted(9, depth=1)) < 0.7


@METHODS
def test_a_change_of_unit_and_gains_is_survived(method):
    run = planted(9)
    assert accuracy(trained(method), replace(run, eeg=run.eeg * [30, 20, 25, 28, 22])) > 0.7


@METHODS
@settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 600), max_size=12))
def test_any_chunking_and_a_restart_from_its_state_give_the_same(method, cuts):
    eeg, state, pieces = planted(9).eeg[:700], None, []
    for start, stop in pairwise([0, *sorted(cuts), 600]):
        stream = start_stream(trained(method), SFREQ)
        if state is not None:
            stream.restore(state)
        pieces.append(stream.process(eeg[start:stop], tick_samples(start, stop, SFREQ) - start))
        state = stream.state()
    scores, whole = np.vstack([piece.scores for piece in pieces]), output(trained(method), eeg)
    np.testing.assert_allclose(scores, whole.scores[: len(scores)], atol=1e-9)
    assert scores[-1].any() and whole.fresh.sum() == len(whole.fresh) // 8


@METHODS
def test_the_left_out_folds_labels_change_nothing(method):
    last = planted(2)
    wrong = replace(last, trials=tuple(replace(t, target="feet") for t in last.trials))
    one, other = (
        trainer_class(method)(training(planted(0), planted(1), run)).fit([0, 1]).arrays
        for run in (last, wrong)
    )
    for name in one:
        np.testing.assert_array_equal(one[name], other[name])


@METHODS
@pytest.mark.parametrize("fault", [np.nan, 0.0, 1e4 * np.sin(np.arange(384)[:, None] ** 2 / 99)])
def test_a_fault_is_marked_and_gives_no_class(method, fault):
    eeg = planted(9).eeg.copy()
    eeg[1280:1664, :1] = fault
    found = output(trained(method), eeg)
    assert found.artefact[440:520].all() and not found.scores[500:520].any()
    assert not found.artefact[:400].any() and not found.artefact[800:].any()
    assert np.isfinite(found.scores).all()


@METHODS
def test_trials_without_eeg_are_refused(method):
    runs = (replace(planted(n), eeg=planted(n).eeg * np.nan) for n in range(3))
    with pytest.raises(InputError, match="gaps and artefacts"):
        trainer_class(method)(training(*runs))


@pytest.mark.parametrize("method, kept", [("fbcsp", "filters"), ("riemann", "rhythmic")])
def test_features_can_be_kept(method, kept):
    again = trainer_class(method)(training(planted(3), planted(4)), trained(method)).fit([3, 4])
    np.testing.assert_array_equal(again.arrays[kept], trained(method).arrays[kept])
    assert not np.allclose(again.arrays["weights"], trained(method).arrays["weights"])
    assert accuracy(again, planted(9)) > 0.9


def test_fbcsp_chooses_the_planted_band_and_electrodes():
    decoder = trained("fbcsp")
    assert BANDS[decoder.arrays["information"].sum(axis=(0, 1, 3)).argmax()] == (8, 12)
    assert set(list(decoder.importance[""])[:3]) == {"a", "b", "c"}


def test_each_moment_has_a_classifier_of_its_own():
    labels = np.arange(40) % 2
    matrices = covariances(2 * 40 * len(BANDS)).reshape(2, 40, len(BANDS), 4, 4)
    matrices[1, labels == 0, 3, 2, 2] += 3
    model = Search(matrices, labels, 2, np.arange(40), np.arange(40) // 10).fit([0, 1, 2])
    right = [
        (model.scores(matrices[m, 30:], m).argmax(axis=1) == labels[30:]).mean() for m in (0, 1)
    ]
    assert right[0] < 0.9 and right[1] == 1
    assert model.contribution(matrices[1].mean(axis=0), 1).argmax() == 3 * 4 + 2


def test_csp_solves_the_generalised_eigenproblem():
    first, second = covariances(2)
    filters = csp(first, second)
    shares = np.exp(log_variance(first, filters) - log_variance(first + second, filters))
    np.testing.assert_allclose(shares, linalg.eigvalsh(first, first + second)[::-1], atol=1e-3)


def test_csp_passes_over_the_direction_that_an_average_reference_empties():
    reference = np.eye(5) - 1 / 5
    first, second = reference @ covariances(2, 5) @ reference
    assert log_variance(first + second, outer_pairs(csp(first, second), 1)).min() > -0.1


def test_mutual_information_is_scikit_learns():
    from sklearn.metrics import mutual_info_score

    rng = np.random.default_rng(0)
    own = rng.random(60) < 0.4
    ranks = (own + rng.normal(size=(3, 60))).argsort().argsort()
    expected = [mutual_info_score(row // 10, own) / np.log(2) for row in ranks]
    np.testing.assert_allclose(mutual_information(ranks, own[None], 6), expected, atol=1e-9)


def test_recentring_is_pyriemanns_tangent_space_at_a_running_mean():
    from pyriemann.geometry.geodesic import geodesic_riemann
    from pyriemann.geometry.tangentspace import tangent_space, upper

    centre, *windows = covariances(6)
    found = Recentring(centre[None])(np.array(windows)[:, None])[:, 0]
    windows = shrink(np.array(windows), SHRINKAGE)
    centre = centre * (np.linalg.det(windows[0]) / np.linalg.det(centre)) ** (1 / 4)
    for count, (window, logarithm) in enumerate(zip(windows, found, strict=True), start=16):
        expected = tangent_space(window[None], centre)[0]
        np.testing.assert_allclose(upper(logarithm), expected, atol=1e-9)
        centre = geodesic_riemann(centre, window, 1 / count)
