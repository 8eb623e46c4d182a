"""When the eyes moved in a recording and when they rested: as cued, or as the signal shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats
from reachlab.signals.dropouts import MarkDead
from reachlab.signals.filters import Band, HoldMissing
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.recording import Annotation, Recording
from reachlab.storage.run_reader import is_own_run, read_run

_RESTING, _MOVING = ("rest",), ("horizontal", "vertical", "blink")
_EYE_BAND, _QUICK_BAND, _WIDE_BAND = (0.3, 8.0), (1.0, 8.0), (0.3, 40.0)
_KEPT_RATE = 100
# In robust standard deviations.
_BLINK_SIZE = 6.0
_BLINK_SECONDS, _AFTERMATH_SECONDS = 0.2, 1.0


@dataclass(frozen=True)
class Activity:
    """Filtered samples, each (n_samples, n_electrodes) in µV."""

    moving: Floats
    resting: Floats
    wide: Floats
    """The same moments as `resting`, with the brain's faster rhythms too."""
    rate: float
    movements: int
    """Cued trials, or else the blinks and saccades that were found."""


def read_activity(recording: Recording, names: Sequence[str], front: Bools) -> Activity:
    """`front` tells which of the named electrodes lie near the eyes."""
    from scipy import ndimage, signal

    sfreq = recording.info.sfreq
    step = max(1, int(sfreq // _KEPT_RATE))
    rate = sfreq / step
    eeg = MarkDead(len(names), sfreq)(recording.read(names))
    lost = np.asarray(np.isnan(eeg[::step]).any(axis=1))
    eeg = HoldMissing(len(names))(eeg - np.nanmedian(eeg[::step], axis=0))

    def filtered(band: Band) -> Floats:
        edges = (band[0], min(band[1], 0.45 * rate))
        sos = signal.butter(2, edges, "bandpass", fs=sfreq, output="sos")
        return np.asarray(signal.sosfiltfilt(sos, eeg, axis=0)[::step])

    def widened(flags: Bools, seconds: float) -> Bools:
        return np.asarray(ndimage.maximum_filter1d(flags, 2 * round(seconds * rate) + 1))

    def during(cues: Sequence[Annotation]) -> Bools:
        flags = np.zeros(len(lost), bool)
        for cue in cues:
            flags[round(cue.onset * rate) : round((cue.onset + cue.duration) * rate)] = True
        return flags

    usable = ~widened(lost, _AFTERMATH_SECONDS)
    resting_cues, moving_cues = _cues(recording)
    cued = bool(resting_cues and moving_cues)
    calm = usable & during(resting_cues) if cued else usable
    quick = np.abs(filtered(_QUICK_BAND)[:, front])
    spread = np.median(quick[calm], axis=0) / 0.6745 if calm.any() else np.inf
    sudden = (
        widened(np.asarray((quick > _BLINK_SIZE * spread).any(axis=1)), _BLINK_SECONDS) & usable
    )
    # People blink in the resting trials too, and filters smear a blink out.
    resting = calm & ~widened(sudden, _AFTERMATH_SECONDS / 2)
    slow = filtered(_EYE_BAND)
    return Activity(
        slow[usable & during(moving_cues) if cued else sudden],
        slow[resting],
        filtered(_WIDE_BAND)[resting],
        rate,
        len(moving_cues) if cued else ndimage.label(sudden)[1],
    )


def _cues(recording: Recording) -> tuple[list[Annotation], list[Annotation]]:
    cues = recording.annotations
    if is_own_run(recording.path):
        cues = tuple(
            Annotation(
                trial.target, trial.start / TICK_RATE, (trial.stop - trial.start) / TICK_RATE
            )
            for trial in read_run(recording.path).trials
        )
    resting, moving = (
        [cue for cue in cues if cue.duration >= 1 and cue.name.strip().lower() in kinds]
        for kinds in (_RESTING, _MOVING)
    )
    return resting, moving
