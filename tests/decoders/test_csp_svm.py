import numpy as np
import pytest
from scipy import linalg
from sklearn.svm import SVC

from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.decoders.base import TrainingRun, TrainingSet
from reachlab.decoders.csp_svm import Stream, Trainer
from reachlab.decoders.csp_svm.trainer import LabelledWindows
from reachlab.errors import InputError
from reachlab.signals.ticks import tick_samples
from reachlab.tasks.trial import Trial

RATE, CHANNELS = 120.0, tuple("ABCDEF")


def make_data(classes, seconds=4, **options):
    """Each class halves a source of its own. The first half of the trials is fold 0."""
    rng = np.random.default_rng(0)
    labels = np.tile(np.arange(len(classes)), 8)
    gains = 1 - 0.5 * np.eye(6)[labels].repeat(round(seconds * RATE), axis=0)
    eeg = 10 * gains * rng.normal(size=gains.shape) @ (np.eye(6) + rng.normal(0, 0.15, (6, 6)))
    ticks, length = tick_samples(0, len(eeg), RATE), 40 * seconds
    trials = tuple(
        Trial(at * length, (at + 1) * length, "", classes[label], classes)
        for at, label in enumerate(labels)
    )
    folds = tuple(2 * at // len(trials) for at in range(len(trials)))
    run = TrainingRun(eeg, RATE, ticks, np.zeros((len(ticks), 0, 3)), trials, folds)
    return TrainingSet(CHANNELS, (), (run,), classes=classes, options=options)


@pytest.mark.parametrize("classes", [("left", "right"), ("left", "right", "feet", "rest")])
def test_held_out_trials_are_decided_rightly_for_any_chunking(classes):
    data = make_data(classes)
    run, decoder = data.runs[0], Trainer(data).fit([0])
    scores = Stream(decoder, RATE).process(run.eeg, run.ticks).scores
    tested = run.trials[len(run.trials) // 2 :]
    assert [classes[scores[t.stop - 1].argmax()] for t in tested] == [t.target for t in tested]
    stream = Stream(decoder, RATE)
    pieces = [stream.process(*piece).scores for piece in run.pieces(0.31)]
    assert np.concatenate(pieces) == pytest.approx(scores, abs=1e-9)


def test_a_score_is_the_published_distance_from_the_hyperplane():
    data = make_data(("left", "right"), seconds=10, average="off")
    windows = LabelledWindows.of(data.runs[0], data.classes)
    assert np.bincount(windows.trials)[1:].tolist() == [17] * 15
    average = np.eye(6) - 1 / 7
    matrices = average @ windows.matrices @ average
    normalised = matrices / np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    left, right = (normalised[windows.labels == label].mean(axis=0) for label in (0, 1))
    filters = linalg.eigh(left, left + right)[1][:, [0, 1, -2, -1]]
    variances = np.einsum("ck,ncd,dk->nk", filters, matrices, filters)
    features = np.log(variances / variances.sum(axis=1, keepdims=True))
    machine = SVC(kernel="linear", C=1).fit(features, windows.labels)
    expected = machine.decision_function(features) / np.linalg.norm(machine.coef_)
    scores = Stream(Trainer(data).fit([0, 1]), RATE).judge(windows.matrices[:, None])
    assert scores[:, 1] == pytest.approx(expected, abs=0.05 * np.abs(expected).mean())


def test_a_class_that_is_all_gaps_is_named():
    data = make_data(("left", "right"))
    data.runs[0].eeg.reshape(8, 2, -1, 6)[:, 1] = np.nan
    with pytest.raises(InputError, match="'right' are free of artefacts"):
        Trainer(data).fit([0, 1])


def test_about_nine_in_ten_of_the_graz_trials_are_right(data):
    graz = (data / "formats" / "graz-left-right.gdf",)
    request = CalibrationRequest(graz, "csp-svm", {"769": "left", "770": "right"}, (0.5, 4))
    assert calibrate(request)[1].score.accuracy >= 0.875
