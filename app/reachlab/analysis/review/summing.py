"""What the results of all paradigms have in common."""

from reachlab.analysis.results import RunResult, Score, SessionResult, Trust
from reachlab.analysis.review.stored import SessionRun, StoredSession


def session_result(
    session: StoredSession, runs: tuple[RunResult, ...], trust: Trust, sentence: str
) -> SessionResult:
    record = session.record
    return SessionResult(
        folder=session.folder,
        participant=record.participant,
        protocol=record.protocol,
        method=record.method,
        started=record.started,
        simulated=record.simulated,
        seed=record.seed,
        software_version=record.software_version,
        notes=record.notes,
        runs=runs,
        by_mode={},
        controls={},
        trust=trust,
        sentence=sentence,
        task=session.task,
    )


def run_result(
    session: StoredSession, run: SessionRun, score: Score | None, excluded: int = 0
) -> RunResult:
    record, stored = run.record, run.stored
    n_trials = len(stored.trials) if stored else 0
    notes = {
        "practice": record.position is None,
        "repeated, so it does not count": record.repeated,
        "cut off, so it does not count": record.cut_off,
        "stopped early": record.state == "stopped" and n_trials > 0,
        "stopped before its first trial": record.state == "stopped"
        and not record.trials + n_trials,
        "unfinished": record.state == "running" and not (record.cut_off or run.problem),
        "sham feedback": bool(record.sham),
        f"interrupted ({', '.join(record.interruptions)})": bool(record.interruptions),
        f"{excluded} excluded": bool(excluded),
        run.problem: bool(run.problem),
    }
    return RunResult(
        file=session.folder / record.file,
        mode=record.mode,
        assistance=record.assistance,
        seconds=stored.seconds if stored else record.seconds,
        trials=n_trials - excluded,
        score=score,
        counts=record.counts,
        note="; ".join(note for note, applies in notes.items() if applies),
        position=record.position,
        sham=bool(record.sham),
        ratings=record.ratings,
        kind=record.kind,
    )
