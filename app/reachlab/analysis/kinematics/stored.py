"""What the reviews of stored sessions with a tracked hand share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.kinematics.runs import MeasuredRun
from reachlab.analysis.paradigms.base import Review, exclusion_concern
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.decoders.base import Progress
from reachlab.errors import InputError

Outcome = TypeVar("Outcome")
Reviewer = Callable[[StoredSession, Progress], Review]


class _WithEveryTrial(StoredSession):
    def excluded(self, run: SessionRun) -> dict[int, str]:
        return {}


def telling_exclusions(review: Reviewer) -> Reviewer:
    """Where trials are excluded, the review is made with all of them too, and says how that is."""

    def both(session: StoredSession, progress: Progress) -> Review:
        count = sum(len(session.excluded(run)) for run in movement_runs(session))
        if not count:
            return review(session, progress)
        found = review(session, part_of(progress, 0, 2))
        whole = review(_WithEveryTrial(session.folder), part_of(progress, 1, 2))
        said = next((f"{f.title}. {f.sentence}" for f in whole.findings), whole.sentence)
        return replace(found, concerns=(*found.concerns, exclusion_concern(count, said)))

    return both


def kept_outcome(
    session: StoredSession,
    kind: type[Outcome],
    work_out: Callable[[], Outcome],
    failed: Callable[[str], Outcome],
) -> Outcome:
    """Worked out once for as long as the session stays the same. `failed` gets the reason."""

    def attempt() -> Outcome:
        try:
            with threadpool_limits(1):
                return work_out()
        except InputError as error:
            return failed(str(error))

    name = session.task + "-all" * isinstance(session, _WithEveryTrial)
    return cached(session.folder, name, fingerprint([session.folder]), kind, attempt)


def movement_runs(session: StoredSession) -> list[SessionRun]:
    return [run for run in session.runs if run.scored]


def request_for(
    session: StoredSession, runs: Sequence[SessionRun], method: str
) -> CalibrationRequest:
    return CalibrationRequest(
        tuple(session.folder / run.record.file for run in runs),
        method,
        montage=session.record.montage.settings,
        seed=session.record.seed,
        last_is_open=True,
        eye_runs=session.eye_runs,
    )


def without_excluded(session: StoredSession, runs: Sequence[MeasuredRun]) -> list[MeasuredRun]:
    """Without the trials that the experimenter excluded, and the runs that this leaves empty."""
    starts = session.excluded_starts()
    kept = (
        (run, tuple(t for t in run.trials if (run.recording.path.name, t.start) not in starts))
        for run in runs
    )
    return [replace(run, trials=trials) for run, trials in kept if trials]
