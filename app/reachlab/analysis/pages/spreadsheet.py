"""One row for each trial, for a spreadsheet or a statistics program."""

from collections.abc import Iterator, Sequence
from typing import Any

from reachlab import __version__
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.held_out import held_out
from reachlab.analysis.review.progress import part_of
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.analysis.review.trials import ReviewedTrial, reviewed_trials
from reachlab.decoders.base import Progress
from reachlab.signals.ticks import TICK_RATE


def trial_rows(
    sessions: Sequence[tuple[SessionResult, str]], progress: Progress
) -> list[dict[str, Any]]:
    """Each session comes with its participant's study condition."""
    rows: list[dict[str, Any]] = []
    for index, (result, condition) in enumerate(sessions):
        step = part_of(
            progress, index, len(sessions), f"{result.participant}, {result.folder.name}"
        )
        rows += _rows(result, condition, step)
    return rows


def _rows(result: SessionResult, condition: str, progress: Progress) -> Iterator[dict[str, Any]]:
    session = StoredSession(result.folder)
    shared = {
        # With its prefix, a pseudonym such as 007 or 1E5 is not read as a number.
        "participant": f"sub-{result.participant}",
        "condition": condition,
        "session": result.folder.name,
        "date": result.started[:10],
        "protocol": result.protocol,
        "method": result.method,
        "seed": result.seed,
        "software_version": __version__,
        "simulated": result.simulated,
    }
    if session.has_own_review:
        yield from (shared | row for run in session.runs for row in _noted_trials(run))
        return
    for each in reviewed_trials(session, held_out(session, progress)):
        yield shared | _trial(each)


def _place(run: SessionRun, number: int) -> dict[str, Any]:
    return {
        "run": run.number,
        "file": run.record.file,
        "mode": run.record.mode,
        "assistance": run.record.assistance,
        "sham": bool(run.record.sham),
        "trial": number,
    }


def _noted_trials(run: SessionRun) -> Iterator[dict[str, Any]]:
    """Another paradigm's trials, with a column for each plain value that its task noted."""
    for number, event in enumerate(run.stored.trial_events if run.stored and run.scored else (), 1):
        trial = event["trial"]
        noted = {key: value for key, value in event.items() if isinstance(value, str | int | float)}
        yield {key: noted[key] for key in noted if key not in ("name", "sample", "step")} | {
            **_place(run, number),
            "kind": run.record.kind,
            "arm": trial["arm"],
            "target": trial["target"],
            "choices": len(trial["choices"]),
            "start_s": trial["start"] / TICK_RATE,
            "seconds": (trial["stop"] - trial["start"]) / TICK_RATE,
        }


def _trial(each: ReviewedTrial) -> dict[str, Any]:
    trial, outcome = each.trial, each.outcome
    # A spreadsheet would take a bare "+x" for a formula.
    arm = trial.arm or "any"
    row = _place(each.run, each.number) | {
        "arm": arm,
        "target": f"{arm}:{trial.target}",
        "phase": trial.phase,
        "choices": len(trial.choices),
        "start_s": trial.start / TICK_RATE,
        "seconds": each.seconds,
        "reached_on_screen": trial.reached if trial.feedback else None,
        "seconds_to_target": each.seconds_to_target,
        "artefact": each.artefact,
        "excluded": bool(each.excluded),
        "exclusion_reason": each.excluded,
    }
    if outcome:
        source = "cross-validated" if each.run.kind == "offline" else "live"
        row |= {
            "decided": f"{arm}:{outcome.decided or 'none'}",
            "right": outcome.decided == trial.target,
            "position_error": outcome.position_error,
            "scoring": f"{source} decoder output without help: nearest target at the end",
        }
    return row
