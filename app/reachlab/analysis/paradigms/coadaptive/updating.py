"""Updating the classifier with the clearest windows of each run with feedback.

It is worked out anew from the runs since training, so a run that is repeated leaves no trace.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest, choose_electrodes, open_requested
from reachlab.analysis.labelling import LabelledRun, label_classes
from reachlab.analysis.paradigms.coadaptive.trials import FeedbackTrial, feedback_trials
from reachlab.analysis.results import CalibrationResult, Finding
from reachlab.analysis.training import class_training_set
from reachlab.decoders.base import Decoder, Progress, TrainingSet
from reachlab.decoders.csp_svm.trainer import LabelledWindows, train
from reachlab.errors import InputError
from reachlab.protocols.directions import SIDES
from reachlab.storage.run_reader import read_run


def update(request: CalibrationRequest, progress: Progress) -> tuple[Decoder, CalibrationResult]:
    """The recordings are the training run and the updating runs after it, in order."""
    progress(0.0, "Reading the runs")
    recordings, warnings = open_requested(request)
    runs = [run for run in label_classes(recordings, {}, None)[0] if run.trials]
    if not runs:
        raise InputError("No run has a whole trial to learn from. Record the training run again.")
    electrodes, channels, _, cautions = choose_electrodes(request, runs, ())
    data = TrainingSet(channels, (), (), electrodes.derivation(channels), classes=SIDES)
    first, later = [], []
    with threadpool_limits(1):
        for done, run in enumerate(runs):
            progress(done / len(runs), f"Choosing windows in {run.recording.path.name}")
            examples = _examples(run, data)
            if run.trials[0].feedback:
                later.append(best_balanced(examples, feedback_trials(read_run(run.recording.path))))
            else:
                first.append(examples)
        everything = LabelledWindows.joined([*first, *later])
        kept = newest(everything, like=LabelledWindows.joined(first) if first else everything)
        decoder = train(data, everything, kept)
    simulated = any(recording.info.simulated for recording in recordings)
    new = len(later[-1].labels) if later else 0
    finding = Finding(
        "new_windows",
        "New windows",
        "Right, above the threshold, and as many for each hand",
        new,
        f"The last run added {new} windows. The spatial filters now rest on "
        f"{len(everything.labels)}, and the SVM on the newest {len(kept.labels)}.",
        trials=len(runs[-1].trials),
        form="{:.0f}",
    )
    result = CalibrationResult(
        decoder.method,
        None,
        channels,
        decoder.importance,
        simulated,
        (*warnings, *cautions),
        findings=(finding,),
    )
    return replace(decoder, simulated=simulated, derivation=data.derivation), result


def best_balanced(examples: LabelledWindows, trials: Sequence[FeedbackTrial]) -> LabelledWindows:
    """The windows that moved the arm the right way. The hand that has more of them loses those
    nearest the hyperplane."""
    places = zip(examples.trials, examples.places, strict=True)
    margins = np.array([trials[trial].rewarded_margins[place] for trial, place in places])
    surest = np.argsort(-margins, kind="stable")[: np.count_nonzero(margins)]
    by_hand = [surest[examples.labels[surest] == hand] for hand in range(len(SIDES))]
    each = min(map(len, by_hand))
    return examples[np.sort(np.concatenate([own[:each] for own in by_hand]))]


def newest(examples: LabelledWindows, like: LabelledWindows) -> LabelledWindows:
    """For each hand as many as `like` has: a new window takes the place of the oldest."""
    kept = [
        np.flatnonzero(examples.labels == hand)[-np.count_nonzero(like.labels == hand) :]
        for hand in range(len(SIDES))
    ]
    return examples[np.sort(np.concatenate(kept))]


def _examples(run: LabelledRun, data: TrainingSet) -> LabelledWindows:
    """One run's EEG is held at a time."""
    own = class_training_set([run], SIDES, data.channels, derivation=data.derivation)
    return LabelledWindows.of(own.runs[0], SIDES)
