"""A session's figures. Its own review and the pages across sessions are both made from them."""

from dataclasses import dataclass, field

from reachlab.analysis.accuracy import score
from reachlab.analysis.paradigms.coadaptive.phases import since_training
from reachlab.analysis.paradigms.coadaptive.rhythms import Rhythms, rhythms
from reachlab.analysis.paradigms.coadaptive.trials import (
    FeedbackTrial,
    WindowFigures,
    feedback_trials,
    outcomes,
    time_course,
    window_figures,
)
from reachlab.analysis.results import Score
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.stored import StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError
from reachlab.protocols.tasks.coadaptive import CONTROL, UPDATING


@dataclass(frozen=True)
class Summary:
    updating: WindowFigures | None
    """Since the last training run, as are `course` and `rhythms`."""
    control: WindowFigures | None
    course: Score | None = None
    rhythms: Rhythms | None = None
    concerns: list[str] = field(default_factory=list)


def trials_of(
    session: StoredSession, kind: str, present: bool = False, excluded_too: bool = False
) -> list[FeedbackTrial]:
    """`present` leaves out what came before the session last started over."""
    counted = [run for run in session.record.runs if run.counts and run.trials]
    discarded = {run.file for run in counted} - {run.file for run in since_training(counted)}
    return [
        trial
        for run in session.runs
        if run.stored and run.scored and run.record.kind == kind
        if not (present and run.record.file in discarded)
        for trial in feedback_trials(
            run.stored, run.number, () if excluded_too else session.excluded(run)
        )
    ]


def whole_trials(session: StoredSession, trials: list[FeedbackTrial]) -> Score | None:
    return score(outcomes(trials), session.record.seed) if trials else None


def summarise(session: StoredSession, progress: Progress) -> Summary:
    key = fingerprint([session.folder])
    return cached(session.folder, "coadaptive", key, Summary, lambda: _summarise(session, progress))


def _summarise(session: StoredSession, progress: Progress) -> Summary:
    trials = trials_of(session, UPDATING, present=True)
    updating, control = window_figures(trials), window_figures(trials_of(session, CONTROL))
    if updating is None:
        return Summary(None, control)
    course = time_course(trials, session.record.seed)
    try:
        return Summary(updating, control, course, rhythms(session, trials, progress))
    except InputError as error:
        return Summary(updating, control, course, concerns=[f"There are no r² maps. {error}"])
