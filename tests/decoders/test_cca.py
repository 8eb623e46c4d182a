from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cross_decomposition import CCA

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.cca.correlation import SincFilter
from reachlab.decoders.cca.ready import ready_decoder
from reachlab.decoders.registry import start_stream, trainer_class
from reachlab.errors import InputError
from reachlab.protocols.methods import FLICKER_METHODS
from reachlab.protocols.recognition import Recognition
from reachlab.signals.ticks import tick_samples
from reachlab.tasks.trial import Trial

RATE = 256
CHANNELS = ("O1", "Oz", "O2", "POz")
CLASSES = ("13Hz", "17Hz", "20Hz")


def wave(hz, seconds, seed=0):
    rng = np.random.default_rng(seed)
    angles = 2 * np.pi * hz * np.arange(round(seconds * RATE))[:, None] / RATE
    return np.sin(angles + rng.uniform(0, 2, 4)) * rng.uniform(0.5, 1, 4)


def noise(seconds, seed=0):
    return np.random.default_rng(seed).normal(size=(round(seconds * RATE), 4)) + 800


def stream(method, classes=CLASSES, **settings):
    return start_stream(ready_decoder(method, classes, CHANNELS, Recognition(**settings)), RATE)


def decoded(running, eeg):
    return running.process(eeg, tick_samples(0, len(eeg), RATE))


def test_standard_and_norm_are_the_canonical_correlations_of_scikit_learn():
    eeg = (noise(3) + wave(13, 3))[: 2 * RATE + 1]
    window = eeg[-384:]
    angles = 2 * np.pi * 13 * np.outer(np.arange(384) / RATE, [1, 2, 3])
    references = np.hstack([np.sin(angles), np.cos(angles)])
    u, v = CCA(3, max_iter=5000, tol=1e-12).fit_transform(window, references)
    expected = [np.corrcoef(u[:, i], v[:, i])[0, 1] for i in range(3)]
    standard = decoded(stream("cca-standard"), eeg).scores
    norm = decoded(stream("cca", correlations=3, sinc_prefilter=False), eeg).scores
    neither = decoded(stream("cca", correlations=1, sinc_prefilter=False), eeg).scores
    assert standard[-1, 0] == pytest.approx(expected[0], abs=1e-5)
    assert norm[-1, 0] == pytest.approx(np.linalg.norm(expected), abs=1e-4)
    np.testing.assert_array_equal(neither, standard)


def test_the_prefilter_is_the_convolution_of_the_thesis():
    window = noise(1.5)[:, 0]
    lags = np.arange(-383, 384) / RATE
    kernel = 2 * np.sinc(lags) * sum(np.cos(2 * np.pi * hz * lags) for hz in (8, 16, 9))
    expected = np.convolve(window - window.mean(), kernel, "valid") / RATE
    np.testing.assert_allclose(SincFilter((8, 16, 9), 384, RATE)(window), expected, atol=1e-9)


@pytest.mark.parametrize("method", FLICKER_METHODS)
@given(cut=st.integers(0, 2 * RATE))
def test_neither_chunking_nor_later_samples_change_a_score(method, cut):
    eeg, ticks = noise(2), tick_samples(0, 2 * RATE, RATE)
    eeg[100:130, 1] = np.nan
    whole, before, after = decoded(stream(method), eeg), stream(method), stream(method)
    first = before.process(eeg[:cut], ticks[ticks < cut])
    after.restore(before.state())
    second = after.process(eeg[cut:], ticks[ticks >= cut] - cut)
    np.testing.assert_allclose(np.vstack([first.scores, second.scores]), whole.scores, atol=1e-6)
    assert [*first.fresh, *second.fresh] == [True, False, False, False] * 20


@pytest.mark.parametrize("method", FLICKER_METHODS)
def test_dead_and_bridged_electrodes_are_survived_and_no_eeg_is_marked(method):
    eeg = noise(6) + wave(17, 6)
    eeg[:, 0], eeg[:, 1], eeg[3 * RATE :] = np.nan, eeg[:, 2], 5.0
    output = decoded(stream(method), eeg)
    assert (output.scores[60:120].argmax(axis=1) == 1).all()
    assert not output.artefact[60:120].any()
    assert output.artefact[[0, 40, -1]].all()
    assert not output.scores[-1].any()


@pytest.mark.parametrize(("mains", "classes"), [(60, ("13Hz", "20Hz")), (50, ("13Hz", "16.67Hz"))])
def test_the_filter_bank_does_not_take_mains_for_a_harmonic(mains, classes):
    eeg = noise(4) + 0.4 * wave(13, 4) + 5 * wave(mains, 4, seed=1)
    assert (decoded(stream("fbcca", classes), eeg).scores[60:].argmax(axis=1) == 0).all()
    assert (decoded(stream("cca-standard", classes), eeg).scores[60:].argmax(axis=1) == 1).all()


def training(classes, hz, background=0.0, **options):
    """Twelve trials of 3 s, in three folds."""
    labels = [index % len(classes) for index in range(12)]
    eeg = noise(36) + background + np.vstack([0.6 * wave(hz[label], 3) for label in labels])
    trials = tuple(
        Trial(120 * i, 120 * i + 120, "", classes[c], classes) for i, c in enumerate(labels)
    )
    ticks = tick_samples(0, len(eeg), RATE)
    run = TrainingRun(eeg, RATE, ticks, np.zeros((len(ticks), 0, 3)), trials, (0,) * 6 + (1,) * 6)
    return TrainingSet(CHANNELS, (), (run,), classes=classes, options=options), labels


def last_decisions(decoder, data):
    scores = decoded(start_stream(decoder, RATE), data.runs[0].eeg).scores
    return scores[119::120].argmax(axis=1).tolist()


@pytest.mark.parametrize("method", FLICKER_METHODS)
def test_rest_is_a_class_like_the_others(method):
    data, labels = training(("13Hz", "rest", "17Hz"), (13, 0, 17))
    assert last_decisions(trainer_class(method)(data).fit([0]), data) == labels


def test_calibration_allows_for_a_rhythm_at_one_of_the_frequencies():
    data, labels = training(
        ("8Hz", "10Hz"), (8, 10), background=wave(10, 36, seed=3) * [3, 0, 0, 0]
    )
    untrained = ready_decoder("fbcca", data.classes, CHANNELS, Recognition())
    assert last_decisions(untrained, data) != labels
    assert last_decisions(trainer_class("fbcca")(data).fit([0]), data) == labels


@pytest.mark.parametrize(
    ("classes", "options", "message"),
    [
        (("left", "right"), {}, "left, right name none"),
        (("13Hz", "13.0 hz"), {}, "name one frequency"),
        (("13Hz", "130Hz"), {}, "cannot hold the response to a flicker of 130 Hz"),
        (("13Hz", "17Hz"), {"correlations": "many"}, "correlations cannot be 'many'"),
    ],
)
def test_what_cannot_work_is_refused(classes, options, message):
    with pytest.raises(InputError, match=message):
        trainer_class("cca")(training(classes, (13, 17), **options)[0])


def test_a_headband_with_flicker_at_30_and_20_hz(data):
    request = CalibrationRequest(
        (data / "formats" / "muse-lsl.csv",), "fbcca", {"1": "30Hz", "2": "20Hz"}, (0, 3)
    )
    request = replace(request, pictures=False)
    decoder, result = calibrate(request)
    assert decoder.columns == ("score_30Hz", "score_20Hz")
    assert result.score.accuracy > 0.75
    assert not result.warnings
    _, result = calibrate(replace(request, window=(0, 1)))
    assert "looks back 1.5 s, to before its flicker" in result.warnings[0]
