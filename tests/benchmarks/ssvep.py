"""The CCA decoders on the public flicker recordings, streamed as `decode` streams them.

A decoder that is calibrated learns from the person's other recording. Each is scored on the
windows that end 2, 3.5 and 5 s after a trial's event, which lie side by side.
"""

import time

import numpy as np

from reachlab.analysis.decoding import decode
from reachlab.analysis.labelling import label_classes
from reachlab.analysis.training import class_training_set
from reachlab.decoders.cca.ready import ready_decoder
from reachlab.decoders.registry import trainer_class
from reachlab.protocols.recognition import Recognition
from reachlab.storage.formats import open_recording
from reachlab.tasks.ssvep import window_ends
from tests.conftest import DATA

FLICKERS = {"2": "13Hz", "4": "17Hz", "3": "21Hz"}
CONTENDERS = {
    "cca-standard": ("cca-standard", {}, False),
    "cca, the norm alone": ("cca", {"sinc_prefilter": "false"}, False),
    "cca, the prefilter alone": ("cca", {"correlations": "1"}, False),
    "cca": ("cca", {}, False),
    "fbcca": ("fbcca", {}, False),
    "fbcca, calibrated": ("fbcca", {}, True),
}


def person(folder, events=FLICKERS):
    return label_classes(
        [open_recording(p) for p in sorted(folder.glob("*raw.fif"))], events, (0, 5)
    )


def accuracy(runs, classes, method, options, calibrated):
    right = []
    for run, other in zip(runs, runs[::-1], strict=True):
        channels = run.recording.info.names_of("eeg")
        decoder = ready_decoder(method, classes, channels, Recognition(**options))
        if calibrated:
            data = class_training_set([other], classes, channels)
            decoder = trainer_class(method)(data).fit(data.folds)
        scores = np.concatenate([output.scores for _, output in decode(decoder, run.recording)])
        right += [
            classes[scores[tick].argmax()] == trial.target
            for trial in run.trials
            for tick in window_ends(trial.start, trial.stop, 1.5)
        ]
    return np.mean(right)


def main():
    folders = sorted((DATA / "ssvep").iterdir())
    people = [person(folder) for folder in folders]
    seconds = sum(len(run.ticks) for runs, _ in people for run in runs) / 40
    print(
        f"{'':26}{'mean':>6}{'gain':>7}   {' '.join(f.name[-2:].rjust(4) for f in folders)}  core"
    )
    standard = None
    for title, contender in CONTENDERS.items():
        began = time.process_time()
        each = 100 * np.array([accuracy(*own, *contender) for own in people])
        share = (time.process_time() - began) / seconds
        standard = each.mean() if standard is None else standard
        cells = " ".join(f"{one:4.0f}" for one in each)
        print(f"{title:26}{each.mean():6.1f}{each.mean() - standard:+7.1f}   {cells}  {share:.1%}")
    with_rest = [person(folder, FLICKERS | {"1": "rest"}) for folder in folders]
    each = [accuracy(*own, "fbcca", {}, True) for own in with_rest]
    print(f"fbcca, calibrated, with rest as a fourth class: {np.mean(each):.1%}")
