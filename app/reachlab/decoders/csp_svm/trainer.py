"""Learning the spatial filters and the hyperplane from windows of EEG."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.arrays import Bools, Floats, Ints
from reachlab.decoders.base import Decoder, Trainer, TrainingRun, TrainingSet
from reachlab.decoders.csp import csp, log_variance, outer_pairs, patterns
from reachlab.decoders.csp_svm.stream import BAND, STEP_TICKS, sliding_covariance
from reachlab.decoders.examples import averaged_windows, evidence_seconds
from reachlab.errors import InputError
from reachlab.protocols.tasks.coadaptive import WINDOW_SECONDS
from reachlab.signals.setup.positions import central_channels
from reachlab.signals.stream import StreamInfo
from reachlab.tasks.coadaptive_windows import window_ends

_CHANNELS, _PAIRS, _SOFT_MARGIN = 11, 2, 1.0
# The SVM's time grows with the square of its examples, and overlapping windows add little.
_MOST_EXAMPLES = 4000


@dataclass(frozen=True)
class LabelledWindows:
    """Windows of EEG, the oldest first."""

    matrices: Floats
    """(n, n_channels, n_channels)."""
    labels: Ints
    trials: Ints
    """Each window's trial, counted within its run."""
    places: Ints
    """Each window's place among those of its trial."""

    def __getitem__(self, chosen: Bools | Ints | slice) -> "LabelledWindows":
        return LabelledWindows(*(values[chosen] for values in vars(self).values()))

    @classmethod
    def of(cls, run: TrainingRun, classes: Sequence[str]) -> "LabelledWindows":
        """The trials' windows, but for those with an artefact."""
        windows = sliding_covariance(run.sfreq, run.eeg.shape[1]).whole(run)
        rows = [
            (end, classes.index(trial.target), number, place)
            for number, trial in enumerate(run.trials)
            for place, end in enumerate(window_ends(trial.start, trial.stop))
        ]
        ends, *columns = np.array(rows, np.int64).reshape(-1, 4).T
        found = np.maximum(windows.at.searchsorted(ends, "right") - 1, 0)
        return cls(windows.matrices[found, 0].astype(float), *columns)[windows.usable[found]]

    @classmethod
    def joined(cls, parts: Sequence["LabelledWindows"]) -> "LabelledWindows":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


class CspSvmTrainer(Trainer):
    lowest_sfreq = 2 * BAND[1]
    option_names = ("average", "choose")

    def __init__(self, data: TrainingSet, like: Decoder | None = None) -> None:
        average = data.options.get("average", "on").strip().lower()
        if average not in ("on", "off"):
            raise InputError(f"'average' cannot be '{average}'. Set it to on or off.")
        seconds = evidence_seconds(data) if average == "on" else WINDOW_SECONDS
        self._data, self._averaged = data, averaged_windows(seconds, WINDOW_SECONDS, STEP_TICKS)
        runs = [LabelledWindows.of(run, data.classes) for run in data.runs]
        self._examples = LabelledWindows.joined(runs)
        self._folds = np.concatenate(
            [np.array(run.folds)[own.trials] for run, own in zip(data.runs, runs, strict=True)]
        )

    @staticmethod
    def default_channels(eeg: StreamInfo) -> tuple[str, ...]:
        return central_channels(eeg.channels, _CHANNELS)

    def fit(self, folds: Collection[int]) -> Decoder:
        examples = self._examples[np.isin(self._folds, list(folds))]
        if lacking := {*self._examples.labels} - {*examples.labels}:
            name = self._data.classes[min(lacking)]
            raise InputError(
                f"All usable trials of '{name}' lie in one run or block, so "
                "csp-svm cannot be tested on it. Add a recording that has them, leave that label "
                "out, or choose riemann."
            )
        return train(self._data, examples, examples, self._averaged)


def train(
    data: TrainingSet, for_filters: LabelledWindows, for_svm: LabelledWindows, averaged: int = 1
) -> Decoder:
    """`data` only names the channels, their reference and the classes."""
    for label, name in enumerate(data.classes):
        if label not in for_svm.labels:
            raise InputError(
                f"Too few trials of '{name}' are free of artefacts and gaps to learn from. Check "
                "the electrodes, and record more trials."
            )
    reference = _reference(data)
    matrices = reference @ for_filters.matrices @ reference
    matrices /= np.maximum(np.trace(matrices, axis1=1, axis2=2), 1e-30)[:, None, None]
    labels = np.arange(len(data.classes))
    means = np.array([matrices[for_filters.labels == label].mean(axis=0) for label in labels])
    for_svm = for_svm[:: -(-len(for_svm.labels) // _MOST_EXAMPLES)]
    machines, strength = [], np.zeros(len(data.channels))
    for label in labels[: 1 if len(labels) == 2 else None]:
        found = outer_pairs(csp(means[label], means[labels != label].mean(axis=0)), _PAIRS)
        filters = reference @ found
        features = log_variance(for_svm.matrices, filters, relative=True)
        weights, offset = _hyperplane(features, for_svm.labels == label)
        length = (np.linalg.norm(weights) or 1.0) if len(labels) == 2 else 1.0
        machines.append((filters, weights / length, offset / length))
        strength += np.abs(patterns(found, means.mean(axis=0))) @ np.abs(weights)
    shares = (strength / (strength.max() or 1.0)).tolist()
    stacked = map(np.array, zip(*machines, strict=True))
    return Decoder(
        "csp-svm",
        data.channels,
        arms=(),
        parameters={"averaged": averaged},
        arrays=dict(zip(("filters", "weights", "offsets"), stacked, strict=True)),
        constant_speed=True,
        importance={"": dict(zip(data.channels, shares, strict=True))},
        classes=data.classes,
    )


def _reference(data: TrainingSet) -> Floats:
    """The common average. It counts the reference electrode in, which keeps the rank full."""
    count = len(data.channels)
    average = data.derivation is None or data.derivation.scheme == "average"
    return np.eye(count) - average / (count + 1)


def _hyperplane(features: Floats, wanted: Bools) -> tuple[Floats, float]:
    from sklearn.svm import SVC

    machine = SVC(kernel="linear", C=_SOFT_MARGIN, class_weight="balanced").fit(features, wanted)
    return machine.coef_[0], float(machine.intercept_[0])
