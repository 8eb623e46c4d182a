"""Working out a session's result from its runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from reachlab.analysis.accuracy import score
from reachlab.analysis.results import RunResult, SessionResult
from reachlab.analysis.review.held_out import (
    HeldOut,
    accepted_calibrations,
    held_out,
    same_calibration,
)
from reachlab.analysis.review.paradigm import score_paradigm
from reachlab.analysis.review.statistics import tested_together
from reachlab.analysis.review.stored import SessionRun, StoredSession
from reachlab.analysis.review.summing import run_result, session_result
from reachlab.analysis.review.trials import (
    ReviewedTrial,
    by_kind,
    live_outcomes,
    reviewed_trials,
    score_trials,
)
from reachlab.analysis.review.trust import judge_session
from reachlab.analysis.review.verdicts import session_sentence
from reachlab.decoders.base import Progress


def score_session(folder: Path, progress: Progress, thorough: bool) -> SessionResult:
    progress(0.0, "Reading the runs")
    session = StoredSession(folder)
    if session.has_own_review:
        return score_paradigm(session, progress)
    record = session.record
    offline = HeldOut(same_calibration(session))
    trials = reviewed_trials(session, offline)
    if offline.result is None or any(t.excluded and t.run.kind == "offline" for t in trials):
        offline = held_out(session, progress) if thorough else HeldOut(None)
        trials = reviewed_trials(session, offline)
    stored = offline.result.score if offline.result and not offline.steering else None
    scores = {"offline": stored} if stored else {}
    scores |= {kind: score_trials(group, record.seed) for kind, group in by_kind(trials).items()}
    scores = tested_together(scores)
    calibrations = [result for _, result in accepted_calibrations(session)]
    calibrations += [offline.result] if offline.result else []
    concerns = [*_offline_concerns(session, offline), *_exclusions(trials, record.seed)]
    trust = judge_session(session, trials, calibrations, concerns)
    runs = tuple(_review_run(session, run, trials) for run in session.runs)
    result = session_result(session, runs, trust, session_sentence(scores, trust.maybe_not_brain))
    controls = offline.result.controls if offline.result else {}
    return replace(result, by_mode=scores, controls=controls)


def _offline_concerns(session: StoredSession, offline: HeldOut) -> list[str]:
    named_already = tuple(run.record.file for run in session.runs if run.problem)
    said = offline.result.warnings if offline.result else (offline.problem,)
    return [text for text in said if text and not text.startswith(named_already)]


def _exclusions(trials: Sequence[ReviewedTrial], seed: int) -> Iterator[str]:
    """Excluding trials after seeing their outcome can make any result, so both are told."""
    for kind in dict.fromkeys(each.run.kind for each in trials if each.excluded and each.outcome):
        own = [each for each in trials if each.run.kind == kind and each.outcome]
        count, whole = sum(bool(each.excluded) for each in own), score_trials(own, seed)
        yield f"Excluded from the {kind} runs: {count} of the trials. With all, {whole.sentence}"


def _review_run(
    session: StoredSession, run: SessionRun, trials: Sequence[ReviewedTrial]
) -> RunResult:
    excluded = {each.number for each in trials if each.run is run and each.excluded}
    outcomes = [] if run.record.position is None else live_outcomes(run, session.protocol)
    outcomes = [each for number, each in enumerate(outcomes, 1) if number not in excluded]
    scored = score(outcomes, session.record.seed) if outcomes else None
    return run_result(session, run, scored, len(excluded))
