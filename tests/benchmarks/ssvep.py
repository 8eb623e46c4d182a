"""The CCA decoders on the public flicker recordings, streamed as `decode` streams them.

A decoder that is calibrated learns from the person's other recording. Each is scored on every
1.5 s window that lies within a trial's 5 s, and on the trial's last window alone.
"""

import time

import numpy as np

from reachlab.analysis.decoding import decode
from reachlab.analysis.labelling import label_classes
from reachlab.analysis.training import class_training_set
from reachlab.decoders.cca.ready import ready_decoder
from reachlab.decoders.registry import trainer_class
from reachlab.protocols.recognition import Recognition
from reachlab.signals.ticks import TICK_RATE, to_ticks
from reachlab.storage.formats import open_recording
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
        for trial in run.trials:
            decided = scores[trial.start + to_ticks(1.5) : trial.stop].argmax(axis=1)
            each = decided == classes.index(trial.target)
            right.append((each.mean(), each[-1]))
    return 100 * np.mean(right, axis=0)


def main():
    if not (DATA / "ssvep").is_dir():
        print("Skipped: set REACHLAB_TEST_DATA to the folder of public recordings.")
        return
    folders = sorted((DATA / "ssvep").iterdir())
    people = [person(folder) for folder in folders]
    seconds = sum(len(run.ticks) for runs, _ in people for run in runs) / TICK_RATE
    print(f"{'':26}{'every window':>14}{'the last':>14}   each person     of a core")
    standard = None
    for title, contender in CONTENDERS.items():
        began = time.process_time()
        each = np.array([accuracy(*own, *contender) for own in people])
        share, mean = (time.process_time() - began) / seconds, each.mean(axis=0)
        standard = mean if standard is None else standard
        means = "".join(
            f"{m:7.1f}{gain:+7.1f}" for m, gain in zip(mean, mean - standard, strict=True)
        )
        print(f"{title:26}{means}   {' '.join(f'{one:.0f}' for one in each[:, 0])}  {share:.1%}")
    with_rest = [person(folder, FLICKERS | {"1": "rest"}) for folder in folders]
    every, last = np.mean([accuracy(*own, "fbcca", {}, True) for own in with_rest], axis=0)
    print(f"{'the same, with rest too':26}{every:7.1f}{last:14.1f}")
