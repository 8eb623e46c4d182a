"""The classifiers on real imagery, against MNE's CSP with LDA and pyRiemann's tangent space."""

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis.accuracy import ClassOutcome
from reachlab.analysis.calibration import CalibrationRequest, calibrate
from reachlab.analysis.decoding import decode
from reachlab.analysis.labelling import label_classes
from reachlab.analysis.training import class_training_set
from reachlab.decoders.registry import trainer_class
from reachlab.protocols.methods import IMAGERY_METHODS
from tests.benchmarks.decoders_imagery import BASELINES, CHANNELS, WINDOWS, people, whole_trials
from tests.conftest import DATA

EVENTS = {"T1": "left", "T2": "right"}
GRAZ_WINDOWS = ((0.5, 4.0), (0.0, 5.0), None)


def streamed(method, recordings):
    """Accuracy by each trial's last row, and by the mean of its rows. Each decoder is made from
    the other runs alone, and so has not seen the test run even unlabelled."""
    runs, classes = label_classes(recordings, EVENTS, None)
    right = []
    for test in runs:
        data = class_training_set([run for run in runs if run is not test], classes, CHANNELS)
        decoder = trainer_class(method)(data).fit(data.folds)
        scores = np.vstack([output.scores for _, output in decode(decoder, test.recording)])
        for trial in test.trials:
            rows = scores[trial.start : trial.stop]
            right.append([ClassOutcome(trial, 0, r).right for r in (rows, rows.mean(axis=0)[None])])
    return np.mean(right, axis=0)


def imagery():
    print("Imagined left or right fist (PhysioNet; 21 channels, leave one run out; chance 50%)")
    found = dict(people(DATA / "imagery"))
    table = {}
    for method in IMAGERY_METHODS:
        scores = [streamed(method, [run.recording for run in runs]) for runs in found.values()]
        table[f"{method}, last row"], table[f"{method}, mean of rows"] = np.transpose(scores)
    baselines = [whole_trials(runs) for runs in found.values()]
    for name in BASELINES:
        for start, stop in WINDOWS:
            table[f"{name}, {start:g}-{stop:g} s"] = [b[name, (start, stop)] for b in baselines]
    print(f"   {'':30} {'mean':11}", *found)
    for name, scores in table.items():
        error = 100 * np.std(scores, ddof=1) / np.sqrt(len(scores))
        print(f"   {name:30} {np.mean(scores):.1%} ± {error:.1f}", *(f"{s:4.0%}" for s in scores))


def graz():
    print("Imagined left or right hand (BioSig's Graz sample; 40 trials in six blocks)")
    path, events = DATA / "formats" / "graz-left-right.gdf", {"769": "left", "770": "right"}
    for window in GRAZ_WINDOWS:
        requests = (
            CalibrationRequest((path,), method, events, window, pictures=False)
            for method in IMAGERY_METHODS
        )
        said = (f"{each.method} {calibrate(each)[1].score.accuracy:.1%}" for each in requests)
        print(f"   window {window or 'left out'!s:12}", *said, sep="   ")


def main():
    if not (DATA / "imagery").is_dir():
        print("Skipped: set REACHLAB_TEST_DATA to the folder of public recordings.")
        return
    with threadpool_limits(1):
        imagery()
        graz()
