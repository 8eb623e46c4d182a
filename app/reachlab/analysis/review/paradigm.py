"""The result of a session of any paradigm but cued reaches, from that paradigm's own review."""

from dataclasses import replace

from reachlab.analysis.paradigms.base import review_of
from reachlab.analysis.results import SessionResult
from reachlab.analysis.review.stored import StoredSession
from reachlab.analysis.review.summing import run_result, session_result
from reachlab.analysis.review.trust import judge_session
from reachlab.decoders.base import Progress


def score_paradigm(session: StoredSession, progress: Progress) -> SessionResult:
    review = review_of(session, progress)
    trust = judge_session(session, [], [], review.concerns)
    excluded = {run.number: len(session.excluded(run)) for run in session.runs if run.scored}
    runs = tuple(
        replace(
            run_result(
                session, run, review.run_scores.get(run.number), excluded.get(run.number, 0)
            ),
            figures=review.run_figures.get(run.number, {}),
        )
        for run in session.runs
    )
    trust = replace(trust, maybe_not_brain=review.maybe_not_brain, excluded=sum(excluded.values()))
    result = session_result(session, runs, trust, review.sentence)
    return replace(
        result, findings=review.findings, checked=review.checked, evaluation=review.method
    )
