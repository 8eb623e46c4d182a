"""The windows of the trials with feedback, as they were decided while the participant watched."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reachlab.analysis.accuracy import ClassOutcome, score
from reachlab.analysis.confusion import adjusted_wald_interval, chance_level, confusion_matrix
from reachlab.analysis.results import Score
from reachlab.analysis.review.statistics import bits_per_minute
from reachlab.arrays import Bools, Floats
from reachlab.protocols.directions import SIDES
from reachlab.protocols.tasks.coadaptive import STEP_SECONDS, WINDOW_SECONDS
from reachlab.storage.run_reader import StoredRun
from reachlab.tasks.trial import Trial


@dataclass(frozen=True)
class FeedbackTrial:
    trial: Trial
    run: int
    decided: str
    distances: Floats
    """For each window, from the hyperplane towards the right hand; 0 for an artefact."""
    fed_back: Bools

    @cached_property
    def margins(self) -> Floats:
        """Positive where the window was decided rightly."""
        return self.distances if self.trial.target == "right" else -self.distances

    @cached_property
    def rewarded_margins(self) -> Floats:
        """0 but for the windows that moved the arm the right way."""
        return self.margins.clip(min=0) * self.fed_back


@dataclass(frozen=True)
class WindowFigures:
    """As published. Windows overlap, so the interval is too narrow to test by."""

    windows: int
    accuracy: float
    interval: tuple[float, float]
    chance: float
    bits_per_minute: float
    fed_back: float
    """The share of the windows that moved the arm."""


def feedback_trials(
    stored: StoredRun, run: int = 0, excluded: Collection[int] = ()
) -> list[FeedbackTrial]:
    noted = zip(stored.trials, stored.trial_events, strict=True)
    return [
        FeedbackTrial(
            trial,
            run,
            event["decided"],
            np.nan_to_num(np.array(event["distances"], float)),
            np.array(event["fed_back"], bool),
        )
        for number, (trial, event) in enumerate(noted, 1)
        if trial.feedback and number not in excluded
    ]


def window_figures(trials: Sequence[FeedbackTrial]) -> WindowFigures | None:
    """None if every window had an artefact."""
    cued = [SIDES.index(t.trial.target) for t in trials for distance in t.distances if distance]
    if not cued:
        return None
    distances = np.concatenate([each.distances for each in trials])
    confusion = confusion_matrix(np.array(cued), distances[distances != 0] > 0, len(SIDES))
    right = int(confusion.trace())
    accuracy, per_minute = right / len(cued), 60 / STEP_SECONDS * len(cued) / len(distances)
    return WindowFigures(
        len(cued),
        accuracy,
        adjusted_wald_interval(right, len(cued)),
        chance_level(confusion),
        bits_per_minute(accuracy, len(SIDES), per_minute),
        sum(int(each.fed_back.sum()) for each in trials) / len(cued),
    )


def outcomes(trials: Sequence[FeedbackTrial]) -> list[ClassOutcome]:
    """Each trial as one decision."""
    rows = ([[float(each.decided == side) for side in SIDES]] for each in trials)
    return [ClassOutcome(t.trial, t.run, np.array(r)) for t, r in zip(trials, rows, strict=True)]


def time_course(trials: Sequence[FeedbackTrial], seed: int) -> Score:
    """The accuracy of each window of the trial, against shuffles of whole trials."""
    windows = [ClassOutcome(t.trial, t.run, np.outer(t.distances, [-1, 1])) for t in trials]
    course = score(windows, seed)
    seconds = WINDOW_SECONDS + STEP_SECONDS * np.arange(len(course.seconds))
    return replace(course, seconds=tuple(seconds.tolist()))
