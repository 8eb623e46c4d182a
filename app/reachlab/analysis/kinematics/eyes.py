"""What the eye channels alone tell about the movement. Eyes follow the hand, and slowly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.controls import ridge
from reachlab.analysis.kinematics.correlation import Correlation, Pair
from reachlab.analysis.labelling import LabelledRun
from reachlab.arrays import Floats
from reachlab.signals.dropouts import Mend
from reachlab.signals.filters import FilterBank

_BAND = (0.05, 4.0)
# In ticks. The control may look half a second ahead, which gives it every chance.
_DELAYS = np.arange(-20, 21, 4)
_MOST_TRAINING_ROWS = 6000
# In interquartile ranges, so that a pop cannot hide what the rest shows.
_FARTHEST = 5.0


@dataclass(frozen=True)
class Span:
    """One trial's ticks in one of several runs."""

    run: int
    start: int
    stop: int
    fold: int

    def of(self, by_run: Sequence[Floats]) -> Floats:
        return by_run[self.run][self.start : self.stop]


def eye_traces(run: LabelledRun, names: Sequence[str]) -> Floats:
    """(n_ticks, n_names): the slow part of these channels, uncorrected."""
    sfreq = run.recording.info.sfreq
    mend = Mend(len(names), sfreq, largest_step=np.inf, average=False)
    filters = FilterBank([_BAND], sfreq, len(names), order=1)
    rows = []
    for start, eeg in run.pieces(names):
        first, last = run.ticks.searchsorted([start, start + len(eeg)])
        rows.append(filters(mend(eeg)[0])[0][:, run.ticks[first:last] - start].T)
    return np.concatenate(rows)


def from_eyes(
    traces: Sequence[Floats], measured: Sequence[Floats], spans: Sequence[Span]
) -> list[Pair]:
    """Each span's movement as lagged ridge regression finds it, trained on the other folds.

    `traces` and `measured` (n_ticks, n_axes; NaN where unusable) go by run.
    """
    low, middle, high = np.quantile(np.concatenate(traces), [0.25, 0.5, 0.75], axis=0)
    bound = _FARTHEST * (high - low)
    clipped = [np.clip(trace - middle, -bound, bound).astype(np.float32) for trace in traces]
    rows = np.concatenate([_lagged(clipped[span.run], span) for span in spans])
    wanted = np.concatenate([span.of(measured) for span in spans])
    lengths = [span.stop - span.start for span in spans]
    folds = np.repeat([span.fold for span in spans], lengths)
    predicted = np.full(wanted.shape, np.nan)
    for fold in np.unique(folds):
        train = np.flatnonzero((folds != fold) & np.isfinite(wanted).all(axis=1))
        train = train[:: max(2, -(-len(train) // _MOST_TRAINING_ROWS))]
        if len(train) > 1:
            predicted[folds == fold] = ridge(rows[train], wanted[train], rows[folds == fold])
    parts = np.split(predicted, np.cumsum(lengths)[:-1])
    return [Pair(part, s.of(measured), s.run) for part, s in zip(parts, spans, strict=True)]


def eye_warnings(
    result: Correlation, eyes: Correlation | None, corrected: bool = False
) -> Iterator[str]:
    """The eyes explain a result if they beat their shuffled level by at least half as much."""
    if eyes is None or not (result.above_chance and eyes.above_chance):
        return
    if eyes.overall - eyes.chance >= (result.overall - result.chance) / 2:
        which = "Even when corrected, the eye channels" if corrected else "The eye channels"
        remedy = "Record the eye runs again" if corrected else "Record eye runs to correct for them"
        yield (
            f"{which} alone reach r = {eyes.overall:.2f}, against the decoder's "
            f"{result.overall:.2f}, so this result may come from the eyes and not from the brain. "
            f"{remedy}, or ask the participant to keep their eyes still."
        )


def _lagged(trace: Floats, span: Span) -> Floats:
    ticks = np.arange(span.start, span.stop)[:, None] - _DELAYS
    return trace[ticks.clip(0, len(trace) - 1)].reshape(len(ticks), -1)
