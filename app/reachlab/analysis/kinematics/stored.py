"""What the reviews of stored sessions with a tracked hand share."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

from reachlab.analysis.calibration import CalibrationRequest
from reachlab.analysis.kinematics.runs import MeasuredRun
from reachlab.analysis.review.cache import cached, fingerprint
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.errors import InputError
from reachlab.protocols.parts import EYES
from reachlab.storage.exclusions import excluded_trials

Outcome = TypeVar("Outcome")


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

    return cached(session.folder, session.task, fingerprint([session.folder]), kind, attempt)


def movement_runs(session: StoredSession) -> list[SessionRun]:
    return [run for run in session.runs if run.scored and run.record.kind != EYES]


def eye_runs(session: StoredSession) -> tuple[Path, ...]:
    runs = (run for run in session.runs if run.scored and run.record.kind == EYES)
    return tuple(session.folder / run.record.file for run in runs)


def request_for(
    session: StoredSession, runs: Sequence[SessionRun], method: str
) -> CalibrationRequest:
    return CalibrationRequest(
        tuple(session.folder / run.record.file for run in runs),
        method,
        montage=session.record.montage.settings,
        seed=session.record.seed,
        last_is_open=True,
        eye_runs=eye_runs(session),
    )


def without_excluded(session: StoredSession, runs: Sequence[MeasuredRun]) -> list[MeasuredRun]:
    """Without the trials that the experimenter excluded, and the runs that this leaves empty."""
    excluded: dict[tuple[str, int], str] = {}
    with contextlib.suppress(InputError):
        excluded = excluded_trials(session.folder)
    starts = {
        (run.record.file, trial.start)
        for run in session.runs
        for number, trial in enumerate(run.stored.trials if run.stored else (), 1)
        if (run.record.file, number) in excluded
    }
    kept = (
        (run, tuple(t for t in run.trials if (run.recording.path.name, t.start) not in starts))
        for run in runs
    )
    return [replace(run, trials=trials) for run, trials in kept if trials]
