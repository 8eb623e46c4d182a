"""One trial's EEG, made fit for the eye."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from reachlab.analysis.review.trials import ReviewedTrial
from reachlab.arrays import Floats
from reachlab.signals.setup.positions import nearest_to
from reachlab.signals.ticks import TICK_RATE
from reachlab.storage.formats import open_recording

BAND = (1.0, 40.0)
MARGIN_SECONDS = 1.0
_SETTLING_SECONDS = 2.0
_MOST_CHANNELS = 32
_OVER_THE_EYES = ("Fp1", "Fp2")


@dataclass(frozen=True)
class TrialEeg:
    names: tuple[str, ...]
    seconds: Floats
    """(n_samples,), from the movement's start."""
    microvolts: Floats
    """(n_samples, n_channels), NaN where samples are missing."""


def trial_eeg(each: ReviewedTrial) -> TrialEeg:
    """Of a large cap, the electrodes over the eyes and the motor cortex."""
    recording = open_recording(each.stored.path)
    info = recording.info
    names = info.names_of("eeg", "eog")
    if len(names) > _MOST_CHANNELS:
        eyes = [*info.names_of("eog"), *(name for name in _OVER_THE_EYES if name in names)]
        motor = nearest_to(info.pick(names).channels, ("C3", "Cz", "C4"), _MOST_CHANNELS - 8)
        names = tuple(dict.fromkeys([*eyes[:8], *(motor or names[: _MOST_CHANNELS - 8])]))
    onset, spare = each.trial.start / TICK_RATE, MARGIN_SECONDS + _SETTLING_SECONDS
    start = max(0, round((onset - spare) * info.sfreq))
    stop = round((onset + each.seconds + spare) * info.sfreq)
    pieces, first = [], 0
    for chunk in recording.chunks():
        if first >= stop:
            break
        pieces.append(chunk.samples[max(0, start - first) : stop - first, info.indices(names)])
        first += len(chunk)
    raw = np.ma.masked_invalid(info.pick(names).microvolts(np.concatenate(pieces)))
    band = (BAND[0], min(BAND[1], 0.45 * info.sfreq))
    sections = signal.butter(4, band, "bandpass", fs=info.sfreq, output="sos")
    filtered = signal.sosfiltfilt(sections, (raw - raw.mean(axis=0)).filled(0), axis=0)
    seconds = (start + np.arange(len(raw))) / info.sfreq - onset
    shown = (seconds >= -MARGIN_SECONDS) & (seconds <= each.seconds + MARGIN_SECONDS)
    return TrialEeg(names, seconds[shown], np.where(raw.mask, np.nan, filtered)[shown])
