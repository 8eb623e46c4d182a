"""Is it the brain? The same trials and folds, decoded from the eyes alone and the muscles alone.

Both controls see each whole trial at once, which gives them every chance to explain the result.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from reachlab.analysis.accuracy import ClassOutcome, Outcome, score
from reachlab.analysis.electrodes import Electrodes
from reachlab.analysis.labelling import LabelledRun
from reachlab.analysis.results import Score
from reachlab.arrays import Floats
from reachlab.decoders.base import TrainingSet
from reachlab.signals.dropouts import plausible
from reachlab.signals.filters import HoldMissing
from reachlab.signals.setup.positions import angles_between, nearest_to, placed, position_table
from reachlab.signals.stream import Channel

_FRONTAL = re.compile(r"(Fp|AFp|AF)(z|\d+)h?|F(7|8|9|10)")
_NEAR_EYES, _MOST_EYE_CHANNELS = ("Fp1", "Fp2", "F7", "F8"), 8
# Radians from one of those: as far as F3 and FC5. Behind them the brain outweighs the eyes.
_EYE_REACH = 0.53
_NEAR_MUSCLES = ("T7", "T8", "Fpz", "Oz")
_MOST_MUSCLE_CHANNELS = 32
_MUSCLE_FROM_HZ, _MUSCLE_TO_HZ = 40.0, 200.0
_MAINS_HZ, _MAINS_WIDTH_HZ = (50, 60, 100, 120, 150, 180), 2.0
_BEFORE_SECONDS = 2.0
_PARTS = 4
# In interquartile ranges, so that one pop or blink cannot hide what the other trials show.
_FARTHEST = 3.0
_PENALTIES = np.logspace(-2, 3, 11)

_ADVICE = {
    "eyes": ("The eye channels", "Ask the participant to keep their eyes still"),
    "muscles": ("The muscle band, above 40 Hz,", "Ask the participant to relax jaw, neck and arms"),
}
CONTROL_ALPHA = 0.05 / len(_ADVICE)


def control_scores(
    runs: Sequence[LabelledRun], data: TrainingSet, electrodes: Electrodes, seed: int
) -> dict[str, Score]:
    """`eyes` and `muscles`, each where the electrodes and the rate let it be tried."""
    eeg = electrodes.measured("eeg")
    channels = electrodes.info.pick(eeg).channels
    eyes = eye_channels(electrodes)
    outer = nearest_to(channels, _NEAR_MUSCLES, _MOST_MUSCLE_CHANNELS)
    if len(outer) < min(len(eeg), _MOST_MUSCLE_CHANNELS):
        outer = tuple(eeg[:: -(-len(eeg) // _MOST_MUSCLE_CHANNELS)])
    muscles = [*electrodes.measured("emg"), *outer]
    highest = min(_MUSCLE_TO_HZ, *(run.recording.info.sfreq / 2 for run in runs))
    features: dict[str, list[Floats]] = {"eyes": [], "muscles": []}
    for run in runs:
        rows = {
            index: (
                _gaze(before[:, : len(eyes)], during[:, : len(eyes)]),
                _tension(during[:, len(eyes) :], run.recording.info.sfreq, highest),
            )
            for index, before, during in _trials(run, [*eyes, *muscles])
        }
        for index in range(len(run.trials)):
            features["eyes"].append(rows[index][0])
            features["muscles"].append(rows[index][1])
    return {
        name: score(list(_cross_validate(np.array(rows), data)), seed, cross_validated=True)
        for name, rows in features.items()
        if len(rows[0])
    }


def control_warnings(result: Score, controls: Mapping[str, Score]) -> Iterator[str]:
    """A control explains the result if it beats chance by at least half as much as the decoder."""
    for name, control in controls.items():
        explains = control.accuracy - control.chance >= (result.accuracy - result.chance) / 2
        if result.above_chance and control.p < CONTROL_ALPHA and explains:
            what, advice = _ADVICE[name]
            yield (
                f"{what} alone can reach {control.accuracy:.0%}, against the decoder's "
                f"{result.accuracy:.0%}, so this result may come from the {name} and not from the "
                f"brain. {advice}, and record again."
            )


def eye_channels(electrodes: Electrodes) -> list[str]:
    """The EOG channels and the frontal row, or failing those the electrodes nearest the eyes."""
    eeg = electrodes.measured("eeg")
    eyes = electrodes.measured("eog") + [name for name in eeg if _FRONTAL.fullmatch(name)]
    return eyes or _foremost(electrodes.info.pick(eeg).channels)


def _foremost(channels: Sequence[Channel]) -> list[str]:
    positions, marks = placed(channels), [position_table("10-05")[name] for name in _NEAR_EYES]
    return [
        name
        for name in nearest_to(channels, _NEAR_EYES, _MOST_EYE_CHANNELS)
        if angles_between([positions[name]], marks).min() < _EYE_REACH
    ]


def _trials(run: LabelledRun, names: Sequence[str]) -> Iterator[tuple[int, Floats, Floats]]:
    """Each trial's index, the EEG up to its start and the EEG in it, as soon as it is read."""
    sfreq = run.recording.info.sfreq
    starts = run.ticks[[trial.start for trial in run.trials]]
    stops = run.ticks[[trial.stop - 1 for trial in run.trials]] + 1
    firsts = np.maximum(starts - round(_BEFORE_SECONDS * sfreq), 0)
    hold = HoldMissing(len(names))
    parts: dict[int, list[Floats]] = {}
    for at, piece in run.pieces(names):
        eeg = hold(plausible(piece))
        for index in np.flatnonzero((firsts < at + len(eeg)) & (stops > at)).tolist():
            parts.setdefault(index, []).append(eeg[max(0, firsts[index] - at) : stops[index] - at])
            if stops[index] <= at + len(eeg):
                whole, start = np.concatenate(parts.pop(index)), starts[index] - firsts[index]
                yield index, whole[: start + 1], whole[start:]


def _gaze(before: Floats, during: Floats) -> Floats:
    """Where the eyes are in each part of the trial, and just before it, against a while before."""
    earlier, *parts = (*_means(before, 2), *_means(during, _PARTS))
    return np.concatenate([part - earlier for part in parts])


def _means(eeg: Floats, count: int) -> list[Floats]:
    edges = np.arange(count + 1) * len(eeg) // count
    return [eeg[start : max(stop, start + 1)].mean(axis=0) for start, stop in pairwise(edges)]


def _tension(during: Floats, sfreq: float, highest: float) -> Floats:
    """Each channel's log power above the decoders' bands, without the mains."""
    if highest <= _MUSCLE_FROM_HZ + _MAINS_WIDTH_HZ:
        return np.empty(0)
    size = max(len(during), round(sfreq))
    hz = np.fft.rfftfreq(size, 1 / sfreq)
    clear = np.abs(hz[:, None] - _MAINS_HZ).min(axis=1) > _MAINS_WIDTH_HZ
    tapered = (during - during.mean(axis=0)) * np.hanning(len(during))[:, None]
    band = np.fft.rfft(tapered, size, axis=0)[(hz > _MUSCLE_FROM_HZ) & (hz < highest) & clear]
    return np.log((np.abs(band) ** 2).mean(axis=0) / len(during) + 1e-30)


def _cross_validate(features: Floats, data: TrainingSet) -> Iterator[Outcome | ClassOutcome]:
    low, middle, high = np.quantile(features, [0.25, 0.5, 0.75], axis=0)
    features = np.clip(features - middle, _FARTHEST * (low - high), _FARTHEST * (high - low))
    trials = [(index, trial) for index, run in enumerate(data.runs) for trial in run.trials]
    folds = np.array([fold for run in data.runs for fold in run.folds])
    arms = np.array([trial.arm for _, trial in trials])
    if data.classes:
        wanted = np.array([[t.target == name for name in data.classes] for _, t in trials], float)
    else:
        wanted = np.array([trial.heading() for _, trial in trials])
    kind = ClassOutcome if data.classes else Outcome
    for arm in np.unique(arms):
        for fold in np.unique(folds[arms == arm]):
            train, test = (arms == arm) & (folds != fold), (arms == arm) & (folds == fold)
            guesses = ridge(features[train], wanted[train], features[test])
            for place, guess in zip(np.flatnonzero(test), guesses, strict=True):
                yield kind(trials[place][1], trials[place][0], guess[None])


def ridge(train: Floats, wanted: Floats, test: Floats) -> Floats:
    """Ridge regression, its penalty chosen by generalised cross-validation in the training set."""
    mean, sd = train.mean(axis=0), train.std(axis=0) + 1e-12
    left, values, right = np.linalg.svd((train - mean) / sd, full_matrices=False)
    centred = wanted - wanted.mean(axis=0)
    projected = left.T @ centred

    def expected_error(penalty: float) -> float:
        kept = values**2 / (values**2 + penalty)
        residual = centred - left @ (kept[:, None] * projected)
        return float((residual**2).sum() / max(len(train) - 1 - kept.sum(), 1e-9) ** 2)

    penalty = min(_PENALTIES * len(train), key=expected_error)
    weights = right.T @ ((values / (values**2 + penalty))[:, None] * projected)
    return (test - mean) / sd @ weights
