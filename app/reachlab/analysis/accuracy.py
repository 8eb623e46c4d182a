"""Scoring predicted trajectories and classes against permuted labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reachlab.analysis.results import Score
from reachlab.arrays import Bools, Floats, Ints
from reachlab.signals.ticks import TICK_RATE
from reachlab.tasks.trial import Trial

PERMUTATIONS = 2000
_Z_95 = 1.959963984540054
_MOST_CURVE_POINTS = 480
# Folds train on each other, so a chance likeness of two trials counts twice, once as each is
# tested. That up to doubles the variance, which permuting the test labels alone cannot show.
CROSS_VALIDATION_WIDENING = math.sqrt(2)


@dataclass(frozen=True)
class EarlyStop:
    """A trial that stops at its target stops when things look good. For chance to have the same
    advantage, a permuted label must stop the trial where that target would have."""

    steering: Floats
    """(n_ticks, 3), on past the stop, for as long as the trial could have lasted."""
    lengths: tuple[int, ...]
    """In ticks, had each of the trial's choices been the cued one."""


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    run: int
    steering: Floats
    """(n_ticks, 3): the predicted velocity as it would move the hand, never the displayed one."""
    early_stop: EarlyStop | None = None

    @property
    def path(self) -> Floats:
        return np.cumsum(self.steering, axis=0) / TICK_RATE

    @property
    def position_error(self) -> float:
        return self.error_from(self.trial.target)

    def error_from(self, target: str) -> float:
        seconds = np.arange(1, len(self.steering) + 1) / TICK_RATE
        ideal = np.outer(seconds, self.trial.heading(target))
        return float(np.linalg.norm(self.path - ideal, axis=1).mean())

    @property
    def decided(self) -> str:
        """The target that the predicted hand is nearest at the end; empty for a tie."""
        nearest = self.trial.nearest(self.path[-1])
        return self.trial.choices[nearest.argmax()] if nearest.any() else ""


@dataclass(frozen=True)
class ClassOutcome:
    trial: Trial
    run: int
    scores: Floats
    """(n_ticks, n_choices), higher for the likelier. The last row decides the trial."""
    cue: int | None = None
    """Trials of a run that share this followed one cue, and are permuted as one."""

    @property
    def best(self) -> Bools:
        """(n_ticks, n_choices): the highest score. A tie, as without any evidence, has none."""
        best = self.scores == self.scores.max(axis=1, keepdims=True)
        return best & (best.sum(axis=1, keepdims=True) == 1)

    @property
    def decided(self) -> str:
        best = self.best[-1]
        return self.trial.choices[best.argmax()] if best.any() else ""

    @property
    def right(self) -> bool:
        return self.decided == self.trial.target


Outcomes = Sequence[Outcome | ClassOutcome]


def wilson_interval(right: int, trials: int) -> tuple[float, float]:
    centre = (right + _Z_95**2 / 2) / (trials + _Z_95**2)
    half = _Z_95 * np.sqrt(right * (trials - right) / trials + _Z_95**2 / 4) / (trials + _Z_95**2)
    return max(0.0, float(centre - half)), min(1.0, float(centre + half))


def permuted_labels(outcomes: Outcomes, seed: int) -> Ints:
    """(1 + PERMUTATIONS, n_trials) indices into each trial's choices; row 0 holds the true ones.

    Labels move only within a run, an arm and a phase. The tone gives the phase away, and runs
    differ in level, so mixing them would credit the decoder with more than the imagery. A way out
    and its way back had one cue, so they get one label.
    """
    labels = np.array([o.trial.choices.index(o.trial.target) for o in outcomes])
    groups: dict[object, list[list[int]]] = {}
    for cue in _cues(outcomes):
        first = outcomes[cue[0]]
        phases = tuple(outcomes[index].trial.phase for index in cue)
        group = (first.run, first.trial.arm, phases, first.trial.choices)
        groups.setdefault(group, []).append(cue)
    rng = np.random.default_rng(seed)
    table = np.tile(labels, (1 + PERMUTATIONS, 1))
    for cues in groups.values():
        members = np.array(cues)
        table[1:, members] = rng.permuted(table[1:, members[:, 0]], axis=1)[..., None]
    return table


def _cues(outcomes: Outcomes) -> list[list[int]]:
    """The trials that followed each cue: a way out with its way back, or one alone."""
    cues: list[list[int]] = []
    waiting: tuple[object, ...] | None = None
    for index, outcome in sorted(enumerate(outcomes), key=lambda o: (o[1].run, o[1].trial.start)):
        cue = (outcome.run, outcome.trial.arm, outcome.trial.target)
        named = outcome.cue if isinstance(outcome, ClassOutcome) else None
        if (outcome.trial.phase == "back" or named is not None) and (*cue, named) == waiting:
            cues[-1].append(index)
        else:
            cues.append([index])
        waiting = (*cue, named) if outcome.trial.phase == "out" else None
    return cues


def score(outcomes: Outcomes, seed: int = 0, cross_validated: bool = False) -> Score:
    """A trial that ends early keeps its last decision for the rest of trial time.

    `cross_validated` says that each trial's decoder was trained on other trials of `outcomes`.
    """
    n_trials = len(outcomes)
    each = [_right_if_cued(outcome) for outcome in outcomes]
    n_ticks = max(len(table) for table in each)
    ticks = np.linspace(0, n_ticks - 1, min(n_ticks, _MOST_CURVE_POINTS)).round().astype(int)
    decisions = np.zeros((max(t.shape[1] for t in each), n_trials, len(ticks)), np.float32)
    for index, table in enumerate(each):
        decisions[: table.shape[1], index] = table[np.minimum(ticks, len(table) - 1)].T
    labels = permuted_labels(outcomes, seed)
    right = np.zeros((len(labels), len(ticks)))
    for choice, table in enumerate(decisions):
        right += (labels == choice).astype(np.float32) @ table
    chance = right[1:].mean(axis=0)
    if cross_validated:
        widened = chance + CROSS_VALIDATION_WIDENING * (right[1:] - chance)
        right[1:] = widened.round().clip(0, n_trials)
    peaks = right.max(axis=1)
    errors = [outcome.position_error for outcome in outcomes if isinstance(outcome, Outcome)]
    return Score(
        trials=n_trials,
        accuracy=float(right[0, -1] / n_trials),
        interval=wilson_interval(int(right[0, -1]), n_trials),
        chance=float(chance[-1] / n_trials),
        p=float((right[:, -1] >= right[0, -1]).mean()),
        peak_accuracy=float(peaks[0] / n_trials),
        peak_p=float((peaks >= peaks[0]).mean()),
        position_error=float(np.mean(errors)) if errors else None,
        seconds=tuple(((ticks + 1) / TICK_RATE).tolist()),
        accuracy_curve=tuple((right[0] / n_trials).tolist()),
        chance_curve=tuple((chance / n_trials).tolist()),
        chance_limit_curve=tuple((np.quantile(right[1:], 0.95, axis=0) / n_trials).tolist()),
        peak_chance=float(peaks[1:].mean() / n_trials),
        permuted=tuple(np.bincount(right[:, -1].astype(int)).tolist()),
    )


def _right_if_cued(outcome: Outcome | ClassOutcome) -> Bools:
    """(n_ticks, n_choices): whether the trial would count as right, had each choice been cued."""
    if isinstance(outcome, ClassOutcome):
        return outcome.best
    if outcome.early_stop is None:
        return outcome.trial.nearest(outcome.path)
    lengths = np.array(outcome.early_stop.lengths)
    nearest = outcome.trial.nearest(np.cumsum(outcome.early_stop.steering, axis=0) / TICK_RATE)
    held = np.minimum(np.arange(lengths.max())[:, None], lengths - 1)
    return np.take_along_axis(nearest, held, axis=0)
