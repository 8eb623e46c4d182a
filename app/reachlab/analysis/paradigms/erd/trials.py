"""Each trial of imagery with its reference period, and whether muscles spoil it."""

from collections.abc import Sequence

import numpy as np

from reachlab.analysis.labelling import LabelledRun, Window
from reachlab.arrays import Floats
from reachlab.signals.muscle import MusclePower
from reachlab.signals.ticks import to_ticks
from reachlab.storage.run_reader import is_own_run, read_run
from reachlab.tasks.trial import Trial

# Seconds from the cue, as in the study. Other people's recordings do not say.
_REFERENCE = (-3.0, -1.0)


def references(run: LabelledRun, window: Window | None = None) -> list[Trial]:
    """One for each of the run's trials. It may begin before the recording does."""
    path, noted = run.recording.path, {}
    if is_own_run(path):
        noted = {e["trial"]["start"]: e.get("reference") for e in read_run(path).trial_events}
    cues = [trial.start - to_ticks(window[0] if window else 0) for trial in run.trials]
    spans = (noted.get(cue) or [cue + to_ticks(at) for at in _REFERENCE] for cue in cues)
    return [Trial(start, stop, "", "reference", ("reference",)) for start, stop in spans]


def muscle_power(run: LabelledRun, before: Sequence[Trial], names: Sequence[str]) -> Floats:
    """For each trial, from its reference to its end, as the session measured it live."""
    measure, pieces = MusclePower(len(names), run.recording.info.sfreq), []
    for start, eeg in run.pieces(names):
        first, last = run.ticks.searchsorted([start, start + len(eeg)])
        pieces.append(measure(eeg, run.ticks[first:last] - start))
    power, pairs = np.concatenate(pieces), zip(before, run.trials, strict=True)
    return np.array([power[max(first.start, 0) : last.stop].mean() for first, last in pairs])
