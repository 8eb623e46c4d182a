"""The published FBCSP analysis: each class set-up in nested folds, over trial time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reachlab.analysis.accuracy import ClassOutcome, score
from reachlab.analysis.classes.cycles import Cycle, Cycles, Timing
from reachlab.analysis.results import LEVEL, Score
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.statistics import wilcoxon
from reachlab.arrays import Floats, Ints
from reachlab.decoders.base import Progress
from reachlab.decoders.fbcsp.model import BANDS, Model, Search
from reachlab.tasks.trial import Trial

TRIALS = ("unshown", "shown", "both")
SUB_BLOCKS = "sub-blocks"
_MOST_MOMENTS = 17
_FEWEST_A_CLASS = 3
_BASELINE_SECONDS = -1.0


@dataclass(frozen=True)
class Separation:
    key: str
    title: str
    classes: tuple[str, ...]
    score: Score
    """Its accuracy is at the end of the way out, and its peak lies within the movements; only
    that of the sub-blocks may lie before them."""
    peak_seconds: float
    wilcoxon_p: float | None
    """The paper's test, over the folds, of the peak against 1 s before the movement."""
    moments: tuple[float, ...]
    """The times at which classifiers were trained."""
    bands: tuple[tuple[float, ...], ...]
    """(n_moments, n_bands): the chosen features' mutual information, in bits."""
    maps: dict[str, tuple[float, ...]]
    """By electrode and band, at the peak: the CSP patterns, weighted by their information."""

    @property
    def above_chance(self) -> bool:
        """By the end of the way out or by the peak, which share the level between them."""
        return min(self.score.p, self.score.peak_p) < LEVEL / 2

    def summary(self) -> dict[str, Any]:
        keys = ("classes", "above_chance", "peak_seconds", "wilcoxon_p", "moments", "bands", "maps")
        curves = ("peak_chance", "seconds", "accuracy_curve", "chance_curve")
        return (
            self.score.summary()
            | {key: getattr(self, key) for key in keys}
            | {key: getattr(self.score, key) for key in curves}
        )


def separations(found: Cycles, trials: str, seed: int, progress: Progress) -> list[Separation]:
    """Those set-ups for which there are enough trials."""
    setups = list(_setups(found.cycles, trials))
    results = []
    for index, (key, title, cycles, label) in enumerate(setups):
        part_of(progress, index, len(setups), f"Classifying: {title.lower()}")
        classes, labels, counts = np.unique(
            [label(cycle.trial) for cycle in cycles], return_inverse=True, return_counts=True
        )
        folds = {cycle.fold for cycle in cycles}
        if len(classes) > 1 and counts.min() >= _FEWEST_A_CLASS and len(folds) > 1:
            own = replace(found, cycles=cycles)
            results.append(_separate(key, title, own, tuple(classes.tolist()), labels, seed))
    return results


def _setups(
    every: list[Cycle], trials: str
) -> Iterator[tuple[str, str, list[Cycle], Callable[[Trial], str]]]:
    def sub_block(trial: Trial) -> str:
        return "shown" if trial.shown else "unshown"

    cycles = [cycle for cycle in every if trials in ("both", sub_block(cycle.trial))]
    yield "arm", "Left or right arm", cycles, lambda trial: trial.arm
    for arm in sorted({cycle.trial.arm for cycle in cycles}):
        own = [cycle for cycle in cycles if cycle.trial.arm == arm]
        title = "Direction" + f", {arm} arm" * bool(arm)
        yield f"direction-{arm}".rstrip("-"), title, own, lambda trial: trial.target
    yield SUB_BLOCKS, "Shown or unshown", every, sub_block


def _separate(
    key: str, title: str, found: Cycles, classes: tuple[str, ...], labels: Ints, seed: int
) -> Separation:
    cycles, timing = found.cycles, found.timing
    seconds, folds = timing.seconds, np.array([cycle.fold for cycle in cycles])
    # A classifier is trained for every second or so, and tested on each window nearest to it.
    trained = np.arange(0, len(seconds), -(-len(seconds) // _MOST_MOMENTS))
    nearest = np.abs(np.arange(len(seconds))[:, None] - trained).argmin(axis=1)
    examples = np.stack([cycle.matrices[trained] for cycle in cycles], axis=1)
    search = Search(examples, labels, len(classes), np.arange(len(cycles)), folds)
    scores, models = np.zeros((len(cycles), len(seconds), len(classes))), []
    for fold in np.unique(folds):
        models.append(search.fit(np.setdiff1d(folds, fold).tolist()))
        for row in np.flatnonzero(folds == fold):
            scores[row] = models[-1].scores(cycles[row].matrices, nearest)
    trials = [
        replace(cycle.trial, arm="", target=classes[label], choices=classes)
        for cycle, label in zip(cycles, labels, strict=True)
    ]
    outcomes = [
        ClassOutcome(trial, cycle.run, own, None if key == SUB_BLOCKS else cycle.cue)
        for trial, cycle, own in zip(trials, cycles, scores, strict=True)
    ]
    result, peak = _score(outcomes, timing, key == SUB_BLOCKS, seed)
    right = scores.argmax(axis=-1) == labels[:, None]
    gain = right[:, peak] * 1.0 - right[:, np.abs(seconds - _BASELINE_SECONDS).argmin()]
    bands = np.mean([model.information.sum(axis=-1).mean(axis=1) for model in models], axis=0)
    maps = _maps(models, examples[nearest[peak]].mean(axis=0, dtype=float), nearest[peak])
    return Separation(
        key,
        title,
        classes,
        result,
        float(seconds[peak]),
        wilcoxon([gain[folds == fold].mean() for fold in np.unique(folds)]),
        tuple(seconds[trained].tolist()),
        tuple(map(tuple, bands.tolist())),
        {c.name: tuple(row) for c, row in zip(found.channels, maps.tolist(), strict=True)},
    )


def _score(
    outcomes: Sequence[ClassOutcome], timing: Timing, peak_anywhere: bool, seed: int
) -> tuple[Score, int]:
    """With the step at which its peak lies."""

    def between(first: int, last: int) -> Score:
        steps = slice(first - timing.first, last - timing.first + 1)
        own = [replace(outcome, scores=outcome.scores[steps]) for outcome in outcomes]
        return score(own, seed, cross_validated=True)

    whole, begin = between(timing.first, timing.last), timing.first if peak_anywhere else 1
    task = whole if peak_anywhere else between(begin, timing.done)
    result = replace(
        between(timing.moved, timing.moved),
        seconds=tuple(timing.seconds.tolist()),
        **{
            f"{n}_curve": getattr(whole, f"{n}_curve")
            for n in ("accuracy", "chance", "chance_limit")
        },
        **{f"peak_{n}": getattr(task, f"peak_{n}") for n in ("accuracy", "chance", "p")},
    )
    return result, begin - timing.first + int(np.argmax(task.accuracy_curve))


def _maps(models: Sequence[Model], covariances: Floats, moment: int) -> Floats:
    """(n_channels, n_bands), the largest being 1."""
    total = np.zeros((len(BANDS), covariances.shape[-1]))
    for model in models:
        total += model.contribution(covariances, moment)
    return total.T / max(total.max(), 1e-30)
