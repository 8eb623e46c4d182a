"""The EEG behind the windows: its r² between the hands, and what eyes and muscles give away."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reachlab.analysis.controls import control_scores
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.labelling import LabelledRun, label_classes
from reachlab.analysis.paradigms.coadaptive.trials import FeedbackTrial
from reachlab.analysis.results import Score
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.training import class_training_set
from reachlab.arrays import Floats
from reachlab.decoders.base import Progress
from reachlab.protocols.directions import SIDES
from reachlab.protocols.tasks.coadaptive import WINDOW_SECONDS
from reachlab.signals.rsquared import epoch_power, signed_r_squared
from reachlab.storage.formats import open_recording
from reachlab.tasks.coadaptive_windows import window_ends

ALL, RIGHT, REWARDED = "All windows", "Decided rightly", "Rightly, and\nabove threshold"
_FEWEST_WINDOWS = 5


@dataclass(frozen=True)
class Rhythms:
    r_squared: dict[str, dict[str, list[float]]]
    """By the choice of windows and by electrode, for each bin. It is positive where the right
    hand's imagery has more power."""
    controls: dict[str, Score]


def rhythms(session: StoredSession, trials: Sequence[FeedbackTrial], progress: Progress) -> Rhythms:
    numbers = sorted({each.run for each in trials})
    paths = [session.folder / session.record.runs[number - 1].file for number in numbers]
    runs, _ = label_classes([open_recording(path) for path in paths], {}, None)
    wanted = {(each.run, each.trial.start) for each in trials}
    runs = [
        replace(run, trials=tuple(t for t in run.trials if (number, t.start) in wanted))
        for number, run in zip(numbers, runs, strict=True)
    ]
    electrodes = Electrodes(runs, session.record.montage.settings, ())
    names = tuple(electrodes.measured("eeg"))
    powers = []
    for done, run in enumerate(runs):
        progress(0.8 * done / len(runs), f"Reading the EEG of {run.recording.path.name}")
        powers += _window_power(run, names)
    power, margins = np.array(powers), np.concatenate([each.margins for each in trials])
    rewarded = np.concatenate([each.rewarded_margins for each in trials]) > 0
    right_hand = np.array([t.trial.target == "right" for t in trials for _ in t.distances])
    whole = np.isfinite(power).all(axis=(1, 2))
    maps = {}
    for name, chosen in {ALL: margins != 0, RIGHT: margins > 0, REWARDED: rewarded}.items():
        hands = power[chosen & whole & ~right_hand], power[chosen & whole & right_hand]
        if min(map(len, hands)) >= _FEWEST_WINDOWS:
            maps[name] = dict(zip(names, signed_r_squared(*hands).tolist(), strict=True))
    progress(0.8, "Trying eyes and muscles alone")
    # The controls read their own electrodes, and take only the trials and folds from this.
    folds = class_training_set(runs, SIDES, names[:1])
    return Rhythms(maps, control_scores(runs, folds, electrodes, session.record.seed))


def _window_power(run: LabelledRun, names: tuple[str, ...]) -> list[Floats]:
    """(n_electrodes, n_bins) for each window of each trial, against the electrodes' average."""
    eeg = np.concatenate([piece for _, piece in run.pieces(names)])
    eeg = np.where(np.isfinite(eeg), eeg, np.nan)
    eeg -= eeg.mean(axis=1, keepdims=True)
    sfreq = run.recording.info.sfreq
    length = round(WINDOW_SECONDS * sfreq)
    stops = (run.ticks[end] + 1 for t in run.trials for end in window_ends(t.start, t.stop))
    return [
        epoch_power(eeg[stop - length : stop], sfreq, seconds=WINDOW_SECONDS)[0] for stop in stops
    ]
